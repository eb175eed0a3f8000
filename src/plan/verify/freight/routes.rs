//! The routes that are open to each order.

use super::{Railway, lines};
use crate::plan::Plan;
use crate::plan::verify::{Verdict, agree};
use crate::scenario::{Direction, Link, Name, TableId};
use rustc_hash::FxHashMap;
use std::collections::{BTreeSet, VecDeque};

#[derive(Clone, Copy, PartialEq)]
pub struct Step {
    pub link: usize,
    pub backward: bool,
}

impl Step {
    /// Its tail and head, unless no wagon can ever go this way.
    pub fn ends(self, railway: &Railway<'_>) -> Option<[usize; 2]> {
        let link = &railway.scenario.links[self.link];
        let has_room = link.capacity > 0.0 || link.capacity_cost.is_some() && link.max_added != Some(0.0);
        let [from, to] = [&link.from, &link.to].map(|node| railway.row(TableId::Nodes, node).ok());
        let ends = if self.backward { [to?, from?] } else { [from?, to?] };
        (has_room && !(self.backward && link.direction == Direction::OneWay)).then_some(ends)
    }
}

#[derive(Clone, PartialEq)]
pub struct Offer {
    pub ends: [usize; 2],
    pub steps: Vec<Step>,
}

pub fn walk(railway: &Railway<'_>, from: &str, links: &[Name], to: &str) -> Verdict<Offer> {
    let ends = [railway.row(TableId::Nodes, from)?, railway.row(TableId::Nodes, to)?];
    let (mut here, mut steps) = (ends[0], Vec::new());
    for name in links {
        let link = railway.row(TableId::Links, name)?;
        let step = Step { link, backward: railway.scenario.links[link].from != railway.scenario.nodes[here].name };
        let ends = step.ends(railway).filter(|ends| ends[0] == here);
        here = ends.ok_or_else(|| format!("a route from \"{from}\" breaks at \"{name}\""))?[1];
        steps.push(step);
    }
    if here == ends[1] { Ok(Offer { ends, steps }) } else { Err(format!("a route from \"{from}\" misses \"{to}\"")) }
}

pub fn cost(railway: &Railway<'_>, [_, wagon]: [usize; 2], steps: &[Step]) -> f64 {
    let scenario = railway.scenario;
    scenario.wagons[wagon].cost_factor * steps.iter().map(|step| scenario.links[step.link].flow_cost).sum::<f64>()
}

/// For each node, the open steps out of it, with their heads.
pub struct Exits(Vec<Vec<(Step, usize)>>);

impl Exits {
    pub fn new(railway: &Railway<'_>) -> Self {
        let mut exits = vec![Vec::new(); railway.scenario.nodes.len()];
        for step in
            (0..railway.scenario.links.len()).flat_map(|link| [false, true].map(|backward| Step { link, backward }))
        {
            step.ends(railway).into_iter().for_each(|[tail, head]| exits[tail].push((step, head)));
        }
        Self(exits)
    }

    /// Lowers labels until no step leads to a label above its own plus the step's length.
    pub fn relax(&self, mut labels: Vec<f64>, length: impl Fn(Step) -> f64) -> Vec<f64> {
        let mut is_waiting: Vec<bool> = labels.iter().map(|label| label.is_finite()).collect();
        let mut waiting: VecDeque<usize> = (0..labels.len()).filter(|&node| is_waiting[node]).collect();
        while let Some(node) = waiting.pop_front() {
            is_waiting[node] = false;
            for &(step, head) in &self.0[node] {
                let label = labels[node] + length(step);
                if label < labels[head] {
                    labels[head] = label;
                    waiting.extend((!std::mem::replace(&mut is_waiting[head], true)).then_some(head));
                }
            }
        }
        labels
    }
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
    for line in lines(plan, "generated_routes")? {
        let offer = walk(railway, line.text("from"), line.names("links"), line.text("to"))?;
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
    let (scenario, exits) = (railway.scenario, Exits::new(railway));
    let measures: [fn(&Link) -> f64; 2] = [|link| link.flow_cost, |link| link.hours.unwrap_or(0.0)];
    let pairs = Vec::from_iter(BTreeSet::from_iter(generated.keys()));
    for from_one in pairs.chunk_by(|one, other| one[0] == other[0]) {
        let start = (0..scenario.nodes.len()).map(|node| if node == from_one[0][0] { 0.0 } else { f64::INFINITY });
        let least =
            measures.map(|measure| exits.relax(start.clone().collect(), |it| measure(&scenario.links[it.link])));
        for &pair in from_one {
            let is_best = |offer: &Offer, by: usize| {
                agree(
                    offer.steps.iter().map(|it| measures[by](&scenario.links[it.link])).sum(),
                    least[by][pair[1]],
                    0.0,
                )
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
