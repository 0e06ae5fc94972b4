//! What each identifier in a module's text means: the facts behind navigation and renaming.

use index_vec::IndexVec;

use super::{BindingId, Builtin};
use crate::syntax::{Span, Symbol};

#[derive(Clone, Debug, Default)]
pub(crate) struct Names {
    /// The module's own binders, and the imported and built-in names that it uses.
    pub bindings: IndexVec<BindingId, Binding>,
    /// Every identifier in the module's files that binds or refers, sorted by span. One in a
    /// macro's template or arguments may stand here several times, with different bindings.
    pub occurrences: Vec<Occurrence>,
    /// The uses of users' macros, and of forms that show their own text, such as `assert`.
    pub macro_uses: Vec<MacroUse>,
}

/// One binder in the text. It may stand for several variables, where a macro copies it.
#[derive(Clone, Debug)]
pub(crate) struct Binding {
    pub name: Symbol,
    pub kind: BindingKind,
    /// The binding identifier, in whichever file. A built-in has none. Where the name is made up,
    /// as a `struct`'s accessors are, this is the identifier that it is made from.
    pub binder: Option<Span>,
    /// For a made-up accessor or mutator, the name of its field.
    pub field: Option<Span>,
    /// The whole form that defines the name, for a definition.
    pub definition: Option<Span>,
    /// The stretch of text where writing `name` means this binding, unless a binding with a
    /// smaller scope hides it. `None` where hygiene hides it from all text, or it is imported.
    pub scope: Option<Span>,
    pub is_top_level: bool,
    pub is_exported: bool,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum BindingKind {
    Variable,
    Parameter,
    Macro,
    PatternVariable,
    RecordType,
    BuiltinProcedure(Builtin),
    /// A built-in that is neither a procedure nor a form.
    BuiltinValue,
    /// `if`, `define`, `else`, or any other built-in form.
    BuiltinSyntax,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) struct Occurrence {
    pub span: Span,
    pub binding: BindingId,
    pub is_binder: bool,
    /// The target of a `set!`.
    pub is_assignment: bool,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) struct MacroUse {
    pub span: Span,
    pub name: Symbol,
}
