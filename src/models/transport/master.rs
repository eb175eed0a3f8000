//! The best mix of the offers so far. Its prices call for new ones.

use super::limits::{Limits, Units};
use super::pricing::{Offer, Prices, Quote};
use super::problem::Problem;
use super::shipment::{Haul, Shipment, merged};
use crate::models::Halt;
use crate::models::general::require_optimal;
use crate::optim::{Constraint, Highs, Setting, Solution, Stop, Variable};
use rustc_hash::FxHashSet;

/// The solver's tolerance, in the program's units.
const TOLERANCE: f64 = 1e-9;

pub struct Master<'a> {
    problem: &'a Problem<'a>,
    limits: Limits<'a>,
    highs: Highs,
    width: usize,
    /// Each order has a row, and a variable for what it goes without.
    first_order: usize,
    first_shortage: usize,
    allows_shortage: bool,
    /// Each with its variable.
    offers: Vec<(usize, Offer)>,
    known: FxHashSet<(usize, Vec<Haul>)>,
    solution: Solution,
}

impl<'a> Master<'a> {
    pub fn new(problem: &'a Problem<'a>, units: Units, penalty: f64) -> Result<Self, Halt> {
        let (limits, mut program) = Limits::new(problem, units);
        let (first_order, first_shortage) = (program.rows.len(), program.variables.len());
        for order in &problem.orders {
            let shortage = program.variable(units.cost(penalty), f64::INFINITY);
            program.row(Constraint::equal(order.volume / units.volume, vec![(shortage, 1.0)]));
        }
        let mut highs = Highs::new(&program)?;
        highs.tighten();
        highs.set(c"presolve", Setting::Word(c"off"));
        let (offers, known, solution) = Default::default();
        let (width, allows_shortage) = (program.variables.len(), true);
        Ok(Self {
            problem,
            limits,
            highs,
            width,
            first_order,
            first_shortage,
            allows_shortage,
            offers,
            known,
            solution,
        })
    }

    pub fn add(&mut self, offers: impl IntoIterator<Item = Offer>) -> Result<(), Halt> {
        let mut columns = Vec::new();
        for offer in offers {
            if self.known.insert((offer.order, offer.shipments.iter().map(|it| it.haul.clone()).collect())) {
                columns.push(self.column(&offer));
                self.offers.push((self.width, offer));
                self.width += 1;
            }
        }
        Ok(self.highs.add_variables(columns)?)
    }

    /// For one unit of the order.
    fn column(&self, offer: &Offer) -> (Variable, Vec<(usize, f64)>) {
        let (problem, whole) = (self.problem, self.problem.orders[offer.order].volume);
        let mut terms = vec![(self.first_order + offer.order, 1.0)];
        for Shipment { haul, volume } in &offer.shipments {
            let gates =
                haul.arcs().filter_map(|arc| self.limits.gate_rows[problem.slot(problem.gate_of[arc], haul.period)]);
            terms.extend(gates.chain([problem.slot(haul.source, haul.period)]).map(|row| (row, volume / whole)));
        }
        (Variable::up_to(self.limits.units.cost(offer.cost(problem) / whole), f64::INFINITY), terms)
    }

    /// Takes the quotes that beat the mix, and fits the curves to their prices. False if that changes nothing.
    pub fn improve(&mut self, prices: &Prices, quotes: Vec<Quote>) -> Result<bool, Halt> {
        let (before, paid) = (self.width, &self.solution.row_prices);
        let is_better = |offer: &Offer| {
            let (variable, terms) = self.column(offer);
            variable.cost < terms.iter().map(|&(row, share)| paid[row] * share).sum::<f64>() - TOLERANCE
        };
        let better: Vec<_> = quotes.into_iter().flatten().map(|quote| quote.1).filter(is_better).collect();
        self.add(better)?;
        self.refine(prices)?;
        Ok(self.width > before)
    }

    pub fn refine(&mut self, prices: &Prices) -> Result<(), Halt> {
        Ok(self.limits.refine(prices, &mut self.highs, &mut self.width)?)
    }

    /// Finds the best mix, and returns its prices.
    pub fn solve(&mut self, stop: &Stop) -> Result<Prices, Halt> {
        require_optimal(self.highs.solve(stop)?)?;
        self.solution = self.highs.solution();
        Ok(self.limits.prices(&self.solution))
    }

    pub fn allows_shortage(&self) -> bool {
        self.allows_shortage
    }

    /// Sets what a unit of each order's shortage costs.
    pub fn charge_shortage(&mut self, penalties: impl Iterator<Item = f64>) -> Result<(), Halt> {
        for (variable, penalty) in (self.first_shortage..).zip(penalties) {
            self.highs.set_cost(variable, self.limits.units.cost(penalty))?;
        }
        Ok(())
    }

    /// For when the offers can fill every order. The penalty would otherwise linger in the prices.
    pub fn bar_shortage(&mut self) -> Result<(), Halt> {
        for variable in (self.first_shortage..).take(self.problem.orders.len()) {
            self.highs.set_bounds(variable, 0.0, 0.0)?;
            self.highs.set_cost(variable, 0.0)?;
        }
        self.allows_shortage = false;
        Ok(())
    }

    /// What each order goes without in the mix.
    pub fn shortages(&self) -> impl Iterator<Item = f64> {
        let values = &self.solution.values[self.first_shortage..][..self.problem.orders.len()];
        values.iter().map(|&value| if value > TOLERANCE { value * self.limits.units.volume } else { 0.0 })
    }

    pub fn is_short(&self) -> bool {
        self.shortages().any(|shortage| shortage > 0.0)
    }

    /// The offers in the mix, each with the volume that it carries.
    pub fn mix(&self) -> impl Iterator<Item = (&Offer, f64)> {
        let volume =
            |variable: &usize| self.solution.values.get(*variable).map_or(0.0, |it| it * self.limits.units.volume);
        let all = self.offers.iter().map(move |(variable, offer)| (offer, volume(variable)));
        all.filter(|(offer, volume)| *volume > 1e-13 * self.problem.orders[offer.order].volume)
    }

    /// The mix as a plan that fills every order exactly, unless it is short.
    pub fn shipments(&self) -> Option<Vec<Shipment>> {
        let mut filled = vec![0.0; self.problem.orders.len()];
        self.mix().for_each(|(offer, volume)| filled[offer.order] += volume);
        if self.is_short() || filled.contains(&0.0) {
            return None;
        }
        let parts = self.mix().flat_map(|(offer, volume)| offer.part(volume / filled[offer.order]));
        Some(merged(parts.collect()))
    }
}
