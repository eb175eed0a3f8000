//! Routing all demands in one state: the engine under every model that routes traffic.
//!
//! A path simplex does the work. Its answer is checked against its own prices, and where the two disagree the
//! state goes to HiGHS.

mod arc_program;
mod finder;
mod flows;
mod inverse;
mod pricing;
mod routing;
mod simplex;
#[cfg(test)]
mod tests;
pub mod typed;

pub use arc_program::{FlowVariables, Traffic, peel, peel_between};
pub use finder::RouteFinder;
pub use flows::Flows;
pub use routing::{RouteBook, routing_by, routing_of};

use super::Halt;
use super::network::{Network, Situation};
use crate::optim::Stop;

/// What rounding may add to a sum, as a share of it.
pub const ROUNDING: f64 = 1e-12;

#[derive(Clone, Copy)]
pub enum Goal<'a> {
    /// The least overload `t` with which each row's load is within `capacity + t · stretch`.
    /// Any overload up to `enough` will do. What is refused stays refused.
    Overload { stretch: &'a [f64], enough: f64 },
    /// The least cost within the capacities, which the starting flows must already respect.
    /// A demand with a finite penalty may be refused at that price for each unit.
    Cost { arc_costs: &'a [f64], penalties: &'a [f64] },
}

#[derive(Clone, Copy)]
pub struct Task<'a> {
    pub network: &'a Network<'a>,
    pub situation: &'a Situation,
    pub capacities: &'a [f64],
    pub goal: Goal<'a>,
}

pub struct Routed {
    pub flows: Flows,
    pub loads: Vec<f64>,
    /// The overload or the cost of these flows.
    pub value: f64,
    /// Proves that no flows do better. Absent if they reached what was `enough`.
    pub proof: Option<Proof>,
}

/// Prices on the rows, and what all traffic pays at those prices on its cheapest routes.
pub struct Proof {
    pub prices: Vec<f64>,
    pub paid: f64,
    /// What is paid beyond the price of all capacity: a lower bound on the overload or the cost.
    pub bound: f64,
}

impl Proof {
    /// Whether the traffic is proven not to fit, by more than rounding.
    pub fn shows_overload(&self) -> bool {
        self.bound > ROUNDING * self.paid
    }
}

/// A factor near 1 that is different for each row. In a stretch, it spares the simplex method most ties.
pub struct Jitter(Vec<f64>);

impl Jitter {
    pub fn new(network: &Network<'_>) -> Self {
        let mut random = fastrand::Rng::with_seed(0);
        Self((0..network.rows()).map(|_| 1.0 + 1e-3 * random.f64()).collect())
    }

    pub fn stretch(&self, situation: &Situation) -> Vec<f64> {
        situation.shares.iter().zip(&self.0).map(|(share, jitter)| share * jitter).collect()
    }
}

impl Task<'_> {
    /// Improves the flows until they are optimal or good enough.
    pub fn solve(&self, start: &Flows, stop: &Stop) -> Result<Routed, Halt> {
        let attempt = |start: &Flows| {
            Ok::<_, Halt>(simplex::solve(self, start, stop)?.map(|(flows, prices)| self.assess(flows, prices)))
        };
        let mut tuned = attempt(start)?;
        // Rounding builds up over many steps, and a fresh start from where they ended is free of it.
        if let Some(drifted) = tuned.take_if(|routed| !self.is_sound(routed)) {
            tuned = attempt(&drifted.flows)?.or(Some(drifted));
        }
        if let Some(sound) = tuned.take_if(|routed| self.is_sound(routed)) {
            return Ok(sound);
        }
        match (self.solve_in_highs(start, stop), tuned) {
            // Its value and its bound are still true, only further apart than they should be.
            (Err(Halt::Numerical(_) | Halt::Failed(_)), Some(rough)) => Ok(rough),
            (solved, _) => solved,
        }
    }

    fn solve_in_highs(&self, start: &Flows, stop: &Stop) -> Result<Routed, Halt> {
        let (flows, prices) = arc_program::solve(self, start, stop)?;
        Ok(self.assess(flows, Some(prices)))
    }

    /// Works out both bounds from scratch, so that neither rests on the solver's own arithmetic.
    fn assess(&self, flows: Flows, prices: Option<Vec<f64>>) -> Routed {
        let loads = flows.loads(self.network);
        let value = match self.goal {
            Goal::Overload { stretch, enough } => {
                self.overloads(&loads, stretch).fold(enough, |most, row| most.max(row.1))
            }
            Goal::Cost { arc_costs, penalties } => flows.cost(arc_costs, penalties),
        };
        let proof = prices.map(|prices| self.prove(&flows, prices));
        Routed { flows, loads, value, proof }
    }

    /// Each loaded row with its overload.
    fn overloads<'b>(&'b self, loads: &'b [f64], stretch: &'b [f64]) -> impl Iterator<Item = (usize, f64)> + 'b {
        let limited = (0..loads.len()).filter(|&row| loads[row] > 0.0 && self.capacities[row].is_finite());
        limited.map(|row| (row, (loads[row] - self.capacities[row]) / stretch[row]))
    }

    fn prove(&self, flows: &Flows, mut prices: Vec<f64>) -> Proof {
        prices.iter_mut().for_each(|price| *price = price.max(0.0));
        let lengths = self.situation.lengths(|arc| self.arc_cost(arc) + prices[self.network.row(arc)]);
        let mut finder = RouteFinder::new(self.network, lengths);
        let mut paid = 0.0;
        for (demand, path, volume) in flows.iter() {
            let free = path.iter().all(|&arc| finder.lengths()[arc as usize] == 0.0);
            if !free || (path.is_empty() && matches!(self.goal, Goal::Cost { .. })) {
                paid += volume * finder.distance(demand).min(self.penalty(demand));
            }
        }
        let priced = prices.iter().zip(self.capacities).filter(|(price, _)| **price > 0.0);
        let bound = paid - priced.map(|(price, capacity)| price * capacity).sum::<f64>();
        Proof { prices, paid, bound }
    }

    fn is_sound(&self, routed: &Routed) -> bool {
        let noise = ROUNDING * routed.flows.volume();
        let closes = |proof: &Proof, noise| routed.value - proof.bound <= 1e-8 * proof.paid + noise;
        match (self.goal, &routed.proof) {
            (Goal::Overload { stretch, enough }, None) => self
                .overloads(&routed.loads, stretch)
                .all(|(row, overload)| (overload - enough) * stretch[row] <= noise),
            (Goal::Overload { .. }, Some(proof)) => closes(proof, noise),
            (Goal::Cost { .. }, proof) => {
                let fits =
                    routed.loads.iter().zip(self.capacities).all(|(load, capacity)| *load <= capacity + 4.0 * noise);
                fits && proof.as_ref().is_some_and(|proof| closes(proof, 0.0))
            }
        }
    }

    fn arc_cost(&self, arc: usize) -> f64 {
        match self.goal {
            Goal::Overload { .. } => 0.0,
            Goal::Cost { arc_costs, .. } => arc_costs[arc],
        }
    }

    fn penalty(&self, demand: usize) -> f64 {
        match self.goal {
            Goal::Overload { .. } => f64::INFINITY,
            Goal::Cost { penalties, .. } => penalties[demand],
        }
    }
}
