//! What a transport scenario offers and asks, worked out from its rows.

use crate::plan::verify::paths::{Exits, Step};
use crate::scenario::{Direction, Name, NameIndex, Scenario, Supply, Surcharge, TableId};
use indexmap::IndexMap;
use rustc_hash::FxHashMap;

/// How far a sum of shipments may be off, as a share of it.
pub const SUM_ROUNDING: f64 = 1e-11;

/// A product and a node's row.
pub type Place<'a> = (&'a Name, usize);

/// What has one load.
#[derive(Clone, Copy, PartialEq, Eq, Hash)]
pub struct Stretch {
    pub link: usize,
    /// True only for the way back along a duplex link.
    pub backward: bool,
    pub period: usize,
}

/// One side of a node's trade in a product, period by period.
pub struct Account {
    pub amounts: Vec<f64>,
    /// The cost of carrying a unit over into the next period, if that is allowed.
    pub carry_over: Vec<Option<f64>>,
}

pub struct Market<'a> {
    pub scenario: &'a Scenario,
    pub exits: Exits,
    /// 1 if the supplies name no period.
    pub periods: usize,
    pub sources: IndexMap<Place<'a>, Account>,
    pub consumers: IndexMap<Place<'a>, Account>,
    /// By ends, and product or nothing.
    lanes: FxHashMap<(usize, usize, &'a str), f64>,
    /// By link.
    pub flow_costs: Vec<f64>,
    /// By link.
    pub surcharges: Vec<Vec<&'a Surcharge>>,
}

impl<'a> Market<'a> {
    pub fn new(scenario: &'a Scenario) -> Self {
        let nodes = scenario.index(TableId::Nodes);
        let links = scenario.index(TableId::Links);
        let is_timed = scenario.supplies.iter().any(|row| !row.period.is_empty());
        let period_names = if is_timed { scenario.index(TableId::Periods) } else { NameIndex::default() };
        let periods = period_names.len().max(1);
        let mut rows = IndexMap::<Place, Vec<(Option<usize>, &Supply)>>::new();
        for row in &scenario.supplies {
            rows.entry((&row.product, nodes[&row.node]))
                .or_default()
                .push((period_names.get(&row.period).copied(), row));
        }
        let side = |sign: f64, cost: fn(&Supply) -> Option<f64>| {
            let accounts = rows.iter().map(|(&place, rows)| (place, Account::new(rows, periods, sign, cost)));
            accounts.filter(|(_, account)| account.total() > 0.0).collect()
        };
        let lanes = scenario.lanes.iter().map(|it| ((nodes[&it.from], nodes[&it.to], &*it.product), it.cost)).collect();
        let mut surcharges = vec![Vec::new(); scenario.links.len()];
        for row in &scenario.surcharges {
            surcharges[links[&row.link]].push(row);
        }
        Self {
            scenario,
            exits: Exits::new(scenario, &nodes),
            periods,
            sources: side(1.0, |row| row.stock_cost),
            consumers: side(-1.0, |row| row.backlog_cost),
            lanes,
            flow_costs: scenario.links.iter().map(|link| link.flow_cost).collect(),
            surcharges,
        }
    }

    /// The same limits, with all that is allowed made free.
    pub fn without_costs(mut self) -> Self {
        let accounts = self.sources.values_mut().chain(self.consumers.values_mut());
        let delays = accounts.flat_map(|account| account.carry_over.iter_mut().flatten());
        for cost in delays.chain(self.lanes.values_mut()).chain(&mut self.flow_costs) {
            *cost = 0.0;
        }
        self.surcharges.fill(Vec::new());
        self
    }

    pub fn is_stable(&self) -> bool {
        self.scenario.settings.stable_suppliers && self.periods > 1
    }

    /// What a unit costs without taking any link, if it can go so.
    pub fn lane(&self, product: &Name, from: usize, to: usize) -> Option<f64> {
        if from == to && !self.scenario.links.is_empty() {
            return Some(0.0);
        }
        let listed = [&**product, ""].into_iter().find_map(|product| self.lanes.get(&(from, to, product)).copied());
        listed.or((from == to).then_some(0.0))
    }

    /// `None` if the link cannot be taken that way.
    pub fn stretch(&self, (link, way): Step, period: usize) -> Option<Stretch> {
        let row = self.scenario.links.get(link)?;
        let is_back = way == 1;
        let is_open = row.capacity > 0.0 && !(is_back && row.direction == Direction::OneWay);
        is_open.then_some(Stretch { link, backward: is_back && row.direction == Direction::Duplex, period })
    }

    /// A load that passes the start of a surcharge only by rounding counts as lying at it.
    pub fn billed_load(&self, link: usize, load: f64) -> f64 {
        let starts = self.surcharges[link].iter().map(|row| row.above);
        starts.filter(|&start| load - start <= SUM_ROUNDING * start).fold(load, f64::min)
    }

    pub fn surcharge(&self, link: usize, load: f64) -> f64 {
        self.surcharges[link].iter().map(|row| row.cost * (load - row.above).max(0.0).powf(row.power)).sum()
    }

    pub fn need(&self) -> f64 {
        self.consumers.values().map(Account::total).sum()
    }

    pub fn describe(&self, (product, node): Place, period: usize) -> String {
        let when = if self.periods > 1 { format!(" in {}", self.scenario.periods[period].name) } else { String::new() };
        format!("{product} at {}{when}", self.scenario.nodes[node].name)
    }
}

impl Account {
    fn new(rows: &[(Option<usize>, &Supply)], periods: usize, sign: f64, cost: fn(&Supply) -> Option<f64>) -> Self {
        let amount = |period: usize| {
            let due = rows.iter().filter(|(own, _)| own.is_none_or(|own| own == period));
            due.map(|(_, row)| (sign * row.amount).max(0.0)).sum()
        };
        let carry_over = |period: usize| {
            let given = rows.iter().filter(|(own, row)| *own <= Some(period) && cost(row).is_some());
            cost(given.max_by_key(|(own, _)| *own).filter(|_| period + 1 < periods)?.1)
        };
        Self { amounts: (0..periods).map(amount).collect(), carry_over: (0..periods).map(carry_over).collect() }
    }

    pub fn total(&self) -> f64 {
        self.amounts.iter().sum()
    }
}
