//! Racket's contract forms. A contract is a value of which nothing is known.
//!
//! Were these forms opaque, each predicate that they name would count as assigned. Here it only
//! escapes.

use super::Handler::Rewrite;
use super::{Form, RACKET};
use crate::expand::environment::ScopeId;
use crate::expand::expander::Expander;
use crate::expand::tree::{Checked, Malformed, Syntax};
use crate::limits::with_stack;

pub(super) const FORMS: &[Form] = &[
    Form::new("(-> domain ... range)", RACKET, Rewrite(arrow)),
    Form::new("(case-> (-> domain ... range) ...)", RACKET, Rewrite(arrow)),
    Form::new("(struct/c name contract ...)", RACKET, Rewrite(arrow)),
    Form::new("(->* (domain ...) (optional ...) range)", RACKET, Rewrite(grouped_arrow)),
    Form::new("(->i ([name contract] ...) [name contract])", RACKET, Rewrite(dependent_arrow)),
    Form::new("(%contract-failure)", RACKET, Rewrite(contract_failure)),
    Form::new("(%under-contract contract)", RACKET, Rewrite(under_contract)),
];

/// A contract on a definition also guards the procedures that pass through it, wherever they go.
fn under_contract(this: &mut Expander, form: &Syntax, _: ScopeId) -> Checked<Syntax> {
    this.environment.has_contracts = true;
    Ok(this.writer(form).form("%escape-later", form.operands()?.to_vec()))
}

/// Stands in a handler's body for the failure of any contract on an import or a definition.
fn contract_failure(this: &mut Expander, form: &Syntax, _: ScopeId) -> Checked<Syntax> {
    let may_fail = this.environment.has_contracts
        || this.dependencies.values().any(|it| it.environment.has_contracts);
    Ok(this.writer(form).form(if may_fail { "%may-fail" } else { "void" }, []))
}

fn arrow(this: &mut Expander, form: &Syntax, scope: ScopeId) -> Checked<Syntax> {
    contract(this, form, scope, form.operands()?.iter())
}

fn grouped_arrow(this: &mut Expander, form: &Syntax, scope: ScopeId) -> Checked<Syntax> {
    let operands = form.operands()?;
    let groups = if operands.get(1).is_some_and(|it| it.keyword().is_some()) || operands.len() < 3 {
        1
    } else {
        2
    };
    let (groups, rest) = operands.split_at_checked(groups).ok_or(Malformed::Shape)?;
    contract(this, form, scope, groups.iter().flat_map(Syntax::children).chain(rest))
}

fn contract<'s>(
    this: &mut Expander,
    form: &Syntax,
    scope: ScopeId,
    parts: impl Iterator<Item = &'s Syntax>,
) -> Checked<Syntax> {
    let is_expression = |part: &&Syntax| {
        part.keyword().is_none() && !matches!(this.word(part, scope), Some("any" | "..."))
    };
    let parts: Vec<_> = parts.filter(is_expression).cloned().collect();
    let writer = this.writer(form);
    // A range may be `(values …)`, so each part is the result of a procedure.
    let delayed = parts.into_iter().map(|part| match part.clause() {
        Some(("values", _)) => writer.form("lambda", [writer.list([]), part]),
        _ => part,
    });
    Ok(writer.form("%unknown-of", delayed))
}

/// The names in `->i` stand for arguments and results, which may be anything.
fn dependent_arrow(this: &mut Expander, form: &Syntax, _: ScopeId) -> Checked<Syntax> {
    let writer = this.writer(form);
    let (mut names, mut parts) = (Vec::new(), Vec::new());
    let mut operands = form.operands()?.iter();
    while let Some(operand) = operands.next() {
        match operand.keyword().map(|keyword| keyword.as_str()) {
            None => dependent_parts(operand, &mut names, &mut parts),
            Some("rest" | "chaperone") => {}
            Some(condition) => {
                parts.extend(operands.next().into_iter().flat_map(Syntax::children).cloned());
                parts.extend(
                    operands.by_ref().take(1 + usize::from(condition.ends_with("/name"))).cloned(),
                );
            }
        }
    }
    let checks = parts.into_iter().map(|part| writer.form("%escape", [part]));
    let body = checks.chain([writer.form("void", [])]);
    let checker = writer.form("lambda", [writer.list(names)].into_iter().chain(body));
    Ok(writer.form("%unknown-of", [checker]))
}

/// Takes apart `[name (dependency …) contract]`, or a group of those.
fn dependent_parts(syntax: &Syntax, names: &mut Vec<Syntax>, parts: &mut Vec<Syntax>) {
    match (syntax.clause(), syntax.children()) {
        (None | Some(("values", _)), group) => {
            group.iter().for_each(|member| with_stack(|| dependent_parts(member, names, parts)))
        }
        (Some((spelling, _)), [name, dependencies @ .., contract]) => {
            names.extend((spelling != "_").then(|| name.clone()));
            parts.extend(dependencies.iter().flat_map(Syntax::children).chain([contract]).cloned());
        }
        _ => {}
    }
}
