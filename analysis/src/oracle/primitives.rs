//! The first-order procedures on pairs, vectors and the other containers.

use super::heap::Value::{self, Boolean, Integer, Null, Void};
use super::heap::{Heap, Object};
use super::machine::{Machine, Stop, error, unsupported};
use super::numbers;

/// Why a group of primitives gave no result.
#[derive(Clone, Copy, PartialEq, Eq)]
pub(super) enum Refusal {
    /// It has no procedure of this name for arguments of this shape.
    Name,
    /// The procedure fails on these arguments.
    Arguments,
}

use Refusal::{Arguments, Name};

/// The most items that one call may allocate.
const LARGEST: usize = 1 << 20;

impl Machine<'_> {
    pub fn primitive(&mut self, name: &str, arguments: &[Value]) -> Result<Value, Stop> {
        let before = self.heap.object_count();
        let mut result = self.heap.list_primitive(name, arguments);
        if result == Err(Name) {
            result = numbers::apply(name, arguments);
        }
        if result == Err(Name) {
            result = self.heap.container_primitive(name, arguments);
        }
        if result == Err(Name) {
            result = self.heap.text_primitive(name, arguments, &mut self.output);
        }
        // Allocation is paid for, so that fuel bounds memory.
        self.steps += (self.heap.object_count() - before) as u64;
        self.steps += match result.ok().and_then(|result| self.heap.object(result)) {
            Some(Object::String(text)) if self.heap.object_count() > before => {
                text.len() as u64 / 8
            }
            Some(Object::Vector(items)) if self.heap.object_count() > before => {
                items.len() as u64 / 8
            }
            _ => 0,
        };
        match result {
            Ok(value) => Ok(value),
            Err(Arguments) => error(format!("{name}: wrong arguments")),
            Err(Name) => unsupported(format!("{name} with {} arguments", arguments.len())),
        }
    }
}

pub(super) fn index(value: Value) -> Result<usize, Refusal> {
    match value {
        Integer(at) => usize::try_from(at).ok().filter(|&at| at <= LARGEST).ok_or(Arguments),
        _ => Err(Arguments),
    }
}

/// The part of a sequence that optional start and end arguments choose.
pub(super) fn part<'a, T>(items: &'a [T], bounds: &[Value]) -> Result<&'a [T], Refusal> {
    let bound = |at: usize, default| bounds.get(at).map_or(Ok(default), |&it| index(it));
    items.get(bound(0, 0)?..bound(1, items.len())?).ok_or(Arguments)
}

impl Heap {
    /// Racket checks the arguments of these before it calls anything.
    pub(super) fn is_refused_by_racket(&self, name: &str, arguments: &[Value]) -> bool {
        let is_list = |&value: &Value| self.items(value).is_some();
        let is_vector = |&value: &Value| matches!(self.object(value), Some(Object::Vector(_)));
        match (name, arguments) {
            ("map" | "for-each", [procedure, lists @ ..]) => {
                !(self.is_procedure(*procedure) && lists.iter().all(is_list))
            }
            ("vector-map", [procedure, vectors @ ..]) => {
                !(self.is_procedure(*procedure) && vectors.iter().all(is_vector))
            }
            _ => false,
        }
    }

    fn list_primitive(&mut self, name: &str, arguments: &[Value]) -> Result<Value, Refusal> {
        let items = |list| self.items(list).ok_or(Arguments);
        let pair = |value| self.pair(value).ok_or(Arguments);
        Ok(match (name, arguments) {
            ("car", &[value]) => pair(value)?.0,
            ("cdr", &[value]) => pair(value)?.1,
            ("cons", &[car, cdr]) => self.allocate(Object::Pair(car, cdr)),
            ("null?", &[value]) => Boolean(value == Null),
            ("pair?", &[value]) => Boolean(pair(value).is_ok()),
            ("not", &[value]) => Boolean(!value.is_true()),
            ("eq?" | "eqv?", &[left, right]) => Boolean(left == right),
            ("equal?", &[left, right]) => Boolean(self.equal(left, right)),
            ("list", _) => self.list(arguments),
            ("cons*" | "list*", &[ref leading @ .., tail]) => self.prepend(leading, tail),
            ("set-car!" | "set-cdr!", &[target, value]) => {
                let Some(Object::Pair(car, cdr)) = self.object_mut(target) else {
                    return Err(Arguments);
                };
                *(if name == "set-car!" { car } else { cdr }) = value;
                Void
            }
            ("list?", &[value]) => Boolean(items(value).is_ok()),
            ("length", &[list]) => Integer(items(list)?.len() as i64),
            ("append", []) => Null,
            ("append", &[ref lists @ .., tail]) => {
                let lists: Result<Vec<_>, _> = lists.iter().map(|&list| items(list)).collect();
                self.prepend(&lists?.concat(), tail)
            }
            ("reverse", &[list]) => {
                let reversed: Vec<_> = items(list)?.into_iter().rev().collect();
                self.list(&reversed)
            }
            ("list-copy", &[list]) => {
                let items = items(list).map_err(|_| Name)?;
                self.list(&items)
            }
            ("make-list", &[count, fill]) => self.list(&vec![fill; index(count)?]),
            ("list-tail" | "list-ref", &[list, at]) => {
                let tail = (0..index(at)?).try_fold(list, |list, _| Ok(pair(list)?.1))?;
                if name == "list-ref" { pair(tail)?.0 } else { tail }
            }
            ("list-set!", &[list, at, value]) => {
                let tail = self.list_primitive("list-tail", &[list, at])?;
                self.list_primitive("set-car!", &[tail, value])?
            }
            ("memq" | "memv" | "member" | "assq" | "assv" | "assoc", &[key, list]) => {
                self.search(name, key, list)?
            }
            (_, &[value]) if is_accessor_path(name) => {
                name[1..name.len() - 1].chars().rev().try_fold(value, |value, side| {
                    pair(value).map(|(car, cdr)| if side == 'a' { car } else { cdr })
                })?
            }
            _ => return Err(Name),
        })
    }

    fn search(&self, name: &str, key: Value, mut list: Value) -> Result<Value, Refusal> {
        for _ in 0..=self.object_count() {
            if list == Null {
                return Ok(Boolean(false));
            }
            let (item, rest) = self.pair(list).ok_or(Arguments)?;
            let found = if name.starts_with("ass") { item } else { list };
            let candidate = self.pair(found).ok_or(Arguments)?.0;
            if candidate == key || matches!(name, "member" | "assoc") && self.equal(candidate, key)
            {
                return Ok(found);
            }
            list = rest;
        }
        Err(Name)
    }

    fn container_primitive(&mut self, name: &str, arguments: &[Value]) -> Result<Value, Refusal> {
        let vector = |value| match self.object(value) {
            Some(Object::Vector(items)) => Ok(items),
            _ => Err(Arguments),
        };
        let first = arguments.first().and_then(|&first| self.object(first));
        let object = match (name, arguments) {
            ("vector-ref", &[target, at]) => {
                return vector(target)?.get(index(at)?).copied().ok_or(Arguments);
            }
            ("vector-set!" | "vector-fill!" | "set-box!", &[target, ref rest @ ..]) => {
                match (name, self.object_mut(target), rest) {
                    ("vector-set!", Some(Object::Vector(items)), &[at, value]) => {
                        *items.get_mut(index(at)?).ok_or(Arguments)? = value;
                    }
                    ("vector-fill!", Some(Object::Vector(items)), &[value]) => items.fill(value),
                    ("vector-fill!", Some(Object::Vector(_)), _) => return Err(Name),
                    ("set-box!", Some(Object::Box(content)), &[value]) => *content = value,
                    _ => return Err(Arguments),
                }
                return Ok(Void);
            }
            ("vector-length", &[target]) => return Ok(Integer(vector(target)?.len() as i64)),
            ("vector->list", &[target, ref bounds @ ..]) => {
                let items = part(vector(target)?, bounds)?.to_vec();
                return Ok(self.list(&items));
            }
            ("vector", _) => Object::Vector(arguments.to_vec()),
            ("make-vector", &[count]) => Object::Vector(vec![Void; index(count)?]),
            ("make-vector", &[count, fill]) => Object::Vector(vec![fill; index(count)?]),
            ("list->vector", &[list]) => Object::Vector(self.items(list).ok_or(Arguments)?),
            ("vector-copy", &[target, ref bounds @ ..]) => {
                Object::Vector(part(vector(target)?, bounds)?.to_vec())
            }
            ("vector-append", _) => {
                let parts: Result<Vec<_>, _> =
                    arguments.iter().map(|&it| vector(it).cloned()).collect();
                Object::Vector(parts?.concat())
            }
            ("box", &[content]) => Object::Box(content),
            ("unbox" | "error-object-message" | "error-object-irritants", [_]) => {
                return match (name, first) {
                    ("unbox", Some(&Object::Box(content))) => Ok(content),
                    ("error-object-message", Some(&Object::Condition { message, .. })) => {
                        Ok(message)
                    }
                    ("error-object-irritants", Some(&Object::Condition { irritants, .. })) => {
                        Ok(irritants)
                    }
                    _ => Err(Arguments),
                };
            }
            ("void", _) => return Ok(Void),
            ("eof-object", []) => return Ok(Value::Eof),
            (_, &[value]) => return self.predicate(name, value).map(Boolean).ok_or(Name),
            _ => return Err(Name),
        };
        Ok(self.allocate(object))
    }

    fn predicate(&self, name: &str, value: Value) -> Option<bool> {
        let object = self.object(value);
        Some(match name {
            "boolean?" => matches!(value, Boolean(_)),
            "symbol?" => matches!(value, Value::Symbol(_)),
            "keyword?" => matches!(value, Value::Keyword(_)),
            "char?" => matches!(value, Value::Char(_)),
            "eof-object?" => value == Value::Eof,
            "procedure?" => self.is_procedure(value),
            "string?" => matches!(object, Some(Object::String(_))),
            "vector?" => matches!(object, Some(Object::Vector(_))),
            "bytevector?" => matches!(object, Some(Object::Bytevector(_))),
            "box?" => matches!(object, Some(Object::Box(_))),
            "error-object?" | "error?" => matches!(object, Some(Object::Condition { .. })),
            "port?" | "output-port?" => {
                value == Value::Console || matches!(object, Some(Object::StringPort(_)))
            }
            "input-port?" | "read-error?" | "file-error?" => false,
            _ => return None,
        })
    }
}

/// Whether a name is `cadr` or one of its kin.
fn is_accessor_path(name: &str) -> bool {
    let path = name.strip_prefix('c').and_then(|rest| rest.strip_suffix('r'));
    path.is_some_and(|path| !path.is_empty() && path.chars().all(|side| "ad".contains(side)))
}
