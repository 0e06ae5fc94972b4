//! Finding the project's files, and keeping up with the disk.

use std::cell::LazyCell;
use std::path::{Path, PathBuf};
use std::sync::mpsc;
use std::time::Duration;

use rustc_hash::FxHashSet;
use schemeflow_analysis::ide::{Cancellation, Cancelled, FileId};

use super::Server;
use super::progress::Progress;
use super::server::State;
use crate::files;

/// How long messages wait for the first search, so that a small project is known from the start.
const HEAD_START: Duration = Duration::from_millis(100);
/// How often the files are looked at that the client does not watch.
const POLLING_INTERVAL: Duration = Duration::from_secs(1);

impl Server {
    /// Starts the first search, and then the polling.
    pub fn start_indexing(&self) {
        let mut state = self.state();
        if !state.spellings.folders.is_empty() {
            state.workspace.expect_members();
            let members_are_known = self.index(&mut state);
            drop(state);
            members_are_known.recv_timeout(HEAD_START).ok();
        }
        tokio::spawn(self.clone().poll_disk());
    }

    /// Searches the folders again, on another thread. The channel closes when the members are set.
    pub fn index(&self, state: &mut State) -> mpsc::Receiver<()> {
        std::mem::take(&mut state.until_new_search).cancel();
        let (server, cancellation) = (self.clone(), state.until_new_search.clone());
        let progress = Progress::start(&self.client, &state.abilities, "Indexing".to_owned());
        progress.report(0, 0);
        let (searching, members_are_known) = mpsc::channel();
        // Requests may fill the runtime's threads while they wait for this one.
        let runtime = tokio::runtime::Handle::current();
        std::thread::spawn(move || {
            let _entered = runtime.enter();
            let members = server.find_members(&cancellation)?;
            drop(searching);
            for (done, &file) in members.iter().enumerate() {
                progress.report(done, members.len());
                // The buffers come first, and there may be no core to spare.
                while server.state().busy_with_buffers {
                    cancellation.check()?;
                    std::thread::sleep(Duration::from_millis(10));
                }
                let snapshot = server.state().workspace.snapshot();
                snapshot.index(file, &cancellation)?;
            }
            Ok::<(), Cancelled>(())
        });
        members_are_known
    }

    /// Takes note of files and folders that were made, changed or removed, where they matter.
    pub fn changed_on_disk(&self, mut paths: Vec<PathBuf>) {
        let mut state = self.state();
        let snapshot = state.workspace.snapshot();
        let members = LazyCell::new(|| FxHashSet::from_iter(snapshot.files()));
        let mut may_change_members = false;
        paths.retain(|named| {
            let file = snapshot.file(named);
            let (path, is_open) =
                (snapshot.path(file), state.spellings.buffers.contains_key(&file));
            let (is_known, is_source) = (self.files.knows(&path), files::is_source(&path));
            let is_rewritten = is_known && path.is_file() && members.contains(&file);
            let is_searched =
                is_source || is_known || path.is_dir() || path.ends_with(".gitignore");
            let changes_members = is_searched && !is_rewritten && state.is_in_folders(&path);
            may_change_members |= changes_members;
            // Saving a buffer changes nothing until it is closed, and should cancel no analysis.
            changes_members || (is_known || is_source) && !is_open
        });
        if may_change_members {
            self.index(&mut state);
        }
        if !paths.is_empty() {
            state.workspace.changed_on_disk(paths.iter().map(PathBuf::as_path));
            self.refresh(&mut state);
        }
    }

    fn find_members(&self, cancellation: &Cancellation) -> Result<Vec<FileId>, Cancelled> {
        let folders = self.state().spellings.folders.clone();
        let mut members = Vec::new();
        for (folder, _) in &folders {
            self.files.note(folder);
            for path in files::sources_under(folder).flatten() {
                cancellation.check()?;
                let parents = path.ancestors().skip(1);
                parents.take_while(|it| it.starts_with(folder)).for_each(|it| self.files.note(it));
                let snapshot = self.state().workspace.snapshot();
                let file = snapshot.file(&path);
                // Each member is read now, or else the next analysis would have to.
                members.extend(snapshot.is_readable(file).then_some(file));
            }
        }
        let mut state = self.state();
        cancellation.check()?;
        let snapshot = state.workspace.snapshot();
        state.workspace.set_members(members.iter().copied());
        if !snapshot.loads_are_known() || snapshot.files() != state.workspace.snapshot().files() {
            self.refresh(&mut state);
        }
        Ok(members)
    }

    /// Many clients watch no files, and none watches those outside its folders.
    async fn poll_disk(self) -> Option<()> {
        loop {
            tokio::time::sleep(POLLING_INTERVAL).await;
            let watched: Vec<PathBuf> = {
                let state = self.state();
                let folders = state.spellings.folders.iter().map(|(real, _)| real.clone());
                folders.filter(|_| state.abilities.watches_files()).collect()
            };
            let files = self.files.clone();
            let is_unwatched = move |path: &Path| !watched.iter().any(|it| path.starts_with(it));
            let changes = tokio::task::spawn_blocking(move || files.changes(is_unwatched));
            self.changed_on_disk(changes.await.ok()?);
        }
    }
}

impl State {
    fn is_in_folders(&self, path: &Path) -> bool {
        let mut inside = self.spellings.folders.iter().flat_map(|(it, _)| path.strip_prefix(it));
        inside.any(|path| !path.starts_with(".git"))
    }
}
