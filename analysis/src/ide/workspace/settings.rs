//! What the user may choose about the analysis.

use std::path::PathBuf;
use std::str::FromStr;

use crate::ir::Family;
use crate::reference::Method;

/// The choices that can change an answer.
#[derive(Clone, Debug, Default, PartialEq, Eq)]
#[non_exhaustive]
pub struct Settings {
    /// The flow analysis whose facts the features show.
    pub method: Method,
    /// The dialect of a file whose text does not say. With none, its name decides.
    pub dialect: Option<Dialect>,
    /// Folders in which to look for an imported library, after the project's own.
    pub library_paths: Vec<PathBuf>,
    /// Whether unseen code, such as a REPL, may use and assign a program's top-level definitions.
    pub top_level_escapes: bool,
    /// Whether to report what may fail, besides what must.
    pub may_fail: bool,
}

impl Settings {
    /// Whether a module expands to the same under both.
    pub(super) fn expands_as(&self, other: &Settings) -> bool {
        (self.dialect, self.top_level_escapes, &self.library_paths)
            == (other.dialect, other.top_level_escapes, &other.library_paths)
    }
}

/// A dialect, by one of [`Dialect::NAMES`].
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct Dialect(pub(crate) Family);

impl Dialect {
    /// The names that parse. `scheme` is R5RS, R7RS, SICP and MIT Scheme.
    pub const NAMES: &[&str] = &["scheme", "r6rs", "guile", "racket"];
}

impl FromStr for Dialect {
    type Err = String;

    fn from_str(name: &str) -> Result<Dialect, String> {
        Ok(Dialect(match name {
            "scheme" => Family::Scheme,
            "r6rs" => Family::R6rs,
            "guile" => Family::Guile,
            "racket" => Family::Racket,
            _ => return Err(format!("`{name}` is none of {}", Dialect::NAMES.join(", "))),
        }))
    }
}
