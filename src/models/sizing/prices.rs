//! Prices on capacity rows: the cuts that they give, and the lower bound that they prove.

use super::Problem;
use crate::models::flow::RouteFinder;
use crate::models::network::{Network, Situation, State};
use crate::plan::LinkPrices;
use rayon::prelude::*;

/// The rows that have a price in one state.
#[derive(Clone, Debug)]
pub struct StatePrices {
    pub state: usize,
    pub rows: Vec<(u32, f64)>,
}

impl StatePrices {
    pub fn new(state: usize, prices: &[f64]) -> Self {
        let priced = prices.iter().enumerate().filter(|(_, price)| **price > 0.0);
        Self { state, rows: priced.map(|(row, &price)| (row as u32, price)).collect() }
    }

    pub fn times(&self, factor: f64) -> Self {
        Self { state: self.state, rows: self.rows.iter().map(|&(row, price)| (row, price * factor)).collect() }
    }

    /// As a plan stores them: by link, not by row.
    pub fn stored(&self, network: &Network<'_>, states: &[State]) -> LinkPrices {
        let mut prices: Vec<(u32, f64, f64)> = Vec::new();
        for &(row, price) in &self.rows {
            let link = network.link_of_row[row as usize];
            let on = |arc: usize| if network.row(arc) == row as usize && network.exists(arc) { price } else { 0.0 };
            match prices.last_mut() {
                Some(last) if last.0 as usize == link => last.2 += on(2 * link + 1),
                _ => prices.push((link as u32, on(2 * link), on(2 * link + 1))),
            }
        }
        LinkPrices { state: states[self.state].name.clone(), prices }
    }
}

/// In a state, the capacity at any prices must be worth what the traffic pays at them on its cheapest routes.
#[derive(Clone, Debug)]
pub struct Cut {
    pub prices: StatePrices,
    /// What a unit added to each link is worth.
    pub terms: Vec<(usize, f64)>,
    /// What the traffic pays beyond the worth of the capacity already there.
    pub least: f64,
}

impl Cut {
    pub fn new(problem: &Problem<'_>, situation: &Situation, prices: StatePrices, paid: f64) -> Self {
        let mut terms: Vec<(usize, f64)> = Vec::with_capacity(prices.rows.len());
        for &(row, price) in &prices.rows {
            let (link, worth) = (problem.network.link_of_row[row as usize], price * situation.shares[row as usize]);
            match terms.last_mut() {
                Some(last) if last.0 == link => last.1 += worth,
                _ if worth > 0.0 => terms.push((link, worth)),
                _ => {}
            }
        }
        let least =
            terms.iter().fold(paid, |least, &(link, worth)| least - worth * problem.network.links[link].capacity);
        Self { prices, terms, least }
    }

    /// How far the added capacities fall short of it.
    pub fn violation(&self, added: &[f64]) -> f64 {
        self.terms.iter().fold(self.least, |short, &(link, worth)| short - worth * added[link])
    }
}

/// What a set of prices says about the whole problem.
pub struct Valuation {
    pub bound: f64,
    /// How the cost grows with each demand's volume.
    pub demand_costs: Vec<f64>,
    /// What all traffic pays in each state.
    pub paid: Vec<f64>,
    /// One for each state that has prices.
    pub cuts: Vec<Cut>,
}

impl Problem<'_> {
    /// The bound that Lagrangian duality gives, from what a unit of each link is worth over all states and the sum
    /// of the cuts' limits. It holds whatever the multipliers were, so it owes nothing to a solver's tolerances.
    pub fn dual_bound(&self, worths: &[f64], least: f64) -> f64 {
        let overpaid = |link: usize| (worths[link] - self.network.links[link].cost).max(0.0) * self.useful_most[link];
        least - (0..worths.len()).map(overpaid).sum::<f64>()
    }

    /// The factor on all prices, a hair under 1, that keeps rounding from making an unlimited link worth more than it costs.
    pub fn safe_factor(&self, worths: &[f64]) -> f64 {
        let ratios = self.network.links.iter().zip(worths).map(|(link, worth)| link.cost / worth);
        ratios.filter(|&ratio| ratio > 1.0 - 1e-7).fold(1.0, f64::min) * (1.0 - 4.0 * f64::EPSILON)
    }

    pub fn worths<'b>(&self, cuts: impl Iterator<Item = (&'b [(usize, f64)], f64)>) -> Vec<f64> {
        let mut worths = vec![0.0; self.network.links.len()];
        for (terms, multiplier) in cuts {
            terms.iter().for_each(|&(link, worth)| worths[link] += multiplier * worth);
        }
        worths
    }

    /// The cut from these prices, and what a unit of each demand pays in it, running costs included.
    pub fn cut_from(&self, prices: StatePrices) -> (Cut, f64, Vec<f64>) {
        let (network, state) = (&self.network, &self.states[prices.state]);
        let (situation, flow_costs) = (network.situation(state), network.flow_costs(state));
        let mut tolls = vec![0.0; network.rows()];
        prices.rows.iter().for_each(|&(row, price)| tolls[row as usize] += price);
        let lengths = situation.lengths(|arc| state.weight * flow_costs[arc] + tolls[network.row(arc)]);
        let mut finder = RouteFinder::new(network, lengths);
        let mut unit_costs = vec![0.0; network.demands.len()];
        for demand in network
            .by_origin
            .iter()
            .map(|&demand| demand as usize)
            .filter(|&demand| network.is_asked_for(demand, state))
        {
            let refusal = if self.may_refuse(demand) { state.weight * self.penalties[demand] } else { f64::INFINITY };
            unit_costs[demand] =
                Some(finder.distance(demand).min(refusal)).filter(|cost| cost.is_finite()).unwrap_or(0.0);
        }
        let paid =
            network.asked_volumes(state).iter().zip(&unit_costs).fold(0.0, |sum, (volume, cost)| sum + volume * cost);
        (Cut::new(self, &situation, StatePrices::new(prices.state, &tolls), paid), paid, unit_costs)
    }

    pub fn value(&self, proof: &[StatePrices]) -> Valuation {
        let mut gathered: Vec<_> =
            (0..self.states.len()).map(|state| StatePrices { state, rows: Vec::new() }).collect();
        proof.iter().for_each(|prices| gathered[prices.state].rows.extend(&prices.rows));
        gathered.retain(|prices| !prices.rows.is_empty() || self.states[prices.state].weight > 0.0);
        let mut valuation = Valuation {
            bound: 0.0,
            demand_costs: vec![0.0; self.network.demands.len()],
            paid: vec![0.0; self.states.len()],
            cuts: Vec::new(),
        };
        for batch in gathered.chunks(256) {
            for (cut, paid, unit_costs) in
                batch.par_iter().map(|prices| self.cut_from(prices.clone())).collect::<Vec<_>>()
            {
                valuation.demand_costs.iter_mut().zip(unit_costs).for_each(|(sum, cost)| *sum += cost);
                valuation.paid[cut.prices.state] = paid;
                valuation.cuts.push(cut);
            }
        }
        let worths = self.worths(valuation.cuts.iter().map(|cut| (&cut.terms[..], 1.0)));
        valuation.bound = self.dual_bound(&worths, valuation.cuts.iter().map(|cut| cut.least).sum()).max(0.0);
        valuation
    }
}
