//! Places for nodes that have none.

use crate::scenario::{Scenario, TableId, band_of_longitudes, longitude_near};
use kurbo::{Point, Rect, Vec2};
use nalgebra::DMatrix;
use rustc_hash::FxHashMap;

/// The length of a link in a network that gives no positions at all.
const FREE_LINK_LENGTH: f64 = 100.0;
const MOST_PIVOTS: usize = 24;
/// Refining a layout takes time with the square of its nodes.
const MOST_REFINED_NODES: usize = 150;
const GOLDEN_ANGLE: f64 = 2.399_963;

/// Each node's own position, or a guess among its neighbours. Where no node has one, the guesses are x and y.
pub fn positions(scenario: &Scenario) -> Vec<[f64; 2]> {
    let geographic = scenario.is_geographic();
    let own: Vec<_> = scenario.nodes.iter().map(|node| node.position(geographic)).collect();
    if own.iter().all(Option::is_some) {
        return own.into_iter().flatten().collect();
    }
    let on_globe = geographic && own.iter().any(Option::is_some);
    // Neighbours on both sides of the date line must lie side by side.
    let band = band_of_longitudes(own.iter().flatten().map(|at| at[0])).filter(|_| on_globe);
    let unbroken = |x: f64| band.map_or(x, |[west, east]| longitude_near(x, (west + east) / 2.0));
    let mut places: Vec<_> = own.iter().map(|own| own.map(|[x, y]| Point::new(unbroken(x), y))).collect();
    let neighbours = neighbours(scenario);
    let length = usual_length(&places, &neighbours).unwrap_or(if on_globe { 1.0 } else { FREE_LINK_LENGTH });
    place_among_neighbours(&mut places, &neighbours);
    place_apart(&mut places, &neighbours, length);

    let mut crowd = Crowd { spacing: 0.4 * length, cells: FxHashMap::default() };
    own.iter().flatten().for_each(|&[x, y]| crowd.add(Point::new(unbroken(x), y)));
    let guess = |(own, place): (Option<[f64; 2]>, Option<Point>)| {
        own.unwrap_or_else(|| {
            let Point { x, y } = crowd.make_room(place.unwrap_or_default());
            if on_globe { [longitude_near(x, 0.0), y.clamp(-85.0, 85.0)] } else { [x, y] }
        })
    };
    own.into_iter().zip(places).map(guess).collect()
}

fn neighbours(scenario: &Scenario) -> Vec<Vec<usize>> {
    let index = scenario.index(TableId::Nodes);
    let mut neighbours = vec![Vec::new(); scenario.nodes.len()];
    for link in &scenario.links {
        if let (Some(&from), Some(&to)) = (index.get(&link.from), index.get(&link.to)) {
            neighbours[from].push(to);
            neighbours[to].push(from);
        }
    }
    neighbours
}

/// The median length of the links that have one, or else the spacing of the placed nodes.
fn usual_length(places: &[Option<Point>], neighbours: &[Vec<usize>]) -> Option<f64> {
    let lengths_at =
        |node: usize| neighbours[node].iter().filter_map(move |&to| Some(places[node]?.distance(places[to]?)));
    let mut lengths: Vec<f64> = (0..places.len()).flat_map(lengths_at).filter(|&length| length > 0.0).collect();
    lengths.sort_by(f64::total_cmp);
    let spacing = || Some(extent(places.iter().flatten())?.size().max_side() / (places.len() as f64).sqrt());
    lengths.get(lengths.len() / 2).copied().or_else(spacing).filter(|&length| length > 1e-9)
}

fn extent<'a>(points: impl Iterator<Item = &'a Point>) -> Option<Rect> {
    points.map(|&point| Rect::from_points(point, point)).reduce(|all, one| all.union(one))
}

/// Puts each node that a placed one can reach at the mean of its neighbours.
fn place_among_neighbours(places: &mut [Option<Point>], neighbours: &[Vec<usize>]) {
    let mut reached: Vec<usize> = (0..places.len()).filter(|&node| places[node].is_some()).collect();
    let (fixed, mut next) = (reached.len(), 0);
    while let Some(&node) = reached.get(next) {
        for &neighbour in &neighbours[node] {
            if places[neighbour].is_none() {
                places[neighbour] = places[node];
                reached.push(neighbour);
            }
        }
        next += 1;
    }
    for &node in (0..40).flat_map(|_| &reached[fixed..]) {
        let around = neighbours[node].iter().filter_map(|&neighbour| places[neighbour]);
        let sum = around.fold(Vec2::ZERO, |sum, place| sum + place.to_vec2());
        places[node] = Some((sum / neighbours[node].len() as f64).to_point());
    }
}

/// Lays out each part that has no placed node, and sets the parts in rows below the rest.
fn place_apart(places: &mut [Option<Point>], neighbours: &[Vec<usize>], length: f64) {
    let placed = extent(places.iter().flatten()).unwrap_or_default();
    let row_width = placed.width().max(1.3 * length * (places.len() as f64).sqrt());
    let (mut corner, mut row_height) = (Point::new(placed.x0, placed.y0 - length), 0.0_f64);
    for start in 0..places.len() {
        if places[start].is_some() {
            continue;
        }
        let (members, local) = part_around(start, neighbours);
        let layout = lay_out(&local);
        let bounds = extent(layout.iter()).unwrap_or_default();
        if corner.x > placed.x0 + row_width {
            (corner, row_height) = (Point::new(placed.x0, corner.y - row_height - length), 0.0);
        }
        for (node, point) in members.into_iter().zip(layout) {
            places[node] = Some(corner + (point - Point::new(bounds.x0, bounds.y1)) * length);
        }
        corner.x += (bounds.width() + 1.0) * length;
        row_height = row_height.max(bounds.height() * length);
    }
}

/// The nodes that this one can reach, and their neighbours as positions in that list.
fn part_around(start: usize, neighbours: &[Vec<usize>]) -> (indexmap::IndexSet<usize>, Vec<Vec<usize>>) {
    let (mut members, mut local) = (indexmap::IndexSet::from([start]), Vec::new());
    while let Some(&node) = members.get_index(local.len()) {
        local.push(neighbours[node].iter().map(|&neighbour| members.insert_full(neighbour).0).collect());
    }
    (members, local)
}

fn hops_from(start: usize, neighbours: &[Vec<usize>]) -> Vec<f64> {
    let mut hops = vec![f64::INFINITY; neighbours.len()];
    hops[start] = 0.0;
    let mut queue = std::collections::VecDeque::from([start]);
    while let Some(node) = queue.pop_front() {
        for &neighbour in &neighbours[node] {
            if hops[neighbour].is_infinite() {
                hops[neighbour] = hops[node] + 1.0;
                queue.push_back(neighbour);
            }
        }
    }
    hops
}

/// A drawing of a connected graph in which distances resemble numbers of hops.
fn lay_out(neighbours: &[Vec<usize>]) -> Vec<Point> {
    if neighbours.len() < 3 {
        return (0..neighbours.len()).map(|node| Point::new(node as f64, 0.0)).collect();
    }
    let mut layout = scale_from_pivots(neighbours);
    let places: Vec<_> = layout.iter().copied().map(Some).collect();
    let length = usual_length(&places, neighbours).unwrap_or(1.0);
    for (node, point) in layout.iter_mut().enumerate() {
        // Nodes with the same distances to every pivot coincide, and could never part.
        *point = (point.to_vec2() / length + 0.05 * Vec2::from_angle(node as f64 * GOLDEN_ANGLE)).to_point();
    }
    if neighbours.len() <= MOST_REFINED_NODES {
        reduce_stress(&mut layout, neighbours);
    }
    layout
}

/// Multidimensional scaling from the distances to a few far-flung nodes (Brandes and Pich's pivot method).
fn scale_from_pivots(neighbours: &[Vec<usize>]) -> Vec<Point> {
    let (count, mut pivot) = (neighbours.len(), 0);
    let mut nearest = vec![f64::INFINITY; count];
    let mut squares = DMatrix::<f64>::zeros(count, count.min(MOST_PIVOTS));
    for mut column in squares.column_iter_mut() {
        for (node, hops) in hops_from(pivot, neighbours).into_iter().enumerate() {
            column[node] = hops * hops;
            nearest[node] = nearest[node].min(hops);
        }
        column.add_scalar_mut(-column.mean());
        pivot = (0..count).max_by(|&a, &b| nearest[a].total_cmp(&nearest[b])).unwrap_or(0);
    }
    squares.row_iter_mut().for_each(|mut row| row.add_scalar_mut(-row.mean()));
    let eigen = squares.tr_mul(&squares).symmetric_eigen();
    let mut axes: Vec<usize> = (0..eigen.eigenvalues.len()).collect();
    axes.sort_by(|&a, &b| eigen.eigenvalues[b].total_cmp(&eigen.eigenvalues[a]));
    let along = |axis: usize| &squares * eigen.eigenvectors.column(axis) / eigen.eigenvalues[axis].max(1e-6).powf(0.25);
    along(axes[0]).iter().zip(&along(axes[1])).map(|(&x, &y)| Point::new(x, y)).collect()
}

/// Moves each node in turn to where the others would have it, heeding near ones most.
fn reduce_stress(layout: &mut [Point], neighbours: &[Vec<usize>]) {
    let hops: Vec<_> = (0..layout.len()).map(|node| hops_from(node, neighbours)).collect();
    for node in (0..40).flat_map(|_| 0..hops.len()) {
        let (mut sum, mut weights) = (Vec2::ZERO, 0.0);
        for (other, &distance) in hops[node].iter().enumerate().filter(|(other, _)| *other != node) {
            let (away, weight) = (layout[node] - layout[other], distance.powi(-2));
            sum += weight * (layout[other].to_vec2() + away * (distance / away.length().max(1e-9)));
            weights += weight;
        }
        layout[node] = (sum / weights).to_point();
    }
}

/// Keeps guessed places from hiding other nodes.
struct Crowd {
    spacing: f64,
    /// The first point in each cell of a grid, and how many places on a spiral around it have been tried.
    cells: FxHashMap<[i64; 2], (Point, usize)>,
}

impl Crowd {
    fn cell(&self, point: Point) -> [i64; 2] {
        [point.x, point.y].map(|coordinate| (coordinate / self.spacing).floor() as i64)
    }

    fn add(&mut self, point: Point) {
        self.cells.entry(self.cell(point)).or_insert((point, 0));
    }

    fn too_near(&self, point: Point) -> Option<[i64; 2]> {
        let [x, y] = self.cell(point);
        let mut around = (0..9).map(|step| [x.saturating_add(step % 3 - 1), y.saturating_add(step / 3 - 1)]);
        around.find(|cell| self.cells.get(cell).is_some_and(|(other, _)| other.distance(point) < 0.7 * self.spacing))
    }

    fn make_room(&mut self, wanted: Point) -> Point {
        let mut place = wanted;
        if let Some(cell) = self.too_near(wanted) {
            for _ in 0..12 {
                let Some((_, tried)) = self.cells.get_mut(&cell) else { break };
                *tried += 1;
                place = wanted + self.spacing * (*tried as f64).sqrt() * Vec2::from_angle(*tried as f64 * GOLDEN_ANGLE);
                if self.too_near(place).is_none() {
                    break;
                }
            }
        }
        self.add(place);
        place
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::scenario::Link;
    use crate::scenario::Node;

    fn network(count: usize, links: impl IntoIterator<Item = (usize, usize)>) -> Scenario {
        let name = |node: usize| node.to_string().into();
        Scenario {
            nodes: (0..count).map(|node| Node { name: name(node), ..Node::default() }).collect(),
            links: links.into_iter().map(|(a, b)| Link { from: name(a), to: name(b), ..Link::default() }).collect(),
            ..Scenario::default()
        }
    }

    fn apart(places: &[[f64; 2]], a: usize, b: usize) -> f64 {
        (places[a][0] - places[b][0]).hypot(places[a][1] - places[b][1])
    }

    #[test]
    fn a_node_goes_between_its_neighbours_and_a_leaf_beside_its_own() {
        let mut scenario = network(4, [(0, 1), (1, 2), (2, 3)]);
        (scenario.nodes[0].lon, scenario.nodes[0].lat) = (Some(10.0), Some(50.0));
        (scenario.nodes[2].lon, scenario.nodes[2].lat) = (Some(14.0), Some(52.0));
        let places = positions(&scenario);
        assert_eq!(places[..3], [[10.0, 50.0], [12.0, 51.0], [14.0, 52.0]]);
        assert!((0.2..2.0).contains(&apart(&places, 2, 3)));
    }

    #[test]
    fn a_node_between_two_sides_of_the_date_line_stays_there() {
        let mut scenario = network(3, [(0, 1), (1, 2)]);
        (scenario.nodes[0].lon, scenario.nodes[0].lat) = (Some(179.0), Some(-18.0));
        (scenario.nodes[2].lon, scenario.nodes[2].lat) = (Some(-177.0), Some(-16.0));
        assert_eq!(positions(&scenario)[1], [-179.0, -17.0]);
    }

    #[test]
    fn a_ring_with_no_positions_comes_out_round_and_strays_keep_clear() {
        let places = positions(&network(15, (0..12).map(|node| (node, (node + 1) % 12))));
        assert!((0..6).all(|node| apart(&places, node, node + 6) > 3.5 * apart(&places, node, node + 1)));
        assert!((0..15).all(|a| (0..a).all(|b| apart(&places, a, b) > 50.0)));
    }

    #[test]
    fn the_leaves_of_a_large_star_do_not_coincide() {
        let places = positions(&network(200, (1..200).map(|leaf| (0, leaf))));
        assert!((0..200).all(|a| (0..a).all(|b| apart(&places, a, b) > 1.0)));
    }
}
