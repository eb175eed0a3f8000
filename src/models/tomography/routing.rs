//! Each demand's share on each measured link, under the links' metrics.

use crate::graph::equal_cost::{CLOSED, Forest, Outage, Rerouter, Sender, Stream};
use crate::graph::{ArcId, ArcVec, Digraph, NodeId};
use crate::models::network::NetworkBuilder;
use crate::optim::Stop;
use crate::optim::entropy::Column;
use crate::scenario::{Link, Scenario, TableId};
use std::sync::Arc;

/// Keeps the shares within about 300 MB.
const MOST_SHARES: usize = 20_000_000;

/// The ends of a demand whose volume is sought. Each has at least one node.
#[derive(Clone)]
pub struct Pair {
    pub origins: Arc<[NodeId]>,
    pub sinks: Arc<[NodeId]>,
    /// Its row, if it is among today's demands.
    pub row: Option<usize>,
}

impl Pair {
    /// The rows of its ends, if neither is a group.
    pub fn first_nodes(&self) -> [usize; 2] {
        [self.origins[0].index(), self.sinks[0].index()]
    }
}

pub struct Routing {
    graph: Digraph,
    metrics: ArcVec<u64>,
}

impl Routing {
    /// The window estimates on a scenario that may still have mistakes, so only its links are taken.
    pub fn new(scenario: &Scenario) -> Result<Self, String> {
        let nodes = scenario.index(TableId::Nodes);
        if let Some(link) =
            scenario.links.iter().find(|it| !nodes.contains_key(&it.from) || !nodes.contains_key(&it.to))
        {
            return Err(format!("The link \"{}\" does not join two nodes. Mend it first.", link.name));
        }
        let mut builder = NetworkBuilder::new(scenario);
        builder.add_links();
        let (network, is_unbuilt) = (builder.build(), scenario.unbuilt_links());
        let metrics = scenario.links.iter().flat_map(Link::metrics);
        let metric = |(arc, metric): (ArcId, u32)| match network.exists(arc) && !is_unbuilt[arc.link().index()] {
            true => u64::from(metric.max(1)),
            false => CLOSED,
        };
        let metrics = network.graph.arcs().zip(metrics).map(metric).collect();
        Ok(Self { graph: network.graph, metrics })
    }

    /// The pairs whose traffic takes a route, each with its shares on the measured arcs, by their positions.
    pub fn shares(self, pairs: Vec<Pair>, measured: &[ArcId], stop: &Stop) -> Result<(Vec<Pair>, Vec<Column>), String> {
        let mut positions = self.graph.per_arc(None);
        measured.iter().enumerate().for_each(|(position, &arc)| positions[arc] = Some(position));
        let streams =
            Stream::gather(pairs.iter().enumerate().map(|(demand, pair)| {
                (pair.sinks.clone(), Sender { demand, origins: pair.origins.clone(), volume: 1.0 })
            }));
        let forest = Forest::new(self.graph, streams, self.metrics);

        let (mut columns, mut count, mut rerouter) = (vec![None; pairs.len()], 0, Rerouter::default());
        for (position, stream) in forest.streams().iter().enumerate() {
            let ways = rerouter.ways(&forest, &Outage::default(), position);
            for sender in stream.senders.iter().filter(|sender| ways.starts(sender).next().is_some()) {
                let shares = ways.shares(sender).into_iter();
                let mut column = Column::from_iter(shares.filter_map(|(arc, share)| Some((positions[arc]?, share))));
                column.sort_unstable_by_key(|share| share.0);
                count += column.len();
                columns[sender.demand] = Some(column);
            }
            if stop.is_due() {
                return Err("Stopped before the demands were routed.".into());
            } else if count > MOST_SHARES {
                return Err("The routes are too many to work with. Give weights to fewer nodes.".into());
            }
        }
        Ok(pairs.into_iter().zip(columns).filter_map(|(pair, column)| Some((pair, column?))).unzip())
    }
}
