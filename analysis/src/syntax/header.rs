//! What the top of a file says about how to read the rest.

use std::ops::Range;

use super::tokens::{block_comment_end, line_end};

/// Whose rules decide the few tokens that dialects read differently, such as `"\x41;"` and `a|b c|`.
/// Every notation accepts the others' tokens where they do not conflict.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, Hash)]
pub(crate) enum Notation {
    /// The reports, Chez Scheme, MIT Scheme and CHICKEN.
    #[default]
    Scheme,
    Guile,
    Racket,
}

impl Notation {
    /// The notation that a file's name suggests. The text's own header overrides it.
    pub fn of_path(path: &str) -> Notation {
        match path.rsplit_once('.') {
            Some((_, "rkt" | "rktl" | "rktd" | "scrbl")) => Notation::Racket,
            _ => Notation::Scheme,
        }
    }
}

#[derive(Clone, Debug, Default, PartialEq, Eq)]
pub(super) struct Header {
    /// The language's name, and the text that names it.
    pub language: Option<(String, Range<usize>)>,
    /// The libraries that DrRacket's header asks for, such as `2htdp/image`.
    pub teachpacks: Vec<String>,
    pub notation: Notation,
    pub body: Body,
    pub folds_case: bool,
    /// The teaching languages read `0.5` as an exact number.
    pub has_exact_decimals: bool,
}

#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub(super) enum Body {
    #[default]
    Data,
    /// Data among which `@name{text}` may stand.
    AtExpressions,
    /// Probably data, but the language may have tokens of its own, so nothing counts as a fault.
    Unfamiliar,
    /// Not S-expressions.
    Prose,
}

const FAMILIAR: &[&str] = &[
    "eopl",
    "htdp",
    "info",
    "lazy",
    "mzscheme",
    "plai",
    "plai-typed",
    "plait",
    "r5rs",
    "r6rs",
    "r7rs",
    "racket",
    "s-exp",
    "scheme",
    "setup",
    "sicp",
    "slideshow",
    "typed",
    "web-server",
];
const PROSE: &[&str] = &[
    "2d",
    "algol60",
    "br",
    "brag",
    "datalog",
    "honu",
    "markdown",
    "pollen",
    "punct",
    "ragg",
    "rash",
    "reader",
    "rhombus",
    "scribble",
    "shplait",
    "shrubbery",
    "sweet-exp",
];
const TEACHING: &[(&str, &str)] = &[
    ("htdp-beginner-reader", "htdp/bsl"),
    ("htdp-beginner-abbr-reader", "htdp/bsl+"),
    ("htdp-intermediate-reader", "htdp/isl"),
    ("htdp-intermediate-lambda-reader", "htdp/isl+"),
    ("htdp-advanced-reader", "htdp/asl"),
];

impl Header {
    pub fn of(text: &str, hint: Notation) -> Header {
        let start = first_token(text);
        let line = &text[start..line_end(text.as_bytes(), start)];
        let named = if line.starts_with("#reader") {
            reader_language(line)
        } else if let Some(rest) = line.strip_prefix("#lang") {
            language_words(rest).map(|(name, body, length)| (name, body, "#lang".len() + length))
        } else {
            let found = line.strip_prefix("#!").and_then(language_words);
            found
                .filter(|found| found.1 != Body::Unfamiliar)
                .map(|(n, b, length)| (n, b, 2 + length))
        };
        let Some((name, body, length)) = named else {
            let is_guile = hint == Notation::Scheme && looks_like_guile(text);
            return Header {
                notation: if is_guile { Notation::Guile } else { hint },
                ..Header::default()
            };
        };
        let is_report = matches!(name, "r6rs" | "r7rs");
        Header {
            language: Some((name.to_owned(), start..start + length)),
            teachpacks: teachpacks(line),
            notation: if is_report { Notation::Scheme } else { Notation::Racket },
            body,
            folds_case: name == "r5rs",
            has_exact_decimals: name.starts_with("htdp/"),
        }
    }
}

/// The offset of the first token that is no comment.
fn first_token(text: &str) -> usize {
    let mut rest = text;
    loop {
        rest = rest.trim_start_matches(|c: char| c.is_whitespace() || c == '\u{feff}');
        let skipped = match rest.as_bytes() {
            [b';', ..] | [b'#', b'!', b'/' | b' ', ..] => Some(line_end(rest.as_bytes(), 0)),
            [b'#', b'|', ..] => block_comment_end(rest.as_bytes(), 0),
            _ => None,
        };
        match skipped {
            Some(length) => rest = &rest[length..],
            None => return text.len() - rest.len(),
        }
    }
}

/// The language after `#lang`, how its body reads, and how much of the line names it.
fn language_words(line: &str) -> Option<(&str, Body, usize)> {
    let mut body = Body::Data;
    let mut rest = line;
    loop {
        rest = rest.trim_start();
        let length = rest.find(|c: char| c.is_whitespace() || "();".contains(c));
        let (name, after) = rest.split_at(length.unwrap_or(rest.len()));
        rest = after;
        let collection = name.split('/').next().unwrap_or(name);
        match name {
            "" => return None,
            "at-exp" => body = Body::AtExpressions,
            "errortrace" => {}
            // This is how the language of SICP used to be named.
            "planet" if rest.trim_start().starts_with("neil/sicp") => {
                return Some(("sicp", body, line.len()));
            }
            _ => {
                if PROSE.contains(&collection) {
                    body = Body::Prose;
                } else if body == Body::Data && !FAMILIAR.contains(&collection) {
                    body = Body::Unfamiliar;
                }
                let name = if body == Body::AtExpressions { "at-exp" } else { name };
                return Some((name, body, line.len() - rest.len()));
            }
        }
    }
}

/// DrRacket saves the choice of a teaching language as a `#reader` line.
fn reader_language(line: &str) -> Option<(&str, Body, usize)> {
    if line.contains("wxme") {
        return Some(("wxme", Body::Prose, line.len()));
    }
    if line.contains("scribble/reader") {
        return Some(("at-exp", Body::AtExpressions, line.len()));
    }
    let &(_, name) = TEACHING.iter().find(|(reader, _)| line.contains(reader))?;
    Some((name, Body::Data, line.len()))
}

/// Reads `(lib "image.rkt" "teachpack" "2htdp")` as `2htdp/image`.
fn teachpacks(line: &str) -> Vec<String> {
    let settings = line.split_once("(teachpacks").map_or("", |(_, settings)| settings);
    let name = |path: &str| {
        let mut strings = path.split(')').next()?.split('"').skip(1).step_by(2);
        let file = strings.next()?.split('.').next()?;
        Some(format!("{}/{file}", strings.last().unwrap_or("teachpack")))
    };
    settings.split("(lib").skip(1).filter_map(name).collect()
}

fn looks_like_guile(text: &str) -> bool {
    ["(define-module (", "(use-modules"].iter().any(|opening| {
        text.match_indices(opening).any(|(at, _)| at == 0 || text[..at].ends_with(['\n', '\r']))
    })
}
