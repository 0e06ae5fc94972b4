//! Which files import and load which. All of it comes from reading them, with no expansion.

use std::collections::hash_map::Entry;
use std::path::Path;
use std::sync::Arc;

use rustc_hash::{FxHashMap, FxHashSet};

use super::reads::{Reads, Recorder};
use super::{Snapshot, lock, mentions};
use crate::expand::{self, Target, Unavailable};
use crate::limits::{Cancellation, Cancelled, with_stack};
use crate::syntax::FileId;

/// The files that one file names.
pub(super) struct Links {
    targets: Vec<Target>,
    reads: Reads,
}

impl Snapshot {
    /// Reads a file, and notes which others it names, so that [`Snapshot::dependents`] need not.
    pub fn index(&self, file: FileId, cancellation: &Cancellation) -> Result<(), Cancelled> {
        self.links(file, cancellation).map(drop)
    }

    /// The files, in the order of their paths, that can see this one's names: those that import it,
    /// directly or not, and the roots of the other programs that it is part of. This waits for the
    /// members to be known, and reads those that are not yet indexed.
    pub fn dependents(
        &self,
        file: FileId,
        cancellation: &Cancellation,
    ) -> Result<Vec<FileId>, Cancelled> {
        let snapshot = self.complete(cancellation)?;
        let mut users: FxHashMap<FileId, Vec<(FileId, bool)>> = FxHashMap::default();
        let roots = snapshot.roots(file, cancellation)?;
        for user in snapshot.files() {
            for target in &snapshot.links(user, cancellation)?.targets {
                users.entry(target.file).or_default().push((user, target.is_spliced));
            }
        }
        let mut found: FxHashSet<FileId> = roots.iter().copied().collect();
        let mut pending = roots.clone();
        while let Some(used) = pending.pop() {
            let importers = users.get(&used).into_iter().flatten().filter(|(_, is_load)| !is_load);
            for &(importer, _) in importers {
                let roots = snapshot.roots(importer, cancellation)?;
                pending.extend(roots.into_iter().filter(|&root| found.insert(root)));
            }
        }
        found.remove(&roots[0]);
        Ok(self.in_order(found))
    }

    /// The files that nothing loads, but that load this one, directly or not. There is at least one:
    /// a file that nothing loads is its own root.
    pub(super) fn roots(
        &self,
        file: FileId,
        cancellation: &Cancellation,
    ) -> Result<Vec<FileId>, Cancelled> {
        let ancestors = self.ancestors(file, cancellation)?;
        let roots = ancestors.iter().filter(|(_, is_loaded)| !**is_loaded).map(|(&root, _)| root);
        let roots = self.in_order(roots);
        if !roots.is_empty() {
            return Ok(roots);
        }
        // The loads go round in a circle. All of its files must agree on one root, so that the fault
        // is reported once. Those with the fewest ancestors are the ones on the circle.
        let mut candidates = Vec::new();
        for &ancestor in ancestors.keys() {
            let count = self.ancestors(ancestor, cancellation)?.len();
            candidates.push((count, self.path(ancestor), ancestor));
        }
        Ok(vec![candidates.into_iter().min().map_or(file, |(_, _, root)| root)])
    }

    /// Whether two files name each other, directly or not.
    pub(super) fn share_a_cycle(
        &self,
        files: [FileId; 2],
        cancellation: &Cancellation,
    ) -> Result<bool, Cancelled> {
        let mut search = Tarjan { snapshot: self, cancellation, stack: Vec::new() };
        Ok(search.component(files[0])? == search.component(files[1])?)
    }

    /// A file and all that load it, each with whether any file loads that one.
    fn ancestors(
        &self,
        file: FileId,
        cancellation: &Cancellation,
    ) -> Result<FxHashMap<FileId, bool>, Cancelled> {
        let (mut ancestors, mut pending) = (FxHashMap::default(), vec![file]);
        while let Some(file) = pending.pop() {
            if let Entry::Vacant(entry) = ancestors.entry(file) {
                let loaders = self.loaders(file, cancellation)?;
                entry.insert(!loaders.is_empty());
                pending.extend(loaders);
            }
        }
        Ok(ancestors)
    }

    /// The other files that load or include one. They are looked for among the buffers and the
    /// members, and in the file's folder and the one above, so that no project is needed.
    fn loaders(&self, file: FileId, cancellation: &Cancellation) -> Result<Vec<FileId>, Cancelled> {
        let path = self.path(file);
        let Some(key) = mentions::key(&path.to_string_lossy()).filter(|_| path.has_root()) else {
            return Ok(Vec::new());
        };
        let others = self.buffers.values().filter(|text| text.file() != file);
        let mut candidates: Vec<FileId> =
            others.filter(|text| text.mentions().contains(&key)).map(|text| text.file()).collect();
        let members = self.members_by_mention.get_or_init(|| self.disk.by_mention(&self.members));
        candidates.extend(members.get(&key).into_iter().flatten());
        for folder in Path::ancestors(&path).skip(1).take(2) {
            candidates.extend(self.disk.folder(folder).get(&key).into_iter().flatten());
        }
        candidates.sort();
        candidates.dedup();
        let mut loaders = Vec::new();
        for candidate in candidates.into_iter().filter(|&candidate| candidate != file) {
            let links = self.links(candidate, cancellation)?;
            if links.targets.contains(&Target { file, is_spliced: true }) {
                loaders.push(candidate);
            }
        }
        Ok(loaders)
    }

    fn links(&self, file: FileId, cancellation: &Cancellation) -> Result<Arc<Links>, Cancelled> {
        if let Some(links) = lock(&self.revision.links).get(&file) {
            return Ok(links.clone());
        }
        let kept = lock(&self.caches.links).get(&file).cloned();
        let links = match kept.filter(|links| links.reads.hold(self)) {
            Some(links) => links,
            None => {
                cancellation.check()?;
                let recorder = Recorder::new(self, &|_| Err(Unavailable::Unreadable));
                let targets = expand::targets(file, &recorder.source(file).parsed, &recorder);
                let links = Arc::new(Links { targets, reads: recorder.finish().0 });
                lock(&self.caches.links).insert(file, links.clone());
                links
            }
        };
        Ok(lock(&self.revision.links).entry(file).or_insert(links).clone())
    }
}

/// Tarjan's search for strongly connected components. It skips those that are already known.
struct Tarjan<'a> {
    snapshot: &'a Snapshot,
    cancellation: &'a Cancellation,
    stack: Vec<FileId>,
}

impl Tarjan<'_> {
    /// The file that stands for a file's component.
    fn component(&mut self, file: FileId) -> Result<FileId, Cancelled> {
        self.visit(file)?;
        Ok(lock(&self.snapshot.revision.components)[&file])
    }

    /// Gives the lowest place on the stack that a file leads to.
    fn visit(&mut self, file: FileId) -> Result<usize, Cancelled> {
        if let Some(place) = self.stack.iter().position(|&open| open == file) {
            return Ok(place);
        }
        if lock(&self.snapshot.revision.components).contains_key(&file) {
            return Ok(usize::MAX);
        }
        let place = self.stack.len();
        self.stack.push(file);
        let mut lowest = place;
        for target in &self.snapshot.links(file, self.cancellation)?.targets {
            lowest = lowest.min(with_stack(|| self.visit(target.file))?);
        }
        if lowest == place {
            // Another thread may have finished the component meanwhile, and this one then saw only a
            // part of it. The first answer is whole, so it stands.
            let mut components = lock(&self.snapshot.revision.components);
            for member in self.stack.drain(place..) {
                components.entry(member).or_insert(file);
            }
        }
        Ok(lowest)
    }
}
