use super::{Halt, Method, Solution, solve};
use crate::flow::{Facts, FlowSet, Procedure, Round, Value};
use crate::ir::{Code, ExprId, ExprKind};
use crate::limits::{Cancellation, Limits};
use crate::oracle::{Features, Subject, for_programs};

const ALL: [&str; 14] = [
    "0cfa", "kcfa:1", "kcfa:2", "p4f:0", "p4f:1", "p4f:2", "aac:0", "aac:1", "pdcfa:0", "pdcfa:1",
    "mcfa:1", "mcfa:2", "cfa2", "big-cfa2",
];

fn analyse(code: &Code, method: &str, limits: &Limits) -> Solution {
    solve(code, method.parse().unwrap(), limits, &Cancellation::default()).unwrap()
}

/// A flow set, less the contexts that analyses number differently.
fn outline(facts: &Facts, flow: Option<FlowSet>) -> Vec<String> {
    let store = &facts.store;
    let name = |value: Value| match (
        store.literal(value),
        value.as_procedure().map(|id| store.procedure(id)),
    ) {
        (Some(literal), _) => format!("{literal:?}"),
        (_, Some(Procedure::Closure { lambda, .. })) => format!("lambda {}", lambda.index()),
        _ => store.kind(value).name().to_owned(),
    };
    let mut names: Vec<_> = flow.into_iter().flat_map(|flow| flow.values).map(name).collect();
    names.sort();
    names.dedup();
    names
}

fn references(code: &Code) -> impl Iterator<Item = ExprId> {
    let exprs = code.program.exprs.iter_enumerated();
    exprs
        .filter(|(_, expr)| matches!(expr.kind, ExprKind::Variable(_)) && expr.source.is_verbatim())
        .map(|(id, _)| id)
}

/// Checks the integers that each analysis finds for the last `y` of a program.
#[track_caller]
fn check(text: &str, methods: &[&str], expected: &[i64]) {
    let code = Subject::new(text, 0).unwrap().code;
    let start = text.rfind('y').unwrap() as u32;
    let y = references(&code)
        .find(|&expr| code.program.exprs[expr].source.span.start == start)
        .unwrap();
    let expected: Vec<_> = expected.iter().map(|integer| format!("Integer({integer})")).collect();
    for method in methods {
        let facts = analyse(&code, method, &Limits::default()).facts;
        assert_eq!(outline(&facts, facts.flow(y)), expected, "{method}");
    }
}

#[test]
fn only_a_precise_stack_matches_returns_to_calls() {
    let text = "(define (same v) v) (let* ((y (same 1)) (z (same 2))) y)";
    check(text, &["0cfa", "kcfa:1", "kcfa:2", "p4f:0", "aac:0", "pdcfa:0"], &[1, 2]);
    check(text, &["p4f:1", "aac:1", "pdcfa:1", "mcfa:1", "cfa2", "big-cfa2"], &[1]);
}

#[test]
fn call_sites_see_through_only_so_many_wrappers() {
    let text =
        "(define (same v) v) (define (on g w) (g w)) (let* ((y (on same 1)) (z (on same 2))) y)";
    check(text, &["p4f:1", "mcfa:1"], &[1, 2]);
    check(text, &["p4f:2", "mcfa:2", "cfa2", "big-cfa2"], &[1]);
}

#[test]
fn an_earlier_call_takes_up_the_history_but_not_the_top_frames() {
    let text = "(define (same v) v) (define (rest) 0) (define (on w) (rest) (same w))
                (let* ((y (on 1)) (z (on 2))) y)";
    check(text, &["p4f:2"], &[1, 2]);
    check(text, &["p4f:3", "mcfa:2"], &[1]);
}

#[test]
fn cfa2_merges_captured_variables() {
    let text =
        "(define (keep v) (lambda () v)) (let* ((p (keep 1)) (q (keep 2)) (y (p)) (z (q))) y)";
    check(text, &["cfa2", "big-cfa2"], &[1, 2]);
    check(text, &["p4f:1", "mcfa:1"], &[1]);
}

#[test]
fn stack_filtering_keeps_two_calls_of_one_variable_together() {
    let text = "(define (f g) (let* ((a (g)) (b (g)) (y (if (eq? a b) 0 1))) y))
                (f (if (read) (lambda () 1) (lambda () 2)))";
    check(text, &["cfa2"], &[0]);
    check(text, &["big-cfa2", "p4f:1"], &[0, 1]);
}

#[test]
fn big_cfa2_follows_assignments_and_exceptions() {
    let text = "(define (f y) (set! y 2) y) (f 1)";
    check(text, &["big-cfa2"], &[2]);
    check(text, &["cfa2", "mcfa:1"], &[1, 2]);
    check(
        "(define (f x) (raise x)) (guard (e (#t e)) (f 1)) (guard (y (#t y)) (f 2))",
        &["big-cfa2"],
        &[2],
    );
}

#[test]
fn big_cfa2_sees_an_assignment_that_the_heap_already_holds() {
    check("(define (f y) ((lambda () (set! y 1))) y) (f 1) (f 2) (f 2)", &["big-cfa2"], &[1, 2]);
}

#[test]
fn cfa2_forgets_the_numbers_of_a_long_count() {
    let code =
        Subject::new("(let loop ((n 0)) (if (< n 1000000) (loop (+ n 1)) n))", 0).unwrap().code;
    for method in ["cfa2", "big-cfa2"] {
        assert!(analyse(&code, method, &Limits::default()).visited < Some(200), "{method}");
    }
}

#[test]
fn continuations_return_to_their_capture() {
    let text = "(let ((y (call/cc (lambda (k) (k 1) 2)))) y)";
    check(text, &ALL[..ALL.len() - 1], &[1]);
    let solution = analyse(&Subject::new(text, 0).unwrap().code, "big-cfa2", &Limits::default());
    assert!(matches!(solution.halt, Some(Halt::Continuation(_))));
}

#[test]
fn past_the_budget_everything_is_unknown() {
    let code = Subject::new("(define (f y) y) (f 1)", 0).unwrap().code;
    for method in ALL {
        let Solution { facts, halt, .. } =
            analyse(&code, method, &Limits { reference_steps: 10, ..Limits::default() });
        assert_eq!(halt, Some(Halt::OutOfBudget), "{method}");
        assert!(references(&code).all(|expr| outline(&facts, facts.flow(expr)) == ["unknown"]));
    }
}

#[test]
fn names_are_read_and_shown() {
    for name in ALL.into_iter().chain(["default"]) {
        assert_eq!(name.parse::<Method>().unwrap().to_string(), name);
    }
    assert!("p4f".parse::<Method>().unwrap_err().contains("as in `p4f:1`"));
    assert!("kcfa:-1".parse::<Method>().is_err() && "cfa2:1".parse::<Method>().is_err());
}

#[test]
fn every_analysis_passes_the_oracle() {
    for_programs(20, Features::all(), |subject| {
        let seed = subject.settings.seed;
        let limits = if seed % 3 == 0 { Limits::tiny(seed) } else { Limits::default() };
        let limits = Limits { reference_steps: 500_000, ..limits };
        ALL.into_iter().find_map(|method| {
            let fault = subject.contradiction(&analyse(&subject.code, method, &limits).facts)?;
            Some(format!("{method}: {fault}"))
        })
    });
}

#[test]
fn p4f_aac_and_pdcfa_find_the_same_flow_sets() {
    // Which objects share a summary depends on the order of the work.
    let limits =
        Limits { objects_per_set: usize::MAX, reference_steps: 2_000_000, ..Limits::default() };
    for_programs(20, Features::all(), |subject| {
        (0..2).find_map(|k| {
            let solutions = ["p4f", "aac", "pdcfa"]
                .map(|name| analyse(&subject.code, &format!("{name}:{k}"), &limits));
            let finished: Vec<_> =
                solutions.iter().filter(|solution| solution.halt.is_none()).collect();
            references(&subject.code).find_map(|expr| {
                let flow = |facts: &Facts| outline(facts, facts.flow_in(expr, Round::First));
                let sets: Vec<_> = finished.iter().map(|solution| flow(&solution.facts)).collect();
                sets.iter().any(|set| *set != sets[0]).then(|| format!("k = {k}: {sets:?}"))
            })
        })
    });
}

/// The references where the default analysis has a value that a machine rules out.
fn coarser_references(subject: &Subject, default: &Facts, method: &str) -> Vec<ExprId> {
    let other =
        analyse(&subject.code, method, &Limits { reference_steps: 2_000_000, ..Limits::default() })
            .facts;
    let is_coarser = |&expr: &ExprId| {
        let [ours, theirs] = [default, &other].map(|facts| facts.flow_in(expr, Round::First));
        let allowed = outline(&other, theirs);
        let is_allowed = |value: Value| {
            let alone = outline(default, Some(default.flow_set([value], Round::First)));
            [&alone[0], default.store.kind(value).name(), "unknown"]
                .iter()
                .any(|name| allowed.iter().any(|it| it == name))
        };
        !ours.into_iter().flat_map(|flow| flow.values).all(is_allowed)
    };
    references(&subject.code).filter(is_coarser).collect()
}

#[test]
fn the_default_is_seldom_coarser_than_cfa2_or_mcfa() {
    let counts = std::cell::Cell::new([0; 3]);
    for_programs(100, Features::all() - Features::UNKNOWN_CODE, |subject| {
        let default = analyse(&subject.code, "default", &Limits::default()).facts;
        let reached =
            references(&subject.code).filter(|&expr| default.flow_in(expr, Round::First).is_some());
        let [cfa2, mcfa] =
            ["cfa2", "mcfa:1"].map(|method| coarser_references(subject, &default, method).len());
        let [all, all_cfa2, all_mcfa] = counts.get();
        counts.set([all + reached.count(), all_cfa2 + cfa2, all_mcfa + mcfa]);
        None
    });
    let [all, cfa2, mcfa] = counts.get();
    println!("of {all} references, {cfa2} are coarser than in cfa2, and {mcfa} than in mcfa:1");
    assert!(cfa2.max(mcfa) * 5 < all, "{cfa2} and {mcfa} of {all}");
}

#[test]
#[ignore = "needs the programs of the package stalin"]
fn the_analyses_pass_the_oracle_on_the_benchmark_programs() {
    for (name, text) in crate::oracle::benchmark_programs() {
        let subject = Subject::new(&text, 0).unwrap();
        for method in ["0cfa", "mcfa:1", "cfa2", "big-cfa2"] {
            let Solution { facts, halt, .. } = analyse(
                &subject.code,
                method,
                &Limits { reference_steps: 5_000_000, ..Limits::default() },
            );
            assert!(
                name == "scheme" || method != "0cfa" || halt.is_none(),
                "0cfa stopped on {name}"
            );
            assert_eq!(subject.contradiction(&facts), None, "{method} on {name}");
        }
    }
}
