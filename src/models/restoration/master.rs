//! The master: volumes on the working paths found so far, capacities, and metric inequalities in place of restoration.
//!
//! Its columns are the aim's variables, then each resource's spare capacity, then the paths. Its rows are one for each
//! demand, one for each resource in the normal state, and then the cuts.

use super::aim::Aim;
use super::instance::Instance;
use super::prices::Prices;
use crate::graph::{ArcId, path_length};
use crate::models::Halt;
use crate::models::flow::RouteFinder;
use crate::models::general::{require_optimal, summed};
use crate::models::network::{CommodityId, CommodityVec, Path, ResourceVec, StateId, StateVec};
use crate::optim::restricted::{Options, RestrictedLp};
use crate::optim::{Constraint, Stop, Variable, scale_of};

/// Solves that a cut may sit out before it is dropped.
const PATIENCE: u32 = 5;
/// All traffic counts as about this much inside the solver.
const SCALED_TRAFFIC: f64 = 4096.0;
/// A smaller price, as a share of a cut's highest, is the subproblem's rounding.
const LEAST_CUT_PRICE: f64 = 1e-10;
/// A smaller price in the normal state, in the solver's units, is what is left of duals that cancel.
const LEAST_NORMAL_PRICE: f64 = 1e-11;

/// In one state, the room on the links must be worth what the broken volume pays for its cheapest detours.
pub struct MetricInequality {
    state: StateId,
    prices: ResourceVec<f64>,
    /// What a unit of each demand pays.
    detours: CommodityVec<f64>,
}

/// Volumes on the working paths and values of the aim's variables.
#[derive(Clone)]
pub struct Point {
    /// For each demand, in the order of its paths. Later paths may be missing.
    pub volumes: CommodityVec<Vec<f64>>,
    pub values: Vec<f64>,
}

/// A working path, by its place among its demand's.
#[derive(Clone, Copy)]
struct PathColumn {
    demand: CommodityId,
    place: usize,
}

pub struct Master<'a> {
    instance: &'a Instance<'a>,
    pub aim: Aim,
    lp: RestrictedLp<Vec<Option<MetricInequality>>, Vec<Option<PathColumn>>>,
    normal_shares: ResourceVec<f64>,
    /// Each demand's working paths.
    pub paths: CommodityVec<Vec<Path>>,
    /// The columns that each state breaks.
    broken: StateVec<Vec<(usize, PathColumn)>>,
}

impl MetricInequality {
    /// `None` if nothing has a price.
    pub fn new(instance: &Instance<'_>, state: StateId, mut prices: ResourceVec<f64>) -> Option<Self> {
        let highest = Some(prices.iter().copied().fold(0.0, f64::max)).filter(|highest| highest.is_normal())?;
        for price in &mut prices {
            *price = if *price > LEAST_CUT_PRICE * highest { *price / highest } else { 0.0 };
        }
        let network = &instance.network;
        let situation = instance.situation(state);
        let mut finder =
            RouteFinder::new(network, situation.phase, situation.lengths(|arc| network.toll(arc, &prices)));
        let mut detours = network.per_commodity(0.0);
        for demand in instance.routed().filter(|&demand| instance.restores(demand, state)) {
            detours[demand] = finder.distance(demand);
        }
        Some(Self { state, prices, detours })
    }

    /// What a unit on a path that the state breaks takes from the room.
    fn toll(&self, instance: &Instance<'_>, demand: CommodityId, path: &[ArcId]) -> f64 {
        let stubs = if instance.releases_stubs { path } else { &[] };
        instance.network.used_by(stubs).fold(self.detours[demand], |toll, resource| toll - self.prices[resource])
    }
}

impl<'a> Master<'a> {
    pub fn new(instance: &'a Instance<'a>, aim: Aim) -> Self {
        let network = &instance.network;
        let value_unit = scale_of(instance.traffic / SCALED_TRAFFIC);
        let options = Options { value_unit, cost_unit: aim.price_unit(), cost_ceiling: true, ..Options::default() };
        let mut lp = RestrictedLp::new(options);
        for &variable in &aim.variables {
            lp.add_column(None, variable, Vec::new());
        }
        for &volume in &instance.volumes {
            lp.add_row(None, Constraint::equal(volume, Vec::new()));
        }
        let normal_shares = instance.situation(StateId::NORMAL).shares;
        for (resource, &share) in network.resources.iter().zip(&normal_shares) {
            let spare = lp.add_column(None, Variable::up_to(0.0, f64::INFINITY), Vec::new());
            let mut terms = vec![(spare, 1.0)];
            terms.extend(aim.raiser[resource.asset].map(|raiser| (raiser, -share)));
            let row = match aim.base[resource.asset] {
                f64::INFINITY => Constraint::at_most(f64::INFINITY, Vec::new()),
                base => Constraint::equal(share * base, terms),
            };
            lp.add_row(None, row);
        }
        let paths = network.per_commodity(Vec::new());
        let broken = vec![Vec::new(); instance.states.len()].into();
        Self { instance, aim, lp, normal_shares, paths, broken }
    }

    /// The cuts, each with its row.
    fn cuts(&self) -> impl Iterator<Item = (usize, &MetricInequality)> {
        let rows = self.paths.len() + self.normal_shares.len()..self.lp.row_count();
        rows.filter_map(|row| Some((row, self.lp.row_tag(row).as_ref()?)))
    }

    /// A path that it holds already changes nothing.
    pub fn add_path(&mut self, demand: CommodityId, path: &[ArcId]) {
        if self.paths[demand].iter().any(|known| known == path) {
            return;
        }
        let instance = self.instance;
        let breakers = instance.breakers(path);
        let uses = instance.network.used_by(path).map(|resource| (self.paths.len() + resource.index(), 1.0));
        let mut terms = vec![(demand.index(), 1.0)];
        terms.extend(summed(uses.collect()));
        for (row, cut) in self.cuts().filter(|(_, cut)| breakers.binary_search(&cut.state).is_ok()) {
            terms.push((row, -cut.toll(instance, demand, path)));
        }
        // The limit never binds, and spares the dual simplex method its first phase.
        let volume = Variable::up_to(path_length(path, &self.aim.arc_costs), 2.0 * instance.volumes[demand]);
        let tag = PathColumn { demand, place: self.paths[demand].len() };
        let column = self.lp.add_column(Some(tag), volume, terms);
        for state in breakers {
            self.broken[state].push((column, tag));
        }
        self.paths[demand].push(path.to_vec());
    }

    /// A resource's room is its spare capacity, less the share of its link that the state takes.
    pub fn add_cut(&mut self, cut: MetricInequality) {
        let instance = self.instance;
        let shares = instance.situation(cut.state).shares;
        let mut lost = 0.0;
        let mut raised = vec![0.0; self.aim.variables.len()];
        let mut terms = Vec::new();
        for (resource, &price) in cut.prices.iter_enumerated().filter(|(_, price)| **price > 0.0) {
            let asset = instance.network.resources[resource].asset;
            let loss = price * (self.normal_shares[resource] - shares[resource]);
            terms.push((self.aim.variables.len() + resource.index(), price));
            lost += loss * self.aim.base[asset];
            if let Some(raiser) = self.aim.raiser[asset] {
                raised[raiser] -= loss;
            }
        }
        terms.extend(raised.into_iter().enumerate());
        for &(column, PathColumn { demand, place }) in &self.broken[cut.state] {
            terms.push((column, -cut.toll(instance, demand, &self.paths[demand][place])));
        }
        terms.retain(|term| term.1 != 0.0);
        self.lp.add_cut(Some(cut), Constraint::at_least(lost, terms));
    }

    /// The optimum and its prices.
    pub fn solve(&mut self, stop: &Stop) -> Result<(Point, Prices), Halt> {
        require_optimal(self.lp.solve(stop)?)?;
        let values = self.lp.values()[..self.aim.variables.len()].iter().map(|value| value.max(0.0)).collect();
        let mut volumes = self.instance.network.per_commodity(Vec::new());
        for (column, volume) in self.lp.columns() {
            if let Some(path) = column {
                volumes[path.demand].push(volume.max(0.0));
            }
        }
        let prices = self.prices();
        self.lp.drop_idle_cuts(PATIENCE)?;
        Ok((Point { volumes, values }, prices))
    }

    /// A resource's row has the dual of all states together. What the cuts leave of that is the normal state's.
    fn prices(&self) -> Prices {
        let duals = self.lp.duals();
        let of_resources = &duals[self.paths.len()..][..self.normal_shares.len()];
        let mut normal: ResourceVec<f64> = of_resources.iter().map(|dual| -dual).collect();
        let mut prices = Prices::default();
        for (row, cut) in self.cuts().filter(|&(row, _)| duals[row] > 0.0) {
            for (resource, price) in cut.prices.iter_enumerated() {
                prices.add(self.instance, cut.state, resource, duals[row] * price);
                normal[resource] -= duals[row] * price;
            }
        }
        let least = LEAST_NORMAL_PRICE * self.lp.options().cost_unit;
        for (resource, price) in normal.into_iter_enumerated().filter(|&(_, price)| price > least) {
            prices.add(self.instance, StateId::NORMAL, resource, price);
        }
        prices
    }
}

impl Point {
    /// The point this share of the way to another.
    pub fn towards(&self, other: &Self, share: f64) -> Self {
        let mix = |own: &[f64], other: &[f64]| {
            let at = |amounts: &[f64], place: usize| amounts.get(place).copied().unwrap_or(0.0);
            let mixed = |place| (1.0 - share) * at(own, place) + share * at(other, place);
            (0..own.len().max(other.len())).map(mixed).collect()
        };
        let volumes = self.volumes.iter().zip(&other.volumes).map(|(own, other)| mix(own, other)).collect();
        Self { volumes, values: mix(&self.values, &other.values) }
    }
}
