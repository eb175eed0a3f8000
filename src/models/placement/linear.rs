//! The model as a linear program: each trip is at least as long as its span along each of some headings.
//!
//! The four diagonals give rectilinear distance exactly. For straight lines this is a cutting-plane method, which
//! adds the heading of each span that the program understates.

use super::Best;
use super::instance::{AXES, End, Instance, Vector};
use crate::models::Halt;
use crate::models::general::require_optimal;
use crate::models::stall::Stall;
use crate::optim::restricted::{Options, RestrictedLp};
use crate::optim::{Constraint, Program, Variable, largest_ordinary, scale_of};
use crate::scenario::Distance;

/// In units of length. The program holds its rows to this, so it would not notice a cut that is broken by less.
const LEAST_UNDERSTATEMENT: f64 = 1e-9;

struct Cut {
    trip: usize,
    heading: Vector,
}

/// Its columns are each facility's place, and then each trip's length.
struct Master<'a> {
    instance: &'a Instance<'a>,
    lp: RestrictedLp<Vec<Cut>>,
    length_unit: f64,
    weight_unit: f64,
}

impl<'a> Master<'a> {
    fn new(instance: &'a Instance<'a>, length_unit: f64, weight_unit: f64) -> Self {
        let lp = RestrictedLp::new(Options { cost_ceiling: true, presolve: true, ..Options::default() });
        let mut master = Self { instance, lp, length_unit, weight_unit };
        for reach in (0..instance.facilities).flat_map(|_| instance.reach.iter()) {
            master.lp.add_column((), Variable::between(0.0, -reach / length_unit, reach / length_unit), Vec::new());
        }
        let side = if instance.distance == Distance::Straight { 0.5_f64.sqrt() } else { 1.0 };
        for (trip, weight) in instance.trips.iter().map(|trip| trip.weight).enumerate() {
            master.lp.add_column((), Variable::up_to(weight / weight_unit, f64::INFINITY), Vec::new());
            for diagonal in [[side, side], [side, -side], [-side, side], [-side, -side]] {
                master.add(Cut { trip, heading: diagonal.into() });
            }
        }
        master
    }

    fn length_column(&self, trip: usize) -> usize {
        AXES * self.instance.facilities + trip
    }

    fn add(&mut self, cut: Cut) {
        let trip = &self.instance.trips[cut.trip];
        let mut terms = vec![(self.length_column(cut.trip), 1.0)];
        for (facility, sign) in trip.facilities() {
            terms.extend((0..AXES).map(|axis| (AXES * facility + axis, -sign * cut.heading[axis])));
        }
        let limit = match trip.other {
            End::Fixed(_, place) => -cut.heading.dot(&place) / self.length_unit,
            End::Facility(_) => 0.0,
        };
        self.lp.add_row(cut, Constraint::at_least(limit, terms));
    }

    fn places(&self) -> Vec<Vector> {
        let pairs = self.lp.values().chunks(AXES).take(self.instance.facilities);
        pairs.map(|pair| Vector::from_column_slice(pair) * self.length_unit).collect()
    }

    fn duals(&self) -> Vec<Vector> {
        let mut duals = vec![Vector::zeros(); self.instance.trips.len()];
        for (cut, dual) in self.lp.rows() {
            duals[cut.trip] += self.weight_unit * dual * cut.heading;
        }
        duals
    }

    /// False if no span is understated.
    fn separate(&mut self, places: &[Vector]) -> bool {
        for (trip, span) in self.instance.trips.iter().map(|trip| trip.span(places)).enumerate() {
            let stated = self.lp.values()[self.length_column(trip)].max(0.0);
            if span.norm() / self.length_unit > stated + LEAST_UNDERSTATEMENT {
                self.add(Cut { trip, heading: span.normalize() });
            }
        }
        !self.lp.new_rows().is_empty()
    }
}

pub fn extensive_form(instance: &Instance<'_>) -> Program {
    Master::new(instance, 1.0, 1.0).lp.program()
}

pub fn solve(instance: &Instance<'_>, best: &mut Best<'_, '_>) -> Result<(), Halt> {
    let weight_unit = scale_of(largest_ordinary(instance.trips.iter().map(|trip| trip.weight)));
    let mut master = Master::new(instance, scale_of(instance.reach.max()), weight_unit);
    let mut stall = Stall::default();
    loop {
        require_optimal(master.lp.solve(best.incumbent.stop())?)?;
        let places = master.places();
        best.take(&places, master.duals());
        if best.incumbent.is_over() || !master.separate(&places) || stall.is_reached(best.incumbent.monitor.gap()) {
            return Ok(());
        }
    }
}
