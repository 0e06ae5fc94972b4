mod edits;
mod generated;
mod generator;
mod programs;
mod proofs;
mod racket;
mod refusals;

use expect_test::Expect;

use crate::ide::fixture::Fixture;
use crate::ide::{Cancellation, Edit, Inline};

/// The inline at the cursor, and the cursor's file after it if it is offered.
fn inline(fixture: &str) -> (Inline, Option<String>) {
    let fixture = Fixture::new(fixture);
    let snapshot = fixture.snapshot();
    let inline = snapshot.inline(fixture.file, fixture.offset, None, &Cancellation::default());
    let inline = inline.unwrap().expect("there is nothing to inline at the cursor");
    let text = snapshot.text(fixture.file).unwrap();
    let after = inline.edits.as_ref().ok().map(|edits| {
        Edit::apply(text.as_str(), edits.iter().filter(|edit| edit.span.file == fixture.file))
    });
    (inline, after)
}

#[track_caller]
fn edited(fixture: &str) -> String {
    let (inline, after) = inline(fixture);
    after.unwrap_or_else(|| panic!("{:?}", inline.edits))
}

/// Checks the lines that differ after the inline at the cursor.
#[track_caller]
fn check(fixture: &str, expected: Expect) {
    let (before, after) = (fixture.replace("$0", ""), edited(fixture));
    let is_new = |line: &&str| !before.lines().any(|old| old == *line);
    let changed: Vec<&str> = after.lines().filter(is_new).collect();
    let indent = changed.iter().map(|line| line.len() - line.trim_start().len()).min().unwrap();
    expected.assert_eq(&changed.iter().map(|line| &line[indent..]).collect::<Vec<_>>().join("\n"));
}

#[track_caller]
fn check_refusal(fixture: &str, expected: Expect) {
    let (inline, after) = inline(fixture);
    assert_eq!(after, None);
    expected.assert_eq(&inline.edits.unwrap_err());
}
