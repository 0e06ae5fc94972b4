use expect_test::{Expect, expect};

use crate::ide::fixture::Fixture;

/// Describes the values of each line's expression. `(any a b)` is one of the two.
fn check(width: usize, lines: &str, expected: Expect) {
    let prelude = "(define-syntax any (syntax-rules () ((_ a b) (if (read) a b))))\n";
    let fixture = Fixture::new(&format!("{prelude}{lines}"));
    let survey = fixture.survey();
    let forms = survey.analysis().data(fixture.file).iter();
    let forms = forms.filter(|form| !fixture.slice(form.span).starts_with("(define"));
    let shown = forms.map(|form| survey.flow_at(form.span).unwrap().describe(width) + "\n");
    expected.assert_eq(&shown.collect::<String>());
}

#[test]
fn constants_are_written() {
    check(
        60,
        r#"(any 10 2) (any 'a "a\n\"b\"") (any #f #t) (any #\space #\λ) '|two words| '|1|
           (any 1 (string-length (read-line))) (any '() (if #f #f)) (any 1.5 (eof-object))"#,
        expect![[r#"
            2 | 10
            "a\n\"b\"" | 'a
            #t | #f
            #\space | #\λ
            '|two words|
            '|1|
            number
            '() | void
            1.5 | eof
        "#]],
    );
}

#[test]
fn lists_show_their_shape() {
    check(
        60,
        r#"(define (count n) (if (= n 0) '() (cons n (count (- n 1)))))
           (list 1 "a") (cons 1 2) (count 9) (cons 'sum (count 9)) (any '() (list (any 1 #f)))
           (assq (read) '((a . 1) (b . 2) (c . 3) (d . 4)))
           (any (list 'leaf 1) (list 'node "a" "b"))
           '(1 2 3 4 5 6 7 8) '#0=(1 . #0#)"#,
        expect![[r#"
            (list 1 "a")
            (pair 1 2)
            (listof number)
            (pair 'sum (listof number))
            '() | (list (#f | 1))
            #f | (pair symbol number)
            (list 'leaf 1) | (list 'node "a" "b")
            (listof number)
            (listof 1)
        "#]],
    );
}

#[test]
fn other_data() {
    check(
        60,
        "(define-record-type <point> (point x y) point? (x point-x) (y point-y))
         (point (any 1 2) 'top) (vector 1 car) (make-vector 100 #\\a) (delay 1) (values 1 'b)
         (any (lambda (n . more) n) point-x) (guard (e (#t e)) (error \"no\"))",
        expect![[r#"
            (point x: 1 | 2, y: 'top)
            (vector 1 #<procedure car>)
            (vectorof #\a)
            promise
            (values 1 'b)
            #<procedure point-x> | (λ (n . more) …)
            error-object
        "#]],
    );
}

#[test]
fn data_that_holds_itself_is_folded() {
    check(
        60,
        "(define-record-type node (node left item) node? (left left) (item item))
         (define (chain n) (if (= n 0) #f (node (chain (- n 1)) n)))
         (define (tree n) (if (= n 0) 'leaf (list (tree (- n 1)) (tree (- n 1)))))
         (chain 9) (tree 9)",
        expect![[r#"
            (node left: #f | node, item: 9)
            (list (symbol | list) (symbol | list))
        "#]],
    );
}

#[test]
fn less_is_said_in_less_room() {
    let lines =
        r#"(list (cons 'first "one") (cons 'second "two")) (any "some long text" "other text")"#;
    check(
        60,
        lines,
        expect![[r#"
        (list (pair 'first "one") (pair 'second "two"))
        "other text" | "some long text"
    "#]],
    );
    check(
        24,
        lines,
        expect![[r#"
        (list pair pair)
        string
    "#]],
    );
    check(
        4,
        lines,
        expect![[r#"
        list
        string
    "#]],
    );
}
