//! Any project is expanded, solved and asked every question, without a panic or a hang.

#![no_main]

use schemeflow_fuzz::Project;

libfuzzer_sys::fuzz_target!(|text: &str| {
    Project::parse(text).open().answers();
});

schemeflow_fuzz::mutate_by_forms!();
