//! Arithmetic. Integers are exact while they fit in 64 bits, and all other numbers are doubles.

use std::cmp::Ordering;

use super::heap::Value::{self, Boolean, Integer, Real};
use super::primitives::Refusal::{self, Arguments, Name};

pub(super) fn parse(text: &str) -> Option<Value> {
    if let Some((numerator, denominator)) = text.split_once('/') {
        return divide(Integer(numerator.parse().ok()?), Integer(denominator.parse().ok()?)).ok();
    }
    let is_numeral = text.bytes().any(|byte| byte.is_ascii_digit());
    text.parse().map(Integer).or_else(|_| text.parse().map(Real)).ok().filter(|_| is_numeral)
}

pub(super) fn apply(name: &str, arguments: &[Value]) -> Result<Value, Refusal> {
    let fold = |start, items: &[Value], step: fn(Value, Value) -> Result<Value, Refusal>| {
        items.iter().try_fold(start, |total, &item| step(total, item))
    };
    let add = |a, b| combine(a, b, i64::checked_add, |a, b| a + b);
    let subtract = |a, b| combine(a, b, i64::checked_sub, |a, b| a - b);
    let multiply = |a, b| combine(a, b, i64::checked_mul, |a, b| a * b);
    let inexact = |number, function: fn(f64) -> f64| Ok(Real(function(real(number)?)));
    let rounded = |number, function| match number {
        Integer(_) => Ok(number),
        _ => inexact(number, function),
    };
    match (name, arguments) {
        ("+", _) => fold(Integer(0), arguments, add),
        ("*", _) => fold(Integer(1), arguments, multiply),
        ("-", &[only]) => subtract(Integer(0), only),
        ("-", &[first, ref rest @ ..]) => fold(first, rest, subtract),
        ("/", &[only]) => divide(Integer(1), only),
        ("/", &[first, ref rest @ ..]) => fold(first, rest, divide),
        ("1+" | "add1", &[number]) => add(number, Integer(1)),
        ("1-" | "sub1", &[number]) => subtract(number, Integer(1)),
        ("square", &[number]) => multiply(number, number),
        ("max", &[first, ..]) => {
            fold(first, arguments, |a, b| combine(a, b, |a, b| Some(a.max(b)), f64::max))
        }
        ("min", &[first, ..]) => {
            fold(first, arguments, |a, b| combine(a, b, |a, b| Some(a.min(b)), f64::min))
        }
        ("abs" | "magnitude", &[number]) => {
            combine(number, number, |a, _| a.checked_abs(), |a, _| a.abs())
        }
        ("quotient" | "remainder" | "modulo", &[_, Integer(0)]) => Err(Arguments),
        ("quotient", &[a, b]) => combine(a, b, i64::checked_div, |a, b| (a / b).trunc()),
        ("remainder", &[a, b]) => combine(a, b, i64::checked_rem, |a, b| a % b),
        ("modulo", &[a, b]) => combine(
            a,
            b,
            |a, b| (a.checked_rem(b)?.checked_add(b))?.checked_rem(b),
            |a, b| (a % b + b) % b,
        ),
        ("gcd", &[Integer(a), Integer(b)]) => {
            let (mut a, mut b) = (a.saturating_abs(), b.saturating_abs());
            while b != 0 {
                (a, b) = (b, a % b);
            }
            Ok(Integer(a))
        }
        ("expt", &[a, b]) => combine(a, b, |a, b| a.checked_pow(b.try_into().ok()?), f64::powf),
        ("=" | "<" | ">" | "<=" | ">=", _) => {
            arguments.iter().try_for_each(|&number| real(number).map(drop))?;
            Ok(Boolean(arguments.windows(2).all(|two| holds(name, order(two[0], two[1])))))
        }
        ("zero?", &[number]) => Ok(Boolean(real(number)? == 0.0)),
        ("positive?", &[number]) => Ok(Boolean(real(number)? > 0.0)),
        ("negative?", &[number]) => Ok(Boolean(real(number)? < 0.0)),
        ("even?" | "odd?", &[number]) => {
            let remainder = real(apply("remainder", &[number, Integer(2)])?)?;
            Ok(Boolean((remainder == 0.0) == (name == "even?")))
        }
        ("number?" | "real?" | "complex?" | "rational?", &[value]) => {
            Ok(Boolean(real(value).is_ok()))
        }
        ("integer?", &[value]) => Ok(Boolean(real(value).is_ok_and(|it| it.fract() == 0.0))),
        ("exact-integer?", &[value]) => Ok(Boolean(matches!(value, Integer(_)))),
        ("exact?", &[number]) => real(number).map(|_| Boolean(matches!(number, Integer(_)))),
        ("inexact?", &[number]) => real(number).map(|_| Boolean(matches!(number, Real(_)))),
        ("inexact" | "exact->inexact", &[number]) => inexact(number, |it| it),
        ("exact" | "inexact->exact", &[Real(it)]) if it.fract() == 0.0 => Ok(Integer(it as i64)),
        ("exact" | "inexact->exact", &[number]) => real(number).map(|_| number),
        ("floor", &[number]) => rounded(number, f64::floor),
        ("ceiling", &[number]) => rounded(number, f64::ceil),
        ("round", &[number]) => rounded(number, f64::round_ties_even),
        ("truncate", &[number]) => rounded(number, f64::trunc),
        ("sqrt", &[Integer(it)]) if it >= 0 && it.isqrt().pow(2) == it => Ok(Integer(it.isqrt())),
        ("sqrt", &[number]) => inexact(number, f64::sqrt),
        ("sin", &[number]) => inexact(number, f64::sin),
        ("cos", &[number]) => inexact(number, f64::cos),
        ("exp", &[number]) => inexact(number, f64::exp),
        ("log", &[number]) => inexact(number, f64::ln),
        ("atan", &[number]) => inexact(number, f64::atan),
        ("atan", &[y, x]) => Ok(Real(real(y)?.atan2(real(x)?))),
        _ => Err(Name),
    }
}

/// Whether an ordering is one that a comparison such as `<=` asks for.
pub(super) fn holds(comparison: &str, ordering: Option<Ordering>) -> bool {
    match ordering {
        Some(Ordering::Less) => comparison.contains('<'),
        Some(Ordering::Equal) => comparison.contains('='),
        Some(Ordering::Greater) => comparison.contains('>'),
        None => false,
    }
}

fn real(value: Value) -> Result<f64, Refusal> {
    match value {
        Integer(integer) => Ok(integer as f64),
        Real(real) => Ok(real),
        _ => Err(Arguments),
    }
}

fn order(left: Value, right: Value) -> Option<Ordering> {
    match (left, right) {
        (Integer(left), Integer(right)) => Some(left.cmp(&right)),
        _ => real(left).ok()?.partial_cmp(&real(right).ok()?),
    }
}

fn divide(left: Value, right: Value) -> Result<Value, Refusal> {
    if right == Integer(0) {
        return Err(Arguments);
    }
    combine(left, right, |a, b| (a.checked_rem(b)? == 0).then(|| a / b), |a, b| a / b)
}

fn combine(
    left: Value,
    right: Value,
    exact: fn(i64, i64) -> Option<i64>,
    inexact: fn(f64, f64) -> f64,
) -> Result<Value, Refusal> {
    if let (Integer(left), Integer(right)) = (left, right)
        && let Some(result) = exact(left, right)
    {
        return Ok(Integer(result));
    }
    Ok(Real(inexact(real(left)?, real(right)?)))
}
