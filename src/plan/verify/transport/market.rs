//! What a transport scenario offers and asks, worked out from its rows.

use crate::plan::verify::paths::{Exits, Step};
use crate::scenario::{Direction, LinkCosts, Name, NameIndex, Scenario, Supply, Surcharge, TableId};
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
    pub lots: Vec<Lot>,
}

/// One row's amount in one period.
#[derive(Clone, Copy)]
pub struct Lot {
    pub row: usize,
    pub period: usize,
    pub amount: f64,
    /// Of making a unit, or of going without one. `None` for a need that must be met.
    pub cost: Option<f64>,
}

/// A way to go without taking any link.
#[derive(Clone, Copy)]
pub struct Lane {
    /// `None` where a node supplies itself for nothing.
    pub row: Option<usize>,
    pub cost: f64,
}

/// A row of the supplies, after its period if it has one and its number.
type Row<'a> = (Option<usize>, usize, &'a Supply);

pub struct Market<'a> {
    pub scenario: &'a Scenario,
    pub exits: Exits,
    /// 1 if the supplies name no period.
    pub periods: usize,
    is_timed: bool,
    pub sources: IndexMap<Place<'a>, Account>,
    pub consumers: IndexMap<Place<'a>, Account>,
    /// By ends, and product or nothing.
    lanes: FxHashMap<(usize, usize, &'a str), Lane>,
    link_costs: LinkCosts<'a>,
    /// Whether all that is allowed costs nothing.
    is_free: bool,
    /// Each link's nodes.
    ends: Vec<[usize; 2]>,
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
        let mut rows = IndexMap::<Place, Vec<Row>>::new();
        for (number, row) in scenario.supplies.iter().enumerate() {
            let period = period_names.get(&row.period).copied();
            rows.entry((&row.product, nodes[&row.node])).or_default().push((period, number, row));
        }
        let side = |is_source: bool| {
            let accounts = rows.iter().map(|(&place, rows)| (place, Account::new(rows, periods, is_source)));
            accounts.filter(|(_, account)| account.total() > 0.0).collect()
        };
        let mut lanes = FxHashMap::default();
        for (row, it) in scenario.lanes.iter().enumerate() {
            lanes.insert((nodes[&it.from], nodes[&it.to], &*it.product), Lane { row: Some(row), cost: it.cost });
        }
        let mut surcharges = vec![Vec::new(); scenario.links.len()];
        for row in &scenario.surcharges {
            surcharges[links[&row.link]].push(row);
        }
        Self {
            scenario,
            exits: Exits::new(scenario, &nodes),
            periods,
            is_timed,
            sources: side(true),
            consumers: side(false),
            lanes,
            link_costs: LinkCosts::new(scenario),
            is_free: false,
            ends: scenario.links.iter().map(|link| [nodes[&link.from], nodes[&link.to]]).collect(),
            surcharges,
        }
    }

    /// The same limits, with all that is allowed made free.
    pub fn without_costs(mut self) -> Self {
        let accounts = self.sources.values_mut().chain(self.consumers.values_mut());
        let of_accounts = accounts.flat_map(|it| it.lots.iter_mut().map(|lot| &mut lot.cost).chain(&mut it.carry_over));
        for cost in of_accounts.flatten().chain(self.lanes.values_mut().map(|lane| &mut lane.cost)) {
            *cost = 0.0;
        }
        self.surcharges.fill(Vec::new());
        Self { is_free: true, ..self }
    }

    pub fn flow_cost(&self, link: usize, product: &str, period: usize) -> f64 {
        if self.is_free {
            return 0.0;
        }
        let period = if self.is_timed { &*self.scenario.periods[period].name } else { "" };
        self.link_costs.of(link, product, period).unwrap_or(self.scenario.links[link].flow_cost)
    }

    pub fn transit_cost(&self, node: usize) -> f64 {
        if self.is_free { 0.0 } else { self.scenario.nodes[node].transit_cost }
    }

    /// The node that a step leaves, and the one that it reaches.
    pub fn ends(&self, (link, way): Step) -> [usize; 2] {
        [self.ends[link][way], self.ends[link][1 - way]]
    }

    pub fn is_stable(&self) -> bool {
        self.scenario.settings.stable_suppliers && self.periods > 1
    }

    pub fn lane(&self, product: &Name, from: usize, to: usize) -> Option<Lane> {
        let at_home = (from == to).then_some(Lane { row: None, cost: 0.0 });
        if from == to && !self.scenario.links.is_empty() {
            return at_home;
        }
        [&**product, ""].into_iter().find_map(|product| self.lanes.get(&(from, to, product)).copied()).or(at_home)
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
        format!("{product} at {}{}", self.scenario.nodes[node].name, self.when(period))
    }

    /// After a space. Empty if there is only one period.
    pub fn when(&self, period: usize) -> String {
        if self.periods > 1 { format!(" in {}", self.scenario.periods[period].name) } else { String::new() }
    }
}

impl Account {
    fn new(rows: &[Row], periods: usize, is_source: bool) -> Self {
        let mut amounts = vec![0.0; periods];
        let mut lots = Vec::new();
        for &(own, row, supply) in rows {
            let (amount, cost) =
                if is_source { (supply.amount, Some(supply.unit_cost)) } else { (-supply.amount, supply.penalty) };
            for period in (0..periods).filter(|&period| amount > 0.0 && own.is_none_or(|own| own == period)) {
                amounts[period] += amount;
                lots.push(Lot { row, period, amount, cost });
            }
        }
        let cost = |row: &Supply| if is_source { row.stock_cost } else { row.backlog_cost };
        let carry_over = |period: usize| {
            let given = rows.iter().filter(|(own, _, row)| *own <= Some(period) && cost(row).is_some());
            cost(given.max_by_key(|(own, ..)| *own).filter(|_| period + 1 < periods)?.2)
        };
        Self { amounts, carry_over: (0..periods).map(carry_over).collect(), lots }
    }

    /// Of a consumer: what may not go short.
    pub fn firm_need(&self) -> f64 {
        self.lots.iter().filter(|lot| lot.cost.is_none()).map(|lot| lot.amount).sum()
    }

    pub fn total(&self) -> f64 {
        self.amounts.iter().sum()
    }
}
