//! Constant folding on small exact integers.

use crate::flow::{Arguments, SetId, Store, Value};
use crate::ir::Family;

#[derive(Clone, Copy, Debug)]
pub(crate) enum Arithmetic {
    Number(fn(&[i64]) -> Option<i64>),
    /// It may fail where its second argument is an exact zero.
    Division(fn(&[i64]) -> Option<i64>),
    Test(fn(&[i64]) -> Option<bool>),
}

impl Arithmetic {
    pub(super) fn named(name: &str) -> Option<Arithmetic> {
        use Arithmetic::{Division, Number, Test};
        Some(match name {
            "+" => Number(|all| all.iter().try_fold(0_i64, |sum, &n| sum.checked_add(n))),
            "*" => Number(|all| all.iter().try_fold(1_i64, |product, &n| product.checked_mul(n))),
            "-" => Number(|all| match all {
                [only] => Some(-only),
                _ => all.iter().copied().reduce(|difference, n| difference - n),
            }),
            "1+" => Number(|all| Some(all.first()? + 1)),
            "1-" => Number(|all| Some(all.first()? - 1)),
            "abs" => Number(|all| Some(all.first()?.abs())),
            "min" => Number(|all| all.iter().copied().min()),
            "max" => Number(|all| all.iter().copied().max()),
            "/" => Division(|all| match all {
                &[dividend, divisor] if dividend.checked_rem(divisor)? == 0 => {
                    Some(dividend / divisor)
                }
                _ => None,
            }),
            "quotient" => Division(|all| all.first()?.checked_div(*all.get(1)?)),
            "remainder" => Division(|all| all.first()?.checked_rem(*all.get(1)?)),
            "modulo" => Division(|all| {
                let divisor = *all.get(1)?;
                (all.first()?.checked_rem(divisor)? + divisor).checked_rem(divisor)
            }),
            "=" => Test(|all| Some(all.is_sorted_by(|a, b| a == b))),
            "<" => Test(|all| Some(all.is_sorted_by(|a, b| a < b))),
            ">" => Test(|all| Some(all.is_sorted_by(|a, b| a > b))),
            "<=" => Test(|all| Some(all.is_sorted_by(|a, b| a <= b))),
            ">=" => Test(|all| Some(all.is_sorted_by(|a, b| a >= b))),
            "zero?" => Test(|all| Some(*all.first()? == 0)),
            "positive?" => Test(|all| Some(*all.first()? > 0)),
            "negative?" => Test(|all| Some(*all.first()? < 0)),
            "even?" => Test(|all| Some(all.first()? % 2 == 0)),
            "odd?" => Test(|all| Some(all.first()? % 2 != 0)),
            _ => return None,
        })
    }

    /// The result, where each argument is one known integer.
    pub(super) fn fold(self, store: &mut Store, arguments: &Arguments) -> Option<SetId> {
        if matches!(self, Arithmetic::Division(_)) && divides_by_zero(store, &arguments.positional)
        {
            return Some(SetId::EMPTY);
        }
        let is_known = |&set: &SetId| matches!(store.only_value(set), Some(Value::Integer(_)));
        if arguments.more.is_some() || !arguments.positional.iter().all(is_known) {
            return None;
        }
        let mut integers = smallvec::SmallVec::<[i64; 4]>::new();
        for &set in &arguments.positional {
            integers.push(store.examine_integer(set)?.into());
        }
        match self {
            Arithmetic::Number(fold) | Arithmetic::Division(fold) => {
                Some(store.integer(fold(&integers)?))
            }
            Arithmetic::Test(fold) => fold(&integers).map(|truth| SetId::booleans(truth, !truth)),
        }
    }

    /// The result where it cannot be folded.
    pub fn general(self) -> SetId {
        match self {
            Arithmetic::Number(_) | Arithmetic::Division(_) => SetId::NUMBER,
            Arithmetic::Test(_) => SetId::BOOLEAN,
        }
    }
}

/// Chez Scheme lets an inexact number be divided by an exact zero; Guile and Racket do not.
fn divides_by_zero(store: &mut Store, operands: &[SetId]) -> bool {
    let &[dividend, divisor, ..] = operands else { return false };
    let is_exact = store.values(dividend).iter().all(|value| matches!(value, Value::Integer(_)));
    store.examine_integer(divisor) == Some(0)
        && (is_exact || matches!(store.program().family, Family::Guile | Family::Racket))
}
