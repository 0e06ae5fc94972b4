//! After any edits, a workspace answers as one that has just opened the same texts.
//!
//! The input is the project, and also the seed of the edits.

#![no_main]

use std::hash::{DefaultHasher, Hash, Hasher};

use schemeflow_fuzz::{Project, edit_form, edit_text};

const EDITS: usize = 4;

libfuzzer_sys::fuzz_target!(|text: &str| {
    let mut hasher = DefaultHasher::new();
    text.hash(&mut hasher);
    let mut random = fastrand::Rng::with_seed(hasher.finish());

    let mut project = Project::parse(text);
    let mut edited = project.open();
    let mut history = vec![project.clone()];
    edited.answers();
    for _ in 0..EDITS {
        let file = random.usize(..project.texts.len());
        let old = &project.texts[file];
        project.texts[file] = match random.u8(..4) {
            0 => edit_text(old, &mut random),
            1 => history[random.usize(..history.len())].texts[file].clone(),
            _ => edit_form(old, text, &mut random),
        };
        history.push(project.clone());
        edited.set_text(file, &project.texts[file]);
        for (got, expected) in edited.answers().iter().zip(&project.open().answers()) {
            assert_eq!(got, expected, "after these versions: {history:#?}");
        }
    }
});

schemeflow_fuzz::mutate_by_forms!();
