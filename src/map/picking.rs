//! What lies under the pointer.

use super::paths::{may_touch, nearest_on};
use super::{Geometry, Viewport};
use crate::scenario::Target;
use kurbo::{Point, Rect};

impl Geometry {
    /// The point of a link that is nearest to a point of the screen, and how many bends come before it.
    pub fn foot(&self, link: usize, view: &Viewport, screen: Point) -> Option<(usize, Point)> {
        let (mut passed, bends) = (0, self.course(link)?.bends.len());
        let feet = self.paths(link, view).into_iter().filter_map(|path| {
            let (segment, foot) = nearest_on(&path, screen)?;
            passed += path.len() - 2;
            Some(((passed + segment + 2 - path.len()).min(bends), foot))
        });
        feet.min_by(|a, b| a.1.distance(screen).total_cmp(&b.1.distance(screen)))
    }

    /// The nearest node within this many pixels.
    pub fn node_near(&self, view: &Viewport, screen: Point, reach: f64) -> Option<usize> {
        let distances = self.nodes.iter().map(|node| view.screen(node.at).distance_squared(screen)).enumerate();
        distances.filter(|(_, square)| *square <= reach * reach).min_by(|a, b| a.1.total_cmp(&b.1)).map(|(row, _)| row)
    }

    /// Each link that is drawn within this many pixels, and how far it is.
    pub fn links_near(&self, view: &Viewport, screen: Point, reach: f64) -> Vec<(usize, f64)> {
        let (mut path, around) = (Vec::new(), Rect::from_center_size(screen, (2.0 * reach, 2.0 * reach)));
        let near = |(row, course)| {
            let mut distance = f64::INFINITY;
            self.trace(course, view, &mut path, |path| {
                if may_touch(path, around) {
                    distance =
                        nearest_on(path, screen).map_or(distance, |(_, foot)| distance.min(foot.distance(screen)));
                }
            });
            (distance <= reach).then_some((row, distance))
        };
        self.courses().filter_map(near).collect()
    }

    /// What a click here would hit. Nodes come before links.
    pub fn pick(&self, view: &Viewport, screen: Point) -> Option<Target> {
        let node = self.node_near(view, screen, 3.0 + 7.0 * self.mark_size(view)).map(Target::Node);
        let nearest_link = || self.links_near(view, screen, 7.0).into_iter().min_by(|a, b| a.1.total_cmp(&b.1));
        node.or_else(|| Some(Target::Link(nearest_link()?.0)))
    }
}
