mod editing;
mod implementations;

use super::{Datum, DatumKind, FileId, Literal, Parsed, read};
use crate::limits::Limits;

fn parsed(text: &str) -> Parsed {
    read(FileId(0), text, &Limits::default())
}

fn show(datum: &Datum) -> String {
    match &datum.kind {
        DatumKind::Symbol(name) if name.contains(' ') || name.is_empty() => format!("|{name}|"),
        DatumKind::Symbol(name) => name.to_string(),
        DatumKind::Literal(Literal::Integer(value)) => value.to_string(),
        DatumKind::Literal(Literal::Number(text)) => {
            format!("<{}>", text.as_deref().unwrap_or("?"))
        }
        DatumKind::Literal(Literal::Char(value)) => format!("{value:?}"),
        DatumKind::Literal(Literal::String(value)) => format!("{value:?}"),
        DatumKind::Literal(Literal::Keyword(name)) => format!("#:{name}"),
        DatumKind::Literal(other) => format!("{other:?}"),
        DatumKind::List(items) => format!("({})", show_all(items)),
        DatumKind::Dotted(items) => {
            let (tail, items) = items.split_last().unwrap();
            format!("({} . {})", show_all(items), show(tail))
        }
        DatumKind::Vector(items) => format!("#({})", show_all(items)),
        DatumKind::Hash(entries) => format!("#hash({})", show_all(entries)),
        DatumKind::Box(inner) => format!("#&{}", show(inner)),
        DatumKind::Labelled(label, inner) => format!("#{label}={}", show(inner)),
        DatumKind::LabelReference(label) => format!("#{label}#"),
        DatumKind::Error => "ERROR".into(),
    }
}

fn show_all(data: &[Datum]) -> String {
    data.iter().map(show).collect::<Vec<_>>().join(" ")
}

#[track_caller]
fn check(text: &str, data: &str) {
    check_faults(text, data, &[]);
}

/// Each fault is given as its offset, a space and its message.
#[track_caller]
fn check_faults(text: &str, data: &str, faults: &[&str]) {
    let parsed = parsed(text);
    let found =
        parsed.problems.iter().map(|fault| format!("{} {}", fault.span.start, fault.message));
    assert_eq!(found.collect::<Vec<_>>(), faults);
    assert_eq!(show_all(&parsed.data), data);
}

#[test]
fn lists_and_prefixes() {
    check("(a [b] . c) (a . (b . (c))) (a . 'b)", "(a (b) . c) (a b c) (a quote b)");
    check(
        "`(,a ,@b) #'c #,@d",
        "(quasiquote ((unquote a) (unquote-splicing b))) (syntax c) (unsyntax-splicing d)",
    );
    check(
        "#(1) #u8(1 2) #vu8() #f32(1.0) #&a",
        "#(1) Bytevector([1, 2]) Bytevector([]) Foreign #&a",
    );
    check("#0=(1 . #0#) #t(a)", "#0=(1 . #0#) Boolean(true) (a)");
    check("#lang racket\n{a . < . b} #hasheq((a . 1)) #s(p 1)", "(< a b) #hash((a . 1)) Foreign");
}

#[test]
fn touching_tokens_stay_apart() {
    check(r##"a"b"c""d #\(#\)e"f"#;g h"##, r#"a "b" c "" d '(' ')' e "f" h"#);
}

#[test]
fn characters() {
    check(
        r"#\x41 #\x #\alarm #\escape #\SPACE #\λ #\101 #\  #\;",
        r"'A' 'x' '\u{7}' '\u{1b}' ' ' 'λ' 'A' ' ' ';'",
    );
    let advice = r"13 `#\x41` is not the name of a character; Racket writes it `#\u41`";
    check_faults("#lang racket\n#\\x41", "ERROR", &[advice]);
}

#[test]
fn strings_follow_the_dialect() {
    check("\"\\x41;\\|a\\  \n  b\"", r#""A|ab""#);
    check(
        "#lang racket\n\"\\x41;\\101\\ud83d\\ude00\" #\"a\" #px\"\\\\d\"",
        r#""A;A😀" Bytevector([97]) Other"#,
    );
    check("(use-modules)\n\"\\x41b;\"", r#"(use-modules) "Ab;""#);
    check("#lang racket\r\n#<<END\r\n(a\r\n\"\r\nEND\r\nb", r#""(a\n\"" b"#);
    check_faults(
        r#""\d" a"#,
        "ERROR a",
        &[r"0 `\d` is not an escape; a backslash itself is written `\\`"],
    );
}

#[test]
fn symbols_follow_the_dialect() {
    check(
        r"|a b| |\x41;| a\x42;c 1+ - ... +.a #{x y}# λ x'",
        "|a b| A aBc 1+ - ... +.a |x y| λ x'",
    );
    check("#lang racket\na|b c|d \\(e |1| #%app #:k x'y", "|ab cd| (e 1 #%app #:k x (quote y)");
    check("(#{g0 a1} b)", "(|#{g0 a1}| b)");
    check("A #!fold-case B |C| #!no-fold-case D", "A b C D");
    check("#lang r5rs\nA #cs B", "a B");
    check("(#!optional #!rest #!eof #!default #nil)", "(#!optional #!rest Eof Foreign Foreign)");
}

#[test]
fn numbers_are_written_as_they_print() {
    check("+5 #xff #e1e2 #e1.5 6/4 4/2 #i1/2", "5 255 <?> <3/2> <3/2> 2 <0.5>");
    check(
        ".5 1. -0.0 1e3 1e21 +inf.0 1+2i +i 1@2",
        "<0.5> <1.0> <-0.0> <1000.0> <?> <+inf.0> <?> <?> <?>",
    );
    check(
        "+00123456789012345678901234567890123456789012",
        "<123456789012345678901234567890123456789012>",
    );
    check("#lang htdp/bsl\n0.5 #i0.5", "<1/2> <0.5>");
    check("1e 1/ +inf 1.2.3 - 1.0t0", "1e 1/ +inf 1.2.3 - Other");
}

#[test]
fn comments_are_listed() {
    let text = "; a\r#| b #| c |# |# #;#;(d ; e\n) f '#;g h\u{c}\u{feff}";
    check(text, "(quote h)");
    let comments: Vec<_> = parsed(text).comments.iter().map(|span| &text[span.range()]).collect();
    assert_eq!(comments, ["; a", "#| b #| c |# |#", "#;#;(d ; e\n) f", "#;g"]);
}

#[test]
fn headers_name_the_language() {
    for (header, language) in [
        ("\u{feff}", None),
        ("#!/bin/sh\nexec guile -s \"$0\"\n!#\n", None),
        ("#! /usr/bin/env scheme-script\n#!r6rs\n", Some("r6rs")),
        ("#!/usr/bin/env racket\n#lang racket/base\n", Some("racket/base")),
        (";; note\n#| more |#\n#lang at-exp racket ; why\n", Some("at-exp")),
        ("#lang planet neil/sicp\n", Some("sicp")),
        ("#readerscribble/reader\n", Some("at-exp")),
        ("#lang not-installed\n", Some("not-installed")),
        ("#reader(lib \"htdp-beginner-reader.ss\" \"lang\")((modname a))\n", Some("htdp/bsl")),
    ] {
        let text = format!("{header}(a)");
        check(&text, "(a)");
        assert_eq!(parsed(&text).language.map(|(name, _)| name.as_str()), language);
    }
}

#[test]
fn other_notations_raise_no_alarm() {
    check("#lang scribble/manual\nA smile :) and \"", "");
    check(
        "#lang at-exp racket\n(f @~a[x 1]{it's @y :) @(h z)} @g) @;{ ( }",
        "(f (@ ~a x y h z) g)",
    );
    check("#lang curious\n(a #?b)", "(a ERROR)");
}

#[test]
fn an_unclosed_form_ends_before_the_next() {
    let unclosed = "this `(` is never closed: expected `)`";
    check_faults("(f '(g x\n\n(h)", "(f (quote (g x))) (h)", &[&format!("4 {unclosed}")]);
    check_faults("(m\n(a))\n(b", "(m (a)) (b)", &[&format!("8 {unclosed}")]);
    check_faults("#;(a\n(b)", "(b)", &[&format!("2 {unclosed}")]);
    let hint = format!("0 {unclosed}; the indentation suggests that it is missing before line 3");
    check_faults("(f\n  (g x\n  (h))\n(i)", "(f (g x (h))) (i)", &[&hint]);
}

#[test]
fn stray_punctuation_is_named() {
    check_faults("(a))\n(b)", "(a) (b)", &["3 this `)` closes nothing"]);
    check_faults("\n[a) b", "(a) b", &["3 expected `]` to close the `[` on line 2, not `)`"]);
    check_faults("(a ') b", "(a) b", &["3 expected a datum after `'`"]);
    check_faults(
        "(a . b c)",
        "(a ERROR b c)",
        &["3 a `.` belongs just before the last item of a list"],
    );
}

#[test]
fn a_missing_quote_costs_one_form() {
    let fault = "3 this string has no closing `\"`";
    check_faults("(f \"a)\n(g \"b\")\n(h)", r#"(f ERROR) (g "b") (h)"#, &[fault]);
    check_faults("#| a\n b\n(c)", "(c)", &["0 no `|#` ends this comment"]);
}

#[test]
fn limits_are_named() {
    let fault = "0 this form nests deeper than the limit of 1000 levels, so it is not analysed";
    let deep =
        ["(".repeat(200_000), "(a ".repeat(2000) + &")".repeat(2000), "'".repeat(100_000) + "a"];
    for text in deep {
        check_faults(&format!("{text}\n(b)"), "ERROR (b)", &[fault]);
    }
    assert!(parsed(&("(".repeat(1000) + &")".repeat(1000))).problems.is_empty());
    for limits in [
        Limits { file_bytes: 6, ..Limits::default() },
        Limits { file_tokens: 4, ..Limits::default() },
        Limits { file_forms: 1, ..Limits::default() },
    ] {
        let large = read(FileId(0), "(a b) c", &limits);
        assert_eq!((large.data.len(), large.problems[0].code), (0, "size-limit"));
    }
}
