//! The nodes at which a demand may start and end, and the walk of a listed path between them.

use super::{Demand, Direction, Link, Name, NameIndex, Scenario, TableId};
use indexmap::IndexMap;
use rustc_hash::{FxHashMap, FxHashSet};

/// The members of each group, by name.
pub struct Ends<'a>(FxHashMap<&'a Name, Vec<Name>>);

impl<'a> Ends<'a> {
    /// A name that is also a node's means the node.
    pub fn new(scenario: &'a Scenario) -> Self {
        let mut groups = FxHashMap::<_, Vec<Name>>::default();
        for member in &scenario.node_groups {
            groups.entry(&member.group).or_default().push(member.node.clone());
        }
        if !groups.is_empty() {
            let nodes = scenario.index(TableId::Nodes);
            groups.retain(|group, _| !nodes.contains_key(*group));
        }
        Self(groups)
    }

    pub fn is_group(&self, end: &Name) -> bool {
        self.0.contains_key(end)
    }

    /// A group's members, or else the one node.
    pub fn nodes<'b>(&'b self, end: &'b Name) -> &'b [Name] {
        self.0.get(end).map_or(std::slice::from_ref(end), Vec::as_slice)
    }

    /// Whether its two ends share a node, so that it needs no route while that works.
    pub fn meet(&self, demand: &Demand) -> bool {
        self.nodes(&demand.from).iter().any(|node| self.nodes(&demand.to).contains(node))
    }

    /// The node from which these links lead the demand to its end, or else where they break.
    pub fn start_of<'b>(&'b self, demand: &'b Demand, links: &[&Link]) -> Result<&'b Name, String> {
        let starts = self.nodes(&demand.from);
        let Some(first) = links.first() else { return Ok(&starts[0]) };
        let mut fault = None;
        for start in starts.iter().filter(|&start| *start == first.from || *start == first.to) {
            match self.walk(start, demand, links) {
                Ok(()) => return Ok(start),
                Err(found) => fault = fault.or(Some(found)),
            }
        }
        Err(fault.unwrap_or_else(|| breaks(first, &demand.from)))
    }

    fn walk(&self, start: &Name, demand: &Demand, links: &[&Link]) -> Result<(), String> {
        let mut here = start;
        let mut used = FxHashSet::default();
        for link in links {
            let name = &link.name;
            here = match (&link.from == here, &link.to == here) {
                _ if !used.insert(name) => return Err(format!("uses \"{name}\" twice; take out the loop")),
                (true, _) => &link.to,
                (_, true) if link.direction != Direction::OneWay => &link.from,
                (_, true) => return Err(format!("runs against the one-way link \"{name}\"")),
                _ => return Err(breaks(link, here)),
            };
        }
        match links.last().filter(|_| !self.nodes(&demand.to).contains(here)) {
            Some(last) => Err(format!("ends with \"{}\" at \"{here}\", not at \"{}\"", last.name, demand.to)),
            None => Ok(()),
        }
    }
}

fn breaks(link: &Link, here: &Name) -> String {
    format!("breaks at \"{}\", which does not touch \"{here}\"", link.name)
}

/// Finds the rows of the nodes that the end of a demand stands for.
pub struct EndRows {
    nodes: NameIndex,
    groups: IndexMap<Name, Vec<usize>>,
}

impl EndRows {
    pub fn new(scenario: &Scenario) -> Self {
        Self { nodes: scenario.index(TableId::Nodes), groups: scenario.groups() }
    }

    /// The row of the node with this name, or the rows of the group's. None for any other name.
    pub fn nodes(&self, end: &Name) -> &[usize] {
        self.nodes.get(end).map_or_else(|| self.members(end), std::slice::from_ref)
    }

    /// None unless it names a group.
    pub fn members(&self, end: &Name) -> &[usize] {
        self.groups.get(end).map_or(&[], Vec::as_slice)
    }
}
