//! The cheapest way to serve everyone from given sites, by successive shortest paths.
//!
//! Each customer starts at its cheapest depot, and what a depot cannot pass on to the source of all goods is moved.
//! Customers are not nodes: the arc from one depot to another stands for the customer that is cheapest to hand over.

use super::problem::{DUST, Problem};
use crate::optim::Stop;

/// From a depot to a customer, or from a plant to a depot.
#[derive(Clone, Copy)]
pub struct Shipment {
    pub site: usize,
    pub to: usize,
    pub volume: f64,
}

pub struct Flows {
    /// In the order of their sites.
    pub shipments: Vec<Shipment>,
    /// What one more unit from each site would cost in all. Infinite if it is closed.
    pub prices: Vec<f64>,
}

/// `None` if the sites cannot serve everyone, if handling and hauls come to `ceiling` or more, or after a stop.
pub fn cheapest(problem: &Problem, choices: &[u32], radii: &[f64], ceiling: f64, stop: &Stop) -> Option<Flows> {
    let mut network = Network::new(problem, choices, radii);
    network.assign()?;
    let mut turns = 0_u32;
    while network.least_cost() < ceiling {
        let is_over = |&depot: &usize| network.excess[depot] > DUST * network.passed(depot);
        let Some(depot) = (0..network.depots.len()).find(is_over) else { return Some(network.flows()) };
        if turns == 0 {
            network.price_handovers();
        }
        turns += 1;
        if turns.is_multiple_of(1024) && stop.is_due() {
            break;
        }
        let path = network.shortest_path(depot)?;
        network.send(&path);
    }
    None
}

/// Its nodes are the depots' doors, with two stages their back doors and the plants, and last the source.
struct Network<'a> {
    problem: &'a Problem<'a>,
    radii: &'a [f64],
    depots: Vec<usize>,
    plants: Vec<usize>,
    nodes: usize,
    /// For each pair of nodes.
    cost: Vec<f64>,
    room: Vec<f64>,
    handover: Vec<usize>,
    /// For each node: at most the cost of its way to the source, and the first step of that way at the start.
    price: Vec<f64>,
    next: Vec<usize>,
    /// For each depot: its customers with their volumes, and what it has yet to pass on.
    served: Vec<Vec<(usize, f64)>>,
    excess: Vec<f64>,
    spent: f64,
}

impl<'a> Network<'a> {
    fn new(problem: &'a Problem, choices: &[u32], radii: &'a [f64]) -> Self {
        let plants: Vec<usize> = problem.plants().filter(|&plant| choices[plant] > 0).collect();
        let is_supplied = |&depot: &usize| {
            problem.upstream(depot, |plant| if choices[plant] > 0 { 0.0 } else { f64::INFINITY }) < f64::INFINITY
        };
        let depots: Vec<usize> = problem.tiers[0].open(choices).filter(is_supplied).collect();
        let count = depots.len();
        let nodes = count * problem.tiers.len() + plants.len() + 1;
        let (source, pairs) = (nodes - 1, nodes * nodes);
        let mut network = Self {
            problem,
            radii,
            depots,
            plants,
            nodes,
            cost: vec![f64::INFINITY; pairs],
            room: vec![0.0; pairs],
            handover: vec![0; count * count],
            price: vec![f64::INFINITY; nodes],
            next: vec![source; nodes],
            served: vec![Vec::new(); count],
            excess: vec![0.0; count],
            spent: 0.0,
        };
        network.price[source] = 0.0;
        let size = |site: usize| &problem.sites[site].sizes[choices[site] as usize - 1];
        for place in 0..network.plants.len() {
            let (plant, node) = (network.plants[place], 2 * count + place);
            network.join(node, source, size(plant).unit_cost, size(plant).capacity);
            for depot in 0..count {
                network.join(count + depot, node, problem.sites[plant].hauls[network.depots[depot]], f64::INFINITY);
            }
        }
        for depot in 0..count {
            let (size, behind) =
                (size(network.depots[depot]), if problem.has_two_stages() { count + depot } else { source });
            network.join(depot, behind, size.unit_cost, size.capacity);
        }
        network
    }

    /// The arcs out of `to` must be there already.
    fn join(&mut self, from: usize, to: usize, cost: f64, room: f64) {
        if cost.is_finite() {
            let (forth, back) = (from * self.nodes + to, to * self.nodes + from);
            (self.cost[forth], self.cost[back], self.room[forth]) = (cost, -cost, room);
            if cost + self.price[to] < self.price[from] {
                (self.price[from], self.next[from]) = (cost + self.price[to], to);
            }
        }
    }

    fn haul(&self, depot: usize, customer: usize) -> f64 {
        let site = self.depots[depot];
        self.problem.sites[site].haul_within(self.radii[site], customer)
    }

    fn passed(&self, depot: usize) -> f64 {
        self.room[self.next[depot] * self.nodes + depot]
    }

    fn least_cost(&self) -> f64 {
        self.spent + self.excess.iter().zip(&self.price).map(|(excess, price)| excess * price).sum::<f64>()
    }

    /// Gives each customer to its cheapest depot, the nearer of equals, and passes on what fits.
    fn assign(&mut self) -> Option<()> {
        let problem = self.problem;
        let mut best = vec![(f64::INFINITY, 0); problem.volumes.len()];
        let distance = |depot: usize, customer| problem.sites[self.depots[depot]].distances.get(customer);
        for (depot, &site) in self.depots.iter().enumerate() {
            let (site, radius, price) = (&problem.sites[site], self.radii[site], self.price[depot]);
            for (customer, best) in best.iter_mut().enumerate() {
                let offer = price + site.haul_within(radius, customer);
                if offer < best.0 || offer == best.0 && distance(depot, customer) < distance(best.1, customer) {
                    *best = (offer, depot);
                }
            }
        }
        for (customer, (&(offer, depot), &volume)) in best.iter().zip(&problem.volumes).enumerate() {
            offer.is_finite().then(|| self.served[depot].push((customer, volume)))?;
            self.excess[depot] += volume;
            self.spent += volume * self.haul(depot, customer);
        }
        for depot in 0..self.depots.len() {
            let onward = |&node: &usize| (node + 1 < self.nodes).then(|| self.next[node]);
            self.send(&Vec::from_iter(std::iter::successors(Some(depot), onward)));
        }
        Some(())
    }

    fn price_handovers(&mut self) {
        let count = self.depots.len();
        (0..count * count).for_each(|pair| self.price_handover(pair / count, pair % count));
    }

    fn price_handover(&mut self, from: usize, to: usize) {
        self.cost[from * self.nodes + to] = f64::INFINITY;
        self.room[from * self.nodes + to] = f64::INFINITY;
        (0..self.served[from].len()).for_each(|place| self.consider(from, to, self.served[from][place].0));
    }

    fn consider(&mut self, from: usize, to: usize, customer: usize) {
        let extra = self.haul(to, customer) - self.haul(from, customer);
        if extra < self.cost[from * self.nodes + to] {
            (self.cost[from * self.nodes + to], self.handover[from * self.depots.len() + to]) = (extra, customer);
        }
    }

    /// From a depot to the source. It raises the prices so that the path costs just their difference.
    fn shortest_path(&mut self, start: usize) -> Option<Vec<usize>> {
        let source = self.nodes - 1;
        let (mut away, mut before) = (vec![f64::INFINITY; self.nodes], vec![start; self.nodes]);
        let (mut waiting, mut node) = (Vec::from_iter((0..self.nodes).rev().filter(|&node| node != start)), start);
        away[start] = 0.0;
        while node != source {
            let (row, base, mut nearest) = (node * self.nodes, away[node] - self.price[node], (f64::INFINITY, 0));
            for (place, &other) in waiting.iter().enumerate() {
                let through = base + self.cost[row + other] + self.price[other];
                if through < away[other] && self.room[row + other] > 0.0 {
                    (away[other], before[other]) = (through, node);
                }
                if away[other] < nearest.0 {
                    nearest = (away[other], place);
                }
            }
            node = nearest.0.is_finite().then(|| waiting.swap_remove(nearest.1))?;
        }
        self.price.iter_mut().zip(&away).for_each(|(price, own)| *price += (away[source] - own).max(0.0));
        let mut path =
            Vec::from_iter(std::iter::successors(Some(source), |&node| (node != start).then(|| before[node])));
        path.reverse();
        Some(path)
    }

    /// Sends as much of its first node's excess along a path as it can take.
    fn send(&mut self, path: &[usize]) {
        let (count, start) = (self.depots.len(), path[0]);
        let step = |pair: &[usize]| {
            let (from, to) = (pair[0], pair[1]);
            let customer = (from < count && to < count).then(|| self.handover[from * count + to]);
            let held = customer.and_then(|customer| self.served[from].iter().find(|it| it.0 == customer));
            (from, to, customer, held.map_or(self.room[from * self.nodes + to], |held| held.1))
        };
        let steps: Vec<_> = path.windows(2).map(step).collect();
        let volume = steps.iter().map(|step| step.3).fold(self.excess[start], f64::min);
        self.spent += volume * self.price[start];
        for (from, to, customer, _) in steps {
            if let Some(customer) = customer {
                self.hand_over(from, to, customer, volume);
            } else {
                self.room[from * self.nodes + to] -= volume;
                self.room[to * self.nodes + from] += volume;
            }
        }
        // Summed afresh, or the rounding of a large customer that has left would stay behind.
        let left = self.served[start].iter().map(|it| it.1).sum::<f64>() - self.passed(start);
        self.excess[start] = if volume < self.excess[start] { left.max(0.0) } else { 0.0 };
    }

    fn hand_over(&mut self, from: usize, to: usize, customer: usize, volume: f64) {
        let count = self.depots.len();
        if let Some(held) = self.served[to].iter_mut().find(|it| it.0 == customer) {
            held.1 += volume;
        } else {
            self.served[to].push((customer, volume));
            (0..count).for_each(|other| self.consider(to, other, customer));
        }
        let Some(place) = self.served[from].iter().position(|it| it.0 == customer) else { return };
        self.served[from][place].1 -= volume;
        if self.served[from][place].1 <= 0.0 {
            self.served[from].swap_remove(place);
            for other in 0..count {
                if other != from && self.handover[from * count + other] == customer {
                    self.price_handover(from, other);
                }
            }
        }
    }

    fn flows(self) -> Flows {
        let (count, mut shipments) = (self.depots.len(), Vec::new());
        let mut prices = vec![f64::INFINITY; self.problem.sites.len()];
        let mut loads = vec![0.0; count];
        for (depot, &site) in self.depots.iter().enumerate() {
            prices[site] = self.price[depot];
            for &(to, volume) in self.served[depot].iter().filter(|it| it.1 > 1e-3 * DUST * self.problem.volumes[it.0])
            {
                shipments.push(Shipment { site, to, volume });
                loads[depot] += volume;
            }
        }
        for (place, &site) in self.plants.iter().enumerate() {
            let node = 2 * count + place;
            prices[site] = self.price[node];
            for (depot, &to) in self.depots.iter().enumerate().filter(|(depot, _)| loads[*depot] > 0.0) {
                let volume = self.room[node * self.nodes + count + depot];
                shipments.extend((volume > DUST * loads[depot]).then_some(Shipment { site, to, volume }));
            }
        }
        Flows { shipments, prices }
    }
}
