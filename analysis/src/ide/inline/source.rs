//! Finding data in a file's text, and the text between data.

use super::refusal::Refusal;
use crate::ide::Analysis;
use crate::ide::cursor::{children, path_to_span, walk};
use crate::syntax::{Datum, DatumKind, FileId, Span};

/// One file's text, and the data read from it.
#[derive(Clone, Copy)]
pub(super) struct Source<'a> {
    pub text: &'a str,
    pub data: &'a [Datum],
}

impl<'a> Source<'a> {
    pub fn of(analysis: &'a Analysis, file: FileId) -> Source<'a> {
        let text = analysis.text_of(file).map_or("", |text| text.as_str());
        Source { text, data: analysis.data(file) }
    }

    pub fn slice(self, span: Span) -> &'a str {
        &self.text[span.range()]
    }

    pub fn between(self, start: u32, end: u32) -> &'a str {
        self.text.get(start as usize..end as usize).unwrap_or_default()
    }

    /// The list at a span, and the data around it from the outermost inwards.
    pub fn list_at(self, span: Span) -> Option<(&'a Datum, Vec<&'a Datum>)> {
        let mut path = path_to_span(self.data, span)?;
        let list = path.pop().filter(|datum| matches!(datum.kind, DatumKind::List(_)))?;
        Some((list, path))
    }

    /// Whether a list is written as its items between two brackets. `'x`, `(f . (x))` and Racket's
    /// `(a . < . b)` are not.
    pub fn is_plain_list(self, list: &Datum) -> bool {
        self.slice(list.span).starts_with(['(', '[', '{'])
            && children(list).is_sorted_by_key(|item| item.span.start)
            && self.gaps(list).all(is_blank_or_comment)
    }

    /// Checks that data read the same wherever they stand. A here string needs its own lines, and a
    /// datum label belongs to its top-level form.
    pub fn check_movable(self, data: &[Datum]) -> Result<(), Refusal> {
        let mut fixed = None;
        walk(data, |datum| {
            if matches!(datum.kind, DatumKind::Labelled(..) | DatumKind::LabelReference(_))
                || self.slice(datum.span).starts_with("#<<")
            {
                fixed = Some(datum.span);
            }
            fixed.is_none()
        });
        fixed.map_or(Ok(()), |span| Err(Refusal::UnusualSyntax(span)))
    }

    /// The stretches inside a list's brackets that lie before, between and after its items.
    pub fn gaps(self, list: &Datum) -> impl Iterator<Item = &'a str> {
        let items = children(list);
        let starts = [list.span.start + 1].into_iter().chain(items.iter().map(|it| it.span.end));
        let ends = items.iter().map(|item| item.span.start).chain([list.span.end - 1]);
        starts.zip(ends).map(move |(start, end)| self.between(start, end))
    }

    /// The text of an offset's line, up to the offset.
    pub fn line_before(self, offset: u32) -> &'a str {
        last_line(self.between(0, offset))
    }
}

pub(super) const LINE_ENDS: [char; 2] = ['\n', '\r'];

pub(super) fn last_line(text: &str) -> &str {
    &text[text.rfind(LINE_ENDS).map_or(0, |at| at + 1)..]
}

/// The column that is reached by writing one line of text from the column `start`.
pub(super) fn column_after(start: usize, line: &str) -> usize {
    line.chars().fold(start, |column, letter| match letter {
        '\t' => (column / TAB_WIDTH + 1) * TAB_WIDTH,
        '\u{feff}' => column,
        _ => column + 1,
    })
}

pub(super) const TAB_WIDTH: usize = 8;

/// Whether text that holds no datum is also free of dots, brackets and reader directives.
fn is_blank_or_comment(gap: &str) -> bool {
    let mut rest = gap.trim_start();
    while !rest.is_empty() {
        let length = if rest.starts_with(';') {
            rest.find(LINE_ENDS).unwrap_or(rest.len())
        } else if rest.starts_with("#|") {
            block_comment_length(rest)
        } else {
            // Only the reader knows where a commented datum ends. A dot after it would be lost.
            return rest.starts_with("#;") && !rest.split_whitespace().any(|word| word == ".");
        };
        rest = rest[length..].trim_start();
    }
    true
}

fn block_comment_length(text: &str) -> usize {
    let (mut depth, mut at) = (0, 0);
    while at < text.len() {
        match text.as_bytes()[at..] {
            [b'#', b'|', ..] => (depth, at) = (depth + 1, at + 2),
            [b'|', b'#', ..] if depth == 1 => return at + 2,
            [b'|', b'#', ..] => (depth, at) = (depth - 1, at + 2),
            _ => at += 1,
        }
    }
    text.len()
}
