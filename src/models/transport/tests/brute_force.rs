//! One product over links alone or lanes alone is a flow, so some best plan sends whole units. This tries them all.

use super::instances::{among, supply};
use crate::models::testing::{assert_close, name, seeds, solved};
use crate::scenario::{Direction, Lane, Link, Scenario, Supply};
use fastrand::Rng;

const NODES: usize = 5;
/// The nodes of the rows of supply, and then those of the needs of one unit.
const SOURCES: [usize; 3] = [0, 0, 1];
const NEEDS: [usize; 4] = [3, 3, 4, 4];

/// A link or a lane, by its ends.
type Road = [usize; 2];

fn small(seed: u64) -> (Scenario, Vec<Road>) {
    let random = &mut Rng::with_seed(seed);
    let mut scenario = among((0..NODES).map(|node| name("N", node)), 0);
    let mut draw = |most: u8| f64::from(random.u8(..=most));
    let by_lane = seed.is_multiple_of(3);
    let roads = if by_lane {
        vec![[0, 3], [0, 4], [1, 3], [1, 4]]
    } else {
        vec![[0, 1], [0, 2], [1, 2], [1, 4], [2, 3], [3, 4], [0, 3]]
    };
    for (number, ends) in roads.iter().enumerate() {
        let ([from, to], cost, capacity) = (ends.map(|node| name("N", node)), draw(5), 1.0 + draw(2));
        if by_lane {
            scenario.lanes.push(Lane { from, to, cost, capacity: Some(capacity), ..Lane::default() });
        } else {
            let (name, direction) = (name("L", number), Direction::OneWay);
            scenario.links.push(Link { name, from, to, direction, flow_cost: cost, capacity, ..Link::default() });
        }
    }
    for node in &mut scenario.nodes {
        (node.throughput, node.transit_cost) = (Some(1.0 + draw(4)), draw(3));
    }
    for node in SOURCES {
        scenario.supplies.push(Supply { unit_cost: draw(6), ..supply("P", &name("N", node), 1.0 + draw(1)) });
    }
    for node in NEEDS {
        let penalty = Some(draw(20)).filter(|&penalty| penalty < 14.0);
        scenario.supplies.push(Supply { penalty, ..supply("P", &name("N", node), -1.0) });
    }
    (scenario, roads)
}

/// What is left of each row of supply, road and node.
#[derive(Clone)]
struct Left {
    supplies: Vec<f64>,
    roads: Vec<f64>,
    nodes: Vec<f64>,
}

struct Search<'a> {
    scenario: &'a Scenario,
    roads: &'a [Road],
    costs: Vec<f64>,
}

impl Search<'_> {
    /// The least cost of this need and the later ones.
    fn serve(&self, need: usize, left: &Left) -> f64 {
        if need == NEEDS.len() {
            return 0.0;
        }
        let penalty = self.scenario.supplies[SOURCES.len() + need].penalty;
        let mut least = penalty.map_or(f64::INFINITY, |penalty| penalty + self.serve(need + 1, left));
        for (row, node) in SOURCES.into_iter().enumerate().filter(|&(row, _)| left.supplies[row] > 0.0) {
            let mut left = left.clone();
            left.supplies[row] -= 1.0;
            least = least.min(self.scenario.supplies[row].unit_cost + self.reach(node, true, need, left));
        }
        least
    }

    /// The same, once the unit for this need is at a node. The roads form no cycle.
    fn reach(&self, node: usize, is_start: bool, need: usize, mut left: Left) -> f64 {
        left.nodes[node] -= 1.0;
        if left.nodes[node] < 0.0 {
            return f64::INFINITY;
        } else if node == NEEDS[need] {
            return self.serve(need + 1, &left);
        }
        let transit = if is_start { 0.0 } else { self.scenario.nodes[node].transit_cost };
        let onward = (0..self.roads.len()).filter(|&road| self.roads[road][0] == node && left.roads[road] > 0.0);
        let by = |road: usize| {
            let mut left = left.clone();
            left.roads[road] -= 1.0;
            transit + self.costs[road] + self.reach(self.roads[road][1], false, need, left)
        };
        onward.map(by).fold(f64::INFINITY, f64::min)
    }
}

#[test]
fn the_plan_costs_what_the_best_of_all_whole_plans_does() {
    let mut counts = [0; 2];
    for seed in seeds(90) {
        let (scenario, roads) = &small(seed);
        let of_links = scenario.links.iter().map(|link| (link.flow_cost, link.capacity));
        let (costs, room) = of_links.chain(scenario.lanes.iter().map(|it| (it.cost, it.capacity.unwrap()))).unzip();
        let left = Left {
            supplies: scenario.supplies.iter().map(|row| row.amount).collect(),
            roads: room,
            nodes: scenario.nodes.iter().filter_map(|node| node.throughput).collect(),
        };
        let least = Search { scenario, roads, costs }.serve(0, &left);
        match solved(scenario).objective {
            Some(cost) => assert_close(cost, least),
            None => assert_eq!(least, f64::INFINITY, "seed {seed}"),
        }
        counts[usize::from(least.is_infinite())] += 1;
    }
    assert!(counts[0] >= 60 && counts[1] >= 2, "{counts:?} with a plan and without");
}
