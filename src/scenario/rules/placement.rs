//! What the placement model asks of a scenario, and the map on which it measures.

use super::{Need, Rules};
use crate::scenario::{Distance, Method, Place, Problem, Scenario, TableId, band_of_longitudes, some_of};
use petgraph::unionfind::UnionFind;

pub const RULES: Rules = Rules {
    review,
    needs,
    lack,
    has_integers: |_| false,
    methods: &[],
    main_table: TableId::Trips,
    ..super::capacity::RULES
};

fn lack(scenario: &Scenario) -> Option<(TableId, &'static str)> {
    let has_trip = scenario.trips.iter().any(|trip| trip.volume * trip.rate > 0.0);
    let advice = "any place is as good as another; enter a trip with a volume and a rate above 0";
    (!has_trip).then_some((TableId::Trips, advice))
}

/// Along a meridian.
const KM_IN_A_DEGREE: f64 = 111.195_08;
/// A flat map serves while it misjudges east-west distances by no more than this share,
const MOST_DISTORTION: f64 = 0.1;
/// and spans no more degrees of longitude than this.
const WIDEST_FLAT_MAP: f64 = 90.0;
/// Newton's method keeps a matrix with two rows and two columns for each facility.
const MOST_BY_STRAIGHT_LINES: usize = 1000;

impl Scenario {
    /// Where the node of each trip stands.
    fn fixed_points(&self) -> Vec<[f64; 2]> {
        let (nodes, is_geographic) = (self.index(TableId::Nodes), self.is_geographic());
        self.trips.iter().filter_map(|trip| self.nodes[*nodes.get(&trip.node)?].position(is_geographic)).collect()
    }

    /// The lower left and the upper right corner of the box round them. Across the date line its east is above 180.
    pub fn fixed_box(&self) -> [[f64; 2]; 2] {
        let fixed = self.fixed_points();
        let along = |axis: usize| fixed.iter().map(move |at| at[axis]);
        let range = |axis: usize| [f64::min, f64::max].map(|pick| along(axis).reduce(pick).unwrap_or(0.0));
        let [west, east] = band_of_longitudes(along(0)).filter(|_| self.is_geographic()).unwrap_or_else(|| range(0));
        let [south, north] = range(1);
        [[west, south], [east, north]]
    }

    fn outgrows_a_flat_map(&self) -> bool {
        let [[west, south], [east, north]] = self.fixed_box();
        let stretch = self.stretch()[0];
        let error = |lat: f64| (KM_IN_A_DEGREE * lat.to_radians().cos() / stretch - 1.0).abs();
        self.is_geographic() && (error(south).max(error(north)) > MOST_DISTORTION || east - west > WIDEST_FLAT_MAP)
    }

    /// Where no flat map would do, straight lines are great circles. This is then the longitude and the latitude of
    /// the middle of the traffic, from above which the bound is worked out.
    pub fn viewpoint(&self) -> Option<[f64; 2]> {
        if self.settings.distance != Distance::Straight || !self.outgrows_a_flat_map() {
            return None;
        }
        let [mut x, mut y, mut z] = [0.0; 3];
        for [lon, lat] in self.fixed_points().into_iter().map(|at| at.map(f64::to_radians)) {
            x += lat.cos() * lon.cos();
            y += lat.cos() * lon.sin();
            z += lat.sin();
        }
        Some([y.atan2(x), z.atan2(x.hypot(y))].map(f64::to_degrees))
    }

    /// Units of distance to a unit of each coordinate. On the globe it is true at the middle of that box.
    pub fn stretch(&self) -> [f64; 2] {
        let [low, high] = self.fixed_box();
        let narrowing = ((low[1] + high[1]) / 2.0).to_radians().cos();
        if self.is_geographic() { [KM_IN_A_DEGREE * narrowing, KM_IN_A_DEGREE] } else { [1.0; 2] }
    }
}

fn review(scenario: &Scenario) -> Vec<Problem> {
    let mut problems = Vec::new();
    let mut error = |table, row, column, message| {
        problems.push(Problem::error(Place::cell(table, row, column), message));
    };
    let (nodes, is_geographic) = (scenario.index(TableId::Nodes), scenario.is_geographic());
    for (row, facility) in scenario.facilities.iter().enumerate().filter(|(_, it)| nodes.contains_key(&it.name)) {
        error(TableId::Facilities, row, "name", format!("a node is already called \"{}\"; rename one", facility.name));
    }
    for (row, trip) in scenario.trips.iter().enumerate() {
        let (name, node) = (&trip.facility, &trip.node);
        let message = match (node.is_empty(), trip.other_facility.is_empty()) {
            (true, true) => format!("the trip of \"{name}\" has no other end; enter a node or another facility"),
            (false, false) => format!("\"{node}\" and \"{}\" are both its other end; keep one", trip.other_facility),
            (true, false) if trip.other_facility == *name => format!("\"{name}\" is at both ends; enter another"),
            _ if nodes.get(node).is_some_and(|&node| scenario.nodes[node].position(is_geographic).is_none()) => {
                format!("\"{node}\" has no position; put it on the map")
            }
            _ => continue,
        };
        error(TableId::Trips, row, if trip.other_facility.is_empty() { "node" } else { "other_facility" }, message);
    }
    problems.extend([too_many(scenario), adrift(scenario), distortion(scenario)].into_iter().flatten());
    problems
}

fn too_many(scenario: &Scenario) -> Option<Problem> {
    let (settings, count) = (&scenario.settings, scenario.facilities.len());
    let message = format!(
        "straight lines take at most {MOST_BY_STRAIGHT_LINES} facilities, and here are {count}; \
         choose rectilinear distance or the method direct"
    );
    (settings.distance == Distance::Straight && settings.method != Method::Direct && count > MOST_BY_STRAIGHT_LINES)
        .then_some(Problem::error(Place::Setting("distance"), message))
}

fn adrift(scenario: &Scenario) -> Option<Problem> {
    if !scenario.trips.is_empty() && scenario.trips.iter().all(|trip| trip.volume == 0.0) {
        let message = "every trip has a volume of 0, so any place is as good as another; enter the volumes";
        return Some(Problem::warning(Place::Table(TableId::Trips), message));
    }
    let (facilities, ground) = (scenario.index(TableId::Facilities), scenario.facilities.len());
    let mut groups = UnionFind::new(ground + 1);
    for trip in scenario.trips.iter().filter(|trip| trip.volume * trip.rate > 0.0) {
        let [one, other] = [&trip.facility, &trip.other_facility].map(|end| *facilities.get(end).unwrap_or(&ground));
        groups.union(one, other);
    }
    let loose = (0..ground).filter(|&row| !groups.equiv(row, ground) && !scenario.trips.is_empty());
    let names = some_of(loose.map(|row| &scenario.facilities[row].name))?;
    let message = format!("no trip ties {names} to a node, so any place is as good as another");
    Some(Problem::warning(Place::Table(TableId::Trips), message))
}

fn distortion(scenario: &Scenario) -> Option<Problem> {
    let message = "the nodes lie so far apart, or so near a pole, that distances on a flat map may be wrong by more \
                   than a tenth; choose straight lines, which then follow the globe";
    let is_distorted = scenario.settings.distance == Distance::Rectilinear && scenario.outgrows_a_flat_map();
    is_distorted.then_some(Problem::warning(Place::Setting("distance"), message))
}

fn needs(scenario: &Scenario) -> Vec<Need> {
    let steps = [
        ("Put the fixed points on the map", TableId::Nodes),
        ("Name the new facilities", TableId::Facilities),
        ("List each facility's traffic", TableId::Trips),
    ];
    steps.map(|step| Need::rows(scenario, step)).into()
}
