//! Patterns, and compiling them.

use super::head::Head;
use super::template::Template;
use crate::expand::tree::{Checked, Identifier, Malformed, Shape, Syntax, SyntaxKind};
use crate::limits::with_stack;
use crate::syntax::{Literal, Span};

#[derive(Debug)]
pub(super) enum Pattern {
    Any,
    /// Binds a slot, if it has one, to a piece of the class.
    Variable(Option<usize>, Class),
    /// An identifier that means the same as this one does where the macro is defined.
    Keyword(Identifier),
    /// An identifier with this spelling.
    Spelling(Identifier),
    Literal(Literal),
    List(Box<Sequence>),
    Vector(Box<Sequence>),
    All(Vec<Pattern>),
    /// A piece that, as a run of one item, matches a choice.
    Choice(Box<Head>),
    /// A list whose items take a search to match, and the pattern of its tail.
    Searched(Box<Head>, Option<Box<Pattern>>),
}

#[derive(Debug, Default)]
pub(super) struct Sequence {
    pub before: Vec<Pattern>,
    pub repeat: Option<Repeat>,
    pub after: Vec<Pattern>,
    pub tail: Option<Pattern>,
}

#[derive(Debug)]
pub(super) struct Repeat {
    pub pattern: Pattern,
    pub slots: Vec<usize>,
    pub least: usize,
}

/// The built-in syntax classes of `syntax-parse`.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(super) enum Class {
    Any,
    Identifier,
    Expression,
    Keyword,
    String,
    Number,
    Natural,
    Integer,
    ExactInteger,
    Boolean,
}

/// How the patterns of one macro are written.
#[derive(Clone, Debug, Default)]
pub(in crate::expand) struct Notation {
    /// The ellipsis, where it is not `...`.
    pub ellipsis: Option<Identifier>,
    pub literals: Vec<Identifier>,
    pub datum_literals: Vec<Identifier>,
    /// They are `syntax-parse`'s, with `name:class`, `...+` and `~` forms.
    pub has_classes: bool,
    /// The definitions of the user's syntax classes.
    pub classes: Vec<Syntax>,
}

/// The variables of one rule, by slot.
pub(super) struct Slots<'n> {
    pub notation: &'n Notation,
    /// A template's cursor has no name. The number is that of the ellipses after the variable.
    pub variables: Vec<(Option<Identifier>, usize)>,
    /// The variables that a fender requires to be identifiers.
    pub identifiers: Vec<Identifier>,
    /// What `~optional` gives a variable that is absent: a piece, or else an empty sequence.
    pub defaults: Vec<(usize, Option<Template>)>,
    pub class_uses: usize,
    /// Each slot that a pattern binds, in the order compiled.
    bound: Vec<usize>,
}

/// The binders in a pattern, however exotic. That of `name:class` is just `name`.
pub(in crate::expand) fn pattern_variables(pattern: &Syntax, notation: &Notation) -> Vec<Syntax> {
    let mut found = Vec::new();
    pattern.for_each_identifier(|piece, identifier, _| {
        if let Some(name) = notation.variable(identifier) {
            let mut source = piece.source();
            if name != identifier {
                let end = source.span.end.min(source.span.start + name.name.len() as u32);
                source.span = Span { end, ..source.span };
            }
            found.push(Syntax::new(SyntaxKind::Identifier(name), source));
        }
    });
    found
}

impl Notation {
    pub(super) fn is_ellipsis(&self, piece: &Syntax) -> bool {
        piece.identifier().is_some_and(|identifier| {
            self.ellipsis.map_or(identifier.name == "...", |ellipsis| identifier == ellipsis)
                && !self.is_literal(identifier)
        })
    }

    /// Whether a piece is `...` or `...+`.
    pub(super) fn repeats(&self, piece: &Syntax) -> bool {
        self.is_ellipsis(piece) || (self.has_classes && piece.name() == Some("...+"))
    }

    /// The variable that an identifier in a pattern binds, if any.
    pub(super) fn variable(&self, identifier: Identifier) -> Option<Identifier> {
        let name = self.split_class(identifier).0;
        let is_special = matches!(name.name.as_str(), "" | "_")
            || self.ellipsis.map_or(name.name == "...", |ellipsis| name == ellipsis)
            || (self.has_classes && (name.name.starts_with('~') || name.name == "...+"));
        (!is_special && !self.is_literal(identifier)).then_some(name)
    }

    pub(super) fn is_literal(&self, identifier: Identifier) -> bool {
        self.literals.contains(&identifier) || self.datum_literals.contains(&identifier)
    }

    pub(super) fn split_class(&self, identifier: Identifier) -> (Identifier, Option<&'static str>) {
        match identifier.name.as_str().split_once(':').filter(|_| self.has_classes) {
            Some((name, class)) => (Identifier { name: name.into(), ..identifier }, Some(class)),
            None => (identifier, None),
        }
    }
}

impl<'n> Slots<'n> {
    pub fn new(notation: &'n Notation) -> Self {
        let (variables, identifiers, defaults, bound) = Default::default();
        Slots { notation, variables, identifiers, defaults, class_uses: 0, bound }
    }

    /// The slot of a variable. Under `syntax-parse`, the choices of a pattern share their slots.
    pub fn bind(&mut self, name: Identifier, depth: usize) -> Option<usize> {
        let variable = (Some(self.notation.variable(name)?), depth);
        let latest = self.variables.iter().rposition(|it| it.0 == variable.0);
        let shared =
            latest.filter(|&slot| self.notation.has_classes && self.variables[slot] == variable);
        let slot = shared.unwrap_or_else(|| {
            self.variables.push(variable);
            self.variables.len() - 1
        });
        self.bound.push(slot);
        Some(slot)
    }

    /// Compiles something, and gives the slots that it binds too.
    pub fn bound_by<T>(
        &mut self,
        compile: impl FnOnce(&mut Self) -> Checked<T>,
    ) -> Checked<(T, Vec<usize>)> {
        let first = self.bound.len();
        let compiled = compile(self)?;
        let mut slots = self.bound[first..].to_vec();
        slots.sort_unstable();
        slots.dedup();
        Ok((compiled, slots))
    }

    /// Compiles a rule's pattern, whose first item stands for the macro's name and is not matched.
    pub fn headless_pattern(&mut self, pattern: &Syntax) -> Checked<Pattern> {
        let Some(([_, items @ ..], tail)) = pattern.items_and_tail() else {
            return Err(Malformed::at(pattern, "a rule's pattern must be a list, as in `(_ a b)`"));
        };
        let mut sequence = self.sequence(items, tail, 0)?;
        sequence.before.insert(0, Pattern::Any);
        Ok(Pattern::List(Box::new(sequence)))
    }

    pub fn pattern(&mut self, pattern: &Syntax, depth: usize) -> Checked<Pattern> {
        if self.notation.has_classes
            && let Some(pattern) = with_stack(|| self.parse_pattern(pattern, depth))?
        {
            return Ok(pattern);
        }
        let mut sequence =
            |items, tail| with_stack(|| self.sequence(items, tail, depth).map(Box::new));
        match (&pattern.kind, pattern.items_and_tail()) {
            // Racket writes a literal ellipsis so.
            (_, Some(([first, second], None)))
                if first.name() == Some("...") && second.name() == Some("...") =>
            {
                second.expect_identifier().map(Pattern::Spelling)
            }
            (_, Some((items, tail))) => sequence(items, tail).map(Pattern::List),
            (SyntaxKind::Compound(Shape::Vector, items), _) => {
                sequence(items, None).map(Pattern::Vector)
            }
            (&SyntaxKind::Identifier(identifier), _) => self.identifier(pattern, identifier, depth),
            (SyntaxKind::Literal(literal), _) => Ok(Pattern::Literal(literal.clone())),
            _ => Err(Malformed::Unsupported),
        }
    }

    /// Compiles a pattern that only `syntax-parse` has.
    fn parse_pattern(&mut self, pattern: &Syntax, depth: usize) -> Checked<Option<Pattern>> {
        Ok(Some(match (pattern.clause(), pattern.items_and_tail()) {
            (Some(("~literal", [word])), _) => Pattern::Keyword(word.expect_identifier()?),
            (Some(("~datum", [word])), _) => Pattern::Spelling(word.expect_identifier()?),
            (Some(("~and", all)), _) => {
                Pattern::All(all.iter().map(|it| self.single(it, depth)).collect::<Checked<_>>()?)
            }
            (Some(("~or" | "~or*", _)), _) => Pattern::Choice(Box::new(self.head(pattern, depth)?)),
            (_, Some((items, tail))) if self.notation.needs_search(items) => {
                let head = Box::new(self.heads(items, depth)?);
                Pattern::Searched(
                    head,
                    tail.map(|it| self.pattern(it, depth)).transpose()?.map(Box::new),
                )
            }
            _ if self.notation.class_of(pattern).is_some() => match self.head(pattern, depth)? {
                Head::One(pattern) => pattern,
                _ => return Err(Malformed::Unsupported),
            },
            _ => return Ok(None),
        }))
    }

    /// Compiles a pattern that must match exactly one piece.
    fn single(&mut self, pattern: &Syntax, depth: usize) -> Checked<Pattern> {
        let mut may_splice = false;
        if let Some(("~or" | "~or*", _)) = pattern.clause() {
            pattern.for_each_identifier(|piece, identifier, _| {
                may_splice |= matches!(identifier.name.as_str(), "~seq" | "~optional")
                    || self.notation.class_of(piece).is_some();
            });
        }
        if may_splice { Err(Malformed::Unsupported) } else { self.pattern(pattern, depth) }
    }

    fn identifier(
        &mut self,
        piece: &Syntax,
        written: Identifier,
        depth: usize,
    ) -> Checked<Pattern> {
        let notation = self.notation;
        if notation.literals.contains(&written) {
            return Ok(Pattern::Keyword(written));
        } else if notation.datum_literals.contains(&written) {
            return Ok(Pattern::Spelling(written));
        } else if notation.is_ellipsis(piece) {
            return Err(Malformed::at(piece, "an ellipsis must follow a pattern"));
        } else if notation.has_classes && written.name.starts_with('~') {
            return Err(Malformed::Unsupported);
        }
        let (name, class) = notation.split_class(written);
        let class = match class {
            None if depth == 0 && self.identifiers.contains(&name) => Class::Identifier,
            None => Class::Any,
            Some("id" | "identifier") => Class::Identifier,
            Some("expr") => Class::Expression,
            Some("keyword") => Class::Keyword,
            Some("str" | "string") => Class::String,
            Some("number") => Class::Number,
            Some("nat") => Class::Natural,
            Some("integer") => Class::Integer,
            Some("exact-integer") => Class::ExactInteger,
            Some("boolean") => Class::Boolean,
            Some(_) => return Err(Malformed::Unsupported),
        };
        Ok(Pattern::Variable(self.bind(name, depth), class))
    }

    fn sequence(
        &mut self,
        items: &[Syntax],
        tail: Option<&Syntax>,
        depth: usize,
    ) -> Checked<Sequence> {
        let notation = self.notation;
        let mut sequence = Sequence::default();
        let mut items = items.iter().peekable();
        while let Some(item) = items.next() {
            match (items.next_if(|next| notation.repeats(next)), &sequence.repeat) {
                (None, None) => sequence.before.push(self.pattern(item, depth)?),
                (None, Some(_)) => sequence.after.push(self.pattern(item, depth)?),
                (Some(ellipsis), None) => {
                    let (pattern, slots) = self.bound_by(|this| this.pattern(item, depth + 1))?;
                    let least = (!notation.is_ellipsis(ellipsis)).into();
                    sequence.repeat = Some(Repeat { pattern, slots, least });
                }
                (Some(ellipsis), Some(_)) => {
                    return Err(Malformed::at(
                        ellipsis,
                        "a list pattern can have only one ellipsis",
                    ));
                }
            }
        }
        sequence.tail = tail.map(|tail| self.pattern(tail, depth)).transpose()?;
        Ok(sequence)
    }
}
