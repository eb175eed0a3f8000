//! The primal simplex method on paths.
//!
//! Each piece of the starting flows counts as a demand of its own, whose route is its key path. So any flows are a
//! valid start, and the basis holds only the rows that are full and as many detours from key paths.

use super::flows::{Flows, Piece, Span};
use super::inverse::Inverse;
use super::pricing::Pricer;
use super::{Goal, ROUNDING, Task};
use crate::models::Halt;
use crate::optim::Stop;

const NONE: usize = usize::MAX;
/// A slower change than this is rounding, and unsafe to pivot on.
const LEAST_RATE: f64 = 1e-9;
const PIVOTS_BETWEEN_REFRESHES: usize = 400;
const PIVOTS_ON_SLACKS_ALONE: usize = 3;

/// A basic variable: volume that leaves a piece's key path for another, or the overload.
#[derive(Default)]
struct Column {
    piece: usize,
    path: Span,
    value: f64,
    cost: f64,
    /// What one unit adds to each row.
    change: Vec<(usize, f64)>,
}

/// What reaches zero first as a column enters.
#[derive(Clone, Copy)]
enum Blocker {
    Slack(usize),
    Column(usize),
    Key(usize),
}

struct Simplex<'a> {
    task: &'a Task<'a>,
    /// Each piece's volume is what remains on its key path.
    flows: Flows,
    slack: Vec<f64>,
    prices: Vec<f64>,
    /// The overload, where there is one, stays first.
    columns: Vec<Column>,
    full_rows: Vec<usize>,
    /// Each row's position among the full ones.
    places: Vec<usize>,
    inverse: Inverse,
    /// How fast each column, slack and key path falls as the entering column rises.
    column_rates: Vec<f64>,
    row_rates: Vec<f64>,
    key_rates: Vec<(usize, f64)>,
    /// Where each piece last stood in `key_rates`.
    key_places: Vec<usize>,
    noise: f64,
    pricer: Pricer<'a>,
    pivots_since_refill: usize,
    random: fastrand::Rng,
}

/// Better flows, with their prices if they are optimal.
type Improved = (Flows, Option<Vec<f64>>);

/// `None` after numerical trouble.
pub fn solve(task: &Task<'_>, start: &Flows, stop: &Stop) -> Result<Option<Improved>, Halt> {
    let mut simplex = Simplex::new(task, start);
    for pivot in 1..2000 + 50 * (start.pieces.len() + task.capacities.len()) {
        if simplex.is_good_enough() {
            return Ok(Some((simplex.finish(start), None)));
        }
        if pivot % 64 == 0 && stop.is_due() {
            return Err(Halt::Stopped);
        }
        if pivot % PIVOTS_BETWEEN_REFRESHES.max(4 * simplex.columns.len()) == 0 && !simplex.refresh() {
            break;
        }
        simplex.update_prices();
        let Some(entering) = simplex.choose() else {
            return Ok(Some((simplex.finish(start), Some(simplex.prices))));
        };
        if simplex.enter(entering).is_none() {
            break;
        }
    }
    Ok(None)
}

impl<'a> Simplex<'a> {
    fn new(task: &'a Task<'a>, start: &Flows) -> Self {
        let (loads, rows) = (start.loads(task.network), task.capacities.len());
        let mut simplex = Self {
            task,
            flows: start.clone(),
            slack: task.capacities.iter().zip(&loads).map(|(capacity, load)| capacity - load).collect(),
            prices: vec![0.0; rows],
            columns: Vec::new(),
            full_rows: Vec::new(),
            places: vec![NONE; rows],
            inverse: Inverse::default(),
            column_rates: Vec::new(),
            row_rates: vec![0.0; rows],
            key_rates: Vec::new(),
            key_places: vec![0; start.pieces.len()],
            noise: 1e-3 * ROUNDING * start.volume(),
            pricer: Pricer::new(task, start),
            pivots_since_refill: 0,
            random: fastrand::Rng::with_seed(0),
        };
        if let Goal::Overload { stretch, enough } = task.goal {
            let worst = task.overloads(&loads, stretch).max_by(|a, b| a.1.total_cmp(&b.1));
            let value = worst.map_or(enough, |worst| worst.1);
            let limited = (0..rows).filter(|&row| task.capacities[row].is_finite() && task.situation.shares[row] > 0.0);
            let change: Vec<_> = limited.map(|row| (row, -stretch[row])).collect();
            change.iter().for_each(|&(row, entry)| simplex.slack[row] -= entry * value);
            simplex.columns.push(Column { piece: NONE, value, cost: 1.0, change, ..Column::default() });
            if let Some((row, _)) = worst {
                simplex.inverse.grow(&[], &[], -stretch[row]);
                simplex.mark_full(row);
            }
        }
        simplex.slack.iter_mut().for_each(|slack| *slack = slack.max(0.0));
        simplex
    }

    fn is_good_enough(&self) -> bool {
        matches!(self.task.goal, Goal::Overload { enough, .. } if self.columns[0].value <= enough + self.noise)
    }

    fn mark_full(&mut self, row: usize) {
        self.places[row] = self.full_rows.len();
        self.full_rows.push(row);
        self.slack[row] = 0.0;
    }

    fn update_prices(&mut self) {
        let paying = if matches!(self.task.goal, Goal::Overload { .. }) { 1 } else { self.columns.len() };
        for (place, &row) in self.full_rows.iter().enumerate() {
            let costs = self.columns[..paying].iter().map(|column| column.cost);
            self.prices[row] = -costs.zip(self.inverse.row(place)).map(|(cost, part)| cost * part).sum::<f64>();
        }
    }

    /// The column that promises most: a detour, or the slack of a row with a negative price.
    fn choose(&mut self) -> Option<Column> {
        let dearest = self.full_rows.iter().map(|&row| self.prices[row]).fold(0.0, f64::max);
        let underpriced = self.full_rows.iter().enumerate().filter(|&(_, &row)| self.prices[row] < -1e-11 * dearest);
        let slopes =
            underpriced.map(|(place, &row)| (row, self.prices[row].powi(2) / (1.0 + self.inverse.weight(place))));
        let slack = slopes.max_by(|a, b| a.1.total_cmp(&b.1));

        self.pricer.reprice(&self.flows, &self.prices);
        self.pivots_since_refill += 1;
        if self.pricer.is_empty() && (slack.is_none() || self.pivots_since_refill > PIVOTS_ON_SLACKS_ALONE) {
            self.pricer.refill(&mut self.flows, &self.prices, &self.slack);
            self.pivots_since_refill = 0;
        }
        match self.pricer.take_best(&self.flows, slack.map_or(-1.0, |slack| slack.1)) {
            Some((piece, path)) => Some(self.detour(piece, path)),
            None => slack.map(|(row, _)| Column { piece: NONE, change: vec![(row, 1.0)], ..Column::default() }),
        }
    }

    fn detour(&self, piece: usize, path: Span) -> Column {
        let Piece { demand, path: key, .. } = self.flows.pieces[piece];
        let (new, old) = (path.of(&self.flows.arcs), key.of(&self.flows.arcs));
        let row = |arc: &u32| self.task.network.row(*arc as usize);
        let mut change = Vec::with_capacity(new.len() + old.len());
        change.extend(new.iter().filter(|arc| !old.contains(arc)).map(|arc| (row(arc), 1.0)));
        change.extend(old.iter().filter(|arc| !new.contains(arc)).map(|arc| (row(arc), -1.0)));
        let cost = |path: &[u32]| match (self.task.goal, path) {
            (Goal::Overload { .. }, _) => 0.0,
            (_, []) => self.task.penalty(demand as usize),
            _ => path.iter().map(|&arc| self.task.arc_cost(arc as usize)).sum(),
        };
        Column { piece, path, value: 0.0, cost: cost(new) - cost(old), change }
    }

    /// Raises the column until something blocks it, and exchanges the two. `None` if nothing does.
    fn enter(&mut self, mut entering: Column) -> Option<()> {
        self.find_rates(&entering);
        let (blocker, step) = self.first_blocker()?;
        self.advance(step);
        entering.value = step;
        let freed_row = (entering.piece == NONE).then(|| entering.change[0].0);
        let position = match blocker {
            Blocker::Column(position) => self.replace(position, entering),
            Blocker::Slack(row) => {
                let mut new_row = Vec::new();
                for (position, column) in self.columns.iter().enumerate() {
                    new_row
                        .extend(column.change.iter().filter(|entry| entry.0 == row).map(|entry| (position, entry.1)));
                }
                self.inverse.grow(&self.column_rates, &new_row, self.row_rates[row]);
                self.mark_full(row);
                self.columns.push(entering);
                self.columns.len() - 1
            }
            Blocker::Key(piece) => {
                let family: Vec<usize> =
                    (0..self.columns.len()).filter(|&at| self.columns[at].piece == piece).collect();
                let Some(&heir) = family.first() else {
                    // The whole piece has moved, and the basis stays as it is.
                    self.flows.pieces[piece] = Piece { path: entering.path, volume: step, ..self.flows.pieces[piece] };
                    return Some(());
                };
                self.make_key(heir, &family);
                if entering.piece == piece {
                    entering = Column { value: step, ..self.detour(piece, entering.path) };
                }
                self.find_column_rates(&entering);
                self.replace(heir, entering)
            }
        };
        if let Some(row) = freed_row {
            self.free(row, position, step);
        }
        Some(())
    }

    fn find_column_rates(&mut self, entering: &Column) {
        let in_full_rows = entering.change.iter().filter(|entry| self.places[entry.0] != NONE);
        self.inverse.mix(in_full_rows.map(|&(row, entry)| (self.places[row], entry)), &mut self.column_rates);
    }

    fn find_rates(&mut self, entering: &Column) {
        self.find_column_rates(entering);
        self.row_rates.fill(0.0);
        self.key_rates.clear();
        let moving = self.columns.iter().zip(&self.column_rates).filter(|(_, rate)| rate.abs() > 1e-14);
        for (column, rise) in moving.map(|(column, rate)| (column, -rate)).chain([(entering, 1.0)]) {
            column.change.iter().for_each(|&(row, entry)| self.row_rates[row] += rise * entry);
            let Some(place) = self.key_places.get_mut(column.piece) else { continue };
            match self.key_rates.get_mut(*place) {
                Some(key) if key.0 == column.piece => key.1 += rise,
                _ => {
                    *place = self.key_rates.len();
                    self.key_rates.push((column.piece, rise));
                }
            }
        }
        self.full_rows.iter().for_each(|&row| self.row_rates[row] = 0.0);
    }

    /// Harris's test: among the variables that block at almost the same step, one with a large rate.
    /// The choice is a little random, so that ties cannot make it cycle.
    fn first_blocker(&mut self) -> Option<(Blocker, f64)> {
        let (mut limit, noise) = (f64::INFINITY, self.noise);
        let mut close = Vec::with_capacity(16);
        let mut consider = |blocker, value: f64, rate: f64| {
            if (rate > LEAST_RATE) & (value < limit * rate) {
                limit = limit.min((value + noise) / rate);
                close.push((blocker, value / rate, rate));
            }
        };
        self.key_rates
            .iter()
            .for_each(|&(piece, rate)| consider(Blocker::Key(piece), self.flows.pieces[piece].volume, rate));
        for (position, (column, &rate)) in self.columns.iter().zip(&self.column_rates).enumerate() {
            if column.piece != NONE {
                consider(Blocker::Column(position), column.value, rate);
            }
        }
        for (row, (&slack, &rate)) in self.slack.iter().zip(&self.row_rates).enumerate() {
            consider(Blocker::Slack(row), slack, rate);
        }
        let tied = close.into_iter().filter(|blocker| blocker.1 <= limit);
        let weighted = tied.map(|(blocker, step, rate)| (blocker, step, rate * (1.0 + self.random.f64())));
        weighted.max_by(|a, b| a.2.total_cmp(&b.2)).map(|(blocker, step, _)| (blocker, step))
    }

    fn advance(&mut self, step: f64) {
        let fall = |value: &mut f64, rate: f64| *value = (*value - step * rate).max(0.0);
        self.slack.iter_mut().zip(&self.row_rates).for_each(|(slack, &rate)| fall(slack, rate));
        self.key_rates.iter().for_each(|&(piece, rate)| fall(&mut self.flows.pieces[piece].volume, rate));
        self.columns.iter_mut().zip(&self.column_rates).for_each(|(column, &rate)| fall(&mut column.value, rate));
    }

    fn replace(&mut self, position: usize, entering: Column) -> usize {
        self.inverse.replace_column(position, &self.column_rates);
        let left = std::mem::replace(&mut self.columns[position], entering);
        self.pricer.remember(left.piece, left.path);
        position
    }

    /// Swaps a piece's key path with one of its detours.
    fn make_key(&mut self, heir: usize, family: &[usize]) {
        let column = &mut self.columns[heir];
        let piece = &mut self.flows.pieces[column.piece];
        std::mem::swap(&mut piece.path, &mut column.path);
        std::mem::swap(&mut piece.volume, &mut column.value);
        for &member in family {
            let Column { piece, path, value, .. } = self.columns[member];
            self.columns[member] = Column { value, ..self.detour(piece, path) };
        }
        self.inverse.rebase(heir, family);
    }

    /// Takes a row and its slack, which has just entered at `position`, out of the basis.
    fn free(&mut self, row: usize, position: usize, slack: f64) {
        let place = self.places[row];
        self.inverse.shrink(place, position);
        self.columns.swap_remove(position);
        self.full_rows.swap_remove(place);
        if let Some(&moved) = self.full_rows.get(place) {
            self.places[moved] = place;
        }
        (self.places[row], self.prices[row], self.slack[row]) = (NONE, 0.0, slack);
    }

    fn refresh(&mut self) -> bool {
        let entries = self.columns.iter().enumerate().flat_map(|(position, column)| {
            let places = &self.places;
            column.change.iter().map(move |&(row, entry)| (places[row], position, entry))
        });
        self.inverse.refresh(entries.filter(|entry| entry.0 != NONE))
    }

    /// Gathers key paths and detours into flows with exactly the volumes of the start.
    fn finish(&self, start: &Flows) -> Flows {
        let mut detours: Vec<&Column> = self.columns.iter().filter(|column| column.piece != NONE).collect();
        detours.sort_unstable_by_key(|column| column.piece);
        let mut detours = detours.into_iter().peekable();
        let (mut finished, mut routes) = (Flows::sized_like(start), Vec::new());
        let (arcs, mut next) = (&self.flows.arcs, 0);
        for siblings in start.pieces.chunk_by(|a, b| a.demand == b.demand) {
            routes.clear();
            routes.extend(
                self.flows.pieces[next..][..siblings.len()].iter().map(|piece| (piece.path.of(arcs), piece.volume)),
            );
            next += siblings.len();
            while let Some(detour) = detours.next_if(|column| column.piece < next) {
                routes.push((detour.path.of(arcs), detour.value));
            }
            finished.push_exactly(
                siblings[0].demand as usize,
                &routes,
                siblings.iter().map(|piece| piece.volume).sum(),
            );
        }
        finished
    }
}
