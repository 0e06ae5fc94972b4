//! Racket's `for` family, and Guile's `while`.
//!
//! The code is written to be analysed, not run. Each level of clauses is a loop that may stop after
//! any turn, and that takes any element of each sequence on each turn:
//!
//! ```scheme
//! (for/fold ([sum 0]) ([n numbers]) BODY)
//! (let ([s numbers] [first 0])
//!   (if (%ended? s)
//!       first
//!       (let next ([sum first])
//!         (let* ([n (%element s)] [new BODY]) (if (%boolean) new (next new))))))
//! ```
//!
//! That allows every real run, also one that `#:break` or `for/first` cuts short.

use super::Handler::Rewrite;
use super::{Form, GUILE, RACKET};
use crate::expand::emit::Writer;
use crate::expand::environment::ScopeId;
use crate::expand::expander::Expander;
use crate::expand::tree::{Checked, Malformed, Syntax};
use crate::limits::with_stack;
use crate::syntax::Literal;

macro_rules! forms {
    ($($suffix:literal $operands:literal => $gathering:expr;)*) => {&[
        Form::new("(while test body ...)", GUILE, Rewrite(while_loop)),
        $(
            Form::new(
                concat!("(for", $suffix, $operands, " ([name sequence] ...) body ...)"),
                RACKET,
                Rewrite(|this, form, scope| rewrite(this, form, scope, $gathering, false)),
            ),
            Form::new(
                concat!("(for*", $suffix, $operands, " ([name sequence] ...) body ...)"),
                RACKET,
                Rewrite(|this, form, scope| rewrite(this, form, scope, $gathering, true)),
            ),
        )*
    ]};
}

pub(super) const FORMS: &[Form] = forms! {
    "" "" => Gathering::Nothing;
    "/fold" " ([name initial] ...)" => Gathering::Fold;
    "/foldr" " ([name initial] ...)" => Gathering::FoldRight;
    "/lists" " (name ...)" => Gathering::Lists;
    "/list" "" => Gathering::Items("reverse");
    "/vector" "" => Gathering::Items("list->vector");
    "/set" "" => Gathering::Items("list->set");
    "/seteq" "" => Gathering::Items("list->seteq");
    "/seteqv" "" => Gathering::Items("list->seteqv");
    "/mutable-set" "" => Gathering::Items("list->set");
    "/hash" "" => Gathering::Entries;
    "/hasheq" "" => Gathering::Entries;
    "/hasheqv" "" => Gathering::Entries;
    "/hashalw" "" => Gathering::Entries;
    "/and" "" => Gathering::Last(true);
    "/or" "" => Gathering::Last(false);
    "/first" "" => Gathering::Last(false);
    "/last" "" => Gathering::Last(false);
    "/sum" "" => Gathering::Total;
    "/product" "" => Gathering::Total;
};

/// What becomes of the body's values.
#[derive(Clone, Copy)]
enum Gathering {
    Nothing,
    Fold,
    /// As `Fold`, but the clauses do not see the accumulators.
    FoldRight,
    Lists,
    /// They make a list, which this procedure turns into the result.
    Items(&'static str),
    Entries,
    /// One of them is the result, or else this.
    Last(bool),
    Total,
}

fn rewrite(
    this: &mut Expander,
    form: &Syntax,
    scope: ScopeId,
    gathering: Gathering,
    is_nested: bool,
) -> Checked<Syntax> {
    if count_levels(form) > this.limits.nesting / 4 {
        return Err(Malformed::Unsupported);
    }
    let writer = this.writer(form);
    let mut operands = form.operands()?;
    let mut accumulation = Accumulation::of(gathering, &mut operands, writer)?;
    let [clauses, body @ ..] = operands else { return Err(Malformed::Shape) };
    if body.is_empty() {
        return Err(Malformed::at(form, "this loop has no body"));
    }
    let names = accumulation.names.clone();
    let is_bounded = accumulation.is_bounded;
    let mut loops = Loops { this, scope, writer, names, is_nested, is_bounded };
    let mut turn = loops.turn(gathering, body)?;
    if matches!(gathering, Gathering::FoldRight) {
        let hidden = loops.temporaries("accumulator", loops.names.len());
        let own = std::mem::replace(&mut loops.names, hidden);
        turn = loops.bind(own, loops.current(), turn);
    }
    let initials = std::mem::take(&mut accumulation.initials);
    let result = loops.clauses(clauses.expect_list()?, initials, turn)?;
    Ok(match accumulation.result {
        Some(last) => loops.bind(accumulation.names, result, last),
        None => result,
    })
}

/// An upper bound on how deeply a form's loops and guards nest.
fn count_levels(form: &Syntax) -> usize {
    let parts = form.children();
    let keywords = parts.iter().filter(|part| part.keyword().is_some()).count();
    keywords + parts.iter().take(6).map(|part| part.children().len()).sum::<usize>()
}

/// The variables that a loop carries from turn to turn.
struct Accumulation {
    names: Vec<Syntax>,
    initials: Vec<Syntax>,
    /// The form's value in terms of them, unless it is just their values.
    result: Option<Syntax>,
    /// A `#:length` may end the loop before its first turn.
    is_bounded: bool,
}

impl Accumulation {
    /// Takes the operands that come before the clauses.
    fn of(gathering: Gathering, operands: &mut &[Syntax], writer: Writer) -> Checked<Accumulation> {
        let (so_far, null) = (writer.name("so far"), writer.form("quote", [writer.list([])]));
        let one = |initial, result| Accumulation {
            names: vec![so_far.clone()],
            initials: vec![initial],
            result,
            is_bounded: false,
        };
        Ok(match gathering {
            Gathering::Nothing => {
                let result = Some(writer.literal(Literal::Void));
                Accumulation { names: Vec::new(), initials: Vec::new(), result, is_bounded: false }
            }
            Gathering::Entries => one(writer.form("%make-immutable-hash", []), None),
            Gathering::Last(initial) => one(writer.literal(Literal::Boolean(initial)), None),
            Gathering::Total => one(writer.form("%number", []), None),
            Gathering::Items(finish) => {
                let (mut initial, mut is_bounded) = (null, false);
                if let [length_mark, length, rest @ ..] = *operands
                    && length_mark.keyword().is_some()
                {
                    let fill;
                    is_bounded = true;
                    (fill, *operands) = match rest {
                        [mark, fill, rest @ ..] if mark.keyword().is_some() => (fill.clone(), rest),
                        _ => (writer.literal(Literal::Integer(0)), rest),
                    };
                    initial =
                        writer.form("begin", [length.clone(), writer.form("%list-of", [fill])]);
                }
                Accumulation {
                    is_bounded,
                    ..one(initial, Some(writer.form(finish, [so_far.clone()])))
                }
            }
            Gathering::Fold | Gathering::FoldRight | Gathering::Lists => {
                let (header, rest) = operands.split_first().ok_or(Malformed::Shape)?;
                *operands = rest;
                let (variables, result) = match header.expect_list()? {
                    [variables @ .., mark, result]
                        if mark.keyword().is_some_and(|it| it == "result") =>
                    {
                        (variables, Some(result.clone()))
                    }
                    variables => (variables, None),
                };
                let pairs =
                    variables.iter().map(|variable| match (gathering, variable.children()) {
                        _ if variable.keyword().is_some() => Err(Malformed::Unsupported),
                        (Gathering::Lists, _) => Ok((variable.clone(), null.clone())),
                        (_, [name, initial]) => Ok((name.clone(), initial.clone())),
                        _ => Err(Malformed::at(variable, "expected `[name initial]` here")),
                    });
                let (names, initials) = pairs.collect::<Checked<_>>()?;
                Accumulation { names, initials, result, is_bounded: false }
            }
        })
    }
}

struct Loops<'e, 'a> {
    this: &'e mut Expander<'a>,
    scope: ScopeId,
    writer: Writer,
    names: Vec<Syntax>,
    /// Each clause makes a loop of its own, as in `for*`.
    is_nested: bool,
    is_bounded: bool,
}

impl Loops<'_, '_> {
    /// The accumulators' next values, from the body.
    fn turn(&self, gathering: Gathering, body: &[Syntax]) -> Checked<Syntax> {
        let writer = self.writer;
        let block = |forms: &[Syntax], last: Option<Syntax>| {
            writer.form("let", [writer.list([])].into_iter().chain(forms.to_vec()).chain(last))
        };
        if let Some(at) = body.iter().position(|form| form.keyword().is_some()) {
            let (before, [mark, test, after @ ..]) = body.split_at(at) else {
                return Err(Malformed::Shape);
            };
            let rest = self.guarded(mark, test, self.turn(gathering, after)?)?;
            return Ok(block(before, Some(rest)));
        }
        let (value, so_far) = (block(body, None), writer.name("so far"));
        Ok(match gathering {
            Gathering::Nothing | Gathering::Fold | Gathering::FoldRight | Gathering::Last(_) => {
                value
            }
            Gathering::Total => writer.form("+", [so_far, value]),
            Gathering::Items(_) => writer.form("cons", [value, so_far]),
            Gathering::Entries => {
                let entry = vec![writer.name("key"), writer.name("value")];
                let added = writer.form("%hash-with", [so_far].into_iter().chain(entry.clone()));
                self.bind(entry, value, added)
            }
            Gathering::Lists => {
                let items = self.temporaries("item", self.names.len());
                let longer = items.iter().zip(self.references()).map(|(item, list)| {
                    writer.form("reverse", [writer.form("cons", [item.clone(), list])])
                });
                let longer = self.writer.values(longer.collect());
                self.bind(items, value, longer)
            }
        })
    }

    /// The accumulators' last values, for these clauses around `turn`.
    fn clauses(
        &mut self,
        clauses: &[Syntax],
        initials: Vec<Syntax>,
        turn: Syntax,
    ) -> Checked<Syntax> {
        let writer = self.writer;
        let parallel = clauses.iter().take_while(|clause| clause.keyword().is_none()).count();
        let (group, rest) =
            clauses.split_at(if self.is_nested { parallel.min(1) } else { parallel });
        let inner = self.after_group(rest, turn)?;
        let (mut sources, mut elements, mut ends) = (Vec::new(), Vec::new(), Vec::new());
        for (clause, holder) in group.iter().zip(self.temporaries("sequence", group.len())) {
            let Some([names, sequence]) = clause.list() else {
                return Err(Malformed::at(clause, "expected `[name sequence]` here"));
            };
            let names = if names.identifier().is_some() {
                writer.list([names.clone()])
            } else {
                names.clone()
            };
            let (source, element, has_ended) = self.take_apart(sequence, &holder);
            sources.push(writer.list([holder, source]));
            elements.push(writer.list([names, element]));
            ends.extend(has_ended);
        }
        ends.extend(self.is_bounded.then(|| writer.form("%boolean", [])));
        let [firsts, news] = ["first", "new"].map(|it| self.temporaries(it, self.names.len()));
        let pairs = |names: &[Syntax], values: Vec<Syntax>| {
            let pairs = names.iter().zip(values).map(|(name, it)| writer.list([name.clone(), it]));
            pairs.collect::<Vec<_>>()
        };
        sources.extend(pairs(&firsts, initials));
        let (stop, again) = (writer.values(news.clone()), writer.form("next turn", news.clone()));
        let choice = writer.form("if", [writer.form("%boolean", []), stop, again]);
        let step =
            writer.form("let-values", [writer.list(elements), self.bind(news, inner, choice)]);
        let state = writer.list(pairs(&self.names, firsts.clone()));
        let repeat = writer.form("let", [writer.name("next turn"), state, step]);
        let whole = writer.form("if", [writer.form("or", ends), writer.values(firsts), repeat]);
        Ok(writer.form("let", [writer.list(sources), whole]))
    }

    fn after_group(&mut self, clauses: &[Syntax], turn: Syntax) -> Checked<Syntax> {
        with_stack(|| match clauses {
            [] => Ok(turn),
            [mark, operand, rest @ ..] if mark.keyword().is_some() => {
                let inner = self.after_group(rest, turn)?;
                self.guarded(mark, operand, inner)
            }
            [mark] if mark.keyword().is_some() => {
                Err(Malformed::at(mark, "expected a test after this"))
            }
            _ => self.clauses(clauses, self.references().collect(), turn),
        })
    }

    fn guarded(&self, mark: &Syntax, operand: &Syntax, inner: Syntax) -> Checked<Syntax> {
        let (writer, test) = (self.writer, operand.clone());
        Ok(match mark.keyword().map(|keyword| keyword.as_str()) {
            Some("when") => writer.form("if", [test, inner, self.current()]),
            Some("unless" | "break") => writer.form("if", [test, self.current(), inner]),
            Some("final") => writer.form("begin", [test, inner]),
            Some("do") => {
                let forms = operand.expect_list()?.iter().cloned();
                writer.form("let", [writer.list([])].into_iter().chain(forms).chain([inner]))
            }
            _ => return Err(Malformed::Unsupported),
        })
    }

    /// The value that `holder` takes before the loop and, in terms of it, an element and a test for
    /// there being none. The commonest sequences are taken apart on the spot.
    fn take_apart(
        &mut self,
        sequence: &Syntax,
        holder: &Syntax,
    ) -> (Syntax, Syntax, Option<Syntax>) {
        let writer = self.writer.at(sequence);
        let on_holder = |name| writer.form(name, [holder.clone()]);
        if let Some([head, list]) = sequence.list()
            && self.this.take_word(head, self.scope, "in-list")
        {
            return (list.clone(), on_holder("%item"), Some(on_holder("%list-ended?")));
        }
        let source = sequence.clone();
        match sequence.head().and_then(|head| self.this.word(head, self.scope)) {
            Some("in-naturals") => (source, writer.form("%number", []), None),
            Some("in-range") => {
                (source, writer.form("%number", []), Some(writer.form("%boolean", [])))
            }
            _ => {
                (source, on_holder("%element"), Some(self.writer.form("%ended?", [holder.clone()])))
            }
        }
    }

    /// Binds names to the values of `values`, around `body`. With no names, they are dropped.
    fn bind(&self, names: Vec<Syntax>, values: Syntax, body: Syntax) -> Syntax {
        let writer = self.writer;
        if names.is_empty() {
            return writer.form("let", [writer.list([]), values, body]);
        }
        writer.form("let-values", [writer.list([writer.list([writer.list(names), values])]), body])
    }

    fn current(&self) -> Syntax {
        self.writer.values(self.references().collect())
    }

    fn references(&self) -> impl Iterator<Item = Syntax> {
        self.names.iter().map(|name| name.made_up(name.name().unwrap_or_default(), name))
    }

    fn temporaries(&self, kind: &str, count: usize) -> Vec<Syntax> {
        (0..count).map(|index| self.writer.name(&format!("{kind} {index}"))).collect()
    }
}

/// Guile's `while` binds `break` and `continue` for its body.
fn while_loop(this: &mut Expander, form: &Syntax, _: ScopeId) -> Checked<Syntax> {
    let [head, test, body @ ..] = form.expect_list()? else { return Err(Malformed::Shape) };
    let exits = ["break", "continue"].map(|name| head.made_up(name, head));
    let operands = exits.into_iter().chain([test.clone()]).chain(body.to_vec());
    Ok(this.writer(form).form("%while", operands))
}
