//! The network with its selection and legend, for the map and the graph alike.

use super::looks::Looks;
use super::screen::{Screen, rect};
use crate::app::widgets;
use crate::map::{Canvas, Colour, Legend, Pen, Scene, along, backdrop, bow};
use crate::scenario::Target;
use eframe::egui::{Id, Sense, Ui, WidgetType};
use kurbo::{Point, Rect, Size};

const LEGEND_MARGIN: f64 = 10.0;
/// What the buttons take at the sides of the map, and the scale bar at its foot.
const BUTTONS: Size = Size::new(48.0, 32.0);
/// A selection larger than this has no claim on labels.
const MOST_FAVOURED: usize = 40;

/// A glow under a node or link.
pub fn glow(screen: &mut Screen, scene: &Scene, target: Target, colour: Colour) {
    let reach = 1.0 + 3.0 * scene.mark_size();
    match target {
        Target::Node(node) => {
            let at = scene.view.screen(scene.geometry.nodes[node].at);
            if scene.view.frame.inflate(20.0, 20.0).contains(at) {
                screen.disc(at, scene.node_radius(node) + reach + 1.5, colour);
            }
        }
        Target::Link(link) => {
            let pen = Pen::new(colour, scene.link_width(link) + 2.0 * reach);
            scene.geometry.paths(link, scene.view).iter().for_each(|path| screen.line(path, pen));
        }
    }
}

/// A demand is an arc through the air, so that it is not taken for a link.
pub fn arc(screen: &mut Screen, from: Point, to: Point, pen: Pen) {
    let path: Vec<_> = bow(from, to, 0.13 * from.distance(to)).collect();
    screen.line(&path, pen);
    if let Some((at, heading)) = along(&path, 0.65) {
        screen.arrow(at, heading, pen.width + 0.5, pen.colour);
    }
}

/// Draws the links and nodes, over glows for the selection and for what the pointer would take.
pub fn network(screen: &mut Screen, scene: &Scene, looks: &Looks, aimed: &[Target]) {
    let (highlights, palette) = (&looks.highlights, scene.palette);
    screen.reserve(scene.geometry.links.len() + scene.geometry.nodes.len());
    let faint = palette.selection.towards(backdrop(scene.view.projection, palette), 0.55);
    aimed.iter().for_each(|&target| glow(screen, scene, target, faint));
    highlights.links.iter().for_each(|&link| glow(screen, scene, Target::Link(link), palette.selection));
    scene.draw_links(screen);
    for ends in &highlights.demands {
        let [from, to] = ends.map(|node| scene.view.screen(scene.geometry.nodes[node].at));
        arc(screen, from, to, Pen::dashed(palette.series[3], 2.0));
    }
    highlights.nodes.iter().for_each(|&node| glow(screen, scene, Target::Node(node), palette.selection));
    scene.draw_nodes(screen);
}

/// Draws the labels, clear of the `reserved` areas, and then the legend. Returns its room in its own corner.
pub fn lettering(ui: &Ui, screen: &mut Screen, scene: &Scene, looks: &Looks, mut reserved: Vec<Rect>) -> Rect {
    let (id, whole, highlights, frame) =
        (Id::new("map legend"), &scene.styling.legend, &looks.highlights, scene.view.frame);
    let is_folded = ui.data(|data| data.get_temp(id)).unwrap_or(false) && !whole.entries.is_empty();
    let legend = if is_folded { &Legend::new("Legend", String::new()) } else { whole };
    let places = legend_places(frame.inflate(-LEGEND_MARGIN, -LEGEND_MARGIN), legend.size(screen));
    let mut place = ui.data(|data| data.get_temp(id)).unwrap_or(0_usize);
    // It holds still under a drag.
    if !ui.input(|input| input.pointer.any_down()) {
        place = places.iter().position(|&room| is_clear(room, scene, &reserved)).unwrap_or(0);
        ui.data_mut(|data| data.insert_temp(id, place));
    }
    let room = places[place];
    let corner = Point::new(room.x0, room.y1);
    reserved.push(room);
    let ends = highlights.links.iter().filter_map(|&link| scene.geometry.course(link)).map(|course| course.ends);
    let favoured = highlights.nodes.iter().copied().chain(ends.chain(highlights.demands.iter().copied()).flatten());
    let favoured: indexmap::IndexSet<usize> = favoured.take(MOST_FAVOURED + 1).collect();
    let favoured: Vec<_> = if favoured.len() > MOST_FAVOURED { Vec::new() } else { favoured.into_iter().collect() };
    scene.draw_labels(screen, &favoured, &reserved);
    legend.draw(screen, corner, scene.mark_size(), scene.palette);
    if !room.is_zero_area() {
        let entries: Vec<_> = legend.entries.iter().map(|(_, text)| text.as_str()).collect();
        let words = format!("Legend: {}. {}. {}", legend.title, legend.subtitle, entries.join("; "));
        let response = widgets::named(ui.interact(rect(room), id, Sense::CLICK), WidgetType::Button, &words);
        if response.on_hover_text("Click to fold or unfold the legend").clicked() {
            ui.data_mut(|data| data.insert_temp(id, !is_folded));
            ui.request_repaint();
        }
    }
    places[0]
}

/// The legend's own corner first, and then those that it moves to when it would cover a node there.
fn legend_places(frame: Rect, size: Size) -> [Rect; 4] {
    let (left, right) = (frame.x0, frame.x1 - size.width);
    let (top, bottom) = (frame.y0, frame.y1 - size.height);
    let origins =
        [(left, bottom), (right - BUTTONS.width, bottom - BUTTONS.height), (right, top), (left + BUTTONS.width, top)];
    origins.map(|origin| Rect::from_origin_size(origin, size))
}

fn is_clear(room: Rect, scene: &Scene, reserved: &[Rect]) -> bool {
    let near = room.inflate(LEGEND_MARGIN, LEGEND_MARGIN);
    !reserved.iter().any(|other| other.overlaps(room))
        && !scene.geometry.nodes.iter().any(|node| near.contains(scene.view.screen(node.at)))
}
