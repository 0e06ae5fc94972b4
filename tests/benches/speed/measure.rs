//! What the benchmarks share: the inputs, the clock, and the proof that an answer is a real one.

use std::fs;
use std::path::{Path, PathBuf};
use std::process::Command;
use std::time::Instant;

use schemeflow_tests::Client;
use serde_json::Value;

/// How often a measurement is repeated. The median counts.
pub const RUNS: usize = 5;

/// What one piece of work took.
#[derive(Clone, Copy)]
pub struct Cost {
    pub seconds: f64,
    pub peak_megabytes: f64,
}

impl Cost {
    pub fn median(mut measure: impl FnMut() -> Cost) -> Cost {
        let costs: Vec<Cost> = (0..RUNS).map(|_| measure()).collect();
        Cost {
            seconds: median(costs.iter().map(|cost| cost.seconds)),
            peak_megabytes: median(costs.iter().map(|cost| cost.peak_megabytes)),
        }
    }

    /// The cost of opening a text in a new server, until its diagnostics arrive.
    pub fn of_opening(text: &str) -> Cost {
        let uri = "untitled:program.scm";
        let text = format!("{text}\n(define probe 1)\nprobe\n");
        let mut client = Client::start();
        let seconds = seconds(|| {
            client.open(uri, &text);
            client.diagnostics(uri);
        });
        assert_literal(&client.at("schemeflow/flow", uri, "probe"), "1");

        let status = fs::read_to_string(format!("/proc/{}/status", client.process().id())).unwrap();
        let peak = status.lines().find_map(|line| line.strip_prefix("VmHWM:")).unwrap();
        Cost { seconds, peak_megabytes: megabytes(peak.trim_end_matches("kB")) }
    }
}

pub fn seconds(work: impl FnOnce()) -> f64 {
    let start = Instant::now();
    work();
    start.elapsed().as_secs_f64()
}

pub fn megabytes(kilobytes: &str) -> f64 {
    kilobytes.trim().parse::<f64>().unwrap() / 1024.0
}

pub fn median(samples: impl IntoIterator<Item = f64>) -> f64 {
    let mut samples: Vec<f64> = samples.into_iter().collect();
    samples.sort_by(f64::total_cmp);
    samples[samples.len() / 2]
}

pub fn geometric_mean(ratios: &[f64]) -> f64 {
    (ratios.iter().map(|ratio| ratio.ln()).sum::<f64>() / ratios.len() as f64).exp()
}

/// Holds the server to the right answer, so that giving up early cannot pass for speed.
pub fn assert_literal(flow: &Value, literal: &str) {
    let literals: Vec<&Value> =
        flow["values"].as_array().into_iter().flatten().map(|value| &value["literal"]).collect();
    assert_eq!(literals, [literal], "the server answered {flow}");
}

/// The file of one of the `stalin` package's benchmark programs.
pub fn program(name: &str) -> PathBuf {
    let folder = std::env::var("SCHEMEFLOW_PROGRAMS").expect("run this through tests/benchmark.sh");
    Path::new(&folder).join(format!("{name}.scm"))
}

pub fn text_of(path: &Path) -> String {
    String::from_utf8_lossy(&fs::read(path).unwrap()).into_owned()
}

/// The folder of the installed Racket's own collections.
pub fn racket_collections() -> PathBuf {
    let ask = ["-l", "racket/base", "-l", "setup/dirs", "-e", "(display (find-collects-dir))"];
    output_of(Command::new("racket").args(ask)).into()
}

/// The median of the times that a baseline script prints, in seconds, a run to a line.
pub fn baseline_seconds(interpreter: &[&str], script: &str, input: &Path) -> f64 {
    let script = Path::new(env!("CARGO_MANIFEST_DIR")).join("benches/speed").join(script);
    let mut command = Command::new(interpreter[0]);
    command.args(&interpreter[1..]).arg(script).arg(input).arg(RUNS.to_string());
    median(output_of(&mut command).lines().map(|line| line.parse().unwrap()))
}

fn output_of(command: &mut Command) -> String {
    let output = command.output().unwrap_or_else(|error| panic!("{command:?}: {error}"));
    assert!(output.status.success(), "{command:?}: {}", String::from_utf8_lossy(&output.stderr));
    String::from_utf8(output.stdout).unwrap()
}
