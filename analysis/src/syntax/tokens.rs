//! Finds where each token starts and ends, in every dialect. It decodes nothing.
//!
//! A string or comment that never ends is cut short, so that the text after it is still read.

use std::ops::Range;

use super::header::{Body, Header, Notation};
use super::{FileId, Problem, Span};

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(super) struct Token {
    pub kind: TokenKind,
    pub start: u32,
    pub end: u32,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(super) enum TokenKind {
    Open,
    Close,
    /// A mark that makes one datum of the next: `'`, `#&`, `#0=`, the `#` or `#u8` before a bracket.
    Prefix,
    /// `#;`.
    DatumComment,
    Atom,
    /// An atom that is cut short. Its problem is reported already.
    Broken,
}

#[derive(Debug, Default)]
pub(super) struct Tokens {
    pub tokens: Vec<Token>,
    pub comments: Vec<Span>,
    /// Where each `#!fold-case` (true) and `#!no-fold-case` (false) stands.
    pub case_switches: Vec<(u32, bool)>,
    pub problems: Vec<Problem>,
}

pub(super) fn scan(file: FileId, text: &str, header: &Header) -> Tokens {
    let first = Scanner::new(file, text, header, None).run();
    // One missing quote turns all later strings inside out, so the last one is seldom to blame.
    let culprit = first.problems.iter().find(|problem| problem.code == UNCLOSED_STRING).and_then(
        |unclosed| {
            let mut earlier = first.tokens.iter().take_while(|t| t.start < unclosed.span.start);
            earlier.find(|token| is_runaway_string(text, token))
        },
    );
    match culprit {
        Some(token) => Scanner::new(file, text, header, Some(token.start as usize)).run(),
        None => first,
    }
}

impl Token {
    pub fn range(self) -> Range<usize> {
        self.start as usize..self.end as usize
    }
}

/// The offset of the first line end at or after `from`, or the text's length.
pub(super) fn line_end(bytes: &[u8], from: usize) -> usize {
    let length = bytes[from..].iter().position(|&byte| byte == b'\n' || byte == b'\r');
    length.map_or(bytes.len(), |length| from + length)
}

/// The end of the nesting `#| … |#` comment at `start`.
pub(super) fn block_comment_end(bytes: &[u8], start: usize) -> Option<usize> {
    let (mut at, mut depth) = (start + 2, 1_usize);
    while depth > 0 {
        match bytes.get(at..at + 2)? {
            b"|#" => (at, depth) = (at + 2, depth - 1),
            b"#|" => (at, depth) = (at + 2, depth + 1),
            _ => at += 1,
        }
    }
    Some(at)
}

const UNCLOSED_STRING: &str = "unclosed-string";
/// Each search that runs off the end costs the rest of the text, so only this many are made.
const RECOVERIES: usize = 16;

struct Scanner<'a> {
    file: FileId,
    text: &'a str,
    bytes: &'a [u8],
    header: &'a Header,
    has_at_expressions: bool,
    /// The start of a string that is to end with its line.
    runaway_string: Option<usize>,
    /// Whether a `!#` may still follow.
    may_close_script: bool,
    found: Tokens,
}

impl<'a> Scanner<'a> {
    fn new(file: FileId, text: &'a str, header: &'a Header, runaway: Option<usize>) -> Self {
        Scanner {
            file,
            text,
            bytes: text.as_bytes(),
            header,
            has_at_expressions: header.body == Body::AtExpressions,
            runaway_string: runaway,
            may_close_script: header.notation != Notation::Racket,
            found: Tokens { tokens: Vec::with_capacity(text.len() / 5), ..Tokens::default() },
        }
    }

    fn run(mut self) -> Tokens {
        let mut at = 0;
        while let Some(&byte) = self.bytes.get(at) {
            at = match byte {
                b' ' | b'\t'..=b'\r' | 0x1a => at + 1,
                b'(' | b'[' => self.push(TokenKind::Open, at, at + 1),
                b')' | b']' => self.push(TokenKind::Close, at, at + 1),
                b'{' if self.is_racket() => self.push(TokenKind::Open, at, at + 1),
                b'}' if self.is_racket() => self.push(TokenKind::Close, at, at + 1),
                b';' => self.comment(at, line_end(self.bytes, at)),
                b'"' => self.string(at, at),
                b'\'' | b'`' | b',' => self.quotation(at, at),
                b'#' => self.sharp(at),
                b'@' if self.has_at_expressions => self.at_expression(at),
                _ => match self.wide_space(at) {
                    Some(width) => at + width,
                    None => self.word(at, at),
                },
            };
        }
        self.found
    }

    fn is_racket(&self) -> bool {
        self.header.notation == Notation::Racket
    }

    fn push(&mut self, kind: TokenKind, start: usize, end: usize) -> usize {
        self.found.tokens.push(Token { kind, start: start as u32, end: end as u32 });
        end
    }

    fn comment(&mut self, start: usize, end: usize) -> usize {
        self.found.comments.push(Span::of(self.file, start..end));
        end
    }

    /// Reports an opening mark that nothing closes, and says where its token is to end.
    fn unclosed(&mut self, mark: Range<usize>, code: &'static str, message: &str) -> usize {
        let end = line_end(self.bytes, mark.end);
        self.found.problems.push(Problem::unreadable(Span::of(self.file, mark), code, message));
        if self.found.problems.len() < RECOVERIES { end } else { self.bytes.len() }
    }

    fn broken(&mut self, mark: Range<usize>, code: &'static str, message: &str) -> usize {
        let end = self.unclosed(mark.clone(), code, message);
        self.push(TokenKind::Broken, mark.start, end)
    }

    fn wide_space(&self, at: usize) -> Option<usize> {
        if self.bytes[at].is_ascii() {
            return None;
        }
        let first = self.text.get(at..)?.chars().next()?;
        (first.is_whitespace() || first == '\u{feff}').then(|| first.len_utf8())
    }

    fn is_delimiter(&self, at: usize) -> bool {
        match self.bytes.get(at) {
            None | Some(b' ' | b'\t'..=b'\r' | b'(' | b')' | b'[' | b']' | b'"' | b';') => true,
            Some(b'{' | b'}' | b'\'') => self.is_racket(),
            Some(b',' | b'`') => self.header.notation != Notation::Guile,
            Some(0xc2..) => self.wide_space(at).is_some(),
            Some(_) => false,
        }
    }

    fn delimiter_from(&self, mut at: usize) -> usize {
        while !self.is_delimiter(at) {
            at += 1;
        }
        at
    }

    fn find(&self, from: usize, mark: &str) -> Option<usize> {
        self.text[from..].find(mark).map(|length| from + length + mark.len())
    }

    /// The offset after the first `mark` at or after `at` that no backslash escapes.
    fn unescaped(&self, mut at: usize, mark: u8) -> Option<usize> {
        loop {
            match *self.bytes.get(at)? {
                b'\\' => at += 2,
                byte if byte == mark => return Some(at + 1),
                _ => at += 1,
            }
        }
    }

    fn quotation(&mut self, start: usize, mark: usize) -> usize {
        let splices = matches!(self.bytes[mark..], [b',' | b'$' | b'+', b'@', ..]);
        self.push(TokenKind::Prefix, start, mark + 1 + usize::from(splices))
    }

    fn string(&mut self, start: usize, quote: usize) -> usize {
        match self.unescaped(quote + 1, b'"').filter(|_| self.runaway_string != Some(start)) {
            Some(end) => self.push(TokenKind::Atom, start, end),
            None => {
                self.broken(start..quote + 1, UNCLOSED_STRING, "this string has no closing `\"`")
            }
        }
    }

    /// A symbol, number or keyword, whose name starts at `name`.
    fn word(&mut self, start: usize, name: usize) -> usize {
        const MESSAGE: &str = "this `|` quotes a symbol, but no second `|` ends it";
        let mut at = name;
        while !self.is_delimiter(at) {
            at = match (self.bytes[at], self.header.notation) {
                (b'\\', Notation::Racket) => {
                    at + 1 + self.text[at + 1..].chars().next().map_or(0, char::len_utf8)
                }
                (b'|', Notation::Racket) => match self.find(at + 1, "|") {
                    Some(end) => end,
                    None => return self.broken(start..at + 1, "unclosed-symbol", MESSAGE),
                },
                (b'|', Notation::Scheme) if at == name => self.bars_end(at).unwrap_or(at + 1),
                (b'\\', Notation::Scheme) => self.hex_escape_end(at).unwrap_or(at + 1),
                _ => at + 1,
            };
        }
        self.push(TokenKind::Atom, start, at)
    }

    /// Older Schemes take a bar as a letter, so it quotes only if a second one is on its line.
    fn bars_end(&self, bar: usize) -> Option<usize> {
        let mut at = bar + 1;
        loop {
            match self.bytes.get(at..)? {
                [b'|', ..] => return Some(at + 1),
                [b'\\', b'|' | b'\\', ..] => at += 2,
                [] | [b'\n' | b'\r', ..] => return None,
                _ => at += 1,
            }
        }
    }

    /// R6RS writes `\x41;` in a symbol, and that semicolon starts no comment.
    fn hex_escape_end(&self, backslash: usize) -> Option<usize> {
        let digits = self.bytes[backslash..].strip_prefix(b"\\x")?;
        let count = digits.iter().take_while(|byte| byte.is_ascii_hexdigit()).count();
        (count > 0 && digits.get(count) == Some(&b';')).then_some(backslash + count + 3)
    }

    fn sharp(&mut self, start: usize) -> usize {
        let is_guile = self.header.notation == Notation::Guile;
        match self.bytes[start + 1..] {
            [b'|', ..] => self.block_comment(start),
            [b';', ..] => self.push(TokenKind::DatumComment, start, start + 2),
            [b'\'' | b'`' | b',' | b'&', ..] => self.quotation(start, start + 1),
            [b'~' | b'$' | b'+', ..] if is_guile => self.quotation(start, start + 1),
            [b'\\', ..] => self.character(start),
            [b'!', ..] => self.directive(start),
            [b'"', ..] => self.string(start, start + 1),
            [b'r' | b'p', b'x', b'"', ..] => self.string(start, start + 3),
            [b'r' | b'p', b'x', b'#', b'"', ..] => self.string(start, start + 4),
            [b'<', b'<' | b'#', ..] => self.here_string(start),
            [b':' | b'%', ..] => self.word(start, start + 2),
            [b'{', ..] if !self.is_racket() => match self.end_of_braced_symbol(start) {
                Some(end) => self.push(TokenKind::Atom, start, end),
                None => {
                    self.broken(start..start + 2, "unclosed-symbol", "no `}#` ends this symbol")
                }
            },
            [b'>', ..] if !self.is_racket() => match self.find(start, "<#") {
                Some(end) => self.comment(start, end),
                None => {
                    self.broken(start..start + 2, "unclosed-comment", "no `<#` ends this C code")
                }
            },
            [b'c' | b'C', b'i' | b's' | b'I' | b'S', ..] => {
                self.push(TokenKind::Prefix, start, start + 3)
            }
            _ => self.sharp_word(start),
        }
    }

    /// Guile writes `#{a b}#`, and Chez Scheme writes a generated symbol as `#{name unique}`.
    fn end_of_braced_symbol(&mut self, start: usize) -> Option<usize> {
        let stop = self.bytes[start + 2..].iter().position(|byte| b"{}\n".contains(byte));
        match stop.map(|at| (start + 2 + at, &self.bytes[start + 2 + at..])) {
            Some((at, [b'}', next, ..]))
                if *next != b'#' && self.header.notation != Notation::Guile =>
            {
                Some(at + 1)
            }
            _ => self.find(start, "}#"),
        }
    }

    fn sharp_word(&mut self, start: usize) -> usize {
        let digits = self.bytes[start + 1..].iter().take_while(|b| b.is_ascii_digit()).count();
        match self.bytes.get(start + 1 + digits) {
            Some(b'=') if digits > 0 => {
                return self.push(TokenKind::Prefix, start, start + digits + 2);
            }
            Some(b'#') if digits > 0 => {
                return self.push(TokenKind::Atom, start, start + digits + 2);
            }
            _ => {}
        }
        let end = self.delimiter_from(start + 1);
        let name = &self.text[start + 1..end];
        if let Some(line) = self.language_line(start) {
            return line;
        }
        if name.starts_with("reader") {
            let end = start + "#reader".len();
            self.has_at_expressions |= self.text[end..].trim_start().starts_with("scribble/");
            return self.push(TokenKind::DatumComment, start, end);
        }
        let opens = matches!(self.bytes.get(end), Some(b'(' | b'[' | b'{'));
        let kind = if opens && is_vector_tag(name) { TokenKind::Prefix } else { TokenKind::Atom };
        self.push(kind, start, end)
    }

    /// Skips the header's language line, if it starts here.
    fn language_line(&mut self, start: usize) -> Option<usize> {
        let (_, line) = self.header.language.as_ref().filter(|(_, line)| line.start == start)?;
        if !self.text[start..].starts_with("#reader") {
            return Some(line.end);
        }
        if self.has_at_expressions {
            return None;
        }
        // Two data follow, the reader's path and DrRacket's settings, so two marks hide them.
        self.push(TokenKind::DatumComment, start, start + 2);
        Some(self.push(TokenKind::DatumComment, start + 2, start + "#reader".len()))
    }

    fn block_comment(&mut self, start: usize) -> usize {
        let end = block_comment_end(self.bytes, start).unwrap_or_else(|| {
            let line =
                self.unclosed(start..start + 2, "unclosed-comment", "no `|#` ends this comment");
            let next_form =
                self.bytes[line..].windows(2).position(|w| matches!(w, b"\n(" | b"\r("));
            next_form.map_or(self.bytes.len(), |length| line + length)
        });
        self.comment(start, end)
    }

    fn character(&mut self, start: usize) -> usize {
        let Some(first) = self.text[start + 2..].chars().next() else {
            return self.push(TokenKind::Atom, start, start + 2);
        };
        let mut end = start + 2 + first.len_utf8();
        if first.is_alphanumeric() || first == '\u{25cc}' {
            while !self.is_delimiter(end) && self.bytes[end] != b'#' {
                end += 1;
            }
        }
        self.push(TokenKind::Atom, start, end)
    }

    fn directive(&mut self, start: usize) -> usize {
        if let Some(end) = self.language_line(start) {
            return end;
        }
        let end = self.delimiter_from(start + 2);
        match &self.text[start + 2..end] {
            name @ ("fold-case" | "no-fold-case") => {
                self.found.case_switches.push((start as u32, name == "fold-case"));
                end
            }
            "r6rs" | "r7rs" | "chezscheme" | "curly-infix" | "curly-infix-and-bracket-lists" => end,
            "eof" | "optional" | "rest" | "key" | "aux" | "default" | "unspecific" | "void"
            | "bwp" | "base-rtd" => self.push(TokenKind::Atom, start, end),
            name => match self.script_end(start) {
                Some(end) => self.comment(start, end),
                None if name.is_empty() || name.starts_with('/') => {
                    let mut end = line_end(self.bytes, start);
                    while self.bytes[end - 1] == b'\\' && end < self.bytes.len() {
                        end = line_end(self.bytes, end + 1);
                    }
                    self.comment(start, end)
                }
                None => self.push(TokenKind::Atom, start, end),
            },
        }
    }

    /// The end of Guile's `#! … !#`.
    fn script_end(&mut self, start: usize) -> Option<usize> {
        let mut end = start + 2;
        while self.may_close_script {
            match self.find(end, "!#") {
                Some(after) if self.bytes.get(after).is_none_or(u8::is_ascii_whitespace) => {
                    return Some(after);
                }
                Some(after) => end = after,
                None => self.may_close_script = false,
            }
        }
        None
    }

    fn here_string(&mut self, start: usize) -> usize {
        let opening_end = line_end(self.bytes, start);
        let terminator = &self.bytes[start + 3..opening_end];
        let mut end = opening_end;
        while end < self.bytes.len() {
            let line = end + if self.bytes[end..].starts_with(b"\r\n") { 2 } else { 1 };
            end = line_end(self.bytes, line);
            if &self.bytes[line..end] == terminator {
                return self.push(TokenKind::Atom, start, end);
            }
        }
        let message = "no line holds just the word that ends this here string";
        self.broken(start..opening_end, "unclosed-here-string", message)
    }

    /// `@name[data]{text}` is one atom. A bare `@name` or `@(form)` reads as if it had no `@`.
    fn at_expression(&mut self, start: usize) -> usize {
        if self.bytes.get(start + 1) == Some(&b';') {
            let end = self.group_end(start + 2, b'{', b'}');
            return self.comment(start, end.unwrap_or_else(|| line_end(self.bytes, start)));
        }
        let name_end = self.delimiter_from(start + 1);
        let data_end = self.group_end(name_end, b'[', b']').unwrap_or(name_end);
        let end = self.group_end(data_end, b'{', b'}').unwrap_or(data_end);
        if end == name_end { start + 1 } else { self.push(TokenKind::Atom, start, end) }
    }

    /// The end of the group that opens at `start`, if one does. An unclosed one takes the rest.
    fn group_end(&self, start: usize, open: u8, close: u8) -> Option<usize> {
        self.bytes.get(start).filter(|&&byte| byte == open)?;
        let mut depth = 0_usize;
        let length = self.bytes[start..].iter().position(|&byte| {
            depth = depth + usize::from(byte == open) - usize::from(byte == close);
            depth == 0
        });
        Some(length.map_or(self.bytes.len(), |length| start + length + 1))
    }
}

/// Whether `#name(` opens one datum, as `#u8(` does and `#t(` does not.
fn is_vector_tag(name: &str) -> bool {
    match name.as_bytes() {
        [] | [b'0'..=b'9' | b'@', ..] | [b's'] => true,
        [b'u' | b's' | b'f' | b'c', b'0'..=b'9', ..] | [b'f', b'l' | b'x', ..] => true,
        _ => matches!(name, "vu8" | "vfx" | "vfl") || name.starts_with("hash"),
    }
}

/// Whether a string looks as if its closing quote was meant to open the next one.
fn is_runaway_string(text: &str, token: &Token) -> bool {
    let source = &text[token.range()];
    let runs_into_word =
        text[token.range().end..].starts_with(|c: char| !c.is_whitespace() && !"()[]".contains(c));
    source.starts_with('"')
        && source.contains(['\n', '\r'])
        && (runs_into_word || source.contains("\n(") || source.contains("\r("))
}
