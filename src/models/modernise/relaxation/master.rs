//! The routes and rows found so far, held in HiGHS. A route's variable is a share of its block's volume.

use super::rows::{Row, Rows};
use crate::models::Halt;
use crate::models::flow::Flows;
use crate::models::general::{go_on, require_optimal};
use crate::models::modernise::design::Design;
use crate::models::modernise::domain::Domain;
use crate::models::modernise::problem::{Block, Problem};
use crate::optim::{Constraint, Highs, Outcome, Program, Setting, Solution, Stop, Variable, scale_of};
use indexmap::IndexSet;
use rustc_hash::FxBuildHasher;

/// The dearest that a variable may be inside HiGHS. A cheaper price only loosens the relaxation.
const DEAREST: f64 = 1e14;
/// Solves that a route or a row may sit out before it is dropped.
const PATIENCE: u32 = 30;

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Aim {
    Cost,
    /// Only to serve all traffic.
    Service,
    /// To serve all traffic with the least load over the capacities.
    Overload,
}

#[derive(Clone, Debug, PartialEq, Eq, Hash)]
pub enum Column {
    Build {
        lane: usize,
    },
    Route {
        block: Block,
        arcs: Vec<u32>,
    },
    /// Stands in, at a penalty, for a stream's volume from end to end, so that the program is always feasible.
    Unserved {
        block: Block,
        stream: usize,
    },
    Overload {
        state: usize,
        row: usize,
    },
}

pub struct Master<'a> {
    pub(super) problem: &'a Problem<'a>,
    pub aim: Aim,
    highs: Highs,
    pub(super) columns: IndexSet<Column, FxBuildHasher>,
    pub(super) rows: Rows,
    /// How many of the columns and of the rows HiGHS holds.
    held: (usize, usize),
    /// The solve in which each column and each row last mattered.
    last_used: (Vec<u32>, Vec<u32>),
    pub(super) solves: u32,
    domain: Domain,
    /// What counts as one in the costs.
    money: f64,
    penalty: f64,
    solution: Solution,
}

/// A unit of money that puts a plan's cost where the solver's tolerances are far below any gap.
pub fn money_for(expected: f64) -> f64 {
    scale_of(expected / 1e6)
}

impl<'a> Master<'a> {
    pub fn new(problem: &'a Problem<'a>, aim: Aim, expected: f64) -> Result<Self, Halt> {
        let mut highs = Highs::new(&Program::default())?;
        highs.tighten();
        highs.set(c"dual_feasibility_tolerance", Setting::Number(1e-7));
        highs.set(c"presolve", Setting::Word(c"off"));
        // Devex weights cost nothing to set up after each change.
        highs.set(c"simplex_dual_edge_weight_strategy", Setting::Whole(1));
        let lanes = problem.candidates.iter().cloned().flatten();
        let mut rows = Rows::new(problem);
        (0..problem.candidates.len()).for_each(|candidate| _ = rows.add(problem, Row::Choice { candidate }));
        Ok(Self {
            problem,
            aim,
            highs,
            columns: lanes.map(|lane| Column::Build { lane }).collect(),
            rows,
            held: (0, 0),
            last_used: (Vec::new(), Vec::new()),
            solves: 0,
            domain: Domain::whole(problem),
            money: money_for(expected),
            penalty: if aim == Aim::Overload { 1e9 } else { 1e6 },
            solution: Solution::default(),
        })
    }

    /// What counts as one in the objective.
    pub fn unit(&self) -> f64 {
        if self.aim == Aim::Service { 1e-3 } else { self.money }
    }

    fn variable(&self, column: &Column) -> Variable {
        let problem = self.problem;
        let priced = |cost: f64| if self.aim == Aim::Cost { (cost / self.money).min(DEAREST) } else { 0.0 };
        // No share exceeds 1, but a limit on each side spares the dual simplex method its first phase.
        match *column {
            Column::Build { lane } => Variable::up_to(
                priced(problem.lanes[lane].build_cost),
                2.0 * f64::from(self.domain.allows(problem, lane)),
            ),
            Column::Route { block, ref arcs } => {
                let cost = problem.states[block.state].weight * problem.volume(block) * problem.unit_cost(arcs);
                Variable::up_to(priced(cost), 2.0)
            }
            Column::Unserved { .. } => Variable::up_to(if self.aim == Aim::Service { 1e3 } else { self.penalty }, 2.0),
            Column::Overload { state, row } => Variable::up_to(
                problem.capacity_unit(state, problem.row_capacity(state, row)) / self.money,
                f64::INFINITY,
            ),
        }
    }

    fn constraint(&self, row: usize) -> Constraint {
        let (lower, upper) = self.rows.limits(self.problem, row, &self.domain);
        Constraint { lower, upper, terms: Vec::new() }
    }

    /// The rows from `first` on, with their terms in the columns before `columns`.
    fn constraints(&self, first: usize, columns: usize) -> Vec<Constraint> {
        let mut rows: Vec<Constraint> = (first..self.rows.len()).map(|row| self.constraint(row)).collect();
        for (position, column) in self.columns.iter().enumerate().take(if rows.is_empty() { 0 } else { columns }) {
            let entries = self.rows.entries(self.problem, column).into_iter().filter(|entry| entry.0 >= first);
            entries.for_each(|(row, coefficient)| rows[row - first].terms.push((position, coefficient)));
        }
        rows
    }

    pub fn domain(&self) -> &Domain {
        &self.domain
    }

    /// Whether every plan in the domain has a lane.
    pub(super) fn is_certain(&self, lane: usize) -> bool {
        let is_only = |candidate: usize| self.domain.0[candidate] == [self.problem.level_of(candidate, lane); 2];
        self.problem.lanes[lane].candidate.is_none_or(is_only)
    }

    pub fn restrict(&mut self, domain: &Domain) -> Result<(), Halt> {
        self.forget()?;
        let before = std::mem::replace(&mut self.domain, domain.clone());
        for candidate in
            (0..self.held.1.min(domain.0.len())).filter(|&candidate| before.0[candidate] != domain.0[candidate])
        {
            self.highs.set_row_bounds(candidate, f64::from(domain.requires(candidate)), 1.0)?;
            for lane in self.problem.candidates[candidate].clone() {
                let (position, column) =
                    self.columns.get_full(&Column::Build { lane }).expect("each size has a column");
                self.highs.set_bounds(position, 0.0, self.variable(column).upper)?;
            }
        }
        Ok(())
    }

    pub fn aim_at(&mut self, aim: Aim) -> Result<(), Halt> {
        self.aim = aim;
        for (position, column) in self.columns.iter().enumerate().take(self.held.0) {
            self.highs.set_cost(position, self.variable(column).cost)?;
        }
        Ok(())
    }

    pub fn raise_penalty(&mut self) -> Result<(), Halt> {
        self.penalty = (32.0 * self.penalty).min(DEAREST);
        self.aim_at(self.aim)
    }

    /// Returns the program's value.
    pub fn solve(&mut self, stop: &Stop) -> Result<f64, Halt> {
        go_on(stop)?;
        self.highs.add_rows(&self.constraints(self.held.1, self.held.0))?;
        let spell_out = |column| go_on(stop).map(|()| (self.variable(column), self.rows.entries(self.problem, column)));
        let new = self.columns.iter().skip(self.held.0).map(spell_out).collect::<Result<_, _>>()?;
        self.highs.add_variables(new)?;
        self.held = (self.columns.len(), self.rows.len());
        require_optimal(if stop.is_due() { Outcome::Interrupted } else { self.highs.solve(stop)? })?;
        self.solution = self.highs.solution();
        self.solves += 1;
        for (last_used, numbers) in
            [(&mut self.last_used.0, &self.solution.values), (&mut self.last_used.1, &self.solution.row_prices)]
        {
            last_used.resize(numbers.len(), self.solves);
            last_used.iter_mut().zip(numbers).filter(|used| *used.1 != 0.0).for_each(|used| *used.0 = self.solves);
        }
        Ok(self.unit() * self.in_use().map(|(column, value)| value * self.variable(column).cost).sum::<f64>())
    }

    /// Drops the routes and rows that have long been idle and whose going leaves the basis whole.
    fn forget(&mut self) -> Result<(), Halt> {
        let is_idle = |last_used: u32| last_used + PATIENCE < self.solves;
        let is_current =
            self.held == (self.columns.len(), self.rows.len()) && self.solution.values.len() == self.held.0;
        if !is_current || !is_idle(self.rows.last_cleared) {
            return Ok(());
        }
        let (mut activity, mut stays) = (vec![0.0; self.rows.len()], Vec::new());
        for ((column, value), &last_used) in self.columns.iter().zip(&self.solution.values).zip(&self.last_used.0) {
            let entries = self.rows.entries(self.problem, column);
            entries.iter().for_each(|&(row, coefficient)| activity[row] += coefficient * value);
            let paid: f64 = entries.iter().map(|&(row, coefficient)| coefficient * self.solution.row_prices[row]).sum();
            let is_dear = matches!(column, Column::Route { .. }) && self.variable(column).cost > paid + 1e-3;
            stays.push(!(is_dear && is_idle(last_used)));
        }
        let is_slack = |row: usize| self.rows.is_limit(row) && activity[row] < self.constraint(row).upper - 1e-6;
        let holds: Vec<bool> =
            (0..self.rows.len()).map(|row| !(is_slack(row) && is_idle(self.last_used.1[row]))).collect();
        self.highs.retain_rows(|row| holds[row])?;
        self.highs.retain_variables(|column| stays[column])?;
        self.columns = only(std::mem::take(&mut self.columns), &stays).collect();
        self.rows.retain(self.problem, &holds);
        self.rows.last_cleared = self.solves;
        let (columns, rows) = std::mem::take(&mut self.last_used);
        self.last_used = (only(columns, &stays).collect(), only(rows, &holds).collect());
        (self.held, self.solution) = ((self.columns.len(), self.rows.len()), Solution::default());
        Ok(())
    }

    /// The columns that the last solution uses, with their values.
    pub fn in_use(&self) -> impl Iterator<Item = (&Column, f64)> {
        self.columns.iter().zip(self.solution.values.iter().copied()).filter(|used| used.1 > 1e-12)
    }

    /// How much of a lane the last solution has.
    pub fn building(&self, lane: usize) -> f64 {
        let position = self.columns.get_index_of(&Column::Build { lane });
        position.map_or(1.0, |position| self.solution.values.get(position).copied().unwrap_or(0.0))
    }

    pub fn shares(&self) -> Vec<f64> {
        (0..self.problem.lanes.len()).map(|lane| self.building(lane)).collect()
    }

    /// The largest share of a block that the last solution leaves unserved.
    pub fn unserved(&self) -> f64 {
        self.in_use().filter(|used| matches!(used.0, Column::Unserved { .. })).fold(0.0, |most, used| most.max(used.1))
    }

    /// A row's price in the last solution.
    pub(super) fn price(&self, row: usize) -> f64 {
        self.solution.row_prices[row] * self.unit()
    }

    pub fn flows(&self, levels: &[u32]) -> Vec<Flows> {
        self.flows_of(self.in_use(), levels)
    }

    /// The routes among these columns, without the specks that rounding leaves on lanes that are not built.
    pub fn flows_of<'b>(&self, used: impl Iterator<Item = (&'b Column, f64)>, levels: &[u32]) -> Vec<Flows> {
        let (problem, mut flows) = (self.problem, vec![Flows::default(); self.problem.states.len()]);
        for (column, share) in used {
            if let Column::Route { block, arcs } = column
                && arcs.iter().all(|&arc| problem.is_built(arc as usize / 2, levels))
            {
                flows[block.state].push(block.stream, arcs, share * problem.volume(*block));
            }
        }
        flows
    }

    /// The routes so far as a program in whole numbers, in which no block splits.
    pub fn unsplit(&mut self) -> (Program, Vec<Column>) {
        self.add_all_rows();
        let whole = |column: &Column| match column {
            Column::Unserved { .. } => Variable::up_to(0.0, 0.0),
            Column::Overload { .. } => self.variable(column),
            _ => Variable { whole: true, ..self.variable(column) },
        };
        let (variables, rows) = (self.columns.iter().map(whole).collect(), self.constraints(0, self.columns.len()));
        (Program { variables, rows, offset: 0.0 }, self.columns.iter().cloned().collect())
    }

    /// Takes a design's routes, which spares the rounds that would find them.
    pub fn seed(&mut self, design: &Design, stop: &Stop) -> Result<(), Halt> {
        for state in self.rows.active.clone() {
            go_on(stop)?;
            let routes = design.flows[state].iter().map(|(stream, arcs, _)| (Block { state, stream }, arcs.to_vec()));
            self.add_routes(routes.collect());
        }
        Ok(())
    }
}

pub(super) fn only<T>(items: impl IntoIterator<Item = T>, mask: &[bool]) -> impl Iterator<Item = T> {
    items.into_iter().zip(mask).filter_map(|(item, &stays)| stays.then_some(item))
}
