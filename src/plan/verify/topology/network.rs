//! The scenario's graph, a design on it, and what a failure takes from both.

use crate::plan::verify::Verdict;
use crate::scenario::{Scenario, TableId};
use petgraph::unionfind::UnionFind;

/// Every link, built or not.
pub struct Network<'a> {
    pub scenario: &'a Scenario,
    /// A link under maintenance counts as a loop: a design that survives every twin survives every state.
    pub ends: Vec<[usize; 2]>,
    /// As the scenario gives them. A tree that fails may hold a link under maintenance.
    pub given_ends: Vec<[usize; 2]>,
    /// `None` where the link exists.
    pub build_costs: Vec<Option<f64>>,
    pub terminals: Vec<usize>,
    pub is_terminal: Vec<bool>,
}

/// What a failure takes. A link at a lost node is lost with it, whether it is listed or not.
#[derive(Clone, Default)]
pub struct Loss {
    pub links: Vec<usize>,
    pub nodes: Vec<usize>,
}

/// The links that exist or are built.
pub struct Design<'a> {
    pub network: &'a Network<'a>,
    pub links: Vec<usize>,
}

impl<'a> Network<'a> {
    pub fn new(scenario: &'a Scenario) -> Self {
        let nodes = scenario.index(TableId::Nodes);
        let given_ends: Vec<_> = scenario.links.iter().map(|link| [nodes[&link.from], nodes[&link.to]]).collect();
        let mut ends = given_ends.clone();
        for link in scenario.maintained_links() {
            ends[link][1] = ends[link][0];
        }
        let terminals = scenario.terminals();
        let mut is_terminal = vec![false; scenario.nodes.len()];
        for &terminal in &terminals {
            is_terminal[terminal] = true;
        }
        Self { scenario, ends, given_ends, build_costs: scenario.build_costs(), terminals, is_terminal }
    }

    pub fn nodes(&self) -> usize {
        self.is_terminal.len()
    }

    /// The same row, if there is such a node.
    pub fn node(&self, row: usize) -> Verdict<usize> {
        if row < self.nodes() { Ok(row) } else { Err("it names a node that its scenario lacks".into()) }
    }

    /// The same row, if there is such a link.
    pub fn link(&self, row: usize) -> Verdict<usize> {
        if row < self.ends.len() { Ok(row) } else { Err("it names a link that its scenario lacks".into()) }
    }

    pub fn link_name(&self, link: usize) -> &str {
        &self.scenario.links[link].name
    }

    pub fn survives(&self, link: usize, loss: &Loss) -> bool {
        !loss.links.contains(&link) && !self.ends[link].iter().any(|end| loss.nodes.contains(end))
    }

    pub fn live_terminals(&self, loss: &Loss) -> impl Iterator<Item = usize> {
        self.terminals.iter().copied().filter(|terminal| !loss.nodes.contains(terminal))
    }

    /// The parts into which these links join the nodes after a loss.
    pub fn parts(&self, links: impl IntoIterator<Item = usize>, loss: &Loss) -> UnionFind<usize> {
        let mut parts = UnionFind::new(self.nodes());
        for link in links.into_iter().filter(|&link| self.survives(link, loss)) {
            let [from, to] = self.ends[link];
            parts.union(from, to);
        }
        parts
    }
}

impl Loss {
    pub fn of_node(node: usize) -> Self {
        Self { links: Vec::new(), nodes: vec![node] }
    }

    pub fn of_links(links: &[usize]) -> Self {
        Self { links: links.to_vec(), nodes: Vec::new() }
    }
}

impl Design<'_> {
    /// Whether the live terminals are connected after a loss. `when` begins the complaint.
    pub fn holds(&self, loss: &Loss, when: impl FnOnce() -> String) -> Verdict {
        let network = self.network;
        let parts = network.parts(self.links.iter().copied(), loss);
        let mut live = network.live_terminals(loss);
        let Some(first) = live.next() else { return Ok(()) };
        let Some(other) = live.find(|&other| !parts.equiv(first, other)) else { return Ok(()) };
        let name = |node: usize| &network.scenario.nodes[node].name;
        Err(format!("{}, nothing joins \"{}\" to \"{}\"", when(), name(first), name(other)))
    }
}
