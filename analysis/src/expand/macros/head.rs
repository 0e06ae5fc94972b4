//! The patterns of `syntax-parse` that match a run of items, or offer a choice: `~seq`, `~optional`,
//! `~or*`, `~and`, several ellipses in one list, and syntax classes that are made of these alone.
//!
//! They are matched by backtracking, in Racket's order, within the budget of the macro's use.

use super::matcher::{Matched, Matcher};
use super::pattern::{Notation, Pattern, Slots};
use super::transformer::{quoted, split_options};
use crate::expand::tree::{Checked, Identifier, Malformed, Shape, Syntax, SyntaxKind};
use crate::limits::with_stack;

/// How many times one rule may draw on a syntax class. A recursive class would do so without end.
const MOST_CLASS_USES: usize = 64;

#[derive(Debug)]
pub(super) enum Head {
    One(Pattern),
    Sequence(Vec<Head>),
    /// The first choice that lets the rest match. The slots of the other choices are absent.
    Choice(Vec<Head>, Vec<usize>),
    Repeat {
        head: Box<Head>,
        slots: Vec<usize>,
        least: usize,
    },
    /// Binds a slot to the list of the items that a splicing class has matched.
    Named(Option<usize>, Box<Head>),
}

/// Goes on matching from an index.
type Rest<'r, 'e, 'a> = dyn FnMut(&mut Matcher<'e, 'a>, usize, &mut [Matched]) -> bool + 'r;

impl Notation {
    /// Whether the items of a list pattern need more than `syntax-rules` offers.
    pub(super) fn needs_search(&self, items: &[Syntax]) -> bool {
        let is_head = |item: &Syntax| {
            matches!(item.clause(), Some(("~seq" | "~optional" | "~or" | "~or*", _)))
                || self.class_of(item).is_some_and(is_splicing)
        };
        self.has_classes
            && (items.iter().any(is_head) || items.iter().filter(|it| self.repeats(it)).count() > 1)
    }

    /// The definition of the user's class in `name:class`.
    pub(super) fn class_of(&self, piece: &Syntax) -> Option<&Syntax> {
        let class = self.split_class(piece.identifier()?).1?;
        self.classes.iter().rfind(|it| it.children().get(1).and_then(Syntax::name) == Some(class))
    }
}

impl Slots<'_> {
    pub fn heads(&mut self, items: &[Syntax], depth: usize) -> Checked<Head> {
        let notation = self.notation;
        let mut heads = Vec::new();
        let mut items = items.iter().peekable();
        while let Some(item) = items.next() {
            heads.push(match items.next_if(|next| notation.repeats(next)) {
                None => self.head(item, depth)?,
                // Directly under an ellipsis, these count occurrences across the repetitions.
                Some(_) if matches!(item.clause(), Some(("~or" | "~optional", _))) => {
                    return Err(Malformed::Unsupported);
                }
                Some(ellipsis) => {
                    let (head, slots) = self.bound_by(|this| this.head(item, depth + 1))?;
                    let least = (ellipsis.name() == Some("...+")).into();
                    Head::Repeat { head: Box::new(head), slots, least }
                }
            });
        }
        Ok(Head::Sequence(heads))
    }

    pub fn head(&mut self, item: &Syntax, depth: usize) -> Checked<Head> {
        with_stack(|| match (item.clause(), self.notation.class_of(item)) {
            (_, Some(class)) => self.class(item, class, depth),
            (Some(("~seq", items)), _) => self.heads(items, depth),
            (Some(("~or" | "~or*", choices)), _) => self.choice(choices, depth),
            (Some(("~optional", [choice, options @ ..])), _) => {
                let (head, slots) = self.bound_by(|this| this.head(choice, depth))?;
                match options {
                    [] => {}
                    [word, defaults]
                        if depth == 0 && word.keyword().is_some_and(|it| it == "defaults") =>
                    {
                        defaults.children().iter().try_for_each(|default| self.default(default))?;
                    }
                    _ => return Err(Malformed::Unsupported),
                }
                Ok(Head::Choice(vec![head, Head::Sequence(Vec::new())], slots))
            }
            _ => self.pattern(item, depth).map(Head::One),
        })
    }

    fn choice(&mut self, choices: &[Syntax], depth: usize) -> Checked<Head> {
        let each = |this: &mut Self| choices.iter().map(|it| this.head(it, depth)).collect();
        self.bound_by(each).map(|(heads, slots)| Head::Choice(heads, slots))
    }

    /// `[name #'value]` or `[(name 1) null]`.
    fn default(&mut self, default: &Syntax) -> Checked<()> {
        let [target, value] = default.expect_list()? else { return Err(Malformed::Unsupported) };
        let name = target.head().unwrap_or(target).identifier();
        let slot =
            self.variables.iter().rposition(|it| it.0 == name).ok_or(Malformed::Unsupported)?;
        let is_empty = matches!(value.name(), Some("null" | "empty"))
            || matches!(value.clause(), Some(("quote", [list])) if list.list().is_some_and(<[_]>::is_empty));
        let template = match self.variables[slot].1 {
            0 => Some(self.template(quoted(value)?)?),
            1 if is_empty => None,
            _ => return Err(Malformed::Unsupported),
        };
        self.defaults.push((slot, template));
        Ok(())
    }

    /// Writes out the variants of a class in place of `name:class`, as `name.attribute` and so on.
    fn class(&mut self, item: &Syntax, class: &Syntax, depth: usize) -> Checked<Head> {
        let name = self.notation.split_class(item.expect_identifier()?).0;
        self.class_uses += 1;
        let (notation, variants, true) = split_options(&class.children()[2..]) else {
            return Err(Malformed::Unsupported);
        };
        if self.class_uses > MOST_CLASS_USES {
            return Err(Malformed::Unsupported);
        }
        let variants = variants.iter().map(|variant| match variant.clause() {
            Some(("pattern", [pattern])) => qualified(pattern, name, &notation),
            _ => Err(Malformed::Unsupported),
        });
        let choice = self.choice(&variants.collect::<Checked<Vec<_>>>()?, depth)?;
        let slot = self.bind(name, depth);
        if is_splicing(class) {
            return Ok(Head::Named(slot, Box::new(choice)));
        }
        let whole = Pattern::Variable(slot, super::pattern::Class::Any);
        Ok(Head::One(Pattern::All(vec![whole, Pattern::Choice(Box::new(choice))])))
    }
}

impl<'e, 'a> Matcher<'e, 'a> {
    /// Whether `head` matches some items from index `at` on, such that `rest` matches after them.
    pub fn search(
        &mut self,
        head: &Head,
        items: &[Syntax],
        at: usize,
        slots: &mut [Matched],
        rest: &mut Rest<'_, 'e, 'a>,
    ) -> bool {
        self.visit(8)
            && with_stack(|| match head {
                Head::One(pattern) => {
                    items.get(at).is_some_and(|item| self.matches(pattern, item, slots))
                        && rest(self, at + 1, slots)
                }
                Head::Sequence(heads) => self.search_all(heads, items, at, slots, rest),
                Head::Choice(choices, bound) => choices.iter().any(|choice| {
                    bound.iter().for_each(|&slot| slots[slot] = Matched::Absent);
                    self.search(choice, items, at, slots, rest)
                }),
                Head::Repeat { head, slots: bound, least } => {
                    let repeat = Repetition { head, bound, least: *least, items };
                    repeat.search(self, at, &mut Vec::new(), slots, rest)
                }
                Head::Named(slot, head) => {
                    self.search(head, items, at, slots, &mut |this, end, slots| {
                        if let &Some(slot) = slot {
                            slots[slot] = Matched::One(this.list_of(&items[at..end], None));
                        }
                        rest(this, end, slots)
                    })
                }
            })
    }

    fn search_all(
        &mut self,
        heads: &[Head],
        items: &[Syntax],
        at: usize,
        slots: &mut [Matched],
        rest: &mut Rest<'_, 'e, 'a>,
    ) -> bool {
        let Some((first, others)) = heads.split_first() else { return rest(self, at, slots) };
        self.search(first, items, at, slots, &mut |this, at, slots| {
            this.search_all(others, items, at, slots, rest)
        })
    }
}

struct Repetition<'p> {
    head: &'p Head,
    bound: &'p [usize],
    least: usize,
    items: &'p [Syntax],
}

impl Repetition<'_> {
    /// Tries one more repetition, and failing that, the rest. `rows` holds those matched so far.
    fn search<'e, 'a>(
        &self,
        matcher: &mut Matcher<'e, 'a>,
        at: usize,
        rows: &mut Vec<Vec<Matched>>,
        slots: &mut [Matched],
        rest: &mut Rest<'_, 'e, 'a>,
    ) -> bool {
        let is_matched =
            matcher.search(self.head, self.items, at, slots, &mut |matcher, end, slots| {
                rows.push(
                    self.bound.iter().map(|&slot| std::mem::take(&mut slots[slot])).collect(),
                );
                let is_matched = end > at && self.search(matcher, end, rows, slots, rest);
                if let Some(row) = rows.pop().filter(|_| !is_matched) {
                    self.bound.iter().zip(row).for_each(|(&slot, value)| slots[slot] = value);
                }
                is_matched
            });
        if is_matched || rows.len() < self.least || !matcher.visit(rows.len()) {
            return is_matched;
        }
        for (column, &slot) in self.bound.iter().enumerate() {
            slots[slot] = Matched::Many(rows.iter().map(|row| row[column].clone()).collect());
        }
        rest(matcher, at, slots)
    }
}

fn is_splicing(class: &Syntax) -> bool {
    class.clause().is_some_and(|(head, _)| head == "define-splicing-syntax-class")
}

/// A class's pattern, with each of its variables as an attribute of `owner`.
fn qualified(pattern: &Syntax, owner: Identifier, notation: &Notation) -> Checked<Syntax> {
    let kind = match (&pattern.kind, pattern.clause()) {
        (_, Some(("~literal" | "~datum", _))) => return Ok(pattern.clone()),
        (_, Some(("~optional", [_, _, ..]))) => return Err(Malformed::Unsupported),
        (&SyntaxKind::Identifier(identifier), _) if notation.is_literal(identifier) => {
            let word = if notation.literals.contains(&identifier) { "~literal" } else { "~datum" };
            SyntaxKind::Compound(
                Shape::List,
                [pattern.made_up(word, pattern), pattern.clone()].into(),
            )
        }
        (&SyntaxKind::Identifier(identifier), _) if notation.variable(identifier).is_some() => {
            let dot = if owner.name.is_empty() { "" } else { "." };
            let name = format!("{}{dot}{}", owner.name, identifier.name);
            SyntaxKind::Identifier(Identifier { name: name.into(), ..owner })
        }
        // `:class` would give its attributes to the class that uses it.
        (SyntaxKind::Identifier(identifier), _) if identifier.name.starts_with(':') => {
            return Err(Malformed::Unsupported);
        }
        (SyntaxKind::Compound(shape, items), _) => {
            let items = items.iter().map(|item| with_stack(|| qualified(item, owner, notation)));
            SyntaxKind::Compound(*shape, items.collect::<Checked<_>>()?)
        }
        (other, _) => other.clone(),
    };
    Ok(Syntax::new(kind, pattern.source()))
}
