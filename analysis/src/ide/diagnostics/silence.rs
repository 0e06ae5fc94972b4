//! The comment that silences a diagnostic: `; schemeflow: ignore CODE`.
//!
//! After code it holds for diagnostics that start on its own line. On a line of its own it holds
//! for the next line that is not a comment. `ignore-file` holds for the whole file. Several codes
//! may be named, and words after `--` give the reason.

use super::{Diagnostic, Fix};
use crate::ide::{Analysis, Edit, Text};
use crate::syntax::{Datum, DatumKind, Severity, Span};

const MARK: &str = "schemeflow:";

impl Analysis {
    /// The edit that silences a diagnostic of this file, where a comment can stand above it.
    pub fn silence(&self, diagnostic: &Diagnostic) -> Option<Fix> {
        let text = self.text();
        let line = text.line_range(text.line_of(diagnostic.span.start));
        let start = line.start as u32;
        if diagnostic.severity == Severity::Error || is_inside_atom(self.data(self.file), start) {
            return None;
        }
        let line = &text.as_str()[line];
        let indent = &line[..line.len() - line.trim_start_matches([' ', '\t']).len()];
        let code = diagnostic.code;
        Some(Fix {
            title: format!("Ignore `{code}` on this line"),
            edit: Edit {
                span: Span { file: self.file, start, end: start },
                text: format!("{indent};; {MARK} ignore {code}{}", text.line_end()),
            },
        })
    }

    pub(super) fn drop_silenced(&self, diagnostics: &mut Vec<Diagnostic>) {
        if diagnostics.is_empty() {
            return;
        }
        let text = self.text();
        let silences: Vec<Silence> = (text.as_str().match_indices(MARK))
            .filter(|&(at, _)| !is_inside_atom(self.data(self.file), at as u32))
            .filter_map(|(at, _)| Silence::read(text, at))
            .collect();
        diagnostics.retain(|diagnostic| {
            let line = text.line_of(diagnostic.span.start);
            !silences.iter().any(|silence| {
                silence.line.is_none_or(|it| it == line) && silence.codes.contains(&diagnostic.code)
            })
        });
    }
}

struct Silence<'text> {
    /// `None` for the whole file.
    line: Option<u32>,
    codes: Vec<&'text str>,
}

impl<'text> Silence<'text> {
    /// Reads the comment whose mark is at an offset.
    fn read(text: &'text Text, at: usize) -> Option<Self> {
        let own_line = text.line_of(at as u32);
        let range = text.line_range(own_line);
        let before = text.as_str()[range.start..at].trim_end().strip_suffix(';')?;
        let mut words = text.as_str()[at + MARK.len()..range.end]
            .split([' ', '\t', ','])
            .filter(|word| !word.is_empty());
        let is_comment = |line| text.as_str()[text.line_range(line)].trim_start().starts_with(';');
        let line = match words.next()? {
            "ignore-file" => None,
            "ignore" if before.trim_end_matches(';').trim().is_empty() => {
                Some((own_line..text.line_count()).find(|&line| !is_comment(line))?)
            }
            "ignore" => Some(own_line),
            _ => return None,
        };
        Some(Silence { line, codes: words.take_while(|&word| word != "--").collect() })
    }
}

/// Whether an offset lies within a string or another token, where a semicolon starts no comment.
fn is_inside_atom(mut data: &[Datum], offset: u32) -> bool {
    loop {
        let next = data.partition_point(|datum| datum.span.end <= offset);
        let Some(datum) = data.get(next).filter(|datum| datum.span.start < offset) else {
            return false;
        };
        data = match &datum.kind {
            DatumKind::List(items)
            | DatumKind::Dotted(items)
            | DatumKind::Vector(items)
            | DatumKind::Hash(items) => items,
            DatumKind::Box(inner) | DatumKind::Labelled(_, inner) => std::slice::from_ref(inner),
            _ => return true,
        };
    }
}

#[cfg(test)]
mod tests {
    use crate::ide::fixture::Fixture;

    /// The lines, counted from 1, on which a stray bracket is still reported.
    fn check(text: &str, expected: &[u32]) {
        let analysis = Fixture::new(&text.replace("CODE", "unexpected-bracket")).analysis();
        let lines =
            analysis.diagnostics().into_iter().map(|it| analysis.text().line_of(it.span.start));
        assert_eq!(lines.map(|line| line + 1).collect::<Vec<_>>(), expected);
    }

    #[test]
    fn after_code_it_holds_for_that_line() {
        check("1) ; schemeflow: ignore other, CODE -- why\n2)", &[2]);
    }

    #[test]
    fn alone_it_holds_for_the_next_line_of_code() {
        check(";; schemeflow: ignore CODE\r\n;; More.\r\n1)\r\n2)", &[4]);
    }

    #[test]
    fn it_can_hold_for_the_file() {
        check("1)\n;; schemeflow: ignore-file CODE\n\n2)", &[]);
    }

    #[test]
    fn it_holds_only_for_its_codes_and_only_in_a_comment() {
        check("1) ; schemeflow: ignore other -- CODE\n\"; schemeflow: ignore CODE \")", &[1, 2]);
    }
}
