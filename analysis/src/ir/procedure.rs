//! Procedures: those written in Scheme, and those that are built in.

use smallvec::SmallVec;

use super::{ExprId, LambdaId, Source, VariableId};
use crate::syntax::Symbol;

/// One clause of a procedure, or one top-level form.
#[derive(Clone, Debug)]
pub(crate) struct Lambda {
    /// The name that the procedure is defined or bound under, if any.
    pub name: Option<Symbol>,
    /// The whole `lambda`, `case-lambda`, `define` or named `let` form.
    pub source: Source,
    pub role: LambdaRole,
    pub formals: Formals,
    pub body: ExprId,
    /// The clause of a `case-lambda` to try when this one does not take the arguments.
    pub next_clause: Option<LambdaId>,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum LambdaRole {
    Procedure,
    /// A top-level form. It has no formals, and no expression refers to it.
    Form,
    /// A built-in procedure written in Scheme, such as `map`. It is analysed anew at each use. A
    /// call that its formals do not take, but its real arity does, is a call of unknown code.
    Builtin(Builtin),
}

#[derive(Clone, Debug, Default, PartialEq)]
pub(crate) struct Formals {
    pub required: SmallVec<[VariableId; 4]>,
    pub optional: Box<[Optional]>,
    pub keywords: Box<[KeywordFormal]>,
    pub rest: Option<VariableId>,
    /// Guile's `lambda*`: keywords are found at run time among the ordinary arguments.
    pub keywords_are_values: bool,
}

/// Defaults run inside the procedure, in order, the optional ones before the keyword ones.
#[derive(Clone, Copy, Debug, PartialEq)]
pub(crate) struct Optional {
    pub variable: VariableId,
    pub default: ExprId,
}

#[derive(Clone, Copy, Debug, PartialEq)]
pub(crate) struct KeywordFormal {
    pub keyword: Symbol,
    pub variable: VariableId,
    /// A keyword without a default is required.
    pub default: Option<ExprId>,
}

/// A built-in procedure, under the name that its own library gives it.
///
/// Names that start with `%` are the primitives that only the built-in library can use.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub(crate) struct Builtin {
    pub name: Symbol,
    /// Whose meaning of the name this is.
    pub family: Family,
    /// The numbers of positional arguments that real implementations take, where known.
    pub arity: Option<Arity>,
}

/// Dialects that give the same meanings to the names of built-in procedures.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, Hash)]
pub(crate) enum Family {
    /// R5RS, R7RS, the SRFIs, SICP and MIT Scheme.
    #[default]
    Scheme,
    R6rs,
    Guile,
    /// Pairs are immutable here, and `(void)` is a true value.
    Racket,
}

/// A range of argument counts.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub(crate) struct Arity {
    pub least: u16,
    /// `None` where there is no upper bound.
    pub most: Option<u16>,
}

impl Lambda {
    pub fn is_named_as_predicate(&self) -> bool {
        self.name.is_some_and(|name| name.ends_with('?'))
    }

    /// Whether it stands for an implementation's procedure, which may fail where this does not.
    pub fn is_model(&self) -> bool {
        matches!(self.role, LambdaRole::Builtin(builtin) if !builtin.name.starts_with('%'))
    }
}

impl Arity {
    pub const ONE: Arity = Arity { least: 1, most: Some(1) };

    pub fn accepts(self, count: usize) -> bool {
        count >= usize::from(self.least) && self.most.is_none_or(|most| count <= usize::from(most))
    }
}

impl Formals {
    /// The formals of an ordinary binding of one value.
    pub fn single(variable: VariableId) -> Formals {
        Formals { required: smallvec::smallvec![variable], ..Formals::default() }
    }

    /// The variable, if these formals take exactly one value.
    pub fn as_single(&self) -> Option<VariableId> {
        match *self.required {
            [only]
                if self.rest.is_none() && self.optional.is_empty() && self.keywords.is_empty() =>
            {
                Some(only)
            }
            _ => None,
        }
    }

    /// Every variable: required, optional, keyword, then rest.
    pub fn variables(&self) -> impl Iterator<Item = VariableId> + '_ {
        let optional = self.optional.iter().map(|formal| formal.variable);
        let keywords = self.keywords.iter().map(|formal| formal.variable);
        self.required.iter().copied().chain(optional).chain(keywords).chain(self.rest)
    }

    /// The default expressions, in the order in which they run.
    pub fn defaults(&self) -> impl Iterator<Item = ExprId> + '_ {
        let optional = self.optional.iter().map(|formal| formal.default);
        optional.chain(self.keywords.iter().filter_map(|formal| formal.default))
    }

    /// The numbers of positional arguments that the formals take.
    pub fn arity(&self) -> Arity {
        let count = |n: usize| u16::try_from(n).unwrap_or(u16::MAX);
        let is_open = self.rest.is_some() || self.keywords_are_values;
        let most = u16::try_from(self.required.len() + self.optional.len()).ok();
        Arity { least: count(self.required.len()), most: most.filter(|_| !is_open) }
    }
}
