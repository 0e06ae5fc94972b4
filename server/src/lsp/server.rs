//! The server's state, and the notifications that change it.
//!
//! All of this runs on the protocol's thread, without waiting, in the order of the messages.

use std::path::PathBuf;
use std::sync::{Arc, Mutex, MutexGuard, PoisonError};

use ropey::Rope;
use rustc_hash::FxHashMap;
use schemeflow_analysis::ide::{Cancellation, Settings, Workspace};
use serde_json::Value;
use tower_lsp::lsp_types::*;
use tower_lsp::{Client, jsonrpc};

use super::capabilities::{self, Abilities};
use super::configuration::Configuration;
use super::document::Document;
use super::refresh::Refreshed;
use super::{Answer, Context};
use crate::files::{self, WatchedFiles};
use crate::places::{Places, Spellings, path_of};

#[derive(Clone)]
pub(super) struct Server {
    pub client: Client,
    pub files: Arc<WatchedFiles>,
    state: Arc<Mutex<State>>,
}

pub(super) struct State {
    pub workspace: Workspace,
    pub documents: FxHashMap<Url, Document>,
    pub spellings: Arc<Spellings>,
    pub abilities: Arc<Abilities>,
    /// What the command line and the initialization options said.
    initial_configuration: Configuration,
    configuration: Arc<Configuration>,
    /// Cancelled, and replaced, by the next change to any input.
    pub until_change: Cancellation,
    /// Cancelled, and replaced, when the folders are searched again.
    pub until_new_search: Cancellation,
    pub busy_with_buffers: bool,
    pub refreshed: Refreshed,
}

impl Server {
    pub fn new(client: Client, settings: Settings) -> Server {
        let configuration = Configuration::new(settings);
        let files = Arc::new(WatchedFiles::default());
        let state = State {
            workspace: Workspace::new(files.clone()),
            documents: FxHashMap::default(),
            spellings: Arc::default(),
            abilities: Arc::new(Abilities::of(Value::Null)),
            configuration: Arc::new(configuration.clone()),
            initial_configuration: configuration,
            until_change: Cancellation::default(),
            until_new_search: Cancellation::default(),
            busy_with_buffers: false,
            refreshed: Refreshed::default(),
        };
        Server { client, files, state: Arc::new(Mutex::new(state)) }
    }

    /// Runs a handler on the state as it is now. Only the client can cancel it.
    pub fn answer<P: Send + 'static, R: Send + 'static>(
        &self,
        params: P,
        handler: fn(&Context, P) -> Answer<R>,
    ) -> impl Future<Output = jsonrpc::Result<R>> + use<P, R> {
        /// tower-lsp cancels a request by dropping its future.
        struct CancelOnDrop(Cancellation);
        impl Drop for CancelOnDrop {
            fn drop(&mut self) {
                self.0.cancel();
            }
        }
        let guard = CancelOnDrop(Cancellation::default());
        let work = run(self.state().context(guard.0.clone()), move |it| handler(it, params));
        async move {
            let _guard = guard;
            work.await
        }
    }

    /// As [`Server::answer`], but the next edit cancels it. This suits what decorates a whole
    /// document, since clients ask for that again after each edit.
    pub fn answer_until_edit<P: Send + 'static, R: Send + 'static>(
        &self,
        params: P,
        handler: fn(&Context, P) -> Answer<R>,
    ) -> impl Future<Output = jsonrpc::Result<R>> + use<P, R> {
        let state = self.state();
        run(state.context(state.until_change.clone()), move |context| handler(context, params))
    }

    pub fn start(&self, params: InitializeParams) -> InitializeResult {
        let mut state = self.state();
        // This is where the transport puts all of them.
        let capabilities = params.capabilities.experimental.unwrap_or_default();
        state.abilities = Arc::new(Abilities::of(capabilities));
        match params.workspace_folders {
            Some(folders) => state.add_folders(folders.into_iter().map(|folder| folder.uri)),
            None => state.add_folders(params.root_uri),
        }
        self.configure(&mut state, &params.initialization_options.unwrap_or_default());
        state.initial_configuration = Configuration::clone(&state.configuration);
        let version = Some(env!("CARGO_PKG_VERSION").to_owned());
        InitializeResult {
            capabilities: capabilities::offered(&state.abilities),
            server_info: Some(ServerInfo { name: "schemeflow".to_owned(), version }),
        }
    }

    pub fn started(&self) {
        self.start_indexing();
        let state = self.state();
        if state.abilities.watches_files() {
            let sources = format!("**/*.{{{}}}", files::SOURCE_EXTENSIONS.join(","));
            // A folder that is moved or removed is reported by its own name alone.
            let watchers = serde_json::json!({ "watchers": [
                { "globPattern": sources },
                { "globPattern": "**/.gitignore" },
                { "globPattern": "**/*", "kind": WatchKind::Create | WatchKind::Delete },
            ] });
            self.register("workspace/didChangeWatchedFiles", Some(watchers));
        }
        if state.abilities.has("/workspace/didChangeConfiguration/dynamicRegistration") {
            let section = serde_json::json!({ "section": "schemeflow" });
            self.register("workspace/didChangeConfiguration", Some(section));
        }
        self.fetch_configuration(&state);
    }

    pub fn stop(&self) {
        let state = self.state();
        state.until_change.cancel();
        state.until_new_search.cancel();
    }

    pub fn open(&self, item: TextDocumentItem) {
        let mut state = self.state();
        let snapshot = state.workspace.snapshot();
        let mut file = snapshot.file(&path_of(&item.uri));
        // A file that is open under two names has two texts, so the second stands apart.
        if state.spellings.buffers.get(&file).is_some_and(|(uri, _)| *uri != item.uri) {
            file = snapshot.file(item.uri.as_str().as_ref());
        }
        let document = Document { file, version: item.version, rope: Rope::from_str(&item.text) };
        state.refreshed.forget(file);
        state.documents.insert(item.uri.clone(), document);
        self.edited(&mut state, item.uri);
    }

    pub fn change(
        &self,
        identifier: VersionedTextDocumentIdentifier,
        changes: &[TextDocumentContentChangeEvent],
    ) {
        let mut state = self.state();
        let units = state.abilities.units;
        let Some(document) = state.documents.get_mut(&identifier.uri) else { return };
        changes.iter().for_each(|change| document.apply(change, units));
        document.version = identifier.version;
        self.edited(&mut state, identifier.uri);
    }

    pub fn close(&self, uri: Url) {
        let mut state = self.state();
        let Some(document) = state.documents.remove(&uri) else { return };
        Arc::make_mut(&mut state.spellings).buffers.remove(&document.file);
        state.workspace.close_buffer(document.file);
        state.workspace.changed_on_disk([path_of(&uri).as_path()]);
        state.refreshed.forget(document.file);
        if !state.abilities.pulls_diagnostics {
            let client = self.client.clone();
            tokio::spawn(async move { client.publish_diagnostics(uri, Vec::new(), None).await });
        }
        self.refresh(&mut state);
    }

    pub fn change_folders(&self, event: WorkspaceFoldersChangeEvent) {
        let mut state = self.state();
        let removed: Vec<PathBuf> = event.removed.iter().map(|it| path_of(&it.uri)).collect();
        Arc::make_mut(&mut state.spellings).folders.retain(|(_, named)| !removed.contains(named));
        state.add_folders(event.added.into_iter().map(|folder| folder.uri));
        self.index(&mut state);
    }

    /// Some clients send the new settings, and some only say that it is time to ask for them.
    pub fn change_configuration(&self, settings: Value) {
        let mut state = self.state();
        let is_bare_section = settings.as_object().is_some_and(|settings| !settings.is_empty())
            && !state.abilities.has("/workspace/configuration");
        if is_bare_section || settings.get("schemeflow").is_some() {
            self.reconfigure(&mut state, &settings);
        }
        self.fetch_configuration(&state);
    }

    pub fn state(&self) -> MutexGuard<'_, State> {
        self.state.lock().unwrap_or_else(PoisonError::into_inner)
    }

    fn edited(&self, state: &mut State, uri: Url) {
        let Document { file, version, ref rope } = state.documents[&uri];
        state.workspace.set_buffer(file, rope.into());
        Arc::make_mut(&mut state.spellings).buffers.insert(file, (uri, version));
        state.refreshed.edited(file);
        self.refresh(state);
    }

    fn fetch_configuration(&self, state: &State) {
        if !state.abilities.has("/workspace/configuration") {
            return;
        }
        let server = self.clone();
        tokio::spawn(async move {
            let item =
                ConfigurationItem { scope_uri: None, section: Some("schemeflow".to_owned()) };
            let sections = server.client.configuration(vec![item]).await.unwrap_or_default();
            if let Some(section) = sections.first().filter(|section| section.is_object()) {
                server.reconfigure(&mut server.state(), section);
            }
        });
    }

    fn reconfigure(&self, state: &mut State, section: &Value) {
        let old = state.configuration.clone();
        self.configure(state, section);
        if state.configuration != old {
            state.refreshed.is_client_stale = true;
            self.refresh(state);
        }
    }

    fn configure(&self, state: &mut State, section: &Value) {
        let mut configuration = state.initial_configuration.clone();
        let folder = state.spellings.folders.first().map(|(real, _)| real.as_path());
        for complaint in configuration.read(section, folder) {
            let client = self.client.clone();
            tokio::spawn(async move { client.show_message(MessageType::WARNING, complaint).await });
        }
        state.workspace.set_settings(configuration.settings.clone());
        state.configuration = Arc::new(configuration);
    }

    fn register(&self, method: &str, register_options: Option<Value>) {
        let (id, method, client) = (method.to_owned(), method.to_owned(), self.client.clone());
        let registration = Registration { id, method, register_options };
        tokio::spawn(async move { client.register_capability(vec![registration]).await });
    }
}

impl State {
    pub fn context(&self, cancellation: Cancellation) -> Context {
        let snapshot = self.workspace.snapshot();
        Context {
            places: Places::new(snapshot.clone(), self.abilities.units, self.spellings.clone()),
            snapshot,
            cancellation,
            client: self.abilities.clone(),
            configuration: self.configuration.clone(),
        }
    }

    fn add_folders(&mut self, uris: impl IntoIterator<Item = Url>) {
        let paths = uris.into_iter().map(|uri| path_of(&uri)).filter(|path| path.has_root());
        let snapshot = self.workspace.snapshot();
        let folders = paths.map(|path| (snapshot.path(snapshot.file(&path)).to_path_buf(), path));
        Arc::make_mut(&mut self.spellings).folders.extend(folders);
    }
}

/// Starts work on another thread. A panic there becomes an error that says what went wrong.
pub(super) fn run<R: Send + 'static, W: FnOnce(&Context) -> Answer<R> + Send + 'static>(
    context: Context,
    work: W,
) -> impl Future<Output = jsonrpc::Result<R>> + use<R, W> {
    let thread = tokio::task::spawn_blocking(move || work(&context));
    async move {
        let answer = thread.await.map_err(|panic| jsonrpc::Error {
            message: format!("schemeflow has a bug: {panic}").into(),
            ..jsonrpc::Error::internal_error()
        })?;
        Ok(answer?)
    }
}
