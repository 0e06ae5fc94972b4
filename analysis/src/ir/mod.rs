//! The core language: a few labelled forms, each of which knows its source.
//!
//! A [`Program`] stands alone. It holds one module's code, and a copy of each imported or built-in
//! definition that this code can reach, so every analysis sees one flat arena and no modules.
//!
//! Expressions form a tree: each has one parent. One piece of source may become several
//! expressions, or none.

mod expr;
mod likeness;
mod names;
mod procedure;
mod record;
mod structure;

use std::sync::Arc;

pub(crate) use expr::{Call, Constant, Expr, ExprKind, Opacity, Opaque, Provenance, Source};
pub(crate) use likeness::Likeness;
pub(crate) use names::{Binding, BindingKind, MacroUse, Names, Occurrence};
pub(crate) use procedure::{
    Arity, Builtin, Family, Formals, KeywordFormal, Lambda, LambdaRole, Optional,
};
pub(crate) use record::{Field, RecordOperation, RecordProcedure, RecordType};
pub(crate) use structure::{Structure, gives_value_to};

use crate::syntax::{FileId, Span, Symbol};

/// Declares an index type for an `IndexVec`.
macro_rules! id {
    ($($(#[$meta:meta])* $name:ident;)*) => {$(
        index_vec::define_index_type! {
            $(#[$meta])*
            pub(crate) struct $name = u32;
        }
    )*};
}
pub(crate) use id;

id! {
    ExprId;
    VariableId;
    LambdaId;
    RecordTypeId;
    BindingId;
}

/// One module, linked with all that it uses.
#[derive(Clone, Debug, Default)]
pub(crate) struct Program {
    pub exprs: index_vec::IndexVec<ExprId, Expr>,
    pub variables: index_vec::IndexVec<VariableId, Variable>,
    pub lambdas: index_vec::IndexVec<LambdaId, Lambda>,
    pub record_types: index_vec::IndexVec<RecordTypeId, RecordType>,
    /// Definitions copied from imports and from the built-in library, each as the body of a
    /// [`LambdaRole::Form`]. They run before [`Program::forms`], each after those that it needs.
    pub linked: Vec<LambdaId>,
    /// The module's own top-level forms in order, each as the body of a [`LambdaRole::Form`].
    pub forms: Vec<LambdaId>,
    /// The files that [`Program::forms`] come from: the module's, then those included or loaded.
    pub files: Vec<FileId>,
    /// The expression that gives its value to each derived form or macro use that the user wrote.
    pub expansions: Vec<(Span, ExprId)>,
    /// The family of the module's own language.
    pub family: Family,
}

/// One binder after expansion. No two binding forms share one.
#[derive(Clone, Debug)]
pub(crate) struct Variable {
    pub name: Symbol,
    /// The binding identifier.
    pub source: Source,
    /// Code outside the program can read it: it is exported, or it is imported state.
    pub escapes: bool,
    /// Code outside the program can assign it, as `eval` can. This implies that it escapes.
    pub assigned_outside: bool,
}

impl Program {
    /// Whether a span lies in the module's own text, and not in an import or the library.
    pub fn owns(&self, span: Span) -> bool {
        self.files.contains(&span.file)
    }

    /// The variables that a top-level form defines, itself or in its blocks.
    pub fn definitions(&self, form: LambdaId) -> Vec<VariableId> {
        let (mut pending, mut defined) = (vec![self.lambdas[form].body], Vec::new());
        while let Some(expr) = pending.pop() {
            match &self.exprs[expr].kind {
                ExprKind::Block { steps, .. } => pending.extend(steps),
                ExprKind::Define { formals, .. } => defined.extend(formals.variables()),
                _ => {}
            }
        }
        defined
    }

    /// The expressions in tail position that give `body` its value, in the order written.
    pub fn tails(&self, body: ExprId) -> Vec<ExprId> {
        let (mut pending, mut tails) = (vec![body], Vec::new());
        while let Some(expr) = pending.pop() {
            match &self.exprs[expr].kind {
                &ExprKind::If { then, otherwise, .. } => pending.extend([otherwise, then]),
                &ExprKind::Let { body, .. } => pending.push(body),
                ExprKind::Block { steps, .. } => pending.extend(steps.last()),
                _ => tails.push(expr),
            }
        }
        tails
    }

    /// A lambda's clauses: itself, then the further clauses of its `case-lambda`.
    pub fn clauses(&self, first: LambdaId) -> impl Iterator<Item = LambdaId> + '_ {
        std::iter::successors(Some(first), |&clause| self.lambdas[clause].next_clause)
    }
}

/// A program with the structure derived from it: what every analysis starts from.
#[derive(Clone, Debug)]
pub(crate) struct Code {
    pub program: Arc<Program>,
    pub structure: Arc<Structure>,
}

impl Code {
    pub fn new(program: Program) -> Code {
        let structure = Arc::new(Structure::of(&program));
        Code { program: Arc::new(program), structure }
    }
}
