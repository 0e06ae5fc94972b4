//! Making lists, and walking along them.

use rustc_hash::FxHashSet;
use smallvec::{SmallVec, smallvec};

use super::{Place, SetId, Shape, Store};
use crate::flow::{Kinds, ObjectId, Value};

/// The pairs that following `cdr` can reach, and the other values that it can end in.
#[derive(Debug, Default)]
pub(crate) struct Spine {
    pub pairs: SmallVec<[ObjectId; 16]>,
    /// Every set met on the way, the first included.
    pub tails: SmallVec<[SetId; 16]>,
    /// `unknown`, if the list may go on through pairs that are not followed.
    pub unknown: Option<SetId>,
}

impl Store {
    pub fn car(&mut self, set: SetId) -> SetId {
        self.select(set, Kinds::PAIR, |shape| (shape == Shape::Pair).then_some(0))
    }

    pub fn cdr(&mut self, set: SetId) -> SetId {
        self.select(set, Kinds::PAIR, |shape| (shape == Shape::Pair).then_some(1))
    }

    /// The list of just these items, ending in `tail`. A short one is followed item by item.
    pub fn list(&mut self, place: Place, items: &[SetId], tail: SetId) -> SetId {
        let (apart, together) = items.split_at(items.len().min(self.limits.short_list));
        let mut rest = tail;
        if !together.is_empty() {
            let all = self.join_all(together);
            rest = self.chain(place, all, tail);
        }
        // Numbering from the end keeps the lists of different lengths that `apply` makes apart.
        for (index, &item) in apart.iter().rev().enumerate() {
            rest = self.construct(place.part(LIST_PARTS + index), Shape::Pair, &[item, rest]);
        }
        rest
    }

    /// One or more pairs that hold `items`, ending in `tail`. Without items there are none.
    pub fn chain(&mut self, place: Place, items: SetId, tail: SetId) -> SetId {
        if items.is_empty() || tail.is_empty() {
            return SetId::EMPTY;
        }
        let object = self.allocate(place, Shape::Pair);
        let pair = self.singleton(Value::Object(object));
        let rest = self.join(pair, tail);
        self.write_field(object, 0, items);
        self.write_field(object, 1, rest);
        pair
    }

    /// A proper list of any length.
    pub fn list_of(&mut self, place: Place, items: SetId) -> SetId {
        let pairs = self.chain(place, items, SetId::NULL);
        self.join(pairs, SetId::NULL)
    }

    /// The items of the lists in a set.
    pub fn items(&mut self, list: SetId) -> SetId {
        let spine = self.spine(list, |_, _| true);
        let mut items: SmallVec<[SetId; 16]> = spine.unknown.into_iter().collect();
        for pair in spine.pairs {
            items.push(self.read_field(pair, 0));
        }
        self.join_all(&items)
    }

    /// Walks along lists, past each pair for which `goes_on` holds.
    pub fn spine(
        &mut self,
        list: SetId,
        mut goes_on: impl FnMut(&mut Store, ObjectId) -> bool,
    ) -> Spine {
        let mut spine = Spine { tails: smallvec![list], ..Spine::default() };
        let mut seen_in_long = FxHashSet::default();
        let mut next = 0;
        while let Some(&tail) = spine.tails.get(next) {
            next += 1;
            spine.unknown = spine.unknown.or_else(|| self.unknown_part(tail, Kinds::PAIR));
            for pair in self.copy(tail).into_iter().filter_map(Value::as_object) {
                let first = &spine.pairs[..spine.pairs.len().min(16)];
                let is_new = self.objects[pair].shape == Shape::Pair
                    && !first.contains(&pair)
                    && (first.len() < 16 || seen_in_long.insert(pair));
                if is_new {
                    spine.pairs.push(pair);
                    if goes_on(self, pair) {
                        spine.tails.push(self.read_field(pair, 1));
                    }
                }
            }
        }
        spine
    }
}

/// The first part that [`Store::list`] uses. Lower ones are left to the primitives' models.
const LIST_PARTS: usize = 1 << 8;
