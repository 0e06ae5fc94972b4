//! Expressions, and their way back to the text.

use std::sync::Arc;

use super::{Builtin, ExprId, Formals, LambdaId, RecordProcedure, VariableId};
use crate::syntax::{Literal, Span, Symbol};

#[derive(Clone, Debug)]
pub(crate) struct Expr {
    pub kind: ExprKind,
    pub source: Source,
}

#[derive(Clone, Debug, PartialEq)]
pub(crate) enum ExprKind {
    Constant(Constant),
    Variable(VariableId),
    /// A built-in procedure that is not written in Scheme. It may have no model.
    Builtin(Builtin),
    /// A constructor, predicate, accessor or mutator.
    Record(Box<RecordProcedure>),
    Lambda(LambdaId),
    Call(Call),
    /// A one-armed `if` has [`Literal::Void`] for its `otherwise`.
    If {
        test: ExprId,
        then: ExprId,
        otherwise: ExprId,
    },
    Assign {
        variable: VariableId,
        value: ExprId,
    },
    /// `let` and `let-values`. The initial values are computed in no set order, and then bound.
    /// The formals have only required and rest variables.
    Let {
        bindings: Box<[(Formals, ExprId)]>,
        body: ExprId,
    },
    /// `begin`, a body, and `letrec*`. It makes a location for each of `variables`, then runs
    /// `steps`, of which there is at least one, in order. Its value is the last step's.
    Block {
        variables: Box<[VariableId]>,
        steps: Box<[ExprId]>,
    },
    /// Initialises variables of an enclosing [`ExprKind::Block`], or top-level ones, which no block
    /// declares. The formals have only required and rest variables. Its own value is unspecified.
    Define {
        formals: Box<Formals>,
        value: ExprId,
    },
    Opaque(Box<Opaque>),
}

/// The operator and the arguments are computed in no set order, but in Racket from left to right.
#[derive(Clone, Debug, PartialEq)]
pub(crate) struct Call {
    pub operator: ExprId,
    pub arguments: Box<[ExprId]>,
    /// Racket's keyword arguments. In Guile a keyword is a value, and stands in `arguments`.
    pub keywords: Box<[(Symbol, ExprId)]>,
}

/// Quoted or self-evaluating data. Each evaluation of one expression gives the same object.
#[derive(Clone, Debug, PartialEq)]
pub(crate) enum Constant {
    Literal(Literal),
    /// At least one item, then the tail, which is [`Literal::Null`] in a proper list.
    List(Arc<[Constant]>, Arc<Constant>),
    Vector(Arc<[Constant]>),
    Box(Arc<Constant>),
    Hash(Arc<[(Constant, Constant)]>),
    /// `#0=datum`.
    Labelled(u32, Arc<Constant>),
    /// `#0#`.
    LabelReference(u32),
}

/// Code whose meaning is not known. Its value is `unknown`.
#[derive(Clone, Debug, PartialEq)]
pub(crate) struct Opaque {
    pub opacity: Opacity,
    /// The macro or the name to blame.
    pub name: Option<Symbol>,
    /// The parts that read as expressions. Each may run any number of times, and its value escapes.
    pub parts: Box<[ExprId]>,
    /// The variables that the form can read.
    pub reads: Box<[VariableId]>,
    /// The variables that the form can also assign.
    pub assigns: Box<[VariableId]>,
}

/// Why code is [`Opaque`].
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub(crate) enum Opacity {
    /// A use of a macro that is not expanded, or a name that such a use may define.
    Macro,
    /// A name, or a form headed by one, that may come from an import that was not found.
    Unresolved,
    /// A name, or a call of one, that nothing binds.
    Unbound,
    /// A variable of a library whose value is not modelled.
    Unmodelled,
    /// A form that is ill-formed or could not be read.
    Malformed,
    /// A form, or an imported definition, that is past a limit.
    OverBudget,
}

/// Where a node comes from.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub(crate) struct Source {
    pub span: Span,
    pub provenance: Provenance,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub(crate) enum Provenance {
    /// The user wrote just this node at the span, perhaps as an argument of a macro. For a
    /// procedure made by `define` or a named `let`, the span is that whole form.
    Written,
    /// As `Written`, but in the template of a user's macro.
    Template,
    /// As `Written`, but in a part of an opaque form: it gets facts, but no warnings or inlines.
    Guessed,
    /// A built-in form made the node. The span is that of the form which the user wrote.
    Derived,
    /// The node is in a built-in procedure's Scheme source. The span means nothing to users.
    Library,
}

impl Source {
    /// Whether the text at the span is this very node, so that its facts can be shown there.
    pub fn is_verbatim(self) -> bool {
        matches!(self.provenance, Provenance::Written | Provenance::Template | Provenance::Guessed)
    }
}

impl ExprKind {
    /// Visits the direct subexpressions in the order written. A lambda's body is not one.
    pub fn for_each_child(&self, mut visit: impl FnMut(ExprId)) {
        match self {
            ExprKind::Constant(_)
            | ExprKind::Variable(_)
            | ExprKind::Builtin(_)
            | ExprKind::Record(_)
            | ExprKind::Lambda(_) => {}
            ExprKind::Call(call) => {
                visit(call.operator);
                call.arguments.iter().copied().for_each(&mut visit);
                call.keywords.iter().for_each(|&(_, value)| visit(value));
            }
            &ExprKind::If { test, then, otherwise } => {
                [test, then, otherwise].into_iter().for_each(visit)
            }
            &ExprKind::Assign { value, .. } | &ExprKind::Define { value, .. } => visit(value),
            ExprKind::Let { bindings, body } => {
                bindings.iter().for_each(|&(_, value)| visit(value));
                visit(*body);
            }
            ExprKind::Block { steps, .. } => steps.iter().copied().for_each(visit),
            ExprKind::Opaque(opaque) => opaque.parts.iter().copied().for_each(visit),
        }
    }
}
