//! How the master grows: by states, by routes with the balances that they need, and by the rows that are broken.

use super::master::{Aim, Column, Master};
use super::rows::Row;
use crate::graph::{ArcId, LinkSlice, LinkVec, NodeId};
use crate::models::modernise::instance::Block;
use crate::models::modernise::tolerances::BROKEN;
use crate::models::network::{Path, ResourceId, StateId};
use indexmap::IndexMap;
use rustc_hash::{FxBuildHasher, FxHashMap};

/// How far a row that only strengthens the bound must be broken to be worth adding.
const WORTHWHILE: f64 = 1e-3;

/// What a solution puts on the left side of the lazy rows.
#[derive(Default)]
struct Usage {
    loads: IndexMap<(StateId, ResourceId), f64, FxBuildHasher>,
    /// Each block's share on the arcs of candidates.
    shares: IndexMap<(Block, ArcId), f64, FxBuildHasher>,
}

impl Master<'_> {
    pub fn is_active(&self, state: StateId) -> bool {
        self.rows.active.contains(&state)
    }

    /// Brings a state into the master.
    pub fn activate(&mut self, state: StateId) {
        let instance = self.instance;
        self.rows.activate(state);
        for commodity in instance.network.commodities.keys().filter(|&commodity| instance.fresh(state, commodity) > 0.0)
        {
            let block = instance.block_of(state, commodity);
            self.balance(block, instance.terminals(commodity));
            self.add_column(Column::Unserved { block, commodity });
        }
        if !instance.is_local {
            return;
        }
        let mut withdrawn = Vec::new();
        for (column, _) in self.lp.columns() {
            if let Column::Route { block, arcs } = column
                && block.is_normal()
                && instance.kept(state, block.commodity) > 0.0
            {
                let keeper = instance.block_of(state, block.commodity);
                withdrawn.extend(instance.stretches(state, arcs).map(|ends| (keeper, ends)));
            }
        }
        for (keeper, ends) in withdrawn {
            self.balance(keeper, ends);
        }
    }

    /// Makes sure that a block's balance holds at these nodes.
    fn balance(&mut self, block: Block, ends: [NodeId; 2]) {
        for node in ends {
            if self.rows.needs_balance(block, node) {
                self.add_row(Row::Balance { block, node });
            }
        }
    }

    /// False if it has them all already.
    pub fn add_routes(&mut self, routes: Vec<(Block, Path)>) -> bool {
        let instance = self.instance;
        let before = self.lp.column_count();
        for (block, arcs) in routes {
            self.balance(block, instance.ends(&arcs));
            for keeper in Vec::from_iter(self.rows.keepers(block)) {
                for ends in instance.stretches(keeper.block.state, &arcs) {
                    self.balance(keeper.block, ends);
                }
            }
            // A route over a lane that is not built would break this row at once.
            for &arc in &arcs {
                if self.aim != Aim::Overload && self.solves > 0 && self.building(arc.link()) < 0.5 {
                    self.add_row(Row::Linking { block, arc, opposed: None });
                }
            }
            self.add_column(Column::Route { block, arcs });
        }
        self.lp.column_count() > before
    }

    /// False if the last solution breaks none.
    pub fn add_broken_rows(&mut self) -> bool {
        let usage = self.usage(self.in_use());
        let built = self.shares();
        let before = self.lp.row_count();
        self.separate(&usage, &built);
        if self.lp.row_count() == before && !self.instance.is_local && !self.instance.single_path {
            self.separate_opposed(&usage, &built);
        }
        self.lp.row_count() > before
    }

    /// Adds every row that some choice among the routes and the allowed lanes could break.
    pub(super) fn add_all_rows(&mut self) {
        let usage = self.usage(self.lp.columns().map(|(column, _)| (column, 1.0)));
        let lanes = self.instance.lanes.iter();
        let built: LinkVec<f64> = lanes.map(|lane| f64::from(self.domain().is_certain_of(lane))).collect();
        self.separate(&usage, &built);
    }

    fn usage<'b>(&self, used: impl Iterator<Item = (&'b Column, f64)>) -> Usage {
        let instance = self.instance;
        let mut usage = Usage::default();
        for (column, value) in used {
            let Column::Route { block, arcs } = column else { continue };
            self.rows.each_load(*block, arcs, |block, arc, volume| {
                let lane = instance.lane(arc);
                if lane.capacity.is_finite() {
                    *usage.loads.entry((block.state, instance.network.resource(arc))).or_default() += value * volume;
                }
                if lane.candidate.is_some() && self.aim != Aim::Overload {
                    *usage.shares.entry((block, arc)).or_default() += value * volume / instance.volume(block);
                }
            });
        }
        usage
    }

    fn separate(&mut self, usage: &Usage, built: &LinkSlice<f64>) {
        let instance = self.instance;
        for (&(state, resource), &load) in &usage.loads {
            let room = instance.resource_capacity(state, resource) * built[instance.lane_of(resource)];
            if load > room + BROKEN * instance.capacity_unit(state, resource) {
                if self.aim == Aim::Overload {
                    self.add_column(Column::Overload { state, resource });
                }
                self.add_row(Row::Capacity { state, resource });
            }
        }
        for (&(block, arc), &share) in &usage.shares {
            if share > instance.most_share(block, arc) * built[arc.link()] + BROKEN {
                self.add_row(Row::Linking { block, arc, opposed: None });
            }
        }
    }

    /// Pairs each block with the heaviest one of its source that crosses the lane the other way.
    fn separate_opposed(&mut self, usage: &Usage, built: &LinkSlice<f64>) {
        let instance = self.instance;
        let place = |block: Block, arc: ArcId| (block.state, instance.network.commodities[block.commodity].source, arc);
        let mut heaviest = FxHashMap::default();
        for (&(block, arc), &share) in &usage.shares {
            let (rival, most) = heaviest.entry(place(block, arc)).or_insert((block, share));
            if share > *most {
                *rival = block;
                *most = share;
            }
        }
        for (&(block, arc), &share) in &usage.shares {
            if let Some(&(rival, against)) = heaviest.get(&place(block, arc.reversed()))
                && rival != block
                && share + against > built[arc.link()] + WORTHWHILE
            {
                let [block, opposed] = if arc.is_forward() { [block, rival] } else { [rival, block] };
                self.add_row(Row::Linking { block, arc: arc.link().forward(), opposed: Some(opposed) });
            }
        }
    }
}
