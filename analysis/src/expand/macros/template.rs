//! Templates: compiling them, and filling them with what a pattern has matched.

use super::Failure;
use super::matcher::Matched;
use super::pattern::Slots;
use crate::expand::environment::{Mark, Place};
use crate::expand::expander::Expander;
use crate::expand::tree::{Checked, Identifier, Malformed, Shape, Syntax, SyntaxKind};
use crate::ir::{Provenance, Source};
use crate::limits::with_stack;

#[derive(Debug)]
pub(super) enum Template {
    Slot(usize),
    /// An identifier or a literal.
    Atom(Syntax),
    Compound(Shape, Vec<Element>, Source),
    /// Racket's `(~@ . list)`: the items of a list.
    Splice(Box<Template>),
    /// Racket's `(~? first otherwise)`: `first`, unless a variable in it is absent.
    Fallback(Box<Template>, Option<Box<Template>>),
}

#[derive(Debug)]
pub(super) struct Element {
    template: Template,
    /// One loop for each ellipsis after it, the outermost first.
    loops: Vec<Loop>,
}

/// The sequences that one ellipsis steps through, each with the slot for its current item.
type Loop = Vec<(usize, usize)>;

pub(super) struct Filler<'e, 'a> {
    expander: &'e mut Expander<'a>,
    place: Place,
    form: &'e Syntax,
    /// The new mark that this use gives to each mark in the template.
    marks: &'e mut Vec<(Mark, Mark)>,
}

impl Template {
    /// Visits the identifiers that it inserts, and says whether each stands first in a list.
    pub fn for_each_identifier(&self, is_first: bool, visit: &mut dyn FnMut(Identifier, bool)) {
        match self {
            Template::Slot(_) => {}
            Template::Splice(list) => {
                with_stack(|| list.for_each_identifier(false, &mut |it, _| visit(it, false)))
            }
            Template::Fallback(first, otherwise) => {
                for template in otherwise.iter().chain([first]) {
                    with_stack(|| template.for_each_identifier(is_first, visit));
                }
            }
            Template::Atom(atom) => {
                atom.identifier().into_iter().for_each(|it| visit(it, is_first))
            }
            Template::Compound(_, elements, _) => {
                for (index, element) in elements.iter().enumerate() {
                    with_stack(|| element.template.for_each_identifier(index == 0, visit));
                }
            }
        }
    }
}

impl Slots<'_> {
    pub fn template(&mut self, template: &Syntax) -> Checked<Template> {
        self.part(template, &mut Vec::new(), false)
    }

    /// `loops` are the ellipses around the part. Within `(... part)`, an ellipsis is just a name.
    fn part(
        &mut self,
        part: &Syntax,
        loops: &mut Vec<Loop>,
        is_escaped: bool,
    ) -> Checked<Template> {
        let notation = self.notation;
        let is_ellipsis = |piece: &Syntax| !is_escaped && notation.is_ellipsis(piece);
        let SyntaxKind::Compound(shape, items) = &part.kind else {
            return match part.identifier() {
                Some(_) if is_ellipsis(part) => {
                    Err(Malformed::at(part, "an ellipsis must follow a template"))
                }
                Some(identifier) => self.identifier_template(part, identifier, loops),
                None => Ok(Template::Atom(part.clone())),
            };
        };
        if let Some([first, inner]) = part.list()
            && is_ellipsis(first)
        {
            return with_stack(|| self.part(inner, loops, true));
        }

        if let Some(word @ ("~@" | "~?")) = part.head().and_then(Syntax::name)
            && let Some((_, rest)) = part.split_head().filter(|_| !is_escaped)
        {
            let mut inner = |piece| with_stack(|| self.part(piece, loops, false)).map(Box::new);
            return match (word, rest.list()) {
                ("~@", _) => inner(&rest).map(Template::Splice),
                (_, Some([first])) => Ok(Template::Fallback(inner(first)?, None)),
                (_, Some([first, otherwise])) => {
                    Ok(Template::Fallback(inner(first)?, Some(inner(otherwise)?)))
                }
                _ => Err(Malformed::Unsupported),
            };
        }

        let mut elements = Vec::new();
        let mut items = items.iter().peekable();
        while let Some(item) = items.next() {
            let outer = loops.len();
            while items.next_if(|next| is_ellipsis(next)).is_some() {
                loops.push(Loop::new());
            }
            let template = with_stack(|| self.part(item, loops, is_escaped))?;
            let loops = loops.split_off(outer);
            if loops.iter().any(Vec::is_empty) {
                let message =
                    "this has more ellipses after it than any pattern variable in it needs";
                return Err(Malformed::at(item, message));
            }
            elements.push(Element { template, loops });
        }
        Ok(Template::Compound(*shape, elements, part.source()))
    }

    fn identifier_template(
        &mut self,
        piece: &Syntax,
        identifier: Identifier,
        loops: &mut [Loop],
    ) -> Checked<Template> {
        let Some(mut slot) = self.variables.iter().rposition(|it| it.0 == Some(identifier)) else {
            return Ok(Template::Atom(piece.clone()));
        };
        // A variable that is under more ellipses than it needs is stepped by the innermost ones.
        let Some(unused) = loops.len().checked_sub(self.variables[slot].1) else {
            let message = format!("`{}` needs as many ellipses as in the pattern", identifier.name);
            return Err(Malformed::at(piece, message));
        };
        for cursors in &mut loops[unused..] {
            slot = match cursors.iter().find(|&&(sequence, _)| sequence == slot) {
                Some(&(_, cursor)) => cursor,
                None => {
                    cursors.push((slot, self.variables.len()));
                    self.variables.push((None, 0));
                    self.variables.len() - 1
                }
            };
        }
        Ok(Template::Slot(slot))
    }
}

impl<'e, 'a> Filler<'e, 'a> {
    pub fn new(
        expander: &'e mut Expander<'a>,
        place: Place,
        form: &'e Syntax,
        marks: &'e mut Vec<(Mark, Mark)>,
    ) -> Self {
        Filler { expander, place, form, marks }
    }

    pub fn fill(&mut self, template: &Template, slots: &[Matched]) -> Result<Syntax, Failure> {
        self.piece(template, &mut slots.iter().collect::<Vec<_>>())
    }

    /// A list with a new identifier for each item of a list.
    pub fn temporaries(&mut self, list: &Syntax) -> Result<Syntax, Failure> {
        let items = list.list().ok_or(Failure::Procedural)?;
        let names = items.iter().map(|_| self.expander.writer(self.form).name("temporary"));
        Ok(Syntax::list_of(names.collect(), None, self.form.derived()))
    }

    fn piece(&mut self, template: &Template, slots: &mut [&Matched]) -> Result<Syntax, Failure> {
        match template {
            &Template::Slot(slot) => match slots[slot] {
                Matched::One(piece) => Ok(piece.clone()),
                Matched::Many(_) => Err(Failure::UnevenRepeats),
                Matched::Absent => Err(Failure::Absent),
            },
            Template::Splice(_) | Template::Fallback(..) => {
                let mut items = Vec::new();
                self.append(template, slots, &mut items)?;
                items.pop().filter(|_| items.is_empty()).ok_or(Failure::Procedural)
            }
            Template::Atom(atom) => {
                let kind = match atom.identifier() {
                    Some(identifier) => SyntaxKind::Identifier(self.rename(identifier)),
                    None => atom.kind.clone(),
                };
                Ok(Syntax::new(kind, self.source(atom.source())))
            }
            Template::Compound(shape, elements, source) => {
                let mut items = Vec::with_capacity(elements.len());
                for Element { template, loops } in elements {
                    with_stack(|| self.repeat(template, loops, slots, &mut items))?;
                }
                let source = self.source(*source);
                let list = if *shape == Shape::Dotted {
                    let tail = items.pop();
                    Syntax::list_of(items, tail, source)
                } else {
                    Syntax::new(SyntaxKind::Compound(*shape, items.into()), source)
                };
                self.expander.budget.spend(1 + list.children().len() / 8)?;
                Ok(list)
            }
        }
    }

    /// Adds the items that a template in a list gives.
    fn append(
        &mut self,
        template: &Template,
        slots: &mut [&Matched],
        items: &mut Vec<Syntax>,
    ) -> Result<(), Failure> {
        match template {
            Template::Splice(list) => {
                let list = with_stack(|| self.piece(list, slots))?;
                items.extend_from_slice(list.list().ok_or(Failure::Procedural)?);
            }
            Template::Fallback(first, otherwise) => {
                match (with_stack(|| self.append(first, slots, items)), otherwise) {
                    (Err(Failure::Absent), Some(otherwise)) => {
                        with_stack(|| self.append(otherwise, slots, items))?
                    }
                    (Err(Failure::Absent), None) => {}
                    (outcome, _) => outcome?,
                }
            }
            _ => items.push(self.piece(template, slots)?),
        }
        Ok(())
    }

    fn repeat(
        &mut self,
        template: &Template,
        loops: &[Loop],
        slots: &mut [&Matched],
        items: &mut Vec<Syntax>,
    ) -> Result<(), Failure> {
        let Some((cursors, inner)) = loops.split_first() else {
            return self.append(template, slots, items);
        };
        let mut sequences = Vec::with_capacity(cursors.len());
        for &(sequence, cursor) in cursors {
            let Matched::Many(sequence) = slots[sequence] else { return Err(Failure::Absent) };
            sequences.push((sequence, cursor));
        }
        let length = sequences.first().map_or(0, |(sequence, _)| sequence.len());
        if sequences.iter().any(|(sequence, _)| sequence.len() != length) {
            return Err(Failure::UnevenRepeats);
        }
        self.expander.budget.spend(length / 8)?;
        for index in 0..length {
            sequences.iter().for_each(|&(sequence, cursor)| slots[cursor] = &sequence[index]);
            with_stack(|| self.repeat(template, inner, slots, items))?;
        }
        Ok(())
    }

    fn rename(&mut self, identifier: Identifier) -> Identifier {
        let known = self.marks.iter().find(|&&(old, _)| old == identifier.mark).map(|it| it.1);
        let mark = known.unwrap_or_else(|| {
            let mark = self.expander.environment.new_mark(identifier.mark, self.place);
            self.marks.push((identifier.mark, mark));
            mark
        });
        Identifier { mark, ..identifier }
    }

    /// The source of what a piece of the template becomes.
    fn source(&self, original: Source) -> Source {
        match self.place {
            Place::Library(_) => self.form.derived(),
            _ if original.is_verbatim() => Source { provenance: Provenance::Template, ..original },
            _ => original,
        }
    }
}
