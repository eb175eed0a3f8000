//! The restricted master: its columns, what they cost, and its solution.

use super::rows::{Row, RowIndex};
use crate::graph::{LinkId, LinkVec};
use crate::models::Halt;
use crate::models::flow::Flows;
use crate::models::general::{go_on, require_optimal};
use crate::models::modernise::design::Design;
use crate::models::modernise::domain::Domain;
use crate::models::modernise::instance::{Block, Candidate, Instance};
use crate::models::modernise::tolerances::{DUAL, NOTICEABLE, PLAN_IN_UNITS, UNUSED};
use crate::models::network::{CommodityId, Path, ResourceId, StateId, StateVec};
use crate::optim::restricted::{Keyed, Options, RestrictedLp};
use crate::optim::{Program, Stop, Variable, scale_of};

// Costs, in the master's units.

/// The most that a column may cost. A cheaper price only loosens the relaxation.
const DEAREST: f64 = 1e14;
/// For an unserved block at first: the cost of a plan, or beside an overload far more.
const FIRST_PENALTY: f64 = PLAN_IN_UNITS;
const OVERLOAD_PENALTY: f64 = 1e3 * PLAN_IN_UNITS;
const PENALTY_GROWTH: f64 = 32.0;
/// For an unserved block, where nothing else has a cost.
const SERVICE_PENALTY: f64 = 1e3;
/// A route with a higher reduced cost is surely not in the basis.
const NONBASIC: f64 = 1e-3;

/// No share exceeds 1, but a limit on each side spares the dual simplex method its first phase.
const LOOSE_LIMIT: f64 = 2.0;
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
        lane: LinkId,
    },
    Route {
        block: Block,
        arcs: Path,
    },
    /// Stands in, at a penalty, for a commodity's volume from end to end, so that the master is always feasible.
    Unserved {
        block: Block,
        commodity: CommodityId,
    },
    Overload {
        state: StateId,
        resource: ResourceId,
    },
}

pub struct Master<'a> {
    pub(super) instance: &'a Instance<'a>,
    pub aim: Aim,
    pub(super) lp: RestrictedLp<Keyed<Row>, Keyed<Column>>,
    pub(super) rows: RowIndex<'a>,
    /// The column of each candidate's lane. These come first, so they never move.
    build_columns: LinkVec<Option<usize>>,
    /// So many of the rows and of the columns have their coefficients.
    filled_rows: usize,
    filled_columns: usize,
    pub(super) solves: u32,
    last_pruned: u32,
    domain: Domain,
    /// What counts as one in the costs.
    money: f64,
    penalty: f64,
}

/// The unit of money for a program whose plan costs about this much.
pub fn money_for(expected: f64) -> f64 {
    scale_of(expected / PLAN_IN_UNITS)
}

/// Changing.
impl<'a> Master<'a> {
    pub fn new(instance: &'a Instance<'a>, aim: Aim, expected: f64) -> Self {
        let mut master = Self {
            instance,
            aim,
            lp: RestrictedLp::new(Options { devex: true, dual_tolerance: DUAL, ..Options::default() }),
            rows: RowIndex::new(instance),
            build_columns: instance.network.per_link(None),
            filled_rows: 0,
            filled_columns: 0,
            solves: 0,
            last_pruned: 0,
            domain: Domain::full(instance),
            money: money_for(expected),
            penalty: if aim == Aim::Overload { OVERLOAD_PENALTY } else { FIRST_PENALTY },
        };
        for candidate in 0..instance.candidates.len() {
            master.add_row(Row::Choice { candidate });
        }
        for lane in instance.candidates.iter().flat_map(Candidate::lanes) {
            master.build_columns[lane] = Some(master.add_column(Column::Build { lane }));
        }
        master
    }

    pub(super) fn add_row(&mut self, row: Row) {
        if self.lp.find_row(&row).is_none() {
            let limits = self.rows.push(row);
            self.lp.add_row(row, limits);
        }
    }

    pub(super) fn add_column(&mut self, column: Column) -> usize {
        let variable = self.variable(&column);
        self.lp.add_column(column, variable, Vec::new())
    }

    fn variable(&self, column: &Column) -> Variable {
        let instance = self.instance;
        let priced = |cost: f64| if self.aim == Aim::Cost { (cost / self.money).min(DEAREST) } else { 0.0 };
        match *column {
            Column::Build { lane } => {
                let lane = &instance.lanes[lane];
                Variable::up_to(priced(lane.build_cost), if self.domain.allows(lane) { LOOSE_LIMIT } else { 0.0 })
            }
            Column::Route { block, ref arcs } => {
                let cost = instance.states[block.state].weight * instance.volume(block) * instance.unit_cost(arcs);
                Variable::up_to(priced(cost), LOOSE_LIMIT)
            }
            Column::Unserved { .. } => {
                Variable::up_to(if self.aim == Aim::Service { SERVICE_PENALTY } else { self.penalty }, LOOSE_LIMIT)
            }
            Column::Overload { state, resource } => {
                Variable::up_to(instance.capacity_unit(state, resource) / self.money, f64::INFINITY)
            }
        }
    }

    /// Takes a design's routes, which spares the rounds that would find them.
    pub fn seed(&mut self, design: &Design, stop: &Stop) -> Result<(), Halt> {
        for state in self.rows.active.clone() {
            go_on(stop)?;
            let routes = design.flows[state].iter();
            self.add_routes(routes.map(|(commodity, arcs, _)| (Block { state, commodity }, arcs.to_vec())).collect());
        }
        Ok(())
    }

    pub fn restrict(&mut self, domain: &Domain) -> Result<(), Halt> {
        self.prune()?;
        let before = std::mem::replace(&mut self.domain, domain.clone());
        for candidate in (0..domain.0.len()).filter(|&candidate| before.0[candidate] != domain.0[candidate]) {
            self.lp.set_row_bounds(candidate, f64::from(domain.requires(candidate)), 1.0)?;
            for lane in self.instance.candidates[candidate].lanes() {
                let column = self.build_columns[lane].expect("each size has a column");
                self.lp.set_bounds(column, 0.0, self.variable(&Column::Build { lane }).upper)?;
            }
        }
        Ok(())
    }

    pub fn aim_at(&mut self, aim: Aim) -> Result<(), Halt> {
        self.aim = aim;
        for column in 0..self.lp.column_count() {
            self.lp.set_cost(column, self.variable(self.lp.column_tag(column)).cost)?;
        }
        Ok(())
    }

    pub fn raise_penalty(&mut self) -> Result<(), Halt> {
        self.penalty = (PENALTY_GROWTH * self.penalty).min(DEAREST);
        self.aim_at(self.aim)
    }

    /// Gives the new rows and columns their coefficients. That waits until here, since a route's depend on the rows.
    fn fill_in(&mut self, stop: &Stop) -> Result<(), Halt> {
        let has_new_rows = self.filled_rows < self.lp.row_count();
        let first = if has_new_rows { 0 } else { self.filled_columns };
        for column in first..self.lp.column_count() {
            let is_new = column >= self.filled_columns;
            if is_new {
                go_on(stop)?;
            }
            for (row, coefficient) in self.rows.entries(self.lp.column_tag(column)) {
                if is_new || row >= self.filled_rows {
                    self.lp.add_term(row, column, coefficient);
                }
            }
        }
        self.mark_filled();
        Ok(())
    }

    fn mark_filled(&mut self) {
        self.filled_rows = self.lp.row_count();
        self.filled_columns = self.lp.column_count();
    }

    /// Returns the master's value.
    pub fn solve(&mut self, stop: &Stop) -> Result<f64, Halt> {
        go_on(stop)?;
        self.fill_in(stop)?;
        require_optimal(self.lp.solve(stop)?)?;
        self.solves += 1;
        // Specks of rounding would count for much at a penalty.
        let used = self.values().iter().enumerate().filter(|&(_, &value)| value > UNUSED);
        Ok(self.unit() * used.map(|(column, value)| value * self.lp.variable(column).cost).sum::<f64>())
    }

    /// Drops the routes and rows that have long been idle and whose going leaves the basis intact.
    fn prune(&mut self) -> Result<(), Halt> {
        let lp = &self.lp;
        let is_solved = lp.new_rows().is_empty() && lp.new_columns().is_empty();
        if !is_solved || self.solves <= self.last_pruned + PATIENCE {
            return Ok(());
        }
        let row_stays = |(row, slack): (usize, f64)| {
            !(lp.row_tag(row).is_lazy() && slack > NOTICEABLE && lp.row_age(row) > PATIENCE)
        };
        let column_stays = |(column, reduced_cost): (usize, f64)| {
            let is_route = matches!(lp.column_tag(column), Column::Route { .. });
            !(is_route && reduced_cost > NONBASIC && lp.column_age(column) > PATIENCE)
        };
        let rows: Vec<bool> = lp.slacks().into_iter().enumerate().map(row_stays).collect();
        let columns: Vec<bool> = lp.reduced_costs().into_iter().enumerate().map(column_stays).collect();
        self.lp.retain_rows(&rows)?;
        self.lp.retain_columns(&columns)?;
        self.rows.renumber(self.lp.rows().map(|(&row, _)| row));
        self.mark_filled();
        self.last_pruned = self.solves;
        Ok(())
    }

    /// The master as it stands in integers, in which no block splits and none is unserved.
    pub fn integer_program(&mut self, stop: &Stop) -> Result<Program, Halt> {
        self.add_all_rows();
        self.fill_in(stop)?;
        let mut program = self.lp.program();
        for (variable, (column, _)) in program.variables.iter_mut().zip(self.lp.columns()) {
            *variable = match column {
                Column::Unserved { .. } => Variable::up_to(0.0, 0.0),
                Column::Overload { .. } => *variable,
                Column::Build { .. } | Column::Route { .. } => variable.integer_if(true),
            };
        }
        Ok(program)
    }
}

/// Reading.
impl Master<'_> {
    pub fn domain(&self) -> &Domain {
        &self.domain
    }

    /// What counts as one in the objective. Service is measured in shares of blocks.
    pub fn unit(&self) -> f64 {
        if self.aim == Aim::Service { 1.0 / SERVICE_PENALTY } else { self.money }
    }

    /// Of the last solution.
    pub fn values(&self) -> &[f64] {
        self.lp.values()
    }

    /// The columns that a solution uses, with their values.
    pub fn used_by<'b>(&'b self, values: &'b [f64]) -> impl Iterator<Item = (&'b Column, f64)> {
        let used = values.iter().enumerate().filter(|&(_, &value)| value > UNUSED);
        used.map(|(column, &value)| (self.lp.column_tag(column), value))
    }

    pub fn in_use(&self) -> impl Iterator<Item = (&Column, f64)> {
        self.used_by(self.values())
    }

    /// How much of a lane the last solution has.
    pub fn building(&self, lane: LinkId) -> f64 {
        self.build_columns[lane].map_or(1.0, |column| self.values()[column])
    }

    pub fn shares(&self) -> LinkVec<f64> {
        self.instance.lanes.keys().map(|lane| self.building(lane)).collect()
    }

    /// The largest share of a block that the last solution leaves unserved.
    pub fn unserved(&self) -> f64 {
        let unserved = self.in_use().filter(|(column, _)| matches!(column, Column::Unserved { .. }));
        unserved.map(|(_, share)| share).fold(0.0, f64::max)
    }

    /// In true money.
    pub(super) fn dual(&self, row: usize) -> f64 {
        self.lp.duals()[row] * self.unit()
    }

    /// A solution's routes, without the specks that rounding leaves on lanes that are not built.
    pub fn flows(&self, values: &[f64], levels: &[u32]) -> StateVec<Flows> {
        let instance = self.instance;
        let mut flows = instance.no_flows();
        for (column, share) in self.used_by(values) {
            if let Column::Route { block, arcs } = column
                && arcs.iter().all(|&arc| instance.lane(arc).is_built(levels))
            {
                flows[block.state].push(block.commodity, arcs, share * instance.volume(*block));
            }
        }
        flows
    }
}
