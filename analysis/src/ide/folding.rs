//! What an editor can fold away: forms and comments of several lines.

use super::comment::starts_line;
use super::{Analysis, Span, cursor};

/// A run of lines, counted from 0, that can be shown as its first.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub struct Fold {
    /// The line that stays in view.
    pub first_line: u32,
    /// The last line that is hidden.
    pub last_line: u32,
    /// Whether the lines are a comment, and not a form.
    pub is_comment: bool,
}

impl Analysis {
    /// The file's folds in order, with at most one starting on a line.
    pub fn folds(&self) -> Vec<Fold> {
        let text = self.text();
        let fold = |span: Span, is_comment| Fold {
            first_line: text.line_of(span.start),
            last_line: text.line_of(span.end.saturating_sub(1)),
            is_comment,
        };
        let mut folds: Vec<Fold> = Vec::new();
        for &comment in self.comments(self.file).iter().filter(|it| starts_line(text, it.start)) {
            match (folds.last_mut(), fold(comment, true)) {
                (Some(run), next) if run.last_line + 1 == next.first_line => {
                    run.last_line = next.last_line;
                }
                (_, next) => folds.push(next),
            }
        }
        folds.retain(|fold| fold.first_line < fold.last_line);
        cursor::walk(self.data(self.file), |datum| {
            let fold = fold(datum.span, false);
            let is_folded = fold.first_line < fold.last_line;
            folds.extend(is_folded.then_some(fold));
            is_folded
        });
        folds.sort_by_key(|fold| fold.first_line);
        folds.dedup_by_key(|fold| fold.first_line);
        folds
    }
}

#[cfg(test)]
mod tests {
    use crate::ide::fixture::Fixture;

    fn check(text: &str, expected: &[(u32, u32, bool)]) {
        let folds = Fixture::new(text).analysis().folds();
        let folds = folds.iter().map(|fold| (fold.first_line, fold.last_line, fold.is_comment));
        assert_eq!(folds.collect::<Vec<_>>(), expected);
    }

    #[test]
    fn the_outermost_form_of_a_line_folds() {
        check("(define (f\n x)\n  (if x\n   1 2))\n(f 1)", &[(0, 3, false), (2, 3, false)]);
    }

    #[test]
    fn comments_fold_inside_forms_too() {
        let text = ";; a\n;; b\n\n#| c\nd |#\n(list 1 ; e\n ;; f\n ;; g\n 2)\n; h\n; i";
        check(text, &[(0, 1, true), (3, 4, true), (5, 8, false), (6, 7, true), (9, 10, true)]);
    }

    #[test]
    fn a_string_holds_no_comments() {
        check("\"\n; a\n; b\n\"", &[(0, 3, false)]);
    }
}
