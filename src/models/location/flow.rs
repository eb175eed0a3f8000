//! The cheapest way to serve everyone from given sites, by successive shortest paths.
//!
//! Each customer starts at its cheapest depot, and what a depot cannot pass on to the source of all goods is moved.
//! Customers are not nodes: the arc from one depot to another stands for the customer that is cheapest to hand over.
//! Going unserved is one more depot, with no limit, whose hauls cost the penalties.

use super::instance::{DUST, Instance};
use crate::optim::Stop;
use crate::plan::solution::location::Cut;

/// A delivery of less than this share of its customer's volume is what rounding left of a handover.
const CRUMB: f64 = 1e-3 * DUST;

/// Stands for the depot of a customer that goes unserved.
pub const NOBODY: usize = usize::MAX;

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
    /// From [`NOBODY`].
    pub unserved: Vec<Shipment>,
    /// What one more unit from each site would cost in all. Infinite if it is closed.
    pub prices: Vec<f64>,
}

/// Customers who need more than the sites can get to them.
pub struct Bottleneck {
    pub cut: Cut,
    pub volume: f64,
    pub capacity: f64,
}

/// Why the flows were not found.
enum Failure {
    /// No more can get from the source to the nodes that are marked.
    Blocked(Vec<bool>),
    Abandoned,
}

/// `None` if the sites cannot serve everyone, if handling and hauls come to `ceiling` or more, or after a stop.
pub fn cheapest(instance: &Instance, choices: &[u32], radii: &[f64], ceiling: f64, stop: &Stop) -> Option<Flows> {
    Network::new(instance, choices, radii).solve(ceiling, stop)
}

/// The same with each customer tied to one depot, which leaves only the plants to choose from.
pub fn tied(instance: &Instance, choices: &[u32], radii: &[f64], homes: &[usize], stop: &Stop) -> Option<Flows> {
    Network { homes, ..Network::new(instance, choices, radii) }.solve(f64::INFINITY, stop)
}

impl Flows {
    /// Of handling, hauls and penalties.
    pub fn cost(&self, instance: &Instance, choices: &[u32]) -> f64 {
        let cost = |shipment: &Shipment| {
            let site = &instance.sites[shipment.site];
            shipment.volume * (site.sizes[choices[shipment.site] as usize - 1].unit_cost + site.hauls[shipment.to])
        };
        self.shipments.iter().map(cost).sum::<f64>() + self.penalties(instance)
    }

    pub fn penalties(&self, instance: &Instance) -> f64 {
        self.unserved.iter().fold(0.0, |sum, lack| sum + lack.volume * instance.penalties[lack.to])
    }
}

/// What keeps these sites from serving everyone, if anything but a stop does. All must be in reach of one.
pub fn bottleneck(instance: &Instance, choices: &[u32], stop: &Stop) -> Option<Bottleneck> {
    let radii = instance.no_radii();
    let mut network = Network::new(instance, choices, &radii);
    network.assign()?;
    match network.balance(f64::INFINITY, stop) {
        Err(Failure::Blocked(is_behind)) => Some(network.bottleneck(choices, &is_behind)),
        _ => None,
    }
}

/// Its nodes are the depots' doors, with two stages their back doors and the plants, and last the source.
struct Network<'a> {
    instance: &'a Instance<'a>,
    radii: &'a [f64],
    /// Each customer's only depot. Empty if any will do.
    homes: &'a [usize],
    /// Last comes [`NOBODY`], if a customer may be left.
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
    fn new(instance: &'a Instance, choices: &[u32], radii: &'a [f64]) -> Self {
        let plants: Vec<usize> = instance.plants().filter(|&plant| choices[plant] > 0).collect();
        let is_supplied = |&depot: &usize| {
            instance.upstream(depot, |plant| if choices[plant] > 0 { 0.0 } else { f64::INFINITY }) < f64::INFINITY
        };
        let mut depots: Vec<usize> = instance.tiers[0].open(choices).filter(is_supplied).collect();
        let real = depots.len();
        depots.extend(instance.penalties.iter().any(|penalty| penalty.is_finite()).then_some(NOBODY));
        let count = depots.len();
        let nodes = count * instance.tiers.len() + plants.len() + 1;
        let source = nodes - 1;
        let pairs = nodes * nodes;
        let mut network = Self {
            instance,
            radii,
            homes: &[],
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
        let size = |site: usize| &instance.sites[site].sizes[choices[site] as usize - 1];
        for place in 0..network.plants.len() {
            let plant = network.plants[place];
            let node = 2 * count + place;
            network.join(node, source, size(plant).unit_cost, size(plant).capacity);
            for depot in 0..real {
                network.join(count + depot, node, instance.sites[plant].hauls[network.depots[depot]], f64::INFINITY);
            }
        }
        for depot in 0..real {
            let size = size(network.depots[depot]);
            let behind = if instance.has_two_stages() { count + depot } else { source };
            network.join(depot, behind, size.unit_cost, size.capacity);
        }
        if real < count {
            network.join(real, source, 0.0, f64::INFINITY);
        }
        network
    }

    fn solve(mut self, ceiling: f64, stop: &Stop) -> Option<Flows> {
        self.assign()?;
        self.balance(ceiling, stop).ok()?;
        Some(self.flows())
    }

    /// The arcs out of `to` must be there already.
    fn join(&mut self, from: usize, to: usize, cost: f64, room: f64) {
        if cost.is_finite() {
            let forth = from * self.nodes + to;
            let back = to * self.nodes + from;
            self.cost[forth] = cost;
            self.cost[back] = -cost;
            self.room[forth] = room;
            if cost + self.price[to] < self.price[from] {
                self.price[from] = cost + self.price[to];
                self.next[from] = to;
            }
        }
    }

    fn haul(&self, depot: usize, customer: usize) -> f64 {
        match self.depots[depot] {
            site if self.homes.get(customer).is_some_and(|&home| home != site) => f64::INFINITY,
            NOBODY => self.instance.penalties[customer],
            site => self.instance.sites[site].haul_within(self.radii[site], customer),
        }
    }

    fn passed(&self, depot: usize) -> f64 {
        self.room[self.next[depot] * self.nodes + depot]
    }

    fn least_cost(&self) -> f64 {
        self.spent + self.excess.iter().zip(&self.price).map(|(excess, price)| excess * price).sum::<f64>()
    }

    /// Gives each customer to its cheapest depot, the nearer of equals, and passes on what fits.
    fn assign(&mut self) -> Option<()> {
        let instance = self.instance;
        let mut best = vec![(f64::INFINITY, 0); instance.volumes.len()];
        let distance = |depot: usize, customer: usize| {
            instance.sites.get(self.depots[depot]).map_or(Some(&f64::INFINITY), |site| site.distances.get(customer))
        };
        for depot in 0..self.depots.len() {
            let price = self.price[depot];
            for (customer, best) in best.iter_mut().enumerate() {
                let offer = price + self.haul(depot, customer);
                let is_nearer = || distance(best.1, customer).is_some_and(|it| distance(depot, customer) < Some(it));
                if offer < best.0 || offer == best.0 && is_nearer() {
                    *best = (offer, depot);
                }
            }
        }
        for (customer, (&(offer, depot), &volume)) in best.iter().zip(&instance.volumes).enumerate() {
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

    /// Moves each depot's excess along shortest paths until none is left.
    fn balance(&mut self, ceiling: f64, stop: &Stop) -> Result<(), Failure> {
        let mut turns = 0_u32;
        while self.least_cost() < ceiling {
            let is_over = |&depot: &usize| self.excess[depot] > DUST * self.passed(depot);
            let Some(depot) = (0..self.depots.len()).find(is_over) else { return Ok(()) };
            if turns == 0 {
                self.price_handovers();
            }
            turns += 1;
            if turns.is_multiple_of(1024) && stop.is_due() {
                break;
            }
            let path = self.shortest_path(depot)?;
            self.send(&path);
        }
        Err(Failure::Abandoned)
    }

    /// The cut around the nodes to which no more can get. Every arc across it is full.
    fn bottleneck(&self, choices: &[u32], is_behind: &[bool]) -> Bottleneck {
        let instance = self.instance;
        let count = self.depots.len();
        let capacity_of = |site: usize| instance.sites[site].capacity(choices[site]);
        let mut customers = Vec::new();
        let mut depots = Vec::new();
        let mut capacity = 0.0;
        for (depot, &site) in self.depots.iter().enumerate().filter(|(depot, _)| is_behind[*depot]) {
            customers.extend(self.served[depot].iter().map(|served| served.0));
            if !instance.has_two_stages() || !is_behind[count + depot] {
                depots.push(instance.sites[site].node);
                capacity += capacity_of(site);
            }
        }
        for (_, &plant) in self.plants.iter().enumerate().filter(|(place, _)| is_behind[2 * count + place]) {
            capacity += capacity_of(plant);
        }
        customers.sort_unstable();
        customers.dedup();
        let volume = customers.iter().map(|&customer| instance.volumes[customer]).sum();
        let customers = customers.iter().map(|&customer| instance.customers[customer]).collect();
        Bottleneck { cut: Cut { customers, depots }, volume, capacity }
    }

    fn price_handovers(&mut self) {
        let count = self.depots.len();
        for pair in 0..count * count {
            self.price_handover(pair / count, pair % count);
        }
    }

    fn price_handover(&mut self, from: usize, to: usize) {
        self.cost[from * self.nodes + to] = f64::INFINITY;
        self.room[from * self.nodes + to] = f64::INFINITY;
        for place in 0..self.served[from].len() {
            self.consider(from, to, self.served[from][place].0);
        }
    }

    fn consider(&mut self, from: usize, to: usize, customer: usize) {
        let extra = self.haul(to, customer) - self.haul(from, customer);
        if extra < self.cost[from * self.nodes + to] {
            self.cost[from * self.nodes + to] = extra;
            self.handover[from * self.depots.len() + to] = customer;
        }
    }

    /// From a depot to the source. It raises the prices so that the path costs just their difference.
    fn shortest_path(&mut self, start: usize) -> Result<Vec<usize>, Failure> {
        let source = self.nodes - 1;
        let mut away = vec![f64::INFINITY; self.nodes];
        let mut before = vec![start; self.nodes];
        let mut waiting = Vec::from_iter((0..self.nodes).rev().filter(|&node| node != start));
        let mut node = start;
        away[start] = 0.0;
        while node != source {
            let row = node * self.nodes;
            let base = away[node] - self.price[node];
            let mut nearest = (f64::INFINITY, 0);
            for (place, &other) in waiting.iter().enumerate() {
                let through = base + self.cost[row + other] + self.price[other];
                if through < away[other] && self.room[row + other] > 0.0 {
                    away[other] = through;
                    before[other] = node;
                }
                if away[other] < nearest.0 {
                    nearest = (away[other], place);
                }
            }
            if !nearest.0.is_finite() {
                return Err(Failure::Blocked(away.iter().map(|away| away.is_finite()).collect()));
            }
            node = waiting.swap_remove(nearest.1);
        }
        for (price, own) in self.price.iter_mut().zip(&away) {
            *price += (away[source] - own).max(0.0);
        }
        let mut path =
            Vec::from_iter(std::iter::successors(Some(source), |&node| (node != start).then(|| before[node])));
        path.reverse();
        Ok(path)
    }

    /// Sends as much of its first node's excess along a path as it can take.
    fn send(&mut self, path: &[usize]) {
        let count = self.depots.len();
        let start = path[0];
        let step = |pair: &[usize]| {
            let from = pair[0];
            let to = pair[1];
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
            for other in 0..count {
                self.consider(to, other, customer);
            }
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
        let count = self.depots.len();
        let mut shipments = Vec::new();
        let mut prices = vec![f64::INFINITY; self.instance.sites.len()];
        let mut loads = vec![0.0; count];
        for (depot, &site) in self.depots.iter().enumerate() {
            if site != NOBODY {
                prices[site] = self.price[depot];
            }
            for &(to, volume) in self.served[depot].iter().filter(|it| it.1 > CRUMB * self.instance.volumes[it.0]) {
                shipments.push(Shipment { site, to, volume });
                loads[depot] += volume;
            }
        }
        let unserved = shipments.split_off(shipments.partition_point(|shipment| shipment.site != NOBODY));
        for (place, &site) in self.plants.iter().enumerate() {
            let node = 2 * count + place;
            prices[site] = self.price[node];
            for (depot, &to) in self.depots.iter().enumerate().filter(|(depot, _)| loads[*depot] > 0.0) {
                let volume = self.room[node * self.nodes + count + depot];
                shipments.extend((volume > DUST * loads[depot]).then_some(Shipment { site, to, volume }));
            }
        }
        Flows { shipments, unserved, prices }
    }
}
