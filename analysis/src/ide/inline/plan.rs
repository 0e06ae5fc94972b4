//! What becomes of each part of a call: it takes its parameter's place, or a `let` binds it.
//!
//! Binding is always right. An argument is put in its parameter's place only if that neither
//! repeats, drops nor reorders anything that it does, and no binder there captures its names.

use rustc_hash::FxHashSet;

use super::Inliner;
use super::callee::{Callee, Parameter, may_be_macro};
use super::effects::Effect;
use super::identity::{has_no_identity, is_boxed_number};
use super::refusal::Refusal;
use super::site::Site;
use super::source::LINE_ENDS;
use crate::environment::{descendants, named_builtin};
use crate::expand::tables;
use crate::flow::{Kind, Round, Shape, Value};
use crate::ide::cursor::{children, path_to, symbol, walk};
use crate::ir::{Call, ExprId, ExprKind, Family, Provenance, RecordOperation};
use crate::limits::with_stack;
use crate::syntax::{Datum, DatumKind, Literal, Span, Symbol};

#[derive(PartialEq)]
pub(super) struct Plan<'a> {
    /// In the order of the call's text.
    pub operands: Vec<Operand<'a>>,
    /// Whether the operator must still be evaluated, for its effects.
    pub keeps_operator: bool,
    pub wrapper: Wrapper,
}

#[derive(PartialEq)]
pub(super) struct Operand<'a> {
    /// An index into [`Callee::parameters`].
    pub parameter: usize,
    pub text: OperandText<'a>,
    pub is_bound: bool,
}

#[derive(Clone, Copy, PartialEq)]
pub(super) enum OperandText<'a> {
    Given(&'a Datum),
    /// A constant in the procedure's formals.
    Default(&'a Datum),
    Rest(&'a [Datum]),
}

/// What holds the body's forms together.
#[derive(Clone, Copy, PartialEq, Eq)]
pub(super) enum Wrapper {
    /// There is one form, or the call stands in a body that takes several.
    None,
    Begin,
    Let,
}

/// An operand, with the expressions that it evaluates.
struct Draft<'a> {
    operand: Operand<'a>,
    exprs: Vec<ExprId>,
    effect: Effect,
}

impl<'a> Inliner<'a> {
    /// `incoming` are names that other inlines will bring into the arguments.
    pub fn plan(
        &self,
        site: &Site<'a>,
        callee: &Callee<'a>,
        expr: ExprId,
        call: &Call,
        incoming: &FxHashSet<Symbol>,
    ) -> Result<Plan<'a>, Refusal> {
        let family = self.analysis.code.program.family;
        site.source.check_movable(children(site.form))?;
        let mut drafts = self.operands(site, callee, call)?;
        let keeps_operator = !self.can_drop(call.operator);
        let timed: Vec<Effect> =
            drafts.iter().map(|it| it.effect).filter(|&it| it > Effect::None).collect();
        let is_order_fixed = timed.len() > 1 && timed.contains(&Effect::Any);
        let operator = if keeps_operator { self.effect(call.operator) } else { Effect::None };
        let operator_competes = operator > Effect::None
            && timed.iter().any(|&effect| effect.max(operator) == Effect::Any);
        if operator_competes && family != Family::Racket {
            return Err(Refusal::OrderOfEffects);
        }

        let mut names = Vec::new();
        for draft in &mut drafts {
            let parameter = &callee.parameters[draft.operand.parameter];
            let mut mentioned = mentioned(draft.operand.text);
            if draft.effect == Effect::Any || self.holds_lambda(draft) {
                mentioned.extend(incoming);
            }
            draft.operand.is_bound = !self.is_own_name(draft, parameter)
                && ((is_order_fixed && draft.effect > Effect::None)
                    || !self.can_substitute(site, callee, draft, expr)
                    || (!parameter.uses.is_empty() && !mentioned.is_disjoint(&callee.inner_names)));
            names.push(if parameter.uses.is_empty() { FxHashSet::default() } else { mentioned });
        }
        // Each name that the `let` binds may capture one more argument. One with effects is bound
        // too, since a continuation that it captured would otherwise share the others' bindings.
        let name_of = |draft: &Draft| callee.parameters[draft.operand.parameter].name;
        let mut pending: Vec<Symbol> =
            drafts.iter().filter(|it| it.operand.is_bound).map(name_of).collect();
        while let Some(bound) = pending.pop() {
            for (draft, names) in drafts.iter_mut().zip(&names) {
                if !draft.operand.is_bound
                    && (names.contains(&bound) || draft.effect == Effect::Any)
                {
                    draft.operand.is_bound = true;
                    pending.push(name_of(draft));
                }
            }
        }

        let operands: Vec<Operand> = drafts.into_iter().map(|draft| draft.operand).collect();
        let wrapper = self.wrapper(site, callee, expr, &operands, keeps_operator);
        if keeps_operator && self.teaching_language(site.form.span).is_some() {
            return Err(Refusal::NoSequence);
        }
        let mut needed = Vec::new();
        needed.extend((wrapper == Wrapper::Let).then_some("let"));
        needed.extend((wrapper == Wrapper::Begin).then_some("begin"));
        if keeps_operator {
            needed.push(self.sequencer(site));
        }
        for operand in &operands {
            match operand.text {
                _ if !operand.is_bound && callee.parameters[operand.parameter].uses.is_empty() => {}
                OperandText::Rest([]) => needed.push("quote"),
                OperandText::Rest(_) => needed.push("list"),
                OperandText::Default(datum) if !children(datum).is_empty() => needed.push("quote"),
                _ => {}
            }
        }
        for name in needed {
            self.scopes.check_built_in(name, site.form.span)?;
            self.check_language_has(name, site.form.span)?;
        }
        Ok(Plan { operands, keeps_operator, wrapper })
    }

    /// The form that runs expressions in turn at a site. At the top of a Racket module, `begin`
    /// would print the value of each.
    pub fn sequencer(&self, site: &Site) -> &'static str {
        let is_module_level = self.analysis.code.program.family == Family::Racket
            && site.around.iter().all(|outer| {
                self.scopes.macro_at(outer.span).is_some()
                    || matches!(
                        self.keyword(outer),
                        Some("begin" | "module" | "module*" | "module+")
                    )
            });
        let is_usable =
            !is_module_level && self.scopes.check_built_in("begin", site.form.span).is_ok();
        if is_usable { "begin" } else { "let" }
    }

    /// The built-in form of which a datum is a use.
    pub fn keyword(&self, form: &Datum) -> Option<&'static str> {
        self.scopes.built_in_form(children(form).first()?.span)
    }

    /// The analysis lends the teaching languages what they lack, so it would not notice.
    fn check_language_has(&self, name: &'static str, call: Span) -> Result<(), Refusal> {
        match self.teaching_language(call).and_then(|it| tables::table(Family::Racket, &it)) {
            Some(table) if table.get(name.into()).is_none() => Err(Refusal::KeywordMissing(name)),
            _ => Ok(()),
        }
    }

    fn teaching_language(&self, call: Span) -> Option<Symbol> {
        let (language, _) = self.analysis.expansion.parsed(call.file)?.language?;
        (language.starts_with("htdp/") || language.starts_with("lang/htdp-")).then_some(language)
    }

    /// Pairs the call's arguments with the parameters.
    fn operands(
        &self,
        site: &Site<'a>,
        callee: &Callee<'a>,
        call: &Call,
    ) -> Result<Vec<Draft<'a>>, Refusal> {
        let program = &self.analysis.code.program;
        let formals = &program.lambdas[callee.lambda].formals;
        if formals.keywords_are_values && !formals.keywords.is_empty() {
            return Err(Refusal::KeywordsAtRunTime);
        }
        let items = &children(site.form)[1..];
        if items.len() != call.arguments.len() + 2 * call.keywords.len() {
            return Err(Refusal::UnusualSyntax(site.form.span));
        }
        let positional = formals.required.len() + formals.optional.len();
        let mut found: Vec<(usize, OperandText, Vec<ExprId>)> = Vec::new();
        let (mut index, mut taken) = (0, 0);
        while let Some(item) = items.get(index) {
            match item.kind {
                DatumKind::Literal(Literal::Keyword(keyword)) if !call.keywords.is_empty() => {
                    let formal = formals.keywords.iter().position(|it| it.keyword == keyword);
                    let given = call.keywords.iter().find(|&&(it, _)| it == keyword);
                    let ((formal, &(_, expr)), value) = formal
                        .zip(given)
                        .zip(items.get(index + 1))
                        .ok_or(Refusal::WrongArguments)?;
                    found.push((positional + formal, OperandText::Given(value), vec![expr]));
                    index += 2;
                }
                _ if taken < positional => {
                    let expr = *call.arguments.get(taken).ok_or(Refusal::WrongArguments)?;
                    found.push((taken, OperandText::Given(item), vec![expr]));
                    (index, taken) = (index + 1, taken + 1);
                }
                _ => break,
            }
        }
        if formals.rest.is_some() {
            let rest = call.arguments[taken..].to_vec();
            if rest.len() != items.len() - index {
                return Err(Refusal::UnusualSyntax(site.form.span));
            }
            found.push((callee.parameters.len() - 1, OperandText::Rest(&items[index..]), rest));
        }
        let optional = formals.optional.iter().map(|formal| Some(formal.default));
        let defaults = optional.chain(formals.keywords.iter().map(|formal| formal.default));
        for (parameter, default) in (formals.required.len()..).zip(defaults) {
            if found.iter().all(|&(given, ..)| given != parameter) {
                let default = default.ok_or(Refusal::WrongArguments)?;
                let span = program.exprs[default].source.span;
                let datum = (path_to(callee.source.data, span.start).into_iter())
                    .find(|datum| datum.span == span && self.is_plain_constant(default, span))
                    .ok_or(Refusal::ComputedDefault(callee.parameters[parameter].name))?;
                found.push((parameter, OperandText::Default(datum), vec![default]));
            }
        }
        if found.len() != callee.parameters.len() {
            return Err(Refusal::WrongArguments);
        }
        let draft = |(parameter, text, exprs): (usize, OperandText<'a>, Vec<ExprId>)| {
            let least = if matches!(text, OperandText::Rest([_, ..])) {
                Effect::Reads
            } else {
                Effect::None
            };
            let effect = exprs.iter().map(|&expr| self.effect(expr)).fold(least, Effect::max);
            Draft { operand: Operand { parameter, text, is_bound: true }, exprs, effect }
        };
        Ok(found.into_iter().map(draft).collect())
    }

    /// Whether an argument is a variable of its parameter's name, and neither can change.
    fn is_own_name(&self, draft: &Draft, parameter: &Parameter) -> bool {
        matches!(draft.operand.text, OperandText::Given(it) if symbol(it) == Some(parameter.name))
            && self.is_copyable(draft)
            && !self.analysis.code.structure.variables[parameter.variable].is_assigned
    }

    fn can_substitute(&self, site: &Site, callee: &Callee, draft: &Draft, call: ExprId) -> bool {
        let code = &self.analysis.code;
        let Some(reads) = &callee.parameters[draft.operand.parameter].reads else { return false };
        let is_called = |&read: &ExprId| {
            let parent = code.structure.exprs[read].parent.map(|it| &code.program.exprs[it].kind);
            matches!(parent, Some(ExprKind::Call(call)) if call.operator == read)
        };
        // The first teaching languages take only a name as an operator.
        let is_name = matches!(draft.operand.text, OperandText::Given(it) if symbol(it).is_some());
        if !is_name
            && reads.iter().any(is_called)
            && self.teaching_language(site.form.span).is_some()
        {
            return false;
        }
        if self.is_copyable(draft) {
            return true;
        }
        let is_movable = |&expr: &ExprId| {
            !matches!(code.program.exprs[expr].kind, ExprKind::Block { .. })
                && !descendants(code, expr).any(|inner| {
                    matches!(&code.program.exprs[inner].kind, ExprKind::Opaque(it) if may_be_macro(it.opacity))
                })
        };
        match (&reads[..], draft.operand.text) {
            // What is dropped must hold no comment.
            ([], OperandText::Given(datum)) => {
                let text = site.source.slice(datum.span);
                draft.effect == Effect::None && !text.contains(';') && !text.contains("#|")
            }
            // `((lambda …) …)` reads worse than a name.
            ([read], _) if is_called(read) && self.holds_lambda(draft) => false,
            (&[read], text) => {
                let gives_one_value = draft.effect < Effect::Any
                    || matches!(text, OperandText::Rest(_))
                    || self.takes_one_value(read).or_else(|| self.takes_one_value(call))
                        == Some(true);
                code.structure.exprs[read].owner == Some(callee.lambda)
                    && self.is_in_plain_forms(callee, read)
                    && gives_one_value
                    && (draft.effect == Effect::None || self.is_evaluated_first(read, draft.effect))
                    && draft.exprs.iter().all(is_movable)
            }
            _ => false,
        }
    }

    /// Whether the forms around a read expand to just what they do. The expansion of `match` or
    /// `for` has the right values, but not the real order and number of evaluations.
    fn is_in_plain_forms(&self, callee: &Callee, read: ExprId) -> bool {
        const PLAIN: [&str; 18] = [
            "and",
            "begin",
            "case",
            "cond",
            "define",
            "else",
            "if",
            "let",
            "let*",
            "letrec",
            "or",
            "quasiquote",
            "set!",
            "unless",
            "unquote",
            "unquote-splicing",
            "when",
            "=>",
        ];
        let span = self.analysis.code.program.exprs[read].source.span;
        let path = path_to(callee.body, span.start);
        path.into_iter().all(|form| match self.keyword(form) {
            Some("match") => children(form).get(1).is_some_and(|it| it.span.contains(span)),
            keyword => keyword.is_none_or(|it| PLAIN.contains(&it)),
        })
    }

    /// Whether an operand is a name or a constant that can be written any number of times.
    fn is_copyable(&self, draft: &Draft) -> bool {
        let exprs = &self.analysis.code.program.exprs;
        match (draft.operand.text, &draft.exprs[..]) {
            (OperandText::Rest(items), _) => items.is_empty(),
            (OperandText::Given(datum) | OperandText::Default(datum), &[expr]) => {
                let is_name = symbol(datum).is_some()
                    && matches!(exprs[expr].kind, ExprKind::Variable(_) | ExprKind::Builtin(_))
                    && exprs[expr].source.provenance == Provenance::Written;
                (is_name && draft.effect == Effect::None)
                    || (self.is_plain_constant(expr, datum.span)
                        && !is_boxed_number(&exprs[expr].kind))
            }
            _ => false,
        }
    }

    fn is_plain_constant(&self, expr: ExprId, span: Span) -> bool {
        let expr = &self.analysis.code.program.exprs[expr];
        (expr.source.span, expr.source.provenance) == (span, Provenance::Written)
            && matches!(&expr.kind, ExprKind::Constant(constant) if has_no_identity(constant))
    }

    fn holds_lambda(&self, draft: &Draft) -> bool {
        let code = &self.analysis.code;
        let mut inside = draft.exprs.iter().flat_map(|&expr| descendants(code, expr));
        inside.any(|expr| matches!(code.program.exprs[expr].kind, ExprKind::Lambda(_)))
    }

    /// Whether an operator does nothing but find the procedure, and cannot fail to.
    fn can_drop(&self, expr: ExprId) -> bool {
        let ExprKind::Call(call) = &self.analysis.code.program.exprs[expr].kind else {
            let is_name =
                matches!(self.analysis.code.program.exprs[expr].kind, ExprKind::Variable(_));
            return is_name || self.effect(expr) == Effect::None;
        };
        let [holder] = *call.arguments else { return false };
        let Some(flow) = self.facts.flow_in(holder, Round::Second) else { return false };
        let shape_of =
            |value: &Value| value.as_object().map(|it| self.facts.store.object(it).shape);
        let is_kind = |kind| flow.values.iter().all(|&value| self.facts.store.kind(value) == kind);
        let cannot_fail =
            match named_builtin(&self.analysis.code, call.operator).map(|it| it.name.as_str()) {
                Some("car" | "cdr") => is_kind(Kind::Pair),
                Some("unbox") => is_kind(Kind::Box),
                Some(_) => false,
                None => self.record_procedure(call.operator).is_some_and(|getter| {
                    matches!(getter.operation, RecordOperation::Get(_))
                        && flow
                            .values
                            .iter()
                            .all(|it| shape_of(it) == Some(Shape::Record(getter.record_type)))
                }),
            };
        cannot_fail && with_stack(|| self.can_drop(holder))
    }

    fn wrapper(
        &self,
        site: &Site,
        callee: &Callee,
        call: ExprId,
        operands: &[Operand],
        keeps_operator: bool,
    ) -> Wrapper {
        let program = &self.analysis.code.program;
        let is_sequence = callee.body.len() > 1;
        let may_splice = is_sequence
            || matches!(
                program.exprs[program.lambdas[callee.lambda].body].kind,
                ExprKind::Block { .. }
            ) && !matches!(
                self.keyword(&callee.body[0]),
                Some("let" | "let*" | "letrec" | "do")
            );
        if callee.has_definitions
            || operands.iter().any(|operand| operand.is_bound)
            || (may_splice && !keeps_operator && self.sequencer(site) == "let")
        {
            Wrapper::Let
        } else if is_sequence && !keeps_operator && !self.is_in_body(site, call) {
            Wrapper::Begin
        } else {
            Wrapper::None
        }
    }

    /// Whether a call has its own line in a body, where several forms can take its place.
    fn is_in_body(&self, site: &Site, call: ExprId) -> bool {
        let Some(outer) = site.around.last() else { return false };
        let items = children(outer);
        let is_named = items.get(1).and_then(symbol).is_some();
        let header = match self.keyword(outer) {
            Some("begin") => 1,
            Some("let") if is_named => 3,
            Some("define") if is_named => return false,
            Some("define" | "lambda" | "λ" | "let" | "let*" | "letrec" | "when" | "unless") => 2,
            _ => return false,
        };
        let span = self.analysis.code.program.exprs[call].source.span;
        items.get(header).is_some_and(|first| first.span.start <= span.start)
            && site.source.between(0, span.start).trim_end_matches([' ', '\t']).ends_with(LINE_ENDS)
            && self.scopes.macro_around(span).is_none()
    }
}

/// Every name in an operand, as it will be written.
fn mentioned(text: OperandText) -> FxHashSet<Symbol> {
    let (data, maker) = match text {
        OperandText::Given(datum) | OperandText::Default(datum) => {
            (std::slice::from_ref(datum), None)
        }
        OperandText::Rest([]) => (&[][..], Some("quote")),
        OperandText::Rest(items) => (items, Some("list")),
    };
    let mut names: FxHashSet<Symbol> = maker.map(Symbol::from).into_iter().collect();
    walk(data, |datum| {
        names.extend(symbol(datum));
        true
    });
    names
}
