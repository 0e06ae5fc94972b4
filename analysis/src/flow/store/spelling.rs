//! Which constants an analysis has looked into, and respelling one that it has not.
//!
//! Most constants are only passed around and told from each other. With one of those respelt, the
//! analysis would take the very same steps, so its store needs just the new spelling.

use super::{SetId, Store};
use crate::flow::Value;
use crate::syntax::Literal;

impl Store {
    /// The small exact integer that a set is known to be. The analysis may then depend on which.
    pub fn examine_integer(&mut self, set: SetId) -> Option<i32> {
        let value @ Value::Integer(integer) = self.only_value(set)? else { return None };
        self.examined.insert(value);
        Some(integer)
    }

    /// The finished store of the program that has `new` for `old`, if that is this one respelt.
    pub fn respelt(&self, old: &Literal, new: &Literal) -> Option<Store> {
        match (old, new) {
            (&Literal::Integer(old), &Literal::Integer(new)) => {
                self.with_integer(old.try_into().ok()?, new.try_into().ok()?)
            }
            (Literal::String(_), _) => self.with_interned(old, new, Value::String),
            (Literal::Symbol(_), _) => self.with_interned(old, new, Value::Symbol),
            (Literal::Number(Some(_)), Literal::Number(Some(_))) => {
                self.with_interned(old, new, Value::Number)
            }
            _ => None,
        }
    }

    /// Sets are sorted, so the new integer must take the old one's place among all the others.
    fn with_integer(&self, old: i32, new: i32) -> Option<Store> {
        let passed = Value::Integer(old.min(new))..=Value::Integer(old.max(new));
        let (old, new) = (Value::Integer(old), Value::Integer(new));
        let is_in_the_way = |value: &Value| *value != old && passed.contains(value);
        if self.examined.contains(&old) || self.sets.members.iter().any(is_in_the_way) {
            return None;
        }
        let mut store = self.clone();
        store.sets.members.iter_mut().filter(|it| **it == old).for_each(|it| *it = new);
        Some(store)
    }

    fn with_interned(
        &self,
        old: &Literal,
        new: &Literal,
        value: fn(super::LiteralId) -> Value,
    ) -> Option<Store> {
        let index = self.literals.get_index_of(old);
        if index.is_some_and(|index| self.examined.contains(&value(index.into()))) {
            return None;
        }
        let mut store = self.clone();
        if let Some(index) = index {
            store.literals.replace_index(index, new.clone()).ok()?;
        }
        Some(store)
    }
}

#[cfg(test)]
mod tests {
    use std::cell::Cell;

    use crate::expand;
    use crate::flow::{self, Facts, Round};
    use crate::limits::{Cancellation, Limits};
    use crate::oracle::{Features, for_programs};

    fn solve(text: &str) -> Facts {
        let code = expand::standalone(text).0;
        flow::solve(&code, &Limits::default(), &Cancellation::default()).unwrap()
    }

    fn describe(facts: &Facts) -> String {
        let flows = facts.code.program.exprs.indices().map(|it| facts.flow_in(it, Round::Second));
        let values = flows.flatten().flat_map(|flow| flow.values);
        let values: Vec<_> = values.map(|it| (it, facts.store.literal(it))).collect();
        format!("{} {values:?} {:?}", facts.store.steps, facts.graph)
    }

    /// Whether the old facts are kept for a new text, and if so whether they are its own.
    fn keeps_right_facts(old: &Facts, text: &str) -> Option<bool> {
        let kept = old.moved_to(&expand::standalone(text).0)?;
        Some(describe(&kept) == describe(&solve(text)))
    }

    /// Edits `[old|new]` in a text.
    fn after_edit(text: &str) -> Option<bool> {
        let [before, old, new, after] = text.split(['[', '|', ']']).collect::<Vec<_>>()[..] else {
            panic!("{text}")
        };
        keeps_right_facts(&solve(&[before, old, after].concat()), &[before, new, after].concat())
    }

    #[test]
    fn a_letter_in_a_name_or_an_idle_constant_solves_nothing() {
        for text in [
            r#"(define (greet) (list "[hel|hell]" 1)) (greet)"#,
            "(define colour '(red [gre|gree])) (eq? (cadr colour) 'red)",
            "(define size [64|640]) (define (grow n) (* n size)) (list 1 1000)",
            "(define ratio [1.5|1.55]) (* ratio 2)",
            "(define ([are|area] w) w)",
            "(define (f width) (list [wi|wid]))",
        ] {
            assert_eq!(after_edit(text), Some(true), "{text}");
        }
    }

    #[test]
    fn a_spelling_that_matters_is_solved_again() {
        for text in [
            "(+ [1|2] 10)",
            "(vector-ref (vector 'a 'b) [0|1])",
            "(define (f x) (quotient (length x) [1|0]))",
            "(eqv? (+ 1 2) [3|4])",
            "(eqv? (+ 1 2) [4|3])",
            "(eq? 'red '[re|red])",
            "(eq? 'red '[red|reds])",
            "(if (read) 5 [4|6])",
            "(define ([atom|atom?] x) (not (pair? x)))",
            "(define (f width) (list [widt|width]))",
        ] {
            assert_eq!(after_edit(text), None, "{text}");
        }
    }

    #[test]
    fn kept_facts_are_those_of_solving_afresh() {
        let kept = Cell::new(0);
        for_programs(40, Features::all(), |subject| {
            let text = subject.text;
            let mut random = fastrand::Rng::with_seed(subject.settings.seed);
            let constants = subject.code.program.exprs.iter().filter(|it| {
                matches!(it.kind, crate::ir::ExprKind::Constant(_)) && it.source.is_verbatim()
            });
            let mut spans: Vec<_> = constants.map(|it| it.source.span.range()).collect();
            random.shuffle(&mut spans);
            spans.into_iter().take(8).find_map(|span| {
                let last = span.start + text[span].rfind(|it: char| it.is_ascii_alphanumeric())?;
                let [old, new] = [(); 2].map(|()| {
                    format!("{}{}{}", &text[..last + 1], random.u8(..12), &text[last + 1..])
                });
                let is_right = keeps_right_facts(&solve(&old), &new)?;
                kept.set(kept.get() + 1);
                (!is_right).then(|| format!("the facts do not hold from\n{old}\nto\n{new}"))
            })
        });
        assert!(kept.get() > 30, "facts were kept only {} times", kept.get());
    }
}
