//! How time and memory grow when one file is ten times as long.

use crate::measure::{self, Cost};

pub fn run() {
    let program = measure::text_of(&measure::program("earley"));
    let copies = 10_000_usize.div_ceil(program.lines().count());
    println!("| lines | time | peak memory |");
    println!("|--:|--:|--:|");
    let [short, long] = [copies, 10 * copies].map(|copies| {
        let text = format!("(let ()\n{program}\n)\n").repeat(copies);
        let cost = Cost::median(|| Cost::of_opening(&text));
        let lines = text.lines().count();
        println!("| {lines} | {:.2} s | {:.0} MB |", cost.seconds, cost.peak_megabytes);
        cost
    });
    let (time, memory) = (long.seconds / short.seconds, long.peak_megabytes / short.peak_megabytes);
    println!("\nTen times the lines: {time:.1} times the time, {memory:.1} times the memory.");
}
