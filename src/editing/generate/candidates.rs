//! Candidate links to each node's nearest neighbours, priced by length.

use super::{MOST_ROWS, chosen_or_all};
use crate::editing::geometry::cost_of;
use crate::editing::{Edit, Namer};
use crate::optim::Stop;
use crate::scenario::{Direction, Link, Name, Scenario, TableId, distance, rounded};
use rustc_hash::FxHashSet;

#[derive(Clone, Debug, PartialEq)]
pub struct CandidateRecipe {
    /// How many new neighbours each node gets: the nearest that no link joins it to yet.
    pub neighbours: usize,
    pub fixed_cost: f64,
    pub cost_per_length: f64,
    pub flow_cost_per_length: f64,
    /// Infinite for no limit.
    pub capacity: f64,
    /// Rows of the nodes to start from. Empty means all.
    pub nodes: Vec<usize>,
}

/// Adds each pair once. Nodes without a position get no candidate.
pub fn candidates(scenario: &Scenario, recipe: &CandidateRecipe, stop: &Stop) -> Result<Edit, String> {
    let (nodes, geographic) = (&scenario.nodes, scenario.is_geographic());
    let places: Vec<_> = nodes.iter().map(|node| node.position(geographic)).collect();
    let starts = chosen_or_all(&recipe.nodes, nodes.len());
    if places.iter().flatten().count() < 2 {
        return Err("Place at least two nodes on the map first.".into());
    } else if starts.len().saturating_mul(recipe.neighbours.min(nodes.len())) > MOST_ROWS {
        return Err(format!("That would make over {MOST_ROWS} links. Choose fewer neighbours."));
    }
    let joined: FxHashSet<(&Name, &Name)> =
        scenario.links.iter().flat_map(|link| [(&link.from, &link.to), (&link.to, &link.from)]).collect();
    let is_shared = !scenario.links.is_empty() && scenario.links.iter().all(|link| link.direction == Direction::Shared);
    let (mut namer, mut proposed, mut links) = (Namer::new(scenario, TableId::Links), FxHashSet::default(), Vec::new());
    for (from, here) in starts.into_iter().filter_map(|node| Some((node, places[node]?))) {
        if stop.is_due() {
            return Err("It was stopped.".into());
        }
        let strangers =
            (0..nodes.len()).filter(|&to| to != from && !joined.contains(&(&nodes[from].name, &nodes[to].name)));
        let mut near: Vec<_> = strangers.filter_map(|to| Some((distance(here, places[to]?, geographic), to))).collect();
        near.sort_by(|a, b| a.0.total_cmp(&b.0));
        near.truncate(recipe.neighbours);
        for (length, to) in near.into_iter().filter(|&(_, to)| proposed.insert((from.min(to), from.max(to)))) {
            links.push(Link {
                name: namer.like(&format!("{}–{}", nodes[from].name, nodes[to].name)),
                from: nodes[from].name.clone(),
                to: nodes[to].name.clone(),
                direction: if is_shared { Direction::Shared } else { Direction::Duplex },
                capacity: recipe.capacity,
                flow_cost: cost_of(length, recipe.flow_cost_per_length),
                build_cost: Some(rounded(recipe.fixed_cost + recipe.cost_per_length * length, 5)),
                ..Link::default()
            });
        }
    }
    if links.is_empty() {
        return Err("These nodes are joined to all others already.".into());
    }
    Ok(Edit::append(TableId::Links, links))
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::editing::History;
    use crate::scenario::Node;

    #[test]
    fn each_node_gets_its_nearest_strangers_once() {
        let node = |(name, x): (&str, f64)| Node { name: name.into(), x: Some(x), y: Some(0.0), ..Node::default() };
        let nodes = [("A", 0.0), ("B", 10.0), ("C", 30.0), ("D", 70.0)].map(node).to_vec();
        let links = vec![Link { name: "old".into(), from: "B".into(), to: "A".into(), ..Link::default() }];
        let mut scenario = Scenario { nodes, links, ..Scenario::default() };
        let (fixed_cost, cost_per_length, flow_cost_per_length, capacity) = (5.0, 2.0, 0.1, 40.0);
        let recipe = CandidateRecipe {
            neighbours: 1,
            fixed_cost,
            cost_per_length,
            flow_cost_per_length,
            capacity,
            nodes: vec![],
        };
        let edit = candidates(&scenario, &recipe, &Stop::default()).unwrap();
        History::default().apply(&mut scenario, "Propose", edit, None).unwrap();
        let made: Vec<_> =
            scenario.links[1..].iter().map(|link| (&*link.name, link.build_cost, link.flow_cost)).collect();
        assert_eq!(made, [("A–C", Some(65.0), 3.0), ("B–C", Some(45.0), 2.0), ("D–C", Some(85.0), 4.0)]);
        assert!(candidates(&Scenario::default(), &recipe, &Stop::default()).is_err());
    }
}
