//! The distances between many pairs of nodes in one state.
//!
//! Nodes that are joined both ways at no length become one place. The Bellman–Ford method then sweeps over the places,
//! up and down, until no distance falls. It does so from several origins at once, in lanes that the compiler turns
//! into vector instructions.

use petgraph::unionfind::UnionFind;

/// As many as the vector registers of any processor hold, with room to work.
const LANES: usize = 16;

type Lanes = [f64; LANES];

/// For each place, a run of other places, each with the length of the step between the two.
struct Neighbours {
    first: Vec<usize>,
    steps: Vec<(usize, f64)>,
}

impl Neighbours {
    /// From each place, neighbour and length.
    fn new(places: usize, steps: impl Iterator<Item = (usize, usize, f64)> + Clone) -> Self {
        let mut first = vec![0; places + 1];
        for (place, ..) in steps.clone() {
            first[place] += 1;
        }
        for place in 0..places {
            first[place + 1] += first[place];
        }
        let mut sorted = vec![(0, 0.0); first[places]];
        for (place, neighbour, length) in steps {
            first[place] -= 1;
            sorted[first[place]] = (neighbour, length);
        }
        Self { first, steps: sorted }
    }

    #[inline]
    fn of(&self, place: usize) -> &[(usize, f64)] {
        &self.steps[self.first[place]..self.first[place + 1]]
    }
}

pub struct Sweeps {
    place_of: Vec<usize>,
    arriving: Neighbours,
    leaving: Neighbours,
}

impl Sweeps {
    /// `order` lists every node. The nearer neighbours stand in it, the fewer sweeps it takes.
    /// `lengths` are forward and backward. None is negative, and an infinite one closes its step.
    pub fn new(order: &[usize], link_ends: &[[usize; 2]], lengths: &[[f64; 2]]) -> Self {
        let mut twins = UnionFind::new(order.len());
        for (&[from, to], _) in link_ends.iter().zip(lengths).filter(|(_, lengths)| **lengths == [0.0; 2]) {
            twins.union(from, to);
        }
        let mut place_of_root = vec![None; order.len()];
        let mut place_of = vec![0; order.len()];
        let mut places = 0;
        for &node in order {
            place_of[node] = *place_of_root[twins.find_mut(node)].get_or_insert(places);
            places = places.max(place_of[node] + 1);
        }
        let mut steps = Vec::with_capacity(2 * link_ends.len());
        for (ends, &[forward, backward]) in link_ends.iter().zip(lengths) {
            let [from, to] = ends.map(|node| place_of[node]);
            steps.extend([(from, to, forward), (to, from, backward)]);
        }
        steps.retain(|&(from, to, length)| from != to && length.is_finite());
        let arriving = Neighbours::new(places, steps.iter().map(|&(from, to, length)| (to, from, length)));
        Self { place_of, arriving, leaving: Neighbours::new(places, steps.iter().copied()) }
    }

    /// From the first node of each pair to the second. Infinite where no way leads.
    pub fn distances(&self, pairs: &[[usize; 2]]) -> Vec<f64> {
        let places = self.leaving.first.len() - 1;
        let apart = pairs.iter().enumerate().map(|(pair, &[from, to])| (pair, self.place_of[from], self.place_of[to]));
        let apart = apart.filter(|&(_, from, to)| from != to);
        let asked = Neighbours::new(places, apart.map(|(pair, from, _)| (from, pair, 0.0)));
        let origins: Vec<usize> = (0..places).filter(|&place| !asked.of(place).is_empty()).collect();
        let mut distances = vec![0.0; pairs.len()];
        let mut reached = vec![[0.0; LANES]; places];
        for origins in origins.chunks(LANES) {
            self.sweep_from(origins, &mut reached);
            for (lane, &origin) in origins.iter().enumerate() {
                for &(pair, _) in asked.of(origin) {
                    distances[pair] = reached[self.place_of[pairs[pair][1]]][lane];
                }
            }
        }
        distances
    }

    fn sweep_from(&self, origins: &[usize], reached: &mut [Lanes]) {
        reached.fill([f64::INFINITY; LANES]);
        // A place is due if the distance of one that leads to it has fallen.
        let mut is_due = vec![false; reached.len()];
        for (lane, &origin) in origins.iter().enumerate() {
            reached[origin][lane] = 0.0;
            self.wake_after(origin, &mut is_due);
        }
        while is_due.contains(&true) {
            for place in (0..reached.len()).chain((0..reached.len()).rev()) {
                if std::mem::take(&mut is_due[place]) && self.shorten(place, reached) {
                    self.wake_after(place, &mut is_due);
                }
            }
        }
    }

    #[inline]
    fn wake_after(&self, place: usize, is_due: &mut [bool]) {
        for &(next, _) in self.leaving.of(place) {
            is_due[next] = true;
        }
    }

    /// True if any of the place's distances fell.
    #[inline]
    fn shorten(&self, place: usize, reached: &mut [Lanes]) -> bool {
        let mut least = reached[place];
        for &(before, length) in self.arriving.of(place) {
            for (least, distance) in least.iter_mut().zip(&reached[before]) {
                let onward = distance + length;
                *least = if *least < onward { *least } else { onward };
            }
        }
        let has_fallen = least.iter().zip(&reached[place]).fold(false, |any, (now, then)| any | (now < then));
        reached[place] = least;
        has_fallen
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn agrees_with_petgraph_on_random_multigraphs() {
        let mut random = fastrand::Rng::with_seed(1);
        for _ in 0..100 {
            let nodes = random.usize(1..3 * LANES);
            let ends = Vec::from_iter((0..random.usize(..3 * nodes)).map(|_| [(); 2].map(|()| random.usize(..nodes))));
            let mut length = || [0.0, 0.0, 1.0, 2.5, 7.0, f64::INFINITY][random.usize(..6)];
            let lengths = Vec::from_iter(ends.iter().map(|_| [length(), length()]));
            let mut peer = petgraph::Graph::<(), f64>::new();
            let ids = Vec::from_iter((0..nodes).map(|_| peer.add_node(())));
            for (&[from, to], &[forward, backward]) in ends.iter().zip(&lengths) {
                peer.extend_with_edges([(ids[from], ids[to], forward), (ids[to], ids[from], backward)]);
            }
            let mut order = Vec::from_iter(0..nodes);
            random.shuffle(&mut order);
            let pairs = Vec::from_iter(order.iter().flat_map(|&from| (0..nodes).map(move |to| [from, to])));
            let found = Sweeps::new(&order, &ends, &lengths).distances(&pairs);
            for (&from, found) in order.iter().zip(found.chunks(nodes)) {
                let tree = petgraph::algo::dijkstra(&peer, ids[from], None, |step| *step.weight());
                assert_eq!(found, Vec::from_iter(ids.iter().map(|id| tree.get(id).copied().unwrap_or(f64::INFINITY))));
            }
        }
    }
}
