//! A call as its author wrote it, and the conditions on inlining it.

use std::rc::Rc;

use rustc_hash::FxHashSet;

use super::Inliner;
use super::callee::{Callee, may_be_macro};
use super::identity::{Identities, has_no_identity};
use super::plan::Plan;
use super::refusal::Refusal;
use super::scope::FreeName;
use super::source::Source;
use crate::environment::{Proof, ancestors};
use crate::flow::{Entry, Precision, Procedure, Round, Value};
use crate::ide::cursor::{children, head, symbol, walk};
use crate::ir::{Call, ExprId, ExprKind, LambdaId, LambdaRole, Provenance};
use crate::syntax::{Datum, Span, Symbol};

pub(super) struct Site<'a> {
    pub source: Source<'a>,
    pub form: &'a Datum,
    /// The data around the form, from the outermost inwards.
    pub around: Vec<&'a Datum>,
}

/// A call that may be inlined, why, and how.
pub(super) struct Approved<'a> {
    pub site: Site<'a>,
    pub callee: Rc<Callee<'a>>,
    pub plan: Plan<'a>,
    pub proof: Proof,
    /// Whether the operator is anything but the procedure's own name or text.
    pub is_higher_order: bool,
    /// Whether a macro has the call or the procedure among its arguments. Only expanding the
    /// edited text can then show that the macro does not mind.
    pub is_in_macro: bool,
}

impl<'a> Inliner<'a> {
    /// Decides on the call at a span. A macro may have made several `copies` of it, and the inline
    /// must hold for each.
    pub fn approve(&self, span: Span, copies: &[ExprId]) -> Result<Approved<'a>, Refusal> {
        let code = &self.analysis.code;
        if let Some(error) = self.syntax_error {
            return Err(Refusal::SyntaxError(error));
        }
        let site = self.site(span, copies)?;
        let mut approved: Option<(Rc<Callee>, Plan, Proof)> = None;
        let mut is_higher_order = false;
        for &copy in copies {
            let ExprKind::Call(call) = &code.program.exprs[copy].kind else {
                return Err(Refusal::MeaningChanged);
            };
            let named = self.named_callee(call.operator);
            is_higher_order |= named.is_none();
            let first = named.map_or_else(|| self.only_callee(call.operator), Ok)?;
            let callee = self.callee(self.clause(first, call)?)?;
            if named.is_none() && self.may_wrap_procedures {
                return Err(Refusal::MaybeWrapped);
            }
            self.check_defined(copy, call)?;
            self.check_names(&site, &callee)?;
            self.check_opaque_definitions(&site, &callee, copy)?;
            let proof = (self.environments)
                .prove(copy, callee.lambda, &callee.free_variables, self.prover)
                .map_err(|(variable, doubt)| {
                    let name = code.program.variables[variable].name;
                    Refusal::OtherBinding(name, callee.form.span, doubt)
                })?;
            self.check_constants(&callee, copy)?;
            self.check_order(copy)?;
            let plan = self.plan(&site, &callee, copy, call, &FxHashSet::default())?;
            approved = Some(match approved {
                None => (callee, plan, proof),
                Some((other, ..)) if other.inside != callee.inside => {
                    return Err(Refusal::SeveralCallees(2));
                }
                Some((_, other, _)) if other != plan => return Err(Refusal::MeaningChanged),
                Some((.., other)) => (callee, plan, proof.max(other)),
            });
        }
        let (callee, plan, proof) = approved.ok_or(Refusal::NeverReached)?;
        let is_in_macro =
            [span, callee.form.span].iter().any(|&it| self.scopes.macro_around(it).is_some());
        Ok(Approved { site, callee, plan, proof, is_higher_order, is_in_macro })
    }

    /// The procedure that an operator names or is.
    pub fn named_callee(&self, operator: ExprId) -> Option<LambdaId> {
        let code = &self.analysis.code;
        let lambda = match code.program.exprs[operator].kind {
            ExprKind::Lambda(lambda) => lambda,
            ExprKind::Variable(name) => code.structure.known_lambda(&code.program, name)?,
            _ => return None,
        };
        Some(lambda)
    }

    /// The one lambda whose closures reach an operator in either round, if nothing else does.
    pub fn only_callee(&self, operator: ExprId) -> Result<LambdaId, Refusal> {
        let (facts, program) = (self.facts, &self.analysis.code.program);
        let values = facts.flow_in(operator, Round::Second).map_or(Vec::new(), |it| it.values);
        let (mut lambdas, mut others) = (FxHashSet::default(), FxHashSet::default());
        for &value in &values {
            match value.as_procedure().map(|id| facts.store.procedure(id)) {
                Some(Procedure::Closure { lambda, .. }) => lambdas.insert(lambda),
                Some(Procedure::Builtin { builtin, .. }) => others.insert(Some(builtin.name)),
                Some(Procedure::Record(expr)) => match &program.exprs[expr].kind {
                    ExprKind::Record(procedure) => others.insert(Some(procedure.name)),
                    _ => others.insert(None),
                },
                Some(_) => others.insert(None),
                None if matches!(value, Value::Unknown(_)) => return Err(Refusal::UnknownCallee),
                None => false,
            };
        }
        match (lambdas.len() + others.len(), lambdas.iter().next(), others.iter().next()) {
            (2.., ..) => Err(Refusal::SeveralCallees(lambdas.len() + others.len())),
            _ if values.iter().any(|it| it.as_procedure().is_none()) => {
                Err(Refusal::NotAlwaysProcedure)
            }
            (_, Some(&lambda), _) => Ok(lambda),
            (_, _, Some(&name)) => Err(Refusal::NoBody(name)),
            _ => Err(Refusal::NeverReached),
        }
    }

    fn site(&self, span: Span, copies: &[ExprId]) -> Result<Site<'a>, Refusal> {
        let (code, source) = (&self.analysis.code, self.source(span.file));
        for &copy in copies {
            if code.program.exprs[copy].source.provenance == Provenance::Template {
                return Err(Refusal::InTemplate);
            }
            if code.program.exprs[copy].source.provenance == Provenance::Guessed {
                let name =
                    ancestors(code, copy).find_map(|it| match &code.program.exprs[it].kind {
                        ExprKind::Opaque(opaque) => opaque.name,
                        _ => None,
                    });
                return Err(Refusal::InOpaqueForm(name));
            }
        }
        let (form, around) = (source.list_at(span))
            .filter(|(form, _)| source.is_plain_list(form))
            .ok_or(Refusal::UnusualSyntax(span))?;
        if self.scopes.macro_around(span).is_some() {
            for outer in &around {
                let is_built_in =
                    children(outer).first().and_then(|it| self.scopes.built_in_form(it.span));
                if let Some(name) = is_built_in.and(self.scopes.macro_at(outer.span)) {
                    return Err(Refusal::TextIsShown(name));
                }
            }
        }
        Ok(Site { source, form, around })
    }

    fn clause(&self, first: LambdaId, call: &Call) -> Result<LambdaId, Refusal> {
        let program = &self.analysis.code.program;
        if let LambdaRole::Builtin(builtin) = program.lambdas[first].role {
            return Err(Refusal::NoBody(Some(builtin.name)));
        }
        let takes = |&clause: &LambdaId| {
            program.lambdas[clause].formals.arity().accepts(call.arguments.len())
        };
        program.clauses(first).find(takes).ok_or(Refusal::WrongArguments)
    }

    /// A call that comes before its procedure's definition fails, and would stop failing.
    fn check_defined(&self, site: ExprId, call: &Call) -> Result<(), Refusal> {
        let code = &self.analysis.code;
        let ExprKind::Variable(name) = code.program.exprs[call.operator].kind else {
            return Ok(());
        };
        let usage = &code.structure.variables[name];
        let Some(value) = usage.initial.filter(|_| usage.is_defined && !usage.is_assigned) else {
            return Ok(());
        };
        let is_form = |lambda: Option<LambdaId>| {
            lambda.is_some_and(|it| code.structure.lambdas[it].expr.is_none())
        };
        let caller = code.structure.exprs[site].owner;
        let runs_with_it = caller == usage.owner || (usage.owner.is_none() && is_form(caller));
        let (used, defined) =
            (code.program.exprs[site].source.span, code.program.variables[name].source.span);
        let is_early = (used.file == defined.file && used.start < defined.start)
            || code.program.exprs[value].source.span.contains(used);
        match runs_with_it && is_early && self.scopes.macro_around(used).is_none() {
            true => Err(Refusal::CalledBeforeDefinition(code.program.variables[name].name)),
            false => Ok(()),
        }
    }

    fn check_names(&self, site: &Site, callee: &Callee) -> Result<(), Refusal> {
        let module = |around: &[&Datum]| {
            let is_module = |form: &&&Datum| match head(form).as_deref() {
                Some("module" | "module*" | "library" | "define-library") => true,
                // Such a submodule sees its parent's variables, but may not assign them.
                Some("module+") => callee.assigns_top_level,
                _ => false,
            };
            around.iter().rfind(is_module).map(|form| form.span)
        };
        if module(&site.around) != module(&callee.around) {
            return Err(Refusal::OtherModule);
        }
        if let Some(name) = head(site.form)
            && self.scopes.local(name, site.form.span).is_none()
            && callee.form.span.file == site.form.span.file
            && site.form.span.start < callee.form.span.start
        {
            // The call may be of the built-in that the definition replaces.
            let operator = FreeName { name, span: callee.inside, binding: None };
            self.scopes.check_top_level(operator, site.form.span)?;
        }
        callee.free_names.iter().try_for_each(|&free| self.scopes.check(free, site.form.span))
    }

    /// A macro that is not expanded may define a name in a body around the call, and so hide the
    /// procedure's. It is suspected if it is named like a definition, or shaped like one.
    fn check_opaque_definitions(
        &self,
        site: &Site,
        callee: &Callee,
        call: ExprId,
    ) -> Result<(), Refusal> {
        let code = &self.analysis.code;
        let exprs = ancestors(code, call).map(|outer| &code.program.exprs[outer]);
        let outside = exprs.take_while(|outer| !outer.source.span.contains(callee.form.span));
        let steps = outside.flat_map(|outer| match &outer.kind {
            ExprKind::Block { steps, .. } => &steps[..],
            _ => &[],
        });
        for step in steps.map(|&step| &code.program.exprs[step]) {
            let ExprKind::Opaque(opaque) = &step.kind else { continue };
            let is_suspect =
                may_be_macro(opaque.opacity) && step.source.span.file == site.form.span.file;
            let Some((form, _)) = site.source.list_at(step.source.span).filter(|_| is_suspect)
            else {
                continue;
            };
            let operands = children(form).get(1..).unwrap_or_default();
            let is_definition =
                opaque.name.is_some_and(|it| it.contains("def") || it.contains("import"));
            let mut hidden = None;
            walk(
                if is_definition { operands } else { operands.get(..1).unwrap_or_default() },
                |datum| {
                    let is_needed =
                        |&name: &Symbol| callee.free_names.iter().any(|it| it.name == name);
                    hidden = hidden.or(symbol(datum).filter(is_needed));
                    is_definition
                },
            );
            if let Some(name) = hidden {
                return Err(Refusal::MaybeShadowed(name, form.span));
            }
        }
        Ok(())
    }

    /// A copy of a constant is another object, which is harmless if the original is never made.
    fn check_constants(&self, callee: &Callee, site: ExprId) -> Result<(), Refusal> {
        let (facts, exprs) = (self.facts, &self.analysis.code.program.exprs);
        let matters = |&&id: &&ExprId| match &exprs[id].kind {
            ExprKind::Constant(constant) if !has_no_identity(constant) => {
                facts.precision == Precision::None
                    || self.identities.get_or_init(|| Identities::of(facts)).matters(id, constant)
            }
            _ => false,
        };
        let Some(&constant) = callee.constants.iter().find(matters) else { return Ok(()) };
        let is_only_call = facts.precision != Precision::None
            && facts.graph.of_lambda[callee.lambda].iter().all(|&activation| {
                facts.graph.activations[activation].entry == Entry::Calls
                    && facts.callers(activation, Round::Second).all(|edge| edge.call.expr == site)
            });
        let span = exprs[constant].source.span;
        let span = if callee.inside.contains(span) { span } else { callee.form.span };
        if is_only_call { Ok(()) } else { Err(Refusal::LiteralIdentity(span)) }
    }
}
