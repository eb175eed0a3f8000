//! Giving the schematic's layout to the nodes that have no position of their own.

use crate::app::map::stage::place_nodes;
use crate::editing::Edit;
use crate::map::{Geometry, Projection};
use crate::scenario::Scenario;
use kurbo::{Affine, Vec2};

/// How many placed nodes a loose one takes its bearings from.
const LANDMARKS: usize = 3;

pub fn loose_nodes(scenario: &Scenario) -> usize {
    let geographic = scenario.is_geographic();
    scenario.nodes.iter().filter(|node| node.position_guessed || node.position(geographic).is_none()).count()
}

/// Each loose node lies among the placed ones as it does in the schematic.
pub fn apply_layout(scenario: &Scenario, schematic: &Geometry) -> Edit {
    let projection = Projection::of(scenario).unwrap_or_default();
    let map = Geometry::new(scenario, projection);
    let (loose, placed): (Vec<usize>, Vec<usize>) = (0..map.nodes.len()).partition(|&node| map.nodes[node].guessed);
    let pairs = placed.iter().map(|&node| [schematic, &map].map(|geometry| geometry.nodes[node].at.to_vec2()));
    let mut pairs: Vec<[Vec2; 2]> = pairs.collect();
    let scale = map.usual_length().zip(schematic.usual_length()).map_or(1.0, |(map, schematic)| map / schematic);
    let turn = Affine::rotate(best_turn(&pairs)) * Affine::scale(scale);
    if pairs.is_empty() {
        pairs.push([schematic, &map].map(|geometry| geometry.bounds().unwrap_or_default().center().to_vec2()));
    }
    let digits = 10_f64.powf((1e3 / map.usual_length().unwrap_or(1.0)).log10().ceil().max(0.0));
    let place = |node: usize| {
        let (at, count) = (schematic.nodes[node].at, LANDMARKS.min(pairs.len()));
        pairs.select_nth_unstable_by(count - 1, |a, b| {
            (at - a[0]).to_vec2().hypot2().total_cmp(&(at - b[0]).to_vec2().hypot2())
        });
        let sum =
            pairs[..count].iter().fold(Vec2::ZERO, |sum, [drawn, real]| sum + *real + (turn * (at - *drawn)).to_vec2());
        let coordinates = projection.to_coordinates((sum / count as f64).to_point());
        (node, coordinates.map(|coordinate| (coordinate * digits).round() / digits))
    };
    // Among real places it is still a guess. With none, the layout is all there is.
    place_nodes(projection, loose.into_iter().map(place), !placed.is_empty())
}

/// The angle that best turns the first of each pair about their mean towards the second.
fn best_turn(pairs: &[[Vec2; 2]]) -> f64 {
    let mean = |side: usize| pairs.iter().fold(Vec2::ZERO, |sum, pair| sum + pair[side]) / pairs.len().max(1) as f64;
    let means = [mean(0), mean(1)];
    let agreement =
        |[a, b]: &[Vec2; 2]| Vec2::new((*a - means[0]).dot(*b - means[1]), (*a - means[0]).cross(*b - means[1]));
    pairs.iter().map(agreement).fold(Vec2::ZERO, |sum, one| sum + one).atan2()
}
