//! The forms that can stand at any type: binding, branching, effects and control.

use super::types::Type;
use super::{Features, Generator};

impl Generator {
    pub(super) fn expr(&mut self, ty: &Type, depth: u32) -> String {
        if *ty == Type::Count {
            return self.introduce(ty, 0);
        }
        if self.has(Features::FAULTS) && self.random.u8(..90) == 0 {
            return self.fault(depth);
        }
        let made = match self.random.u8(..20) {
            0..=12 if depth == 0 => self.variable(ty),
            0..=1 => self.variable(ty),
            2..=5 | 13 | 14 => match self.random.choice(self.visible(|_| true)) {
                Some((name, from)) if depth > 0 || !matches!(from, Type::Procedure(..)) => {
                    self.eliminate(&name, &from, ty, depth)
                }
                _ => None,
            },
            6..=10 if depth > 0 => Some(self.pure_form(ty, depth - 1)),
            11 | 12 | 15 | 16 if depth > 0 => self.impure_form(ty, depth - 1),
            _ => None,
        };
        made.unwrap_or_else(|| self.introduce(ty, depth))
    }

    pub(super) fn catch(&self, name: &str, handler: &str, body: &str) -> String {
        match self.has(Features::RACKET) {
            true => {
                format!("(with-handlers (((lambda (e) #t) (lambda ({name}) {handler}))) {body})")
            }
            false => format!("(guard ({name} (#t {handler})) {body})"),
        }
    }

    fn variable(&mut self, ty: &Type) -> Option<String> {
        self.random.choice(self.visible(|it| it.fits(ty))).map(|entry| entry.0)
    }

    fn fault(&mut self, depth: u32) -> String {
        let (value, operator) = (
            self.expr(&Type::Any, depth),
            self.one_of(&["car", "node-left", "- 1", "", "vector-length"]),
        );
        if self.random.bool() { format!("({operator} {value})") } else { value }
    }

    fn pure_form(&mut self, ty: &Type, depth: u32) -> String {
        let (other, second) = (self.any_type(1), self.any_type(1));
        let both = [other.clone(), second];
        match self.random.u8(..18) {
            0 => {
                let operator = self.one_of(&["if", "if", "pick"]);
                self.call(operator, &[Type::Boolean, ty.clone(), ty.clone()], depth + 1)
            }
            1 | 2 => {
                let values = both.each_ref().map(|ty| self.expr(ty, depth));
                let (form, (names, body)) =
                    (self.one_of(&["let", "let", "with"]), self.bindings(&both, ty, depth));
                format!(
                    "({form} (({} {}) ({} {})) {body})",
                    names[0], values[0], names[1], values[1]
                )
            }
            3 => {
                let subject = self.expr(&other, depth);
                self.eliminate(&subject, &other, ty, depth + 1)
                    .unwrap_or_else(|| self.introduce(ty, depth))
            }
            4..=6 => self.narrowing(ty, depth),
            7 => {
                let produced = self.call("values", &both, depth + 1);
                let (names, body) = self.bindings(&both, ty, depth);
                match (self.random.bool(), names.join(" ")) {
                    (true, names) => format!("(let-values ((({names}) {produced})) {body})"),
                    (false, names) => format!(
                        "(call-with-values (lambda () {produced}) (lambda ({names}) {body}))"
                    ),
                }
            }
            8 | 9 => {
                let values = both.each_ref().map(|ty| self.expr(ty, depth));
                let names = self.names(2, "");
                let body =
                    self.within(&names, &both, |this| this.recursion("loop", &both, ty, depth + 1));
                let count = self.expr(&Type::Count, 0);
                format!(
                    "(let loop ((n {count}) ({} {}) ({} {})) {body})",
                    names[0], values[0], names[1], values[1]
                )
            }
            10 => self.within(&[], &[], |this| {
                let name = this.names(1, "").concat();
                format!(
                    "(let () {} {})",
                    this.definition(name, depth + 1),
                    this.expr(ty, depth + 1)
                )
            }),
            11 => self.call(
                "reduce-left",
                &[Type::procedure(&[ty, &other], ty), ty.clone(), Type::list(&other)],
                depth + 1,
            ),
            12 => {
                let operator = self.one_of(&["or", "either"]);
                self.call(operator, &[Type::Maybe(Box::new(ty.clone())), ty.clone()], depth + 1)
            }
            13 => format!("({} 'two)", self.call("dispatcher", &[other, ty.clone()], depth + 1)),
            14 => {
                let [key, one, two] = [&Type::Symbol, ty, ty].map(|ty| self.expr(ty, depth));
                format!("(case {key} ((one p) {one}) (else {two}))")
            }
            15 => {
                let (operator, value) =
                    (self.one_of(&["same", "twice", "on same"]), self.expr(ty, depth));
                format!("({operator} {value})")
            }
            16 if self.has(Features::RACKET) => {
                let [given, default] = [0, 1].map(|_| self.expr(&other, 0));
                let result =
                    self.within(&["o".into(), "w".into()], &[other.clone(), other], |this| {
                        this.expr(ty, depth)
                    });
                let arguments = self.one_of(&["", "i", "#:with i", "i #:with i"]);
                format!(
                    "(let ((i {given}) (d {default})) ((lambda ((o d) #:with (w o)) {result}) {arguments}))"
                )
            }
            _ => {
                let operator = self.introduce(&Type::procedure(&[&other], ty), depth + 1);
                self.call(&operator, &[other], depth + 1)
            }
        }
    }

    /// A test of a variable that may hold anything, and branches that rely on the answer.
    fn narrowing(&mut self, ty: &Type, depth: u32) -> String {
        let any = || Box::new(Type::Any);
        let (test, narrowed) = match self.random.u8(..10) {
            0 | 1 => ("(pair? $)", Type::Pair(any(), any())),
            2 => ("(symbol? $)", Type::Symbol),
            3 => ("(exact-integer? $)", Type::Number),
            4 => ("(node? $)", Type::Node(any(), any())),
            5 => ("(list? $)", Type::List(any())),
            6 => ("(and (pair? $) (symbol? (car $)))", Type::Pair(any(), any())),
            7 => {
                (self.one_of(&["(or (eq? $ 'p) (eqv? 'one $))", "(memq $ '(p two))"]), Type::Symbol)
            }
            _ => {
                let tests = [
                    "$",
                    "(null? $)",
                    "(procedure? $)",
                    "(eqv? $ 1)",
                    "(equal? $ \"s\")",
                    "(or (boolean? $) (vector? $))",
                    "(integer? $)",
                ];
                (self.one_of(&tests), Type::Any)
            }
        };
        let (subject, name) = (self.expr(&Type::Any, depth), self.names(1, ""));
        let [then, otherwise] = [narrowed, Type::Any]
            .map(|known| self.within(&name, &[known], |this| this.expr(ty, depth)));
        let (test, name) = (test.replace('$', &name[0]), &name[0]);
        match self.random.bool() {
            true => format!("(let (({name} {subject})) (if {test} {then} {otherwise}))"),
            false => format!(
                "(let (({name} {subject})) (cond ((not {test}) {otherwise}) (else {then})))"
            ),
        }
    }

    fn impure_form(&mut self, ty: &Type, depth: u32) -> Option<String> {
        let kinds = [
            Features::MUTATION,
            Features::MUTATION,
            Features::EXCEPTIONS,
            Features::CONTINUATIONS,
            Features::UNKNOWN_CODE,
        ];
        let kind = self.random.choice(kinds).filter(|&kind| self.has(kind))?;
        Some(match kind {
            Features::MUTATION => self.mutation(ty, depth)?,
            Features::EXCEPTIONS => self.exception(ty, depth),
            Features::CONTINUATIONS => self.control(ty, depth),
            _ => {
                // An unresolved operator makes the form opaque. Through a variable it is a call.
                let operator =
                    self.one_of(&["unknown", "(let ((u unknown)) u)", "(let ((u unknown)) u)"]);
                let other = self.any_type(1);
                let call = self.call(operator, &[Type::Any, other], depth + 1);
                if *ty == Type::Any {
                    call
                } else {
                    format!("(begin {call} {})", self.expr(ty, depth))
                }
            }
        })
    }

    fn mutation(&mut self, ty: &Type, depth: u32) -> Option<String> {
        let (name, target) = self.random.choice(self.visible(|_| true))?;
        let pairs_are_mutable = !self.has(Features::RACKET);
        let (operator, stored) = match (&target, self.random.u8(..4)) {
            (Type::Pair(car, _), 1) if pairs_are_mutable => (format!("set-car! {name}"), &**car),
            (Type::Pair(_, cdr), 2..) if pairs_are_mutable => (format!("set-cdr! {name}"), &**cdr),
            (Type::Vector(item), 1) => (format!("vector-fill! {name}"), &**item),
            (Type::Vector(item), 2..) => {
                (format!("vector-set! {name} {}", self.random.u8(..2)), &**item)
            }
            (Type::Node(_, right), 1..) => (format!("set-node-right! {name}"), &**right),
            (Type::List(item), 1..) if pairs_are_mutable => {
                let [value, rest] = [&**item, ty].map(|ty| self.expr(ty, depth));
                return Some(format!(
                    "(begin (when (pair? {name}) (list-set! {name} 0 {value})) {rest})"
                ));
            }
            (Type::Parameter(inner), 1..) => {
                let [value, rest] = [&**inner, ty].map(|ty| self.expr(ty, depth));
                return Some(format!("(parameterize (({name} {value})) {rest})"));
            }
            _ => (format!("set! {name}"), &target),
        };
        let effect = format!("({operator} {})", self.expr(stored, depth));
        let effect = match self.random.u8(..5) {
            0 => format!("(for-each (lambda (i) {effect}) '(1 2))"),
            1 => format!("(do ((i 0 (+ i 1))) ((= i 2)) {effect})"),
            _ => effect,
        };
        Some(format!("(begin {effect} {})", self.expr(ty, depth)))
    }

    fn exception(&mut self, ty: &Type, depth: u32) -> String {
        if self.is_handled && self.random.u8(..3) > 0 {
            let operator = self.one_of(&["raise", "raise", "error \"bad\"", "vector-ref (vector)"]);
            let raised = self.call(operator, &[Type::Any], depth + 1);
            return format!(
                "(if {} {raised} {})",
                self.expr(&Type::Boolean, depth.min(1)),
                self.expr(ty, depth)
            );
        }
        let was_handled = std::mem::replace(&mut self.is_handled, true);
        let body = self.expr(ty, depth + 1);
        self.is_handled = was_handled;
        let (name, handler) = self.binding(&Type::Any, ty, depth);
        match self.random.u8(..5) {
            _ if self.has(Features::RACKET) => self.catch(&name, &handler, &body),
            0 if was_handled => format!("(guard ({name} ((symbol? {name}) {handler})) {body})"),
            1 => {
                let inside = format!(
                    "(lambda () {body} (raise-continuable {}))",
                    self.expr(&Type::Any, depth)
                );
                format!("(with-exception-handler (lambda ({name}) {handler}) {inside})")
            }
            2 if self.has(Features::CONTINUATIONS) => {
                format!(
                    "(call/cc (lambda (k) (with-exception-handler (lambda ({name}) (k {handler})) (lambda () {body}))))"
                )
            }
            3 if *ty == Type::Any => {
                format!(
                    "(guard (e ((error-object? e) (error-object-irritants e)) (else e)) {body})"
                )
            }
            _ => self.catch(&name, &handler, &body),
        }
    }

    fn control(&mut self, ty: &Type, depth: u32) -> String {
        match self.random.u8(..6) {
            0 => {
                let [before, body, after] =
                    [&Type::Any, ty, &Type::Any].map(|ty| self.expr(ty, depth));
                format!(
                    "(dynamic-wind (lambda () {before}) (lambda () {body}) (lambda () (write {after})))"
                )
            }
            1 if self.has(Features::MUTATION) => {
                let [first, later] = [ty, ty].map(|ty| self.expr(ty, depth));
                format!("(call/cc (lambda (k) (set! back (lambda () (k {later}))) {first}))")
            }
            2 if self.has(Features::MUTATION) => {
                let body = self.expr(ty, depth + 1);
                format!("(let ((result {body})) (if (and back (again?)) (back) result))")
            }
            3 => {
                // The continuation leaves its extent in a pair, and binds the pair's variable anew.
                let other = self.any_type(1);
                let [first, later] = [&other, &other].map(|ty| self.expr(ty, depth));
                let (name, body) = self.binding(&other, ty, depth);
                let made = format!(
                    "(call/cc (lambda (k) (cons {first} (lambda () (k (cons {later} #f))))))"
                );
                format!(
                    "(let* ((both {made}) (result (let (({name} (car both))) {body}))) (if (cdr both) ((cdr both)) result))"
                )
            }
            _ => {
                let (name, body) =
                    self.binding(&Type::Continuation(Box::new(ty.clone())), ty, depth + 1);
                format!("(call/cc (lambda ({name}) {body}))")
            }
        }
    }
}
