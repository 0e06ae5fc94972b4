//! The names that can be written at a place.

use rustc_hash::FxHashSet;

use super::note::excerpt;
use super::procedure::Callee;
use super::signature::Signature;
use super::symbols::{distance, kind_of};
use super::{
    Analysis, Cancellation, Cancelled, Edit, NameKind, Snapshot, Span, Survey, cursor, describe,
};
use crate::ir::{Binding, BindingKind};
use crate::syntax::{DatumKind, Literal};

const MOST_OFFERED: usize = 300;
/// The characters in a completion's detail.
const WIDTH: usize = 60;
/// Stands where nothing is typed yet, so that `(let ((a 1)) )` is a form with a scope.
const PLACEHOLDER: &str = "_";

/// The answer to a request for completions.
#[derive(Clone, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub struct Completions {
    /// The start of a name that is typed already.
    pub typed: Span,
    /// The best first: the nearest match, then the innermost scope.
    pub items: Vec<Completion>,
    /// Whether there are more, which a longer start would bring up.
    pub is_partial: bool,
}

/// One name to offer.
#[derive(Clone, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub struct Completion {
    /// The name as it is written.
    pub name: String,
    /// What it stands for.
    pub kind: NameKind,
    /// Its signature or its values.
    pub detail: Option<String>,
    /// The comment of its definition.
    pub comment: Option<String>,
}

impl Snapshot {
    /// The names in scope at an offset that match what is typed before it. There are none in
    /// comments, strings and quoted data.
    pub fn completions(
        &self,
        survey: &Survey,
        offset: u32,
        cancellation: &Cancellation,
    ) -> Result<Option<Completions>, Cancelled> {
        let home = survey.analysis();
        let Some(typed) = home.typed_before(offset) else { return Ok(None) };
        let (mut expansion, mut added) = (home.expansion.clone(), 0);
        if typed.start == offset && home.identifier_at(offset).is_none() {
            let edit = Edit { span: typed, text: PLACEHOLDER.to_owned() };
            let probed = self.with_text(home.file, Edit::apply(home.text().as_str(), [&edit]));
            (expansion, added) =
                (probed.expand(home.file, cancellation)?, PLACEHOLDER.len() as u32);
        }
        let here = Span { end: typed.start + 1, ..typed };
        let mut own: Vec<&Binding> = (expansion.module.names.bindings.iter())
            .filter(|it| it.scope.is_some_and(|scope| it.is_top_level || scope.contains(here)))
            .filter(|it| it.binder.is_none_or(|binder| !binder.contains(here)))
            .collect();
        own.sort_by_key(|it| {
            (it.is_top_level, it.scope.map(|scope| scope.end - scope.start), it.name)
        });
        let original = |span: Span| {
            let back =
                |at: u32| if span.file == home.file && at > offset { at - added } else { at };
            Span { start: back(span.start), end: back(span.end), ..span }
        };
        let own = own.into_iter().map(|it| Binding {
            binder: it.binder.map(original),
            definition: it.definition.map(original),
            ..it.clone()
        });
        let mut visible = expansion.module.visible();
        visible.sort_by_key(|&(name, _, binder)| (binder.is_none(), name.len(), name));
        let others = visible.into_iter().map(|(name, kind, binder)| Binding {
            name,
            kind,
            binder,
            field: None,
            definition: binder.and_then(|binder| home.top_level_form(binder)),
            scope: None,
            is_top_level: true,
            is_exported: false,
        });
        let (start, mut seen) = (home.slice(typed), FxHashSet::default());
        let mut matches: Vec<(u8, Binding)> = (own.chain(others))
            .filter(|binding| seen.insert(binding.name))
            .filter_map(|binding| Some((distance(start, &binding.name)?, binding)))
            .collect();
        matches.sort_by_key(|&(distance, _)| distance);
        let items =
            matches.iter().take(MOST_OFFERED).map(|(_, it)| survey.completion(it)).collect();
        Ok(Some(Completions { typed, items, is_partial: matches.len() > MOST_OFFERED }))
    }
}

impl Analysis {
    /// The part of a name before an offset, unless no name can stand there.
    fn typed_before(&self, offset: u32) -> Option<Span> {
        let mut typed = Span { file: self.file, start: offset, end: offset };
        let Some(before) = offset.checked_sub(1) else { return Some(typed) };
        let comments = self.comments(self.file);
        let comment = comments[..comments.partition_point(|it| it.start < offset)].last();
        if comment.is_some_and(|&it| {
            offset < it.end || offset == it.end && self.slice(it).starts_with(';')
        }) {
            return None;
        }
        let path = cursor::path_to(self.data(self.file), before);
        let mut around =
            path.iter().filter(|it| offset < it.span.end || self.identifier_at(offset).is_some());
        if around.any(|form| cursor::head(form).is_some_and(|head| head == "quote")) {
            return None;
        }
        match path.last().map(|datum| (&datum.kind, datum.span)) {
            // A name such as `1+` or `->list` may start as a number or a sign does.
            Some((DatumKind::Symbol(_) | DatumKind::Literal(Literal::Integer(_)), span)) => {
                typed.start = span.start;
                self.slice(typed).parse::<i64>().is_err().then_some(typed)
            }
            Some((DatumKind::Literal(_) | DatumKind::Error, _)) => None,
            _ => Some(typed),
        }
    }

    fn top_level_form(&self, binder: Span) -> Option<Span> {
        let path = cursor::path_to(self.data(binder.file), binder.start);
        let is_definition = |form: &&&_| {
            cursor::head(form).is_some_and(|it| it.starts_with("def") || it == "struct")
        };
        path.iter().rev().skip(1).find(is_definition).map(|form| form.span)
    }
}

impl Survey {
    fn completion(&self, binding: &Binding) -> Completion {
        let home = self.analysis();
        let mut kind = kind_of(binding, binding.binder.map_or(&[], |it| home.data(it.file)));
        let flow = binding.binder.and_then(|binder| {
            self.gather(binder, |analysis| analysis.variables_of(Some(binder), binding.name))
        });
        let detail = match (binding.kind, flow) {
            (BindingKind::BuiltinProcedure(it), _) => {
                Signature::of_builtin(it).map(|it| it.line(WIDTH))
            }
            (_, Some(flow)) => {
                let signatures = self.only_signatures(&flow, &Callee::all_in(&flow.0));
                if !signatures.is_empty() {
                    kind = NameKind::Procedure;
                }
                let values = || Some(flow.describe(WIDTH)).filter(|it| it != "unknown");
                signatures
                    .into_iter()
                    .next()
                    .map(|it| it.without_unknown().line(WIDTH))
                    .or_else(values)
            }
            // An import that is not used yet is not in the program.
            (_, None) => binding.binder.and_then(|binder| {
                let path = cursor::path_to_span(home.data(binder.file), binder)?;
                let [.., header, _] = path[..] else { return None };
                let is_header =
                    cursor::children(header)[0].span == binder && kind == NameKind::Procedure;
                is_header.then(|| excerpt(home.slice(header.span), WIDTH))
            }),
        };
        let comment = binding.definition.and_then(|definition| home.comment_of(definition));
        Completion { name: describe::literal::identifier(&binding.name), kind, detail, comment }
    }
}

#[cfg(test)]
mod tests {
    use expect_test::{Expect, expect};

    use crate::ide::Cancellation;
    use crate::ide::fixture::Fixture;

    /// Shows the first few completions.
    fn check(text: &str, count: usize, expected: Expect) {
        let fixture = Fixture::new(text);
        let found = fixture.snapshot().completions(
            &fixture.survey(),
            fixture.offset,
            &Cancellation::default(),
        );
        let lines = found.unwrap().into_iter().flat_map(|it| it.items).take(count).map(|item| {
            let parts = [Some(item.name), item.detail, item.comment];
            parts.into_iter().flatten().collect::<Vec<_>>().join(" : ")
        });
        expected.assert_eq(&lines.collect::<Vec<_>>().join("\n"));
    }

    #[test]
    fn inner_names_come_first_and_other_scopes_not_at_all() {
        check(
            "(define (f other) 1)\n;; Twice.\n(define (g x) (let ((y 2)) (* $0y x)))\n(g 3)",
            4,
            expect![[r#"
                y : 2
                x : 3
                f : (other) → 1
                g : (x: 3) → 6 : Twice."#]],
        );
    }

    #[test]
    fn built_ins_have_signatures() {
        check("(for-eac$0)", 1, expect!["for-each : (procedure, items, . more)"]);
        check("(asso$0)", 1, expect!["assoc : (key, entries, [same?])"]);
        check("(string-le$0)", 1, expect!["string-length : (string) → number"]);
        check(
            "(let ((list 1)) lis$0)",
            2,
            expect![[r#"
            list : 1
            list* : (any, any ...)"#]],
        );
    }

    #[test]
    fn half_typed_forms_have_their_scope() {
        check("(let ((inner 1)) $0)", 1, expect!["inner : 1"]);
        check(
            "(define (f arg)\n  (let ((inner 1))\n    (display $0\n\n(define z 1)",
            2,
            expect![[r#"
            inner : 1
            arg"#]],
        );
        check("(define (f argument)\n  (if (arg$0", 1, expect!["argument"]);
    }

    #[test]
    fn a_macros_own_names_are_hidden() {
        check(
            "(define-syntax m (syntax-rules () ((_ e) (let ((zqz 1)) e))))\n(m zqz$0)",
            1,
            expect![""],
        );
    }

    #[test]
    fn imports_are_offered_before_they_are_used() {
        check(
            ";;; /a.rkt\n#lang racket\n(provide area)\n; Of a square.\n(define (area side) 1)\n\
             ;;; /b.rkt\n#lang racket\n(require \"a.rkt\")\n(area$0",
            1,
            expect!["area : (side) : Of a square."],
        );
    }

    #[test]
    fn none_where_no_name_can_stand() {
        for text in ["; li$0", "\"li$0\"", "'(li$0)", "'li$0", "#| $0 |#", "(+ 1$0)", "#\\a$0"] {
            check(text, 1, expect![""]);
        }
    }
}
