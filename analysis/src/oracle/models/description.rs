//! Compares abstract values with the descriptions of real ones that `driver.scm` prints.

use super::{integer, items};
use crate::flow::{Facts, Kind, Kinds, ObjectId, Round, Shape, Value};
use crate::syntax::{Datum, DatumKind, Literal};

pub(super) fn allows(facts: &Facts, values: &[Value], real: &Datum) -> bool {
    let [Datum { kind: DatumKind::Symbol(tag), .. }, parts @ ..] = items(real) else {
        panic!("{real:?}")
    };
    tag == "anything" || values.iter().any(|&value| value_allows(facts, value, tag, parts))
}

fn value_allows(facts: &Facts, value: Value, tag: &str, parts: &[Datum]) -> bool {
    let store = &facts.store;
    let kinds = match Kind::ALL.into_iter().find(|kind| kind.name() == tag).expect("tags are kinds")
    {
        // Implementations build these from records, which the driver cannot tell apart.
        Kind::Other => Kinds::OTHER | Kinds::RECORD | Kinds::HASH | Kinds::PROMISE | Kinds::BOX,
        kind => kind.into(),
    };
    let possible = store.possible_kinds_of(value);
    if possible == Kinds::ANY || !possible.intersects(kinds) {
        return possible == Kinds::ANY;
    }
    let is_text = |text: &str| matches!(parts, [Datum { kind: DatumKind::Literal(Literal::String(real)), .. }] if **real == *text);
    match (value, store.literal(value)) {
        (Value::Object(object), _) => object_allows(facts, object, parts),
        (_, Some(Literal::Boolean(truth))) => integer(&parts[0]) == truth.into(),
        (_, Some(Literal::Integer(number))) => {
            parts.first().map_or(number.abs() >= 1_000_000, |it| integer(it) == number)
        }
        (_, Some(Literal::Number(_))) => parts.is_empty(),
        (_, Some(Literal::Char(character))) => integer(&parts[0]) == character as i64,
        (_, Some(Literal::String(text))) => is_text(&text),
        (_, Some(Literal::Symbol(name))) => is_text(&name),
        _ => true,
    }
}

fn object_allows(facts: &Facts, object: ObjectId, parts: &[Datum]) -> bool {
    let field = |index: usize, real: &Datum| {
        allows(facts, facts.store.values(facts.field(object, index, Round::First)), real)
    };
    let in_order =
        |parts: &[Datum]| parts.iter().enumerate().all(|(index, real)| field(index, real));
    match facts.store.object(object).shape {
        Shape::Vector => parts.iter().all(|real| field(0, real)),
        Shape::Tuple(length) if length as usize != parts.len() => false,
        Shape::Hash { .. } => parts.iter().all(|entry| in_order(items(entry))),
        _ => in_order(parts),
    }
}
