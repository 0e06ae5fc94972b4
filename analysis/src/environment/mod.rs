//! Environment analysis: is a closure's free variable the very binding that a call site sees?
//!
//! ```scheme
//! (define (visit n earlier)
//!   (if (zero? n) (earlier) (lambda () n)))   ; `earlier` holds another call's `n`
//! ```
//!
//! A *frame* is one invocation of a procedure. Each proof shows that the closure and the caller get
//! a variable from the same frame, for every run of the call. A failed proof claims nothing.
//!
//! Proofs read both rounds of the solver's graph, and run on demand for one call within
//! [`Limits::proof_steps`]. `docs/inlining.md` says what each one can and cannot show.

mod frame_strings;
mod lock_step;
mod reentry;
mod resolve;

use std::cell::OnceCell;
use std::str::FromStr;

use rustc_hash::{FxHashMap, FxHashSet};

use crate::flow::{Facts, Precision};
use crate::ir::{Builtin, Code, ExprId, ExprKind, Family, LambdaId, LambdaRole, VariableId};
use crate::limits::Limits;
use reentry::Reentry;
use resolve::Resolver;

/// One paper's way to prove that bindings are the same, to be used alone.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub enum Prover {
    /// Resolution in lock-step, from "A Posteriori Environment Analysis with Pushdown Delta CFA".
    PushdownDeltaCfa,
    /// Abstract frame strings, from "Analyzing the Environment Structure of Higher-Order Languages
    /// using Frame Strings".
    DeltaCfa,
}

/// Why the bindings are the same. Where variables need different proofs, the last one is named.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub(crate) enum Proof {
    /// The lambda has no free variables but top-level ones.
    Closed,
    /// The binder runs at most once.
    BoundOnce,
    /// The closure is made in the caller's own frame.
    Local,
    /// The closure is made in the frame that binds the caller's variable.
    Escaping,
    /// The stack has moved in the same way since each of the two bindings was made.
    General,
    /// The two bindings resolve to the same frame.
    Exact,
}

/// Why a variable was not shown to be the same binding.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum Doubt {
    /// The call is not in its scope.
    OutOfScope,
    /// Some path leads to two frames, or to frames that cannot be told to be one.
    Rebound,
    /// The closure went through data, an assigned variable or a control primitive here.
    Lost(ExprId),
    /// Unknown code may call this procedure, with closures from any frame.
    UnknownCaller(LambdaId),
    OverBudget,
}

/// Answers questions about the bindings of one program.
pub(crate) struct Environments<'a> {
    facts: &'a Facts,
    limits: &'a Limits,
    reentry: OnceCell<Reentry<'a>>,
}

impl Prover {
    /// The names that [`FromStr`] takes.
    pub const NAMES: [&str; 2] = ["pushdown-delta-cfa", "delta-cfa"];
}

impl FromStr for Prover {
    type Err = String;

    fn from_str(name: &str) -> Result<Prover, String> {
        match name {
            "pushdown-delta-cfa" => Ok(Prover::PushdownDeltaCfa),
            "delta-cfa" => Ok(Prover::DeltaCfa),
            _ => Err(format!("the provers are {}", Prover::NAMES.join(" and "))),
        }
    }
}

impl Proof {
    pub fn name(self) -> &'static str {
        match self {
            Proof::Closed => "closed",
            Proof::BoundOnce => "bound-once",
            Proof::Local => "local",
            Proof::Escaping => "escaping",
            Proof::General => "general",
            Proof::Exact => "exact",
        }
    }
}

impl<'a> Environments<'a> {
    pub fn new(facts: &'a Facts, limits: &'a Limits) -> Environments<'a> {
        Environments { facts, limits, reentry: OnceCell::new() }
    }

    /// Proves that, whenever `call` applies a closure of `lambda`, each of the `free` variables is
    /// one binding to both. With no prover named, bound-once and Pushdown ΔCFA work together.
    pub fn prove(
        &self,
        call: ExprId,
        lambda: LambdaId,
        free: &[VariableId],
        prover: Option<Prover>,
    ) -> Result<Proof, (VariableId, Doubt)> {
        let code = &self.facts.code;
        let Some(&first) = free.first() else { return Ok(Proof::Closed) };
        if prover != Some(Prover::DeltaCfa)
            && let Some(proof) = by_name(code, call, lambda)
        {
            return Ok(proof);
        }
        let around: FxHashSet<ExprId> = ancestors(code, call).collect();
        let is_fixed = |variable| self.is_fixed(variable);
        let mut resolver = Resolver::new(self.facts, &is_fixed, self.limits.proof_steps);
        let mut by_owner = FxHashMap::default();
        let mut needed = Proof::Closed;
        if self.facts.precision == Precision::None {
            return Err((first, Doubt::OverBudget));
        }
        for &variable in free {
            let usage = &code.structure.variables[variable];
            let Some(owner) = usage.owner else { continue };
            let scope = usage.binder.unwrap_or(code.program.lambdas[owner].body);
            let proof = if !around.contains(&scope) {
                Err(Doubt::OutOfScope)
            } else if prover.is_none() && self.reentry().is_bound_once(variable) {
                Ok(Proof::BoundOnce)
            } else {
                *by_owner.entry(owner).or_insert_with(|| {
                    let question = resolver.question(call, lambda, owner)?;
                    match prover {
                        Some(Prover::DeltaCfa) => frame_strings::prove(&mut resolver, &question),
                        _ => lock_step::prove(&mut resolver, &question),
                    }
                })
            };
            needed = needed.max(proof.map_err(|doubt| (variable, doubt))?);
        }
        Ok(needed)
    }

    /// Whether a variable keeps its first value. A continuation that returns to a definition a
    /// second time assigns its variable, with no `set!` in sight.
    pub fn is_fixed(&self, variable: VariableId) -> bool {
        let Code { program, structure } = &self.facts.code;
        let usage = &structure.variables[variable];
        // Racket refuses to define a module's variable a second time.
        let is_constant = program.family == Family::Racket && usage.owner.is_none();
        if usage.is_assigned || !usage.is_defined || is_constant {
            return !usage.is_assigned;
        }
        let Some(initial) = usage.initial else { return false };
        let Some(definition) = structure.exprs[initial].parent else { return false };
        match program.exprs[initial].kind {
            ExprKind::Constant(_) | ExprKind::Builtin(_) | ExprKind::Record(_) => true,
            ExprKind::Lambda(_) if is_defined_in_its_own_scope(&self.facts.code, variable) => true,
            _ => self.facts.precision != Precision::None && !self.reentry().may_repeat(definition),
        }
    }

    fn reentry(&self) -> &Reentry<'a> {
        self.reentry.get_or_init(|| Reentry::of(self.facts))
    }
}

/// The local variables that a lambda uses and does not bind, in the order of first use.
pub(crate) fn free_variables(code: &Code, lambda: LambdaId) -> Vec<VariableId> {
    let outside: FxHashSet<LambdaId> = code.structure.enclosing(lambda).skip(1).collect();
    let mut free = indexmap::IndexSet::<VariableId, rustc_hash::FxBuildHasher>::default();
    for expr in descendants(code, code.program.lambdas[lambda].body) {
        let mut note = |&variable: &VariableId| {
            if code.structure.variables[variable].owner.is_some_and(|it| outside.contains(&it)) {
                free.insert(variable);
            }
        };
        match &code.program.exprs[expr].kind {
            ExprKind::Variable(variable) | ExprKind::Assign { variable, .. } => note(variable),
            ExprKind::Opaque(opaque) => opaque.reads.iter().chain(&opaque.assigns).for_each(note),
            _ => {}
        }
    }
    free.into_iter().collect()
}

/// An expression and all those inside it, the bodies of lambdas too, in the order written.
pub(crate) fn descendants(code: &Code, root: ExprId) -> impl Iterator<Item = ExprId> + '_ {
    let mut pending = vec![root];
    std::iter::from_fn(move || {
        let (expr, start) = (pending.pop()?, pending.len());
        let kind = &code.program.exprs[expr].kind;
        kind.for_each_child(|child| pending.push(child));
        if let &ExprKind::Lambda(first) = kind {
            for clause in code.program.clauses(first).map(|id| &code.program.lambdas[id]) {
                pending.extend(clause.formals.defaults().chain([clause.body]));
            }
        }
        pending[start..].reverse();
        Some(expr)
    })
}

/// An expression and all those around it, through lambdas, out to its top-level form.
pub(crate) fn ancestors(code: &Code, expr: ExprId) -> impl Iterator<Item = ExprId> + '_ {
    std::iter::successors(Some(expr), |&inner| {
        let place = code.structure.exprs[inner];
        place.parent.or_else(|| code.structure.lambdas[place.owner?].expr)
    })
}

/// The built-in procedure that an expression names.
pub(crate) fn named_builtin(code: &Code, expr: ExprId) -> Option<Builtin> {
    let lambda = match code.program.exprs[expr].kind {
        ExprKind::Builtin(builtin) => return Some(builtin),
        ExprKind::Variable(name) => code.structure.known_lambda(&code.program, name)?,
        _ => return None,
    };
    match code.program.lambdas[lambda].role {
        LambdaRole::Builtin(builtin) => Some(builtin),
        _ => None,
    }
}

/// A procedure that is called by its own name was made in the environment that binds that name,
/// which the caller's extends. Resolution would find this too; the text shows it without a graph.
fn by_name(code: &Code, call: ExprId, lambda: LambdaId) -> Option<Proof> {
    let Code { program, structure } = code;
    let ExprKind::Call(parts) = &program.exprs[call].kind else { return None };
    let ExprKind::Variable(name) = program.exprs[parts.operator].kind else { return None };
    let usage = &structure.variables[name];
    let is_it = !usage.is_assigned && usage.initial == structure.lambdas[lambda].expr;
    (is_it && (!usage.is_defined || is_defined_in_its_own_scope(code, name))).then(|| {
        if usage.owner == structure.exprs[call].owner { Proof::Local } else { Proof::Exact }
    })
}

/// Whether no binder stands between a variable's definition and the block that declares it.
fn is_defined_in_its_own_scope(code: &Code, variable: VariableId) -> bool {
    let usage = &code.structure.variables[variable];
    let definition = usage.initial.and_then(|value| code.structure.exprs[value].parent);
    definition.is_some_and(|definition| {
        let mut between =
            ancestors(code, definition).skip(1).take_while(|&it| Some(it) != usage.binder);
        between.all(|it| match &code.program.exprs[it].kind {
            ExprKind::Block { variables, .. } => variables.is_empty(),
            _ => false,
        })
    })
}
