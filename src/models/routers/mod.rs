//! A network's traffic on the shortest routes by its links' metrics, as OSPF and IS-IS send it.
//!
//! Nothing is optimised here: the loads of every state follow from the metrics. A link that keeps any of its capacity
//! in a failure still attracts its traffic, and so does one that never had any.

mod gauge;
mod routes;
mod showing;

pub use gauge::{Gauge, Peaks};
pub use showing::{with_loads, with_metrics};

use super::network::{Network, ResourceVec, State};
use crate::graph::equal_cost::{CLOSED, Forest, Loads, Outage, Rerouter, Sender, Stream};
use crate::graph::{ArcId, ArcVec, Digraph};
use crate::scenario::{Link, Phase, Scenario};
use std::sync::Arc;

/// For each of the scenario's links, forward and backward.
pub type Metrics = [[u32; 2]];

#[derive(Clone)]
pub struct Routers {
    normal: Forest,
    /// Only where failures ask for less traffic.
    in_failures: Option<Forest>,
}

pub fn metrics_of(scenario: &Scenario) -> Vec<[u32; 2]> {
    scenario.links.iter().map(Link::metrics).collect()
}

/// The scenario's links come first among the network's, so their arcs keep their ids here.
fn own_arcs(network: &Network<'_>) -> impl Iterator<Item = ArcId> + use<> {
    ArcId::range(0..2 * network.scenario.links.len())
}

fn by_arc(network: &Network<'_>, metrics: &Metrics) -> ArcVec<u64> {
    let metric = |(arc, &metric): (ArcId, &u32)| if network.exists(arc) { metric.into() } else { CLOSED };
    own_arcs(network).zip(metrics.as_flattened()).map(metric).collect()
}

fn streams(network: &Network<'_>, phase: Phase) -> Vec<Stream> {
    Stream::gather(network.commodities.iter().enumerate().filter_map(|(demand, commodity)| {
        let volume = commodity.volume * commodity.share(phase);
        let own_ends = || [commodity.source, commodity.sink].map(|node| Arc::from([node]));
        let [origins, sinks] = commodity.places.clone().unwrap_or_else(own_ends);
        (volume > 0.0 && origins != sinks).then_some((sinks, Sender { demand, origins, volume }))
    }))
}

pub fn outage(network: &Network<'_>, state: &State) -> Outage {
    let cut = state.hits.iter().filter(|hit| hit.share == 0.0).map(|hit| hit.arc);
    let mut closed = Vec::from_iter(cut.filter(|arc| network.links[arc.link()].row.is_some()));
    closed.sort_unstable();
    closed.dedup();
    Outage { closed, dead: state.dead_nodes.clone() }
}

impl Routers {
    pub fn new(network: &Network<'_>, metrics: &Metrics) -> Self {
        let ends = |arc: ArcId| {
            let [from, to] = network.links[arc.link()].ends;
            if arc.is_forward() { [from, to] } else { [to, from] }
        };
        let graph = Digraph::new(network.scenario.nodes.len(), own_arcs(network).map(ends));
        let forest = |phase| Forest::new(graph.clone(), streams(network, phase), by_arc(network, metrics));
        let in_failures = network.scenario.sheds_in_failures().then(|| forest(Phase::Failure));
        Self { normal: forest(Phase::Normal), in_failures }
    }

    /// Quick where few metrics differ.
    pub fn with_metrics(&self, network: &Network<'_>, metrics: &Metrics) -> Self {
        let changed = |forest: &Forest| forest.with_metrics(by_arc(network, metrics));
        Self { normal: changed(&self.normal), in_failures: self.in_failures.as_ref().map(changed) }
    }

    #[inline]
    pub fn forest(&self, phase: Phase) -> &Forest {
        self.in_failures.as_ref().filter(|_| phase == Phase::Failure).unwrap_or(&self.normal)
    }

    pub fn loads(&self, network: &Network<'_>, state: &State) -> Loads {
        Rerouter::default().loads(self.forest(state.phase), &outage(network, state)).clone()
    }
}

/// The load of each of the network's resources. The feeds of groups get none.
pub fn on_resources(network: &Network<'_>, loads: &Loads) -> ResourceVec<f64> {
    let mut on_resources = network.per_resource(0.0);
    let of_switches = network.switches().iter().map(|switch| switch.forward()).zip(&loads.nodes);
    // The switch of a node without a throughput is a loop, which has no capacity to fill.
    let of_switches = of_switches.filter(|&(arc, _)| network.exists(arc));
    for (arc, load) in loads.arcs.iter_enumerated().chain(of_switches) {
        on_resources[network.resource(arc)] += load;
    }
    on_resources
}
