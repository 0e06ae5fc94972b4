//! Procedures as users know them: a name, a place and a signature.

use super::describe::{self, literal::identifier};
use super::index::is_written;
use super::survey::{Flow, Found, Node};
use super::{Analysis, FileId, Kind, Span, Survey};
use crate::flow::primitives::{Arithmetic, Model, Operator, Primitive, Term};
use crate::flow::{Kinds, Place, Procedure};
use crate::ir::{
    Builtin, ExprId, ExprKind, Formals, LambdaId, LambdaRole, RecordOperation, RecordProcedure,
};
use crate::syntax::Symbol;

/// A procedure, whichever of its closures is meant.
#[derive(Clone, Copy)]
pub(super) struct Callee<'a> {
    pub analysis: &'a Analysis,
    pub name: Option<Symbol>,
    /// The form that makes it. A built-in has none.
    pub origin: Option<Span>,
    pub body: Body<'a>,
}

#[derive(Clone, Copy)]
pub(super) enum Body<'a> {
    /// The first clause.
    Lambda(LambdaId),
    /// With its definition in Scheme, if it has one.
    Builtin(Builtin, Option<LambdaId>),
    Record(&'a RecordProcedure),
    Continuation,
    Parameter,
}

/// What one clause of a procedure takes and gives.
pub(super) struct Signature<'a> {
    pub parameters: Vec<Parameter<'a>>,
    pub result: Option<Values<'a>>,
}

pub(super) struct Parameter<'a> {
    pub name: Option<Symbol>,
    pub passing: Passing,
    pub values: Option<Values<'a>>,
}

#[derive(Clone, Copy, PartialEq, Eq)]
pub(super) enum Passing {
    Required,
    Optional,
    Keyword { keyword: Symbol, is_required: bool },
    Rest,
}

pub(super) enum Values<'a> {
    /// What the analysis found.
    Found(Flow<'a>),
    /// What a built-in procedure allows.
    Allowed(String),
}

impl<'a> Callee<'a> {
    /// The procedures among some values, each once, built-in ones last.
    pub fn all_in(values: &[Found<'a>]) -> Vec<Callee<'a>> {
        let mut callees: Vec<Callee> = values.iter().filter_map(|&it| Callee::of(it)).collect();
        Callee::sort(&mut callees);
        callees
    }

    /// Sorts procedures by place, and drops repeats.
    pub fn sort(callees: &mut Vec<Callee>) {
        callees.sort_by_cached_key(|callee| {
            let path = callee.origin.and_then(|it| Some(callee.analysis.text_of(it.file)?.path()));
            (path.is_none(), path, callee.origin.map(|it| (it.start, it.end)), callee.name)
        });
        callees.dedup_by_key(|callee| (callee.origin, callee.name));
    }

    pub fn of(found: Found<'a>) -> Option<Callee<'a>> {
        let Found { analysis, value, .. } = found;
        let made_at = |site, context| analysis.maker_of(Place::new(site, context));
        let (name, origin, body) = match analysis.facts.store.procedure(value.as_procedure()?) {
            Procedure::Closure { lambda, environment } => {
                let mut callee = Callee::of_lambda(analysis, lambda);
                // What `compose` returns is known by the call of `compose`.
                if callee.origin.is_none() && matches!(callee.body, Body::Lambda(_)) {
                    let site = analysis.code.structure.lambdas[lambda].expr;
                    callee.origin = site.and_then(|site| made_at(site, environment));
                }
                return Some(callee);
            }
            Procedure::Builtin { builtin, .. } => {
                (Some(builtin.name), None, Body::Builtin(builtin, None))
            }
            Procedure::Record(expr) => {
                let ExprKind::Record(procedure) = &analysis.code.program.exprs[expr].kind else {
                    return None;
                };
                (Some(procedure.name), analysis.span_of(expr), Body::Record(procedure))
            }
            Procedure::Continuation { site, context, .. } => {
                (None, made_at(site, context), Body::Continuation)
            }
            Procedure::Parameter { site, context, .. } => {
                (None, made_at(site, context), Body::Parameter)
            }
        };
        Some(Callee { analysis, name, origin, body })
    }

    pub fn of_lambda(analysis: &'a Analysis, id: LambdaId) -> Callee<'a> {
        let lambda = &analysis.code.program.lambdas[id];
        if let LambdaRole::Builtin(builtin) = lambda.role {
            let body = Body::Builtin(builtin, Some(id));
            return Callee { analysis, name: Some(builtin.name), origin: None, body };
        }
        let origin = Some(lambda.source.span).filter(|span| span.file != FileId::LIBRARY);
        Callee {
            analysis,
            name: lambda.name.filter(|_| origin.is_some()),
            origin,
            body: Body::Lambda(id),
        }
    }

    /// Its name, or a word for what it is.
    pub fn label(&self) -> String {
        match (self.name, self.body) {
            (Some(name), _) => identifier(&name),
            (None, Body::Continuation) => "continuation".to_owned(),
            (None, Body::Parameter) => "parameter".to_owned(),
            (None, _) => "λ".to_owned(),
        }
    }

    /// How it is shown among other values.
    pub fn as_value(&self) -> String {
        match (self.name, self.body) {
            (Some(_), _) => format!("#<procedure {}>", self.label()),
            (None, Body::Lambda(lambda)) if is_written(&self.analysis.code.program, lambda) => {
                let program = &self.analysis.code.program;
                let formals = &program.lambdas[lambda].formals;
                let names = formals.variables().map(|variable| {
                    let dot = if formals.rest == Some(variable) { ". " } else { "" };
                    format!("{dot}{}", identifier(&program.variables[variable].name))
                });
                match names.collect::<Vec<_>>().join(" ") {
                    rest if rest.starts_with(". ") => format!("(λ {} …)", &rest[2..]),
                    names => format!("(λ ({names}) …)"),
                }
            }
            (None, Body::Lambda(_)) => "#<procedure>".to_owned(),
            (None, _) => format!("#<{}>", self.label()),
        }
    }
}

impl Analysis {
    /// Where an expression stands, unless that is in the built-in library.
    pub(super) fn span_of(&self, expr: ExprId) -> Option<Span> {
        Some(self.code.program.exprs[expr].source.span).filter(|span| span.file != FileId::LIBRARY)
    }

    pub(super) fn maker_of(&self, place: Place) -> Option<Span> {
        self.span_of(self.facts.maker(place)?)
    }
}

impl Survey {
    /// The signatures of a set's one procedure, if it holds nothing else.
    pub(super) fn only_signatures<'a>(
        &'a self,
        flow: &Flow,
        callees: &[Callee<'a>],
    ) -> Vec<Signature<'a>> {
        match callees {
            [only] if flow.0.iter().all(|found| found.kind() == Kind::Procedure) => {
                self.signatures(only)
            }
            _ => Vec::new(),
        }
    }

    /// A signature for each clause of a procedure, where anything is known of it.
    pub(super) fn signatures<'a>(&'a self, callee: &Callee<'a>) -> Vec<Signature<'a>> {
        let program = &callee.analysis.code.program;
        match callee.body {
            Body::Lambda(first) => (program.clauses(first).enumerate())
                .map(|(number, _)| self.clause_signature(callee.analysis, first, number))
                .collect(),
            Body::Builtin(_, Some(first)) => program
                .clauses(first)
                .map(|clause| {
                    let formals = &program.lambdas[clause].formals;
                    let names = formals.variables().map(|it| Some(program.variables[it].name));
                    let parameters = names.zip(passings(formals));
                    let parameter = |(name, passing)| Parameter { name, passing, values: None };
                    Signature { parameters: parameters.map(parameter).collect(), result: None }
                })
                .collect(),
            Body::Builtin(builtin, None) => Signature::of_builtin(builtin).into_iter().collect(),
            Body::Record(procedure) => vec![Signature::of_record(callee.analysis, procedure)],
            Body::Continuation | Body::Parameter => Vec::new(),
        }
    }

    fn clause_signature<'a>(
        &'a self,
        owner: &Analysis,
        first: LambdaId,
        number: usize,
    ) -> Signature<'a> {
        let program = &owner.code.program;
        let (span, name) = (program.lambdas[first].source.span, program.lambdas[first].name);
        // Other programs have their own copies of the procedure.
        let values = |node: &dyn Fn(&crate::ir::Lambda) -> Option<Node>| {
            let nodes = |analysis: &Analysis| {
                let program = &analysis.code.program;
                let copies = analysis
                    .index()
                    .lambdas
                    .at(span)
                    .filter(|&it| program.lambdas[it].name == name);
                let copies =
                    if std::ptr::eq(analysis, owner) { vec![first] } else { copies.collect() };
                let clauses =
                    copies.into_iter().filter_map(|copy| program.clauses(copy).nth(number));
                clauses.filter_map(|clause| node(&program.lambdas[clause])).collect()
            };
            self.gather(span, nodes).map(Values::Found)
        };
        let formals = &program.lambdas[program.clauses(first).nth(number).unwrap_or(first)].formals;
        let parameters = formals.variables().zip(passings(formals)).enumerate();
        let parameters = parameters.map(|(index, (variable, passing))| Parameter {
            name: Some(program.variables[variable].name),
            passing,
            values: values(&|clause| clause.formals.variables().nth(index).map(Node::Variable)),
        });
        Signature {
            parameters: parameters.collect(),
            result: values(&|it| Some(Node::Expr(it.body))),
        }
    }
}

impl Signature<'_> {
    /// The signature of a built-in procedure, from its model or else from its arity.
    pub fn of_builtin(builtin: Builtin) -> Option<Signature<'static>> {
        let parameter = |index: usize, required: usize, kinds: Kinds| Parameter {
            name: None,
            passing: if index < required { Passing::Required } else { Passing::Optional },
            values: Some(Values::Allowed(kind_names(kinds))),
        };
        let rest = |kinds| Parameter { passing: Passing::Rest, ..parameter(0, 0, kinds) };
        let Some(definition) = Primitive::of(builtin).map(Primitive::definition) else {
            let arity = builtin.arity?;
            let fixed = 0..usize::from(arity.most.unwrap_or(arity.least));
            let fixed = fixed.map(|index| parameter(index, arity.least.into(), Kinds::ANY));
            let parameters = fixed.chain(arity.most.is_none().then(|| rest(Kinds::ANY))).collect();
            return Some(Signature { parameters, result: None });
        };
        let signature = &definition.signature;
        let fixed = signature.parameters.iter().enumerate();
        let fixed = fixed.map(|(index, &kinds)| parameter(index, signature.required, kinds));
        Some(Signature {
            parameters: fixed.chain(signature.rest.map(rest)).collect(),
            result: result_kinds(&definition.model).map(|kinds| Values::Allowed(kind_names(kinds))),
        })
    }

    /// `(amount: number, factor: 2 | 10) → number`, in about `width` characters.
    pub fn line(&self, width: usize) -> String {
        let mut line = String::new();
        for share in [width, width * 2 / 3, width / 2, width / 3, width / 5, 0] {
            line =
                format!("({}){}", self.labels(share).join(", "), self.arrow(share.max(width / 3)));
            if line.chars().count() <= width {
                break;
            }
        }
        line
    }

    /// The parameters, with the values of each in about `width` characters.
    pub fn labels(&self, width: usize) -> Vec<String> {
        self.parameters.iter().map(|parameter| parameter.label(width)).collect()
    }

    /// ` → result`, where that is known.
    pub fn arrow(&self, width: usize) -> String {
        match self.result.as_ref().map(|result| result.describe(width)).as_deref() {
            Some(describe::NOTHING) => " → never returns".to_owned(),
            Some(result) => format!(" → {result}"),
            None => String::new(),
        }
    }

    fn of_record(analysis: &Analysis, procedure: &RecordProcedure) -> Signature<'static> {
        let record = &analysis.code.program.record_types[procedure.record_type];
        let allowed = |text: &str| Some(Values::Allowed(text.to_owned()));
        let instance = || allowed(&describe::record_name(record.name));
        let unnamed = |values| Parameter { name: None, passing: Passing::Required, values };
        let field = |&index: &u32| Parameter {
            name: record.fields.get(index as usize).map(|field| field.name),
            ..unnamed(None)
        };
        let (parameters, result) = match &procedure.operation {
            RecordOperation::Construct(fields) => (fields.iter().map(field).collect(), instance()),
            RecordOperation::Test => (vec![unnamed(allowed("any"))], allowed("boolean")),
            RecordOperation::Get(_) => (vec![unnamed(instance())], None),
            RecordOperation::Set(index) => {
                (vec![unnamed(instance()), field(index)], allowed("void"))
            }
        };
        Signature { parameters, result }
    }
}

impl Parameter<'_> {
    fn label(&self, width: usize) -> String {
        let name = match self.passing {
            Passing::Keyword { keyword, .. } => Some(format!("#:{}", identifier(&keyword))),
            _ => self.name.map(|name| identifier(&name)),
        };
        let values = self.values.as_ref().filter(|_| width > 0 || name.is_none());
        let label = match (&name, values.map(|values| values.describe(width))) {
            (Some(name), Some(values)) => format!("{name}: {values}"),
            (name, values) => name.clone().or(values).unwrap_or_default(),
        };
        match self.passing {
            Passing::Optional | Passing::Keyword { is_required: false, .. } => format!("[{label}]"),
            Passing::Rest if name.is_some() => format!(". {label}"),
            Passing::Rest => format!("{label} ..."),
            _ => label,
        }
    }
}

impl Values<'_> {
    fn describe(&self, width: usize) -> String {
        match self {
            Values::Found(flow) => flow.describe_part(width),
            Values::Allowed(text) => text.clone(),
        }
    }
}

/// How each of [`Formals::variables`] gets its argument.
fn passings(formals: &Formals) -> impl Iterator<Item = Passing> + '_ {
    let keywords = (formals.keywords.iter()).map(|formal| Passing::Keyword {
        keyword: formal.keyword,
        is_required: formal.default.is_none(),
    });
    (formals.required.iter().map(|_| Passing::Required))
        .chain(formals.optional.iter().map(|_| Passing::Optional))
        .chain(keywords)
        .chain(formals.rest.map(|_| Passing::Rest))
}

fn result_kinds(model: &Model) -> Option<Kinds> {
    match model {
        Model::Predicate(_) | Model::Equivalence => Some(Kinds::BOOLEAN),
        Model::Arithmetic(Arithmetic::Test(_)) => Some(Kinds::BOOLEAN),
        Model::Arithmetic(Arithmetic::Number(_)) => Some(Kinds::NUMBER),
        Model::Term(Term::Kinds(kinds)) if !kinds.is_empty() => Some(*kinds),
        Model::List => Some(Kinds::LIST),
        Model::Vector => Some(Kinds::VECTOR),
        Model::Term(Term::Apply(operator, ..)) => match operator {
            Operator::Pair | Operator::Chain => Some(Kinds::PAIR),
            Operator::ListOf | Operator::Like => Some(Kinds::LIST),
            Operator::Member | Operator::Entry => Some(Kinds::PAIR | Kinds::FALSE),
            Operator::VectorOf | Operator::Filled => Some(Kinds::VECTOR),
            Operator::Hash | Operator::ImmutableHash => Some(Kinds::HASH),
            Operator::Length => Some(Kinds::NUMBER),
            _ => operator.mutates().then_some(Kinds::VOID),
        },
        _ => None,
    }
}

fn kind_names(kinds: Kinds) -> String {
    if kinds.contains(Kinds::ANY) {
        return "any".to_owned();
    }
    let names = kinds.each().filter_map(|kind| match kind {
        Kind::Boolean if !kinds.contains(Kinds::TRUE) => Some("#f"),
        Kind::Null if kinds.contains(Kinds::LIST) => None,
        Kind::Pair if kinds.contains(Kinds::LIST) => Some("list"),
        _ => Some(kind.name()),
    });
    names.collect::<Vec<_>>().join(" | ")
}
