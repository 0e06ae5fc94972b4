//! Concrete values, and the arenas that hold objects and bindings.
//!
//! Nothing is freed before a run ends, so an index is an identity, and cycles cost nothing.

use std::rc::Rc;

use index_vec::IndexVec;
use rustc_hash::FxHashMap;

use super::control::Continuation;
use super::numbers;
use crate::ir::{Builtin, Constant, ExprId, LambdaId, RecordTypeId, VariableId, id};
use crate::limits::with_stack;
use crate::syntax::{Literal, Symbol};

id! {
    ObjectId;
    LinkId;
}

/// Equality is `eqv?`.
#[derive(Clone, Copy, Debug, PartialEq)]
pub(crate) enum Value {
    Boolean(bool),
    Integer(i64),
    /// Any other number. Fractions and large integers are rounded.
    Real(f64),
    Char(char),
    Symbol(Symbol),
    Keyword(Symbol),
    Null,
    Void,
    Eof,
    Builtin(Builtin),
    /// The procedure that an `ExprKind::Record` stands for.
    RecordProcedure(ExprId),
    /// A procedure of unknown code.
    Outside,
    /// The current output port.
    Console,
    Object(ObjectId),
}

#[derive(Clone, Debug)]
pub(crate) enum Object {
    Pair(Value, Value),
    Vector(Vec<Value>),
    Box(Value),
    String(Vec<char>),
    Bytevector(Vec<u8>),
    Record(RecordTypeId, Vec<Value>),
    Closure(LambdaId, Environment),
    Continuation(Rc<Continuation>),
    Parameter {
        value: Value,
        converter: Value,
    },
    /// What `error` and a failing primitive raise.
    Condition {
        message: Value,
        irritants: Value,
    },
    StringPort(String),
    /// Any number of values but one, on their way to a continuation.
    Values(Vec<Value>),
}

/// The local bindings in scope, innermost first.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, Hash)]
pub(crate) struct Environment(Option<LinkId>);

/// The identity of one binding of a variable.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub(crate) enum Location {
    Local(LinkId),
    /// The variable is top-level, or not in scope.
    Global(VariableId),
}

#[derive(Debug, Default)]
pub(crate) struct Heap {
    objects: IndexVec<ObjectId, Object>,
    links: IndexVec<LinkId, Link>,
    globals: FxHashMap<VariableId, Value>,
    /// The string literals so far, where equal ones are one object, as in Racket.
    literals: Option<FxHashMap<String, Value>>,
}

#[derive(Debug)]
struct Link {
    variable: VariableId,
    value: Option<Value>,
    outer: Environment,
}

impl Value {
    /// The value of a literal that needs no object.
    pub(super) fn of_atom(literal: &Literal) -> Option<Value> {
        Some(match *literal {
            Literal::Boolean(truth) => Value::Boolean(truth),
            Literal::Integer(integer) => Value::Integer(integer),
            Literal::Char(character) => Value::Char(character),
            Literal::Symbol(name) => Value::Symbol(name),
            Literal::Keyword(name) => Value::Keyword(name),
            Literal::Null => Value::Null,
            Literal::Void => Value::Void,
            Literal::Eof => Value::Eof,
            _ => return None,
        })
    }

    pub fn is_true(self) -> bool {
        self != Value::Boolean(false)
    }
}

impl Heap {
    pub(super) fn new(shares_literals: bool) -> Heap {
        Heap { literals: shares_literals.then(FxHashMap::default), ..Heap::default() }
    }

    pub fn object(&self, value: Value) -> Option<&Object> {
        let Value::Object(id) = value else { return None };
        Some(&self.objects[id])
    }

    /// The binding that a variable has in an environment.
    pub fn locate(&self, mut environment: Environment, variable: VariableId) -> Location {
        while let Some(link) = environment.0 {
            if self.links[link].variable == variable {
                return Location::Local(link);
            }
            environment = self.links[link].outer;
        }
        Location::Global(variable)
    }

    /// What a binding holds, once it is initialised.
    pub fn read(&self, location: Location) -> Option<Value> {
        match location {
            Location::Local(link) => self.links[link].value,
            Location::Global(variable) => self.globals.get(&variable).copied(),
        }
    }

    /// The values that a result stands for.
    pub fn spread(&self, result: Value) -> Vec<Value> {
        match self.object(result) {
            Some(Object::Values(values)) => values.clone(),
            _ => vec![result],
        }
    }

    pub(super) fn write(&mut self, location: Location, value: Value) {
        match location {
            Location::Local(link) => self.links[link].value = Some(value),
            Location::Global(variable) => _ = self.globals.insert(variable, value),
        }
    }

    /// Adds an uninitialised binding for each variable.
    pub(super) fn extend(
        &mut self,
        environment: Environment,
        variables: impl Iterator<Item = VariableId>,
    ) -> Environment {
        variables.fold(environment, |outer, variable| {
            Environment(Some(self.links.push(Link { variable, value: None, outer })))
        })
    }

    pub(super) fn object_mut(&mut self, value: Value) -> Option<&mut Object> {
        let Value::Object(id) = value else { return None };
        Some(&mut self.objects[id])
    }

    pub(super) fn allocate(&mut self, object: Object) -> Value {
        Value::Object(self.objects.push(object))
    }

    pub(super) fn object_count(&self) -> usize {
        self.objects.len()
    }

    pub(super) fn string(&mut self, text: &str) -> Value {
        self.allocate(Object::String(text.chars().collect()))
    }

    pub(super) fn values(&mut self, values: &[Value]) -> Value {
        match values {
            &[only] => only,
            _ => self.allocate(Object::Values(values.to_vec())),
        }
    }

    pub(super) fn list(&mut self, items: &[Value]) -> Value {
        self.prepend(items, Value::Null)
    }

    pub(super) fn prepend(&mut self, items: &[Value], tail: Value) -> Value {
        items.iter().rev().fold(tail, |tail, &item| self.allocate(Object::Pair(item, tail)))
    }

    pub(super) fn pair(&self, value: Value) -> Option<(Value, Value)> {
        match self.object(value)? {
            &Object::Pair(car, cdr) => Some((car, cdr)),
            _ => None,
        }
    }

    /// The items of a proper list. A circular list is not one.
    pub(super) fn items(&self, mut list: Value) -> Option<Vec<Value>> {
        let mut items = Vec::new();
        while list != Value::Null && items.len() <= self.objects.len() {
            let (car, cdr) = self.pair(list)?;
            items.push(car);
            list = cdr;
        }
        (list == Value::Null).then_some(items)
    }

    pub(super) fn is_procedure(&self, value: Value) -> bool {
        matches!(value, Value::Builtin(_) | Value::RecordProcedure(_) | Value::Outside)
            || matches!(
                self.object(value),
                Some(Object::Closure(..) | Object::Continuation(_) | Object::Parameter { .. })
            )
    }

    /// `equal?`, which ends on cycles too.
    pub(super) fn equal(&self, left: Value, right: Value) -> bool {
        let mut assumed = rustc_hash::FxHashSet::default();
        let mut pending = vec![(left, right)];
        while let Some(both) = pending.pop() {
            let (left, right) = match both {
                (left, right) if left == right => continue,
                (Value::Object(left), Value::Object(right)) => (left, right),
                _ => return false,
            };
            if !assumed.insert((left, right)) {
                continue;
            }
            match (&self.objects[left], &self.objects[right]) {
                (&Object::Pair(a, b), &Object::Pair(c, d)) => pending.extend([(b, d), (a, c)]),
                (&Object::Box(a), &Object::Box(b)) => pending.push((a, b)),
                (Object::Vector(a), Object::Vector(b)) if a.len() == b.len() => {
                    pending.extend(a.iter().copied().zip(b.iter().copied()));
                }
                (Object::String(a), Object::String(b)) if a == b => {}
                (Object::Bytevector(a), Object::Bytevector(b)) if a == b => {}
                _ => return false,
            }
        }
        true
    }

    /// Builds quoted data, unless it holds something that the interpreter lacks.
    pub(super) fn constant(&mut self, constant: &Constant) -> Option<Value> {
        let mut all = |items: &[Constant]| -> Option<Vec<Value>> {
            items.iter().map(|item| with_stack(|| self.constant(item))).collect()
        };
        let object = match constant {
            Constant::Literal(literal) => return self.literal(literal),
            Constant::List(items, tail) => {
                let (items, tail) = (all(items)?, self.constant(tail)?);
                return Some(self.prepend(&items, tail));
            }
            Constant::Vector(items) => Object::Vector(all(items)?),
            Constant::Box(content) => Object::Box(self.constant(content)?),
            Constant::Hash(_) | Constant::Labelled(..) | Constant::LabelReference(_) => {
                return None;
            }
        };
        Some(self.allocate(object))
    }

    fn string_literal(&mut self, text: &str) -> Value {
        let fresh = self.string(text);
        self.literals.as_mut().map_or(fresh, |known| *known.entry(text.into()).or_insert(fresh))
    }

    fn literal(&mut self, literal: &Literal) -> Option<Value> {
        match literal {
            // The reader keeps no value for some numbers, so no analysis relies on which they are.
            Literal::Number(text) => numbers::parse(text.as_deref().unwrap_or("0.5")),
            Literal::String(text) => Some(self.string_literal(text)),
            Literal::Bytevector(bytes) => Some(self.allocate(Object::Bytevector(bytes.to_vec()))),
            _ => Value::of_atom(literal),
        }
    }
}
