//! Prose for people, in pieces, so that text from the program can never be taken for markup.

use crate::syntax::Span;

/// One paragraph, or one item of a list.
#[derive(Clone, Debug, Default, PartialEq, Eq)]
#[non_exhaustive]
pub struct Note {
    /// The words, in order.
    pub pieces: Vec<Piece>,
    /// Whether this is an item of a list that the paragraph before it introduces.
    pub is_item: bool,
}

/// A run of words in a [`Note`]. None of them holds markup.
#[derive(Clone, Debug, PartialEq, Eq)]
pub enum Piece {
    /// Prose. It may hold line breaks.
    Text(String),
    /// A name, a value or an excerpt, on one line.
    Code(String),
    /// Words that lead to a place.
    Link(String, Span),
}

impl Note {
    /// A sentence in which code stands between backquotes.
    pub(super) fn sentence(sentence: &str) -> Note {
        let parts = sentence.split('`').enumerate().filter(|(_, part)| !part.is_empty());
        parts.fold(Note::default(), |note, (index, part)| match index % 2 {
            0 => note.text(part),
            _ => note.code(part),
        })
    }

    pub(super) fn item() -> Note {
        Note { is_item: true, ..Note::default() }
    }

    pub(super) fn text(mut self, text: impl Into<String>) -> Note {
        self.pieces.push(Piece::Text(text.into()));
        self
    }

    pub(super) fn code(mut self, code: impl Into<String>) -> Note {
        self.pieces.push(Piece::Code(code.into()));
        self
    }

    pub(super) fn link(mut self, label: impl Into<String>, target: Span) -> Note {
        self.pieces.push(Piece::Link(label.into(), target));
        self
    }
}

/// The note as plain text, with code between backquotes.
impl std::fmt::Display for Note {
    fn fmt(&self, out: &mut std::fmt::Formatter<'_>) -> std::fmt::Result {
        out.write_str(if self.is_item { "- " } else { "" })?;
        self.pieces.iter().try_for_each(|piece| match piece {
            Piece::Text(text) | Piece::Link(text, _) => out.write_str(text),
            Piece::Code(code) => write!(out, "`{code}`"),
        })
    }
}

/// A piece of source on one line of about `width` characters at most, its brackets closed.
pub(super) fn excerpt(source: &str, width: usize) -> String {
    let mut shown = String::new();
    let mut length = 0;
    for word in source.split_whitespace() {
        let size = word.chars().take(width + 1).count();
        if length + size > width || word.starts_with(';') {
            if shown.is_empty() {
                shown.extend(word.chars().take(width));
            } else {
                shown.push(' ');
            }
            shown.push('…');
            return closed(shown);
        }
        if !shown.is_empty() {
            shown.push(' ');
        }
        shown.push_str(word);
        length += size + 1;
    }
    shown
}

/// "1 caller", "2 callers".
pub(super) fn counted(count: usize, noun: &str) -> String {
    format!("{count} {noun}{}", if count == 1 { "" } else { "s" })
}

fn closed(mut text: String) -> String {
    let mut open = Vec::new();
    let mut characters = text.chars();
    while let Some(character) = characters.next() {
        match character {
            '\\' => drop(characters.next()),
            '"' if open.last() == Some(&'"') => drop(open.pop()),
            _ if open.last() == Some(&'"') => {}
            '"' => open.push('"'),
            '(' => open.push(')'),
            '[' => open.push(']'),
            ')' | ']' => drop(open.pop()),
            _ => {}
        }
    }
    text.extend(open.into_iter().rev());
    text
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn an_excerpt_is_one_short_balanced_line() {
        assert_eq!(excerpt("(f a\n   b)", 20), "(f a b)");
        assert_eq!(excerpt("(map [lambda (x) (* x x)] items)", 16), "(map [lambda (x) …])");
        assert_eq!(excerpt("(f \"a ( long string\")", 9), "(f \"a ( …\")");
        assert_eq!(excerpt("(f ; why\n a)", 20), "(f …)");
    }
}
