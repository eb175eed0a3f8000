//! The flows of every state, held as how each differs from the usual ones. A failure is local, so most stay.

use super::Flows;
use crate::graph::ArcId;
use crate::models::network::{CommodityId, Network, State, StateId, StateVec};
use std::sync::Arc;

/// In a state, a commodity that has any piece in `changed` takes exactly those pieces. Any other takes its `usual`
/// pieces, if the state asks for it and does not cut it off.
#[derive(Clone, Debug)]
pub struct Rerouted {
    /// They need not be the normal state's. If there are none, each state's `changed` flows are complete.
    pub usual: Arc<Flows>,
    pub changed: StateVec<Arc<Flows>>,
}

impl Rerouted {
    /// From all the flows of each state.
    pub fn complete(flows: StateVec<Arc<Flows>>) -> Self {
        Self { usual: Arc::default(), changed: flows }
    }

    /// Each commodity, route and volume in a state, in the order of [`Network::by_source`].
    pub fn pieces_in<'a>(
        &'a self,
        network: &'a Network<'_>,
        id: StateId,
        state: &State,
    ) -> impl Iterator<Item = (CommodityId, &'a [ArcId], f64)> + use<'a> {
        let volumes = network.routed_volumes(state);
        let (usual, changed) = (&*self.usual, &*self.changed[id]);
        let mut usual_groups = usual.by_commodity().peekable();
        let mut changed_groups = changed.by_commodity().peekable();
        network.by_source.iter().flat_map(move |&commodity| {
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
        if self.usual.is_empty() {
            return self.changed[id].clone();
        }
        let mut flows = Flows::sized_like(&self.usual);
        for (commodity, path, volume) in self.pieces_in(network, id, state) {
            flows.push(commodity, path, volume);
        }
        Arc::new(flows.trimmed())
    }
}
