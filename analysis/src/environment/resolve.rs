//! Binding and birth resolution, from §7.2 of "A Posteriori Environment Analysis with Pushdown Delta
//! CFA", for direct style.
//!
//! A [`Path`] names one frame by the way to it from the current frame; it is the paper's resolution
//! term. Resolving it looks only at what has already happened in the current frame, and stops where
//! the answer depends on the caller. [`Resolver::in_caller`] then restates it for one caller.
//!
//! Paths follow parameters, unassigned variables and returns. These all belong to the history of
//! the current continuation, in which no expression ran twice in one frame, so `call/cc` does no
//! harm. Resolution gives up on whatever else can carry a closure.

use rustc_hash::{FxHashMap, FxHashSet};
use smallvec::SmallVec;

use super::Doubt;
use crate::flow::{
    ActivationId, CallEdge, Entry, Facts, Kinds, Point, Procedure, Round, Value, Via,
};
use crate::ir::{Code, ExprId, ExprKind, LambdaId, LambdaRole, VariableId};
use crate::limits::with_stack;

/// The way from one frame to another. The empty path names the frame itself.
pub(super) type Path = SmallVec<[Step; 4]>;

/// A closure is told by its `maker`, the `lambda` expression. A way by which only other closures
/// come is not followed, which keeps apart the uses of a shared helper.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub(super) enum Step {
    /// To the frame that made this frame's closure.
    Outward,
    /// To the frame that made the closure to which an expression of this frame evaluated.
    Birth { expr: ExprId, maker: ExprId },
    /// To the frame that made the closure in a variable of this frame.
    Held { variable: VariableId, maker: ExprId },
    /// To the frame that a call of this frame entered, and that has returned.
    Callee(ExprId),
    /// To the frame of a top-level form, from anywhere.
    Form(LambdaId),
}

/// Whether two frames, each named from the frame of a call, are one.
pub(super) struct Question {
    pub call: ExprId,
    /// The procedure whose frame binds the variables in question.
    pub owner: LambdaId,
    /// The frame that made the closure.
    pub birth: Path,
    /// The frame of `owner` that the closure sees.
    pub captured: Path,
    /// The frame of `owner` that the caller sees.
    pub visible: Path,
}

pub(super) struct Resolver<'a> {
    pub facts: &'a Facts,
    is_fixed: &'a dyn Fn(VariableId) -> bool,
    steps_left: u32,
    /// What has been found so far for paths that start at a callee's result or at a definition.
    summaries: FxHashMap<(ActivationId, Path), Vec<Path>>,
    /// The summaries that this pass has begun. Recursion reads them before they are complete.
    visited: FxHashSet<(ActivationId, Path)>,
    has_grown: bool,
}

impl<'a> Resolver<'a> {
    pub fn new(
        facts: &'a Facts,
        is_fixed: &'a dyn Fn(VariableId) -> bool,
        steps: u32,
    ) -> Resolver<'a> {
        let (summaries, visited) = Default::default();
        Resolver { facts, is_fixed, steps_left: steps, summaries, visited, has_grown: false }
    }

    pub fn question(
        &self,
        call: ExprId,
        lambda: LambdaId,
        owner: LambdaId,
    ) -> Result<Question, Doubt> {
        let Code { program, structure } = &self.facts.code;
        let place = structure.lambdas[lambda];
        let (ExprKind::Call(parts), Some(maker)) = (&program.exprs[call].kind, place.expr) else {
            return Err(Doubt::Lost(call));
        };
        let birth = Path::from_slice(&[Step::Birth { expr: parts.operator, maker }]);
        let captured = joined(&birth, &self.outward(place.parent, owner)?);
        let visible = self.outward(structure.exprs[call].owner, owner)?;
        Ok(Question { call, owner, birth, captured, visible })
    }

    /// All that a path can come to within a frame of an activation. Each answer is settled, or
    /// starts with [`Step::Outward`] or a parameter's [`Step::Held`].
    pub fn resolve(&mut self, activation: ActivationId, path: &[Step]) -> Result<Vec<Path>, Doubt> {
        loop {
            self.visited.clear();
            self.has_grown = false;
            let mut found = Vec::new();
            self.follow(activation, path, &mut found)?;
            if !self.has_grown {
                return Ok(found);
            }
        }
    }

    /// Whether a path always leads to the very frame that it starts from.
    pub fn is_born_here(
        &mut self,
        activation: ActivationId,
        birth: &[Step],
    ) -> Result<bool, Doubt> {
        let here = [Step::Form(self.facts.graph.activations[activation].lambda)];
        Ok(self.resolve(activation, birth)?.iter().all(|path| path.is_empty() || **path == here))
    }

    /// The calls that enter an activation, if they are all known.
    pub fn callers(&self, activation: ActivationId) -> Result<Vec<&'a CallEdge>, Doubt> {
        let entered = &self.facts.graph.activations[activation];
        match entered.entry {
            Entry::Calls => Ok(self.facts.callers(activation, Round::Second).collect()),
            Entry::Form => Err(Doubt::Rebound),
            Entry::Unknown(_) => Err(Doubt::UnknownCaller(entered.lambda)),
        }
    }

    /// A resolved path of a callee's frame, as a path from the frame that made the call.
    pub fn in_caller(&self, edge: &CallEdge, path: &[Step]) -> Result<Path, Doubt> {
        let Code { program, structure } = &self.facts.code;
        let (site, lost) = (edge.call.expr, self.lost(edge.call));
        let (ExprKind::Call(call), Via::Direct) = (&program.exprs[site].kind, edge.via) else {
            return Err(lost);
        };
        let callee = self.facts.graph.activations[edge.callee].lambda;
        let (expr, maker) = match path.first() {
            Some(Step::Form(_)) => return Ok(path.into()),
            Some(Step::Outward) => (call.operator, structure.lambdas[callee].expr.ok_or(lost)?),
            Some(&Step::Held { variable, maker }) => {
                let required = &program.lambdas[callee].formals.required;
                let position = required.iter().position(|&it| it == variable).ok_or(lost)?;
                (*call.arguments.get(position).ok_or(lost)?, maker)
            }
            _ => return Ok(joined(&[Step::Callee(site)], path)),
        };
        Ok(joined(&[Step::Birth { expr, maker }], &path[1..]))
    }

    /// The activations in which a call is reached.
    pub fn activations_at(&self, call: ExprId) -> Vec<ActivationId> {
        let points = self.facts.points(call);
        let reached = points.filter(|&point| !self.facts.calls_at(point).is_empty());
        reached.map(|point| point.activation).collect()
    }

    pub fn spend(&mut self, steps: usize) -> Result<(), Doubt> {
        let steps = u32::try_from(steps).map_err(|_| Doubt::OverBudget)?;
        self.steps_left = self.steps_left.checked_sub(steps).ok_or(Doubt::OverBudget)?;
        Ok(())
    }

    fn follow(
        &mut self,
        activation: ActivationId,
        path: &[Step],
        found: &mut Vec<Path>,
    ) -> Result<(), Doubt> {
        // Charging by length ends a recursion that makes ever longer paths.
        self.spend(1 + path.len() + found.len())?;
        let code = &self.facts.code;
        let lambda = self.facts.graph.activations[activation].lambda;
        with_stack(|| match *path {
            [Step::Birth { expr, maker }, ref rest @ ..] => {
                self.follow_value(Point { activation, expr }, maker, rest, found)
            }
            [Step::Held { variable, maker }, ref rest @ ..]
                if code.structure.variables[variable].binder.is_some() =>
            {
                let usage = &code.structure.variables[variable];
                let expr = usage.initial.ok_or(Doubt::Lost(usage.binder.unwrap_or(maker)))?;
                self.follow_value(Point { activation, expr }, maker, rest, found)
            }
            _ => {
                let is_form = code.program.lambdas[lambda].role == LambdaRole::Form;
                let path = match path.first() {
                    None | Some(Step::Callee(_)) if is_form => joined(&[Step::Form(lambda)], path),
                    _ => path.into(),
                };
                if !found.contains(&path) {
                    found.push(path);
                }
                Ok(())
            }
        })
    }

    /// Goes to the birth of the closure at a point, then on along `rest`.
    fn follow_value(
        &mut self,
        point: Point,
        maker: ExprId,
        rest: &[Step],
        found: &mut Vec<Path>,
    ) -> Result<(), Doubt> {
        if !self.may_yield(point, maker) {
            return Ok(());
        }
        let Point { activation, expr } = point;
        let birth = |expr| joined(&[Step::Birth { expr, maker }], rest);
        match &self.facts.code.program.exprs[expr].kind {
            ExprKind::Lambda(_) => self.follow(activation, rest, found),
            &ExprKind::Variable(variable) => {
                self.follow_variable(point, variable, maker, rest, found)
            }
            &ExprKind::If { then, otherwise, .. } => {
                self.follow(activation, &birth(then), found)?;
                self.follow(activation, &birth(otherwise), found)
            }
            &ExprKind::Let { body, .. } => self.follow(activation, &birth(body), found),
            ExprKind::Block { steps, .. } => {
                self.follow(activation, &birth(*steps.last().ok_or(self.lost(point))?), found)
            }
            ExprKind::Call(call)
                if self.has_only_closures(Point { expr: call.operator, ..point }) =>
            {
                for edge in self.facts.calls_at(point) {
                    let callee = self.facts.graph.activations[edge.callee].lambda;
                    let result = birth(self.facts.code.program.lambdas[callee].body);
                    for path in self.summary(edge.callee, result)? {
                        self.follow(activation, &self.in_caller(edge, &path)?, found)?;
                    }
                }
                Ok(())
            }
            _ => Err(self.lost(point)),
        }
    }

    fn follow_variable(
        &mut self,
        point: Point,
        variable: VariableId,
        maker: ExprId,
        rest: &[Step],
        found: &mut Vec<Path>,
    ) -> Result<(), Doubt> {
        let structure = &self.facts.code.structure;
        let (usage, lost) = (&structure.variables[variable], self.lost(point));
        if !(self.is_fixed)(variable) {
            return Err(lost);
        }
        let definer = usage.initial.and_then(|initial| structure.exprs[initial].owner);
        match (usage.owner, usage.initial.zip(definer)) {
            (Some(owner), _) if definer.is_none_or(|it| it == owner) => {
                let mut path = self.outward(structure.exprs[point.expr].owner, owner)?;
                // Without this, each turn of a recursion would lengthen the path by its own name.
                if usage.initial != Some(maker) {
                    path.push(Step::Held { variable, maker });
                }
                self.follow(point.activation, &joined(&path, rest), found)
            }
            (None, Some((expr, form))) if structure.lambdas[form].expr.is_none() => {
                for &definition in &self.facts.graph.of_lambda[form] {
                    let birth = joined(&[Step::Birth { expr, maker }], rest);
                    for path in self.summary(definition, birth)? {
                        self.follow(point.activation, &path, found)?;
                    }
                }
                Ok(())
            }
            _ => Err(lost),
        }
    }

    fn summary(&mut self, activation: ActivationId, path: Path) -> Result<Vec<Path>, Doubt> {
        let key = (activation, path);
        let mut found = self.summaries.get(&key).cloned().unwrap_or_default();
        if self.visited.insert(key.clone()) {
            let known = found.len();
            self.follow(activation, &key.1, &mut found)?;
            self.has_grown |= found.len() > known;
            self.summaries.insert(key, found.clone());
        }
        Ok(found)
    }

    /// The way from a frame of `inner` to the frame of `outer` that its closure was made in.
    fn outward(&self, inner: Option<LambdaId>, outer: LambdaId) -> Result<Path, Doubt> {
        let mut around = self.facts.code.structure.enclosing(inner.ok_or(Doubt::OutOfScope)?);
        let distance = around.position(|it| it == outer).ok_or(Doubt::OutOfScope)?;
        Ok(Path::from_elem(Step::Outward, distance))
    }

    fn may_yield(&self, point: Point, maker: ExprId) -> bool {
        values_at(self.facts, point).iter().any(|&value| match value {
            Value::Procedure(id) => matches!(self.facts.store.procedure(id),
                Procedure::Closure { lambda, .. }
                    if self.facts.code.structure.lambdas[lambda].expr == Some(maker)),
            _ => is_unknown_procedure(self.facts, value),
        })
    }

    fn has_only_closures(&self, operator: Point) -> bool {
        values_at(self.facts, operator).iter().all(|&value| match value {
            Value::Procedure(id) => {
                matches!(self.facts.store.procedure(id), Procedure::Closure { .. })
            }
            _ => !is_unknown_procedure(self.facts, value),
        })
    }

    fn lost(&self, point: Point) -> Doubt {
        Doubt::Lost(self.facts.graph.anchored(point).expr)
    }
}

/// Whether a resolved path names its frame with no help from the caller.
pub(super) fn is_settled(path: &[Step]) -> bool {
    matches!(path.first(), None | Some(Step::Callee(_) | Step::Form(_)))
}

/// The values of an expression in one activation, after both rounds.
pub(super) fn values_at(facts: &Facts, point: Point) -> &[Value] {
    facts.graph.value(point, Round::Second).map_or(&[], |set| facts.store.values(set))
}

pub(super) fn is_unknown_procedure(facts: &Facts, value: Value) -> bool {
    value.as_procedure().is_none()
        && facts.store.possible_kinds_of(value).contains(Kinds::PROCEDURE)
}

fn joined(first: &[Step], second: &[Step]) -> Path {
    first.iter().chain(second).copied().collect()
}
