//! Finds the expressions that cannot return because something in them is certain to fail.
//!
//! The flow sets hold every value that a run can produce, so an expression with an empty one never
//! returns. It counts as a failure only if every way in which it stops is a fault: a deliberate
//! `raise`, a jump or an endless loop is none.

use rustc_hash::FxHashMap;

use super::{ActivationId, Cause, Entry, Facts, Point, ProcedureId, Round, SetId, Via};
use crate::ir::{Arity, ExprId, ExprKind, Family, gives_value_to};
use crate::limits::with_stack;
use crate::syntax::Symbol;

/// Why an application does not return.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum Stop {
    Deliberate,
    Fault(Fault),
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum Fault {
    NotProcedure(SetId),
    /// `is_exact` is false where `apply` may pass more than `count`.
    ArgumentCount {
        procedure: ProcedureId,
        count: usize,
        is_exact: bool,
    },
    UnknownKeyword {
        procedure: ProcedureId,
        keyword: Symbol,
    },
    MissingKeyword {
        procedure: ProcedureId,
        keyword: Symbol,
    },
    WrongKind {
        procedure: ProcedureId,
        index: usize,
        given: SetId,
    },
    /// The arguments are of the right kinds but lack the part asked for, as in `(cadr '(1))`.
    NoSuchPart {
        procedure: ProcedureId,
        given: SetId,
    },
    /// The arguments are of the right kinds but unfit, as in `(length '(1 . 2))`.
    Unfit {
        procedure: ProcedureId,
        given: SetId,
    },
    /// A procedure for mutable hash tables gets an immutable one, or the reverse.
    WrongMutability {
        procedure: ProcedureId,
        needs_mutable: bool,
    },
    /// No clause of a `match` fits these values.
    NoMatch(SetId),
    DivisionByZero,
    /// `producer` gives a number of values that its place does not take.
    ValueCount {
        producer: ExprId,
        given: SetId,
        wanted: Arity,
    },
}

/// One way in which an expression fails.
#[derive(Clone, Debug)]
pub(crate) struct Failure {
    pub fault: Fault,
    /// The expressions that cannot return, from the one with the fault out to the one asked about.
    pub chain: Vec<Point>,
}

/// Answers questions about failures, and remembers what it has found of each activation.
pub(crate) struct Failures<'a> {
    facts: &'a Facts,
    activations: FxHashMap<ActivationId, Ending>,
    /// Whether each activation can run with no handler of the program's around it.
    unprotected: Option<Vec<bool>>,
}

/// How an expression that does not return comes to an end.
#[derive(Clone, Debug)]
enum Ending {
    Endless,
    Fails(Failure),
    /// At least one way is no fault.
    Leaves,
}

/// A chain longer than this keeps only its ends.
const LONGEST_CHAIN: usize = 256;

impl<'a> Failures<'a> {
    pub fn new(facts: &'a Facts) -> Failures<'a> {
        Failures { facts, activations: FxHashMap::default(), unprotected: None }
    }

    /// How some expressions fail, if they are reached and fail in every context.
    pub fn of(&mut self, exprs: &[ExprId]) -> Option<Failure> {
        let facts = self.facts;
        let points = || {
            exprs
                .iter()
                .flat_map(|&expr| facts.points(expr))
                .filter(|&it| value(facts, it).is_some())
        };
        if !points().all(|point| value(facts, point) == Some(SetId::EMPTY)) {
            return None;
        }
        let mut first = None;
        for point in points() {
            let Ending::Fails(failure) = self.ending(point) else { return None };
            first = first.or(Some(failure));
        }
        first
    }

    /// Whether a handler, or a test that was given a thunk, awaits each failure of an expression.
    pub fn is_expected(&mut self, expr: ExprId) -> bool {
        let facts = self.facts;
        let unprotected = self.unprotected.get_or_insert_with(|| unprotected(facts));
        !facts
            .points(expr)
            .any(|it| value(facts, it).is_some() && unprotected[it.activation.index()])
    }

    fn ending(&mut self, point: Point) -> Ending {
        let mut ending = with_stack(|| self.ending_within(point));
        if let Ending::Fails(failure) = &mut ending {
            if failure.chain.len() == LONGEST_CHAIN {
                failure.chain.remove(LONGEST_CHAIN / 2);
            }
            failure.chain.push(point);
        }
        ending
    }

    fn ending_within(&mut self, point: Point) -> Ending {
        let facts = self.facts;
        let kind = &facts.code.program.exprs[point.expr].kind;
        let mut stuck = Vec::new();
        kind.for_each_child(|expr| {
            let child = Point { expr, ..point };
            stuck.extend((value(facts, child) == Some(SetId::EMPTY)).then_some(child));
        });
        if !stuck.is_empty() {
            return stuck
                .into_iter()
                .fold(Ending::Endless, |all, child| all.or(self.ending(child)));
        }
        let fails = |fault| Ending::Fails(Failure { fault, chain: Vec::new() });
        if let Some(fault) = wrong_value_count(facts, point) {
            return fails(fault);
        }
        let own = match (facts.graph.stops.get(&point), kind) {
            (Some(&Stop::Fault(fault)), _) => fails(fault),
            (None, ExprKind::Call(_)) => Ending::Endless,
            _ => return Ending::Leaves,
        };
        facts.calls_at(point).iter().fold(own, |all, edge| match edge.via {
            // The handler decides what becomes of a failure in here.
            Via::Protected => Ending::Leaves,
            _ => all.or(self.activation_ending(edge.callee)),
        })
    }

    fn activation_ending(&mut self, activation: ActivationId) -> Ending {
        if let Some(known) = self.activations.get(&activation) {
            return known.clone();
        }
        let facts = self.facts;
        let expr = facts.code.program.lambdas[facts.graph.activations[activation].lambda].body;
        let body = Point { activation, expr };
        self.activations.insert(activation, Ending::Endless);
        let jumps = facts.graph.jumps.iter().any(|jump| jump.call.activation == activation);
        let ending = match value(facts, body) {
            Some(SetId::EMPTY) if !jumps => self.ending(body),
            Some(SetId::EMPTY) | None => Ending::Leaves,
            Some(_) => Ending::Endless,
        };
        self.activations.insert(activation, ending.clone());
        ending
    }
}

impl Ending {
    fn or(self, other: Ending) -> Ending {
        match (self, other) {
            (Ending::Leaves, _) | (_, Ending::Leaves) => Ending::Leaves,
            (Ending::Endless, other) => other,
            (fails, _) => fails,
        }
    }
}

fn value(facts: &Facts, point: Point) -> Option<SetId> {
    facts.graph.value(point, Round::Second)
}

/// The fault of an expression whose parts all return, if one returns the wrong number of values.
fn wrong_value_count(facts: &Facts, point: Point) -> Option<Fault> {
    let kind = &facts.code.program.exprs[point.expr].kind;
    let fault = |producer, wanted: Arity| {
        let given = value(facts, Point { expr: producer, ..point })?;
        let count = |&value| facts.store.value_count(value);
        let takes_first = wanted == Arity::ONE && facts.code.program.family != Family::Racket;
        let fits = takes_first
            || facts
                .store
                .values(given)
                .iter()
                .any(|it| count(it).is_none_or(|n| wanted.accepts(n)));
        (!fits).then_some(Fault::ValueCount { producer, given, wanted })
    };
    match kind {
        ExprKind::Let { bindings, .. } => {
            bindings.iter().find_map(|(formals, value)| fault(*value, formals.arity()))
        }
        ExprKind::Define { formals, value } => fault(*value, formals.arity()),
        ExprKind::Block { .. } | ExprKind::Opaque(_) => None,
        _ => {
            let mut found = None;
            kind.for_each_child(|child| {
                if !gives_value_to(child, kind) {
                    found = found.or_else(|| fault(child, Arity::ONE));
                }
            });
            found
        }
    }
}

/// The activations that some chain of calls with no handler on it reaches.
fn unprotected(facts: &Facts) -> Vec<bool> {
    let is_root = |&id: &ActivationId| {
        let activation = &facts.graph.activations[id];
        match activation.entry {
            Entry::Calls => false,
            Entry::Form => true,
            // `(check-exn exn:fail? (lambda () …))` hands unknown code a thunk that is meant to fail.
            Entry::Unknown(cause) => {
                let lambda = &facts.code.program.lambdas[activation.lambda];
                let is_thunk = lambda.name.is_none() && lambda.formals.variables().next().is_none();
                !(is_thunk
                    && matches!(facts.store.cause(cause), Cause::PassedTo(_) | Cause::Opaque(_)))
            }
        }
    };
    let mut reached = vec![false; facts.graph.activations.len()];
    let mut pending: Vec<_> = facts.graph.activations.indices().filter(is_root).collect();
    while let Some(activation) = pending.pop() {
        if !std::mem::replace(&mut reached[activation.index()], true) {
            let calls =
                facts.calls_from(activation).iter().filter(|edge| edge.via != Via::Protected);
            pending.extend(calls.map(|edge| edge.callee));
        }
    }
    reached
}
