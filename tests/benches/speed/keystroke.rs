//! From an edit to an answer that reflects it, beside DrRacket's Check Syntax on the same module.

use std::path::Path;

use schemeflow_tests::Client;
use url::Url;

use crate::measure::{self, assert_literal, geometric_mean, median, seconds};

const MODULES: [&str; 3] = ["net/uri-codec.rkt", "file/gunzip.rkt", "racket/pretty.rkt"];
const EDITS: u32 = 31;

pub fn run() {
    println!("| module | lines | edit at the end | edit at the top | Check Syntax |");
    println!("|---|--:|--:|--:|--:|");
    let (mut end_ratios, mut top_ratios) = (Vec::new(), Vec::new());
    for module in MODULES {
        let path = measure::racket_collections().join(module);
        let text = measure::text_of(&path);
        let language = text.find("#lang").expect("the module has a #lang line");
        let top = language + text[language..].find('\n').unwrap();

        let [at_end, at_top] = [text.len(), top].map(|place| edit_seconds(&path, &text, place));
        let baseline = measure::baseline_seconds(&["racket"], "check-syntax.rkt", &path);
        end_ratios.push(baseline / at_end);
        top_ratios.push(baseline / at_top);
        let lines = text.lines().count();
        let [at_end, at_top, baseline] = [at_end, at_top, baseline].map(|time| time * 1000.0);
        println!("| `{module}` | {lines} | {at_end:.1} ms | {at_top:.1} ms | {baseline:.0} ms |");
    }
    let [at_end, at_top] = [end_ratios, top_ratios].map(|ratios| geometric_mean(&ratios));
    println!("\nTimes as fast as Check Syntax: {at_end:.0} at the end, {at_top:.0} at the top.");
}

/// Adds a definition at `place`, and times changes of its number.
fn edit_seconds(path: &Path, text: &str, place: usize) -> f64 {
    let uri = String::from(Url::from_file_path(path).unwrap());
    let (before, after) = text.split_at(place);
    let mut client = Client::start();
    client.open(&uri, &format!("{before}\n(define probe 0){after}\nprobe\n"));
    client.diagnostics(&uri);

    let question = client.place(&uri, "probe");
    let start = place + "\n(define probe ".len();
    let mut number = String::from("0");
    median((1..=EDITS).map(|edit| {
        // No text comes twice, and each edit moves all that follows it, as typing does.
        let old = start..start + number.len();
        number = (if edit % 2 == 0 { 100 + edit } else { 1000 + edit }).to_string();
        seconds(|| {
            client.change(&uri, old, &number);
            assert_literal(&client.request("schemeflow/flow", question.clone()), &number);
        })
    }))
}
