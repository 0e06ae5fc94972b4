use expect_test::{Expect, expect};

use crate::ide::fixture::Fixture;

fn check(text: &str, expected: Expect) {
    let fixture = Fixture::new(text);
    let hover = fixture.survey().hover(fixture.offset).map(|hover| {
        let notes = hover.notes.iter().map(|note| format!("\n{note}"));
        hover.code + &notes.collect::<String>()
    });
    expected.assert_eq(hover.as_deref().unwrap_or("no hover"));
}

#[test]
fn a_variable_shows_its_flow_set() {
    check("(define (find table) (assq (read) table))
           (define $0found (find (list (cons (string->symbol (read-line)) (string-length (read-line))))))", expect![]);
}

#[test]
fn a_procedure_shows_its_signature_and_its_calls() {
    check(
        "(define ($0scale amount factor) (* amount factor))\n(scale (string-length (read-line)) 2)\n(scale 3 10)",
        expect![],
    );
    check("(define $0f (case-lambda ((a) a) ((a . more) more))) (f 1) (f 1 2)", expect![]);
    check("#lang racket\n(define ($0f a [b 2] #:key [c 'c]) a) (f 1)", expect![]);
}

#[test]
fn a_long_signature_takes_several_lines() {
    check(
        "(define ($0enrol student-record course-list term) (list term student-record))
         (enrol (list \"Some Name\" 21 'full-time) (vector 'algebra 'geometry 'logic) 'spring)",
        expect![],
    );
}

#[test]
fn a_parameter_shows_its_values_call_by_call() {
    check("(define (same v) $0v)\n(same 10)\n(same \"a\")\n(same 10)", expect![]);
}

#[test]
fn an_operator_links_to_its_callees() {
    let procedures = "(define (add a b) (+ a b))\n(define (on-two f) ($0f 5 3))\n";
    check(&format!("{procedures}(on-two add)"), expect![]);
    check(&format!("{procedures}(for-each on-two (list add - (lambda (a b) a)))"), expect![]);
}

#[test]
fn a_form_shows_its_result() {
    check("(define (twice n) (* 2 n))\n$0(twice 4)", expect![]);
    check("(define (twice n) (* 2 n))\n$0(map twice '(1 2))", expect![]);
    check("($0if (read) 1 #f)", expect![]);
    check("$0(error \"no\")", expect![]);
}

#[test]
fn built_ins_show_what_they_take() {
    check("($0substring \"abc\" 1 2)", expect![]);
    check(
        "(define-record-type point (point x) point? (x point-x))\n($0point-x (point 1))",
        expect![],
    );
}

#[test]
fn a_definitions_comment_is_shown() {
    check(
        "(newline) ; Not this.\n;;; ---\n;; The answer,\n;;   at last.\n(define x 42)\n$0x",
        expect![],
    );
    check(";; Not this.\n\n(define $0x 42)", expect![]);
    check("(define ($0f) \"Gives one.\" 1) (f)", expect![]);
    check(
        "#| Gives its operand. |#\n(define-syntax m (syntax-rules () ((_ e) e)))\n($0m 1)",
        expect![],
    );
}

#[test]
fn unknown_has_a_reason() {
    check("(define (f $0x) x)", expect![]);
    check("(import (scheme base) (not installed))\n(define $0x (list (fetch)))", expect![]);
    check(
        "#lang racket\n(define-syntax (m s) (datum->syntax s (random)))\n(define $0x (m))",
        expect![],
    );
}

#[test]
fn code_that_is_never_reached_says_so() {
    check("(let ((x 1)) (if (pair? x) (car $0x)))", expect![]);
}

#[test]
fn a_library_shows_what_its_importers_pass() {
    check(
        ";;; /a.rkt\n#lang racket\n(provide f)\n(define (f $0x) x)\n\
         ;;; /b.rkt\n#lang racket\n(require \"a.rkt\")\n(f 1)\n(f 'two)",
        expect![],
    );
}

#[test]
fn blanks_and_comments_have_none() {
    check("(list 1 $0 2) ; x", expect!["no hover"]);
    check("(list 1) ; $0x", expect!["no hover"]);
}
