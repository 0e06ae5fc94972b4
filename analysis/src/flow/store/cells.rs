//! Cells, who has read them, and where their values flow on to.

use index_vec::IndexVec;

use super::{Place, SetId, Store};
use crate::flow::CauseId;
use crate::ir::id;

id! {
    CellId;
    LinkId;
}

#[derive(Clone, Debug, Default)]
pub(super) struct Cells {
    contents: IndexVec<CellId, SetId>,
    watches: IndexVec<CellId, Watch>,
    links: IndexVec<LinkId, Link>,
    free_links: Option<LinkId>,
    reader: u32,
    /// How often each reader has begun. What it read in an earlier run no longer wakes it.
    runs: Vec<u32>,
    woken: Vec<usize>,
    /// Cells whose growth has yet to be passed on.
    unsettled: Vec<CellId>,
}

/// What has to happen when a cell grows.
#[derive(Clone, Copy, Debug, Default)]
struct Watch {
    readers: Option<LinkId>,
    outflows: Option<LinkId>,
    escape: Option<CauseId>,
    is_unsettled: bool,
}

/// An entry in a list of readers, or of the cells that one flows into.
#[derive(Clone, Copy, Debug)]
struct Link {
    target: u32,
    run: u32,
    next: Option<LinkId>,
}

impl Cells {
    pub(super) fn finish(&mut self) {
        *self = Cells { contents: std::mem::take(&mut self.contents), ..Cells::default() };
    }

    fn link(&mut self, link: Link) -> LinkId {
        let Some(free) = self.free_links else { return self.links.push(link) };
        self.free_links = std::mem::replace(&mut self.links[free], link).next;
        free
    }

    fn unsettle(&mut self, cell: CellId) {
        let watch = &mut self.watches[cell];
        if !watch.is_unsettled && (watch.outflows.is_some() || watch.escape.is_some()) {
            watch.is_unsettled = true;
            self.unsettled.push(cell);
        }
    }

    fn wake_readers(&mut self, cell: CellId) {
        let mut next = self.watches[cell].readers.take();
        while let Some(id) = next {
            let link = &mut self.links[id];
            if self.runs.get(link.target as usize) == Some(&link.run) {
                self.woken.push(link.target as usize);
            }
            next = std::mem::replace(&mut link.next, self.free_links);
            self.free_links = Some(id);
        }
    }
}

impl Store {
    /// Makes `count` empty cells side by side, and gives the first.
    pub fn new_cells(&mut self, count: usize) -> CellId {
        let first = self.cells.contents.next_idx();
        self.steps += count as u64;
        self.cells.contents.resize(first.index() + count, SetId::EMPTY);
        self.cells.watches.resize(first.index() + count, Watch::default());
        first
    }

    /// The first of the two cells that belong to a place.
    pub fn cells_at(&mut self, place: Place) -> CellId {
        if let Some(&cell) = self.placed_cells.get(&place) {
            return cell;
        }
        let cell = self.new_cells(2);
        self.placed_cells.insert(place, cell);
        cell
    }

    /// Charges the reads that follow to `reader`, which starts afresh: its past reads are void.
    pub fn begin_reading(&mut self, reader: usize) {
        if self.cells.runs.len() <= reader {
            self.cells.runs.resize(reader + 1, 0);
        }
        self.cells.runs[reader] += 1;
        self.resume_reading(reader);
    }

    /// Charges the reads that follow to a reader that has begun, and was interrupted.
    pub fn resume_reading(&mut self, reader: usize) {
        self.cells.reader = reader as u32;
    }

    /// A reader that has read a cell which has grown since. One may come up several times.
    pub fn next_woken(&mut self) -> Option<usize> {
        self.settle();
        self.cells.woken.pop()
    }

    /// A cell's values. The current reader is woken when they grow.
    pub fn read(&mut self, cell: CellId) -> SetId {
        self.settle();
        self.steps += 1;
        let cells = &mut self.cells;
        let (target, first) = (cells.reader, cells.watches[cell].readers);
        let run = cells.runs.get(target as usize).copied().unwrap_or(0);
        // Looking further for the reader's old entry costs more than a second entry does.
        let mut next = first;
        for _ in 0..4 {
            let Some(id) = next else { break };
            let link = &mut cells.links[id];
            if link.target == target {
                link.run = run;
                return cells.contents[cell];
            }
            next = link.next;
        }
        cells.watches[cell].readers = Some(cells.link(Link { target, run, next: first }));
        cells.contents[cell]
    }

    /// A cell's values, with no one woken when they grow.
    pub fn peek(&self, cell: CellId) -> SetId {
        self.cells.contents[cell]
    }

    /// The values of all cells as they are now.
    pub fn snapshot(&self) -> IndexVec<CellId, SetId> {
        self.cells.contents.clone()
    }

    /// Adds values to a cell.
    pub fn write(&mut self, cell: CellId, set: SetId) {
        let old = self.cells.contents[cell];
        let new = self.join(old, set);
        if new != old {
            self.cells.contents[cell] = new;
            self.cells.wake_readers(cell);
            self.cells.unsettle(cell);
        }
    }

    pub(super) fn wake_readers(&mut self, cell: CellId) {
        self.cells.wake_readers(cell);
    }

    /// Makes all that `from` holds, now or later, flow into `to`.
    pub fn connect(&mut self, from: CellId, to: CellId) {
        let next = self.cells.watches[from].outflows;
        self.cells.watches[from].outflows =
            Some(self.cells.link(Link { target: to.raw(), run: 0, next }));
        self.cells.unsettle(from);
    }

    /// Makes all that a cell holds, now or later, escape.
    pub fn expose(&mut self, cell: CellId, cause: CauseId) {
        if self.cells.watches[cell].escape.is_none() {
            self.cells.watches[cell].escape = Some(cause);
            self.cells.unsettle(cell);
        }
    }

    /// Passes all growth on, along connections and to unknown code.
    #[inline]
    pub(super) fn settle(&mut self) {
        while let Some(cell) = self.cells.unsettled.pop() {
            self.pass_on(cell);
        }
    }

    fn pass_on(&mut self, cell: CellId) {
        self.cells.watches[cell].is_unsettled = false;
        let (set, watch) = (self.cells.contents[cell], self.cells.watches[cell]);
        if set.is_empty() {
            return;
        }
        let mut next = watch.outflows;
        while let Some(id) = next {
            let link = self.cells.links[id];
            self.steps += 1;
            self.write(CellId::from_raw(link.target), set);
            next = link.next;
        }
        if let Some(cause) = watch.escape {
            self.escape_for(set, cause);
        }
    }
}
