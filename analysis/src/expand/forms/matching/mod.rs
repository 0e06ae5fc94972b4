//! `match`, as Racket and `(ice-9 match)` have it. Its relatives are macros in the library.
//!
//! The code is written to be analysed, not run. Each clause has two parts: a *decision*, which says
//! whether the pattern can match and whether it can fail; and the same tests again around the body,
//! where a failure has no value. So the tests narrow the pattern's variables and the later clauses,
//! and there are no failure procedures to stand between a variable and its uses.
//!
//! ```scheme
//! (match v [(list 'a n) BODY] MORE …)
//! (cond [(and (pair? v) …) (if (pair? v) (… (let ([n …]) BODY)) (%none))] MORE …)
//! ```
//!
//! Budget: `Limits::pattern_size`. Gap: a match expander is unknown code.

mod patterns;
mod steps;

use self::patterns::Grammar;
use self::steps::{Compiler, Step};
use super::Handler::Rewrite;
use super::{Form, GUILE, RACKET};
use crate::expand::emit::Writer;
use crate::expand::environment::ScopeId;
use crate::expand::expander::Expander;
use crate::expand::tree::{Checked, Malformed, Syntax};
use crate::ir::Family::{self, Guile, Racket};
use crate::syntax::Literal;

const MATCH: &str = "(match value [pattern body ...] ...)";
const MATCH_ALL: &str = "(match* (value ...) [(pattern ...) body ...] ...)";

pub(super) const FORMS: &[Form] = &[
    Form::new(MATCH, RACKET, Rewrite(|this, form, scope| one(this, form, scope, Racket))),
    Form::new(MATCH, GUILE, Rewrite(|this, form, scope| one(this, form, scope, Guile))),
    Form::new(MATCH_ALL, RACKET, Rewrite(|this, form, scope| all(this, form, scope, Racket))),
    // Guile has no such name, but the library's `match-let` is written with it.
    Form::new(MATCH_ALL, GUILE, Rewrite(|this, form, scope| all(this, form, scope, Guile))),
    Form::new("(pmatch value (pattern body ...) ...)", GUILE, Rewrite(pmatch)),
    Form::new("(match-define pattern value)", RACKET, Rewrite(match_define)),
    Form::new(
        "(define/match (name parameter ...) [(pattern ...) body ...] ...)",
        RACKET,
        Rewrite(define_match),
    ),
];

fn one(this: &mut Expander, form: &Syntax, scope: ScopeId, family: Family) -> Checked<Syntax> {
    let (value, clauses) = form.operands()?.split_first().ok_or(Malformed::Shape)?;
    let mut matcher = Matcher::new(this, form, scope, family, std::slice::from_ref(value));
    let clauses = clauses.iter().map(|clause| match clause.expect_list()?.split_at_checked(1) {
        Some((pattern, body)) => matcher.clause(clause, pattern, body),
        None => Err(Malformed::Shape),
    });
    let clauses = clauses.collect::<Checked<_>>()?;
    Ok(matcher.choose(clauses))
}

fn all(this: &mut Expander, form: &Syntax, scope: ScopeId, family: Family) -> Checked<Syntax> {
    let (values, clauses) = form.operands()?.split_first().ok_or(Malformed::Shape)?;
    let mut matcher = Matcher::new(this, form, scope, family, values.expect_list()?);
    let clauses = clauses.iter().map(|clause| match clause.expect_list()? {
        [patterns, body @ ..] => matcher.clause(clause, patterns.expect_list()?, body),
        [] => Err(Malformed::Shape),
    });
    let clauses = clauses.collect::<Checked<_>>()?;
    Ok(matcher.choose(clauses))
}

/// The `pmatch` of Guile's compiler, whose patterns are all quasi-quoted.
fn pmatch(this: &mut Expander, form: &Syntax, scope: ScopeId) -> Checked<Syntax> {
    let (value, clauses) = form.operands()?.split_first().ok_or(Malformed::Shape)?;
    let mut matcher = Matcher::new(this, form, scope, Guile, std::slice::from_ref(value));
    matcher.grammar.is_pmatch = true;
    let writer = matcher.writer();
    let clauses = clauses.iter().map(|clause| {
        let (pattern, body) = clause.expect_list()?.split_first().ok_or(Malformed::Shape)?;
        let pattern =
            if pattern.name() == Some("else") { writer.name("_") } else { pattern.clone() };
        let mut body = body.to_vec();
        if let Some(("guard", tests)) = body.first().and_then(Syntax::clause) {
            body.splice(..1, [writer.keyword("when"), writer.form("and", tests.to_vec())]);
        }
        matcher.clause(clause, &[writer.form("quasiquote", [pattern])], &body)
    });
    let clauses = clauses.collect::<Checked<_>>()?;
    Ok(matcher.choose(clauses))
}

fn match_define(this: &mut Expander, form: &Syntax, scope: ScopeId) -> Checked<Syntax> {
    let [pattern, value] = form.operands()? else { return Err(Malformed::Shape) };
    let mut matcher = Matcher::new(this, form, scope, Racket, std::slice::from_ref(value));
    let steps = matcher.steps(std::slice::from_ref(pattern))?;
    let (writer, compiler) = (matcher.writer(), &matcher.compiler);
    let (names, values): (Vec<_>, Vec<_>) = compiler.bound.iter().cloned().unzip();
    let success = compiler.assuming(&steps, writer.values(values));
    let clause = writer.list([compiler.decision(&steps), success]);
    Ok(writer.form("define-values", [writer.list(names), matcher.choose(vec![clause])]))
}

fn define_match(this: &mut Expander, form: &Syntax, _: ScopeId) -> Checked<Syntax> {
    let (header, clauses) = form.operands()?.split_first().ok_or(Malformed::Shape)?;
    let headers = std::iter::successors(Some(header), |header| header.head());
    let mut headers: Vec<_> = headers.filter_map(Syntax::items_and_tail).collect();
    headers.reverse();
    let formals = headers.into_iter().flat_map(|(items, rest)| items.iter().skip(1).chain(rest));
    let names = formals.map(|formal| formal.head().unwrap_or(formal));
    let values = names.filter_map(|name| Some(name.made_up(name.name()?, name)));
    let writer = this.writer(form);
    let body = writer.form("match*", [writer.list(values)].into_iter().chain(clauses.to_vec()));
    Ok(writer.form("define", [header.clone(), body]))
}

/// Whether the code names `failure-cont`, which goes on to the later clauses.
fn may_give_up(code: &Syntax) -> bool {
    let mut is_named = false;
    code.for_each_identifier(|name, _, _| is_named |= name.name() == Some("failure-cont"));
    is_named
}

/// Writes the code for one use of `match`.
struct Matcher<'e, 'a> {
    grammar: Grammar<'e, 'a>,
    compiler: Compiler,
    /// A temporary for each value that is matched, with that value's expression.
    values: Vec<(Syntax, Syntax)>,
}

impl<'e, 'a> Matcher<'e, 'a> {
    fn new(
        expander: &'e mut Expander<'a>,
        form: &Syntax,
        scope: ScopeId,
        family: Family,
        values: &[Syntax],
    ) -> Self {
        let writer = expander.writer(form);
        let mut compiler = Compiler::new(writer);
        let values = values.iter().map(|value| (compiler.temporary(), value.clone())).collect();
        Matcher {
            grammar: Grammar {
                expander,
                scope,
                writer,
                family,
                is_pmatch: false,
                has_setter: false,
            },
            compiler,
            values,
        }
    }

    fn writer(&self) -> Writer {
        self.grammar.writer
    }

    fn steps(&mut self, patterns: &[Syntax]) -> Checked<Vec<Step>> {
        if patterns.iter().map(Syntax::size).sum::<usize>()
            > self.grammar.expander.limits.pattern_size
        {
            return Err(Malformed::Unsupported);
        }
        let mut steps = Vec::new();
        for (pattern, (value, _)) in patterns.iter().zip(&self.values) {
            self.compiler.compile(&self.grammar.whole_pattern(pattern)?, value, &mut steps);
        }
        Ok(steps)
    }

    /// A clause for `cond`.
    fn clause(
        &mut self,
        clause: &Syntax,
        patterns: &[Syntax],
        mut body: &[Syntax],
    ) -> Checked<Syntax> {
        if patterns.len() != self.values.len() {
            let message = format!("expected {} patterns, one for each value", self.values.len());
            return Err(Malformed::at(clause, message));
        }
        let (writer, mut steps) = (self.writer(), self.steps(patterns)?);
        let mut bindings = Vec::new();
        loop {
            body = match body {
                [mark, test, rest @ ..] if mark.keyword().is_some_and(|it| it == "when") => {
                    self.compiler.guard(test, &mut steps);
                    rest
                }
                [mark, ..] if mark.keyword().is_some_and(|it| it == "do") => {
                    return Err(Malformed::Unsupported);
                }
                [first, rest @ ..] => match first.clause() {
                    // The body may go on to the later clauses, by calling this name.
                    Some(("=>", [name])) => {
                        steps.push(Step::test(self.compiler.doubt()));
                        let next =
                            writer.form("lambda", [writer.list([]), writer.form("%unknown", [])]);
                        bindings.push(writer.list([name.clone(), next]));
                        rest
                    }
                    _ => break,
                },
                [] if self.grammar.family == Guile => break,
                [] => return Err(Malformed::at(clause, "this clause has no body")),
            };
        }
        if self.grammar.family == Racket && body.iter().any(may_give_up) {
            steps.push(Step::test(self.compiler.doubt()));
        }
        bindings
            .extend(self.compiler.bound.drain(..).map(|(name, value)| writer.list([name, value])));
        // As references, the repeats of a variable are found and renamed with it.
        let is_bound = |name: &Syntax| {
            bindings.iter().any(|binding| binding.children()[0].identifier() == name.identifier())
        };
        let repeats: Vec<_> = self.compiler.repeated.drain(..).filter(is_bound).collect();
        let filler = body.is_empty().then(|| writer.literal(Literal::Void));
        let parts =
            [writer.list(bindings)].into_iter().chain(repeats).chain(body.to_vec()).chain(filler);
        let success = self.compiler.assuming(&steps, writer.form("let", parts));
        Ok(writer.list([self.compiler.decision(&steps), success]))
    }

    fn choose(self, clauses: Vec<Syntax>) -> Syntax {
        let writer = self.writer();
        let mut unmatched: Vec<_> = self.values.iter().map(|(name, _)| name.clone()).collect();
        if unmatched.len() != 1 {
            unmatched = vec![writer.form("list", unmatched)];
        }
        // With no clauses, the failure is the point.
        let failure = if clauses.is_empty() { "error" } else { "%no-match" };
        let otherwise = writer.form("else", [writer.form(failure, unmatched)]);
        let bindings = self.values.into_iter().map(|(name, value)| writer.list([name, value]));
        let choice = writer.form("cond", clauses.into_iter().chain([otherwise]));
        writer.form("let", [writer.list(bindings), choice])
    }
}
