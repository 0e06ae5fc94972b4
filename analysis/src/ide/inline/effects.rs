//! What evaluating an expression may do, and how far it can be put off.

use rustc_hash::{FxHashMap, FxHashSet};

use super::Inliner;
use super::refusal::Refusal;
use crate::environment::{ancestors, named_builtin};
use crate::ir::{
    Builtin, Call, ExprId, ExprKind, Family, Opacity, RecordOperation, RecordProcedure,
    gives_value_to,
};
use crate::limits::with_stack;

#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub(super) enum Effect {
    /// It can be evaluated at any time, or never.
    None,
    /// It may read what can change, allocate, or fail. It changes nothing, and gives one value.
    Reads,
    Any,
}

/// The built-in procedures, besides `c…r`, that call nothing, change nothing and give one value.
const READERS: &str = "\
    * + - / < <= = > >= 1+ 1- -1+ add1 sub1 abs min max quotient remainder modulo gcd lcm expt exp \
    log sin cos tan asin acos atan sqrt square sqr floor ceiling round truncate exact inexact \
    exact->inexact inexact->exact numerator denominator real-part imag-part magnitude \
    zero? positive? negative? odd? even? number? integer? rational? real? exact? inexact? \
    number->string string->number not eq? eqv? equal? boolean? symbol? procedure? char? string? \
    pair? null? list? vector? empty? cons? box? eof-object? cons list cons* list* append reverse \
    length list-tail list-ref memq memv assq assv first second third rest last symbol->string \
    string->symbol char->integer integer->char char=? char<? char>? char-upcase char-downcase \
    char-alphabetic? char-numeric? char-whitespace? string string-length string-ref substring \
    string-append string=? string<? string>? string->list list->string vector make-vector \
    vector-length vector-ref vector->list list->vector box unbox bytevector-length \
    bytevector-u8-ref";

pub(super) type Effects = FxHashMap<ExprId, Effect>;

impl Inliner<'_> {
    pub fn effect(&self, expr: ExprId) -> Effect {
        if let Some(&known) = self.effects.borrow().get(&expr) {
            return known;
        }
        let kind = &self.analysis.code.program.exprs[expr].kind;
        let mut effect = match kind {
            &ExprKind::Variable(variable) if !self.environments.is_fixed(variable) => Effect::Reads,
            ExprKind::Call(call) if self.only_reads(call) => Effect::Reads,
            ExprKind::Opaque(it) if it.opacity == Opacity::Unmodelled && it.parts.is_empty() => {
                Effect::Reads
            }
            ExprKind::Call(_) | ExprKind::Assign { .. } | ExprKind::Opaque(_) => Effect::Any,
            _ => Effect::None,
        };
        kind.for_each_child(|child| {
            if effect != Effect::Any {
                effect = effect.max(with_stack(|| self.effect(child)));
            }
        });
        self.effects.borrow_mut().insert(expr, effect);
        effect
    }

    /// Whether a body always evaluates `read` before anything that could tell, or be told by, an
    /// argument with this effect that was put in its place.
    ///
    /// ```scheme
    /// (lambda (n) (+ head n))            ; `(next!)` can stand for `n`
    /// (lambda (n) (display "n: ") n)     ; not even `(car items)` can
    /// ```
    pub fn is_evaluated_first(&self, read: ExprId, effect: Effect) -> bool {
        let code = &self.analysis.code;
        let harmless = if effect == Effect::Any { Effect::None } else { Effect::Reads };
        let is_harmless = |expr: &ExprId| self.effect(*expr) <= harmless;
        let mut child = read;
        while let Some(parent) = code.structure.exprs[child].parent {
            let kind = &code.program.exprs[parent].kind;
            let mut others = Vec::new();
            kind.for_each_child(|it| others.push(it));
            let position = others.iter().position(|&it| it == child).unwrap_or_default();
            let (earlier, later) = (&others[..position], &others[position + 1..]);
            // A continuation that the argument captures would share the bindings made before it.
            let has_new_state = match kind {
                ExprKind::Let { body, .. } => child == *body,
                ExprKind::Block { variables, .. } => variables
                    .iter()
                    .any(|&it| code.structure.known_lambda(&code.program, it).is_none()),
                _ => false,
            };
            let unordered = match kind {
                ExprKind::If { test, .. } if child != *test => return false,
                ExprKind::Opaque(_) => return false,
                _ if code.program.family == Family::Racket => &[],
                ExprKind::Call(_) => later,
                ExprKind::Let { .. } => later.split_last().map_or(later, |(_, inits)| inits),
                _ => &[],
            };
            if (has_new_state && effect == Effect::Any)
                || !earlier.iter().chain(unordered).all(is_harmless)
            {
                return false;
            }
            child = parent;
        }
        true
    }

    /// Chez Scheme orders operands by their shapes, so an inline can reorder the arguments of the
    /// call, and the call among its neighbours. In its dialect the order must not matter.
    pub fn check_order(&self, call: ExprId) -> Result<(), Refusal> {
        let code = &self.analysis.code;
        if code.program.family != Family::R6rs {
            return Ok(());
        }
        for expr in std::iter::successors(Some(call), |&it| code.structure.exprs[it].parent) {
            let mut operands = Vec::new();
            match &code.program.exprs[expr].kind {
                ExprKind::Let { bindings, body }
                    if !ancestors(code, call).any(|it| it == *body) =>
                {
                    operands.extend(bindings.iter().map(|&(_, value)| value))
                }
                kind @ ExprKind::Call(_) => kind.for_each_child(|operand| operands.push(operand)),
                _ => {}
            }
            operands.retain(|&operand| self.effect(operand) > Effect::None);
            if operands.len() > 1 && self.may_write(operands) {
                return Err(Refusal::OrderOfEffects);
            }
        }
        Ok(())
    }

    /// Whether any of some expressions may change something, in the procedures that it calls too.
    fn may_write(&self, mut pending: Vec<ExprId>) -> bool {
        let (program, mut entered) = (&self.analysis.code.program, FxHashSet::default());
        let mut steps = 0..self.facts.store.limits().effect_steps;
        while let Some(expr) = pending.pop() {
            let kind = &program.exprs[expr].kind;
            match kind {
                _ if self.effect(expr) < Effect::Any => continue,
                _ if steps.next().is_none() => return true,
                ExprKind::Assign { .. } | ExprKind::Opaque(_) => return true,
                ExprKind::Call(call) if !self.only_reads(call) => {
                    match self
                        .named_callee(call.operator)
                        .map_or_else(|| self.only_callee(call.operator), Ok)
                    {
                        Ok(lambda) if entered.insert(lambda) => {
                            for clause in program.clauses(lambda).map(|it| &program.lambdas[it]) {
                                pending.extend(clause.formals.defaults().chain([clause.body]));
                            }
                        }
                        Ok(_) | Err(Refusal::NeverReached) => {}
                        Err(Refusal::NoBody(Some(name))) if name == "%fail" => {}
                        Err(_) => return true,
                    }
                }
                _ => {}
            }
            kind.for_each_child(|child| pending.push(child));
        }
        false
    }

    /// Whether just one value is taken from an expression, as it is from an argument. `None` means
    /// that its value is its procedure's result.
    pub fn takes_one_value(&self, expr: ExprId) -> Option<bool> {
        let code = &self.analysis.code;
        let parent = code.structure.exprs[expr].parent?;
        match &code.program.exprs[parent].kind {
            kind if gives_value_to(expr, kind) => with_stack(|| self.takes_one_value(parent)),
            ExprKind::Call(_) | ExprKind::If { .. } | ExprKind::Assign { .. } => Some(true),
            ExprKind::Define { formals, .. } => Some(formals.as_single().is_some()),
            ExprKind::Let { bindings, .. } => {
                Some(bindings.iter().any(|(it, value)| *value == expr && it.as_single().is_some()))
            }
            _ => Some(false),
        }
    }

    /// The record procedure that an expression names.
    pub fn record_procedure(&self, expr: ExprId) -> Option<&RecordProcedure> {
        let code = &self.analysis.code;
        let ExprKind::Variable(variable) = code.program.exprs[expr].kind else { return None };
        let usage = &code.structure.variables[variable];
        match &code.program.exprs[usage.initial.filter(|_| !usage.is_assigned)?].kind {
            // A structure's guard or a parent that is not known may run any code.
            ExprKind::Record(it) if !code.program.record_types[it.record_type].instances_escape => {
                Some(it)
            }
            _ => None,
        }
    }

    fn only_reads(&self, call: &Call) -> bool {
        match named_builtin(&self.analysis.code, call.operator) {
            Some(Builtin { name, .. }) => {
                is_pair_accessor(&name) || READERS.split_ascii_whitespace().any(|it| name == it)
            }
            None => (self.record_procedure(call.operator))
                .is_some_and(|it| !matches!(it.operation, RecordOperation::Set(_))),
        }
    }
}

fn is_pair_accessor(name: &str) -> bool {
    let path = name.strip_prefix('c').and_then(|rest| rest.strip_suffix('r'));
    path.is_some_and(|path| !path.is_empty() && path.bytes().all(|it| matches!(it, b'a' | b'd')))
}
