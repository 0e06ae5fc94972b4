//! Whether two programs are the same to an analysis.
//!
//! An edit to a comment or to layout moves the text and changes nothing else, and so does, for an
//! importer, an edit to what it does not use. The old facts then still hold. This rests on a rule: an
//! analysis may look at a span's file, and at the order of the module's own lambdas, but at no offset.

use rustc_hash::FxHashSet;

use super::{Code, Expr, Lambda, LambdaId, Program, Provenance, RecordType, Source, Variable};

impl Code {
    pub fn differs_only_in_offsets(&self, other: &Code) -> bool {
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
        let that = &*other.program;
        (linked, forms, files, family) == (&that.linked, &that.forms, &that.files, &that.family)
            && all_alike(&exprs.raw, &that.exprs.raw, |Expr { kind, source }| (kind, place(source)))
            && all_alike(&variables.raw, &that.variables.raw, |variable| {
                let Variable { name, source, escapes, assigned_outside } = variable;
                (name, place(source), escapes, assigned_outside)
            })
            && all_alike(&lambdas.raw, &that.lambdas.raw, |lambda| {
                let Lambda { name, source, role, formals, body, next_clause } = lambda;
                (name, place(source), role, formals, body, next_clause)
            })
            && all_alike(&record_types.raw, &that.record_types.raw, |record_type| {
                let RecordType { name, source, parent, fields, instances_escape } = record_type;
                (name, place(source), parent, fields, instances_escape)
            })
            && self.own_lambdas_in_order() == other.own_lambdas_in_order()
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

fn all_alike<'a, T, K: PartialEq>(
    these: &'a [T],
    those: &'a [T],
    key: impl Fn(&'a T) -> K,
) -> bool {
    these.len() == those.len() && these.iter().map(&key).eq(those.iter().map(&key))
}

/// A source without its offsets.
fn place(source: &Source) -> impl PartialEq + use<> {
    (source.span.file, source.provenance)
}
