//! Macros that match patterns and fill templates: `syntax-rules`, and the `syntax-case` and
//! `syntax-parse` macros that do no more than it could. No transformer is ever run.
//!
//! Each use is charged for the syntax that it builds, counting a shared piece each time that it
//! appears, so the budget bounds all later work too. A use past the budget is opaque.

mod head;
mod matcher;
mod pattern;
mod template;
mod transformer;

use std::sync::OnceLock;

use indexmap::IndexMap;
use rustc_hash::FxBuildHasher;

pub(super) use self::pattern::{Notation, pattern_variables};
pub(super) use self::transformer::{Context, split_options};

use self::matcher::{Matched, Matcher};
use self::pattern::Pattern;
use self::template::{Filler, Template};
use super::environment::{Place, ScopeId};
use super::expander::Expander;
use super::tree::{Identifier, Malformed, Syntax};
use crate::ir::{Opacity, Provenance};
use crate::limits::{Limits, with_stack};
use crate::syntax::{Severity, Span, Symbol};

#[derive(Debug)]
pub(super) struct Macro {
    pub place: Place,
    rules: Vec<Rule>,
    /// The transformer as written.
    pub text: Syntax,
    /// Its output is not renamed at all, as with `define-macro`.
    pub is_textual: bool,
    identifiers: OnceLock<Vec<(Identifier, bool)>>,
}

#[derive(Debug)]
struct Rule {
    pattern: Pattern,
    /// `None` where code would have to run to decide whether the rule applies, or what it gives.
    output: Option<Output>,
    /// The number of pattern variables, and of the cursors that ellipses move over them.
    slots: usize,
}

#[derive(Debug)]
struct Output {
    /// What absent variables stand for: a piece, or else an empty sequence.
    defaults: Vec<(usize, Option<Template>)>,
    /// What `with-syntax` and `#:with` bind, in order.
    withs: Vec<With>,
    template: Template,
}

#[derive(Debug)]
struct With {
    pattern: Pattern,
    template: Template,
    /// The value is that of `generate-temporaries` on the template.
    makes_temporaries: bool,
}

/// The macro use, as the user wrote it, that is being expanded.
#[derive(Clone, Copy, Debug)]
pub(super) struct Site {
    pub span: Span,
    pub name: Symbol,
}

/// What macros may still spend in the current top-level form.
pub(super) struct Budget {
    /// Counts the top-level forms that the user wrote.
    pub position: u32,
    pub site: Option<Site>,
    latest_position: u32,
    steps: usize,
    allowance: usize,
    least_allowance: usize,
    depth: usize,
}

/// Why a use of a macro gives no syntax.
enum Failure {
    Procedural,
    NoMatch,
    UnevenRepeats,
    /// The template needs a variable from a choice that was not taken.
    Absent,
    OverBudget,
}

impl Budget {
    pub fn new(limits: &Limits) -> Budget {
        let allowance = limits.expansion_steps;
        Budget {
            position: 0,
            site: None,
            latest_position: 0,
            steps: allowance,
            allowance,
            least_allowance: allowance / 256,
            depth: 0,
        }
    }

    /// Starts the first pass over a top-level form, unless a macro has made it.
    pub fn start_form(&mut self) {
        if self.depth == 0 {
            self.latest_position += 1;
            self.resume_form(self.latest_position);
        }
    }

    pub fn resume_form(&mut self, position: u32) {
        if self.depth == 0 && self.position != position {
            self.position = position;
            self.steps = self.allowance;
        }
    }

    fn spend(&mut self, steps: usize) -> Result<(), Failure> {
        self.steps = self.steps.checked_sub(steps).ok_or(Failure::OverBudget)?;
        Ok(())
    }

    /// Each runaway halves what later forms get, so that a file full of them stays quick.
    fn exhaust(&mut self) {
        if self.steps > 0 {
            self.allowance = self.least_allowance.max(self.allowance / 2);
        }
        self.steps = 0;
    }
}

impl Macro {
    /// A macro whose uses are all opaque.
    pub fn opaque(text: &Syntax, place: Place) -> Macro {
        Macro::new(vec![Rule::procedural()], text, place)
    }

    /// A macro of `define-macro` or its kin.
    pub fn textual(text: &Syntax, place: Place) -> Macro {
        Macro { is_textual: true, ..Macro::opaque(text, place) }
    }

    /// Whether none of its uses can be expanded.
    pub fn is_opaque(&self) -> bool {
        !self.rules.is_empty() && self.rules.iter().all(|rule| rule.output.is_none())
    }

    /// Whether the names in its definition may mean what they do where it is used.
    pub fn is_unhygienic(&self) -> bool {
        let breaks_hygiene = |&(identifier, _): &(Identifier, bool)| {
            let name = identifier.name;
            name.starts_with("datum->syntax") || name.ends_with("-macro-transformer")
        };
        self.is_textual || self.identifiers().iter().any(breaks_hygiene)
    }

    /// The identifiers in its definition, each with whether it ever stands other than as an operator.
    pub fn identifiers(&self) -> &[(Identifier, bool)] {
        self.identifiers.get_or_init(|| {
            let mut found: IndexMap<Identifier, bool, FxBuildHasher> = IndexMap::default();
            let mut add = |identifier, is_operator: bool| {
                *found.entry(identifier).or_default() |= !is_operator;
            };
            let outputs: Option<Vec<_>> = self.rules.iter().map(|it| it.output.as_ref()).collect();
            match outputs {
                None => self.text.for_each_identifier(|_, name, is_first| add(name, is_first)),
                Some(outputs) => {
                    for output in outputs {
                        let withs = output.withs.iter().map(|with| &with.template);
                        let defaults = output.defaults.iter().filter_map(|it| it.1.as_ref());
                        for template in withs.chain(defaults).chain([&output.template]) {
                            template.for_each_identifier(false, &mut add);
                        }
                    }
                }
            }
            found.into_iter().collect()
        })
    }

    fn new(rules: Vec<Rule>, text: &Syntax, place: Place) -> Macro {
        Macro { place, rules, text: text.clone(), is_textual: false, identifiers: OnceLock::new() }
    }
}

impl Output {
    fn of(template: Template) -> Output {
        Output { defaults: Vec::new(), withs: Vec::new(), template }
    }
}

impl Rule {
    /// A rule that makes every use that gets as far as it opaque.
    fn procedural() -> Rule {
        Rule { pattern: Pattern::Any, output: None, slots: 0 }
    }
}

impl Expander<'_> {
    /// Rewrites one use of a macro, and hands the result to `proceed`. If there is no result, it
    /// reports any fault, and says why the use is opaque.
    pub fn use_macro<T>(
        &mut self,
        transformer: &Macro,
        form: &Syntax,
        scope: ScopeId,
        proceed: impl FnOnce(&mut Self, &Syntax) -> T,
    ) -> Result<T, Opacity> {
        let name = form.head().unwrap_or(form).identifier().map(|it| it.name).unwrap_or_default();
        let is_users = matches!(transformer.place, Place::Module(..));
        let result = self.transform(transformer, form, scope);
        let result =
            result.map_err(|failure| self.report_failure(failure, name, form, is_users))?;
        let outer = self.budget.site;
        if is_users || name == "assert" {
            self.note_macro_use(form, name);
        }
        if is_users && form.provenance == Provenance::Written {
            self.budget.site = Some(Site { span: form.span, name });
        }
        self.budget.depth += 1;
        let value = with_stack(|| proceed(self, &result));
        self.budget.depth -= 1;
        self.budget.site = outer;
        Ok(value)
    }

    fn transform(
        &mut self,
        transformer: &Macro,
        form: &Syntax,
        scope: ScopeId,
    ) -> Result<Syntax, Failure> {
        let place = transformer.place;
        if transformer.is_opaque() {
            return Err(Failure::Procedural);
        }
        let mut slots = Vec::new();
        for rule in &transformer.rules {
            slots.resize(rule.slots, Matched::default());
            let mut matcher = Matcher::new(self, place, scope, form);
            let matches = matcher.matches(&rule.pattern, form, &mut slots);
            let cost = matcher.cost();
            self.budget.spend(cost)?;
            if !matches {
                continue;
            }
            let output = rule.output.as_ref().ok_or(Failure::Procedural)?;
            let result = self.output(output, &mut slots, place, form, scope)?;
            self.budget.spend(result.size().saturating_sub(form.size()))?;
            if self.budget.depth >= self.limits.macro_depth || result.depth() > self.limits.nesting
            {
                return Err(Failure::OverBudget);
            }
            return Ok(result);
        }
        Err(Failure::NoMatch)
    }

    fn output(
        &mut self,
        output: &Output,
        slots: &mut [Matched],
        place: Place,
        form: &Syntax,
        scope: ScopeId,
    ) -> Result<Syntax, Failure> {
        let mut marks = Vec::new();
        for (slot, default) in &output.defaults {
            if let Matched::Absent = slots[*slot] {
                let mut filler = Filler::new(self, place, form, &mut marks);
                slots[*slot] = match default {
                    Some(template) => Matched::One(filler.fill(template, slots)?),
                    None => Matched::Many(Vec::new()),
                };
            }
        }
        for with in &output.withs {
            let mut filler = Filler::new(self, place, form, &mut marks);
            let mut value = filler.fill(&with.template, slots)?;
            if with.makes_temporaries {
                value = filler.temporaries(&value)?;
            }
            let mut matcher = Matcher::new(self, place, scope, form);
            let (matches, cost) = (matcher.matches(&with.pattern, &value, slots), matcher.cost());
            self.budget.spend(cost)?;
            if !matches {
                return Err(Failure::Procedural);
            }
        }
        Filler::new(self, place, form, &mut marks).fill(&output.template, slots)
    }

    fn report_failure(
        &mut self,
        failure: Failure,
        name: Symbol,
        form: &Syntax,
        is_users: bool,
    ) -> Opacity {
        let message = match failure {
            Failure::Procedural | Failure::Absent => return Opacity::Macro,
            Failure::OverBudget => {
                if self.budget.steps > 0 {
                    let message = format!(
                        "`{name}` is still expanding at the limit of {} steps or {} nested uses, \
                         so this form is not analysed",
                        self.budget.allowance, self.limits.macro_depth
                    );
                    self.report(form.source(), Severity::Warning, "expansion-limit", message);
                }
                self.budget.exhaust();
                return Opacity::OverBudget;
            }
            Failure::NoMatch if form.identifier().is_some() => {
                format!("`{name}` is a macro, and has no value")
            }
            Failure::NoMatch if is_users => format!("no rule of `{name}` matches this use"),
            // The library's macros cover the common shapes of a form; real systems may take more.
            Failure::NoMatch => return Opacity::Macro,
            Failure::UnevenRepeats => {
                format!("`{name}` repeats lists of different lengths under one `...`")
            }
        };
        self.ill_formed(form, "", Malformed::at(form, message))
    }
}
