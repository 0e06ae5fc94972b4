//! Bundles: one value that stands for many procedures while an analysis runs.
//!
//! Closures kept in data join a set one at a time, and each would wake all that read the data. A
//! bundle takes them in without the set changing, so only the calls of it are evaluated again.
//! [`Store::finish`] puts the procedures back, so no bundle is seen in the facts.

use rustc_hash::FxHashMap;

use super::{Object, Shape, Store};
use crate::flow::{CauseId, ObjectId, ProcedureId, Value};

#[derive(Clone, Debug, Default)]
pub(super) struct Bundles {
    pub is_enabled: bool,
    /// Only a bundle that is in no other takes in more.
    contents: FxHashMap<ObjectId, Bundle>,
    /// The bundle that each procedure first went into.
    homes: Vec<Option<ObjectId>>,
}

#[derive(Clone, Debug, Default)]
struct Bundle {
    members: Vec<ProcedureId>,
    escape: Option<CauseId>,
}

impl Store {
    /// Lets large sets of procedures become bundles, which the analysis must then know to call.
    pub fn enable_bundles(&mut self) {
        self.bundles.is_enabled = true;
    }

    /// The procedures of a value that is a bundle. The current reader is woken when more join.
    pub fn read_bundle(&mut self, value: Value) -> Option<Vec<Value>> {
        let bundle = value.as_object().filter(|&it| self.objects[it].shape == Shape::Bundle)?;
        self.read(self.objects[bundle].cells);
        Some(self.bundled(bundle).collect())
    }

    pub(super) fn bundled(&self, bundle: ObjectId) -> impl Iterator<Item = Value> + '_ {
        let members = self.bundles.contents.get(&bundle).into_iter().flat_map(|it| &it.members);
        members.map(|&procedure| Value::Procedure(procedure))
    }

    pub(super) fn has_bundles(&self) -> bool {
        !self.bundles.contents.is_empty()
    }

    /// The bundles that stand for a procedure.
    pub(super) fn bundles_of(&self, procedure: ProcedureId) -> impl Iterator<Item = ObjectId> + '_ {
        let home = self.bundles.homes.get(procedure.index()).copied().flatten();
        home.into_iter().flat_map(|home| self.with_summaries(home))
    }

    /// Leaves a set one bundle and no other procedure, if it has a bundle or too many procedures.
    ///
    /// The values are sorted and distinct, before and after.
    pub(super) fn widen_procedures(&mut self, values: &mut Vec<Value>) {
        let is_bundle = |value: &Value| {
            value.as_object().is_some_and(|it| self.objects[it].shape == Shape::Bundle)
        };
        let loose = values.iter().filter(|value| value.as_procedure().is_some()).count();
        let bundles =
            if self.has_bundles() { values.iter().filter(|it| is_bundle(it)).count() } else { 0 };
        let is_crowded =
            loose > self.limits.procedures_per_set || (bundles > 0 && loose + bundles > 1);
        if !self.bundles.is_enabled || !is_crowded {
            return;
        }
        let mut roots = Vec::new();
        let mut homeless = Vec::new();
        values.retain(|value| {
            match *value {
                Value::Procedure(procedure) => match self.bundles_of(procedure).last() {
                    Some(root) => roots.push(root),
                    None => homeless.push(procedure),
                },
                Value::Object(object) if is_bundle(value) => {
                    roots.extend(self.with_summaries(object).last())
                }
                _ => return true,
            }
            false
        });
        roots.sort_unstable();
        roots.dedup();
        let bundle = roots.first().copied().unwrap_or_else(|| self.new_bundle());
        let mut joining = homeless.clone();
        for procedure in homeless {
            let length = self.bundles.homes.len().max(procedure.index() + 1);
            self.bundles.homes.resize(length, None);
            self.bundles.homes[procedure.index()] = Some(bundle);
        }
        for &other in roots.iter().skip(1) {
            self.objects[other].summary = Some(bundle);
            joining.extend(self.bundled(other).filter_map(Value::as_procedure));
        }
        self.take_in(bundle, joining);
        let index = values.partition_point(|&value| value < Value::Object(bundle));
        values.insert(index, Value::Object(bundle));
    }

    pub(super) fn escape_bundle(&mut self, bundle: ObjectId, cause: CauseId) {
        let contents = self.bundles.contents.entry(bundle).or_default();
        contents.escape = Some(cause);
        for procedure in contents.members.clone() {
            self.escape_procedure(procedure, cause);
        }
    }

    fn new_bundle(&mut self) -> ObjectId {
        let cells = self.new_cells(1);
        self.objects.push(Object {
            shape: Shape::Bundle,
            place: None,
            cells,
            summary: None,
            has_escaped: false,
        })
    }

    fn take_in(&mut self, bundle: ObjectId, procedures: Vec<ProcedureId>) {
        if procedures.is_empty() {
            return;
        }
        self.sets.epoch += 1;
        self.wake_readers(self.objects[bundle].cells);
        let contents = self.bundles.contents.entry(bundle).or_default();
        contents.members.extend(&procedures);
        if let Some(cause) = contents.escape {
            // A join is under way, so the escape waits in a cell.
            let waiting = self.new_cells(procedures.len());
            for (index, procedure) in procedures.into_iter().enumerate() {
                let set = self.singleton(Value::Procedure(procedure));
                self.write(waiting + index, set);
                self.expose(waiting + index, cause);
            }
        }
    }
}
