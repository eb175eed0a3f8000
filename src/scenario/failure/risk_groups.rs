//! The ducts, bridges and suppliers that links share.

use crate::scenario::{Link, Scenario};
use indexmap::IndexMap;

impl Link {
    pub fn risk_group_names(&self) -> impl Iterator<Item = &str> {
        self.risk_groups.split(';').map(str::trim).filter(|name| !name.is_empty())
    }
}

impl Scenario {
    /// The rows of each group's links, rising and each once.
    pub fn risk_groups(&self) -> IndexMap<&str, Vec<usize>> {
        let mut groups = IndexMap::<&str, Vec<usize>>::new();
        for (row, link) in self.links.iter().enumerate() {
            for name in link.risk_group_names() {
                let members = groups.entry(name).or_default();
                members.extend((members.last() != Some(&row)).then_some(row));
            }
        }
        groups
    }

    pub fn has_risk_groups(&self) -> bool {
        self.links.iter().any(|link| link.risk_group_names().next().is_some())
    }
}
