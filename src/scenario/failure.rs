//! The failures that a scenario must survive: its own list, and lists that follow from a pattern.

use super::value::Cell;
use super::{Name, Scenario, TableId, UniqueNames, Value, Way};
use crate::optim::Memory;
use indexmap::{IndexMap, IndexSet};
use rustc_hash::FxBuildHasher;
use std::{fmt, str::FromStr};

/// The name of the state in which nothing has failed.
pub const NORMAL_STATE: &str = "no failure";

/// A list is made in one go, by the window too, so it must not take much over a second.
const MOST_FAILURES: usize = 1_000_000;
/// What a failure takes while its list is made: its links, its effects and its name.
const BYTES_A_FAILURE: f64 = 400.0;

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Pattern {
    Listed,
    Links,
    Nodes,
    /// Every link and every two.
    LinkPairs,
    /// Up to this many links with no node in common.
    Matching(usize),
    /// Up to this many links at one node.
    Star(usize),
    /// Up to this many links that form one tree.
    Tree(usize),
}

/// The `failures` setting. Empty means `none`.
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Patterns(pub Vec<Pattern>);

impl Default for Patterns {
    fn default() -> Self {
        Self(vec![Pattern::Listed])
    }
}

impl FromStr for Patterns {
    type Err = String;

    fn from_str(text: &str) -> Result<Self, String> {
        let mut patterns = Vec::new();
        for word in text.split([',', ';']).map(str::trim) {
            let lower = word.to_lowercase().replace([' ', '_'], "-");
            let (kind, size) = lower.split_once(':').map_or((&*lower, None), |(kind, size)| (kind, Some(size.parse())));
            let pattern = match (kind, size) {
                ("none", None) => continue,
                ("listed", None) => Pattern::Listed,
                ("links", None) => Pattern::Links,
                ("nodes", None) => Pattern::Nodes,
                ("link-pairs", None) => Pattern::LinkPairs,
                ("matching", Some(Ok(size @ 1..))) => Pattern::Matching(size),
                ("star", Some(Ok(size @ 1..))) => Pattern::Star(size),
                ("tree", Some(Ok(size @ 1..))) => Pattern::Tree(size),
                _ => {
                    return Err(format!(
                        "\"{word}\" is not one of listed, none, links, nodes, link-pairs, matching:P, star:P, tree:P"
                    ));
                }
            };
            if !patterns.contains(&pattern) {
                patterns.push(pattern);
            }
        }
        Ok(Self(patterns))
    }
}

impl fmt::Display for Patterns {
    fn fmt(&self, formatter: &mut fmt::Formatter<'_>) -> fmt::Result {
        let word = |pattern: &Pattern| match pattern {
            Pattern::Listed => "listed".into(),
            Pattern::Links => "links".into(),
            Pattern::Nodes => "nodes".into(),
            Pattern::LinkPairs => "link-pairs".into(),
            Pattern::Matching(size) => format!("matching:{size}"),
            Pattern::Star(size) => format!("star:{size}"),
            Pattern::Tree(size) => format!("tree:{size}"),
        };
        let words: Vec<String> = self.0.iter().map(word).collect();
        formatter.write_str(&if words.is_empty() { "none".into() } else { words.join(",") })
    }
}

impl Cell for Patterns {
    fn to_value(&self) -> Value {
        self.to_string().as_str().into()
    }
    fn from_value(value: Value) -> Option<Self> {
        value.text()?.parse().ok()
    }
}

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
}

impl Failure {
    pub fn normal() -> Self {
        Self { name: NORMAL_STATE.into(), effects: Vec::new() }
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
        groups.into_iter().map(|(name, effects)| Failure { name: name.clone(), effects }).collect()
    }

    /// The normal state and then every failure that the settings ask for.
    pub fn states(&self) -> Result<Vec<Failure>, String> {
        self.states_of(&self.settings.failures)
    }

    /// The normal state and then the failures of these patterns, each under a name of its own.
    /// Refuses a list that would not fit in memory.
    pub fn states_of(&self, patterns: &Patterns) -> Result<Vec<Failure>, String> {
        // Most lists are short, and need no word with the system.
        let within = |free| self.states_within(patterns, Memory::default(), free);
        within(Memory::TRIFLE).or_else(|_| within(Memory::available()))
    }

    /// The same for work that takes so much for each state. Refuses as soon as the list passes what is free.
    pub fn states_within(&self, patterns: &Patterns, each: Memory, free: Memory) -> Result<Vec<Failure>, String> {
        let fitting = ((free.bytes / (BYTES_A_FAILURE + each.bytes)) as usize).saturating_sub(1);
        let room = fitting.min(MOST_FAILURES);
        let too_many = || {
            let limit = match fitting < MOST_FAILURES {
                true => format!("fit in memory for this network, with {free} free"),
                false => "Relnet tries to fit in memory".into(),
            };
            format!(
                "\"{patterns}\" makes more than {room} failures, the most that {limit}; \
                 choose a smaller pattern, or list the failures that matter"
            )
        };
        let mut states = vec![Failure::normal()];
        let mut link_sets = IndexSet::<_, FxBuildHasher>::default();
        for &pattern in &patterns.0 {
            let known = link_sets.len();
            match pattern {
                Pattern::Listed => states.extend(self.listed_failures()),
                Pattern::Nodes => states.extend(self.nodes.iter().enumerate().map(|(row, node)| Failure {
                    name: format!("{} down", node.name).into(),
                    effects: vec![Effect::cut(Target::Node(row))],
                })),
                _ => link_sets.extend(self.link_sets(pattern, room).ok_or_else(too_many)?),
            }
            states.extend(link_sets[known..].iter().map(|links| self.cut_of(links)));
            if states.len() > room + 1 {
                return Err(too_many());
            }
        }
        let mut names = UniqueNames::default();
        states.iter_mut().for_each(|state| state.name = names.claim(&state.name));
        Ok(states)
    }

    fn cut_of(&self, links: &[usize]) -> Failure {
        let names: Vec<&str> = links.iter().map(|&link| &*self.links[link].name).collect();
        let effects = links.iter().map(|&link| Effect::cut(Target::Link(link))).collect();
        Failure { name: format!("{} cut", names.join(" + ")).into(), effects }
    }

    /// Every set of links in the pattern, small ones first, or `None` past `room` of them.
    fn link_sets(&self, pattern: Pattern, room: usize) -> Option<Vec<Vec<usize>>> {
        let count = self.links.len();
        let largest = match pattern {
            Pattern::Matching(size) | Pattern::Star(size) | Pattern::Tree(size) => size,
            Pattern::LinkPairs if count.saturating_mul(count) / 2 > room => return None,
            Pattern::LinkPairs => 2,
            _ => 1,
        };
        let nodes = self.index(TableId::Nodes);
        let ends: Vec<_> = self.links.iter().map(|link| [nodes.get(&link.from), nodes.get(&link.to)]).collect();
        let mut incident = vec![Vec::new(); self.nodes.len()];
        for (link, ends) in ends.iter().enumerate() {
            ends.iter().flatten().for_each(|&&node| incident[node].push(link));
        }
        let fits = |set: &[usize], link: usize| {
            let touches = |end| set.iter().any(|&member| ends[member].contains(end));
            let on_all = |end| set.iter().all(|&member| ends[member].contains(end));
            match pattern {
                Pattern::Matching(_) => !ends[link].iter().any(touches),
                Pattern::Star(_) => ends[link].iter().any(on_all),
                Pattern::Tree(_) => ends[link].iter().filter(|end| touches(end)).count() == 1,
                _ => true,
            }
        };
        let mut sets: IndexSet<Vec<usize>, FxBuildHasher> = (0..count).map(|link| vec![link]).collect();
        let mut next = 0;
        while let Some(set) = sets.get_index(next).filter(|set| set.len() < largest).cloned() {
            let candidates: Vec<usize> = match pattern {
                Pattern::Star(_) | Pattern::Tree(_) => {
                    let nodes = set.iter().flat_map(|&member| ends[member]).flatten();
                    nodes.flat_map(|&node| &incident[node]).copied().filter(|link| !set.contains(link)).collect()
                }
                _ => (set[set.len() - 1] + 1..count).collect(),
            };
            for link in candidates.into_iter().filter(|&link| fits(&set, link)) {
                let mut larger = set.clone();
                larger.insert(set.partition_point(|&member| member < link), link);
                sets.insert(larger);
            }
            if sets.len() > room {
                return None;
            }
            next += 1;
        }
        Some(sets.into_iter().collect())
    }
}
