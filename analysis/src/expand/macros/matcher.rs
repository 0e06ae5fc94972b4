//! Matching syntax against a pattern.

use super::pattern::{Class, Pattern, Repeat, Sequence};
use crate::expand::environment::{Place, ScopeId};
use crate::expand::expander::Expander;
use crate::expand::tree::{Shape, Syntax, SyntaxKind};
use crate::limits::with_stack;
use crate::syntax::Literal;

/// What a pattern variable stands for: one piece, or a sequence for each ellipsis after it.
#[derive(Clone, Debug, Default)]
pub(super) enum Matched {
    /// It is in a choice that was not taken.
    #[default]
    Absent,
    One(Syntax),
    Many(Vec<Matched>),
}

pub(super) struct Matcher<'e, 'a> {
    expander: &'e Expander<'a>,
    place: Place,
    scope: ScopeId,
    form: &'e Syntax,
    visited: usize,
}

impl<'e, 'a> Matcher<'e, 'a> {
    pub fn new(expander: &'e Expander<'a>, place: Place, scope: ScopeId, form: &'e Syntax) -> Self {
        Matcher { expander, place, scope, form, visited: 0 }
    }

    /// The steps to charge. Passing over a piece is far cheaper than building one.
    pub fn cost(&self) -> usize {
        1 + self.visited / 8
    }

    /// Counts some pieces as passed over, and says whether the budget allows for them.
    pub fn visit(&mut self, pieces: usize) -> bool {
        self.visited += pieces;
        self.cost() <= self.expander.budget.steps
    }

    /// A list that stands in no text, such as the tail that a pattern variable matches.
    pub fn list_of(&mut self, items: &[Syntax], tail: Option<&Syntax>) -> Syntax {
        self.visited += items.len();
        Syntax::list_of(items.to_vec(), tail.cloned(), self.form.derived())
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
            Pattern::All(patterns) => {
                patterns.iter().all(|it| with_stack(|| self.matches(it, piece, slots)))
            }
            Pattern::Choice(head) => {
                self.search(head, std::slice::from_ref(piece), 0, slots, &mut |_, end, _| end == 1)
            }
            Pattern::Searched(head, last) => {
                let (items, tail) = piece.items_and_tail().unwrap_or((&[], Some(piece)));
                self.search(head, items, 0, slots, &mut |this, end, slots| match last {
                    None => end == items.len() && tail.is_none(),
                    Some(last) => {
                        let rest = this.list_of(&items[end..], tail);
                        this.matches(last, &rest, slots)
                    }
                })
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
                let rest = self.list_of(rest, tail);
                self.matches(pattern, &rest, slots)
            })
    }

    fn repeat(&mut self, repeat: &Repeat, items: &[Syntax], slots: &mut [Matched]) -> bool {
        let mut columns: Vec<_> =
            repeat.slots.iter().map(|_| Vec::with_capacity(items.len())).collect();
        for item in items {
            if !self.matches(&repeat.pattern, item, slots) {
                return false;
            }
            for (column, &slot) in columns.iter_mut().zip(&repeat.slots) {
                column.push(std::mem::take(&mut slots[slot]));
            }
        }
        for (column, &slot) in columns.into_iter().zip(&repeat.slots) {
            slots[slot] = Matched::Many(column);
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
            Class::Natural | Class::Integer | Class::ExactInteger => match piece.literal() {
                Some(&Literal::Integer(value)) => value >= 0 || self != Class::Natural,
                Some(Literal::Number(Some(text))) => self.admits_number(text),
                _ => false,
            },
            Class::Boolean => matches!(piece.literal(), Some(Literal::Boolean(_))),
        }
    }

    /// Whether a class of integers has a number that is large or inexact, by its written form.
    fn admits_number(self, text: &str) -> bool {
        let is_digits = |text: &str| text.bytes().all(|byte| byte.is_ascii_digit());
        match self {
            Class::Natural => is_digits(text),
            _ if is_digits(text.trim_start_matches('-')) => true,
            Class::Integer => text.parse::<f64>().is_ok_and(|value| value.fract() == 0.0),
            _ => false,
        }
    }
}
