//! The disasters that a plan must be made for: all, but for those that another provably needs as much as.
//!
//! A larger disaster can need less, since a demand that it cuts off or whose end it destroys is not carried. But let
//! it destroy all that a smaller one does, destroy the same ends of traffic, and leave the same ends joined. Then
//! both ask for the same traffic, and each routing after the larger serves after the smaller too. That must hold for
//! their twins during maintenance as well.
//!
//! The argument needs all traffic to be free to take any route. So nothing is left out under limits on routes or
//! listed paths, nor where routes stay put, as in restoration and in modernise with surroundings.

use super::Failure;
use crate::scenario::terrain::{Face, are_maximal};
use crate::scenario::{Direction, Model, Phase, RouteLimits, Routes, Scenario, TableId, Terrain};
use indexmap::IndexSet;
use rayon::prelude::*;
use rustc_hash::FxBuildHasher;

/// The part of a node that is destroyed, and of one that no search has reached.
const DESTROYED: usize = usize::MAX;
const UNREACHED: usize = usize::MAX - 1;

/// Each end that is not in the first end's part, with its own part or `DESTROYED`.
type Parting = Vec<(usize, usize)>;

/// For each node, the links that leave it: their lines in a face, and the nodes that they lead to.
type Exits = Vec<Vec<(usize, usize)>>;

struct Connections {
    /// The nodes at which traffic may start or end, rising.
    ends: Vec<usize>,
    forward: Exits,
    /// `None` where every link runs both ways.
    backward: Option<Exits>,
    lines: usize,
    /// The lines of the links that are down for works.
    maintained: Vec<usize>,
}

#[derive(PartialEq, Eq, Hash)]
enum Class {
    /// As it is, and during maintenance.
    Parted([Parting; 2]),
    /// Some end reaches another and cannot be reached from it. Such a disaster is compared with none.
    Alone(usize),
}

impl Scenario {
    pub(super) fn disasters_to_plan_for(&self, radius: f64) -> Result<Vec<Failure>, String> {
        if let Some(fault) = self.lack_of_positions() {
            return Err(fault);
        }
        let terrain = Terrain::new(self);
        let faces = terrain.faces(radius)?;
        let is_kept = if self.reroutes_freely() { self.are_undominated(&faces) } else { vec![true; faces.len()] };
        let kept = faces.par_iter().zip(is_kept).filter(|(_, is_kept)| *is_kept);
        Ok(kept.map(|(face, _)| terrain.failure(face, radius)).collect())
    }

    fn reroutes_freely(&self) -> bool {
        let settings = &self.settings;
        let is_unlimited = |demand| self.route_limits(demand, Phase::Failure) == RouteLimits::NONE;
        match settings.model {
            Model::Capacity | Model::Expansion => {
                settings.routing == Routes::Any && self.demands.iter().all(is_unlimited)
            }
            Model::Modernise => !settings.surroundings.is_some_and(f64::is_finite),
            Model::Topology => true,
            _ => false,
        }
    }

    fn are_undominated(&self, faces: &[Face]) -> Vec<bool> {
        let connections = Connections::new(self);
        let classes: Vec<Class> = faces.par_iter().enumerate().map(|(at, face)| connections.class(at, face)).collect();
        let mut known = IndexSet::<Class, FxBuildHasher>::default();
        let numbers: Vec<usize> = classes.into_iter().map(|class| known.insert_full(class).0).collect();
        are_maximal(faces, &numbers)
    }

    fn ends_of_traffic(&self) -> Vec<usize> {
        if self.settings.model == Model::Topology {
            return self.terminals();
        }
        let nodes = self.index(TableId::Nodes);
        let names = self.demands.iter().flat_map(|demand| [&demand.from, &demand.to]);
        let names = names.chain(self.node_groups.iter().map(|member| &member.node));
        let names = names.chain(self.supplies.iter().map(|supply| &supply.node));
        let mut ends: Vec<usize> = names.filter_map(|name| nodes.get(name).copied()).collect();
        ends.sort_unstable();
        ends.dedup();
        ends
    }
}

impl Connections {
    fn new(scenario: &Scenario) -> Self {
        let (index, nodes) = (scenario.index(TableId::Nodes), scenario.nodes.len());
        let (mut forward, mut backward) = (vec![Vec::new(); nodes], vec![Vec::new(); nodes]);
        for (row, link) in scenario.links.iter().enumerate() {
            let Some((&from, &to)) = index.get(&link.from).zip(index.get(&link.to)) else { continue };
            let ways = if link.direction == Direction::OneWay { 1 } else { 2 };
            for (tail, head) in [(from, to), (to, from)].into_iter().take(ways) {
                forward[tail].push((nodes + row, head));
                backward[head].push((nodes + row, tail));
            }
        }
        let has_one_way = scenario.links.iter().any(|link| link.direction == Direction::OneWay);
        Self {
            ends: scenario.ends_of_traffic(),
            forward,
            backward: has_one_way.then_some(backward),
            lines: nodes + scenario.links.len(),
            maintained: scenario.maintained_links().into_iter().map(|row| nodes + row).collect(),
        }
    }

    fn class(&self, position: usize, face: &Face) -> Class {
        let mut is_lost = vec![false; self.lines];
        let mut without = |lines: &[usize]| {
            lines.iter().for_each(|&line| is_lost[line] = true);
            let parting = self.parting(&self.forward, &is_lost);
            // Where the search against the links finds the same parts, ends reach each other just within those.
            self.backward.iter().all(|exits| self.parting(exits, &is_lost) == parting).then_some(parting)
        };
        let plain = without(&face.lines);
        let twin = if self.maintained.is_empty() { Some(Vec::new()) } else { without(&self.maintained) };
        plain.zip(twin).map_or(Class::Alone(position), |partings| Class::Parted(partings.into()))
    }

    /// Searches from each end in turn that has not been reached.
    fn parting(&self, exits: &Exits, is_lost: &[bool]) -> Parting {
        let part_of = |node: usize| if is_lost[node] { DESTROYED } else { UNREACHED };
        let mut parts: Vec<usize> = (0..exits.len()).map(part_of).collect();
        let (mut count, mut waiting) = (0, Vec::new());
        for &end in &self.ends {
            if parts[end] != UNREACHED {
                continue;
            }
            parts[end] = count;
            waiting.push(end);
            while let Some(node) = waiting.pop() {
                for &(line, next) in &exits[node] {
                    if parts[next] == UNREACHED && !is_lost[line] {
                        parts[next] = count;
                        waiting.push(next);
                    }
                }
            }
            count += 1;
        }
        self.ends.iter().map(|&end| (end, parts[end])).filter(|&(_, part)| part != 0).collect()
    }
}
