//! The failures that a scenario must survive: its own list, and lists that follow from a pattern.

mod disasters;
mod likeliest;
mod link_sets;
mod maintenance;
mod pattern;
mod review;
mod risk_groups;
#[cfg(test)]
mod tests;

pub use likeliest::{Outage, outages};
pub use maintenance::during_maintenance;
pub use pattern::{Pattern, Patterns};

use super::{Disc, Name, Scenario, TableId, UniqueNames, Way};
use crate::optim::Memory;
use indexmap::{IndexMap, IndexSet};
use rustc_hash::FxBuildHasher;

/// The name of the state in which nothing has failed.
pub const NORMAL_STATE: &str = "no failure";

/// A list is made in one go, by the window too, so it must not take much over a second.
const MOST_FAILURES: usize = 1_000_000;
/// What a failure takes while its list is made: its links, its effects and its name.
const BYTES_A_FAILURE: f64 = 400.0;

/// A row of the links or of the nodes table.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub enum Target {
    Link(usize),
    Node(usize),
}

#[derive(Clone, Copy, Debug, PartialEq)]
pub struct Effect {
    pub target: Target,
    /// The share of capacity left. A node that keeps some still sends and receives.
    pub remaining: f64,
    pub way: Way,
}

impl Effect {
    pub fn cut(target: Target) -> Self {
        Self { target, remaining: 0.0, way: Way::Both }
    }
}

/// Everything that breaks at once. Where two effects hit one direction of a link, the harsher counts.
#[derive(Clone, Debug, PartialEq)]
pub struct Failure {
    pub name: Name,
    pub effects: Vec<Effect>,
    /// Of a disaster, one place where it can strike.
    pub disc: Option<Disc>,
}

impl Failure {
    pub fn new(name: impl Into<Name>, effects: Vec<Effect>) -> Self {
        Self { name: name.into(), effects, disc: None }
    }

    pub fn normal() -> Self {
        Self::new(NORMAL_STATE, Vec::new())
    }

    fn of_links(name: String, links: &[usize]) -> Self {
        Self::new(name, links.iter().map(|&link| Effect::cut(Target::Link(link))).collect())
    }
}

impl Scenario {
    /// The failures table, with rows of one name gathered. Rows that name nothing known are left out.
    pub fn listed_failures(&self) -> Vec<Failure> {
        let (nodes, links) = (self.index(TableId::Nodes), self.index(TableId::Links));
        let mut groups: IndexMap<&Name, Vec<Effect>> = IndexMap::new();
        for row in &self.failures {
            let link = links.get(&row.link).map(|&link| (Target::Link(link), row.direction));
            let node = nodes.get(&row.node).map(|&node| (Target::Node(node), Way::Both));
            let effects =
                link.into_iter().chain(node).map(|(target, way)| Effect { target, remaining: row.remaining, way });
            groups.entry(&row.failure).or_default().extend(effects);
        }
        groups.into_iter().map(|(name, effects)| Failure::new(name.clone(), effects)).collect()
    }

    /// The normal state, every failure that the settings ask for, and then the twins of those during maintenance.
    /// Each has a name of its own. Refuses a list that would not fit in memory.
    pub fn states(&self) -> Result<Vec<Failure>, String> {
        in_free_memory(|free| self.states_within(Memory::default(), free))
    }

    /// The same for work that takes so much for each state. Refuses as soon as the list passes what is free.
    pub fn states_within(&self, each: Memory, free: Memory) -> Result<Vec<Failure>, String> {
        self.list(&self.settings.failures, &self.maintained_links(), each, free)
    }

    /// The normal state and then the failures of these patterns, without maintenance.
    pub fn states_of(&self, patterns: &Patterns) -> Result<Vec<Failure>, String> {
        in_free_memory(|free| self.states_of_within(patterns, Memory::default(), free))
    }

    pub fn states_of_within(&self, patterns: &Patterns, each: Memory, free: Memory) -> Result<Vec<Failure>, String> {
        self.list(patterns, &[], each, free)
    }

    /// For a model that keeps the other patterns as rules: the listed failures if they are asked for, and then the
    /// [derived](Pattern::is_derived) ones. Maintenance is left to it too.
    pub fn written_out_failures(&self) -> Result<Vec<Failure>, String> {
        let patterns = &self.settings.failures.0;
        let mut failures = if patterns.contains(&Pattern::Listed) { self.listed_failures() } else { Vec::new() };
        let derived = Patterns(patterns.iter().copied().filter(|pattern| pattern.is_derived()).collect());
        failures.extend(self.states_of(&derived)?.into_iter().skip(1));
        Ok(failures)
    }

    /// About how many states there are, without the time that it takes to list them.
    pub fn rough_state_count(&self) -> usize {
        let links = self.links.len();
        let of_pattern = |pattern: &Pattern| match *pattern {
            Pattern::Listed => self.failures.chunk_by(|one, next| one.failure == next.failure).count(),
            Pattern::Nodes => self.nodes.len(),
            Pattern::LinkPairs | Pattern::Matching(2..) => links * (links + 1) / 2,
            _ => links,
        };
        1 + self.settings.failures.0.iter().map(of_pattern).sum::<usize>()
    }

    /// Whether the settings ask for any failure.
    pub fn can_fail(&self) -> bool {
        let has_failures = |pattern: &Pattern| match *pattern {
            Pattern::Listed => !self.failures.is_empty(),
            Pattern::RiskGroups => self.has_risk_groups(),
            Pattern::Likeliest(share) => self.share_without_failure() < share,
            _ => true,
        };
        self.settings.failures.0.iter().any(has_failures) || !self.maintained_links().is_empty()
    }

    fn list(&self, patterns: &Patterns, down: &[usize], each: Memory, free: Memory) -> Result<Vec<Failure>, String> {
        let copies = if down.is_empty() { 1 } else { 2 };
        let bytes = BYTES_A_FAILURE + each.bytes + (size_of::<Effect>() * down.len()) as f64;
        let fitting = ((free.bytes / bytes) as usize).saturating_sub(1);
        let most = fitting.min(MOST_FAILURES);
        let room = most / copies;
        let too_many = || {
            let limit = match fitting < MOST_FAILURES {
                true => format!("fit in memory for this network, with {free} free"),
                false => "Relnet tries to fit in memory".into(),
            };
            let twins = if down.is_empty() { "" } else { " with maintenance" };
            format!(
                "\"{patterns}\"{twins} makes more than {most} failures, the most that {limit}; \
                 choose a smaller pattern, or list the failures that matter"
            )
        };
        // A listed failure's probability goes by its name, which a derived one must therefore not claim first.
        let mut in_order = patterns.0.clone();
        in_order.sort_by_key(|pattern| pattern.is_derived());
        let mut states = vec![Failure::normal()];
        let mut link_sets = IndexSet::<_, FxBuildHasher>::default();
        for pattern in in_order {
            let known = link_sets.len();
            match pattern {
                Pattern::Listed => states.extend(self.listed_failures()),
                Pattern::Nodes => states.extend(self.nodes.iter().enumerate().map(|(row, node)| {
                    Failure::new(format!("{} down", node.name), vec![Effect::cut(Target::Node(row))])
                })),
                Pattern::RiskGroups => {
                    let groups = self.risk_groups().into_iter();
                    states.extend(groups.map(|(name, links)| Failure::of_links(format!("{name} cut"), &links)));
                }
                Pattern::Disasters(radius) => states.extend(self.disasters_to_plan_for(radius)?),
                _ => link_sets.extend(self.link_sets(pattern, room).ok_or_else(too_many)?),
            }
            states.extend(link_sets[known..].iter().map(|links| self.cut_of(links)));
            if states.len() > room + 1 {
                return Err(too_many());
            }
        }
        let mut names = UniqueNames::default();
        states.iter_mut().for_each(|state| state.name = names.claim(&state.name));
        if !down.is_empty() {
            let twins: Vec<Failure> = states.iter().map(|state| maintenance::twin(state, down, &mut names)).collect();
            states.extend(twins);
        }
        Ok(states)
    }

    fn cut_of(&self, links: &[usize]) -> Failure {
        let names: Vec<&str> = links.iter().map(|&link| &*self.links[link].name).collect();
        Failure::of_links(format!("{} cut", names.join(" + ")), links)
    }
}

/// Most lists are short, and need no word with the system.
fn in_free_memory(list: impl Fn(Memory) -> Result<Vec<Failure>, String>) -> Result<Vec<Failure>, String> {
    list(Memory::TRIFLE).or_else(|_| list(Memory::available()))
}
