//! A text that has been read, and reading it again after an edit.

use std::cell::RefCell;
use std::ops::Deref;
use std::sync::Arc;

use tree_sitter::{InputEdit, Parser, Point, Tree};

use super::header::{Body, Header};
use super::lower::Lowering;
use super::{Datum, DatumKind, FileId, Notation, Problem, Span, Symbol, stand_in, tokens};
use crate::limits::{Limits, with_stack};

const SIZE_LIMIT: &str = "size-limit";

/// The result of reading one text. Clones share it.
#[derive(Clone, Debug)]
pub(crate) struct Parsed(Arc<Reading>);

#[derive(Debug)]
pub(crate) struct Reading {
    /// The top-level data. A language that is not made of S-expressions has none.
    pub data: Vec<Datum>,
    /// The language that a `#lang` or `#!r6rs` line names. For DrRacket's header it is the matching
    /// `#lang`, such as `htdp/bsl`.
    pub language: Option<(Symbol, Span)>,
    /// The libraries that DrRacket's header adds to the language, such as `2htdp/image`.
    pub teachpacks: Vec<String>,
    /// Line, block and datum comments, in order. None lies inside another.
    pub comments: Vec<Span>,
    pub problems: Vec<Problem>,
    file: FileId,
    hint: Notation,
    parse: Option<Parse>,
}

/// What the next reading of the file starts from.
#[derive(Debug)]
struct Parse {
    text: Box<str>,
    header: Header,
    stand_in: Vec<u8>,
    /// The first edit makes it.
    tree: Option<Tree>,
    /// Each top-level datum was decided by its own text alone.
    is_context_free: bool,
}

/// Reads a text of which nothing else is known.
pub(crate) fn read(file: FileId, text: &str, limits: &Limits) -> Parsed {
    read_as(file, text, Notation::Scheme, limits)
}

/// Reads a text in the notation that its file's name suggests, unless the text itself names one.
pub(crate) fn read_as(file: FileId, text: &str, hint: Notation, limits: &Limits) -> Parsed {
    Parsed(Arc::new(Reading::of(file, text, hint, limits, None)))
}

impl Parsed {
    /// Reads a new version of the text, reusing the tree and the data that the change leaves alone.
    /// The result equals that of a fresh reading.
    pub fn reread(&self, text: &str, limits: &Limits) -> Parsed {
        Parsed(Arc::new(Reading::of(self.file, text, self.hint, limits, Some(self))))
    }

    /// Whether the text was not read, so that its lack of data means nothing.
    pub fn is_too_large(&self) -> bool {
        self.problems.first().is_some_and(|problem| problem.code == SIZE_LIMIT)
    }

    /// Frees what only [`Parsed::reread`] needs, which is most of the memory.
    pub fn without_tree(mut self) -> Parsed {
        if let Some(reading) = Arc::get_mut(&mut self.0) {
            reading.parse = None;
        }
        self
    }
}

impl Deref for Parsed {
    type Target = Reading;

    fn deref(&self) -> &Reading {
        &self.0
    }
}

impl Reading {
    /// Whether the text may hold `@name{text}` forms, whose parts are not among the data.
    pub fn has_at_expressions(&self) -> bool {
        (self.parse.as_ref()).is_some_and(|parse| {
            parse.header.body == Body::AtExpressions && parse.text.contains('@')
        })
    }

    fn of(
        file: FileId,
        text: &str,
        hint: Notation,
        limits: &Limits,
        old: Option<&Reading>,
    ) -> Self {
        let (data, teachpacks, comments, problems) = Default::default();
        let mut reading = Reading {
            data,
            language: None,
            teachpacks,
            comments,
            problems,
            file,
            hint,
            parse: None,
        };
        if reading.is_over(text.len(), limits.file_bytes, "bytes") {
            return reading;
        }
        let header = Header::of(text, hint);
        reading.language = (header.language.as_ref())
            .map(|(name, line)| (Symbol::from(name), Span::of(file, line.clone())));
        reading.teachpacks.clone_from(&header.teachpacks);
        if header.body != Body::Prose {
            reading.read_body(text, header, limits, old);
        }
        reading
    }

    /// Checks a measure of the file's size. Past the limit, that is all there is to say of the file.
    fn is_over(&mut self, count: usize, limit: usize, things: &str) -> bool {
        if count > limit {
            let message = format!(
                "this file has {count} {things}, over the size limit of {limit}, so it is not analysed"
            );
            self.problems =
                vec![Problem::unreadable(Span::of(self.file, 0..0), SIZE_LIMIT, message)];
            self.data = Vec::new();
        }
        count > limit
    }

    fn read_body(&mut self, text: &str, header: Header, limits: &Limits, old: Option<&Reading>) {
        let file = self.file;
        let tokens = tokens::scan(file, text, &header);
        if self.is_over(tokens.tokens.len(), limits.file_tokens, "tokens") {
            return;
        }
        let stand_in = stand_in::write(file, text, &tokens.tokens, limits.nesting);
        let old = old.and_then(|old| Some((old.parse.as_ref()?, &old.data)));
        let tree = old.map(|(old, _)| parse(&stand_in.text, old));

        let is_regular = tokens.problems.is_empty()
            && stand_in.problems.is_empty()
            && tokens.case_switches.is_empty()
            && !text.contains("#reader scribble");
        let reusable = old
            .filter(|(old, _)| is_regular && old.is_context_free && old.header == header)
            .map(|(old, data)| (Change::between(old.text.as_bytes(), text.as_bytes()), data));
        let (problems, items) = Default::default();
        let mut lowering = Lowering {
            file,
            text,
            header: &header,
            tokens: &tokens,
            stand_in: &stand_in,
            problems,
            items,
        };
        self.data = match &tree {
            Some(tree) => lowering.data(tree, |span| {
                reusable.as_ref().and_then(|(change, data)| change.unchanged_datum(data, span))
            }),
            None => lowering.data_without_tree(),
        };
        if self.is_over(self.data.len(), limits.file_forms, "top-level forms") {
            return;
        }
        let is_context_free = is_regular && lowering.problems.is_empty();

        self.problems = [lowering.problems, tokens.problems, stand_in.problems].concat();
        self.problems.sort_by_key(|problem| problem.span);
        if header.body != Body::Data {
            self.problems.retain(|problem| problem.code == "nesting-limit");
        }
        self.comments = [tokens.comments, stand_in.datum_comments].concat();
        self.comments.sort();
        self.comments.dedup_by(|later, earlier| earlier.contains(*later));
        let stand_in = stand_in.text;
        self.parse = Some(Parse { text: text.into(), header, stand_in, tree, is_context_free });
    }
}

fn parse(stand_in: &[u8], old: &Parse) -> Tree {
    thread_local! {
        static PARSER: RefCell<Parser> = RefCell::new({
            let mut parser = Parser::new();
            let language = tree_sitter_racket::LANGUAGE.into();
            parser.set_language(&language).expect("the grammar suits this version of tree-sitter");
            parser
        });
    }
    let mut edited = old.tree.clone();
    match &mut edited {
        Some(tree) if old.stand_in == stand_in => return tree.clone(),
        Some(tree) => tree.edit(&Change::between(&old.stand_in, stand_in).as_edit()),
        None => {}
    }
    let tree = PARSER.with_borrow_mut(|parser| parser.parse(stand_in, edited.as_ref()));
    let tree = tree.expect("a parser that has a language and is never cancelled gives a tree");
    debug_assert!(!tree.root_node().has_error(), "{}", String::from_utf8_lossy(stand_in));
    tree
}

/// The one stretch outside which two texts are the same.
struct Change {
    start: usize,
    old_end: usize,
    new_end: usize,
}

impl Change {
    fn between(old: &[u8], new: &[u8]) -> Change {
        let start = old.iter().zip(new).take_while(|(old, new)| old == new).count();
        let backwards = old[start..].iter().rev().zip(new[start..].iter().rev());
        let suffix = backwards.take_while(|(old, new)| old == new).count();
        Change { start, old_end: old.len() - suffix, new_end: new.len() - suffix }
    }

    fn as_edit(&self) -> InputEdit {
        // A stand-in has no line ends.
        let point = |column| Point { row: 0, column };
        InputEdit {
            start_byte: self.start,
            old_end_byte: self.old_end,
            new_end_byte: self.new_end,
            start_position: point(self.start),
            old_end_position: point(self.old_end),
            new_end_position: point(self.new_end),
        }
    }

    /// The old datum whose text now stands, untouched, at `span`.
    fn unchanged_datum(&self, old: &[Datum], span: Span) -> Option<Datum> {
        let distance = if span.range().end <= self.start {
            0
        } else if span.range().start >= self.new_end {
            self.new_end as i32 - self.old_end as i32
        } else {
            return None;
        };
        let datum = &old[old.binary_search_by_key(&moved(span, -distance), |old| old.span).ok()?];
        Some(if distance == 0 { datum.clone() } else { shifted(datum, distance) })
    }
}

fn moved(span: Span, distance: i32) -> Span {
    let (start, end) =
        (span.start.wrapping_add_signed(distance), span.end.wrapping_add_signed(distance));
    Span { start, end, ..span }
}

fn shifted(datum: &Datum, distance: i32) -> Datum {
    let all = |items: &[Datum]| with_stack(|| items.iter().map(|d| shifted(d, distance)).collect());
    let one = |inner: &Datum| with_stack(|| Arc::new(shifted(inner, distance)));
    let kind = match &datum.kind {
        DatumKind::List(items) => DatumKind::List(all(items)),
        DatumKind::Dotted(items) => DatumKind::Dotted(all(items)),
        DatumKind::Vector(items) => DatumKind::Vector(all(items)),
        DatumKind::Hash(entries) => DatumKind::Hash(all(entries)),
        DatumKind::Box(inner) => DatumKind::Box(one(inner)),
        DatumKind::Labelled(label, inner) => DatumKind::Labelled(*label, one(inner)),
        atom => atom.clone(),
    };
    Datum { span: moved(datum.span, distance), kind }
}
