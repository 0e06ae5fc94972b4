//! What to mark in a file while the cursor rests on a name or on a procedure's keyword.

use super::calls::named_lambda;
use super::index::is_written;
use super::references::{Identity, occurrences_of};
use super::{Analysis, Span, cursor};
use crate::ir::{ExprKind, LambdaId};

/// One stretch of text to mark.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub struct Highlight {
    /// What is marked.
    pub span: Span,
    /// Whether the name is bound or assigned there.
    pub is_write: bool,
}

impl Analysis {
    /// On the keyword of a procedure, its return points. On another name, its uses in the file.
    pub fn highlights(&self, offset: u32) -> Vec<Highlight> {
        let path = cursor::path_to_token(self.data(self.file), self.text().as_str(), offset);
        let Some(name) = path.last().filter(|datum| cursor::symbol(datum).is_some()) else {
            return Vec::new();
        };
        let mut highlights = Vec::new();
        if let [.., form, _] = path[..]
            && cursor::children(form)[0].span == name.span
            && let Some(lambda) = self.index().lambdas.at(form.span).next()
        {
            let spans = std::iter::once(name.span).chain(self.return_points(lambda));
            highlights.extend(spans.map(|span| Highlight { span, is_write: false }));
            highlights.retain(|highlight| form.span.contains(highlight.span));
        } else {
            let identities = Identity::all_at(&self.names, name.span);
            let uses =
                occurrences_of(&self.names, &identities).filter(|it| it.span.file == self.file);
            highlights.extend(
                uses.map(|it| Highlight {
                    span: it.span,
                    is_write: it.is_binder || it.is_assignment,
                }),
            );
        }
        highlights.sort_by_key(|highlight| (highlight.span, !highlight.is_write));
        highlights.dedup_by_key(|highlight| highlight.span);
        highlights
    }

    /// The expressions whose value a procedure returns, looking into the loops that it ends in.
    fn return_points(&self, first: LambdaId) -> Vec<Span> {
        let program = &self.code.program;
        let (mut entered, mut done, mut spans) =
            (program.clauses(first).collect::<Vec<_>>(), 0, Vec::new());
        while let Some(&lambda) = entered.get(done) {
            done += 1;
            for tail in program.tails(program.lambdas[lambda].body) {
                let source = program.exprs[tail].source;
                let callee = match &program.exprs[tail].kind {
                    ExprKind::Call(call) => named_lambda(&self.code, call.operator),
                    _ => None,
                };
                let is_loop = |&callee: &LambdaId| {
                    callee != first
                        && program.lambdas[callee].source.span.contains(source.span)
                        && (entered.contains(&callee)
                            || !source.is_verbatim()
                            || !is_written(program, callee))
                };
                match callee.filter(is_loop) {
                    Some(callee) if entered.contains(&callee) => {}
                    Some(callee) => entered.push(callee),
                    None => spans.extend(self.shown_as(tail)),
                }
            }
        }
        spans
    }
}

#[cfg(test)]
mod tests {
    use crate::ide::fixture::Fixture;

    fn check(text: &str, expected: &[&str]) {
        let fixture = Fixture::new(text);
        let highlights = fixture.analysis().highlights(fixture.offset).into_iter();
        let shown =
            highlights.map(|it| fixture.slice(it.span) + if it.is_write { "!" } else { "" });
        assert_eq!(shown.collect::<Vec<_>>(), expected);
    }

    #[test]
    fn a_name_marks_its_uses() {
        check("(let ((x 1)) (set! x $0x) (lambda (x) x))", &["x!", "x!", "x"]);
    }

    #[test]
    fn a_procedures_keyword_marks_its_returns() {
        check("($0define (f x) (display x) (if x 1 (f 2)))", &["define", "1", "(f 2)"]);
        check("($0lambda (x) (let next ((x x)) (if x (next #f) 'end)))", &["lambda", "'end"]);
    }
}
