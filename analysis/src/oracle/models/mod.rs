//! Holds the models of built-in procedures against Guile, Chez Scheme and Racket.
//!
//! `driver.scm` finds calls that a real implementation accepts. Each is then analysed as a small
//! program, whose flow sets must allow the real results, the arguments as they are afterwards, and
//! what the procedure passed to its callbacks. Both sides overwrite the result before they look at
//! the arguments, which shows sharing.

mod description;
mod suites;

use std::collections::{BTreeMap, HashSet};
use std::fmt::Write;
use std::process::{Command, Stdio};

use self::suites::Suite;
use crate::expand::{self, tables::EntryKind};
use crate::flow::{self, Round, SetId, primitives::Primitive};
use crate::ir::{ExprKind, Family, LambdaRole, Variable};
use crate::limits::{Cancellation, Limits};
use crate::syntax::{self, Datum, DatumKind, FileId, Literal};

/// The most arguments that are tried.
const MOST_ARGUMENTS: u16 = 5;

/// Code that the real implementation and the analysis both run.
const SHARED: &str = "
(define seen '())
(define (note all)
  (set! seen (cons all seen))
  (when (> (length seen) 50) (car '())))
(define (mark! x depth)
  (cond ((= depth 0) #t)
        ((pair? x) (mark! (car x) (- depth 1)) (mark! (cdr x) (- depth 1)) (MARK-PAIR x 'mark))
        ((and (vector? x) (> (vector-length x) 0)) (vector-set! x 0 'mark))
        (else #t)))
";

#[test]
#[ignore = "needs guile-3.0"]
fn models_allow_what_guile_does() {
    check(&suites::guile());
}

#[test]
#[ignore = "needs chezscheme"]
fn models_allow_what_chez_scheme_does() {
    check(&suites::chez());
}

#[test]
#[ignore = "needs racket"]
fn models_allow_what_racket_does() {
    check(&suites::racket());
}

fn check(suites: &[Suite]) {
    let (mut tried, mut faults) = (HashSet::new(), BTreeMap::<_, Vec<_>>::new());
    let (mut procedures, mut calls) = (HashSet::new(), 0);
    for suite in suites {
        // Racket's memory grows with each call that is broken off, so a process tries only a few.
        let subjects = subjects(suite, &mut tried);
        let subjects: Vec<_> = subjects.lines().collect();
        let report: String =
            subjects.chunks(40).map(|few| real_calls(suite, &few.concat())).collect();
        for line in report.lines() {
            let data = syntax::read(FileId(0), line, &Limits::default());
            let [name, choice, observed @ ..] = items(&data.data[0]) else { panic!("{line}") };
            let name = &line[name.span.range()];
            let samples: Vec<_> =
                items(choice).iter().map(|it| suite.samples[integer(it) as usize]).collect();
            if let Some((variable, real)) = first_missed(suite, name, &samples, observed) {
                let fault = format!(
                    "({name} {}): {variable} = {}",
                    samples.join(" "),
                    &line[real.span.range()]
                );
                faults
                    .entry(format!("{:?} {}: {name}", suite.family, suite.library))
                    .or_default()
                    .push(fault);
            }
            procedures.insert((suite.library, name.to_owned()));
            calls += 1;
        }
    }
    println!("{calls} calls of {} procedures", procedures.len());
    let least = if std::env::var_os("SCHEMEFLOW_PROCEDURES").is_some() { 1 } else { 100 };
    assert!(procedures.len() >= least, "only {} procedures could be called", procedures.len());
    let mut report = String::new();
    for (procedure, faults) in faults {
        writeln!(
            report,
            "{procedure}, {} calls:\n  {}",
            faults.len(),
            faults[..faults.len().min(3)].join("\n  ")
        )
        .unwrap();
    }
    assert!(report.is_empty(), "the models miss these:\n{report}");
}

/// The library's procedures that have a model and are safe to call, as the driver wants them.
fn subjects(suite: &Suite, tried: &mut HashSet<(Family, syntax::Symbol)>) -> String {
    let only = std::env::var("SCHEMEFLOW_PROCEDURES").ok();
    let mut subjects = String::new();
    for (name, entry) in suite.table().entries() {
        let EntryKind::Procedure(arity) = entry.kind else { continue };
        let is_chosen =
            only.as_ref().is_none_or(|only| only.split(' ').any(|chosen| name == chosen));
        let spelling = format!("{}{name}", suite.prefix);
        if is_chosen
            && suites::is_harmless(&name)
            && tried.insert((entry.family, entry.name))
            && has_model(suite, &spelling)
        {
            let most =
                arity.and_then(|arity| arity.most).unwrap_or(MOST_ARGUMENTS).min(MOST_ARGUMENTS);
            writeln!(subjects, "({spelling} 0 {most})").unwrap();
        }
    }
    subjects
}

fn has_model(suite: &Suite, name: &str) -> bool {
    let program = expand::standalone(&format!("{}\n{name}", suite.header)).0.program;
    let Some(&form) = program.forms.last() else { return false };
    match program.exprs[program.lambdas[form].body].kind {
        ExprKind::Builtin(builtin) => Primitive::of(builtin).is_some(),
        ExprKind::Variable(_) => {
            program.lambdas.iter().any(|it| matches!(it.role, LambdaRole::Builtin(_)))
        }
        _ => false,
    }
}

fn shared(suite: &Suite) -> String {
    SHARED.replace("MARK-PAIR", if suite.family == Family::Racket { "void" } else { "set-car!" })
}

/// Runs the driver in a scratch folder, and gives its report.
fn real_calls(suite: &Suite, subjects: &str) -> String {
    // A string constant may be read-only.
    let thunk = |sample: &&str| {
        format!("(lambda () (let ((x {sample})) (if (string? x) (string-copy x) x)))\n")
    };
    let samples: String = suite.samples.iter().map(thunk).collect();
    let tables = format!("(define samples (vector {samples}))\n(define subjects '({subjects}))");
    let script =
        [&suite.real_header, suite.prelude, &shared(suite), &tables, include_str!("driver.scm")]
            .join("\n");
    let folder = tempfile::tempdir().unwrap();
    std::fs::write(folder.path().join("script"), script).unwrap();
    let mut command = Command::new("timeout");
    command
        .arg("300")
        .args(suite.command)
        .arg("script")
        .current_dir(&folder)
        .stdin(Stdio::null())
        .stdout(Stdio::null());
    let output = command.output().expect("`timeout` can be run");
    let log = String::from_utf8_lossy(&output.stderr);
    let last: Vec<_> = log.lines().rev().take(6).collect();
    assert!(
        output.status.success(),
        "{:?} on {}: {}; last lines first: {last:#?}",
        suite.command,
        suite.library,
        output.status
    );
    std::fs::read_to_string(folder.path().join("report")).unwrap()
}

/// The first variable whose flow set does not allow its real value.
fn first_missed<'a>(
    suite: &Suite,
    name: &str,
    samples: &[&str],
    observed: &'a [Datum],
) -> Option<(String, &'a Datum)> {
    let mut text = format!("{}\n{}", suite.header, shared(suite));
    let mut call = name.to_owned();
    for (at, sample) in samples.iter().enumerate() {
        writeln!(text, "(define argument-{at} {sample})").unwrap();
        write!(call, " argument-{at}").unwrap();
    }
    let call = format!("({call})");
    writeln!(
        text,
        "(define results (call-with-values (lambda () {call}) list))\n(mark! results 4)"
    )
    .unwrap();
    let (code, _, problems) = expand::standalone(&text);
    assert!(problems.is_empty(), "{problems:?} in {text}");
    let facts = flow::solve(&code, &Limits::default(), &Cancellation::default()).unwrap();
    let flow = |name: &str| {
        let is_it = |it: &Variable| it.name == name && code.program.owns(it.source.span);
        let flow = facts.variable_flow_in(code.program.variables.position(is_it)?, Round::First);
        Some(flow?.values)
    };
    if flow("results").is_none() && suite.is_unchecked(name) {
        return None;
    }
    let [results, seen, arguments, marked] = observed else { panic!("{observed:?}") };
    // A program may not rely on an unspecified result, whatever it shares.
    let is_void = |point| facts.graph.value(point, Round::First) == Some(SetId::VOID);
    let call = code
        .program
        .exprs
        .position(|it| text.get(it.source.span.range()) == Some(&call) && it.source.is_verbatim());
    let is_unspecified = call.is_some_and(|call| facts.points(call).any(is_void));
    let arguments = items(if is_unspecified { arguments } else { marked }).iter().enumerate();
    let mut expected = vec![("results".to_owned(), results), ("seen".to_owned(), seen)];
    expected.extend(arguments.map(|(at, real)| (format!("argument-{at}"), real)));
    expected
        .into_iter()
        .find(|(name, real)| !description::allows(&facts, &flow(name).unwrap_or_default(), real))
}

fn items(datum: &Datum) -> &[Datum] {
    let DatumKind::List(items) = &datum.kind else { panic!("{datum:?} is no list") };
    items
}

fn integer(datum: &Datum) -> i64 {
    let DatumKind::Literal(Literal::Integer(integer)) = datum.kind else {
        panic!("{datum:?} is no integer")
    };
    integer
}
