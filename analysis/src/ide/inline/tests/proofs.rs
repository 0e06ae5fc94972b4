//! Which proof holds for a call: with all of them, with Pushdown ΔCFA alone, and with ΔCFA alone.

use expect_test::{Expect, expect};

use crate::environment::{Doubt, Environments, free_variables};
use crate::ide::fixture::Fixture;
use crate::ide::{Cancellation, Prover};
use crate::limits::Limits;

#[track_caller]
fn check(fixture: &str, expected: Expect) {
    let fixture = Fixture::new(fixture);
    let proofs = [None, Some(Prover::PushdownDeltaCfa), Some(Prover::DeltaCfa)].map(|prover| {
        let sites = fixture.snapshot().inline_sites(fixture.file, prover, &Cancellation::default());
        let site = sites.unwrap().into_iter().find(|site| site.span.start == fixture.offset);
        site.map_or("none", |site| site.proof)
    });
    expected.assert_eq(&proofs.join(", "));
}

#[test]
fn a_proof_that_runs_out_of_steps_claims_nothing() {
    let fixture =
        Fixture::new("(define (f x) (let ((g (if x (lambda () x) #f))) (if g $0(g)))) (f 1) (f 2)");
    let analysis = fixture.analysis();
    let (_, copies) = super::super::call_at(&analysis, fixture.offset).unwrap();
    let call = analysis.facts.points(copies[0]).next().unwrap();
    let lambda = analysis.facts.graph.activations[analysis.facts.calls_at(call)[0].callee].lambda;
    let free = free_variables(&analysis.code, lambda);
    let prove = |proof_steps| {
        let limits = Limits { proof_steps, ..Limits::default() };
        Environments::new(&analysis.facts, &limits).prove(call.expr, lambda, &free, None)
    };
    assert!(prove(1_000).is_ok());
    assert_eq!(prove(3), Err((free[0], Doubt::OverBudget)));
}

#[test]
fn a_closed_lambda() {
    check(
        "(define (on-five g) $0(g 5))
(on-five (lambda (n) (+ n 1)))",
        expect!["closed, closed, closed"],
    );
}

#[test]
fn the_same_frame() {
    check(
        "(define (same v) v)
(define (work x)
  (let ((get (same (lambda () x))))
    $0(get)))
(work 1) (work 2)",
        expect!["local, local, local"],
    );
}

#[test]
fn the_nested_loop() {
    check(
        "(define (outer i total)
  (if (= i 0)
      total
      (let inner ((j 4) (step (lambda (n) (+ n i))) (sum total))
        (if (= j 0)
            (outer (- i 1) sum)
            (inner (- j 1) step $0(step sum))))))
(outer 5 0)",
        expect!["exact, exact, escaping"],
    );
}

#[test]
fn the_running_totals() {
    check(
        "(define (totals xs)
  (if (null? xs)
      '()
      (let ((head (car xs)))
        (define (each g items)
          (if (null? items) '() (cons $0(g (car items)) (each g (cdr items)))))
        (cons head (each (lambda (n) (+ head n)) (totals (cdr xs)))))))
(totals '(1 2 3 4 5))",
        expect!["exact, exact, none"],
    );
}

#[test]
fn a_helper_that_others_use_too() {
    check(
        "(define (hand-over receiver thing) (receiver thing))
(define (work x)
  (hand-over (lambda (get) $0(get)) (lambda () x)))
(work 1) (work 2)
(hand-over car (list (lambda () 0)))",
        expect!["exact, exact, escaping"],
    );
}

#[test]
fn a_closure_from_an_inner_procedure() {
    check(
        "(define (work x)
  (define (make) (lambda () x))
  (let ((get (make))) $0(get)))
(work 1) (work 2)",
        expect!["exact, exact, general"],
    );
}

#[test]
fn a_closure_that_a_recursion_hands_back() {
    check(
        "(define (back n v) (if (= n 0) v (back (- n 1) v)))
(define (work x) (let ((get (back x (lambda () x)))) $0(get)))
(work 1) (work 2)",
        expect!["local, local, local"],
    );
}

#[test]
fn a_pair_of_closures_that_is_made_once() {
    check(
        "(define (make x) (cons (lambda (get) $0(get)) (lambda () x)))
(define both (make 1))
((car both) (cdr both))",
        expect!["bound-once, none, none"],
    );
}

#[test]
fn a_pair_of_closures_that_map_makes() {
    check(
        "(define (make x) (cons (lambda (get) $0(get)) (lambda () x)))
(define all (map make '(1 2)))
((caar all) (cdadr all))",
        expect!["none, none, none"],
    );
}

#[test]
fn two_closures_of_one_finished_call() {
    check(
        "(define (make x) (lambda (m) (if m (lambda (get) $0(get)) (lambda () x))))
(define (use o) ((o #t) (o #f)))
(use (make 1)) (use (make 2))",
        expect!["exact, exact, none"],
    );
}

#[test]
fn two_closures_of_two_finished_calls() {
    check(
        "(define (make x) (lambda (m) (if m (lambda (get) $0(get)) (lambda () x))))
(define a (make 1))
(define b (make 2))
((a #t) (b #f))",
        expect!["none, none, none"],
    );
}

#[test]
fn a_closure_passed_down_a_recursion() {
    check(
        "(define (descend depth given)
  (let ((get (or given (lambda () depth))))
    (if (= depth 0) $0(get) (descend (- depth 1) get))))
(descend 3 #f)",
        expect!["none, none, none"],
    );
}

#[test]
fn a_caller_that_escapes() {
    check(
        ";;; /a.rkt
#lang racket
(provide make)
(define (make x)
  (define (pick) (lambda () x))
  (lambda () (let ([g (pick)]) $0(g))))",
        expect!["exact, exact, none"],
    );
}

#[test]
fn an_escape_does_not_bind_again() {
    check(
        "(call/cc (lambda (k) (for-each (lambda (n) (if (> n 1) (k n))) '(1 2))))
(let* ((x (read)) (p (list (lambda () x))))
  $0((car p)))",
        expect!["bound-once, none, none"],
    );
}

#[test]
fn a_continuation_that_is_kept_binds_again() {
    check(
        "(define back #f)
(call/cc (lambda (k) (set! back k)))
(let* ((x (read)) (p (list (lambda () x))))
  $0((car p)))",
        expect!["none, none, none"],
    );
}

#[test]
fn unknown_code_may_bind_again() {
    check(
        "(let* ((x ((read))) (p (list (lambda () x))))
  $0((car p)))",
        expect!["none, none, none"],
    );
}

#[test]
fn a_continuation_does_not_disturb_parameters() {
    check(
        "(define back #f)
(define (work x)
  (define (run g) (call/cc (lambda (k) (set! back k))) $0(g))
  (run (lambda () x)))
(work 1) (work 2)",
        expect!["exact, exact, escaping"],
    );
}

#[test]
fn a_handler_runs_many_times() {
    check(
        "(define kept '())
(with-exception-handler
  (lambda (x) (set! kept (cons (lambda () x) kept)) $0((car (reverse kept))))
  (lambda () (raise-continuable 1) (raise-continuable 2)))",
        expect!["none, none, none"],
    );
}

#[test]
fn a_built_in_procedure_may_call_many_times() {
    check(
        r#";;; /a.rkt
#lang racket
(define kept '())
(hash-for-each (hash 1 2 3 4)
  (λ (k v) (set! kept (cons (λ () k) kept)) $0((last kept))))"#,
        expect!["none, none, none"],
    );
}

#[test]
fn a_call_in_a_macro_is_not_listed_on_the_strength_of_one_around_it() {
    check(
        "(define-syntax just (syntax-rules () ((_ e) e)))
(define (say v) (display v) v)
(just ((lambda () $0(say 1))))",
        expect!["none, none, none"],
    );
}
