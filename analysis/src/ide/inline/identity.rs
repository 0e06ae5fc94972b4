//! Whether a program could tell a quoted datum or a string from a copy of it.
//!
//! ```scheme
//! (define (token) '(unique))
//! (eq? (token) (token))         ; true, until one of the calls is inlined
//! ```

use rustc_hash::FxHashSet;

use crate::flow::{Facts, Kind, Procedure, Round, Value};
use crate::ir::{Constant, ExprId, ExprKind};
use crate::limits::with_stack;
use crate::syntax::Literal;

/// The constants that may be compared by identity, changed, or seen by unknown code.
#[derive(Default)]
pub(super) struct Identities {
    /// Data with parts, by the expression that makes it.
    data: FxHashSet<ExprId>,
    strings: FxHashSet<Literal>,
    /// The kinds of which any value, so any constant, may be compared.
    kinds: Vec<Kind>,
}

impl Identities {
    pub fn of(facts: &Facts) -> Identities {
        let mut identities = Identities::default();
        for (_, object) in facts.store.objects().filter(|(_, object)| object.has_escaped) {
            identities.data.extend(object.place.map(|place| place.site));
        }
        let values = |expr| facts.flow_in(expr, Round::Second).map_or(Vec::new(), |it| it.values);
        let mut observed = FxHashSet::default();
        let program = &facts.code.program;
        for expr in &program.exprs {
            let name = match expr.kind {
                ExprKind::Builtin(builtin) => builtin.name.as_str(),
                ExprKind::Variable(variable) => program.variables[variable].name.as_str(),
                _ => "",
            };
            // The keys of these may come inside lists, where they are not followed.
            let is_by_eq = name.contains("hasheq") || name.contains("seteq");
            if is_by_eq && !identities.kinds.contains(&Kind::Pair) {
                identities.kinds.push(Kind::Pair);
            }
            let ExprKind::Call(call) = &expr.kind else { continue };
            for name in builtin_names(facts, &values(call.operator)) {
                let argument =
                    |index: usize| call.arguments.get(index).map_or(Vec::new(), |&it| values(it));
                match name {
                    "eq?" | "eqv?" => {
                        let (left, right) = (argument(0), argument(1));
                        observed.extend(left.iter().filter(|&&it| may_meet(facts, it, &right)));
                        observed.extend(right.iter().filter(|&&it| may_meet(facts, it, &left)));
                    }
                    "memq" | "memv" | "assq" | "assv" | "eq-hash-code" => {
                        observed.extend(argument(0))
                    }
                    "%hash-add!" => observed.extend(argument(1)),
                    // Racket interns the strings in a program's text.
                    "hash-set" | "hash-set!" | "%hash-with" => observed.extend(
                        [argument(0), argument(1)]
                            .concat()
                            .into_iter()
                            .filter(|it| it.as_object().is_some()),
                    ),
                    // Which arguments these get is not followed.
                    "apply" | "call-with-values" => {
                        let passed = [argument(0), argument(1)].concat();
                        if builtin_names(facts, &passed)
                            .any(|it| is_by_identity(it) || it.ends_with('!'))
                        {
                            identities.kinds.extend([Kind::String, Kind::Bytevector, Kind::Pair]);
                        }
                    }
                    _ if is_by_identity(name) => {
                        observed.extend((0..call.arguments.len()).flat_map(argument))
                    }
                    // Strings that are made at run time are changed all the time.
                    _ if name.ends_with('!') => observed.extend(
                        argument(0).into_iter().filter(|&it| it != Value::Any(Kind::String)),
                    ),
                    _ => {}
                }
            }
        }
        for value in observed {
            match value {
                Value::Object(object) => {
                    let places =
                        facts.members(object).into_iter().map(|it| facts.store.object(it).place);
                    identities.data.extend(places.flatten().map(|place| place.site));
                }
                Value::String(_) => identities.strings.extend(facts.store.literal(value)),
                Value::Any(kind @ (Kind::String | Kind::Bytevector)) => identities.kinds.push(kind),
                _ => {}
            }
        }
        identities
    }

    /// Whether the identity of a constant, or of a part of it, may matter.
    pub fn matters(&self, site: ExprId, constant: &Constant) -> bool {
        match constant {
            Constant::Literal(literal @ Literal::String(_)) => {
                self.kinds.contains(&Kind::String) || self.strings.contains(literal)
            }
            Constant::Literal(Literal::Bytevector(_)) => self.kinds.contains(&Kind::Bytevector),
            Constant::Literal(literal) => *literal == Literal::Foreign,
            Constant::List(items, tail) => self.any_matters(site, items.iter().chain([&**tail])),
            Constant::Vector(items) => self.any_matters(site, items.iter()),
            Constant::Box(content) => self.any_matters(site, [&**content]),
            Constant::Hash(entries) => {
                self.any_matters(site, entries.iter().flat_map(|(key, value)| [key, value]))
            }
            Constant::Labelled(..) | Constant::LabelReference(_) => true,
        }
    }

    fn any_matters<'c>(&self, site: ExprId, parts: impl IntoIterator<Item = &'c Constant>) -> bool {
        self.data.contains(&site)
            || self.kinds.contains(&Kind::Pair)
            || with_stack(|| parts.into_iter().any(|part| self.matters(site, part)))
    }
}

/// Whether copies of a constant are all the same to any program.
pub(super) fn has_no_identity(constant: &Constant) -> bool {
    matches!(constant, Constant::Literal(literal) if !matches!(literal,
        Literal::String(_) | Literal::Bytevector(_) | Literal::Other | Literal::Foreign))
}

/// Whether an expression is a number that is no fixnum, so that `eq?` may tell two copies apart.
pub(super) fn is_boxed_number(kind: &ExprKind) -> bool {
    const FIXNUMS: std::ops::Range<i64> = -(1 << 60)..1 << 60;
    match kind {
        ExprKind::Constant(Constant::Literal(Literal::Integer(it))) => !FIXNUMS.contains(it),
        _ => matches!(kind, ExprKind::Constant(Constant::Literal(Literal::Number(_)))),
    }
}

fn builtin_names<'a>(
    facts: &'a Facts,
    values: &'a [Value],
) -> impl Iterator<Item = &'static str> + 'a {
    values.iter().filter_map(|value| match facts.store.procedure(value.as_procedure()?) {
        Procedure::Builtin { builtin, .. } => Some(builtin.name.as_str()),
        _ => None,
    })
}

/// Whether a name is of the family of `eq?`, as `remq`, `assq-ref` and `hashv-ref` are.
fn is_by_identity(name: &str) -> bool {
    const STEMS: [&str; 14] = [
        "eq?", "eqv?", "memq", "memv", "assq", "assv", "remq", "remv", "delq", "delv", "hashq",
        "hashv", "eq-", "eqv-",
    ];
    STEMS.iter().any(|stem| name.starts_with(stem))
}

/// Whether `eq?` may find a value among others.
fn may_meet(facts: &Facts, value: Value, others: &[Value]) -> bool {
    let kind = facts.store.kind(value);
    others
        .iter()
        .any(|&other| matches!(other, Value::Unknown(_)) || facts.store.kind(other) == kind)
}
