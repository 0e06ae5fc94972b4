//! The reader takes any text, and reading it again after an edit equals reading it afresh.
//!
//! The text is read whole, then without what lies between its first two `~`, then whole again.

#![no_main]

libfuzzer_sys::fuzz_target!(|bytes: &[u8]| {
    let text = String::from_utf8_lossy(bytes);
    let shorter: String = text.splitn(3, '~').step_by(2).collect();
    check_readings(&[&text, &shorter, &text]);
});

#[cfg(fuzzing)]
use schemeflow_analysis::check_readings;

#[cfg(not(fuzzing))]
fn check_readings(_: &[&str]) {
    panic!("the reader is only exposed to `cargo fuzz`");
}
