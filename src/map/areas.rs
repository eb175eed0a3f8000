//! Service areas: each centre with those that it serves, in a colour unlike its neighbours'.

use super::scales::Gauge;
use super::strands::{Amounts, End, MOST_POINTED, Strand};
use super::styling::{Form, QUIET_WIDTH, SITE_RADIUS};
use super::{Canvas, Colour, Legend, LinkStyle, NodeStyle, Palette, Pen, Scene, Styling, Swatch};
use crate::editing::positions;
use crate::scenario::Scenario;
use indexmap::IndexMap;
use kurbo::{Point, Vec2};

const OPACITY: f32 = 0.16;
/// Pixels between the outermost node and the edge of its area.
const MARGIN: f64 = 13.0;
/// Of the size that its volume would give a node elsewhere, so that the sites stand out.
const CUSTOMER_SIZE: f64 = 0.75;
const SIDES_OF_A_CORNER: usize = 16;

#[derive(Clone, Debug, PartialEq)]
pub struct Area {
    pub colour: Colour,
    /// Rows of the nodes table, the centre first.
    pub nodes: Vec<usize>,
}

impl Styling {
    pub(super) fn of_areas(
        scenario: &Scenario,
        amounts: &Amounts,
        gauge: &Gauge,
        mut legend: Legend,
        palette: &Palette,
    ) -> Self {
        let mut served = IndexMap::<usize, Vec<(usize, f64)>>::new();
        for (ends, &amount) in amounts.iter().filter(|(_, amount)| !gauge.is_nothing(**amount)) {
            if let [End::Node(centre), End::Node(node)] = *ends {
                served.entry(centre).or_default().push((node, amount));
            }
        }
        let mut styling = Self::uniform(scenario, palette, Pen::new(palette.muted, QUIET_WIDTH));
        let colours = colours_apart(scenario, served.keys().copied(), palette);
        styling.nodes.iter_mut().for_each(|node| node.colour = palette.muted);
        let mut most = vec![0.0; scenario.nodes.len()];
        let mut received = most.clone();
        for ((&centre, members), &colour) in served.iter().zip(&colours) {
            for &(node, amount) in members {
                let pen = Pen::new(colour, 0.6 * gauge.pen(amount).width);
                let style = LinkStyle { arrows: [amounts.len() <= MOST_POINTED, false], ..LinkStyle::new(pen) };
                styling.strands.push(Strand {
                    ends: [End::Node(centre), End::Node(node)],
                    style,
                    figure: gauge.label(amount),
                });
                received[node] += amount;
                styling.nodes[node].radius = CUSTOMER_SIZE * gauge.radius(received[node]);
                if amount > most[node] {
                    (most[node], styling.nodes[node].colour) = (amount, colour);
                }
            }
            let nodes = std::iter::once(centre).chain(members.iter().map(|member| member.0)).collect();
            styling.areas.push(Area { colour, nodes });
        }
        for (&centre, members) in &served {
            let label = gauge.label(members.iter().map(|member| member.1).sum());
            styling.nodes[centre] = NodeStyle { label, ..NodeStyle::new(Form::Square, palette.node, SITE_RADIUS) };
        }
        if let Some(&colour) = colours.first() {
            legend.add(Swatch::Arrow(Pen::new(colour, 2.0)), "delivery, wider for more volume");
            legend.add(Swatch::Node(Form::Disc, colour), "receiver, sized by volume");
        }
        Self { legend, ..styling }
    }
}

/// Each centre in turn takes the colour whose nearest bearer so far is furthest away.
fn colours_apart(scenario: &Scenario, centres: impl Iterator<Item = usize>, palette: &Palette) -> Vec<Colour> {
    let places = positions(scenario);
    // The last colour is too like the second once it is only a tint.
    let mut bearers = vec![Vec::<Point>::new(); palette.series.len() - 1];
    let choose = |centre: usize| {
        let at = Point::new(places[centre][0], places[centre][1]);
        let room = |colour: usize| bearers[colour].iter().map(|it| it.distance_squared(at)).fold(f64::MAX, f64::min);
        let colour = (0..bearers.len()).rev().max_by(|&a, &b| room(a).total_cmp(&room(b))).unwrap_or(0);
        bearers[colour].push(at);
        palette.series[colour]
    };
    centres.map(choose).collect()
}

impl Scene<'_> {
    pub(super) fn draw_areas(&self, canvas: &mut impl Canvas) {
        let (margin, turn) = (MARGIN * self.mark_size().max(0.5), std::f64::consts::TAU / SIDES_OF_A_CORNER as f64);
        let round =
            |at: Point| (0..SIDES_OF_A_CORNER).map(move |side| at + Vec2::from_angle(turn * side as f64) * margin);
        for area in &self.styling.areas {
            // An area that crosses the edge of the map has a part at each side.
            let mut parts = [Vec::new(), Vec::new(), Vec::new()];
            for &node in &area.nodes {
                let stretches = self.stretches([area.nodes[0], node].map(End::Node));
                parts[0].extend(stretches.first().into_iter().flatten());
                if let [near, far] = stretches[..] {
                    parts[1 + usize::from(far[0].x < near[1].x)].extend(far);
                }
            }
            for outermost in parts.into_iter().filter(|part| !part.is_empty()).map(hull) {
                canvas.wash(&hull(outermost.into_iter().flat_map(round).collect()), area.colour, OPACITY);
            }
        }
    }
}

/// The corners of the least convex shape round these points, by Andrew's monotone chain.
fn hull(mut points: Vec<Point>) -> Vec<Point> {
    points.sort_by(|a, b| a.x.total_cmp(&b.x).then(a.y.total_cmp(&b.y)));
    points.dedup();
    if points.len() < 3 {
        return points;
    }
    let half = |points: &mut dyn Iterator<Item = &Point>| {
        let mut chain = Vec::<Point>::new();
        for &point in points {
            while matches!(chain[..], [.., before, last] if (last - before).cross(point - last) <= 0.0) {
                chain.pop();
            }
            chain.push(point);
        }
        chain.pop();
        chain
    };
    [half(&mut points.iter()), half(&mut points.iter().rev())].concat()
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn a_hull_keeps_only_the_corners() {
        let points = [(1, 1), (0, 0), (2, 0), (2, 2), (1, 0), (0, 2), (2, 2)];
        let point = |(x, y): (i32, i32)| Point::new(x.into(), y.into());
        assert_eq!(hull(points.map(point).into()), [(0, 0), (2, 0), (2, 2), (0, 2)].map(point));
        assert_eq!(hull([(0, 0), (1, 1), (2, 2)].map(point).into()), [(0, 0), (2, 2)].map(point));
    }
}
