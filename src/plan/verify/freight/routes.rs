//! The routes that are open to each order.

use super::Railway;
use crate::plan::Plan;
use crate::plan::verify::paths::{self, Step};
use crate::plan::verify::reading::rows;
use crate::plan::verify::{Verdict, agree};
use crate::scenario::{Direction, Link, Name, TableId};
use rustc_hash::FxHashMap;
use std::collections::BTreeSet;

/// False if no wagon can ever go this way.
pub fn is_open(railway: &Railway<'_>, (link, way): Step) -> bool {
    let link = &railway.scenario.links[link];
    let has_room = link.capacity > 0.0 || link.capacity_cost.is_some() && link.max_added != Some(0.0);
    has_room && !(way == 1 && link.direction == Direction::OneWay)
}

/// The least sum of lengths to each station over the open steps, from the best of these stations.
pub fn least_sums(
    railway: &Railway<'_>,
    starts: impl IntoIterator<Item = (usize, f64)>,
    length: impl Fn(Step) -> f64,
) -> Vec<f64> {
    railway.exits.distances_from_any(starts, |step| if is_open(railway, step) { length(step) } else { f64::INFINITY })
}

#[derive(Clone, PartialEq)]
pub struct Offer {
    pub ends: [usize; 2],
    pub steps: Vec<Step>,
}

pub fn walk(railway: &Railway<'_>, from: &str, links: &[Name], to: &str) -> Verdict<Offer> {
    let ends = [railway.row(TableId::Nodes, from)?, railway.row(TableId::Nodes, to)?];
    let links = links.iter().map(|name| railway.row(TableId::Links, name)).collect::<Verdict<Vec<_>>>()?;
    match paths::walk(railway.scenario, [from, to], links.into_iter()) {
        Some(steps) if steps.iter().all(|&step| is_open(railway, step)) => Ok(Offer { ends, steps }),
        _ => Err(format!("a route does not lead from \"{from}\" to \"{to}\" over open links")),
    }
}

pub fn cost(railway: &Railway<'_>, [_, wagon]: [usize; 2], steps: &[Step]) -> f64 {
    let scenario = railway.scenario;
    scenario.wagons[wagon].cost_factor * steps.iter().map(|step| scenario.links[step.0].flow_cost).sum::<f64>()
}

pub fn offers(railway: &Railway<'_>, plan: &Plan) -> Verdict<Vec<Vec<Offer>>> {
    let scenario = railway.scenario;
    let mut offers = vec![Vec::new(); scenario.demands.len()];
    let mut has_list = vec![false; offers.len()];
    for path in &scenario.paths {
        let order = railway.row(TableId::Demands, &path.demand)?;
        has_list[order] = true;
        offers[order].extend(walk(railway, &scenario.demands[order].from, &path.links, &scenario.demands[order].to));
    }
    let mut ends: Vec<_> =
        scenario.demands.iter().map(|it| [&it.from, &it.to].map(|end| BTreeSet::from([end]))).collect();
    for end in &scenario.order_ends {
        ends[railway.row(TableId::Demands, &end.demand)?][end.role as usize].insert(&end.node);
    }
    let mut generated = FxHashMap::<[usize; 2], Vec<Offer>>::default();
    for row in rows(plan, "generated_routes")? {
        let offer = walk(railway, row.text("from"), row.names("links"), row.text("to"))?;
        generated.entry(offer.ends).or_default().push(offer);
    }
    for (order, [origins, destinations]) in ends.iter().enumerate() {
        let listed = has_list[order].then_some([&scenario.demands[order].from, &scenario.demands[order].to]);
        let pairs = origins.iter().flat_map(|&from| destinations.iter().map(move |&to| [from, to]));
        for [from, to] in pairs.filter(|&pair| Some(pair) != listed) {
            let pair = [railway.row(TableId::Nodes, from)?, railway.row(TableId::Nodes, to)?];
            offers[order].extend_from_slice(generated.entry(pair).or_default());
        }
    }
    are_best(railway, &generated).map(|()| offers)
}

/// Each pair must have a cheapest and a fastest route, if it has any, and no other.
fn are_best(railway: &Railway<'_>, generated: &FxHashMap<[usize; 2], Vec<Offer>>) -> Verdict {
    let scenario = railway.scenario;
    let measures: [fn(&Link) -> f64; 2] = [|link| link.flow_cost, |link| link.hours.unwrap_or(0.0)];
    let pairs = Vec::from_iter(BTreeSet::from_iter(generated.keys()));
    for from_one in pairs.chunk_by(|one, other| one[0] == other[0]) {
        let start = [(from_one[0][0], 0.0)];
        let least = measures.map(|measure| least_sums(railway, start, |(link, _)| measure(&scenario.links[link])));
        for &pair in from_one {
            let is_best = |offer: &Offer, by: usize| {
                agree(offer.steps.iter().map(|it| measures[by](&scenario.links[it.0])).sum(), least[by][pair[1]], 0.0)
            };
            let has = |by: usize| least[by][pair[1]].is_infinite() || generated[pair].iter().any(|it| is_best(it, by));
            if !(has(0) && has(1) && generated[pair].iter().all(|offer| is_best(offer, 0) || is_best(offer, 1))) {
                let [from, to] = pair.map(|node| &scenario.nodes[node].name);
                return Err(format!("its routes from \"{from}\" to \"{to}\" are not the cheapest and the fastest"));
            }
        }
    }
    Ok(())
}
