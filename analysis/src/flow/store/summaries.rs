//! Summaries: one object that stands for many, so that sets stay small.
//!
//! A summary's field holds all that its members' do, and what is written to a summary reaches each
//! member. Nothing else flows down, so a set that names a member alone loses no precision.

use smallvec::SmallVec;

use super::{Object, Shape, Store};
use crate::flow::{ObjectId, Value};

impl Store {
    /// An object, then each summary that stands for it.
    pub fn with_summaries(&self, object: ObjectId) -> impl Iterator<Item = ObjectId> + '_ {
        std::iter::successors(Some(object), |&member| self.objects[member].summary)
    }

    /// Summarises a shape that has too many objects. One that has a summary joins it at once, so
    /// that the set stays the same and none of its readers is woken.
    ///
    /// The values are sorted and distinct, before and after.
    pub(super) fn widen_objects(&mut self, values: &mut Vec<Value>) {
        let first = values.partition_point(|value| value.as_object().is_none());
        if values.len() - first < 2 {
            return;
        }
        let present = &values[first..];
        let is_present = |object| present.binary_search(&Value::Object(object)).is_ok();
        let mut objects: SmallVec<[ObjectId; 32]> = present
            .iter()
            .filter_map(|value| value.as_object())
            .filter(|&object| !self.with_summaries(object).skip(1).any(is_present))
            .collect();
        let most = self.limits.objects_per_set;
        if objects.len() > most
            || objects.iter().any(|&object| self.objects[object].place.is_none())
        {
            // Many shapes, each with a few objects, make as large a set as one shape with many.
            let most = if objects.len() > 2 * most { 1 } else { most };
            objects.sort_unstable_by_key(|&object| (self.objects[object].shape, object));
            let shaped: Vec<_> = objects.drain(..).map(|id| (self.objects[id].shape, id)).collect();
            for group in shaped.chunk_by(|one, other| one.0 == other.0) {
                let members = group.iter().map(|&(_, object)| object);
                let has_summary = members.clone().any(|it| self.objects[it].place.is_none());
                if group.len() > if has_summary { 1 } else { most } {
                    objects.push(self.summarise(group[0].0, members));
                } else {
                    objects.extend(members);
                }
            }
            objects.sort_unstable();
        }
        values.truncate(first);
        values.extend(objects.into_iter().map(Value::Object));
    }

    fn summarise(&mut self, shape: Shape, members: impl Iterator<Item = ObjectId>) -> ObjectId {
        let mut roots: Vec<_> = members.filter_map(|id| self.with_summaries(id).last()).collect();
        roots.sort_unstable();
        roots.dedup();
        let oldest = roots.iter().copied().find(|&root| self.objects[root].place.is_none());
        let summary = oldest.unwrap_or_else(|| self.new_summary(shape));
        for root in roots.into_iter().filter(|&root| root != summary) {
            self.adopt(summary, root);
        }
        summary
    }

    fn new_summary(&mut self, shape: Shape) -> ObjectId {
        let width = shape.width(&self.program);
        let cells = self.new_cells(2 * width);
        for field in 0..width {
            self.connect(cells + width + field, cells + field);
        }
        self.objects.push(Object { shape, place: None, cells, summary: None, has_escaped: false })
    }

    fn adopt(&mut self, summary: ObjectId, member: ObjectId) {
        self.objects[member].summary = Some(summary);
        self.sets.epoch += 1;
        let width = self.width(summary);
        let (upper, lower) = (self.objects[summary].cells, self.objects[member].cells);
        let lower_written = lower + if self.objects[member].place.is_none() { width } else { 0 };
        for field in 0..width {
            self.connect(lower + field, upper + field);
            self.connect(upper + width + field, lower_written + field);
        }
    }
}
