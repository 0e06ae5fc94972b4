//! What a machine saw, joined over its contexts, and the [`Facts`] made from that.
//!
//! The machines' contexts have too little in common to be shown, so the facts have one activation
//! for each lambda. Its flow sets and callees are as exact as the machine found them.

use index_vec::{IndexVec, index_vec};
use indexmap::{IndexMap, IndexSet};
use rustc_hash::FxBuildHasher;

use crate::flow::{
    ActivationId, CallEdge, CellId, Entry, Facts, Graph, Jump, Point, Precision, ProcedureId,
    SetId, Store, Via,
};
use crate::ir::{Code, ExprId, LambdaId, Provenance, VariableId, gives_value_to};

#[derive(Clone)]
pub(super) struct Observed {
    code: Code,
    exprs: IndexVec<ExprId, Option<SetId>>,
    variables: IndexVec<VariableId, SetId>,
    /// In the order of first entry, so each comes after the lambda around it.
    entered: IndexMap<LambdaId, Entry, FxBuildHasher>,
    calls: IndexSet<(ExprId, Via, LambdaId), FxBuildHasher>,
    jumps: IndexSet<(ExprId, ProcedureId), FxBuildHasher>,
}

/// How things stood when the program's own roots had reached all they could.
pub(super) struct FirstRound {
    pub observed: Observed,
    pub cells: IndexVec<CellId, SetId>,
}

impl Observed {
    pub fn new(code: &Code) -> Observed {
        Observed {
            code: code.clone(),
            exprs: index_vec![None; code.program.exprs.len()],
            variables: index_vec![SetId::EMPTY; code.program.variables.len()],
            entered: IndexMap::default(),
            calls: IndexSet::default(),
            jumps: IndexSet::default(),
        }
    }

    /// Adds to an expression's values, and to those of the expressions that take their value from it.
    pub fn record(&mut self, store: &mut Store, mut expr: ExprId, mut values: SetId) {
        loop {
            let old = self.exprs[expr];
            self.exprs[expr] = Some(store.join(old.unwrap_or(SetId::EMPTY), values));
            let parent = self.code.structure.exprs[expr].parent;
            let Some(parent) = parent.filter(|_| old != self.exprs[expr]) else { return };
            if !gives_value_to(expr, &self.code.program.exprs[parent].kind) {
                values = SetId::EMPTY;
            }
            expr = parent;
        }
    }

    pub fn record_variable(&mut self, store: &mut Store, variable: VariableId, values: SetId) {
        self.variables[variable] = store.join(self.variables[variable], values);
    }

    pub fn enter(&mut self, lambda: LambdaId, entry: Entry) {
        let known = self.entered.entry(lambda).or_insert(entry);
        if *known == Entry::Calls {
            *known = entry;
        }
    }

    pub fn call(&mut self, site: ExprId, via: Via, callee: LambdaId) {
        self.enter(callee, Entry::Calls);
        self.calls.insert((site, via, callee));
    }

    pub fn jump(&mut self, site: ExprId, continuation: ProcedureId) {
        self.jumps.insert((site, continuation));
    }

    pub fn has_entered(&self, lambda: LambdaId) -> bool {
        self.entered.contains_key(&lambda)
    }

    pub fn has_returned(&self, lambda: LambdaId) -> bool {
        self.exprs[self.code.program.lambdas[lambda].body].is_some_and(|values| !values.is_empty())
    }

    pub fn is_unset_at_top_level(&self, variable: VariableId) -> bool {
        self.code.structure.variables[variable].owner.is_none()
            && self.variables[variable].is_empty()
    }

    pub fn into_facts(self, mut store: Store, first_round: Option<FirstRound>) -> Facts {
        let mut graph = Graph::new(&self.code);
        if let Some(first_round) = &first_round {
            first_round.observed.fill(&mut graph);
            graph.begin_second_round();
        }
        self.fill(&mut graph);
        let first_calls = first_round.as_ref().map_or(&self.calls, |first| &first.observed.calls);
        for &(site, via, lambda) in &self.calls {
            let callee = self.activation(lambda);
            let first_callee = first_calls.contains(&(site, via, lambda)).then_some(callee);
            graph.calls.push(CallEdge { call: self.point(site), via, callee, first_callee });
        }
        graph.jumps.extend(
            self.jumps
                .iter()
                .map(|&(site, continuation)| Jump { call: self.point(site), continuation }),
        );
        for (activation, (&lambda, &entry)) in graph.activations.iter_mut().zip(&self.entered) {
            (activation.entry, activation.anchor) = (entry, self.anchor(lambda));
        }
        store.rename_contexts(&self.code, |site| self.point(site).activation);
        Facts::new(&self.code, store, graph, first_round.map(|first| first.cells), Precision::Full)
    }

    fn fill(&self, graph: &mut Graph) {
        let structure = &self.code.structure;
        for (&lambda, &entry) in self.entered.iter().skip(graph.activations.len()) {
            graph.add(
                lambda,
                structure.lambdas[lambda].parent.map(|parent| self.activation(parent)),
                entry,
            );
        }
        for (expr, values) in self.exprs.iter_enumerated() {
            values.iter().for_each(|&values| graph.record(self.point(expr), values));
        }
        for (variable, &values) in
            self.variables.iter_enumerated().filter(|(_, values)| !values.is_empty())
        {
            let owner = structure.variables[variable].owner.map(|owner| self.activation(owner));
            graph.record_variable(owner, variable, values);
        }
    }

    /// The user's call that the code of a built-in procedure works for, if there is just one.
    fn anchor(&self, lambda: LambdaId) -> Option<Point> {
        let program = &self.code.program;
        if program.lambdas[lambda].source.provenance != Provenance::Library {
            return None;
        }
        let around: Vec<_> = self.code.structure.enclosing(lambda).collect();
        let is_users = |site: ExprId| program.exprs[site].source.provenance != Provenance::Library;
        let mut sites = self
            .calls
            .iter()
            .filter(|call| around.contains(&call.2) && is_users(call.0))
            .map(|call| call.0);
        let first = sites.next()?;
        sites.all(|site| site == first).then(|| self.point(first))
    }

    fn activation(&self, lambda: LambdaId) -> ActivationId {
        self.entered.get_index_of(&lambda).expect("only a lambda that was entered has facts").into()
    }

    fn point(&self, expr: ExprId) -> Point {
        let owner =
            self.code.structure.exprs[expr].owner.expect("an expression that ran has an owner");
        Point { activation: self.activation(owner), expr }
    }
}
