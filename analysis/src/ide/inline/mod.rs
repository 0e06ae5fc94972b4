//! Super-β: putting a procedure's body in the place of a call, where that keeps the program's
//! behaviour. In doubt it refuses, and says why.
//!
//! [`site`] holds the conditions, [`plan`] decides what becomes of each argument, [`writer`] makes
//! the text and [`guard`] checks it once more. `docs/inlining.md` lists what is proved, what is
//! assumed, and every refusal.

mod callee;
mod effects;
mod everywhere;
mod guard;
mod identity;
mod plan;
mod refusal;
mod scope;
mod site;
mod source;
#[cfg(test)]
mod tests;
mod writer;

use std::cell::{OnceCell, RefCell};
use std::collections::VecDeque;
use std::rc::Rc;
use std::sync::Arc;

use rustc_hash::FxHashMap;

use super::{Analysis, Edit, Method, Note, Snapshot, Survey};
use crate::environment::{Environments, Proof, Prover, named_builtin};
use crate::flow::{self, Facts};
use crate::ide::cursor::{children, path_to};
use crate::ir::{ExprId, ExprKind, LambdaId};
use crate::limits::{Cancellation, Cancelled, Limits};
use crate::syntax::{Datum, FileId, Severity, Span};
use callee::Callee;
use refusal::{Refusal, line_of};
use scope::Scopes;
use site::Approved;
use source::Source;
use writer::replacements;

/// An inline of one call, or of every call of a procedure.
#[derive(Clone, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub struct Inline {
    /// Names what is inlined and, for one call, the proof.
    pub title: String,
    /// The edits, or the reason for refusing: a clause with no capital and no full stop.
    pub edits: Result<Vec<Edit>, String>,
}

/// A call that is safe to inline.
#[derive(Clone, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub struct InlineSite {
    /// The whole call.
    pub span: Span,
    /// The procedure's name, or `lambda on line 4`.
    pub callee: String,
    /// `closed`, `bound-once`, `local` or `exact`; from ΔCFA also `escaping` or `general`.
    pub proof: &'static str,
    /// Whether the operator is anything but the procedure's own name or text.
    pub is_higher_order: bool,
}

impl Snapshot {
    /// The inline for a call's opening bracket or operator, or for the start of a procedure's
    /// definition. This waits until it is known which files load this one.
    pub fn inline(
        &self,
        file: FileId,
        offset: u32,
        prover: Option<Prover>,
        cancellation: &Cancellation,
    ) -> Result<Option<Inline>, Cancelled> {
        let answers = self.in_each_program(file, prover, cancellation, |it| it.inline(offset))?;
        let mut inlines = answers.into_iter();
        let Some(first) = inlines.next().flatten() else { return Ok(None) };
        let edits =
            match inlines.find(|other| other.as_ref().is_none_or(|it| it.edits != first.edits)) {
                Some(Some(Inline { edits: Err(why), .. })) => Err(why),
                Some(_) if first.edits.is_ok() => Err(Refusal::PROGRAMS_DISAGREE.to_owned()),
                _ => first.edits,
            };
        Ok(Some(Inline { edits, ..first }))
    }

    /// The calls in a file that are safe to inline, in order.
    pub fn inline_sites(
        &self,
        file: FileId,
        prover: Option<Prover>,
        cancellation: &Cancellation,
    ) -> Result<Vec<InlineSite>, Cancelled> {
        let answers = self.in_each_program(file, prover, cancellation, |it| it.sites())?;
        let common = |mut sites: Vec<InlineSite>, others: Vec<InlineSite>| {
            let key = |site: &InlineSite| (site.span, site.callee.clone());
            sites.retain(|site| others.binary_search_by_key(&key(site), key).is_ok());
            sites
        };
        Ok(answers.into_iter().reduce(common).unwrap_or_default())
    }

    /// How many calls would be safe to inline if the proofs rested on this analysis's own facts.
    pub fn inline_count(
        &self,
        analysis: &Analysis,
        cancellation: &Cancellation,
    ) -> Result<usize, Cancelled> {
        let (facts, limits) = (&*analysis.facts, &Limits::default());
        let request =
            Request { snapshot: self, analysis, facts, limits, prover: None, cancellation };
        Ok(request.sites()?.len())
    }

    /// A file that several programs load must suit them all.
    fn in_each_program<T>(
        &self,
        file: FileId,
        prover: Option<Prover>,
        cancellation: &Cancellation,
        ask: impl Fn(&Request) -> Result<T, Cancelled>,
    ) -> Result<Vec<T>, Cancelled> {
        let (snapshot, limits) = (&self.complete(cancellation)?, Limits::default());
        let answer = |analysis: Arc<Analysis>| {
            // The proofs rest on the default solver's graph, whichever analysis hovers show.
            let facts = match analysis.settings.method == Method::default() {
                true => analysis.facts.clone(),
                false => Arc::new(flow::solve(&analysis.code, &limits, cancellation)?),
            };
            ask(&Request {
                snapshot,
                analysis: &analysis,
                facts: &facts,
                limits: &limits,
                prover,
                cancellation,
            })
        };
        snapshot.programs(file, cancellation)?.into_iter().map(answer).collect()
    }
}

/// Once the work is cancelled nobody wants these answers, so they are then empty.
impl Survey {
    /// Whether a call can be inlined. Nothing is said where there is no body to copy, nor
    /// while the workspace is being searched, since a hover must not wait.
    pub(super) fn inline_note(&self, call: Span) -> Option<Note> {
        if !self.snapshot.loads_are_known() {
            return None;
        }
        let verdicts = (self.snapshot)
            .in_each_program(call.file, None, &self.cancellation, |it| it.verdict(call.start));
        let verdicts: Option<Result<Vec<_>, _>> = verdicts.ok()?.into_iter().collect();
        Some(Note::sentence(&match verdicts? {
            Ok(callees) if callees.iter().all(|it| *it == callees[0]) => {
                format!("Safe to inline {}.", callees.first()?)
            }
            Ok(_) => format!("Cannot be inlined: {}.", Refusal::PROGRAMS_DISAGREE),
            Err(why) => format!("Cannot be inlined: {why}."),
        }))
    }

    pub(super) fn higher_order_inlines(&self) -> impl Iterator<Item = InlineSite> {
        let sites = self.snapshot.inline_sites(self.analysis().file, None, &self.cancellation);
        sites.into_iter().flatten().filter(|site| site.is_higher_order)
    }
}

/// A question about one file in one program.
#[derive(Clone, Copy)]
struct Request<'a> {
    snapshot: &'a Snapshot,
    analysis: &'a Analysis,
    facts: &'a Facts,
    limits: &'a Limits,
    prover: Option<Prover>,
    cancellation: &'a Cancellation,
}

/// Decides on the calls of one program, and remembers what several of them need.
struct Inliner<'a> {
    analysis: &'a Analysis,
    facts: &'a Facts,
    prover: Option<Prover>,
    scopes: Scopes<'a>,
    environments: Environments<'a>,
    /// The first text that could not be read.
    syntax_error: Option<Span>,
    may_wrap_procedures: bool,
    callees: RefCell<FxHashMap<LambdaId, Result<Rc<Callee<'a>>, Refusal>>>,
    effects: RefCell<effects::Effects>,
    identities: OnceCell<identity::Identities>,
    has_square_bindings: OnceCell<Option<bool>>,
}

impl<'a> Request<'a> {
    fn inline(&self, offset: u32) -> Result<Option<Inline>, Cancelled> {
        let inliner = self.inliner();
        let (title, outcome) = if let Some((span, copies)) = call_at(self.analysis, offset) {
            match inliner.approve(span, &copies) {
                Ok(call) => {
                    let title = format!("Inline {}", self.describe(&call));
                    (
                        title,
                        Ok((replacements(&inliner, std::slice::from_ref(&call)), call.is_in_macro)),
                    )
                }
                Err(refusal) => ("Inline this call".to_owned(), Err(refusal)),
            }
        } else if let Some(definition) = inliner.definition_at(offset) {
            let outcome = inliner.everywhere(&definition);
            let removal = match &outcome {
                Ok(everywhere) if everywhere.removal.is_some() => " and remove it",
                _ => "",
            };
            let title = format!("Inline `{}` at every call{removal}", definition.name);
            let outcome = match outcome {
                // The expansions cannot be compared once a definition is gone.
                Ok(it) if !self.can_move_within_macros(&inliner, &it.calls)? => {
                    Err(Refusal::MeaningChanged)
                }
                Ok(it) => Ok((
                    replacements(&inliner, &it.calls).into_iter().chain(it.removal).collect(),
                    false,
                )),
                Err(refusal) => Err(refusal),
            };
            (title, outcome)
        } else {
            return Ok(None);
        };
        let edits = match outcome {
            Ok((changes, is_in_macro)) if !self.holds(&changes, is_in_macro)? => {
                Err(Refusal::MeaningChanged)
            }
            outcome => outcome.map(|(changes, _)| changes.into_iter().map(|it| it.edit).collect()),
        };
        Ok(Some(Inline { title, edits: edits.map_err(|why| why.explain(self.analysis)) }))
    }

    /// What would be inlined and by which proof, or why not.
    fn verdict(&self, offset: u32) -> Result<Option<Result<String, String>>, Cancelled> {
        let Some((span, copies)) = call_at(self.analysis, offset) else { return Ok(None) };
        if is_built_in_call(self.analysis, copies[0]) {
            return Ok(None);
        }
        let inliner = self.inliner();
        let outcome = match inliner.approve(span, &copies) {
            Err(Refusal::NoBody(_) | Refusal::OtherModule | Refusal::MadeByMacro) => {
                return Ok(None);
            }
            Ok(call) if !self.can_move_within_macros(&inliner, std::slice::from_ref(&call))? => {
                Err(Refusal::MeaningChanged)
            }
            outcome => outcome,
        };
        Ok(Some(outcome.map(|call| self.describe(&call)).map_err(|why| why.explain(self.analysis))))
    }

    fn sites(&self) -> Result<Vec<InlineSite>, Cancelled> {
        let inliner = self.inliner();
        let site = |call: &Approved| InlineSite {
            span: call.site.form.span,
            callee: self.name_of(call).map_or_else(|| self.place_of(call), str::to_owned),
            proof: call.proof.name(),
            is_higher_order: call.is_higher_order,
        };
        let (mut sites, mut in_macros) = (Vec::new(), Vec::new());
        for (span, copies) in calls(self.analysis, |span| span.file == self.analysis.file) {
            self.cancellation.check()?;
            if is_built_in_call(self.analysis, copies[0]) {
                continue;
            }
            match inliner.approve(span, &copies) {
                Ok(call) if call.is_in_macro => in_macros.push(call),
                Ok(call) => sites.push(site(&call)),
                Err(_) => {}
            }
        }
        // One expansion checks a whole layer. If that fails it is split, while the budget lasts.
        let in_macros = layers(in_macros);
        let size = self.analysis.code.program.exprs.len().max(1);
        let mut expansions_left = 1 + self.limits.inline_check_nodes / size;
        let mut pending = in_macros.iter().map(Vec::as_slice).collect::<VecDeque<_>>();
        while let Some(group) = pending.pop_front().filter(|_| expansions_left > 0) {
            expansions_left -= 1;
            if self.can_move_within_macros(&inliner, group)? {
                sites.extend(group.iter().map(site));
            } else if group.len() > 1 {
                pending.extend(group.chunks(group.len().div_ceil(2)));
            }
        }
        sites.sort_by_key(|site| site.span);
        Ok(sites)
    }

    fn can_move_within_macros(
        &self,
        inliner: &Inliner<'a>,
        calls: &[Approved<'a>],
    ) -> Result<bool, Cancelled> {
        let in_macros: Vec<&Approved> = calls.iter().filter(|call| call.is_in_macro).collect();
        Ok(in_macros.is_empty() || self.holds(&replacements(inliner, in_macros), true)?)
    }

    fn holds(&self, changes: &[writer::Replacement], is_in_macro: bool) -> Result<bool, Cancelled> {
        guard::holds(self.snapshot, self.analysis, changes, is_in_macro, self.cancellation)
    }

    fn describe(&self, call: &Approved) -> String {
        let callee = match self.name_of(call) {
            Some(name) => format!("`{name}`"),
            None => format!("the {}", self.place_of(call)),
        };
        match call.proof {
            Proof::Closed => format!("{callee} (it captures nothing)"),
            proof => format!("{callee} (by the {} proof)", proof.name()),
        }
    }

    fn name_of(&self, call: &Approved) -> Option<&'static str> {
        Some(self.analysis.code.program.lambdas[call.callee.lambda].name?.as_str())
    }

    fn place_of(&self, call: &Approved) -> String {
        format!("lambda on {}", line_of(self.analysis, call.callee.form.span))
    }

    fn inliner(&self) -> Inliner<'a> {
        let Request { analysis, facts, limits, prover, .. } = *self;
        let readings =
            analysis.code.program.files.iter().filter_map(|&it| analysis.expansion.parsed(it));
        let mut problems = readings.flat_map(|parsed| &parsed.problems);
        Inliner {
            analysis,
            facts,
            prover,
            scopes: Scopes::new(&analysis.names, &analysis.module, analysis.code.program.family),
            environments: Environments::new(facts, limits),
            syntax_error: problems.find(|it| it.severity == Severity::Error).map(|it| it.span),
            may_wrap_procedures: analysis.module.may_wrap_procedures(),
            callees: RefCell::default(),
            effects: RefCell::default(),
            identities: OnceCell::new(),
            has_square_bindings: OnceCell::new(),
        }
    }
}

impl<'a> Inliner<'a> {
    fn source(&self, file: FileId) -> Source<'a> {
        Source::of(self.analysis, file)
    }

    fn callee(&self, lambda: LambdaId) -> Result<Rc<Callee<'a>>, Refusal> {
        let mut callees = self.callees.borrow_mut();
        callees.entry(lambda).or_insert_with(|| Callee::new(self, lambda).map(Rc::new)).clone()
    }
}

/// The calls that the user wrote at some spans, in order, each with its copies in the program.
fn calls(analysis: &Analysis, is_wanted: impl Fn(Span) -> bool) -> Vec<(Span, Vec<ExprId>)> {
    let code = &analysis.code;
    let is_call = |&(id, expr): &(ExprId, &crate::ir::Expr)| {
        matches!(expr.kind, ExprKind::Call(_))
            && expr.source.is_verbatim()
            && is_wanted(expr.source.span)
            && code.structure.exprs[id].owner.is_some()
    };
    let found = code.program.exprs.iter_enumerated().filter(is_call);
    let mut found: Vec<(Span, ExprId)> = found.map(|(id, expr)| (expr.source.span, id)).collect();
    found.sort_unstable();
    let groups = found.chunk_by(|one, other| one.0 == other.0);
    groups.map(|copies| (copies[0].0, copies.iter().map(|&(_, id)| id).collect())).collect()
}

/// Splits calls, which are in order, by how many of the others lie around each. Those of one layer
/// never overlap.
fn layers(calls: Vec<Approved>) -> Vec<Vec<Approved>> {
    let (mut layers, mut open_ends) = (Vec::<Vec<_>>::new(), Vec::new());
    for call in calls {
        let span = call.site.form.span;
        open_ends.retain(|&end| span.start < end);
        layers.resize_with(layers.len().max(open_ends.len() + 1), Vec::new);
        layers[open_ends.len()].push(call);
        open_ends.push(span.end);
    }
    layers
}

/// The call whose opening bracket or operator is at an offset.
fn call_at(analysis: &Analysis, offset: u32) -> Option<(Span, Vec<ExprId>)> {
    let path = path_to(analysis.data(analysis.file), offset);
    let is_at_its_head = |form: &&&Datum| {
        children(form).first().is_some_and(|operator| {
            form.span.start == offset
                || children(operator).is_empty() && offset <= operator.span.end
        })
    };
    let form = path.iter().rev().take(2).find(is_at_its_head)?;
    calls(analysis, |span| span == form.span).pop()
}

fn is_built_in_call(analysis: &Analysis, call: ExprId) -> bool {
    matches!(&analysis.code.program.exprs[call].kind,
        ExprKind::Call(call) if named_builtin(&analysis.code, call.operator).is_some())
}
