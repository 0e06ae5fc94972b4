//! The models of built-in procedures that are not written in Scheme.
//!
//! Each is one line of a table in `library/primitives`; the README there gives the notation. A
//! model must allow every argument and every result that a real implementation does. A procedure
//! with no line is unknown code.

mod apply;
mod arithmetic;
mod model;
mod notation;
mod terms;

use std::sync::{LazyLock, OnceLock};

use rustc_hash::FxHashMap;

pub(crate) use apply::Outcome;
pub(crate) use arithmetic::Arithmetic;
pub(crate) use model::{Control, Definition, Model, Operator, Predicate, Signature, Term};

use crate::ir::{Arity, Builtin, Family, Lambda, LambdaRole};

/// A table's line. It is parsed when it is first used.
#[derive(Clone, Copy)]
pub(crate) struct Primitive(&'static Line);

/// The tables, by name.
pub(crate) const TABLES: [(&str, &str); 6] = [
    ("internal", include_str!("../../../library/primitives/internal.txt")),
    ("standard", include_str!("../../../library/primitives/standard.txt")),
    ("srfi", include_str!("../../../library/primitives/srfi.txt")),
    ("r6rs", include_str!("../../../library/primitives/r6rs.txt")),
    ("guile", include_str!("../../../library/primitives/guile.txt")),
    ("racket", include_str!("../../../library/primitives/racket.txt")),
];

/// The tables that a family looks in, the first that has the name deciding.
pub(crate) fn tables_of(family: Family) -> &'static [&'static str] {
    match family {
        Family::Scheme => &["standard", "internal", "srfi", "r6rs"],
        Family::R6rs => &["r6rs", "standard", "internal"],
        Family::Guile => &["guile", "standard", "internal", "srfi"],
        Family::Racket => &["racket", "standard", "internal"],
    }
}

impl Primitive {
    /// The model of a built-in procedure, if it has one.
    pub fn of(builtin: Builtin) -> Option<Primitive> {
        Primitive::line_of(builtin)
            .filter(|it| !matches!(it.definition().model, Model::Unknown | Model::Defined))
    }

    /// What a lambda checks before it does anything, if it is a built-in procedure that does.
    pub fn checks_of(lambda: &Lambda) -> Option<&'static Signature> {
        let LambdaRole::Builtin(builtin) = lambda.role else { return None };
        let definition = Primitive::line_of(builtin)?.definition();
        matches!(definition.model, Model::Defined).then_some(&definition.signature)
    }

    fn line_of(builtin: Builtin) -> Option<Primitive> {
        let name = builtin.name.as_str();
        let line = tables_of(builtin.family).iter().find_map(|table| index(table)?.get(name))?;
        let definition = line.definition.get_or_init(|| notation::parse(line.text).ok());
        definition.as_ref().map(|_| Primitive(line))
    }

    pub fn definition(self) -> &'static Definition {
        self.0
            .definition
            .get()
            .and_then(Option::as_ref)
            .expect("`Primitive::line_of` has parsed the line")
    }
}

/// The numbers of arguments that a built-in procedure takes, where that is known.
///
/// Implementations report "any number" of a procedure that counts its arguments itself, and then
/// the model of a standard one knows better.
pub(crate) fn arity(builtin: Builtin, model: Option<Primitive>) -> Option<Arity> {
    let Some(signature) = model.map(|model| &model.definition().signature) else {
        return builtin.arity;
    };
    let least = signature.required as u16;
    match builtin.arity? {
        Arity { least: 0, most: None } if least > 0 && builtin.family == Family::Scheme => {
            Some(Arity {
                least,
                most: signature.rest.is_none().then_some(signature.parameters.len() as u16),
            })
        }
        reported => Some(reported),
    }
}

/// Each name in a table, with the text of its model.
pub(crate) fn lines(table: &'static str) -> impl Iterator<Item = (&'static str, &'static str)> {
    let lines = table
        .lines()
        .filter(|line| !line.starts_with(';'))
        .filter_map(|line| line.split_once(" : "));
    lines.flat_map(|(names, model)| names.split_ascii_whitespace().map(move |name| (name, model)))
}

struct Line {
    text: &'static str,
    definition: OnceLock<Option<Definition>>,
}

type Index = FxHashMap<&'static str, Line>;

fn index(table: &str) -> Option<&'static Index> {
    static INDICES: LazyLock<[OnceLock<Index>; TABLES.len()]> = LazyLock::new(Default::default);
    let position = TABLES.iter().position(|&(name, _)| name == table)?;
    let line = |(name, text)| (name, Line { text, definition: OnceLock::new() });
    Some(INDICES[position].get_or_init(|| lines(TABLES[position].1).map(line).collect()))
}

impl PartialEq for Primitive {
    fn eq(&self, other: &Primitive) -> bool {
        std::ptr::eq(self.0, other.0)
    }
}

impl Eq for Primitive {}

impl std::hash::Hash for Primitive {
    fn hash<H: std::hash::Hasher>(&self, state: &mut H) {
        std::ptr::hash(self.0, state);
    }
}

impl std::fmt::Debug for Primitive {
    fn fmt(&self, formatter: &mut std::fmt::Formatter<'_>) -> std::fmt::Result {
        formatter.write_str(self.0.text)
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn every_line_is_well_formed_and_names_are_not_repeated() {
        for (table, text) in TABLES {
            for line in text.lines().filter(|line| !line.is_empty() && !line.starts_with(';')) {
                assert!(line.contains(" : "), "{table}: no ` : ` in `{line}`");
            }
            let mut seen = std::collections::HashSet::new();
            for (name, model) in lines(text) {
                assert!(seen.insert(name), "{table}: `{name}` stands twice");
                assert_eq!(notation::parse(model).err(), None, "{table}: {name}");
            }
        }
    }
}
