//! The rows of the master, where to find them, and what each column puts in them.

use super::master::Column;
use crate::graph::{ArcId, LinkId, LinkVec, NodeId};
use crate::models::modernise::instance::{Block, Instance};
use crate::models::network::{CommodityVec, ResourceId, ResourceVec, StateId, StateVec};
use crate::optim::Constraint;

#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub enum Row {
    /// A candidate is built in one size at most. These come first, in the order of the candidates.
    Choice {
        candidate: usize,
    },
    /// What a block's own routes bring to a node makes up for what is withdrawn there, and for its fresh volume.
    Balance {
        block: Block,
        node: NodeId,
    },
    Capacity {
        state: StateId,
        resource: ResourceId,
    },
    /// The strong linking inequality: a block uses an arc only as far as its lane is built. If nothing is kept or
    /// unsplit, two blocks of one source never need to cross a lane in opposite directions, so the `opposed` one's
    /// share the other way counts too.
    Linking {
        block: Block,
        arc: ArcId,
        opposed: Option<Block>,
    },
}

impl Row {
    /// Whether it may be left out until a solution breaks it.
    pub fn is_lazy(&self) -> bool {
        matches!(self, Self::Capacity { .. } | Self::Linking { .. })
    }
}

#[derive(Clone, Default)]
pub struct BlockRows {
    /// Nodes and their rows. The first node's balance follows from the others, and has no row.
    pub balances: Vec<(NodeId, Option<usize>)>,
    pub linking: Vec<(ArcId, usize)>,
}

/// Empty for a state that is not in the master.
#[derive(Clone, Default)]
struct StateRows {
    blocks: CommodityVec<BlockRows>,
    capacities: ResourceVec<Option<usize>>,
}

#[derive(Clone, Copy)]
pub struct Scale {
    /// What one unit of volume or of share counts in the row.
    pub weight: f64,
    /// The row's limit where its lane is built.
    pub limit: f64,
}

/// A failure's block that keeps some of a normal block's flow.
#[derive(Clone, Copy)]
pub struct Keeper {
    pub block: Block,
    pub volume: f64,
}

pub struct RowIndex<'a> {
    instance: &'a Instance<'a>,
    pub scales: Vec<Scale>,
    states: StateVec<StateRows>,
    /// The states that are in the master, the normal one first.
    pub active: Vec<StateId>,
    /// The rows that limit each lane.
    pub of_lane: LinkVec<Vec<usize>>,
}

impl<'a> RowIndex<'a> {
    pub fn new(instance: &'a Instance<'a>) -> Self {
        Self {
            instance,
            scales: Vec::new(),
            states: vec![StateRows::default(); instance.states.len()].into(),
            active: Vec::new(),
            of_lane: instance.network.per_link(Vec::new()),
        }
    }

    pub fn activate(&mut self, state: StateId) {
        let network = &self.instance.network;
        self.states[state] =
            StateRows { blocks: network.per_commodity(BlockRows::default()), capacities: network.per_resource(None) };
        self.active.push(state);
    }

    pub fn of(&self, block: Block) -> &BlockRows {
        &self.states[block.state].blocks[block.commodity]
    }

    fn of_mut(&mut self, block: Block) -> &mut BlockRows {
        &mut self.states[block.state].blocks[block.commodity]
    }

    pub fn capacity(&self, state: StateId, resource: ResourceId) -> Option<usize> {
        self.states[state].capacities[resource]
    }

    /// Whether a block's balance at a node needs a row. The first that it is asked about does not.
    pub fn needs_balance(&mut self, block: Block, node: NodeId) -> bool {
        let balances = &mut self.of_mut(block).balances;
        if balances.is_empty() {
            balances.push((node, None));
        }
        balances[0].0 != node
    }

    /// Takes the next row, and returns its limits.
    pub fn push(&mut self, row: Row) -> Constraint {
        let instance = self.instance;
        let position = self.scales.len();
        match row {
            Row::Choice { .. } => {
                self.scales.push(Scale { weight: 1.0, limit: 1.0 });
                Constraint { lower: 0.0, upper: 1.0, terms: Vec::new() }
            }
            Row::Balance { block, node } => {
                self.of_mut(block).balances.push((node, Some(position)));
                let arriving = |commodity| {
                    let [source, sink] = instance.terminals(commodity);
                    instance.fresh(block.state, commodity) * (f64::from(sink == node) - f64::from(source == node))
                };
                let limit = instance.members(block).map(arriving).sum::<f64>() / instance.volume(block);
                self.scales.push(Scale { weight: 1.0, limit });
                Constraint::equal(limit, Vec::new())
            }
            Row::Capacity { state, resource } => {
                self.states[state].capacities[resource] = Some(position);
                let unit = instance.capacity_unit(state, resource);
                let limit = instance.resource_capacity(state, resource) / unit;
                self.limit_lane(instance.lane_of(resource), Scale { weight: 1.0 / unit, limit })
            }
            Row::Linking { block, arc, opposed } => {
                self.of_mut(block).linking.push((arc, position));
                if let Some(opposed) = opposed {
                    self.of_mut(opposed).linking.push((arc.reversed(), position));
                }
                let limit = if opposed.is_some() { 1.0 } else { instance.most_share(block, arc) };
                self.limit_lane(arc.link(), Scale { weight: 1.0, limit })
            }
        }
    }

    /// A candidate's limit comes with its column.
    fn limit_lane(&mut self, lane: LinkId, scale: Scale) -> Constraint {
        self.of_lane[lane].push(self.scales.len());
        self.scales.push(scale);
        let is_candidate = self.instance.lanes[lane].candidate.is_some();
        Constraint::at_most(if is_candidate { 0.0 } else { scale.limit }, Vec::new())
    }

    /// Takes the rows that are left after some were dropped.
    pub fn renumber(&mut self, rows: impl Iterator<Item = Row>) {
        for state in &mut self.states {
            state.capacities.raw.fill(None);
            for block in &mut state.blocks {
                block.balances.truncate(1);
                block.linking.clear();
            }
        }
        for rows in &mut self.of_lane {
            rows.clear();
        }
        self.scales.clear();
        for row in rows {
            self.push(row);
        }
    }

    /// Calls back with each block and arc that a route loads, and the volume there for a share of one.
    pub fn each_load(&self, block: Block, arcs: &[ArcId], mut visit: impl FnMut(Block, ArcId, f64)) {
        let volume = self.instance.volume(block);
        for &arc in arcs {
            visit(block, arc, volume);
        }
        for keeper in self.keepers(block) {
            for arc in self.instance.outside(keeper.block.state, arcs) {
                visit(keeper.block, arc, keeper.volume);
            }
        }
    }

    pub fn keepers(&self, block: Block) -> impl Iterator<Item = Keeper> + '_ {
        let instance = self.instance;
        let failures = if block.is_normal() && instance.is_local { &self.active[1..] } else { &[] };
        let keeper = move |&state: &StateId| Keeper {
            block: instance.block_of(state, block.commodity),
            volume: instance.kept(state, block.commodity),
        };
        failures.iter().map(keeper).filter(|keeper| keeper.volume > 0.0)
    }

    /// A column's rows and coefficients.
    pub fn entries(&self, column: &Column) -> Vec<(usize, f64)> {
        let instance = self.instance;
        let mut entries = Vec::new();
        let mut carry = |block: Block, [from, to]: [NodeId; 2], share: f64| {
            for &(node, row) in self.of(block).balances.iter().filter(|&&(node, _)| node == from || node == to) {
                entries.extend(row.map(|row| (row, if node == to { share } else { -share })));
            }
        };
        match *column {
            Column::Build { lane } => {
                entries.extend(instance.lanes[lane].candidate.map(|candidate| (candidate, 1.0)));
                entries.extend(self.of_lane[lane].iter().map(|&row| (row, -self.scales[row].limit)));
            }
            Column::Overload { state, resource } => {
                entries.extend(self.capacity(state, resource).map(|row| (row, -1.0)))
            }
            Column::Unserved { block, commodity } => carry(block, instance.terminals(commodity), 1.0),
            Column::Route { block, ref arcs } => {
                carry(block, instance.ends(arcs), 1.0);
                for keeper in self.keepers(block) {
                    for ends in instance.stretches(keeper.block.state, arcs) {
                        carry(keeper.block, ends, -keeper.volume / instance.volume(keeper.block));
                    }
                }
                self.each_load(block, arcs, |block, arc, volume| {
                    let capacity = self.capacity(block.state, instance.network.resource(arc));
                    entries.extend(capacity.map(|row| (row, volume * self.scales[row].weight)));
                    let linking = self.of(block).linking.iter().filter(|&&(linked, _)| linked == arc);
                    entries.extend(linking.map(|&(_, row)| (row, volume / instance.volume(block))));
                });
            }
        }
        entries
    }
}
