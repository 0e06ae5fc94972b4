//! The data that a text stands for.

use std::sync::Arc;

use super::{Span, Symbol};

/// One datum and where it stands. Cloning is cheap.
#[derive(Clone, Debug, PartialEq)]
pub(crate) struct Datum {
    pub span: Span,
    pub kind: DatumKind,
}

#[derive(Clone, Debug, PartialEq)]
pub(crate) enum DatumKind {
    Symbol(Symbol),
    /// Any atom but a symbol. `()` is an empty [`DatumKind::List`].
    Literal(Literal),
    /// A proper list. `'x` reads as `(quote x)`, where the symbol's span is the mark's.
    List(Arc<[Datum]>),
    /// A list with a dot: the last item is the tail, and is not itself a list.
    Dotted(Arc<[Datum]>),
    /// Also a prefab structure that holds an unquote: its `#s` is then a first, foreign item.
    Vector(Arc<[Datum]>),
    /// Racket's `#&datum`.
    Box(Arc<Datum>),
    /// Racket's `#hash((key . value) …)`, as its entries.
    Hash(Arc<[Datum]>),
    /// `#0=datum`.
    Labelled(u32, Arc<Datum>),
    /// `#0#`.
    LabelReference(u32),
    /// Text that could not be read. A [`super::Problem`] says why.
    Error,
}

/// A constant without parts.
#[derive(Clone, Debug, PartialEq, Eq, Hash)]
pub(crate) enum Literal {
    Boolean(bool),
    /// An exact integer that fits.
    Integer(i64),
    /// Any other number, as `write` prints it, where that is certain.
    Number(Option<Arc<str>>),
    Char(char),
    String(Arc<str>),
    Symbol(Symbol),
    /// `#:name`, by its bare name.
    Keyword(Symbol),
    Bytevector(Arc<[u8]>),
    Null,
    /// An unspecified value.
    Void,
    Eof,
    /// A regular expression over characters: a true value of none of the standard kinds.
    Other,
    /// `#nil`, `#!default`, `#f32(1.0)`, a prefab structure: nothing is assumed of its value.
    Foreign,
}
