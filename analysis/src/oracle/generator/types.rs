//! The generator's types, with the expressions that make each and those that take it apart.

use super::{Features, Generator};

#[derive(Clone, Debug, PartialEq)]
pub(super) enum Type {
    Any,
    Number,
    /// A small number that bounds a recursion.
    Count,
    Boolean,
    Symbol,
    /// `#f`, or a value of the type.
    Maybe(Box<Type>),
    List(Box<Type>),
    Pair(Box<Type>, Box<Type>),
    /// A vector of two items.
    Vector(Box<Type>),
    /// A record with a field of each type.
    Node(Box<Type>, Box<Type>),
    Procedure(Vec<Type>, Box<Type>),
    Promise(Box<Type>),
    Parameter(Box<Type>),
    Continuation(Box<Type>),
}

impl Type {
    pub fn procedure(formals: &[&Type], result: &Type) -> Type {
        Type::Procedure(formals.iter().map(|&ty| ty.clone()).collect(), Box::new(result.clone()))
    }

    pub fn list(item: &Type) -> Type {
        Type::List(Box::new(item.clone()))
    }

    pub fn fits(&self, wanted: &Type) -> bool {
        self == wanted
            || *wanted == Type::Any
            || matches!(wanted, Type::Maybe(inner) if self == &**inner)
    }
}

impl Generator {
    pub(super) fn any_type(&mut self, depth: u32) -> Type {
        // Reusing the types in scope makes it likely that variables are used.
        if self.random.u8(..4) == 0
            && let Some((_, ty)) =
                self.random.choice(self.visible(|ty| !matches!(ty, Type::Continuation(_))))
        {
            return ty;
        }
        let choice = self.random.u8(..if depth == 0 { 7 } else { 18 });
        let is_mutable = self.has(Features::MUTATION);
        let mut inner = || Box::new(self.any_type(depth - 1));
        match choice {
            0..=3 => Type::Any,
            4 => Type::Number,
            5 => Type::Boolean,
            6 => Type::Symbol,
            7 => Type::Maybe(inner()),
            8 | 9 => Type::List(inner()),
            10 => Type::Pair(inner(), inner()),
            11 => Type::Vector(inner()),
            12 => Type::Node(inner(), inner()),
            13 if is_mutable => Type::Promise(inner()),
            14 if is_mutable => Type::Parameter(inner()),
            _ => {
                let result = inner();
                Type::Procedure(self.types(depth - 1), result)
            }
        }
    }

    pub(super) fn types(&mut self, depth: u32) -> Vec<Type> {
        (0..self.random.usize(..3)).map(|_| self.any_type(depth)).collect()
    }

    /// An expression that makes a new value of the type.
    pub(super) fn introduce(&mut self, ty: &Type, depth: u32) -> String {
        let below = depth.saturating_sub(1);
        match ty {
            Type::Any if depth > 0 => {
                let ty = self.any_type(1);
                self.introduce(&ty, depth)
            }
            Type::Any => {
                let atoms = [
                    "1",
                    "2",
                    "7",
                    "'p",
                    "'q",
                    "#t",
                    "#f",
                    "'()",
                    "\"s\"",
                    "#\\c",
                    "1.5",
                    "car",
                    "'(1 (k) . 2)",
                    "'#(u 3)",
                ];
                self.one_of(&atoms).into()
            }
            Type::Count => self.random.u8(..5).to_string(),
            Type::Number if depth == 0 => self.random.i8(-1..9).to_string(),
            Type::Number => match self.random.u8(..4) {
                0 => self.call("length", &[Type::list(&Type::Any)], depth),
                _ => {
                    let operator = self.one_of(&["+", "-", "max"]);
                    self.call(operator, &[Type::Number, Type::Number], depth)
                }
            },
            Type::Boolean if depth == 0 => self.one_of(&["#t", "#f"]).into(),
            Type::Boolean => {
                let (operators, formals): (&[_], &[_]) = match self.random.u8(..3) {
                    0 => (&["<", "=", ">="], &[Type::Number, Type::Number]),
                    1 => (&["eqv?", "equal?"], &[Type::Any, Type::Any]),
                    _ => (
                        &["not", "pair?", "null?", "list?", "symbol?", "procedure?", "integer?"],
                        &[Type::Any],
                    ),
                };
                let operator = self.one_of(operators);
                self.call(operator, formals, depth)
            }
            Type::Symbol => self.one_of(&["'one", "'two", "'p", "(string->symbol \"one\")"]).into(),
            Type::Maybe(inner) => match (self.random.u8(..4), &**inner) {
                (0, _) => "#f".into(),
                (1, Type::List(_)) => self.call("member", &[Type::Any, (**inner).clone()], depth),
                (1, Type::Pair(..)) => self.call("assv", &[Type::Any, Type::list(inner)], depth),
                (1, _) => self.call("and", &[Type::Boolean, (**inner).clone()], depth),
                _ => self.expr(inner, depth),
            },
            Type::List(item) => self.list(item, depth),
            Type::Pair(car, cdr) if self.random.u8(..4) == 0 => {
                format!("`(,{} . ,{})", self.expr(car, below), self.expr(cdr, below))
            }
            Type::Pair(car, cdr) => self.call("cons", &[(**car).clone(), (**cdr).clone()], depth),
            Type::Node(left, right) => {
                self.call("make-node", &[(**left).clone(), (**right).clone()], depth)
            }
            Type::Vector(item) => {
                let two = [(**item).clone(), (**item).clone()];
                match self.random.u8(..5) {
                    0 => self.call("make-vector 2", &two[..1], depth),
                    1 => format!("(list->vector {})", self.call("list", &two, depth)),
                    2 if depth > 0 => self.call(
                        "vector-map",
                        &[Type::procedure(&[item], item), ty.clone()],
                        depth,
                    ),
                    _ => self.call("vector", &two, depth),
                }
            }
            Type::Procedure(formals, result) => self.procedure(formals, result, below),
            Type::Promise(inner) => format!("(delay {})", self.expr(inner, below)),
            Type::Parameter(inner) if self.random.bool() => self.call(
                "make-parameter",
                &[(**inner).clone(), Type::procedure(&[inner], inner)],
                depth,
            ),
            Type::Parameter(inner) => format!("(make-parameter {})", self.expr(inner, below)),
            Type::Continuation(_) => "(lambda (x) (raise x))".into(),
        }
    }

    fn list(&mut self, item: &Type, depth: u32) -> String {
        let (list, below) = (Type::list(item), depth.saturating_sub(1));
        match self.random.u8(..if depth == 0 { 3 } else { 10 }) {
            0 if *item == Type::Any => "(list-tail '(1 p \"s\" (2) #f 3 4 5 6 7 8 9 q) 1)".into(),
            0 => "'()".into(),
            1 | 2 => {
                let items = vec![item.clone(); self.random.usize(1..3 + depth as usize)];
                self.call("list", &items, below)
            }
            3 | 4 => self.call("cons", &[item.clone(), list], depth),
            5 => self.call("append", &[list.clone(), list], depth),
            6 => self.call("reverse", &[list], depth),
            7 => format!("`(,{} ,@{})", self.expr(item, below), self.expr(&list, below)),
            8 => self.call(
                "map",
                &[Type::procedure(&[&Type::Any], item), Type::list(&Type::Any)],
                depth,
            ),
            _ => self.call("vector->list", &[Type::Vector(Box::new(item.clone()))], depth),
        }
    }

    fn procedure(&mut self, formals: &[Type], result: &Type, depth: u32) -> String {
        let choice = self.random.u8(..12);
        match (choice, formals) {
            (0 | 1, []) => return format!("(always {})", self.expr(result, depth)),
            (0 | 1, [only]) if only == result => return self.one_of(&["same", "values"]).into(),
            (0 | 1, [_]) if *result == Type::Any => {
                return self.one_of(&["list", "vector", "not"]).into();
            }
            (2, [only]) if depth > 0 => {
                let between = self.any_type(0);
                let parts =
                    [Type::procedure(&[&between], result), Type::procedure(&[only], &between)];
                return self.call("chain", &parts, depth);
            }
            (3, [others @ .., last]) => {
                let (names, body) =
                    self.bindings(&[others, &[Type::list(last)]].concat(), result, depth);
                return match names.split_last() {
                    Some((rest, required @ [_, ..])) => {
                        format!("(lambda ({} . {rest}) {body})", required.join(" "))
                    }
                    _ => format!("(lambda {} {body})", names.concat()),
                };
            }
            _ => {}
        }
        let spare = self.expr(&Type::Any, 0);
        let (names, body) = self.bindings(formals, result, depth);
        let names = names.join(" ");
        match choice {
            4 => format!("(case-lambda ((q r s) {spare}) (({names}) {body}) (others {spare}))"),
            _ => format!("(lambda ({names}) {body})"),
        }
    }

    /// An expression of the wanted type that takes a value of another type apart, if there is one.
    pub(super) fn eliminate(
        &mut self,
        subject: &str,
        from: &Type,
        wanted: &Type,
        depth: u32,
    ) -> Option<String> {
        let below = depth.saturating_sub(1);
        let (part, ty) = match from {
            Type::Pair(first, second) | Type::Node(first, second) => {
                let side = self.random.usize(..2);
                let names = if let Type::Pair(..) = from {
                    ["car", "cdr"]
                } else {
                    ["node-left", "node-right"]
                };
                (format!("({} {subject})", names[side]), [first, second][side])
            }
            Type::Vector(item) if self.random.bool() => {
                (format!("(vector-ref {subject} {})", self.random.u8(..2)), item)
            }
            Type::Vector(item) => {
                (format!("(vector-ref {subject} (modulo {} 2))", self.expr(&Type::Number, 0)), item)
            }
            Type::Promise(inner) => (format!("(force {subject})"), inner),
            Type::Parameter(inner) => (format!("({subject})"), inner),
            Type::Procedure(formals, result) => {
                let call = match self.random.u8(..8) {
                    0 => format!("(apply {subject} {})", self.call("list", formals, depth)),
                    1 if formals.len() == 1 => self.call(&format!("on {subject}"), formals, depth),
                    _ => self.call(subject, formals, depth),
                };
                (call, result)
            }
            Type::Continuation(inner) if depth > 0 => {
                let (thrown, other) = (self.expr(inner, below), self.expr(wanted, below));
                return Some(format!("(if (again?) ({subject} {thrown}) {other})"));
            }
            Type::List(item) if depth > 0 => {
                let empty = self.expr(wanted, below);
                let (names, body) = self.bindings(&[(**item).clone(), from.clone()], wanted, below);
                let taken = format!("(let (({} (car l)) ({} (cdr l))) {body})", names[0], names[1]);
                return Some(format!("(let ((l {subject})) (if (null? l) {empty} {taken}))"));
            }
            Type::Maybe(inner) if depth > 0 => {
                let (other, (name, body)) =
                    (self.expr(wanted, below), self.binding(inner, wanted, below));
                return Some(format!(
                    "(cond ({subject} => (lambda ({name}) {body})) (else {other}))"
                ));
            }
            _ => return None,
        };
        if ty.fits(wanted) {
            return Some(part);
        }
        let (name, body) = (depth > 0).then(|| self.binding(ty, wanted, below))?;
        Some(format!("(let (({name} {part})) {body})"))
    }
}
