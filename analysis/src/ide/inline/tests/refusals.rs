//! Each reason for refusing, as the user reads it.

use expect_test::expect;

use super::check_refusal;

#[test]
fn a_syntax_error() {
    check_refusal(
        "(define (f) 1)
$0(f)
(g",
        expect!["the error on line 3 may hide other calls"],
    );
}

#[test]
fn programs_that_disagree() {
    check_refusal(
        r#";;; /lib.scm
(define (on g) $0(g 1))
(define (a n) (+ n 1))
(define (b n) (- n 1))
;;; /one.scm
(load "lib.scm") (on a)
;;; /two.scm
(load "lib.scm") (on b)"#,
        expect!["the programs that load this file need different edits"],
    );
}

#[test]
fn a_call_in_a_template() {
    check_refusal(
        "(define (f) 1)
(define-syntax m (syntax-rules () ((_) $0(f))))
(m)",
        expect!["the call is in a macro's template"],
    );
}

#[test]
fn a_call_in_an_opaque_form() {
    check_refusal(
        "(import (scheme base) (lost))
(define (f) 1)
(mystery $0(f))",
        expect!["the call is inside `mystery`, whose meaning is not known"],
    );
}

#[test]
fn a_call_whose_text_is_shown() {
    check_refusal(
        ";;; /a.sps
(import (rnrs))
(define (f) #t)
(assert $0(f))",
        expect!["`assert` shows the text of this call"],
    );
}

#[test]
fn a_call_that_a_macro_quotes() {
    check_refusal(
        "(define-syntax show (syntax-rules () ((_ e) (list 'e e))))
(define (f) 1)
(show $0(f))",
        expect!["the edited text would not expand as intended"],
    );
}

#[test]
fn a_call_whose_shape_a_macro_looks_at() {
    check_refusal(
        "(define-syntax m (syntax-rules () ((_ (a b c)) b) ((_ e) e)))
(define (inc n) (+ n 1))
(m $0(inc 2))",
        expect!["the edited text would not expand as intended"],
    );
}

#[test]
fn a_call_that_a_macro_copies_to_two_callees() {
    check_refusal("(define-syntax each (syntax-rules () ((_ n a b e) (list (let ((n a)) e) (let ((n b)) e)))))
(each g (lambda () 1) (lambda () 2) $0(g))", expect!["2 procedures may be called here"]);
}

#[test]
fn unusual_notation() {
    check_refusal(
        "(define (f x) x)
$0(f . (1))",
        expect!["the notation on line 2 cannot be moved safely"],
    );
    check_refusal(
        "(define (f) '#0=(1 . #0#))
$0(f)",
        expect!["the notation on line 1 cannot be moved safely"],
    );
}

#[test]
fn a_call_that_nothing_reaches() {
    check_refusal(
        "(define (f g) (if #f $0(g) 1))
(f (lambda () 1))",
        expect!["no procedure is known to reach this call"],
    );
}

#[test]
fn an_unknown_callee() {
    check_refusal(
        ";;; /a.rkt
#lang racket
(provide f)
(define (f g) $0(g))
(f (lambda () 1))",
        expect!["code that cannot be seen may supply the procedure"],
    );
}

#[test]
fn a_callee_that_eval_may_supply() {
    check_refusal(
        "(define (f g) $0(g))
(f (lambda () 1))
(eval (read) (interaction-environment))",
        expect!["code that cannot be seen may supply the procedure"],
    );
}

#[test]
fn a_callee_that_only_an_uncalled_procedure_supplies() {
    check_refusal(
        "(define (f g) $0(g))
(f (lambda () 1))
(define (unused) (f (lambda () 2)))",
        expect!["2 procedures may be called here"],
    );
}

#[test]
fn an_operator_that_may_not_be_a_procedure() {
    check_refusal(
        "(define (f g) $0(g))
(f (if (read) (lambda () 1) #f))",
        expect!["the operator may not be a procedure"],
    );
}

#[test]
fn a_built_in_callee() {
    check_refusal("$0(car '(1))", expect!["`car` is built in, and has no body to copy"]);
    check_refusal(
        "(define (f g) $0(g car '()))
(f map)",
        expect!["`map` is built in, and has no body to copy"],
    );
}

#[test]
fn a_procedure_of_another_module() {
    check_refusal(
        r#";;; /a.rkt
#lang racket
(require "b.rkt")
$0(f)
;;; /b.rkt
#lang racket
(provide f)
(define (f) 1)"#,
        expect!["the procedure belongs to another module"],
    );
}

#[test]
fn a_procedure_made_by_a_macro() {
    check_refusal(
        "(define-syntax thunk (syntax-rules () ((_ e) (lambda () e))))
(define f (thunk 1))
$0(f)",
        expect!["the procedure is made by a macro"],
    );
}

#[test]
fn a_call_before_the_definition() {
    check_refusal(
        "$0(f)
(define (f) 1)",
        expect!["`f` is not yet defined when this call runs"],
    );
}

#[test]
fn wrong_arguments() {
    check_refusal(
        "(define (f x) x)
$0(f 1 2)",
        expect!["the procedure does not take these arguments"],
    );
}

#[test]
fn a_computed_default() {
    check_refusal(
        ";;; /a.rkt
#lang racket
(define (f a [b a]) b)
$0(f 1)",
        expect!["`b` is left out, and its default is not a simple constant"],
    );
}

#[test]
fn keywords_that_are_found_at_run_time() {
    check_refusal(
        "(use-modules (ice-9 optargs))
(define* (f #:key a) a)
$0(f #:a 1)",
        expect!["the procedure finds its keyword arguments at run time"],
    );
}

#[test]
fn an_opaque_form_in_the_body() {
    check_refusal(
        "(import (scheme base) (lost))
(define (f) (mystery it))
(let ((it 1)) $0(f))",
        expect!["the body uses `mystery`, which may mean something else here"],
    );
}

#[test]
fn a_shadowed_variable() {
    check_refusal(
        "(define rate 2)
(define (cost n) (* n rate))
(define (f rate) $0(cost 1))",
        expect!["the procedure needs `rate`, which the `rate` on line 3 hides here"],
    );
}

#[test]
fn a_shadowed_built_in() {
    check_refusal(
        "(define (wrap v) (list v))
(define (f list) $0(wrap list))",
        expect!["the procedure needs `list`, which the `list` on line 2 hides here"],
    );
}

#[test]
fn a_shadowed_keyword() {
    check_refusal(
        "(define (sign n) (cond ((< n 0) -1) (else 1)))
(define (f else) $0(sign 1))",
        expect!["the procedure needs `else`, which the `else` on line 2 hides here"],
    );
}

#[test]
fn a_shadowed_macro() {
    check_refusal(
        "(define-syntax show (syntax-rules () ((_ e) (list 'e e))))
(define (f) (show 1))
(let-syntax ((show (syntax-rules () ((_ e) 0)))) $0(f))",
        expect!["the procedure needs `show`, which the `show` on line 3 hides here"],
    );
}

#[test]
fn an_unbound_name_that_would_be_captured() {
    check_refusal(
        "(define (f) (later))
(define (g later) $0(f))",
        expect!["the procedure needs `later`, which the `later` on line 2 hides here"],
    );
}

#[test]
fn a_variable_that_is_out_of_scope() {
    check_refusal(
        "(define (adder k) (lambda (n) (+ n k)))
(define add-two (adder 2))
$0(add-two 1)",
        expect!["the procedure needs `k`, which is not in scope here"],
    );
}

#[test]
fn a_macro_that_is_defined_again() {
    check_refusal(
        "(define-syntax show (syntax-rules () ((_ e) (list 'e e))))
(define (f) (show 1))
(define-syntax show (syntax-rules () ((_ e) 0)))
$0(f)",
        expect!["the procedure needs `show`, which line 3 defines anew"],
    );
}

#[test]
fn a_built_in_that_is_defined_later() {
    check_refusal(
        "(define (f l) (reverse l))
(define (reverse l) l)
$0(f '())",
        expect!["the procedure needs `reverse`, which line 2 defines anew"],
    );
}

#[test]
fn an_older_binding() {
    check_refusal(
        "(define (visit n earlier)
  (if earlier $0(earlier)
      (lambda () n)))
(visit 0 (visit 3 #f))",
        expect!["`n` may be bound again between line 3, where the closure is made, and this call"],
    );
}

#[test]
fn a_closure_that_went_through_data() {
    check_refusal(
        "(define (f x)
  (let ((p (list (lambda () x))))
    $0((car p))))
(f 1) (f 2)",
        expect![
            "`x` may be bound again between line 2, where the closure is made, and this call: a closure passes through data or a built-in procedure on line 3"
        ],
    );
}

#[test]
fn a_closure_that_went_through_an_assigned_variable() {
    check_refusal(
        "(define kept #f)
(define (f x)
  (let ((g kept)) (if g $0(g)))
  (set! kept (lambda () x)))
(f 1) (f 2)",
        expect![
            "`x` may be bound again between line 4, where the closure is made, and this call: a closure passes through `kept`, which may change, on line 3"
        ],
    );
}

#[test]
fn a_constant_that_is_compared() {
    check_refusal(
        "(define (token) '(unique))
(eq? (token) $0(token))",
        expect!["a copy of the constant on line 1 could be told from the original"],
    );
    check_refusal(
        r#"(define (name) "n")
(eq? (name) $0(name))"#,
        expect!["a copy of the constant on line 1 could be told from the original"],
    );
}

#[test]
fn a_constant_that_is_changed() {
    check_refusal(
        "(define (state) '(0))
(set-car! (state) 1)
$0(state)",
        expect!["a copy of the constant on line 1 could be told from the original"],
    );
}

#[test]
fn a_constant_that_other_modules_see() {
    check_refusal(
        ";;; /a.rkt
#lang racket
(provide token kept)
(define (token) '(unique))
(define kept $0(token))",
        expect!["a copy of the constant on line 3 could be told from the original"],
    );
}

#[test]
fn effects_in_both_the_operator_and_an_argument() {
    check_refusal(
        "(define (same v) v)
(define (fetch) (display 1) same)
$0((fetch) (display 2))",
        expect!["the order of the effects in and around the call might change"],
    );
}

#[test]
fn a_shadowed_let() {
    check_refusal(
        "(define (square n) (* n n))
(define (f let) $0(square (+ let 1)))",
        expect!["the edit needs the built-in `let`, which line 2 hides here"],
    );
}

#[test]
fn a_let_that_is_not_imported() {
    check_refusal(
        "(import (only (scheme base) define * +))
(define (square n) (* n n))
$0(square (+ 1 2))",
        expect!["the edited text would not expand as intended"],
    );
}

#[test]
fn everywhere_with_no_calls() {
    check_refusal("(define ($0f) 1)", expect!["nothing calls it directly"]);
}

#[test]
fn everywhere_with_recursion() {
    check_refusal(
        "(define ($0f n) (if (= n 0) 0 (f (- n 1))))
(f 3)",
        expect!["it calls itself"],
    );
}

#[test]
fn everywhere_with_one_unsafe_call() {
    check_refusal(
        "(define k 1)
(define ($0f) k)
(f)
(let ((k 2)) (f))",
        expect![
            "at the call on line 4, the procedure needs `k`, which the `k` on line 4 hides here"
        ],
    );
}

#[test]
fn effects_whose_order_chez_scheme_chooses() {
    check_refusal(
        r#";;; /a.sps
(import (rnrs))
(define (say x) (display x) x)
(define (minus a b) (- a b))
$0(minus (say 1) (say 2))"#,
        expect!["the order of the effects in and around the call might change"],
    );
    check_refusal(
        r#";;; /a.sps
(import (rnrs))
(define (say x) (display x) x)
(list $0(say 1) (say 2))"#,
        expect!["the order of the effects in and around the call might change"],
    );
}

#[test]
fn a_call_that_may_be_of_the_built_in_that_is_replaced() {
    check_refusal(
        r#"(define (f l) $0(reverse l))
(define (reverse l) l)
(f '())"#,
        expect!["the procedure needs `reverse`, which line 2 defines anew"],
    );
}

#[test]
fn an_assignment_that_would_move_into_a_submodule() {
    check_refusal(
        ";;; /a.rkt
#lang racket
(define n 0)
(define (bump!) (set! n (+ n 1)))
(module+ test $0(bump!))",
        expect!["the procedure belongs to another module"],
    );
}

#[test]
fn a_name_that_an_opaque_form_may_define() {
    check_refusal(
        "(import (scheme base) (lost))
(define (f l) (car l))
(define (g) (bind car 1) $0(f '(1)))",
        expect!["the procedure needs `car`, which the form on line 3 may define"],
    );
}

#[test]
fn a_let_in_a_teaching_language_that_has_none() {
    check_refusal(
        ";;; /a.rkt
#lang htdp/bsl
(define (twice n) (+ n n))
$0(twice (+ 1 2))",
        expect!["the edit needs `let`, which this language lacks"],
    );
}

#[test]
fn a_symbol_that_would_be_read_in_another_case() {
    check_refusal(
        "(define (f) 'Up)
#!fold-case
$0(f)",
        expect!["the edited text would not expand as intended"],
    );
}
