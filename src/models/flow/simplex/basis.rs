//! The working basis of the path simplex method, and a pivot on it.

use super::super::flows::{Flows, Piece};
use super::super::{Goal, PathOracle, Task};
use super::inverse::Inverse;
use super::pricing::{Detour, Pricer};
use super::tolerances::{DUAL_FEASIBILITY, LEAST_PIVOT, PRIMAL_FEASIBILITY, ZERO_ENTRY};
use crate::graph::ArcId;
use crate::models::network::{ResourceId, ResourceSlice, ResourceVec};

/// While slacks can enter, the search for paths waits for so many pivots.
const PIVOTS_ON_SLACKS_ALONE: usize = 3;

#[derive(Clone, Copy)]
enum Variable {
    Overload,
    /// Of a full resource. It is a column only while it enters.
    Slack(ResourceId),
    Detour(Detour),
}

pub struct Column {
    variable: Variable,
    value: f64,
    cost: f64,
    /// What one unit adds to each load.
    entries: Vec<(ResourceId, f64)>,
}

impl Column {
    #[inline]
    fn detour(&self) -> Option<Detour> {
        match self.variable {
            Variable::Detour(detour) => Some(detour),
            Variable::Overload | Variable::Slack(_) => None,
        }
    }

    fn is_of(&self, piece: usize) -> bool {
        self.detour().is_some_and(|detour| detour.piece == piece)
    }
}

/// What reaches zero as a column enters.
#[derive(Clone, Copy)]
enum Leaving {
    Slack(ResourceId),
    Column(usize),
    /// The key path of a piece.
    Key(usize),
}

/// A candidate in the ratio test.
struct Ratio {
    leaving: Leaving,
    step: f64,
    rate: f64,
}

pub struct Simplex<'a, O> {
    task: &'a Task<'a>,
    /// Each piece's volume is what remains on its key path.
    keys: Flows,
    slack: ResourceVec<f64>,
    duals: ResourceVec<f64>,
    /// The overload, where there is one, stays first.
    columns: Vec<Column>,
    /// The full resources.
    rows: Vec<ResourceId>,
    /// Each resource's position among those.
    row_of: ResourceVec<Option<usize>>,
    inverse: Inverse,
    /// How fast each column, slack and key path falls as the entering column rises.
    column_rates: Vec<f64>,
    slack_rates: ResourceVec<f64>,
    key_rates: Vec<(usize, f64)>,
    /// Where each piece last stood in `key_rates`.
    key_places: Vec<usize>,
    /// The volume by which a variable may fall below zero.
    noise: f64,
    pricer: Pricer<'a, O>,
    pivots_since_refill: usize,
    random: fastrand::Rng,
}

impl<'a, O: PathOracle> Simplex<'a, O> {
    pub fn new(task: &'a Task<'a>, start: &Flows) -> Self {
        let network = task.network;
        let loads = start.loads(network);
        let mut simplex = Self {
            task,
            keys: start.clone(),
            slack: task.capacities.iter().zip(&loads).map(|(capacity, load)| capacity - load).collect(),
            duals: network.per_resource(0.0),
            columns: Vec::new(),
            rows: Vec::new(),
            row_of: network.per_resource(None),
            inverse: Inverse::default(),
            column_rates: Vec::new(),
            slack_rates: network.per_resource(0.0),
            key_rates: Vec::new(),
            key_places: vec![0; start.pieces.len()],
            noise: PRIMAL_FEASIBILITY * start.volume(),
            pricer: Pricer::new(task, start),
            pivots_since_refill: 0,
            random: fastrand::Rng::with_seed(0),
        };
        if let Goal::Overload { stretch, enough } = task.goal {
            simplex.add_overload(&loads, stretch, enough);
        }
        for slack in &mut simplex.slack {
            *slack = slack.max(0.0);
        }
        simplex
    }

    /// Makes the overload basic, in the row of the resource that is worst off.
    fn add_overload(&mut self, loads: &ResourceSlice<f64>, stretch: &ResourceSlice<f64>, enough: f64) {
        let task = self.task;
        let worst = task.overloads(loads, stretch).max_by(|a, b| a.1.total_cmp(&b.1));
        let value = worst.map_or(enough, |(_, overload)| overload);
        let limited = loads.keys().filter(|&it| task.capacities[it].is_finite() && task.situation.shares[it] > 0.0);
        let entries: Vec<_> = limited.map(|resource| (resource, -stretch[resource])).collect();
        for &(resource, entry) in &entries {
            self.slack[resource] -= entry * value;
        }
        self.columns.push(Column { variable: Variable::Overload, value, cost: 1.0, entries });
        if let Some((resource, _)) = worst {
            self.inverse.grow(&[], &[], -stretch[resource]);
            self.add_row(resource);
        }
    }

    pub fn size(&self) -> usize {
        self.columns.len()
    }

    pub fn is_good_enough(&self) -> bool {
        matches!(self.task.goal, Goal::Overload { enough, .. } if self.columns[0].value <= enough + self.noise)
    }

    pub fn update_duals(&mut self) {
        let with_cost = if matches!(self.task.goal, Goal::Overload { .. }) { 1 } else { self.columns.len() };
        for (row, &resource) in self.rows.iter().enumerate() {
            let costs = self.columns[..with_cost].iter().map(|column| column.cost);
            self.duals[resource] = -costs.zip(self.inverse.row(row)).map(|(cost, part)| cost * part).sum::<f64>();
        }
    }

    pub fn into_duals(self) -> ResourceVec<f64> {
        self.duals
    }

    /// The column with the steepest edge: a detour, or the slack of a resource with a negative dual.
    pub fn choose(&mut self) -> Option<Column> {
        let largest = self.rows.iter().map(|&resource| self.duals[resource]).fold(0.0, f64::max);
        let negative = self.rows.iter().enumerate().filter(|&(_, &it)| self.duals[it] < -DUAL_FEASIBILITY * largest);
        let slopes = negative.map(|(row, &it)| (it, self.duals[it].powi(2) / (1.0 + self.inverse.weight(row))));
        let slack = slopes.max_by(|a, b| a.1.total_cmp(&b.1));

        self.pricer.reprice(&self.keys, &self.duals);
        self.pivots_since_refill += 1;
        if self.pricer.is_empty() && (slack.is_none() || self.pivots_since_refill > PIVOTS_ON_SLACKS_ALONE) {
            self.pricer.refill(&mut self.keys, &self.duals, &self.slack);
            self.pivots_since_refill = 0;
        }
        if let Some(detour) = self.pricer.take_best(&self.keys, slack.map_or(-1.0, |(_, slope)| slope)) {
            return Some(self.column_of(detour, 0.0));
        }
        let (resource, _) = slack?;
        Some(Column { variable: Variable::Slack(resource), value: 0.0, cost: 0.0, entries: vec![(resource, 1.0)] })
    }

    fn column_of(&self, detour: Detour, value: f64) -> Column {
        let task = self.task;
        let piece = self.keys.pieces[detour.piece];
        let path = detour.path.of(&self.keys.arcs);
        let key = piece.path.of(&self.keys.arcs);
        let mut entries = Vec::with_capacity(path.len() + key.len());
        for (arcs, others, entry) in [(path, key, 1.0), (key, path, -1.0)] {
            for &arc in arcs.iter().filter(|arc| !others.contains(arc)) {
                entries.extend(task.network.uses(arc).map(|resource| (resource, entry)));
            }
        }
        let cost = |path: &[ArcId]| match (task.goal, path) {
            (Goal::Overload { .. }, _) => 0.0,
            (_, []) => task.penalty(piece.commodity),
            _ => path.iter().map(|&arc| task.arc_cost(arc)).sum(),
        };
        Column { variable: Variable::Detour(detour), value, cost: cost(path) - cost(key), entries }
    }

    /// Raises the column until something blocks it, and exchanges the two. `None` if nothing does.
    pub fn enter(&mut self, mut entering: Column) -> Option<()> {
        self.find_rates(&entering);
        let Ratio { leaving, step, .. } = self.ratio_test()?;
        self.advance(step);
        entering.value = step;
        let variable = entering.variable;
        let position = match leaving {
            Leaving::Column(position) => self.replace(position, entering),
            Leaving::Slack(resource) => self.extend(resource, entering),
            Leaving::Key(piece) => {
                let family: Vec<usize> = (0..self.columns.len()).filter(|&at| self.columns[at].is_of(piece)).collect();
                let Some(&heir) = family.first() else {
                    // The whole piece has moved, and the basis stays as it is.
                    let key = &mut self.keys.pieces[piece];
                    *key = Piece { path: entering.detour()?.path, volume: step, ..*key };
                    return Some(());
                };
                self.make_key(heir, &family);
                if entering.is_of(piece) {
                    entering = self.column_of(entering.detour()?, step);
                }
                self.find_column_rates(&entering);
                self.replace(heir, entering)
            }
        };
        if let Variable::Slack(resource) = variable {
            self.drop_row(resource, position, step);
        }
        Some(())
    }

    fn find_column_rates(&mut self, entering: &Column) {
        let in_rows = entering.entries.iter().filter_map(|&(resource, entry)| Some((self.row_of[resource]?, entry)));
        self.inverse.mix(in_rows, &mut self.column_rates);
    }

    fn find_rates(&mut self, entering: &Column) {
        self.find_column_rates(entering);
        let slack_rates = self.slack_rates.as_mut_slice();
        slack_rates.fill(0.0);
        self.key_rates.clear();
        let moving = self.columns.iter().zip(&self.column_rates).filter(|(_, rate)| rate.abs() > ZERO_ENTRY);
        for (column, rise) in moving.map(|(column, rate)| (column, -rate)).chain([(entering, 1.0)]) {
            for &(resource, entry) in &column.entries {
                slack_rates[resource] += rise * entry;
            }
            let Some(detour) = column.detour() else { continue };
            let place = &mut self.key_places[detour.piece];
            match self.key_rates.get_mut(*place) {
                Some((piece, rate)) if *piece == detour.piece => *rate += rise,
                _ => {
                    *place = self.key_rates.len();
                    self.key_rates.push((detour.piece, rise));
                }
            }
        }
        for &resource in &self.rows {
            slack_rates[resource] = 0.0;
        }
    }

    /// Harris's test: among the variables that block at almost the same step, one with a large rate.
    /// The choice is a little random, so that ties cannot make it cycle.
    fn ratio_test(&mut self) -> Option<Ratio> {
        let noise = self.noise;
        let mut limit = f64::INFINITY;
        let mut close = Vec::with_capacity(16);
        let mut consider = |leaving, value: f64, rate: f64| {
            if (rate > LEAST_PIVOT) & (value < limit * rate) {
                limit = limit.min((value + noise) / rate);
                close.push(Ratio { leaving, step: value / rate, rate });
            }
        };
        for &(piece, rate) in &self.key_rates {
            consider(Leaving::Key(piece), self.keys.pieces[piece].volume, rate);
        }
        for (position, (column, &rate)) in self.columns.iter().zip(&self.column_rates).enumerate() {
            if column.detour().is_some() {
                consider(Leaving::Column(position), column.value, rate);
            }
        }
        for (position, (&slack, &rate)) in self.slack.iter().zip(&self.slack_rates).enumerate() {
            consider(Leaving::Slack(ResourceId::new(position)), slack, rate);
        }
        let tied = close.into_iter().filter(|ratio| ratio.step <= limit);
        let weighted = tied.map(|ratio| (ratio.rate * (1.0 + self.random.f64()), ratio));
        weighted.max_by(|a, b| a.0.total_cmp(&b.0)).map(|(_, ratio)| ratio)
    }

    fn advance(&mut self, step: f64) {
        let fall = |value: &mut f64, rate: f64| *value = (*value - step * rate).max(0.0);
        for (slack, &rate) in self.slack.iter_mut().zip(&self.slack_rates) {
            fall(slack, rate);
        }
        for &(piece, rate) in &self.key_rates {
            fall(&mut self.keys.pieces[piece].volume, rate);
        }
        for (column, &rate) in self.columns.iter_mut().zip(&self.column_rates) {
            fall(&mut column.value, rate);
        }
    }

    /// Puts the entering column in the place of another, and returns that position.
    fn replace(&mut self, position: usize, entering: Column) -> usize {
        self.inverse.replace_column(position, &self.column_rates);
        if let Some(left) = std::mem::replace(&mut self.columns[position], entering).detour() {
            self.pricer.remember(left);
        }
        position
    }

    /// Adds the entering column and the resource that it has filled, and returns the column's position.
    fn extend(&mut self, filled: ResourceId, entering: Column) -> usize {
        let mut new_row = Vec::new();
        for (position, column) in self.columns.iter().enumerate() {
            let in_row = column.entries.iter().filter(|&&(resource, _)| resource == filled);
            new_row.extend(in_row.map(|&(_, entry)| (position, entry)));
        }
        self.inverse.grow(&self.column_rates, &new_row, self.slack_rates[filled]);
        self.add_row(filled);
        self.columns.push(entering);
        self.columns.len() - 1
    }

    fn add_row(&mut self, resource: ResourceId) {
        self.row_of[resource] = Some(self.rows.len());
        self.rows.push(resource);
        self.slack[resource] = 0.0;
    }

    /// Takes a resource and its slack, which has just entered at `position`, out of the working basis.
    fn drop_row(&mut self, resource: ResourceId, position: usize, slack: f64) {
        let row = self.row_of[resource].take().expect("only the slack of a full resource enters");
        self.inverse.shrink(row, position);
        self.columns.swap_remove(position);
        self.rows.swap_remove(row);
        if let Some(&moved) = self.rows.get(row) {
            self.row_of[moved] = Some(row);
        }
        self.duals[resource] = 0.0;
        self.slack[resource] = slack;
    }

    /// Swaps a piece's key path with the detour `heir`. The `family` is all of that piece's detours.
    fn make_key(&mut self, heir: usize, family: &[usize]) {
        if let Column { variable: Variable::Detour(detour), value, .. } = &mut self.columns[heir] {
            let key = &mut self.keys.pieces[detour.piece];
            std::mem::swap(&mut key.path, &mut detour.path);
            std::mem::swap(&mut key.volume, value);
        }
        for &member in family {
            if let Column { variable: Variable::Detour(detour), value, .. } = self.columns[member] {
                self.columns[member] = self.column_of(detour, value);
            }
        }
        self.inverse.rebase(heir, family);
    }

    /// False if the basis has become singular.
    pub fn refresh(&mut self) -> bool {
        let row_of = &self.row_of;
        let entries = self.columns.iter().enumerate().flat_map(|(position, column)| {
            column.entries.iter().filter_map(move |&(resource, entry)| Some((row_of[resource]?, position, entry)))
        });
        self.inverse.refresh(entries)
    }

    /// Gathers key paths and detours into flows with exactly the volumes of the start.
    pub fn flows(&self, start: &Flows) -> Flows {
        let mut detours: Vec<_> = self.columns.iter().filter_map(|it| Some((it.detour()?, it.value))).collect();
        detours.sort_unstable_by_key(|(detour, _)| detour.piece);
        let mut detours = detours.into_iter().peekable();
        let arcs = &self.keys.arcs;
        let mut flows = Flows::sized_like(start);
        let mut routes = Vec::new();
        let mut next = 0;
        for siblings in start.by_commodity() {
            let keys = &self.keys.pieces[next..][..siblings.len()];
            next += siblings.len();
            routes.clear();
            routes.extend(keys.iter().map(|key| (key.path.of(arcs), key.volume)));
            while let Some((detour, volume)) = detours.next_if(|(detour, _)| detour.piece < next) {
                routes.push((detour.path.of(arcs), volume));
            }
            let volume = siblings.iter().map(|piece| piece.volume).sum();
            flows.push_exactly(siblings[0].commodity, &routes, volume);
        }
        flows
    }
}
