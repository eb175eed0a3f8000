//! Rectilinear distance, exactly. Each axis is a problem of its own, and some best plan uses only the fixed points'
//! coordinates. A minimum cut tells which facilities lie above a coordinate, so bisection finds them all.

use super::Best;
use super::instance::{AXES, End, Instance, Vector};
use crate::graph::{CutFinder, LinkId, LinkVec, Multigraph, NodeId};
use crate::models::Halt;
use crate::models::general::go_on;
use crate::optim::Stop;

/// The heaviest weight is brought to this, so that the cut finder's tolerance is that of the arithmetic.
const HEAVIEST: f64 = 1e6;

pub fn solve(instance: &Instance<'_>, best: &mut Best<'_, '_>) -> Result<(), Halt> {
    let mut places = vec![Vector::zeros(); instance.facilities];
    let mut duals = vec![Vector::zeros(); instance.trips.len()];
    for axis in 0..AXES {
        let coordinates = coordinates(instance, axis, best.incumbent.stop())?;
        for (place, coordinate) in places.iter_mut().zip(coordinates) {
            place[axis] = coordinate;
        }
        for (dual, part) in duals.iter_mut().zip(balancing_duals(instance, axis, &places)) {
            dual[axis] = part;
        }
    }
    best.take(&places, duals);
    Ok(())
}

/// It carries its capacity either way.
struct Edge {
    ends: [usize; 2],
    capacity: f64,
}

struct Transshipment {
    edges: LinkVec<Edge>,
    /// What each node would send or, if negative, take.
    supplies: Vec<f64>,
}

struct MaximumFlow {
    /// Whether each node is on the senders' side of the minimum cut.
    is_sender_side: Vec<bool>,
    /// Along each edge.
    flows: Vec<f64>,
}

impl Transshipment {
    fn new(nodes: usize) -> Self {
        Self { edges: LinkVec::new(), supplies: vec![0.0; nodes] }
    }

    fn solve(mut self, instance: &Instance<'_>) -> MaximumFlow {
        let unit = instance.heaviest() / HEAVIEST;
        let own_edges = LinkId::range(0..self.edges.len());
        let source = self.supplies.len();
        let sink = source + 1;
        for (node, &supply) in self.supplies.iter().enumerate() {
            self.edges
                .push(Edge { ends: if supply > 0.0 { [source, node] } else { [node, sink] }, capacity: supply.abs() });
        }
        let graph =
            Multigraph::new(sink + 1, self.edges.iter_enumerated().map(|(id, edge)| (id, edge.ends.map(NodeId::new))));
        let is_sink = graph.marks(&[NodeId::new(sink)]);
        let mut finder = CutFinder::default();
        let side = finder.side_below(&graph, (NodeId::new(source), &is_sink), f64::INFINITY, |arc| {
            self.edges[arc.link()].capacity / unit
        });
        MaximumFlow {
            is_sender_side: graph.marks(side.unwrap_or_default()).raw,
            flows: own_edges.map(|edge| finder.flow_on(edge.forward()) * unit).collect(),
        }
    }
}

/// The fixed coordinates that a facility may still take, by their rank. Two brackets are the same or apart.
#[derive(Clone, Copy, PartialEq, PartialOrd)]
struct Bracket {
    first: usize,
    last: usize,
}

impl Bracket {
    fn is_open(&self) -> bool {
        self.first < self.last
    }

    fn middle(self) -> usize {
        (self.first + self.last) / 2
    }

    fn half(self, is_above: bool) -> Self {
        if is_above { Self { first: self.middle() + 1, ..self } } else { Self { last: self.middle(), ..self } }
    }
}

fn coordinates(instance: &Instance<'_>, axis: usize, stop: &Stop) -> Result<Vec<f64>, Halt> {
    let fixed = instance.trips.iter().filter_map(|trip| match trip.other {
        End::Fixed(_, place) => Some(place[axis]),
        End::Facility(_) => None,
    });
    let mut levels: Vec<f64> = fixed.collect();
    levels.sort_by(f64::total_cmp);
    levels.dedup();
    let mut brackets = vec![Bracket { first: 0, last: levels.len().saturating_sub(1) }; instance.facilities];
    while brackets.iter().any(Bracket::is_open) {
        go_on(stop)?;
        let mut network = Transshipment::new(instance.facilities);
        for trip in &instance.trips {
            let own = brackets[trip.facility];
            let upward = |is_above| if is_above { trip.weight } else { -trip.weight };
            match trip.other {
                End::Fixed(_, place) => network.supplies[trip.facility] += upward(place[axis] > levels[own.middle()]),
                End::Facility(other) if brackets[other] == own => {
                    network.edges.push(Edge { ends: [trip.facility, other], capacity: trip.weight });
                }
                End::Facility(other) => {
                    network.supplies[trip.facility] += upward(brackets[other] > own);
                    network.supplies[other] -= upward(brackets[other] > own);
                }
            }
        }
        for (bracket, is_above) in brackets.iter_mut().zip(network.solve(instance).is_sender_side) {
            if bracket.is_open() {
                *bracket = bracket.half(is_above);
            }
        }
    }
    Ok(brackets.iter().map(|bracket| levels.get(bracket.first).copied().unwrap_or(0.0)).collect())
}

/// By complementary slackness, the dual of a trip of some length is its full weight. Those of none balance the rest,
/// as a flow.
fn balancing_duals(instance: &Instance<'_>, axis: usize, places: &[Vector]) -> Vec<f64> {
    let ground = instance.facilities;
    let mut network = Transshipment::new(ground + 1);
    let mut duals = vec![0.0; instance.trips.len()];
    let mut free_rows = Vec::new();
    for (row, trip) in instance.trips.iter().enumerate() {
        let span = trip.span(places)[axis];
        let other = if let End::Facility(other) = trip.other { other } else { ground };
        if span == 0.0 {
            network.edges.push(Edge { ends: [trip.facility, other], capacity: trip.weight });
            free_rows.push(row);
        } else {
            duals[row] = trip.weight.copysign(span);
            network.supplies[trip.facility] -= duals[row];
            network.supplies[other] += duals[row];
        }
    }
    for (row, flow) in free_rows.into_iter().zip(network.solve(instance).flows) {
        duals[row] = flow;
    }
    duals
}
