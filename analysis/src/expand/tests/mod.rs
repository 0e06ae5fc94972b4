//! What programs mean once expanded. Most are run by the oracle's interpreter, and show their output.

mod forms;
mod macros;
mod modules;
mod names;

use super::standalone;
use crate::oracle::{self, Outcome, Settings};

/// Checks that a program has no problems, and what it writes when it is run.
#[track_caller]
fn check_output(text: &str, wanted: &str) {
    let (code, _, problems) = standalone(text);
    assert_eq!(problems, []);
    let run = oracle::run(&code, Settings::default(), &mut ());
    assert_eq!((run.outcome, run.output.as_str()), (Outcome::Finished, wanted));
}

/// Checks what an expression gives, as `write` prints it.
#[track_caller]
fn check_value(expression: &str, wanted: &str) {
    check_output(&format!("(write (let () {expression}))"), wanted);
}

/// Checks a text's problems, each as `text at fault: message`.
#[track_caller]
fn check_problems(text: &str, wanted: &[&str]) {
    let (_, _, problems) = standalone(text);
    let shown = problems.iter().map(|it| format!("{}: {}", &text[it.span.range()], it.message));
    assert_eq!(shown.collect::<Vec<_>>(), wanted);
}
