//! The rows of the relaxation, what each column puts in them, and the search for those that a solution breaks.

use super::master::{Aim, Column, Master, only};
use crate::models::modernise::domain::Domain;
use crate::models::modernise::problem::{Block, Problem};
use indexmap::{IndexMap, IndexSet};
use rustc_hash::{FxBuildHasher, FxHashMap};

/// How far a row that the model needs may be broken.
const TOLERANCE: f64 = 2e-9;
/// How far a row that only strengthens the bound must be broken to be worth adding.
const WORTHWHILE: f64 = 1e-3;

/// By state and row.
type Loads = IndexMap<(usize, usize), f64, FxBuildHasher>;
/// By block and arc.
type Shares = IndexMap<(Block, usize), f64, FxBuildHasher>;

#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub enum Row {
    /// A candidate is built in one size at most. These come first, in the order of the candidates.
    Choice {
        candidate: usize,
    },
    /// What a block's own routes bring to a node makes up for what is withdrawn there, and for its fresh volume.
    Balance {
        block: Block,
        node: usize,
    },
    Capacity {
        state: usize,
        row: usize,
    },
    /// A block uses an arc only as far as its lane is built. If nothing is kept or unsplit, two blocks of one origin
    /// never need to cross a lane in opposite directions, so the `opposed` one's share the other way counts too.
    Use {
        block: Block,
        arc: usize,
        opposed: Option<Block>,
    },
}

/// Where a block's rows are.
#[derive(Clone, Default)]
pub struct BlockRows {
    /// The first node's balance follows from the others, and has no row.
    pub balances: Vec<(usize, Option<usize>)>,
    /// Arcs and their rows.
    pub uses: Vec<(usize, usize)>,
}

/// Empty for a state that is not in the program.
#[derive(Clone, Default)]
pub struct StateRows {
    pub blocks: Vec<BlockRows>,
    pub capacities: Vec<Option<usize>>,
}

pub struct Rows {
    list: IndexSet<Row, FxBuildHasher>,
    /// What one unit of volume or of share counts in each row, and the row's limit where its lane is built.
    scales: Vec<(f64, f64)>,
    pub states: Vec<StateRows>,
    /// The states that are in the program, the normal one first.
    pub active: Vec<usize>,
    /// The rows that limit each lane.
    of_lane: Vec<Vec<usize>>,
    pub last_cleared: u32,
}

impl Rows {
    pub fn new(problem: &Problem<'_>) -> Self {
        let (states, of_lane) =
            (vec![StateRows::default(); problem.states.len()], vec![Vec::new(); problem.lanes.len()]);
        Self { list: IndexSet::default(), scales: Vec::new(), states, active: Vec::new(), of_lane, last_cleared: 0 }
    }

    pub fn len(&self) -> usize {
        self.list.len()
    }

    pub fn of(&self, block: Block) -> &BlockRows {
        &self.states[block.state].blocks[block.stream]
    }

    pub fn of_lane(&self, lane: usize) -> &[usize] {
        &self.of_lane[lane]
    }

    pub fn weight(&self, row: usize) -> f64 {
        self.scales[row].0
    }

    pub fn limit(&self, row: usize) -> f64 {
        self.scales[row].1
    }

    /// Whether the row may be left out until a solution breaks it.
    pub fn is_limit(&self, row: usize) -> bool {
        matches!(self.list[row], Row::Capacity { .. } | Row::Use { .. })
    }

    /// False if it is there already.
    pub fn add(&mut self, problem: &Problem<'_>, row: Row) -> bool {
        let (position, is_new) = self.list.insert_full(row);
        if !is_new {
            return false;
        }
        let mut rows_of =
            |block: Block, change: &dyn Fn(&mut BlockRows)| change(&mut self.states[block.state].blocks[block.stream]);
        let scale = match row {
            Row::Choice { .. } => (1.0, 1.0),
            Row::Balance { block, node } => {
                rows_of(block, &|rows| rows.balances.push((node, Some(position))));
                let arriving = |stream: usize| {
                    let ends = &problem.streams[stream];
                    problem.fresh(block.state, stream) * (f64::from(ends.to == node) - f64::from(ends.from == node))
                };
                (1.0, problem.members(block).map(arriving).sum::<f64>() / problem.volume(block))
            }
            Row::Capacity { state, row } => {
                self.states[state].capacities[row] = Some(position);
                self.of_lane[row / 2].push(position);
                let capacity = problem.row_capacity(state, row);
                let unit = problem.capacity_unit(state, capacity);
                (1.0 / unit, capacity / unit)
            }
            Row::Use { block, arc, opposed } => {
                rows_of(block, &|rows| rows.uses.push((arc, position)));
                opposed.into_iter().for_each(|opposed| rows_of(opposed, &|rows| rows.uses.push((arc ^ 1, position))));
                self.of_lane[arc / 2].push(position);
                (1.0, if opposed.is_some() { 1.0 } else { problem.most_share(block, arc) })
            }
        };
        self.scales.push(scale);
        true
    }

    pub fn retain(&mut self, problem: &Problem<'_>, holds: &[bool]) {
        for state in &mut self.states {
            state.capacities.fill(None);
            for block in &mut state.blocks {
                block.balances.truncate(1);
                block.uses.clear();
            }
        }
        self.of_lane.iter_mut().for_each(Vec::clear);
        self.scales.clear();
        only(std::mem::take(&mut self.list), holds).for_each(|row| _ = self.add(problem, row));
    }

    /// A row's lower and upper limit in the program.
    pub fn limits(&self, problem: &Problem<'_>, row: usize, domain: &Domain) -> (f64, f64) {
        match self.list[row] {
            Row::Choice { candidate } => (f64::from(domain.requires(candidate)), 1.0),
            Row::Balance { .. } => (self.limit(row), self.limit(row)),
            Row::Capacity { row: arc, .. } | Row::Use { arc, .. } => {
                (f64::NEG_INFINITY, if problem.lanes[arc / 2].candidate.is_some() { 0.0 } else { self.limit(row) })
            }
        }
    }

    /// Makes sure that a block's balance holds at these nodes.
    fn balance(&mut self, problem: &Problem<'_>, block: Block, (from, to): (usize, usize)) {
        for node in [from, to] {
            let balances = &mut self.states[block.state].blocks[block.stream].balances;
            match balances.first() {
                None => balances.push((node, None)),
                Some(first) if first.0 == node => {}
                Some(_) => _ = self.add(problem, Row::Balance { block, node }),
            }
        }
    }

    /// Calls back with each block and arc that a route loads, and the volume there for one whole share.
    fn each_load(&self, problem: &Problem<'_>, block: Block, arcs: &[u32], mut visit: impl FnMut(Block, usize, f64)) {
        let volume = problem.volume(block);
        arcs.iter().for_each(|&arc| visit(block, arc as usize, volume));
        for (keeper, kept) in self.keepers(problem, block) {
            problem.outside(keeper.state, arcs).for_each(|arc| visit(keeper, arc, kept));
        }
    }

    /// The failures' blocks that keep some of a normal block's flow, with the volume.
    pub fn keepers<'b>(&'b self, problem: &'b Problem<'_>, block: Block) -> impl Iterator<Item = (Block, f64)> + 'b {
        let failures = if block.state == 0 && problem.is_local { &self.active[1..] } else { &[] };
        let keeper = move |&state: &usize| (problem.block_of(state, block.stream), problem.kept(state, block.stream));
        failures.iter().map(keeper).filter(|keeper| keeper.1 > 0.0)
    }

    /// A column's rows and coefficients.
    pub fn entries(&self, problem: &Problem<'_>, column: &Column) -> Vec<(usize, f64)> {
        let mut entries = Vec::new();
        let mut carry = |block: Block, (from, to): (usize, usize), share: f64| {
            for &(node, row) in self.of(block).balances.iter().filter(|balance| balance.0 == from || balance.0 == to) {
                entries.extend(row.map(|row| (row, if node == to { share } else { -share })));
            }
        };
        match *column {
            Column::Build { lane } => {
                entries.extend(problem.lanes[lane].candidate.map(|candidate| (candidate, 1.0)));
                entries.extend(self.of_lane[lane].iter().map(|&row| (row, -self.limit(row))));
            }
            Column::Overload { state, row } => {
                entries.extend(self.states[state].capacities[row].map(|row| (row, -1.0)))
            }
            Column::Unserved { block, stream } => {
                carry(block, (problem.streams[stream].from, problem.streams[stream].to), 1.0)
            }
            Column::Route { block, ref arcs } => {
                carry(block, problem.ends(arcs), 1.0);
                for (keeper, kept) in self.keepers(problem, block) {
                    problem
                        .stretches(keeper.state, arcs)
                        .for_each(|ends| carry(keeper, ends, -kept / problem.volume(keeper)));
                }
                self.each_load(problem, block, arcs, |block, arc, volume| {
                    let capacity = self.states[block.state].capacities[problem.row(arc)];
                    entries.extend(capacity.map(|row| (row, volume * self.weight(row))));
                    let uses = self.of(block).uses.iter().filter(|used| used.0 == arc);
                    entries.extend(uses.map(|used| (used.1, volume / problem.volume(block))));
                });
            }
        }
        entries
    }
}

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
        for column in &self.columns {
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
        let built: Vec<f64> = (0..self.problem.lanes.len()).map(|lane| self.building(lane)).collect();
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
