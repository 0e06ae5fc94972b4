//! The call graph of a program.

use indexmap::IndexMap;

use super::index::whole;
use super::{Analysis, Routine};
use crate::ir::{LambdaId, LambdaRole};

/// The procedures that a program's own files define or call, and the calls that they make.
#[derive(Clone, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub struct CallGraph {
    /// The procedures in the order written. `None` stands for all the top-level forms.
    pub nodes: Vec<Option<Routine>>,
    /// In the order of their callers, then of their callees.
    pub arrows: Vec<Arrow>,
}

/// The calls from one node of a [`CallGraph`] to another.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
#[non_exhaustive]
pub struct Arrow {
    /// The caller's index.
    pub from: usize,
    /// The callee's index.
    pub to: usize,
    /// Whether none of the calls names the callee.
    pub is_indirect: bool,
}

impl Analysis {
    /// The call graph. Built-in procedures are left out: what `map` calls, its caller does.
    pub fn call_graph(&self) -> CallGraph {
        let program = &self.code.program;
        let mut nodes = IndexMap::new();
        let mut node = |lambda: Option<LambdaId>| {
            let procedure = lambda.filter(|&it| program.lambdas[it].role != LambdaRole::Form);
            let key =
                procedure.map(|it| (program.lambdas[it].source.span, program.lambdas[it].name));
            let entry = nodes.entry(key);
            let index = entry.index();
            entry.or_insert_with(|| procedure.map(|it| self.routine(it)));
            index
        };
        let calls = (self.calls().all().iter())
            .filter_map(|call| Some((self.host_of(call.site)?, call)))
            .filter(|&(host, _)| program.owns(program.lambdas[host].source.span));
        if calls.clone().any(|(host, _)| program.lambdas[host].role == LambdaRole::Form) {
            node(None);
        }
        let lambdas = &self.index().lambdas;
        for form in program.files.iter().flat_map(|&file| lambdas.spans_in(whole(file))) {
            lambdas.at(form).for_each(|lambda| _ = node(Some(lambda)));
        }
        let mut arrows: Vec<Arrow> = calls
            .map(|(host, call)| Arrow {
                from: node(Some(host)),
                to: node(Some(call.callee)),
                is_indirect: !call.is_direct,
            })
            .collect();
        arrows.sort_unstable();
        arrows.dedup_by_key(|arrow| (arrow.from, arrow.to));
        CallGraph { nodes: nodes.into_values().collect(), arrows }
    }
}
