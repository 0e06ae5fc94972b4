//! The kinds of value that a type predicate can tell apart.

/// What sort of thing a value is.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash, PartialOrd, Ord)]
#[non_exhaustive]
pub enum Kind {
    Boolean,
    Number,
    Char,
    String,
    Symbol,
    Keyword,
    Null,
    Pair,
    Vector,
    Bytevector,
    /// Continuations and parameters are procedures too.
    Procedure,
    Record,
    Hash,
    Box,
    Promise,
    Port,
    Eof,
    /// An unspecified result.
    Void,
    /// A built-in value of none of the other kinds, such as a path or an error object.
    Other,
    /// Any value at all.
    Unknown,
}

bitflags::bitflags! {
    /// A set of kinds, which also tells `#f` from `#t`.
    #[derive(Clone, Copy, Debug, Default, PartialEq, Eq, Hash)]
    pub(crate) struct Kinds: u32 {
        const FALSE = 1;
        const TRUE = 1 << 1;
        const NUMBER = 1 << 2;
        const CHAR = 1 << 3;
        const STRING = 1 << 4;
        const SYMBOL = 1 << 5;
        const KEYWORD = 1 << 6;
        const NULL = 1 << 7;
        const PAIR = 1 << 8;
        const VECTOR = 1 << 9;
        const BYTEVECTOR = 1 << 10;
        const PROCEDURE = 1 << 11;
        const RECORD = 1 << 12;
        const HASH = 1 << 13;
        const BOX = 1 << 14;
        const PROMISE = 1 << 15;
        const PORT = 1 << 16;
        const EOF = 1 << 17;
        const VOID = 1 << 18;
        const OTHER = 1 << 19;
        const UNKNOWN = 1 << 20;
        /// No value, or several at once.
        const VALUES = 1 << 21;
        /// The lack of an optional argument.
        const ABSENT = 1 << 22;

        const BOOLEAN = Self::FALSE.bits() | Self::TRUE.bits();
        const LIST = Self::NULL.bits() | Self::PAIR.bits();
        /// Every kind that a value can have in a run.
        const ANY = Self::UNKNOWN.bits() - 1;
        const TRUTHY = Self::ANY.bits() & !Self::FALSE.bits();
    }
}

impl Kind {
    pub(crate) const ALL: [Kind; 20] = {
        use Kind::*;
        [
            Boolean, Number, Char, String, Symbol, Keyword, Null, Pair, Vector, Bytevector,
            Procedure, Record, Hash, Box, Promise, Port, Eof, Void, Other, Unknown,
        ]
    };

    /// The kind's name in JSON and in hovers.
    pub fn name(self) -> &'static str {
        const NAMES: [&str; 20] = [
            "boolean",
            "number",
            "char",
            "string",
            "symbol",
            "keyword",
            "null",
            "pair",
            "vector",
            "bytevector",
            "procedure",
            "record",
            "hash",
            "box",
            "promise",
            "port",
            "eof",
            "void",
            "other",
            "unknown",
        ];
        NAMES[self as usize]
    }
}

impl From<Kind> for Kinds {
    fn from(kind: Kind) -> Kinds {
        match kind {
            Kind::Boolean => Kinds::BOOLEAN,
            _ => Kinds::from_bits_retain(2 << kind as u32),
        }
    }
}

impl Kinds {
    /// The kinds that the set touches.
    pub fn each(self) -> impl Iterator<Item = Kind> {
        Kind::ALL.into_iter().filter(move |&kind| self.intersects(kind.into()))
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn kinds_and_flags_agree() {
        for kind in Kind::ALL {
            assert_eq!(Kinds::from_name(&kind.name().to_uppercase()), Some(kind.into()));
        }
    }
}
