//! Pairs as the lists that they make.

use rustc_hash::FxHashSet;

use super::Printer;
use crate::flow::Value;
use crate::ide::Kind;
use crate::ide::survey::{Flow, Found};

/// The most items that `(list …)` spells out.
const LONGEST: usize = 6;

/// All that can be reached from some pairs by `cdr`.
struct Spine<'a> {
    /// The first pairs, then the others.
    pairs: Vec<Found<'a>>,
    /// The tails that are neither one of those pairs nor the empty list.
    ends: Flow<'a>,
    has_null: bool,
    /// One of the first pairs is also a tail, as in a loop over a list.
    is_recurring: bool,
}

impl<'a> Printer<'a> {
    pub(super) fn pairs(&mut self, pairs: &[Found<'a>]) -> Vec<String> {
        let Some(spine) = self.spine(pairs) else { return vec!["pair".to_owned()] };
        if !self.may_open(pairs) {
            return vec![if spine.is_proper() { "list" } else { "pair" }.to_owned()];
        }
        if !spine.is_recurring && self.detail.lists > 1 && (2..=6).contains(&pairs.len()) {
            let mut apart: Vec<String> =
                pairs.iter().flat_map(|&pair| self.pairs(&[pair])).collect();
            apart.sort();
            apart.dedup();
            if apart.len() <= self.detail.lists && !apart.iter().any(|it| includes_null(it)) {
                return apart;
            }
        }
        self.open.push(pairs.to_vec());
        let text = self.together(pairs, &spine);
        self.open.pop();
        vec![text.unwrap_or_else(|| "pair".to_owned())]
    }

    /// Gives nothing where there is no more to say than `pair`.
    fn together(&mut self, pairs: &[Found<'a>], spine: &Spine<'a>) -> Option<String> {
        if let Some(items) = self.fixed_items(pairs).filter(|_| spine.is_proper()) {
            let items: Vec<String> = items.iter().map(|item| self.part(item)).collect();
            return Some(format!("(list {})", items.join(" ")));
        }
        let (cars, cdrs) = (self.read(pairs, |_| 0..1)?, self.read(pairs, |_| 1..2)?);
        let items = self.read(&spine.pairs, |_| 0..1)?;
        let is_unknown =
            |flow: &Flow| !flow.0.is_empty() && flow.0.iter().all(|it| it.kind() == Kind::Unknown);
        if is_unknown(&items) && is_unknown(&spine.ends) {
            return None;
        }
        let is_symbol = |found: &Found| found.kind() == Kind::Symbol;
        let is_tagged = cars.0.iter().all(is_symbol) && !items.0.iter().all(is_symbol);
        let is_list = spine.is_proper() || spine.has_null && spine.pairs.len() > pairs.len();
        if !spine.is_recurring && (is_tagged || !is_list) {
            return Some(format!("(pair {} {})", self.part(&cars), self.part(&cdrs)));
        }
        Some(match spine.ends.0.is_empty() {
            true => format!("(listof {})", self.part(&items)),
            false => format!("(listof {} . {})", self.part(&items), self.part(&spine.ends)),
        })
    }

    /// The items by position, where the pairs are short lists of one length.
    fn fixed_items(&mut self, pairs: &[Found<'a>]) -> Option<Vec<Flow<'a>>> {
        let (mut items, mut level) = (Vec::new(), pairs.to_vec());
        while items.len() < LONGEST && level.iter().all(is_pair) {
            items.push(self.read(&level, |_| 0..1)?);
            level = self.read(&level, |_| 1..2)?.0;
        }
        level.iter().all(|found| found.value == Value::Null).then_some(items)
    }

    fn spine(&mut self, first: &[Found<'a>]) -> Option<Spine<'a>> {
        let (mut pairs, mut ends) = (first.to_vec(), Vec::new());
        let mut seen: FxHashSet<_> = first.iter().map(|pair| pair.key()).collect();
        let (mut done, mut has_null, mut is_recurring) = (0, false, false);
        while done < pairs.len() {
            let tails = self.read(&pairs[done..], |_| 1..2)?;
            done = pairs.len();
            for tail in tails.0 {
                match tail.value {
                    Value::Null => has_null = true,
                    _ if !is_pair(&tail) => ends.push(tail),
                    _ if seen.insert(tail.key()) => pairs.push(tail),
                    _ => is_recurring |= first.iter().any(|pair| pair.key() == tail.key()),
                }
            }
        }
        Some(Spine { pairs, ends: ends.into_iter().collect(), has_null, is_recurring })
    }
}

impl Spine<'_> {
    fn is_proper(&self) -> bool {
        self.has_null && self.ends.0.is_empty()
    }
}

/// Whether a description is of lists of any length.
pub(super) fn includes_null(description: &str) -> bool {
    description == "list" || description.starts_with("(listof ")
}

/// Whether a value is a pair whose parts are followed.
fn is_pair(found: &Found) -> bool {
    found.kind() == Kind::Pair && found.value.as_object().is_some()
}
