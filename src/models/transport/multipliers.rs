//! The method of multipliers, which finds nearly the best prices and schedules with no linear program.
//!
//! Each limit charges `max(0, μ + ρ · excess)`. A pass lets every order shift volume to the schedule that is cheapest at
//! those charges, and then moves each multiplier `μ` towards its charge. Between passes, shortest paths bring new
//! schedules. The flows keep to the limits only nearly, so the master has the last word.
//!
//! D. P. Bertsekas and E. M. Gafni, "Projection methods for variational inequalities with application to the traffic
//! assignment problem", Mathematical Programming Study 17 (1982).

use super::bounds::Bounds;
use super::charges::{Charges, Terms};
use super::instance::Instance;
use super::prices::Prices;
use super::pricing::{Quotes, Schedule};
use crate::models::Halt;

const MOST_ROUNDS: usize = 80;
/// A small master is quicker than many rounds.
const ORDERS_A_ROUND: usize = 3;
const PASSES_A_ROUND: usize = 12;
/// A schedule is dropped once it has been neither used nor the cheapest for more rounds than this.
const PATIENCE: u32 = 3;
/// The rounds end when both errors together are this share of the bound.
const NEAR_ENOUGH: f64 = 1e-4;
/// Prices beyond so many times a typical one suggest that no plan exists, which the master must settle.
const RUNAWAY: f64 = 1e4;

/// At first, a mean order's volume over a limit raises its charge by this share of a typical price.
const FIRST_STIFFNESS: f64 = 0.03;
/// The stiffness `ρ` changes by this factor, to keep the error at the limits within so many times that of the orders.
const STIFFENING: f64 = 1.5;
const BALANCE: [f64; 2] = [2.0, 16.0];
/// It stays within this factor of the first.
const STIFFNESS_RANGE: f64 = 300.0;

/// A schedule in an order's mix.
struct Column {
    schedule: Schedule,
    /// For a unit of the order.
    cost: f64,
    terms: Terms,
    volume: f64,
    idle_rounds: u32,
}

struct Flows<'a> {
    instance: &'a Instance<'a>,
    charges: Charges<'a>,
    /// By order.
    mixes: Vec<Vec<Column>>,
}

/// Starts from the quotes at no prices, which must reach every order. Returns the last prices, and the schedules that
/// they call for.
pub fn warm_up(bounds: &mut Bounds, quotes: Quotes, typical_price: f64) -> Result<(Prices, Vec<Schedule>), Halt> {
    let instance = bounds.instance;
    let first_stiffness = FIRST_STIFFNESS * typical_price * instance.orders.len() as f64 / instance.need();
    let mut flows = Flows::new(instance, quotes, first_stiffness);
    let mut prices = Prices::none(instance);
    for _ in 0..(instance.orders.len() / ORDERS_A_ROUND).min(MOST_ROUNDS) {
        bounds.best.go_on()?;
        (0..PASSES_A_ROUND).for_each(|_| flows.pass());
        prices = flows.charges.prices();
        if prices.goods.iter().chain(&prices.tolls).any(|&price| price > RUNAWAY * typical_price) {
            break;
        }
        let quotes = bounds.quote(&prices);
        let (at_limits, of_orders) = (flows.charges.error(), flows.regret(&quotes));
        flows.renew(quotes);
        if at_limits + of_orders <= NEAR_ENOUGH * bounds.proof()?.bound {
            break;
        }
        let stiffness = &mut flows.charges.stiffness;
        if at_limits < BALANCE[0] * of_orders {
            *stiffness = (*stiffness / STIFFENING).max(first_stiffness / STIFFNESS_RANGE);
        } else if at_limits > BALANCE[1] * of_orders {
            *stiffness = (*stiffness * STIFFENING).min(first_stiffness * STIFFNESS_RANGE);
        }
    }
    Ok((prices, flows.mixes.into_iter().flatten().map(|column| column.schedule).collect()))
}

impl<'a> Flows<'a> {
    fn new(instance: &'a Instance<'a>, quotes: Quotes, stiffness: f64) -> Self {
        let mixes = instance.orders.iter().map(|_| Vec::new()).collect();
        let mut flows = Self { instance, charges: Charges::new(instance, stiffness), mixes };
        flows.renew(quotes);
        for column in flows.mixes.iter_mut().flatten() {
            column.volume = instance.orders[column.schedule.order].volume;
            flows.charges.load(&column.terms, column.volume);
        }
        flows
    }

    /// Takes in the new schedules, and drops the idle ones.
    fn renew(&mut self, quotes: Quotes) {
        for schedule in quotes.schedules() {
            let mix = &mut self.mixes[schedule.order];
            let known = mix.iter().position(|column| column.schedule == schedule);
            for (position, column) in mix.iter_mut().enumerate() {
                let is_wanted = column.volume > 0.0 || known == Some(position);
                column.idle_rounds = if is_wanted { 0 } else { column.idle_rounds + 1 };
            }
            mix.retain(|column| column.idle_rounds <= PATIENCE);
            if known.is_none() {
                let (cost, terms) = (schedule.unit_cost(self.instance), self.charges.terms(&schedule));
                mix.push(Column { schedule, cost, terms, volume: 0.0, idle_rounds: 0 });
            }
        }
    }

    fn pass(&mut self) {
        let charges = &mut self.charges;
        let mut difference = Terms::new();
        for mix in self.mixes.iter_mut().filter(|mix| mix.len() > 1) {
            let costs = mix.iter().map(|column| column.cost + charges.on(&column.terms)).enumerate();
            let best = costs.min_by(|one, other| one.1.total_cmp(&other.1)).map_or(0, |best| best.0);
            for from in 0..mix.len() {
                if from != best && mix[from].volume > 0.0 {
                    subtract(&mix[best].terms, &mix[from].terms, &mut difference);
                    let shift = charges.shift(mix[best].cost - mix[from].cost, &difference, mix[from].volume);
                    mix[from].volume -= shift;
                    mix[best].volume += shift;
                }
            }
        }
        charges.adjust();
    }

    /// What the orders would save by taking their quotes.
    fn regret(&self, quotes: &Quotes) -> f64 {
        let paid = |column: &Column| column.volume * (column.cost + self.charges.on(&column.terms));
        let least = self.instance.orders.iter().zip(quotes.unit_costs()).map(|(order, cost)| order.volume * cost);
        (self.mixes.iter().flatten().map(paid).sum::<f64>() - least.sum::<f64>()).max(0.0)
    }
}

/// The terms that are left of the first when the second are taken away. All rise by their rows.
fn subtract(first: &Terms, second: &Terms, difference: &mut Terms) {
    difference.clear();
    let mut second = second.iter().copied().peekable();
    for &(row, factor) in first {
        while let Some((earlier, taken)) = second.next_if(|term| term.0 < row) {
            difference.push((earlier, -taken));
        }
        let left = factor - second.next_if(|term| term.0 == row).map_or(0.0, |term| term.1);
        if left != 0.0 {
            difference.push((row, left));
        }
    }
    difference.extend(second.map(|(row, taken)| (row, -taken)));
}
