//! Holds the offered inlines against runs of generated programs.
//!
//! `SCHEMEFLOW_INLINE_PROGRAMS` sets how many programs each test tries, and
//! `SCHEMEFLOW_INLINE_SEED` the first one's seed.

use std::collections::BTreeMap;

use rustc_hash::FxHashMap;

use super::generator;
use crate::environment::{ancestors, free_variables};
use crate::ide::fixture::Fixture;
use crate::ide::{Cancellation, Edit, Prover};
use crate::ir::{Code, ExprKind, LambdaId, Provenance, VariableId};
use crate::oracle::{self, CallEvent, Features, Heap, Observer, Outcome, Settings};
use crate::syntax::Span;

#[test]
fn inlines_keep_the_behaviour_of_programs_that_pass_closures() {
    let (count, tally) = check_all(200, generator::generate);
    // The test means little unless the generator makes both kinds of call, and each proof is used.
    for (what, least_per_hundred) in [("safe", 15), ("unsafe", 3), ("exact", 2), ("local", 2)] {
        assert!(tally[what] * 100 >= least_per_hundred * count, "too few are {what}: {tally:?}");
    }
}

#[test]
fn inlines_keep_the_behaviour_of_any_program() {
    let features = |seed| Features::from_bits_truncate(seed as u8) - Features::UNKNOWN_CODE;
    let (count, tally) = check_all(32, |seed| oracle::generate(seed, features(seed)));
    assert!(tally["edits"] >= count / 2, "{tally:?}");
}

#[test]
fn the_interpreter_sees_a_call_with_other_bindings() {
    let text = "(define (visit n g) (if g (g) (lambda () n))) (visit 0 (visit 3 #f))";
    let (code, ..) = crate::expand::standalone(text);
    let (seen, _) = observe(&code, Settings::default());
    let differing = seen.iter().filter(|(_, call)| !call.has_same_bindings);
    assert_eq!(differing.map(|(span, _)| &text[span.range()]).collect::<Vec<_>>(), ["(g)"]);
}

/// What a run showed of one call.
#[derive(Clone, Copy)]
pub(super) struct Seen {
    /// The one written procedure that it entered, if there was just one.
    pub callee: Option<Span>,
    pub is_in_scope: bool,
    pub has_same_bindings: bool,
    pub has_free_variables: bool,
    pub is_through_variable: bool,
    pub is_by_name: bool,
}

pub(super) fn observe(code: &Code, settings: Settings) -> (FxHashMap<Span, Seen>, oracle::Run) {
    let mut watcher = Watcher { code, free: FxHashMap::default(), seen: FxHashMap::default() };
    let run = oracle::run(code, settings, &mut watcher);
    (watcher.seen, run)
}

struct Watcher<'a> {
    code: &'a Code,
    free: FxHashMap<LambdaId, Vec<VariableId>>,
    seen: FxHashMap<Span, Seen>,
}

impl Observer for Watcher<'_> {
    fn call(&mut self, heap: &Heap, event: CallEvent) {
        let Code { program, structure } = self.code;
        let expr = &program.exprs[event.site];
        let (ExprKind::Call(call), Provenance::Written) = (&expr.kind, expr.source.provenance)
        else {
            return;
        };
        let is_written =
            |&it: &LambdaId| program.lambdas[it].source.provenance == Provenance::Written;
        let first = event.closure(heap).map(|(lambda, _)| lambda).filter(is_written);
        let takes =
            |&it: &LambdaId| program.lambdas[it].formals.arity().accepts(call.arguments.len());
        let free: &[VariableId] = match first.and_then(|first| program.clauses(first).find(takes)) {
            Some(clause) => {
                self.free.entry(clause).or_insert_with(|| free_variables(self.code, clause))
            }
            None => &[],
        };
        let callee = first.map(|lambda| program.lambdas[lambda].source.span);
        let seen = self.seen.entry(expr.source.span).or_insert_with(|| {
            let is_in_scope = |&variable: &VariableId| {
                let usage = &structure.variables[variable];
                let scope = usage.binder.or(usage.owner.map(|owner| program.lambdas[owner].body));
                ancestors(self.code, event.site).any(|outer| Some(outer) == scope)
            };
            let name = match program.exprs[call.operator].kind {
                ExprKind::Variable(name) => Some(name),
                _ => None,
            };
            Seen {
                callee,
                is_in_scope: free.iter().all(is_in_scope),
                has_same_bindings: true,
                has_free_variables: !free.is_empty(),
                is_through_variable: name.is_some(),
                is_by_name: name.is_some_and(|it| structure.known_lambda(program, it).is_some()),
            }
        });
        seen.callee.take_if(|known| Some(*known) != callee);
        seen.has_same_bindings &= free.iter().all(|&it| event.shares_binding(heap, it));
    }
}

type Tally = BTreeMap<&'static str, u64>;

fn check_all(usual_count: u64, generate: impl Fn(u64) -> String) -> (u64, Tally) {
    let setting = |name, usual| std::env::var(name).map_or(usual, |it| it.parse().unwrap());
    let count = setting("SCHEMEFLOW_INLINE_PROGRAMS", usual_count);
    let (first, mut tally) = (setting("SCHEMEFLOW_INLINE_SEED", 0), Tally::new());
    for seed in first..first + count {
        let text = generate(seed);
        if let Err(fault) = check(&text, seed, &mut tally) {
            let small = oracle::shrink(&text, |text| check(text, seed, &mut Tally::new()).is_err());
            let small_fault = check(&small, seed, &mut Tally::new()).err();
            panic!("seed {seed}: {}\nin\n{small}", small_fault.unwrap_or(fault));
        }
    }
    println!("{count} programs: {tally:?}");
    (count, tally)
}

fn check(text: &str, seed: u64, tally: &mut Tally) -> Result<(), String> {
    let (fixture, cancellation) = (Fixture::new(text), Cancellation::default());
    let (snapshot, analysis) = (fixture.snapshot(), fixture.analysis());
    let right_to_left = seed.is_multiple_of(3) && !text.starts_with("#lang");
    let settings = Settings { right_to_left, ..Settings::default() };
    let (seen, before) = observe(&analysis.code, settings);
    let mut count = |what| *tally.entry(what).or_default() += 1;
    let is_in_question = |it: &&Seen| {
        it.callee.is_some() && it.is_in_scope && it.has_free_variables && !it.is_by_name
    };
    for call in seen.values().filter(is_in_question) {
        count(if call.has_same_bindings { "safe" } else { "unsafe" });
    }

    let mut offered = Vec::new();
    for prover in [Some(Prover::DeltaCfa), Some(Prover::PushdownDeltaCfa), None] {
        offered = snapshot.inline_sites(fixture.file, prover, &cancellation).unwrap();
        for (site, call) in offered.iter().filter_map(|site| Some((site, seen.get(&site.span)?))) {
            if call.callee.is_none() || !call.has_same_bindings {
                return Err(format!(
                    "{prover:?} offers {} by {}",
                    &text[site.span.range()],
                    site.proof
                ));
            }
            if is_in_question(&call) {
                count(match prover {
                    Some(Prover::DeltaCfa) => "by ΔCFA alone",
                    Some(Prover::PushdownDeltaCfa) => "by Pushdown ΔCFA alone",
                    None => site.proof,
                });
            }
        }
    }

    // A run that fails is compared by how far it gets, since an edit may change the message.
    let has_ended = |outcome: &Outcome| matches!(outcome, Outcome::Finished | Outcome::Failed(_));
    if !has_ended(&before.outcome) || analysis.expansion.problems().next().is_some() {
        return Ok(());
    }
    offered.retain(|site| seen.contains_key(&site.span));
    let mut random = fastrand::Rng::with_seed(seed);
    let higher_order: Vec<_> = offered.iter().filter(|site| site.is_higher_order).collect();
    let call = random
        .choice(higher_order)
        .or_else(|| random.choice(&offered).filter(|_| !seed.is_multiple_of(4)));
    let definition = random.choice(text.match_indices("(define (").collect::<Vec<_>>());
    let Some(offset) = call.map(|it| it.span.start).or(definition.map(|it| it.0 as u32)) else {
        return Ok(());
    };
    let inline = snapshot.inline(fixture.file, offset, None, &cancellation).unwrap();
    let edited = match inline.map(|inline| inline.edits) {
        Some(Ok(edits)) => Edit::apply(text, &edits),
        refusal if call.is_some() => return Err(format!("the call at {offset} gives {refusal:?}")),
        _ => return Ok(()),
    };
    count("edits");
    let settings = Settings { fuel: settings.fuel * 4, ..settings };
    let after = oracle::run(&crate::expand::standalone(&edited).0, settings, &mut ());
    let ending = |run: &oracle::Run| std::mem::discriminant(&run.outcome);
    match after.output == before.output && ending(&after) == ending(&before) {
        true => Ok(()),
        false => Err(format!("{before:?} became {after:?} as\n{edited}")),
    }
}
