//! A plan's routing, read back as paths in a network.

use super::Flows;
use crate::graph::ArcId;
use crate::models::network::{Commodity, CommodityId, Network, ResourceVec, RouteRule};
use crate::plan::{Route, Routing};
use crate::scenario::{Scenario, TableId};
use std::sync::OnceLock;

/// A route's commodity and path, if it is still allowed.
type Followed = Option<(CommodityId, Box<[ArcId]>)>;

/// The network's scenario may have been edited since the plan was made. Links and demands are matched by name, nothing
/// is trusted, and a flow whose route is no longer there or listed is left out. [`Flows::adapted`] sees to its limits.
pub struct Carried<'a> {
    network: &'a Network<'a>,
    routing: &'a Routing,
    /// Today's row for each link of the scenario that was solved.
    links: Vec<Option<usize>>,
    demands: Vec<Option<CommodityId>>,
    /// Each route is followed when it is first needed, since one state uses few of them.
    routes: Vec<OnceLock<Followed>>,
}

impl<'a> Carried<'a> {
    /// The network's first commodities must be its scenario's demands.
    pub fn new(network: &'a Network<'a>, solved: &Scenario, routing: &'a Routing) -> Self {
        let [links, demands] = [TableId::Links, TableId::Demands].map(|table| network.scenario.index(table));
        Self {
            network,
            routing,
            links: solved.links.iter().map(|link| links.get(&link.name).copied()).collect(),
            demands: solved.demands.iter().map(|demand| demands.get(&demand.name).copied().map(Into::into)).collect(),
            routes: vec![OnceLock::new(); routing.routes().len()],
        }
    }

    fn follow(&self, route: &Route) -> Followed {
        let commodity = (*self.demands.get(route.demand as usize)?)?;
        let Commodity { source, sink, rule, .. } = self.network.commodities.get(commodity)?;
        // No link has that row, so a route over one that is gone ends there.
        let rows =
            route.links.iter().map(|&link| self.links.get(link as usize).copied().flatten().unwrap_or(usize::MAX));
        let path = self.network.path_of(commodity, rows)?;
        let is_allowed = match rule {
            RouteRule::Any | RouteRule::Limited => true,
            RouteRule::Listed(listed) => listed.contains(&path),
        };
        (is_allowed && source != sink).then(|| (commodity, path[..].into()))
    }

    #[inline]
    fn piece(&self, (route, volume): (usize, f64)) -> Option<(CommodityId, &[ArcId], f64)> {
        let (commodity, path) =
            self.routes[route].get_or_init(|| self.follow(&self.routing.routes()[route])).as_ref()?;
        Some((*commodity, path, volume))
    }

    /// Each commodity, path and volume in the state at a position of the routing.
    pub fn pieces(&self, state: usize) -> impl Iterator<Item = (CommodityId, &[ArcId], f64)> {
        self.routing.numbered_flows(state).filter_map(|flow| self.piece(flow))
    }

    /// The volume on each resource in a state.
    pub fn loads(&self, state: usize) -> ResourceVec<f64> {
        super::loads_of(self.network, self.pieces(state))
    }

    pub fn flows(&self, state: usize) -> Flows {
        self.gather(self.pieces(state))
    }

    pub fn usual_flows(&self) -> Flows {
        self.gather(self.routing.usual_flows().filter_map(|flow| self.piece(flow)))
    }

    fn gather<'b>(&self, pieces: impl Iterator<Item = (CommodityId, &'b [ArcId], f64)>) -> Flows {
        Flows::gather(self.network, pieces.filter(|&(.., volume)| volume > 0.0 && volume.is_normal()))
    }
}
