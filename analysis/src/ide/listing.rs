//! What to print beside a whole file's source.

use super::index::{is_written, whole};
use super::note::excerpt;
use super::procedure::Callee;
use super::survey::Node;
use super::{Kind, Severity, Span, Survey, cursor};
use crate::ir::{ExprKind, LambdaId, VariableId};

/// One remark on one piece of a file.
#[derive(Clone, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub struct Remark {
    /// The binder or form that it is about.
    pub span: Span,
    /// What it tells of.
    pub topic: Topic,
    /// The remark, on one line.
    pub text: String,
}

/// What a [`Remark`] tells of.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
#[non_exhaustive]
pub enum Topic {
    /// The flow set of a variable, or the signature of a procedure.
    Values,
    /// The procedures that a higher-order call may enter.
    Callees,
    /// A higher-order call that is safe to inline.
    Inline,
    /// Text that is not a program, so that the facts near it are partial.
    Error,
    /// The flow set of a top-level expression.
    Result,
}

impl Survey {
    /// The remarks on the file in the order of their places, each of about `width` characters.
    pub fn remarks(&self, width: usize) -> Vec<Remark> {
        let (home, mut remarks) = (self.analysis(), Vec::new());
        let (index, file) = (home.index(), whole(home.file));
        let mut add = |span, topic, text: Option<String>| {
            remarks.extend(text.map(|text| Remark { span, topic, text }));
        };
        for binder in index.variables.spans_in(file) {
            add(binder, Topic::Values, self.variable_remark(binder, width));
        }
        for form in index.lambdas.spans_in(file) {
            let lambda = index.lambdas.at(form).find(|&it| !self.is_shown_by_name(it));
            let text = lambda.and_then(|lambda| {
                let signatures = self.signatures(&Callee::of_lambda(home, lambda));
                let signature =
                    signatures.first().filter(|signature| signature.result.is_some())?;
                Some(format!("λ : {}", signature.line(width.saturating_sub(4))))
            });
            add(form, Topic::Values, text);
        }
        for call in index.exprs.spans_in(file) {
            add(call, Topic::Callees, self.call_remark(call));
        }
        for site in self.higher_order_inlines() {
            let text = format!("safe to inline {} ({})", site.callee, site.proof);
            add(site.span, Topic::Inline, Some(text));
        }
        for form in home.data(home.file) {
            let is_expression = matches!(home.nodes_at(form.span)[..], [Node::Expr(_), ..]);
            let flow = self.flow_at(form.span).filter(|flow| {
                is_expression
                    && flow.0.iter().any(|it| !matches!(it.kind(), Kind::Void | Kind::Unknown))
            });
            add(
                form.span,
                Topic::Result,
                flow.map(|it| format!("⇒ {}", it.describe(width.saturating_sub(2)))),
            );
        }
        for problem in home.expansion.problems().filter(|it| it.severity == Severity::Error) {
            let text = format!("error: {}", problem.message);
            add(problem.span, Topic::Error, (problem.span.file == home.file).then_some(text));
        }
        remarks.sort_by_key(|remark| (remark.span.start, remark.topic));
        remarks
    }

    fn variable_remark(&self, binder: Span, width: usize) -> Option<String> {
        let home = self.analysis();
        let variable = home.index().variables.at(binder).next()?;
        let is_procedure = home.code.structure.known_lambda(&home.code.program, variable).is_some();
        if self.is_in_a_signature(variable) || !is_procedure && self.is_evident(binder) {
            return None;
        }
        let (name, flow) = (home.slice(binder), self.flow_at(binder)?);
        let room = width.saturating_sub(name.chars().count() + 3).max(width / 2);
        let signatures = self.only_signatures(&flow, &Callee::all_in(&flow.0));
        let lines: Vec<String> = signatures.iter().map(|signature| signature.line(room)).collect();
        Some(format!(
            "{name} : {}",
            if lines.is_empty() { flow.describe(room) } else { lines.join(", ") }
        ))
    }

    fn call_remark(&self, span: Span) -> Option<String> {
        let home = self.analysis();
        let callees: Vec<String> = self.hidden_callees(span)?.into_iter().map(|it| it.0).collect();
        let call = cursor::path_to_span(home.data(span.file), span)?.pop()?;
        let operator = excerpt(home.slice(cursor::children(call).first()?.span), 20);
        Some(format!("{operator} calls {}", callees.join(", ")))
    }

    fn is_in_a_signature(&self, variable: VariableId) -> bool {
        let code = &self.analysis().code;
        let usage = &code.structure.variables[variable];
        usage.binder.is_none() && usage.owner.is_some_and(|it| is_written(&code.program, it))
    }

    /// Whether a lambda is the value of a variable, whose remark is its signature.
    fn is_shown_by_name(&self, lambda: LambdaId) -> bool {
        let (program, structure) = (&self.analysis().code.program, &self.analysis().code.structure);
        let Some(expr) = structure.lambdas[lambda].expr else { return false };
        structure.exprs[expr].parent.is_some_and(|parent| match &program.exprs[parent].kind {
            ExprKind::Define { .. } => true,
            ExprKind::Let { bindings, .. } => bindings.iter().any(|binding| binding.1 == expr),
            _ => false,
        })
    }
}

#[cfg(test)]
mod tests {
    use expect_test::expect;

    use crate::ide::fixture::Fixture;

    #[test]
    fn says_what_the_text_does_not() {
        let fixture = Fixture::new(
            "(define limit 3) (define (on f) (let ((r (f limit))) r)) (on (lambda (n) (* n 2))) (newline)",
        );
        let remarks = fixture.survey().remarks(60).into_iter().map(|remark| remark.text + "\n");
        expect![[r#"
            on : (f: (λ (n) …)) → 6
            r : 6
            f calls λ (line 1)
            safe to inline lambda on line 1 (closed)
            ⇒ 6
            λ : (n: 3) → 6
        "#]]
        .assert_eq(&remarks.collect::<String>());
    }
}
