//! Finds how a value gets from where it is made to where it is seen.
//!
//! The search runs backward over the finished facts, breadth first, through places that hold the
//! value. It keeps a stack of the calls whose returns it has gone back through, and leaves an
//! activation only by the call on top, so every return on a path matches its call. Data, captured
//! variables and continuations outlive calls, so a step through one of them empties the stack.

mod calls;
mod data;

use std::collections::VecDeque;

use rustc_hash::{FxHashMap, FxHashSet};

use super::{ActivationId, Entry, Facts, ObjectId, Point, Round, SetId, Value};
use crate::ir::{ExprId, ExprKind, Formals, VariableId, gives_value_to};

/// A place that holds values.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub(crate) enum Holder {
    Expr(Point),
    /// A variable in its owner's activation, or at the top level.
    Variable(Option<ActivationId>, VariableId),
    Field(ObjectId, usize),
}

/// Something that happens to a value on its way.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum Move {
    /// An expression makes it.
    Made(Point),
    /// Unknown code puts it into a variable, or into data.
    Supplied(Option<VariableId>),
    Bound(VariableId),
    Assigned(Point, VariableId),
    /// A call hands it to an activation. `argument` is the call's own, where it is one.
    Passed {
        call: Point,
        argument: Option<ExprId>,
        callee: ActivationId,
    },
    /// It is the value of an expression, and so its activation's result.
    Returned(Point),
    /// It comes back from a callee to a call.
    Received {
        call: Point,
        callee: ActivationId,
    },
    Stored(Point, ObjectId),
    /// A call of a built-in procedure takes it out of data, or passes it through.
    Fetched(Point),
    Raised(Point),
    /// A continuation is called with it.
    Thrown(Point),
}

/// The moves that bring `value` to one of `ends`, from its making on. Of all such paths, this is
/// one with the fewest moves. There is none where the search runs out of steps.
pub(crate) fn shortest_path(
    facts: &Facts,
    ends: &[Holder],
    value: Value,
    round: Round,
) -> Option<Vec<Move>> {
    let writes = data::Writes::of(facts);
    [true, false]
        .into_iter()
        .find_map(|is_strict| Search { facts, writes: &writes, value, round, is_strict }.run(ends))
}

struct Search<'a> {
    facts: &'a Facts,
    writes: &'a data::Writes,
    value: Value,
    round: Round,
    /// Whether only the value itself is followed, or also those that it was widened or narrowed from.
    is_strict: bool,
}

/// One step backward.
struct Link {
    /// `None` where the value is made.
    from: Option<Holder>,
    /// In the order in which they happen.
    moves: Vec<Move>,
    stack: StackChange,
}

#[derive(Clone, Copy)]
enum StackChange {
    None,
    /// The step goes back into a callee of this call.
    Push(Point),
    /// The step goes back out to this call.
    Pop(Point),
    Clear,
}

struct Visit {
    holder: Option<Holder>,
    stack: Vec<Point>,
    /// The moves from here to the visit that led here, and that visit.
    moves: Vec<Move>,
    next: Option<usize>,
}

impl Search<'_> {
    fn run(&self, ends: &[Holder]) -> Option<Vec<Move>> {
        let start =
            |&end| Visit { holder: Some(end), stack: Vec::new(), moves: Vec::new(), next: None };
        let mut visits: Vec<Visit> =
            ends.iter().filter(|&&end| self.holds(end)).map(start).collect();
        let mut queue: VecDeque<usize> = (0..visits.len()).collect();
        let mut seen = FxHashSet::default();
        let mut links = FxHashMap::default();
        while let Some(index) = queue.pop_front() {
            let Some(holder) = visits[index].holder else {
                let path = std::iter::successors(Some(&visits[index]), |visit| {
                    visit.next.map(|it| &visits[it])
                });
                return Some(path.flat_map(|visit| visit.moves.iter().copied()).collect());
            };
            if visits.len() > self.facts.store.limits().explanation_steps {
                break;
            }
            if !seen.insert((holder, visits[index].stack.clone())) {
                continue;
            }
            for link in links.entry(holder).or_insert_with(|| self.links(holder)).iter() {
                let Some(stack) = link.stack.apply(&visits[index].stack) else { continue };
                if link.moves.is_empty() {
                    queue.push_front(visits.len())
                } else {
                    queue.push_back(visits.len())
                }
                visits.push(Visit {
                    holder: link.from,
                    stack,
                    moves: link.moves.clone(),
                    next: Some(index),
                });
            }
        }
        None
    }

    fn links(&self, holder: Holder) -> Vec<Link> {
        let mut links = match holder {
            Holder::Expr(point) => self.expr_links(point),
            Holder::Variable(owner, variable) => self.variable_links(owner, variable),
            Holder::Field(object, field) => self.field_links(object, field),
        };
        links.retain(|link| link.from.is_none_or(|from| self.holds(from)));
        links
    }

    fn expr_links(&self, point: Point) -> Vec<Link> {
        let code = &self.facts.code;
        match &code.program.exprs[point.expr].kind {
            &ExprKind::Variable(variable) => {
                let owner = self.owner(point.activation, variable);
                let is_local = owner == Some(point.activation)
                    && !code.structure.variables[variable].is_assigned;
                let stack = if is_local { StackChange::None } else { StackChange::Clear };
                vec![Link::new(Holder::Variable(owner, variable), [], stack)]
            }
            ExprKind::Call(call) => self.call_links(point, call),
            kind @ (ExprKind::If { .. } | ExprKind::Let { .. } | ExprKind::Block { .. }) => {
                let mut links = Vec::new();
                kind.for_each_child(|expr| {
                    if gives_value_to(expr, kind) {
                        links.push(Link::new(
                            Holder::Expr(Point { expr, ..point }),
                            [],
                            StackChange::None,
                        ));
                    }
                });
                links
            }
            _ => vec![Link::origin([Move::Made(point)])],
        }
    }

    fn variable_links(&self, owner: Option<ActivationId>, variable: VariableId) -> Vec<Link> {
        let (program, usage) =
            (&self.facts.code.program, &self.facts.code.structure.variables[variable]);
        let mut links = Vec::new();
        for &expr in self.writes.of_variable(variable) {
            for point in
                self.facts.points(expr).filter(|it| self.owner(it.activation, variable) == owner)
            {
                match &program.exprs[expr].kind {
                    &ExprKind::Assign { value, .. } => {
                        let value = Holder::Expr(Point { expr: value, ..point });
                        links.push(Link::new(
                            value,
                            [Move::Assigned(point, variable)],
                            StackChange::Clear,
                        ));
                    }
                    ExprKind::Define { formals, value } => {
                        links.extend(self.binding_links(point, formals, *value, variable))
                    }
                    ExprKind::Let { bindings, .. } => {
                        for (formals, value) in bindings {
                            links.extend(self.binding_links(point, formals, *value, variable));
                        }
                    }
                    _ => {}
                }
            }
        }
        let is_parameter = usage.binder.is_none() && !usage.is_defined;
        let activation = owner.filter(|_| is_parameter);
        links
            .extend(activation.into_iter().flat_map(|owner| self.parameter_links(owner, variable)));
        let is_called_from_outside =
            activation.is_some_and(|it| self.facts.graph.activations[it].entry != Entry::Calls);
        let has_no_source =
            || !links.iter().any(|link| link.from.is_none_or(|from| self.holds(from)));
        if is_called_from_outside
            || (self.may_be_from_outside()
                && (usage.is_assigned || owner.is_none())
                && has_no_source())
        {
            links.push(Link::origin([Move::Supplied(Some(variable))]));
        }
        links
    }

    fn binding_links(
        &self,
        binder: Point,
        formals: &Formals,
        value: ExprId,
        variable: VariableId,
    ) -> Vec<Link> {
        let Some(index) = formals.variables().position(|it| it == variable) else {
            return Vec::new();
        };
        let value = Holder::Expr(Point { expr: value, ..binder });
        if formals.rest == Some(variable) {
            return vec![Link::origin([Move::Made(binder), Move::Bound(variable)])];
        }
        let holders = std::iter::once(value).chain(self.tuple_fields(value, index));
        holders
            .map(|holder| Link::new(holder, [Move::Bound(variable)], StackChange::None))
            .collect()
    }

    fn owner(&self, user: ActivationId, variable: VariableId) -> Option<ActivationId> {
        self.facts.graph.enclosing(user, self.facts.code.structure.variables[variable].owner?)
    }

    fn set(&self, holder: Holder) -> SetId {
        let graph = &self.facts.graph;
        let set = match holder {
            Holder::Expr(point) => graph.value(point, self.round),
            Holder::Variable(owner, variable) => graph.variable(owner, variable, self.round),
            Holder::Field(object, field) => Some(self.facts.field(object, field, self.round)),
        };
        set.unwrap_or(SetId::EMPTY)
    }

    fn holds(&self, holder: Holder) -> bool {
        self.facts.store.values(self.set(holder)).iter().any(|&held| self.is_followed(held))
    }

    fn is_followed(&self, held: Value) -> bool {
        let store = &self.facts.store;
        let includes = |wide: Value, narrow: Value| match (wide, narrow) {
            (Value::Any(kind), _) => narrow.literal_kind() == Some(kind),
            (Value::Object(wide), Value::Object(narrow)) => {
                store.with_summaries(narrow).any(|it| it == wide)
            }
            _ => false,
        };
        match (self.value, held) {
            (Value::Unknown(_), Value::Unknown(_)) => true,
            (value, held) if value == held => true,
            (Value::Object(_) | Value::Procedure(_), Value::Unknown(_)) => false,
            (_, Value::Unknown(_)) => !self.is_strict,
            (value, held) => !self.is_strict && (includes(value, held) || includes(held, value)),
        }
    }

    /// Whether what is followed may be `unknown` at its source.
    fn may_be_from_outside(&self) -> bool {
        self.is_followed(Value::Unknown(0.into()))
    }
}

impl Link {
    fn new(from: Holder, moves: impl Into<Vec<Move>>, stack: StackChange) -> Link {
        Link { from: Some(from), moves: moves.into(), stack }
    }

    fn origin(moves: impl Into<Vec<Move>>) -> Link {
        Link { from: None, moves: moves.into(), stack: StackChange::None }
    }
}

impl StackChange {
    /// The stack after the step, if the step may be taken.
    fn apply(self, stack: &[Point]) -> Option<Vec<Point>> {
        match self {
            StackChange::None => Some(stack.to_vec()),
            StackChange::Clear => Some(Vec::new()),
            // Going round a recursion twice finds nothing that going round once does not.
            StackChange::Push(call) => (!stack.contains(&call)).then(|| [stack, &[call]].concat()),
            StackChange::Pop(call) => match stack.split_last() {
                Some((&top, below)) => (top == call).then(|| below.to_vec()),
                None => Some(Vec::new()),
            },
        }
    }
}
