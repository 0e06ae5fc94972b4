//! A procedure as its author wrote it: all that an inline needs to know, whatever the call.

use rustc_hash::{FxHashMap, FxHashSet};

use super::Inliner;
use super::refusal::Refusal;
use super::scope::FreeName;
use super::source::Source;
use crate::environment::{descendants, free_variables};
use crate::ide::cursor::{children, head, path_to, symbol, walk};
use crate::ir::{BindingKind, ExprId, ExprKind, LambdaId, Opacity, Provenance, VariableId};
use crate::syntax::{Datum, DatumKind, Span, Symbol};

/// One clause of a procedure.
pub(super) struct Callee<'a> {
    pub lambda: LambdaId,
    pub source: Source<'a>,
    /// The whole `lambda`, `case-lambda`, `define` or named `let` form.
    pub form: &'a Datum,
    /// The data around the form, from the outermost inwards.
    pub around: Vec<&'a Datum>,
    /// There is at least one form.
    pub body: &'a [Datum],
    /// From the end of the formals to the closing bracket, so with the body's comments.
    pub inside: Span,
    pub parameters: Vec<Parameter>,
    pub free_names: Vec<FreeName>,
    pub free_variables: Vec<VariableId>,
    /// The names that the body binds, and so could capture.
    pub inner_names: FxHashSet<Symbol>,
    pub constants: Vec<ExprId>,
    /// Whether the body's definitions would leak out of a `begin`.
    pub has_definitions: bool,
    pub assigns_top_level: bool,
}

pub(super) struct Parameter {
    pub variable: VariableId,
    pub name: Symbol,
    pub binder: Span,
    /// The identifiers that refer to it.
    pub uses: Vec<Span>,
    /// The expressions that read it, if these are just its `uses` and no macro sees their text.
    pub reads: Option<Vec<ExprId>>,
}

impl<'a> Callee<'a> {
    pub fn new(inliner: &Inliner<'a>, lambda: LambdaId) -> Result<Callee<'a>, Refusal> {
        let (code, scopes) = (&inliner.analysis.code, &inliner.scopes);
        let written = code.program.lambdas[lambda].source;
        if !code.program.owns(written.span) {
            return Err(Refusal::OtherModule);
        }
        let source = inliner.source(written.span.file);
        let (form, around) = (source.list_at(written.span))
            .filter(|_| written.provenance == Provenance::Written)
            .ok_or(Refusal::MadeByMacro)?;
        let (form, clause, body_start) = split(inliner, lambda, form, &around)?;
        let (header, body) = children(clause).split_at(body_start);
        if !source.is_plain_list(clause) {
            return Err(Refusal::UnusualSyntax(clause.span));
        }
        source.check_movable(body)?;
        let inside = Span {
            start: header[body_start - 1].span.end,
            end: clause.span.end - 1,
            ..clause.span
        };
        let parameter = |variable: VariableId| {
            let (name, source) =
                (code.program.variables[variable].name, code.program.variables[variable].source);
            let (binder, uses, reads) = (source.span, Vec::new(), Some(Vec::new()));
            (source.provenance == Provenance::Written && clause.span.contains(binder))
                .then_some(Parameter { variable, name, binder, uses, reads })
        };
        let parameters = code.program.lambdas[lambda].formals.variables().map(parameter);
        let mut callee = Callee {
            lambda,
            source,
            form,
            around,
            body,
            inside,
            parameters: parameters.collect::<Option<_>>().ok_or(Refusal::MadeByMacro)?,
            free_names: Vec::new(),
            free_variables: free_variables(code, lambda),
            inner_names: scopes.bound_within(inside).map(|binding| binding.name).collect(),
            constants: Vec::new(),
            has_definitions: has_definitions(inliner, lambda, body),
            assigns_top_level: false,
        };
        callee.read_expansion(inliner)?;
        callee.read_names(inliner);
        Ok(callee)
    }

    fn read_expansion(&mut self, inliner: &Inliner) -> Result<(), Refusal> {
        let code = &inliner.analysis.code;
        let positions: FxHashMap<VariableId, usize> =
            self.parameters.iter().enumerate().map(|(index, it)| (it.variable, index)).collect();
        for id in descendants(code, code.program.lambdas[self.lambda].body) {
            let expr = &code.program.exprs[id];
            match &expr.kind {
                ExprKind::Constant(_) => self.constants.push(id),
                ExprKind::Variable(variable) if positions.contains_key(variable) => {
                    let reads = &mut self.parameters[positions[variable]].reads;
                    reads.take_if(|_| expr.source.provenance != Provenance::Written);
                    reads.iter_mut().for_each(|reads| reads.push(id));
                }
                &ExprKind::Assign { variable, .. } => {
                    self.assigns_top_level |= code.structure.variables[variable].owner.is_none()
                }
                // A macro that is not expanded need not be hygienic.
                ExprKind::Opaque(opaque) if may_be_macro(opaque.opacity) => {
                    return Err(Refusal::OpaqueBody(opaque.name));
                }
                _ => {}
            }
        }
        Ok(())
    }

    fn read_names(&mut self, inliner: &Inliner) {
        let (code, scopes) = (&inliner.analysis.code, &inliner.scopes);
        let positions: FxHashMap<Span, usize> =
            self.parameters.iter().enumerate().map(|(index, it)| (it.binder, index)).collect();
        let (mut seen, mut seen_by_macros) = (FxHashSet::default(), FxHashSet::default());
        let mut note = |free: FreeName| {
            if seen.insert((free.name, free.binding)) {
                self.free_names.push(free);
            }
        };
        let mut quoted_until = 0;
        walk(self.body, |datum| {
            let (span, is_quoted) = (datum.span, datum.span.start < quoted_until);
            // A clause of `and-let*` may be a name, but no other expression.
            if scopes.macro_at(span).is_some() || inliner.keyword(datum) == Some("and-let*") {
                walk(children(datum), |inner| {
                    seen_by_macros.extend(symbol(inner));
                    true
                });
            }
            let Some(name) = symbol(datum) else { return true };
            if !is_quoted && scopes.built_in_form(span) == Some("quote") {
                let form = path_to(self.source.data, span.start).into_iter().nth_back(1);
                quoted_until = form.filter(|it| head(it) == Some(name)).map_or(0, |it| it.span.end);
            }
            let occurrences = scopes.occurrences(span);
            // The expansion of a built-in form may leave out a part that the real form evaluates.
            if occurrences.is_empty() && !is_quoted {
                if self.parameters.iter().any(|it| it.name == name) {
                    seen_by_macros.insert(name);
                } else if !self.inner_names.contains(&name) {
                    note(FreeName { name, span, binding: None });
                    let binder =
                        scopes.local(name, span).and_then(|it| scopes.names.bindings[it].binder);
                    let variables = &inliner.analysis.index().variables;
                    self.free_variables.extend(binder.into_iter().flat_map(|it| variables.at(it)));
                }
            }
            for occurrence in occurrences {
                match scopes.names.bindings[occurrence.binding].binder {
                    Some(binder) if self.inside.contains(binder) => {}
                    Some(binder) if positions.contains_key(&binder) => {
                        self.parameters[positions[&binder]].uses.push(span)
                    }
                    _ => note(FreeName { name, span, binding: Some(occurrence.binding) }),
                }
            }
            true
        });
        for parameter in &mut self.parameters {
            parameter.uses.dedup();
            let usage = &code.structure.variables[parameter.variable];
            parameter.reads.take_if(|reads| {
                let spans: FxHashSet<Span> =
                    reads.iter().map(|&read| code.program.exprs[read].source.span).collect();
                usage.is_assigned
                    || usage.references as usize != reads.len()
                    || seen_by_macros.contains(&parameter.name)
                    || spans != parameter.uses.iter().copied().collect()
            });
        }
    }
}

pub(super) fn may_be_macro(opacity: Opacity) -> bool {
    !matches!(opacity, Opacity::Unbound | Opacity::Unmodelled)
}

/// The whole form, the list that holds the clause's formals and body, and where its body starts.
fn split<'a>(
    inliner: &Inliner,
    lambda: LambdaId,
    form: &'a Datum,
    around: &[&'a Datum],
) -> Result<(&'a Datum, &'a Datum, usize), Refusal> {
    let code = &inliner.analysis.code;
    let keyword = |form: &Datum| inliner.scopes.built_in_form(children(form).first()?.span);
    let is_cases =
        |form: &&Datum| matches!(keyword(form), Some("case-lambda" | "case-lambda*" | "case-λ"));
    let second = children(form).get(1).ok_or(Refusal::MadeByMacro)?;
    let found = match keyword(form) {
        Some("lambda" | "λ" | "lambda*" | "named-lambda" | "#%plain-lambda") => {
            Some((form, form, 2))
        }
        // A curried definition is two procedures in one form.
        Some("define" | "define*" | "define-public" | "define*-public") => {
            children(second).first().and_then(symbol).map(|_| (form, form, 2))
        }
        Some("let") => symbol(second).map(|_| (form, form, 3)),
        _ if is_cases(&form) => {
            let maker = code.structure.lambdas[lambda].expr.map(|it| &code.program.exprs[it].kind);
            let Some(&ExprKind::Lambda(first)) = maker else { return Err(Refusal::MadeByMacro) };
            let mut clauses = code.program.clauses(first).zip(&children(form)[1..]);
            clauses.find(|&(id, _)| id == lambda).map(|(_, clause)| (form, clause, 1))
        }
        _ => around.last().copied().filter(is_cases).map(|whole| (whole, form, 1)),
    };
    let is_whole = |&(_, clause, start): &(&Datum, &Datum, usize)| matches!(&clause.kind, DatumKind::List(items) if items.len() > start);
    found.filter(is_whole).ok_or(Refusal::MadeByMacro)
}

fn has_definitions(inliner: &Inliner, lambda: LambdaId, body: &[Datum]) -> bool {
    let (program, scopes) = (&inliner.analysis.code.program, &inliner.scopes);
    let declares = matches!(&program.exprs[program.lambdas[lambda].body].kind,
        ExprKind::Block { variables, .. } if !variables.is_empty());
    let is_own_scope = |form: &Datum| {
        let keyword = children(form).first().and_then(|it| scopes.built_in_form(it.span));
        matches!(keyword, Some("let" | "let*" | "letrec" | "letrec*" | "do"))
    };
    let defines_syntax = |form: &Datum| {
        scopes.bound_within(form.span).any(|it| it.kind == BindingKind::Macro)
            && !is_own_scope(form)
    };
    (declares && !body.iter().all(is_own_scope)) || body.iter().any(defines_syntax)
}
