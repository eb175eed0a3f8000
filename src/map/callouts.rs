//! Labels that are never left out, such as those of a plan's purchases. Where the map is crowded they stand off, on a
//! leader.

use super::{Anchor, Canvas, Geometry, Lettering, Pen, Scene, Styling, along};
use crate::scenario::Target;
use kurbo::{Point, Rect, Size, Vec2};

const LETTERS: f64 = 11.5;
/// Each ring of places lies this much farther out.
const STEP: f64 = 12.0;
const RINGS: usize = 10;
const DIRECTIONS: usize = 12;
/// The side of the square round a node that a label keeps off.
const NODE_ROOM: f64 = 16.0;
/// What a place loses by each fault, against a pixel of distance from its mark.
const COVERING_A_LABEL: f64 = 2000.0;
const COVERING_A_NODE: f64 = 60.0;
const COVERING_A_MARK: f64 = 90.0;

#[derive(Clone, Debug, PartialEq)]
pub struct Callout {
    pub target: Target,
    pub text: String,
}

/// So that nothing is labelled twice. A callout that only names a node takes that node's figure with it.
pub(super) fn take_over_labels(callouts: &[Callout], geometry: &mut Geometry, styling: &mut Styling) -> Vec<Callout> {
    let mut callouts = callouts.to_vec();
    for callout in &mut callouts {
        match callout.target {
            Target::Link(row) => styling.links.get_mut(row).into_iter().for_each(|link| link.label = None),
            Target::Node(row) => {
                let Some((node, style)) = geometry.nodes.get_mut(row).zip(styling.nodes.get_mut(row)) else { continue };
                let name = std::mem::take(&mut node.name);
                if let Some(figure) = style.label.take().filter(|_| *callout.text == *name) {
                    callout.text = format!("{name}: {figure}");
                }
            }
        }
    }
    callouts
}

impl Scene<'_> {
    /// The first get the best places. Returns the areas that they take.
    pub(super) fn draw_callouts(&self, canvas: &mut impl Canvas, callouts: &[Callout], reserved: &[Rect]) -> Vec<Rect> {
        let marked = Vec::from_iter(callouts.iter().filter_map(|it| Some((it, self.mark_of(it.target)?))));
        let room = |at: Point| Rect::from_center_size(at, (NODE_ROOM, NODE_ROOM));
        let nodes = Vec::from_iter(self.geometry.nodes.iter().map(|node| room(self.view.screen(node.at))));
        let mut areas = Vec::<Rect>::new();
        for &(callout, mark) in &marked {
            let size = Size::new(canvas.text_width(&callout.text, LETTERS) + 10.0, LETTERS + 6.0);
            let fault = |area: &Rect| {
                let covers = |other: &&Rect| other.overlaps(area.inflate(2.0, 2.0));
                let labels = areas.iter().chain(reserved).filter(covers).count();
                let marks = marked.iter().filter(|it| it.1 != mark && area.inflate(4.0, 4.0).contains(it.1)).count();
                COVERING_A_LABEL * (labels + usize::from(!self.view.frame.contains_rect(*area))) as f64
                    + COVERING_A_NODE * nodes.iter().filter(|node| node.overlaps(*area)).count() as f64
                    + COVERING_A_MARK * marks as f64
                    + nearest_in(*area, mark).distance(mark)
                    + 0.1 * area.center().distance(mark)
            };
            let faults = places(mark, size).map(|area| (fault(&area), area));
            areas.extend(faults.min_by(|one, other| one.0.total_cmp(&other.0)).map(|best| best.1));
        }
        let ink = self.palette.text;
        for (&(_, mark), &area) in marked.iter().zip(&areas).filter(|(it, area)| !area.contains(it.1)) {
            canvas.line(&[mark, nearest_in(area, mark)], Pen::new(ink, 1.0));
            canvas.disc(mark, 2.0, ink);
        }
        for (&(callout, _), &area) in marked.iter().zip(&areas) {
            canvas.plate(area, 4.0, ink, None);
            let lettering = Lettering { anchor: Anchor::Middle, ..Lettering::new(LETTERS, self.palette.paper) };
            canvas.text(&callout.text, area.center(), lettering);
        }
        areas
    }

    fn mark_of(&self, target: Target) -> Option<Point> {
        match target {
            Target::Node(row) => self.geometry.nodes.get(row).map(|node| self.view.screen(node.at)),
            Target::Link(row) => {
                let mut middle = None;
                self.each_link([row].into_iter(), |_, path| {
                    middle = middle.or(along(path, 0.5).map(|it| it.0)).or(path.first().copied());
                });
                middle
            }
        }
    }
}

/// On the mark, and then in rings round it.
fn places(mark: Point, size: Size) -> impl Iterator<Item = Rect> {
    let around = (0..RINGS * DIRECTIONS).map(move |place| {
        let way = Vec2::from_angle(std::f64::consts::TAU * (place % DIRECTIONS) as f64 / DIRECTIONS as f64);
        let gap = STEP * (1 + place / DIRECTIONS) as f64;
        mark + Vec2::new(way.x * (gap + size.width / 2.0), way.y * (gap + size.height / 2.0))
    });
    [mark].into_iter().chain(around).map(move |centre| Rect::from_center_size(centre, size))
}

fn nearest_in(area: Rect, point: Point) -> Point {
    Point::new(point.x.max(area.x0).min(area.x1), point.y.max(area.y0).min(area.y1))
}
