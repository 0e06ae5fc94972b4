//! Hovers as Markdown, in which text from the program stays text.

use schemeflow_analysis::ide::{Hover, Piece};

use crate::places::Places;

pub(super) fn markdown(hover: &Hover, places: &Places) -> String {
    let fence = fence(&hover.code, 3);
    let mut markdown = format!("{fence}scheme\n{}\n{fence}", hover.code);
    for (index, note) in hover.notes.iter().enumerate() {
        markdown.push_str(match (index, note.is_item) {
            (0, _) => "\n\n---\n\n",
            (_, true) => "\n- ",
            (_, false) => "\n\n",
        });
        for piece in &note.pieces {
            markdown.push_str(&match piece {
                Piece::Text(text) => escaped(text),
                Piece::Code(code) => code_span(code),
                Piece::Link(label, target) => match places.location(*target) {
                    Some(location) => {
                        let (start, uri) =
                            (location.range.start, destination(location.uri.as_str()));
                        format!(
                            "[{}]({uri}#L{},{})",
                            escaped(label),
                            start.line + 1,
                            start.character + 1
                        )
                    }
                    None => escaped(label),
                },
            });
        }
    }
    markdown
}

/// A run of backquotes that is longer than any in some code.
fn fence(code: &str, least: usize) -> String {
    let longest = code.split(|character| character != '`').map(str::len).max().unwrap_or(0);
    "`".repeat(least.max(longest + 1))
}

fn code_span(code: &str) -> String {
    let fence = fence(code, 1);
    let padding = if fence.len() > 1 { " " } else { "" };
    format!("{fence}{padding}{}{padding}{fence}", code.replace(['\n', '\r'], " "))
}

/// Escapes only what could be markup where it stands, since some editors show the escapes.
fn escaped(text: &str) -> String {
    let line = |(index, line): (usize, &str)| {
        let words = line.trim_start_matches([' ', '\t']);
        let indentation = &line[..line.len() - words.len()];
        // Indentation could start a block of code, but a blank between two pieces cannot.
        let mut escaped = match index > 0 || indentation.len() > 1 {
            true => "\u{a0}".repeat(indentation.len()),
            false => indentation.replace('\t', " "),
        };
        let lead = words.len() - words.trim_start_matches(|it: char| it.is_ascii_digit()).len();
        for (at, character) in words.char_indices() {
            let starts_block = at == 0 && "#+-=".contains(character)
                || at == lead && lead > 0 && ".)".contains(character);
            let starts_link = character == ':' && words[at..].starts_with("://");
            if starts_block || starts_link || "\\`*_[]<>&|~$".contains(character) {
                escaped.push('\\');
            }
            escaped.push(character);
        }
        escaped
    };
    text.split(['\n', '\r']).enumerate().map(line).collect::<Vec<_>>().join("  \n")
}

/// A URI that can stand in a link's brackets.
fn destination(uri: &str) -> String {
    let encoded = |character: char| match character {
        '(' | ')' | '<' | '>' | ' ' | '\\' | '`' => format!("%{:02X}", character as u32),
        _ => character.to_string(),
    };
    uri.chars().map(encoded).collect()
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn prose_cannot_become_markup() {
        assert_eq!(escaped("[run](command:x) <b> *a*"), r"\[run\](command:x) \<b\> \*a\*");
        assert_eq!(escaped("# a\n1. b\n    c-d"), "\\# a  \n1\\. b  \n\u{a0}\u{a0}\u{a0}\u{a0}c-d");
    }

    #[test]
    fn code_cannot_close_its_own_fence() {
        assert_eq!(code_span("`(a ,b)"), "`` `(a ,b) ``");
        assert_eq!(fence("\"````\"", 3), "`````");
    }
}
