//! Where a scenario's nodes and links lie in the world of the drawing.

use super::paths::bow;
use super::strip::band_of;
use super::{Projection, Strip, Viewport, bounds_of};
use crate::editing::positions;
use crate::scenario::{Direction, LARGEST_NUMBER, Link, Name, Node, Scenario, TableId};
use kurbo::{Point, Rect};
use rustc_hash::FxHashMap;

/// Links at least this many pixels long leave room for marks of full size.
const ROOMY_LINK: f64 = 64.0;
/// Pixels between the middles of parallel links.
const LANE_WIDTH: f64 = 18.0;

pub struct NodePlace {
    pub name: Name,
    pub at: Point,
    /// Whether the place is ours and not the user's.
    pub guessed: bool,
    /// How many links end at it.
    pub degree: usize,
}

pub struct LinkCourse {
    /// Rows of the nodes table.
    pub ends: [usize; 2],
    pub bends: Vec<Point>,
    pub one_way: bool,
    /// How many lanes it bows to its right, to keep clear of parallel links.
    lane: f64,
    /// Its stretches from edge to edge of the map, if it has to be cut.
    wrapped: Vec<Vec<Point>>,
}

impl LinkCourse {
    /// The node that it leads to from this one, if it may be travelled from there.
    pub fn leads_from(&self, node: usize) -> Option<usize> {
        match self.ends {
            [from, to] if from == node => Some(to),
            [from, to] if to == node && !self.one_way => Some(from),
            _ => None,
        }
    }
}

/// In the order of the scenario's rows.
#[derive(Default)]
pub struct Geometry {
    pub nodes: Vec<NodePlace>,
    /// `None` for a link that lacks an end.
    pub links: Vec<Option<LinkCourse>>,
    /// Nodes in the order in which they deserve a label: heavy and well-linked ones first.
    pub by_importance: Vec<usize>,
    usual_length: Option<f64>,
    projection: Option<Projection>,
    strip: Strip,
}

impl Geometry {
    pub fn new(scenario: &Scenario, projection: Projection) -> Self {
        let places = positions(scenario).into_iter().map(|position| projection.to_world(position));
        let mut geometry = Self::build(scenario, places, Some(projection));
        for (place, node) in geometry.nodes.iter_mut().zip(&scenario.nodes) {
            place.guessed = node.position_guessed || node.position(projection == Projection::Globe).is_none();
        }
        geometry
    }

    /// With the nodes at these points, and no bends.
    pub fn schematic(scenario: &Scenario, places: impl IntoIterator<Item = Point>) -> Self {
        let mut geometry = Self::build(scenario, places, None);
        let usual_length = geometry.usual_length.unwrap_or(1.0);
        for course in geometry.links.iter_mut().flatten() {
            // A link along a row sags, or it would run through the nodes between its ends.
            let span = geometry.nodes[course.ends[1]].at - geometry.nodes[course.ends[0]].at;
            if span.y == 0.0 {
                course.lane += (0.4 * span.x / usual_length).clamp(-2.0, 2.0);
            }
        }
        geometry
    }

    fn build(scenario: &Scenario, places: impl IntoIterator<Item = Point>, bends: Option<Projection>) -> Self {
        let index = scenario.index(TableId::Nodes);
        let place = |(node, at): (&Node, _)| NodePlace { name: node.name.clone(), at, guessed: false, degree: 0 };
        let course = |link: &Link| {
            let sane = link.bends.iter().filter(|bend| bend.iter().all(|number| number.abs() <= LARGEST_NUMBER));
            Some(LinkCourse {
                ends: [*index.get(&link.from)?, *index.get(&link.to)?],
                bends: sane.filter_map(|&bend| Some(bends?.to_world(bend))).collect(),
                one_way: link.direction == Direction::OneWay,
                lane: 0.0,
                wrapped: Vec::new(),
            })
        };
        let mut geometry = Self {
            nodes: scenario.nodes.iter().zip(places).map(place).collect(),
            links: scenario.links.iter().map(course).collect(),
            projection: bends,
            ..Self::default()
        };
        if bends == Some(Projection::Globe) {
            geometry.unroll();
        }
        geometry.fan_out();
        geometry.rank(scenario);
        geometry.measure();
        geometry
    }

    /// Moves every point to the strip of the globe that holds the network best.
    fn unroll(&mut self) {
        let of_links = self.courses().filter_map(|(_, course)| band_of(self.points(course)));
        let strip = Strip::holding(self.nodes.iter().map(|node| [node.at.x; 2]).chain(of_links));
        let bends = self.links.iter_mut().flatten().flat_map(|course| &mut course.bends);
        self.nodes.iter_mut().map(|node| &mut node.at).chain(bends).for_each(|point| *point = strip.hold(*point));
        self.strip = strip;
        if strip.cuts_links {
            self.wrap();
        }
    }

    fn wrap(&mut self) {
        let cut = self.courses().map(|(row, course)| (row, self.strip.cut(self.points(course))));
        let stretches = Vec::from_iter(cut.filter(|(_, stretches)| stretches.len() > 1));
        for (row, stretches) in stretches {
            if let Some(course) = &mut self.links[row] {
                course.wrapped = stretches;
            }
        }
    }

    fn fan_out(&mut self) {
        let pair = |[from, to]: [usize; 2]| [from.min(to), from.max(to)];
        let mut lanes = FxHashMap::<_, (f64, f64)>::default();
        let is_straight = |course: &&mut LinkCourse| course.bends.is_empty();
        for course in self.links.iter_mut().flatten().filter(is_straight) {
            lanes.entry(pair(course.ends)).or_default().0 += 1.0;
        }
        for course in self.links.iter_mut().flatten().filter(is_straight) {
            let (count, taken) = lanes.entry(pair(course.ends)).or_default();
            let lane = (*taken - (*count - 1.0) / 2.0) * (6.0 / *count).min(1.0);
            course.lane = if course.ends[0] < course.ends[1] { lane } else { -lane };
            *taken += 1.0;
        }
    }

    fn rank(&mut self, scenario: &Scenario) {
        self.links.iter().flatten().flat_map(|course| course.ends).for_each(|node| self.nodes[node].degree += 1);
        let degree = |node: usize| self.nodes[node].degree;
        let weight = |node: usize| scenario.nodes[node].weight.unwrap_or(0.0);
        self.by_importance = (0..self.nodes.len()).collect();
        self.by_importance.sort_by(|&a, &b| weight(b).total_cmp(&weight(a)).then(degree(b).cmp(&degree(a))));
    }

    fn measure(&mut self) {
        let span =
            |(_, course): (_, &LinkCourse)| self.nodes[course.ends[0]].at.distance(self.nodes[course.ends[1]].at);
        let mut lengths: Vec<f64> = self.courses().map(span).filter(|&length| length > 0.0).collect();
        let spacing = self.bounds().map(|bounds| 1.5 * bounds.size().max_side() / (self.nodes.len() as f64).sqrt());
        let middle = lengths.len() / 2;
        let median = (middle > 0).then(|| *lengths.select_nth_unstable_by(middle, f64::total_cmp).1);
        self.usual_length = median.into_iter().chain(spacing).filter(|&length| length > 0.0).reduce(f64::min);
    }

    /// How coordinates become places. `None` for a schematic.
    pub fn projection(&self) -> Option<Projection> {
        self.projection
    }

    pub fn strip(&self) -> Strip {
        self.strip
    }

    /// About how far apart neighbours are in the world.
    pub fn usual_length(&self) -> Option<f64> {
        self.usual_length
    }

    /// Each link that can be drawn, with its row.
    pub fn courses(&self) -> impl Iterator<Item = (usize, &LinkCourse)> {
        self.links.iter().enumerate().filter_map(|(row, course)| Some((row, course.as_ref()?)))
    }

    pub fn course(&self, link: usize) -> Option<&LinkCourse> {
        self.links.get(link)?.as_ref()
    }

    /// A link's start, bends and end in the world.
    pub fn points<'a>(&'a self, course: &'a LinkCourse) -> impl Iterator<Item = Point> + 'a {
        let [from, to] = course.ends.map(|node| self.nodes[node].at);
        [from].into_iter().chain(course.bends.iter().copied()).chain([to])
    }

    pub fn bounds(&self) -> Option<Rect> {
        let bends =
            self.courses().flat_map(|(_, course)| course.bends.iter().chain(course.wrapped.iter().flatten()).copied());
        bounds_of(self.nodes.iter().map(|node| node.at).chain(bends))
    }

    /// The view of the whole network within `room`, moved aside if a node would lie under the legend.
    pub fn fitted(&self, projection: Projection, frame: Rect, room: Rect, legend: Rect) -> Viewport {
        let (bounds, clear) = (self.bounds(), legend.inflate(24.0, 16.0));
        let within = |room| Viewport { strip: self.strip, ..Viewport::fitting(projection, frame, room, bounds) };
        let view = within(room);
        if legend.is_zero_area() || !self.nodes.iter().any(|node| clear.contains(view.screen(node.at))) {
            return view;
        }
        let (beside, above) = (within(Rect { x0: clear.x1, ..room }), within(Rect { y1: clear.y0, ..room }));
        if beside.scale >= above.scale { beside } else { above }
    }

    /// From 1 down: marks shrink as the network crowds together, so that it does not become a blot.
    pub fn mark_size(&self, view: &Viewport) -> f64 {
        self.usual_length.map_or(1.0, |length| (length * view.scale / ROOMY_LINK).powf(0.6).clamp(0.25, 1.0))
    }

    /// Calls back with each stretch of a link as it is drawn on the screen. `path` is only room to work in.
    #[inline]
    pub fn trace(&self, course: &LinkCourse, view: &Viewport, path: &mut Vec<Point>, mut visit: impl FnMut(&[Point])) {
        let mut stretch = |from: Point, bends: &[Point], to: Point| {
            let (from, to) = (view.screen(from), view.screen(to));
            path.clear();
            if course.lane == 0.0 || from == to {
                path.push(from);
                path.extend(bends.iter().map(|&bend| view.screen(bend)));
                path.push(to);
            } else {
                path.extend(bow(from, to, course.lane * LANE_WIDTH.min(from.distance(to) / 5.0)));
            }
            visit(path);
        };
        if course.wrapped.is_empty() {
            stretch(self.nodes[course.ends[0]].at, &course.bends, self.nodes[course.ends[1]].at);
        }
        for points in &course.wrapped {
            stretch(points[0], &points[1..points.len() - 1], points[points.len() - 1]);
        }
    }

    /// The stretches of a link on the screen: one, unless it is cut at the edge of the map or cannot be drawn.
    pub fn paths(&self, link: usize, view: &Viewport) -> Vec<Vec<Point>> {
        let mut paths = Vec::new();
        if let Some(course) = self.course(link) {
            self.trace(course, view, &mut Vec::new(), |path| paths.push(path.to_vec()));
        }
        paths
    }
}
