//! Routes one state's traffic over fixed capacities.

use crate::models::Halt;
use crate::models::flow::{Flows, Goal, Task};
use crate::models::network::{Network, Situation, State};
use crate::optim::Stop;

/// A plan's capacities are rounded, so a hair above full still counts as fitting.
const FULL: f64 = 1.0 + 1e-9;
/// The cost of a unit of length beside that of losing a unit: so small that it only breaks ties.
const LENGTH_BESIDE_LOSS: f64 = 1e-9;

pub struct Bench<'a> {
    pub network: &'a Network<'a>,
    pub added: Vec<f64>,
}

pub struct Condition {
    /// What is carried.
    pub flows: Flows,
    /// Each demand that loses volume, with the amount.
    pub lost: Vec<(usize, f64)>,
    /// The least peak utilisation that carries all that has a route. Infinite if a route has no capacity at all.
    pub peak: f64,
    /// Each link's utilisation on the shortest routes that keep to that peak.
    pub utilisation: Vec<f64>,
}

/// One state, with the links that have no capacity closed.
struct Trial<'a> {
    network: &'a Network<'a>,
    situation: Situation,
    capacities: Vec<f64>,
    /// What can be routed at all, on its shortest routes.
    shortest: Flows,
    stranded: Vec<(usize, f64)>,
    stop: &'a Stop,
}

impl<'a> Bench<'a> {
    pub fn new(network: &'a Network<'a>, added: Option<&[f64]>) -> Self {
        Self { network, added: added.map_or_else(|| vec![0.0; network.links.len()], <[f64]>::to_vec) }
    }

    fn trial(&self, state: &State, stop: &'a Stop) -> Result<Trial<'a>, Halt> {
        if stop.is_due() {
            return Err(Halt::Stopped);
        }
        let (network, mut situation) = (self.network, self.network.situation(state));
        let capacities = situation.capacities(network, &self.added);
        situation.open.iter_mut().enumerate().for_each(|(arc, open)| *open &= capacities[network.row(arc)] > 0.0);
        let all = Flows::shortest(network, &situation, &network.asked_volumes(state));
        let shortest = Flows::gather(network, all.iter().filter(|(_, path, _)| !path.is_empty()));
        Ok(Trial { network, situation, capacities, shortest, stranded: all.refused().collect(), stop })
    }

    pub fn examine(&self, state: &State, stop: &Stop) -> Result<Condition, Halt> {
        let trial = self.trial(state, stop)?;
        let (mut flows, peak) = trial.balanced()?;
        let mut utilisation = vec![0.0_f64; self.network.links.len()];
        for (row, load) in flows.loads(self.network).into_iter().enumerate().filter(|(_, load)| *load > 0.0) {
            let link = self.network.link_of_row[row];
            utilisation[link] = utilisation[link].max(load / trial.capacities[row]);
        }
        if peak > FULL {
            flows = trial.losing_least(&flows)?;
        }
        let is_cut_off = |demand: usize| state.cut_off.binary_search_by_key(&demand, |cut| cut.0).is_ok();
        let peak = if trial.stranded.iter().all(|&(demand, _)| is_cut_off(demand)) { peak } else { f64::INFINITY };
        Ok(Condition { lost: trial.lost(&flows), flows, peak, utilisation })
    }

    /// The least loss alone, which is quicker.
    pub fn lost(&self, state: &State, stop: &Stop) -> Result<Vec<(usize, f64)>, Halt> {
        let trial = self.trial(state, stop)?;
        Ok(trial.lost(&trial.losing_least(&trial.shortest)?))
    }
}

impl Trial<'_> {
    fn route(&self, capacities: &[f64], goal: Goal<'_>, start: &Flows) -> Result<(Flows, f64), Halt> {
        let routed =
            Task { network: self.network, situation: &self.situation, capacities, goal }.solve(start, self.stop)?;
        Ok((routed.flows, routed.value))
    }

    /// The least peak utilisation, and the shortest routes that keep to it.
    fn balanced(&self) -> Result<(Flows, f64), Halt> {
        let largest =
            self.capacities.iter().copied().filter(|capacity| capacity.is_finite()).fold(f64::MIN_POSITIVE, f64::max);
        let stretch: Vec<f64> = self.capacities.iter().map(|capacity| capacity / largest).collect();
        let at = |peak: f64| {
            self.capacities
                .iter()
                .map(|&capacity| if capacity.is_finite() { capacity * peak } else { capacity })
                .collect()
        };
        let none: Vec<f64> = at(0.0);
        let (flows, overload) = self.route(&none, Goal::Overload { stretch: &stretch, enough: 0.0 }, &self.shortest)?;
        let peak = overload / largest;
        let goal = Goal::Cost {
            arc_costs: &self.network.arc_lengths,
            penalties: &vec![f64::INFINITY; self.network.demands.len()],
        };
        Ok((self.route(&at(peak * (1.0 + 1e-13)), goal, &flows)?.0, peak))
    }

    fn losing_least(&self, start: &Flows) -> Result<Flows, Halt> {
        let arc_costs: Vec<f64> = self.network.arc_lengths.iter().map(|length| LENGTH_BESIDE_LOSS * length).collect();
        let goal = Goal::Cost { arc_costs: &arc_costs, penalties: &vec![1.0; self.network.demands.len()] };
        Ok(self.route(&self.capacities, goal, &start.shed(self.network, &self.capacities, |_| true))?.0)
    }

    fn lost(&self, flows: &Flows) -> Vec<(usize, f64)> {
        let noise = 1e-11 * flows.volume();
        let is_real = |&(demand, volume): &(usize, f64)| volume > noise.min(1e-6 * self.network.demands[demand].volume);
        flows.refused().filter(is_real).chain(self.stranded.iter().copied()).collect()
    }
}
