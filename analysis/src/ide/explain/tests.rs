use expect_test::{Expect, expect};

use crate::ide::Cancellation;
use crate::ide::fixture::Fixture;

fn check(text: &str, expected: Expect) {
    let fixture = Fixture::new(text);
    let mut shown = String::new();
    for explanation in
        fixture.survey().explain(fixture.offset, &Cancellation::default()).unwrap().unwrap()
    {
        shown += &format!("{}\n", explanation.description);
        for step in explanation.steps {
            shown +=
                &format!("  {}: {}\n", super::excerpt(&fixture.slice(step.span), 30), step.text);
        }
    }
    expected.assert_eq(&shown);
}

#[test]
fn a_return_matches_its_call() {
    // Both calls share one activation of `same`, and the first would make the shorter path.
    let body = "(newline) ".repeat(40);
    check(
        &format!(
            "(define (same v) {body} v) (define a (same 1)) (define one 1) (define b (same one)) $0b"
        ),
        expect![[r#"
            1
              1: `1` is written here
              one: bound to `one`
              one: passed to `same`
              v: bound to the parameter `v`
              v: returned from `same`
              (same one): comes back from `same`
              b: bound to `b`
              b: reaches `b`
        "#]],
    );
}

#[test]
fn through_data_and_assignments() {
    check(
        "(define p (cons 1 2)) (define x #f) (set-cdr! p 'new) (set! x (cdr p)) $0x",
        expect![[r#"
            #f
              #f: `#f` is written here
              x: bound to `x`
              x: reaches `x`
            2
              2: `2` is written here
              (cons 1 2): stored in a pair
              (cdr p): comes out of `cdr`
              (set! x (cdr p)): assigned to `x`
              x: reaches `x`
            'new
              'new: `'new` is written here
              (set-cdr! p 'new): stored in a pair
              (cdr p): comes out of `cdr`
              (set! x (cdr p)): assigned to `x`
              x: reaches `x`
        "#]],
    );
    check(
        "(define-record-type box (make v) box? (v get)) (define b (make car)) $0(get b)",
        expect![[r#"
            #<procedure car>
              car: `#<procedure car>` is built in
              (make car): stored in a `box`
              (get b): comes out of `get`
        "#]],
    );
    check(
        "(define l (reverse (append '(a) (list \"b\")))) $0(car l)",
        expect![[r#"
        "b"
          "b": `"b"` is written here
          (list "b"): stored in a pair
          (reverse (append '(a) (list …))): stored in a pair
          (car l): comes out of `car`
        'a
          '(a): `'a` is written here
          (append '(a) (list "b")): stored in a pair
          (reverse (append '(a) (list …))): stored in a pair
          (car l): comes out of `car`
    "#]],
    );
}

#[test]
fn through_built_in_procedures() {
    check(
        "(define l (map (lambda (n) n) (list 7))) $0(car l)",
        expect![[r#"
        7
          7: `7` is written here
          (list 7): stored in a pair
          (map (lambda (n) n) (list 7)): passed by `map` to `(lambda (n) n)`
          n: bound to the parameter `n`
          n: returned from `(lambda (n) n)`
          (map (lambda (n) n) (list 7)): stored in a pair
          (car l): comes out of `car`
    "#]],
    );
    check(
        "(apply (lambda (a b) $0b) 1 (list 2))",
        expect![[r#"
        2
          2: `2` is written here
          (list 2): stored in a pair
          (apply (lambda (a b) b) 1 …): passed to `(lambda (a b) b)`
          b: bound to the parameter `b`
          b: reaches `b`
    "#]],
    );
    check(
        "(let-values (((a b) (values 1 2))) $0b)",
        expect![[r#"
        2
          2: `2` is written here
          (values 1 2): given as one of several values
          b: bound to `b`
          b: reaches `b`
    "#]],
    );
    check(
        "(define p (make-parameter 1)) (parameterize ((p 2)) $0(p))",
        expect![[r#"
            1
              1: `1` is written here, then passed to `make-parameter`
              (p): comes out of `p`
            2
              2: `2` is written here
              (p): comes out of `p`
        "#]],
    );
}

#[test]
fn through_captures_raises_and_continuations() {
    check(
        "(define (always v) (lambda () v)) (always 1) (define f (always 2)) $0(f)",
        expect![[r#"
            2
              2: `2` is written here, then passed to `always`
              v: bound to the parameter `v`
              v: returned from `(lambda () v)`
              (f): comes back from `(lambda () v)`
        "#]],
    );
    check(
        "(define (fail) (raise 'oops)) (guard (e (#t $0e)) (fail))",
        expect![[r#"
        'oops
          'oops: `'oops` is written here
          (raise 'oops): raised
          e: bound to `e`
          e: reaches `e`
    "#]],
    );
    check(
        "$0(call/cc (lambda (k) (k 1)))",
        expect![[r#"
        1
          1: `1` is written here
          (k 1): passed to a continuation
          (call/cc (lambda (k) (k 1))): comes out of `call/cc`
    "#]],
    );
}

#[test]
fn a_computed_value_starts_at_its_primitive() {
    check(
        "(let loop ((i 0)) (if (< i 9) (loop (+ i 1)) $0i))",
        expect![[r#"
            number
              (+ i 1): `number` is made here, then passed to `loop`
              i: bound to the parameter `i`
              i: reaches `i`
        "#]],
    );
}

#[test]
fn unknown_starts_where_knowledge_was_lost() {
    check(
        "(define x (car (mystery))) $0x",
        expect![[r#"
        unknown
          (mystery): knowledge is lost: `mystery` is not defined (line 1)
          (car (mystery)): comes out of `car`
          x: bound to `x`
          x: reaches `x`
    "#]],
    );
    check(
        "(define (f x) (let ((y x)) $0y))",
        expect![[r#"
            unknown
              x: knowledge is lost: nothing calls `f`
              y: bound to `y`
              y: reaches `y`
        "#]],
    );
    check(
        "(define v (vector 1)) (mystery v) $0(vector-ref v 0)",
        expect![[r#"
        1
          1: `1` is written here
          (vector 1): stored in a vector
          (vector-ref v 0): comes out of `vector-ref`
        unknown
          v: knowledge is lost: `mystery` is not defined (line 1)
          (vector-ref v 0): comes out of `vector-ref`
    "#]],
    );
    check(
        "(define (f x) (if (pair? x) $0x 0))",
        expect![[r#"
        pair
          x: unknown code supplies a value, which a test later shows to be `pair`
          x: reaches `x`
    "#]],
    );
}
