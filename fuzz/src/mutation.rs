//! Edits that move whole forms. Changes to bytes alone mostly unbalance the brackets, and then
//! little gets past the reader.

use std::ops::Range;

use fastrand::Rng;

/// Makes a fuzz target use [`mutate`] and [`cross_over`].
#[macro_export]
macro_rules! mutate_by_forms {
    () => {
        libfuzzer_sys::fuzz_mutator!(|data: &mut [u8], size: usize, most: usize, seed: u32| {
            $crate::mutate(data, size, most, seed)
        });
        libfuzzer_sys::fuzz_crossover!(|one: &[u8], other: &[u8], out: &mut [u8], seed: u32| {
            $crate::cross_over(one, other, out, seed)
        });
    };
}

/// Changes the first `size` bytes of `data`, and gives their new number.
pub fn mutate(data: &mut [u8], size: usize, most: usize, seed: u32) -> usize {
    let mut random = Rng::with_seed(seed.into());
    if random.u8(..3) == 0 {
        return libfuzzer_sys::fuzzer_mutate(data, size, most);
    }
    let text = String::from_utf8_lossy(&data[..size]);
    let edited = edit_form(&text, &text, &mut random);
    fill(&mut data[..most], &edited)
}

/// Puts a form of `other` into `one`, and gives the size of the result in `out`.
pub fn cross_over(one: &[u8], other: &[u8], out: &mut [u8], seed: u32) -> usize {
    let [one, other] = [one, other].map(String::from_utf8_lossy);
    fill(out, &edit_form(&one, &other, &mut Rng::with_seed(seed.into())))
}

/// Removes one form of `text`, or puts a form of `donor` in its place, before it or around it.
pub fn edit_form(text: &str, donor: &str, random: &mut Rng) -> String {
    let place = some_form(text, random);
    let (old, gift) = (&text[place.clone()], &donor[some_form(donor, random)]);
    let new = match random.u8(..8) {
        0 => String::new(),
        1 => format!("({gift} {old})"),
        2 | 3 => format!("{gift} {old}"),
        4 => {
            let hole = some_form(gift, random);
            [&gift[..hole.start], old, &gift[hole.end..]].concat()
        }
        _ => gift.to_owned(),
    };
    [&text[..place.start], &new, &text[place.end..]].concat()
}

/// Types or deletes one character.
pub fn edit_text(text: &str, random: &mut Rng) -> String {
    let mut characters: Vec<char> = text.chars().collect();
    let place = random.usize(..=characters.len());
    if place < characters.len() && random.bool() {
        characters.remove(place);
    } else {
        characters.insert(place, random.choice(b"()\"';#| \nx1").copied().unwrap().into());
    }
    characters.into_iter().collect()
}

/// A word or a bracketed list outside line comments. Strings are not told apart.
fn some_form(text: &str, random: &mut Rng) -> Range<usize> {
    let (mut forms, mut open, mut word, mut in_comment) = (Vec::new(), Vec::new(), None, false);
    for (at, character) in text.char_indices().chain([(text.len(), '\n')]) {
        in_comment = character == ';' || (in_comment && character != '\n');
        if in_comment || character.is_whitespace() || "()[]".contains(character) {
            forms.extend(word.take().map(|start| start..at));
        } else {
            word.get_or_insert(at);
        }
        match character {
            '(' | '[' if !in_comment => open.push(at),
            ')' | ']' if !in_comment => forms.extend(open.pop().map(|start| start..at + 1)),
            _ => {}
        }
    }
    random.choice(forms).unwrap_or(0..0)
}

fn fill(out: &mut [u8], text: &str) -> usize {
    let size = text.len().min(out.len());
    out[..size].copy_from_slice(&text.as_bytes()[..size]);
    size
}
