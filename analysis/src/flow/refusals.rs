//! Why a procedure gives no value for some arguments.

use super::primitives::{Definition, Model, Operator, Primitive, Term};
use super::{Arguments, Fault, Kinds, Procedure, ProcedureId, Stop, Store};
use crate::ir::{Builtin, ExprKind, Lambda, LambdaRole, RecordOperation};

/// A call that has given no value.
struct Refused<'a> {
    store: &'a Store,
    procedure: ProcedureId,
    arguments: &'a Arguments,
}

impl Store {
    /// The library's own primitives may give no value just to say that no run comes this way, which
    /// is no stop.
    pub(super) fn refusal(&self, procedure: ProcedureId, arguments: &Arguments) -> Option<Stop> {
        let (call, program) = (Refused { store: self, procedure, arguments }, self.program());
        match self.procedure(procedure) {
            Procedure::Closure { lambda, .. } => {
                Some(Stop::Fault(call.by_closure(&program.lambdas[lambda])))
            }
            Procedure::Builtin { builtin, model } => call.by_builtin(builtin, model),
            Procedure::Record(expr) => Some(match &program.exprs[expr].kind {
                ExprKind::Record(record) => call.by_record(&record.operation),
                _ => Stop::Deliberate,
            }),
            Procedure::Continuation { .. } | Procedure::Parameter { .. } => Some(Stop::Deliberate),
        }
    }
}

impl Refused<'_> {
    fn by_closure(&self, lambda: &Lambda) -> Fault {
        let Refused { store, procedure, arguments } = *self;
        let is_given = |keyword| arguments.keywords.iter().any(|given| given.0 == keyword);
        let formals = &lambda.formals.keywords;
        let unknown = match lambda.role {
            LambdaRole::Builtin(builtin) => arguments.keyword_refused_by(builtin),
            _ => (arguments.keywords.iter().map(|given| given.0))
                .find(|&keyword| formals.iter().all(|formal| formal.keyword != keyword)),
        };
        let missing = formals.iter().find(|it| it.default.is_none() && !is_given(it.keyword));
        let checks =
            Primitive::checks_of(lambda).filter(|it| it.accepts(arguments.positional.len()));
        match (unknown, missing, checks.and_then(|it| store.wrong_argument(it, arguments))) {
            (Some(keyword), ..) => Fault::UnknownKeyword { procedure, keyword },
            (_, Some(formal), _) => Fault::MissingKeyword { procedure, keyword: formal.keyword },
            (.., Some(index)) => self.wrong_kind(index),
            _ => self.wrong_count(),
        }
    }

    fn by_builtin(&self, builtin: Builtin, model: Option<Primitive>) -> Option<Stop> {
        let Refused { store, procedure, arguments } = *self;
        if let Some(keyword) = arguments.keyword_refused_by(builtin) {
            return Some(Stop::Fault(Fault::UnknownKeyword { procedure, keyword }));
        }
        let definition = model.map(Primitive::definition);
        let Some(Definition { signature, model, .. }) =
            definition.filter(|it| it.signature.accepts(arguments.positional.len()))
        else {
            return Some(Stop::Fault(self.wrong_count()));
        };
        if let Some(index) = store.wrong_argument(signature, arguments) {
            return Some(Stop::Fault(self.wrong_kind(index)));
        }
        match (builtin.name.as_str(), model, arguments.get(0)) {
            ("%no-match", _, Some(given)) => Some(Stop::Fault(Fault::NoMatch(given))),
            (name, ..) if name.starts_with('%') && name != "%fail" => None,
            (_, Model::Term(Term::Kinds(_)), _) | (.., None) => Some(Stop::Deliberate),
            _ => self.unfit(model).map(Stop::Fault),
        }
    }

    /// The fault of arguments that are of the right kinds.
    fn unfit(&self, model: &Model) -> Option<Fault> {
        use Operator::*;
        let Refused { store, procedure, arguments } = *self;
        let first = arguments.get(0)?;
        let given = match model {
            Model::Arithmetic(_) => return Some(Fault::DivisionByZero),
            Model::Term(Term::Apply(Car | Cdr | Drop | Slot, ..)) => {
                return Some(Fault::NoSuchPart { procedure, given: first });
            }
            Model::Term(Term::Apply(When, _, operands))
                if matches!(operands[0], Term::Apply(Mutable | Immutable, ..)) =>
            {
                let needs_mutable = matches!(operands[0], Term::Apply(Mutable, ..));
                return Some(Fault::WrongMutability { procedure, needs_mutable });
            }
            // `append` and `apply` take lists in places that no signature can name.
            Model::Control(_) => arguments.all().last()?,
            Model::Append => arguments.all().find(|&set| !store.may_be(set, Kinds::LIST))?,
            _ => first,
        };
        Some(Fault::Unfit { procedure, given })
    }

    fn by_record(&self, operation: &RecordOperation) -> Stop {
        match operation {
            _ if operation.arity() != self.arguments.positional.len() => {
                Stop::Fault(self.wrong_count())
            }
            RecordOperation::Get(_) | RecordOperation::Set(_) => Stop::Fault(self.wrong_kind(0)),
            RecordOperation::Construct(_) | RecordOperation::Test => Stop::Deliberate,
        }
    }

    fn wrong_count(&self) -> Fault {
        let (count, is_exact) = (self.arguments.positional.len(), self.arguments.more.is_none());
        Fault::ArgumentCount { procedure: self.procedure, count, is_exact }
    }

    fn wrong_kind(&self, index: usize) -> Fault {
        let given = self.arguments.positional[index];
        Fault::WrongKind { procedure: self.procedure, index, given }
    }
}
