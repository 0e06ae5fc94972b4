//! Interned sets of values, and their join.
//!
//! Sets stay small: too many constants of a kind become any value of that kind, and too many
//! objects of a shape become their summary.

use std::hash::BuildHasher;

use hashbrown::HashTable;
use index_vec::IndexVec;
use rustc_hash::FxBuildHasher;
use smallvec::SmallVec;

use super::{Shape, Store};
use crate::flow::{CauseId, Kind, Kinds, ObjectId, Value};
use crate::ir::id;

id! {
    SetId;
}

impl SetId {
    /// No value: the expression does not return.
    pub const EMPTY: SetId = SetId::from_raw_unchecked(0);
    pub const FALSE: SetId = SetId::from_raw_unchecked(1);
    // The next is `#t` alone.
    pub const BOOLEAN: SetId = SetId::from_raw_unchecked(3);
    pub const NULL: SetId = SetId::from_raw_unchecked(4);
    pub const VOID: SetId = SetId::from_raw_unchecked(5);
    pub const NUMBER: SetId = SetId::from_raw_unchecked(6);
    pub const ABSENT: SetId = SetId::from_raw_unchecked(7);

    pub fn is_empty(self) -> bool {
        self == SetId::EMPTY
    }

    /// The outcomes of a test.
    pub fn booleans(may_be_true: bool, may_be_false: bool) -> SetId {
        SetId::from_raw(u32::from(may_be_true) * 2 + u32::from(may_be_false))
    }
}

impl Default for SetId {
    fn default() -> SetId {
        SetId::EMPTY
    }
}

#[derive(Clone, Debug, Default)]
pub(super) struct Sets {
    /// The members of all sets, each set's sorted and side by side.
    pub(super) members: Vec<Value>,
    sets: IndexVec<SetId, Set>,
    interned: HashTable<SetId>,
    /// A direct-mapped cache of recent results.
    memo: Vec<Memo>,
    /// Counts the changes to summaries, each of which may change a join that adds something.
    pub(super) epoch: u32,
    scratch: Vec<Value>,
}

#[derive(Clone, Copy, Debug)]
struct Set {
    start: u32,
    end: u32,
    kinds: Kinds,
    possible: Kinds,
    /// The kinds that are there as [`Value::Any`].
    general: Kinds,
}

/// A question about a set whose answer is worth caching.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub(super) enum Question {
    Join(SetId),
    Includes(SetId),
    Restrict(Kinds),
    Exclude(Kinds),
    General(Kinds),
    WithoutCause,
}

type Memo = Option<(SetId, Question, u32, SetId)>;

impl Sets {
    pub(super) fn finish(&mut self) {
        self.interned = HashTable::new();
        self.memo = Vec::new();
    }
}

impl Store {
    pub fn values(&self, set: SetId) -> &[Value] {
        let Set { start, end, .. } = self.sets.sets[set];
        &self.sets.members[start as usize..end as usize]
    }

    /// A set's values, for going through them while the store changes.
    pub fn copy(&mut self, set: SetId) -> SmallVec<[Value; 16]> {
        self.steps += self.values(set).len() as u64 / 2;
        SmallVec::from_slice(self.values(set))
    }

    pub fn only_value(&self, set: SetId) -> Option<Value> {
        match self.values(set) {
            &[value] => Some(value),
            _ => None,
        }
    }

    /// The kinds of a set's values, where `unknown` is a kind of its own.
    pub fn kinds(&self, set: SetId) -> Kinds {
        self.sets.sets[set].kinds
    }

    /// The kinds that a set's values may turn out to have in a run.
    pub fn possible_kinds(&self, set: SetId) -> Kinds {
        self.sets.sets[set].possible
    }

    pub fn may_be(&self, set: SetId, kinds: Kinds) -> bool {
        self.possible_kinds(set).intersects(kinds)
    }

    /// The kinds of which a set holds [`Value::Any`].
    pub fn general_kinds(&self, set: SetId) -> Kinds {
        self.sets.sets[set].general
    }

    /// Why a set holds `unknown`, if it does.
    pub fn unknown_in(&self, set: SetId) -> Option<CauseId> {
        match self.values(set).first() {
            Some(&Value::Unknown(cause)) => Some(cause),
            _ => None,
        }
    }

    /// Whether a set holds a value, itself or within a wider one. `unknown` covers only itself,
    /// since it does not stand for values that have not escaped.
    pub fn covers(&self, set: SetId, value: Value) -> bool {
        let values = self.values(set);
        match value {
            Value::Unknown(_) => self.unknown_in(set).is_some(),
            Value::Object(object) => self
                .with_summaries(object)
                .any(|object| values.binary_search(&Value::Object(object)).is_ok()),
            Value::Procedure(procedure) => {
                let bundles = self.bundles_of(procedure).map(Value::Object);
                std::iter::once(value).chain(bundles).any(|it| values.binary_search(&it).is_ok())
            }
            _ => {
                value
                    .literal_kind()
                    .is_some_and(|kind| self.general_kinds(set).contains(kind.into()))
                    || values.binary_search(&value).is_ok()
            }
        }
    }

    /// Whether a set covers every value of another.
    pub fn includes(&mut self, set: SetId, other: SetId) -> bool {
        let answer = |store: &mut Store| {
            let is_included = store.values(other).iter().all(|&value| store.covers(set, value));
            if is_included { set } else { other }
        };
        set == other || self.memoised(set, Question::Includes(other), answer) == set
    }

    pub fn singleton(&mut self, value: Value) -> SetId {
        self.intern(&[value])
    }

    pub fn set_of(&mut self, values: impl IntoIterator<Item = Value>) -> SetId {
        let mut scratch = std::mem::take(&mut self.sets.scratch);
        scratch.extend(values);
        self.normalise(scratch)
    }

    /// The set of any value of these kinds. Kinds that cannot be named so are left out.
    pub fn general(&mut self, kinds: Kinds) -> SetId {
        self.memoised(SetId::EMPTY, Question::General(kinds), |store| {
            store.set_of(general_values(kinds))
        })
    }

    /// The union. It is `old` itself unless `new` adds something.
    #[inline]
    pub fn join(&mut self, old: SetId, new: SetId) -> SetId {
        if old == new || new.is_empty() {
            old
        } else if old.is_empty() {
            new
        } else {
            self.memoised(old, Question::Join(new), |store| store.join_anew(old, new))
        }
    }

    pub fn join_all(&mut self, sets: &[SetId]) -> SetId {
        if sets.len() <= 3 {
            return sets.iter().fold(SetId::EMPTY, |all, &set| self.join(all, set));
        }
        let mut distinct = SmallVec::<[SetId; 16]>::from_slice(sets);
        distinct.sort_unstable();
        distinct.dedup();
        if distinct.len() <= 3 {
            return self.join_all(&distinct);
        }
        // A large set mostly includes the others, which the memo then knows at once.
        let largest =
            distinct.iter().copied().max_by_key(|&set| self.values(set).len()).unwrap_or_default();
        distinct.retain(|set| *set == largest || !self.includes(largest, *set));
        if distinct.len() <= 3 {
            return self.join_all(&distinct);
        }
        let mut scratch = std::mem::take(&mut self.sets.scratch);
        for set in distinct {
            scratch.extend_from_slice(self.values(set));
        }
        self.normalise(scratch)
    }

    /// The values of a set that pass a test.
    pub fn filter(&mut self, set: SetId, keep: impl Fn(&Store, Value) -> bool) -> SetId {
        let mut values = self.copy(set);
        values.retain(|value| keep(self, *value));
        if values.len() == self.values(set).len() { set } else { self.intern(&values) }
    }

    /// A set that equals another's just where the two differ in no more than why they are unknown.
    pub fn without_cause(&mut self, set: SetId) -> SetId {
        if !self.kinds(set).contains(Kinds::UNKNOWN) {
            return set;
        }
        self.memoised(set, Question::WithoutCause, |store| {
            let mut values = store.copy(set);
            values[0] = Value::Unknown(CauseId::from_raw(0));
            store.intern(&values)
        })
    }

    /// Puts each bundle's procedures in its place. Equal sets may then have different ids.
    pub(super) fn unbundle_sets(&mut self) {
        for set in self.sets.sets.indices().filter(|_| self.has_bundles()).collect::<Vec<_>>() {
            let is_bundle = |&object: &ObjectId| self.object(object).shape == Shape::Bundle;
            let mut objects = self.values(set).iter().filter_map(|value| value.as_object());
            let Some(bundle) = objects.find(is_bundle) else { continue };
            let others = self.values(set).iter().copied().filter(|&it| it != Value::Object(bundle));
            let mut values: Vec<Value> = others.chain(self.bundled(bundle)).collect();
            values.sort_unstable();
            let Sets { members, sets, .. } = &mut self.sets;
            sets[set].start = members.len() as u32;
            members.append(&mut values);
            sets[set].end = members.len() as u32;
        }
    }

    pub(super) fn intern_common_sets(&mut self) {
        let (no, yes) = (Value::Boolean(false), Value::Boolean(true));
        let number = Value::Any(Kind::Number);
        let common: [&[Value]; 8] = [
            &[],
            &[no],
            &[yes],
            &[no, yes],
            &[Value::Null],
            &[Value::Void],
            &[number],
            &[Value::Absent],
        ];
        for values in common {
            self.intern(values);
        }
        self.sets.memo = vec![None; self.program.exprs.len().next_power_of_two().clamp(256, 8192)];
    }

    #[inline]
    pub(super) fn memoised(
        &mut self,
        set: SetId,
        question: Question,
        answer: impl FnOnce(&mut Store) -> SetId,
    ) -> SetId {
        let slot = FxBuildHasher.hash_one((set, question)) as usize & (self.sets.memo.len() - 1);
        if let Some((asked, what, epoch, result)) = self.sets.memo[slot]
            && (asked, what) == (set, question)
            && (epoch == self.sets.epoch
                || result == set
                || !matches!(question, Question::Join(_) | Question::Includes(_)))
        {
            return result;
        }
        let result = answer(self);
        self.sets.memo[slot] = Some((set, question, self.sets.epoch, result));
        result
    }

    fn join_anew(&mut self, old: SetId, new: SetId) -> SetId {
        self.steps += self.values(new).len() as u64 / 2;
        let mut scratch = std::mem::take(&mut self.sets.scratch);
        scratch.extend(self.values(new).iter().filter(|&&value| !self.covers(old, value)));
        if scratch.is_empty() {
            self.sets.scratch = scratch;
            return old;
        }
        scratch.extend_from_slice(self.values(old));
        self.normalise(scratch)
    }

    /// Sorts, widens and interns the values, and keeps their buffer for the next set.
    fn normalise(&mut self, mut values: Vec<Value>) -> SetId {
        self.steps += values.len() as u64 / 2;
        if values.len() > 1 {
            values.sort_unstable();
            values.dedup();
            widen_literals(&mut values, self.limits.constants_per_set, self.limits.symbols_per_set);
            self.widen_procedures(&mut values);
            self.widen_objects(&mut values);
        }
        let set = self.intern(&values);
        values.clear();
        self.sets.scratch = values;
        set
    }

    fn intern(&mut self, values: &[Value]) -> SetId {
        let hash = FxBuildHasher.hash_one(values);
        if let Some(&set) = self.sets.interned.find(hash, |&set| self.values(set) == values) {
            return set;
        }
        let start = self.sets.members.len() as u32;
        let none = Kinds::empty();
        let end = start + values.len() as u32;
        let mut set = Set { start, end, kinds: none, possible: none, general: none };
        for &value in values {
            set.kinds |= self.kinds_of(value);
            set.possible |= self.possible_kinds_of(value);
            if let Value::Any(kind) = value {
                set.general |= kind.into();
            }
        }
        let Sets { members, sets, interned, .. } = &mut self.sets;
        members.extend_from_slice(values);
        let id = sets.push(set);
        interned.insert_unique(hash, id, |&other| {
            FxBuildHasher.hash_one(&members[sets[other].start as usize..sets[other].end as usize])
        });
        id
    }
}

/// Leaves one `unknown`, and no constant that is one too many or that a wider value includes.
///
/// The values are sorted and distinct, before and after.
pub(in crate::flow) fn widen_literals(values: &mut Vec<Value>, most: usize, most_symbols: usize) {
    values.dedup_by(|later, earlier| {
        matches!((later, earlier), (Value::Unknown(_), Value::Unknown(_)))
    });
    let mut counts = [0; Kind::Keyword as usize + 1];
    let mut general = Kinds::empty();
    for &value in values.iter() {
        if let Value::Any(kind) = value {
            general |= kind.into();
        } else if let Some(kind) = value.literal_kind() {
            counts[kind as usize] += 1;
        }
    }
    for (kind, count) in Kind::ALL.into_iter().zip(counts) {
        let most = if kind == Kind::Symbol { most_symbols } else { most };
        if count > most || (count > 0 && general.contains(kind.into())) {
            values.retain(|value| value.literal_kind() != Some(kind));
            if let Err(index) = values.binary_search(&Value::Any(kind)) {
                values.insert(index, Value::Any(kind));
            }
        }
    }
}

/// The kinds that a value can be known by, with nothing else known of it.
pub(super) const NAMEABLE: Kinds =
    Kinds::ANY.difference(Kinds::PROCEDURE.union(Kinds::RECORD).union(Kinds::PROMISE));

fn general_values(kinds: Kinds) -> impl Iterator<Item = Value> {
    let booleans = [(Kinds::FALSE, false), (Kinds::TRUE, true)]
        .into_iter()
        .filter(move |&(flag, _)| kinds.contains(flag))
        .map(|(_, truth)| Value::Boolean(truth));
    booleans.chain((kinds & (NAMEABLE - Kinds::BOOLEAN)).each().map(|kind| match kind {
        Kind::Null => Value::Null,
        Kind::Void => Value::Void,
        Kind::Eof => Value::Eof,
        _ => Value::Any(kind),
    }))
}
