//! What a change does to the results, across files.

use std::fmt::Write;
use std::path::PathBuf;

use super::*;
use crate::ide::fixture::Fixture;
use crate::ide::{Cancellation, Cancelled};
use crate::ir::ExprId;

const DIAMOND: &str = r#";;; /top.rkt
#lang racket/base
(require "left.rkt" "right.rkt")
(list (left) (right))
;;; /left.rkt
#lang racket/base
(require "base.rkt") (provide left) (define (left) (base))
;;; /right.rkt
#lang racket/base
(require "base.rkt") (provide right) (define (right) (base))
;;; /base.rkt
#lang racket/base
(provide base) (define (base) 1)
;;; /apart.rkt
#lang racket/base
"#;

fn analyse(snapshot: &Snapshot, path: &str) -> Arc<Analysis> {
    snapshot.analyse(snapshot.file(path.as_ref()), &Cancellation::default()).unwrap()
}

fn paths(snapshot: &Snapshot, files: impl IntoIterator<Item = FileId>) -> Vec<String> {
    files.into_iter().map(|file| snapshot.path(file).display().to_string()).collect()
}

fn append(fixture: &mut Fixture, path: &str, more: &str) {
    let file = fixture.snapshot().file(path.as_ref());
    let text = fixture.snapshot().text(file).unwrap().as_str().to_owned();
    fixture.workspace.set_buffer(file, text + more);
}

/// All that is known of a file, in terms that do not depend on ids.
fn describe(snapshot: &Snapshot, path: &str) -> String {
    let (file, mut description) = (snapshot.file(path.as_ref()), String::new());
    for it in snapshot.diagnostics(file, &Cancellation::default()).unwrap() {
        writeln!(description, "{:?} {} {}", it.span.range(), it.code, it.message).unwrap();
    }
    for analysis in snapshot.programs(file, &Cancellation::default()).unwrap() {
        let (program, store) = (&analysis.code.program, &analysis.facts.store);
        writeln!(description, "{:?}", paths(snapshot, program.files.iter().copied())).unwrap();
        for expr in (0..program.exprs.len()).map(ExprId::new) {
            let values = analysis.facts.flow(expr).map(|flow| flow.values).unwrap_or_default();
            let shown = values.iter().map(|&value| (store.kind(value), store.literal(value)));
            writeln!(description, "{:?}", shown.collect::<Vec<_>>()).unwrap();
        }
    }
    description
}

#[test]
fn an_edit_solves_again_only_what_it_can_affect() {
    let mut fixture = Fixture::new(DIAMOND);
    let all = ["/top.rkt", "/left.rkt", "/right.rkt", "/base.rkt", "/apart.rkt"];
    let before = all.map(|path| analyse(&fixture.snapshot(), path));
    append(&mut fixture, "/left.rkt", "(define more 2)");
    append(&mut fixture, "/base.rkt", "");
    fixture.workspace.changed_on_disk([Path::new("/right.rkt")]);
    let after = all.map(|path| analyse(&fixture.snapshot(), path));
    let is_kept = [0, 1, 2, 3, 4].map(|index| Arc::ptr_eq(&before[index], &after[index]));
    assert_eq!(is_kept, [false, false, true, true, true]);
}

#[test]
fn an_edit_that_leaves_the_linked_code_alone_solves_nothing() {
    let mut fixture = Fixture::new(DIAMOND);
    let mut is_solved_again = |path: &str, old: &str, new: &str| {
        let (snapshot, before) = (fixture.snapshot(), analyse(&fixture.snapshot(), "/top.rkt"));
        let file = snapshot.file(path.as_ref());
        fixture.workspace.set_buffer(file, snapshot.text(file).unwrap().as_str().replace(old, new));
        let after = analyse(&fixture.snapshot(), "/top.rkt");
        assert!(Arc::ptr_eq(&after.facts.code.program, &after.code.program));
        !Arc::ptr_eq(&before.facts.graph, &after.facts.graph)
    };
    assert!(!is_solved_again("/top.rkt", "(list", "; A comment.\n(list  "));
    assert!(!is_solved_again("/base.rkt", "(provide base)", "(provide base) (define (unused) 0)"));
    assert!(is_solved_again("/base.rkt", "1", "#t"));
}

#[test]
fn an_old_snapshot_keeps_its_answers() {
    let mut fixture = Fixture::new(DIAMOND);
    let (old, expected) =
        (fixture.snapshot(), describe(&Fixture::new(DIAMOND).snapshot(), "/top.rkt"));
    fixture.workspace.set_buffer(old.file("/base.rkt".as_ref()), "#lang racket/base".to_owned());
    assert_ne!(describe(&fixture.snapshot(), "/top.rkt"), expected);
    assert_eq!(describe(&old, "/top.rkt"), expected);
}

#[test]
fn dependents_are_ready_once_analysed_and_until_out_of_date() {
    let mut fixture = Fixture::new(DIAMOND);
    let base = fixture.snapshot().file("/base.rkt".as_ref());
    let ready = |snapshot: Snapshot| {
        paths(&snapshot, snapshot.ready_dependents(base).iter().map(|it| it.file()))
    };
    let dependents = fixture.snapshot().dependents(base, &Cancellation::default()).unwrap();
    assert_eq!(paths(&fixture.snapshot(), dependents), ["/left.rkt", "/right.rkt", "/top.rkt"]);
    assert!(ready(fixture.snapshot()).is_empty());
    let _held = ["/top.rkt", "/right.rkt", "/apart.rkt"].map(|it| analyse(&fixture.snapshot(), it));
    append(&mut fixture, "/apart.rkt", "1");
    assert_eq!(ready(fixture.snapshot()), ["/right.rkt", "/top.rkt"]);
    append(&mut fixture, "/left.rkt", "1");
    assert_eq!(ready(fixture.snapshot()), ["/right.rkt"]);
}

#[test]
fn a_loaded_file_is_part_of_each_program_that_loads_it() {
    let fixture = Fixture::new(
        r#"(load "lib/middle.scm")
;;; /lib/middle.scm
(load "leaf.scm")
;;; /lib/leaf.scm
$0(define (f) 1)
;;; /far/away/test.scm
(include "../../lib/leaf.scm")
;;; /other.scm
(load "leaf.scm")"#,
    );
    let programs = fixture.snapshot().programs(fixture.file, &Cancellation::default()).unwrap();
    let roots = programs.iter().map(|analysis| analysis.module.file);
    assert_eq!(paths(&fixture.snapshot(), roots), ["/far/away/test.scm", "/main.scm"]);
    assert!(programs.iter().all(|analysis| analysis.file() == fixture.file));
}

#[test]
fn a_circle_of_loads_is_reported_once() {
    let snapshot =
        Fixture::new(";;; /b.scm\n(load \"a.scm\")\n;;; /a.scm\n(load \"b.scm\")").snapshot();
    let count = |file| snapshot.diagnostics(file, &Cancellation::default()).unwrap().len();
    assert_eq!(snapshot.files().into_iter().map(count).collect::<Vec<_>>(), [0, 1]);
}

#[test]
fn the_members_can_be_waited_for() {
    let mut fixture = Fixture::new("1\n;;; /b.scm\n");
    let members = fixture.snapshot().files();
    fixture.workspace.set_members([]);
    fixture.workspace.expect_members();
    let (early, cancelled) = (fixture.snapshot(), Cancellation::default());
    cancelled.cancel();
    assert!(!early.loads_are_known());
    assert_eq!(early.complete(&cancelled).err(), Some(Cancelled));
    fixture.workspace.set_members(members.clone());
    assert_eq!(early.complete(&Cancellation::default()).unwrap().files(), members);
}

#[test]
fn a_long_chain_of_imports_overflows_no_stack() {
    let module = |it| format!(";;; /{it}.rkt\n#lang racket/base\n(require \"{}.rkt\")\n", it + 1);
    let fixture = Fixture::new(&((0..400).map(module).collect::<String>() + ";;; /400.rkt\n"));
    let small_stack = std::thread::Builder::new().stack_size(256 << 10);
    let found = small_stack.spawn(move || fixture.analysis().diagnostics()).unwrap();
    assert_eq!(found.join().unwrap(), []);
}

#[test]
fn a_flood_of_diagnostics_ends_in_a_note() {
    let fixture = Fixture::new(&"(lambda)\n".repeat(1100));
    let found = fixture.snapshot().diagnostics(fixture.file, &Cancellation::default()).unwrap();
    assert_eq!((found.len(), found[1000].code), (1001, "diagnostic-limit"));
}

const FILES: usize = 5;

fn path(index: usize) -> String {
    format!("/m{index}.rkt")
}

/// A module that imports and includes others at random, so that there are cycles and gaps.
fn random_module(random: &mut fastrand::Rng, index: usize) -> String {
    let is_fragment = random.u8(..5) == 0;
    let mut text = if is_fragment { "" } else { "#lang racket/base\n" }.to_owned();
    let mut used = vec![random.u8(..).to_string()];
    for other in 0..FILES {
        match random.u8(..if other > index { 5 } else { 25 }) {
            0 | 1 => writeln!(text, "(require \"m{other}.rkt\")"),
            2 => writeln!(text, "(require racket/include) (include \"m{other}.rkt\")"),
            3 => writeln!(
                text,
                "(define-syntax-rule (use{other} it) (require it)) (use{other} \"m{other}.rkt\")"
            ),
            _ => continue,
        }
        .unwrap();
        used.push(format!("(f{other} (m{other}))"));
    }
    let (body, constant) = (random.choice(&used).unwrap(), random.u8(..));
    writeln!(text, "(provide f{index} m{index}) (define (f{index} x) (if x {body} x))").unwrap();
    writeln!(text, "(define-syntax-rule (m{index}) {constant}) (list {})", used.join(" ")).unwrap();
    if random.u8(..6) == 0 {
        text.remove(random.usize(..text.len()));
    }
    text
}

#[test]
fn any_history_on_any_threads_gives_the_results_of_a_fresh_open() {
    for seed in 0..12 {
        let (mut random, mut fixture) = (fastrand::Rng::with_seed(seed), Fixture::new(""));
        for step in 0..20 {
            let index = if step < FILES { step } else { random.usize(..FILES) };
            let (name, text) = (PathBuf::from(path(index)), random_module(&mut random, index));
            let file = fixture.snapshot().file(&name);
            match random.u8(..11) {
                8.. => {
                    let old = fixture.snapshot().text(file).map(|it| it.as_str().to_owned());
                    let spread = old.unwrap_or_default().replacen(" (", "\n  (", random.usize(..9));
                    fixture.workspace.set_buffer(file, spread);
                }
                0 => fixture.workspace.close_buffer(file),
                1..=3 => fixture.workspace.set_buffer(file, text),
                choice => {
                    let mut disk = fixture.disk.0.lock().unwrap();
                    let _old = if choice == 4 {
                        disk.remove(&name)
                    } else {
                        disk.insert(name.clone(), text)
                    };
                    fixture.workspace.changed_on_disk([name.as_path()]);
                }
            }

            let snapshot = &fixture.snapshot();
            let mut asked: Vec<String> = (0..FILES).map(path).collect();
            random.shuffle(&mut asked);
            asked.truncate(3);
            let answers: Vec<String> = std::thread::scope(|scope| {
                let threads: Vec<_> = asked
                    .iter()
                    .map(|path| scope.spawn(move || describe(snapshot, path)))
                    .collect();
                threads.into_iter().map(|thread| thread.join().unwrap()).collect()
            });

            let texts = (0..FILES).map(path).filter_map(|path| {
                let text = snapshot.text(snapshot.file(path.as_ref())).ok()?;
                Some((PathBuf::from(path), text.as_str().to_owned()))
            });
            let fresh = Fixture::new("");
            fresh.disk.0.lock().unwrap().extend(texts);
            for (path, answer) in asked.iter().zip(answers) {
                let opened = Workspace::new(fresh.disk.clone()).snapshot();
                let disk = || format!("{:#?}", fresh.disk.0.lock().unwrap());
                assert_eq!(answer, describe(&opened, path), "seed {seed}, {path} of {}", disk());
            }
        }
    }
}
