//! The rows of the relaxation, and what each column puts in them.

use super::master::{Column, only};
use crate::models::modernise::domain::Domain;
use crate::models::modernise::problem::{Block, Problem};
use indexmap::IndexSet;
use rustc_hash::FxBuildHasher;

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
    pub fn balance(&mut self, problem: &Problem<'_>, block: Block, (from, to): (usize, usize)) {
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
    pub fn each_load(
        &self,
        problem: &Problem<'_>,
        block: Block,
        arcs: &[u32],
        mut visit: impl FnMut(Block, usize, f64),
    ) {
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
