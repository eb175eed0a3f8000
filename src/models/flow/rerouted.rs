//! The flows of every state, held as how each differs from the usual ones or on routes that the states share.

use super::{Flows, PooledFlows};
use crate::graph::ArcId;
use crate::models::network::{CommodityId, CommodityVec, Network, State, StateId, StateVec};
use rayon::iter::Either;
use std::sync::Arc;

#[derive(Clone, Debug)]
pub struct Rerouted {
    /// They need not be the normal state's. If there are none, each state's changes are all its flows.
    pub usual: Arc<Flows>,
    pub changed: StateVec<Changes>,
}

#[derive(Clone, Debug)]
pub enum Changes {
    /// A commodity that has any piece here takes exactly those pieces. Any other takes its usual ones, if the state
    /// asks for it and does not cut it off.
    Some(Arc<Flows>),
    /// For a state that moves most commodities.
    All(Arc<PooledFlows>),
}

impl From<Flows> for Changes {
    fn from(flows: Flows) -> Self {
        Self::Some(Arc::new(flows))
    }
}

impl Rerouted {
    /// From all the flows of each state.
    pub fn complete(flows: StateVec<Arc<Flows>>) -> Self {
        Self { usual: Arc::default(), changed: flows.into_iter().map(Changes::Some).collect() }
    }

    /// Each commodity, route and volume in a state, in the order of [`Network::by_source`].
    pub fn pieces_in<'a>(
        &'a self,
        network: &'a Network<'_>,
        id: StateId,
        state: &State,
    ) -> impl Iterator<Item = (CommodityId, &'a [ArcId], f64)> + use<'a> {
        let volumes = network.routed_volumes(state);
        match &self.changed[id] {
            Changes::Some(changed) => Either::Left(self.usual_but_for(&network.by_source, changed, volumes)),
            Changes::All(pooled) => Either::Right(pooled.iter(volumes)),
        }
    }

    fn usual_but_for<'a>(
        &'a self,
        order: &'a [CommodityId],
        changed: &'a Flows,
        volumes: CommodityVec<f64>,
    ) -> impl Iterator<Item = (CommodityId, &'a [ArcId], f64)> {
        let usual = &*self.usual;
        let mut usual_groups = usual.by_commodity().peekable();
        let mut changed_groups = changed.by_commodity().peekable();
        order.iter().flat_map(move |&commodity| {
            let kept = usual_groups.next_if(|pieces| pieces[0].commodity == commodity);
            let (flows, pieces) = match changed_groups.next_if(|pieces| pieces[0].commodity == commodity) {
                Some(pieces) => (changed, pieces),
                None => (usual, kept.filter(|_| volumes[commodity] > 0.0).unwrap_or_default()),
            };
            pieces.iter().map(move |piece| (commodity, piece.path.of(&flows.arcs), piece.volume))
        })
    }

    /// All the flows of one state.
    pub fn spelt_out(&self, network: &Network<'_>, id: StateId, state: &State) -> Arc<Flows> {
        if let Changes::Some(all) = &self.changed[id]
            && self.usual.is_empty()
        {
            return all.clone();
        }
        let mut flows = Flows::sized_like(&self.usual);
        for (commodity, path, volume) in self.pieces_in(network, id, state) {
            flows.push(commodity, path, volume);
        }
        Arc::new(flows.trimmed())
    }
}
