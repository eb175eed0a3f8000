//! Names and figures on the map. Each takes the clearest free place near its mark, or is left out.

use super::network::outer_radius;
use super::{Anchor, Canvas, Lettering, LinkStyle, NodeStyle, Scene, along, backdrop, clip, path_length};
use crate::text::shorten;
use kurbo::{Point, Rect, Size, Vec2};

/// Where there is room, and where there is not.
const NAME_SIZES: [f64; 2] = [11.5, 10.5];
const FIGURE_SIZE: f64 = 10.0;
const LONGEST_NAME: usize = 24;
/// Square pixels of the view for each label of a kind, so that a large network stays calm.
const ROOM_FOR_A_LABEL: f64 = 5_500.0;
/// Below this size of mark, links are too short to tell whose a figure is.
const SMALLEST_WITH_FIGURES: f64 = 0.85;
/// Names keep out of this much at the middle of a link that has a figure, if they can.
const ROOM_FOR_A_FIGURE: Size = Size::new(34.0, 18.0);
/// A shorter link, in pixels, gets no figure.
const SHORTEST_WITH_FIGURE: f64 = 36.0;
const CELL: f64 = 3.0;

const FREE: u8 = 0;
const CROSSED: u8 = 1;
const TAKEN: u8 = 2;
/// A name over this many cells that links cross is as bad as one over the place of a figure.
const COST_OF_A_FIGURE: usize = 30;

/// A coarse picture of what is drawn where. It moves with the world, so that labels hold still in a pan.
struct Occupancy {
    frame: Rect,
    origin: Point,
    columns: usize,
    cells: Vec<u8>,
    /// Where figures would like to stand.
    booked: Vec<Rect>,
}

impl Occupancy {
    fn new(frame: Rect, world_origin: Point) -> Self {
        let start = |edge: f64, origin: f64| edge - (edge - origin).rem_euclid(CELL);
        let [columns, rows] = [frame.width(), frame.height()].map(|side| (side.max(0.0) / CELL) as usize + 3);
        let origin = Point::new(start(frame.x0, world_origin.x), start(frame.y0, world_origin.y));
        Self { frame, origin, columns, cells: vec![FREE; columns * rows], booked: Vec::new() }
    }

    fn cell(&self, point: Point) -> [usize; 2] {
        [((point.x - self.origin.x) / CELL) as usize, ((point.y - self.origin.y) / CELL) as usize]
    }

    /// The stretch of `cells` in each row that an area covers.
    fn rows(&self, area: Rect) -> impl Iterator<Item = std::ops::RangeInclusive<usize>> + use<> {
        let (inside, columns) = (area.intersect(self.frame), self.columns);
        let ([left, top], [right, bottom]) = (self.cell(inside.origin()), self.cell(Point::new(inside.x1, inside.y1)));
        let rows = if area.overlaps(self.frame) { top..bottom + 1 } else { 0..0 };
        rows.map(move |row| row * columns + left..=row * columns + right)
    }

    fn take(&mut self, area: Rect) {
        self.rows(area).for_each(|row| self.cells[row].fill(TAKEN));
    }

    /// A name here could be taken for that of the node in the middle.
    fn surround(&mut self, area: Rect) {
        for row in self.rows(area) {
            self.cells[row].iter_mut().for_each(|cell| *cell = CROSSED.max(*cell));
        }
    }

    fn cross(&mut self, path: &[Point]) {
        let frame = self.frame;
        for [from, to] in path.windows(2).filter_map(|ends| clip(ends[0], ends[1], frame)) {
            let steps = (from.distance(to) / CELL).ceil().max(1.0);
            for step in 0..=steps as usize {
                let [column, row] = self.cell(from.lerp(to, step as f64 / steps));
                self.cells.get_mut(row * self.columns + column).into_iter().for_each(|cell| *cell = CROSSED);
            }
        }
    }

    /// How much of an area links run through, or `None` if it is not free.
    fn clutter(&self, area: Rect) -> Option<usize> {
        let mut crossed = COST_OF_A_FIGURE * self.booked.iter().filter(|booked| booked.overlaps(area)).count();
        for row in self.rows(area) {
            if self.cells[row.clone()].contains(&TAKEN) {
                return None;
            }
            crossed += self.cells[row].iter().filter(|&&cell| cell == CROSSED).count();
        }
        self.frame.contains_rect(area).then_some(crossed)
    }
}

impl Scene<'_> {
    /// Labels the `favoured` nodes first, and keeps out of the `reserved` areas.
    pub fn draw_labels(&self, canvas: &mut impl Canvas, favoured: &[usize], reserved: &[Rect]) {
        let (frame, size) = (self.view.frame, self.mark_size());
        let mut occupancy = Occupancy::new(frame, self.view.screen(Point::ZERO));
        let links = || 0..self.styling.links.len();
        if size > 0.3 {
            self.each_link(links(), |_, path| occupancy.cross(path));
            self.strands().for_each(|(_, ends)| occupancy.cross(&ends));
        }
        self.each_link(links().filter(|&row| self.styling.links[row].remaining != [1.0; 2]), |_, path| {
            along(path, 0.5).into_iter().for_each(|(at, _)| occupancy.take(Rect::from_center_size(at, (20.0, 20.0))));
        });
        reserved.iter().for_each(|&area| occupancy.take(area));
        let most = (frame.area() / ROOM_FOR_A_LABEL) as usize + 4;
        let in_view =
            |node: &usize| self.geometry.nodes.get(*node).is_some_and(|node| frame.contains(self.view.screen(node.at)));
        let nodes: Vec<usize> = self.geometry.by_importance.iter().copied().filter(in_view).collect();
        // In a crowd, names of the chief nodes say more than the dots that they cover.
        let is_crowd = nodes.len() > 2 * most;
        for &node in &nodes[..if is_crowd { most / 3 } else { nodes.len() }] {
            let side = 2.0 * outer_radius(&self.styling.nodes[node], size) - 2.0;
            let area = Rect::from_center_size(self.view.screen(self.geometry.nodes[node].at), (side, side));
            occupancy.surround(area.inflate(5.0, 5.0));
            occupancy.take(area);
        }
        let with_figures = || {
            let ranked = self.styling.order.iter().rev().copied();
            ranked.filter(|&row| size >= SMALLEST_WITH_FIGURES && self.styling.links[row].label.is_some())
        };
        self.each_link(with_figures().take(most), |_, path| {
            along(path, 0.5)
                .into_iter()
                .for_each(|(at, _)| occupancy.booked.push(Rect::from_center_size(at, ROOM_FOR_A_FIGURE)));
        });
        let spots = || self.spots().filter(|(_, at)| frame.contains(*at)).take(most);
        spots().for_each(|(_, at)| occupancy.take(Rect::from_center_size(at, (16.0, 16.0))));
        spots().for_each(|(spot, at)| _ = self.name_mark(canvas, &mut occupancy, (&spot.name, &spot.style), at, 0.0));
        let centres = self.styling.areas.iter().filter_map(|area| area.nodes.first()).take(most);
        let figured = nodes.iter().filter(|&&node| self.styling.nodes[node].label.is_some()).take(most / 3);
        let first: indexmap::IndexSet<usize> =
            favoured.iter().chain(centres).chain(figured).copied().filter(in_view).collect();
        let others =
            nodes.iter().filter(|node| !first.contains(*node)).take(if is_crowd { most / 3 } else { 2 * most });
        for &row in first.iter().chain(others) {
            let (node, margin) = (&self.geometry.nodes[row], if is_crowd { 9.0 } else { 0.0 });
            let mark = (&*node.name, &self.styling.nodes[row]);
            let at = self.view.screen(node.at);
            if !self.name_mark(canvas, &mut occupancy, mark, at, margin) && mark.1.label.is_some() {
                self.name_mark(
                    canvas,
                    &mut occupancy,
                    (mark.0, &NodeStyle { label: None, ..mark.1.clone() }),
                    at,
                    margin,
                );
            }
        }
        if size >= SMALLEST_WITH_FIGURES {
            occupancy.booked.clear();
            let mut left = most;
            self.each_link(with_figures(), |row, path| {
                left -=
                    usize::from(left > 0 && self.figure_link(canvas, &mut occupancy, &self.styling.links[row], path));
            });
            self.strands().rev().for_each(|(style, ends)| _ = self.figure_link(canvas, &mut occupancy, style, &ends));
        }
    }

    /// Keeps later labels at least `margin` away from this one. Returns whether there was room.
    fn name_mark(
        &self,
        canvas: &mut impl Canvas,
        occupancy: &mut Occupancy,
        (name, style): (&str, &NodeStyle),
        at: Point,
        margin: f64,
    ) -> bool {
        let name = shorten(name, LONGEST_NAME);
        let text = style.label.as_ref().map_or_else(|| name.to_string(), |figure| format!("{name}: {figure}"));
        let gap = outer_radius(style, self.mark_size()) + 3.5;
        let letters = NAME_SIZES[usize::from(self.mark_size() < SMALLEST_WITH_FIGURES)];
        let size = Size::new(canvas.text_width(&text, letters), letters + 1.0);
        let sides = [(1, 0), (-1, 0), (0, -1), (0, 1), (1, -1), (-1, -1), (1, 1), (-1, 1)].into_iter().enumerate();
        let candidates = sides.filter_map(|(preference, (across, down))| {
            let (side, gap) =
                (Vec2::new(across.into(), down.into()), if across * down == 0 { gap } else { gap * 0.75 });
            let offset = Vec2::new(side.x * (gap + size.width / 2.0), side.y * (gap + size.height / 2.0));
            let area = Rect::from_center_size(at + offset, size);
            Some((2 * occupancy.clutter(area)? + preference, area))
        });
        let Some((_, area)) = candidates.min_by_key(|(cost, _)| *cost) else { return false };
        occupancy.take(area.inflate(2.0 + margin, margin));
        let halo = Some(backdrop(self.view.projection, self.palette));
        let lettering = Lettering { anchor: Anchor::Middle, halo, ..Lettering::new(letters, self.palette.text) };
        canvas.text(&text, area.center(), lettering);
        true
    }

    /// Whether there was room.
    fn figure_link(
        &self,
        canvas: &mut impl Canvas,
        occupancy: &mut Occupancy,
        style: &LinkStyle,
        path: &[Point],
    ) -> bool {
        let Some(text) = style.label.as_ref().filter(|_| path_length(path) > SHORTEST_WITH_FIGURE) else {
            return false;
        };
        let size = Size::new(canvas.text_width(text, FIGURE_SIZE) + 8.0, FIGURE_SIZE + 4.0);
        // On the link and clear of others if it can be, or else just beside it.
        let places = [(0.5, 0.0), (0.4, 0.0), (0.6, 0.0), (0.3, 0.0), (0.7, 0.0), (0.5, -8.0), (0.5, 8.0)]
            .into_iter()
            .enumerate();
        let candidates = places.filter_map(|(preference, (share, aside))| {
            let (at, heading) = along(path, share)?;
            let area = Rect::from_center_size(at + heading.turn_90() * aside, size);
            Some((occupancy.clutter(area.inflate(1.0, 1.0))? + 2 * preference + aside.abs() as usize * 4, area))
        });
        let Some((_, area)) = candidates.min_by_key(|(cost, _)| *cost) else { return false };
        occupancy.take(area);
        canvas.plate(area, 4.0, self.palette.paper, Some(style.pen.colour));
        let lettering = Lettering { anchor: Anchor::Middle, ..Lettering::new(FIGURE_SIZE, self.palette.text) };
        canvas.text(text, area.center(), lettering);
        true
    }
}
