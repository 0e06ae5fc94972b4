//! Which libraries are tried in which implementation, and on what.

use crate::expand::tables::{self, Table};
use crate::ir::Family;

pub(super) struct Suite {
    pub family: Family,
    /// Empty for the names of a file that imports nothing.
    pub library: &'static str,
    /// What makes the library's names visible to the analysis, and to the implementation.
    pub header: String,
    pub real_header: String,
    pub prefix: &'static str,
    pub samples: Vec<&'static str>,
    pub command: &'static [&'static str],
    pub prelude: &'static str,
}

/// Arguments in any dialect. The first seven are tried most in calls with many arguments.
const SAMPLES: [&str; 23] = [
    "0",
    "1",
    "(list 1 'a \"s\")",
    "\"abc\"",
    "(vector 'a 2 (list 3))",
    "(lambda all (note all) (if (null? all) 'nothing (car all)))",
    "#\\b",
    "2",
    "-3",
    "2.5",
    "'a",
    "#t",
    "#f",
    "\"\"",
    "'()",
    "(list 3 1 2)",
    "(list (list 'a 1) (list 2 \"t\"))",
    "(list \"x\" \"y\")",
    "(list #\\p #\\q)",
    "(cons 'a 'b)",
    "(vector)",
    "(lambda all (note all) #f)",
    "(lambda all (note all) (list 'r))",
];

/// Parts of the names of procedures that may reach outside the process, end it, or wait.
const DANGEROUS: &str = "file director dir path system process exec exit quit abort fork kill signal \
    sigaction sleep alarm pause socket tcp udp host net connect bind listen send recv pipe env load \
    eval compile include require link rename chmod chown chroot umask utime mknod mkstemp tmp \
    temporary fd dup sync thread semaphore channel mutex lock select wait pid uid gid tty setlocale \
    collect gc debug trace break transcript current- flush-all close-all unsafe";

/// Parts of harmless names that hold one of those.
const INNOCENT: [&str; 6] = ["gcd", "logcount", "duplicates", "pretty-", "arity", "regexp-exec"];

/// Guile skips some checks that its manual implies: `(< 'a)` and `(* 1 "s")` give a result. A model
/// may reject such arguments of these procedures, as the warning is worth more.
const UNCHECKED_IN_GUILE: &str = "* < <= = > >= expt integer-expt boolean=? iota delete! delq! delv! \
    sort sort! lset-adjoin lset-difference lset-union reduce-right string-for-each string-fill! \
    open-input-string call-with-input-string eq? eqv? equal?";

/// Whether a procedure can be called with any arguments. Only those with a model are ever tried.
pub(super) fn is_harmless(name: &str) -> bool {
    // With a step of 0, these fill the memory sooner than a watchdog can stop them.
    if matches!(name, "range" | "inclusive-range") {
        return false;
    }
    let opens_a_file =
        name.starts_with("open") && !["string", "byte"].iter().any(|it| name.contains(it));
    let name = INNOCENT.iter().fold(name.to_owned(), |name, part| name.replace(part, "-"));
    !opens_a_file && !DANGEROUS.split_whitespace().any(|part| name.contains(part))
}

pub(super) fn guile() -> Vec<Suite> {
    let suite = |family, library, header: &str, extra: &[&'static str]| {
        let ports = ["(open-input-string \"a (b) c\")", "(open-output-string)"];
        let command = &["guile", "--no-auto-compile", "-s"];
        Suite::new(
            family,
            library,
            header,
            &[&ports, extra].concat(),
            command,
            include_str!("guile.scm"),
        )
    };
    let own = ["#:key", "#vu8(1 2)", "(let ((h (make-hash-table))) (hash-set! h 'a \"v\") h)"];
    let mut suites = vec![suite(Family::Guile, "", "(use-modules (ice-9 match))", &own)];
    for library in [
        "scheme base",
        "scheme char",
        "scheme cxr",
        "scheme complex",
        "scheme inexact",
        "scheme lazy",
        "scheme read",
        "scheme write",
        "srfi 1",
        "srfi 13",
        "srfi 14",
        "srfi 43",
        "srfi 60",
        "srfi 69",
    ] {
        let extra: &[_] = match library {
            "srfi 69" => &["(t:alist->hash-table (list (cons 'a \"v\")))"],
            "srfi 14" => &["(t:char-set #\\a)"],
            _ => &["#u8(1 2)"],
        };
        let import = format!("(import (scheme base) (prefix ({library}) t:))");
        let real_header = format!("(import (prefix ({library}) t:))");
        suites.push(Suite { real_header, ..suite(Family::Scheme, library, &import, extra) });
    }
    for library in [
        "ice-9 rdelim",
        "ice-9 string-fun",
        "ice-9 regex",
        "ice-9 textual-ports",
        "ice-9 binary-ports",
        "rnrs bytevectors",
    ] {
        suites.push(suite(
            Family::Guile,
            library,
            &format!("(use-modules (({library}) #:prefix t:))"),
            &own,
        ));
    }
    suites.push(suite(Family::Scheme, "", "", &[]));
    suites
}

pub(super) fn chez() -> Vec<Suite> {
    let suite = |family, library, header, extra: &[&'static str]| {
        let table = "(let ((h (make-eqv-hashtable))) (hashtable-set! h 'a \"v\") h)";
        let extra = [&["#vu8(1 2)", "(open-string-input-port \"a (b) c\")", table], extra].concat();
        let suite = Suite::new(
            family,
            library,
            header,
            &extra,
            &["chezscheme", "--script"],
            include_str!("chez.ss"),
        );
        Suite { real_header: String::new(), prefix: "", ..suite }
    };
    vec![
        suite(
            Family::R6rs,
            "chezscheme",
            "#!r6rs\n(import (chezscheme))",
            &["(box 'a)", "(open-output-string)"],
        ),
        suite(Family::Scheme, "", "", &["(box 'a)", "(open-output-string)"]),
    ]
}

pub(super) fn racket() -> Vec<Suite> {
    let extra = [
        "'#:key",
        "(bytes 1 2)",
        "(box 'a)",
        "(hash 'a \"v\")",
        "(make-hash (list (cons 'a \"v\")))",
        "(set 1 'a)",
        "#rx\"(b)(x)?\"",
        "(open-input-string \"a (b) c\")",
        "(open-output-string)",
    ];
    vec![Suite::new(
        Family::Racket,
        "",
        "#lang racket",
        &extra,
        &["racket", "-u"],
        include_str!("racket.rktl"),
    )]
}

impl Suite {
    fn new(
        family: Family,
        library: &'static str,
        header: &str,
        extra: &[&'static str],
        command: &'static [&'static str],
        prelude: &'static str,
    ) -> Suite {
        let prefix = if library.is_empty() { "" } else { "t:" };
        let (header, real_header, samples) =
            (header.to_owned(), header.to_owned(), [&SAMPLES, extra].concat());
        Suite { family, library, header, real_header, prefix, samples, command, prelude }
    }

    /// Whether the implementation takes arguments for this procedure that it is not meant to.
    pub fn is_unchecked(&self, name: &str) -> bool {
        let name = name.trim_start_matches(self.prefix);
        let is_comparison = ["=?", "<?", ">?"].iter().any(|end| name.ends_with(end));
        self.command[0] == "guile"
            && (is_comparison || UNCHECKED_IN_GUILE.split_whitespace().any(|it| it == name))
    }

    pub fn table(&self) -> Table {
        match self.library {
            "" => tables::default_table(self.family),
            library => tables::table(self.family, library)
                .unwrap_or_else(|| panic!("{library} has no table")),
        }
    }
}
