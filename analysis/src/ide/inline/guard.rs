//! The last check on an edit: expand the edited text, and see that it means what was intended.
//!
//! Every identifier that was copied must have the binder that its original has, and each new one
//! must be built in. All the rest of the program must expand to the same as before, which shows
//! that no macro around the call looks at its text.

use rustc_hash::{FxHashMap, FxHashSet};

use super::scope::occurrences_at;
use super::writer::Replacement;
use crate::ide::cursor::{path_to, symbol};
use crate::ide::workspace::Expansion;
use crate::ide::{Analysis, Edit, Snapshot};
use crate::ir::{Binding, BindingKind, ExprId, ExprKind, Names, Program};
use crate::limits::{Cancellation, Cancelled, Limits};
use crate::syntax::{FileId, Severity, Span};

/// `is_in_macro` asks for the expansions to be compared too, and not just the names.
pub(super) fn holds(
    snapshot: &Snapshot,
    analysis: &Analysis,
    replacements: &[Replacement],
    is_in_macro: bool,
    cancellation: &Cancellation,
) -> Result<bool, Cancelled> {
    let mut edited = snapshot.clone();
    for &file in &analysis.code.program.files {
        let edits: Vec<&Edit> =
            replacements.iter().map(|it| &it.edit).filter(|it| it.span.file == file).collect();
        if let Some(text) = analysis.text_of(file).filter(|_| !edits.is_empty()) {
            edited = edited.with_text(file, Edit::apply(text.as_str(), edits));
        }
    }
    let expansion = edited.expand_root(analysis.module.file, cancellation)?;
    let errors = |problems: &mut dyn Iterator<Item = &crate::syntax::Problem>| {
        problems.filter(|problem| problem.severity == Severity::Error).count()
    };
    let moves = Moves::new(replacements);
    Ok(errors(&mut expansion.problems()) <= errors(&mut analysis.expansion.problems())
        && moves.keep_symbols(&analysis.expansion, &expansion)
        && moves.keep_names(&analysis.names, &expansion.module.names)
        && (!is_in_macro || {
            let code = crate::expand::link(&expansion.module, &Limits::default());
            moves.keep_the_rest(&analysis.code.program, &code.program)
        }))
}

/// Where the edited texts' parts stood before.
struct Moves<'a> {
    /// Each replacement with the span that its text now has, in order.
    placed: Vec<(Span, &'a Replacement)>,
    originals: FxHashMap<Span, Option<Span>>,
}

impl<'a> Moves<'a> {
    fn new(replacements: &'a [Replacement]) -> Moves<'a> {
        let mut in_order: Vec<&Replacement> = replacements.iter().collect();
        in_order.sort_by_key(|replacement| replacement.edit.span);
        let mut moves = Moves { placed: Vec::new(), originals: FxHashMap::default() };
        let mut growth = FxHashMap::<FileId, i64>::default();
        for replacement in in_order {
            let Edit { span, text } = &replacement.edit;
            let growth = growth.entry(span.file).or_default();
            let start = (i64::from(span.start) + *growth) as u32;
            let place = Span { start, end: start + text.len() as u32, ..*span };
            *growth += text.len() as i64 - span.range().len() as i64;
            let identifiers = replacement.identifiers.iter();
            moves
                .originals
                .extend(identifiers.map(|(range, original)| (part(place, range), *original)));
            moves.placed.push((place, replacement));
        }
        moves
    }

    /// The same letters read as another symbol after `#!fold-case`.
    fn keep_symbols(&self, old: &Expansion, new: &Expansion) -> bool {
        let read =
            |from: &Expansion, at: Span| symbol(path_to(from.data(at.file), at.start).pop()?);
        let mut copies =
            self.originals.iter().filter_map(|(&span, &original)| Some((span, original?)));
        copies.all(|(span, original)| read(new, span) == read(old, original))
    }

    fn keep_names(&self, old: &Names, new: &Names) -> bool {
        let meanings = |names: &Names, span: Span, place: &dyn Fn(Span) -> Span| -> FxHashSet<_> {
            let bindings = occurrences_at(names, span).iter().map(|it| &names.bindings[it.binding]);
            let family = |binding: &Binding| match binding.kind {
                BindingKind::BuiltinProcedure(builtin) => Some(builtin.family),
                _ => None,
            };
            bindings.map(|it| (it.name, family(it), it.binder.map(place))).collect()
        };
        self.originals.iter().all(|(&span, &original)| {
            let now = meanings(new, span, &|binder| self.original(binder));
            match original {
                Some(original) => now == meanings(old, original, &|binder| binder),
                None => !now.is_empty() && now.iter().all(|(.., binder)| binder.is_none()),
            }
        })
    }

    /// Walks two programs in step. Each call that was replaced must face its whole replacement.
    fn keep_the_rest(&self, old: &Program, new: &Program) -> bool {
        let replaced: FxHashMap<Span, Span> =
            self.placed.iter().map(|&(place, it)| (it.edit.span, part(place, &it.code))).collect();
        let expansions: FxHashSet<(Span, ExprId)> = new.expansions.iter().copied().collect();
        let bodies = |program: &Program| -> Vec<ExprId> {
            program.forms.iter().map(|&form| program.lambdas[form].body).collect()
        };
        let mut pending = vec![(bodies(old), bodies(new))];
        while let Some((olds, news)) = pending.pop() {
            if olds.len() != news.len() {
                return false;
            }
            for (before, after) in olds.into_iter().zip(news) {
                let is_same = match replaced.get(&old.exprs[before].source.span) {
                    Some(&code) => {
                        new.exprs[after].source.span == code || expansions.contains(&(code, after))
                    }
                    None => {
                        pending.push((children(old, before), children(new, after)));
                        self.is_same_node(old, before, new, after)
                    }
                };
                if !is_same {
                    return false;
                }
            }
        }
        true
    }

    fn is_same_node(&self, old: &Program, before: ExprId, new: &Program, after: ExprId) -> bool {
        match (&old.exprs[before].kind, &new.exprs[after].kind) {
            (ExprKind::Constant(before), ExprKind::Constant(after)) => before == after,
            (ExprKind::Builtin(before), ExprKind::Builtin(after)) => before == after,
            (&ExprKind::Variable(before), &ExprKind::Variable(after))
            | (
                &ExprKind::Assign { variable: before, .. },
                &ExprKind::Assign { variable: after, .. },
            ) => {
                let (before, after) = (&old.variables[before], &new.variables[after]);
                before.name == after.name
                    && before.source.span.start == self.original(after.source.span).start
            }
            (before, after) => std::mem::discriminant(before) == std::mem::discriminant(after),
        }
    }

    /// Where an identifier of the edited text stood.
    fn original(&self, span: Span) -> Span {
        if let Some(&Some(original)) = self.originals.get(&span) {
            return original;
        }
        let before =
            self.placed.partition_point(|(it, _)| (it.file, it.end) <= (span.file, span.start));
        match self.placed[..before].last().filter(|(it, _)| it.file == span.file) {
            Some((place, replacement)) => {
                let moved = |offset: u32| offset - place.end + replacement.edit.span.end;
                Span { start: moved(span.start), end: moved(span.end), ..span }
            }
            None => span,
        }
    }
}

fn part(whole: Span, range: &std::ops::Range<usize>) -> Span {
    Span { start: whole.start + range.start as u32, end: whole.start + range.end as u32, ..whole }
}

fn children(program: &Program, expr: ExprId) -> Vec<ExprId> {
    let mut children = Vec::new();
    program.exprs[expr].kind.for_each_child(|child| children.push(child));
    if let ExprKind::Lambda(first) = program.exprs[expr].kind {
        for clause in program.clauses(first).map(|id| &program.lambdas[id]) {
            children.extend(clause.formals.defaults().chain([clause.body]));
        }
    }
    children
}
