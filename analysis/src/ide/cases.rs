//! Runs the annotated programs in `analysis/cases`, whose README gives the annotations.

use std::collections::{BTreeMap, BTreeSet};
use std::fs;
use std::path::{Path, PathBuf};
use std::sync::Arc;

use super::fixture::MemoryDisk;
use super::{
    Analysis, Cancellation, Edit, FileId, Kind, Severity, Snapshot, Span, Survey, Value, Workspace,
    cursor,
};
use crate::oracle;

#[test]
fn flow() {
    run_group("flow");
}

#[test]
fn dialects() {
    run_group("dialects");
}

#[test]
fn inline() {
    run_group("inline");
}

/// A program with its annotations taken out.
struct Case {
    snapshot: Snapshot,
    files: Vec<FileId>,
    /// The name of each labelled line.
    labels: BTreeMap<(FileId, u32), String>,
    checks: Vec<Check>,
}

struct Check {
    file: FileId,
    offset: u32,
    verb: String,
    rest: String,
}

fn run_group(group: &str) {
    let folder = Path::new(env!("CARGO_MANIFEST_DIR")).join("cases").join(group);
    let wanted = std::env::var("CASE").unwrap_or_default();
    let (paths, mut faults) = (entries(&folder), String::new());
    assert!(!paths.is_empty(), "{} holds no cases", folder.display());
    for path in paths.iter().filter(|path| path.to_string_lossy().contains(&wanted)) {
        for fault in Case::read(path).faults() {
            faults += &format!("\n{group}/{}: {fault}", path.file_name().unwrap().display());
        }
    }
    assert!(faults.is_empty(), "{faults}");
}

fn entries(folder: &Path) -> Vec<PathBuf> {
    let mut paths: Vec<_> =
        fs::read_dir(folder).unwrap().map(|entry| entry.unwrap().path()).collect();
    paths.sort();
    paths
}

impl Case {
    fn read(source: &Path) -> Case {
        let disk = Arc::new(MemoryDisk::default());
        let mut workspace = Workspace::new(disk.clone());
        let (mut pending, mut paths, mut marks) = (vec![source.to_owned()], Vec::new(), Vec::new());
        while let Some(real) = pending.pop() {
            if real.is_dir() {
                pending.extend(entries(&real));
                continue;
            }
            let path = Path::new("/").join(real.strip_prefix(source.parent().unwrap()).unwrap());
            let (text, found) = take_marks(&fs::read_to_string(&real).unwrap());
            disk.0.lock().unwrap().insert(path.clone(), text);
            marks.extend(found.into_iter().map(|(offset, mark)| (path.clone(), offset, mark)));
            paths.push(path);
        }
        let snapshot = workspace.snapshot();
        workspace.set_members(paths.iter().map(|path| snapshot.file(path)));
        let snapshot = workspace.snapshot();
        let mut case =
            Case { files: snapshot.files(), snapshot, labels: BTreeMap::new(), checks: Vec::new() };
        for (path, offset, mark) in marks {
            let file = case.snapshot.file(&path);
            match mark.strip_prefix('?').map(str::trim) {
                Some(check) => {
                    let (verb, rest) = check.split_once(' ').unwrap_or((check, ""));
                    case.checks.push(Check {
                        file,
                        offset,
                        verb: verb.to_owned(),
                        rest: rest.to_owned(),
                    });
                }
                None => drop(case.labels.insert((file, case.line(file, offset)), mark)),
            }
        }
        case
    }

    fn faults(&self) -> Vec<String> {
        let (mut faults, cancellation) = (Vec::new(), Cancellation::default());
        for &file in &self.files {
            let survey = self.snapshot.full_survey(file, &cancellation).unwrap();
            let diagnostics = self.snapshot.diagnostics(file, &cancellation).unwrap();
            let mut unexpected: Vec<_> =
                diagnostics.iter().filter(|it| it.severity != Severity::Hint).collect();
            for check in self.checks.iter().filter(|check| check.file == file) {
                let outcome = match check.verb.as_str() {
                    "warning" | "hint" => {
                        let form = cursor::path_to(survey.analysis().data(file), check.offset)
                            .pop()
                            .unwrap()
                            .span;
                        let is_meant = |it: &super::Diagnostic| {
                            (it.severity == Severity::Hint) == (check.verb == "hint")
                                && (form.range().contains(&(it.span.start as usize))
                                    || it.span.contains(form))
                                && (check.rest.is_empty() || check.rest == it.code)
                        };
                        unexpected.retain(|it| !is_meant(it));
                        diagnostics.iter().any(is_meant).then_some(()).ok_or("none".to_owned())
                    }
                    _ => self.check(&survey, check),
                };
                let place = self.place(file, check.offset);
                faults.extend(
                    outcome
                        .err()
                        .map(|got| format!("{place}: {} {}: got {got}", check.verb, check.rest)),
                );
            }
            for diagnostic in unexpected {
                faults.push(format!(
                    "{}: unexpected: {}",
                    self.place(file, diagnostic.span.start),
                    diagnostic.message
                ));
            }
        }
        faults
    }

    /// Fails with what was found instead.
    fn check(&self, survey: &Survey, check: &Check) -> Result<(), String> {
        let (offset, words) = (check.offset, check.rest.split_whitespace().collect::<Vec<_>>());
        let places = |spans: Vec<Span>| {
            let got: BTreeSet<String> = spans.into_iter().map(|span| self.label(span)).collect();
            let holds = got == words.iter().map(|word| word.to_string()).collect();
            holds.then_some(()).ok_or(format!("{got:?}"))
        };
        match check.verb.as_str() {
            "values" | "covers" => {
                let values = survey.flow(offset).ok_or("no expression")?;
                let got: Vec<Vec<String>> =
                    values.iter().map(|value| self.spellings(value)).collect();
                let has = |word: &str| got.iter().flatten().any(|spelling| spelling == word);
                let holds = match check.verb == "values" {
                    true => {
                        words.iter().all(|word| has(word))
                            && got
                                .iter()
                                .all(|value| value.iter().any(|it| words.contains(&it.as_str())))
                    }
                    false => words
                        .iter()
                        .all(|word| has(word) || values.iter().any(|it| is_wider(it, word))),
                };
                holds.then_some(()).ok_or(format!("{got:?}"))
            }
            "shows" => {
                let code = survey.hover(offset).ok_or("no hover")?.code;
                let shown = code.split_once(" :").map_or("", |parts| parts.1);
                shown.split_whitespace().eq(words).then_some(()).ok_or(code.clone())
            }
            "callees" => places(survey.callees(offset)),
            "definition" => places(survey.analysis().definitions(offset)),
            "returns-from" => places(survey.links(offset).returns_from),
            "returns-to" => places(survey.links(offset).returns_to),
            "inline" | "no-inline" | "harmless" => self.check_inline(survey.analysis(), check),
            verb => Err(format!("no such verb as `{verb}`")),
        }
    }

    /// Outputs are compared where the interpreter can run the program to its end.
    fn check_inline(&self, analysis: &Analysis, check: &Check) -> Result<(), String> {
        let cancellation = Cancellation::default();
        let inline = self.snapshot.inline(check.file, check.offset, None, &cancellation).unwrap();
        let edits = match (inline.map(|it| it.edits), check.verb.as_str()) {
            (Some(Ok(_)), "no-inline") => return Err("an inline".to_owned()),
            (Some(Ok(edits)), _) => edits,
            (refusal, "inline") => return Err(format!("{refusal:?}")),
            _ => return Ok(()),
        };
        let text = Edit::apply(analysis.text().as_str(), &edits);
        let edited = self.snapshot.with_text(check.file, text).analyse(check.file, &cancellation);
        let run = |it: &Analysis| oracle::run(&it.code, oracle::Settings::default(), &mut ());
        let (before, after) = (run(analysis), run(&edited.unwrap()));
        let is_same = (&before.outcome, &before.output) == (&after.outcome, &after.output);
        (is_same || before.outcome != oracle::Outcome::Finished).then_some(()).ok_or(after.output)
    }

    /// The words of an annotation that match a value.
    fn spellings(&self, value: &Value) -> Vec<String> {
        let origin =
            value.origin.filter(|_| value.kind == Kind::Procedure).map(|it| self.label(it));
        [Some(value.kind.name().to_owned()), value.literal.clone(), origin]
            .into_iter()
            .flatten()
            .collect()
    }

    fn label(&self, span: Span) -> String {
        let label = self.labels.get(&(span.file, self.line(span.file, span.start)));
        label.cloned().unwrap_or_else(|| self.place(span.file, span.start))
    }

    fn place(&self, file: FileId, offset: u32) -> String {
        format!(
            "{}:{}",
            self.snapshot.path(file).file_name().unwrap().display(),
            self.line(file, offset) + 1
        )
    }

    fn line(&self, file: FileId, offset: u32) -> u32 {
        self.snapshot.text(file).unwrap().line_of(offset)
    }
}

/// A text without its annotations, and each of them with its offset in that text.
fn take_marks(marked: &str) -> (String, Vec<(u32, String)>) {
    let (mut text, mut marks, mut rest) = (String::new(), Vec::new(), marked);
    while let Some(start) = ["#|@", "#|?"].iter().filter_map(|opening| rest.find(opening)).min() {
        let (mark, after) = rest[start + 2..].split_once("|#").expect("an annotation ends");
        text.push_str(&rest[..start]);
        marks.push((text.len() as u32, mark.to_owned()));
        rest = after;
    }
    (text + rest, marks)
}

/// Whether a value that is no constant allows the constant that a word spells.
fn is_wider(value: &Value, word: &str) -> bool {
    let kind = match word.as_bytes() {
        [b'#', b'\\', ..] => Kind::Char,
        [b'#', ..] => Kind::Boolean,
        [b'"', ..] => Kind::String,
        [b'0'..=b'9', ..] | [b'-', b'0'..=b'9', ..] => Kind::Number,
        _ => Kind::Unknown,
    };
    value.literal.is_none() && [kind, Kind::Unknown].contains(&value.kind)
}
