//! The reader agrees, datum for datum, with Guile's and Racket's own `read` on their libraries.
//!
//! Each implementation lists its files and their data, one token a line, and so do we.

use std::process::Command;

use crate::limits::Limits;
use crate::syntax::{Datum, DatumKind, FileId, Literal, Notation, read_as};

const LIST_DATUM: &str = r#"
(define (line . parts) (for-each display parts) (newline))
(define (codes text) (map char->integer (string->list text)))
(define (list-datum x)
  (cond ((foreign? x) (line "other"))
        ((pair? x)
         (line "(")
         (let next ((x x))
           (cond ((pair? x) (list-datum (car x)) (next (cdr x)))
                 ((not (eq? x '())) (line ".") (list-datum x))))
         (line ")"))
        ((null? x) (line "(") (line ")"))
        ((vector? x) (line "vector") (list-datum (vector->list x)))
        ((symbol? x) (line "symbol " (codes (symbol->string x))))
        ((string? x) (line "string " (codes x)))
        ((char? x) (line "char " (char->integer x)))
        ((number? x) (line "number " x))
        ((boolean? x) (line x))
        (else (list-own x))))
(define (list-data path port)
  (line "file " path)
  (do ((x (read port) (read port))) ((eof-object? x)) (list-datum x)))
"#;

const GUILE: &str = r#"
(use-modules (ice-9 ftw) (rnrs bytevectors))
(define (foreign? x) (eq? x #nil))
(define (list-own x)
  (cond ((keyword? x) (line "keyword " (codes (symbol->string (keyword->symbol x)))))
        ((and (bytevector? x) (memq (array-type x) '(u8 vu8))) (line "bytes " (bytevector->u8-list x)))
        (else (line "other"))))
(ftw (%library-dir)
     (lambda (path status flag)
       (when (string-suffix? ".scm" path)
         (list-data path (open-input-file path #:encoding "UTF-8")))
       #t))
"#;

const RACKET: &str = r#"
(define (foreign? x) #f)
(define (list-own x)
  (cond ((keyword? x) (line "keyword " (codes (keyword->string x))))
        ((bytes? x) (line "bytes " (bytes->list x)))
        ((box? x) (line "box") (list-datum (unbox x)))
        ((hash? x) (line "hash " (hash-count x)))
        (else (line "other"))))
(for ((path (in-directory (simplify-path (build-path (collection-path "racket") 'up))))
      #:when (regexp-match? #rx"[.]rkt$" path))
  (call-with-input-file path
    (lambda (port)
      ;; The language line is no datum. The collections' languages all use the default reader.
      (regexp-try-match #px"^(?:\\s|;[^\n]*\n|#\\|.*?\\|#)*#lang +[^\\s]+" port)
      (list-data path port))))
"#;

#[test]
#[ignore = "needs guile-3.0"]
fn agrees_with_guile() {
    agrees(Command::new("guile").arg("-c").arg([LIST_DATUM, GUILE].concat()), Notation::Guile);
}

#[test]
#[ignore = "needs racket"]
fn agrees_with_racket() {
    let script = format!("(module listing racket/base {LIST_DATUM} {RACKET}) (require 'listing)");
    agrees(Command::new("racket").args(["-I", "racket/base", "-e", &script]), Notation::Racket);
}

fn agrees(command: &mut Command, notation: Notation) {
    let output = command.output().expect("the implementation is installed");
    assert!(output.status.success(), "{}", String::from_utf8_lossy(&output.stderr));
    let listing = format!("\n{}", String::from_utf8_lossy(&output.stdout));
    let files: Vec<_> = listing.split("\nfile ").skip(1).collect();
    assert!(files.len() > 300, "only {} files were found", files.len());
    let faults: Vec<_> = files.iter().filter_map(|file| disagreement(file, notation)).collect();
    assert!(faults.is_empty(), "{}", faults.join("\n"));
}

fn disagreement(listing: &str, notation: Notation) -> Option<String> {
    let mut theirs = listing.lines();
    let path = theirs.next().unwrap();
    let text = String::from_utf8_lossy(&std::fs::read(path).unwrap()).into_owned();
    let parsed = read_as(FileId(0), &text, notation, &Limits::default());
    let mut ours = Vec::new();
    parsed.data.iter().for_each(|datum| list(datum, &mut ours));
    for (offset, token) in ours {
        let wanted = theirs.next().unwrap_or("the end");
        if token != wanted && !(token == "number ?" && wanted.starts_with("number ")) {
            return Some(format!("{path} at byte {offset}: {token}, not {wanted}"));
        }
    }
    let problem = parsed.problems.first().map(|problem| problem.message.as_str());
    theirs.next().or(problem).map(|rest| format!("{path}: {rest}"))
}

fn list(datum: &Datum, lines: &mut Vec<(u32, String)>) {
    let offset = datum.span.start;
    let (opening, items): (&[&str], &[Datum]) = match &datum.kind {
        DatumKind::List(items) | DatumKind::Dotted(items) => (&["("], items),
        // A prefab structure that holds an unquote.
        DatumKind::Vector(items) if items.first().is_some_and(|mark| mark.span.start == offset) => {
            return list(&items[0], lines);
        }
        DatumKind::Vector(items) => (&["vector", "("], items),
        DatumKind::Box(inner) => {
            lines.push((offset, "box".into()));
            return list(inner, lines);
        }
        atom => return lines.push((offset, describe(atom))),
    };
    lines.extend(opening.iter().map(|&line| (offset, line.to_owned())));
    for (index, item) in items.iter().enumerate() {
        if matches!(datum.kind, DatumKind::Dotted(_)) && index == items.len() - 1 {
            lines.push((offset, ".".into()));
        }
        list(item, lines);
    }
    lines.push((offset, ")".into()));
}

fn describe(atom: &DatumKind) -> String {
    let numbers = |numbers: Vec<u32>| {
        format!("({})", numbers.iter().map(u32::to_string).collect::<Vec<_>>().join(" "))
    };
    let codes = |text: &str| numbers(text.chars().map(u32::from).collect());
    match atom {
        DatumKind::Symbol(name) => format!("symbol {}", codes(name)),
        DatumKind::Hash(entries) => format!("hash {}", entries.len()),
        DatumKind::Literal(literal) => match literal {
            Literal::Boolean(value) => if *value { "#t" } else { "#f" }.into(),
            Literal::Integer(value) => format!("number {value}"),
            Literal::Number(text) => format!("number {}", text.as_deref().unwrap_or("?")),
            Literal::Char(value) => format!("char {}", u32::from(*value)),
            Literal::String(text) => format!("string {}", codes(text)),
            Literal::Keyword(name) => format!("keyword {}", codes(name)),
            Literal::Bytevector(bytes) => {
                format!("bytes {}", numbers(bytes.iter().map(|&byte| byte.into()).collect()))
            }
            _ => "other".into(),
        },
        other => format!("{other:?}"),
    }
}
