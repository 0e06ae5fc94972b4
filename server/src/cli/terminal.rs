//! Showing things to a person.

use std::borrow::Cow;
use std::fmt::Display;
use std::io::{self, Write};

use anstyle::AnsiColor;
use schemeflow_analysis::ide::Text;

use crate::files;

/// Text from a program or a file's name, with all that a terminal would obey made visible instead.
/// Each character stays one character, and tabs and line feeds stay as they are.
pub(super) fn harmless(text: &str) -> Cow<'_, str> {
    let shown = |character: char| match character {
        '\t' | '\n' => character,
        '\0'..='\x1f' => char::from_u32(0x2400 + character as u32).unwrap_or('\u{fffd}'),
        '\x7f'..='\u{9f}' | '\u{202a}'..='\u{202e}' | '\u{2066}'..='\u{2069}' => '\u{fffd}',
        _ => character,
    };
    match text.chars().all(|character| shown(character) == character) {
        true => Cow::Borrowed(text),
        false => text.chars().map(shown).collect(),
    }
}

/// Prints an error and its causes on standard error.
pub(super) fn complain(error: &anyhow::Error) {
    let (red, message) = (AnsiColor::Red.on_default().bold(), format!("{error:#}"));
    writeln!(anstream::stderr(), "{red}error{red:#}: {}", harmless(&message)).ok();
}

pub(super) fn warn(message: &str) {
    let yellow = AnsiColor::Yellow.on_default().bold();
    writeln!(anstream::stderr(), "{yellow}warning{yellow:#}: {}", harmless(message)).ok();
}

/// Says on standard error that a file's encoding was guessed, if the guess may well be wrong.
pub(super) fn note_encoding(name: impl Display, text: &Text) {
    if let Some(doubt) = files::doubt_about(text) {
        writeln!(io::stderr(), "note: {}: {doubt}", harmless(&name.to_string())).ok();
    }
}

/// Whether a reader such as `head` has seen enough, which is no cause for complaint.
pub(super) fn is_broken_pipe(error: &anyhow::Error) -> bool {
    error.downcast_ref().is_some_and(|error: &io::Error| error.kind() == io::ErrorKind::BrokenPipe)
}

/// Prints one line of JSON, which escapes also what JSON allows but a terminal would obey.
pub(super) fn print_json(out: &mut dyn Write, value: &impl serde::Serialize) -> io::Result<()> {
    let mut line = String::new();
    for character in serde_json::to_string(value)?.chars() {
        match character {
            '\x7f'..='\u{9f}' | '\u{2028}'..='\u{202e}' | '\u{2066}'..='\u{2069}' => {
                line.push_str(&format!("\\u{:04x}", character as u32));
            }
            _ => line.push(character),
        }
    }
    writeln!(out, "{line}")
}
