//! Recognising the transformers that only match patterns and fill templates.
//!
//! A transformer's own words, such as `lambda` and `syntax-case`, are known by their spelling:
//! they are bound at expansion time, whose imports are not followed.

use super::pattern::{Class, Notation, Pattern, Slots};
use super::{Macro, Output, Rule, With};
use crate::expand::environment::Place;
use crate::expand::tree::{Checked, Identifier, Malformed, Syntax};
use crate::limits::with_stack;

impl Macro {
    /// The macro of any transformer expression. It is opaque unless that is understood.
    pub fn of_transformer(text: &Syntax, place: Place) -> Macro {
        Macro::checked(text, place).unwrap_or_else(|_| Macro::opaque(text, place))
    }

    /// As [`Macro::of_transformer`], but it tells what is wrong with an ill-formed `syntax-rules`.
    pub fn checked(text: &Syntax, place: Place) -> Checked<Macro> {
        let rules = match text.clause().ok_or(Malformed::Unsupported)? {
            ("syntax-rules", operands) => syntax_rules(text, operands)?,
            ("syntax-parser", operands) => syntax_parse(operands)?,
            ("lambda" | "λ", [formals, body @ ..]) => match formals.list() {
                Some([input]) => procedure(input, body)?,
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
        let is_flag = matches!(option.as_str(), "track-literals" | "disable-colon-notation");
        let value = operands.get(1).filter(|_| !is_flag);
        match (option.as_str(), value.and_then(|value| identifiers(value).ok())) {
            ("literals", Some(words)) => notation.literals.extend(words),
            ("datum-literals", Some(words)) => notation.datum_literals.extend(words),
            ("context" | "track-literals", _) => {}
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
        let mut slots = slots(&notation);
        let pattern = slots.headless_pattern(pattern)?;
        let output = Output { withs: Vec::new(), template: slots.template(template)? };
        Ok(Rule { pattern, output: Some(output), slots: slots.variables.len() })
    });
    rules.collect()
}

/// `(lambda (input) body …)`.
fn procedure(input: &Syntax, body: &[Syntax]) -> Checked<Vec<Rule>> {
    let is_input = |piece: &Syntax| piece.identifier() == input.identifier();
    let body = match body {
        [body] => body,
        [documentation, body] if documentation.string().is_some() => body,
        _ => return Err(Malformed::Unsupported),
    };
    match body.clause() {
        Some(("syntax-case", [subject, literals, clauses @ ..])) if is_input(subject) => {
            let literals = identifiers(literals).map_err(|_| Malformed::Unsupported)?;
            let notation = Notation { literals, ..Notation::default() };
            Ok(clauses.iter().map(|clause| procedural_clause(clause, &notation)).collect())
        }
        Some(("syntax-parse", [subject, rest @ ..])) if is_input(subject) => syntax_parse(rest),
        _ => {
            let notation = Notation::default();
            let mut slots = slots(&notation);
            let output = output(body, Vec::new(), &mut slots).ok();
            Ok(vec![Rule { pattern: Pattern::Any, output, slots: slots.variables.len() }])
        }
    }
}

fn syntax_parse(operands: &[Syntax]) -> Checked<Vec<Rule>> {
    let (notation, clauses, true) = split_options(operands) else {
        return Err(Malformed::Unsupported);
    };
    Ok(clauses.iter().map(|clause| procedural_clause(clause, &notation)).collect())
}

/// A clause of `syntax-case` or `syntax-parse`.
fn procedural_clause(clause: &Syntax, notation: &Notation) -> Rule {
    let Some([pattern, guards @ .., result]) = clause.list() else { return Rule::procedural() };
    let mut slots = slots(notation);
    let mut guards = guards;
    if let [fender] = guards
        && let Some(identifiers) = required_identifiers(fender).filter(|_| !notation.has_classes)
    {
        (slots.identifiers, guards) = (identifiers, &[]);
    }
    let Ok(pattern) = slots.pattern(pattern, 0) else { return Rule::procedural() };
    let is_plain_variable = |name: &Identifier| slots.variables.contains(&(Some(*name), 0));
    let is_decided = slots.identifiers.iter().all(is_plain_variable);
    slots.identifiers.clear();

    let withs = guards.chunks(3).map(|directive| match directive {
        [word, pattern, value] if word.keyword().is_some_and(|word| word == "with") => {
            with(pattern, value, &mut slots)
        }
        _ => Err(Malformed::Unsupported),
    });
    let withs: Checked<Vec<With>> = withs.collect();
    let output = withs.and_then(|withs| output(result, withs, &mut slots));
    Rule { pattern, output: output.ok().filter(|_| is_decided), slots: slots.variables.len() }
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
fn output(result: &Syntax, mut withs: Vec<With>, slots: &mut Slots) -> Checked<Output> {
    if let Some((binder @ ("with-syntax" | "with-syntax*"), [bindings, body])) = result.clause() {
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
        return with_stack(|| output(body, withs, slots));
    }
    Ok(Output { withs, template: slots.template(quoted(result)?)? })
}

fn with(pattern: &Syntax, value: &Syntax, slots: &mut Slots) -> Checked<With> {
    let (value, makes_temporaries) = match value.clause() {
        Some(("generate-temporaries", [list])) => (list, true),
        _ => (value, false),
    };
    let template = slots.template(quoted(value)?)?;
    Ok(With { pattern: slots.pattern(pattern, 0)?, template, makes_temporaries })
}

/// The template of `#'template` and its kin.
fn quoted(expression: &Syntax) -> Checked<&Syntax> {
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
    let mut slots = slots(&notation);
    let output = Output { withs: Vec::new(), template: slots.template(template)? };
    let pattern = Pattern::Variable(None, Class::Identifier);
    let alone = Rule { pattern, output: Some(output), slots: 0 };
    let pattern =
        slots.headless_pattern(&Syntax::list_of(vec![text.clone()], Some(rest), text.derived()))?;
    let output = Output { withs: Vec::new(), template: slots.template(&call)? };
    Ok(vec![alone, Rule { pattern, output: Some(output), slots: 1 }])
}

fn identifiers(list: &Syntax) -> Checked<Vec<Identifier>> {
    let items =
        list.list().ok_or_else(|| Malformed::at(list, "expected a list of literals here"))?;
    items.iter().map(Syntax::expect_identifier).collect()
}

fn slots(notation: &Notation) -> Slots<'_> {
    Slots { notation, variables: Vec::new(), identifiers: Vec::new() }
}
