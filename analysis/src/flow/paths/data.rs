//! The steps back through data: from what a primitive gave to a field, and from there to a write.

use rustc_hash::{FxHashMap, FxHashSet};

use super::{Holder, Link, Move, Search, StackChange};
use crate::flow::primitives::{Control, Model, Operator, Term};
use crate::flow::{Facts, ObjectId, Point, Procedure, Round, Shape, Value};
use crate::ir::{ExprId, ExprKind, RecordOperation, VariableId};

/// The places in a program that can put a value somewhere.
pub(super) struct Writes {
    variables: FxHashMap<VariableId, Vec<ExprId>>,
    /// The calls that mutate or raise, with the procedure that does.
    pub calls: Vec<(Point, Procedure)>,
}

impl Writes {
    pub fn of(facts: &Facts) -> Writes {
        let mut writes = Writes { variables: FxHashMap::default(), calls: Vec::new() };
        for (id, expr) in facts.code.program.exprs.iter_enumerated() {
            let mut note = |variable| writes.variables.entry(variable).or_default().push(id);
            match &expr.kind {
                &ExprKind::Assign { variable, .. } => note(variable),
                ExprKind::Define { formals, .. } => formals.variables().for_each(note),
                ExprKind::Let { bindings, .. } => {
                    bindings.iter().flat_map(|it| it.0.variables()).for_each(note)
                }
                ExprKind::Call(call) => {
                    for operator in facts.points(call.operator) {
                        let values = facts
                            .graph
                            .value(operator, Round::Second)
                            .map_or(&[][..], |it| facts.store.values(it));
                        let procedures = values
                            .iter()
                            .filter_map(|it| it.as_procedure())
                            .map(|it| facts.store.procedure(it));
                        let point = Point { expr: id, ..operator };
                        writes.calls.extend(
                            procedures.filter(|&it| has_effect(facts, it)).map(|it| (point, it)),
                        );
                    }
                }
                _ => {}
            }
        }
        writes
    }

    pub fn of_variable(&self, variable: VariableId) -> &[ExprId] {
        self.variables.get(&variable).map_or(&[], Vec::as_slice)
    }
}

impl Search<'_> {
    /// Where a procedure that is no closure may have got what it gave to a call.
    pub(super) fn primitive_links(&self, call: Point, procedure: Procedure) -> Vec<Link> {
        let made = || vec![Link::origin([Move::Made(call)])];
        let arguments = self.arguments(call);
        let sources = match procedure {
            Procedure::Closure { .. } | Procedure::Continuation { .. } => return Vec::new(),
            _ if self.is_made_at(call) => return made(),
            Procedure::Builtin { model: None, .. } => {
                return if self.may_be_from_outside() { made() } else { Vec::new() };
            }
            Procedure::Builtin { model: Some(model), .. } => match &model.definition().model {
                Model::Term(term) => self.sources(term, &arguments),
                Model::Values | Model::Append | Model::ListWithTail => {
                    arguments.last().copied().into_iter().collect()
                }
                Model::Control(_) if !self.facts.calls_at(call).is_empty() => return Vec::new(),
                _ => return made(),
            },
            Procedure::Record(expr) => match record_operation(self.facts, expr) {
                Some(&RecordOperation::Get(field)) => self.fields(&arguments, |shape| {
                    matches!(shape, Shape::Record(_)).then_some(field as usize)
                }),
                _ => return made(),
            },
            Procedure::Parameter { site, context, .. } => {
                let is_setter = |it: &Procedure| matches!(it, Procedure::Builtin { builtin, .. } if builtin.name == "%parameterize");
                let setters = self
                    .writes
                    .calls
                    .iter()
                    .filter(|it| is_setter(&it.1))
                    .map(|it| self.arguments(it.0));
                let setters = setters
                    .filter(|it| it.len() > 1 && self.procedures(it[0]).any(|it| it == procedure));
                let initial =
                    self.arguments(Point { activation: context, expr: site }).into_iter().take(1);
                initial.chain(setters.map(|arguments| arguments[1])).collect()
            }
        };
        let fetch = |source| {
            let is_local = matches!(source, Holder::Expr(it) if it.activation == call.activation);
            Link::new(
                source,
                [Move::Fetched(call)],
                if is_local { StackChange::None } else { StackChange::Clear },
            )
        };
        let links: Vec<_> = sources.into_iter().filter(|&it| self.holds(it)).map(fetch).collect();
        if links.is_empty() && !matches!(self.value, Value::Object(_) | Value::Procedure(_)) {
            made()
        } else {
            links
        }
    }

    pub(super) fn field_links(&self, object: ObjectId, field: usize) -> Vec<Link> {
        let store = &self.facts.store;
        let mut links = Vec::new();
        match store.object(object).place {
            Some(place) => links.extend(self.initial_links(
                Point { activation: place.context, expr: place.site },
                object,
                field,
            )),
            None => {
                let members = self.facts.members(object).into_iter();
                links.extend(
                    members.map(|it| Link::new(Holder::Field(it, field), [], StackChange::None)),
                );
            }
        }
        for &(call, procedure) in &self.writes.calls {
            let arguments = self.arguments(call);
            let stored = self.written(procedure, &arguments, object, field);
            links.extend(
                stored
                    .into_iter()
                    .map(|it| Link::new(it, [Move::Stored(call, object)], StackChange::Clear)),
            );
        }
        let has_source = links.iter().any(|link| link.from.is_none_or(|from| self.holds(from)));
        if !has_source && self.may_be_from_outside() {
            links.push(Link::origin([Move::Supplied(None)]));
        }
        links
    }

    /// The field at an index of the multiple values that a holder holds.
    pub(super) fn tuple_fields(&self, holder: Holder, index: usize) -> Vec<Holder> {
        self.fields(&[holder], |shape| match shape {
            Shape::Values(_) => Some(index),
            _ => (shape == Shape::SomeValues).then_some(0),
        })
    }

    pub(super) fn items(&self, lists: &[Holder]) -> Vec<Holder> {
        self.fields(&self.tails(lists), |shape| (shape == Shape::Pair).then_some(0))
    }

    /// Whether the value followed is an object or a procedure that a call makes.
    pub(super) fn is_made_at(&self, call: Point) -> bool {
        let is_here = |site, context| Point { activation: context, expr: site } == call;
        match self.value {
            Value::Object(object) => {
                let places = self
                    .facts
                    .members(object)
                    .into_iter()
                    .filter_map(|it| self.facts.store.object(it).place);
                places.into_iter().any(|place| is_here(place.site, place.context))
            }
            Value::Procedure(id) => {
                matches!(self.facts.store.procedure(id), Procedure::Parameter { site, context, .. } if is_here(site, context))
            }
            _ => false,
        }
    }

    /// What the expression that made an object may have put into a field.
    fn initial_links(&self, maker: Point, object: ObjectId, field: usize) -> Vec<Link> {
        let code = &self.facts.code;
        let is_its_own = |it: &crate::flow::Activation| {
            code.structure.exprs[maker.expr].owner == Some(it.lambda)
        };
        let is_call = matches!(code.program.exprs[maker.expr].kind, ExprKind::Call(_));
        if !is_call || !self.facts.graph.activations.get(maker.activation).is_some_and(is_its_own) {
            let point = self.facts.points(maker.expr).next();
            return point.map(|point| Link::origin([Move::Made(point)])).into_iter().collect();
        }
        let arguments = self.arguments(maker);
        let is_pair = self.facts.store.object(object).shape == Shape::Pair;
        let in_place = arguments.get(field).filter(|_| !is_pair || arguments.len() == 2).copied();
        let parts = || self.fields(&self.tails(&arguments), |shape| 0..shape.width(&code.program));
        let candidates = [in_place.into_iter().collect(), arguments.clone(), parts()];
        let holding = candidates.map(|all: Vec<Holder>| {
            all.into_iter().filter(|&it| self.holds(it)).collect::<Vec<_>>()
        });
        match holding
            .into_iter()
            .find(|found| !found.is_empty())
            .filter(|_| !self.is_made_at(maker))
        {
            Some(found) => found
                .into_iter()
                .map(|it| Link::new(it, [Move::Stored(maker, object)], StackChange::Clear))
                .collect(),
            None if self.is_made_at(maker) || self.is_built_by(maker) => {
                vec![Link::origin([Move::Made(maker)])]
            }
            None => Vec::new(),
        }
    }

    /// Whether a call can itself fill its new object with the value, as `string->list` does.
    fn is_built_by(&self, call: Point) -> bool {
        let ExprKind::Call(written) = &self.facts.code.program.exprs[call.expr].kind else {
            return false;
        };
        let kinds = self.facts.store.kind(self.value).into();
        self.value == Value::Null
            || self.procedures(Holder::Expr(Point { expr: written.operator, ..call })).any(
                |procedure| {
                    term_of(procedure).is_some_and(|term| {
                        term.any(&|it| match it {
                            Term::Kinds(made) => made.intersects(kinds),
                            _ => matches!(it, Term::Apply(Operator::Datum, ..)),
                        })
                    })
                },
            )
    }

    /// What a call of a mutator may have written into a field.
    fn written(
        &self,
        procedure: Procedure,
        arguments: &[Holder],
        object: ObjectId,
        field: usize,
    ) -> Vec<Holder> {
        let is_target = |holders: &[Holder]| {
            holders.iter().any(|&it| self.facts.store.covers(self.set(it), Value::Object(object)))
        };
        if let (Procedure::Record(expr), &[target, new]) = (procedure, arguments) {
            let is_its_field =
                record_operation(self.facts, expr) == Some(&RecordOperation::Set(field as u32));
            return if is_its_field && is_target(&[target]) { vec![new] } else { Vec::new() };
        }
        let mut found = Vec::new();
        let mut pending: Vec<&Term> = term_of(procedure).into_iter().collect();
        while let Some(term) = pending.pop() {
            let Term::Apply(operator, _, operands) = term else { continue };
            pending.extend(operands);
            let new = match (operator, field) {
                (Operator::SetCar, 1) | (Operator::SetCdr, 0) => None,
                (Operator::SetHash, _) => operands.get(1 + field),
                _ => operands.last().filter(|_| operator.mutates()),
            };
            if let Some(new) = new.filter(|_| is_target(&self.sources(&operands[0], arguments))) {
                found.extend(self.sources(new, arguments));
            }
        }
        found
    }

    /// The holders that a term's values are taken from.
    fn sources(&self, term: &Term, arguments: &[Holder]) -> Vec<Holder> {
        let (operator, operands) = match term {
            Term::Kinds(_) | Term::Unknown => return Vec::new(),
            &Term::Argument(index) | &Term::Default(index, _) => {
                return arguments.get(index).copied().into_iter().collect();
            }
            Term::Rest => return arguments.to_vec(),
            Term::Only(_, inner) | Term::Without(_, inner) => {
                return self.sources(inner, arguments);
            }
            Term::Apply(operator, _, operands) => (operator, operands),
        };
        let of =
            |index: usize| operands.get(index).map_or(Vec::new(), |it| self.sources(it, arguments));
        let field = |index: usize, is_meant: fn(Shape) -> bool| {
            self.fields(&of(0), |shape| is_meant(shape).then_some(index))
        };
        match operator {
            Operator::Or => (0..operands.len()).flat_map(of).collect(),
            Operator::Known | Operator::Mutable | Operator::Immutable => of(0),
            Operator::Begin | Operator::When => of(operands.len().saturating_sub(1)),
            Operator::Car => field(0, |shape| shape == Shape::Pair),
            Operator::Cdr => field(1, |shape| shape == Shape::Pair),
            Operator::Unbox => field(0, |shape| shape == Shape::Box),
            Operator::Keys => field(0, |shape| matches!(shape, Shape::Hash { .. })),
            Operator::Contents => field(1, |shape| matches!(shape, Shape::Hash { .. })),
            Operator::Message => field(0, |shape| shape == Shape::Condition),
            Operator::Irritants => field(1, |shape| shape == Shape::Condition),
            Operator::Items => self.items(&of(0)),
            Operator::Tails | Operator::Drop => self.tails(&of(0)),
            // The `#f` of a failed search is made by the search.
            Operator::Member | Operator::Entry if self.value == Value::Boolean(false) => Vec::new(),
            Operator::Member => self.tails(&of(1)),
            Operator::Entry => self.items(&of(1)),
            Operator::Slots | Operator::Slot => self.fields(&of(0), |shape| match shape {
                Shape::Vector | Shape::Tuple(_) => 0..shape.width(&self.facts.code.program),
                _ => 0..0,
            }),
            _ => Vec::new(),
        }
    }

    /// Some fields of the objects that the holders hold. A part of `unknown` is `unknown`, so a
    /// holder of that stands for its parts.
    fn fields<F: IntoIterator<Item = usize>>(
        &self,
        holders: &[Holder],
        fields: impl Fn(Shape) -> F,
    ) -> Vec<Holder> {
        let store = &self.facts.store;
        let mut found = Vec::new();
        for &holder in holders {
            let set = self.set(holder);
            found.extend(
                (self.may_be_from_outside() && store.unknown_in(set).is_some()).then_some(holder),
            );
            for object in store.values(set).iter().filter_map(|value| value.as_object()) {
                let fields = fields(store.object(object).shape)
                    .into_iter()
                    .filter(|&it| it < store.width(object));
                found.extend(fields.map(|field| Holder::Field(object, field)));
            }
        }
        found
    }

    /// The holders, and every `cdr` that they lead to.
    fn tails(&self, lists: &[Holder]) -> Vec<Holder> {
        let mut tails = lists.to_vec();
        let mut seen: FxHashSet<Holder> = lists.iter().copied().collect();
        let mut next = 0;
        while let Some(&tail) = tails.get(next) {
            next += 1;
            let further = self.fields(&[tail], |shape| (shape == Shape::Pair).then_some(1));
            tails.extend(further.into_iter().filter(|&it| seen.insert(it)));
        }
        tails
    }
}

fn term_of(procedure: Procedure) -> Option<&'static Term> {
    let Procedure::Builtin { model, .. } = procedure else { return None };
    match &model?.definition().model {
        Model::Term(term) => Some(term),
        _ => None,
    }
}

fn record_operation(facts: &Facts, expr: ExprId) -> Option<&RecordOperation> {
    match &facts.code.program.exprs[expr].kind {
        ExprKind::Record(procedure) => Some(&procedure.operation),
        _ => None,
    }
}

fn has_effect(facts: &Facts, procedure: Procedure) -> bool {
    match procedure {
        Procedure::Record(expr) => {
            matches!(record_operation(facts, expr), Some(RecordOperation::Set(_)))
        }
        Procedure::Builtin { model: Some(model), .. } => match &model.definition().model {
            Model::Term(term) => {
                term.any(&|it| matches!(it, Term::Apply(operator, ..) if operator.mutates()))
            }
            Model::Control(control) => {
                control.is_deliberate_stop() || *control == Control::Parameterize
            }
            _ => false,
        },
        _ => false,
    }
}
