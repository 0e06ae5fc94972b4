//! `schemeflow check` on all of Racket's collections, beside Racket only reading them.

use std::path::Path;
use std::process::{Command, Stdio};
use std::time::Instant;

use crate::measure::{self, Cost};

pub fn run() {
    let folder = measure::racket_collections();
    let Cost { seconds, peak_megabytes } = Cost::median(|| check(&folder));
    let baseline = measure::baseline_seconds(&["racket"], "read.rkt", &folder);
    println!("| `schemeflow check` | peak memory | Racket reads the files |");
    println!("|--:|--:|--:|");
    println!("| {seconds:.2} s | {peak_megabytes:.0} MB | {baseline:.2} s |");
    println!("\nChecking takes {:.1} times as long as reading.", seconds / baseline);
}

fn check(folder: &Path) -> Cost {
    let mut command = Command::new("time");
    command.args(["--quiet", "--format=%M"]).arg(schemeflow_tests::binary());
    command.arg("check").arg(folder).stdout(Stdio::null());
    let start = Instant::now();
    let output = command.output().expect("GNU time is installed");
    let seconds = start.elapsed().as_secs_f64();
    let messages = String::from_utf8_lossy(&output.stderr);
    assert!(matches!(output.status.code(), Some(0 | 1)), "check could not run: {messages}");
    Cost { seconds, peak_megabytes: measure::megabytes(messages.lines().last().unwrap()) }
}
