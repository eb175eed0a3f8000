//! A styled map in pieces, for another program to draw: its symbols as pictures, and its marks in coordinates.

use super::disc::rim;
use super::network::draw_node;
use super::strands::End;
use super::styling::NODE_RADIUS;
use super::svg::Svg;
use super::{Canvas, Form, Legend, NodeStyle, Palette, Pen, Projection, RIM_WIDTH, Styling, along};
use crate::scenario::{Scenario, longitude_near};
use kurbo::{Point, Rect, Size};

/// The side of a node's picture, and the size of its mark there. The largest ringed node just fits.
const ICON_SIDE: f64 = 32.0;
const ICON_MARK_SIZE: f64 = 1.2;

/// Something that a result draws beside the nodes and links.
pub struct Mark {
    pub name: String,
    /// The figure that the map writes by it.
    pub label: Option<String>,
    pub look: Look,
    /// Longitudes and latitudes: one for a point.
    pub shape: Vec<[f64; 2]>,
}

#[derive(Clone, Debug, PartialEq)]
pub enum Look {
    Line(Pen),
    Point { style: NodeStyle, is_hollow: bool },
}

impl Styling {
    /// For a scenario on the globe, whose links follow these courses. What lacks a position is left out.
    pub fn marks(&self, scenario: &Scenario, courses: &[Vec<[f64; 2]>], palette: &Palette) -> Vec<Mark> {
        let end = |end: End| match end {
            End::Node(row) => Some((&scenario.nodes[row].name, scenario.nodes[row].position(true)?)),
            End::Spot(at) => Some((&self.spots[at].name, self.spots[at].coordinates)),
        };
        let strands = self.strands.iter().filter_map(|strand| {
            let ((from, start), (to, finish)) = (end(strand.ends[0])?, end(strand.ends[1])?);
            let (label, look) = (strand.figure.clone(), Look::Line(strand.style.pen));
            (from != to).then(|| Mark { name: format!("{from} to {to}"), label, look, shape: vec![start, finish] })
        });
        let spots = self.spots.iter().map(|spot| {
            let look = Look::Point { style: spot.style.clone(), is_hollow: false };
            Mark { name: spot.name.to_string(), label: None, look, shape: vec![spot.coordinates] }
        });
        let hit = self.links.iter().enumerate().filter(|(_, style)| style.remaining != [1.0; 2]);
        let breaks = hit.filter_map(|(row, style)| {
            let colour = if style.remaining.contains(&0.0) { palette.danger } else { palette.warning };
            let style = NodeStyle { failed: true, ..NodeStyle::new(Form::Disc, colour, NODE_RADIUS) };
            let (name, look) = (scenario.links[row].name.to_string(), Look::Point { style, is_hollow: false });
            Some(Mark { name, label: None, look, shape: vec![halfway(&courses[row])?] })
        });
        let disaster = self.disc.map(|disc| Mark {
            name: "The disaster".into(),
            label: None,
            look: Look::Line(Pen::new(palette.danger, RIM_WIDTH)),
            shape: rim(disc, Projection::Globe).into_iter().map(|it| Projection::Globe.to_coordinates(it)).collect(),
        });
        strands.chain(spots).chain(breaks).chain(disaster).collect()
    }
}

/// Along a course whose steps follow great circles, as on a globe.
fn halfway(course: &[[f64; 2]]) -> Option<[f64; 2]> {
    let unbroken = course.iter().scan(0.0, |last, &[lon, lat]| {
        *last = longitude_near(lon, *last);
        Some(Point::new(*last, lat))
    });
    let middle = match *course {
        [from, to] => {
            let in_space = |[lon, lat]: [f64; 2]| {
                let (lon, lat) = (lon.to_radians(), lat.to_radians());
                nalgebra::Vector3::new(lat.cos() * lon.cos(), lat.cos() * lon.sin(), lat.sin())
            };
            let sum = in_space(from) + in_space(to);
            Point::new(sum.y.atan2(sum.x).to_degrees(), sum.z.atan2(sum.x.hypot(sum.y)).to_degrees())
        }
        _ => along(&Vec::from_iter(unbroken), 0.5)?.0,
    };
    Some([longitude_near(middle.x, 0.0), middle.y])
}

/// A node as the map draws it, in the middle of a clear square.
pub fn node_svg(style: &NodeStyle, is_hollow: bool, palette: &Palette) -> String {
    let frame = Rect::new(0.0, 0.0, ICON_SIDE, ICON_SIDE);
    let mut svg = Svg::new(frame);
    if style.failed {
        let colour = if style.colour == palette.warning { palette.warning } else { palette.danger };
        svg.cross(frame.center(), 8.5, colour, palette.paper);
    } else {
        draw_node(&mut svg, frame.center(), style, false, ICON_MARK_SIZE, palette.paper);
        if is_hollow {
            svg.disc(frame.center(), 0.65 * ICON_MARK_SIZE * style.radius, palette.paper);
        }
    }
    svg.finish("")
}

/// `None` if there is nothing to explain.
pub fn legend_svg(legend: &Legend, palette: &Palette) -> Option<String> {
    let size = Some(legend.size(&mut Svg::new(Rect::ZERO))).filter(|&size| size != Size::ZERO)?;
    // With room for the outline of its plate.
    let mut svg = Svg::new((size + Size::new(2.0, 2.0)).ceil().to_rect());
    legend.draw(&mut svg, Point::new(1.0, size.height + 1.0), 1.0, palette);
    Some(svg.finish(&legend.title))
}
