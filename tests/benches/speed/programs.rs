//! Analysing a whole program, beside Chez Scheme compiling it.

use crate::measure::{self, Cost, geometric_mean};

const PROGRAMS: [&str; 7] =
    ["conform", "dynamic", "earley", "graphs", "matrix", "nboyer", "scheme"];

pub fn run() {
    println!("| program | lines | schemeflow | Chez Scheme compiles it |");
    println!("|---|--:|--:|--:|");
    let ratios = PROGRAMS.map(|name| {
        let path = measure::program(name);
        let text = measure::text_of(&path);
        let ours = Cost::median(|| Cost::of_opening(&text)).seconds * 1000.0;
        let chez = ["chezscheme", "--script"];
        let baseline = measure::baseline_seconds(&chez, "compile.ss", &path) * 1000.0;
        println!("| `{name}` | {} | {ours:.1} ms | {baseline:.0} ms |", text.lines().count());
        baseline / ours
    });
    let (mean, worst) = (geometric_mean(&ratios), ratios.into_iter().fold(f64::MAX, f64::min));
    println!("\nTimes as fast as Chez Scheme compiles: {mean:.1}, and {worst:.1} at worst.");
}
