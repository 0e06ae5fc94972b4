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
           (define $0found (find (list (cons (string->symbol (read-line)) (string-length (read-line))))))", expect!["found : #f | (pair symbol number)"]);
}

#[test]
fn a_procedure_shows_its_signature_and_its_calls() {
    check(
        "(define ($0scale amount factor) (* amount factor))\n(scale (string-length (read-line)) 2)\n(scale 3 10)",
        expect![[r#"
            scale : (amount: number, factor: 2 | 10) → number
            Call by call:
            - `(scale number 2) → number`, line 2
            - `(scale 3 10) → 30`, line 3"#]],
    );
    check(
        "(define $0f (case-lambda ((a) a) ((a . more) more))) (f 1) (f 1 2)",
        expect![[r#"
            f : (a: 1) → 1
            f : (a: 1, . more: (list 2)) → (list 2)
            Call by call:
            - `(f 1) → 1`, line 1
            - `(f 1 . (list 2)) → (list 2)`, line 1"#]],
    );
    check(
        "#lang racket\n(define ($0f a [b 2] #:key [c 'c]) a) (f 1)",
        expect!["f : (a: 1, [b: 2], [#:key: 'c]) → 1"],
    );
}

#[test]
fn a_long_signature_takes_several_lines() {
    check(
        "(define ($0enrol student-record course-list term) (list term student-record))
         (enrol (list \"Some Name\" 21 'full-time) (vector 'algebra 'geometry 'logic) 'spring)",
        expect![[r#"
            enrol :
              (student-record: (list "Some Name" 21 'full-time),
               course-list: (vector 'algebra 'geometry 'logic),
               term: 'spring)
              → (list 'spring (list "Some Name" 21 'full-time))"#]],
    );
}

#[test]
fn a_parameter_shows_its_values_call_by_call() {
    check(
        "(define (same v) $0v)\n(same 10)\n(same \"a\")\n(same 10)",
        expect![[r#"
        v : 10 | "a"
        Call by call:
        - `10` in `(same 10)`, line 2 and 1 more
        - `"a"` in `(same "a")`, line 3"#]],
    );
}

#[test]
fn an_operator_links_to_its_callees() {
    let procedures = "(define (add a b) (+ a b))\n(define (on-two f) ($0f 5 3))\n";
    check(
        &format!("{procedures}(on-two add)"),
        expect![[r#"
            f : (a: 5, b: 3) → 8
            Calls add (line 1).
            Safe to inline `add` (it captures nothing)."#]],
    );
    check(
        &format!("{procedures}(for-each on-two (list add - (lambda (a b) a)))"),
        expect![[r#"
            f : #<procedure add> | (λ (a b) …) | #<procedure ->
            May call:
            - add (line 1): `(a: 5, b: 3) → 8`
            - λ (line 3): `(a: 5, b: 3) → 5`
            - the built-in `-`: `(number, number ...) → number`
            Cannot be inlined: 3 procedures may be called here."#]],
    );
}

#[test]
fn a_form_shows_its_result() {
    check(
        "(define (twice n) (* 2 n))\n$0(twice 4)",
        expect![[r#"
            (twice 4) : 8
            Calls twice (line 1).
            Safe to inline `twice` (it captures nothing)."#]],
    );
    check(
        "(define (twice n) (* 2 n))\n$0(map twice '(1 2))",
        expect![[r#"
            (map twice '(1 2)) : (listof (2 | 4))
            `map` calls twice (line 1)."#]],
    );
    check("($0if (read) 1 #f)", expect!["(if …) : #f | 1"]);
    check("$0(error \"no\")", expect![[r#"(error "no") : never returns"#]]);
}

#[test]
fn built_ins_show_what_they_take() {
    check(
        "($0substring \"abc\" 1 2)",
        expect![[r#"
            substring : (string, [number], [number]) → string
            (substring "abc" 1 2) : string"#]],
    );
    check(
        "(define-record-type point (point x) point? (x point-x))\n($0point-x (point 1))",
        expect![[r#"
            point-x : (point) → 1
            (point-x (point 1)) : 1
            Defined on line 1."#]],
    );
}

#[test]
fn a_definitions_comment_is_shown() {
    check(
        "(newline) ; Not this.\n;;; ---\n;; The answer,\n;;   at last.\n(define x 42)\n$0x",
        expect![[r#"
            x : 42
            The answer,
              at last."#]],
    );
    check(";; Not this.\n\n(define $0x 42)", expect!["x : 42"]);
    check(
        "(define ($0f) \"Gives one.\" 1) (f)",
        expect![[r#"
        f : () → 1
        Gives one."#]],
    );
    check(
        "#| Gives its operand. |#\n(define-syntax m (syntax-rules () ((_ e) e)))\n($0m 1)",
        expect![[r#"
            m : macro
            (m …) : 1
            Gives its operand."#]],
    );
}

#[test]
fn unknown_has_a_reason() {
    check(
        "(define (f $0x) x)",
        expect![[r#"
            x : unknown
            `unknown` because nothing calls `f`."#]],
    );
    check(
        "(import (scheme base) (not installed))\n(define $0x (list (fetch)))",
        expect![[r#"
            x : (list unknown)
            `unknown` because `fetch` may come from an import that was not found (line 2)."#]],
    );
    check(
        "#lang racket\n(define-syntax (m s) (datum->syntax s (random)))\n(define $0x (m))",
        expect![[r#"
            x : unknown
            `unknown` because the macro `m` is not expanded (line 3)."#]],
    );
}

#[test]
fn no_reason_is_given_for_an_unknown_that_is_not_shown() {
    check(
        "(import (scheme base) (scheme lazy) (not installed))\n(define $0x (make-promise (list (fetch))))",
        expect!["x : promise"],
    );
}

#[test]
fn made_up_parameters_have_no_names() {
    check("(use-modules (srfi srfi-26))\n(define $0f (cut + 1 <>))\n(f 2)", expect!["f : (2) → 3"]);
}

#[test]
fn code_that_is_never_reached_says_so() {
    check(
        "(let ((x 1)) (if (pair? x) (car $0x)))",
        expect![[r#"
        x : never reached
        No run of the program reaches this code."#]],
    );
}

#[test]
fn a_library_shows_what_its_importers_pass() {
    check(
        ";;; /a.rkt\n#lang racket\n(provide f)\n(define (f $0x) x)\n\
         ;;; /b.rkt\n#lang racket\n(require \"a.rkt\")\n(f 1)\n(f 'two)",
        expect![[r#"
            x : 1 | 'two | unknown
            Call by call:
            - `1` in `(f 1)`, b.rkt:3
            - `'two` in `(f 'two)`, b.rkt:4
            `unknown` because code outside this module can reach `f`."#]],
    );
}

#[test]
fn blanks_and_comments_have_none() {
    check("(list 1 $0 2) ; x", expect!["no hover"]);
    check("(list 1) ; $0x", expect!["no hover"]);
}
