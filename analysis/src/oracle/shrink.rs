//! Cuts a program down while it keeps showing a fault.

use std::ops::Range;

/// A program from which no one form can be removed, or replaced by a part of itself or by `0`.
pub(crate) fn shrink(text: &str, mut is_faulty: impl FnMut(&str) -> bool) -> String {
    let mut text = text.to_owned();
    loop {
        let before = text.len();
        let mut at = 0;
        while let Some(form) = forms(&text).get(at).cloned() {
            let parts = forms(&text)
                .into_iter()
                .filter(|part| form.start < part.start && part.end < form.end);
            let mut replacements: Vec<&str> = parts.map(|part| &text[part]).take(40).collect();
            replacements.extend(["", "0"].into_iter().filter(|it| it.len() < form.len()));
            replacements.sort_by_key(|it| it.len());
            replacements.dedup();
            let mut candidates =
                replacements.iter().map(|it| [&text[..form.start], it, &text[form.end..]].concat());
            match candidates.find(|candidate| is_faulty(candidate)) {
                Some(smaller) => text = smaller,
                None => at += 1,
            }
        }
        if text.len() == before {
            return text
                .lines()
                .filter(|line| !line.trim().is_empty())
                .collect::<Vec<_>>()
                .join("\n");
        }
    }
}

/// The lists and atoms of generated text, whose strings and characters hold no bracket or space.
fn forms(text: &str) -> Vec<Range<usize>> {
    let (mut found, mut open, mut start) = (Vec::new(), Vec::new(), 0);
    for (at, byte) in text.bytes().enumerate() {
        if !b"()[] \n".contains(&byte) {
            continue;
        }
        // A quotation mark or `#` before a bracket belongs to the list.
        if b"([".contains(&byte) {
            open.push(start);
        } else if start < at {
            found.push(start..at);
        }
        if b")]".contains(&byte) {
            found.extend(open.pop().map(|opening| opening..at + 1));
        }
        start = at + 1;
    }
    found.sort_by_key(|form| form.start);
    found
}
