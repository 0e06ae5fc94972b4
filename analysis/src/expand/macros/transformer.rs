//! Recognising the transformers that only match patterns and fill templates.
//!
//! A transformer's own words, such as `lambda` and `syntax-case`, are known by their spelling:
//! they are bound at expansion time, whose imports are not followed.

use super::pattern::{Class, Notation, Pattern, Slots};
use super::{Macro, Output, Rule, With};
use crate::expand::environment::Place;
use crate::expand::tree::{Checked, Identifier, Malformed, Syntax};
use crate::limits::with_stack;

/// What a transformer's meaning depends on, besides its text.
#[derive(Clone, Default)]
pub(in crate::expand) struct Context {
    /// Expansion-time code cannot touch the program's variables, as is so in Racket. Code that only
    /// rejects bad uses can then be passed over, since a program with a bad use does not run.
    pub has_phases: bool,
    /// The `define-syntax-class` forms so far.
    pub classes: Vec<Syntax>,
}

impl Context {
    /// Takes in a form if it defines a syntax class. Says whether it does.
    pub fn add_class(&mut self, form: &Syntax) -> bool {
        let is_class = matches!(
            form.clause(),
            Some(("define-syntax-class" | "define-splicing-syntax-class", [_, ..]))
        );
        self.classes.extend(is_class.then(|| form.clone()));
        is_class
    }

    /// The last of some forms, if those before it only check the macro's use.
    fn after_checks<'s>(&self, forms: &'s [Syntax]) -> Checked<&'s Syntax> {
        let is_check = |form: &Syntax| {
            let (mut rejects, mut has_effects) = (false, false);
            form.for_each_identifier(|_, Identifier { name, .. }, _| {
                rejects |= name == "raise-syntax-error" || name == "wrong-syntax";
                has_effects |= name.ends_with('!') || name.starts_with("syntax-local-lift");
            });
            let is_test =
                matches!(form.clause(), Some(("when" | "unless" | "for" | "for-each", _)));
            form.string().is_some() || (self.has_phases && is_test && rejects && !has_effects)
        };
        match forms {
            [checks @ .., last] if checks.iter().all(is_check) => Ok(last),
            _ => Err(Malformed::Unsupported),
        }
    }
}

impl Macro {
    /// The macro of any transformer expression. It is opaque unless that is understood.
    pub fn of_transformer(text: &Syntax, place: Place) -> Macro {
        Macro::checked(text, place, &Context::default())
            .unwrap_or_else(|_| Macro::opaque(text, place))
    }

    /// As [`Macro::of_transformer`], but it tells what is wrong with an ill-formed `syntax-rules`.
    pub fn checked(text: &Syntax, place: Place, context: &Context) -> Checked<Macro> {
        let rules = match text.clause().ok_or(Malformed::Unsupported)? {
            ("syntax-rules", operands) => syntax_rules(text, operands)?,
            ("syntax-parser", operands) => syntax_parse(operands, context)?,
            ("lambda" | "λ", [formals, body @ ..]) => match formals.list() {
                Some([input]) => procedure(input, body, context.clone())?,
                _ => return Err(Malformed::Unsupported),
            },
            ("identifier-syntax", [template]) => alias(text, template)?,
            ("make-rename-transformer", [target]) => alias(text, quoted(target)?)?,
            _ => return Err(Malformed::Unsupported),
        };
        Ok(Macro::new(rules, text, place))
    }
}

/// Reads the options of `syntax-parse`, and gives the clauses after them. The flag says whether
/// all the options are understood.
pub(in crate::expand) fn split_options(mut operands: &[Syntax]) -> (Notation, &[Syntax], bool) {
    let mut notation = Notation { has_classes: true, ..Notation::default() };
    let mut is_understood = true;
    while let Some(option) = operands.first().and_then(Syntax::keyword) {
        let is_flag =
            matches!(option.as_str(), "track-literals" | "disable-colon-notation" | "opaque");
        let value = operands.get(1).filter(|_| !is_flag);
        match (option.as_str(), value.and_then(|value| identifiers(value).ok())) {
            ("literals", Some(words)) => notation.literals.extend(words),
            ("datum-literals", Some(words)) => notation.datum_literals.extend(words),
            ("context" | "track-literals" | "description" | "attributes" | "opaque", _) => {}
            _ => is_understood = false,
        }
        operands = &operands[1 + usize::from(value.is_some())..];
    }
    (notation, operands, is_understood)
}

fn syntax_rules(text: &Syntax, operands: &[Syntax]) -> Checked<Vec<Rule>> {
    let ellipsis = operands.first().and_then(Syntax::identifier);
    let Some(([.., literals], rules)) =
        operands.split_at_checked(1 + usize::from(ellipsis.is_some()))
    else {
        return Err(Malformed::at(
            text,
            "`syntax-rules` needs a list of literals, which may be `()`",
        ));
    };
    let notation = Notation { ellipsis, literals: identifiers(literals)?, ..Notation::default() };
    // Guile allows a documentation string before the rules.
    let rules = rules.iter().filter(|rule| rule.string().is_none()).map(|rule| {
        let Some([pattern, template]) = rule.list() else {
            return Err(Malformed::at(rule, "a rule must be `(pattern template)`"));
        };
        let mut slots = Slots::new(&notation);
        let pattern = slots.headless_pattern(pattern)?;
        let output = Output::of(slots.template(template)?);
        Ok(Rule { pattern, output: Some(output), slots: slots.variables.len() })
    });
    rules.collect()
}

/// `(lambda (input) body …)`.
fn procedure(input: &Syntax, body: &[Syntax], mut context: Context) -> Checked<Vec<Rule>> {
    let is_input = |piece: &Syntax| piece.identifier() == input.identifier();
    let classes = body.iter().take_while(|form| context.add_class(form)).count();
    let body = context.after_checks(&body[classes..])?;
    match body.clause() {
        Some(("syntax-case", [subject, literals, clauses @ ..])) if is_input(subject) => {
            let literals = identifiers(literals).map_err(|_| Malformed::Unsupported)?;
            Ok(rules(clauses, &Notation { literals, ..Notation::default() }, &context))
        }
        Some(("syntax-parse", [subject, rest @ ..])) if is_input(subject) => {
            syntax_parse(rest, &context)
        }
        _ => {
            let notation = Notation::default();
            let mut slots = Slots::new(&notation);
            let output = output(body, Vec::new(), &mut slots, &context).ok();
            Ok(vec![Rule { pattern: Pattern::Any, output, slots: slots.variables.len() }])
        }
    }
}

fn syntax_parse(operands: &[Syntax], context: &Context) -> Checked<Vec<Rule>> {
    let (notation, clauses, true) = split_options(operands) else {
        return Err(Malformed::Unsupported);
    };
    Ok(rules(clauses, &Notation { classes: context.classes.clone(), ..notation }, context))
}

/// The clauses of `syntax-case` or `syntax-parse`.
fn rules(clauses: &[Syntax], notation: &Notation, context: &Context) -> Vec<Rule> {
    let rejects = |clause: &&Syntax| {
        let result = clause.children().last().and_then(Syntax::clause);
        matches!(result, Some(("raise-syntax-error" | "wrong-syntax", _)))
    };
    // A use that fails the guards of the last clause that gives anything is an error.
    let last = clauses.len().saturating_sub(1 + clauses.iter().rev().take_while(rejects).count());
    let rules =
        clauses.iter().enumerate().filter(|(_, clause)| !(context.has_phases && rejects(clause)));
    let mut rules: Vec<Rule> = rules
        .map(|(index, clause)| rule(clause, notation, context, context.has_phases && index == last))
        .collect();
    if rules.len() < clauses.len() {
        rules.push(Rule::procedural());
    }
    rules
}

fn rule(clause: &Syntax, notation: &Notation, context: &Context, may_skip_guards: bool) -> Rule {
    let Some([pattern, rest @ ..]) = clause.list() else { return Rule::procedural() };
    let mut slots = Slots::new(notation);
    let mut rest = rest;
    if let ([fender, result @ ..], 2, false) = (rest, rest.len(), notation.has_classes) {
        match required_identifiers(fender) {
            _ if may_skip_guards => rest = result,
            Some(identifiers) => (slots.identifiers, rest) = (identifiers, result),
            None => {}
        }
    }
    let Ok(pattern) = slots.pattern(pattern, 0) else { return Rule::procedural() };
    let is_plain_variable = |name: &Identifier| slots.variables.contains(&(Some(*name), 0));
    let is_decided = slots.identifiers.iter().all(is_plain_variable)
        && (notation.has_classes || rest.len() == 1);
    slots.identifiers.clear();

    let mut withs = Vec::new();
    let output = loop {
        let directive = rest.first().and_then(Syntax::keyword).map(|word| word.as_str());
        rest = match (directive, rest) {
            (None, _) => {
                let result = context.after_checks(rest);
                break result.and_then(|result| output(result, withs, &mut slots, context)).ok();
            }
            (Some("with"), [_, pattern, value, rest @ ..]) => {
                let Ok(with) = with(pattern, value, &mut slots) else { break None };
                withs.push(with);
                rest
            }
            (Some("fail-when" | "fail-unless"), [_, _, _, rest @ ..]) if may_skip_guards => rest,
            _ => break None,
        };
    };
    Rule { pattern, output: output.filter(|_| is_decided), slots: slots.variables.len() }
}

/// The variables in a fender such as `(and (identifier? #'a) (identifier? #'b))`.
fn required_identifiers(fender: &Syntax) -> Option<Vec<Identifier>> {
    let one = |test: &Syntax| match test.clause()? {
        ("identifier?", [subject]) => quoted(subject).ok()?.identifier(),
        _ => None,
    };
    match fender.clause()? {
        ("and", tests) => tests.iter().map(one).collect(),
        _ => Some(vec![one(fender)?]),
    }
}

/// An expression that gives a clause's result.
fn output(
    result: &Syntax,
    mut withs: Vec<With>,
    slots: &mut Slots,
    context: &Context,
) -> Checked<Output> {
    let inner = match result.clause() {
        Some(("begin", forms)) => Some(forms),
        Some(("let", [bindings, forms @ ..])) if bindings.list().is_some_and(<[_]>::is_empty) => {
            Some(forms)
        }
        _ => None,
    };
    if let Some(forms) = inner {
        return with_stack(|| output(context.after_checks(forms)?, withs, slots, context));
    }
    if let Some((binder @ ("with-syntax" | "with-syntax*"), [bindings, body @ ..])) =
        result.clause()
    {
        let first = slots.variables.len();
        for binding in bindings.expect_list()? {
            let [pattern, value] = binding.expect_list()? else { return Err(Malformed::Shape) };
            // Bindings are made one at a time, which is right unless one mentions an earlier one.
            let mut is_dependent = false;
            value.for_each_identifier(|_, name, _| {
                is_dependent |= slots.variables[first..].iter().any(|it| it.0 == Some(name));
            });
            if is_dependent && binder == "with-syntax" {
                return Err(Malformed::Unsupported);
            }
            withs.push(with(pattern, value, slots)?);
        }
        return with_stack(|| output(context.after_checks(body)?, withs, slots, context));
    }
    let template = slots.template(quoted(result)?)?;
    Ok(Output { defaults: std::mem::take(&mut slots.defaults), withs, template })
}

fn with(pattern: &Syntax, value: &Syntax, slots: &mut Slots) -> Checked<With> {
    let (value, makes_temporaries) = match value.clause() {
        Some(("generate-temporaries", [list])) => (list, true),
        _ => (value, false),
    };
    let template = slots.template(quoted(value)?)?;
    let defaults = slots.defaults.len();
    let pattern = slots.pattern(pattern, 0)?;
    // Defaults are filled in before this pattern is matched.
    let is_plain = slots.defaults.len() == defaults;
    is_plain.then_some(With { pattern, template, makes_temporaries }).ok_or(Malformed::Unsupported)
}

/// The template of `#'template` and its kin.
pub(super) fn quoted(expression: &Syntax) -> Checked<&Syntax> {
    match expression.clause() {
        Some(("syntax", [template]) | ("syntax/loc", [_, template])) => Ok(template),
        Some(("quote-syntax", [name])) if name.identifier().is_some() => Ok(name),
        Some(("quasisyntax", [template]) | ("quasisyntax/loc", [_, template])) => {
            let mut escapes = false;
            template.for_each_identifier(|_, it, _| escapes |= it.name.starts_with("unsyntax"));
            if escapes { Err(Malformed::Unsupported) } else { Ok(template) }
        }
        _ => Err(Malformed::Unsupported),
    }
}

/// The rules of a macro that stands for `template`, both alone and as an operator.
fn alias(text: &Syntax, template: &Syntax) -> Checked<Vec<Rule>> {
    let notation = Notation::default();
    // No text can spell this name, so the template cannot mention it.
    let rest = text.made_up(" ", text);
    let call = Syntax::list_of(vec![template.clone()], Some(rest.clone()), text.derived());
    let mut slots = Slots::new(&notation);
    let output = Output::of(slots.template(template)?);
    let pattern = Pattern::Variable(None, Class::Identifier);
    let alone = Rule { pattern, output: Some(output), slots: 0 };
    let pattern =
        slots.headless_pattern(&Syntax::list_of(vec![text.clone()], Some(rest), text.derived()))?;
    let output = Output::of(slots.template(&call)?);
    Ok(vec![alone, Rule { pattern, output: Some(output), slots: 1 }])
}

fn identifiers(list: &Syntax) -> Checked<Vec<Identifier>> {
    let items =
        list.list().ok_or_else(|| Malformed::at(list, "expected a list of literals here"))?;
    items.iter().map(Syntax::expect_identifier).collect()
}
