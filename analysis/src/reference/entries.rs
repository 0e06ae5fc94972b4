//! Bounds the entries of CFA2 and Big CFA2.
//!
//! An entry is a routine and its arguments. With constants folded, a loop that counts would have one
//! for each turn. So a routine's later entries forget which numbers they hold, and its last are all
//! joined ("CFA2: Pushdown Flow Analysis for Higher-Order Languages", §4.6.1).

use rustc_hash::{FxHashMap, FxHashSet};

use super::anf::RoutineId;
use super::semantics::Invocation;
use crate::flow::{Kinds, Parameters, SetId, Store};

#[derive(Default)]
pub(super) struct Entries(FxHashMap<RoutineId, Admitted>);

#[derive(Default)]
struct Admitted {
    apart: FxHashSet<Parameters>,
    joined: Parameters,
}

impl Entries {
    /// The entry that serves a call. Its arguments include the call's.
    pub fn admit(&mut self, store: &mut Store, mut call: Invocation) -> Invocation {
        let Admitted { apart, joined } = self.0.entry(call.routine).or_default();
        let (exact, most) = store.limits().cfa2_entries.clone().into_inner();
        if apart.len() >= exact && !apart.contains(&call.parameters) {
            for set in &mut call.parameters {
                if store.kinds(*set).contains(Kinds::NUMBER) {
                    *set = store.join(*set, SetId::NUMBER);
                }
            }
        }
        if apart.len() < most {
            apart.insert(call.parameters.clone());
        } else if !apart.contains(&call.parameters) {
            joined.resize(call.parameters.len(), SetId::EMPTY);
            for (all, &set) in joined.iter_mut().zip(&call.parameters) {
                *all = store.join(*all, set);
            }
            call.parameters = joined.clone();
        }
        call
    }
}
