//! Pushdown ΔCFA's local and exact conditions, by joint resolution (§7.4 and §7.5 of the paper).
//!
//! An activation stands for many frames, so it proves nothing that two paths end in the same one.
//! Both are carried back through the same callers at once, until they are the same path. A pair
//! that comes round again needs no second look: each step goes to an older frame, so a real run
//! leaves the cycle by one of the ways in that are checked.
//!
//! ```scheme
//! (define (each g items) (… (g (car items)) … (each g (cdr items))))
//! ```
//!
//! Two rules go beyond the paper. Paths that both start outward go straight to the frame that made
//! the closure, so that its callers need not be known. And paths may meet in a call that returned.

use std::collections::VecDeque;

use rustc_hash::FxHashSet;

use super::resolve::{Path, Question, Resolver, Step, is_settled};
use super::{Doubt, Proof};
use crate::flow::ActivationId;

pub(super) fn prove(resolver: &mut Resolver, question: &Question) -> Result<Proof, Doubt> {
    let starts = resolver.activations_at(question.call);
    let pair = |&start| (start, question.captured.clone(), question.visible.clone());
    // Nearer callers come first, so that a plain failure is met before the budget ends.
    let mut pending: VecDeque<(ActivationId, Path, Path)> = starts.iter().map(pair).collect();
    let mut seen = FxHashSet::default();
    while let Some((activation, left, right)) = pending.pop_front() {
        if left == right {
            continue;
        }
        for (left, right) in resolve_both(resolver, activation, &left, &right)? {
            resolver.spend(1)?;
            if left != right && seen.insert((activation, left.clone(), right.clone())) {
                step_back(resolver, activation, &left, &right, &mut pending)?;
            }
        }
    }
    for start in starts {
        if !resolver.is_born_here(start, &question.birth)? {
            return Ok(Proof::Exact);
        }
    }
    Ok(Proof::Local)
}

/// Every pair of answers. There is none where either path shows that the closures in question do
/// not come this way, even if the other is lost.
fn resolve_both(
    resolver: &mut Resolver,
    activation: ActivationId,
    left: &[Step],
    right: &[Step],
) -> Result<Vec<(Path, Path)>, Doubt> {
    let (lefts, rights) = (resolver.resolve(activation, left), resolver.resolve(activation, right));
    if [&lefts, &rights].iter().any(|found| found.as_ref().is_ok_and(Vec::is_empty)) {
        return Ok(Vec::new());
    }
    let (lefts, rights) = (lefts?, rights?);
    let pairs =
        |left: &Path| rights.iter().map(|it| (left.clone(), it.clone())).collect::<Vec<_>>();
    Ok(lefts.iter().flat_map(pairs).collect())
}

/// Restates a pair of resolved paths that differ in each older frame that can decide them.
fn step_back(
    resolver: &mut Resolver,
    activation: ActivationId,
    left: &[Step],
    right: &[Step],
    pending: &mut VecDeque<(ActivationId, Path, Path)>,
) -> Result<(), Doubt> {
    let is_new = |path: &[Step]| matches!(path.first(), None | Some(Step::Callee(_)));
    if is_new(left) || is_new(right) || (is_settled(left) && is_settled(right)) {
        return Err(Doubt::Rebound);
    }
    if let ([Step::Outward, left @ ..], [Step::Outward, right @ ..]) = (left, right) {
        let environment = resolver.facts.graph.activations[activation].environment;
        pending.push_back((environment.ok_or(Doubt::Rebound)?, left.into(), right.into()));
        return Ok(());
    }
    for edge in resolver.callers(activation)? {
        resolver.spend(1)?;
        let (left, right) = (resolver.in_caller(edge, left)?, resolver.in_caller(edge, right)?);
        pending.push_back((edge.call.activation, left, right));
    }
    Ok(())
}
