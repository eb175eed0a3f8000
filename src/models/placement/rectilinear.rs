//! Rectilinear distance, exactly. Each axis is a problem of its own, and some best plan uses only the fixed points'
//! coordinates. A least cut tells which facilities lie above a coordinate, so halving finds them all.

use super::Record;
use super::floor::{End, Floor, Vector};
use crate::graph::{CutFinder, Multigraph};
use crate::optim::Stop;

/// The heaviest weight is brought to this, so that the cut finder's tolerance is that of the arithmetic.
const HEAVIEST: f64 = 1e6;

pub fn solve(floor: &Floor, record: &mut Record) {
    let stop = &record.monitor.stop;
    let (mut places, mut pulls) = (vec![Vector::zeros(); floor.facilities], vec![Vector::zeros(); floor.ties.len()]);
    for axis in 0..2 {
        let Some(coordinates) = coordinates(floor, axis, stop) else { return };
        places.iter_mut().zip(coordinates).for_each(|(place, coordinate)| place[axis] = coordinate);
        pulls.iter_mut().zip(balancing_pulls(floor, axis, &places)).for_each(|(pull, part)| pull[axis] = part);
    }
    record.offer(&places, pulls);
}

/// Edges that carry their capacity either way, and what each node would send or, if negative, take.
struct Flow {
    edges: Vec<([usize; 2], f64)>,
    supplies: Vec<f64>,
}

impl Flow {
    /// The nodes on the senders' side of the least cut, and the flow along each edge.
    fn greatest(mut self, unit: f64) -> (Vec<bool>, Vec<f64>) {
        let (inner, source, sink) = (self.edges.len(), self.supplies.len(), self.supplies.len() + 1);
        for (node, &supply) in self.supplies.iter().enumerate() {
            self.edges.push((if supply > 0.0 { [source, node] } else { [node, sink] }, supply.abs()));
        }
        let graph = Multigraph::new(sink + 1, self.edges.iter().map(|edge| edge.0).enumerate());
        let (mut finder, sinks) = (CutFinder::default(), graph.marks(&[sink]));
        let side = finder.side_below(&graph, (source, &sinks), f64::INFINITY, |arc| self.edges[arc / 2].1 / unit);
        (graph.marks(side.unwrap_or_default()), (0..inner).map(|edge| finder.flow_on(2 * edge) * unit).collect())
    }
}

/// `None` if it is stopped.
fn coordinates(floor: &Floor, axis: usize, stop: &Stop) -> Option<Vec<f64>> {
    let fixed = floor.ties.iter().filter_map(|tie| match tie.other {
        End::Fixed(_, place) => Some(place[axis]),
        End::Facility(_) => None,
    });
    let mut levels: Vec<f64> = fixed.collect();
    levels.sort_by(f64::total_cmp);
    levels.dedup();
    // The first and last level that each facility may still take. Two ranges are the same or apart.
    let mut ranges = vec![[0, levels.len().saturating_sub(1)]; floor.facilities];
    let middle = |[first, last]: [usize; 2]| (first + last) / 2;
    while ranges.iter().any(|range| range[0] < range[1]) {
        if stop.is_due() {
            return None;
        }
        let mut flow = Flow { edges: Vec::new(), supplies: vec![0.0; floor.facilities] };
        for tie in &floor.ties {
            let (range, signed) = (ranges[tie.facility], |is_above| if is_above { tie.weight } else { -tie.weight });
            match tie.other {
                End::Fixed(_, place) => flow.supplies[tie.facility] += signed(place[axis] > levels[middle(range)]),
                End::Facility(other) if ranges[other] == range => flow.edges.push(([tie.facility, other], tie.weight)),
                End::Facility(other) => {
                    flow.supplies[tie.facility] += signed(ranges[other] > range);
                    flow.supplies[other] -= signed(ranges[other] > range);
                }
            }
        }
        let (is_above, _) = flow.greatest(floor.heaviest() / HEAVIEST);
        for (range, is_above) in ranges.iter_mut().zip(is_above).filter(|(range, _)| range[0] < range[1]) {
            *range = if is_above { [middle(*range) + 1, range[1]] } else { [range[0], middle(*range)] };
        }
    }
    Some(ranges.iter().map(|range| levels.get(range[0]).copied().unwrap_or(0.0)).collect())
}

/// A trip of some length pulls with its whole weight. Those of none take up the rest, as a flow.
fn balancing_pulls(floor: &Floor, axis: usize, places: &[Vector]) -> Vec<f64> {
    let ground = floor.facilities;
    let mut flow = Flow { edges: Vec::new(), supplies: vec![0.0; ground + 1] };
    let (mut pulls, mut slack) = (vec![0.0; floor.ties.len()], Vec::new());
    for (row, tie) in floor.ties.iter().enumerate() {
        let (span, other) = (tie.span(places)[axis], if let End::Facility(other) = tie.other { other } else { ground });
        if span == 0.0 {
            flow.edges.push(([tie.facility, other], tie.weight));
            slack.push(row);
        } else {
            pulls[row] = tie.weight.copysign(span);
            flow.supplies[tie.facility] -= pulls[row];
            flow.supplies[other] += pulls[row];
        }
    }
    slack.into_iter().zip(flow.greatest(floor.heaviest() / HEAVIEST).1).for_each(|(row, pull)| pulls[row] = pull);
    pulls
}
