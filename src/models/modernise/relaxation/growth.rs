//! How the program grows: by states, by routes, and by the rows that a solution breaks.

use super::master::{Aim, Column, Master};
use super::rows::{BlockRows, Row, StateRows};
use crate::models::modernise::problem::Block;
use indexmap::IndexMap;
use rustc_hash::{FxBuildHasher, FxHashMap};

/// How far a row that the model needs may be broken.
const TOLERANCE: f64 = 2e-9;
/// How far a row that only strengthens the bound must be broken to be worth adding.
const WORTHWHILE: f64 = 1e-3;

/// By state and row.
type Loads = IndexMap<(usize, usize), f64, FxBuildHasher>;
/// By block and arc.
type Shares = IndexMap<(Block, usize), f64, FxBuildHasher>;

impl Master<'_> {
    pub fn is_active(&self, state: usize) -> bool {
        self.rows.active.contains(&state)
    }

    /// Brings a state into the program.
    pub fn activate(&mut self, state: usize) {
        let problem = self.problem;
        let blocks = vec![BlockRows::default(); problem.streams.len()];
        self.rows.states[state] = StateRows { blocks, capacities: vec![None; problem.arcs()] };
        self.rows.active.push(state);
        for (stream, ends) in
            problem.streams.iter().enumerate().filter(|(stream, _)| problem.fresh(state, *stream) > 0.0)
        {
            let block = problem.block_of(state, stream);
            self.rows.balance(problem, block, (ends.from, ends.to));
            self.columns.insert(Column::Unserved { block, stream });
        }
        for column in self.columns.iter().take_while(|_| problem.is_local) {
            if let Column::Route { block: Block { state: 0, stream }, arcs } = column
                && problem.kept(state, *stream) > 0.0
            {
                let keeper = problem.block_of(state, *stream);
                problem.stretches(state, arcs).for_each(|ends| self.rows.balance(problem, keeper, ends));
            }
        }
    }

    /// False if it has them all already.
    pub fn add_routes(&mut self, routes: Vec<(Block, Vec<u32>)>) -> bool {
        let (problem, before) = (self.problem, self.columns.len());
        for (block, arcs) in routes {
            self.rows.balance(problem, block, problem.ends(&arcs));
            for (keeper, _) in self.rows.keepers(problem, block).collect::<Vec<_>>() {
                problem.stretches(keeper.state, &arcs).for_each(|ends| self.rows.balance(problem, keeper, ends));
            }
            // A route over a lane that is not built would break this row at once.
            for arc in arcs.iter().map(|&arc| arc as usize) {
                if self.aim != Aim::Overload && self.solves > 0 && self.building(arc / 2) < 0.5 {
                    self.rows.add(problem, Row::Use { block, arc, opposed: None });
                }
            }
            self.columns.insert(Column::Route { block, arcs });
        }
        self.columns.len() > before
    }

    fn add_capacity(&mut self, state: usize, row: usize) -> bool {
        if self.aim == Aim::Overload {
            self.columns.insert(Column::Overload { state, row });
        }
        self.rows.add(self.problem, Row::Capacity { state, row })
    }

    /// The load on each state's rows, and each block's share on the arcs of candidates.
    fn usage<'b>(&self, used: impl Iterator<Item = (&'b Column, f64)>) -> (Loads, Shares) {
        let (problem, mut loads, mut shares) = (self.problem, Loads::default(), Shares::default());
        for (column, value) in used {
            let Column::Route { block, arcs } = column else { continue };
            self.rows.each_load(problem, *block, arcs, |block, arc, volume| {
                let lane = &problem.lanes[arc / 2];
                if lane.capacity.is_finite() {
                    *loads.entry((block.state, problem.row(arc))).or_default() += value * volume;
                }
                if lane.candidate.is_some() && self.aim != Aim::Overload {
                    *shares.entry((block, arc)).or_default() += value * volume / problem.volume(block);
                }
            });
        }
        (loads, shares)
    }

    /// False if the last solution breaks none.
    pub fn add_broken_rows(&mut self) -> bool {
        let (loads, shares) = self.usage(self.in_use());
        let before = self.rows.len();
        let built = self.shares();
        self.add_rows_for(loads, &shares, &built);
        if self.rows.len() == before && !self.problem.is_local && !self.problem.single_path {
            self.add_opposed(&shares, &built);
        }
        self.rows.len() > before
    }

    /// Adds every row that some choice among the routes and the allowed lanes could break.
    pub fn add_all_rows(&mut self) {
        let (loads, shares) = self.usage(self.columns.iter().map(|column| (column, 1.0)));
        let built: Vec<f64> = (0..self.problem.lanes.len()).map(|lane| f64::from(self.is_certain(lane))).collect();
        self.add_rows_for(loads, &shares, &built);
    }

    fn add_rows_for(&mut self, loads: Loads, shares: &Shares, built: &[f64]) {
        let problem = self.problem;
        for ((state, row), load) in loads {
            let capacity = problem.row_capacity(state, row);
            if load > capacity * built[row / 2] + TOLERANCE * problem.capacity_unit(state, capacity) {
                self.add_capacity(state, row);
            }
        }
        for (&(block, arc), &share) in shares {
            if share > problem.most_share(block, arc) * built[arc / 2] + TOLERANCE {
                self.rows.add(problem, Row::Use { block, arc, opposed: None });
            }
        }
    }

    fn add_opposed(&mut self, shares: &Shares, built: &[f64]) {
        let problem = self.problem;
        let place = |block: Block, arc: usize| (block.state, problem.streams[block.stream].from, arc);
        let mut heaviest = FxHashMap::<_, (Block, f64)>::default();
        for (&(block, arc), &share) in shares {
            let rival = heaviest.entry(place(block, arc)).or_insert((block, share));
            *rival = if share > rival.1 { (block, share) } else { *rival };
        }
        for (&(block, arc), &share) in shares {
            if let Some(&(opposed, against)) = heaviest.get(&place(block, arc ^ 1))
                && opposed != block
                && share + against > built[arc / 2] + WORTHWHILE
            {
                let (block, opposed) = if arc % 2 == 0 { (block, opposed) } else { (opposed, block) };
                self.rows.add(problem, Row::Use { block, arc: arc & !1, opposed: Some(opposed) });
            }
        }
    }
}
