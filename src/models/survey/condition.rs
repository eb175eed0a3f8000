//! What one state does to the traffic, over fixed capacities. [`balance`](super::balance) spreads it, and where it
//! does not fit, one more program of [`Task`] tells what is lost:
//!
//! ```text
//! min Σ refused   with load_r ≤ capacity_r           (the maximum multicommodity flow problem)
//! ```
//!
//! Here a capacity is what may be used: that of a link within its load limit, or a node's throughput.

use super::balance::{Balanced, Balancer, Levelling};
use super::levels::Overload;
use super::loads::each_way;
use super::standing::Standing;
use crate::graph::ArcVec;
use crate::models::Halt;
use crate::models::flow::{Flows, Goal, Task};
use crate::models::general::go_on;
use crate::models::network::{CommodityId, Network, ResourceId, ResourceSlice, ResourceVec, Situation, State};
use crate::models::routers::Routers;
use crate::models::utilisation::Utilisation;
use crate::optim::Stop;

/// A plan's capacities are rounded, so a hair above full still counts as fitting.
pub const FULL: f64 = 1.0 + 1e-9;
/// The cost of a unit of length beside that of losing a unit: so small that it only breaks ties.
const LENGTH_BESIDE_LOSS: f64 = 1e-9;
/// A loss is rounding if it is under this share of all the traffic,
const SPECK_OF_TRAFFIC: f64 = 1e-11;
/// and also under this share of its own commodity, so that a tiny one can still be lost.
const SPECK_OF_COMMODITY: f64 = 1e-6;
/// With more links than this, and more refusals to start from, the path simplex method crawls to the least loss.
const MOST_LINKS_UNCROWDED: usize = 150;
const MOST_REFUSALS_UNCROWDED: usize = 200;

#[derive(Clone, Copy)]
pub struct Loss {
    pub commodity: CommodityId,
    pub volume: f64,
}

#[derive(Clone, Copy)]
pub struct Peak {
    /// Of the fullest link.
    pub utilisation: f64,
    /// Of the link or node that is nearest its limit, or furthest past it.
    pub share_of_limit: f64,
}

pub struct Condition {
    /// What is carried, unless that is not kept.
    pub flows: Option<Flows>,
    pub losses: Vec<Loss>,
    /// The least that carries all that has a route and a source, or one above that if the routes come from a start.
    /// Infinite if a route has no capacity.
    pub peak: Peak,
    /// On routes that keep to that peak. If they come from a start, it counts only what is carried.
    pub utilisation: Utilisation,
    /// On the same routes, each way. Empty where they follow the metrics, and once they have been noted.
    pub loads: Vec<[f64; 2]>,
    /// Whether all that is near its limit is as empty as it can be.
    pub is_balanced: bool,
    /// Known only if it is. The worst comes first.
    pub overloads: Vec<Overload>,
}

impl Standing<'_> {
    /// With a start, the routes move only as far as it takes to lose least, and the peak is theirs.
    pub fn examine(&self, state: &State, start: Option<&Flows>, stop: &Stop) -> Result<Condition, Halt> {
        self.examine_with(state, start, None, stop)
    }

    /// The same, going on to the balanced routing where there is no start.
    pub fn examine_with(
        &self,
        state: &State,
        start: Option<&Flows>,
        levelling: Option<Levelling<'_>>,
        stop: &Stop,
    ) -> Result<Condition, Halt> {
        if let Some(routers) = &self.routers {
            return go_on(stop).map(|()| self.examine_routers(routers, state));
        }
        let trial = Trial::new(self, state, start, stop)?;
        let mut condition = if start.is_some() { trial.keeping_routes()? } else { trial.routing_afresh(levelling)? };
        if !trial.without_route.iter().all(|loss| state.cuts_off(loss.commodity)) {
            condition.peak = Peak { utilisation: f64::INFINITY, share_of_limit: f64::INFINITY };
        }
        Ok(condition)
    }

    /// The least loss alone, which is quicker.
    pub fn losses(&self, state: &State, start: Option<&Flows>, stop: &Stop) -> Result<Vec<Loss>, Halt> {
        if self.routers.is_some() {
            return Ok(self.examine(state, None, stop)?.losses);
        }
        let trial = Trial::new(self, state, start, stop)?;
        let flows = match start {
            Some(_) => trial.moved_to_fit()?,
            None => trial.losing_least(&trial.capacities, &trial.first)?,
        };
        Ok(trial.losses(&flows))
    }

    /// The metrics leave no choice, so the peak may pass the limits, and the losses follow from it.
    fn examine_routers(&self, routers: &Routers, state: &State) -> Condition {
        let network = &self.network;
        let seen = routers.see(network, state, &network.per_asset(0.0));
        let volumes = if state.cut_off.is_empty() { Default::default() } else { network.asked_volumes(state) };
        let cut_off = state.cut_off.iter().map(|it| (it.commodity, volumes[it.commodity])).filter(|it| it.1 > 0.0);
        let losses = seen.losses(FULL).into_iter().chain(cut_off).map(|(commodity, volume)| Loss { commodity, volume });
        let utilisation = seen.utilisation();
        let peak = Peak { utilisation: utilisation.of_fullest_link(), share_of_limit: utilisation.share_of_limit };
        let (loads, overloads) = Default::default();
        Condition { flows: None, losses: losses.collect(), peak, utilisation, loads, is_balanced: true, overloads }
    }
}

fn carried(network: &Network<'_>, flows: &Flows) -> Flows {
    Flows::gather(network, flows.iter().filter(|(_, path, _)| !path.is_empty()))
}

fn refusals(flows: &Flows) -> impl Iterator<Item = Loss> {
    flows.refused().map(|(commodity, volume)| Loss { commodity, volume })
}

/// One state, with the links that have no capacity closed.
struct Trial<'a> {
    network: &'a Network<'a>,
    /// The resources of the scenario's own links and nodes come before this one.
    first_feed: ResourceId,
    situation: Situation,
    capacities: ResourceVec<f64>,
    /// What can be routed at all, on the routes of the start where they hold, and otherwise on the shortest.
    first: Flows,
    without_route: Vec<Loss>,
    stop: &'a Stop,
}

impl<'a> Trial<'a> {
    fn new(standing: &'a Standing<'a>, state: &State, start: Option<&Flows>, stop: &'a Stop) -> Result<Self, Halt> {
        go_on(stop)?;
        let network = &standing.network;
        let mut situation = network.situation(state);
        let capacities = situation.capacities(network, &network.per_asset(0.0));
        for (arc, open) in situation.open.iter_mut_enumerated() {
            *open &= network.uses(arc).all(|resource| capacities[resource] > 0.0);
        }
        let all = start.unwrap_or(&Flows::default()).adapted(network, &situation, &network.asked_volumes(state));
        Ok(Self {
            network,
            first_feed: network.resources.partition_point(|resource| !standing.is_feed(resource.link)),
            situation,
            capacities,
            first: carried(network, &all),
            without_route: refusals(&all).collect(),
            stop,
        })
    }

    fn routing_afresh(&self, levelling: Option<Levelling<'_>>) -> Result<Condition, Halt> {
        let supplied = self.within_supplies()?;
        let Self { network, first_feed, stop, .. } = *self;
        let balancer = Balancer { network, first_feed, situation: &self.situation, capacities: &self.capacities, stop };
        let Balanced { mut flows, peak, overloads } = balancer.balanced(&carried(network, &supplied), levelling)?;
        let (utilisation, loads) = (self.utilisation(&flows), each_way(network, &flows));
        if supplied.refused().next().is_some() {
            // Who goes short is best chosen with the links' limits in view.
            flows = self.losing_least(&self.capacities, &self.first)?;
        } else if peak.share_of_limit > FULL {
            flows = self.losing_least(&self.capacities, &flows)?;
        }
        let losses = self.losses(&flows);
        if let Some(levelling) = levelling.filter(|_| overloads.is_some() && flows.refused().next().is_some()) {
            // The least loss fills any link that it likes, so what is still carried is balanced too.
            flows = balancer.balanced(&carried(network, &flows), Some(Levelling { above: 0.0, ..levelling }))?.flows;
        }
        let (is_balanced, overloads) = (overloads.is_some(), overloads.unwrap_or_default());
        Ok(Condition { losses, flows: Some(flows), peak, utilisation, loads, is_balanced, overloads })
    }

    fn keeping_routes(&self) -> Result<Condition, Halt> {
        let (network, flows) = (self.network, self.moved_to_fit()?);
        let in_full =
            flows.refused().next().map(|_| flows.adapted(network, &self.situation, &self.first.volumes(network)));
        // What does not fit is put on any route, which bounds the peak but must not be held against that route's links.
        let (utilisation, loads) = (self.utilisation(&flows), each_way(network, &flows));
        let in_full = in_full.map(|in_full| self.utilisation(&in_full));
        let in_full = in_full.as_ref().unwrap_or(&utilisation);
        let peak = Peak { utilisation: in_full.of_fullest_link(), share_of_limit: in_full.share_of_limit };
        let losses = self.losses(&flows);
        Ok(Condition {
            losses,
            flows: Some(flows),
            peak,
            utilisation,
            loads,
            is_balanced: false,
            overloads: Vec::new(),
        })
    }

    /// The first flows if they fit, and otherwise any that lose least.
    fn moved_to_fit(&self) -> Result<Flows, Halt> {
        if self.utilisation(&self.first).share_of_limit <= FULL {
            return Ok(self.first.clone());
        }
        self.refusing_least(&self.capacities, &self.first, 0.0)
    }

    /// The most that the sources could deliver if no link were ever full.
    fn within_supplies(&self) -> Result<Flows, Halt> {
        if !self.capacities[self.first_feed..].iter().any(|limit| limit.is_normal()) {
            return Ok(self.first.clone());
        }
        let mut capacities = self.capacities.clone();
        capacities[..self.first_feed].fill(f64::INFINITY);
        self.losing_least(&capacities, &self.first)
    }

    fn utilisation(&self, flows: &Flows) -> Utilisation {
        Utilisation::new(self.network, self.situation.phase, &flows.loads(self.network), &self.capacities)
    }

    fn losing_least(&self, capacities: &ResourceSlice<f64>, start: &Flows) -> Result<Flows, Halt> {
        self.refusing_least(capacities, start, LENGTH_BESIDE_LOSS)
    }

    fn refusing_least(&self, capacities: &ResourceSlice<f64>, start: &Flows, length_cost: f64) -> Result<Flows, Halt> {
        let network = self.network;
        let arc_costs: ArcVec<f64> = network.arc_lengths.iter().map(|length| length_cost * length).collect();
        let goal = Goal::Cost { arc_costs: &arc_costs, penalties: &network.per_commodity(1.0) };
        let task = Task { network, situation: &self.situation, capacities, goal };
        let start = start.shed(network, capacities, |_| true);
        let is_crowded =
            network.links.len() > MOST_LINKS_UNCROWDED && start.refused().count() > MOST_REFUSALS_UNCROWDED;
        Ok(if is_crowded { task.solve_crowded(&start, self.stop) } else { task.solve(&start, self.stop) }?.flows)
    }

    fn losses(&self, flows: &Flows) -> Vec<Loss> {
        let speck = SPECK_OF_TRAFFIC * flows.volume();
        let commodities = &self.network.commodities;
        let is_real = |loss: &Loss| loss.volume > speck.min(SPECK_OF_COMMODITY * commodities[loss.commodity].volume);
        refusals(flows).filter(is_real).chain(self.without_route.iter().copied()).collect()
    }
}
