//! A valid placement scenario in numbers, on a plane whose origin is the middle of the fixed points.

use super::chart::Chart;
use crate::editing::distance;
use crate::models::general::typical;
use crate::scenario::{Distance, Scenario, TableId};

pub type Vector = nalgebra::Vector2<f64>;

/// A facility this near to a partner, as a share of the floor's reach, is tried right at it.
const TOUCHING: f64 = 1e-4;
/// A trip is lightened if it weighs this many times all the other trips of its facility.
const OVERWHELMING: f64 = 1000.0;

#[derive(Clone, Copy)]
pub enum End {
    /// A row of the nodes table, and its place.
    Fixed(usize, Vector),
    Facility(usize),
}

/// One row of the trips table.
pub struct Tie {
    pub facility: usize,
    pub other: End,
    /// The cost of each unit of distance.
    pub weight: f64,
}

pub struct Floor<'a> {
    pub scenario: &'a Scenario,
    pub distance: Distance,
    pub facilities: usize,
    pub ties: Vec<Tie>,
    /// Half the width and height of a box round the origin that holds the fixed points. Some best plan lies within it.
    pub reach: Vector,
    pub chart: Chart,
    /// Each node's coordinates, if it has any.
    pub positions: Vec<Option<[f64; 2]>>,
}

impl<'a> Floor<'a> {
    pub fn new(scenario: &'a Scenario) -> Self {
        let chart = Chart::new(scenario);
        let is_geographic = scenario.is_geographic();
        let positions: Vec<_> = scenario.nodes.iter().map(|node| node.position(is_geographic)).collect();
        let nodes = scenario.index(TableId::Nodes);
        let facilities = scenario.index(TableId::Facilities);
        let mut reach = Vector::zeros();
        let mut ties = Vec::new();
        for trip in &scenario.trips {
            let fixed = nodes.get(&trip.node).and_then(|&row| Some((row, chart.place_of(positions[row]?))));
            let other = match fixed {
                Some((row, place)) => {
                    reach = reach.sup(&place.abs());
                    End::Fixed(row, place)
                }
                None => End::Facility(facilities[&trip.other_facility]),
            };
            ties.push(Tie { facility: facilities[&trip.facility], other, weight: trip.volume * trip.rate });
        }
        let distance = scenario.settings.distance;
        Self { scenario, distance, facilities: scenario.facilities.len(), ties, reach, chart, positions }
    }

    /// The same floor without weights that would hide the others from a solver.
    ///
    /// A trip that outweighs all the others of its facility holds that at its far end, however much heavier it is. So
    /// both floors have the same best plans, and pulls that the lighter allows prove as much for this one.
    pub fn lightened(&self) -> Self {
        let mut floor = Self::new(self.scenario);
        let usual = typical(self.ties.iter().map(|tie| tie.weight)).unwrap_or(0.0);
        let mut trips_of = vec![Vec::new(); self.facilities];
        for (trip, tie) in self.ties.iter().enumerate() {
            trips_of[tie.facility].push(trip);
            if let End::Facility(other) = tie.other {
                trips_of[other].push(trip);
            }
        }
        for trips in trips_of {
            let weight = |trip: &usize| floor.ties[*trip].weight;
            let Some(&heaviest) = trips.iter().max_by(|one, other| weight(one).total_cmp(&weight(other))) else {
                continue;
            };
            let others = trips.iter().filter(|&&trip| trip != heaviest).map(weight).sum::<f64>().max(usual);
            if weight(&heaviest) > OVERWHELMING * others {
                floor.ties[heaviest].weight = 2.0 * others;
            }
        }
        floor
    }

    /// The coordinates of these places. One that is some node's own is given as the user typed it, free of rounding
    /// on the way there and back.
    pub fn sites(&self, places: &[Vector]) -> Vec<[f64; 2]> {
        let nodes = Vec::from_iter(self.positions.iter().flatten().map(|&at| (at, self.chart.place_of(at))));
        let coordinate = |place: Vector, axis: usize| {
            let shares = |other: Vector| if self.chart.is_flat() { other[axis] == place[axis] } else { other == place };
            let node = nodes.iter().find(|node| shares(node.1));
            node.map_or_else(|| self.chart.coordinates_of(place), |node| node.0)[axis]
        };
        places.iter().map(|&place| [0, 1].map(|axis| coordinate(place, axis))).collect()
    }

    /// The coordinates of a trip's end, given those of the facilities.
    pub fn site_of(&self, end: End, sites: &[[f64; 2]]) -> [f64; 2] {
        match end {
            End::Fixed(node, _) => self.positions[node].unwrap_or_default(),
            End::Facility(facility) => sites[facility],
        }
    }

    /// The distance that counts between two pairs of coordinates.
    pub fn between(&self, one: [f64; 2], other: [f64; 2]) -> f64 {
        match self.chart.is_flat() {
            true => self.length(self.chart.place_of(one) - self.chart.place_of(other)),
            false => distance(one, other, true),
        }
    }

    pub fn trip_length(&self, tie: &Tie, sites: &[[f64; 2]]) -> f64 {
        self.between(sites[tie.facility], self.site_of(tie.other, sites))
    }

    pub fn length(&self, span: Vector) -> f64 {
        match self.distance {
            Distance::Straight => span.norm(),
            Distance::Rectilinear => span.lp_norm(1),
        }
    }

    pub fn heaviest(&self) -> f64 {
        self.ties.iter().map(|tie| tie.weight).fold(f64::MIN_POSITIVE, f64::max)
    }

    pub fn cost(&self, places: &[Vector]) -> f64 {
        self.ties.iter().fold(0.0, |sum, tie| sum + tie.weight * self.length(tie.span(places)))
    }

    /// Each facility at the centre of gravity of its fixed points.
    pub fn first_places(&self) -> Vec<Vector> {
        let mut sums = vec![(Vector::zeros(), 0.0); self.facilities];
        for tie in &self.ties {
            if let End::Fixed(_, place) = tie.other {
                sums[tie.facility].0 += tie.weight * place;
                sums[tie.facility].1 += tie.weight;
            }
        }
        sums.into_iter().map(|(sum, weight)| if weight > 0.0 { sum / weight } else { sum }).collect()
    }

    /// Brings places into the box, and puts those that all but touch a partner right at it, if that costs no more.
    pub fn settled(&self, places: &[Vector]) -> Vec<Vector> {
        let inside: Vec<_> = places.iter().map(|place| place.sup(&-self.reach).inf(&self.reach)).collect();
        let (mut moved, mut is_held) = (inside.clone(), vec![false; self.facilities]);
        let touches = |tie: &&Tie| tie.span(&inside).norm() <= TOUCHING * self.reach.max();
        let mut touching: Vec<&Tie> = self.ties.iter().filter(touches).collect();
        touching.sort_by_key(|tie| matches!(tie.other, End::Facility(_)));
        for tie in touching {
            match tie.other {
                End::Fixed(_, place) => moved[tie.facility] = place,
                End::Facility(other) => {
                    let [stays, comes] =
                        if is_held[tie.facility] { [tie.facility, other] } else { [other, tie.facility] };
                    (moved[comes], is_held[other]) = (moved[stays], true);
                }
            }
            is_held[tie.facility] = true;
        }
        if self.cost(&moved) <= self.cost(&inside) { moved } else { inside }
    }

    /// Weakens each pull until its product with any span is at most the cost of that span.
    pub fn allowed(&self, mut pulls: Vec<Vector>) -> Vec<Vector> {
        for (pull, tie) in pulls.iter_mut().zip(&self.ties) {
            *pull = match self.distance {
                Distance::Straight => pull.cap_magnitude(tie.weight),
                Distance::Rectilinear => pull.map(|part| part.clamp(-tie.weight, tie.weight)),
            };
        }
        pulls
    }

    /// The least that allowed pulls times spans can sum to, wherever in the box the facilities stand.
    pub fn bound(&self, pulls: &[Vector]) -> f64 {
        let (mut net, mut sum) = (vec![Vector::zeros(); self.facilities], 0.0);
        for (pull, tie) in pulls.iter().zip(&self.ties) {
            net[tie.facility] += pull;
            match tie.other {
                End::Fixed(_, place) => sum -= pull.dot(&place),
                End::Facility(other) => net[other] -= pull,
            }
        }
        net.iter().fold(sum, |sum, net| sum - net.abs().dot(&self.reach)).max(0.0)
    }
}

impl Tie {
    /// From its other end to its facility.
    pub fn span(&self, places: &[Vector]) -> Vector {
        places[self.facility]
            - match self.other {
                End::Fixed(_, place) => place,
                End::Facility(other) => places[other],
            }
    }
}
