//! A pattern as a line of tests and bindings, and the code that is written from that line.

use super::patterns::{Item, Pattern};
use crate::expand::emit::Writer;
use crate::expand::tree::Syntax;
use crate::limits::with_stack;
use crate::syntax::Literal;

pub(super) struct Step {
    /// The temporaries that take the expression's values. A test has `None`.
    names: Option<Vec<Syntax>>,
    expression: Syntax,
    /// It holds no expression of the user's but names and constants, so it may be written twice.
    is_plain: bool,
}

pub(super) struct Compiler {
    writer: Writer,
    temporaries: usize,
    /// Each pattern variable, with the temporary that holds its value.
    pub bound: Vec<(Syntax, Syntax)>,
    /// The further places where a pattern variable is written, as in the arms of an `or`.
    pub repeated: Vec<Syntax>,
}

impl Compiler {
    pub fn new(writer: Writer) -> Compiler {
        Compiler { writer, temporaries: 0, bound: Vec::new(), repeated: Vec::new() }
    }

    pub fn temporary(&mut self) -> Syntax {
        self.temporaries += 1;
        self.writer.name(&format!("part {}", self.temporaries))
    }

    /// Adds the steps that match the value of the temporary `value`.
    pub fn compile(&mut self, pattern: &Pattern, value: &Syntax, steps: &mut Vec<Step>) {
        let writer = self.writer;
        with_stack(|| match pattern {
            Pattern::Any => {}
            Pattern::Variable(name) => self.bind(name, value, steps),
            Pattern::Equal(other) => {
                self.user_test(other, |other| writer.form("equal?", [value.clone(), other]), steps)
            }
            Pattern::Satisfies(test) => {
                self.user_test(test, |test| writer.list([test, value.clone()]), steps)
            }
            Pattern::List(items, tail) => self.list(items, tail, value, steps),
            Pattern::Vector(items) => self.vector(items, value, steps),
            Pattern::Parts(test, parts) => {
                steps.push(Step::test(writer.form(test, [value.clone()])));
                for (accessor, part) in parts {
                    self.part(part, writer.form(accessor, [value.clone()]), steps);
                }
            }
            Pattern::Record(name, fields) => {
                steps.push(Step::test(writer.form("%instance?", [name.clone(), value.clone()])));
                for (index, field) in fields {
                    let operands = [name.clone(), self.number(*index), value.clone()];
                    self.part(field, writer.form("%field", operands), steps);
                }
            }
            Pattern::Apply(procedure, results) => {
                let names: Vec<_> = results.iter().map(|_| self.temporary()).collect();
                let expression = writer.list([self.in_scope(procedure), value.clone()]);
                steps.push(Step { names: Some(names.clone()), expression, is_plain: false });
                results
                    .iter()
                    .zip(&names)
                    .for_each(|(result, name)| self.compile(result, name, steps));
            }
            Pattern::And(all) => all.iter().for_each(|each| self.compile(each, value, steps)),
            Pattern::Or(arms) => self.alternatives(arms, value, steps),
            Pattern::Not(inner) => {
                let (inner, _) = self.apart(inner, value);
                let expression = writer.form("not", [self.test_of(&inner)]);
                steps.push(Step { names: None, expression, is_plain: is_plain(&inner) });
            }
            Pattern::Doubt => steps.push(Step::test(self.doubt())),
            Pattern::Unknown(reached, parts) => {
                let operands = reached.iter().map(|expression| self.in_scope(expression));
                let expression = writer.form("%unknown-of", operands.chain([value.clone()]));
                steps.push(Step { names: None, expression, is_plain: false });
                parts.iter().for_each(|part| self.unknown_part(part, steps));
            }
        });
    }

    /// Adds a test that is written by the user, and sees the pattern's variables.
    pub fn guard(&mut self, test: &Syntax, steps: &mut Vec<Step>) {
        steps.push(Step { names: None, expression: self.in_scope(test), is_plain: false });
    }

    /// An expression that may be true if the steps can succeed, and false if they can fail.
    pub fn decision(&self, steps: &[Step]) -> Syntax {
        let deciding =
            steps.iter().rposition(|step| step.names.is_none()).map_or(0, |last| last + 1);
        match steps[..deciding].iter().position(|step| !step.is_plain) {
            Some(first) => self.chain(&steps[..first], self.doubt(), &self.boolean(false)),
            None => self.test_of(&steps[..deciding]),
        }
    }

    /// Runs the steps and then `success`. Where a test fails, there is no value.
    pub fn assuming(&self, steps: &[Step], success: Syntax) -> Syntax {
        self.chain(steps, success, &self.writer.form("%none", []))
    }

    pub fn doubt(&self) -> Syntax {
        self.writer.form("%boolean", [])
    }

    fn test_of(&self, steps: &[Step]) -> Syntax {
        match steps.split_last() {
            Some((Step { names: None, expression, .. }, before)) => {
                self.chain(before, expression.clone(), &self.boolean(false))
            }
            _ => self.chain(steps, self.boolean(true), &self.boolean(false)),
        }
    }

    fn chain(&self, steps: &[Step], success: Syntax, failure: &Syntax) -> Syntax {
        let writer = self.writer;
        steps.iter().rev().fold(success, |rest, Step { names, expression, .. }| match names {
            None => writer.form("if", [expression.clone(), rest, failure.clone()]),
            Some(names) => {
                let binding = writer.list([writer.list(names.clone()), expression.clone()]);
                writer.form("let-values", [writer.list([binding]), rest])
            }
        })
    }

    fn bind(&mut self, name: &Syntax, value: &Syntax, steps: &mut Vec<Step>) {
        match self.bound.iter().find(|(earlier, _)| earlier.identifier() == name.identifier()) {
            Some((_, earlier)) => {
                steps
                    .push(Step::test(self.writer.form("equal?", [value.clone(), earlier.clone()])));
                self.repeated.push(name.clone());
            }
            None => self.bound.push((name.clone(), value.clone())),
        }
    }

    fn part(&mut self, pattern: &Pattern, expression: Syntax, steps: &mut Vec<Step>) {
        if !matches!(pattern, Pattern::Any) {
            let name = self.named(expression, steps);
            self.compile(pattern, &name, steps);
        }
    }

    /// Unknown code may try the pattern any number of times and gather what it binds, so its tests
    /// say nothing of its variables.
    fn unknown_part(&mut self, pattern: &Pattern, steps: &mut Vec<Step>) {
        let writer = self.writer;
        let unknown = || writer.form("%unknown", []);
        if matches!(pattern, Pattern::Any | Pattern::Variable(_)) {
            return self.part(pattern, unknown(), steps);
        }
        let part = self.named(unknown(), steps);
        let (inner, bound) = self.apart(pattern, &part);
        let gathered = bound.iter().map(|(_, value)| writer.form("%unknown-of", [value.clone()]));
        let tried = self.assuming(&inner, writer.values(gathered.collect()));
        let untried = writer.values(bound.iter().map(|_| unknown()).collect());
        let variables = bound.into_iter().map(|(name, _)| name).collect();
        self.bind_results(variables, writer.form("if", [self.doubt(), tried, untried]), steps);
    }

    fn named(&mut self, expression: Syntax, steps: &mut Vec<Step>) -> Syntax {
        let name = self.temporary();
        steps.push(Step { names: Some(vec![name.clone()]), expression, is_plain: true });
        name
    }

    fn list(&mut self, items: &[Item], tail: &Pattern, value: &Syntax, steps: &mut Vec<Step>) {
        let writer = self.writer;
        let is_proper = tail.is_null();
        let mut rest = value.clone();
        for (index, Item { pattern, repeats }) in items.iter().enumerate() {
            let on_rest = |name: &str| writer.form(name, [rest.clone()]);
            if *repeats != Some(0) {
                steps.push(Step::test(on_rest("pair?")));
            }
            let Some(least) = *repeats else {
                self.part(pattern, on_rest("car"), steps);
                rest = self.named(on_rest("cdr"), steps);
                continue;
            };
            if is_proper {
                steps.push(Step::test(on_rest("list?")));
            }
            if least > 1 {
                steps.push(Step::test(self.doubt()));
            }
            let is_whole = is_proper && index + 1 == items.len();
            match pattern {
                Pattern::Any | Pattern::Variable(_) if is_whole => {
                    self.compile(pattern, &rest, steps)
                }
                _ => self.repeat(pattern, &rest, is_whole, steps),
            }
            if is_whole {
                return;
            }
            rest = self.named(on_rest("%tail"), steps);
        }
        self.compile(tail, &rest, steps);
    }

    /// Matches some of a list's items, or all of them, and gathers each variable's values in a list.
    fn repeat(&mut self, pattern: &Pattern, list: &Syntax, is_whole: bool, steps: &mut Vec<Step>) {
        let (writer, item) = (self.writer, self.temporary());
        let (mut inner, bound) = self.apart(pattern, &item);
        if inner.iter().any(|step| step.names.is_none()) {
            steps.push(Step::test(self.doubt()));
        }
        let expression = writer.form("%item", [list.clone()]);
        inner.insert(0, Step { names: Some(vec![item]), expression, is_plain: true });
        let lists = bound.iter().map(|(_, value)| match is_whole {
            true => writer.form("%list-like", [list.clone(), value.clone()]),
            false => writer.form("%list-of", [value.clone()]),
        });
        let some = self.assuming(&inner, writer.values(lists.collect()));
        let none =
            writer.values(bound.iter().map(|_| writer.form("quote", [writer.list([])])).collect());
        let is_empty = if is_whole { writer.form("null?", [list.clone()]) } else { self.doubt() };
        let variables = bound.into_iter().map(|(name, _)| name).collect();
        self.bind_results(variables, writer.form("if", [is_empty, none, some]), steps);
    }

    fn vector(&mut self, items: &[Item], value: &Syntax, steps: &mut Vec<Step>) {
        let writer = self.writer;
        steps.push(Step::test(writer.form("vector?", [value.clone()])));
        if items.iter().any(|item| item.repeats.is_some()) {
            let list = self.named(writer.form("vector->list", [value.clone()]), steps);
            return self.list(items, &Pattern::Parts("null?", Vec::new()), &list, steps);
        }
        let length = writer.form("vector-length", [value.clone()]);
        steps.push(Step::test(writer.form("eqv?", [length, self.number(items.len())])));
        for (index, item) in items.iter().enumerate() {
            let slot = writer.form("vector-ref", [value.clone(), self.number(index)]);
            self.part(&item.pattern, slot, steps);
        }
    }

    fn alternatives(&mut self, arms: &[Pattern], value: &Syntax, steps: &mut Vec<Step>) {
        let writer = self.writer;
        let arms: Vec<_> = arms.iter().map(|arm| self.apart(arm, value)).collect();
        let mut variables: Vec<Syntax> = Vec::new();
        for (name, _) in arms.iter().flat_map(|(_, bound)| bound) {
            let is_new = variables.iter().all(|known| known.identifier() != name.identifier());
            if is_new { &mut variables } else { &mut self.repeated }.push(name.clone());
        }
        if variables.is_empty() {
            let expression = writer.form("or", arms.iter().map(|(steps, _)| self.test_of(steps)));
            let is_plain = arms.iter().all(|(steps, _)| is_plain(steps));
            return steps.push(Step { names: None, expression, is_plain });
        }
        let clauses = arms.iter().map(|(steps, bound)| {
            let value_of = |variable: &Syntax| {
                let found =
                    bound.iter().find(|(name, _)| name.identifier() == variable.identifier());
                found.map_or_else(|| writer.form("%unknown", []), |(_, value)| value.clone())
            };
            let values = writer.values(variables.iter().map(value_of).collect());
            writer.list([self.decision(steps), self.assuming(steps, values)])
        });
        let choice =
            writer.form("cond", clauses.chain([writer.form("else", [writer.form("%none", [])])]));
        steps.push(Step::test(
            writer.form("or", arms.iter().map(|(steps, _)| self.decision(steps))),
        ));
        self.bind_results(variables, choice, steps);
    }

    fn bind_results(&mut self, variables: Vec<Syntax>, expression: Syntax, steps: &mut Vec<Step>) {
        let names: Vec<_> = variables.iter().map(|_| self.temporary()).collect();
        steps.push(Step { names: Some(names.clone()), expression, is_plain: false });
        variables.iter().zip(&names).for_each(|(variable, name)| self.bind(variable, name, steps));
    }

    /// The steps of a pattern, and the variables that it binds, which are left out of scope.
    fn apart(&mut self, pattern: &Pattern, value: &Syntax) -> (Vec<Step>, Vec<(Syntax, Syntax)>) {
        let (mut steps, outer) = (Vec::new(), self.bound.len());
        self.compile(pattern, value, &mut steps);
        (steps, self.bound.split_off(outer))
    }

    fn user_test(&self, part: &Syntax, test: impl Fn(Syntax) -> Syntax, steps: &mut Vec<Step>) {
        let is_quoted = part.clause().is_some_and(|(head, _)| head == "quote");
        let part = if is_quoted { part.clone() } else { self.in_scope(part) };
        let is_plain = is_quoted || part.children().is_empty();
        steps.push(Step { names: None, expression: test(part), is_plain });
    }

    /// A user's expression, in the scope of the pattern variables that it names.
    fn in_scope(&self, expression: &Syntax) -> Syntax {
        let mut is_named = vec![false; self.bound.len()];
        expression.for_each_identifier(|_, identifier, _| {
            if let Some(index) =
                self.bound.iter().position(|it| it.0.identifier() == Some(identifier))
            {
                is_named[index] = true;
            }
        });
        let named = self.bound.iter().zip(is_named).filter(|&(_, is_named)| is_named);
        let bindings: Vec<_> = named
            .map(|((name, value), _)| self.writer.list([name.clone(), value.clone()]))
            .collect();
        if bindings.is_empty() {
            return expression.clone();
        }
        self.writer.form("let", [self.writer.list(bindings), expression.clone()])
    }

    fn boolean(&self, value: bool) -> Syntax {
        self.writer.literal(Literal::Boolean(value))
    }

    fn number(&self, value: usize) -> Syntax {
        self.writer.literal(Literal::Integer(value as i64))
    }
}

impl Step {
    pub fn test(expression: Syntax) -> Step {
        Step { names: None, expression, is_plain: true }
    }
}

fn is_plain(steps: &[Step]) -> bool {
    steps.iter().all(|step| step.is_plain)
}
