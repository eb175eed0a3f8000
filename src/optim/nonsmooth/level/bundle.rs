//! The cuts collected so far, and the linear program that finds the lowest point of the model that they make.
//!
//! It minimises t over the region subject to t ≥ each cut of the objective and 0 ≥ each cut of the constraint.

use crate::optim::nonsmooth::nearest::{Side, nearest};
use crate::optim::nonsmooth::oracle::Sample;
use crate::optim::nonsmooth::tolerances::LEVEL_SLACK;
use crate::optim::nonsmooth::{Ending, Options, Region, Vector};
use crate::optim::{Constraint, Highs, Outcome, Program, Setting, Stop, Variable};

/// The solver's tolerances are absolute, so the box, the cuts' range and the objective are scaled to this.
const SCALE: f64 = 1024.0;
/// The solver is kept while the unit that would suit the cuts is within these multiples of its own.
const SUITABLE_UNITS: std::ops::Range<f64> = 0.01..100.0;

/// The affine function `offset + slope · x`.
#[derive(Clone)]
pub struct Plane {
    pub slope: Vector,
    pub offset: f64,
}

impl Plane {
    pub fn touching(sample: &Sample) -> Self {
        Self { slope: sample.subgradient.clone(), offset: sample.value - sample.subgradient.dot(&sample.point) }
    }

    pub fn at(&self, point: &Vector) -> f64 {
        self.offset + self.slope.dot(point)
    }
}

enum Role<T> {
    /// Lies under the objective, and carries something of the caller's.
    Objective(T),
    /// Lies under the constraint, so it must not be above zero.
    Constraint,
    /// A row of the region.
    Region,
}

struct Entry<T> {
    plane: Plane,
    role: Role<T>,
    /// How much the plane varies over the box.
    range: f64,
    /// Its multiplier in the last solve.
    weight: f64,
}

/// The solver, with the number of entries that it holds and what counts as zero and as one in its objective.
struct Loaded {
    highs: Highs,
    held: usize,
    base: f64,
    unit: f64,
}

pub struct Bundle<T> {
    pub region: Region,
    entries: Vec<Entry<T>>,
    loaded: Option<Loaded>,
    stop: Stop,
    /// The gap when slack cuts were last dropped.
    cleaned_at: f64,
}

pub struct Lowest {
    pub point: Vector,
    /// Worked out from the multipliers, so that it owes nothing to the solver's tolerances.
    pub bound: f64,
}

impl<T> Bundle<T> {
    /// The region must be bounded.
    pub fn new(region: Region, options: &Options) -> Self {
        let rows = region.rows.clone();
        let stop = options.stop.clone();
        let mut bundle = Self { region, entries: Vec::new(), loaded: None, stop, cleaned_at: f64::INFINITY };
        for (slope, limit) in rows {
            bundle.push(Plane { slope, offset: -limit }, Role::Region);
        }
        bundle
    }

    fn push(&mut self, plane: Plane, role: Role<T>) {
        let range = plane.slope.abs().dot(&(&self.region.upper - &self.region.lower));
        self.entries.push(Entry { plane, role, range: if range > 0.0 { range } else { 1.0 }, weight: 0.0 });
    }

    pub fn add(&mut self, plane: Plane, tag: T) {
        self.push(plane, Role::Objective(tag));
    }

    pub fn add_constraint(&mut self, plane: Plane) {
        self.push(plane, Role::Constraint);
    }

    fn cuts(&self) -> impl Iterator<Item = (&Entry<T>, &T)> {
        self.entries.iter().filter_map(|entry| match &entry.role {
            Role::Objective(tag) => Some((entry, tag)),
            _ => None,
        })
    }

    /// The tags of the cuts that held up the last solve, with weights that sum to one.
    pub fn weights(&self) -> impl Iterator<Item = (&T, f64)> {
        self.cuts().filter(|(entry, _)| entry.weight > 0.0).map(|(entry, tag)| (tag, entry.weight))
    }

    /// The objective's highest cut at a point.
    pub fn highest(&self, point: &Vector) -> Option<&Plane> {
        highest(self.cuts().map(|(entry, _)| &entry.plane), point)
    }

    pub fn highest_constraint(&self, point: &Vector) -> Option<&Plane> {
        let constraints = self.entries.iter().filter(|entry| matches!(entry.role, Role::Constraint));
        highest(constraints.map(|entry| &entry.plane), point)
    }

    /// The model's lowest point, or `None` if no point meets the constraint's cuts.
    pub fn lowest(&mut self) -> Result<Option<Lowest>, Ending> {
        let ending = |stop: &Stop| if stop.is_due() { Ending::Stopped } else { Ending::Settled };
        let mut loaded = self.load().ok_or(Ending::Settled)?;
        match loaded.highs.solve(&self.stop) {
            Ok(Outcome::Optimal) => {}
            Ok(Outcome::Infeasible) => return Ok(None),
            _ => return Err(ending(&self.stop)),
        }
        let solution = loaded.highs.optimum().map_err(|_| Ending::Settled)?;
        for (entry, price) in self.entries.iter_mut().zip(solution.row_prices) {
            entry.weight = price.max(0.0) / entry.unit(&loaded);
        }
        let total: f64 = self.cuts().map(|(entry, _)| entry.weight).sum();
        if !total.is_normal() {
            return Err(Ending::Settled);
        }
        for entry in &mut self.entries {
            entry.weight /= total;
        }
        self.loaded = Some(loaded);
        let Region { lower, upper, .. } = &self.region;
        let place = |at: usize, _| lower[at] + (upper[at] - lower[at]) * solution.values[at] / SCALE;
        let mut point = Vector::from_fn(lower.len(), place);
        self.region.clamp(&mut point);
        Ok(Some(Lowest { point, bound: self.bound() }))
    }

    /// The least value in the box of the planes' weighted sum.
    fn bound(&self) -> f64 {
        let Region { lower, upper, .. } = &self.region;
        let mut sum = Plane { slope: Vector::zeros(lower.len()), offset: 0.0 };
        for entry in self.entries.iter().filter(|entry| entry.weight > 0.0) {
            sum.slope.axpy(entry.weight, &entry.plane.slope, 1.0);
            sum.offset += entry.weight * entry.plane.offset;
        }
        sum.at(&sum.slope.zip_zip_map(lower, upper, |slope, lower, upper| if slope > 0.0 { lower } else { upper }))
    }

    /// The solver with every entry in it. It starts afresh when the cuts have outgrown its unit, or shrunk from it.
    fn load(&mut self) -> Option<Loaded> {
        let unit = self.cuts().map(|(entry, _)| entry.range).fold(0.0, f64::max) / SCALE;
        let kept = self.loaded.take().filter(|loaded| SUITABLE_UNITS.contains(&(unit / loaded.unit)));
        let mut loaded = kept.or_else(|| self.fresh_solver(unit))?;
        let rows: Vec<_> = self.entries[loaded.held..].iter().map(|entry| self.row(entry, &loaded)).collect();
        loaded.highs.add_rows(&rows).ok()?;
        Some(Loaded { held: self.entries.len(), ..loaded })
    }

    fn fresh_solver(&self, unit: f64) -> Option<Loaded> {
        let mut variables = vec![Variable::up_to(0.0, SCALE); self.region.lower.len()];
        variables.push(Variable::between(SCALE, f64::NEG_INFINITY, f64::INFINITY));
        let mut highs = Highs::new(&Program { variables, ..Program::default() }).ok()?;
        highs.tighten();
        highs.set(c"presolve", Setting::Word(c"off"));
        Some(Loaded { highs, held: 0, base: self.cuts().last()?.0.plane.at(&self.region.lower), unit })
    }

    fn row(&self, entry: &Entry<T>, loaded: &Loaded) -> Constraint {
        let Region { lower, upper, .. } = &self.region;
        let unit = entry.unit(loaded);
        let coefficient = |at: usize| (at, -entry.plane.slope[at] * (upper[at] - lower[at]) / SCALE / unit);
        let mut terms: Vec<_> = (0..lower.len()).map(coefficient).filter(|term| term.1 != 0.0).collect();
        let mut height = entry.plane.at(lower);
        if matches!(entry.role, Role::Objective(_)) {
            terms.push((lower.len(), 1.0));
            height -= loaded.base;
        }
        Constraint::at_least(height / unit, terms)
    }

    /// Each time that the gap has halved, drops the cuts that were slack in the last solve.
    pub fn clean(&mut self, gap: f64) {
        let Some(loaded) = self.loaded.as_mut().filter(|_| gap <= self.cleaned_at / 2.0) else { return };
        let stays = |entry: &Entry<T>| entry.weight > 0.0 || matches!(entry.role, Role::Region);
        let is_dropped = loaded.highs.retain_rows(|row| stays(&self.entries[row])).is_ok();
        self.entries.retain(stays);
        loaded.held = self.entries.len();
        self.cleaned_at = gap;
        self.loaded.take_if(|_| !is_dropped);
    }
}

impl<T> Entry<T> {
    fn unit(&self, loaded: &Loaded) -> f64 {
        if matches!(self.role, Role::Objective(_)) { loaded.unit } else { self.range / SCALE }
    }
}

fn highest<'a>(planes: impl Iterator<Item = &'a Plane>, point: &Vector) -> Option<&'a Plane> {
    planes.map(|plane| (plane, plane.at(point))).max_by(|a, b| a.1.total_cmp(&b.1)).map(|highest| highest.0)
}

/// The values that a step aims between.
pub struct Aim {
    pub lower: f64,
    pub gap: f64,
    /// The level, as a share of the gap above `lower`.
    pub share: f64,
}

impl Aim {
    /// The region's nearest point at which a model, given by its highest plane at any point, is down to the level.
    /// `None` where the level is the model's own minimum, or rounding hides the point.
    pub fn project(
        &self,
        from: &Vector,
        region: &Region,
        stop: &Stop,
        model: impl Fn(&Vector) -> Option<Plane>,
    ) -> Option<Vector> {
        let level = self.lower + self.share * self.gap;
        let slack = LEVEL_SLACK * self.gap * self.share.min(1.0 - self.share);
        let violated = |point: &Vector| {
            let above = model(point).filter(|plane| plane.at(point) > level + slack);
            let above = above.map(|plane| Side::new(plane.slope, level - plane.offset));
            Side::furthest(above.into_iter().chain(region.most_violated(point)), point).filter(|_| !stop.is_due())
        };
        let mut point = (self.share > 0.0).then(|| nearest(from, violated))??.point;
        region.clamp(&mut point);
        Some(point)
    }
}
