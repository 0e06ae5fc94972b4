//! A quick guess at which files a text loads or includes.
//!
//! Every analysis must know what loads its file, and to parse a whole project for that would be too
//! slow. The guess may name too many files, since each is then parsed to make sure.

use std::hash::BuildHasher;

use rustc_hash::FxBuildHasher;

/// Stands for a file's name, without its folder, its ending and its case.
pub(super) type Key = u64;

pub(super) fn key(path: &str) -> Option<Key> {
    let name = path.rsplit(['/', '\\']).next()?;
    let stem = name.split('.').find(|part| !part.is_empty())?;
    Some(FxBuildHasher.hash_one(stem.to_lowercase()))
}

/// The keys of the strings between a word such as `load` or `include-ci` and the closing bracket.
pub(super) fn scan(text: &str) -> Vec<Key> {
    let mut keys = Vec::new();
    for word in ["load", "include", "LOAD", "INCLUDE"] {
        let mut rest = text;
        while let Some(at) = rest.find(word) {
            let is_in_form = is_operator(&rest[..at]);
            rest = &rest[at + word.len()..];
            while is_in_form && let Some(at) = rest.find(['"', ';', ')', ']']) {
                let (mark, after) = (rest.as_bytes()[at], &rest[at + 1..]);
                let ends: &[char] = if mark == b'"' { &['"', '\n'] } else { &['\n', '\r'] };
                if matches!(mark, b')' | b']') {
                    rest = after;
                    break;
                }
                let (inside, after) = after.split_once(ends).unwrap_or((after, ""));
                keys.extend(key(inside).filter(|_| mark == b'"'));
                rest = after;
            }
        }
    }
    keys
}

/// Whether the word that goes on from the end of a text comes first in a form.
fn is_operator(before: &str) -> bool {
    let before = before.trim_end_matches(|it: char| it.is_alphanumeric() || it == '-');
    before.trim_end().ends_with(['(', '['])
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn finds_the_files_of_every_loading_form() {
        let text = r#"; We load "not" this.
            (load "lib/A.scm") (display "x") ( include-ci "b" ; a comment (with "c")
              "d.tar.scm") (primitive-load "../e") (LOAD "F")"#;
        let keys = ["a", "e", "b.ss", "d", "f"].map(|name| key(name).unwrap());
        assert_eq!(scan(text), keys);
    }
}
