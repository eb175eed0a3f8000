//! Listed paths for each demand.

use super::{MOST_ROWS, chosen_or_all};
use crate::editing::{Edit, Topology};
use crate::graph::routes::{Apart, Path, Router};
use crate::optim::Stop;
use crate::scenario::{Demand, Ends, ListedPath, Scenario, TableId};
use rayon::prelude::*;
use rustc_hash::FxHashSet;

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum PathKind {
    Shortest,
    Disjoint(Apart),
}

/// What makes a path short.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Measure {
    Length,
    Links,
    CapacityCost,
}

#[derive(Clone, Debug, PartialEq)]
pub struct PathRecipe {
    pub kind: PathKind,
    /// The most paths for one demand.
    pub count: usize,
    pub measure: Measure,
    /// Rows of the demands to route. Empty means all.
    pub demands: Vec<usize>,
    /// Whether the paths that these demands have go.
    pub replace: bool,
}

pub fn paths(scenario: &Scenario, recipe: &PathRecipe, stop: &Stop) -> Result<Edit, String> {
    let demands: Vec<_> =
        chosen_or_all(&recipe.demands, scenario.demands.len()).into_iter().map(|row| &scenario.demands[row]).collect();
    if demands.len().saturating_mul(recipe.count) > MOST_ROWS {
        return Err(format!("That could make more than {MOST_ROWS} paths. Ask for fewer, or select some demands."));
    }
    let topology = match recipe.measure {
        Measure::Length => Topology::new(scenario),
        Measure::Links => Topology::weighted(scenario, |_| Some(1.0)),
        Measure::CapacityCost => Topology::weighted(scenario, |link| link.capacity_cost),
    };
    let (router, nodes) = (topology.router(), scenario.index(TableId::Nodes));
    let ends = Ends::new(scenario);
    let route = |demand: &&Demand| {
        let rows = |end| ends.nodes(end).iter().filter_map(|node| nodes.get(node).copied());
        let pairs = rows(&demand.from).flat_map(|from| rows(&demand.to).map(move |to| [from, to]));
        let pairs = pairs.filter(|[from, to]| from != to && demand.from != demand.to && !stop.is_due());
        let found = best_paths(&router, pairs, recipe);
        let names = |links: Vec<usize>| links.into_iter().map(|link| scenario.links[link].name.clone()).collect();
        let listed = |links| ListedPath { demand: demand.name.clone(), links, ..Default::default() };
        found.into_iter().map(|path| listed(names(path.links))).collect::<Vec<_>>()
    };
    let mut made: Vec<ListedPath> = demands.par_iter().flat_map_iter(route).collect();
    if stop.is_due() {
        return Err("Stopped before every demand had its paths.".into());
    }
    if made.is_empty() {
        return Err("No demand has a route. Add demands, and links that join their ends.".into());
    }
    let routed: FxHashSet<_> = demands.iter().map(|demand| &demand.name).collect();
    let (old, kept): (Vec<usize>, Vec<usize>) =
        (0..scenario.paths.len()).partition(|&row| recipe.replace && routed.contains(&scenario.paths[row].demand));
    let kept: FxHashSet<_> =
        kept.iter().map(|&row| (&scenario.paths[row].demand, &scenario.paths[row].links)).collect();
    made.retain(|path| !kept.contains(&(&path.demand, &path.links)));
    Ok(Edit::Batch(vec![Edit::Delete { table: TableId::Paths, rows: old }, Edit::append(TableId::Paths, made)]))
}

/// The shortest paths between any of these pairs of nodes, or the disjoint ones of the pair that has the most and
/// shortest.
fn best_paths(router: &Router, pairs: impl Iterator<Item = [usize; 2]>, recipe: &PathRecipe) -> Vec<Path> {
    let PathKind::Disjoint(apart) = recipe.kind else {
        let mut paths = Vec::from_iter(pairs.flat_map(|[from, to]| router.k_shortest(from, to, recipe.count)));
        paths.sort_by(|one, other| one.length.total_cmp(&other.length));
        paths.truncate(recipe.count);
        return paths;
    };
    let length = |paths: &[Path]| paths.iter().map(|path| path.length).sum::<f64>();
    let sets = pairs.map(|[from, to]| router.disjoint(from, to, recipe.count, apart));
    sets.min_by(|one, other| other.len().cmp(&one.len()).then(length(one).total_cmp(&length(other))))
        .unwrap_or_default()
}
