use expect_test::{Expect, expect};

use crate::ide::fixture::Fixture;
use crate::ide::note::excerpt;
use crate::ide::{Diagnostic, Severity};

fn show(fixture: &Fixture, diagnostics: impl IntoIterator<Item = Diagnostic>) -> String {
    let text = |span| excerpt(&fixture.slice(span), 30);
    let mut shown = String::new();
    for it in diagnostics {
        shown += &format!("{} [{}] {}\n", text(it.span), it.code, it.message);
        for related in it.related {
            shown += &format!("  {}: {}\n", text(related.span), related.message);
        }
    }
    shown
}

fn found(text: &str, is_hint: bool) -> String {
    let fixture = Fixture::new(text);
    let all = fixture.analysis().diagnostics();
    show(&fixture, all.into_iter().filter(|it| (it.severity == Severity::Hint) == is_hint))
}

fn check(text: &str, expected: Expect) {
    expected.assert_eq(&found(text, false));
}

fn check_hints(text: &str, expected: Expect) {
    expected.assert_eq(&found(text, true));
}

#[track_caller]
fn check_quiet(text: &str) {
    assert_eq!(found(text, false), "");
}

#[test]
fn calling_what_is_no_procedure() {
    check(
        "(define (app f x) (f x)) (app 5 2) ((vector) 1)",
        expect![[r#"
        (f x) [not-a-procedure] `f` is `5`, which is not a procedure
          (app 5 2): it is reached from this call
        ((vector) 1) [not-a-procedure] `(vector)` is called, but it is not a procedure
    "#]],
    );
}

#[test]
fn wrong_argument_counts() {
    check(
        "(define (area w h) (* w h)) (area 3) (cons 1) (apply area '(1 2 3))
         (map (lambda (a b) a) '(1)) ((case-lambda ((a) 1) ((a b c . d) 2)))",
        expect![[r#"
            (area 3) [wrong-argument-count] `area` takes 2 arguments, but gets 1
              (define (area w h) (* w h)): `area` is defined here
            (cons 1) [wrong-argument-count] `cons` takes 2 arguments, but gets 1
            (apply area '(1 2 3)) [wrong-argument-count] `area` takes 2 arguments, but gets 3
              (define (area w h) (* w h)): `area` is defined here
            (map (lambda (a b) a) '(1)) [wrong-argument-count] `(lambda (a b) a)` takes 2 arguments, but gets 1
              (lambda (a b) a): `(lambda (a b) a)` is defined here
            ((case-lambda ((a) 1) ((a b c …)))) [wrong-argument-count] `(case-lambda ((a) 1) ((a …)))` takes 1 or at least 3 arguments, but gets 0
              (case-lambda ((a) 1) ((a b c . …))): `(case-lambda ((a) 1) ((a …)))` is defined here
        "#]],
    );
}

#[test]
fn wrong_keywords() {
    check(
        "#lang racket\n(define (f #:size s) s) (f) (f #:size 1 #:colour 2)",
        expect![[r#"
        (f) [wrong-keyword] `f` needs the keyword `#:size`
          (define (f #:size s) s): `f` is defined here
        (f #:size 1 #:colour 2) [wrong-keyword] `f` does not take the keyword `#:colour`
          (define (f #:size s) s): `f` is defined here
    "#]],
    );
}

#[test]
fn wrong_kinds_and_missing_parts() {
    check(
        "(define-record-type point (point x) point? (x point-x))
         (point-x 'p) (vector-ref (vector 1) \"0\") (cadr '(1)) (map car 5) (+ 1 car)",
        expect![[r#"
            (point-x 'p) [wrong-kind] `point-x` needs an instance of `point`, but gets `'p`
            (vector-ref (vector 1) "0") [wrong-kind] `vector-ref` needs a number as its second argument, but gets `"0"`
            (cadr '(1)) [no-such-part] `cadr` asks for a part that `(list 1)` does not have
            (map car 5) [wrong-kind] `map` cannot work on `5`
            (+ 1 car) [wrong-kind] `+` needs a number as its second argument, but gets the procedure `car`
        "#]],
    );
}

#[test]
fn unfit_arguments() {
    check(
        "(length (cons 1 2)) (append 1 '(2)) (apply + 1) (list-ref '(1 2) 2) (/ 1 0) ((delay 1))",
        expect![[r#"
            (length (cons 1 2)) [wrong-kind] `length` cannot work on `(pair 1 2)`
            (append 1 '(2)) [wrong-kind] `append` cannot work on `1`
            (apply + 1) [wrong-kind] `apply` cannot work on `1`
            (list-ref '(1 2) 2) [no-such-part] `list-ref` asks for a part that `(list 1 2)` does not have
            (/ 1 0) [division-by-zero] the divisor is zero
            ((delay 1)) [not-a-procedure] a promise is called, but it is not a procedure
        "#]],
    );
    check_quiet("(use-modules (ice-9 match)) (eq? 1 1 1)");
    check_quiet("(/ 2.5 0)");
}

#[test]
fn a_use_before_the_definition() {
    check(
        "(f 1) (define (f x) x)",
        expect![[r#"
        f [use-before-definition] `f` is used before it is defined
          f: `f` is defined here
    "#]],
    );
    check(
        "(define (g) (define a (+ b 1)) (define b 1) a)",
        expect![[r#"
        b [use-before-definition] `b` is used before it is defined
          b: `b` is defined here
    "#]],
    );
    check_quiet("(define (g) (f)) (define (f) 1) (g)");
    check_quiet("(define old-car car) (define (car x) (old-car x))");
}

#[test]
fn wrong_numbers_of_values() {
    check(
        "(let-values (((a b) 1)) a) (call-with-values (lambda () (values 1 2)) -) (define-values (c) (values))",
        expect![[r#"
            (let-values (((a b) 1)) a) [wrong-value-count] `1` gives 1 value, but its place takes 2 values
        "#]],
    );
    check(
        "#lang racket\n(define (two) (values 1 2)) (list (two)) (define x (two))",
        expect![[r#"
        (list (two)) [wrong-value-count] `(two)` gives 2 values, but its place takes 1 value
        (define x (two)) [wrong-value-count] `(two)` gives 2 values, but its place takes 1 value
    "#]],
    );
    check_quiet("(define (two) (values 1 2)) (list (two))");
}

#[test]
fn the_bad_call_of_a_good_procedure_is_blamed() {
    check(
        "(define (first-of items) (car items)) (define (wrap x) (first-of x))
         (wrap '(1)) (display (wrap 5))",
        expect![[r#"
            (wrap 5) [wrong-kind] this use of `wrap` fails: `car` needs a pair, but gets `5`
              (car items): `car` needs a pair, but gets `5`
        "#]],
    );
}

#[test]
fn a_macro_use_is_blamed_for_its_template() {
    check(
        "(define-syntax head (syntax-rules () ((_ x) (car x)))) (head '(1)) (head 5)",
        expect![[r#"
        (head 5) [wrong-kind] this use of `head` fails: `car` needs a pair, but gets `5`
          (car x): `car` needs a pair, but gets `5`
    "#]],
    );
}

#[test]
fn a_failure_is_reported_once() {
    check(
        "(define (f) (let ((x (cond ((read) (car 1)) (else (cdr 2))))) (list x))) (f)",
        expect![[r#"
            (car 1) [wrong-kind] `car` needs a pair, but gets `1`
            (cdr 2) [wrong-kind] `cdr` needs a pair, but gets `2`
        "#]],
    );
}

#[test]
fn meant_and_expected_failures_are_no_warnings() {
    check_quiet("(define (f x) (error \"no\" x)) (f 1) (raise 'x)");
    check_quiet(
        "(define (f x) (if (read) (error \"no\")) (car x)) (f '(1)) (guard (e (#t e)) (f 1))",
    );
    check_quiet("(define (bad) (car 5)) (call/cc (lambda (k) (with-exception-handler k bad)))");
    check_quiet("(import (scheme base) (tests)) (fails? (lambda () (car 5))) (test-error (car 5))");
    check_quiet(
        "(define (f x k) (if (read) (k 1)) (car x)) (call/cc (lambda (k) (f '(1) k) (f 5 k)))",
    );
    check_quiet("(let loop () (loop))");
}

#[test]
fn a_test_that_is_not_understood_gets_the_benefit_of_the_doubt() {
    check_quiet("(define (f . more) (set! more (if (null? more) 1 (car more))) more) (f)");
    check_quiet("(define (f . all) (define n (abs (read))) (and (> n 2) (caddr all))) (f 1)");
    check_quiet("(define (f n) (if (integer? n) n (string-length n))) (f (sqrt 4))");
    assert!(found("(define (f x) (if (null? x) (car x) 1))", false).contains("wrong-kind"));
    assert!(
        found("(define (f n) (if (< n 2) 1 (car n))) (f (sqrt 4))", false).contains("wrong-kind")
    );
}

#[test]
fn a_table_of_data_is_no_code() {
    check_quiet("(\"a\" 1) (\"b\" 2) (\"c\" 3) (define end 0)");
    assert!(found("(1 + 2)", false).contains("not-a-procedure"));
    check_quiet("((10 (\"black\" 1) (\"white\" (lambda (x) x))))");
}

#[test]
fn the_live_part_of_a_sequence_does_not_fade() {
    let faded = "b [unreachable] this never runs: the code before it does not return\n";
    assert_eq!(found("(define (f b) (begin (raise 1) b))", true), faded);
}

#[test]
fn unreachable_code_fades() {
    check_hints(
        "(define (f x) (cond ((pair? x) (car x)) ((number? x) x) (else (error \"no\"))))
         (f 1) (define (g) (error \"not yet\") (newline))",
        expect![[r#"
            (car x) [unreachable] this never runs: its test is never true
            (newline) [unreachable] this never runs: the code before it does not return
        "#]],
    );
    check_hints("(define (f) (car 1) (newline))", expect![""]);
    check_hints(
        "(define-syntax twice (syntax-rules () ((_ e) (if #t e e)))) (twice (newline))",
        expect![""],
    );
}

#[test]
fn a_dead_clause_is_one_hint_and_a_faulty_form_has_none() {
    let hints = found("(define (f m) (cond ((eq? m 'a) 1) ((eq? m 'b) 2))) (f 'a)", true);
    assert_eq!(
        hints,
        "(eq? m 'b) 2 [unreachable] this never runs: the test before it is always true\n"
    );
    assert_eq!(found("(define (f n) (if (= n 0) 1 (f (- n 1) 2))) (f 5)", true), "");
}

#[test]
fn unused_local_bindings_fade() {
    check_hints(
        "(define (f p) (define (g) 1) (let ((a 1) (_b 2) (c 3)) c))",
        expect![[r#"
        g [unused-binding] `g` is never used
        a [unused-binding] `a` is never used
    "#]],
    );
}

#[test]
fn what_may_fail_is_a_hint_on_request() {
    let text = "(define (f key) (cdr (assq key '((a . 1))))) (define (g x) (car x))";
    check_hints(text, expect![""]);
    let fixture = Fixture::new(text);
    expect![[r#"
        (cdr (assq key '((a . 1)))) [may-fail] `cdr` needs a pair, but may get `#f`
    "#]]
    .assert_eq(&show(&fixture, super::doubts::hints(&fixture.analysis())));
}

#[test]
fn what_racket_checks_first() {
    check(
        "#lang racket
         (define (a) (sort '(2 1) 5))
         (define (b) (sort '(\"b\" \"a\") <))
         (define (c) (hash-ref '(1) 'key #f))
         (define (d) (hash-set! (hash) 'key 1))
         (define (e) (hash-set (make-hash) 'key 1))
         (define (f) (string-join '(1 2)))",
        expect![[r#"
            (sort '(2 1) 5) [wrong-kind] `sort` needs a procedure as its second argument, but gets `5`
            (sort '("b" "a") <) [wrong-kind] `<` needs a number as its first argument, but gets `"a" | "b"`
            (hash-ref '(1) 'key #f) [wrong-kind] `hash-ref` needs a hash table as its first argument, but gets `(list 1)`
            (hash-set! (hash) 'key 1) [wrong-kind] `hash-set!` needs a mutable hash table, but gets an immutable one
            (hash-set (make-hash) 'key 1) [wrong-kind] `hash-set` needs an immutable hash table, but gets a mutable one
            (string-join '(1 2)) [wrong-kind] `string-join` cannot work on `(list 1 2)`
        "#]],
    );
    check_quiet("#lang racket\n(sort '(\"a\") <) (hash-copy (read)) (string-join '())");
}

#[test]
fn keywords_of_built_ins() {
    check(
        "#lang racket
         (define (a) (sort '(2 1) < #:keys car))
         (define (b) (string-split \"a b\" #:trim #t))
         (define (c) (length '() #:key car))",
        expect![[r#"
            (sort '(2 1) < #:keys car) [wrong-keyword] `sort` does not take the keyword `#:keys`
            (string-split "a b" #:trim #t) [wrong-keyword] `string-split` does not take the keyword `#:trim`
            (length '() #:key car) [wrong-keyword] `length` does not take the keyword `#:key`
        "#]],
    );
    check_quiet(
        "#lang racket
         (string-split \"a b\" #:trim? #f)
         (call-with-output-file \"f\" void #:exists 'replace)",
    );
}

#[test]
fn loops_over_the_wrong_thing() {
    check(
        "#lang racket
         (define (a) (for ([x 'a]) x))
         (define (b) (for ([x (in-list 5)]) x))
         (define (c) (for ([x (hash 1 2)]) x))
         (define (d items) (for/fold ([sum 0] [count 0]) ([x items]) (+ sum x)))",
        expect![[r#"
            (for ([x 'a]) x) [wrong-kind] `for` cannot work on `'a`
            (for ([x (in-list 5)]) x) [wrong-kind] `in-list` cannot work on `5`
            (hash 1 2) [wrong-value-count] on each turn, `(hash 1 2)` gives 2 values, but its place takes 1 value
            (+ sum x) [wrong-value-count] on each turn, `(+ sum x)` gives 1 value, but its place takes 2 values
        "#]],
    );
}

#[test]
fn a_match_that_nothing_fits() {
    check(
        "#lang racket
         (define (area shape) (match shape [`(square ,side) (* side side)]))
         (define (a) (area '(square 2)) (area '(circle 2)))
         (define (b) (match-define (list x y) '(1)) (+ x y))",
        expect![[r#"
            (area '(circle 2)) [no-match] this use of `area` fails: no pattern fits `(list 'circle 2)`
              (match shape [`(square ,side) …]): no pattern fits `(list 'circle 2)`
            (match-define (list x y) '(1)) [no-match] no pattern fits `(list 1)`
        "#]],
    );
    check_quiet("#lang racket\n(match 1 [0 0] [_ (error 'odd)]) (match 1)");
}

#[test]
fn format_strings_count_their_values() {
    check(
        "#lang racket\n(define (f x) (printf \"~a and ~s~n\" x))",
        expect![[r#"
        (printf "~a and ~s~n" x) [wrong-argument-count] the format string takes 2 values, but gets 1
    "#]],
    );
    check_quiet("#lang racket\n(fprintf (current-error-port) \"~.a~~ ~\\n ~%\" 1)");
}

#[test]
fn a_file_with_foreign_names_may_have_its_own_rare_ones() {
    let text = "(define old area) (define (area) 1) (define (f) (last '(1 2) 1))";
    assert_eq!(found(text, false).matches('[').count(), 2);
    check_quiet(&format!("(import-everything) {text}"));
    check(
        "(import-everything) (car 5)",
        expect![[r#"
        (car 5) [wrong-kind] `car` needs a pair, but gets `5`
    "#]],
    );
    check_quiet("(display (_ \"translated\"))");
}

#[test]
fn many_unbound_names_in_guile_are_hints() {
    let text = "(use-modules (srfi srfi-1)) (list ly:a ly:b ly:c ly:d ly:e ly:f)";
    check_quiet(text);
    assert_eq!(found(text, true).matches("unbound-name").count(), 6);
    assert_eq!(found(&text.replace(" ly:f", ""), false).matches("unbound-name").count(), 5);
}
