//! A capacity plan's side of the search: its counts, its annealing, and what it learns from a choice.

use super::Market;
use super::annealing::{Annealing, Examiner, opening_steps};
use super::layout::Layout;
use super::search::{self, Choices, MORE_CUT_SETS, Master, Violated, money_for};
use super::separator::Separator;
use crate::models::Halt;
use crate::models::capacity::automatic::Size;
use crate::models::capacity::catalogue::Mix;
use crate::models::capacity::cut_sets::CutSets;
use crate::models::incumbent::Incumbent;
use crate::models::network::{AssetSlice, AssetVec};
use crate::models::sizing::direct::Units;
use crate::models::sizing::{Cut, ResourcePrices};
use crate::optim::{Constraint, Program};

struct Counts<'a, 'b, 'm> {
    separator: &'b mut Separator<'a, 'm>,
    layout: Layout<'a>,
    annealing: Annealing,
    /// In place of the separator's own, for a time.
    more_cut_sets: Option<CutSets<'a>>,
    /// The last variable, if the plan pays for its flow.
    flow_cost: Option<usize>,
    /// How many of the separator's cuts on that cost have been seen.
    flow_cost_cuts_seen: usize,
    /// The choices that have been completed.
    completed: Vec<AssetVec<Mix>>,
    money: f64,
    /// The capacities from which the annealing sets out next.
    start: AssetVec<f64>,
}

/// `near` is the best plan without whole modules.
pub fn search(separator: &mut Separator<'_, '_>, near: &AssetSlice<f64>) -> Result<(), Halt> {
    let market @ Market { instance, catalogues } = separator.market;
    let money = money_for(catalogues.iter().flat_map(|it| &it.sizes).map(|size| size.price));
    let volume = Units::suiting(instance).volume;
    let mut program = Program::default();
    let layout = Layout::new(instance, catalogues, Units { volume, price: money / volume }, &mut program);
    layout.limit_poor_sizes(&mut program);
    let flow_cost = instance.pays_for_flow().then(|| program.variable(1.0, f64::INFINITY));
    let settings = &instance.network.scenario.settings;
    let mut counts = Counts {
        separator,
        layout,
        annealing: Annealing::new(catalogues, near, settings.seed.map_or(0, |seed| seed as u64)),
        more_cut_sets: None,
        flow_cost,
        flow_cost_cuts_seen: 0,
        completed: Vec::new(),
        money,
        start: near.to_vec(),
    };
    counts.improve(opening_steps(Size::of(instance)))?;
    let master = Master {
        program,
        money,
        settings,
        periods: 1,
        has_divisibles: market.has_divisibles(),
        seeks_solutions: !market.has_modules(),
        may_be_infeasible: false,
    };
    search::solve(master, &mut counts).map(drop)
}

impl<'a, 'm> Choices<'a, 'm> for Counts<'a, '_, 'm> {
    type Plan = super::Purchase;
    type Proof = Vec<ResourcePrices>;

    fn best(&mut self) -> &mut Incumbent<'a, 'm, Self::Plan, Self::Proof> {
        &mut self.separator.best
    }

    /// With the least flow cost that is known for it.
    fn best_values(&self) -> Option<Vec<f64>> {
        let mixes = &self.separator.best.best()?.mixes;
        let added: AssetVec<f64> = mixes.iter().map(|mix| mix.capacity).collect();
        let mut values = self.layout.values(mixes);
        values.extend(self.flow_cost.map(|_| self.separator.least_flow_cost(&added) / self.money));
        Some(values)
    }

    /// The annealing knows what is divisible only by rungs, so a plan that it finds is then completed.
    fn improve(&mut self, steps: usize) -> Result<(), Halt> {
        let market = self.separator.market;
        if !market.has_modules() {
            return Ok(());
        }
        let before = self.separator.best.cost();
        self.annealing.run(&self.start, steps, self.separator)?;
        if market.has_divisibles() && self.separator.best.cost() < before && !self.separator.best.is_over() {
            self.separator.complete_the_best()?;
        }
        Ok(())
    }

    fn follow(&mut self, values: &[f64]) {
        self.start = self.layout.added(values);
    }

    fn new_flow_cost_rows(&mut self) -> Vec<Constraint> {
        let cuts = &self.separator.flow_cost_cuts;
        let new = &cuts[std::mem::replace(&mut self.flow_cost_cuts_seen, cuts.len())..];
        new.iter().filter_map(|cut| Some(self.layout.flow_cost_row(cut, self.flow_cost?, self.money))).collect()
    }

    fn look_further(&mut self, is_on: bool) {
        let Separator { market, best, .. } = &self.separator;
        self.more_cut_sets = is_on.then(|| CutSets::new(market.instance, MORE_CUT_SETS, best.stop()));
    }

    fn roundings(&mut self, values: &[f64], seeks_cuts: bool) -> Result<Vec<Violated>, Halt> {
        let mut near_cut_sets = Vec::new();
        if seeks_cuts {
            let added = self.layout.added(values);
            let cuts = self.separator.separate(&added)?;
            self.separator.cuts.extend(cuts);
            near_cut_sets = self.more_cut_sets.as_ref().unwrap_or(&self.separator.cut_sets).near(&added);
        }
        let Separator { cuts, best, .. } = &self.separator;
        Ok(self.layout.deepest_roundings([cuts, &near_cut_sets], values, best.stop()))
    }

    fn cut_count(&self) -> usize {
        self.separator.cuts.len()
    }

    fn learn_from(&mut self, values: &[f64]) -> Result<Vec<Constraint>, Halt> {
        let market = self.separator.market;
        let mixes = self.layout.mixes(values);
        let known = self.separator.cuts.len();
        let flow_cost = self.flow_cost.map_or(0.0, |cost| values[cost] * self.money);
        if mixes.iter().map(|mix| mix.cost).sum::<f64>() + flow_cost >= self.separator.best.cost() {
            return Ok(Vec::new());
        }
        let widest = self.layout.widest_mixes(market.instance, values);
        let is_completed = market.has_divisibles() && !self.completed.contains(&widest);
        if is_completed {
            self.separator.complete(&widest, &self.layout.added(values))?;
            self.completed.push(widest);
        } else {
            self.separator.accepts(&mixes)?;
        }
        let integers = self.layout.values(&mixes);
        let rows = |cut: &Cut| self.layout.lessons(cut, &integers, is_completed);
        Ok(self.separator.cuts[known..].iter().flat_map(rows).collect())
    }
}
