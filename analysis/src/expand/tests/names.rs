use crate::expand::standalone;
use crate::ir::{ExprKind, Opacity, Provenance};

/// Each `$1` or `$2` marks an identifier. Those with the same mark must be all the occurrences of
/// one binding, and the first of them its binder.
#[track_caller]
fn check_bindings(marked: &str) {
    let (mut text, mut marks) = (String::new(), Vec::new());
    for (index, piece) in marked.split('$').enumerate() {
        let (mark, rest) = piece.split_at(usize::from(index > 0));
        marks.extend((index > 0).then_some((mark, text.len() as u32)));
        text.push_str(rest);
    }
    let (_, names, _) = standalone(&text);
    for &(mark, _) in &marks {
        let wanted: Vec<u32> = marks.iter().filter(|it| it.0 == mark).map(|it| it.1).collect();
        let binder = names.occurrences.iter().find(|it| it.span.start == wanted[0] && it.is_binder);
        let binding = binder.unwrap_or_else(|| panic!("${mark} binds nothing")).binding;
        let found = names.occurrences.iter().filter(|it| it.binding == binding);
        assert_eq!(found.map(|it| it.span.start).collect::<Vec<_>>(), wanted, "${mark}");
    }
}

#[track_caller]
fn check_scope(text: &str, name: &str, wanted: &str) {
    let (_, names, _) = standalone(text);
    let binding = names.bindings.iter().find(|binding| binding.name == name).unwrap();
    assert_eq!(binding.scope.map_or("hidden", |scope| &text[scope.range()]), wanted);
}

/// Checks the variables of the outermost opaque form, with `!` after those that it may assign.
#[track_caller]
fn check_mentions(text: &str, wanted: &str) {
    let program = standalone(text).0.program;
    let mut opaques = program.exprs.iter().filter_map(|expr| match &expr.kind {
        ExprKind::Opaque(opaque) => Some(opaque),
        _ => None,
    });
    let opaque = opaques.next_back().unwrap();
    let shown = opaque.reads.iter().map(|variable| {
        let mark = if opaque.assigns.contains(variable) { "!" } else { "" };
        format!("{}{mark}", program.variables[*variable].name)
    });
    assert_eq!(shown.collect::<Vec<_>>().join(" "), wanted);
}

#[test]
fn identifiers_find_their_binders() {
    check_bindings("(define ($1f $2x) (let* (($3x $2x) ($4x $3x)) (set! $4x ($1f 'x))))");
    check_bindings(
        "(define-syntax $1m (syntax-rules () ((_ $2a) (let (($3t $2a)) $3t)))) (λ ($4t) ($1m $4t))",
    );
    check_bindings(
        "(define ($1helper) 1) (define-syntax unused (syntax-rules () ((_) ($1helper))))",
    );
    check_bindings(
        "#lang racket\n(define-syntax (m $1stx) (syntax-parse $1stx [(_ $2x:id) (let ([$3n 1]) #`($2x #,$3n))]))",
    );
    check_bindings("(define-something ($1f $2x) ($1f $2x)) (list $1f)");
    check_bindings("#lang racket\n(define $1x 1) (provide $1x (rename-out [$1x $1y]))");
}

#[test]
fn scopes_are_stretches_of_text() {
    check_scope("(let ((x 1)) (f) )", "x", " (f) )");
    check_scope("(let* ((x 1) (y 2)) y)", "x", " (y 2)) y)");
    check_scope("(letrec ((x 1)) x)", "x", "((x 1)) x)");
    check_scope("(define (f x) (define y 1) y)", "y", " (define y 1) y)");
    let my_let = "(define-syntax m (syntax-rules () ((_ v e ...) (let ((v 1) (t 2)) e ...))))";
    check_scope(&format!("{my_let} (m x (a) (b))"), "x", "(a) (b)");
    check_scope(&format!("{my_let} (m x (a) (b))"), "t", "hidden");
}

#[test]
fn every_form_that_the_user_wrote_has_an_expression() {
    let text = "(define-syntax m (syntax-rules () ((_ e) e))) (m 1) (list (cond (1 2)) (let l () 3) (if 4 5))";
    let program = standalone(text).0.program;
    let forms: Vec<_> = program.expansions.iter().map(|(span, _)| &text[span.range()]).collect();
    assert_eq!(forms, ["(m 1)", "(cond (1 2))", "(let l () 3)"]);
}

#[test]
fn opaque_forms_reach_what_they_and_their_macros_mention() {
    check_mentions("(define (f) 1) (define a 1) (define b 1) (unknown (f 'a))", "f a!");
    check_mentions(
        "#lang racket
         (define a 1) (define (f) 1) (define-syntax-rule (inner) (f a))
         (define-syntax (m stx) (if (g) #'(inner) #'1))
         (let ([a 2]) (m))",
        "f a!",
    );
    check_mentions("(define-macro (bump) '(set! n 1)) (let ((n 0)) (bump))", "n!");
}

#[test]
fn the_parts_of_an_opaque_form_are_guesses_and_the_rest_is_as_written() {
    let text = "(import (scheme base) (no such)) (unknown (car 1)) (cdr 2)";
    let program = standalone(text).0.program;
    let calls = program.exprs.iter().filter(|expr| matches!(expr.kind, ExprKind::Call(_)));
    let provenances: Vec<_> = calls.map(|call| call.source.provenance).collect();
    assert_eq!(provenances, [Provenance::Guessed, Provenance::Written]);
    assert!(program.exprs.iter().any(
        |expr| matches!(&expr.kind, ExprKind::Opaque(it) if it.opacity == Opacity::Unresolved)
    ));
}
