//! Analysing the open buffers after each change, and telling the client what came of it.
//!
//! The edited buffer is analysed at once. The other buffers follow, and last the files that import
//! them, whose values then show in their hovers. The next change cancels whatever is left.

use std::sync::{Arc, LazyLock, mpsc};
use std::time::Duration;

use rustc_hash::FxHashMap;
use schemeflow_analysis::ide::{Analysis, Cancellation, FileId};
use serde::{Deserialize, Serialize};
use tower_lsp::lsp_types::notification::Notification;
use tower_lsp::lsp_types::{Diagnostic, MessageType, Url};

use super::progress::Progress;
use super::server::{State, run};
use super::{Answer, Context, Server, diagnostics};

/// The pause in typing after which the importers are analysed.
const PAUSE: Duration = Duration::from_millis(150);
/// The size of the importers whose analyses are held, in bytes of text for all buffers together.
const MOST_IMPORTER_BYTES: usize = 1 << 20;

/// What has been done for the open buffers.
#[derive(Default)]
pub(super) struct Refreshed {
    /// The buffers, the last edited first.
    order: Vec<FileId>,
    results: FxHashMap<FileId, Outcome>,
    /// The analyses of the buffers' importers, held so that requests find them.
    importers: Vec<Arc<Analysis>>,
    /// What the client shows has changed though it made no edit, so it should ask again.
    pub is_client_stale: bool,
}

struct Outcome {
    version: i32,
    /// Held so that requests find it, and so that the next analysis can start from its parts.
    analysis: Option<Arc<Analysis>>,
    diagnostics: Vec<Diagnostic>,
}

enum Status {}

impl Notification for Status {
    type Params = StatusParams;
    const METHOD: &str = "schemeflow/status";
}

#[derive(Serialize, Deserialize)]
struct StatusParams {
    uri: Url,
    version: i32,
    state: String,
    #[serde(skip_serializing_if = "Option::is_none")]
    reason: Option<String>,
}

impl Refreshed {
    pub fn edited(&mut self, file: FileId) {
        self.order.retain(|&other| other != file);
        self.order.insert(0, file);
    }

    pub fn forget(&mut self, file: FileId) {
        self.order.retain(|&other| other != file);
        self.results.remove(&file);
    }
}

impl Server {
    /// Cancels the work on the inputs as they were, and starts it on the inputs as they are.
    pub fn refresh(&self, state: &mut State) {
        std::mem::take(&mut state.until_change).cancel();
        let (server, cancellation) = (self.clone(), state.until_change.clone());
        let files = state.refreshed.order.clone();
        tokio::spawn(async move {
            state_of(&server, &cancellation)?.busy_with_buffers = true;
            for &file in &files {
                server.refresh_buffer(file, &cancellation).await?;
            }
            state_of(&server, &cancellation)?.busy_with_buffers = false;
            server.ask_client_to_refresh();
            tokio::time::sleep(PAUSE).await;
            let context = state_of(&server, &cancellation)?.context(cancellation.clone());
            let importers = run(context, move |context| importers(context, &files)).await.ok()?;
            server.hold_importers(importers, &cancellation)
        });
    }

    async fn refresh_buffer(&self, file: FileId, cancellation: &Cancellation) -> Option<()> {
        let (context, old_version) = {
            let state = state_of(self, cancellation)?;
            let old_version = state.refreshed.results.get(&file).map(|old| old.version);
            (state.context(cancellation.clone()), old_version)
        };
        let (uri, version) = (context.places.uri(file)?, context.places.version(file)?);
        let abilities = context.client.clone();
        let status = async |state: &str, reason| {
            if abilities.has("/experimental/schemeflowStatus") {
                let params =
                    StatusParams { uri: uri.clone(), version, state: state.to_owned(), reason };
                self.client.send_notification::<Status>(params).await;
            }
        };
        let name =
            context.snapshot.path(file).file_name().unwrap_or_default().display().to_string();
        let progress = Progress::start(&self.client, &abilities, format!("Analysing {name}"));
        let work = run(context, move |context| {
            let analysis = context.snapshot.analyse(file, &context.cancellation)?;
            Ok((Some(analysis), diagnostics::of_file(context, file)?))
        });
        let is_edited = old_version != Some(version);
        if is_edited {
            status("analysing", None).await;
        }
        let result = work.await;
        drop(progress);
        cancellation.check().ok()?;
        if let Err(error) = &result {
            self.client.log_message(MessageType::ERROR, format!("{name}: {}", error.message)).await;
        }
        let (analysis, diagnostics) = result.unwrap_or_default();

        let new = Outcome { version, analysis: analysis.clone(), diagnostics: diagnostics.clone() };
        let old = state_of(self, cancellation)?.refreshed.results.insert(file, new);
        let is_same = old.as_ref().is_some_and(|old| {
            let address = |analysis: &Option<Arc<Analysis>>| analysis.as_ref().map(Arc::as_ptr);
            address(&old.analysis) == address(&analysis) && old.diagnostics == diagnostics
        });
        if is_edited || !is_same {
            // A client asks again for what it shows of a buffer only when that buffer is edited.
            self.state().refreshed.is_client_stale |= !is_edited;
            if !abilities.pulls_diagnostics {
                self.client.publish_diagnostics(uri.clone(), diagnostics, Some(version)).await;
            }
            let reason = analysis.as_ref().and_then(|it| it.halt_reason());
            status(
                if analysis.is_none_or(|it| it.is_reduced()) { "reduced" } else { "done" },
                reason,
            )
            .await;
        }
        free(old);
        Some(())
    }

    fn hold_importers(&self, new: Vec<Arc<Analysis>>, cancellation: &Cancellation) -> Option<()> {
        let mut state = state_of(self, cancellation)?;
        let refreshed = &mut state.refreshed;
        let is_same = refreshed.importers.iter().map(Arc::as_ptr).eq(new.iter().map(Arc::as_ptr));
        refreshed.is_client_stale |= !is_same;
        free(std::mem::replace(&mut refreshed.importers, new));
        drop(state);
        self.ask_client_to_refresh();
        Some(())
    }

    fn ask_client_to_refresh(&self) {
        let mut state = self.state();
        if !std::mem::take(&mut state.refreshed.is_client_stale) {
            return;
        }
        let (client, abilities) = (self.client.clone(), state.abilities.clone());
        let can = move |part: &str| abilities.has(&format!("/workspace/{part}/refreshSupport"));
        tokio::spawn(async move {
            if can("diagnostics") {
                client.workspace_diagnostic_refresh().await.ok();
            }
            if can("inlayHint") {
                client.inlay_hint_refresh().await.ok();
            }
            if can("codeLens") {
                client.code_lens_refresh().await.ok();
            }
            if can("semanticTokens") {
                client.semantic_tokens_refresh().await.ok();
            }
        });
    }
}

/// The state, unless it has changed since the work began.
fn state_of<'a>(
    server: &'a Server,
    cancellation: &Cancellation,
) -> Option<std::sync::MutexGuard<'a, State>> {
    Some(server.state()).filter(|_| cancellation.check().is_ok())
}

fn importers(context: &Context, files: &[FileId]) -> Answer<Vec<Arc<Analysis>>> {
    let Context { snapshot, cancellation, .. } = context;
    let (mut analyses, mut bytes) = (Vec::<Arc<Analysis>>::new(), 0);
    // Nothing can import a buffer that has no path.
    for &file in files.iter().filter(|&&file| snapshot.path(file).has_root()) {
        for importer in snapshot.dependents(file, cancellation)? {
            if analyses.iter().all(|analysis| analysis.file() != importer) {
                bytes += snapshot.text(importer).map_or(0, |text| text.as_str().len());
                if bytes > MOST_IMPORTER_BYTES {
                    return Ok(analyses);
                }
                analyses.push(snapshot.analyse(importer, cancellation)?);
            }
        }
    }
    Ok(analyses)
}

/// Freeing an analysis takes a while, for which no request should wait.
fn free(old: impl Send + 'static) {
    static GARBAGE: LazyLock<mpsc::Sender<Box<dyn Send>>> = LazyLock::new(|| {
        let (sender, garbage) = mpsc::channel();
        let thread = std::thread::Builder::new().stack_size(crate::STACK_BYTES);
        // Without the thread every send fails, and the sender does the freeing.
        thread.spawn(move || garbage.into_iter().for_each(drop)).ok();
        sender
    });
    GARBAGE.send(Box::new(old)).ok();
}
