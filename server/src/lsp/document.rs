//! An open buffer, kept in step with the client's.

use ropey::Rope;
use schemeflow_analysis::ide::{FileId, Units};
use tower_lsp::lsp_types::{Position, TextDocumentContentChangeEvent};

pub(super) struct Document {
    pub file: FileId,
    pub version: i32,
    pub rope: Rope,
}

impl Document {
    pub fn apply(&mut self, change: &TextDocumentContentChangeEvent, units: Units) {
        let Some(range) = change.range else {
            self.rope = Rope::from_str(&change.text);
            return;
        };
        let (from, to) = (self.index(range.start, units), self.index(range.end, units));
        self.rope.remove(from.min(to)..from.max(to));
        self.rope.insert(from.min(to), &change.text);
    }

    /// The index in characters of a position. One past the end of its line means that end.
    fn index(&self, position: Position, units: Units) -> usize {
        let (number, column) = (position.line as usize, position.character as usize);
        let Some(line) = self.rope.get_line(number) else { return self.rope.len_chars() };
        let ending = line.chars_at(line.len_chars()).reversed();
        let length = line.len_chars() - ending.take_while(|it| matches!(it, '\r' | '\n')).count();
        let column = match units {
            Units::Bytes => line.byte_to_char(column.min(line.len_bytes())),
            Units::Utf16 => line.utf16_cu_to_char(column.min(line.len_utf16_cu())),
            Units::Characters => column,
        };
        self.rope.line_to_char(number) + column.min(length)
    }
}
