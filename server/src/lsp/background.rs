//! Work that no request asked for: the open buffers' diagnostics, and finding the project's files.

use std::path::PathBuf;

use rustc_hash::FxHashMap;
use schemeflow_analysis::ide::{Cancellation, FileId};
use tower_lsp::lsp_types::{Diagnostic, Url};

use super::server::{State, run};
use super::{Server, diagnostics};

#[derive(Default)]
pub(super) struct Background {
    /// The open buffers, the last edited first.
    recent: Vec<FileId>,
    published: FxHashMap<FileId, (i32, Vec<Diagnostic>)>,
}

impl Background {
    pub fn edited(&mut self, file: FileId) {
        self.recent.retain(|&other| other != file);
        self.recent.insert(0, file);
        self.published.remove(&file);
    }

    pub fn reconfigured(&mut self) {
        self.published.clear();
    }

    pub fn stop(&mut self) {
        self.recent.clear();
    }
}

impl Server {
    pub fn refresh(&self, state: &mut State) {
        std::mem::take(&mut state.until_change).cancel();
        let (server, cancellation) = (self.clone(), state.until_change.clone());
        let files = state.background.recent.clone();
        tokio::spawn(async move {
            for file in files {
                server.publish(file, &cancellation).await?;
            }
            Some(())
        });
    }

    async fn publish(&self, file: FileId, cancellation: &Cancellation) -> Option<()> {
        cancellation.check().ok()?;
        let context = self.state().context(cancellation.clone());
        let (uri, version) = (context.places.uri(file)?, context.places.version(file)?);
        let found =
            run(context, move |it| diagnostics::of_file(it, file)).await.unwrap_or_default();
        cancellation.check().ok()?;
        self.client.publish_diagnostics(uri, found, Some(version)).await;
        Some(())
    }

    pub fn withdraw_diagnostics(&self, state: &mut State, file: FileId, _uri: Url) {
        state.background.recent.retain(|&other| other != file);
    }

    pub fn find_members(&self, state: &mut State) {
        let folders = state.spellings.folders.iter();
        let paths: Vec<PathBuf> =
            folders.flat_map(|(real, _)| crate::files::sources_under(real).flatten()).collect();
        state.workspace.set_members(paths.iter().map(PathBuf::as_path));
    }
}
