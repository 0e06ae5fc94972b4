//! Every question that an editor asks.

use schemeflow_analysis::ide::Cancellation;

use crate::Opened;

impl Opened {
    /// The answers for all files, a line to each.
    pub fn answers(&self) -> Vec<String> {
        let (snapshot, cancellation) = (self.workspace.snapshot(), Cancellation::default());
        self.files
            .iter()
            .map(|&file| format!("{:?}", snapshot.diagnostics(file, &cancellation)))
            .collect()
    }
}
