//! Runs a property over generated programs, and reports the smallest program that breaks it.

use super::{Features, Settings, generate, shrink};
use crate::expand;
use crate::flow::Facts;
use crate::ir::Code;

/// Checks `count` programs, or those whose seeds `SCHEMEFLOW_SEEDS` gives as `FROM..TO`.
///
/// Each has a random share of the `allowed` features. `fault` says what is wrong with a program.
pub(crate) fn for_programs(
    count: u64,
    allowed: Features,
    fault: impl Fn(&Subject) -> Option<String>,
) {
    let seeds = std::env::var("SCHEMEFLOW_SEEDS").map_or(0..count, |range| {
        let (from, to) = range.split_once("..").expect("seeds are written FROM..TO");
        from.parse().expect("the first seed is a number")..to.parse().expect("the end is a number")
    });
    let reports: Vec<_> =
        seeds.filter_map(|seed| counterexample(seed, allowed, &fault)).take(5).collect();
    assert!(reports.is_empty(), "{}", reports.join("\n\n"));
}

/// The report on one seed's program, if that has a fault.
pub(super) fn counterexample(
    seed: u64,
    allowed: Features,
    fault: impl Fn(&Subject) -> Option<String>,
) -> Option<String> {
    let text = generate(seed, features(seed, allowed));
    let Some(subject) = Subject::new(&text, seed) else {
        return Some(format!("seed {seed} is ill-formed:\n{text}"));
    };
    fault(&subject)?;
    let text =
        shrink(&text, |text| Subject::new(text, seed).is_some_and(|it| fault(&it).is_some()));
    Some(format!("seed {seed}: {}\n{text}", fault(&Subject::new(&text, seed)?)?))
}

/// Most programs have the features that real ones have, and a few have the others.
pub(super) fn features(seed: u64, allowed: Features) -> Features {
    let mut random = fastrand::Rng::with_seed(!seed);
    let usual = Features::MUTATION | Features::EXCEPTIONS | Features::CONTINUATIONS;
    allowed
        .iter()
        .filter(|&feature| random.u8(..4) < if usual.contains(feature) { 3 } else { 1 })
        .collect()
}

/// A program under test, and how to run it.
pub(crate) struct Subject<'a> {
    pub text: &'a str,
    pub code: Code,
    pub settings: Settings,
}

impl Subject<'_> {
    /// Expands a text, unless it is ill-formed or has an unbound name.
    pub fn new(text: &str, seed: u64) -> Option<Subject<'_>> {
        let (code, _, problems) = expand::standalone(text);
        let settings = Settings { right_to_left: seed % 2 == 1, seed, ..Settings::default() };
        let is_sound =
            problems.iter().all(|problem| text[problem.span.range()].contains("missing"));
        is_sound.then_some(Subject { text, code, settings })
    }

    /// What a run does that the facts rule out.
    pub fn contradiction(&self, facts: &Facts) -> Option<String> {
        let (span, what) = super::coverage::contradiction(facts, self.settings)?;
        let place =
            if self.code.program.owns(span) { &self.text[span.range()] } else { "built-in code" };
        Some(format!("`{place}` {what}"))
    }
}
