//! One version of one file's text, and the only conversions between offsets and lines.

use std::hash::{DefaultHasher, Hasher};
use std::ops::Range;
use std::path::Path;
use std::sync::{Arc, OnceLock};

use super::mentions;
use crate::syntax::FileId;

/// The text of a buffer or file. Lines end at LF, CRLF or CR, and nowhere else.
#[derive(Debug)]
pub struct Text {
    file: FileId,
    path: Arc<Path>,
    text: Arc<str>,
    fingerprint: OnceLock<u64>,
    mentions: OnceLock<Arc<[mentions::Key]>>,
    line_starts: OnceLock<Vec<u32>>,
}

/// A place in a text. Both numbers count from 0.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct LineColumn {
    /// The line.
    pub line: u32,
    /// The distance from the line's start, in some [`Units`].
    pub column: u32,
}

/// What a column counts.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Units {
    /// Bytes of UTF-8.
    Bytes,
    /// Code units of UTF-16.
    Utf16,
    /// Unicode scalar values.
    Characters,
}

impl Text {
    /// The file whose text this is.
    pub fn file(&self) -> FileId {
        self.file
    }

    /// The file's path. An unsaved buffer has a name in its place, which is not absolute.
    pub fn path(&self) -> &Path {
        &self.path
    }

    /// The whole text.
    pub fn as_str(&self) -> &str {
        &self.text
    }

    /// The number of lines. A text that ends in a line end has an empty last line.
    pub fn line_count(&self) -> u32 {
        self.line_starts().len() as u32
    }

    /// The bytes of a line, without its line end. A line past the last is empty.
    pub fn line_range(&self, line: u32) -> Range<usize> {
        let start_of = |line| self.line_starts().get(line).map_or(self.text.len(), |&it| it as _);
        let start = start_of(line as usize);
        let content = self.text[start..start_of(line as usize + 1)].trim_end_matches(['\n', '\r']);
        start..start + content.len()
    }

    /// The line and column of an offset.
    pub fn line_column(&self, offset: u32, units: Units) -> LineColumn {
        let line = self.line_of(offset);
        let range = self.line_range(line);
        let mut end = range.end.min(offset as usize);
        while !self.text.is_char_boundary(end) {
            end -= 1;
        }
        let before = &self.text[range.start..end];
        let column = match before.is_ascii() {
            true => before.len(),
            false => before.chars().map(|character| units.width(character)).sum(),
        };
        LineColumn { line, column: column as u32 }
    }

    /// The offset of a place, or of the nearest one before it where there is no such place.
    pub fn offset(&self, place: LineColumn, units: Units) -> u32 {
        let range = self.line_range(place.line);
        let mut width = 0;
        let found = self.text[range.clone()].char_indices().find(|&(_, character)| {
            width += units.width(character);
            width > place.column as usize
        });
        found.map_or(range.end, |(index, _)| range.start + index) as u32
    }

    pub(super) fn new(file: FileId, path: Arc<Path>, text: String) -> Text {
        let (fingerprint, mentions, line_starts) = Default::default();
        Text { file, path, text: text.into(), fingerprint, mentions, line_starts }
    }

    /// The line that holds an offset, counted from 0.
    pub(crate) fn line_of(&self, offset: u32) -> u32 {
        self.line_starts().partition_point(|&start| start <= offset) as u32 - 1
    }

    /// The line end that the text uses: that of its first line.
    pub(crate) fn line_end(&self) -> &'static str {
        match &self.text.as_bytes()[self.line_range(0).end..] {
            [b'\r', b'\n', ..] => "\r\n",
            [b'\r', ..] => "\r",
            _ => "\n",
        }
    }

    /// Stands for the content, so that a result can record what it read without keeping it.
    pub(super) fn fingerprint(&self) -> u64 {
        *self.fingerprint.get_or_init(|| {
            let mut hasher = DefaultHasher::new();
            hasher.write(self.text.as_bytes());
            hasher.finish()
        })
    }

    /// The files that the text may load or include.
    pub(super) fn mentions(&self) -> &Arc<[mentions::Key]> {
        self.mentions.get_or_init(|| mentions::scan(&self.text).into())
    }

    fn line_starts(&self) -> &[u32] {
        self.line_starts.get_or_init(|| {
            let bytes = self.text.as_bytes();
            let ends = (bytes.iter().enumerate()).filter(|&(at, &byte)| {
                byte == b'\n' || byte == b'\r' && bytes.get(at + 1) != Some(&b'\n')
            });
            std::iter::once(0).chain(ends.map(|(at, _)| at as u32 + 1)).collect()
        })
    }
}

impl Units {
    fn width(self, character: char) -> usize {
        match self {
            Units::Bytes => character.len_utf8(),
            Units::Utf16 => character.len_utf16(),
            Units::Characters => 1,
        }
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    fn text(content: &str) -> Text {
        Text::new(FileId(0), Path::new("/a.scm").into(), content.to_owned())
    }

    #[test]
    fn only_lf_crlf_and_cr_end_lines() {
        let text = text("a\nb\r\nc\rd\u{c}e\u{2028}f\n");
        let lines: Vec<_> = (0..5).map(|line| &text.as_str()[text.line_range(line)]).collect();
        assert_eq!(lines, ["a", "b", "c", "d\u{c}e\u{2028}f", ""]);
        assert_eq!(text.line_count(), 5);
    }

    #[test]
    fn columns_count_in_the_units_asked_for() {
        let text = text("\né😀x");
        for (units, column) in [(Units::Bytes, 6), (Units::Utf16, 3), (Units::Characters, 2)] {
            assert_eq!(text.line_column(7, units), LineColumn { line: 1, column });
            assert_eq!(text.offset(LineColumn { line: 1, column }, units), 7);
        }
    }

    #[test]
    fn a_place_that_does_not_exist_becomes_the_nearest_before_it() {
        let text = text("😀a\r\nb");
        let offset = |line, column| text.offset(LineColumn { line, column }, Units::Utf16);
        assert_eq!([offset(0, 1), offset(0, 99), offset(99, 0)], [0, 5, 8]);
        assert_eq!(text.line_column(6, Units::Utf16), LineColumn { line: 0, column: 3 });
        assert_eq!(text.line_column(99, Units::Utf16), LineColumn { line: 1, column: 1 });
    }
}
