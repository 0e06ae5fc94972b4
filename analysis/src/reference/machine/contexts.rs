//! Environments, and the allocation of variables.
//!
//! A variable's address is its name and the history with which its procedure was entered. That
//! holds for `let` variables too, so an environment stays the same throughout a body.

use indexmap::IndexSet;
use rustc_hash::{FxBuildHasher, FxHashMap, FxHashSet};
use smallvec::SmallVec;

use crate::flow::{CellId, ContextId, SetId, Store};
use crate::ir::{Code, ExprKind, LambdaId, VariableId, id};
use crate::reference::anf::{Label, Origin, Slot};
use crate::reference::semantics::{Frame, Invocation, Semantics};

id! {
    /// Some call sites, the latest first.
    History;
}

#[derive(Clone, Copy, Debug)]
pub(in crate::reference) enum Polyvariance {
    /// k-CFA: the last so many calls made. A closure links to the environment that made it.
    LastCalls(usize),
    /// m-CFA: the calls of the top so many frames. A call copies the closure's free variables
    /// ("m-CFA Exhibits Perfect Stack Precision", §6).
    TopFrames(usize),
}

pub(in crate::reference) struct Contexts {
    code: Code,
    polyvariance: Polyvariance,
    histories: IndexSet<SmallVec<[Label; 2]>, FxBuildHasher>,
    environments: IndexSet<Environment, FxBuildHasher>,
    /// A variable's second number is a history, and a temporary's is an environment.
    cells: FxHashMap<(Slot, u32), CellId>,
    free_variables: FxHashMap<LambdaId, IndexSet<VariableId, FxBuildHasher>>,
    copied: FxHashSet<(VariableId, History, History)>,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
struct Environment {
    origin: Origin,
    history: History,
    /// The closure's environment, unless that was copied.
    outer: Option<ContextId>,
}

/// The slots of one environment, which all lie in the store.
pub(super) struct StoreFrame<'a> {
    contexts: &'a mut Contexts,
    environment: ContextId,
}

impl Contexts {
    pub fn new(code: &Code, polyvariance: Polyvariance) -> Contexts {
        Contexts {
            code: code.clone(),
            polyvariance,
            histories: IndexSet::from_iter([SmallVec::new()]),
            environments: IndexSet::default(),
            cells: FxHashMap::default(),
            free_variables: match polyvariance {
                Polyvariance::LastCalls(_) => FxHashMap::default(),
                Polyvariance::TopFrames(_) => free_variables(code),
            },
            copied: FxHashSet::default(),
        }
    }

    pub(super) fn frame(&mut self, environment: ContextId) -> StoreFrame<'_> {
        StoreFrame { contexts: self, environment }
    }

    /// Binds a callee's parameters, and gives its environment and the time at its entry.
    ///
    /// A time holds only the calls that a later history can include.
    pub(super) fn enter(
        &mut self,
        semantics: &mut Semantics,
        call: Option<(Label, ContextId, History)>,
        callee: &Invocation,
    ) -> (ContextId, History) {
        let none = History::new(0);
        let (history, time) = match (call, self.polyvariance) {
            (None, _) => (none, none),
            (Some((site, _, time)), Polyvariance::LastCalls(k)) => {
                (self.extend(site, time, k), self.extend(site, time, k.saturating_sub(1)))
            }
            (Some((site, caller, _)), Polyvariance::TopFrames(m)) => {
                (self.extend(site, self.environments[caller.index()].history, m), none)
            }
        };
        let origin = semantics.anf.routines[callee.routine].origin;
        let mut outer = callee.environment;
        if let (Polyvariance::TopFrames(_), Origin::Clause(lambda)) = (self.polyvariance, origin)
            && let Some(closure) = outer.take()
        {
            self.copy(
                &mut semantics.store,
                lambda,
                self.environments[closure.index()].history,
                history,
            );
        }
        let environment =
            self.environments.insert_full(Environment { origin, history, outer }).0.into();
        semantics.bind_parameters(callee, &mut self.frame(environment));
        (environment, time)
    }

    fn extend(&mut self, site: Label, history: History, length: usize) -> History {
        let sites = [site].into_iter().chain(self.histories[history.index()].iter().copied());
        let sites = sites.take(length).collect();
        self.histories.insert_full(sites).0.into()
    }

    fn copy(&mut self, store: &mut Store, lambda: LambdaId, from: History, to: History) {
        for variable in self.free_variables.get(&lambda).cloned().unwrap_or_default() {
            store.steps += 1;
            if from != to && self.copied.insert((variable, from, to)) {
                let [from, to] = [from, to]
                    .map(|history| self.cell(store, Slot::Variable(variable), history.raw()));
                store.connect(from, to);
                // An assignment to a copy must reach the original, as it would through a box.
                if self.code.structure.variables[variable].is_assigned {
                    store.connect(to, from);
                }
            }
        }
    }

    fn cell(&mut self, store: &mut Store, slot: Slot, context: u32) -> CellId {
        *self.cells.entry((slot, context)).or_insert_with(|| store.new_cells(1))
    }
}

impl StoreFrame<'_> {
    fn address(&mut self, store: &mut Store, slot: Slot) -> CellId {
        let Slot::Variable(variable) = slot else {
            return self.contexts.cell(store, slot, self.environment.raw());
        };
        let owner = self.contexts.code.structure.variables[variable].owner.map(Origin::Clause);
        let mut binder = self.contexts.environments[self.environment.index()];
        while let Some(outer) = binder.outer.filter(|_| Some(binder.origin) != owner) {
            binder = self.contexts.environments[outer.index()];
        }
        self.contexts.cell(store, slot, binder.history.raw())
    }
}

impl Frame for StoreFrame<'_> {
    fn context(&self) -> ContextId {
        self.environment
    }

    fn read(&mut self, store: &mut Store, slot: Slot) -> SetId {
        let cell = self.address(store, slot);
        store.read(cell)
    }

    fn write(&mut self, store: &mut Store, slot: Slot, values: SetId) {
        let cell = self.address(store, slot);
        store.write(cell, values);
    }
}

/// The local variables that each clause, or a lambda in it, uses and does not bind.
fn free_variables(code: &Code) -> FxHashMap<LambdaId, IndexSet<VariableId, FxBuildHasher>> {
    let mut free = FxHashMap::<_, IndexSet<_, _>>::default();
    for (id, expr) in code.program.exprs.iter_enumerated() {
        let used: Vec<VariableId> = match &expr.kind {
            &ExprKind::Variable(variable) | &ExprKind::Assign { variable, .. } => vec![variable],
            ExprKind::Define { formals, .. } => formals.variables().collect(),
            ExprKind::Opaque(opaque) => [&*opaque.reads, &*opaque.assigns].concat(),
            _ => continue,
        };
        for variable in used {
            let (Some(user), Some(owner)) =
                (code.structure.exprs[id].owner, code.structure.variables[variable].owner)
            else {
                continue;
            };
            for lambda in code.structure.enclosing(user).take_while(|&lambda| lambda != owner) {
                free.entry(lambda).or_default().insert(variable);
            }
        }
    }
    free
}
