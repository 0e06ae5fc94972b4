//! What the outcome of a test says about the values tested.

use super::sets::{NAMEABLE, Question};
use super::{SetId, Store};
use crate::flow::{Kinds, Value};
use crate::ir::Family;

impl Store {
    /// The values that may be of these kinds. `unknown` becomes the kinds, where they can be named.
    pub fn restrict(&mut self, set: SetId, kinds: Kinds) -> SetId {
        if kinds.contains(self.possible_kinds(set)) {
            return set;
        }
        self.memoised(set, Question::Restrict(kinds), |store| {
            let is_named =
                store.unknown_in(set).is_some() && (NAMEABLE - Kinds::OTHER).contains(kinds);
            let kept = store.filter(set, |store, value| match value {
                Value::Unknown(_) => !is_named,
                _ => store.possible_kinds_of(value).intersects(kinds),
            });
            let named = if is_named { store.general(kinds) } else { SetId::EMPTY };
            store.join(kept, named)
        })
    }

    /// The values that may be of none of these kinds.
    pub fn exclude(&mut self, set: SetId, kinds: Kinds) -> SetId {
        if !self.may_be(set, kinds) {
            return set;
        }
        self.memoised(set, Question::Exclude(kinds), |store| {
            store.filter(set, |store, value| !kinds.contains(store.possible_kinds_of(value)))
        })
    }

    /// The outcomes of `eq?`, `eqv?` or `equal?` on a value from each set.
    pub fn compare(&mut self, one: SetId, other: SetId) -> SetId {
        self.steps += self.values(one).len() as u64 / 2;
        let may_agree = self.values(one).iter().any(|&value| self.may_equal(value, other));
        let must_agree =
            one == other && self.only_value(one).is_some_and(|it| self.is_distinct(it));
        SetId::booleans(may_agree, !must_agree && !one.is_empty() && !other.is_empty())
    }

    /// The values of `set` that may equal one of `other`.
    pub fn equal_to(&mut self, set: SetId, other: SetId) -> SetId {
        if self.values(other).iter().all(|&value| is_unique(value)) {
            return self.filter(other, |store, value| store.may_equal(value, set));
        }
        self.filter(set, |store, value| store.may_equal(value, other))
    }

    /// The values of `set` that may differ from one of `other`.
    pub fn unequal_to(&mut self, set: SetId, other: SetId) -> SetId {
        match self.only_value(other) {
            Some(unique) if self.is_distinct(unique) => {
                self.filter(set, |_, value| value != unique)
            }
            _ => set,
        }
    }

    /// Whether a value is the same as itself, and as no other constant. Racket's string constants are
    /// shared and cannot be changed, but another string may still be `equal?` to one.
    fn is_distinct(&self, value: Value) -> bool {
        is_unique(value)
            || (matches!(value, Value::String(_)) && self.program.family == Family::Racket)
    }

    fn may_equal(&self, value: Value, set: SetId) -> bool {
        let kinds = self.possible_kinds_of(value);
        if !self.may_be(set, kinds) {
            return false;
        }
        if !self.is_distinct(value) {
            return true;
        }
        let is_wild = |other: Value| self.possible_kinds_of(other) == Kinds::ANY;
        self.covers(set, value)
            || (self.possible_kinds(set).contains(Kinds::ANY)
                && self.values(set).iter().copied().any(is_wild))
    }
}

/// Whether a value stands for a single one, which every equivalence tells from all others.
fn is_unique(value: Value) -> bool {
    use Value::*;
    matches!(value, Boolean(_) | Integer(_) | Char(_) | Symbol(_) | Keyword(_) | Null | Eof)
}
