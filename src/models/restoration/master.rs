//! The master program: volumes on the working paths found so far, capacities, and cuts in place of restoration.

use super::aim::Aim;
use super::prices::Prices;
use super::problem::{NORMAL, Path, Problem};
use crate::graph::path_length;
use crate::models::Halt;
use crate::models::flow::RouteFinder;
use crate::optim::{Constraint, Highs, Outcome, Program, Setting, Stop, Variable, scale_of};

/// Solves that a cut may sit out before it is dropped.
const PATIENCE: u32 = 5;

/// In one state, the room on the links must be worth what the broken volume pays for its cheapest detours.
pub struct Cut {
    state: usize,
    prices: Vec<f64>,
    /// What a unit of each demand pays.
    detours: Vec<f64>,
    idle: u32,
}

/// Volumes on the working paths and values of the aim's variables.
#[derive(Clone)]
pub struct Point {
    /// For each demand, in the order of its paths. Later paths may be missing.
    pub volumes: Vec<Vec<f64>>,
    pub values: Vec<f64>,
}

/// The variables are the aim's, then each row's spare capacity, then the paths. The constraints are one for each
/// demand, one for each row, and then the cuts.
pub struct Master<'a> {
    problem: &'a Problem<'a>,
    pub aim: Aim,
    highs: Highs,
    volume_unit: f64,
    price_unit: f64,
    normal_shares: Vec<f64>,
    /// Each demand's working paths.
    pub paths: Vec<Vec<Path>>,
    /// Each path's demand and its place among that demand's paths.
    columns: Vec<(usize, usize)>,
    /// The columns that each state breaks.
    broken: Vec<Vec<usize>>,
    cuts: Vec<Cut>,
    last_value: f64,
}

impl Cut {
    /// `None` if nothing has a price.
    pub fn new(problem: &Problem<'_>, state: usize, mut prices: Vec<f64>) -> Option<Self> {
        let highest = Some(prices.iter().copied().fold(0.0, f64::max)).filter(|highest| highest.is_normal())?;
        prices.iter_mut().for_each(|price| *price = if *price > 1e-10 * highest { *price / highest } else { 0.0 });
        let network = &problem.network;
        let mut finder = RouteFinder::new(network, problem.situation(state).lengths(|arc| prices[network.row(arc)]));
        let mut detours = vec![0.0; network.demands.len()];
        let restored = problem.routed().filter(|&demand| problem.restores(demand, state));
        restored.for_each(|demand| detours[demand] = finder.distance(demand));
        Some(Self { state, prices, detours, idle: 0 })
    }

    /// What a unit on a path that the state breaks takes from the room.
    fn toll(&self, problem: &Problem<'_>, demand: usize, path: &[u32]) -> f64 {
        let stubs = path.iter().filter(|_| problem.releases_stubs);
        stubs.fold(self.detours[demand], |toll, &arc| toll - self.prices[problem.network.row(arc as usize)])
    }
}

impl<'a> Master<'a> {
    pub fn new(problem: &'a Problem<'a>, aim: Aim) -> Result<Self, Halt> {
        let network = &problem.network;
        let (volume_unit, price_unit) = (scale_of(problem.traffic / 4096.0), aim.price_unit());
        let mut program = Program::default();
        for variable in &aim.variables {
            program.variable(variable.cost / price_unit, variable.upper / volume_unit);
        }
        program.rows.extend(problem.volumes.iter().map(|volume| Constraint::equal(volume / volume_unit, Vec::new())));
        let normal_shares = problem.situation(NORMAL).shares;
        for (&link, &share) in network.link_of_row.iter().zip(&normal_shares) {
            let mut terms = vec![(program.variable(0.0, f64::INFINITY), 1.0)];
            terms.extend(aim.raiser[link].map(|raiser| (raiser, -share)));
            program.row(match aim.base(link).is_finite() {
                true => Constraint::equal(share * aim.base(link) / volume_unit, terms),
                false => Constraint::at_most(f64::INFINITY, Vec::new()),
            });
        }
        let mut highs = Highs::new(&program)?;
        highs.tighten();
        highs.set(c"presolve", Setting::Word(c"off"));
        Ok(Self {
            problem,
            aim,
            highs,
            volume_unit,
            price_unit,
            normal_shares,
            paths: vec![Vec::new(); network.demands.len()],
            columns: Vec::new(),
            broken: vec![Vec::new(); problem.states.len()],
            cuts: Vec::new(),
            last_value: f64::NEG_INFINITY,
        })
    }

    fn first_column(&self) -> usize {
        self.aim.variables.len() + self.problem.network.rows()
    }

    fn first_cut(&self) -> usize {
        self.paths.len() + self.problem.network.rows()
    }

    /// A path that it holds already changes nothing.
    pub fn add_path(&mut self, demand: usize, path: &[u32]) -> Result<(), Halt> {
        if self.paths[demand].iter().any(|known| known == path) {
            return Ok(());
        }
        let (problem, breakers) = (self.problem, self.problem.breakers(path));
        let mut rows: Vec<usize> = path.iter().map(|&arc| problem.network.row(arc as usize)).collect();
        rows.sort_unstable();
        let mut column = vec![(demand, 1.0)];
        column.extend(rows.chunk_by(usize::eq).map(|uses| (self.paths.len() + uses[0], uses.len() as f64)));
        let cuts = (self.first_cut()..).zip(&self.cuts).filter(|(_, cut)| breakers.binary_search(&cut.state).is_ok());
        column.extend(cuts.map(|(row, cut)| (row, -cut.toll(problem, demand, path))));
        let cost = path_length(path, &self.aim.arc_costs);
        let volume = Variable::up_to(cost / self.price_unit, 2.0 * problem.volumes[demand] / self.volume_unit);
        self.highs.add_variables(vec![(volume, column)])?;
        breakers.into_iter().for_each(|state| self.broken[state].push(self.columns.len()));
        self.columns.push((demand, self.paths[demand].len()));
        self.paths[demand].push(path.to_vec());
        Ok(())
    }

    pub fn add_cuts(&mut self, cuts: Vec<Cut>) -> Result<(), Halt> {
        let rows: Vec<_> = cuts.iter().map(|cut| self.constraint(cut)).collect();
        self.cuts.extend(cuts);
        Ok(self.highs.add_rows(&rows)?)
    }

    /// A row's room is its spare capacity, less the share of its link that the state takes.
    fn constraint(&self, cut: &Cut) -> Constraint {
        let (problem, aim) = (self.problem, &self.aim);
        let shares = problem.situation(cut.state).shares;
        let (mut lost, mut raised, mut terms) = (0.0, vec![0.0; aim.variables.len()], Vec::new());
        for (row, &price) in cut.prices.iter().enumerate().filter(|(_, price)| **price > 0.0) {
            let (link, loss) = (problem.network.link_of_row[row], price * (self.normal_shares[row] - shares[row]));
            terms.push((aim.variables.len() + row, price));
            lost += loss * aim.base(link);
            aim.raiser[link].into_iter().for_each(|raiser| raised[raiser] -= loss);
        }
        terms.extend(raised.into_iter().enumerate());
        terms.extend(self.broken[cut.state].iter().map(|&column| {
            let (demand, place) = self.columns[column];
            (self.first_column() + column, -cut.toll(problem, demand, &self.paths[demand][place]))
        }));
        terms.retain(|term| term.1 != 0.0);
        Constraint::at_least(lost / self.volume_unit, terms)
    }

    /// The optimum and its prices, or `None` if rounding has left the program without one.
    pub fn solve(&mut self, stop: &Stop) -> Result<Option<(Point, Prices)>, Halt> {
        let solution = match self.highs.solve_under_ceiling(stop, &mut |_| {}) {
            Ok((Outcome::Optimal, solution)) => solution,
            Ok((Outcome::Interrupted, _)) => return Err(Halt::Stopped),
            Ok((Outcome::Infeasible, _)) | Err(_) => return Ok(None),
        };
        let amount = |variable: usize| solution.values[variable].max(0.0) * self.volume_unit;
        let values = (0..self.aim.variables.len()).map(amount).collect();
        let mut point = Point { volumes: vec![Vec::new(); self.paths.len()], values };
        let mut value: f64 = self.aim.variables.iter().zip(&point.values).map(|(it, value)| it.cost * value).sum();
        for (variable, &(demand, place)) in (self.first_column()..).zip(&self.columns) {
            value += amount(variable) * path_length(&self.paths[demand][place], &self.aim.arc_costs);
            point.volumes[demand].push(amount(variable));
        }
        let prices = self.prices(&solution.row_prices);
        self.forget(&solution.row_prices, value)?;
        Ok(Some((point, prices)))
    }

    fn prices(&self, multipliers: &[f64]) -> Prices {
        let (problem, mut prices) = (self.problem, Prices::default());
        let mut normal: Vec<f64> = multipliers[self.paths.len()..self.first_cut()].iter().map(|it| -it).collect();
        for (cut, &multiplier) in self.cuts.iter().zip(&multipliers[self.first_cut()..]).filter(|cut| *cut.1 > 0.0) {
            for (row, price) in cut.prices.iter().enumerate().filter(|(_, price)| **price > 0.0) {
                prices.add(problem, cut.state, row, multiplier * price * self.price_unit);
                normal[row] -= multiplier * price;
            }
        }
        for (row, price) in normal.into_iter().enumerate().filter(|(_, price)| *price > 1e-11) {
            prices.add(problem, NORMAL, row, price * self.price_unit);
        }
        prices
    }

    /// Drops idle cuts, but only while the value moves, which rules out going round in circles on the spot.
    fn forget(&mut self, multipliers: &[f64], value: f64) -> Result<(), Halt> {
        let first = self.first_cut();
        for (cut, &multiplier) in self.cuts.iter_mut().zip(&multipliers[first..]) {
            cut.idle = if multiplier > 0.0 { 0 } else { cut.idle + 1 };
        }
        if value > self.last_value + 1e-9 * value.abs() && self.cuts.iter().any(|cut| cut.idle > PATIENCE) {
            self.highs.retain_rows(|row| row < first || self.cuts[row - first].idle <= PATIENCE)?;
            self.cuts.retain(|cut| cut.idle <= PATIENCE);
        }
        self.last_value = value;
        Ok(())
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
