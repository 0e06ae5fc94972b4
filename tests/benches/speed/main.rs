//! Times the release binary beside the tools that its users already wait for.
//!
//! Run it through `tests/benchmark.sh`, which installs the baselines and the code that is measured.
//! It prints Markdown tables, and `docs/performance.md` gives the method.

mod growth;
mod keystroke;
mod measure;
mod programs;
mod workspace;

use std::process::ExitCode;

const BENCHMARKS: [(&str, fn()); 4] = [
    ("keystroke", keystroke::run),
    ("programs", programs::run),
    ("growth", growth::run),
    ("workspace", workspace::run),
];

fn main() -> ExitCode {
    let wanted: Vec<String> = std::env::args().skip(1).filter(|it| it != "--bench").collect();
    let names = BENCHMARKS.map(|(name, _)| name);
    if let Some(stranger) = wanted.iter().find(|it| !names.contains(&it.as_str())) {
        eprintln!("There is no benchmark `{stranger}`. There are: {}.", names.join(", "));
        return ExitCode::from(2);
    }
    for (name, run) in BENCHMARKS {
        if wanted.is_empty() || wanted.iter().any(|it| it == name) {
            println!("## {name}\n");
            run();
            println!();
        }
    }
    ExitCode::SUCCESS
}
