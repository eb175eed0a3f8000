//! The limits as the method of multipliers sees them: a row for each source's slot, and then for each resource's.

use super::instance::{Capacity, Instance};
use super::prices::Prices;
use super::pricing::Schedule;
use super::shipment::Shipment;

/// A multiplier goes this share of the way to its charge after each pass.
const MULTIPLIER_STEP: f64 = 0.5;
/// So many halvings find the load that a surcharged link asks for.
const HALVINGS: usize = 24;

/// Rows with their factors, rising.
pub type Terms = Vec<(usize, f64)>;

#[derive(Clone, Copy, Default)]
struct Row {
    multiplier: f64,
    /// Its use less its limit.
    excess: f64,
}

/// A source's stock, or one of its dearer lots.
struct Reserve {
    cost: f64,
    most: f64,
    volume: f64,
    terms: Terms,
}

/// A link with a surcharge, whose limit is the load that it is paid for.
struct Surcharged<'a> {
    row: usize,
    capacity: &'a Capacity,
    room: f64,
}

pub struct Charges<'a> {
    instance: &'a Instance<'a>,
    pub stiffness: f64,
    rows: Vec<Row>,
    first_resource: usize,
    reserves: Vec<Reserve>,
    surcharged: Vec<Surcharged<'a>>,
}

impl Row {
    fn charge(self, stiffness: f64) -> f64 {
        (self.multiplier + stiffness * self.excess).max(0.0)
    }
}

impl<'a> Charges<'a> {
    pub fn new(instance: &'a Instance<'a>, stiffness: f64) -> Self {
        let (mut rows, mut reserves, mut surcharged) = (Vec::new(), Vec::new(), Vec::new());
        for (row, (source, period)) in instance.source_slots().enumerate() {
            rows.push(Row { excess: -instance.cheap_output(source, period), ..Row::default() });
            for (cost, most) in instance.dear_output(source, period) {
                reserves.push(Reserve { cost, most, volume: 0.0, terms: vec![(row, -1.0)] });
            }
            let (cost, most) = (instance.sources[source].delays[period], instance.most_stock(source, period));
            if most > 0.0 {
                reserves.push(Reserve { cost, most, volume: 0.0, terms: vec![(row, 1.0), (row + 1, -1.0)] });
            }
        }
        let first_resource = rows.len();
        for (resource, _) in instance.resource_slots() {
            let capacity = &instance.capacities[resource];
            if capacity.is_priced && !capacity.curve.is_free() {
                surcharged.push(Surcharged { row: rows.len(), capacity, room: 0.0 });
                rows.push(Row::default());
            } else {
                rows.push(Row { excess: -capacity.top, ..Row::default() });
            }
        }
        Self { instance, stiffness, rows, first_resource, reserves, surcharged }
    }

    /// For a unit of its order.
    pub fn terms(&self, schedule: &Schedule) -> Terms {
        let instance = self.instance;
        let mut terms = Terms::new();
        for Shipment { haul, volume } in &schedule.shipments {
            let share = volume / instance.orders[schedule.order].volume;
            let priced = haul.resources(instance).filter(|&resource| instance.capacities[resource].is_priced);
            let rows = priced.map(|resource| self.first_resource + instance.slot(resource.index(), haul.period));
            terms.extend(rows.chain([instance.slot(haul.source, haul.period)]).map(|row| (row, share)));
        }
        terms.sort_unstable_by_key(|term| term.0);
        terms
    }

    /// What a unit pays on these terms.
    pub fn on(&self, terms: &Terms) -> f64 {
        terms.iter().map(|&(row, factor)| factor * self.rows[row].charge(self.stiffness)).sum()
    }

    pub fn load(&mut self, terms: &Terms, volume: f64) {
        for &(row, factor) in terms {
            self.rows[row].excess += factor * volume;
        }
    }

    /// Loads as much as pays, up to `most`, and returns that. It stops short rather than overshoot.
    pub fn shift(&mut self, cost: f64, terms: &Terms, most: f64) -> f64 {
        let (mut gain, mut curvature) = (-cost, 0.0);
        for &(row, factor) in terms {
            let row = self.rows[row];
            gain -= factor * row.charge(self.stiffness);
            let at_its_fullest = Row { excess: row.excess + most * factor.max(0.0), ..row };
            curvature += if at_its_fullest.charge(self.stiffness) > 0.0 { factor * factor } else { 0.0 };
        }
        let volume = if gain > 0.0 { most.min(gain / (self.stiffness * curvature)) } else { 0.0 };
        self.load(terms, volume);
        volume
    }

    /// Lets the sources and the surcharged links answer to the charges, and then moves the multipliers.
    pub fn adjust(&mut self) {
        let mut reserves = std::mem::take(&mut self.reserves);
        for reserve in &mut reserves {
            let gain = -reserve.cost - self.on(&reserve.terms);
            let wanted = reserve.volume + gain / (self.stiffness * reserve.terms.len() as f64);
            let volume = wanted.clamp(0.0, reserve.most);
            self.load(&reserve.terms, volume - reserve.volume);
            reserve.volume = volume;
        }
        self.reserves = reserves;
        for link in &mut self.surcharged {
            link.adjust(&mut self.rows[link.row], self.stiffness);
        }
        for row in &mut self.rows {
            row.multiplier += MULTIPLIER_STEP * (row.charge(self.stiffness) - row.multiplier);
        }
    }

    pub fn prices(&self) -> Prices {
        let charges = |rows: &[Row]| rows.iter().map(|row| row.charge(self.stiffness)).collect();
        let (goods, tolls) = self.rows.split_at(self.first_resource);
        Prices { goods: charges(goods), tolls: charges(tolls) }
    }

    /// How far the limits that charge are from being just met, in money.
    pub fn error(&self) -> f64 {
        self.rows.iter().map(|row| row.charge(self.stiffness) * row.excess.abs()).sum()
    }
}

impl Surcharged<'_> {
    /// Offers the room at which the last unit's surcharge is the row's charge.
    fn adjust(&mut self, row: &mut Row, stiffness: f64) {
        let load = row.excess + self.room;
        let free_from = (load + row.multiplier / stiffness).max(0.0);
        let is_paid_for = |room: f64| self.capacity.curve.slope(room) <= stiffness * (free_from - room);
        let (mut low, mut high) = (0.0, free_from.min(self.capacity.top));
        if is_paid_for(high) {
            low = high;
        } else {
            for _ in 0..HALVINGS {
                let middle = f64::midpoint(low, high);
                if is_paid_for(middle) { low = middle } else { high = middle }
            }
        }
        self.room = low;
        row.excess = load - low;
    }
}
