//! Widening a selection, a datum at a time.

use super::{Analysis, Span, cursor};

impl Analysis {
    /// The spans around an offset from the smallest to the largest: each datum, and before a form
    /// what stands between its brackets.
    pub fn selections(&self, offset: u32) -> Vec<Span> {
        let data = self.data(self.file);
        let mut path = cursor::path_to_token(data, self.text().as_str(), offset);
        if path.is_empty() {
            path = cursor::path_to(data, offset);
        }
        let mut spans = Vec::new();
        for datum in path.into_iter().rev() {
            let parts = cursor::children(datum).iter().map(|part| part.span);
            if let Some(start) = parts.clone().map(|part| part.start).min()
                && let Some(end) = parts.map(|part| part.end).max()
                && (start..=end).contains(&offset)
            {
                spans.push(Span { start, end, ..datum.span });
            }
            spans.push(datum.span);
        }
        spans.dedup();
        spans
    }
}

#[cfg(test)]
mod tests {
    use crate::ide::fixture::Fixture;

    fn check(text: &str, expected: &[&str]) {
        let fixture = Fixture::new(text);
        let spans = fixture.analysis().selections(fixture.offset);
        assert_eq!(spans.iter().map(|&span| fixture.slice(span)).collect::<Vec<_>>(), expected);
    }

    #[test]
    fn widens_from_a_name() {
        check("(f ('a$0b))", &["ab", "'ab", "('ab)", "f ('ab)", "(f ('ab))"]);
    }

    #[test]
    fn widens_from_a_blank_or_a_bracket() {
        check("(f $0 x)", &["f  x", "(f  x)"]);
        check("$0(f x)", &["(f x)"]);
        check("(f) $0 (g)", &[]);
    }
}
