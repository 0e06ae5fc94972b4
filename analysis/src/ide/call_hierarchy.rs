//! A procedure's callers and callees, through higher-order calls too.

use indexmap::IndexMap;

use super::calls::Call;
use super::index::is_written;
use super::note::excerpt;
use super::procedure::{Body, Callee};
use super::{Analysis, Span, Survey, cursor};
use crate::ir::{ExprKind, LambdaId, LambdaRole};

/// A procedure, or a top-level form, as a caller or a callee.
#[derive(Clone, Debug, PartialEq, Eq, Hash)]
#[non_exhaustive]
pub struct Routine {
    /// Its name, `λ`, or for a form its start.
    pub name: String,
    /// Its whole form, by which it is asked about.
    pub form: Span,
    /// The part of the form that names it.
    pub focus: Span,
    /// The named procedure that it stands in.
    pub container: Option<String>,
    /// Whether it is a procedure, and not a top-level form.
    pub is_procedure: bool,
}

impl Survey {
    /// The written procedures that the name or call at an offset may mean.
    pub fn routines(&self, offset: u32) -> Vec<Routine> {
        let mut callees = self.callees_at(offset);
        // The keyword of a `lambda` stands for it.
        if callees.is_empty() {
            let home = self.analysis();
            let path = cursor::path_to_token(home.data(home.file), home.text().as_str(), offset);
            if let [.., form, _] = path[..] {
                callees.extend(
                    home.index()
                        .lambdas
                        .at(form.span)
                        .take(1)
                        .map(|it| Callee::of_lambda(home, it)),
                );
            }
        }
        let routines =
            callees.into_iter().filter_map(|callee| match (callee.body, callee.origin) {
                (Body::Lambda(lambda), Some(_)) => Some(callee.analysis.routine(lambda)),
                _ => None,
            });
        routines.collect()
    }

    /// Who calls the routine with this form, each with its calls.
    pub fn incoming_calls(&self, form: Span) -> Vec<(Routine, Vec<Span>)> {
        self.grouped(self.analyses().flat_map(|analysis| {
            let calls = analysis.index().lambdas.at(form).flat_map(|it| analysis.calls().to(it));
            calls.filter_map(move |call| Some((analysis, analysis.host_of(call.site)?, call)))
        }))
    }

    /// Whom the routine with this form calls, each with the calls.
    pub fn outgoing_calls(&self, form: Span) -> Vec<(Routine, Vec<Span>)> {
        self.grouped(self.analyses().flat_map(|analysis| {
            let program = &analysis.code.program;
            let is_own = move |call: &&Call| {
                form.contains(program.exprs[call.site].source.span)
                    && analysis
                        .host_of(call.site)
                        .is_some_and(|it| program.lambdas[it].source.span == form)
            };
            analysis
                .calls()
                .all()
                .iter()
                .filter(is_own)
                .map(move |call| (analysis, call.callee, call))
        }))
    }

    fn grouped<'a>(
        &self,
        calls: impl Iterator<Item = (&'a Analysis, LambdaId, &'a Call)>,
    ) -> Vec<(Routine, Vec<Span>)> {
        let mut groups: IndexMap<Routine, Vec<Span>> = IndexMap::new();
        for (analysis, other, call) in calls {
            let routine = analysis.routine(other);
            groups.entry(routine).or_default().extend(analysis.operator_span(call));
        }
        groups.retain(|_, sites| !sites.is_empty());
        groups.values_mut().for_each(|sites| self.sort_spans(sites));
        groups.sort_by_cached_key(|routine, _| self.order_of(routine.form));
        groups.into_iter().collect()
    }
}

impl Analysis {
    pub(super) fn routine(&self, id: LambdaId) -> Routine {
        let (program, structure) = (&self.code.program, &self.code.structure);
        let lambda = &program.lambdas[id];
        let (form, is_procedure) = (lambda.source.span, lambda.role != LambdaRole::Form);
        let datum =
            cursor::path_to_span(self.data(form.file), form).and_then(|mut path| path.pop());
        let items = datum.map_or(&[][..], cursor::children);
        let is_definition =
            datum.and_then(cursor::head).is_some_and(|head| head.starts_with("define"));
        // The name is second, inside as many headers as a curried definition has.
        let second =
            std::iter::successors(items.get(1), |header| cursor::children(header).first()).last();
        let second = second.filter(|it| {
            cursor::symbol(it)
                .is_some_and(|name| lambda.name == Some(name) || !is_procedure && is_definition)
        });
        let name = match (is_procedure, second, items.first()) {
            (true, ..) => Callee::of_lambda(self, id).label(),
            (false, Some(name), _) => self.slice(name.span).to_owned(),
            (false, None, _) => excerpt(self.slice(form), 24),
        };
        let around = structure
            .enclosing(id)
            .skip(1)
            .find_map(|it| program.lambdas[it].name.filter(|_| is_written(program, it)));
        Routine {
            name,
            form,
            focus: second.or(items.first()).map_or(form, |datum| datum.span),
            container: around.map(|name| name.to_string()),
            is_procedure,
        }
    }

    /// The operator of a call, or else the opening of the form that makes it.
    pub(super) fn operator_span(&self, call: &Call) -> Option<Span> {
        let exprs = &self.code.program.exprs;
        match &exprs[call.site].kind {
            ExprKind::Call(it) if exprs[it.operator].source.is_verbatim() => {
                self.span_of(it.operator)
            }
            _ => self.shown_as(call.site),
        }
    }
}

#[cfg(test)]
mod tests {
    use expect_test::{Expect, expect};

    use crate::ide::fixture::Fixture;

    fn check(text: &str, expected: Expect) {
        let fixture = Fixture::new(text);
        let survey = fixture.survey();
        let [routine] = &survey.routines(fixture.offset)[..] else { panic!("not one routine") };
        let mut shown = fixture.slice(routine.focus);
        for (arrow, calls) in
            [("←", survey.incoming_calls(routine.form)), ("→", survey.outgoing_calls(routine.form))]
        {
            for (other, sites) in calls {
                let sites: Vec<_> = sites.into_iter().map(|site| fixture.slice(site)).collect();
                shown += &format!("\n{arrow} {} at {}", other.name, sites.join(", "));
            }
        }
        expected.assert_eq(&shown);
    }

    #[test]
    fn calls_are_followed_through_parameters_and_built_ins() {
        check(
            "(define (leaf) 1)
             (define ($0f x) (do ((i 0 (+ i 1))) ((= i 2)) (leaf)) (apply leaf '()))
             (define (on g) (g 1))
             (on f) (define all (map f '(1)))",
            expect![[r#"
                f
                ← on at g
                ← all at map
                → leaf at leaf, apply"#]],
        );
    }

    #[test]
    fn importers_are_callers() {
        check(
            ";;; /a.rkt\n#lang racket\n(provide f)\n(define ($0f g) (g))\n\
             ;;; /b.rkt\n#lang racket\n(require \"a.rkt\")\n(define (use) (f (λ () 1)))",
            expect![[r#"
                f
                ← use at f
                → λ at g"#]],
        );
    }
}
