//! A figure's lines on screen, each with its own colour, dashes and mark.

use crate::app::map::screen::ink;
use crate::map::Palette;
use crate::report::{Figure, Line};
use eframe::egui::{Painter, Pos2, Sense, Shape, Stroke, Ui, Vec2, vec2};
use egui_plot::PlotTransform;

const WIDTH: f32 = 2.0;
pub const SAMPLE_WIDTH: f32 = 34.0;

/// egui_plot has too few kinds of dash, and none that the exported figure shares.
pub fn paint_lines(ui: &Ui, lines: &[Line], figure: &Figure, transform: &PlotTransform) {
    let painter = ui.painter_at(transform.frame().expand(6.0));
    for (number, line) in lines.iter().enumerate() {
        let on_screen = |place: [f64; 2]| transform.position_from_point(&place.into());
        let mut course: Vec<_> = line.course(figure).into_iter().map(on_screen).collect();
        course.retain(|point| transform.frame().expand(1000.0).contains(*point));
        let marked = course[if line.steps { course.len().saturating_sub(1) } else { 0 }..].to_vec();
        // A long run has many steps to a pixel.
        course.dedup_by(|next, kept| next.distance_sq(*kept) < 1.0);
        paint_line(ui, &painter, number, course, &marked);
    }
}

/// A short stretch of the line of this number, for a legend, or as much blank room.
pub fn line_sample(ui: &mut Ui, number: Option<usize>) {
    let place = ui.allocate_exact_size(vec2(SAMPLE_WIDTH, 14.0), Sense::hover()).0.shrink2(vec2(4.0, 0.0));
    if let Some(number) = number {
        paint_line(ui, ui.painter(), number, vec![place.left_center(), place.right_center()], &[place.right_center()]);
    }
}

fn paint_line(ui: &Ui, painter: &Painter, number: usize, course: Vec<Pos2>, marked: &[Pos2]) {
    let colour = ink(Line::colour(number, Palette::of(ui.visuals().dark_mode)));
    let stroke = Stroke::new(WIDTH, colour);
    match Line::dashes(number) {
        [] => _ = painter.add(Shape::line(course, stroke)),
        pattern => {
            let (dashes, gaps): (Vec<_>, Vec<_>) = pattern.iter().map(|&[dash, gap]| (dash, gap)).unzip();
            painter.extend(Shape::dashed_line_with_offset(&course, stroke, &dashes, &gaps, 0.0));
        }
    }
    for &centre in marked {
        let corners = Line::mark(number).map(|corner| centre + Vec2::from(corner));
        painter.add(Shape::convex_polygon(corners.collect(), colour, Stroke::NONE));
    }
}
