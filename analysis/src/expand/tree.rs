//! Syntax: data whose identifiers remember the macro use that introduced them.

use std::sync::Arc;

use super::environment::Mark;
use crate::ir::{Constant, Provenance, Source};
use crate::limits::with_stack;
use crate::syntax::{Datum, DatumKind, Literal, Span, Symbol};

/// A piece of a program. Cloning is cheap.
#[derive(Clone, Debug)]
pub(super) struct Syntax {
    pub span: Span,
    pub provenance: Provenance,
    pub kind: SyntaxKind,
    /// The number of pieces in it, counting a shared piece each time. Budgets are charged by it.
    size: u32,
    depth: u16,
}

#[derive(Clone, Debug)]
pub(super) enum SyntaxKind {
    Identifier(Identifier),
    Literal(Literal),
    Compound(Shape, Arc<[Syntax]>),
    /// Text that the reader has already reported.
    Error,
}

/// As in [`DatumKind`].
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(super) enum Shape {
    List,
    Dotted,
    Vector,
    Box,
    Hash,
    Labelled(u32),
    LabelReference(u32),
}

/// A binder captures just the identifiers that are equal to it.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub(super) struct Identifier {
    pub name: Symbol,
    pub mark: Mark,
}

/// Why a form is ill-formed.
#[derive(Clone, Debug)]
pub(super) enum Malformed {
    /// It does not have the shape that its usage line shows.
    Shape,
    /// One part is at fault.
    Part(Source, String),
    /// It may be right, but it uses a feature that is not modelled: it is opaque, and no error.
    Unsupported,
}

pub(super) type Checked<T> = Result<T, Malformed>;

impl Malformed {
    pub fn at(part: &Syntax, message: impl Into<String>) -> Malformed {
        Malformed::Part(part.source(), message.into())
    }
}

impl Identifier {
    /// The identifier as a user writes it.
    pub fn plain(name: Symbol) -> Identifier {
        Identifier { name, mark: Mark::NONE }
    }
}

impl Syntax {
    pub fn new(kind: SyntaxKind, source: Source) -> Syntax {
        let (mut size, mut depth) = (1_u32, 0);
        if let SyntaxKind::Compound(_, items) = &kind {
            for item in items.iter() {
                size = size.saturating_add(item.size);
                depth = depth.max(item.depth.saturating_add(1));
            }
        }
        Syntax { span: source.span, provenance: source.provenance, kind, size, depth }
    }

    pub fn of_datum(datum: &Datum, provenance: Provenance) -> Syntax {
        let compound = |shape, items: &[Datum]| {
            let lower = || items.iter().map(|item| Syntax::of_datum(item, provenance)).collect();
            SyntaxKind::Compound(shape, with_stack(lower))
        };
        let kind = match &datum.kind {
            &DatumKind::Symbol(name) => SyntaxKind::Identifier(Identifier::plain(name)),
            DatumKind::Literal(literal) => SyntaxKind::Literal(literal.clone()),
            DatumKind::List(items) => compound(Shape::List, items),
            DatumKind::Dotted(items) => compound(Shape::Dotted, items),
            DatumKind::Vector(items) => compound(Shape::Vector, items),
            DatumKind::Hash(items) => compound(Shape::Hash, items),
            DatumKind::Box(item) => compound(Shape::Box, std::slice::from_ref(item)),
            DatumKind::Labelled(label, item) => {
                compound(Shape::Labelled(*label), std::slice::from_ref(item))
            }
            &DatumKind::LabelReference(label) => compound(Shape::LabelReference(label), &[]),
            DatumKind::Error => SyntaxKind::Error,
        };
        Syntax::new(kind, Source { span: datum.span, provenance })
    }

    /// `(item … . tail)`, where a tail that is a list is spliced in.
    pub fn list_of(mut items: Vec<Syntax>, tail: Option<Syntax>, source: Source) -> Syntax {
        let shape = match tail {
            None => Shape::List,
            Some(tail) if items.is_empty() => return tail,
            Some(tail) => match &tail.kind {
                SyntaxKind::Compound(shape @ (Shape::List | Shape::Dotted), more) => {
                    items.extend_from_slice(more);
                    *shape
                }
                _ => {
                    items.push(tail);
                    Shape::Dotted
                }
            },
        };
        Syntax::new(SyntaxKind::Compound(shape, items.into()), source)
    }

    pub fn size(&self) -> usize {
        self.size as usize
    }

    pub fn depth(&self) -> usize {
        self.depth.into()
    }

    pub fn source(&self) -> Source {
        Source { span: self.span, provenance: self.provenance }
    }

    /// The source of a node that a built-in form makes for this piece.
    pub fn derived(&self) -> Source {
        let provenance = match self.provenance {
            Provenance::Library => Provenance::Library,
            _ => Provenance::Derived,
        };
        Source { span: self.span, provenance }
    }

    /// An identifier that is made from this one, as `point-x` is from `x`. It binds and refers as
    /// if the author of `context` had written it.
    pub fn made_up(&self, name: &str, context: &Syntax) -> Syntax {
        let mark = context.identifier().map_or(Mark::NONE, |identifier| identifier.mark);
        Syntax::new(SyntaxKind::Identifier(Identifier { name: name.into(), mark }), self.derived())
    }

    pub fn identifier(&self) -> Option<Identifier> {
        match self.kind {
            SyntaxKind::Identifier(identifier) => Some(identifier),
            _ => None,
        }
    }

    pub fn expect_identifier(&self) -> Checked<Identifier> {
        self.identifier().ok_or_else(|| Malformed::at(self, "expected a name here"))
    }

    /// An identifier's spelling, whatever it is bound to.
    pub fn name(&self) -> Option<&'static str> {
        self.identifier().map(|identifier| identifier.name.as_str())
    }

    pub fn literal(&self) -> Option<&Literal> {
        match &self.kind {
            SyntaxKind::Literal(literal) => Some(literal),
            _ => None,
        }
    }

    /// The bare name of `#:name`.
    pub fn keyword(&self) -> Option<Symbol> {
        match self.kind {
            SyntaxKind::Literal(Literal::Keyword(name)) => Some(name),
            _ => None,
        }
    }

    pub fn string(&self) -> Option<&str> {
        match &self.kind {
            SyntaxKind::Literal(Literal::String(text)) => Some(text),
            _ => None,
        }
    }

    /// The items of a proper list.
    pub fn list(&self) -> Option<&[Syntax]> {
        match &self.kind {
            SyntaxKind::Compound(Shape::List, items) => Some(items),
            _ => None,
        }
    }

    pub fn expect_list(&self) -> Checked<&[Syntax]> {
        self.list().ok_or(Malformed::Shape)
    }

    /// The items of a list, and its tail if it has a dot.
    pub fn items_and_tail(&self) -> Option<(&[Syntax], Option<&Syntax>)> {
        match &self.kind {
            SyntaxKind::Compound(Shape::List, items) => Some((items, None)),
            SyntaxKind::Compound(Shape::Dotted, items) => {
                items.split_last().map(|(tail, items)| (items, Some(tail)))
            }
            _ => None,
        }
    }

    /// The direct parts of any compound piece.
    pub fn children(&self) -> &[Syntax] {
        match &self.kind {
            SyntaxKind::Compound(_, items) => items,
            _ => &[],
        }
    }

    /// The first item of a list.
    pub fn head(&self) -> Option<&Syntax> {
        self.items_and_tail()?.0.first()
    }

    /// The first item of a list, and the rest.
    pub fn split_head(&self) -> Option<(&Syntax, Syntax)> {
        let (items, tail) = self.items_and_tail()?;
        let (head, rest) = items.split_first()?;
        Some((head, Syntax::list_of(rest.to_vec(), tail.cloned(), self.derived())))
    }

    /// The items after the head of a proper list.
    pub fn operands(&self) -> Checked<&[Syntax]> {
        self.list().and_then(|items| items.get(1..)).ok_or(Malformed::Shape)
    }

    /// The spelling of a proper list's head, and its operands: for clauses such as `(only …)`.
    pub fn clause(&self) -> Option<(&'static str, &[Syntax])> {
        let (head, operands) = self.list()?.split_first()?;
        Some((head.name()?, operands))
    }

    /// Visits each identifier in it, and says whether it stands first in a list.
    pub fn for_each_identifier(&self, mut visit: impl FnMut(&Syntax, Identifier, bool)) {
        let mut pending = vec![(self, false)];
        while let Some((piece, is_operator)) = pending.pop() {
            if let Some(identifier) = piece.identifier() {
                visit(piece, identifier, is_operator);
            }
            let is_list = piece.items_and_tail().is_some();
            let children = piece.children().iter().enumerate().rev();
            pending.extend(children.map(|(index, child)| (child, is_list && index == 0)));
        }
    }

    /// The same with every identifier in lower case.
    pub fn folded(&self) -> Syntax {
        let kind = match &self.kind {
            &SyntaxKind::Identifier(Identifier { name, mark }) => {
                SyntaxKind::Identifier(Identifier { name: name.to_lowercase().into(), mark })
            }
            SyntaxKind::Compound(shape, items) => SyntaxKind::Compound(
                *shape,
                with_stack(|| items.iter().map(Syntax::folded).collect()),
            ),
            other => other.clone(),
        };
        Syntax::new(kind, self.source())
    }

    /// What quoting it gives.
    pub fn to_constant(&self) -> Constant {
        let (shape, items) = match &self.kind {
            SyntaxKind::Identifier(identifier) => {
                return Constant::Literal(Literal::Symbol(identifier.name));
            }
            SyntaxKind::Literal(literal) => return Constant::Literal(literal.clone()),
            SyntaxKind::Error => return Constant::Literal(Literal::Foreign),
            SyntaxKind::Compound(shape, items) => (*shape, &**items),
        };
        let all = |items: &[Syntax]| items.iter().map(Syntax::to_constant).collect();
        with_stack(|| match (shape, items) {
            (Shape::List, []) => Constant::Literal(Literal::Null),
            (Shape::List, _) => {
                Constant::List(all(items), Arc::new(Constant::Literal(Literal::Null)))
            }
            (Shape::Dotted, [items @ .., tail]) => {
                Constant::List(all(items), Arc::new(tail.to_constant()))
            }
            (Shape::Vector, _) if !self.is_prefab() => Constant::Vector(all(items)),
            (Shape::Box, [item]) => Constant::Box(Arc::new(item.to_constant())),
            (Shape::Hash, _) => Constant::Hash(items.iter().filter_map(hash_entry).collect()),
            (Shape::Labelled(label), [item]) => {
                Constant::Labelled(label, Arc::new(item.to_constant()))
            }
            (Shape::LabelReference(label), _) => Constant::LabelReference(label),
            _ => Constant::Literal(Literal::Foreign),
        })
    }

    /// Whether a vector stands for a prefab structure, as the reader marks one.
    pub fn is_prefab(&self) -> bool {
        let SyntaxKind::Compound(Shape::Vector, items) = &self.kind else { return false };
        items.first().is_some_and(|mark| {
            mark.literal() == Some(&Literal::Foreign) && mark.span.range().len() == "#s".len()
        })
    }
}

fn hash_entry(entry: &Syntax) -> Option<(Constant, Constant)> {
    let (key, value) = entry.split_head()?;
    Some((key.to_constant(), value.to_constant()))
}
