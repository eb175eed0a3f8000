//! Where disasters strike, which of them destroy a part of what others do, and which count as one place.

use super::toll::{Counting, Toll};
use crate::models::general::tidy;
use crate::scenario::{Failure, Name, Scenario, TableId, Target, distance};
use std::cmp::Reverse;

const MOST_PLACES: usize = 10;

/// `None` if no node has a position.
pub fn nearest_node(scenario: &Scenario, place: [f64; 2]) -> Option<&Name> {
    let is_geographic = scenario.is_geographic();
    let placed = scenario.nodes.iter().filter_map(|node| Some((&node.name, node.position(is_geographic)?)));
    let away = placed.map(|(name, position)| (name, distance(place, position, is_geographic)));
    away.min_by(|one, other| one.1.total_cmp(&other.1)).map(|(name, _)| name)
}

pub struct Sites<'a> {
    disasters: &'a [Failure],
    is_geographic: bool,
    /// What each destroys, rising: the links by their rows, those of its nodes too, and after all links the nodes.
    parts: Vec<Vec<usize>>,
    /// For each part, the disasters that destroy it.
    destroying: Vec<Vec<usize>>,
}

impl<'a> Sites<'a> {
    pub fn new(scenario: &Scenario, disasters: &'a [Failure]) -> Self {
        let (nodes, links) = (scenario.index(TableId::Nodes), scenario.links.len());
        let mut with_node = Vec::from_iter((0..scenario.nodes.len()).map(|node| vec![links + node]));
        for (row, link) in scenario.links.iter().enumerate() {
            for &end in [&link.from, &link.to].into_iter().filter_map(|end| nodes.get(end)) {
                with_node[end].push(row);
            }
        }
        let mut destroying = vec![Vec::new(); links + scenario.nodes.len()];
        let parts_of = |(at, disaster): (usize, &Failure)| {
            let mut parts = Vec::new();
            for effect in &disaster.effects {
                match effect.target {
                    Target::Link(row) => parts.push(row),
                    Target::Node(row) => parts.extend(&with_node[row]),
                }
            }
            parts.sort_unstable();
            parts.dedup();
            parts.iter().for_each(|&part| destroying[part].push(at));
            parts
        };
        let parts = disasters.iter().enumerate().map(parts_of).collect();
        Self { disasters, is_geographic: scenario.is_geographic(), parts, destroying }
    }

    fn holds(&self, larger: usize, smaller: usize) -> bool {
        let (larger, smaller) = (&self.parts[larger], &self.parts[smaller]);
        smaller.len() < larger.len() && smaller.iter().all(|part| larger.binary_search(part).is_ok())
    }

    /// The disasters that destroy only a part of what this one does.
    pub fn within(&self, at: usize) -> impl Iterator<Item = usize> {
        let starting_at = move |&part: &usize| {
            self.destroying[part].iter().copied().filter(move |&other| self.parts[other][0] == part)
        };
        self.parts[at].iter().flat_map(starting_at).filter(move |&other| self.holds(at, other))
    }

    /// The disasters that destroy all that this one does, and more.
    pub fn around(&self, at: usize) -> impl Iterator<Item = usize> {
        let rivals = self.parts[at].iter().map(|&part| &self.destroying[part]).min_by_key(|rivals| rivals.len());
        rivals.into_iter().flatten().copied().filter(move |&other| self.holds(other, at))
    }

    pub fn largest_first(&self) -> Vec<usize> {
        let mut disasters = Vec::from_iter(0..self.parts.len());
        disasters.sort_by_key(|&at| Reverse(self.parts[at].len()));
        disasters
    }

    /// The disasters that lose most, the worst first, and one for each place. A disaster belongs to a worse one's
    /// place if their discs overlap, if it destroys only a part of the same, or if it destroys more to no effect.
    pub fn worst_places(&self, tolls: &[Toll], counting: Counting, bound: fn(Toll, Counting) -> f64) -> Vec<usize> {
        let losses = Vec::from_iter(tolls.iter().map(|&toll| tidy(bound(toll, counting))));
        let mut harmful = Vec::from_iter((0..losses.len()).filter(|&at| losses[at] > 0.0));
        // Of those that tie, a hit on a node shows the cause better than one that only isolates it, and a small one
        // better than a large one.
        let own = |at: usize| tolls[at].own_counted(counting);
        harmful.sort_by(|&one, &other| {
            let by_loss = losses[other].total_cmp(&losses[one]).then(own(other).total_cmp(&own(one)));
            by_loss.then(self.parts[one].len().cmp(&self.parts[other].len()))
        });
        let mut places = Vec::new();
        for at in harmful {
            let is_same_place = |&worse: &usize| {
                self.overlap(worse, at)
                    || self.holds(worse, at)
                    || (losses[at] == losses[worse] && self.holds(at, worse))
            };
            if !places.iter().any(is_same_place) {
                places.push(at);
            }
            if places.len() == MOST_PLACES {
                break;
            }
        }
        places
    }

    fn overlap(&self, one: usize, other: usize) -> bool {
        let discs = self.disasters[one].disc.zip(self.disasters[other].disc);
        discs.is_some_and(|(one, other)| {
            distance(one.centre, other.centre, self.is_geographic) < one.radius + other.radius
        })
    }
}
