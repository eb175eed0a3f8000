//! Prices on capacity in each state, and the lower bound that any such prices prove.

use super::aim::Aim;
use super::problem::{Path, Problem};
use crate::models::sizing::StatePrices;
use crate::optim::Stop;
use crate::plan::LinkPrices;
use std::collections::BTreeMap;

/// The price of each row, in the states that have any.
#[derive(Clone, Default)]
pub struct Prices(pub BTreeMap<usize, Vec<f64>>);

/// The cheapest working path that was found for a demand.
#[derive(Clone, Default)]
pub struct Offer {
    /// Absent where no path beats those that were known.
    pub path: Option<Path>,
    pub cost: f64,
    /// No path costs less. Below the cost where the search was cut short.
    pub floor: f64,
}

/// What a search for cheaper working paths is given.
#[derive(Clone, Copy)]
pub struct Request<'a> {
    pub problem: &'a Problem<'a>,
    pub aim: &'a Aim,
    pub prices: &'a Prices,
    /// The paths that each demand has already.
    pub known: &'a [Vec<Path>],
    /// The most steps of search for each demand.
    pub effort: usize,
    pub stop: &'a Stop,
}

/// Gives an offer for each demand.
pub type Pricer<'a> = &'a (dyn Fn(&Request<'_>) -> Vec<Offer> + Sync);

/// A lower bound and what proves it.
#[derive(Clone)]
pub struct Proof {
    pub bound: f64,
    pub prices: Prices,
    /// The least that a unit of each demand pays at those prices.
    pub floors: Vec<f64>,
}

impl Proof {
    /// No cost is negative, so the aim's offset needs no prices.
    pub fn trivial(problem: &Problem<'_>, aim: &Aim) -> Self {
        Self { bound: aim.offset, prices: Prices::default(), floors: vec![0.0; problem.volumes.len()] }
    }

    pub fn new(request: &Request<'_>, offers: &[Offer]) -> Self {
        let floors: Vec<f64> = offers.iter().map(|offer| offer.floor).collect();
        let bound = request.prices.bound(request.problem, request.aim, |demand| floors[demand]);
        Self { bound, prices: request.prices.clone(), floors }
    }
}

impl Offer {
    /// What a path must cost less than to be better by more than rounding.
    pub fn to_beat(&self) -> f64 {
        self.cost * (1.0 - 1e-11)
    }

    /// The offer of no new path, given what the known ones cost.
    pub fn of_known(costs: impl Iterator<Item = f64>) -> Self {
        let cost = costs.fold(f64::INFINITY, f64::min);
        Self { path: None, cost, floor: cost }
    }

    pub fn consider(&mut self, path: &[u32], cost: f64) {
        self.floor = self.floor.min(cost);
        if cost < self.to_beat() {
            (self.path, self.cost) = (Some(path.to_vec()), cost);
        }
    }
}

impl Prices {
    pub fn add(&mut self, problem: &Problem<'_>, state: usize, row: usize, price: f64) {
        if price > 0.0 {
            self.0.entry(state).or_insert_with(|| vec![0.0; problem.network.rows()])[row] += price;
        }
    }

    /// What a unit of each link's capacity earns over all states.
    pub fn worths(&self, problem: &Problem<'_>) -> Vec<f64> {
        let mut worths = vec![0.0; problem.network.links.len()];
        for (&state, prices) in &self.0 {
            let shares = problem.situation(state).shares;
            (0..prices.len()).for_each(|row| worths[problem.network.link_of_row[row]] += prices[row] * shares[row]);
        }
        worths
    }

    /// The Lagrangian bound, given the least that a unit of each demand pays. It holds whatever the prices are,
    /// so it owes nothing to a solver's tolerances.
    pub fn bound(&self, problem: &Problem<'_>, aim: &Aim, unit_cost: impl Fn(usize) -> f64) -> f64 {
        let paid: f64 = problem.routed().map(|demand| problem.volumes[demand] * unit_cost(demand)).sum();
        let mut bound = aim.offset + paid;
        let mut earned = vec![0.0; aim.variables.len()];
        for (link, worth) in self.worths(problem).into_iter().enumerate().filter(|(_, worth)| *worth > 0.0) {
            bound -= worth * aim.base(link);
            aim.raiser[link].into_iter().for_each(|raiser| earned[raiser] += worth);
        }
        let profits = aim.variables.iter().zip(earned);
        bound - profits.map(|(variable, earned)| (earned - variable.cost).max(0.0) * variable.upper).sum::<f64>()
    }

    /// As a plan stores them: by link, not by row.
    pub fn stored(&self, problem: &Problem<'_>) -> Vec<LinkPrices> {
        let stored = |(&state, prices): (&usize, &Vec<f64>)| {
            StatePrices::new(state, prices).stored(&problem.network, &problem.states)
        };
        self.0.iter().map(stored).collect()
    }
}
