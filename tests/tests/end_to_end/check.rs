//! `schemeflow check`, and what all commands share.

use std::io::Read;
use std::process::Stdio;

use expect_test::expect;
use schemeflow_tests::{Project, Run};
use serde_json::json;

const STRAY: &str = "(display \"é\"))\n";

/// Each diagnostic of `check --json` as `FILE:LINE:COL CODE`.
fn places(run: &Run) -> Vec<String> {
    let place = |it: &serde_json::Value| {
        format!("{}:{}:{} {}", it["file"], it["line"], it["column"], it["code"]).replace('"', "")
    };
    run.json().iter().map(place).collect()
}

#[test]
fn shows_the_source_with_underlines() {
    let project =
        Project::new(&[("a.scm", "(define x 1)\n\t(display \"\x1b[31m\"))\n"), ("b.scm", "1")]);
    let run = project.run(&["check", "."]);
    expect![[r#"
        error[unexpected-bracket]: this `)` closes nothing
         --> a.scm:2:19
          |
        2 |     (display "␛[31m"))
          |                      ^

        Checked 2 files: 1 error.
    "#]]
    .assert_eq(&run.stdout);
    assert_eq!((run.status, &*run.stderr), (1, ""));
}

#[test]
fn a_clean_file_has_status_0() {
    let run = Project::new(&[("a.scm", "(display 1)")]).run(&["check", "a.scm"]);
    assert_eq!((run.status, &*run.stdout), (0, "Checked 1 file: no problems.\n"));
}

#[test]
fn one_unreadable_file_does_not_stop_the_rest() {
    let run = Project::new(&[("b.scm", STRAY)]).run(&["check", "--json", "a.scm", "b.scm"]);
    assert_eq!(places(&run), ["b.scm:1:14 unexpected-bracket"]);
    assert_eq!(
        (run.status, &*run.stderr),
        (2, "error: cannot read a.scm: there is no such file\n")
    );
}

#[test]
fn files_as_people_save_them_give_the_same_places() {
    let text = format!("; café\n\u{c}\n{STRAY}");
    let project = Project::new(&[
        ("bom.scm", &format!("\u{feff}{text}")),
        ("cr.scm", &text.replace('\n', "\r")),
        ("crlf.scm", &text.replace('\n', "\r\n")),
    ]);
    project.write("latin1.scm", text.chars().map(|it| it as u8).collect::<Vec<_>>());
    let units = format!("\u{feff}{text}").encode_utf16().collect::<Vec<_>>();
    project.write("utf16.scm", units.into_iter().flat_map(u16::to_le_bytes).collect::<Vec<_>>());
    let expected = ["bom", "cr", "crlf", "latin1", "utf16"]
        .map(|it| format!("{it}.scm:3:14 unexpected-bracket"));
    assert_eq!(places(&project.run(&["check", "--json", "."])), expected);
}

#[cfg(unix)]
#[test]
fn link_loops_pipes_and_huge_or_binary_files_do_no_harm() {
    use std::os::unix::fs::symlink;

    let loads = "(load \"again/main.scm\")\n(load \"pipe.scm\")\n";
    let project =
        Project::new(&[("in/a.scm", STRAY), ("in/main.scm", loads), ("in/old/b.scm", STRAY)]);
    project.write("in/.gitignore", "old/");
    project.write("in/binary.scm", b"\x7fELF\0\0\0\0\xff");
    std::fs::File::create(project.path("in/huge.scm")).unwrap().set_len(1 << 32).unwrap();
    for (target, link) in [(".", "again"), ("..", "up"), ("a.scm", "b.scm"), ("c.scm", "c.scm")] {
        symlink(target, project.path("in").join(link)).unwrap();
    }
    let made = std::process::Command::new("mkfifo").arg(project.path("in/pipe.scm")).status();
    assert!(made.unwrap().success());

    let run = project.run(&["check", "--json", "in"]);
    expect![[r#"
        [
            "in/a.scm:1:14 unexpected-bracket",
            "in/binary.scm:1:1 unreadable-file",
            "in/huge.scm:1:1 unreadable-file",
            "in/main.scm:1:7 cyclic-import",
            "in/main.scm:2:7 missing-file",
        ]
    "#]]
    .assert_debug_eq(&places(&run));

    assert_eq!((run.status, &*run.stderr), (1, ""));
}

#[test]
fn a_file_is_checked_as_part_of_its_loader() {
    let project = Project::new(&[
        (
            "main.scm",
            "(import (scheme base) (scheme load))\n(define base 1)\n(load \"part.scm\")\n",
        ),
        ("part.scm", "(define (f) (list base bass))\n"),
    ]);
    assert_eq!(
        places(&project.run(&["check", "--json", "part.scm"])),
        ["part.scm:1:24 unbound-name"]
    );
}

#[test]
fn sarif_has_relative_uris_and_regions() {
    let run = Project::new(&[("my dir/a.scm", STRAY)]).run(&["check", "--sarif", "my dir"]);
    let log = &run.json()[0];
    assert_eq!(log["version"], "2.1.0");
    assert_eq!(log["runs"][0]["tool"]["driver"]["rules"], json!([{ "id": "unexpected-bracket" }]));
    let region = json!({ "startLine": 1, "startColumn": 14, "endLine": 1, "endColumn": 15 });
    assert_eq!(
        log["runs"][0]["results"][0]["locations"][0]["physicalLocation"],
        json!({ "artifactLocation": { "uri": "my%20dir/a.scm" }, "region": region }),
    );
}

#[test]
fn a_reader_that_leaves_early_gets_no_complaint() {
    let project = Project::new(&[]);
    (0..40).for_each(|number| project.write(&format!("{number}.scm"), STRAY.repeat(50)));
    let mut command = project.command(&["check", "."]);
    let mut child = command.stdout(Stdio::piped()).stderr(Stdio::piped()).spawn().unwrap();
    child.stdout.take().unwrap().read_exact(&mut [0]).unwrap();
    let output = child.wait_with_output().unwrap();
    assert_eq!((output.status.code(), &*output.stderr), (Some(1), &b""[..]));
}

#[test]
fn a_place_that_does_not_exist_is_named() {
    let project = Project::new(&[("a.scm", "(display 1)\n")]);
    for (place, complaint) in [
        ("a.scm:2:1", "a.scm has no line 2: its last is line 1"),
        ("a.scm:1:20", "line 1 of a.scm has no column 20: its last is column 11"),
        ("a.scm:1", "a place is written FILE:LINE:COL"),
        (".", "cannot read .: it is a folder"),
    ] {
        let run = project.run(&["flow", place]);
        assert!(run.status == 2 && run.stderr.contains(complaint), "{run:?}");
    }
}

#[test]
fn completions_name_the_commands() {
    for shell in ["bash", "zsh", "fish"] {
        let run = Project::new(&[]).run(&["completions", shell]);
        assert!(run.status == 0 && run.stdout.contains("check"), "{run:?}");
    }
}

#[cfg(target_os = "linux")]
#[test]
fn a_file_over_a_limit_is_named_within_a_memory_cap() {
    let project =
        Project::new(&[("a.scm", &"(a)".repeat(900_000)), ("b.scm", &"(".repeat(100_000))]);
    let script = "ulimit -d 500000 && exec \"$0\" check --json --no-hints b.scm a.scm";
    let mut shell = std::process::Command::new("sh");
    let shell = shell.args(["-c", script]).arg(schemeflow_tests::binary());
    let output = shell.current_dir(project.path("")).output().unwrap();
    let printed = String::from_utf8(output.stdout).unwrap();
    assert_eq!(output.status.code(), Some(1));
    assert!(printed.contains("nesting-limit") && printed.contains("size-limit"), "{printed}");
}
