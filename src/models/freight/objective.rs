//! The objective of a linear program, with its prices held within the range that a solver can tell apart.
//!
//! People enter a huge penalty or flow cost to mean "never". Capped, it forbids just as well, and leaves the other
//! prices their digits. Plans and bounds are always valued at the true prices, so a cap that is too low shows as an
//! open gap, and the program is then solved again in a larger unit of money, under a higher cap.

use super::instance::{Haul, Instance, Pool};
use crate::graph::ArcId;
use crate::models::general::typical;
use crate::optim::scale_of;

/// The cap, in units of money. Rounding at this size stays below the solver's tolerance.
const CAP: f64 = 65_536.0;
/// The unit of money grows by this factor from one objective to the next.
const COARSENING: f64 = 1024.0;

/// A unit that an order is let go short costs so many times the cap, which is more than any trip is likely to.
const SHORTAGE: f64 = 64.0;

#[derive(Clone)]
pub struct Objective {
    /// How much 1 stands for in the program.
    pub money: f64,
    /// Whether the orders without a penalty must be carried in full.
    pub binds_firm_orders: bool,
    /// The share of all investment that it pays.
    pub charge: f64,
    /// For a unit that an order lacks of what it is held to.
    pub shortage: f64,
    /// What carrying a unit of each order at its top tariff gains, against refusing it.
    worth: Vec<f64>,
    /// The most that a wagon pays for one link.
    most_running: f64,
    /// Whether some price is above the cap.
    pub is_capped: bool,
}

impl Objective {
    /// The profit, in the scenario's own money and with no cap.
    pub fn true_profit(instance: &Instance<'_>) -> Self {
        Self::profit(instance, 1.0, f64::INFINITY)
    }

    /// The profit under ever higher caps. The last leaves every price as it is.
    pub fn capped_profits(instance: &Instance<'_>) -> impl Iterator<Item = Self> {
        let in_unit = |money: f64| Self::profit(instance, money, CAP * money);
        let next = move |last: &Self| last.is_capped.then(|| in_unit(COARSENING * last.money));
        std::iter::successors(Some(in_unit(usual_money(instance))), next)
    }

    /// The volume carried of the orders that may not be refused, whatever it costs.
    pub fn firm_volume(instance: &Instance<'_>) -> Self {
        Self {
            money: scale_of(usual_load(instance)),
            binds_firm_orders: false,
            charge: 0.0,
            shortage: 0.0,
            worth: (0..instance.hauls_of_order.len()).map(|order| f64::from(instance.is_firm(order))).collect(),
            most_running: 0.0,
            is_capped: false,
        }
    }

    fn profit(instance: &Instance<'_>, money: f64, cap: f64) -> Self {
        let orders = 0..instance.hauls_of_order.len();
        let load = usual_load(instance);
        let capped_worth = |order| true_worth(instance, order).clamp(-cap / load, cap / load);
        let dearest_load = load * orders.clone().map(|order| true_worth(instance, order).abs()).fold(0.0, f64::max);
        let forgone =
            |haul: &Haul| haul.load * (instance.top_tariffs[haul.order] - haul.tariffs().fold(f64::INFINITY, f64::min));
        let dearest_trip = instance.hauls.iter().map(forgone).fold(instance.track.dearest_fare(), f64::max);
        Self {
            money,
            binds_firm_orders: true,
            charge: instance.assets.charge,
            shortage: SHORTAGE * cap / load,
            worth: orders.map(capped_worth).collect(),
            most_running: cap,
            is_capped: dearest_load.max(dearest_trip) > cap,
        }
    }

    /// What a loaded wagon gains against refusing its load, before it has paid for its running.
    pub fn income(&self, haul: &Haul) -> f64 {
        haul.load * self.worth[haul.order]
    }

    /// What a loaded wagon earns less on a route than at its order's top tariff. It counts as a running cost.
    pub fn forgone(&self, instance: &Instance<'_>, haul: &Haul, route: &[ArcId]) -> f64 {
        self.capped(haul.load * (instance.top_tariffs[haul.order] - haul.tariff_on(route)))
    }

    /// Whether the cap can have had no say in what so much more of an order's tariff would do.
    pub fn tells_apart(&self, instance: &Instance<'_>, order: usize, rise: f64) -> bool {
        let is_far_below_the_cap = COARSENING * rise < self.shortage / SHORTAGE;
        !self.is_capped || (self.worth[order] == true_worth(instance, order) && is_far_below_the_cap)
    }

    /// A running cost as this objective counts it, which is never more than it is.
    pub fn capped(&self, cost: f64) -> f64 {
        cost.min(self.most_running)
    }

    pub fn running_cost(&self, instance: &Instance<'_>, pool: Pool, route: &[ArcId]) -> f64 {
        route.iter().copied().map(instance.track.fares(pool)).map(|fare| self.capped(fare)).sum()
    }
}

fn true_worth(instance: &Instance<'_>, order: usize) -> f64 {
    instance.top_tariffs[order] + instance.scenario.demands[order].penalty.unwrap_or(0.0)
}

fn arc_costs(instance: &Instance<'_>) -> impl Iterator<Item = f64> {
    instance.track.open_arcs().map(|arc| instance.track.sections[arc].cost)
}

fn usual_load(instance: &Instance<'_>) -> f64 {
    lower_median(instance.hauls.iter().map(|haul| haul.load)).unwrap_or(1.0)
}

/// What a loaded wagon usually gains against refusing its load.
pub fn usual_income(instance: &Instance<'_>) -> Option<f64> {
    let load = usual_load(instance);
    lower_median((0..instance.hauls_of_order.len()).map(|order| load * true_worth(instance, order)))
}

/// The lesser of a usual income and a usual running cost, as one huge price can sway only one of the two.
fn usual_money(instance: &Instance<'_>) -> f64 {
    let running = instance.hauls.iter().map(|haul| instance.running_cost(haul.pool, &haul.routes[0]));
    let running = lower_median(running).or_else(|| lower_median(arc_costs(instance)));
    let usual = [usual_income(instance), running].into_iter().flatten().reduce(f64::min);
    scale_of(usual.unwrap_or(1.0))
}

/// Of those above zero. Between two, it takes the smaller.
fn lower_median(sizes: impl Iterator<Item = f64>) -> Option<f64> {
    typical(sizes.filter(|&size| size > 0.0).map(f64::recip)).map(f64::recip)
}
