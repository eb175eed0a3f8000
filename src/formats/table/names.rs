//! Finding the row that a name means, though its case or spacing differs.

use super::aliases::without_point;
use crate::scenario::{Name, NameIndex, fold_name};
use rustc_hash::{FxHashMap, FxHashSet};

/// `7` for `7.0`, and the other way round.
pub(in crate::formats) fn respelled_id(id: &str) -> Option<String> {
    let is_whole = !id.is_empty() && id.bytes().all(|byte| byte.is_ascii_digit());
    if is_whole { Some(format!("{id}.0")) } else { without_point(id).map(String::from) }
}

/// The names of one table.
#[derive(Default)]
pub(super) struct Names {
    exact: FxHashSet<Name>,
    /// `None` where several names fold alike. Built at the first name that is not spelled exactly.
    folded: Option<FxHashMap<String, Option<Name>>>,
}

impl Names {
    pub fn new(index: NameIndex) -> Self {
        Self { exact: index.into_keys().collect(), folded: None }
    }

    pub fn exact(&self, name: &str) -> Option<Name> {
        self.exact.get(name).cloned()
    }

    pub fn same_id(&self, id: &str) -> Option<Name> {
        self.exact(&respelled_id(id)?)
    }

    pub fn similar(&mut self, name: &str) -> Option<Name> {
        let folded = self.folded.get_or_insert_with(|| {
            let mut folded = FxHashMap::default();
            self.exact.iter().for_each(|name| add_folded(&mut folded, name));
            folded
        });
        folded.get(&fold_name(name))?.clone()
    }

    pub fn add(&mut self, name: &Name) {
        if let (true, Some(folded)) = (self.exact.insert(name.clone()), &mut self.folded) {
            add_folded(folded, name);
        }
    }
}

fn add_folded(folded: &mut FxHashMap<String, Option<Name>>, name: &Name) {
    folded.entry(fold_name(name)).and_modify(|shared| *shared = None).or_insert_with(|| Some(name.clone()));
}
