//! What the edits look like. Each expectation holds the lines that are new.

use expect_test::expect;

use super::{check, edited, inline};
use crate::ide::Cancellation;
use crate::ide::fixture::Fixture;

#[test]
fn an_argument_takes_its_parameters_place() {
    check(
        "(define (grow n) (* n 3))
(define (f items) $0(grow (car items)))",
        expect!["(define (f items) (* (car items) 3))"],
    );
}

#[test]
fn a_name_or_constant_may_be_copied() {
    check(
        "(define (area w h) (* w w h h))
(define (f x) (a$0rea x 2))",
        expect!["(define (f x) (* x x 2 2))"],
    );
}

#[test]
fn an_argument_that_is_used_twice_is_bound() {
    check(
        "(define (twice n) (+ n n))
(define (f l) $0(twice (car l)))",
        expect!["(define (f l) (let ((n (car l))) (+ n n)))"],
    );
}

#[test]
fn an_effect_is_not_dropped() {
    check(
        r#"(define (tick!) (display "tick") 1)
(define (ignore n) 0)
$0(ignore (tick!))"#,
        expect!["(let ((n (tick!))) 0)"],
    );
}

#[test]
fn an_effect_stays_before_the_bodys() {
    check(
        r#"(define (tick!) (display "tick") 1)
(define (show n) (newline) (display n))
(list $0(show (tick!)))"#,
        expect!["(list (let ((n (tick!))) (newline) (display n)))"],
    );
}

#[test]
fn an_effect_does_not_become_conditional() {
    check(
        r#"(define (tick!) (display "tick") 1)
(define (maybe c n) (if c (+ n 1) 0))
$0(maybe #f (tick!))"#,
        expect!["(let ((n (tick!))) (if #f (+ n 1) 0))"],
    );
}

#[test]
fn an_effect_that_comes_first_needs_no_let() {
    check(
        r#"(define (tick!) (display "tick") 1)
(define (inc n) (+ n 1))
$0(inc (tick!))"#,
        expect!["(+ (tick!) 1)"],
    );
}

#[test]
fn two_effects_keep_their_order() {
    check(
        r#"(define (tick!) (display "tick") 1)
(define (minus a b) (- b a))
$0(minus (tick!) (tick!))"#,
        expect!["(let ((a (tick!)) (b (tick!))) (- b a))"],
    );
}

#[test]
fn a_read_stays_before_a_write() {
    check(
        "(define (pop! p old) (set-car! p 0) old)
(define (f p) $0(pop! p (car p)))",
        expect!["(define (f p) (let ((old (car p))) (set-car! p 0) old))"],
    );
}

#[test]
fn an_assigned_parameter_is_bound() {
    check(
        "(define (next v) (set! v (+ v 1)) v)
(define (f v) $0(next v))",
        expect!["(define (f v) (let ((v v)) (set! v (+ v 1)) v))"],
    );
}

#[test]
fn an_assigned_argument_is_read_once() {
    check(
        "(define n 1)
(define (old v) (set! n 2) v)
$0(old n)",
        expect!["(let ((v n)) (set! n 2) v)"],
    );
}

#[test]
fn a_variable_that_a_continuation_defines_again_is_read_once() {
    check(
        "(define back #f)
(define (later v) (lambda () v))
(define (f)
  (define n (call/cc (lambda (k) (set! back k) 1)))
  $0(later n))
(f)",
        expect!["(let ((v n)) (lambda () v)))"],
    );
}

#[test]
fn an_argument_does_not_move_into_a_closure() {
    check(
        "(define (always v) (lambda () v))
$0(always (list 1))",
        expect!["(let ((v (list 1))) (lambda () v))"],
    );
}

#[test]
fn a_local_of_the_body_does_not_capture_an_argument() {
    check(
        "(define (plus-ten v) (let ((t 10)) (+ v t)))
(define (f t) $0(plus-ten t))",
        expect!["(define (f t) (let ((v t)) (let ((t 10)) (+ v t))))"],
    );
}

#[test]
fn a_parameter_does_not_capture_another_argument() {
    check(
        "(define (f a b) (* a a b))
(define (g a) $0(f (+ a 1) a))",
        expect!["(define (g a) (let ((a (+ a 1)) (b a)) (* a a b)))"],
    );
}

#[test]
fn an_argument_of_its_parameters_name_stays() {
    check(
        "(define (f a b) (* a a b))
(define (g a b) $0(f (+ a 1) b))",
        expect!["(define (g a b) (let ((a (+ a 1))) (* a a b)))"],
    );
}

#[test]
fn only_one_value_is_taken_from_an_argument() {
    check(
        "(define (same v) v)
(define (f g) $0(same (g)))",
        expect!["(define (f g) (let ((v (g))) v))"],
    );
    check(
        "(define (same v) v)
(define (f g) (list $0(same (g))))",
        expect!["(define (f g) (list (g)))"],
    );
}

#[test]
fn a_lambda_that_is_called_gets_a_name() {
    check(
        "(define (on-five g) (g 5))
$0(on-five (lambda (n) (+ n 1)))",
        expect!["(let ((g (lambda (n) (+ n 1)))) (g 5))"],
    );
}

#[test]
fn a_macro_in_the_body_sees_the_parameters_own_name() {
    check(
        "(define-syntax show (syntax-rules () ((_ e) (list 'e e))))
(define (f v) (show v))
$0(f 1)",
        expect!["(let ((v 1)) (show v))"],
    );
}

#[test]
fn a_quoted_name_is_not_a_parameter() {
    check(
        "(define (f v) `(v ,v))
$0(f 1)",
        expect!["(let ((v 1)) `(v ,v))"],
    );
}

#[test]
fn rest_arguments_become_a_list() {
    check(
        "(define (f a . more) (cons a more))
$0(f 1 2 3)",
        expect!["(cons 1 (list 2 3))"],
    );
    check(
        "(define (f a . more) (cons a more))
$0(f 1)",
        expect!["(cons 1 '())"],
    );
}

#[test]
fn the_clause_that_takes_the_arguments_is_chosen() {
    check(
        "(define f (case-lambda ((a) (- a)) ((a b) (- a b))))
$0(f 1 2)",
        expect!["(- 1 2)"],
    );
}

#[test]
fn keywords_and_constant_defaults_are_matched() {
    check(
        ";;; /a.rkt
#lang racket
(define (f a [b 2] #:by [by 1] #:to to) (list a b by to))
$0(f #:to 9 0)",
        expect!["(list 0 2 1 9)"],
    );
}

#[test]
fn definitions_stay_inside() {
    check(
        "(define (f)
  (define k 3)
  (* k k))
(define k $0(f))",
        expect![[r#"
            (define k (let ()
                        (define k 3)
                        (* k k)))"#]],
    );
}

#[test]
fn several_forms_join_a_body() {
    check(
        "(define (say x) (display x) (newline))
(define (f)
  $0(say 1)
  2)",
        expect![[r#"
              (display 1)
              (newline)"#]],
    );
}

#[test]
fn several_forms_elsewhere_get_a_begin() {
    check(
        "(define (say x) (display x) (newline))
(define (f c) (if c $0(say 1) 2))",
        expect!["(define (f c) (if c (begin (display 1) (newline)) 2))"],
    );
}

#[test]
fn a_racket_module_prints_only_the_last_value() {
    check(
        ";;; /a.rkt
#lang racket
(define (f l) (length l) 2)
$0(f null)",
        expect!["(let () (length null) 2)"],
    );
}

#[test]
fn an_operator_keeps_its_effects() {
    check(
        r#"(define (one) 1)
(define (fetch) (display "here") one)
(display $0((fetch)))"#,
        expect!["(display (begin (fetch) 1))"],
    );
}

#[test]
fn an_operator_that_cannot_fail_goes() {
    check(
        "(define p (cons (lambda (n) (+ n 1)) 0))
(display $0((car p) 2))",
        expect!["(display (+ 2 1))"],
    );
}

#[test]
fn comments_and_strings_are_kept() {
    check(
        r#"(define (area r) ; of a circle
  ;; Near enough.
  (display "two
  lines")

  (* 3 r r) ; the last
  )
(define (f x)
  (+ 1 $0(area #| cm |# (+ x 1))))"#,
        expect![[r#"
              (+ 1 #| cm |#
                   (let ((r (+ x 1))) ; of a circle
                     ;; Near enough.
                     (display "two
                     (* 3 r r) ; the last
                     )))"#]],
    );
}

#[test]
fn a_last_comment_does_not_swallow_a_bracket() {
    check(
        "(define (f x)
  (- x) ; flip
  )
(display $0(f 1))",
        expect![[r#"
            (display (- 1) ; flip
                     )"#]],
    );
}

#[test]
fn lines_stay_lined_up() {
    check(
        "(define (pick c a)
  (if c (list a
              2)
      3))
(define (f long-name)
  (display $0(pick long-name 1)))",
        expect![[r#"
              (display (if long-name (list 1
                                           2)
                           3)))"#]],
    );
}

#[test]
fn brackets_follow_the_file() {
    check(
        "(define (twice n) (+ n n))
(let ([l '(1)]) $0(twice (car l)))",
        expect!["(let ([l '(1)]) (let ([n (car l)]) (+ n n)))"],
    );
    check(
        ";;; /a.rkt
#lang racket
(define (twice n) (+ n n))
$0(twice (random 5))",
        expect!["(let ([n (random 5)]) (+ n n))"],
    );
}

#[test]
fn an_atom_does_not_run_into_its_neighbours() {
    check(
        "(define (one) 1)
(list$0(one)2)",
        expect!["(list 1 2)"],
    );
}

#[test]
fn a_call_in_a_macros_arguments_is_inlined_if_the_macro_does_not_mind() {
    check(
        "(define-syntax my-when (syntax-rules () ((_ c e) (if c e #f))))
(define (inc n) (+ n 1))
(my-when #t $0(inc 2))",
        expect!["(my-when #t (+ 2 1))"],
    );
}

#[test]
fn a_constant_that_is_only_read_is_copied() {
    check(
        "(define (vowel? c) (memq c '(a e i)))
(list (vowel? 'a) $0(vowel? 'b))",
        expect!["(list (vowel? 'a) (memq 'b '(a e i)))"],
    );
}

#[test]
fn a_constant_that_only_this_call_makes_is_copied() {
    check(
        "(define (token) '(unique))
(define kept $0(token))
(eq? kept kept)",
        expect!["(define kept '(unique))"],
    );
}

#[test]
fn a_procedure_of_a_loaded_file_is_inlined() {
    check(
        r#"(load "b.scm")
$0(inc 1)
;;; /b.scm
(define (inc n) (+ n 1))"#,
        expect!["(+ 1 1)"],
    );
}

#[test]
fn line_ends_and_tabs_follow_the_file() {
    let before = "(define (f x)\r\n\t(display x)\r\n\t(newline))\r\n(list\r\n\t$0(f (read)))\r\n";
    let after = "(list\r\n\t(begin\r\n\t  (display (read))\r\n\t  (newline)))\r\n";
    assert_eq!(edited(before).split_once("))\r\n").unwrap().1, after);
}

#[test]
fn quoted_data_and_arguments_have_no_action() {
    for text in ["(define (one) 1) '(a $0(one))", "(define (f x) x) (f $01)", "(if $0#t 1 2)"] {
        let fixture = Fixture::new(text);
        let (snapshot, cancellation) = (fixture.snapshot(), Cancellation::default());
        assert_eq!(snapshot.inline(fixture.file, fixture.offset, None, &cancellation), Ok(None));
    }
}

#[track_caller]
fn check_everywhere(fixture: &str, expected: expect_test::Expect) {
    expected.assert_eq(&format!("{}\n{}", inline(fixture).0.title, edited(fixture)));
}

#[test]
fn every_call_is_inlined_and_the_definition_goes() {
    check_everywhere(
        "(define a 1)

(define ($0inc n)
  (+ n 1))

(display (inc (inc a)))
(display (inc 2))",
        expect![[r#"
            Inline `inc` at every call and remove it
            (define a 1)

            (display (+ (+ a 1) 1))
            (display (+ 2 1))"#]],
    );
}

#[test]
fn an_inner_calls_names_are_not_captured_by_the_outer_body() {
    check_everywhere(
        "(define t 1)
$0(define (f v) (+ t (let ((t 2)) (* v t))))
(display (f (f 3)))",
        expect![[r#"
            Inline `f` at every call and remove it
            (define t 1)
            (display (let ((v (+ t (let ((t 2)) (* 3 t))))) (+ t (let ((t 2)) (* v t)))))"#]],
    );
}

#[test]
fn a_definition_stays_while_it_is_used_as_a_value() {
    check_everywhere(
        "(define ($0inc n) (+ n 1))
(define (on-five g) (g 5))
(list (inc 1) (on-five inc))",
        expect![[r#"
            Inline `inc` at every call
            (define (inc n) (+ n 1))
            (define (on-five g) (+ 5 1))
            (list (+ 1 1) (on-five inc))"#]],
    );
}

#[test]
fn a_definition_stays_while_it_is_exported() {
    check_everywhere(
        ";;; /a.rkt
#lang racket
(provide inc)
(define ($0inc n) (+ n 1))
(inc 1)",
        expect![[r#"
            Inline `inc` at every call
            #lang racket
            (provide inc)
            (define (inc n) (+ n 1))
            (+ 1 1)"#]],
    );
}

#[test]
fn a_definition_stays_while_a_template_names_it() {
    check_everywhere(
        "(define ($0inc n) (+ n 1))
(define-syntax m (syntax-rules () ((_) (inc 0))))
(inc 1)",
        expect![[r#"
            Inline `inc` at every call
            (define (inc n) (+ n 1))
            (define-syntax m (syntax-rules () ((_) (inc 0))))
            (+ 1 1)"#]],
    );
}

#[test]
fn operands_that_change_nothing_may_run_in_any_order() {
    check(
        r#";;; /a.sps
(import (rnrs))
(define (size l) (if (null? l) 0 (+ 1 (size (cdr l)))))
(define (minus a b) (- a b))
$0(minus (size '(1)) (size '()))"#,
        expect!["(let ((a (size '(1))) (b (size '()))) (- a b))"],
    );
}

#[test]
fn an_argument_does_not_move_into_a_pattern() {
    check(
        r#";;; /a.rkt
#lang racket
(define (f v ok?) (match v [(list (? ok?) ...) 1] [_ 0]))
(define (g l) $0(f (car l) (cdr l)))"#,
        expect![[r#"
            (define (g l) (let ([ok? (cdr l)])
                            (match (car l) [(list (? ok?) ...) 1] [_ 0])))"#]],
    );
}

#[test]
fn a_binding_of_a_let_goes_too() {
    check_everywhere(
        "(let (($0inc (lambda (n) (+ n 1)))\n      (a 1))\n  (inc a))",
        expect![[r#"
        Inline `inc` at every call and remove it
        (let ((a 1))
          (+ a 1))"#]],
    );
    check_everywhere(
        "(let* ([a 1]\n       $0[inc (lambda (n) (+ n a))])\n  (inc 2))",
        expect![[r#"
        Inline `inc` at every call and remove it
        (let* ([a 1])
          (+ 2 a))"#]],
    );
}

#[test]
fn a_submodule_gets_what_only_reads() {
    check(
        ";;; /a.rkt
#lang racket
(define n 0)
(define (next) (+ n 1))
(module+ test $0(next))",
        expect!["(module+ test (+ n 1))"],
    );
}

#[test]
fn a_name_stays_where_a_form_needs_a_name() {
    check(
        "(define (f v) (and-let* (v) (+ v 1)))
$0(f 1)",
        expect!["(let ((v 1)) (and-let* (v) (+ v 1)))"],
    );
}

#[test]
fn the_cursor_may_be_anywhere_on_the_bracket_or_the_operator() {
    for call in ["$0(next 1)", "($0next 1)", "(ne$0xt 1)", "(next$0 1)"] {
        let fixture = format!("(define (next n) (+ n 2))\n(display {call})");
        check(&fixture, expect![["(display (+ 1 2))"]]);
    }
}
