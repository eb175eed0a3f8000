//! The node or the point on a link that lies nearest to a place, in any piece of the network but one's own.

use crate::scenario::{EARTH_RADIUS_KM, LARGEST_NUMBER, Scenario, in_space};
use nalgebra::Vector3;
use rstar::primitives::{GeomWithData, Rectangle};
use rstar::{AABB, RTree, RTreeNode, RTreeObject};

pub(super) const METRES_IN_KM: f64 = 1000.0;
/// So many straight steps of a link share one box, which keeps the tree small.
const STEPS_IN_BOX: usize = 16;

/// In km from the middle of the globe, so that neither 180° nor a pole is a special case.
type Point = Vector3<f64>;
type Boxed = GeomWithData<Rectangle<[f64; 3]>, Part>;

#[derive(Clone, Copy, Debug, PartialEq)]
pub(super) enum Part {
    Node(usize),
    /// A link's steps from this one on. Step 0 leads from its start to its first bend.
    Steps {
        link: usize,
        first: usize,
    },
}

/// What a loose end would be joined to.
#[derive(Clone, Copy, Debug, PartialEq)]
pub enum Landing {
    /// By its row.
    Node(usize),
    /// A point on a link, after this many of its bends.
    Course { link: usize, at: [f64; 2], bends_before: usize },
}

/// An R-tree whose branches know if they hold one piece alone, so that a search can pass over its own piece at once.
struct Branch {
    bounds: AABB<[f64; 3]>,
    piece: Option<usize>,
    part: Option<Part>,
    children: Vec<Branch>,
}

pub(super) struct Drawing<'a> {
    scenario: &'a Scenario,
    ends: &'a [Option<[usize; 2]>],
    is_geographic: bool,
    top: Vec<Branch>,
}

struct Search<'a> {
    from: Point,
    beyond_piece: Option<usize>,
    is_wanted: &'a dyn Fn(Part) -> bool,
    reach: f64,
    found: Option<Landing>,
}

impl<'a> Drawing<'a> {
    /// From the rows of each link's ends, and each node's piece.
    pub fn new(scenario: &'a Scenario, ends: &'a [Option<[usize; 2]>], pieces: &[usize]) -> Self {
        let mut drawing = Self { scenario, ends, is_geographic: scenario.is_geographic(), top: Vec::new() };
        let mut boxes = Vec::new();
        for row in 0..scenario.nodes.len() {
            boxes.extend(drawing.position(row).map(|at| drawing.boxed(&[at], Part::Node(row))));
        }
        for (link, record) in scenario.links.iter().enumerate() {
            for first in (0..=record.bends.len()).step_by(STEPS_IN_BOX) {
                boxes.extend(drawing.steps(link, first).map(|it| drawing.boxed(&it, Part::Steps { link, first })));
            }
        }
        drawing.top = RTree::bulk_load(boxes).root().children().iter().map(Branch::of).collect();
        drawing.regroup(pieces);
        drawing
    }

    /// Gives each node another piece.
    pub fn regroup(&mut self, pieces: &[usize]) {
        let piece_of = |part| match part {
            Part::Node(node) => Some(pieces[node]),
            Part::Steps { link, .. } => self.ends[link].map(|[from, _]| pieces[from]),
        };
        self.top.iter_mut().for_each(|branch| branch.label(&piece_of));
    }

    pub fn position(&self, node: usize) -> Option<[f64; 2]> {
        self.scenario.nodes[node].position(self.is_geographic)
    }

    /// The nearest of the wanted parts within so many km.
    pub fn nearest(
        &self,
        from: [f64; 2],
        reach: f64,
        beyond_piece: Option<usize>,
        is_wanted: &dyn Fn(Part) -> bool,
    ) -> Option<Landing> {
        let mut search = Search { from: self.in_space(from), beyond_piece, is_wanted, reach, found: None };
        self.descend(&self.top, &mut search);
        search.found
    }

    fn descend(&self, branches: &[Branch], search: &mut Search) {
        let from: [f64; 3] = search.from.into();
        let others = branches.iter().filter(|branch| branch.piece.is_none() || branch.piece != search.beyond_piece);
        let mut by_distance = Vec::from_iter(others.map(|branch| (branch.bounds.distance_2(&from).sqrt(), branch)));
        by_distance.sort_by(|one, other| one.0.total_cmp(&other.0));
        for (distance, branch) in by_distance {
            match branch.part {
                _ if distance >= search.reach => return,
                None => self.descend(&branch.children, search),
                Some(part) if !(search.is_wanted)(part) => {}
                Some(Part::Node(node)) => (search.reach, search.found) = (distance, Some(Landing::Node(node))),
                Some(Part::Steps { link, first }) => self.try_steps(link, first, search),
            }
        }
    }

    fn try_steps(&self, link: usize, first: usize, search: &mut Search) {
        let points = Vec::from_iter(self.steps(link, first).into_iter().flatten().map(|at| self.in_space(at)));
        for (bends_before, step) in (first..).zip(points.windows(2)) {
            let foot = self.foot(search.from, step[0], step[1]);
            let distance = (foot - search.from).norm();
            if distance < search.reach {
                search.reach = distance;
                search.found = Some(Landing::Course { link, at: self.on_map(foot), bends_before });
            }
        }
    }

    /// The corners of one box's steps, if all are sane.
    fn steps(&self, link: usize, first: usize) -> Option<Vec<[f64; 2]>> {
        let ([from, to], bends) = (self.ends[link]?, &self.scenario.links[link].bends);
        let corner = |number: usize| match number.checked_sub(1) {
            None => self.position(from),
            Some(bend) if bend == bends.len() => self.position(to),
            Some(bend) => Some(bends[bend]).filter(|at| at.iter().all(|it| it.abs() <= LARGEST_NUMBER)),
        };
        (first..=(first + STEPS_IN_BOX).min(bends.len() + 1)).map(corner).collect()
    }

    fn boxed(&self, corners: &[[f64; 2]], part: Part) -> Boxed {
        let points = Vec::from_iter(corners.iter().map(|&at| self.in_space(at)));
        let longest = points.windows(2).map(|step| (step[1] - step[0]).norm_squared()).fold(0.0, f64::max);
        // An arc rises above its chord by no more than this.
        let rise = if self.is_geographic { longest / (4.0 * EARTH_RADIUS_KM) } else { 0.0 };
        let [low, high] = points.iter().fold([points[0]; 2], |[low, high], it| [low.inf(it), high.sup(it)]);
        Boxed::new(Rectangle::from_corners(low.add_scalar(-rise).into(), high.add_scalar(rise).into()), part)
    }

    /// The nearest point of a straight step, or on the globe of a great circle's arc.
    fn foot(&self, from: Point, start: Point, end: Point) -> Point {
        let (along, offset) = (end - start, from - start);
        let share = if self.is_geographic {
            // Where the ray from the globe's middle meets the chord, seen square to the arc's plane.
            let normal = start.cross(&along);
            let [before, after] = [start.cross(&offset), from.cross(&(end - from))].map(|it| it.dot(&normal));
            match (before > 0.0, after > 0.0) {
                (true, true) => before / (before + after),
                _ => f64::from(u8::from((from - end).norm() < offset.norm())),
            }
        } else {
            offset.dot(&along) / along.norm_squared()
        };
        let foot = start + along * if share.is_finite() { share.clamp(0.0, 1.0) } else { 0.0 };
        if self.is_geographic { foot.normalize() * EARTH_RADIUS_KM } else { foot }
    }

    fn in_space(&self, place: [f64; 2]) -> Point {
        in_space(place, self.is_geographic).into()
    }

    fn on_map(&self, point: Point) -> [f64; 2] {
        match self.is_geographic {
            true => [point.y.atan2(point.x), point.z.atan2(point.x.hypot(point.y))].map(f64::to_degrees),
            false => [point.x, point.y],
        }
    }
}

impl Branch {
    fn of(node: &RTreeNode<Boxed>) -> Self {
        let (part, children) = match node {
            RTreeNode::Leaf(leaf) => (Some(leaf.data), Vec::new()),
            RTreeNode::Parent(parent) => (None, parent.children().iter().map(Self::of).collect()),
        };
        Self { bounds: node.envelope(), piece: None, part, children }
    }

    fn label(&mut self, piece_of: &dyn Fn(Part) -> Option<usize>) {
        self.children.iter_mut().for_each(|child| child.label(piece_of));
        let shared = self.children.first().and_then(|first| first.piece);
        let shared = shared.filter(|_| self.children.iter().all(|child| child.piece == shared));
        self.piece = self.part.map_or(shared, piece_of);
    }
}
