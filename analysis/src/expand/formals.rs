//! Parameter lists: the reports', and the optional and keyword ones of Racket, Guile and MIT Scheme.

use super::environment::ScopeId;
use super::expander::Expander;
use super::naming::Binder;
use super::tree::{Checked, Malformed, Syntax};
use crate::ir::{BindingKind, ExprId, Family, Formals, KeywordFormal, LambdaId, Opacity, Optional};
use crate::syntax::{Literal, Symbol};

/// Which extensions a parameter list may use.
#[derive(Clone, Copy, PartialEq, Eq)]
pub(super) enum Style {
    /// Those of the dialect's own `lambda`.
    Ordinary,
    /// Those of Guile's `lambda*`.
    Starred,
}

struct Parameter<'s> {
    name: &'s Syntax,
    keyword: Option<Symbol>,
    default: Option<Fallback<'s>>,
}

enum Fallback<'s> {
    Expression(&'s Syntax),
    Literal(Literal),
}

#[derive(Default)]
struct Parameters<'s> {
    named: Vec<Parameter<'s>>,
    rest: Option<&'s Syntax>,
    has_run_time_keywords: bool,
    allows_other_keywords: bool,
}

impl Expander<'_> {
    /// One clause of the procedure that `owner` makes.
    pub fn procedure(
        &mut self,
        formals: &Syntax,
        body: &[Syntax],
        scope: ScopeId,
        owner: &Syntax,
        style: Style,
    ) -> Checked<LambdaId> {
        let (formals, scope) = self.parameters(formals, scope, style)?;
        let body = self.body(body, scope, owner);
        Ok(self.clause(formals, body, self.source(owner)))
    }

    /// Binds a procedure's parameters. Gives the scope of its body.
    pub fn parameters(
        &mut self,
        list: &Syntax,
        scope: ScopeId,
        style: Style,
    ) -> Checked<(Formals, ScopeId)> {
        let (items, tail) = list.items_and_tail().unwrap_or((&[], Some(list)));
        let parameters = match style {
            Style::Ordinary if self.dialect.family == Family::Racket => racket(items, tail)?,
            _ => sectioned(items, tail, style)?,
        };

        let mut scope = self.new_scope(scope);
        let mut formals = Formals::default();
        let (mut optional, mut keywords) = (Vec::new(), Vec::<KeywordFormal>::new());
        for Parameter { name, keyword, default } in parameters.named {
            let default = default.map(|default| match default {
                Fallback::Literal(literal) => self.literal(literal, name.derived()),
                Fallback::Expression(default) => {
                    // In the ir, optional defaults run before keyword ones, so they cannot read these.
                    let mut is_early = false;
                    default.for_each_identifier(|_, identifier, _| {
                        let is_named = |it: &KeywordFormal| {
                            self.program.variables[it.variable].name == identifier.name
                        };
                        is_early |= keyword.is_none() && keywords.iter().any(is_named);
                    });
                    let expr = if is_early {
                        self.unordered(default, scope)
                    } else {
                        self.expression(default, scope)
                    };
                    // A default must not see the parameters after it.
                    scope = self.new_scope(scope);
                    expr
                }
            });
            let variable = self.bind_parameter(name, scope)?;
            match (keyword, default) {
                (Some(keyword), _) => keywords.push(KeywordFormal { keyword, variable, default }),
                (None, Some(default)) => optional.push(Optional { variable, default }),
                (None, None) if optional.is_empty() => formals.required.push(variable),
                (None, None) => {
                    return Err(Malformed::at(
                        name,
                        "a required parameter cannot follow an optional one",
                    ));
                }
            }
        }
        formals.rest = match parameters.rest {
            Some(rest) => Some(self.bind_parameter(rest, scope)?),
            None => parameters.allows_other_keywords.then(|| self.temporary(list.derived())),
        };
        formals.optional = optional.into();
        formals.keywords = keywords.into();
        formals.keywords_are_values = parameters.has_run_time_keywords;
        Ok((formals, scope))
    }

    /// An expression that runs at some other time than its place in the ir says.
    fn unordered(&mut self, form: &Syntax, scope: ScopeId) -> ExprId {
        self.opaque_with(form, scope, Opacity::Unmodelled, |this| {
            let body = this.expression(form, scope);
            (Vec::new(), vec![this.thunk(body, form.derived())])
        })
    }

    fn bind_parameter(&mut self, name: &Syntax, scope: ScopeId) -> Checked<crate::ir::VariableId> {
        self.bind_variable_as(Binder { name, scope, kind: BindingKind::Parameter, form: None })
    }
}

/// The formals of `let-values` or `define-values`, with `bind` making each variable.
pub(super) fn value_formals(
    list: &Syntax,
    mut bind: impl FnMut(&Syntax) -> Checked<crate::ir::VariableId>,
) -> Checked<Formals> {
    let (items, tail) = list.items_and_tail().unwrap_or((&[], Some(list)));
    let required = items.iter().map(&mut bind).collect::<Checked<_>>()?;
    Ok(Formals { required, rest: tail.map(bind).transpose()?, ..Formals::default() })
}

/// `(a [b default] #:key c #:other [d default] . rest)`.
fn racket<'s>(items: &'s [Syntax], rest: Option<&'s Syntax>) -> Checked<Parameters<'s>> {
    let mut named = Vec::with_capacity(items.len());
    let mut items = items.iter();
    while let Some(mut item) = items.next() {
        let keyword = item.keyword();
        if keyword.is_some() {
            item = items
                .next()
                .ok_or_else(|| Malformed::at(item, "this keyword needs a parameter"))?;
        }
        named.push(match item.list() {
            Some([name, default]) => {
                Parameter { name, keyword, default: Some(Fallback::Expression(default)) }
            }
            _ => Parameter { name: item, keyword, default: None },
        });
    }
    Ok(Parameters { named, rest, ..Parameters::default() })
}

/// `(a #:optional b #:key (c default) #:rest d)`, and the same with `#!optional` and `#!rest`.
fn sectioned<'s>(
    items: &'s [Syntax],
    rest: Option<&'s Syntax>,
    style: Style,
) -> Checked<Parameters<'s>> {
    let mut parameters = Parameters { rest, ..Parameters::default() };
    let mut section = "required";
    for item in items {
        let marker = match style {
            Style::Starred => item.keyword().map(|keyword| keyword.as_str()),
            Style::Ordinary => item.name().and_then(|name| name.strip_prefix("#!")),
        };
        match (marker, section) {
            (Some(marker @ ("optional" | "rest")), _) => section = marker,
            (Some("key"), _) if style == Style::Starred => {
                (section, parameters.has_run_time_keywords) = ("key", true);
            }
            (Some("allow-other-keys"), _) => parameters.allows_other_keywords = true,
            (Some(_), _) => return Err(Malformed::Unsupported),
            (None, "required") => {
                parameters.named.push(Parameter { name: item, keyword: None, default: None });
            }
            (None, "rest") => parameters.rest = Some(item),
            (None, _) => {
                let absent = match style {
                    Style::Starred => Literal::Boolean(false),
                    Style::Ordinary => Literal::Foreign,
                };
                let (name, default, keyword) = match item.list() {
                    Some([name, default]) => (name, Fallback::Expression(default), None),
                    Some([name, default, keyword]) => {
                        (name, Fallback::Expression(default), keyword.keyword())
                    }
                    _ => (item, Fallback::Literal(absent), None),
                };
                let keyword = keyword.unwrap_or(name.expect_identifier()?.name);
                let keyword = (section == "key").then_some(keyword);
                parameters.named.push(Parameter { name, keyword, default: Some(default) });
            }
        }
    }
    Ok(parameters)
}
