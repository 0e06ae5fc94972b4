//! Evaluates the terms of a model over abstract values.

use smallvec::SmallVec;

use super::{Operator, Term};
use crate::flow::{Arguments, Cause, Kinds, Place, SetId, Shape, Store, Value};
use crate::ir::Family;

pub(super) struct Evaluation<'a> {
    pub store: &'a mut Store,
    pub arguments: &'a [SetId],
    /// The arguments that the rest parameter takes.
    pub rest: &'a [SetId],
    pub place: Place,
}

impl Evaluation<'_> {
    pub fn term(&mut self, term: &Term) -> SetId {
        match term {
            &Term::Kinds(kinds) => self.store.general(kinds),
            Term::Unknown => self.store.unknown(Cause::ResultOf(self.place.site)),
            &Term::Argument(index) => self.arguments.get(index).copied().unwrap_or(SetId::EMPTY),
            Term::Rest => self.store.join_all(self.rest),
            Term::Default(index, default) => {
                self.arguments.get(*index).copied().unwrap_or_else(|| self.term(default))
            }
            Term::Only(kinds, inner) => {
                let set = self.term(inner);
                self.store.restrict(set, *kinds)
            }
            Term::Without(kinds, inner) => {
                let set = self.term(inner);
                self.store.exclude(set, *kinds)
            }
            Term::Apply(operator, part, operands) => {
                let mut sets = SmallVec::<[SetId; 4]>::new();
                for operand in operands {
                    sets.push(self.term(operand));
                }
                operate(self.store, *operator, &sets, self.place.part(*part as usize))
            }
        }
    }
}

fn operate(store: &mut Store, operator: Operator, sets: &[SetId], place: Place) -> SetId {
    let operand = |index: usize| sets.get(index).copied().unwrap_or(SetId::EMPTY);
    let (first, second) = (operand(0), operand(1));
    let is_strict = sets.iter().all(|set| !set.is_empty());
    let field =
        |wanted: Shape, field: usize| move |shape: Shape| (shape == wanted).then_some(field);
    let hash_field =
        |field: usize| move |shape: Shape| matches!(shape, Shape::Hash { .. }).then_some(field);
    match operator {
        Operator::Or => store.join_all(sets),
        Operator::Begin => sets.last().copied().unwrap_or(SetId::VOID),
        Operator::When => {
            if first.is_empty() {
                first
            } else {
                second
            }
        }
        Operator::Known => store.filter(first, |_, value| !matches!(value, Value::Unknown(_))),
        Operator::Mutable | Operator::Immutable => {
            let other = Shape::Hash { is_mutable: operator == Operator::Immutable };
            let hashes = store.restrict(first, Kinds::HASH);
            store.filter(hashes, |store, it| {
                it.as_object().is_none_or(|it| store.object(it).shape != other)
            })
        }
        Operator::Car => store.car(first),
        Operator::Cdr => store.cdr(first),
        Operator::Items => store.items(first),
        Operator::Tails => {
            let spine = store.spine(first, |_, _| true);
            store.join_all(&spine.tails)
        }
        Operator::Drop => match index(store, second).filter(|&n| n <= store.limits().short_list) {
            Some(count) => (0..count).fold(first, |list, _| store.cdr(list)),
            None => operate(store, Operator::Tails, sets, place),
        },
        Operator::Count => count(store, first),
        Operator::Member => search(store, first, second, false),
        Operator::Entry => search(store, first, second, true),
        Operator::Slots => store.select(first, Kinds::VECTOR, |shape| slots(shape, None)),
        Operator::Slot => {
            let index = index(store, second);
            store.select(first, Kinds::VECTOR, |shape| slots(shape, index))
        }
        Operator::Length => length(store, first),
        Operator::Unbox => store.select(first, Kinds::BOX, field(Shape::Box, 0)),
        Operator::Keys => store.select(first, Kinds::HASH, hash_field(0)),
        Operator::Contents => store.select(first, Kinds::HASH, hash_field(1)),
        Operator::Message => store.select(first, Kinds::OTHER, field(Shape::Condition, 0)),
        Operator::Irritants => store.select(first, Kinds::OTHER, field(Shape::Condition, 1)),
        Operator::Pair | Operator::Values if !is_strict => SetId::EMPTY,
        Operator::Pair => store.construct(place, Shape::Pair, sets),
        Operator::Values => store.multiple(place, &Arguments::of(sets)),
        Operator::ListOf => store.list_of(place, first),
        Operator::Chain => store.chain(place, first, second),
        Operator::Like => {
            let pairs = if store.may_be(first, Kinds::PAIR) {
                store.chain(place, second, SetId::NULL)
            } else {
                SetId::EMPTY
            };
            if store.may_be(first, Kinds::NULL) { store.join(pairs, SetId::NULL) } else { pairs }
        }
        Operator::VectorOf => store.construct(place, Shape::Vector, sets),
        Operator::Filled => {
            match index(store, first).filter(|&length| length <= store.limits().short_vector) {
                Some(length) => store.vector(place, &vec![second; length]),
                None => store.construct(place, Shape::Vector, &[second]),
            }
        }
        Operator::Box => store.construct(place, Shape::Box, sets),
        Operator::Hash => store.construct(place, Shape::Hash { is_mutable: true }, sets),
        Operator::ImmutableHash => store.construct(place, Shape::Hash { is_mutable: false }, sets),
        Operator::SetCar | Operator::SetCdr => {
            let index = usize::from(operator == Operator::SetCdr);
            store.update(place.site, (first, Kinds::PAIR), field(Shape::Pair, index), second);
            SetId::VOID
        }
        Operator::SetSlots | Operator::SetSlot => {
            let (index, new) = if operator == Operator::SetSlot {
                (index(store, second), operand(2))
            } else {
                (None, second)
            };
            store.update(place.site, (first, Kinds::VECTOR), |shape| slots(shape, index), new);
            SetId::VOID
        }
        Operator::SetBox => {
            store.update(place.site, (first, Kinds::BOX), field(Shape::Box, 0), second);
            SetId::VOID
        }
        Operator::SetHash => {
            store.update(place.site, (first, Kinds::HASH), hash_field(0), second);
            store.update(place.site, (first, Kinds::HASH), hash_field(1), operand(2));
            SetId::VOID
        }
        Operator::SetString => {
            store.overwrite_strings(first);
            SetId::VOID
        }
        Operator::Datum => datum(store, place),
        Operator::Escape => {
            sets.iter().for_each(|&set| store.escape(set, Cause::PassedTo(place.site)));
            SetId::VOID
        }
    }
}

/// Whatever the reader can make: data all the way down, which shares nothing. Racket's hash
/// tables are too rare here to be worth following.
fn datum(store: &mut Store, place: Place) -> SetId {
    let shapes = [Shape::Pair, Shape::Vector, Shape::Box];
    let objects = shapes.map(|shape| store.allocate(place, shape));
    let compound = Kinds::PAIR | Kinds::VECTOR | Kinds::BOX | Kinds::PORT;
    let unread = if store.program().family == Family::Racket {
        Kinds::VOID
    } else {
        Kinds::VOID | Kinds::HASH
    };
    let atoms = store.general(Kinds::ANY - compound - unread);
    let data = store.set_of(objects.map(Value::Object));
    let all = store.join(atoms, data);
    for object in objects {
        (0..store.width(object)).for_each(|field| store.write_field(object, field, all));
    }
    all
}

/// The index that a set is known to be.
fn index(store: &mut Store, set: SetId) -> Option<usize> {
    store.examine_integer(set)?.try_into().ok()
}

/// The fields of a vector that an index, known or not, can name.
fn slots(shape: Shape, index: Option<usize>) -> std::ops::Range<usize> {
    match (shape, index) {
        (Shape::Vector, _) => 0..1,
        (Shape::Tuple(length), None) => 0..length as usize,
        (Shape::Tuple(length), Some(index)) if index < length as usize => index..index + 1,
        _ => 0..0,
    }
}

fn length(store: &mut Store, vector: SetId) -> SetId {
    let object = store.only_value(vector).and_then(Value::as_object);
    match object.map(|object| store.object(object).shape) {
        Some(Shape::Tuple(length)) => store.integer(length.into()),
        _ => SetId::NUMBER,
    }
}

/// The length of a list: a constant where all its pairs are known, and none if it cannot be proper.
fn count(store: &mut Store, mut list: SetId) -> SetId {
    for length in 0..=store.limits().short_list {
        match store.kinds(list) {
            Kinds::NULL => return store.integer(length as i64),
            Kinds::PAIR => list = store.cdr(list),
            _ => break,
        }
    }
    let may_end = |store: &Store, tail| store.may_be(tail, Kinds::NULL);
    if may_end(store, list) {
        return SetId::NUMBER;
    }
    let spine = store.spine(list, |_, _| true);
    let ends = spine.unknown.is_some() || spine.tails.iter().any(|&tail| may_end(store, tail));
    if ends { SetId::NUMBER } else { SetId::EMPTY }
}

/// `member`, or with `by_key` `assoc`: what it can find, and `#f` if it can reach the list's end.
fn search(store: &mut Store, wanted: SetId, list: SetId, by_key: bool) -> SetId {
    let mut found = Vec::new();
    let spine = store.spine(list, |store, pair| {
        let item = store.read_field(pair, 0);
        let key = if by_key { store.car(item) } else { item };
        let outcomes = store.compare(wanted, key);
        if store.may_be(outcomes, Kinds::TRUE) {
            found.push(if by_key {
                store.restrict(item, Kinds::PAIR)
            } else {
                store.singleton(Value::Object(pair))
            });
        }
        // Some implementations pass over an item that is no entry.
        store.may_be(outcomes, Kinds::FALSE)
            || (by_key && store.possible_kinds(item) != Kinds::PAIR)
    });
    if spine.unknown.is_some() {
        found.push(store.general(Kinds::PAIR | Kinds::FALSE));
    }
    // Some take an improper tail for the end.
    if spine.tails.iter().any(|&tail| store.may_be(tail, Kinds::ANY - Kinds::PAIR)) {
        found.push(SetId::FALSE);
    }
    store.join_all(&found)
}
