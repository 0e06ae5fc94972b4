use std::cell::RefCell;
use std::path::{Path, PathBuf};
use std::sync::Arc;

use crate::expand::{Host, Module, Options, Unavailable, expand_module, link, targets};
use crate::ir::{Code, ExprKind, Family, Opacity};
use crate::limits::Limits;
use crate::oracle::{self, Settings};
use crate::syntax::{self, FileId, Notation, Parsed};

/// Files in memory, each after a line `;;; /path`. The first is the one under test.
struct Files {
    files: Vec<(PathBuf, String)>,
    expanding: RefCell<Vec<FileId>>,
    modules: RefCell<Vec<Arc<Module>>>,
}

impl Files {
    fn new(fixture: &str) -> Files {
        let files = fixture.split(";;; ").skip(1).map(|file| file.split_once('\n').unwrap());
        let files = files.map(|(path, text)| (path.into(), text.to_owned())).collect();
        Files { files, expanding: RefCell::default(), modules: RefCell::default() }
    }

    fn first(&self) -> Arc<Module> {
        self.module(FileId(0)).unwrap()
    }

    fn code(&self) -> Code {
        link(&self.first(), &Limits::default())
    }
}

impl Host for Files {
    fn path(&self, file: FileId) -> Option<PathBuf> {
        Some(self.files[file.0 as usize].0.clone())
    }

    fn library_paths(&self) -> Vec<PathBuf> {
        vec!["/site".into()]
    }

    fn find(&self, path: &Path) -> Option<FileId> {
        self.files.iter().position(|it| it.0 == path).map(|index| FileId(index as u32))
    }

    fn parsed(&self, file: FileId) -> Option<Arc<Parsed>> {
        let (path, text) = &self.files[file.0 as usize];
        let notation = Notation::of_path(path.to_str()?);
        Some(Arc::new(syntax::read_as(file, text, notation, &Limits::default())))
    }

    fn module(&self, file: FileId) -> Result<Arc<Module>, Unavailable> {
        if let Some(module) = self.modules.borrow().iter().find(|it| it.file == file) {
            return Ok(module.clone());
        } else if self.expanding.borrow().contains(&file) {
            return Err(Unavailable::Cyclic);
        }
        self.expanding.borrow_mut().push(file);
        let (parsed, (limits, cancellation)) = (self.parsed(file).unwrap(), Default::default());
        let module = expand_module(file, &parsed, self, Options::default(), &limits, &cancellation);
        self.modules.borrow_mut().push(Arc::new(module.unwrap()));
        self.module(file)
    }
}

/// Checks that no file has a problem, and what the first one writes.
#[track_caller]
fn check_output(fixture: &str, wanted: &str) {
    let files = Files::new(fixture);
    let run = oracle::run(&files.code(), Settings::default(), &mut ());
    files.modules.borrow().iter().for_each(|module| assert_eq!(module.problems, []));
    // Once the program has ended, the oracle plays the importers, which may fail as they like.
    assert_eq!(run.output, wanted, "{:?}", run.outcome);
}

/// Checks the first file's problems, each as `severity code text`.
#[track_caller]
fn check_problems(fixture: &str, wanted: &[&str]) {
    let files = Files::new(fixture);
    let show = |it: &syntax::Problem| {
        let text = &files.files[it.span.file.0 as usize].1[it.span.range()];
        format!("{:?} {} {text}", it.severity, it.code)
    };
    assert_eq!(files.first().problems.iter().map(show).collect::<Vec<_>>(), wanted);
}

/// Checks which variables outside code can read, with `!` after those that it can assign.
#[track_caller]
fn check_escapes(fixture: &str, wanted: &str) {
    let code = Files::new(fixture).code();
    let escaping = code.program.variables.iter().filter(|variable| variable.escapes);
    let shown =
        escaping.map(|it| format!("{}{}", it.name, if it.assigned_outside { "!" } else { "" }));
    assert_eq!(shown.collect::<Vec<_>>().join(" "), wanted);
}

#[test]
fn r7rs_libraries() {
    check_output(
        ";;; /p/main.scm
         (import (scheme base) (scheme write) (prefix (rename (except (a b) c) (f g)) a:) (only (far) far))
         (define helper 0)
         (write (list (a:g) (a:m 2) far))
         ;;; /p/a/b.sld
         (define-library (a b)
           (include-library-declarations \"exports.scm\")
           (cond-expand (no-such (import (nowhere))) ((library (scheme base)) (import (scheme base))))
           (include-ci \"body.scm\"))
         ;;; /p/a/exports.scm
         (export c m (rename inner f))
         ;;; /p/a/body.scm
         (DEFINE (Inner) 1) (define c 0) (define (helper x) (- x))
         (define-syntax m (syntax-rules () ((_ x) (helper x))))
         ;;; /site/far.sld
         (define-library (far) (export far) (import (scheme base)) (begin (define far 3)))",
        "(1 -2 3)",
    );
}

#[test]
fn a_library_in_the_same_file() {
    check_output(
        ";;; /main.sps
         (library (one (1 0)) (export (rename (a b))) (import (rnrs (6))) (define a 1))
         (import (rnrs) (for (one) run expand))
         (write b)",
        "1",
    );
}

#[test]
fn a_module_of_chez_scheme_or_chicken() {
    check_output(
        ";;; /a.scm
         (module m (f) (import scheme (chicken base)) (define g 1) (define (f) g))
         (import m) (define g 2) (write (list (f) g))",
        "(1 2)",
    );
}

#[test]
fn a_name_that_is_provided_for_syntax_can_be_selected() {
    check_problems(
        ";;; /a.rkt\n#lang racket\n(require (only-in \"b.rkt\" x))
         ;;; /b.rkt\n#lang racket\n(provide (for-syntax x)) (define-for-syntax x 1)",
        &[],
    );
}

#[test]
fn guile_modules() {
    check_output(
        ";;; /p/app/main.scm
         (define-module (app main) #:use-module ((lib a) #:select (f (g . h) car) #:prefix a:))
         (write (list (a:f) (a:h #:by 3) (a:car '(4)) (@ (lib a) v) ((@@ (lib a) private))))
         ;;; /p/lib/a.scm
         (define-module (lib a) #:export (f) #:re-export (car) #:use-module (ice-9 optargs))
         (define (f) 1) (define*-public (g #:optional (x 1) #:key (by 2)) (* x by))
         (define-public v 5) (define (private) 6)",
        "(1 3 4 5 6)",
    );
}

#[test]
fn racket_modules() {
    check_output(
        ";;; /p/main.rkt\n#lang racket/base
         (require (prefix-in u: \"sub/u.rkt\") (only-in (submod \"sub/u.rkt\" extra) [e f]) (for-syntax nowhere))
         (module inner racket/base (provide i) (define i 5))
         (require 'inner)
         (define own 6)
         (module+ main (write (list (u:b) (u:c 2) u:x:d (u:head '(3)) f i)))
         (module+ main (write own))
         ;;; /p/sub/u.rkt\n#lang racket
         (require \"../v.rkt\" (only-in '#%kernel [car head]))
         (provide (rename-out [a b]) (contract-out [c (-> any/c any)]) (all-from-out \"../v.rkt\" '#%kernel))
         (define (a) 1) (define (c x) x)
         (module* extra #f (provide e) (define e 4))
         ;;; /p/v.rkt
         (module v racket/base (provide (prefix-out x: (except-out (all-defined-out) z))) (define d 0) (define z 1))",
        "(1 2 0 3 4 5)6",
    );
}

#[test]
fn a_record_type_is_one_type_however_it_is_reached() {
    check_output(
        ";;; /main.rkt\n#lang racket
         (require \"a.rkt\" \"b.rkt\") (write (list (p? (make)) (p-x (make))))
         ;;; /a.rkt\n#lang racket
         (provide (struct-out p)) (struct p (x))
         ;;; /b.rkt\n#lang racket
         (require \"a.rkt\") (provide make) (struct q p ()) (define (make) (q 1))",
        "(#t 1)",
    );
}

#[test]
fn loaded_files_make_one_program() {
    let fixture = ";;; /main.scm\n(define (g) 1) (load \"a\") (load \"a.scm\") (write (f))\n;;; /a.scm\n(define (f) (g))";
    check_output(fixture, "1");
    check_escapes(fixture, "");
    check_escapes(
        ";;; /main.scm\n(define (go) (load \"a.scm\"))\n;;; /a.scm\n(define x 1)",
        "go! x!",
    );
}

#[test]
fn imports_that_fail_are_one_diagnostic_each() {
    check_problems(
        ";;; /a.rkt\n#lang racket\n(require \"b.rkt\") (f x)",
        &["Warning missing-file \"b.rkt\""],
    );
    check_problems(
        ";;; /a.scm\n(import (scheme base) (no such)) (f x)",
        &["Hint unresolved-import (no such)"],
    );
    check_problems(";;; /a.scm\n(include \"a.scm\")", &["Warning cyclic-import \"a.scm\""]);
    check_problems(
        ";;; /a.rkt\n#lang racket\n(require \"a.rkt\")",
        &["Warning cyclic-import \"a.rkt\""],
    );
    check_problems(
        ";;; /a.rkt\n#lang racket\n(require (only-in \"b.rkt\" x)) x\n;;; /b.rkt\n#lang racket\n(define x 1)",
        &["Warning not-exported x"],
    );
}

#[test]
fn a_circle_of_files_is_a_warning_only_if_it_is_a_cycle_of_modules() {
    let check = |other: &str, wanted: &str| {
        let files = Files::new(&format!(
            ";;; /a.rkt\n#lang racket\n(require \"b.rkt\")\n;;; /b.rkt\n#lang racket\n{other}"
        ));
        // The workspace refuses every import within a circle, as this does.
        files.expanding.borrow_mut().push(FileId(1));
        assert_eq!(format!("{:?}", files.first().problems[0].severity), wanted);
    };
    check("(require \"a.rkt\")", "Warning");
    check("(some-macro (require \"a.rkt\"))", "Hint");
    check("(module+ test (require \"a.rkt\"))", "Hint");
}

#[test]
fn a_file_that_is_named_like_the_library_that_it_wraps() {
    check_output(
        ";;; /p/wrap/lib/a.rkt\n#lang racket\n(require lib/a) (write x)
         ;;; /p/lib/a.rkt\n#lang racket\n(provide x) (define x 1)",
        "1",
    );
}

#[test]
fn a_package_is_known_by_its_info_file() {
    let package = "\n;;; /repo/info.rkt\n#lang info\n(define collection \"shapes\")
        ;;; /repo/typed/b.rkt\n#lang racket\n(provide x) (define x 1)";
    check_output(
        &format!(";;; /repo/a.rkt\n#lang racket\n(require shapes/typed/b) (write x){package}"),
        "1",
    );
    check_problems(
        &format!(";;; /repo/a.rkt\n#lang racket\n(require typed/b){package}"),
        &["Hint unresolved-import typed/b"],
    );
}

#[test]
fn languages_that_are_not_understood_raise_no_alarms() {
    check_problems(
        ";;; /a.rkt\n#lang racket\n(require \"b.rkt\") x\n;;; /b.rkt\n#lang other\n",
        &[],
    );
    check_problems(";;; /a.rkt\n#lang at-exp racket\n(list @list{a} for)", &[]);
    check_escapes(";;; /a.rkt\n#lang at-exp racket\n(define (f x) x) @f{a}", "f");
}

#[test]
fn a_template_can_import_for_itself() {
    check_problems(
        ";;; /a.rkt\n#lang racket/base
         (define-syntax-rule (m) (module* sub #f (require racket/list) (first '(1)))) (m)",
        &[],
    );
}

#[test]
fn guile_modules_may_gain_names_at_run_time() {
    let module = ";;; /a.scm\n(define-module (a))";
    check_problems(&format!("{module} (f)"), &["Warning unbound-name f"]);
    check_problems(&format!("{module} (load-extension \"lib\" \"init\") (f)"), &[]);
    check_problems(&format!("{module} (if (defined? 'x) (export x))"), &[]);
}

#[test]
fn teaching_languages_have_their_teachpacks() {
    let header =
        ";;; /a.rkt\n#reader(lib \"htdp-beginner-reader.ss\" \"lang\")((modname a) (teachpacks";
    check_problems(
        &format!("{header} ()))\n(display (big-bang 0))"),
        &["Warning unbound-name big-bang"],
    );
    check_problems(
        &format!("{header} ((lib \"universe.rkt\" \"teachpack\" \"2htdp\"))))\n(big-bang 0)"),
        &[],
    );
}

#[test]
fn what_escapes() {
    check_escapes(
        ";;; /a.sld
         (define-library (a) (export f m) (import (scheme base))
           (begin (define (f) 1) (define (g) 1) (define n 0) (define private 0)
                  (define-syntax m (syntax-rules () ((_ private) (set! n (g private)))))))",
        "f g n!",
    );
    check_escapes(";;; /a.scm\n(define x 1) (eval 'x (interaction-environment))", "x!");
    check_escapes(";;; /a.rkt\n#lang racket\n(define x 1) (eval 'x)", "");
    check_escapes(";;; /a.scm\n(define x 1) (define y 1) (cond-expand (chibi x) (else y))", "x");
}

#[test]
fn imported_state_escapes_and_only_what_is_reached_is_copied() {
    let fixture = ";;; /a.rkt\n#lang racket/base\n(require \"b.rkt\") (f)
        ;;; /b.rkt\n#lang racket/base\n(provide f bump)
        (define count 0) (define cell (box 1)) (define (f) (list count cell)) (define (bump) (set! count 1))";
    check_escapes(fixture, "count! cell");
    assert_eq!(Files::new(fixture).code().program.linked.len(), 3);

    let code = link(&Files::new(fixture).first(), &Limits { linked_nodes: 1, ..Limits::default() });
    let is_dropped =
        |kind: &ExprKind| matches!(kind, ExprKind::Opaque(it) if it.opacity == Opacity::OverBudget);
    assert_eq!(code.program.exprs.iter().filter(|expr| is_dropped(&expr.kind)).count(), 2);
}

#[test]
fn dialects() {
    let cases = [
        ("a.scm", "", Family::Scheme),
        ("a.scm", "#lang racket", Family::Racket),
        ("a.rkt", "", Family::Racket),
        ("a.rkt", "#lang sicp", Family::Scheme),
        ("a.ss", "(module a mzscheme)", Family::Racket),
        ("a.scm", "(use-modules (ice-9 match))", Family::Guile),
        ("a.scm", "(import (rnrs base (6)))", Family::R6rs),
        ("a.sls", "", Family::R6rs),
    ];
    for (name, text, family) in cases {
        assert_eq!(
            Files::new(&format!(";;; /{name}\n{text}")).first().family(),
            family,
            "{name} {text}"
        );
    }
}

#[test]
fn targets_are_found_without_expanding() {
    let files = Files::new(
        ";;; /main.scm
         (import (scheme base) (only (a) x)) (require (prefix-in b: \"b.rkt\") (for-syntax \"d.rkt\"))
         (define (f) (load \"c.scm\")) '(load \"d.rkt\")
         ;;; /a.sld\n;;; /b.rkt\n;;; /c.scm\n;;; /d.rkt\n",
    );
    let found = targets(FileId(0), &files.parsed(FileId(0)).unwrap(), &files);
    let found: Vec<_> = found.iter().map(|it| (it.file.0, it.is_spliced)).collect();
    assert_eq!(found, [(1, false), (2, false), (3, true)]);
}
