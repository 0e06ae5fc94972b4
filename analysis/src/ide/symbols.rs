//! The definitions of a file, and of the workspace.

use super::{Analysis, Cancellation, Cancelled, FileId, Snapshot, Span, cursor};
use crate::ir::{Binding, BindingKind, Names};
use crate::syntax::{Datum, Symbol};

/// How many definitions a search of the workspace gives at most.
const MOST_FOUND: usize = 256;
/// How much text one search expands. It is repeated at each keystroke.
const MOST_SEARCHED_BYTES: usize = 1 << 20;

/// What a name stands for.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub enum NameKind {
    /// A variable that is defined as a procedure.
    Procedure,
    /// Any other variable that is not a parameter.
    Variable,
    /// A procedure's parameter, or a macro's pattern variable.
    Parameter,
    /// A macro that a program defines.
    Macro,
    /// A built-in form.
    Keyword,
    /// A record type.
    Type,
}

/// One defined name.
#[derive(Clone, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub struct Definition {
    /// The name.
    pub name: String,
    /// What it stands for.
    pub kind: NameKind,
    /// The binding identifier.
    pub binder: Span,
    /// The whole form, which holds the binder.
    pub form: Span,
    /// The index in the outline of the definition that this one is part of. It comes earlier.
    pub parent: Option<usize>,
}

impl Analysis {
    /// The file's definitions in the order written, each before those inside it.
    pub fn outline(&self) -> Vec<Definition> {
        outline(&self.names, self.file, self.data(self.file))
    }

    pub(super) fn kind_of(&self, binding: &Binding) -> NameKind {
        let Some(binder) = binding.binder.filter(|_| binding.kind == BindingKind::Variable) else {
            return kind_of(binding, &[]);
        };
        let mut variables = self.index().variables.at(binder);
        match variables.any(|it| self.code.structure.known_lambda(&self.code.program, it).is_some())
        {
            true => NameKind::Procedure,
            false => kind_of(binding, self.data(binder.file)),
        }
    }
}

impl Snapshot {
    /// The top-level definitions whose names hold the letters of a query in order, the best first.
    /// In a large workspace, only the files whose text looks most like it are searched.
    pub fn find_definitions(
        &self,
        query: &str,
        cancellation: &Cancellation,
    ) -> Result<Vec<Definition>, Cancelled> {
        let mut candidates = Vec::new();
        for file in self.files() {
            cancellation.check()?;
            let Ok(text) = self.text(file) else { continue };
            candidates.push((promise(query, text.as_str()), text.as_str().len(), file));
        }
        candidates.sort_by_key(|&(promise, ..)| (promise.is_none(), promise));
        let (mut found, mut searched) = (Vec::new(), 0);
        for (_, bytes, file) in candidates {
            if searched > MOST_SEARCHED_BYTES {
                break;
            }
            searched += bytes;
            let expansion = self.expand(file, cancellation)?;
            let bindings =
                expansion.module.names.bindings.iter().filter(|binding| binding.is_top_level);
            found.extend(bindings.filter_map(|binding| {
                let distance = distance(query, &binding.name)?;
                Some((distance, definition(binding, file, expansion.data(file))?))
            }));
        }
        found.sort_by_key(|(distance, definition)| (*distance, definition.name.len()));
        Ok(found.into_iter().take(MOST_FOUND).map(|(_, definition)| definition).collect())
    }
}

/// How well the best name that a text seems to define matches a query, without reading it as data.
fn promise(query: &str, text: &str) -> Option<(u8, usize)> {
    let starts = text.match_indices("(def").chain(text.match_indices("(struct"));
    let names = starts.filter_map(|(start, _)| {
        let is_gap = |character: char| character.is_whitespace() || "()[]".contains(character);
        text[start..].split(is_gap).filter(|word| !word.is_empty()).nth(1)
    });
    names.filter_map(|name| Some((distance(query, name)?, name.len()))).min()
}

/// How far a name is from what was typed, if it holds those letters in order.
pub(super) fn distance(typed: &str, name: &str) -> Option<u8> {
    let mut letters = name.chars();
    let is_match = typed.chars().all(|wanted| letters.any(|it| it.eq_ignore_ascii_case(&wanted)));
    is_match.then(|| u8::from(!name.starts_with(typed)) + u8::from(!name.contains(typed)))
}

/// What a binding names, as far as the text of its definition, which lies in `data`, shows.
pub(super) fn kind_of(binding: &Binding, data: &[Datum]) -> NameKind {
    match binding.kind {
        BindingKind::Variable if defines_procedure(binding, data) == Some(true) => {
            NameKind::Procedure
        }
        BindingKind::Variable | BindingKind::BuiltinValue => NameKind::Variable,
        BindingKind::Parameter | BindingKind::PatternVariable => NameKind::Parameter,
        BindingKind::Macro => NameKind::Macro,
        BindingKind::RecordType => NameKind::Type,
        BindingKind::BuiltinProcedure(_) => NameKind::Procedure,
        BindingKind::BuiltinSyntax => NameKind::Keyword,
    }
}

fn defines_procedure(binding: &Binding, data: &[Datum]) -> Option<bool> {
    let form = cursor::path_to_span(data, binding.definition?)?.pop()?;
    let is_record = |head: Symbol| head.contains("record") || head.contains("struct");
    let is_lambda = |head: Symbol| head.contains("lambda") || head == "λ";
    let head = cursor::head(form)?;
    Some(match cursor::children(form) {
        _ if is_record(head) => true,
        [_, name, value, ..] if Some(name.span) == binding.binder => {
            head == "let" || cursor::head(value).is_some_and(is_lambda)
        }
        [_, header, ..] => !head.ends_with("values") && header.span.contains(binding.binder?),
        _ => false,
    })
}

fn outline(names: &Names, file: FileId, data: &[Datum]) -> Vec<Definition> {
    let mut definitions: Vec<Definition> =
        names.bindings.iter().filter_map(|binding| definition(binding, file, data)).collect();
    // A record type comes before the procedures that its form defines, and holds them.
    definitions.sort_by_key(|it| (it.form.start, it.kind != NameKind::Type, it.binder.start));
    definitions.dedup_by(|next, kept| (next.binder, &next.name) == (kept.binder, &kept.name));
    let mut around: Vec<usize> = Vec::new();
    for index in 0..definitions.len() {
        let form = definitions[index].form;
        let holds = |outer: &Definition| {
            outer.form.contains(form) && (outer.form != form || outer.kind == NameKind::Type)
        };
        while around.last().is_some_and(|&outer| !holds(&definitions[outer])) {
            around.pop();
        }
        definitions[index].parent = around.last().copied();
        around.push(index);
    }
    definitions
}

fn definition(binding: &Binding, file: FileId, data: &[Datum]) -> Option<Definition> {
    let binder = binding.binder.filter(|binder| binder.file == file)?;
    // A macro may put a name from its arguments into a definition from its template.
    let form = Some(binding.definition?).filter(|form| form.contains(binder)).unwrap_or(binder);
    let (name, kind) = (binding.name.to_string(), kind_of(binding, data));
    (!name.trim().is_empty()).then_some(Definition { name, kind, binder, form, parent: None })
}

#[cfg(test)]
mod tests {
    use expect_test::{Expect, expect};

    use crate::ide::Cancellation;
    use crate::ide::fixture::Fixture;

    fn check(text: &str, expected: Expect) {
        let outline = Fixture::new(text).analysis().outline();
        let lines = outline.iter().map(|definition| {
            let depth = std::iter::successors(definition.parent, |&it| outline[it].parent).count();
            format!("{}{} {:?}\n", "  ".repeat(depth), definition.name, definition.kind)
        });
        expected.assert_eq(&lines.collect::<String>());
    }

    #[test]
    fn definitions_nest() {
        check(
            "(define (f x) (define g (lambda () x)) (let ((y 1)) y))
             (define-values (a b) (values 1 2))
             (define-syntax m (syntax-rules () ((_ p) p)))
             (define-record-type point (make-point x) point? (x point-x))",
            expect![[r#"
                f Procedure
                  g Procedure
                a Variable
                b Variable
                m Macro
                point Type
                  make-point Procedure
                  point? Procedure
                  point-x Procedure
            "#]],
        );
    }

    #[test]
    fn a_text_promises_its_best_definition() {
        let text = "(define (resort l) (sort l)) (struct sorted (items))";
        assert_eq!(super::promise("sort", text), Some((0, "sorted".len())));
        assert_eq!(super::promise("items", text), None);
    }

    #[test]
    fn the_workspace_is_searched_by_letters() {
        let fixture = Fixture::new(
            "(define (sort-all) 1) (define (f) (define sort 1) sort)\n;;; /b.scm\n\
             (define resort 1) (define short 2) (define other 3)",
        );
        let found = fixture.snapshot().find_definitions("sort", &Cancellation::default()).unwrap();
        let names: Vec<_> = found.iter().map(|it| it.name.as_str()).collect();
        assert_eq!(names, ["sort-all", "resort", "short"]);
    }
}
