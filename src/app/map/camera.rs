//! Panning, zooming and fitting, for the map and the graph alike.

use super::looks::Highlights;
use super::screen::{area, point};
use crate::app::command::Command;
use crate::map::{Geometry, Projection, Viewport, bounds_of};
use eframe::egui::{Response, Ui};
use kurbo::{Point, Rect, Size, Vec2};

const ZOOM_STEP: f64 = 1.6;
/// A wheel must turn this many points to zoom by a factor of e.
const WHEEL_POINTS: f32 = 320.0;
/// The room that a fit leaves for a legend, whether or not there is one, so that the view holds still when one comes.
const LEGEND_ROOM: Size = Size::new(170.0, 150.0);

/// About this many nodes stand for the rest in finding room beside a card.
const SAMPLED_NODES: usize = 200;

/// A move that must wait until the frame and the network are at hand.
#[derive(Clone, Copy)]
enum Wish {
    Zoom(f64),
    FitSelection,
    Reveal,
    /// Get out from under the card.
    Avoid,
}

#[derive(Clone, Copy, PartialEq)]
struct Subject {
    /// All but the top, where a strip of lists may come with a result.
    sides: [f64; 3],
    bounds: Option<Rect>,
}

#[derive(Default)]
pub struct Camera {
    view: Option<Viewport>,
    /// Until the user takes over, the view keeps fitting the network as it or the window changes.
    steered: bool,
    /// What it was last fitted to. A legend, a card or a strip that comes later does not move it.
    fitted_to: Option<Subject>,
    wish: Option<Wish>,
    /// The largest that the legend has been, from the corner of the frame.
    legend: Size,
    /// The room of a card that must hide no node.
    card: Option<Rect>,
    /// Whether the view has shrunk or shifted to get clear of it.
    has_made_way: bool,
    is_overview: bool,
    /// The view that the user had steered to before the overview.
    set_aside: Option<Viewport>,
}

impl Camera {
    /// As it was last drawn.
    pub fn view(&self) -> Option<Viewport> {
        self.view
    }

    /// Stops fitting, so that the network holds still under the user's hand.
    pub fn hold(&mut self) {
        self.steered = true;
    }

    pub fn fit(&mut self) {
        (self.steered, self.fitted_to) = (false, None);
    }

    /// Fits the network as an overview begins, and goes back to the user's own view as it ends.
    pub fn overview(&mut self, is_wanted: bool) {
        if std::mem::replace(&mut self.is_overview, is_wanted) == is_wanted {
            return;
        }
        let own = std::mem::replace(&mut self.set_aside, self.view.filter(|_| self.steered && is_wanted));
        self.fit();
        if own.is_some() {
            (self.view, self.steered) = (own, true);
        }
    }

    pub fn reveal_selection(&mut self) {
        self.wish = Some(Wish::Reveal);
    }

    /// Pans a point of the world to the middle, if it is out of sight or under the card.
    pub fn bring_into_view(&mut self, world: Point) {
        let Some((frame, at)) = self.view.map(|view| (view.frame, view.screen(view.beside_network(world)))) else {
            return;
        };
        if !frame.contains(at) || self.card.is_some_and(|card| card.contains(at)) {
            self.pan(frame.center() - at);
        }
    }

    pub fn avoid(&mut self, ui: &Ui, card: Option<Rect>) {
        if std::mem::replace(&mut self.card, card) != card {
            self.wish = self.wish.or(Some(Wish::Avoid));
            // The network takes back the room that it gave up, unless the user has steered since.
            if card.is_none() && std::mem::take(&mut self.has_made_way) && !self.steered {
                self.fit();
            }
            ui.request_repaint();
        }
    }

    /// Makes later fits leave room for a legend that is larger than usual.
    pub fn keep_clear(&mut self, legend: Rect) {
        let Some(frame) = self.view.map(|view| view.frame).filter(|_| !legend.is_zero_area()) else { return };
        self.legend = self.legend.max(Size::new(legend.x1 - frame.x0, frame.y1 - legend.y0).round());
    }

    pub fn command(&mut self, command: Command) {
        match command {
            Command::ZoomIn => self.wish = Some(Wish::Zoom(ZOOM_STEP)),
            Command::ZoomOut => self.wish = Some(Wish::Zoom(1.0 / ZOOM_STEP)),
            Command::ZoomToSelection => self.wish = Some(Wish::FitSelection),
            Command::ZoomToFit => self.fit(),
            _ => {}
        }
    }

    pub fn pan(&mut self, pixels: Vec2) {
        self.steered |= pixels != Vec2::ZERO;
        self.view.iter_mut().for_each(|view| view.pan(pixels));
    }

    /// The view for this frame. `empty` is what to show of a network with no nodes.
    pub fn aim(
        &mut self,
        response: &Response,
        projection: Projection,
        geometry: &Geometry,
        highlights: &Highlights,
        empty: Option<Rect>,
    ) -> Viewport {
        let frame = area(response.rect);
        let room = frame.inflate(-(frame.width() * 0.1).min(64.0), -(frame.height() * 0.06).min(40.0));
        let size = self.legend.max(LEGEND_ROOM);
        let legend = Rect::from_origin_size((frame.x0, frame.y1 - size.height), size);
        let subject = Subject { sides: [frame.x0, frame.x1, frame.y1], bounds: geometry.bounds().or(empty) };
        let is_kept = self.fitted_to.replace(subject) == Some(subject) || self.steered;
        let mut view = match self.view.filter(|view| is_kept && view.projection == projection) {
            Some(view) if geometry.nodes.is_empty() => Viewport { frame, ..view },
            Some(view) => Viewport { frame, ..view }.on(geometry.strip()),
            None if geometry.nodes.is_empty() => Viewport::fitting(projection, frame, room, empty),
            None => geometry.fitted(projection, frame, room, legend),
        };
        let wish = self.wish.take();
        if let Some(card) = self.card.filter(|_| !is_kept || matches!(wish, Some(Wish::Avoid))) {
            let clear = clear_of(view, room, geometry, [card, legend]);
            self.has_made_way |= clear.is_some();
            view = clear.unwrap_or(view);
        }
        let before = view;
        match wish {
            Some(Wish::Zoom(factor)) => view.zoom_about(frame.center(), factor),
            Some(Wish::Avoid) | None => {}
            Some(wish) => view = showing(view, room, geometry, highlights, wish).unwrap_or(view),
        }
        if let Some(pointer) = response.hover_pos() {
            let (wheel, pinch) = response.ctx.input(|input| (input.smooth_scroll_delta, input.zoom_delta()));
            if wheel.length() > 0.0 || pinch != 1.0 {
                view.zoom_about(point(pointer), (pinch * (wheel.y / WHEEL_POINTS).exp()).into());
                view.pan(Vec2::new(wheel.x.into(), 0.0));
            }
        }
        self.steered |= view != before;
        *self.view.insert(view)
    }
}

/// The largest view of the whole network in which neither the card nor the legend hides a node.
/// `None` if the card hides none, or the user has zoomed in on a part.
fn clear_of(view: Viewport, room: Rect, geometry: &Geometry, [card, legend]: [Rect; 2]) -> Option<Viewport> {
    // Names stand beside their nodes.
    let card = Rect { x0: card.x0 - 40.0, y1: card.y1 + 10.0, ..card };
    // That of the weak spots comes with the first link drawn, when the view can no longer move.
    let legend = Rect { x1: legend.x1.max(legend.x0 + 200.0), ..legend };
    let nodes = || geometry.nodes.iter().step_by(1 + geometry.nodes.len() / SAMPLED_NODES);
    let hides = |area: Rect, view: &Viewport| nodes().any(|node| area.contains(view.screen(node.at)));
    let bounds = geometry.bounds().filter(|&bounds| view.visible().contains_rect(bounds) && hides(card, &view))?;
    let placed = |factor: f64, across: f64, down: f64| {
        let mut view = Viewport { scale: view.scale * factor, ..view };
        let slack = (room.size() - bounds.size() * view.scale).to_vec2();
        let centre = room.center() + Vec2::new(slack.x * across, slack.y * down);
        view.pan(centre - view.screen(bounds.center()));
        (slack.x.min(slack.y) > -1.0 && !hides(card, &view) && !hides(legend, &view)).then_some(view)
    };
    let shifts = || [0.0, 0.5, -0.5].into_iter().flat_map(|down| [0.0, -0.2, -0.35, -0.5].map(|across| (across, down)));
    (0..15).find_map(|step| shifts().find_map(|(across, down)| placed(0.93_f64.powi(step), across, down)))
}

/// The view moved to the highlighted things, or `None` if there are none.
fn showing(view: Viewport, room: Rect, geometry: &Geometry, highlights: &Highlights, wish: Wish) -> Option<Viewport> {
    let courses = highlights.links.iter().filter_map(|&link| geometry.course(link));
    let nodes = highlights.nodes.iter().chain(highlights.demands.iter().flatten());
    let bounds = bounds_of(
        courses.flat_map(|course| geometry.points(course)).chain(nodes.map(|&node| geometry.nodes[node].at)),
    )?;
    let whole = geometry.bounds()?.size().max_side();
    let context = (4.0 * geometry.usual_length().unwrap_or(0.0)).min(0.4 * whole);
    let padded = Rect::from_center_size(bounds.center(), (bounds.width().max(context), bounds.height().max(context)));
    let fitted = Viewport::fitting(view.projection, view.frame, room.inflate(-20.0, -20.0), Some(padded));
    let fitted = fitted.on(view.strip);
    Some(match wish {
        Wish::Reveal if view.visible().contains_rect(bounds) => view,
        Wish::Reveal => Viewport { scale: fitted.scale.min(view.scale), ..fitted },
        _ => fitted,
    })
}
