//! `cond-expand`.
//!
//! One clause is *chosen*: the one that a system of no known name would take. It gives the macros
//! and the imports. The clauses that some named system could take are its *rivals*. They are
//! expanded as guesses, so they get no warnings and no inlines, and what they give or define is
//! joined with what the chosen clause does.

use super::reports::name_parts;
use super::splice::LOADERS;
use crate::expand::body::Body;
use crate::expand::environment::ScopeId;
use crate::expand::expander::Expander;
use crate::expand::expression::Head;
use crate::expand::forms::{Form, Handler, defined_name};
use crate::expand::opaque::Guessing;
use crate::expand::tables::table;
use crate::expand::tree::{Checked, Identifier, Malformed, Syntax};
use crate::ir::{ExprId, Family, Opacity, VariableId};
use crate::limits::with_stack;

/// The features that are taken to hold, besides the SRFIs that have tables.
const FEATURES: &[&str] =
    &["r5rs", "r7rs", "exact-closed", "exact-complex", "ieee-float", "full-unicode", "ratios"];
const GUILE_FEATURES: &[&str] = &["guile", "guile-2", "guile-2.2", "guile-3", "guile-3.0", "r6rs"];

/// The names of implementations and platforms. A version may follow one, after a hyphen.
const SYSTEMS: &str = "bigloo biwascheme capyscheme chez chezscheme chibi chicken cyclone foment \
    gambit gauche gerbil guile ikarus ironscheme kawa larceny lips loko meevax mit mosh mzscheme \
    picrin plt racket s7 sagittarius scheme48 scm sisc skint stklos tinyscheme tr7 vicare ypsilon \
    bsd darwin freebsd gnu linux macosx posix unix windows";

/// The forms that are not followed in a rival, as they would change the module for every system.
const LINKING: &[&str] = &[
    "export",
    "import",
    "include",
    "include-ci",
    "include-from-path",
    "include-library-declarations",
    "use-modules",
];

pub(super) fn cond_expand(
    expander: &mut Expander,
    form: &Syntax,
    scope: ScopeId,
    body: &mut Body,
) -> Checked<()> {
    expander.join_clauses(form, scope, body, |this, forms, body| this.scan_all(forms, scope, body))
}

impl Expander<'_> {
    /// Hands the chosen clause's forms to `scan`, and joins its rivals with it. The variables that
    /// any other clause mentions escape.
    pub(super) fn join_clauses(
        &mut self,
        form: &Syntax,
        scope: ScopeId,
        body: &mut Body,
        scan: impl FnOnce(&mut Self, &[Syntax], &mut Body),
    ) -> Checked<()> {
        let (mut chosen, mut rivals, mut is_settled) = (None, Vec::new(), false);
        for clause in form.operands()? {
            let Some([requirement, forms @ ..]) = clause.list() else {
                return Err(Malformed::at(clause, "a clause must be `(requirement form ...)`"));
            };
            let holds = if is_settled { Some(false) } else { self.holds(requirement, None) };
            is_settled |= holds == Some(true);
            if holds != Some(false) {
                if chosen.is_none() && self.holds(requirement, Some(false)) == Some(true) {
                    chosen = Some(forms);
                    continue;
                }
                rivals.push(forms);
            }
            self.expose(clause, scope);
        }
        if rivals.is_empty() {
            scan(self, chosen.ok_or(Malformed::Unsupported)?, body);
            return Ok(());
        }

        let (first_step, first_variable) = (body.step_count(), body.variables.len());
        scan(self, chosen.unwrap_or_default(), body);
        let defined = body.variables[first_variable..].to_vec();
        let rivals: Vec<_> = rivals.iter().map(|it| self.scan_rival(it, scope, body)).collect();
        let (owner, has_chosen) = (form.clone(), chosen.is_some());
        self.wrap_last_expressions(body, form, first_step, move |this, value| {
            let source = owner.derived();
            let mut joined = has_chosen.then_some(value);
            for forms in rivals {
                let rival = this.rival(&forms, &defined, scope, &owner);
                joined = Some(joined.map_or(rival, |others| {
                    let test = this.call_builtin("%boolean", [], source);
                    this.branch(test, rival, others, source)
                }));
            }
            joined.unwrap_or(value)
        });
        Ok(())
    }

    /// Allows for the names that a rival may bind, and gives the forms of it that are followed.
    fn scan_rival(&mut self, forms: &[Syntax], scope: ScopeId, body: &mut Body) -> Vec<Syntax> {
        let mut followed = Vec::new();
        let mut pending: Vec<&Syntax> = forms.iter().rev().collect();
        while let Some(form) = pending.pop() {
            match form.clause() {
                Some(("begin", inner)) => {
                    pending.extend(inner.iter().rev());
                    continue;
                }
                Some((head, _)) if LINKING.contains(&head) || LOADERS.contains(&head) => {
                    self.environment.cast_doubt(body.scope, Opacity::Unresolved);
                    continue;
                }
                Some(("define" | "define-syntax", _)) => self.guess_definitions(form, body, false),
                _ if self.may_define(form, scope) => {
                    self.environment.cast_doubt(body.scope, Opacity::Macro);
                }
                _ => {}
            }
            followed.push(form.clone());
        }
        followed
    }

    fn may_define(&self, form: &Syntax, scope: ScopeId) -> bool {
        form.head().and_then(Syntax::identifier).is_some_and(|head| {
            !matches!(
                self.classify(self.resolve(head, scope)),
                Head::Value | Head::Form(Form { handler: Handler::Expression(_), .. })
            )
        })
    }

    /// Expands a rival, in which a definition of a variable that exists assigns it. One that the
    /// chosen clause has `defined`, and the rival does not, may get any value from that system.
    fn rival(
        &mut self,
        forms: &[Syntax],
        defined: &[VariableId],
        scope: ScopeId,
        owner: &Syntax,
    ) -> ExprId {
        let outer = self.guessing;
        if outer == Guessing::No {
            self.guessing = Guessing::Part(VariableId::new(0));
        }
        let mut unknown = defined.to_vec();
        let mut body = Body::new(self.new_scope(scope), false);
        for form in forms {
            let assignment = self.as_assignment(form, scope);
            if let Some((variable, _)) = assignment {
                unknown.retain(|&other| other != variable);
            }
            self.scan(assignment.as_ref().map_or(form, |it| &it.1), body.scope, &mut body);
        }
        for &variable in &body.variables {
            self.program.variables[variable].escapes = true;
            let name = Identifier::plain(self.program.variables[variable].name);
            unknown.extend(self.own_variable(self.resolve(name, scope)));
        }
        for variable in unknown {
            self.program.variables[variable].assigned_outside = true;
        }
        let steps = self.finish_steps(&mut body);
        self.guessing = outer;
        self.block(body.variables, steps, owner.derived())
    }

    fn as_assignment(&mut self, form: &Syntax, scope: ScopeId) -> Option<(VariableId, Syntax)> {
        let ("define", [header, ..]) = form.clause()? else { return None };
        let variable =
            self.own_variable(self.resolve(defined_name(header).identifier()?, scope))?;
        let (target, value) = self.target_and_value(form).ok()?;
        Some((variable, self.writer(form).form("set!", [target.clone(), value])))
    }

    /// Whether a requirement holds, if that is known. `systems` is the answer for a system's name.
    fn holds(&mut self, requirement: &Syntax, systems: Option<bool>) -> Option<bool> {
        let family = self.dialect.family;
        let if_absent = |name: &str| {
            let is_system = SYSTEMS.split(' ').any(|it| name.split('-').next() == Some(it));
            if is_system && family != Family::Guile { systems } else { Some(false) }
        };
        if let Some(feature) = requirement.name() {
            let is_present = feature == "else"
                || FEATURES.contains(&feature)
                || (family == Family::Guile && GUILE_FEATURES.contains(&feature))
                || (feature.starts_with("srfi-") && table(family, feature).is_some());
            return if is_present { Some(true) } else { if_absent(feature) };
        }
        with_stack(|| match requirement.clause() {
            Some((word @ ("and" | "or"), parts)) => {
                let decisive = word == "or";
                let mut answer = Some(!decisive);
                for part in parts {
                    match self.holds(part, systems) {
                        Some(holds) if holds == decisive => return Some(decisive),
                        Some(_) => {}
                        None => answer = None,
                    }
                }
                answer
            }
            Some(("not", [inner])) => self.holds(inner, systems).map(|holds| !holds),
            Some(("library", [name])) => match name_parts(name) {
                Some(parts) if self.library(&parts, name).is_ok() => Some(true),
                Some(parts) => parts.first().map_or(Some(false), |first| if_absent(first)),
                None => Some(false),
            },
            _ => Some(false),
        })
    }
}
