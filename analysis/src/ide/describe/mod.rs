//! Flow sets in a Scheme programmer's words: `#f | (pair symbol number)`, `(listof string)`.
//!
//! Guarantee: a description covers every value of its set. It is kept short by saying less: a kind
//! for its constants, one list for several, a bare `pair` or record name for data that is deep or
//! holds itself. The work for one description is bounded by its width, whatever the heap's size.

mod lists;
pub(super) mod literal;
#[cfg(test)]
mod tests;

use std::collections::{BTreeMap, BTreeSet};

use rustc_hash::FxHashSet;

use super::procedure::Callee;
use super::survey::{Flow, Found};
use super::{Analysis, Kind};
use crate::flow::{FlowSet, Shape, Value};
use crate::ir::{Provenance, RecordType};
use crate::syntax::{Literal, Symbol};

/// How much a description may say.
#[derive(Clone, Copy)]
struct Detail {
    /// The levels of data that are opened.
    depth: usize,
    /// The constants or procedures of one kind that are named in the set itself.
    outer: usize,
    /// As `outer`, for a set within data.
    inner: usize,
    /// The lists that are shown apart in one set.
    lists: usize,
}

/// From the most to the least. The first that fits is used.
const DETAILS: [Detail; 8] = [
    Detail { depth: 4, outer: 12, inner: 3, lists: 3 },
    Detail { depth: 3, outer: 12, inner: 1, lists: 2 },
    Detail { depth: 3, outer: 12, inner: 0, lists: 1 },
    Detail { depth: 2, outer: 12, inner: 0, lists: 1 },
    Detail { depth: 1, outer: 12, inner: 0, lists: 1 },
    Detail { depth: 0, outer: 12, inner: 0, lists: 1 },
    Detail { depth: 1, outer: 0, inner: 0, lists: 1 },
    Detail { depth: 0, outer: 0, inner: 0, lists: 1 },
];

/// The fields that may be read for each character of a description.
const READS_PER_CHARACTER: usize = 12;

/// Stands for a set with no values.
pub(super) const NOTHING: &str = "nothing";

impl Analysis {
    /// A flow set on one line, in `width` characters where its kinds' names allow.
    pub(super) fn describe(&self, set: &FlowSet, width: usize) -> String {
        Flow::new(self, set).describe(width)
    }
}

impl Flow<'_> {
    /// The set on one line, in `width` characters where its kinds' names allow.
    pub fn describe(&self, width: usize) -> String {
        joined(&self.fit(width, true))
    }

    /// As [`Flow::describe`], but `#t | #f` is `boolean`, as suits a signature.
    pub fn describe_part(&self, width: usize) -> String {
        joined(&self.fit(width, false))
    }

    /// As [`Flow::describe_part`], with brackets around a choice.
    pub fn describe_operand(&self, width: usize) -> String {
        operand(&self.fit(width, false))
    }

    fn fit(&self, width: usize, spells_booleans: bool) -> Vec<String> {
        let mut alternatives = Vec::new();
        // Each level of data takes at least this much room, so a narrow place need not try many.
        let deepest = width / "(list )".len();
        for detail in DETAILS.into_iter().filter(|detail| detail.depth <= deepest) {
            let reads_left = width * READS_PER_CHARACTER;
            let mut printer =
                Printer { detail, width, spells_booleans, reads_left, open: Vec::new() };
            alternatives = printer.alternatives(self);
            if joined(&alternatives).chars().count() <= width {
                break;
            }
        }
        alternatives
    }
}

struct Printer<'a> {
    detail: Detail,
    width: usize,
    spells_booleans: bool,
    reads_left: usize,
    /// The objects whose parts are being described, a level to an entry.
    open: Vec<Vec<Found<'a>>>,
}

/// The objects that are described as one. They are shown in this order.
#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
enum Group {
    Vector,
    Box,
    Hash,
    Record(Symbol, usize),
    Condition,
    Values(u32),
    SomeValues,
}

impl<'a> Printer<'a> {
    fn alternatives(&mut self, flow: &Flow<'a>) -> Vec<String> {
        let mut kinds: BTreeMap<Kind, Vec<Found>> = BTreeMap::new();
        for &found in &flow.0 {
            kinds.entry(found.kind()).or_default().push(found);
        }
        let mut shown = Vec::new();
        for (&kind, values) in &kinds {
            let is_general = values.iter().any(|found| matches!(found.value, Value::Any(_)));
            match kind {
                _ if is_general && kind != Kind::Other => shown.push(kind.name().to_owned()),
                Kind::Pair => {
                    let lists = self.pairs(values);
                    if lists.iter().any(|list| lists::includes_null(list)) {
                        shown.retain(|alternative| alternative != "'()");
                    }
                    shown.extend(lists);
                }
                Kind::Procedure => shown.extend(self.procedures(values)),
                _ => {
                    let (objects, atoms): (Vec<_>, Vec<_>) =
                        values.iter().partition(|found| found.value.as_object().is_some());
                    shown.extend(self.objects(&objects));
                    shown.extend(self.atoms(kind, &atoms));
                }
            }
        }
        shown
    }

    fn atoms(&self, kind: Kind, values: &[Found]) -> Vec<String> {
        let longest = if self.open.is_empty() { self.width } else { 24 };
        let text = |found: &Found| {
            let literal = found.analysis.facts.store.literal(found.value)?;
            if matches!(&literal, Literal::String(string) if string.len() > 4 * longest) {
                return None;
            }
            let quote = if matches!(kind, Kind::Symbol | Kind::Null) { "'" } else { "" };
            let text = format!("{quote}{}", literal::written(&literal)?);
            let rank = match literal {
                Literal::Integer(integer) => integer,
                Literal::Boolean(truth) => i64::from(!truth),
                _ => i64::MAX,
            };
            (text.chars().count() <= longest.max(3)).then_some((rank, text))
        };
        let most = match kind {
            Kind::Boolean if self.open.is_empty() && self.spells_booleans => 2,
            Kind::Boolean | Kind::Null => 1,
            _ => self.most_named(),
        };
        let texts: Option<BTreeSet<_>> = values.iter().map(text).collect();
        match texts.filter(|texts| texts.len() <= most) {
            Some(texts) => texts.into_iter().map(|(_, text)| text).collect(),
            None => vec![kind.name().to_owned()],
        }
    }

    fn procedures(&self, values: &[Found<'a>]) -> Vec<String> {
        let callees = Callee::all_in(values);
        if callees.len() > self.most_named() {
            return vec![Kind::Procedure.name().to_owned()];
        }
        let mut shown: Vec<String> = callees.iter().map(Callee::as_value).collect();
        shown.dedup();
        shown
    }

    fn objects(&mut self, objects: &[Found<'a>]) -> Vec<String> {
        let mut groups: BTreeMap<Group, Vec<Found>> = BTreeMap::new();
        for &object in objects {
            groups.entry(group_of(object)).or_default().push(object);
        }
        groups.into_iter().map(|(group, objects)| self.group(group, &objects)).collect()
    }

    fn group(&mut self, group: Group, objects: &[Found<'a>]) -> String {
        let name = match group {
            Group::Vector => "vector".to_owned(),
            Group::Box => "box".to_owned(),
            Group::Hash => "hash".to_owned(),
            Group::Record(name, _) => record_name(name),
            Group::Condition => return "error-object".to_owned(),
            Group::Values(_) => "values".to_owned(),
            Group::SomeValues => return "(values …)".to_owned(),
        };
        let record = record_type(objects[0]);
        let is_in_own_type = record.is_some()
            && self.open.iter().any(|level| level.first().is_some_and(|&it| group_of(it) == group));
        let is_built_in = record.is_some_and(|it| it.source.provenance == Provenance::Library);
        if is_in_own_type || is_built_in || !self.may_open(objects) {
            return name;
        }
        self.open.push(objects.to_vec());
        let text = self.parts(&name, objects);
        self.open.pop();
        text.unwrap_or(name)
    }

    /// The parts of objects of one group, unless there are too many to read.
    fn parts(&mut self, name: &str, objects: &[Found<'a>]) -> Option<String> {
        let (first, width) = (shape(objects[0])?, width(objects[0]));
        let is_tuple = |&object: &Found| shape(object) == Some(first) && first != Shape::Vector;
        if group_of(objects[0]) == Group::Vector && (width > 6 || !objects.iter().all(is_tuple)) {
            let elements = self.read(objects, |object| 0..self::width(object))?;
            return Some(format!("(vectorof {})", self.part(&elements)));
        }
        let fields: Vec<Flow> = (0..width)
            .map(|field| self.read(objects, |_| field..field + 1))
            .collect::<Option<_>>()?;
        let parts: Vec<String> = match record_type(objects[0]) {
            Some(record) => (record.fields.iter().zip(&fields).enumerate())
                .map(|(index, (field, flow))| {
                    let comma = if index + 1 < width { "," } else { "" };
                    let values = joined(&self.alternatives(flow));
                    format!(" {}: {values}{comma}", literal::identifier(&field.name))
                })
                .collect(),
            // A hash table to which nothing is added.
            None if fields.iter().all(|flow| flow.0.is_empty()) => Vec::new(),
            None => fields.iter().map(|flow| format!(" {}", self.part(flow))).collect(),
        };
        Some(format!("({name}{})", parts.concat()))
    }

    /// A set as one operand.
    fn part(&mut self, flow: &Flow<'a>) -> String {
        operand(&self.alternatives(flow))
    }

    /// All that some fields of some objects hold, unless that is too much work.
    fn read(
        &mut self,
        objects: &[Found<'a>],
        fields: impl Fn(Found) -> std::ops::Range<usize>,
    ) -> Option<Flow<'a>> {
        let cost = objects.iter().map(|&object| fields(object).len()).sum();
        self.reads_left = self.reads_left.checked_sub(cost)?;
        // Many objects share a few sets.
        let mut seen = FxHashSet::default();
        let sets =
            objects.iter().flat_map(|&object| fields(object).map(move |field| (object, field)));
        let mut flows: Vec<Flow> = sets
            .filter(|&(object, field)| {
                seen.insert((object.key().0, object.round, object.field_set(field)))
            })
            .map(|(object, field)| object.field(field))
            .collect();
        if flows.len() == 1 {
            flows.pop()
        } else {
            Some(flows.into_iter().flat_map(|flow| flow.0).collect())
        }
    }

    fn may_open(&self, objects: &[Found]) -> bool {
        let is_open =
            |object: &Found| self.open.iter().flatten().any(|it| it.key() == object.key());
        self.open.len() < self.detail.depth && !objects.iter().all(is_open)
    }

    fn most_named(&self) -> usize {
        if self.open.is_empty() { self.detail.outer } else { self.detail.inner }
    }
}

fn joined(alternatives: &[String]) -> String {
    if alternatives.is_empty() { NOTHING.to_owned() } else { alternatives.join(" | ") }
}

fn operand(alternatives: &[String]) -> String {
    if alternatives.len() > 1 {
        format!("({})", joined(alternatives))
    } else {
        joined(alternatives)
    }
}

fn group_of(object: Found) -> Group {
    match (shape(object), record_type(object)) {
        (_, Some(record)) => Group::Record(record.name, record.fields.len()),
        (Some(Shape::Tuple(_) | Shape::Vector), _) => Group::Vector,
        (Some(Shape::Box), _) => Group::Box,
        (Some(Shape::Hash { .. }), _) => Group::Hash,
        (Some(Shape::Values(count)), _) => Group::Values(count),
        (Some(Shape::SomeValues), _) => Group::SomeValues,
        _ => Group::Condition,
    }
}

fn shape(found: Found) -> Option<Shape> {
    Some(found.analysis.facts.store.object(found.value.as_object()?).shape)
}

pub(super) fn width(object: Found) -> usize {
    shape(object).map_or(0, |shape| shape.width(&object.analysis.code.program))
}

pub(super) fn record_type(found: Found<'_>) -> Option<&RecordType> {
    match shape(found)? {
        Shape::Record(record) => Some(&found.analysis.code.program.record_types[record]),
        _ => None,
    }
}

/// A record type's name, less the brackets of `<point>`.
pub(super) fn record_name(name: Symbol) -> String {
    literal::identifier(name.strip_prefix('<').and_then(|it| it.strip_suffix('>')).unwrap_or(&name))
}
