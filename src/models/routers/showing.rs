//! What a plan or a check shows of the routers' traffic: loads, utilisation, losses, and the length of routes.

use super::{Routers, on_resources, outage};
use crate::graph::equal_cost::Rerouter;
use crate::graph::{ArcId, LinkId, NodeId};
use crate::models::general::tidy;
use crate::models::latency::Latencies;
use crate::models::network::{AssetSlice, CommodityId, Network, ResourceVec, State};
use crate::models::reporting::{plain, volume};
use crate::models::utilisation::Utilisation;
use crate::plan::ResultTable;
use crate::scenario::{Direction, Link};
use std::sync::{Mutex, PoisonError};

/// One state's loads beside what there is room for.
pub struct Seen<'a> {
    routers: &'a Routers,
    network: &'a Network<'a>,
    state: &'a State,
    loads: ResourceVec<f64>,
    /// Within the load limits.
    usable: ResourceVec<f64>,
}

impl Routers {
    /// With so much added to each asset.
    pub fn see<'a>(&'a self, network: &'a Network<'a>, state: &'a State, added: &AssetSlice<f64>) -> Seen<'a> {
        let loads = on_resources(network, &self.loads(network, state));
        Seen { routers: self, network, state, loads, usable: network.situation(state).capacities(network, added) }
    }

    /// Counts in the longest route of each demand, in the state at a position.
    pub fn note_lengths(
        &self,
        network: &Network<'_>,
        (position, state): (usize, &State),
        latencies: &Mutex<Latencies>,
    ) {
        let lock = || latencies.lock().unwrap_or_else(PoisonError::into_inner);
        let delays = lock().link_delays().to_vec();
        let longer = |arc: ArcId, [hops, delay]: [f64; 2]| [hops + 1.0, delay + delays[arc.link().index()]];
        let mut longest = Vec::new();
        Rerouter::default().visit(self.forest(state.phase), &outage(network, state), |stream, ways| {
            let of_senders = ways.most_on_routes(&stream.senders, |_| [0.0; 2], longer);
            longest.extend(of_senders.into_iter().map(|(sender, lengths)| (sender.demand, lengths)));
        });
        let mut latencies = lock();
        longest.into_iter().for_each(|(demand, lengths)| latencies.note(demand, lengths, position, state.phase));
    }
}

impl Seen<'_> {
    pub fn utilisation(&self) -> Utilisation {
        Utilisation::new(self.network, self.state.phase, &self.loads, &self.usable)
    }

    /// What each demand loses that meets more than `full` times what there is room for: the share that its most
    /// overloaded link or node cannot take.
    pub fn losses(&self, full: f64) -> Vec<(CommodityId, f64)> {
        let Self { routers, network, state, .. } = *self;
        let share = |(&load, usable): (&f64, &f64)| if load > 0.0 { load / usable } else { 0.0 };
        let shares: ResourceVec<f64> = self.loads.iter().zip(&self.usable).map(share).collect();
        let mut losses = Vec::new();
        if shares.iter().all(|&share| share <= full) {
            return losses;
        }
        let of_arc = |arc| shares[network.resource(arc)];
        let of_node = |node: NodeId| network.switches().get(node.index()).map_or(0.0, |it| of_arc(it.forward()));
        Rerouter::default().visit(routers.forest(state.phase), &outage(network, state), |stream, ways| {
            let fuller = |arc, [most]: [f64; 1]| [most.max(of_arc(arc)).max(of_node(ways.graph.tail(arc)))];
            let fullest = ways.most_on_routes(&stream.senders, |node| [of_node(node)], fuller);
            for (sender, [share]) in fullest.into_iter().filter(|&(_, [share])| share > full) {
                losses.push((CommodityId::new(sender.demand), sender.volume * (1.0 - 1.0 / share)));
            }
        });
        losses
    }
}

/// Adds to a table of all links their loads while nothing has failed, each beside the measured one if there are such.
pub fn with_loads(mut table: ResultTable, network: &Network<'_>, routers: &Routers) -> ResultTable {
    let (links, loads) = (&network.scenario.links, routers.loads(network, &State::default()).arcs);
    let ways = [("load", "from its start to its end"), ("load_back", "from its end to its start")];
    for (way, (name, words)) in ways.into_iter().enumerate() {
        let help = format!("The traffic that the metrics send {words} while nothing has failed.");
        let is_open = |row: usize| way == 0 || links[row].direction != Direction::OneWay;
        table = table.with(volume(name, &help), |row| is_open(row).then(|| tidy(loads[LinkId::new(row).arcs()[way]])));
        let measured = |link: &Link| [link.measured_load, link.measured_load_back][way];
        if links.iter().any(|link| measured(link).is_some()) {
            let column = volume(&format!("measured_{name}"), &format!("The traffic that was measured {words}."));
            table = table.with(column, |row| measured(&links[row]));
        }
    }
    table
}

/// Adds the links' metrics, under these names for the two directions.
pub fn with_metrics(
    table: ResultTable,
    [name, back]: [&str; 2],
    when: &str,
    metrics: impl Fn(usize) -> [u32; 2],
) -> ResultTable {
    table
        .with(plain(name, &format!("Its metric {when}.")), |row| f64::from(metrics(row)[0]))
        .with(plain(back, &format!("Its metric from its end to its start {when}.")), |row| f64::from(metrics(row)[1]))
}
