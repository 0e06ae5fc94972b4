//! The values of constants. Small quoted data is followed part by part; large data is summarised.

use rustc_hash::FxHashMap;

use super::{Place, SetId, Shape, Store};
use crate::flow::{Cause, ContextId, Kind, ObjectId, Value};
use crate::ir::{Constant, ExprId};
use crate::limits::with_stack;
use crate::syntax::Literal;

/// Data that nests deeper than this within a summarised constant shares one object a shape.
const SUMMARY_DEPTH: usize = 4;

impl Store {
    /// The value of the constant at `site`. This takes time in its size, so keep the result.
    pub fn constant(&mut self, site: ExprId, constant: &Constant) -> SetId {
        if let Constant::Literal(literal) = constant {
            let value = self.literal_value(site, literal);
            return self.singleton(value);
        }
        let mut builder = Builder {
            exact_left: self.limits.quoted_objects,
            store: self,
            place: Place::new(site, ContextId::from_raw(0)),
            fields: Vec::new(),
            labels: FxHashMap::default(),
        };
        let root = builder.build(constant, None);
        builder.finish(root)
    }

    /// The set of an integer that a primitive has computed.
    pub fn integer(&mut self, integer: i64) -> SetId {
        let value = self.integer_value(integer);
        self.examined.insert(value);
        self.singleton(value)
    }

    fn integer_value(&mut self, integer: i64) -> Value {
        match i32::try_from(integer) {
            Ok(small) => Value::Integer(small),
            Err(_) => Value::Number(self.intern_literal(&Literal::Integer(integer))),
        }
    }

    fn literal_value(&mut self, site: ExprId, literal: &Literal) -> Value {
        match literal {
            &Literal::Boolean(truth) => Value::Boolean(truth),
            &Literal::Integer(integer) => self.integer_value(integer),
            Literal::Number(Some(_)) => Value::Number(self.intern_literal(literal)),
            Literal::Number(None) => Value::Any(Kind::Number),
            &Literal::Char(character) => Value::Char(character),
            Literal::String(_) => Value::String(self.intern_literal(literal)),
            Literal::Symbol(_) => Value::Symbol(self.intern_literal(literal)),
            Literal::Keyword(_) => Value::Keyword(self.intern_literal(literal)),
            Literal::Bytevector(_) => Value::Any(Kind::Bytevector),
            Literal::Null => Value::Null,
            Literal::Void => Value::Void,
            Literal::Eof => Value::Eof,
            Literal::Other => Value::Any(Kind::Other),
            Literal::Foreign => Value::Unknown(self.intern_cause(Cause::Foreign(site))),
        }
    }
}

struct Builder<'a> {
    store: &'a mut Store,
    /// The last place handed out.
    place: Place,
    /// How many more objects may each stand for a single one.
    exact_left: usize,
    /// What goes into which field. Each field is then written once.
    fields: Vec<(ObjectId, usize, Part)>,
    labels: FxHashMap<u32, Part>,
}

#[derive(Clone, Copy)]
enum Part {
    Value(Value),
    Reference(u32),
}

/// The first of the places that one summarised stretch shares, and the depth within it.
type Summarised = Option<(Place, usize)>;

impl Builder<'_> {
    fn build(&mut self, constant: &Constant, within: Summarised) -> Part {
        with_stack(|| match constant {
            Constant::Literal(literal) => {
                Part::Value(self.store.literal_value(self.place.site, literal))
            }
            Constant::List(items, tail) => self.list(items, tail, within),
            Constant::Vector(items) => {
                let within = self.spend(1, items.len() <= self.store.limits.short_vector, within);
                let shape =
                    if within.is_none() { Shape::Tuple(items.len() as u32) } else { Shape::Vector };
                let field = |index| if within.is_none() { index } else { 0 };
                self.object(
                    shape,
                    items.iter().enumerate().map(|(i, item)| (field(i), item)),
                    within,
                )
            }
            Constant::Box(content) => {
                let within = self.spend(1, true, within);
                self.object(Shape::Box, [(0, &**content)], within)
            }
            Constant::Hash(entries) => {
                let within = self.spend(1, true, within);
                let parts = entries.iter().flat_map(|(key, value)| [(0, key), (1, value)]);
                self.object(Shape::Hash { is_mutable: false }, parts, within)
            }
            Constant::Labelled(label, inner) => {
                let part = self.build(inner, within);
                self.labels.insert(*label, part);
                part
            }
            &Constant::LabelReference(label) => Part::Reference(label),
        })
    }

    fn list(&mut self, items: &[Constant], tail: &Constant, within: Summarised) -> Part {
        let within = self.spend(items.len(), items.len() <= self.store.limits.short_list, within);
        let mut rest = self.build(tail, within);
        for item in items.iter().rev() {
            let pair = self.object(Shape::Pair, [(0, item)], within);
            if let Part::Value(Value::Object(object)) = pair {
                self.fields.push((object, 1, rest));
            }
            rest = pair;
        }
        rest
    }

    /// Pays for `count` exact objects, or else starts a summarised stretch.
    fn spend(&mut self, count: usize, is_short: bool, within: Summarised) -> Summarised {
        if within.is_some() {
            return within;
        }
        if is_short && count <= self.exact_left {
            self.exact_left -= count;
            return None;
        }
        let first = self.place.part(self.place.part as usize + 1);
        self.place.part += SUMMARY_DEPTH as u32 + 1;
        Some((first, 0))
    }

    fn object<'c>(
        &mut self,
        shape: Shape,
        parts: impl IntoIterator<Item = (usize, &'c Constant)>,
        within: Summarised,
    ) -> Part {
        let place = match within {
            Some((first, depth)) => first.part(first.part as usize + depth),
            None => {
                self.place.part += 1;
                self.place
            }
        };
        let object = self.store.allocate(place, shape);
        let inside = within.map(|(first, depth)| (first, SUMMARY_DEPTH.min(depth + 1)));
        for (field, constant) in parts {
            let part = self.build(constant, inside);
            self.fields.push((object, field, part));
        }
        Part::Value(Value::Object(object))
    }

    fn finish(mut self, root: Part) -> SetId {
        let mut fields = std::mem::take(&mut self.fields);
        fields.sort_by_key(|&(object, field, _)| (object, field));
        for group in fields.chunk_by(|one, other| (one.0, one.1) == (other.0, other.1)) {
            let values: Vec<_> = group.iter().map(|&(_, _, part)| self.resolve(part)).collect();
            let set = self.store.set_of(values);
            self.store.write_field(group[0].0, group[0].1, set);
        }
        let root = self.resolve(root);
        self.store.singleton(root)
    }

    fn resolve(&mut self, part: Part) -> Value {
        let part = match part {
            Part::Reference(label) => self.labels.get(&label).copied(),
            Part::Value(_) => Some(part),
        };
        match part {
            Some(Part::Value(value)) => value,
            _ => self.store.literal_value(self.place.site, &Literal::Foreign),
        }
    }
}
