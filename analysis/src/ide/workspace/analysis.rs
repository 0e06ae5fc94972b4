//! All that is known of one file, as part of one program.

use std::sync::{Arc, OnceLock};
use std::time::Duration;

use super::{Expansion, Settings, Snapshot, Text, lock};
use crate::expand::{self, Module};
use crate::flow::{self, Facts};
use crate::ide::Diagnostic;
use crate::ide::index::Lookups;
use crate::ir::{Code, Names};
use crate::limits::{Cancellation, Cancelled, Limits};
use crate::reference::{self, Halt, Method};
use crate::syntax::{Datum, FileId};

/// The analysis of a file, with the texts that it was made from. It never changes.
pub struct Analysis {
    /// The file in which features' offsets count. It is one of the program's files.
    pub(crate) file: FileId,
    pub(crate) settings: Arc<Settings>,
    pub(crate) expansion: Arc<Expansion>,
    pub(crate) module: Arc<Module>,
    pub(crate) names: Arc<Names>,
    pub(crate) code: Code,
    pub(crate) facts: Arc<Facts>,
    /// The findings in this file, once they have been asked for.
    pub(in crate::ide) findings: OnceLock<Vec<Diagnostic>>,
    pub(in crate::ide) lookups: Arc<Lookups>,
    /// Why a published analysis found nothing.
    pub(crate) halt: Option<Halt>,
    /// How many states it visited.
    pub(crate) visited: Option<usize>,
    /// The analysis of the program's root, where that is another file. It is held so that the
    /// program's other files can find it.
    _whole: Option<Arc<Analysis>>,
}

impl Analysis {
    /// The file that was asked about.
    pub fn file(&self) -> FileId {
        self.file
    }

    /// That file's text.
    pub fn text(&self) -> &Text {
        self.text_of(self.file).expect("a program holds the texts of its files")
    }

    /// Whether a budget ran out, so that the facts are sound but coarser than usual.
    pub fn is_reduced(&self) -> bool {
        self.facts.precision != flow::Precision::Full
    }

    /// The same program under another analysis. The result is not kept.
    pub fn with_method(
        &self,
        method: Method,
        cancellation: &Cancellation,
    ) -> Result<Analysis, Cancelled> {
        let settings = Arc::new(Settings { method, ..Settings::clone(&self.settings) });
        Analysis::new(self.file, settings, self.expansion.clone(), None, None, cancellation)
    }

    /// The text of any file that a span of this analysis lies in, but for the built-in library.
    pub(crate) fn text_of(&self, file: FileId) -> Option<&Text> {
        self.expansion.text_of(file)
    }

    /// The top-level data of such a file.
    pub(crate) fn data(&self, file: FileId) -> &[Datum] {
        self.expansion.data(file)
    }

    /// Takes the facts from the `whole` program, or from an `old` analysis if they still hold.
    fn new(
        file: FileId,
        settings: Arc<Settings>,
        expansion: Arc<Expansion>,
        whole: Option<Arc<Analysis>>,
        old: Option<&Analysis>,
        cancellation: &Cancellation,
    ) -> Result<Analysis, Cancelled> {
        let module = expansion.module.clone();
        let (code, facts, halt, visited) = match &whole {
            Some(whole) => (whole.code.clone(), whole.facts.clone(), whole.halt, whole.visited),
            None => {
                cancellation.check()?;
                let limits = Limits::default();
                let code = expand::link(&module, &limits);
                let old = old.filter(|old| old.settings.method == settings.method);
                match old.and_then(|old| Some((old.facts.moved_to(&code)?, old))) {
                    Some((facts, old)) => (code, Arc::new(facts), old.halt, old.visited),
                    None => {
                        let it = reference::solve(&code, settings.method, &limits, cancellation)?;
                        (code, Arc::new(it.facts), it.halt, it.visited)
                    }
                }
            }
        };
        let names = module.names.clone();
        let lookups = whole.as_ref().map(|whole| whole.lookups.clone()).unwrap_or_default();
        Ok(Analysis {
            file,
            settings,
            expansion,
            module,
            names,
            code,
            facts,
            halt,
            visited,
            findings: OnceLock::new(),
            lookups,
            _whole: whole,
        })
    }
}

impl Snapshot {
    /// Analyses a file. One that others load or include is analysed as part of the first of
    /// [`Snapshot::programs`]. A file that cannot be read counts as empty.
    pub fn analyse(
        &self,
        file: FileId,
        cancellation: &Cancellation,
    ) -> Result<Arc<Analysis>, Cancelled> {
        let first = self.each_program(file, cancellation)?.next();
        first.expect("a file is part of some program")
    }

    /// The file's analysis in each whole program that it is part of. There is at least one.
    pub fn programs(
        &self,
        file: FileId,
        cancellation: &Cancellation,
    ) -> Result<Vec<Arc<Analysis>>, Cancelled> {
        self.each_program(file, cancellation)?.collect()
    }

    /// Those analyses of [`Snapshot::dependents`] that are finished and up to date. This is quick.
    pub fn ready_dependents(&self, file: FileId) -> Vec<Arc<Analysis>> {
        // Only new work heeds a cancellation, so this one lets through just what is ready.
        let no_work = Cancellation::default();
        no_work.cancel();
        let own_root = self.roots(file, &no_work).map_or(file, |roots| roots[0]);
        let mut ready = self.caches.analyses.values();
        ready.retain(|analysis| {
            let root = analysis.module.file;
            (analysis.file == root && root != own_root && root != file)
                && analysis.text_of(file).is_some()
                && self.roots(root, &no_work).is_ok_and(|roots| roots == [root])
                && (self.expand_root(root, &no_work)).is_ok_and(|it| self.is_current(analysis, &it))
        });
        ready.sort_by_cached_key(|analysis| self.path(analysis.file));
        ready
    }

    /// The module that [`Snapshot::analyse`] would solve for a file.
    pub(crate) fn expand(
        &self,
        file: FileId,
        cancellation: &Cancellation,
    ) -> Result<Arc<Expansion>, Cancelled> {
        for root in self.roots(file, cancellation)? {
            let expansion = self.expand_root(root, cancellation)?;
            if expansion.module.files().contains(&file) {
                return Ok(expansion);
            }
        }
        self.expand_root(file, cancellation)
    }

    /// As [`Snapshot::programs`], but each is analysed only when it is asked for.
    pub(crate) fn each_program<'a>(
        &'a self,
        file: FileId,
        cancellation: &'a Cancellation,
    ) -> Result<impl Iterator<Item = Result<Arc<Analysis>, Cancelled>> + 'a, Cancelled> {
        let roots = self.roots(file, cancellation)?;
        let mut programs = (roots.into_iter())
            .filter_map(move |root| self.analyse_within(root, file, cancellation).transpose());
        // A load may stand where it never happens, as in a `cond-expand`.
        let alone = || self.analyse_within(file, file, cancellation).transpose();
        Ok(programs.next().or_else(alone).into_iter().chain(programs))
    }

    /// The analysis of a file in the program of a root, if it is part of that.
    fn analyse_within(
        &self,
        root: FileId,
        file: FileId,
        cancellation: &Cancellation,
    ) -> Result<Option<Arc<Analysis>>, Cancelled> {
        let _turn = Turn::wait(self, root, cancellation)?;
        let expansion = self.expand_root(root, cancellation)?;
        if file != root && !expansion.module.files().contains(&file) {
            return Ok(None);
        }
        let analysis = |file, whole| {
            let analysis = match self.caches.analyses.get((root, file)) {
                Some(kept) if self.is_current(&kept, &expansion) => kept,
                old => {
                    let (settings, expansion) = (self.settings.clone(), expansion.clone());
                    let old = old.as_deref();
                    Arc::new(Analysis::new(file, settings, expansion, whole, old, cancellation)?)
                }
            };
            self.keep(&self.caches.analyses, (root, file), &analysis, expansion.bytes());
            Ok(analysis)
        };
        let whole = analysis(root, None)?;
        Ok(Some(if file == root { whole } else { analysis(file, Some(whole))? }))
    }

    fn is_current(&self, analysis: &Analysis, expansion: &Arc<Expansion>) -> bool {
        Arc::ptr_eq(&analysis.expansion, expansion) && analysis.settings == self.settings
    }
}

/// The right to analyse a root. After an edit several requests want the same analysis at once, and
/// all but one should wait for it. No thread waits for a turn while it has one.
struct Turn<'a> {
    snapshot: &'a Snapshot,
    root: FileId,
}

impl<'a> Turn<'a> {
    fn wait(
        snapshot: &'a Snapshot,
        root: FileId,
        cancellation: &Cancellation,
    ) -> Result<Self, Cancelled> {
        let revision = &snapshot.revision;
        let mut busy = lock(&revision.busy_roots);
        while !busy.insert(root) {
            cancellation.check()?;
            let woken = revision.root_is_free.wait_timeout(busy, Duration::from_millis(20));
            busy = woken.unwrap_or_else(|poisoned| poisoned.into_inner()).0;
        }
        Ok(Turn { snapshot, root })
    }
}

impl Drop for Turn<'_> {
    fn drop(&mut self) {
        lock(&self.snapshot.revision.busy_roots).remove(&self.root);
        self.snapshot.revision.root_is_free.notify_all();
    }
}
