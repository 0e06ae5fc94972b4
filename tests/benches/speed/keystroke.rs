//! From an edit to an answer that reflects it, beside DrRacket's Check Syntax on the same module.

use std::path::Path;

use schemeflow_tests::Client;
use url::Url;

use crate::measure::{self, assert_literal, geometric_mean, median, seconds};

const MODULES: [&str; 3] = ["net/uri-codec.rkt", "file/gunzip.rkt", "racket/pretty.rkt"];
const EDITS: u32 = 31;

const TYPED: &str = r#"(define (describe-order order limit)
  (cond [(assq 'quantity order) => cdr]
        [(> (length order) limit) (error "the order has too many entries")]
        [else (string-append "nothing of " (symbol->string (caar order)))]))"#;

pub fn run() {
    println!("| module | lines | a new spelling | a new shape | typing | Check Syntax |");
    println!("|---|--:|--:|--:|--:|--:|");
    let mut ratios = [const { Vec::new() }; 3];
    for module in MODULES {
        let path = measure::racket_collections().join(module);
        let text = measure::text_of(&path);
        let times = [respell, reshape, type_out].map(|edits| edits(Buffer::open(&path, &text)));
        let baseline = measure::baseline_seconds(&["racket"], "check-syntax.rkt", &path);
        ratios.iter_mut().zip(times).for_each(|(ratios, time)| ratios.push(baseline / time));
        let times = times.map(|time| format!("{:.1} ms", time * 1000.0)).join(" | ");
        let (lines, baseline) = (text.lines().count(), baseline * 1000.0);
        println!("| `{module}` | {lines} | {times} | {baseline:.0} ms |");
    }
    let [spelling, shape, typing] = ratios.map(|ratios| geometric_mean(&ratios));
    println!(
        "\nTimes as fast as Check Syntax: {spelling:.0} for a spelling, {shape:.0} for a shape, \
         {typing:.0} in typing."
    );
}

fn respell(mut buffer: Buffer) -> f64 {
    median((1..=EDITS).map(|edit| {
        let text = format!("\"{}\"", "x".repeat(edit as usize));
        buffer.edit(&format!("(define probe {text})"), &text)
    }))
}

fn reshape(mut buffer: Buffer) -> f64 {
    median((1..=EDITS).map(|edit| {
        let value = if edit % 2 == 0 { format!("(+ {edit})") } else { edit.to_string() };
        buffer.edit(&format!("(define probe {value})"), &edit.to_string())
    }))
}

/// The mean over each character of a definition, in an editor that closes brackets and quotes.
fn type_out(mut buffer: Buffer) -> f64 {
    let (mut closers, mut times) = (String::new(), Vec::new());
    for (index, character) in TYPED.char_indices() {
        if closers.starts_with(character) {
            closers.remove(0);
            continue;
        }
        if let Some(pair) = ["()", "[]", "\"\""].iter().find(|pair| pair.starts_with(character)) {
            closers.insert_str(0, &pair[1..]);
        }
        let typed = &TYPED[..=index];
        times.push(buffer.edit(&format!("(define probe 0)\n{typed}{closers}"), "0"));
    }
    times.iter().sum::<f64>() / times.len() as f64
}

/// An open module, with a stretch at its top that defines `probe`. Each edit moves all the rest.
struct Buffer {
    client: Client,
    uri: String,
    start: usize,
    length: usize,
}

impl Buffer {
    fn open(path: &Path, text: &str) -> Buffer {
        let language = text.find("#lang").expect("the module has a #lang line");
        let start = language + text[language..].find('\n').unwrap() + 1;
        let ((before, after), stretch) = (text.split_at(start), "(define probe 0)");
        let (mut client, uri) = (Client::start(), String::from(Url::from_file_path(path).unwrap()));
        client.open(&uri, &format!("{before}{stretch}\n{after}"));
        client.diagnostics(&uri);
        Buffer { client, uri, start, length: stretch.len() }
    }

    /// Replaces the stretch, and times the wait until `probe` is known to be `literal`.
    fn edit(&mut self, stretch: &str, literal: &str) -> f64 {
        let old = self.start..self.start + std::mem::replace(&mut self.length, stretch.len());
        let question = self.client.place(&self.uri, "probe");
        seconds(|| {
            self.client.change(&self.uri, old, stretch);
            assert_literal(&self.client.request("schemeflow/flow", question), literal);
        })
    }
}
