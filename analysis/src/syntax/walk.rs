//! Lowers a stand-in that has no tree.
//!
//! A tree pays for itself only when an edit can reuse it. Most texts are read once, and building
//! and walking their trees would take a quarter of the time of `schemeflow check`.

use super::lower::Lowering;
use super::{Datum, Span};
use crate::limits::with_stack;

impl Lowering<'_> {
    /// The top-level data: the same as [`Lowering::data`] finds in the stand-in's tree.
    pub fn data_without_tree(&mut self) -> Vec<Datum> {
        let mut unclosed = self.stand_in.unclosed.iter().peekable();
        let mut at = 0;
        while self.next_mark(&mut at).is_some() {
            while let Some(form) = unclosed.next_if(|form| form.end as usize <= at) {
                self.close(form);
            }
            let datum = self.walk(&mut at, self.header.folds_case);
            self.items.extend(datum);
        }
        unclosed.for_each(|form| self.close(form));
        self.finish()
    }

    /// Lowers the datum that comes next, and moves past it. At a closing bracket there is none.
    fn walk(&mut self, at: &mut usize, folds_case: bool) -> Option<Datum> {
        let mark = self.next_mark(at)?;
        let start = *at;
        self.pass_token(at);
        if mark == b')' {
            return None;
        } else if mark != b'(' && mark != b'\'' {
            return Some(self.atom(Span::of(self.file, start..*at), folds_case));
        }
        let folds_case = self.folds_case_within(start, folds_case);
        with_stack(|| {
            if mark == b'\'' {
                let inner = self.walk(at, folds_case)?;
                return Some(self.prefixed(self.token_at(start as u32), inner));
            }
            let first = self.items.len();
            while let Some(item) = self.walk(at, folds_case) {
                self.items.push(item);
            }
            Some(self.list(first, Span::of(self.file, start..*at)))
        })
    }

    /// Moves past blanks and commented-out data, and gives the byte that follows them.
    fn next_mark(&self, at: &mut usize) -> Option<u8> {
        // For each open bracket in a comment, and outside them all, the data still to be dropped.
        let mut owed = smallvec::SmallVec::<[usize; 4]>::from_elem(0, 1);
        loop {
            *at += self.stand_in.text[*at..].iter().position(|&byte| byte != b' ')?;
            let mark = self.stand_in.text[*at];
            match mark {
                b'#' => *owed.last_mut()? += 1,
                _ if *owed == [0] => return Some(mark),
                b'(' => owed.push(0),
                b'\'' => {}
                _ => {
                    owed.truncate(owed.len() - usize::from(mark == b')'));
                    *owed.last_mut()? = owed.last()?.saturating_sub(1);
                }
            }
            self.pass_token(at);
        }
    }

    fn pass_token(&self, at: &mut usize) {
        let rest = &self.stand_in.text[*at..];
        let letters = || rest[1..].iter().take_while(|&&byte| byte == b'a').count();
        *at += match rest[0] {
            b'a' => 1 + letters(),
            b'"' => 2 + letters(),
            b'#' => 2,
            _ => 1,
        };
    }
}
