//! What Racket's imports, tables, contracts and languages forbid.

use expect_test::expect;

use super::{check_refusal, edited};

#[test]
fn a_submodule_imports_the_name() {
    check_refusal(
        r##"#lang racket
(define (f x) (string-prefix? x "a"))
(module+ test (require srfi/13) $0(f "ab"))"##,
        expect!["the procedure needs `string-prefix?`, which an import hides here"],
    );
}

#[test]
fn a_body_imports_the_name() {
    check_refusal(
        r##"#lang racket
(define (f x) (remove x '(1 2)))
(define (g) (local-require srfi/1) $0(f 1))"##,
        expect!["the procedure needs `remove`, which an import hides here"],
    );
}

#[test]
fn an_import_hides_a_definition() {
    check_refusal(
        r##"#lang racket
(define (f x) (check x)) (define (check x) 1)
(module+ test (require rackunit) $0(f 1))"##,
        expect!["the procedure needs `check`, which an import hides here"],
    );
}

#[test]
fn a_key_of_a_table() {
    check_refusal(
        r##"#lang racket
(define (f) '(1))
(define h (make-weak-hasheq)) (hash-set! h $0(f) 1) (hash-ref h (f) 0)"##,
        expect!["a copy of the constant on line 2 could be told from the original"],
    );
}

#[test]
fn a_member_of_a_set() {
    check_refusal(
        r##"#lang racket
(define (f) '(1))
(seteq $0(f) (f))"##,
        expect!["a copy of the constant on line 2 could be told from the original"],
    );
}

#[test]
fn a_key_from_a_loop() {
    check_refusal(
        r##"#lang racket
(define (f) '(1))
(for/hasheq ([i (list $0(f) (f))]) (values i 1))"##,
        expect!["a copy of the constant on line 2 could be told from the original"],
    );
}

#[test]
fn an_argument_under_contract() {
    check_refusal(
        r##"#lang racket
(define (id x) x)
(define/contract (ap g) (-> (-> number? any) any) $0(g "a"))
(ap id)"##,
        expect!["a contract may have wrapped the procedure in checks"],
    );
}

#[test]
fn an_import_under_contract() {
    check_refusal(
        r##";;; /lib.rkt
#lang racket
(provide (contract-out [ap (-> (-> number? any) any)])) (define (ap g) g)
;;; /main.rkt
#lang racket
(require "lib.rkt") (define g (ap (λ (x) x))) $0(g "a")"##,
        expect!["a contract may have wrapped the procedure in checks"],
    );
}

#[test]
fn a_sequence_in_a_teaching_language() {
    check_refusal(
        r##"#lang htdp/isl+
(define (adder n) (lambda (x) (+ x 1)))
$0((adder 1) 2)"##,
        expect!["the edit needs a body of several expressions, which this language lacks"],
    );
}

#[test]
fn a_teaching_language_keeps_a_name_as_the_operator() {
    let text = edited(
        "#lang htdp/isl\n(define (pick n) add1)\n(define (ap f x) (f x))\n$0(ap (pick 1) 2)",
    );
    assert!(text.contains("(let (") && text.contains("(f 2)"), "{text}");
}
