//! Reading after any edits gives what a fresh reading gives.

use crate::limits::Limits;
use crate::syntax::invariants::{check_reading, check_readings};
use crate::syntax::{FileId, Notation, read_as};

const START: &str =
    "(define (f x)\n  (g \"😀\" #\\( 'x)) ; note\n#;(a b)\n(h '(1 . 2) #(3))\nlast\n";
const PIECES: &[&str] = &[
    "(",
    ")",
    "[",
    "]",
    "{",
    "}",
    "\"",
    "\"\"",
    ";",
    "\n",
    "\r",
    "\n(",
    " ",
    "a",
    "B",
    "1",
    "é",
    "'",
    ",@",
    "#",
    "#;",
    "#|",
    "|#",
    "|",
    "\\",
    "#\\",
    " . ",
    "#0=",
    "#0#",
    "#u8",
    "#hash",
    "#!",
    "!#",
    "#!fold-case ",
    "#<<a\n",
    "#{",
    "}#",
    "#ci",
    "#rx",
    "@",
    "#&",
    "#:",
    "#>",
    "\0",
    "\u{a0}",
    "#x",
    "((((",
    "(k l)\n",
    "#reader scribble/reader ",
    "#lang racket\n",
    "\n(use-modules)",
];

#[test]
fn rereading_equals_reading() {
    let limits = Limits { nesting: 6, ..Limits::default() };
    for seed in 0..600 {
        let mut random = fastrand::Rng::with_seed(seed);
        let hint = [Notation::Scheme, Notation::Guile, Notation::Racket][seed as usize % 3];
        let mut text = START.to_owned();
        let mut edited = read_as(FileId(0), &text, hint, &limits);
        for _ in 0..25 {
            let places: Vec<_> =
                text.char_indices().map(|(at, _)| at).chain([text.len()]).collect();
            let start = random.usize(..places.len());
            let end = (start + random.usize(..3)).min(places.len() - 1);
            let piece = if random.u8(..4) == 0 { "" } else { PIECES[random.usize(..PIECES.len())] };
            text.replace_range(places[start]..places[end], piece);
            // Data are reused only while the text is well formed, so come back to that.
            if random.u8(..12) == 0 {
                text = START.to_owned();
            }
            edited = edited.reread(&text, &limits);
            check_reading(&edited, &text, hint, &limits);
        }
    }
}

#[test]
fn every_prefix_of_a_text_can_be_read() {
    let prefixes: Vec<&str> = START.char_indices().map(|(end, _)| &START[..end]).collect();
    check_readings(&prefixes);
}
