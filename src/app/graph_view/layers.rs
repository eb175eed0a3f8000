//! Rows by the number of hops from the chief node, each ordered so that few links cross.
//!
//! The rows are first sorted by the barycentres of their nodes' neighbours, and then nodes swap while that helps.

use kurbo::{Line, Point};

const ROW_HEIGHT: f64 = 130.0;
const SPACING: f64 = 130.0;
/// The middle of the widest row sags by this share of a row's height, so that a link within a row clears the nodes between.
const SAG: f64 = 0.55;
const SWEEPS: usize = 8;
/// Swapping ends after looking at about this many pairs of links, since it holds up a frame.
const MOST_COMPARISONS: usize = 4_000_000;
/// A crossing is as bad as this much more length of link.
const CROSSING: f64 = 6.0 * SPACING;

struct Layers<'a> {
    links: &'a [[usize; 2]],
    neighbours: Vec<Vec<usize>>,
    rows: Vec<Vec<usize>>,
    places: Vec<Point>,
}

/// A place for each node. `by_importance` lists them all, and the first of each part heads it.
pub fn layers(links: &[[usize; 2]], by_importance: &[usize]) -> Vec<Point> {
    let mut layers = Layers::new(links, by_importance);
    for sweep in 0..SWEEPS {
        layers.sort_rows(sweep % 2 == 1);
    }
    let mut comparisons = 0;
    while layers.swap_nodes(&mut comparisons) {}
    layers.places
}

impl<'a> Layers<'a> {
    fn new(links: &'a [[usize; 2]], by_importance: &[usize]) -> Self {
        let mut neighbours = vec![Vec::new(); by_importance.len()];
        for &[from, to] in links.iter().filter(|[from, to]| from != to) {
            neighbours[from].push(to);
            neighbours[to].push(from);
        }
        let (mut reached, mut rows) = (vec![false; neighbours.len()], Vec::<Vec<usize>>::new());
        for &root in by_importance {
            let mut is_new = |node: &usize| !std::mem::replace(&mut reached[*node], true);
            let (mut row, mut hops) = (Vec::from_iter(Some(root).filter(&mut is_new)), 0);
            while !row.is_empty() {
                rows.resize_with(rows.len().max(hops + 1), Vec::new);
                rows[hops].extend(&row);
                row = row.iter().flat_map(|&node| &neighbours[node]).copied().filter(&mut is_new).collect();
                hops += 1;
            }
        }
        let mut layers = Self { links, places: vec![Point::ZERO; neighbours.len()], neighbours, rows };
        let widest = layers.rows.iter().map(Vec::len).max().unwrap_or(0);
        (0..layers.rows.len()).for_each(|row| layers.place_row(row, widest));
        layers
    }

    fn place_row(&mut self, row: usize, widest: usize) {
        let half = |count: usize| (count as f64 - 1.0) / 2.0;
        // A wide network would otherwise be a thin band.
        let height = ROW_HEIGHT.max(0.4 * SPACING * widest as f64 / self.rows.len() as f64);
        let reach = half(self.rows[row].len());
        for (position, &node) in self.rows[row].iter().enumerate() {
            let across = position as f64 - reach;
            let rise = SAG * (across / reach.max(1.5)).powi(2);
            self.places[node] = Point::new(across * SPACING, (row as f64 - rise) * height);
        }
    }

    /// The nodes of a row share out its places anew.
    fn sort_rows(&mut self, is_upwards: bool) {
        for step in 0..self.rows.len() {
            let row = if is_upwards { self.rows.len() - 1 - step } else { step };
            let barycentre = |node: usize| {
                let sum: f64 = self.neighbours[node].iter().map(|&other| self.places[other].x).sum();
                (sum + self.places[node].x) / (self.neighbours[node].len() + 1) as f64
            };
            let places: Vec<_> = self.rows[row].iter().map(|&node| self.places[node]).collect();
            self.rows[row].sort_by(|&one, &other| barycentre(one).total_cmp(&barycentre(other)));
            self.rows[row].iter().zip(places).for_each(|(&node, place)| self.places[node] = place);
        }
    }

    /// Tries each pair of a row once. Whether any swap helped.
    fn swap_nodes(&mut self, comparisons: &mut usize) -> bool {
        let mut has_gained = false;
        for row in self.rows.clone() {
            for pair in (0..row.len()).flat_map(|later| (0..later).map(move |earlier| [earlier, later])) {
                let pair = pair.map(|position| row[position]);
                *comparisons +=
                    1 + 2 * (self.neighbours[pair[0]].len() + self.neighbours[pair[1]].len()) * self.links.len();
                if *comparisons > MOST_COMPARISONS {
                    return false;
                }
                let before = self.tangle(pair);
                self.places.swap(pair[0], pair[1]);
                match self.tangle(pair) < before - 1.0 {
                    true => has_gained = true,
                    false => self.places.swap(pair[0], pair[1]),
                }
            }
        }
        has_gained
    }

    /// The length and the crossings of the links at these nodes.
    fn tangle(&self, nodes: [usize; 2]) -> f64 {
        let own = nodes.into_iter().flat_map(|node| self.neighbours[node].iter().map(move |&other| [node, other]));
        let badness = |link: [usize; 2]| {
            let crossings = self.links.iter().filter(|&&other| cross(&self.places, link, other)).count();
            self.places[link[0]].distance(self.places[link[1]]) + CROSSING * crossings as f64
        };
        own.map(badness).sum()
    }
}

fn cross(places: &[Point], one: [usize; 2], other: [usize; 2]) -> bool {
    let separates = |[from, to]: [usize; 2], ends: [usize; 2]| {
        let Line { p0, p1 } = Line::new(places[from], places[to]);
        let [first, second] = ends.map(|end| (p1 - p0).cross(places[end] - p0));
        first * second < 0.0
    };
    !one.iter().any(|end| other.contains(end)) && separates(one, other) && separates(other, one)
}

#[test]
fn a_wheel_with_a_gap_and_tails_is_drawn_without_a_crossing() {
    // The rim's nodes are numbered out of order, so the order in which they are reached is a tangle.
    let spokes = (1..=6).map(|node| [0, node]);
    let rest = [[1, 4], [4, 2], [2, 6], [6, 3], [3, 5], [5, 7], [3, 7], [1, 8], [2, 9]];
    let links: Vec<_> = spokes.chain(rest).collect();
    let places = layers(&links, &Vec::from_iter(0..10));
    assert!(links.iter().all(|&one| links.iter().all(|&other| !cross(&places, one, other))), "{places:?}");
    assert!((1..=6).all(|rim| places[0].y < places[rim].y && places[rim].y < places[7].y));
}
