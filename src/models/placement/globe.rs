//! Places by great circles, for fixed points too far apart for a flat map: Weiszfeld's descent on the sphere, one
//! facility at a time. The cost is not convex there, so each facility also starts again from some of its partners.

use super::instance::{End, Instance};
use crate::optim::Stop;
use crate::scenario::distance;

/// From the centre of the Earth, with the north pole upwards.
pub type Direction = nalgebra::Vector3<f64>;
type Coordinates = [f64; 2];

const MOST_SWEEPS: usize = 50;
const MOST_STEPS: usize = 100;
const MOST_HALVINGS: usize = 8;
const MOST_RESTARTS: usize = 12;
/// A move that saves less than this share of a facility's cost ends its descent.
const LEAST_SAVING: f64 = 1e-10;
/// A partner nearer than this angle stands at the same place, and draws in no direction.
const SAME_PLACE: f64 = 1e-12;

pub fn direction_of(coordinates: Coordinates) -> Direction {
    let [lon, lat] = coordinates.map(f64::to_radians);
    Direction::new(lat.cos() * lon.cos(), lat.cos() * lon.sin(), lat.sin())
}

pub fn coordinates_of(direction: Direction) -> Coordinates {
    [direction.y.atan2(direction.x), direction.z.atan2(direction.xy().norm())].map(f64::to_degrees)
}

/// Moves the facilities for as long as that lowers the cost.
pub fn improve(instance: &Instance, sites: &mut [Coordinates], stop: &Stop) {
    let mut ends = vec![Vec::new(); instance.facilities];
    for trip in instance.trips.iter().filter(|trip| trip.weight > 0.0) {
        ends[trip.facility].push((trip.other, trip.weight));
        if let End::Facility(other) = trip.other {
            ends[other].push((End::Facility(trip.facility), trip.weight));
        }
    }
    for ends in &mut ends {
        ends.sort_by(|(_, one), (_, other)| other.total_cmp(one));
    }
    for sweep in 0..MOST_SWEEPS {
        let mut has_moved = false;
        for (facility, ends) in ends.iter().enumerate().take_while(|_| !stop.is_due()) {
            let partners = Partners(ends.iter().map(|&(end, weight)| (instance.site_of(end, sites), weight)).collect());
            let restarts = partners.0.iter().map(|partner| partner.0).take(if sweep == 0 { MOST_RESTARTS } else { 0 });
            for start in [sites[facility]].into_iter().chain(restarts) {
                let site = partners.descend(start);
                if partners.prefer(site, sites[facility]) {
                    sites[facility] = site;
                    has_moved = true;
                }
            }
        }
        if !has_moved {
            return;
        }
    }
}

/// Where one facility's trips end, each with its weight. The heaviest come first.
struct Partners(Vec<(Coordinates, f64)>);

impl Partners {
    fn cost(&self, site: Coordinates) -> f64 {
        self.0.iter().map(|&(partner, weight)| weight * distance(site, partner, true)).sum()
    }

    fn prefer(&self, site: Coordinates, other: Coordinates) -> bool {
        self.cost(site) < (1.0 - LEAST_SAVING) * self.cost(other)
    }

    fn descend(&self, mut site: Coordinates) -> Coordinates {
        for _ in 0..MOST_STEPS {
            let Some(better) = self.step(site) else { break };
            site = better;
        }
        // Descent only creeps towards a best place that is a partner's own.
        let away = |partner: &Coordinates| distance(site, *partner, true);
        let nearest = self.0.iter().map(|partner| partner.0).min_by(|one, other| away(one).total_cmp(&away(other)));
        nearest.filter(|&nearest| !self.prefer(site, nearest)).unwrap_or(site)
    }

    /// Weiszfeld's step, or the longest of its halves that saves something.
    fn step(&self, site: Coordinates) -> Option<Coordinates> {
        let here = direction_of(site);
        let mut downhill = Direction::zeros();
        let mut stiffness = 0.0;
        for &(partner, weight) in &self.0 {
            let there = direction_of(partner);
            let towards = there - there.dot(&here) * here;
            if let Some(heading) = towards.try_normalize(SAME_PLACE) {
                downhill += weight * heading;
                stiffness += weight / towards.norm().atan2(there.dot(&here));
            }
        }
        let shares = std::iter::successors(Some(1.0), |share| Some(share / 2.0)).take(MOST_HALVINGS);
        let mut tried = shares.map(|share: f64| coordinates_of(here + downhill * (share / stiffness)));
        tried.find(|&moved| self.prefer(moved, site))
    }
}
