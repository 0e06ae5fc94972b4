//! Inlines in real programs: the classic benchmarks of Debian's `stalin` package.

use std::collections::BTreeMap;
use std::path::Path;
use std::process::{Command, Stdio};

use super::super::{calls, layers, replacements};
use super::generated::observe;
use crate::ide::fixture::Fixture;
use crate::ide::{Cancellation, Edit};
use crate::oracle::Settings;

/// Each program, and a change to it that makes it end soon and, if it is silent, print a result.
const PROGRAMS: [(&str, &str, &str); 18] = [
    ("boyer", "(= i 1000)", "(= i 1)"),
    ("conform", "\"conform\"\n 2000", "\"conform\"\n 1"),
    ("cpstak", "(= i 1000)", "(= i 1)"),
    ("ctak", "(= i 1000)", "(= i 1)"),
    (
        "dderiv",
        "(do ((i 0 (+ i 1))) ((= i 1000)) (run))",
        "(run) (write (dderiv '(+ (* 3 x x) (/ a x) (- b x) 5)))",
    ),
    (
        "destruct",
        "(do ((i 0 (+ i 1))) ((= i 1000)) (destructive 600 50))",
        "(write (destructive 600 50))",
    ),
    ("earley", " 1500\n", " 1\n"),
    (
        "fft",
        "(do ((i 0 (+ i 1))) ((= i 1000)) (fft-bench))",
        "(vector-set! *re* 3 1.0) (fft *re* *im*) (write *im*)",
    ),
    (
        "graphs",
        "(let ((n 7))\n (fold-over-rdg n 2 cons '()))",
        "(write (fold-over-rdg 4 2 cons '()))",
    ),
    ("integ2", "(error-sum-of-squares 1000)", "(error-sum-of-squares 3)"),
    ("lattice", "(count-maps l4 l4)", "(write (count-maps l3 l3)) (exit)"),
    ("matrix", "\"matrix\"\n 10000", "\"matrix\"\n 1"),
    ("nboyer", "(nboyer-benchmark 5)", "(nboyer-benchmark 0)"),
    ("puzzle", "(= i 1000)", "(= i 1)"),
    ("scheme", " 300000\n", " 1\n"),
    ("simplex", "(do ((i 0 (+ i 1))) ((= i 100000)) (test))", "(write (test))"),
    (
        "sort",
        "(run-N-times 1000 (make-test-list 1 100))",
        "(run-N-times 1 (make-test-list 1 9)) (write (ok:sort (make-test-list 1 9) <))",
    ),
    (
        "traverse",
        "(run-traverse))\n\n(do ((i 0 (+ i 1))) ((= i 1000)) (run))",
        "(traverse *root*))\n(write (run))",
    ),
];

#[test]
#[ignore = "needs chezscheme and stalin's benchmarks"]
fn inlines_keep_the_output_under_chez_scheme() {
    let mut total = 0;
    for (name, text) in programs() {
        let (fixture, expected) = (Fixture::new(&text), run(name, &text));
        assert!(!expected.is_empty(), "{name} prints nothing");
        let batches = fixture.snapshot().in_each_program(
            fixture.file,
            None,
            &Cancellation::default(),
            |request| {
                let inliner = request.inliner();
                let found = calls(request.analysis, |span| span.file == fixture.file).into_iter();
                let batches = layers(
                    found.filter_map(|(span, it)| inliner.approve(span, &it).ok()).collect(),
                );
                let edit = |batch: &Vec<_>| {
                    let changes = replacements(&inliner, batch);
                    assert!(
                        request.holds(&changes, false)?,
                        "{name}: a listed inline fails its last check"
                    );
                    Ok(changes.into_iter().map(|it| it.edit).collect::<Vec<Edit>>())
                };
                batches.iter().map(edit).collect::<Result<Vec<_>, _>>()
            },
        );
        for edits in &batches.unwrap()[0] {
            assert_eq!(run(name, &Edit::apply(&text, edits)), expected, "{name}");
            total += edits.len();
        }
    }
    println!("{total} inlines");
    assert!(total > 1_000);
}

/// Of the calls through a variable that a run shows to have one procedure, in scope, with the same
/// bindings, most are offered.
#[test]
#[ignore = "needs stalin's benchmarks"]
fn most_calls_that_a_run_shows_safe_are_proved() {
    let mut tallies = BTreeMap::<&str, BTreeMap<&str, usize>>::new();
    for (name, text) in programs() {
        let (fixture, cancellation) = (Fixture::new(&text), Cancellation::default());
        let (snapshot, analysis) = (fixture.snapshot(), fixture.analysis());
        let (seen, run) =
            observe(&analysis.code, Settings { fuel: 10_000_000, ..Settings::default() });
        println!("{name}: {:?}", run.outcome);
        let sites = snapshot.inline_sites(fixture.file, None, &cancellation).unwrap();
        for (&span, call) in &seen {
            let site = sites.iter().find(|site| site.span == span);
            let is_safe = call.callee.is_some() && call.is_in_scope && call.has_same_bindings;
            assert!(is_safe || site.is_none(), "{name}: {site:?} is offered");
            if is_safe && call.is_through_variable {
                let verdict = site.map_or("refused", |site| site.proof);
                let groups =
                    ["all"].into_iter().chain((!call.is_by_name).then_some("higher-order"));
                groups.for_each(|it| {
                    *tallies.entry(it).or_default().entry(verdict).or_default() += 1
                });
                if site.is_none() {
                    let refusal = snapshot.inline(fixture.file, span.start, None, &cancellation);
                    println!(
                        "{name}:{}: {:?}",
                        analysis.text().line_of(span.start) + 1,
                        refusal.unwrap().unwrap().edits
                    );
                }
            }
        }
    }
    println!("{tallies:?}");
    assert!(tallies["all"]["refused"] * 5 <= tallies["all"].values().sum::<usize>());
}

fn programs() -> impl Iterator<Item = (&'static str, String)> {
    let folder =
        std::env::var("SCHEMEFLOW_PROGRAMS").expect("run this through tests/with-packages.sh");
    PROGRAMS.into_iter().map(move |(name, long, short)| {
        let bytes = std::fs::read(Path::new(&folder).join(name).with_extension("scm")).unwrap();
        let text = String::from_utf8_lossy(&bytes);
        let (before, after) =
            text.rsplit_once(long).unwrap_or_else(|| panic!("{name} has changed"));
        (name, [before, short, after].concat())
    })
}

fn run(name: &str, text: &str) -> String {
    let path =
        std::env::temp_dir().join(format!("schemeflow-inline-{}-{name}.scm", std::process::id()));
    std::fs::write(&path, text).unwrap();
    let mut chez = Command::new("chezscheme");
    let output =
        chez.arg("--script").arg(&path).stdin(Stdio::null()).output().expect("chezscheme runs");
    assert!(
        output.status.success(),
        "{}: {}",
        path.display(),
        String::from_utf8_lossy(&output.stderr)
    );
    std::fs::remove_file(&path).unwrap();
    String::from_utf8_lossy(&output.stdout).into_owned()
}
