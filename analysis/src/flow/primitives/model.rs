//! What a table's line says about a built-in procedure.

use super::arithmetic::Arithmetic;
use crate::flow::Kinds;

#[derive(Debug)]
pub(crate) struct Definition {
    pub signature: Signature,
    pub model: Model,
    /// It cannot fail on arguments of the right kinds.
    pub is_total: bool,
}

/// The kinds that each argument may have.
#[derive(Debug, Default)]
pub(crate) struct Signature {
    /// The required parameters, then the optional ones.
    pub parameters: Vec<Kinds>,
    pub required: usize,
    pub rest: Option<Kinds>,
}

#[derive(Debug)]
pub(crate) enum Model {
    /// The result, and the effects, in terms of the arguments.
    Term(Term),
    Predicate(Predicate),
    /// `eq?`, `eqv?` or `equal?`.
    Equivalence,
    /// Folds small exact integers.
    Arithmetic(Arithmetic),
    List,
    /// `cons*`.
    ListWithTail,
    Append,
    Vector,
    Values,
    /// It calls procedures, raises or jumps, which each analysis does in its own way.
    Control(Control),
    /// Hides a line of a later table.
    Unknown,
    /// It is defined in Scheme, and the line only says what it checks first.
    Defined,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) struct Predicate {
    /// It is false of all other kinds.
    pub may_hold: Kinds,
    /// It is true of every value of these kinds.
    pub holds: Kinds,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub(crate) enum Control {
    Apply,
    CallWithValues,
    CallWithContinuation,
    DynamicWind,
    WithExceptionHandler,
    /// `(%try thunk catcher)`.
    Try,
    Raise,
    RaiseContinuable,
    /// Raises an error object that holds the arguments.
    Error,
    /// Raises an error object that holds no more of the arguments than their text.
    Complain,
    /// Ends the program.
    Exit,
    /// `(%make-parameter value converter)`.
    MakeParameter,
    /// `(%parameterize parameter value thunk)`.
    Parameterize,
}

#[derive(Debug)]
pub(crate) enum Term {
    /// Any value of these kinds.
    Kinds(Kinds),
    Unknown,
    /// The argument at this index. It has no values where the argument is left out.
    Argument(usize),
    /// Any of the arguments that the rest parameter takes.
    Rest,
    /// The argument at this index, or else the term.
    Default(usize, Box<Term>),
    /// The term's values of these kinds.
    Only(Kinds, Box<Term>),
    /// The term's values of other kinds.
    Without(Kinds, Box<Term>),
    /// The number tells apart the objects that the terms of one model make.
    Apply(Operator, u32, Vec<Term>),
}

/// The README of the tables describes each.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum Operator {
    Or,
    Begin,
    When,
    Known,
    Mutable,
    Immutable,
    Car,
    Cdr,
    Items,
    Tails,
    Drop,
    Count,
    Member,
    Entry,
    Slots,
    Slot,
    Length,
    Unbox,
    Keys,
    Contents,
    Message,
    Irritants,
    Pair,
    ListOf,
    Chain,
    Like,
    VectorOf,
    Filled,
    Box,
    Hash,
    ImmutableHash,
    Values,
    SetCar,
    SetCdr,
    SetSlots,
    SetSlot,
    SetBox,
    SetHash,
    SetString,
    Escape,
    Datum,
}

impl Signature {
    pub fn accepts(&self, count: usize) -> bool {
        count >= self.required && (self.rest.is_some() || count <= self.parameters.len())
    }

    /// The kinds that the argument at an index may have.
    pub fn kinds(&self, index: usize) -> Kinds {
        self.parameters.get(index).copied().or(self.rest).unwrap_or(Kinds::ANY)
    }
}

impl Control {
    /// Whether the program's author means control to leave here.
    pub fn is_deliberate_stop(self) -> bool {
        use Control::*;
        matches!(self, Raise | RaiseContinuable | Error | Complain | Exit)
    }
}

impl Operator {
    /// Whether it writes its last operands into its first.
    pub fn mutates(self) -> bool {
        use Operator::*;
        matches!(self, SetCar | SetCdr | SetSlots | SetSlot | SetBox | SetHash)
    }
}

impl Term {
    /// Whether this term, or one within it, passes a test.
    pub fn any(&self, test: &impl Fn(&Term) -> bool) -> bool {
        test(self)
            || match self {
                Term::Default(_, inner) | Term::Only(_, inner) | Term::Without(_, inner) => {
                    inner.any(test)
                }
                Term::Apply(_, _, operands) => operands.iter().any(|operand| operand.any(test)),
                _ => false,
            }
    }
}
