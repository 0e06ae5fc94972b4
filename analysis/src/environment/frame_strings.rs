//! ΔCFA: the local, escaping and general conditions over abstract frame strings (§9, §10 and §12.2
//! of "Analyzing the Environment Structure of Higher-Order Languages using Frame Strings").
//!
//! A frame string is the net motion of the stack since some moment. Its abstraction keeps, for each
//! procedure apart, a set of [`Motion`]s, so only the part for the variable's own procedure is
//! computed. The two bindings are aged one at a time. A return pops the inverse of an abstract
//! age, so a finished call of a recursive procedure leaves any motion possible: this finite-state
//! view of the stack is what the pushdown prover improves on.
//!
//! The paper keeps one log of ages for all times. Here an age is found on demand by following one
//! reference back, which is a log with no stale entries, but one that stops at the heap. A tail
//! call keeps its caller's frame until the return.

use rustc_hash::{FxHashMap, FxHashSet};

use super::reentry::any_before;
use super::resolve::{Path, Question, Resolver, Step};
use super::{Doubt, Proof};
use crate::flow::{ActivationId, Point, Round};
use crate::ir::{ExprId, LambdaId};

pub(super) fn prove(resolver: &mut Resolver, question: &Question) -> Result<Proof, Doubt> {
    let log = Log::new(resolver, question.owner)?;
    let mut needed = Proof::Local;
    for activation in resolver.activations_at(question.call) {
        let call = Point { activation, expr: question.call };
        if resolver.is_born_here(activation, &question.birth)?
            && log.motion_before(resolver, call) == Motion::EMPTY
        {
            continue;
        }
        let visible = log.age(resolver, call, &question.visible)?;
        let captured = log.age(resolver, call, &question.captured)?;
        if !Motion::EMPTY.contains(visible.then(captured.inverse())) {
            return Err(Doubt::Rebound);
        }
        let is_born_with_it = question.captured == question.birth;
        needed = needed.max(if is_born_with_it { Proof::Escaping } else { Proof::General });
    }
    Ok(needed)
}

bitflags::bitflags! {
    /// The shapes that the net of a frame string may have, for one procedure's frames.
    #[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
    struct Motion: u8 {
        const EMPTY = 1;
        const PUSH = 2;
        const PUSHES = 4;
        const POP = 8;
        const POPS = 16;
        const POPS_THEN_PUSHES = 32;
    }
}

impl Motion {
    /// Each shape, with numbers of pops and of pushes that stand for all of its strings.
    const SAMPLES: [(Motion, &[(u8, u8)]); 6] = [
        (Motion::EMPTY, &[(0, 0)]),
        (Motion::PUSH, &[(0, 1)]),
        (Motion::PUSHES, &[(0, 2), (0, 3), (0, 4)]),
        (Motion::POP, &[(1, 0)]),
        (Motion::POPS, &[(2, 0), (3, 0), (4, 0)]),
        (Motion::POPS_THEN_PUSHES, &[(1, 1), (1, 2), (1, 3), (2, 1), (3, 1)]),
    ];

    /// Concatenation, the paper's ⊕.
    fn then(self, later: Motion) -> Motion {
        let mut net = Motion::empty();
        for (pops, pushes) in self.samples() {
            for (later_pops, later_pushes) in later.samples() {
                // A pop always undoes the push before it.
                let undone = pushes.min(later_pops);
                let (pops, pushes) = (pops + later_pops - undone, pushes - undone + later_pushes);
                // A push undoes the pop before it only if it brings back the same frame.
                for restored in 0..=pops.min(pushes) {
                    net |= Motion::of(pops - restored, pushes - restored);
                }
            }
        }
        net
    }

    fn inverse(self) -> Motion {
        self.samples().map(|(pops, pushes)| Motion::of(pushes, pops)).collect()
    }

    fn of(pops: u8, pushes: u8) -> Motion {
        match (pops, pushes) {
            (0, 0) => Motion::EMPTY,
            (0, 1) => Motion::PUSH,
            (0, _) => Motion::PUSHES,
            (1, 0) => Motion::POP,
            (_, 0) => Motion::POPS,
            _ => Motion::POPS_THEN_PUSHES,
        }
    }

    fn samples(self) -> impl Iterator<Item = (u8, u8)> {
        let shapes = Motion::SAMPLES.into_iter().filter(move |&(shape, _)| self.contains(shape));
        shapes.flat_map(|(_, samples)| samples.iter().copied())
    }
}

/// The motion of one procedure's frames.
struct Log {
    procedure: LambdaId,
    /// The expressions during which its frames may pile up, so that their net motion is unknown.
    blurred: FxHashSet<ExprId>,
}

impl Log {
    fn new(resolver: &mut Resolver, procedure: LambdaId) -> Result<Log, Doubt> {
        let facts = resolver.facts;
        let mut pending: Vec<ActivationId> = facts.graph.of_lambda[procedure].clone();
        let (mut reaching, mut blurred) = (FxHashSet::default(), FxHashSet::default());
        while let Some(activation) = pending.pop() {
            for edge in facts.callers(activation, Round::Second) {
                resolver.spend(1)?;
                let parent = |&expr: &ExprId| facts.code.structure.exprs[expr].parent;
                blurred.extend(std::iter::successors(Some(edge.call.expr), parent));
                if reaching.insert(edge.call.activation) {
                    pending.push(edge.call.activation);
                }
            }
        }
        // Without recursion a call pushes at most one frame, and its return pops just that.
        if !facts.graph.of_lambda[procedure].iter().any(|it| reaching.contains(it)) {
            blurred.clear();
        }
        Ok(Log { procedure, blurred })
    }

    /// The motion from the entry of the frame that a path names to a call.
    fn age(&self, resolver: &mut Resolver, call: Point, path: &Path) -> Result<Motion, Doubt> {
        let mut age = Motion::empty();
        let mut known: FxHashMap<(ActivationId, Path), Motion> = FxHashMap::default();
        let mut pending = vec![(call, path.clone(), Motion::EMPTY)];
        while let Some((point, path, later)) = pending.pop() {
            let since_entry = self.motion_before(resolver, point).then(later);
            let lambda = resolver.facts.graph.activations[point.activation].lambda;
            let entry = if lambda == self.procedure { Motion::PUSH } else { Motion::EMPTY };
            for path in resolver.resolve(point.activation, &path)? {
                match *path {
                    [] => age |= since_entry,
                    [Step::Form(form)] if form == lambda => age |= since_entry,
                    // That frame was popped, and a pop cannot be matched with its inverse.
                    [Step::Callee(_) | Step::Form(_), ..] => return Ok(Motion::all()),
                    _ => {
                        let known = known.entry((point.activation, path.clone())).or_default();
                        if known.contains(since_entry) {
                            continue;
                        }
                        *known |= since_entry;
                        for edge in resolver.callers(point.activation)? {
                            let path = resolver.in_caller(edge, &path)?;
                            pending.push((edge.call, path, entry.then(since_entry)));
                        }
                    }
                }
            }
        }
        Ok(age)
    }

    /// The motion of the calls that a frame may have finished before it makes this one.
    fn motion_before(&self, resolver: &Resolver, call: Point) -> Motion {
        match any_before(&resolver.facts.code, call.expr, |expr| self.blurred.contains(&expr)) {
            true => Motion::PUSHES.then(Motion::PUSHES.inverse()),
            false => Motion::EMPTY,
        }
    }
}

#[cfg(test)]
mod tests {
    use super::Motion;

    #[test]
    fn concatenation_follows_the_papers_table() {
        assert_eq!(Motion::PUSH.then(Motion::POP), Motion::EMPTY);
        assert_eq!(Motion::PUSH.then(Motion::PUSH), Motion::PUSHES);
        assert_eq!(Motion::POP.then(Motion::PUSH), Motion::EMPTY | Motion::POPS_THEN_PUSHES);
        assert_eq!(Motion::PUSHES.then(Motion::POP), Motion::PUSH | Motion::PUSHES);
        assert_eq!(Motion::PUSHES.then(Motion::POPS), Motion::all() - Motion::POPS_THEN_PUSHES);
        assert_eq!(Motion::POPS.then(Motion::PUSHES), Motion::all());
    }

    #[test]
    fn the_inverse_swaps_pushes_and_pops() {
        assert_eq!((Motion::PUSH | Motion::POPS).inverse(), Motion::POP | Motion::PUSHES);
        assert_eq!(Motion::all().inverse(), Motion::all());
    }
}
