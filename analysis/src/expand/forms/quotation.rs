//! `quote` and `quasiquote`.

use super::Handler::{Auxiliary, Expression};
use super::{ALL, Form};
use crate::expand::environment::ScopeId;
use crate::expand::expander::Expander;
use crate::expand::tree::{Checked, Malformed, Shape, Syntax, SyntaxKind};
use crate::ir::{ExprId, ExprKind, Opacity};
use crate::limits::with_stack;

pub(super) const FORMS: &[Form] = &[
    Form::new("(quote datum)", ALL, Expression(quote)),
    Form::new("(quasiquote template)", ALL, Expression(quasiquote)),
    Form::new("unquote", ALL, Auxiliary),
    Form::new("unquote-splicing", ALL, Auxiliary),
];

fn quote(expander: &mut Expander, form: &Syntax, _: ScopeId) -> Checked<ExprId> {
    let [datum] = form.operands()? else { return Err(Malformed::Shape) };
    Ok(expander.emit(ExprKind::Constant(datum.to_constant()), expander.source(form)))
}

fn quasiquote(expander: &mut Expander, form: &Syntax, scope: ScopeId) -> Checked<ExprId> {
    let [template] = form.operands()? else { return Err(Malformed::Shape) };
    match (Quasiquoter { expander, scope }).template(template, 0)? {
        Some(expr) => Ok(expr),
        None => quote(expander, form, scope),
    }
}

struct Quasiquoter<'e, 'a> {
    expander: &'e mut Expander<'a>,
    scope: ScopeId,
}

enum Piece<'s> {
    Constant(&'s Syntax),
    Item(ExprId),
    Spliced(ExprId),
}

impl Quasiquoter<'_, '_> {
    /// Gives `None` where the template is constant. `level` counts the inner quasiquotes around it.
    fn template(&mut self, template: &Syntax, level: usize) -> Checked<Option<ExprId>> {
        let SyntaxKind::Compound(shape, items) = &template.kind else { return Ok(None) };
        let source = template.derived();
        with_stack(|| match shape {
            Shape::List | Shape::Dotted => self.list(template, level),
            _ => {
                let pieces = self.pieces(items, level)?;
                let Some(list) = self.build(pieces, None, template) else { return Ok(None) };
                Ok(Some(match shape {
                    Shape::Vector if !template.is_prefab() => {
                        self.expander.call_builtin("list->vector", [list], source)
                    }
                    Shape::Hash => {
                        self.expander.call_builtin("make-immutable-hash", [list], source)
                    }
                    _ => self.expander.unknown(Opacity::Unmodelled, None, [list], source),
                }))
            }
        })
    }

    fn list(&mut self, template: &Syntax, level: usize) -> Checked<Option<ExprId>> {
        let Some((items, tail)) = template.items_and_tail() else { return Ok(None) };
        // `(a . ,b)` reads as `(a unquote b)`.
        let (items, word) = match (items, tail) {
            ([before @ .., word, operand], None) => match self.marker(word) {
                Some(marker) => (before, Some((marker, word, operand))),
                None => (items, None),
            },
            _ => (items, None),
        };
        let mut pieces = self.pieces(items, level)?;
        let tail = match word {
            None => tail.map(|tail| self.piece(tail, level)).transpose()?,
            Some(("unquote", _, operand)) if level == 0 => {
                Some(Piece::Item(self.expander.expression(operand, self.scope)))
            }
            Some(("unquote-splicing", ..)) if level == 0 && items.is_empty() => {
                return Err(Malformed::at(template, "`,@` must stand inside a list"));
            }
            Some((marker, word, operand)) => {
                let level =
                    if marker == "quasiquote" { level + 1 } else { level.saturating_sub(1) };
                pieces.push(Piece::Constant(word));
                pieces.extend(self.pieces(std::slice::from_ref(operand), level)?);
                None
            }
        };
        Ok(self.build(pieces, tail, template))
    }

    fn pieces<'s>(&mut self, items: &'s [Syntax], level: usize) -> Checked<Vec<Piece<'s>>> {
        let mut pieces = Vec::with_capacity(items.len());
        for item in items {
            let escape = item.list().and_then(<[Syntax]>::split_first).filter(|_| level == 0);
            // R6RS lets each of these take any number of operands.
            let (wrap, operands): (fn(ExprId) -> Piece<'s>, _) =
                match escape.map(|(word, operands)| (self.marker(word), operands)) {
                    Some((Some("unquote"), operands)) => (Piece::Item, operands),
                    Some((Some("unquote-splicing"), operands)) => (Piece::Spliced, operands),
                    _ => {
                        pieces.push(self.piece(item, level)?);
                        continue;
                    }
                };
            pieces.extend(self.expander.expressions(operands, self.scope).into_iter().map(wrap));
        }
        Ok(pieces)
    }

    fn piece<'s>(&mut self, template: &'s Syntax, level: usize) -> Checked<Piece<'s>> {
        Ok(self.template(template, level)?.map_or(Piece::Constant(template), Piece::Item))
    }

    /// The list of some pieces, unless they are all constant.
    fn build(
        &mut self,
        mut pieces: Vec<Piece>,
        tail: Option<Piece>,
        template: &Syntax,
    ) -> Option<ExprId> {
        if pieces.iter().chain(&tail).all(|piece| matches!(piece, Piece::Constant(_))) {
            return None;
        }
        let source = template.derived();
        // The items after the last unquoted one are one constant, which every result shares.
        let mut shared = Vec::new();
        if matches!(tail, None | Some(Piece::Constant(_))) {
            while let Some(&Piece::Constant(datum)) = pieces.last() {
                shared.push(datum.clone());
                pieces.pop();
            }
            shared.reverse();
        }
        let ending = match tail {
            Some(Piece::Constant(end)) => Some(Syntax::list_of(shared, Some(end.clone()), source)),
            _ => (!shared.is_empty()).then(|| Syntax::list_of(shared, None, source)),
        };
        let mut rest = ending.as_ref().map(Piece::Constant).or(tail).map(|it| self.value(it));
        // The items after the last splice, which make one `list` if nothing follows them.
        let mut run = Vec::new();
        for piece in pieces.into_iter().rev() {
            let operator = if matches!(piece, Piece::Spliced(_)) { "append" } else { "cons" };
            let value = self.value(piece);
            if rest.is_none() && operator == "cons" {
                run.push(value);
                continue;
            }
            rest = Some(match rest.or_else(|| self.list_of(&mut run, template)) {
                Some(rest) => self.expander.call_builtin(operator, [value, rest], source),
                None => value,
            });
        }
        rest.or_else(|| self.list_of(&mut run, template))
    }

    fn list_of(&mut self, reversed: &mut Vec<ExprId>, template: &Syntax) -> Option<ExprId> {
        let items: Vec<ExprId> = reversed.drain(..).rev().collect();
        (!items.is_empty()).then(|| self.expander.call_builtin("list", items, template.derived()))
    }

    fn value(&mut self, piece: Piece) -> ExprId {
        match piece {
            Piece::Item(expr) | Piece::Spliced(expr) => expr,
            Piece::Constant(datum) => {
                self.expander.emit(ExprKind::Constant(datum.to_constant()), datum.derived())
            }
        }
    }

    fn marker(&self, word: &Syntax) -> Option<&'static str> {
        let is_marker =
            |name: &&str| matches!(*name, "unquote" | "unquote-splicing" | "quasiquote");
        word.name().filter(is_marker).and_then(|_| self.expander.word(word, self.scope))
    }
}
