//! All that is known of one file, as part of one program.

use std::sync::Arc;

use rustc_hash::FxHashMap;

use super::{Settings, Text};
use crate::ir::{Code, Names};
use crate::syntax::{Datum, FileId, Problem};

/// The analysis of a file, with the texts that it was made from. It never changes.
pub struct Analysis {
    /// The file in which features' offsets count. It is one of the program's files.
    pub(crate) file: FileId,
    pub(crate) settings: Arc<Settings>,
    pub(crate) code: Code,
    pub(crate) names: Arc<Names>,
    /// What reading and expanding found wrong, in any of the program's files.
    pub(crate) problems: Arc<[Problem]>,
    pub(super) sources: Arc<FxHashMap<FileId, Arc<Source>>>,
}

/// A text and the data that it stands for.
pub(super) struct Source {
    pub text: Arc<Text>,
    pub data: Vec<Datum>,
}

impl Analysis {
    /// The file that was asked about.
    pub fn file(&self) -> FileId {
        self.file
    }

    /// That file's text.
    pub fn text(&self) -> &Text {
        &self.sources[&self.file].text
    }

    /// The text of any file that a span of this analysis lies in, but for the built-in library.
    pub(crate) fn text_of(&self, file: FileId) -> Option<&Text> {
        self.sources.get(&file).map(|source| &*source.text)
    }

    /// The top-level data of such a file.
    pub(crate) fn data(&self, file: FileId) -> &[Datum] {
        self.sources.get(&file).map_or(&[], |source| &source.data)
    }

    /// Whether a budget ran out, so that the facts are sound but coarser than usual.
    pub fn is_reduced(&self) -> bool {
        false
    }
}
