//! A valid placement scenario in numbers, on a plane whose origin is the middle of the fixed points.

use super::chart::Chart;
use crate::models::general::typical;
use crate::scenario::{Distance, Name, Scenario, TableId, distance};

pub type Vector = nalgebra::Vector2<f64>;
/// East and north.
pub const AXES: usize = 2;

/// A facility this near to a partner, as a share of the instance's reach, is tried right at it.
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
#[derive(Clone)]
pub struct Trip {
    pub facility: usize,
    pub other: End,
    /// The cost of each unit of distance.
    pub weight: f64,
}

#[derive(Clone)]
pub struct Instance<'a> {
    pub scenario: &'a Scenario,
    pub distance: Distance,
    pub facilities: usize,
    pub trips: Vec<Trip>,
    /// Half the width and height of a box round the origin that holds the fixed points. Some best plan lies within it.
    pub reach: Vector,
    pub chart: Chart,
    /// Each node's coordinates, if it has any.
    pub positions: Vec<Option<[f64; 2]>>,
}

impl<'a> Instance<'a> {
    pub fn new(scenario: &'a Scenario, chart: Chart) -> Self {
        let is_geographic = scenario.is_geographic();
        let positions: Vec<_> = scenario.nodes.iter().map(|node| node.position(is_geographic)).collect();
        let nodes = scenario.index(TableId::Nodes);
        let facilities = scenario.index(TableId::Facilities);
        let mut reach = Vector::zeros();
        let mut trips = Vec::new();
        for row in &scenario.trips {
            let fixed = nodes.get(&row.node).and_then(|&node| Some((node, chart.place_of(positions[node]?))));
            let other = match fixed {
                Some((node, place)) => {
                    reach = reach.sup(&place.abs());
                    End::Fixed(node, place)
                }
                None => End::Facility(facilities[&row.other_facility]),
            };
            trips.push(Trip { facility: facilities[&row.facility], other, weight: row.volume * row.rate });
        }
        let distance = scenario.settings.distance;
        Self { scenario, distance, facilities: scenario.facilities.len(), trips, reach, chart, positions }
    }

    /// The same instance without weights that would hide the others from a solver.
    ///
    /// A trip that outweighs all the others of its facility holds that at its far end, however much heavier it is. So
    /// both have the same best plans, and duals that the lighter allows prove as much for this one.
    pub fn lightened(&self) -> Self {
        let mut light = self.clone();
        let usual = typical(self.trips.iter().map(|trip| trip.weight)).unwrap_or(0.0);
        let mut rows_of = vec![Vec::new(); self.facilities];
        for (row, trip) in self.trips.iter().enumerate() {
            for (facility, _) in trip.facilities() {
                rows_of[facility].push(row);
            }
        }
        for rows in rows_of {
            let weight = |row: &usize| light.trips[*row].weight;
            let Some(&heaviest) = rows.iter().max_by(|one, other| weight(one).total_cmp(&weight(other))) else {
                continue;
            };
            let others = rows.iter().filter(|&&row| row != heaviest).map(weight).sum::<f64>().max(usual);
            if weight(&heaviest) > OVERWHELMING * others {
                light.trips[heaviest].weight = 2.0 * others;
            }
        }
        light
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
    fn between(&self, one: [f64; 2], other: [f64; 2]) -> f64 {
        match self.chart.is_flat() {
            true => self.length(self.chart.place_of(one) - self.chart.place_of(other)),
            false => distance(one, other, true),
        }
    }

    /// The node that a site is nearest to, and how far it is.
    pub fn nearest_node(&self, site: [f64; 2]) -> Option<(&'a Name, f64)> {
        let nodes = self.scenario.nodes.iter().zip(&self.positions);
        let away = nodes.filter_map(|(node, &position)| Some((&node.name, self.between(site, position?))));
        away.min_by(|(_, one), (_, other)| one.total_cmp(other))
    }

    pub fn trip_length(&self, trip: &Trip, sites: &[[f64; 2]]) -> f64 {
        self.between(sites[trip.facility], self.site_of(trip.other, sites))
    }

    fn length(&self, span: Vector) -> f64 {
        match self.distance {
            Distance::Straight => span.norm(),
            Distance::Rectilinear => span.lp_norm(1),
        }
    }

    pub fn heaviest(&self) -> f64 {
        self.trips.iter().map(|trip| trip.weight).fold(f64::MIN_POSITIVE, f64::max)
    }

    pub fn cost(&self, places: &[Vector]) -> f64 {
        self.trips.iter().fold(0.0, |sum, trip| sum + trip.weight * self.length(trip.span(places)))
    }

    /// Each facility at the centre of gravity of its fixed points.
    pub fn first_places(&self) -> Vec<Vector> {
        let mut moments = vec![Vector::zeros(); self.facilities];
        let mut weights = vec![0.0; self.facilities];
        for trip in &self.trips {
            if let End::Fixed(_, place) = trip.other {
                moments[trip.facility] += trip.weight * place;
                weights[trip.facility] += trip.weight;
            }
        }
        moments
            .into_iter()
            .zip(weights)
            .map(|(moment, weight)| if weight > 0.0 { moment / weight } else { moment })
            .collect()
    }

    /// Brings places into the box, and puts those that all but touch a partner right at it, if that costs no more.
    pub fn settled(&self, places: &[Vector]) -> Vec<Vector> {
        let inside: Vec<_> = places.iter().map(|place| place.sup(&-self.reach).inf(&self.reach)).collect();
        let mut moved = inside.clone();
        let mut is_held = vec![false; self.facilities];
        let touches = |trip: &&Trip| trip.span(&inside).norm() <= TOUCHING * self.reach.max();
        let mut touching: Vec<&Trip> = self.trips.iter().filter(touches).collect();
        touching.sort_by_key(|trip| matches!(trip.other, End::Facility(_)));
        for trip in touching {
            match trip.other {
                End::Fixed(_, place) => moved[trip.facility] = place,
                End::Facility(other) => {
                    let [stays, comes] =
                        if is_held[trip.facility] { [trip.facility, other] } else { [other, trip.facility] };
                    moved[comes] = moved[stays];
                    is_held[other] = true;
                }
            }
            is_held[trip.facility] = true;
        }
        if self.cost(&moved) <= self.cost(&inside) { moved } else { inside }
    }

    /// Shortens each dual until its product with any span is at most the cost of that span.
    pub fn feasible(&self, mut duals: Vec<Vector>) -> Vec<Vector> {
        for (dual, trip) in duals.iter_mut().zip(&self.trips) {
            *dual = match self.distance {
                Distance::Straight => dual.cap_magnitude(trip.weight),
                Distance::Rectilinear => dual.map(|part| part.clamp(-trip.weight, trip.weight)),
            };
        }
        duals
    }

    /// The least that feasible duals times spans can sum to, wherever in the box the facilities stand.
    pub fn bound(&self, duals: &[Vector]) -> f64 {
        let mut net = vec![Vector::zeros(); self.facilities];
        let mut sum = 0.0;
        for (dual, trip) in duals.iter().zip(&self.trips) {
            net[trip.facility] += dual;
            match trip.other {
                End::Fixed(_, place) => sum -= dual.dot(&place),
                End::Facility(other) => net[other] -= dual,
            }
        }
        net.iter().fold(sum, |sum, net| sum - net.abs().dot(&self.reach)).max(0.0)
    }
}

impl Trip {
    /// The one or two facilities at its ends, each with its sign in the span.
    pub fn facilities(&self) -> impl Iterator<Item = (usize, f64)> {
        let other = if let End::Facility(other) = self.other { Some((other, -1.0)) } else { None };
        std::iter::once((self.facility, 1.0)).chain(other)
    }

    /// From its other end to its facility.
    pub fn span(&self, places: &[Vector]) -> Vector {
        places[self.facility]
            - match self.other {
                End::Fixed(_, place) => place,
                End::Facility(other) => places[other],
            }
    }
}
