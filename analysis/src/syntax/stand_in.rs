//! Writes the text that tree-sitter parses: as wide as the real one, and always well formed.
//!
//! An atom becomes a run of letters, a prefix a quote mark, any bracket a round one, and a comment
//! blank. Brackets that do not balance are reported here, and blanked.
//!
//! A form that is never closed ends before the next bracket in column 0. Forms that are closed are
//! left whole, however they are indented.

use super::tokens::{Token, TokenKind};
use super::{FileId, Problem, Span};

#[derive(Debug, Default)]
pub(super) struct StandIn {
    pub text: Vec<u8>,
    /// The top-level forms that are never closed, in order. Their parts stand at the top level.
    pub unclosed: Vec<Unclosed>,
    /// The starts of the atoms that stand for unreadable text, in order.
    pub broken: Vec<u32>,
    pub datum_comments: Vec<Span>,
    pub problems: Vec<Problem>,
}

#[derive(Debug)]
pub(super) struct Unclosed {
    /// The brackets and prefixes that were still open, outermost first. There is at least one.
    pub openers: Vec<Token>,
    pub end: u32,
}

pub(super) fn write(file: FileId, text: &str, tokens: &[Token], nesting: usize) -> StandIn {
    let mut writer = Writer {
        file,
        text,
        tokens,
        nesting,
        open: Vec::new(),
        form: Form::default(),
        written: StandIn { text: vec![b' '; text.len()], ..StandIn::default() },
    };
    let never_closed = never_closed(tokens);
    let mut is_in_unclosed_form = false;
    for (index, &token) in tokens.iter().enumerate() {
        if token.kind == TokenKind::Open {
            if is_in_unclosed_form && text[..token.range().start].ends_with(['\n', '\r', '\x0c']) {
                writer.abandon_form(index);
                is_in_unclosed_form = false;
            }
            is_in_unclosed_form |= never_closed.binary_search(&token.start).is_ok();
        }
        writer.token(index);
    }
    writer.abandon_form(tokens.len());
    writer.written
}

/// Beyond this many, further faults say nothing new, and a binary file has millions.
pub(super) const MOST_PROBLEMS: usize = 100;

struct Writer<'a> {
    file: FileId,
    text: &'a str,
    tokens: &'a [Token],
    nesting: usize,
    /// The brackets, prefixes and datum comments that wait for their ends.
    open: Vec<Token>,
    form: Form,
    written: StandIn,
}

/// The top-level form that is being written.
#[derive(Default)]
struct Form {
    first_token: usize,
    is_too_deep: bool,
    /// A fault is reported that explains any further trouble with its brackets.
    is_blamed: bool,
}

impl Writer<'_> {
    fn token(&mut self, index: usize) {
        let token = self.tokens[index];
        if self.open.is_empty() {
            self.form = Form { first_token: index, ..Form::default() };
        }
        match token.kind {
            TokenKind::Open => self.begin(token, b"("),
            TokenKind::Prefix => self.begin(token, b"'"),
            TokenKind::DatumComment => self.begin(token, b"#;"),
            TokenKind::Close => self.close(token),
            TokenKind::Atom | TokenKind::Broken => {
                if token.kind == TokenKind::Broken {
                    self.form.is_blamed = true;
                    self.written.broken.push(token.start);
                }
                let touches_next = self.tokens.get(index + 1).is_some_and(|next| {
                    next.start == token.end
                        && !matches!(next.kind, TokenKind::Open | TokenKind::Close)
                });
                if self.atom(token, touches_next) {
                    self.finish_datum(token.end);
                }
            }
        }
    }

    fn begin(&mut self, token: Token, mark: &[u8]) {
        self.written.text[token.range()][..mark.len()].copy_from_slice(mark);
        self.open.push(token);
        if self.open.len() > self.nesting && !self.form.is_too_deep {
            (self.form.is_too_deep, self.form.is_blamed) = (true, true);
            let message = format!(
                "this form nests deeper than the limit of {} levels, so it is not analysed",
                self.nesting
            );
            self.report(self.open[0], "nesting-limit", message);
        }
    }

    /// Writes an atom so that it stays apart from its neighbours, or says that there is no room.
    fn atom(&mut self, token: Token, touches_next: bool) -> bool {
        let follows_letter = self.written.text[..token.range().start].ends_with(b"a");
        match &mut self.written.text[token.range()] {
            [first, inner @ .., last] if follows_letter || touches_next => {
                (*first, *last) = (b'"', b'"');
                inner.fill(b'a');
            }
            _ if follows_letter => return false,
            letters => letters.fill(b'a'),
        }
        true
    }

    fn close(&mut self, closer: Token) {
        self.drop_dangling_prefixes();
        let found = &self.text[closer.range()];
        let Some(opener) = self.open.pop() else {
            let message = format!("this `{found}` closes nothing");
            return self.report(closer, "unexpected-bracket", message);
        };
        let (opening, wanted) = (&self.text[opener.range()], self.closer_of(opener));
        if found != wanted && !self.form.is_blamed && self.has_room() {
            self.form.is_blamed = true;
            let line = self.line_of(opener);
            let message = format!(
                "expected `{wanted}` to close the `{opening}` on line {line}, not `{found}`"
            );
            self.report(closer, "mismatched-bracket", message);
        }
        self.written.text[closer.range()].fill(b')');
        self.finish_datum(closer.end);
    }

    /// Ends the prefixes that waited for the datum which has just ended.
    fn finish_datum(&mut self, end: u32) {
        while let Some(mark) = self.open.pop_if(|mark| mark.kind != TokenKind::Open) {
            if mark.kind == TokenKind::DatumComment {
                self.written.datum_comments.push(Span { file: self.file, start: mark.start, end });
                break;
            }
        }
        if self.open.is_empty() && self.form.is_too_deep {
            self.hide_form(end);
        }
    }

    fn drop_dangling_prefixes(&mut self) {
        let mut last = None;
        while let Some(mark) = self.open.pop_if(|mark| mark.kind != TokenKind::Open) {
            self.written.text[mark.range()].fill(b' ');
            last = last.or(Some(mark));
        }
        if let Some(mark) = last.filter(|_| !self.form.is_too_deep) {
            let message = format!("expected a datum after `{}`", &self.text[mark.range()]);
            self.report(mark, "missing-datum", message);
        }
        if let Some(mark) = last.filter(|_| self.open.is_empty() && self.form.is_too_deep) {
            self.hide_form(mark.end);
        }
    }

    /// Ends whatever is still open, before the token at `next`.
    fn abandon_form(&mut self, next: usize) {
        self.drop_dangling_prefixes();
        let Some(&innermost) = self.open.last() else { return };
        let last_end = self.tokens[next - 1].range().end;
        // Trailing blanks belong to the form, because that is where its author is typing.
        let blanks = self.text[last_end..].bytes().take_while(|byte| matches!(byte, b' ' | b'\t'));
        let end = (last_end + blanks.count()) as u32;
        let openers = std::mem::take(&mut self.open);
        if self.form.is_too_deep {
            return self.hide_form(last_end as u32);
        }
        if !self.form.is_blamed && self.has_room() {
            let (opening, wanted) = (&self.text[innermost.range()], self.closer_of(innermost));
            let mut message = format!("this `{opening}` is never closed: expected `{wanted}`");
            if let Some(token) = self.first_outdented(next) {
                let line = self.line_of(token);
                message +=
                    &format!("; the indentation suggests that it is missing before line {line}");
            }
            self.report(innermost, "unclosed-bracket", message);
        }
        openers.iter().for_each(|opener| self.written.text[opener.range()].fill(b' '));
        self.written.unclosed.push(Unclosed { openers, end });
    }

    /// Replaces the current form with one unreadable atom.
    fn hide_form(&mut self, end: u32) {
        let start = self.tokens[self.form.first_token].start;
        self.written.broken.truncate(self.written.broken.partition_point(|&at| at < start));
        self.written.broken.push(start);
        self.atom(Token { kind: TokenKind::Broken, start, end }, true);
    }

    /// The form's first token that starts a line no further right than the bracket around it.
    fn first_outdented(&self, next: usize) -> Option<Token> {
        let tokens = &self.tokens[self.form.first_token..next];
        let mut columns = Vec::new();
        let (mut line_start, mut seen) = (0, 0);
        for token in tokens {
            let start = token.range().start;
            let line_break = self.text[seen..start].rfind(['\n', '\r']);
            line_start = line_break.map_or(line_start, |at| seen + at + 1);
            seen = start;
            let column = start - line_start;
            // A tab has no certain width.
            let starts_line =
                line_break.is_some() && self.text[line_start..start].bytes().all(|b| b == b' ');
            if token.kind == TokenKind::Close {
                columns.pop();
            } else if starts_line && columns.last().is_some_and(|&around| column <= around) {
                return Some(*token);
            } else if token.kind == TokenKind::Open {
                columns.push(column);
            }
        }
        None
    }

    fn closer_of(&self, opener: Token) -> &'static str {
        match &self.text[opener.range()] {
            "[" => "]",
            "{" => "}",
            _ => ")",
        }
    }

    fn line_of(&self, token: Token) -> usize {
        let before = &self.text[..token.range().start];
        1 + before.matches(['\n', '\r']).count() - before.matches("\r\n").count()
    }

    fn has_room(&self) -> bool {
        self.written.problems.len() < MOST_PROBLEMS
    }

    fn report(&mut self, token: Token, code: &'static str, message: String) {
        if self.has_room() {
            let span = Span::of(self.file, token.range());
            self.written.problems.push(Problem::unreadable(span, code, message));
        }
    }
}

/// The starts of the opening brackets that no closing one matches, in order.
fn never_closed(tokens: &[Token]) -> Vec<u32> {
    let mut open = Vec::new();
    for token in tokens {
        match token.kind {
            TokenKind::Open => open.push(token.start),
            TokenKind::Close => _ = open.pop(),
            _ => {}
        }
    }
    open
}
