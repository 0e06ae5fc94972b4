//! Small random programs that pass closures through recursion, loops, data and continuations.
//!
//! A program has few closures, so that many calls have one callee, and few names, so that these are
//! often in scope there. Whether the bindings are the same is then left to chance. Every loop and
//! jump spends from one allowance, so every program ends.

const HELPERS: [(&str, &str); 8] = [
    ("more?", "(define left 14)\n(define (more?) (set! left (- left 1)) (> left 0))"),
    ("note", "(define (note v) (display v) (display \" \") v)"),
    ("same", "(define (same v) v)"),
    ("hand", "(define (hand to it) (to it))"),
    ("kept", "(define kept #f)"),
    ("back", "(define back #f)"),
    ("twice", "(define-syntax twice (syntax-rules () ((_ e) (begin e e))))"),
    ("with", "(define-syntax with (syntax-rules () ((_ n e b) ((lambda (n) b) e))))"),
];

pub(super) fn generate(seed: u64) -> String {
    let mut random = fastrand::Rng::with_seed(seed);
    let (closures_left, is_wild) = (random.u32(1..=2), random.bool());
    let mut generator =
        Generator { random, scope: Vec::new(), closures_left, is_wild, procedures: 0 };
    let (definition, name, sort) = generator.procedure(4);
    generator.scope.push((name.clone(), Sort::Procedure(sort == Sort::Closure)));
    let main = match (sort, generator.random.u32(..3)) {
        (Sort::Number, 0) => format!("(note ({name} 1 #f))"),
        (Sort::Number, _) => format!("(note ({name} 1 #f))\n(note ({name} 20 #f))"),
        (_, 0) => {
            format!("(define f ({name} 1 #f))\n(define g ({name} 20 f))\n(if g (note (g 3)))")
        }
        _ => format!("(let ((g ({name} 1 ({name} 20 #f)))) (if g (note (g 3))))"),
    };
    let program = format!("{definition}\n{main}\n");
    let helpers = HELPERS.iter().filter(|(name, _)| program.contains(name));
    helpers.map(|(_, text)| format!("{text}\n")).chain([program.clone()]).collect()
}

#[derive(Clone, Copy, PartialEq)]
enum Sort {
    Number,
    /// A procedure from a number to a number, or `#f`.
    Closure,
    /// A procedure of a number and a closure, and whether it returns a closure.
    Procedure(bool),
}

struct Generator {
    random: fastrand::Rng,
    scope: Vec<(String, Sort)>,
    closures_left: u32,
    /// Whether to use assignment, data, exceptions and continuations.
    is_wild: bool,
    procedures: u32,
}

impl Generator {
    fn procedure(&mut self, depth: u32) -> (String, String, Sort) {
        self.procedures += 1;
        let (name, sort) = (format!("p{}", self.procedures), self.sort());
        let (number, closure) = (self.name(Sort::Number), self.name(Sort::Closure));
        let own = Sort::Procedure(sort == Sort::Closure);
        let bound = [(&*name, own), (number, Sort::Number), (closure, Sort::Closure)];
        let body = self.within(&bound, |it| it.body(sort, depth));
        (format!("(define ({name} {number} {closure})\n {body})"), name, sort)
    }

    fn body(&mut self, sort: Sort, depth: u32) -> String {
        let inner = depth.saturating_sub(1);
        match self.random.u32(..8) {
            0 | 1 if depth > 1 => {
                let (definition, name, result) = self.procedure(inner);
                let bound = [(&*name, Sort::Procedure(result == Sort::Closure))];
                let rest = self.within(&bound, |it| match result == sort {
                    true => format!("({name} {} {})", it.number(0), it.closure(inner)),
                    false => it.expression(sort, inner),
                });
                format!("{definition}\n {rest}")
            }
            2 if depth > 0 => {
                // A name of its own, so that nothing reads it before it is defined.
                self.procedures += 1;
                let (name, value) = (format!("d{}", self.procedures), self.closure(inner));
                let rest = self.within(&[(&name, Sort::Closure)], |it| it.expression(sort, depth));
                format!("(define {name} {value})\n {rest}")
            }
            3 | 4 if depth > 0 => {
                format!("(note {})\n {}", self.number(inner), self.expression(sort, inner))
            }
            _ => self.expression(sort, depth),
        }
    }

    fn expression(&mut self, sort: Sort, depth: u32) -> String {
        if sort == Sort::Number { self.number(depth) } else { self.closure(depth) }
    }

    fn number(&mut self, depth: u32) -> String {
        let Some(inner) = depth.checked_sub(1) else {
            return match (self.random.u32(..5), self.variable(Sort::Closure)) {
                (0, _) => self.random.u32(..9).to_string(),
                (1 | 2, Some(closure)) => {
                    format!("(if {closure} ({closure} {}) 0)", self.number(0))
                }
                _ => self.variable(Sort::Number).unwrap_or("1".into()),
            };
        };
        match (self.random.u32(..12), self.variable(Sort::Number)) {
            (0, _) => format!("(+ {} {})", self.number(inner), self.number(inner)),
            (1, _) => format!("(note {})", self.number(inner)),
            (2 | 3, _) => {
                let (name, value) = (self.name(Sort::Closure), self.closure(inner));
                let argument = self.within(&[(name, Sort::Closure)], |it| it.number(inner / 2));
                format!("(let (({name} {value})) (if {name} ({name} {argument}) 0))")
            }
            (4, Some(name)) if self.is_wild => {
                format!("(begin (set! {name} {}) {name})", self.number(inner))
            }
            (5, _) if self.is_wild => "(call/cc (lambda (k) (set! back k) 2))".into(),
            _ => self.form(Sort::Number, inner),
        }
    }

    fn closure(&mut self, depth: u32) -> String {
        if self.closures_left > 0 && self.random.u32(..3) > 0 {
            self.closures_left -= 1;
            let (name, free) =
                (self.name(Sort::Number), self.variable(Sort::Number).unwrap_or("1".into()));
            let name = if name == free { "a" } else { name };
            let rest = self.within(&[(name, Sort::Number)], |it| match it.random.u32(..4) {
                0 => it.number(depth.min(2)),
                _ => name.to_owned(),
            });
            let lambda = format!("(lambda ({name}) (+ {free} {rest}))");
            return match self.variable(Sort::Closure).filter(|_| self.random.u32(..3) == 0) {
                Some(given) => format!("(or {given} {lambda})"),
                None => lambda,
            };
        }
        let (Some(inner), true) = (depth.checked_sub(1), self.random.u32(..3) > 0) else {
            return self.variable(Sort::Closure).unwrap_or("#f".into());
        };
        match self.random.u32(..10) {
            0 => format!("(same {})", self.closure(inner)),
            1 => format!("(or {} {})", self.closure(inner), self.closure(inner)),
            2 if self.is_wild => format!("(car (list {}))", self.closure(inner)),
            3 | 4 if self.is_wild => {
                format!(
                    "(let ((old kept) (new {})) (set! kept new) (or old new))",
                    self.closure(inner)
                )
            }
            _ => self.form(Sort::Closure, inner),
        }
    }

    /// A form that can have either sort.
    fn form(&mut self, sort: Sort, depth: u32) -> String {
        let other = self.sort();
        let (name, value) = (self.name(other), self.expression(other, depth));
        let bound = [(name, other)];
        let nothing = if other == Sort::Number { "0" } else { "#f" };
        let procedure = self.variable(Sort::Procedure(sort == Sort::Closure));
        let choice = self.random.u32(..if self.is_wild { 15 } else { 9 });
        if let (0..3, Some(procedure)) = (choice, procedure) {
            let (number, closure) = match other {
                Sort::Number => (value, self.closure(depth)),
                _ => (format!("(+ {} 1)", self.number(0)), value),
            };
            return format!(
                "(if (more?) ({procedure} {number} {closure}) {})",
                self.expression(sort, 0)
            );
        }
        let next = if choice == 3 {
            self.within(&bound, |it| it.expression(other, depth))
        } else {
            String::new()
        };
        let rest = self.within(&bound, |it| it.body(sort, depth));
        match choice {
            3 => format!(
                "(let loop (({name} {value})) (let ((r (let () {rest}))) (if (more?) (loop {next}) r)))"
            ),
            4 => format!("(hand (lambda ({name}) {rest}) {value})"),
            5 => format!("(twice (with {name} {value} (let () {rest})))"),
            9 => format!("(cadr (map (lambda ({name}) {rest}) (list {nothing} {value})))"),
            10 => format!("(guard ({name} (#t (let () {rest}))) (raise {value}))"),
            11 => format!("(let (({name} (call/cc (lambda (k) (k {value}))))) {rest})"),
            12 => format!(
                "(let (({name} {value})) (if (and back (more?)) (back 30)) (let () {rest}))"
            ),
            13 => format!(
                "(with-exception-handler (lambda ({name}) {rest}) (lambda () (raise-continuable {value})))"
            ),
            14 => format!("(apply (lambda ({name}) {rest}) (list {value}))"),
            _ => format!("(let (({name} {value}))\n {rest})"),
        }
    }

    fn within<T>(&mut self, bound: &[(&str, Sort)], make: impl FnOnce(&mut Self) -> T) -> T {
        self.scope.extend(bound.iter().map(|&(name, sort)| (name.to_owned(), sort)));
        let made = make(self);
        self.scope.truncate(self.scope.len() - bound.len());
        made
    }

    fn variable(&mut self, sort: Sort) -> Option<String> {
        let names: Vec<&String> =
            self.scope.iter().filter(|it| it.1 == sort).map(|it| &it.0).collect();
        self.random.choice(names).cloned()
    }

    fn name(&mut self, sort: Sort) -> &'static str {
        let names = if sort == Sort::Number { ["x", "y", "z", "n"] } else { ["f", "g", "h", "q"] };
        names[self.random.usize(..names.len())]
    }

    fn sort(&mut self) -> Sort {
        if self.random.bool() { Sort::Number } else { Sort::Closure }
    }
}
