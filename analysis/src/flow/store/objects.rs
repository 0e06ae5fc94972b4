//! Data with parts, abstracted by where it is made, field by field.

use smallvec::SmallVec;

use super::{CellId, SetId, Store};
use crate::flow::{Cause, ContextId, Kinds, ObjectId, Value};
use crate::ir::{ExprId, Family, Program, Provenance, RecordTypeId};

#[derive(Clone, Copy, Debug)]
pub(crate) struct Object {
    pub shape: Shape,
    /// Where it is made. A summary has none: it stands for the objects that name it as theirs.
    pub place: Option<Place>,
    /// The first of its fields' cells. In a summary as many follow, for what is written to it.
    pub cells: CellId,
    pub summary: Option<ObjectId>,
    /// Whether unknown code can reach it.
    pub has_escaped: bool,
}

/// An allocation site in a context.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub(crate) struct Place {
    pub site: ExprId,
    pub context: ContextId,
    /// Tells apart the objects that one evaluation of the site makes.
    pub part: u32,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash, PartialOrd, Ord)]
pub(crate) enum Shape {
    /// The fields are `car` and `cdr`.
    Pair,
    /// A short vector, with a field for each element.
    Tuple(u32),
    /// Any other vector, with one field for all its elements.
    Vector,
    Box,
    /// The fields are its keys and its values.
    Hash {
        is_mutable: bool,
    },
    Record(RecordTypeId),
    /// An error object. The fields are its message and its list of irritants.
    Condition,
    /// No value, or several at once.
    Values(u32),
    /// Any number of values at once, with one field for all.
    SomeValues,
    /// Many procedures, while the solver runs.
    Bundle,
}

impl Place {
    pub fn new(site: ExprId, context: ContextId) -> Place {
        Place { site, context, part: 0 }
    }

    pub fn part(self, part: usize) -> Place {
        Place { part: part as u32, ..self }
    }
}

impl Shape {
    pub fn width(self, program: &Program) -> usize {
        match self {
            Shape::Bundle => 0,
            Shape::Vector | Shape::Box | Shape::SomeValues => 1,
            Shape::Pair | Shape::Hash { .. } | Shape::Condition => 2,
            Shape::Tuple(length) | Shape::Values(length) => length as usize,
            Shape::Record(record) => program.record_types[record].fields.len(),
        }
    }

    pub(super) fn is_mutable(self, field: usize, program: &Program) -> bool {
        match self {
            Shape::Pair => program.family != Family::Racket,
            Shape::Tuple(_) | Shape::Vector | Shape::Box => true,
            Shape::Hash { is_mutable } => is_mutable,
            Shape::Record(record) => program.record_types[record].fields[field].is_mutable,
            Shape::Condition | Shape::Values(_) | Shape::SomeValues | Shape::Bundle => false,
        }
    }

    pub(crate) fn kinds(self, program: &Program) -> Kinds {
        match self {
            Shape::Pair => Kinds::PAIR,
            Shape::Tuple(_) | Shape::Vector => Kinds::VECTOR,
            Shape::Box => Kinds::BOX,
            Shape::Hash { .. } => Kinds::HASH,
            Shape::Record(record) => match &program.record_types[record] {
                record if record.source.provenance != Provenance::Library => Kinds::RECORD,
                record if record.name == "promise" => Kinds::PROMISE,
                _ => Kinds::OTHER,
            },
            Shape::Condition => Kinds::OTHER,
            Shape::Bundle => Kinds::PROCEDURE,
            Shape::Values(_) | Shape::SomeValues => Kinds::VALUES,
        }
    }

    pub(super) fn possible_kinds(self, program: &Program) -> Kinds {
        let kinds = self.kinds(program);
        match self {
            // A structure property can make its instances procedures, ports or sequences.
            Shape::Record(record) if program.record_types[record].instances_escape => {
                kinds | Kinds::PROCEDURE | Kinds::PORT | Kinds::OTHER
            }
            Shape::Record(_) | Shape::Condition => kinds | Kinds::RECORD,
            _ => kinds,
        }
    }
}

impl Store {
    pub fn object(&self, id: ObjectId) -> &Object {
        &self.objects[id]
    }

    pub fn objects(&self) -> impl Iterator<Item = (ObjectId, &Object)> {
        self.objects.iter_enumerated()
    }

    pub fn width(&self, object: ObjectId) -> usize {
        self.objects[object].shape.width(&self.program)
    }

    /// The one object of a shape that a place makes.
    pub fn allocate(&mut self, place: Place, shape: Shape) -> ObjectId {
        if let Some(&object) = self.allocated.get(&(place, shape)) {
            return object;
        }
        let cells = self.new_cells(shape.width(&self.program));
        let object = Object { shape, place: Some(place), cells, summary: None, has_escaped: false };
        let object = self.objects.push(object);
        self.allocated.insert((place, shape), object);
        object
    }

    /// Allocates an object, adds to its fields, and gives the set that holds it.
    pub fn construct(&mut self, place: Place, shape: Shape, fields: &[SetId]) -> SetId {
        let object = self.allocate(place, shape);
        for (field, &set) in fields.iter().enumerate() {
            self.write(self.objects[object].cells + field, set);
        }
        self.singleton(Value::Object(object))
    }

    /// A vector of just these elements.
    pub fn vector(&mut self, place: Place, elements: &[SetId]) -> SetId {
        if elements.len() <= self.limits.short_vector {
            return self.construct(place, Shape::Tuple(elements.len() as u32), elements);
        }
        let all = self.join_all(elements);
        self.construct(place, Shape::Vector, &[all])
    }

    pub fn read_field(&mut self, object: ObjectId, field: usize) -> SetId {
        self.read(self.objects[object].cells + field)
    }

    pub fn write_field(&mut self, object: ObjectId, field: usize, set: SetId) {
        let Object { cells, place, .. } = self.objects[object];
        let skipped = if place.is_none() { self.width(object) } else { 0 };
        self.write(cells + skipped + field, set);
    }

    /// What the `fields` of each object in a set hold. `kinds` are those of the objects meant.
    pub fn select<F: IntoIterator<Item = usize>>(
        &mut self,
        set: SetId,
        kinds: Kinds,
        fields: impl Fn(Shape) -> F,
    ) -> SetId {
        let mut parts = SmallVec::<[SetId; 16]>::new();
        parts.extend(self.unknown_part(set, kinds));
        for object in self.copy(set).into_iter().filter_map(Value::as_object) {
            for field in fields(self.objects[object].shape) {
                parts.push(self.read_field(object, field));
            }
        }
        self.join_all(&parts)
    }

    /// Adds `new` to the `fields` of each object in a set, as [`Store::select`] names them.
    pub fn update<F: IntoIterator<Item = usize>>(
        &mut self,
        site: ExprId,
        (set, kinds): (SetId, Kinds),
        fields: impl Fn(Shape) -> F,
        new: SetId,
    ) {
        #[cfg(test)]
        if self.limits.broken_rule == Some(crate::limits::BrokenRule::Mutation) {
            return;
        }
        if self.unknown_part(set, kinds).is_some() {
            self.escape(new, Cause::PassedTo(site));
        }
        for object in self.copy(set).into_iter().filter_map(Value::as_object) {
            for field in fields(self.objects[object].shape) {
                self.write_field(object, field, new);
            }
        }
    }

    /// `unknown`, if a set may hold data of these kinds whose parts are not followed.
    pub fn unknown_part(&mut self, set: SetId, kinds: Kinds) -> Option<SetId> {
        if let Some(cause) = self.unknown_in(set) {
            return Some(self.singleton(Value::Unknown(cause)));
        }
        self.general_kinds(set).intersects(kinds).then(|| self.unknown(Cause::Part))
    }
}
