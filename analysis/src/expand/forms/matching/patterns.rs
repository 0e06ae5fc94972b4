//! The two grammars of patterns, Racket's and that of `(ice-9 match)`, read into one form.

use crate::expand::emit::Writer;
use crate::expand::environment::ScopeId;
use crate::expand::expander::Expander;
use crate::expand::expression::Head;
use crate::expand::tree::{Checked, Malformed, Shape, Syntax, SyntaxKind};
use crate::ir::{Family, Opacity};
use crate::limits::with_stack;
use crate::syntax::Literal;

pub(super) enum Pattern {
    Any,
    Variable(Syntax),
    /// A value that is `equal?` to this expression's.
    Equal(Syntax),
    /// Some items, and what follows them.
    List(Vec<Item>, Box<Pattern>),
    Vector(Vec<Item>),
    /// A value of which this built-in predicate holds, with the built-ins that give its parts.
    Parts(&'static str, Vec<(&'static str, Pattern)>),
    /// An instance of the record type of this name, with patterns for some of its fields.
    Record(Syntax, Vec<(usize, Pattern)>),
    /// A value of which this expression's value holds.
    Satisfies(Syntax),
    /// A value for which this expression's value gives results that match.
    Apply(Syntax, Vec<Pattern>),
    And(Vec<Pattern>),
    Or(Vec<Pattern>),
    Not(Box<Pattern>),
    /// It may or may not match. It must come before a part that an empty collection lacks, since
    /// no step is reached after that.
    Doubt,
    /// Unknown code, which these expressions reach, takes the value apart.
    Unknown(Vec<Syntax>, Vec<Pattern>),
}

impl Pattern {
    pub fn is_null(&self) -> bool {
        matches!(self, Pattern::Parts("null?", _))
    }
}

pub(super) struct Item {
    pub pattern: Pattern,
    /// The least number of items that it takes, if an ellipsis follows it.
    pub repeats: Option<usize>,
}

pub(super) struct Grammar<'e, 'a> {
    pub expander: &'e mut Expander<'a>,
    pub scope: ScopeId,
    pub writer: Writer,
    pub family: Family,
    /// In a quasi-quoted pattern `_` matches anything, and `'a` matches the symbol `a`.
    pub is_pmatch: bool,
    /// Whether the pattern that is being read holds a `set!` pattern.
    pub has_setter: bool,
}

type Reader<'e, 'a> = fn(&mut Grammar<'e, 'a>, &Syntax) -> Checked<Pattern>;

impl<'e, 'a> Grammar<'e, 'a> {
    /// The pattern for a whole subject, which escapes if a setter can change a part of it.
    pub fn whole_pattern(&mut self, syntax: &Syntax) -> Checked<Pattern> {
        let pattern = self.pattern(syntax)?;
        if !std::mem::take(&mut self.has_setter) {
            return Ok(pattern);
        }
        Ok(Pattern::And(vec![Pattern::Unknown(Vec::new(), Vec::new()), pattern]))
    }

    fn pattern(&mut self, syntax: &Syntax) -> Checked<Pattern> {
        match &syntax.kind {
            SyntaxKind::Identifier(_) if syntax.name() == Some("_") => Ok(Pattern::Any),
            SyntaxKind::Identifier(_) if repetition(syntax).is_some() => {
                Err(Malformed::at(syntax, "an ellipsis must follow a pattern in a list"))
            }
            SyntaxKind::Identifier(_) => Ok(match syntax.name() {
                Some("empty" | "true" | "false")
                    if self.expander.dialect.matches_named_constants =>
                {
                    Pattern::Equal(syntax.clone())
                }
                _ => Pattern::Variable(syntax.clone()),
            }),
            SyntaxKind::Compound(Shape::List, _) => with_stack(|| match syntax.clause() {
                Some(("quote", [datum])) => Ok(self.constant(datum)),
                Some(("quasiquote", [template])) => self.template(template),
                Some(("and", all)) => Ok(Pattern::And(self.patterns(all)?)),
                Some(("or", any)) => Ok(Pattern::Or(self.patterns(any)?)),
                // Some versions of Guile's `match` read this as a list.
                Some(("not", [_, _, ..])) if self.family != Family::Racket => {
                    Err(Malformed::Unsupported)
                }
                Some(("not", none @ [_, ..])) => {
                    Ok(Pattern::Not(Box::new(Pattern::Or(self.patterns(none)?))))
                }
                Some(("?", [predicate, all @ ..])) => {
                    let test = Pattern::Satisfies(predicate.clone());
                    Ok(Pattern::And([test].into_iter().chain(self.patterns(all)?).collect()))
                }
                _ if self.family == Family::Racket => self.racket_form(syntax),
                _ => self.guile_form(syntax),
            }),
            _ => with_stack(|| self.data(syntax, Self::pattern)),
        }
    }

    fn patterns(&mut self, all: &[Syntax]) -> Checked<Vec<Pattern>> {
        all.iter().map(|syntax| self.pattern(syntax)).collect()
    }

    fn racket_form(&mut self, syntax: &Syntax) -> Checked<Pattern> {
        let (name, operands) = syntax.clause().ok_or(Malformed::Unsupported)?;
        let (head, writer) = (&syntax.children()[0], self.writer);
        let is_plain = |parts: &[Syntax]| parts.iter().all(|part| repetition(part).is_none());
        Ok(match (name, operands) {
            ("var", [name]) if name.identifier().is_some() => Pattern::Variable(name.clone()),
            ("list", _) => Pattern::List(self.items(operands, Self::pattern)?, Box::new(null())),
            ("cons", [_, tail]) | ("list-rest" | "list*", [.., tail]) => {
                let items = self.items(&operands[..operands.len() - 1], Self::pattern)?;
                Pattern::List(items, Box::new(self.pattern(tail)?))
            }
            ("vector", _) => Pattern::Vector(self.items(operands, Self::pattern)?),
            ("box", [content]) => Pattern::Parts("box?", vec![("unbox", self.pattern(content)?)]),
            ("mcons", [first, rest]) => Pattern::Parts(
                "mpair?",
                vec![("mcar", self.pattern(first)?), ("mcdr", self.pattern(rest)?)],
            ),
            ("==", [value]) => Pattern::Equal(value.clone()),
            ("==", _) => Pattern::Unknown(operands.to_vec(), Vec::new()),
            ("app", [procedure, results @ ..]) => {
                Pattern::Apply(procedure.clone(), self.patterns(results)?)
            }
            ("regexp" | "pregexp", [expression, groups @ ..]) => {
                let text = writer.name("text");
                let search = writer.form("regexp-match", [expression.clone(), text.clone()]);
                let mut found = vec![Pattern::Parts("pair?", Vec::new())];
                found.extend(self.patterns(groups)?);
                let searcher = writer.form("lambda", [writer.list([text]), search]);
                Pattern::Apply(searcher, vec![Pattern::And(found)])
            }
            ("list-no-order", _) if is_plain(operands) => {
                let items = self.patterns(operands)?.into_iter().map(|item| ("%item", item));
                Pattern::And(vec![Pattern::Doubt, Pattern::Parts("list?", items.collect())])
            }
            ("hash-table", entries) => {
                let mut parts = Vec::new();
                for entry in entries.iter().filter(|entry| repetition(entry).is_none()) {
                    let [key, value] = entry.children() else { return Err(Malformed::Unsupported) };
                    parts.push(("%hash-key", self.pattern(key)?));
                    parts.push(("%hash-value", self.pattern(value)?));
                }
                if !is_plain(entries) {
                    let parts = parts.into_iter().map(|(_, part)| part);
                    return Ok(Pattern::Unknown(Vec::new(), parts.collect()));
                }
                Pattern::And(vec![Pattern::Doubt, Pattern::Parts("hash?", parts)])
            }
            ("struct", [name, fields]) if name.identifier().is_some() => {
                self.record(name, fields.children())?
            }
            ("struct*", [name, fields]) => self.named_fields(name, fields.children())?,
            ("list-no-order" | "mlist" | "mlist-rest", _) => self.unknown(None, operands),
            _ => self.record(head, operands)?,
        })
    }

    fn guile_form(&mut self, syntax: &Syntax) -> Checked<Pattern> {
        match syntax.clause() {
            Some(("=", [procedure, result])) => {
                Ok(Pattern::Apply(procedure.clone(), vec![self.pattern(result)?]))
            }
            Some(("$", [name, fields @ ..])) => self.record(name, fields),
            Some((word @ ("get!" | "set!"), [name])) => {
                self.has_setter |= word == "set!";
                Ok(self.unknown(None, std::slice::from_ref(name)))
            }
            _ => match syntax.children() {
                [path, stars, found] if stars.name() == Some("***") => {
                    Ok(self.unknown(None, &[path.clone(), found.clone()]))
                }
                // `(a . (? pair? b))` reads as `(a ? pair? b)`.
                parts => match parts.iter().skip(1).position(is_guile_operator) {
                    Some(before) => {
                        let (items, tail) = parts.split_at(before + 1);
                        let tail = Syntax::list_of(tail.to_vec(), None, syntax.source());
                        Ok(Pattern::List(
                            self.items(items, Self::pattern)?,
                            Box::new(self.pattern(&tail)?),
                        ))
                    }
                    None => self.data(syntax, Self::pattern),
                },
            },
        }
    }

    /// A quasi-quoted pattern.
    fn template(&mut self, syntax: &Syntax) -> Checked<Pattern> {
        if self.is_pmatch
            && (syntax.name() == Some("_") || matches!(syntax.clause(), Some(("quote", [_]))))
        {
            return self.pattern(syntax);
        }
        let Some((items, None)) = syntax.items_and_tail() else {
            return with_stack(|| self.data(syntax, Self::template));
        };
        // `(a . ,b)` reads as `(a unquote b)`, and a last `,@b` means the same.
        let (before, rest) = match items {
            [before @ .., mark, rest] if mark.name() == Some("unquote") => (before, rest),
            [before @ .., last] => match last.clause() {
                Some(("unquote-splicing", [rest])) => (before, rest),
                _ => return with_stack(|| self.data(syntax, Self::template)),
            },
            [] => return Ok(null()),
        };
        let items = with_stack(|| self.items(before, Self::template))?;
        Ok(Pattern::List(items, Box::new(self.pattern(rest)?)))
    }

    /// A pattern that looks like the data that it matches.
    fn data(&mut self, syntax: &Syntax, part: Reader<'e, 'a>) -> Checked<Pattern> {
        if let Some((items, tail)) = syntax.items_and_tail() {
            let tail = tail.map_or(Ok(null()), |tail| part(self, tail))?;
            return Ok(Pattern::List(self.items(items, part)?, Box::new(tail)));
        }
        match &syntax.kind {
            SyntaxKind::Compound(_, items) if syntax.is_prefab() => {
                // The mark and the key come before the fields.
                let fields = items.iter().skip(2).filter_map(|field| part(self, field).ok());
                Ok(Pattern::Unknown(Vec::new(), fields.collect()))
            }
            SyntaxKind::Compound(Shape::Vector, items) => {
                Ok(Pattern::Vector(self.items(items, part)?))
            }
            SyntaxKind::Compound(Shape::Box, content) => {
                Ok(Pattern::Parts("box?", vec![("unbox", part(self, &content[0])?)]))
            }
            _ => Ok(self.constant(syntax)),
        }
    }

    fn items(&mut self, parts: &[Syntax], read: Reader<'e, 'a>) -> Checked<Vec<Item>> {
        let mut items: Vec<Item> = Vec::new();
        for part in parts {
            match (repetition(part), items.last_mut(), part.clause()) {
                (Some(least), Some(last), _) => last.repeats = Some(least),
                (_, _, Some(("unquote-splicing", [spliced]))) => {
                    items.extend(self.spliced(spliced)?)
                }
                _ => items.push(Item { pattern: read(self, part)?, repeats: None }),
            }
        }
        Ok(items)
    }

    /// The items that `,@pattern` stands for, where more may follow them.
    fn spliced(&mut self, syntax: &Syntax) -> Checked<Vec<Item>> {
        match self.pattern(syntax)? {
            pattern @ (Pattern::Any | Pattern::Variable(_)) => {
                Ok(vec![Item { pattern, repeats: Some(0) }])
            }
            Pattern::List(items, tail) if tail.is_null() => Ok(items),
            _ => Err(Malformed::Unsupported),
        }
    }

    fn constant(&self, datum: &Syntax) -> Pattern {
        match datum.literal() {
            _ if datum.list().is_some_and(<[Syntax]>::is_empty) => null(),
            Some(Literal::Boolean(false)) => Pattern::Parts("not", Vec::new()),
            _ => Pattern::Equal(self.writer.form("quote", [datum.clone()])),
        }
    }

    fn record(&mut self, name: &Syntax, fields: &[Syntax]) -> Checked<Pattern> {
        let width =
            self.expander.complete_record_type(name, self.scope).map(|(_, fields)| fields.len());
        let fits = |width| {
            fields.len() == width || (self.family != Family::Racket && fields.len() < width)
        };
        if !width.is_some_and(fits) {
            return Ok(self.unknown(Some(name), fields));
        }
        Ok(Pattern::Record(name.clone(), self.patterns(fields)?.into_iter().enumerate().collect()))
    }

    fn named_fields(&mut self, name: &Syntax, entries: &[Syntax]) -> Checked<Pattern> {
        let record = self.expander.complete_record_type(name, self.scope);
        let (mut known, mut unknown) = (Vec::new(), Vec::new());
        for entry in entries {
            let Some((field, [pattern])) = entry.clause() else { return Err(Malformed::Shape) };
            let fields = record.as_ref().map_or(&[][..], |(_, fields)| fields);
            match fields.iter().rposition(|it| it.name == field) {
                Some(index) => known.push((index, self.pattern(pattern)?)),
                None => unknown.push(pattern.clone()),
            }
        }
        if record.is_none() {
            return Ok(self.unknown(Some(name), &unknown));
        }
        let mut all = vec![Pattern::Record(name.clone(), known)];
        all.extend((!unknown.is_empty()).then(|| self.unknown(None, &unknown)));
        Ok(Pattern::And(all))
    }

    /// A pattern of a match expander, or of a type that is not known. Its parts are taken for
    /// patterns where they read as such.
    fn unknown(&mut self, head: Option<&Syntax>, parts: &[Syntax]) -> Pattern {
        let mut reached = Vec::new();
        if let Some((head, identifier)) = head.and_then(|head| Some((head, head.identifier()?))) {
            let meaning = self.expander.resolve(identifier, self.scope);
            self.expander.note_reference(head, meaning);
            if matches!(
                self.expander.classify(meaning),
                Head::Value | Head::Opaque(Opacity::Unbound)
            ) {
                reached.push(head.clone());
            }
        }
        Pattern::Unknown(reached, parts.iter().filter_map(|part| self.pattern(part).ok()).collect())
    }
}

fn is_guile_operator(part: &Syntax) -> bool {
    matches!(
        part.name(),
        Some("?" | "=" | "$" | "and" | "or" | "not" | "quote" | "quasiquote" | "get!" | "set!")
    )
}

fn null() -> Pattern {
    Pattern::Parts("null?", Vec::new())
}

/// The least number of repeats that an ellipsis such as `...`, `___` or `..1` asks for.
fn repetition(syntax: &Syntax) -> Option<usize> {
    match syntax.name()? {
        "..." | "___" => Some(0),
        name => name.strip_prefix("..").or_else(|| name.strip_prefix("__"))?.parse().ok(),
    }
}
