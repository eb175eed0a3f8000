//! The picture under the network: reading it, drawing it and putting it in its place.

use super::screen::{Screen, rect};
use super::stage::Stage;
use crate::app::action::Action;
use crate::app::command::Command;
use crate::app::widgets;
use crate::editing::Edit;
use crate::map::{Projection, Viewport};
use crate::scenario::Background;
use eframe::egui::{self, Color32, ColorImage, Context, DragValue, Id, Shape, Slider, TextureHandle, Ui, pos2};
use kurbo::{Point, Rect};
use std::sync::Arc;

/// The picture is saved inside the scenario, so it must stay a fair size.
const MOST_MEGABYTES: u64 = 30;
const LONGEST_SIDE: u32 = 4096;
const CORNER_REACH: f64 = 12.0;

/// The texture of the picture in use, or `None` beside it if that cannot be read.
#[derive(Default)]
pub struct Texture(Option<(Arc<[u8]>, Option<TextureHandle>)>);

impl Texture {
    pub fn draw(&mut self, context: &Context, screen: &mut Screen, picture: &Background, view: &Viewport) {
        if self.0.as_ref().is_none_or(|(bytes, _)| !Arc::ptr_eq(bytes, &picture.image)) {
            self.0 = Some((picture.image.clone(), load(context, &picture.image)));
        }
        if let Some((_, Some(texture))) = &self.0 {
            let (whole, tint) =
                (egui::Rect::from_min_max(pos2(0.0, 0.0), pos2(1.0, 1.0)), picture.opacity.clamp(0.0, 1.0));
            let frame = rect(on_screen(picture, view));
            screen.add(Shape::image(texture.id(), frame, whole, Color32::WHITE.gamma_multiply(tint as f32)));
        }
    }
}

fn load(context: &Context, bytes: &[u8]) -> Option<TextureHandle> {
    let side = LONGEST_SIDE.min(context.input(|input| input.max_texture_side) as u32);
    let image = image::load_from_memory(bytes).ok()?;
    let image = if image.width().max(image.height()) > side { image.thumbnail(side, side) } else { image }.into_rgba8();
    let pixels = ColorImage::from_rgba_unmultiplied([image.width() as usize, image.height() as usize], &image);
    let smooth = egui::TextureOptions::LINEAR.with_mipmap_mode(Some(egui::TextureFilter::Linear));
    Some(context.load_texture("background", pixels, smooth))
}

pub fn in_world(picture: &Background, projection: Projection) -> Rect {
    Rect::from_points(projection.to_world(picture.corners[0]), projection.to_world(picture.corners[1]))
}

pub fn on_screen(picture: &Background, view: &Viewport) -> Rect {
    let [low, _, high, _] = corners(view.cover(picture.corners)).map(|corner| view.screen(corner));
    Rect::from_points(low, high)
}

pub fn corners(frame: Rect) -> [Point; 4] {
    [(frame.x0, frame.y1), (frame.x1, frame.y1), (frame.x1, frame.y0), (frame.x0, frame.y0)].map(Point::from)
}

fn placed(picture: &Background, world: Rect, view: &Viewport) -> Edit {
    Edit::Background(Some(Background { corners: view.projection.corners(world), ..picture.clone() }))
}

/// The picture, with sides in this ratio, made to fill most of the view.
pub fn filling(picture: &Background, width_to_height: f64, view: &Viewport) -> Edit {
    let room = view.visible().size() * 0.86;
    let width = room.width.min(room.height * width_to_height);
    placed(picture, Rect::from_center_size(view.centre, (width, width / width_to_height)), view)
}

/// Reads a picture and lays it over the view.
pub fn read(path: &std::path::Path, view: &Viewport) -> Result<Edit, String> {
    let refusal = |reason: String| format!("{} cannot be the background: {reason}", path.display());
    if std::fs::metadata(path).is_ok_and(|file| file.len() > MOST_MEGABYTES << 20) {
        return Err(refusal(format!("it is larger than {MOST_MEGABYTES} MB. Save a smaller copy.")));
    }
    let bytes = std::fs::read(path).map_err(|error| refusal(error.to_string()))?;
    let image = image::load_from_memory(&bytes)
        .map_err(|error| refusal(format!("it must be a whole PNG or JPEG file. {error}")))?;
    let picture = Background { image: bytes.into(), corners: [[0.0; 2]; 2], opacity: 0.7 };
    Ok(filling(&picture, f64::from(image.width().max(1)) / f64::from(image.height().max(1)), view))
}

/// The picture as it lay when it was grasped, and the corner that stays put if another is in hand.
pub struct Grip {
    frame: Rect,
    anchor: Option<Point>,
}

impl Grip {
    pub fn at(stage: &Stage, at: Point) -> Option<Self> {
        let frame = stage.view.cover(stage.scenario.background.as_ref()?.corners);
        let held = corners(frame).iter().position(|&corner| stage.view.screen(corner).distance(at) <= CORNER_REACH);
        let anchor = held.map(|corner| corners(frame)[(corner + 2) % 4]);
        (anchor.is_some() || frame.contains(stage.view.world(at))).then_some(Self { frame, anchor })
    }

    /// Sizing keeps the picture's shape.
    pub fn moved(&self, stage: &Stage, from: Point, to: Point) -> Option<Edit> {
        let frame = match self.anchor {
            None => self.frame + (to - from),
            Some(anchor) => {
                let diagonal = (self.frame.center() - anchor) * 2.0;
                Rect::from_points(
                    anchor,
                    anchor + diagonal * ((to - anchor).dot(diagonal) / diagonal.hypot2()).max(0.05),
                )
            }
        };
        Some(placed(stage.scenario.background.as_ref()?, frame, &stage.view))
    }
}

pub fn card(ui: &mut Ui, stage: &Stage, picture: &Background, actions: &mut Vec<Action>) {
    let (projection, frame) = (stage.view.projection, in_world(picture, stage.view.projection));
    let change = |what: &str, edit| Action::Edit { label: what.into(), edit, merge_key: Some(Id::new(what).value()) };
    ui.label(widgets::strong(ui, "Background picture"));
    egui::Grid::new("picture").num_columns(2).show(ui, |ui| {
        let middle = frame.center();
        let before = projection.distance(middle, Point::new(middle.x + frame.width() / 100.0, middle.y)) * 100.0;
        let (mut width, label) = (before, ui.label("Width"));
        let unit = if projection == Projection::Globe { " km" } else { "" };
        let field = DragValue::new(&mut width)
            .speed(before / 200.0)
            .range(1e-6..=1e12)
            .suffix(unit)
            .update_while_editing(false);
        if ui.add(field).labelled_by(label.id).changed() && before > 0.0 {
            let sized = Rect::from_center_size(middle, frame.size() * (width / before));
            actions.push(change("Size picture", placed(picture, sized, &stage.view)));
        }
        ui.end_row();
        let (mut opacity, label) = (picture.opacity, ui.label("Opacity"));
        if ui.add(Slider::new(&mut opacity, 0.05..=1.0).show_value(false)).labelled_by(label.id).changed() {
            actions.push(change("Fade picture", Edit::Background(Some(Background { opacity, ..picture.clone() }))));
        }
    });
    ui.horizontal(|ui| {
        if widgets::primary_button(ui, "Done").clicked() {
            actions.push(Action::Run(Command::SelectTool));
        }
        widgets::offer(ui.button("Remove"), Command::RemoveBackground, actions);
    });
}
