//! The whole model as a linear program: each trip is at least as long as its span along each of some headings.
//! The four diagonals give rectilinear distance exactly. Straight lines get more headings until the gap closes.

use super::Record;
use super::floor::{End, Floor, Vector};
use crate::models::Halt;
use crate::models::monitor::Stall;
use crate::optim::{Constraint, Highs, Outcome, Program, Variable, largest_ordinary, scale_of};
use crate::scenario::Distance;

/// The trip and the heading of each row.
type Headings = Vec<(usize, Vector)>;

fn row(floor: &Floor, &(trip, heading): &(usize, Vector), unit: f64) -> Constraint {
    let along = |facility: usize, sign: f64| [(2 * facility, sign * heading.x), (2 * facility + 1, sign * heading.y)];
    let tie = &floor.ties[trip];
    let mut terms = vec![(2 * floor.facilities + trip, 1.0)];
    terms.extend(along(tie.facility, -1.0));
    match tie.other {
        End::Fixed(_, place) => Constraint::at_least(-heading.dot(&place) / unit, terms),
        End::Facility(other) => Constraint::at_least(0.0, [&terms[..], &along(other, 1.0)].concat()),
    }
}

/// In these units of length and of weight. Its variables are each facility's place, and then each trip's length.
pub fn program(floor: &Floor, [length, weight]: [f64; 2]) -> (Program, Headings) {
    let within = |reach: f64| Variable { lower: -reach / length, ..Variable::up_to(0.0, reach / length) };
    let places = (0..floor.facilities).flat_map(|_| [within(floor.reach.x), within(floor.reach.y)]);
    let lengths = floor.ties.iter().map(|tie| Variable::up_to(tie.weight / weight, f64::INFINITY));
    let side = if floor.distance == Distance::Straight { 0.5_f64.sqrt() } else { 1.0 };
    let diagonals = [[side, side], [side, -side], [-side, side], [-side, -side]].map(Vector::from);
    let headings: Headings = (0..floor.ties.len()).flat_map(|trip| diagonals.map(|heading| (trip, heading))).collect();
    let rows = headings.iter().map(|heading| row(floor, heading, length)).collect();
    (Program { variables: places.chain(lengths).collect(), rows, offset: 0.0 }, headings)
}

pub fn solve(floor: &Floor, record: &mut Record) -> Result<(), Halt> {
    let length = scale_of(floor.reach.max());
    let weight = scale_of(largest_ordinary(floor.ties.iter().map(|tie| tie.weight)));
    let (program, mut headings) = program(floor, [length, weight]);
    let (mut highs, mut stall) = (Highs::new(&program)?, Stall::default());
    highs.tighten();
    while let (Outcome::Optimal, solution) = highs.solve_under_ceiling(&record.monitor.stop, &mut |_| {})? {
        let (places, lengths) = solution.values.split_at(2 * floor.facilities);
        let places: Vec<_> = places.chunks(2).map(|pair| Vector::from_column_slice(pair) * length).collect();
        let mut pulls = vec![Vector::zeros(); floor.ties.len()];
        headings
            .iter()
            .zip(&solution.row_prices)
            .for_each(|(&(trip, heading), price)| pulls[trip] += weight * price * heading);
        record.offer(&places, pulls);

        let spans = floor.ties.iter().map(|tie| tie.span(&places)).enumerate();
        let understated = spans.filter(|&(trip, span)| span.norm() / length > lengths[trip].max(0.0) + 1e-9);
        let more: Headings = understated.map(|(trip, span)| (trip, span.normalize())).collect();
        if record.is_over() || more.is_empty() || stall.is_reached(record.monitor.gap()) {
            break;
        }
        highs.add_rows(&more.iter().map(|heading| row(floor, heading, length)).collect::<Vec<_>>())?;
        headings.extend(more);
    }
    Ok(())
}
