//! What the author says of a definition: its documentation string, or the comment above it.

use super::{Analysis, FileId, Text, cursor};
use crate::syntax::{Datum, DatumKind, Literal, Span};

const MOST_LINES: usize = 12;

impl Analysis {
    pub(super) fn comments(&self, file: FileId) -> &[Span] {
        self.expansion.parsed(file).map_or(&[], |parsed| &parsed.comments)
    }

    /// The comment of the definition with this span.
    pub(super) fn comment_of(&self, definition: Span) -> Option<String> {
        let text = self.text_of(definition.file)?;
        let form = cursor::path_to_span(self.data(definition.file), definition)?.pop()?;
        if let Some(string) = documentation_string(form) {
            // The first line follows the quotation mark, so it shares no indentation with the rest.
            return tidy(string.lines().map(str::trim_start).collect());
        }
        let comments = self.comments(definition.file);
        let before = &comments[..comments.partition_point(|it| it.start < definition.start)];
        let (mut above, mut next) = (Vec::new(), definition.start);
        for &comment in before.iter().rev() {
            let is_adjacent = text.line_of(comment.end - 1) + 1 == text.line_of(next);
            if !(is_adjacent && starts_line(text, comment.start) && starts_line(text, next)) {
                break;
            }
            let source = self.slice(comment);
            if let Some(block) = source.strip_prefix("#|") {
                above.extend(block.trim_end_matches("|#").lines().rev());
            } else if source.starts_with(';') {
                above.push(source.trim_start_matches(';'));
            } else {
                break;
            }
            next = comment.start;
        }
        above.reverse();
        tidy(above)
    }
}

/// Whether only blanks stand before an offset on its line.
pub(super) fn starts_line(text: &Text, offset: u32) -> bool {
    let before = text.as_str()[..offset as usize].trim_end_matches([' ', '\t', '\u{c}']);
    before.is_empty() || before.ends_with(['\n', '\r', '\u{feff}'])
}

/// The string of `(define (f x) "what it does" body)`.
fn documentation_string(form: &Datum) -> Option<&str> {
    match cursor::children(form) {
        [_, header, Datum { kind: DatumKind::Literal(Literal::String(string)), .. }, _, ..]
            if cursor::head(header).is_some() =>
        {
            Some(string)
        }
        _ => None,
    }
}

/// Drops rules, outer blank lines and common indentation.
fn tidy(mut lines: Vec<&str>) -> Option<String> {
    let has_words = |line: &&str| line.chars().any(char::is_alphanumeric);
    lines.truncate(lines.iter().rposition(has_words)? + 1);
    lines.drain(..lines.iter().position(has_words)?);
    let indentation = |line: &&str| line.len() - line.trim_start_matches([' ', '\t']).len();
    let common = lines.iter().copied().filter(has_words).map(|line| indentation(&line)).min()?;
    let mut shown: Vec<&str> = (lines.iter().take(MOST_LINES))
        .map(|line| line[common.min(indentation(line))..].trim_end())
        .collect();
    shown.extend((lines.len() > MOST_LINES).then_some("…"));
    Some(shown.join("\n"))
}
