//! The routers' routes as a plan or a check shows them.

use super::{Routers, outage};
use crate::graph::ArcId;
use crate::graph::equal_cost::{Outage, Rerouter, Sender, Stream};
use crate::models::flow::{RouteBook, routing_by};
use crate::models::network::{Network, State};
use crate::plan::Routing;
use rayon::prelude::*;

/// Routes are listed for the first states alone, up to this many demands in all. The rest follow at a click.
const MOST_LISTED_DEMANDS: usize = 200_000;

/// A demand's routes, each with its share.
type Split = Vec<(Vec<ArcId>, f64)>;

fn carry(book: &mut RouteBook<'_>, sender: &Sender, split: &Split) {
    for (route, share) in split {
        book.carry(sender.demand, route.iter().map(|arc| arc.link().index()), share * sender.volume);
    }
}

impl Routers {
    pub fn routing<'b>(&self, network: &Network<'_>, states: impl Iterator<Item = &'b State>) -> Routing {
        let states = Vec::from_iter(states.take((MOST_LISTED_DEMANDS / network.commodities.len().max(1)).max(1)));
        let usual = self.usual_splits(network);
        routing_by(&Vec::from_iter(states.iter().map(|state| &state.name)), |state, book| {
            let state = states[state.index()];
            let (forest, outage) = (self.forest(state.phase), outage(network, state));
            let mut is_closed = forest.graph().per_arc(false);
            outage.closed.iter().for_each(|&arc| is_closed[arc] = true);
            let is_moved = |sender: &&Sender| {
                let may_start_elsewhere = sender.origins.len() > 1 && !outage.dead.is_empty();
                may_start_elsewhere || usual[sender.demand].iter().flat_map(|it| &it.0).any(|&arc| is_closed[arc])
            };
            let mut rerouter = Rerouter::default();
            for (position, stream) in forest.streams().iter().enumerate() {
                let (moved, kept): (Vec<_>, Vec<_>) = stream.senders.iter().partition(is_moved);
                kept.into_iter().for_each(|sender| carry(book, sender, &usual[sender.demand]));
                if !moved.is_empty() {
                    let ways = rerouter.ways(forest, &outage, position);
                    moved.into_iter().for_each(|sender| carry(book, sender, &ways.routes(sender)));
                }
            }
        })
    }

    /// For each demand, while nothing has failed.
    fn usual_splits(&self, network: &Network<'_>) -> Vec<Split> {
        let of_stream = |rerouter: &mut Rerouter, (position, stream): (usize, &Stream)| {
            let ways = rerouter.ways(&self.normal, &Outage::default(), position);
            Vec::from_iter(stream.senders.iter().map(|sender| (sender.demand, ways.routes(sender))))
        };
        let by_stream = self.normal.streams().par_iter().enumerate().map_init(Rerouter::default, of_stream);
        let mut splits = vec![Split::new(); network.commodities.len()];
        by_stream.collect::<Vec<_>>().into_iter().flatten().for_each(|(demand, split)| splits[demand] = split);
        splits
    }
}
