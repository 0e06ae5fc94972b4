//! Whether two programs are the same to an analysis.
//!
//! Most keystrokes leave a program's shape alone: they move text, or add a letter to a comment, a
//! string, a binder or a name that is not yet bound. So does, for an importer, an edit to what it
//! does not use. The old facts then still hold.
//!
//! This rests on a rule. An analysis may look at a span's file, at the order of the module's own
//! lambdas, and at whether a lambda is named as a predicate. It may not look at an offset, nor at
//! the name of a variable or of an opaque form. The store notes which constants it looks into.

use std::mem::discriminant;

use rustc_hash::FxHashSet;

use super::{
    Code, Constant, Expr, ExprKind, Lambda, LambdaId, Opaque, Program, Provenance, RecordType,
    Source, Variable,
};
use crate::limits::with_stack;
use crate::syntax::Literal;

/// How a program differs from an older one of the same shape, apart from offsets and names.
pub(crate) enum Likeness<'a> {
    Same,
    /// One constant stands in all the places of another of its kind, and in no other.
    Respelt {
        old: &'a Literal,
        new: &'a Literal,
    },
}

impl Code {
    pub fn likeness<'a>(&'a self, newer: &'a Code) -> Option<Likeness<'a>> {
        // Each pattern names every field, so that a new one cannot be overlooked.
        let Program {
            exprs,
            variables,
            lambdas,
            record_types,
            linked,
            forms,
            files,
            expansions: _,
            family,
        } = &*self.program;
        let that = &*newer.program;
        let mut literals = Literals::default();
        let is_alike = (linked, forms, files, family)
            == (&that.linked, &that.forms, &that.files, &that.family)
            && pairwise(&exprs.raw, &that.exprs.raw, |Expr { kind, source }, new| {
                place(source) == place(&new.source) && literals.match_exprs(kind, &new.kind)
            })
            && all_alike(&variables.raw, &that.variables.raw, |variable| {
                let Variable { name: _, source, escapes, assigned_outside } = variable;
                (place(source), escapes, assigned_outside)
            })
            && all_alike(&lambdas.raw, &that.lambdas.raw, |lambda| {
                let Lambda { name: _, source, role, formals, body, next_clause } = lambda;
                (lambda.is_named_as_predicate(), place(source), role, formals, body, next_clause)
            })
            && all_alike(&record_types.raw, &that.record_types.raw, |record_type| {
                let RecordType { name, source, parent, fields, instances_escape } = record_type;
                (name, place(source), parent, fields, instances_escape)
            })
            && self.own_lambdas_in_order() == newer.own_lambdas_in_order();
        is_alike.then(|| literals.likeness()).flatten()
    }

    /// Grouped where they start at the same offset.
    fn own_lambdas_in_order(&self) -> Vec<Vec<LambdaId>> {
        let forms: FxHashSet<LambdaId> = self.program.forms.iter().copied().collect();
        let is_own = |&id: &LambdaId| self.structure.enclosing(id).any(|it| forms.contains(&it));
        let start = |&id: &LambdaId| self.program.lambdas[id].source.span.start;
        let mut own: Vec<LambdaId> = self.program.lambdas.indices().filter(is_own).collect();
        own.retain(|&id| self.program.lambdas[id].source.provenance != Provenance::Library);
        own.sort_by_key(start);
        own.chunk_by(|a, b| start(a) == start(b)).map(<[_]>::to_vec).collect()
    }
}

/// What has become of the literals that have been compared so far.
#[derive(Default)]
struct Literals<'a> {
    kept: Vec<&'a Literal>,
    changed: Option<(&'a Literal, &'a Literal)>,
}

impl<'a> Literals<'a> {
    fn match_exprs(&mut self, old: &'a ExprKind, new: &'a ExprKind) -> bool {
        match (old, new) {
            (ExprKind::Constant(old), ExprKind::Constant(new)) => self.match_constants(old, new),
            (ExprKind::Opaque(old), ExprKind::Opaque(new)) => {
                let Opaque { opacity, name: _, parts, reads, assigns } = &**old;
                (opacity, parts, reads, assigns)
                    == (&new.opacity, &new.parts, &new.reads, &new.assigns)
            }
            _ => old == new,
        }
    }

    fn match_constants(&mut self, old: &'a Constant, new: &'a Constant) -> bool {
        use Constant::*;
        if let (Literal(old), Literal(new)) = (old, new) {
            return self.match_literals(old, new);
        }
        let mut parts = |old, new| with_stack(|| self.match_constants(old, new));
        match (old, new) {
            (List(old, old_tail), List(new, new_tail)) => {
                parts(old_tail, new_tail) && pairwise(old, new, parts)
            }
            (Vector(old), Vector(new)) => pairwise(old, new, parts),
            (Box(old), Box(new)) => parts(old, new),
            (Hash(old), Hash(new)) => {
                pairwise(old, new, |old, new| parts(&old.0, &new.0) && parts(&old.1, &new.1))
            }
            (Labelled(label, old), Labelled(other, new)) => label == other && parts(old, new),
            (LabelReference(label), LabelReference(other)) => label == other,
            _ => false,
        }
    }

    fn match_literals(&mut self, old: &'a Literal, new: &'a Literal) -> bool {
        if old == new {
            self.kept.push(old);
            return true;
        }
        discriminant(old) == discriminant(new)
            && *self.changed.get_or_insert((old, new)) == (old, new)
    }

    fn likeness(self) -> Option<Likeness<'a>> {
        let Some((old, new)) = self.changed else { return Some(Likeness::Same) };
        let is_apart = !self.kept.contains(&old) && !self.kept.contains(&new);
        is_apart.then_some(Likeness::Respelt { old, new })
    }
}

fn pairwise<'a, T>(
    these: &'a [T],
    those: &'a [T],
    mut is_alike: impl FnMut(&'a T, &'a T) -> bool,
) -> bool {
    these.len() == those.len() && these.iter().zip(those).all(|(this, that)| is_alike(this, that))
}

fn all_alike<'a, T, K: PartialEq>(
    these: &'a [T],
    those: &'a [T],
    key: impl Fn(&'a T) -> K,
) -> bool {
    pairwise(these, those, |this, that| key(this) == key(that))
}

/// A source without its offsets.
fn place(source: &Source) -> impl PartialEq + use<> {
    (source.span.file, source.provenance)
}
