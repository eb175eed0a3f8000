//! A valid placement scenario in numbers, on a plane whose origin is the middle of the fixed points.

use crate::scenario::{Distance, Scenario, TableId};

pub type Vector = nalgebra::Vector2<f64>;

/// A facility this near to a partner, as a share of the floor's reach, is tried right at it.
const TOUCHING: f64 = 1e-4;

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
    /// Half the width and height of the box round the fixed points. Some best plan lies within it.
    pub reach: Vector,
    middle: Vector,
    /// Units of distance to a unit of each coordinate.
    stretch: Vector,
}

impl<'a> Floor<'a> {
    pub fn new(scenario: &'a Scenario) -> Self {
        let [low, high] = scenario.fixed_box().map(Vector::from);
        let (middle, stretch) = ((low + high) / 2.0, Vector::from(scenario.stretch()));
        let reach = (high - middle).component_mul(&stretch);
        let (distance, facilities) = (scenario.settings.distance, scenario.facilities.len());
        let mut floor = Self { scenario, distance, facilities, ties: Vec::new(), reach, middle, stretch };
        let (nodes, facilities) = (scenario.index(TableId::Nodes), scenario.index(TableId::Facilities));
        let (is_geographic, mut ties) = (scenario.is_geographic(), Vec::new());
        for trip in &scenario.trips {
            let fixed = nodes
                .get(&trip.node)
                .and_then(|&row| Some(End::Fixed(row, floor.place_of(scenario.nodes[row].position(is_geographic)?))));
            let other = fixed.unwrap_or_else(|| End::Facility(facilities[&trip.other_facility]));
            ties.push(Tie { facility: facilities[&trip.facility], other, weight: trip.volume * trip.rate });
        }
        floor.ties = ties;
        floor
    }

    pub fn place_of(&self, coordinates: [f64; 2]) -> Vector {
        (Vector::from(coordinates) - self.middle).component_mul(&self.stretch)
    }

    pub fn coordinates_of(&self, place: Vector) -> Vector {
        self.middle + place.component_div(&self.stretch)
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
