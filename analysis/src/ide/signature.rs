//! What a procedure takes and gives: `(amount: number, factor: 2 | 10) → number`.

use super::describe::{self, literal::identifier};
use super::procedure::{Body, Callee};
use super::survey::{Flow, Found, Node};
use super::{Analysis, Kind, Survey};
use crate::expand;
use crate::flow::primitives::{Arithmetic, Model, Operator, Primitive, Term};
use crate::flow::{Kinds, Round, Shape, Value};
use crate::ir::{Builtin, Formals, Lambda, LambdaId, Program, RecordOperation, RecordProcedure};
use crate::syntax::Symbol;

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
            Body::Builtin(builtin) => Signature::of_builtin(builtin).into_iter().collect(),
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
        let values = |node: &dyn Fn(&Lambda) -> Option<Node>| {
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
            // The parameters that `cut` makes up have no names that a user knows.
            name: Some(&program.variables[variable])
                .filter(|it| it.source.is_verbatim())
                .map(|it| it.name),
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
    /// The signature of a built-in procedure, from its definition, its model or its arity.
    pub fn of_builtin(builtin: Builtin) -> Option<Signature<'static>> {
        if let Some((program, first)) = expand::library_procedure(builtin) {
            return Signature::of_library_procedure(program, first);
        }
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

    /// The clauses of a built-in differ only in how many arguments they take, so the fullest serves.
    fn of_library_procedure(program: &Program, first: LambdaId) -> Option<Signature<'static>> {
        let clauses = || program.clauses(first).map(|clause| &program.lambdas[clause].formals);
        let least = clauses().map(|formals| formals.required.len()).min()?;
        let fullest = clauses()
            .max_by_key(|formals| (formals.rest.is_some(), formals.variables().count()))?;
        let parameters = fullest.variables().zip(passings(fullest)).enumerate();
        let parameters = parameters.map(|(index, (variable, passing))| Parameter {
            name: Some(program.variables[variable].name),
            passing: if passing == Passing::Required && index >= least {
                Passing::Optional
            } else {
                passing
            },
            values: None,
        });
        Some(Signature { parameters: parameters.collect(), result: None })
    }

    /// `(amount: number, factor: 2 | 10) → number`, in about `width` characters.
    pub fn line(&self, width: usize) -> String {
        /// No kind's name is worth less room than this.
        const LEAST_ROOM: usize = 5;
        let part = |index: usize, room: usize| {
            let text = match self.parameters.get(index) {
                Some(parameter) => parameter.label(room),
                None => self.arrow(room),
            };
            (room.min(text.chars().count()), text)
        };
        let mut parts: Vec<_> =
            (0..=self.parameters.len()).map(|index| part(index, width)).collect();
        let mut length: usize = parts.iter().map(|(_, text)| text.chars().count() + 2).sum();
        // The part that has the most room gives some up, until all fit. The result counts for more.
        let weight = |index| if index == self.parameters.len() { 2 } else { 3 };
        while length > width + 2
            && let Some(index) =
                (0..parts.len()).max_by_key(|&index| parts[index].0 * weight(index))
            && parts[index].0 > 0
        {
            let room = Some(parts[index].0 * 3 / 4).filter(|&room| room >= LEAST_ROOM);
            length -= parts[index].1.chars().count();
            parts[index] = part(index, room.unwrap_or(0));
            length += parts[index].1.chars().count();
        }
        let mut texts: Vec<String> = parts.into_iter().map(|(_, text)| text).collect();
        let arrow = texts.pop().unwrap_or_default();
        format!("({}){arrow}", texts.join(", "))
    }

    /// Leaves out what is only `unknown`, which is no help to one who is writing a call.
    pub fn without_unknown(mut self) -> Self {
        let parameters = self.parameters.iter_mut().map(|parameter| &mut parameter.values);
        for values in parameters.chain([&mut self.result]) {
            values.take_if(|it| matches!(it.describe(20).as_str(), "unknown" | "(listof unknown)"));
        }
        self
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
}

impl<'a> Signature<'a> {
    fn of_record(analysis: &'a Analysis, procedure: &RecordProcedure) -> Signature<'a> {
        let types = &analysis.code.program.record_types;
        let record = &types[procedure.record_type];
        let instances = analysis.facts.store.objects().filter(|(_, object)| {
            let Shape::Record(own) = object.shape else { return false };
            std::iter::successors(Some(own), |&it| types[it].parent)
                .any(|it| it == procedure.record_type)
        });
        let instances: Vec<Found> = instances
            .map(|(id, _)| Found { analysis, round: Round::First, value: Value::Object(id) })
            .collect();
        let contents = |&index: &u32| {
            let flow: Flow = instances.iter().flat_map(|it| it.field(index as usize).0).collect();
            (!flow.0.is_empty()).then_some(Values::Found(flow))
        };
        let allowed = |text: &str| Some(Values::Allowed(text.to_owned()));
        let instance = || allowed(&describe::record_name(record.name));
        let unnamed = |values| Parameter { name: None, passing: Passing::Required, values };
        let field = |index: &u32| Parameter {
            name: record.fields.get(*index as usize).map(|field| field.name),
            ..unnamed(contents(index))
        };
        let (parameters, result) = match &procedure.operation {
            RecordOperation::Construct(fields) => (fields.iter().map(field).collect(), instance()),
            RecordOperation::Test => (vec![unnamed(allowed("any"))], allowed("boolean")),
            RecordOperation::Get(index) => (vec![unnamed(instance())], contents(index)),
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
            (name, values) => name.clone().or(values).unwrap_or_else(|| "_".to_owned()),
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
        Model::List => Some(Kinds::LIST),
        Model::Vector => Some(Kinds::VECTOR),
        Model::Term(term) => term_kinds(term),
        _ => None,
    }
}

fn term_kinds(term: &Term) -> Option<Kinds> {
    match term {
        Term::Kinds(kinds) if !kinds.is_empty() => Some(*kinds),
        Term::Apply(operator, _, operands) => match operator {
            Operator::When => term_kinds(operands.last()?),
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
