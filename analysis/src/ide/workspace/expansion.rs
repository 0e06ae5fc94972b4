//! Expanding a module on top of its imports, and using an old expansion again where it still holds.
//!
//! No lock is held during the work, so no cycle of imports can make threads wait for each other. Two
//! threads may expand the same module at once, and both then take the result of the first.

use std::cell::{Cell, RefCell};
use std::sync::{Arc, OnceLock};

use rustc_hash::FxHashMap;

use super::reads::{Reads, Recorder, Source};
use super::{Snapshot, Text, lock};
use crate::expand::{self, Module, Options, Unavailable};
use crate::limits::{Cancellation, Cancelled, Limits, with_stack};
use crate::syntax::{Datum, FileId, Parsed, Problem};

/// A module, with all the texts that it was made from.
pub(crate) struct Expansion {
    pub module: Arc<Module>,
    reads: Reads,
    imports: Vec<(FileId, Import)>,
    /// Its own file, and those that it loads or includes.
    sources: Vec<Arc<Source>>,
    /// Those, and the sources of all that it imports, directly or not.
    all_sources: OnceLock<FxHashMap<FileId, Arc<Source>>>,
}

type Import = Result<Arc<Expansion>, Unavailable>;

impl Expansion {
    /// The text of any file that a span of the module lies in, but for the built-in library.
    pub fn text_of(&self, file: FileId) -> Option<&Text> {
        self.source(file).map(|source| &*source.text)
    }

    /// The reading of such a file.
    pub fn parsed(&self, file: FileId) -> Option<&Parsed> {
        self.source(file).map(|source| &*source.parsed)
    }

    /// The top-level data of such a file.
    pub fn data(&self, file: FileId) -> &[Datum] {
        self.parsed(file).map_or(&[], |parsed| &parsed.data)
    }

    /// What reading and expanding found wrong in the module's own files.
    pub fn problems(&self) -> impl Iterator<Item = &Problem> {
        self.sources.iter().flat_map(|source| &source.parsed.problems).chain(&self.module.problems)
    }

    /// The size of its own text, which its memory grows with.
    pub(super) fn bytes(&self) -> usize {
        self.sources.iter().map(|source| source.text.as_str().len()).sum()
    }

    fn source(&self, file: FileId) -> Option<&Arc<Source>> {
        let own = self.sources.first().filter(|source| source.text.file() == file);
        own.or_else(|| self.all_sources.get_or_init(|| self.gather_sources()).get(&file))
    }

    fn gather_sources(&self) -> FxHashMap<FileId, Arc<Source>> {
        let (mut sources, mut pending) = (FxHashMap::default(), vec![self]);
        let mut seen = rustc_hash::FxHashSet::default();
        while let Some(expansion) = pending.pop() {
            sources.extend(expansion.sources.iter().map(|it| (it.text.file(), it.clone())));
            let imports = expansion.imports.iter().filter(|(file, _)| seen.insert(*file));
            pending.extend(imports.filter_map(|(_, import)| import.as_deref().ok()));
        }
        sources
    }
}

impl Drop for Expansion {
    /// A chain of imports is as long as the user makes it.
    fn drop(&mut self) {
        with_stack(|| self.imports.clear());
    }
}

impl Snapshot {
    /// The module whose root is a file. Only new work heeds the cancellation.
    pub(crate) fn expand_root(
        &self,
        root: FileId,
        cancellation: &Cancellation,
    ) -> Result<Arc<Expansion>, Cancelled> {
        let (open, hidden_cycles, provisional) = Default::default();
        Query { snapshot: self, cancellation, open, hidden_cycles, provisional }.expand(root)
    }
}

/// The expansion of one module and its imports, on one thread.
struct Query<'a> {
    snapshot: &'a Snapshot,
    cancellation: &'a Cancellation,
    /// The modules that wait for an import.
    open: RefCell<Vec<FileId>>,
    /// How often a cycle was met that the graph does not show, as when a macro writes an import.
    hidden_cycles: Cell<u32>,
    /// The modules that met one. They depend on where the query began, so no other may see them.
    provisional: RefCell<FxHashMap<FileId, Arc<Expansion>>>,
}

impl Query<'_> {
    fn expand(&self, file: FileId) -> Result<Arc<Expansion>, Cancelled> {
        let Snapshot { caches, revision, .. } = self.snapshot;
        if let Some(expansion) = lock(&revision.expansions).get(&file).and_then(|it| it.upgrade()) {
            return Ok(expansion);
        }
        if let Some(expansion) = self.provisional.borrow().get(&file) {
            self.hidden_cycles.update(|count| count + 1);
            return Ok(expansion.clone());
        }
        let hidden_cycles = self.hidden_cycles.get();
        self.open.borrow_mut().push(file);
        let expansion = with_stack(|| match caches.expansions.get(file) {
            Some(old) if self.still_holds(file, &old)? => Ok(old),
            _ => self.expand_anew(file).map(Arc::new),
        });
        self.open.borrow_mut().pop();
        let mut expansion = expansion?;
        if self.hidden_cycles.get() != hidden_cycles {
            self.provisional.borrow_mut().insert(file, expansion.clone());
            return Ok(expansion);
        }
        // Modules that import one file must share one expansion of it.
        let mut expansions = lock(&revision.expansions);
        let entry = expansions.entry(file).or_default();
        let unwanted = entry.upgrade().map(|first| std::mem::replace(&mut expansion, first));
        *entry = Arc::downgrade(&expansion);
        drop(expansions);
        drop(unwanted);
        self.snapshot.keep(&caches.expansions, file, &expansion, expansion.bytes());
        Ok(expansion)
    }

    fn still_holds(&self, file: FileId, old: &Expansion) -> Result<bool, Cancelled> {
        if !old.reads.hold(self.snapshot) {
            return Ok(false);
        }
        for (imported, then) in &old.imports {
            let is_same = match (then, &self.import(file, *imported)?) {
                (Ok(then), Ok(now)) => Arc::ptr_eq(then, now),
                (Err(then), Err(now)) => then == now,
                _ => false,
            };
            if !is_same {
                return Ok(false);
            }
        }
        Ok(true)
    }

    fn expand_anew(&self, file: FileId) -> Result<Expansion, Cancelled> {
        self.cancellation.check()?;
        let imports: RefCell<Vec<(FileId, Import)>> = RefCell::default();
        let import = |imported| {
            // The expander's next look at the flag ends its work, whatever it is told here.
            let import = self.import(file, imported).unwrap_or(Err(Unavailable::Unreadable));
            imports.borrow_mut().push((imported, import.clone()));
            import.map(|expansion| expansion.module.clone())
        };
        let recorder = Recorder::new(self.snapshot, &import);
        let settings = &self.snapshot.settings;
        let options = Options {
            family: settings.dialect.map(|dialect| dialect.0),
            top_level_escapes: settings.top_level_escapes,
        };
        let (parsed, limits) = (&recorder.source(file).parsed, &Limits::default());
        let module =
            expand::expand_module(file, parsed, &recorder, options, limits, self.cancellation)?;
        self.cancellation.check()?;
        let (reads, sources) = recorder.finish();
        let (module, imports) = (Arc::new(module), imports.take());
        Ok(Expansion { module, reads, imports, sources, all_sources: OnceLock::new() })
    }

    /// Every import within a cycle is refused, so it makes no difference which file came first.
    fn import(&self, importer: FileId, file: FileId) -> Result<Import, Cancelled> {
        if self.snapshot.share_a_cycle([file, importer], self.cancellation)? {
            return Ok(Err(Unavailable::Cyclic));
        }
        if self.open.borrow().contains(&file) {
            self.hidden_cycles.update(|count| count + 1);
            return Ok(Err(Unavailable::Cyclic));
        }
        if !self.snapshot.is_readable(file) {
            return Ok(Err(Unavailable::Unreadable));
        }
        let expansion = self.expand(file)?;
        let is_read = expansion.parsed(file).is_some_and(|parsed| !parsed.is_too_large());
        Ok(if is_read { Ok(expansion) } else { Err(Unavailable::Unreadable) })
    }
}
