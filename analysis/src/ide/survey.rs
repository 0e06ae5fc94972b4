//! What is known of a piece of text, joined over the nodes made from it and over programs.
//!
//! A module's own facts are sound, since its exports escape. So what its importers find in their
//! copies of its code is only added where its own facts say `unknown`, as examples of what that is.

use std::sync::Arc;

use rustc_hash::FxHashSet;

use super::definition::bindings_at;
use super::{Analysis, Cancellation, Cancelled, FileId, Kind, Snapshot, Span, cursor};
use crate::flow::{FlowSet, Round, SetId, Value};
use crate::ir::{ExprId, ExprKind, VariableId};
use crate::syntax::{Datum, Symbol};

/// A file's analysis, together with those of the other programs that run its code.
pub struct Survey {
    /// The file's own analysis comes first.
    analyses: Vec<Arc<Analysis>>,
    /// Inlines are proved only when they are asked about.
    pub(super) snapshot: Snapshot,
    pub(super) cancellation: Cancellation,
}

/// Values that one or more analyses found, each once.
#[derive(Clone, Default)]
pub(super) struct Flow<'a>(pub Vec<Found<'a>>);

/// A value, with what is needed to look into it.
#[derive(Clone, Copy)]
pub(super) struct Found<'a> {
    pub analysis: &'a Analysis,
    pub round: Round,
    pub value: Value,
}

/// Something that has a flow set.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(super) enum Node {
    Expr(ExprId),
    Variable(VariableId),
}

impl Snapshot {
    /// Analyses a file, and adds the analyses of its importers that happen to be ready.
    pub fn survey(&self, file: FileId, cancellation: &Cancellation) -> Result<Survey, Cancelled> {
        let mut analyses = self.programs(file, cancellation)?;
        analyses.extend(self.ready_dependents(file));
        Ok(Survey::of(analyses, self, cancellation))
    }

    /// Analyses a file and all its importers. This may take long.
    pub fn full_survey(
        &self,
        file: FileId,
        cancellation: &Cancellation,
    ) -> Result<Survey, Cancelled> {
        let mut analyses = self.programs(file, cancellation)?;
        for dependent in self.dependents(file, cancellation)? {
            analyses.push(self.analyse(dependent, cancellation)?);
        }
        Ok(Survey::of(analyses, self, cancellation))
    }
}

impl Survey {
    /// The file's own analysis.
    pub fn analysis(&self) -> &Analysis {
        &self.analyses[0]
    }

    pub(super) fn analyses(&self) -> impl Iterator<Item = &Analysis> + Clone {
        self.analyses.iter().map(|analysis| &**analysis)
    }

    /// The path to the binder or expression that a cursor means. It is empty if there is none.
    pub(super) fn path_to_node(&self, offset: u32) -> Vec<&Datum> {
        let home = self.analysis();
        let mut path = cursor::path_to_token(home.data(home.file), home.text().as_str(), offset);
        if let [.., form, _] = path[..]
            && cursor::head(form).is_some_and(|head| head == "quote")
            && self.has_node(form.span)
        {
            path.pop();
        }
        if !path.last().is_some_and(|datum| self.has_node(datum.span)) {
            path.clear();
        }
        path
    }

    pub(super) fn has_node(&self, span: Span) -> bool {
        self.analyses().any(|analysis| !analysis.nodes_at(span).is_empty())
    }

    /// The values of the text at a span. `None` means that no run reaches it.
    pub(super) fn flow_at(&self, span: Span) -> Option<Flow<'_>> {
        self.gather(span, |analysis| analysis.nodes_at(span))
    }

    /// The values of the nodes that each analysis has for some text.
    pub(super) fn gather(
        &self,
        span: Span,
        nodes: impl Fn(&Analysis) -> Vec<Node>,
    ) -> Option<Flow<'_>> {
        let mut joined: Option<Flow> = None;
        for analysis in self.analyses() {
            let is_example = joined.is_some() && !analysis.code.program.owns(span);
            if is_example && !joined.as_ref().is_some_and(Flow::has_unknown) {
                continue;
            }
            if let Some(mut flow) = analysis.flow_of(&nodes(analysis)) {
                flow.0.retain(|found| !is_example || found.kind() != Kind::Unknown);
                joined.get_or_insert_default().0.append(&mut flow.0);
            }
        }
        joined
    }

    /// Sorts spans by path and place, since the order of file ids means nothing, and drops repeats.
    pub(super) fn sort_spans(&self, spans: &mut Vec<Span>) {
        spans.sort_by_cached_key(|&span| self.order_of(span));
        spans.dedup();
    }

    /// A key that puts the surveyed file first, and the others by path.
    pub(super) fn order_of(&self, span: Span) -> (Option<&std::path::Path>, u32, u32) {
        let text = self.analyses().find_map(|analysis| analysis.text_of(span.file));
        let path = text.filter(|_| span.file != self.analysis().file).map(|text| text.path());
        (path, span.start, span.end)
    }

    /// "line 3", or for another file "a.scm:3".
    pub(super) fn place(&self, span: Span) -> String {
        let Some(text) = self.analyses().find_map(|analysis| analysis.text_of(span.file)) else {
            return "the library".to_owned();
        };
        let line = text.line_of(span.start) + 1;
        match text.path().file_name().filter(|_| span.file != self.analysis().file) {
            Some(name) => format!("{}:{line}", name.display()),
            None => format!("line {line}"),
        }
    }

    fn of(
        mut analyses: Vec<Arc<Analysis>>,
        snapshot: &Snapshot,
        cancellation: &Cancellation,
    ) -> Survey {
        let mut roots = FxHashSet::default();
        analyses.retain(|analysis| roots.insert(analysis.code.program.files.first().copied()));
        Survey { analyses, snapshot: snapshot.clone(), cancellation: cancellation.clone() }
    }
}

impl Analysis {
    /// What was made from the text at a span. A definition stands for its variable, and so does a
    /// name that is not evaluated, as in `set!` or `export`.
    pub(super) fn nodes_at(&self, span: Span) -> Vec<Node> {
        let index = self.index();
        let mut nodes: Vec<Node> = index.variables.at(span).map(Node::Variable).collect();
        let mut defined = Vec::new();
        for expr in index.exprs.at(span) {
            match &self.code.program.exprs[expr].kind {
                ExprKind::Define { formals, .. } => defined.extend(formals.variables()),
                _ => nodes.push(Node::Expr(expr)),
            }
        }
        if let Some(&first) = defined.first().filter(|_| index.variables.at(span).next().is_none())
        {
            let name = |variable: VariableId| self.code.program.variables[variable].name;
            let is_single = defined.iter().all(|&variable| name(variable) == name(first));
            return defined.into_iter().filter(|_| is_single).map(Node::Variable).collect();
        }
        if nodes.is_empty() {
            for binding in bindings_at(&self.names, span) {
                nodes.extend(self.variables_of(binding.binder, binding.name));
            }
        }
        // A `struct` makes several variables from one identifier, which stands for its own.
        let is_named = |node: &Node| match *node {
            Node::Variable(variable) => {
                self.code.program.variables[variable].name == self.slice(span)
            }
            Node::Expr(_) => true,
        };
        if nodes.len() > 1 && nodes.iter().any(is_named) {
            nodes.retain(is_named);
        }
        nodes
    }

    pub(super) fn variables_of(&self, binder: Option<Span>, name: Symbol) -> Vec<Node> {
        let variables = binder.into_iter().flat_map(|binder| self.index().variables.at(binder));
        let named =
            variables.filter(|&variable| self.code.program.variables[variable].name == name);
        named.map(Node::Variable).collect()
    }

    /// The values of some nodes, from the first round that reaches any of them.
    pub(super) fn flow_of(&self, nodes: &[Node]) -> Option<Flow<'_>> {
        [Round::First, Round::Second].into_iter().find_map(|round| {
            let sets = nodes.iter().filter_map(|&node| match node {
                Node::Expr(expr) => self.facts.flow_in(expr, round),
                Node::Variable(variable) => self.facts.variable_flow_in(variable, round),
            });
            let values = sets.map(|set| set.values).reduce(|mut all, mut more| {
                all.append(&mut more);
                all
            })?;
            Some(Flow::new(self, &self.facts.flow_set(values, round)))
        })
    }
}

impl<'a> Flow<'a> {
    pub fn new(analysis: &'a Analysis, set: &FlowSet) -> Flow<'a> {
        let round = set.round;
        Flow(set.values.iter().map(|&value| Found { analysis, round, value }).collect())
    }

    pub fn of_set(analysis: &'a Analysis, set: SetId, round: Round) -> Flow<'a> {
        let values = analysis.facts.store.values(set).iter();
        Flow(values.map(|&value| Found { analysis, round, value }).collect())
    }

    pub fn has_unknown(&self) -> bool {
        self.0.iter().any(|found| found.kind() == Kind::Unknown)
    }
}

impl<'a> FromIterator<Found<'a>> for Flow<'a> {
    fn from_iter<T: IntoIterator<Item = Found<'a>>>(values: T) -> Flow<'a> {
        let mut seen = FxHashSet::with_capacity_and_hasher(28, Default::default());
        Flow(values.into_iter().filter(|found| seen.insert(found.key())).collect())
    }
}

impl<'a> Found<'a> {
    pub fn kind(self) -> Kind {
        self.analysis.facts.store.kind(self.value)
    }

    /// What a field of this object holds.
    pub fn field(self, field: usize) -> Flow<'a> {
        Flow::of_set(self.analysis, self.field_set(field), self.round)
    }

    pub fn field_set(self, field: usize) -> SetId {
        let object = self.value.as_object();
        object.map_or(SetId::EMPTY, |object| self.analysis.facts.field(object, field, self.round))
    }

    /// Tells values apart, and borrows nothing.
    pub fn key(self) -> (*const Analysis, Round, Value) {
        (self.analysis, self.round, self.value)
    }
}
