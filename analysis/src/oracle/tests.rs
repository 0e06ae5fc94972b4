//! Tests of the oracle itself, and of the default analysis against it.

use rustc_hash::FxHashSet;

use super::property::{counterexample, features};
use super::{
    Features, Heap, Observer, Outcome, Settings, Subject, Value, for_programs, generate, run,
};
use crate::flow;
use crate::ide::{Severity, fixture::Fixture};
use crate::ir::ExprId;
use crate::limits::{BrokenRule, Cancellation, Limits};

#[track_caller]
fn check(text: &str, expected: &str) {
    let run =
        run(&Subject::new(text, 0).expect("it is well-formed").code, Settings::default(), &mut ());
    assert_eq!((run.outcome, run.output.as_str()), (Outcome::Finished, expected));
}

fn unsoundness(subject: &Subject, limits: &Limits) -> Option<String> {
    subject.contradiction(&flow::solve(&subject.code, limits, &Cancellation::default()).unwrap())
}

#[test]
fn continuations_reenter_through_dynamic_wind() {
    check(
        "(define again #f) (define count 0)
         (dynamic-wind (lambda () (display 'in))
                       (lambda () (display (call/cc (lambda (k) (set! again k) 0))))
                       (lambda () (display 'out)))
         (set! count (+ count 1))
         (if (< count 2) (again 1))",
        "in0outin1out",
    );
}

#[test]
fn handlers_resume_unwind_and_run_outside_themselves() {
    check(
        "(write (with-exception-handler (lambda (e) (+ e 1)) (lambda () (* 2 (raise-continuable 3)))))",
        "8",
    );
    check("(write (guard (e ((symbol? e) e)) (guard (e ((string? e) 'no)) (raise 'up))))", "up");
    check(
        "(write (guard (e (#t e)) (with-exception-handler (lambda (e) (raise (list e))) (lambda () (raise 1)))))",
        "(1)",
    );
    check("(write (guard (e ((error-object? e) 'failed)) (car 5)))", "failed");
}

#[test]
fn parameters_convert_and_are_restored_by_jumps() {
    check(
        "(define p (make-parameter 1 (lambda (x) (* x 10))))
         (write (call/cc (lambda (k) (parameterize ((p 2)) (k (p))))))
         (write (p))",
        "2010",
    );
}

#[test]
fn formals_of_every_kind_are_bound() {
    check(
        "(write (call-with-values (lambda () (values 1 2 3)) (case-lambda ((a) a) ((a . b) b))))",
        "(2 3)",
    );
    check(
        "#lang racket\n(define (f a [b a] #:c [c b]) (list a b c)) (write (f 1)) (write (f 1 #:c 3 2))",
        "(1 1 1)(1 2 3)",
    );
}

#[test]
fn a_call_that_racket_refuses_on_entry_needs_no_edge() {
    let text = "#lang racket\n(write (with-handlers ([void (lambda (e) 'refused)]) (map 0 '())))";
    check(text, "refused");
    assert_eq!(unsoundness(&Subject::new(text, 0).unwrap(), &Limits::default()), None);
}

#[test]
fn equal_string_literals_are_one_object_in_racket() {
    check("#lang racket\n(write (eqv? \"s\" \"s\"))", "#t");
    check("(write (eqv? \"s\" \"s\"))", "#f");
}

#[test]
fn an_endless_loop_runs_out_of_fuel() {
    let code = Subject::new("(let loop () (loop))", 0).unwrap().code;
    assert_eq!(run(&code, Settings::default(), &mut ()).outcome, Outcome::OutOfFuel);
}

#[test]
fn generated_programs_mostly_run_to_their_end() {
    let allowed = Features::all() - Features::FAULTS - Features::UNKNOWN_CODE;
    let runs = (0..200).map(|seed| {
        let text = generate(seed, features(seed, allowed));
        let subject = Subject::new(&text, seed).unwrap_or_else(|| panic!("ill-formed: {text}"));
        let run = run(&subject.code, subject.settings, &mut ());
        assert!(!matches!(run.outcome, Outcome::Unsupported(_)), "{:?} in {text}", run.outcome);
        run
    });
    let short: Vec<_> = runs
        .filter(|run| run.outcome != Outcome::Finished || run.steps < 100)
        .map(|run| (run.outcome, run.steps))
        .collect();
    assert!(short.len() <= 40, "{} of 200: {short:?}", short.len());
}

#[test]
fn every_value_is_in_its_flow_set() {
    for_programs(150, Features::all(), |subject| unsoundness(subject, &Limits::default()));
}

#[test]
fn every_value_is_in_its_flow_set_under_tiny_budgets() {
    for_programs(150, Features::all(), |subject| {
        unsoundness(subject, &Limits::tiny(subject.settings.seed))
    });
}

#[test]
fn no_run_gets_past_a_warning_or_reaches_faded_code() {
    #[derive(Default)]
    struct Progress {
        reached: FxHashSet<ExprId>,
        passed: FxHashSet<ExprId>,
    }
    impl Observer for Progress {
        fn reach(&mut self, expr: ExprId) {
            self.reached.insert(expr);
        }
        fn value(&mut self, _: &Heap, expr: ExprId, _: Value) {
            self.passed.insert(expr);
        }
    }
    let warnings = std::cell::Cell::new(0);
    for_programs(300, Features::all(), |subject| {
        let analysis = Fixture::new(subject.text).analysis();
        let (program, mut progress) = (&analysis.code.program, Progress::default());
        run(&analysis.code, subject.settings, &mut progress);
        analysis.diagnostics().into_iter().find_map(|diagnostic| {
            let sources = |exprs: &FxHashSet<ExprId>| {
                exprs
                    .iter()
                    .map(|&expr| program.exprs[expr].source)
                    .filter(|it| it.is_verbatim())
                    .collect::<Vec<_>>()
            };
            let is_wrong = match diagnostic.code {
                "unreachable" => {
                    sources(&progress.reached).iter().any(|it| diagnostic.span.contains(it.span))
                }
                _ if diagnostic.severity == Severity::Warning => {
                    warnings.set(warnings.get() + 1);
                    sources(&progress.passed).iter().any(|it| it.span == diagnostic.span)
                }
                _ => false,
            };
            is_wrong.then(|| {
                format!("`{}`: {}", &subject.text[diagnostic.span.range()], diagnostic.message)
            })
        })
    });
    assert!(warnings.get() > 50, "only {} warnings were tried", warnings.get());
}

#[test]
fn the_oracle_notices_a_broken_rule() {
    for (rule, allowed) in [
        (BrokenRule::Mutation, Features::MUTATION),
        (BrokenRule::Escape, Features::UNKNOWN_CODE),
        (BrokenRule::Continuation, Features::CONTINUATIONS),
    ] {
        let limits = Limits { broken_rule: Some(rule), ..Limits::default() };
        let mut reports = (0..1_000)
            .filter_map(|seed| counterexample(seed, allowed, |it| unsoundness(it, &limits)));
        assert!(reports.next().is_some(), "{rule:?} went unnoticed");
    }
}

#[test]
#[ignore = "needs the programs of the package stalin"]
fn every_value_of_the_benchmark_programs_is_in_its_flow_set() {
    for (name, text) in super::benchmark_programs() {
        let mut subject = Subject::new(&text, 0).unwrap_or_else(|| panic!("{name} is ill-formed"));
        subject.settings.fuel = 300_000;
        let outcome = run(&subject.code, subject.settings, &mut ()).outcome;
        assert!(matches!(outcome, Outcome::Finished | Outcome::OutOfFuel), "{name}: {outcome:?}");
        assert_eq!(unsoundness(&subject, &Limits::default()), None, "{name}");
    }
}
