use expect_test::{Expect, expect};

use crate::ide::fixture::Fixture;
use crate::ide::{Cancellation, Edit};

/// Shows the files that change, then the doubts; or else the refusal.
fn check(text: &str, new_name: &str, expected: Expect) {
    let fixture = Fixture::new(text);
    let (snapshot, cancellation) = (fixture.snapshot(), Cancellation::default());
    let outcome = snapshot.rename(&fixture.analysis(), fixture.offset, new_name, &cancellation);
    let shown = outcome.unwrap().map(|renaming| {
        let files = renaming.edits.chunk_by(|left, right| left.span.file == right.span.file);
        let texts = files.map(|edits| {
            let text = snapshot.text(edits[0].span.file).unwrap();
            Edit::apply(text.as_str(), edits).trim().to_owned()
        });
        let doubts = renaming.doubtful.iter().map(|(_, doubt)| format!("doubt: {doubt}"));
        texts.chain(doubts).collect::<Vec<_>>().join("\n")
    });
    expected.assert_eq(&shown.unwrap_or_else(|refusal| refusal));
}

const TWICE: &str = "(define-syntax twice (syntax-rules () ((_ e) (let ((t e)) (list t t)))))\n";

#[test]
fn renames_one_binding_and_no_other() {
    check(
        "(define (f $0x) (set! x 'x) (let ((x x)) x))",
        "item",
        expect!["(define (f item) (set! item 'x) (let ((x item)) x))"],
    );
}

#[test]
fn refuses_to_capture() {
    check(
        "(define (f $0x)\n (length x))",
        "length",
        expect![
            "Cannot rename `x` to `length`: it would capture the `length` on line 2 of main.scm."
        ],
    );
    check(
        "(define (f $0x)\n (not-defined-yet x))",
        "not-defined-yet",
        expect![
            "Cannot rename `x` to `not-defined-yet`: it would capture the `not-defined-yet` on line 2 of main.scm."
        ],
    );
}

#[test]
fn refuses_to_be_captured() {
    check(
        "(define $0x 1)\n(define (f y)\n (+ x y))",
        "y",
        expect![
            "Cannot rename `x` to `y`: on line 3 of main.scm it would be captured by the `y` that is bound on line 2 of main.scm."
        ],
    );
}

#[test]
fn refuses_a_second_binding_of_a_name() {
    check(
        "(define $0x 1)\n(define y 2)",
        "y",
        expect!["Cannot rename `x` to `y`: `y` is already bound on line 2 of main.scm."],
    );
    check(
        "(define (f $0x y) 1)",
        "y",
        expect![
            "Cannot rename `x` to `y`: on line 1 of main.scm, `y` is bound twice in the same form."
        ],
    );
}

#[test]
fn hygiene_allows_the_names_of_a_macro() {
    check(
        &format!("{TWICE}(let (($0x 1)) (twice x))"),
        "t",
        expect![[r#"
        (define-syntax twice (syntax-rules () ((_ e) (let ((t e)) (list t t)))))
        (let ((t 1)) (twice t))"#]],
    );
    check(
        &format!("{TWICE}(let (($0x 1)) (twice x))"),
        "list",
        expect![[r#"
        (define-syntax twice (syntax-rules () ((_ e) (let ((t e)) (list t t)))))
        (let ((list 1)) (twice list))"#]],
    );
}

#[test]
fn a_template_follows_the_rename() {
    check(
        "(define $0x 1) (define-syntax m (syntax-rules () ((_) x))) (let ((x 2)) (m))",
        "y",
        expect!["(define y 1) (define-syntax m (syntax-rules () ((_) y))) (let ((x 2)) (m))"],
    );
}

#[test]
fn refuses_what_is_no_identifier() {
    let fixture = Fixture::new("(define $0x 1)");
    for name in ["", "a b", "12", "(a)", "a;b", "\"a\"", "'a", "#t", ".", "|a"] {
        let cancellation = Cancellation::default();
        let outcome =
            fixture.snapshot().rename(&fixture.analysis(), fixture.offset, name, &cancellation);
        assert_eq!(outcome, Ok(Err(format!("`{name}` is not an identifier."))));
    }
}

#[test]
fn refuses_names_that_are_not_the_programs_to_change() {
    check("($0car '(1))", "head", expect!["Cannot rename `car`: it is built in."]);
    check("($0λ (x) x)", "fn", expect!["Cannot rename `λ`: it is built in."]);
    check("'$0a", "b", expect!["Cannot rename `a`: no binding of it is known here."]);
    check(
        "#lang racket\n(struct job (name))\n($0job-name (job 1))",
        "title",
        expect!["Cannot rename `job-name`: the name is made from `job` on line 2 of main.scm."],
    );
    check(
        "#lang racket\n(struct $0job (name))\n(job-name (job 1))",
        "task",
        expect![
            "Cannot rename `job` to `task`: `job-name` on line 3 of main.scm would lose its binding."
        ],
    );
    check(
        "(use-modules (ice-9 optargs))\n(define* (f #:key $0size) size)",
        "n",
        expect!["Cannot rename `size`: its callers pass it as the keyword `#:size`."],
    );
}

#[test]
fn crosses_files_and_keeps_aliases() {
    check(
        ";;; /a.rkt\n#lang racket\n(provide f (rename-out [f h]))\n(define (f) 1)\n\
         ;;; /b.rkt\n#lang racket\n(require (prefix-in a: \"a.rkt\"))\n($0a:f) (a:h)\n\
         ;;; /c.rkt\n#lang racket\n(require (only-in \"a.rkt\" [f g]))\n(g)",
        "one",
        expect![[r##"
            #lang racket
            (provide one (rename-out [one h]))
            (define (one) 1)
            #lang racket
            (require (prefix-in a: "a.rkt"))
            (a:one) (a:h)
            #lang racket
            (require (only-in "a.rkt" [one g]))
            (g)"##]],
    );
}

#[test]
fn an_alias_is_renamed_alone() {
    check(
        "(import (rename (scheme base) (car head)))\n($0head '(1))",
        "first",
        expect![[r#"
        (import (rename (scheme base) (car first)))
        (first '(1))"#]],
    );
}

#[test]
fn refuses_a_capture_in_an_importer() {
    check(
        ";;; /a.rkt\n#lang racket\n(provide f)\n(define ($0f) 1)\n\
         ;;; /b.rkt\n#lang racket\n(require \"a.rkt\")\n(define (use g) (f))",
        "g",
        expect![
            "Cannot rename `f` to `g`: on line 3 of b.rkt it would be captured by the `g` that is bound on line 3 of b.rkt."
        ],
    );
}

#[test]
fn a_name_in_an_opaque_form_is_doubtful() {
    check(
        "#lang racket\n(define ($0size) 1)\n(size)\n(send thing size)",
        "area",
        expect![[r#"
        #lang racket
        (define (area) 1)
        (area)
        (send thing size)
        doubt: `size` on line 4 of main.scm is in a use of `send`, which is not expanded"#]],
    );
    check(
        "(define $0x 1)\n(cond-expand (no-such-feature x) (else x))",
        "y",
        expect![[r#"
        (define y 1)
        (cond-expand (no-such-feature x) (else y))
        doubt: `x` on line 2 of main.scm is in a clause of `cond-expand` that is not taken"#]],
    );
}
