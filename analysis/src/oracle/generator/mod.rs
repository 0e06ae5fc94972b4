//! Random programs, as text.
//!
//! The programs are simply typed, with a top type that only tests take apart, so they rarely fail
//! by accident. Each recursion counts down, and each jump back spends from a shared allowance, so
//! most of them end. Names come from a small pool, so that shadowing is common.

mod forms;
mod types;

use types::Type;

/// A program that depends on nothing but its arguments.
pub(crate) fn generate(seed: u64, features: Features) -> String {
    let random = fastrand::Rng::with_seed(seed);
    Generator { random, features, scope: Vec::new(), is_handled: false }.program()
}

bitflags::bitflags! {
    /// What a program may use beside closures, recursion, data, multiple values and macros.
    #[derive(Clone, Copy, Debug, PartialEq, Eq)]
    pub(crate) struct Features: u8 {
        /// Assignment, mutable data, promises and parameters.
        const MUTATION = 1;
        const EXCEPTIONS = 1 << 1;
        /// Escapes, re-entry and `dynamic-wind`.
        const CONTINUATIONS = 1 << 2;
        /// Calls of code from an import that does not exist.
        const UNKNOWN_CODE = 1 << 3;
        /// A few expressions of the wrong type, and calls with the wrong count.
        const FAULTS = 1 << 4;
        /// Racket in place of R7RS: keywords, optional formals, boxes and structures.
        const RACKET = 1 << 5;
    }
}

const NAMES: [&str; 9] = ["a", "b", "c", "f", "g", "h", "x", "y", "z"];

/// Definitions that the forms may use. A program gets those that it mentions.
const HELPERS: [(&str, &str); 12] = [
    ("same", "(define (same x) x)"),
    ("on", "(define (on f x) (f x))"),
    ("always", "(define (always x) (lambda () x))"),
    ("chain", "(define (chain f g) (lambda (x) (f (g x))))"),
    ("pick", "(define (pick c x y) (if c x y))"),
    (
        "reduce-left",
        "(define (reduce-left f x l) (if (null? l) x (reduce-left f (f x (car l)) (cdr l))))",
    ),
    ("dispatcher", "(define (dispatcher a b) (lambda (m) (case m ((one) a) ((two) b) (else m))))"),
    ("either", "(define-syntax either (syntax-rules () ((_ p q) (let ((x p)) (if x x q)))))"),
    ("twice", "(define-syntax twice (syntax-rules () ((_ e) (begin e e))))"),
    (
        "with",
        "(define-syntax with (syntax-rules () ((_ ((n e) ...) b) ((lambda (n ...) b) e ...))))",
    ),
    ("again?", "(define jumps 0)\n(define (again?) (set! jumps (+ jumps 1)) (< jumps 6))"),
    ("back", "(define back #f)"),
];

struct Generator {
    random: fastrand::Rng,
    features: Features,
    /// Innermost last.
    scope: Vec<(String, Type)>,
    /// Whether a handler is lexically around the expression being made.
    is_handled: bool,
}

impl Generator {
    fn program(mut self) -> String {
        let mut body = String::new();
        for index in 0..self.random.usize(3..9) {
            let depth = self.random.u32(2..5);
            let form = match self.random.u8(..5) {
                0 | 1 => self.definition(format!("p{index}"), depth),
                2 => {
                    let ty = self.any_type(2);
                    let value = self.expr(&ty, depth);
                    self.scope.push((format!("v{index}"), ty));
                    format!("(define v{index} {value})")
                }
                _ => self.shown(None, depth),
            };
            body += &(form + "\n");
        }
        // Two calls of each procedure, so that its contexts have something to keep apart.
        let defined = self.scope.clone();
        for subject in defined.iter().chain(&defined) {
            body += &(self.shown(Some(subject.clone()), 2) + "\n");
        }
        self.header(&body) + &body
    }

    fn header(&self, body: &str) -> String {
        let words: Vec<&str> = body.split(['(', ')', ' ', ',', '@', '\n']).collect();
        let mut lines = Vec::new();
        let is_open = self.has(Features::UNKNOWN_CODE);
        if self.has(Features::RACKET) {
            lines.push("#lang racket");
            lines.extend(is_open.then_some("(require \"missing.rkt\")"));
            lines.push("(struct node (left [right #:mutable]) #:constructor-name make-node)");
        } else {
            let imports = "(import (scheme base) (scheme write) (scheme lazy) (scheme case-lambda) (missing))";
            lines.extend(is_open.then_some(imports));
            lines.push(
                "(define-record-type node (make-node left right) node? \
                 (left node-left) (right node-right set-node-right!))",
            );
        }
        if !body.contains("node") {
            lines.pop();
        }
        lines.extend(
            HELPERS.iter().filter(|helper| words.contains(&helper.0)).map(|helper| helper.1),
        );
        lines.iter().flat_map(|line| [line, "\n"]).collect()
    }

    /// A top-level form that prints something. With a handler around it, the run outlives a failure.
    fn shown(&mut self, subject: Option<(String, Type)>, depth: u32) -> String {
        self.is_handled = self.has(Features::EXCEPTIONS) && self.random.u8(..4) > 0;
        let ty = self.any_type(1);
        let value = match subject {
            Some((name, Type::Procedure(formals, _))) => self.call(&name, &formals, depth),
            _ => self.expr(&ty, depth),
        };
        match std::mem::take(&mut self.is_handled) {
            true => format!("(write {})", self.catch("e", "e", &value)),
            false => format!("(write {value})"),
        }
    }

    /// Defines a procedure, and brings it into scope.
    fn definition(&mut self, name: String, depth: u32) -> String {
        let mut formals = self.types(2);
        let result = self.any_type(1);
        let is_recursive = self.random.bool();
        self.scope.retain(|entry| entry.0 != name);
        let names = self.names(formals.len(), &name);
        let text = self.within(&names, &formals.clone(), |this| {
            if is_recursive {
                let body = this.recursion(&name, &formals, &result, depth);
                formals.insert(0, Type::Count);
                format!("(define ({name} n {}) {body})", names.join(" "))
            } else {
                format!("(define ({name} {}) {})", names.join(" "), this.expr(&result, depth))
            }
        });
        self.scope.push((name, Type::Procedure(formals, Box::new(result))));
        text
    }

    /// The body of a procedure that counts `n` down, in or out of tail position.
    fn recursion(&mut self, name: &str, formals: &[Type], result: &Type, depth: u32) -> String {
        let base = self.expr(result, depth - 1);
        let again = self.call(&format!("{name} (- n 1)"), formals, depth);
        let step = match self.random.bool() {
            true => again,
            false => {
                let (inner, rest) = self.binding(result, result, depth - 1);
                format!("(let (({inner} {again})) {rest})")
            }
        };
        format!("(if (<= n 0) {base} {step})")
    }

    fn call(&mut self, operator: &str, formals: &[Type], depth: u32) -> String {
        format!("({operator}{})", self.operands(formals, depth))
    }

    /// An expression of each type, with a space before it.
    fn operands(&mut self, types: &[Type], depth: u32) -> String {
        types.iter().map(|ty| format!(" {}", self.expr(ty, depth.saturating_sub(1)))).collect()
    }

    /// A new name of one type, and an expression of another in its scope.
    fn binding(&mut self, bound: &Type, ty: &Type, depth: u32) -> (String, String) {
        let (names, body) = self.bindings(std::slice::from_ref(bound), ty, depth);
        (names.concat(), body)
    }

    fn bindings(&mut self, bound: &[Type], ty: &Type, depth: u32) -> (Vec<String>, String) {
        let names = self.names(bound.len(), "");
        let body = self.within(&names, bound, |this| this.expr(ty, depth));
        (names, body)
    }

    fn within<T>(
        &mut self,
        names: &[String],
        types: &[Type],
        make: impl FnOnce(&mut Self) -> T,
    ) -> T {
        let outer = self.scope.clone();
        self.scope.retain(|entry| !names.contains(&entry.0));
        self.scope.extend(names.iter().cloned().zip(types.iter().cloned()));
        let made = make(self);
        self.scope = outer;
        made
    }

    fn names(&mut self, count: usize, taken: &str) -> Vec<String> {
        let mut names: Vec<_> = NAMES.into_iter().filter(|&name| name != taken).collect();
        self.random.shuffle(&mut names);
        names[..count].iter().map(|name| name.to_string()).collect()
    }

    fn visible(&self, wanted: impl Fn(&Type) -> bool) -> Vec<(String, Type)> {
        self.scope.iter().filter(|entry| wanted(&entry.1)).cloned().collect()
    }

    fn has(&self, feature: Features) -> bool {
        self.features.contains(feature)
    }

    fn one_of(&mut self, choices: &[&'static str]) -> &'static str {
        choices[self.random.usize(..choices.len())]
    }
}
