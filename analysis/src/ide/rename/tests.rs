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
    check("(define (f $0x) (set! x 'x) (let ((x x)) x))", "item", expect![]);
}

#[test]
fn refuses_to_capture() {
    check("(define (f $0x)\n (length x))", "length", expect![]);
    check("(define (f $0x)\n (not-defined-yet x))", "not-defined-yet", expect![]);
}

#[test]
fn refuses_to_be_captured() {
    check("(define $0x 1)\n(define (f y)\n (+ x y))", "y", expect![]);
}

#[test]
fn refuses_a_second_binding_of_a_name() {
    check("(define $0x 1)\n(define y 2)", "y", expect![]);
    check("(define (f $0x y) 1)", "y", expect![]);
}

#[test]
fn hygiene_allows_the_names_of_a_macro() {
    check(&format!("{TWICE}(let (($0x 1)) (twice x))"), "t", expect![]);
    check(&format!("{TWICE}(let (($0x 1)) (twice x))"), "list", expect![]);
}

#[test]
fn a_template_follows_the_rename() {
    check(
        "(define $0x 1) (define-syntax m (syntax-rules () ((_) x))) (let ((x 2)) (m))",
        "y",
        expect![],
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
    check("($0car '(1))", "head", expect![]);
    check("'$0a", "b", expect![]);
    check("#lang racket\n(struct job (name))\n($0job-name (job 1))", "title", expect![]);
    check("#lang racket\n(struct $0job (name))\n(job-name (job 1))", "task", expect![]);
    check("(use-modules (ice-9 optargs))\n(define* (f #:key $0size) size)", "n", expect![]);
}

#[test]
fn crosses_files_and_keeps_aliases() {
    check(
        ";;; /a.rkt\n#lang racket\n(provide f (rename-out [f h]))\n(define (f) 1)\n\
         ;;; /b.rkt\n#lang racket\n(require (prefix-in a: \"a.rkt\"))\n($0a:f) (a:h)\n\
         ;;; /c.rkt\n#lang racket\n(require (only-in \"a.rkt\" [f g]))\n(g)",
        "one",
        expect![],
    );
}

#[test]
fn an_alias_is_renamed_alone() {
    check("(import (rename (scheme base) (car head)))\n($0head '(1))", "first", expect![]);
}

#[test]
fn refuses_a_capture_in_an_importer() {
    check(
        ";;; /a.rkt\n#lang racket\n(provide f)\n(define ($0f) 1)\n\
         ;;; /b.rkt\n#lang racket\n(require \"a.rkt\")\n(define (use g) (f))",
        "g",
        expect![],
    );
}

#[test]
fn a_name_in_an_opaque_form_is_doubtful() {
    check("#lang racket\n(define ($0size) 1)\n(size)\n(send thing size)", "area", expect![]);
    check("(define $0x 1)\n(cond-expand (no-such-feature x) (else x))", "y", expect![]);
}
