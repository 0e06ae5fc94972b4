//! Turns the stand-in's tree into data, in one walk, decoding atoms from the real text.

use std::sync::{Arc, LazyLock};

use tree_sitter::{Tree, TreeCursor};

use super::header::Header;
use super::stand_in::{MOST_PROBLEMS, StandIn, Unclosed};
use super::tokens::{Token, TokenKind, Tokens};
use super::{
    Datum, DatumKind, FileId, Literal, Notation, Problem, Span, Symbol, at_expression, atom,
};
use crate::limits::with_stack;

pub(super) struct Lowering<'a> {
    pub file: FileId,
    pub text: &'a str,
    pub header: &'a Header,
    pub tokens: &'a Tokens,
    pub stand_in: &'a StandIn,
    pub problems: Vec<Problem>,
    /// The items of all the lists that are being built, the innermost last.
    pub items: Vec<Datum>,
}

/// The grammar's numbers for the nodes that a stand-in can hold.
struct Kinds {
    list: u16,
    quote: u16,
    symbol: u16,
    string: u16,
}

static KINDS: LazyLock<Kinds> = LazyLock::new(|| {
    let language = tree_sitter::Language::new(tree_sitter_racket::LANGUAGE);
    let [list, quote, symbol, string] =
        ["list", "quote", "symbol", "string"].map(|name| language.id_for_node_kind(name, true));
    Kinds { list, quote, symbol, string }
});

impl Lowering<'_> {
    /// The top-level data. `unchanged` may supply the datum at a span, to save the walk.
    pub fn data(&mut self, tree: &Tree, unchanged: impl Fn(Span) -> Option<Datum>) -> Vec<Datum> {
        let mut unclosed = self.stand_in.unclosed.iter().peekable();
        let mut cursor = tree.walk();
        let mut has_node = cursor.goto_first_child();
        while has_node {
            let span = Span::of(self.file, cursor.node().byte_range());
            while let Some(form) = unclosed.next_if(|form| form.end <= span.start) {
                self.close(form);
            }
            let datum = unchanged(span).or_else(|| self.datum(&mut cursor, self.header.folds_case));
            self.items.extend(datum);
            has_node = cursor.goto_next_sibling();
        }
        unclosed.for_each(|form| self.close(form));
        self.finish()
    }

    pub fn finish(&mut self) -> Vec<Datum> {
        let data = std::mem::take(&mut self.items);
        data.into_iter().map(|datum| self.without_dot(datum)).collect()
    }

    /// The datum at the cursor, unless a comment or punctuation is there.
    fn datum(&mut self, cursor: &mut TreeCursor, folds_case: bool) -> Option<Datum> {
        let (node, kinds) = (cursor.node(), &*KINDS);
        let kind = node.kind_id();
        if kind == kinds.symbol || kind == kinds.string {
            return Some(self.atom(Span::of(self.file, node.byte_range()), folds_case));
        }
        if kind != kinds.list && kind != kinds.quote {
            return None;
        }
        let span = Span::of(self.file, node.byte_range());
        let first = self.items.len();
        let folds_case = self.folds_case_within(span.range().start, folds_case);
        cursor.goto_first_child();
        with_stack(|| {
            while cursor.goto_next_sibling() {
                let item = self.datum(cursor, folds_case);
                self.items.extend(item);
            }
        });
        cursor.goto_parent();
        if kind == kinds.list {
            return Some(self.list(first, span));
        }
        let inner = self.items.pop()?;
        Some(self.prefixed(self.token_at(span.start), inner))
    }

    /// Whether the form that starts at an offset folds case, which `#ci` and `#cs` decide.
    pub fn folds_case_within(&self, start: usize, outside: bool) -> bool {
        match self.text.as_bytes()[start..] {
            [b'#', b'c' | b'C', mode @ (b'i' | b'I' | b's' | b'S'), ..] => mode | 0x20 == b'i',
            _ => outside,
        }
    }

    pub fn token_at(&self, start: u32) -> Token {
        let tokens = &self.tokens.tokens;
        tokens[tokens.partition_point(|token| token.start < start)]
    }

    /// Gathers the parts of a form that is never closed, from the inside out.
    pub fn close(&mut self, form: &Unclosed) {
        for &opener in form.openers.iter().rev() {
            let first = self.items.partition_point(|item| item.span.start < opener.start);
            let datum = match opener.kind {
                TokenKind::Open => Some(
                    self.list(first, Span { file: self.file, start: opener.start, end: form.end }),
                ),
                _ if first == self.items.len() => None,
                TokenKind::Prefix => self.items.pop().map(|inner| self.prefixed(opener, inner)),
                _ => self.items.pop().and(None),
            };
            self.items.extend(datum);
        }
    }

    pub fn atom(&mut self, span: Span, folds_case: bool) -> Datum {
        if self.stand_in.broken.binary_search(&span.start).is_ok() {
            return Datum { span, kind: DatumKind::Error };
        }
        let source = &self.text[span.range()];
        if self.header.notation == Notation::Racket
            && source.starts_with('@')
            && source.ends_with(['}', ']'])
        {
            return at_expression::read(source, span);
        }
        let switches = &self.tokens.case_switches;
        let switch = switches[..switches.partition_point(|&(at, _)| at < span.start)].last();
        let folds_case = switch.map_or(folds_case, |&(_, folds)| folds);
        match atom::decode(source, self.header, folds_case) {
            Ok(kind) => Datum { span, kind },
            Err(message) => self.error(span, "bad-token", message),
        }
    }

    /// Makes a list of the items from `first` on.
    pub fn list(&mut self, first: usize, span: Span) -> Datum {
        let Some(dot) = self.items[first..].iter().position(|item| self.is_dot(item)) else {
            return Datum { span, kind: DatumKind::List(self.items.drain(first..).collect()) };
        };
        let mut items = self.items.split_off(first);
        let dots = items.iter().filter(|item| self.is_dot(item)).count();
        let after = items.len() - dot - 1;
        let may_lead = self.header.notation == Notation::Guile;
        let kind = if dots == 1 && after == 1 && (dot > 0 || may_lead) {
            let tail = items.remove(dot + 1);
            items.truncate(dot);
            match &tail.kind {
                _ if dot == 0 => return tail,
                DatumKind::List(rest) => DatumKind::List([&items, &**rest].concat().into()),
                DatumKind::Dotted(rest) => DatumKind::Dotted([&items, &**rest].concat().into()),
                _ => DatumKind::Dotted(items.into_iter().chain([tail]).collect()),
            }
        } else if dots == 2 && dot > 0 && after > 2 && self.is_dot(&items[dot + 2]) {
            // Racket reads `(a . < . b)` as `(< a b)`.
            items.remove(dot + 2);
            items.remove(dot);
            items[..=dot].rotate_right(1);
            DatumKind::List(items.into())
        } else {
            DatumKind::List(items.into_iter().map(|item| self.without_dot(item)).collect())
        };
        Datum { span, kind }
    }

    fn is_dot(&self, datum: &Datum) -> bool {
        datum.span.end - datum.span.start == 1 && self.text.as_bytes()[datum.span.range()] == *b"."
    }

    fn without_dot(&mut self, datum: Datum) -> Datum {
        if !self.is_dot(&datum) || datum.kind == DatumKind::Error {
            return datum;
        }
        self.error(datum.span, "misplaced-dot", "a `.` belongs just before the last item of a list")
    }

    pub fn prefixed(&mut self, mark: Token, inner: Datum) -> Datum {
        let span = Span { start: mark.start, ..inner.span };
        let inner =
            if self.header.notation == Notation::Guile { inner } else { self.without_dot(inner) };
        let spelling = &self.text[mark.range()];
        let kind = if let Some(name) = abbreviation(spelling) {
            let span = Span::of(self.file, mark.range());
            DatumKind::List(
                [Datum { span, kind: DatumKind::Symbol(Symbol::from(name)) }, inner].into(),
            )
        } else if spelling == "#&" {
            DatumKind::Box(Arc::new(inner))
        } else if let Some(label) = spelling[1..].strip_suffix('=') {
            match label.parse() {
                Ok(label) => DatumKind::Labelled(label, Arc::new(inner)),
                Err(_) => return self.error(span, "bad-token", "this is not a valid label"),
            }
        } else if matches!(&*spelling.to_ascii_lowercase(), "#ci" | "#cs") {
            inner.kind
        } else if let (DatumKind::List(fields), "#s") = (&inner.kind, spelling)
            && has_unquote(fields)
        {
            let span = Span { end: span.start + 2, ..span };
            let mark = Datum { span, kind: DatumKind::Literal(Literal::Foreign) };
            DatumKind::Vector([mark].into_iter().chain(fields.iter().cloned()).collect())
        } else {
            match self.tagged(&spelling[1..], inner.kind) {
                Ok(kind) => kind,
                Err(message) => return self.error(span, "bad-literal", message),
            }
        };
        Datum { span, kind }
    }

    /// The meaning of `#tag(…)`.
    fn tagged(&self, tag: &str, contents: DatumKind) -> Result<DatumKind, &'static str> {
        let DatumKind::List(items) = contents else {
            return Err("a `.` cannot stand in this literal");
        };
        let is_entry = |item: &Datum| match &item.kind {
            DatumKind::List(parts) | DatumKind::Dotted(parts) => !parts.is_empty(),
            _ => false,
        };
        let byte = |item: &Datum| match item.kind {
            DatumKind::Literal(Literal::Integer(value)) => u8::try_from(value).ok(),
            _ => None,
        };
        let has_its_length =
            self.header.notation != Notation::Guile && tag.parse() == Ok(items.len());
        match tag {
            "" => Ok(DatumKind::Vector(items)),
            _ if has_its_length => Ok(DatumKind::Vector(items)),
            "u8" | "vu8" => match items.iter().map(byte).collect() {
                Some(bytes) => Ok(DatumKind::Literal(Literal::Bytevector(bytes))),
                None => Err("a bytevector holds only integers from 0 to 255"),
            },
            _ if !tag.starts_with("hash") => Ok(DatumKind::Literal(Literal::Foreign)),
            _ if items.iter().all(is_entry) => Ok(DatumKind::Hash(items)),
            _ => Err("each entry of a hash table is written `(key . value)`"),
        }
    }

    fn error(&mut self, span: Span, code: &'static str, message: impl Into<String>) -> Datum {
        if self.problems.len() < MOST_PROBLEMS {
            self.problems.push(Problem::unreadable(span, code, message));
        }
        Datum { span, kind: DatumKind::Error }
    }
}

fn abbreviation(mark: &str) -> Option<&'static str> {
    Some(match mark {
        "'" => "quote",
        "`" => "quasiquote",
        "," => "unquote",
        ",@" => "unquote-splicing",
        "#'" => "syntax",
        "#`" => "quasisyntax",
        "#," => "unsyntax",
        "#,@" => "unsyntax-splicing",
        "#~" => "gexp",
        "#$" => "ungexp",
        "#$@" => "ungexp-splicing",
        "#+" => "ungexp-native",
        "#+@" => "ungexp-native-splicing",
        _ => return None,
    })
}

fn has_unquote(data: &[Datum]) -> bool {
    let mut pending: Vec<&Datum> = data.iter().collect();
    while let Some(datum) = pending.pop() {
        match &datum.kind {
            DatumKind::Symbol(name) if name.starts_with("unquote") => return true,
            DatumKind::List(items)
            | DatumKind::Dotted(items)
            | DatumKind::Vector(items)
            | DatumKind::Hash(items) => pending.extend(items.iter()),
            DatumKind::Box(inner) => pending.push(inner),
            _ => {}
        }
    }
    false
}
