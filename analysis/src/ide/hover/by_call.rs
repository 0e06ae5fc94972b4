//! The values call by call: what the pushdown analysis keeps apart, and a flow set joins.

use std::collections::BTreeSet;

use indexmap::IndexMap;

use super::{MOST_ITEMS, brief, more};
use crate::flow::{ActivationId, Point, Round, SetId};
use crate::ide::index::is_written;
use crate::ide::note::{Note, excerpt};
use crate::ide::procedure::{Body, Callee};
use crate::ide::survey::{Flow, Node};
use crate::ide::{Analysis, Span, Survey};
use crate::ir::LambdaId;

/// How many calls are compared, in the search for some that differ.
const MOST_COMPARED: usize = 40;

/// An activation, and the round in which to read it.
#[derive(Clone, Copy)]
struct Entered<'a> {
    analysis: &'a Analysis,
    activation: ActivationId,
    round: Round,
}

/// What each call enters, by the call's span.
type ByCall<'a, T> = IndexMap<Span, Vec<(Entered<'a>, T)>>;

impl Survey {
    /// The values of the text at a span in each call of the procedure around it.
    pub(super) fn values_by_call(&self, span: Span) -> Vec<Note> {
        let mut by_call = ByCall::default();
        for analysis in self.analyses() {
            let nodes = analysis.nodes_at(span);
            let Some(found) = analysis.flow_of(&nodes).and_then(|flow| flow.0.first().copied())
            else {
                continue;
            };
            for node in nodes {
                let owner = match node {
                    Node::Expr(expr) => analysis.code.structure.exprs[expr].owner,
                    Node::Variable(variable) => analysis.code.structure.variables[variable].owner,
                };
                owner.into_iter().for_each(|it| add(&mut by_call, analysis, it, found.round, node));
            }
        }
        self.rows(by_call, |site, entered| {
            let flow = join(entered.iter().copied())?;
            let source = entered[0].0.analysis.slice(site);
            let values = brief(&flow, 50);
            Some((values.clone(), Note::item().code(values).text(" in ").code(excerpt(source, 30))))
        })
    }

    /// The arguments and the result of each call of a procedure.
    pub(super) fn procedure_by_call(&self, callee: &Callee, label: &str) -> Vec<Note> {
        let (Body::Lambda(_), Some(form)) = (callee.body, callee.origin) else { return Vec::new() };
        let mut by_call = ByCall::default();
        for (analysis, first) in self.copies_of(form, callee.name) {
            for clause in analysis.code.program.clauses(first) {
                if let Some(flow) = analysis.facts.flow(analysis.code.program.lambdas[clause].body)
                {
                    add(&mut by_call, analysis, clause, flow.round, ());
                }
            }
        }
        let is_spelled = callee.name.is_none() && !label.starts_with('(');
        let name = if is_spelled { label.to_owned() } else { callee.label() };
        let short = |text: String, width| {
            if text.chars().count() > width { "…".to_owned() } else { text }
        };
        self.rows(by_call, |_, entered| {
            let lambda = |it: Entered<'_>| {
                let id = it.analysis.facts.graph.activations[it.activation].lambda;
                it.analysis.code.program.lambdas[id].clone()
            };
            let mut call = format!("({name}");
            let formals = lambda(entered[0].0).formals;
            for (index, variable) in formals.variables().enumerate() {
                let nodes = entered.iter().filter_map(|&(it, ())| {
                    Some((it, Node::Variable(lambda(it).formals.variables().nth(index)?)))
                });
                let values = short(join(nodes)?.describe_operand(24), 26);
                let keyword = formals.keywords.iter().find(|formal| formal.variable == variable);
                call += &match keyword {
                    Some(formal) => format!(" #:{} {values}", formal.keyword),
                    None if formals.rest == Some(variable) => format!(" . {values}"),
                    None => format!(" {values}"),
                };
            }
            let result = join(entered.iter().map(|&(it, ())| (it, Node::Expr(lambda(it).body))))?;
            let row = format!("{call}) → {}", short(brief(&result, 40), 40));
            Some((row.clone(), Note::item().code(row)))
        })
    }

    /// A list with a row for each distinct answer, if there are several. `row` gives an answer, and
    /// how to show it.
    fn rows<T>(
        &self,
        mut by_call: ByCall<'_, T>,
        row: impl Fn(Span, &[(Entered, T)]) -> Option<(String, Note)>,
    ) -> Vec<Note> {
        by_call.sort_by_cached_key(|&site, _| self.order_of(site));
        let mut rows: IndexMap<String, (Note, Span, usize)> = IndexMap::new();
        for (&site, entered) in by_call.iter().take(MOST_COMPARED) {
            if let Some((answer, note)) = row(site, entered) {
                rows.entry(answer).or_insert((note, site, 0)).2 += 1;
            }
        }
        if rows.len() < 2 {
            return Vec::new();
        }
        let mut notes = vec![Note::sentence("Call by call:")];
        let mut hidden = by_call.len().saturating_sub(MOST_COMPARED);
        for (index, (note, site, count)) in rows.into_values().enumerate() {
            if index >= MOST_ITEMS {
                hidden += count;
                continue;
            }
            let note = note.text(", ").link(self.place(site), site);
            notes.push(if count > 1 {
                note.text(format!(" and {} more", count - 1))
            } else {
                note
            });
        }
        notes.extend(more(MOST_ITEMS + hidden, "other call"));
        notes
    }
}

/// Files each activation of a lambda under the calls of the written procedure that it works for.
fn add<'a, T: Copy>(
    by_call: &mut ByCall<'a, T>,
    analysis: &'a Analysis,
    lambda: LambdaId,
    round: Round,
    tag: T,
) {
    let (facts, program) = (&analysis.facts, &analysis.code.program);
    let activations = &facts.graph.activations;
    for &activation in &facts.graph.of_lambda[lambda] {
        let mut around = std::iter::successors(Some(activation), |&it| activations[it].environment);
        let Some(host) = around.find(|&it| is_written(program, activations[it].lambda)) else {
            continue;
        };
        let sites: BTreeSet<_> = (facts.callers(host, round))
            // A loop's own calls say nothing that the call which started it does not.
            .filter(|edge| edge.call.activation != host)
            .filter_map(|edge| analysis.span_of(facts.graph.anchored(edge.call).expr))
            .collect();
        for site in sites {
            by_call.entry(site).or_default().push((Entered { analysis, activation, round }, tag));
        }
    }
}

/// The values of nodes, each in its own activation, unless none reaches its node.
fn join<'a>(nodes: impl Iterator<Item = (Entered<'a>, Node)>) -> Option<Flow<'a>> {
    let set = |Entered { analysis, activation, round }: Entered, node| -> Option<SetId> {
        let graph = &analysis.facts.graph;
        match node {
            Node::Expr(expr) => graph.value(Point { activation, expr }, round),
            Node::Variable(variable) => graph.variable(Some(activation), variable, round),
        }
    };
    let flows: Vec<Flow> = nodes
        .filter_map(|(it, node)| Some(Flow::of_set(it.analysis, set(it, node)?, it.round)))
        .collect();
    (!flows.is_empty()).then(|| flows.into_iter().flat_map(|flow| flow.0).collect())
}
