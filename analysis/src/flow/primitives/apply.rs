//! Applying the procedures that call no others: modelled built-ins, and those of records.

use smallvec::SmallVec;

use super::terms::Evaluation;
use super::{Control, Definition, Model, Predicate, Primitive, Signature, Term, arity};
use crate::flow::{Arguments, Cause, Kinds, Place, SetId, Shape, Store, Value};
use crate::ir::{Builtin, Program, Provenance, RecordOperation, RecordProcedure, RecordTypeId};

/// What a call of a built-in procedure comes to.
#[derive(Debug)]
pub(crate) enum Outcome {
    /// `values` is empty where the call cannot return.
    Returns { values: SetId, may_fail: bool },
    /// The analysis has to carry the operation out, for each of these argument lists. All have the
    /// kinds and the length that it needs.
    Control(Control, Vec<Arguments>),
    /// The call is one of unknown code. See [`Store::call_unknown`].
    Unknown,
}

impl Outcome {
    const FAILS: Outcome = Outcome::Returns { values: SetId::EMPTY, may_fail: true };
}

impl Store {
    /// Applies a built-in procedure to arguments, none of which is empty.
    pub fn apply_builtin(
        &mut self,
        builtin: Builtin,
        model: Option<Primitive>,
        arguments: &Arguments,
        place: Place,
    ) -> Outcome {
        let count = arguments.positional.len();
        let is_refused = arity(builtin, model).is_some_and(|arity| match arguments.more {
            None => !arity.accepts(count),
            Some(_) => arity.most.is_some_and(|most| count > usize::from(most)),
        });
        if arguments.keyword_refused_by(builtin).is_some() {
            return Outcome::FAILS;
        }
        let unmodelled = if is_refused { Outcome::FAILS } else { Outcome::Unknown };
        let Some(definition) = model.map(Primitive::definition) else { return unmodelled };
        if !arguments.keywords.is_empty() {
            // Keywords change what a procedure does, but rarely the kind of its result.
            let Model::Term(Term::Kinds(kinds)) = definition.model else { return Outcome::Unknown };
            if arguments.keywords.iter().any(|&(_, set)| self.may_be(set, Kinds::PROCEDURE)) {
                self.call_unknown(place.site, arguments);
            }
            return Outcome::Returns { values: self.general(kinds), may_fail: true };
        }
        if let Some(more) = arguments.more.filter(|_| !is_refused) {
            // A line may leave out the real procedure's last parameters.
            let longer = count.max(definition.signature.parameters.len() + 1);
            let may_be_longer = arity(builtin, model).is_some_and(|it| it.accepts(longer));
            if may_be_longer && !definition.signature.accepts(longer) {
                return Outcome::Unknown;
            }
            return self.apply_to_any_number(definition, arguments, more, place);
        }
        if definition.signature.accepts(count) {
            self.apply_model(definition, arguments, place)
        } else {
            unmodelled
        }
    }

    /// The first argument that is of none of the kinds that a signature allows it.
    pub fn wrong_argument(&self, signature: &Signature, arguments: &Arguments) -> Option<usize> {
        let mut given = arguments.positional.iter().enumerate();
        given.position(|(index, &set)| !self.may_be(set, signature.kinds(index)))
    }

    /// The outcomes of a type predicate.
    pub fn test(&self, predicate: Predicate, set: SetId) -> SetId {
        let kinds = self.possible_kinds(set);
        SetId::booleans(kinds.intersects(predicate.may_hold), !predicate.holds.contains(kinds))
    }

    /// Applies a record's constructor, predicate, accessor or mutator. The call may always fail.
    ///
    /// `is_generative` says that the type's definition may run several times, each making a new
    /// type that the others' procedures do not know.
    pub fn apply_record(
        &mut self,
        procedure: &RecordProcedure,
        is_generative: bool,
        arguments: &Arguments,
        place: Place,
    ) -> SetId {
        let (record, count) = (procedure.record_type, procedure.operation.arity());
        let given: Option<SmallVec<[SetId; 4]>> =
            (0..count).map(|index| arguments.get(index)).collect();
        let Some(given) = given.filter(|_| arguments.positional.len() <= count) else {
            return SetId::EMPTY;
        };
        let program = self.program().clone();
        match procedure.operation {
            RecordOperation::Construct(ref initialised) => {
                let record_type = &program.record_types[record];
                let mut fields: SmallVec<[SetId; 8]> =
                    record_type.fields.iter().map(|_| SetId::VOID).collect();
                initialised
                    .iter()
                    .zip(given)
                    .for_each(|(&field, set)| fields[field as usize] = set);
                let instance = self.construct(place, Shape::Record(record), &fields);
                if record_type.instances_escape {
                    self.escape(instance, Cause::PassedTo(place.site));
                }
                instance
            }
            RecordOperation::Test => {
                let (instances, others) = self.split_by_record(given[0], record, is_generative);
                SetId::booleans(!instances.is_empty(), !others.is_empty())
            }
            RecordOperation::Get(index) => self.record_field(given[0], record, index),
            RecordOperation::Set(index) => {
                let instances = (given[0], self.foreign_instance_kinds(record));
                self.update(place.site, instances, field_of(&program, record, index), given[1]);
                let (instances, _) = self.split_by_record(given[0], record, false);
                if instances.is_empty() { SetId::EMPTY } else { SetId::VOID }
            }
        }
    }

    /// What a field holds, in the instances of a record type among some values.
    pub fn record_field(&mut self, set: SetId, record: RecordTypeId, index: u32) -> SetId {
        let (program, foreign) = (self.program().clone(), self.foreign_instance_kinds(record));
        self.select(set, foreign, field_of(&program, record, index))
    }

    /// The values that may be instances of a record type, and those that may not be.
    pub fn split_by_record(
        &mut self,
        set: SetId,
        record: RecordTypeId,
        is_generative: bool,
    ) -> (SetId, SetId) {
        let instances =
            self.filter(set, |store, value| store.is_instance(value, record) != Some(false));
        let others = self.filter(set, |store, value| {
            is_generative || store.is_instance(value, record) != Some(true)
        });
        (instances, others)
    }

    /// Whether a value is an instance of a record type, if that is certain.
    pub fn is_instance(&self, value: Value, record: RecordTypeId) -> Option<bool> {
        match value {
            Value::Unknown(_) => None,
            Value::Any(kind) if self.foreign_instance_kinds(record).intersects(kind.into()) => None,
            Value::Object(object) => match self.object(object).shape {
                Shape::Record(actual) => Some(self.program().extends(actual, record)),
                _ => Some(false),
            },
            _ => Some(false),
        }
    }

    /// A table's line can give an instance of one of the library's types only as `other`, and a
    /// structure property can make one a port.
    fn foreign_instance_kinds(&self, record: RecordTypeId) -> Kinds {
        let record = &self.program().record_types[record];
        if record.instances_escape {
            Kinds::OTHER | Kinds::PORT
        } else if record.source.provenance == Provenance::Library {
            Kinds::OTHER
        } else {
            Kinds::empty()
        }
    }

    fn apply_to_any_number(
        &mut self,
        definition: &Definition,
        arguments: &Arguments,
        more: SetId,
        place: Place,
    ) -> Outcome {
        let (signature, count) = (&definition.signature, arguments.positional.len());
        // Two more than the signature names stand for any number, since `more` stays set.
        let most = if signature.rest.is_some() {
            count.max(signature.parameters.len()) + 2
        } else {
            signature.parameters.len()
        };
        let (mut all, mut controls) = (SetId::EMPTY, Vec::new());
        for length in count.max(signature.required)..=most {
            let mut way = arguments.clone();
            way.positional.resize(length, more);
            way.more = way.more.filter(|_| length == most && signature.rest.is_some());
            match self.apply_model(definition, &way, place) {
                Outcome::Returns { values, .. } => all = self.join(all, values),
                Outcome::Control(_, ways) => controls.extend(ways),
                Outcome::Unknown => return Outcome::Unknown,
            }
        }
        match definition.model {
            Model::Control(control) => Outcome::Control(control, controls),
            _ => Outcome::Returns { values: all, may_fail: true },
        }
    }

    fn apply_model(
        &mut self,
        definition: &Definition,
        arguments: &Arguments,
        place: Place,
    ) -> Outcome {
        let given = &*arguments.positional;
        let mut may_fail = !definition.is_total;
        for (index, &set) in given.iter().enumerate() {
            let (wanted, possible) = (definition.signature.kinds(index), self.possible_kinds(set));
            if !wanted.intersects(possible) {
                return Outcome::FAILS;
            }
            may_fail |= !wanted.contains(possible);
        }
        let more = arguments.more.unwrap_or(SetId::EMPTY);
        let values = match (&definition.model, given) {
            (Model::Term(term), _) => {
                let rest = given.get(definition.signature.parameters.len()..).unwrap_or_default();
                Evaluation { store: self, arguments: given, rest, place }.term(term)
            }
            (&Model::Predicate(predicate), &[set, ..]) => self.test(predicate, set),
            (Model::Equivalence, &[one, other]) => self.compare(one, other),
            (Model::Equivalence, _) => SetId::BOOLEAN,
            (&Model::Arithmetic(arithmetic), _) => {
                arithmetic.fold(self, arguments).unwrap_or(arithmetic.general())
            }
            (Model::List, _) => {
                let tail = self.list_of(place, more);
                self.list(place, given, tail)
            }
            (Model::ListWithTail, &[ref items @ .., last]) => {
                let longer = self.chain(place, more, last);
                let tail = self.join(last, longer);
                self.list(place, items, tail)
            }
            (Model::Append, _) => self.append(given, place),
            (Model::Vector, _) if more.is_empty() => self.vector(place, given),
            (Model::Vector, _) => {
                let elements = self.join_all(given);
                self.construct(place, Shape::Vector, &[elements])
            }
            (Model::Values, _) => self.multiple(place, arguments),
            (&Model::Control(control), _) => {
                return Outcome::Control(control, vec![arguments.clone()]);
            }
            (Model::Unknown | Model::Defined | Model::Predicate(_) | Model::ListWithTail, _) => {
                return Outcome::Unknown;
            }
        };
        Outcome::Returns { values, may_fail }
    }

    fn append(&mut self, lists: &[SetId], place: Place) -> SetId {
        let Some((&last, copied)) = lists.split_last() else { return SetId::NULL };
        if !copied.iter().all(|&list| self.may_be(list, Kinds::LIST)) {
            return SetId::EMPTY;
        }
        let items: SmallVec<[SetId; 4]> = copied.iter().map(|&list| self.items(list)).collect();
        let items = self.join_all(&items);
        let longer = self.chain(place, items, last);
        if copied.iter().all(|&list| self.may_be(list, Kinds::NULL)) {
            self.join(longer, last)
        } else {
            longer
        }
    }
}

/// Names a record type's field in each shape that has it.
fn field_of(
    program: &Program,
    record: RecordTypeId,
    index: u32,
) -> impl Fn(Shape) -> Option<usize> {
    move |shape| {
        matches!(shape, Shape::Record(it) if program.extends(it, record)).then_some(index as usize)
    }
}
