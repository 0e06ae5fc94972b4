//! The interpreter's loop: expressions, frames and the application of closures.
//!
//! The stack is data, so a continuation is a copy of it, and a tail call leaves nothing on it.

use rustc_hash::FxHashMap;
use smallvec::SmallVec;

use super::control::Dynamic;
use super::heap::{Environment, Heap, Object, Value};
use super::outside::Outside;
use super::{CallEvent, Observer, Outcome, Run, Settings};
use crate::ir::{
    ExprId, ExprKind, Family, Formals, LambdaId, LambdaRole, Opacity, Program, RecordOperation,
    RecordProcedure, VariableId,
};
use crate::syntax::Symbol;

pub(super) struct Machine<'a> {
    pub program: &'a Program,
    pub heap: Heap,
    pub stack: Vec<Frame>,
    pub dynamic: Dynamic,
    pub outside: Outside,
    pub output: String,
    pub steps: u64,
    settings: Settings,
    constants: FxHashMap<ExprId, Value>,
    observer: &'a mut dyn Observer,
}

/// What the machine does next.
#[derive(Clone, Debug)]
pub(super) enum Step {
    Evaluate(ExprId, Environment),
    Apply(Value, Vec<Value>),
    Return(Value),
}

/// Why a step did not give a next one.
pub(super) enum Stop {
    /// An error that the program can handle.
    Error(String),
    End(Outcome),
}

pub(super) type Next = Result<Step, Stop>;

/// What waits for a result.
#[derive(Clone, Debug)]
pub(super) enum Frame {
    /// The expressions whose value this result is. Tail calls share one such frame.
    Report(SmallVec<[ExprId; 4]>),
    /// The top-level forms from this one on.
    Forms(usize),
    /// A call, `let`, test, assignment or definition, with the operands computed so far.
    Operands(ExprId, Environment, SmallVec<[Value; 4]>),
    /// The steps of a block from this one on.
    Steps(ExprId, Environment, usize),
    Initialise(VariableId, Environment),
    /// Drops the result.
    Then(Step),
    /// Passes the result on, in another dynamic context.
    Restore(Dynamic),
    /// Passes the values to a procedure.
    Consume(Value),
    /// Runs the `after` thunk of a `dynamic-wind`, then passes the result on.
    Unwind(Value),
    /// A handler returned from a `raise` that cannot go on.
    HandlerReturned,
    /// Calls the thunk with the parameter bound to the result.
    Parameterize {
        parameter: Value,
        thunk: Value,
    },
    /// Unknown code keeps the result, and has so many moves left.
    Outside {
        form: Option<(ExprId, Environment)>,
        moves: u8,
    },
}

pub(super) fn error<T>(message: impl Into<String>) -> Result<T, Stop> {
    Err(Stop::Error(message.into()))
}

pub(super) fn unsupported<T>(what: impl Into<String>) -> Result<T, Stop> {
    Err(Stop::End(Outcome::Unsupported(what.into())))
}

impl<'a> Machine<'a> {
    pub fn new(program: &'a Program, settings: Settings, observer: &'a mut dyn Observer) -> Self {
        Machine {
            program,
            heap: Heap::new(program.family == Family::Racket),
            stack: vec![Frame::Forms(0)],
            dynamic: Dynamic::default(),
            outside: Outside::new(settings.seed),
            output: String::new(),
            steps: 0,
            settings,
            constants: FxHashMap::default(),
            observer,
        }
    }

    pub fn run(mut self) -> Run {
        let mut next = Ok(Step::Return(Value::Void));
        let outcome = loop {
            self.steps += 1;
            next = match next {
                Err(Stop::End(outcome)) => break outcome,
                _ if self.steps > self.settings.fuel => break Outcome::OutOfFuel,
                Err(Stop::Error(message)) => self.signal(&message),
                Ok(Step::Evaluate(expr, environment)) => self.evaluate(expr, environment),
                Ok(Step::Apply(operator, arguments)) => self.apply(operator, &arguments, &[]),
                Ok(Step::Return(result)) => match self.stack.pop() {
                    Some(frame) => self.resume(frame, result),
                    None => break Outcome::Finished,
                },
            };
        };
        self.observer.end(&self.heap);
        Run { outcome, output: self.output, steps: self.steps }
    }

    pub fn assign(&mut self, environment: Environment, variable: VariableId, value: Value) {
        self.heap.write(self.heap.locate(environment, variable), value);
        self.observer.bind(&self.heap, variable, value);
    }

    fn evaluate(&mut self, expr: ExprId, environment: Environment) -> Next {
        self.observer.reach(expr);
        let value = match &self.program.exprs[expr].kind {
            ExprKind::Constant(constant) => {
                let known = self.constants.get(&expr).copied();
                let Some(value) = known.or_else(|| self.heap.constant(constant)) else {
                    return unsupported(format!("the constant {constant:?}"));
                };
                self.constants.insert(expr, value);
                value
            }
            &ExprKind::Variable(variable) => {
                self.heap.read(self.heap.locate(environment, variable)).ok_or_else(|| {
                    let name = self.program.variables[variable].name;
                    Stop::End(Outcome::Failed(format!("{name} is read before it has a value")))
                })?
            }
            &ExprKind::Builtin(builtin) => Value::Builtin(builtin),
            ExprKind::Record(_) => Value::RecordProcedure(expr),
            &ExprKind::Lambda(lambda) => self.heap.allocate(Object::Closure(lambda, environment)),
            _ => return self.start(expr, environment),
        };
        self.observer.value(&self.heap, expr, value);
        Ok(Step::Return(value))
    }

    /// Starts on an expression that takes more than one step.
    fn start(&mut self, expr: ExprId, environment: Environment) -> Next {
        match self.stack.last_mut() {
            Some(Frame::Report(waiting)) if waiting.contains(&expr) => {}
            Some(Frame::Report(waiting)) => waiting.push(expr),
            _ => self.stack.push(Frame::Report(smallvec::smallvec![expr])),
        }
        match &self.program.exprs[expr].kind {
            ExprKind::Block { variables, .. } => {
                let inner = self.heap.extend(environment, variables.iter().copied());
                self.resume(Frame::Steps(expr, inner, 0), Value::Void)
            }
            ExprKind::Opaque(opaque) => match opaque.opacity {
                Opacity::Macro | Opacity::Unresolved => {
                    self.enter_outside(Some((expr, environment)))
                }
                Opacity::Unbound => error(format!("{:?} is unbound", opaque.name)),
                opacity => unsupported(format!("{opacity:?} code: {:?}", opaque.name)),
            },
            _ => self.next_operand(expr, environment, SmallVec::new()),
        }
    }

    fn resume(&mut self, frame: Frame, result: Value) -> Next {
        match frame {
            Frame::Report(waiting) => {
                waiting
                    .iter()
                    .rev()
                    .for_each(|&expr| self.observer.value(&self.heap, expr, result));
                Ok(Step::Return(result))
            }
            Frame::Forms(index) => {
                let Program { linked, forms, .. } = self.program;
                let Some(&form) = linked.iter().chain(forms).nth(index) else {
                    return self.use_exports();
                };
                self.stack.push(Frame::Forms(index + 1));
                Ok(Step::Evaluate(self.program.lambdas[form].body, Environment::default()))
            }
            Frame::Operands(expr, environment, mut done) => {
                done.push(result);
                self.next_operand(expr, environment, done)
            }
            Frame::Steps(block, environment, index) => {
                let ExprKind::Block { steps, .. } = &self.program.exprs[block].kind else {
                    unreachable!("only a block has steps")
                };
                if index + 1 < steps.len() {
                    self.stack.push(Frame::Steps(block, environment, index + 1));
                }
                Ok(Step::Evaluate(steps[index], environment))
            }
            Frame::Initialise(variable, environment) => {
                self.expect_single(&[result])?;
                self.assign(environment, variable, result);
                Ok(Step::Return(Value::Void))
            }
            Frame::Then(step) => Ok(step),
            Frame::Restore(dynamic) => {
                self.dynamic = dynamic;
                Ok(Step::Return(result))
            }
            Frame::Consume(consumer) => Ok(Step::Apply(consumer, self.heap.spread(result))),
            Frame::Unwind(after) => {
                self.stack.push(Frame::Then(Step::Return(result)));
                Ok(Step::Apply(after, Vec::new()))
            }
            Frame::HandlerReturned => error("a handler returned"),
            Frame::Parameterize { parameter, thunk } => self.parameterize(parameter, result, thunk),
            Frame::Outside { form, moves } => self.outside_move(form, moves, result),
        }
    }

    fn next_operand(
        &mut self,
        expr: ExprId,
        environment: Environment,
        mut done: SmallVec<[Value; 4]>,
    ) -> Next {
        let kind = &self.program.exprs[expr].kind;
        let mut operands = SmallVec::<[ExprId; 8]>::new();
        match kind {
            &ExprKind::If { test, .. } => operands.push(test),
            ExprKind::Let { bindings, .. } => operands.extend(bindings.iter().map(|pair| pair.1)),
            _ => kind.for_each_child(|child| operands.push(child)),
        }
        let is_reversed = self.settings.right_to_left && self.program.family != Family::Racket;
        if is_reversed {
            operands.reverse();
        }
        if !matches!(kind, ExprKind::Let { .. } | ExprKind::Define { .. }) {
            self.expect_single(&done[done.len().saturating_sub(1)..])?;
        }
        if let Some(&operand) = operands.get(done.len()) {
            self.stack.push(Frame::Operands(expr, environment, done));
            return Ok(Step::Evaluate(operand, environment));
        }
        if is_reversed {
            done.reverse();
        }
        self.finish(expr, environment, &done)
    }

    /// Goes on with an expression whose operands are all computed.
    fn finish(&mut self, expr: ExprId, environment: Environment, operands: &[Value]) -> Next {
        match &self.program.exprs[expr].kind {
            ExprKind::Call(call) => {
                let operator = operands[0];
                let (arguments, named) = operands[1..].split_at(call.arguments.len());
                let event = CallEvent { site: expr, operator, environment };
                if !event.closure(&self.heap).is_some_and(|it| self.refuses(it.0, arguments)) {
                    self.observer.call(&self.heap, event);
                }
                let names = call.keywords.iter().map(|keyword| keyword.0);
                let keywords: Vec<_> = names.zip(named.iter().copied()).collect();
                self.apply(operator, arguments, &keywords)
            }
            &ExprKind::If { then, otherwise, .. } => Ok(Step::Evaluate(
                if operands[0].is_true() { then } else { otherwise },
                environment,
            )),
            &ExprKind::Assign { variable, .. } => {
                self.resume(Frame::Initialise(variable, environment), operands[0])
            }
            ExprKind::Define { formals, .. } => {
                self.receive(formals, operands[0], environment)?;
                Ok(Step::Return(Value::Void))
            }
            ExprKind::Let { bindings, body } => {
                let variables = bindings.iter().flat_map(|(formals, _)| formals.variables());
                let inner = self.heap.extend(environment, variables);
                for ((formals, _), &result) in bindings.iter().zip(operands) {
                    self.receive(formals, result, inner)?;
                }
                Ok(Step::Evaluate(*body, inner))
            }
            kind => unreachable!("{kind:?} has no operands"),
        }
    }

    pub fn expect_single(&self, results: &[Value]) -> Result<(), Stop> {
        let is_multiple = |&result| matches!(self.heap.object(result), Some(Object::Values(_)));
        if results.iter().any(is_multiple) { error("one value was expected") } else { Ok(()) }
    }

    fn receive(
        &mut self,
        formals: &Formals,
        result: Value,
        scope: Environment,
    ) -> Result<(), Stop> {
        let Some(bindings) = self.match_formals(formals, &self.heap.spread(result), &[]) else {
            return error("a wrong number of values");
        };
        bindings.into_iter().for_each(|(variable, value)| self.assign(scope, variable, value));
        Ok(())
    }

    fn apply(
        &mut self,
        operator: Value,
        arguments: &[Value],
        keywords: &[(Symbol, Value)],
    ) -> Next {
        if let Some(&Object::Closure(lambda, captured)) = self.heap.object(operator) {
            return self.enter(lambda, captured, arguments, keywords);
        }
        match (operator, self.heap.object(operator)) {
            (Value::Outside, _) => {
                self.outside.keep(arguments.iter().copied().chain(keywords.iter().map(|k| k.1)));
                self.enter_outside(None)
            }
            (Value::Builtin(_), _) if !keywords.is_empty() => unsupported("a built-in's keywords"),
            _ if !keywords.is_empty() => error("no keywords were expected"),
            (Value::Builtin(builtin), _) => self.builtin(builtin, arguments),
            (Value::RecordProcedure(expr), _) => match &self.program.exprs[expr].kind {
                ExprKind::Record(procedure) => self.record(procedure, arguments).map(Step::Return),
                kind => unreachable!("{kind:?} is no record procedure"),
            },
            (_, Some(Object::Continuation(target))) => {
                let target = target.clone();
                let result = self.heap.values(arguments);
                self.throw(&target, Step::Return(result))
            }
            (_, Some(&Object::Parameter { value, .. })) => match arguments {
                [] => Ok(Step::Return(self.dynamic.parameter(operator).unwrap_or(value))),
                _ => unsupported("setting a parameter"),
            },
            _ => error("not a procedure"),
        }
    }

    fn refuses(&self, lambda: LambdaId, arguments: &[Value]) -> bool {
        matches!(self.program.lambdas[lambda].role, LambdaRole::Builtin(builtin)
            if builtin.family == Family::Racket
                && self.heap.is_refused_by_racket(&builtin.name, arguments))
    }

    fn enter(
        &mut self,
        first: LambdaId,
        captured: Environment,
        arguments: &[Value],
        keywords: &[(Symbol, Value)],
    ) -> Next {
        let program = self.program;
        if self.refuses(first, arguments) {
            return error("an argument of the wrong kind");
        }
        for lambda in program.clauses(first).map(|clause| &program.lambdas[clause]) {
            let formals = &lambda.formals;
            let Some(given) = self.match_formals(formals, arguments, keywords) else { continue };
            let inner = self.heap.extend(captured, formals.variables());
            given.iter().for_each(|&(variable, value)| self.assign(inner, variable, value));
            let optional = formals.optional.iter().map(|it| (it.variable, it.default));
            let named = formals.keywords.iter().filter_map(|it| Some((it.variable, it.default?)));
            let mut step = Step::Evaluate(lambda.body, inner);
            for (variable, default) in optional.chain(named).rev() {
                if given.iter().all(|binding| binding.0 != variable) {
                    self.stack.extend([Frame::Then(step), Frame::Initialise(variable, inner)]);
                    step = Step::Evaluate(default, inner);
                }
            }
            return Ok(step);
        }
        match program.lambdas[first].role {
            LambdaRole::Builtin(builtin)
                if builtin.arity.is_none_or(|it| it.accepts(arguments.len())) =>
            {
                unsupported(format!("{} with {} arguments", builtin.name, arguments.len()))
            }
            _ => error("a wrong number of arguments"),
        }
    }

    /// The variables that the arguments give a value, if the formals take them.
    fn match_formals(
        &mut self,
        formals: &Formals,
        arguments: &[Value],
        keywords: &[(Symbol, Value)],
    ) -> Option<Vec<(VariableId, Value)>> {
        let (required, mut rest) = arguments.split_at_checked(formals.required.len())?;
        let mut given: Vec<_> = formals.required.iter().copied().zip(required.to_vec()).collect();
        let finds_keywords = formals.keywords_are_values && !formals.keywords.is_empty();
        for optional in &formals.optional {
            match rest {
                [Value::Keyword(_), ..] if finds_keywords => break,
                [value, others @ ..] => {
                    given.push((optional.variable, *value));
                    rest = others;
                }
                [] => break,
            }
        }
        let mut keywords = keywords.to_vec();
        let mut unused = rest;
        while let (true, [Value::Keyword(name), value, others @ ..]) = (finds_keywords, unused) {
            keywords.push((*name, *value));
            unused = others;
        }
        for &(name, value) in &keywords {
            let formal = formals.keywords.iter().find(|formal| formal.keyword == name)?;
            given.retain(|binding| binding.0 != formal.variable);
            given.push((formal.variable, value));
        }
        let is_given = |variable| given.iter().any(|binding| binding.0 == variable);
        if formals.keywords.iter().any(|it| it.default.is_none() && !is_given(it.variable)) {
            return None;
        }
        match formals.rest {
            Some(variable) => given.push((variable, self.heap.list(rest))),
            None if !unused.is_empty() => return None,
            None => {}
        }
        Some(given)
    }

    fn record(&mut self, procedure: &RecordProcedure, arguments: &[Value]) -> Result<Value, Stop> {
        let (types, wanted) = (&self.program.record_types, procedure.record_type);
        let instance = arguments.first().and_then(|&first| self.heap.object_mut(first));
        let fields = match instance {
            Some(Object::Record(actual, fields)) => {
                let mut ancestry = std::iter::successors(Some(*actual), |&it| types[it].parent);
                ancestry.any(|it| it == wanted).then_some(fields)
            }
            _ => None,
        };
        match (&procedure.operation, fields, arguments) {
            (RecordOperation::Construct(given), _, _) if given.len() == arguments.len() => {
                let mut fields = vec![Value::Void; types[wanted].fields.len()];
                given.iter().zip(arguments).for_each(|(&at, &value)| fields[at as usize] = value);
                Ok(self.heap.allocate(Object::Record(wanted, fields)))
            }
            (RecordOperation::Test, fields, [_]) => Ok(Value::Boolean(fields.is_some())),
            (&RecordOperation::Get(at), Some(fields), [_]) => Ok(fields[at as usize]),
            (&RecordOperation::Set(at), Some(fields), &[_, value]) => {
                fields[at as usize] = value;
                Ok(Value::Void)
            }
            _ => error(format!("{}: wrong arguments", procedure.name)),
        }
    }
}
