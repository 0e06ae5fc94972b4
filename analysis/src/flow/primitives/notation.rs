//! Parses the notation of the primitives' tables.

use std::iter::Peekable;
use std::str::SplitAsciiWhitespace;

use super::arithmetic::Arithmetic;
use super::{Control, Definition, Model, Operator, Predicate, Signature, Term};
use crate::flow::Kinds;

/// Parses what follows the names on a line.
pub(super) fn parse(text: &str) -> Result<Definition, String> {
    let spaced = text.replace('(', " ( ").replace(')', " ) ");
    let mut parser = Parser { words: spaced.split_ascii_whitespace().peekable(), parts: 0 };
    let (signature, is_total) = parser.signature()?;
    let model = parser.model()?;
    match parser.words.next() {
        None => Ok(Definition { signature, model, is_total }),
        Some(word) => Err(format!("`{word}` follows the model")),
    }
}

/// Each operator's name, and its number of operands where that is fixed.
const OPERATORS: &[(&str, Operator, Option<usize>)] = &[
    ("or", Operator::Or, None),
    ("begin", Operator::Begin, None),
    ("when", Operator::When, Some(2)),
    ("known", Operator::Known, Some(1)),
    ("mutable", Operator::Mutable, Some(1)),
    ("immutable", Operator::Immutable, Some(1)),
    ("car", Operator::Car, Some(1)),
    ("cdr", Operator::Cdr, Some(1)),
    ("items", Operator::Items, Some(1)),
    ("tails", Operator::Tails, Some(1)),
    ("drop", Operator::Drop, Some(2)),
    ("count", Operator::Count, Some(1)),
    ("member", Operator::Member, Some(2)),
    ("entry", Operator::Entry, Some(2)),
    ("slots", Operator::Slots, Some(1)),
    ("slot", Operator::Slot, Some(2)),
    ("length", Operator::Length, Some(1)),
    ("unbox", Operator::Unbox, Some(1)),
    ("keys", Operator::Keys, Some(1)),
    ("contents", Operator::Contents, Some(1)),
    ("message", Operator::Message, Some(1)),
    ("irritants", Operator::Irritants, Some(1)),
    ("pair", Operator::Pair, Some(2)),
    ("list-of", Operator::ListOf, Some(1)),
    ("chain", Operator::Chain, Some(2)),
    ("like", Operator::Like, Some(2)),
    ("vector-of", Operator::VectorOf, Some(1)),
    ("filled", Operator::Filled, Some(2)),
    ("box", Operator::Box, Some(1)),
    ("hash", Operator::Hash, Some(2)),
    ("immutable-hash", Operator::ImmutableHash, Some(2)),
    ("values", Operator::Values, None),
    ("set-car", Operator::SetCar, Some(2)),
    ("set-cdr", Operator::SetCdr, Some(2)),
    ("set-slots", Operator::SetSlots, Some(2)),
    ("set-slot", Operator::SetSlot, Some(3)),
    ("set-box", Operator::SetBox, Some(2)),
    ("set-hash", Operator::SetHash, Some(3)),
    ("set-string", Operator::SetString, Some(1)),
    ("datum", Operator::Datum, Some(0)),
    ("escape", Operator::Escape, None),
];

struct Parser<'a> {
    words: Peekable<SplitAsciiWhitespace<'a>>,
    parts: u32,
}

impl<'a> Parser<'a> {
    fn word(&mut self) -> Result<&'a str, String> {
        self.words.next().ok_or_else(|| "the line ends early".to_owned())
    }

    fn signature(&mut self) -> Result<(Signature, bool), String> {
        let mut signature = Signature::default();
        loop {
            let word = self.word()?;
            if word == "->" || word == "=>" {
                return Ok((signature, word == "=>"));
            } else if signature.rest.is_some() {
                return Err(format!("`{word}` follows the rest parameter"));
            } else if let Some(rest) = word.strip_suffix("...") {
                signature.rest = Some(kinds(rest)?);
            } else if let Some(optional) =
                word.strip_prefix('[').and_then(|it| it.strip_suffix(']'))
            {
                signature.parameters.push(kinds(optional)?);
            } else if signature.required == signature.parameters.len() {
                signature.parameters.push(kinds(word)?);
                signature.required += 1;
            } else {
                return Err(format!("the required `{word}` follows an optional parameter"));
            }
        }
    }

    fn model(&mut self) -> Result<Model, String> {
        let Some(word) = self.words.next_if(|word| word.starts_with('@')) else {
            return self.term().map(Model::Term);
        };
        Ok(match word {
            "@is" => {
                let holds = kinds(self.word()?)?;
                Model::Predicate(Predicate { may_hold: holds, holds })
            }
            "@implies" => {
                let may_hold = kinds(self.word()?)?;
                let holds = self.words.next().map_or(Ok(Kinds::empty()), kinds)?;
                Model::Predicate(Predicate { may_hold, holds })
            }
            "@fold" => Model::Arithmetic(Arithmetic::named(self.word()?).ok_or("no such fold")?),
            "@equivalence" => Model::Equivalence,
            "@list" => Model::List,
            "@list*" => Model::ListWithTail,
            "@append" => Model::Append,
            "@vector" => Model::Vector,
            "@values" => Model::Values,
            "@unknown" => Model::Unknown,
            "@defined" => Model::Defined,
            "@apply" => Model::Control(Control::Apply),
            "@call-with-values" => Model::Control(Control::CallWithValues),
            "@call/cc" => Model::Control(Control::CallWithContinuation),
            "@dynamic-wind" => Model::Control(Control::DynamicWind),
            "@with-exception-handler" => Model::Control(Control::WithExceptionHandler),
            "@try" => Model::Control(Control::Try),
            "@raise" => Model::Control(Control::Raise),
            "@raise-continuable" => Model::Control(Control::RaiseContinuable),
            "@error" => Model::Control(Control::Error),
            "@complain" => Model::Control(Control::Complain),
            "@exit" => Model::Control(Control::Exit),
            "@make-parameter" => Model::Control(Control::MakeParameter),
            "@parameterize" => Model::Control(Control::Parameterize),
            _ => return Err(format!("no model is named `{word}`")),
        })
    }

    fn term(&mut self) -> Result<Term, String> {
        match self.word()? {
            "(" => {
                let term = self.form()?;
                self.words
                    .next_if_eq(&")")
                    .map(|_| term)
                    .ok_or_else(|| "too many operands".to_owned())
            }
            "rest" => Ok(Term::Rest),
            "unknown" => Ok(Term::Unknown),
            "none" => Ok(Term::Kinds(Kinds::empty())),
            word => {
                argument(word).map(Term::Argument).or_else(|_| result_kinds(word).map(Term::Kinds))
            }
        }
    }

    fn form(&mut self) -> Result<Term, String> {
        Ok(match self.word()? {
            "default" => Term::Default(argument(self.word()?)?, Box::new(self.term()?)),
            "only" => Term::Only(kinds(self.word()?)?, Box::new(self.term()?)),
            "without" => Term::Without(kinds(self.word()?)?, Box::new(self.term()?)),
            name => {
                let found = OPERATORS.iter().find(|entry| entry.0 == name);
                let &(_, operator, count) =
                    found.ok_or_else(|| format!("no operator is named `{name}`"))?;
                let mut operands = Vec::new();
                while self.words.peek() != Some(&")") {
                    operands.push(self.term()?);
                }
                if count.is_some_and(|count| count != operands.len()) {
                    return Err(format!("`{name}` has the wrong number of operands"));
                }
                self.parts += 1;
                Term::Apply(operator, self.parts, operands)
            }
        })
    }
}

fn argument(word: &str) -> Result<usize, String> {
    word.parse::<usize>()
        .ok()
        .and_then(|n| n.checked_sub(1))
        .ok_or_else(|| format!("`{word}` is no argument"))
}

fn kinds(word: &str) -> Result<Kinds, String> {
    word.split('|').try_fold(Kinds::empty(), |all, name| {
        let kinds =
            Kinds::from_name(&name.to_ascii_uppercase()).filter(|&it| Kinds::ANY.contains(it));
        Ok(all | kinds.ok_or_else(|| format!("no kind is named `{name}`"))?)
    })
}

fn result_kinds(word: &str) -> Result<Kinds, String> {
    let kinds = kinds(word)?;
    if kinds.intersects(Kinds::PROCEDURE | Kinds::RECORD | Kinds::PROMISE) {
        return Err(format!("a result cannot be known as `{word}`: write `unknown`"));
    }
    Ok(kinds)
}
