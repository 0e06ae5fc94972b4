//! Patterns: compiling them, and matching syntax against them.

use std::ops::Range;

use crate::expand::environment::{Place, ScopeId};
use crate::expand::expander::Expander;
use crate::expand::tree::{Checked, Identifier, Malformed, Shape, Syntax, SyntaxKind};
use crate::limits::with_stack;
use crate::syntax::{Literal, Span};

#[derive(Debug)]
pub(super) enum Pattern {
    Any,
    /// Binds a slot, if it has one, to a piece of the class.
    Variable(Option<usize>, Class),
    /// An identifier that means the same as this one does where the macro is defined.
    Keyword(Identifier),
    /// An identifier with this spelling.
    Spelling(Identifier),
    Literal(Literal),
    List(Box<Sequence>),
    Vector(Box<Sequence>),
}

#[derive(Debug, Default)]
pub(super) struct Sequence {
    before: Vec<Pattern>,
    repeat: Option<Repeat>,
    after: Vec<Pattern>,
    tail: Option<Pattern>,
}

#[derive(Debug)]
struct Repeat {
    pattern: Pattern,
    slots: Range<usize>,
    least: usize,
}

/// The built-in syntax classes of `syntax-parse`.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(super) enum Class {
    Any,
    Identifier,
    Expression,
    Keyword,
    String,
    Number,
    Boolean,
}

/// What a pattern variable stands for: one piece, or a sequence for each ellipsis after it.
#[derive(Clone, Debug)]
pub(super) enum Matched {
    One(Syntax),
    Many(Vec<Matched>),
}

/// How the patterns of one macro are written.
#[derive(Clone, Debug, Default)]
pub(in crate::expand) struct Notation {
    /// The ellipsis, where it is not `...`.
    pub ellipsis: Option<Identifier>,
    pub literals: Vec<Identifier>,
    pub datum_literals: Vec<Identifier>,
    /// They are `syntax-parse`'s, with `name:class`, `...+` and `~` forms.
    pub has_classes: bool,
}

/// The variables of one rule, by slot.
pub(super) struct Slots<'n> {
    pub notation: &'n Notation,
    /// A template's cursor has no name. The number is that of the ellipses after the variable.
    pub variables: Vec<(Option<Identifier>, usize)>,
    /// The variables that a fender requires to be identifiers.
    pub identifiers: Vec<Identifier>,
}

pub(super) struct Matcher<'e, 'a> {
    expander: &'e Expander<'a>,
    place: Place,
    scope: ScopeId,
    form: &'e Syntax,
    visited: usize,
}

/// The binders in a pattern, however exotic. That of `name:class` is just `name`.
pub(in crate::expand) fn pattern_variables(pattern: &Syntax, notation: &Notation) -> Vec<Syntax> {
    let mut found = Vec::new();
    pattern.for_each_identifier(|piece, identifier, _| {
        let name = notation.split_class(identifier).0;
        let is_special = matches!(name.name.as_str(), "" | "_" | "...+")
            || (notation.has_classes && name.name.starts_with('~'));
        if !is_special && !notation.is_ellipsis(piece) && !notation.is_literal(identifier) {
            let mut source = piece.source();
            if name != identifier {
                let end = source.span.end.min(source.span.start + name.name.len() as u32);
                source.span = Span { end, ..source.span };
            }
            found.push(Syntax::new(SyntaxKind::Identifier(name), source));
        }
    });
    found
}

impl Default for Matched {
    fn default() -> Self {
        Matched::Many(Vec::new())
    }
}

impl Notation {
    pub(super) fn is_ellipsis(&self, piece: &Syntax) -> bool {
        piece.identifier().is_some_and(|identifier| {
            self.ellipsis.map_or(identifier.name == "...", |ellipsis| identifier == ellipsis)
                && !self.is_literal(identifier)
        })
    }

    fn is_literal(&self, identifier: Identifier) -> bool {
        self.literals.contains(&identifier) || self.datum_literals.contains(&identifier)
    }

    fn split_class(&self, identifier: Identifier) -> (Identifier, Option<&'static str>) {
        match identifier.name.as_str().split_once(':').filter(|_| self.has_classes) {
            Some((name, class)) => (Identifier { name: name.into(), ..identifier }, Some(class)),
            None => (identifier, None),
        }
    }
}

impl Slots<'_> {
    /// Compiles a rule's pattern, whose first item stands for the macro's name and is not matched.
    pub fn headless_pattern(&mut self, pattern: &Syntax) -> Checked<Pattern> {
        let Some(([_, items @ ..], tail)) = pattern.items_and_tail() else {
            return Err(Malformed::at(pattern, "a rule's pattern must be a list, as in `(_ a b)`"));
        };
        let mut sequence = self.sequence(items, tail, 0)?;
        sequence.before.insert(0, Pattern::Any);
        Ok(Pattern::List(Box::new(sequence)))
    }

    pub fn pattern(&mut self, pattern: &Syntax, depth: usize) -> Checked<Pattern> {
        let mut sequence =
            |items, tail| with_stack(|| self.sequence(items, tail, depth).map(Box::new));
        match (&pattern.kind, pattern.items_and_tail()) {
            (_, Some(([head, word], None))) if head.name() == Some("~literal") => {
                word.expect_identifier().map(Pattern::Keyword)
            }
            (_, Some(([head, word], None))) if head.name() == Some("~datum") => {
                word.identifier().map(Pattern::Spelling).ok_or(Malformed::Unsupported)
            }
            (_, Some((items, tail))) => sequence(items, tail).map(Pattern::List),
            (SyntaxKind::Compound(Shape::Vector, items), _) => {
                sequence(items, None).map(Pattern::Vector)
            }
            (&SyntaxKind::Identifier(identifier), _) => self.identifier(pattern, identifier, depth),
            (SyntaxKind::Literal(literal), _) => Ok(Pattern::Literal(literal.clone())),
            _ => Err(Malformed::Unsupported),
        }
    }

    fn identifier(
        &mut self,
        piece: &Syntax,
        written: Identifier,
        depth: usize,
    ) -> Checked<Pattern> {
        let notation = self.notation;
        if notation.literals.contains(&written) {
            return Ok(Pattern::Keyword(written));
        } else if notation.datum_literals.contains(&written) {
            return Ok(Pattern::Spelling(written));
        } else if notation.is_ellipsis(piece) {
            return Err(Malformed::at(piece, "an ellipsis must follow a pattern"));
        } else if notation.has_classes && written.name.starts_with('~') {
            return Err(Malformed::Unsupported);
        }
        let (name, class) = notation.split_class(written);
        let class = match class {
            None if self.identifiers.contains(&name) => Class::Identifier,
            None => Class::Any,
            Some("id" | "identifier") => Class::Identifier,
            Some("expr") => Class::Expression,
            Some("keyword") => Class::Keyword,
            Some("str" | "string") => Class::String,
            Some("number") => Class::Number,
            Some("boolean") => Class::Boolean,
            Some(_) => return Err(Malformed::Unsupported),
        };
        let slot = (name.name != "_" && !name.name.is_empty()).then(|| {
            self.variables.push((Some(name), depth));
            self.variables.len() - 1
        });
        Ok(Pattern::Variable(slot, class))
    }

    fn sequence(
        &mut self,
        items: &[Syntax],
        tail: Option<&Syntax>,
        depth: usize,
    ) -> Checked<Sequence> {
        let notation = self.notation;
        let is_plus = |piece: &Syntax| notation.has_classes && piece.name() == Some("...+");
        let mut sequence = Sequence::default();
        let mut items = items.iter().peekable();
        while let Some(item) = items.next() {
            match (
                items.next_if(|next| notation.is_ellipsis(next) || is_plus(next)),
                &sequence.repeat,
            ) {
                (None, None) => sequence.before.push(self.pattern(item, depth)?),
                (None, Some(_)) => sequence.after.push(self.pattern(item, depth)?),
                (Some(ellipsis), None) => {
                    let first = self.variables.len();
                    let pattern = self.pattern(item, depth + 1)?;
                    let (slots, least) = (first..self.variables.len(), is_plus(ellipsis).into());
                    sequence.repeat = Some(Repeat { pattern, slots, least });
                }
                (Some(ellipsis), Some(_)) => {
                    return Err(Malformed::at(
                        ellipsis,
                        "a list pattern can have only one ellipsis",
                    ));
                }
            }
        }
        sequence.tail = tail.map(|tail| self.pattern(tail, depth)).transpose()?;
        Ok(sequence)
    }
}

impl<'e, 'a> Matcher<'e, 'a> {
    pub fn new(expander: &'e Expander<'a>, place: Place, scope: ScopeId, form: &'e Syntax) -> Self {
        Matcher { expander, place, scope, form, visited: 0 }
    }

    /// The steps to charge. Passing over a piece is far cheaper than building one.
    pub fn cost(&self) -> usize {
        1 + self.visited / 8
    }

    pub fn matches(&mut self, pattern: &Pattern, piece: &Syntax, slots: &mut [Matched]) -> bool {
        self.visited += 1;
        match pattern {
            Pattern::Any => true,
            &Pattern::Variable(slot, class) => {
                if let Some(slot) = slot {
                    slots[slot] = Matched::One(piece.clone());
                }
                class.admits(piece)
            }
            &Pattern::Keyword(keyword) => piece.identifier().is_some_and(|identifier| {
                let meaning = self.expander.resolve(identifier, self.scope);
                meaning.is_same(self.expander.resolve_at(keyword, self.place))
            }),
            Pattern::Spelling(word) => piece.name() == Some(word.name.as_str()),
            Pattern::Literal(literal) => piece.literal() == Some(literal),
            Pattern::List(sequence) => {
                let (items, tail) = piece.items_and_tail().unwrap_or((&[], Some(piece)));
                with_stack(|| self.sequence(sequence, items, tail, slots))
            }
            Pattern::Vector(sequence) => match &piece.kind {
                SyntaxKind::Compound(Shape::Vector, items) => {
                    with_stack(|| self.sequence(sequence, items, None, slots))
                }
                _ => false,
            },
        }
    }

    fn sequence(
        &mut self,
        sequence: &Sequence,
        items: &[Syntax],
        tail: Option<&Syntax>,
        slots: &mut [Matched],
    ) -> bool {
        let Some(spare) = items.len().checked_sub(sequence.before.len() + sequence.after.len())
        else {
            return false;
        };
        let repeats = if sequence.repeat.is_some() { spare } else { 0 };
        let (before, rest) = items.split_at(sequence.before.len());
        let (repeated, rest) = rest.split_at(repeats);
        let (after, rest) = rest.split_at(sequence.after.len());
        if sequence.tail.is_none() && (tail.is_some() || !rest.is_empty()) {
            return false;
        }
        let mut fixed = sequence.before.iter().zip(before).chain(sequence.after.iter().zip(after));
        fixed.all(|(pattern, item)| self.matches(pattern, item, slots))
            && sequence.repeat.as_ref().is_none_or(|repeat| self.repeat(repeat, repeated, slots))
            && sequence.tail.as_ref().is_none_or(|pattern| {
                self.visited += rest.len();
                let rest = Syntax::list_of(rest.to_vec(), tail.cloned(), self.form.derived());
                self.matches(pattern, &rest, slots)
            })
    }

    fn repeat(&mut self, repeat: &Repeat, items: &[Syntax], slots: &mut [Matched]) -> bool {
        let mut columns: Vec<_> =
            repeat.slots.clone().map(|_| Vec::with_capacity(items.len())).collect();
        for item in items {
            if !self.matches(&repeat.pattern, item, slots) {
                return false;
            }
            for (column, slot) in columns.iter_mut().zip(&mut slots[repeat.slots.clone()]) {
                column.push(std::mem::take(slot));
            }
        }
        for (column, slot) in columns.into_iter().zip(&mut slots[repeat.slots.clone()]) {
            *slot = Matched::Many(column);
        }
        items.len() >= repeat.least
    }
}

impl Class {
    fn admits(self, piece: &Syntax) -> bool {
        match self {
            Class::Any => true,
            Class::Identifier => piece.identifier().is_some(),
            Class::Expression => piece.keyword().is_none(),
            Class::Keyword => piece.keyword().is_some(),
            Class::String => piece.string().is_some(),
            Class::Number => {
                matches!(piece.literal(), Some(Literal::Integer(_) | Literal::Number(_)))
            }
            Class::Boolean => matches!(piece.literal(), Some(Literal::Boolean(_))),
        }
    }
}
