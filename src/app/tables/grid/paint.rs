//! Drawing the cells and the headings.

use super::layout::{HEADER_HEIGHT, Layout, PADDING, SMALL_TEXT_SIZE, TEXT_SIZE};
use super::{Grid, Heading, Look, Source, Spot};
use crate::app::action::Action;
use crate::app::map::screen;
use crate::app::theme::{self, Colours};
use crate::app::widgets;
use crate::scenario::Severity;
use crate::text::shorten;
use eframe::egui::text::{LayoutJob, TextFormat, TextWrapping};
use eframe::egui::{
    Align2, Color32, CursorIcon, FontId, Id, Painter, Rangef, Rect, Sense, Shape, Stroke, StrokeKind, TextStyle, Ui,
    WidgetInfo, WidgetType, vec2,
};
use egui_phosphor::regular as icons;

impl Grid {
    pub(super) fn paint(&self, ui: &Ui, id: Id, layout: &Layout, source: &dyn Source, is_active: bool) {
        let (colours, body) = (theme::colours(ui), layout.body());
        let painter = ui.painter_at(body);
        let rule = Stroke::new(1.0, colours.border.gamma_multiply(0.6));
        let positions = layout.positions_in_view(self.order.count());
        painter.rect_filled(Rect::from_x_y_ranges(layout.gutter(), body.y_range()), 0.0, colours.panel);
        for position in positions.clone() {
            let (row, down) = (self.order.row(position), layout.down(position));
            if source.is_selected(row) {
                painter.rect_filled(
                    Rect::from_x_y_ranges(body.x_range(), down),
                    0.0,
                    colours.accent_soft.gamma_multiply(0.6),
                );
            }
            painter.hline(body.x_range(), down.max - 0.5, rule);
            let place = [layout.gutter().max - PADDING, down.center()].into();
            painter.text(place, Align2::RIGHT_CENTER, row + 1, FontId::proportional(SMALL_TEXT_SIZE), colours.weak);
        }
        for (slot, column) in layout.columns_in_view().enumerate() {
            let painter = ui.painter_at(Rect::from_x_y_ranges(layout.lane(column), body.y_range()));
            let heading = &source.headings()[column];
            for position in positions.clone() {
                let (row, cell) = (self.order.row(position), layout.cell(Spot { position, column }));
                let look = self.widths.look(source, row, column);
                let is_marked = self.cursor != self.corner
                    && self.positions().contains(&position)
                    && self.columns().contains(&column);
                let is_cut = paint_cell(&painter, cell, heading, &look, is_marked, colours);
                let shown = cell.intersect(painter.clip_rect());
                describe(ui, id.with((slot, position - positions.start)), shown, (heading, row), &look, is_cut);
            }
            let bottom = layout.down(self.order.count()).min;
            painter.vline(layout.across(column).max - 0.5, Rangef::new(body.top(), bottom.min(body.bottom())), rule);
        }
        let is_on_new_row = is_active && self.cursor.position == self.order.count();
        if let Some(hint) = source.new_row_hint().filter(|_| !is_on_new_row) {
            let place = [layout.gutter().max + PADDING, layout.down(self.order.count()).center()].into();
            painter.text(place, Align2::LEFT_CENTER, hint, FontId::proportional(TEXT_SIZE), colours.weak);
        }
        if is_active && self.last_position(source).is_some() {
            let painter = ui.painter_at(Rect::from_x_y_ranges(layout.lane(self.cursor.column), body.y_range()));
            let cell = layout.cell(self.cursor);
            if is_on_new_row {
                let words = if cell.width() < 100.0 { "Type" } else { "Type to add" };
                let hint = LayoutJob::simple_singleline(words.into(), FontId::proportional(TEXT_SIZE), colours.weak);
                paint_text(&painter, cell, hint, false);
            }
            // The pale line keeps the cursor clear on a heat map.
            painter.rect_stroke(cell.shrink(2.0), 0.0, Stroke::new(1.0, colours.surface), StrokeKind::Inside);
            painter.rect_stroke(cell, 2.0, Stroke::new(2.0, colours.accent), StrokeKind::Inside);
        }
    }

    pub(super) fn show_headings(
        &mut self,
        ui: &Ui,
        id: Id,
        layout: &Layout,
        source: &dyn Source,
        actions: &mut Vec<Action>,
    ) {
        let colours = theme::colours(ui);
        let band = layout.view.with_max_y(layout.view.top() + HEADER_HEIGHT);
        ui.painter().rect_filled(band, 0.0, colours.panel);
        ui.painter().hline(band.x_range(), band.bottom() - 0.5, Stroke::new(1.0, colours.border));
        for (slot, column) in layout.columns_in_view().enumerate() {
            let heading = &source.headings()[column];
            let painter = ui.painter_at(Rect::from_x_y_ranges(layout.lane(column), band.y_range()));
            let cell = Rect::from_x_y_ranges(layout.across(column), band.y_range());
            let response = ui.interact(cell.intersect(painter.clip_rect()), id.with(("heading", slot)), Sense::CLICK);
            if response.hovered() {
                painter.rect_filled(cell, 0.0, colours.control);
            }
            let falling = self.order.sort.as_ref().filter(|(name, _)| *name == heading.name).map(|sort| sort.1);
            paint_heading(ui, &painter, cell, heading, falling);
            painter.vline(cell.right() - 0.5, cell.y_range().shrink(6.0), Stroke::new(1.0, colours.border));
            if response.clicked() {
                self.leave_editor(source, actions);
                self.order.cycle_sort(&heading.name, heading.is_number);
                self.go_to(Spot { position: 0, column }, false);
            }
            response.context_menu(|ui| {
                if ui.button("Select the whole column").clicked() {
                    self.go_to(Spot { position: 0, column }, false);
                    self.corner.position = self.order.count().saturating_sub(1);
                    self.wants_focus = true;
                    self.announce(source, actions);
                }
            });
            let response = widgets::named(response, WidgetType::Button, &format!("Sort by {}", heading.title));
            match heading.column {
                Some(column) => widgets::explain(response, column),
                None => response.on_hover_text(&heading.help),
            };
        }
        // After the headings, so that the grips lie over them.
        for (slot, column) in layout.columns_in_view().enumerate() {
            let across = layout.across(column);
            let grip = Rect::from_x_y_ranges(Rangef::point(across.max).expand(4.0), band.y_range());
            let grip = ui.interact(grip, id.with(("grip", slot)), Sense::CLICK | Sense::DRAG);
            let grip = grip.on_hover_and_drag_cursor(CursorIcon::ResizeColumn);
            let width = grip.interact_pointer_pos().filter(|_| grip.dragged()).map(|pointer| pointer.x - across.min);
            if width.is_some() || grip.double_clicked() {
                self.widths.choose(&source.headings()[column].name, width);
            }
        }
    }
}

/// The title, with the unit under it.
fn paint_heading(ui: &Ui, painter: &Painter, cell: Rect, heading: &Heading, falling: Option<bool>) {
    let (colours, mut title) = (theme::colours(ui), LayoutJob::default());
    let strong = FontId::new(12.5, TextStyle::Heading.resolve(ui.style()).family);
    title.append(&shorten(&heading.title, 80), 0.0, TextFormat::simple(strong, colours.text));
    if let Some(falling) = falling {
        let arrow = if falling { icons::ARROW_DOWN } else { icons::ARROW_UP };
        title.append(arrow, 2.0, TextFormat::simple(FontId::proportional(12.5), colours.accent));
    }
    let (upper, lower) = cell.shrink2(vec2(0.0, 2.0)).split_top_bottom_at_fraction(0.54);
    paint_text(painter, if heading.unit.is_empty() { cell } else { upper }, title, heading.is_number);
    let unit = LayoutJob::simple_singleline(
        shorten(&heading.unit, 60).into(),
        FontId::proportional(SMALL_TEXT_SIZE),
        colours.weak,
    );
    paint_text(painter, lower, unit, heading.is_number);
}

/// Returns whether the text had to be cut short.
fn paint_text(painter: &Painter, cell: Rect, mut job: LayoutJob, is_number: bool) -> bool {
    let room = cell.shrink2(vec2(PADDING, 0.0));
    job.wrap = TextWrapping::truncate_at_width(room.width());
    let galley = painter.layout_job(job);
    let align = if is_number { Align2::RIGHT_CENTER } else { Align2::LEFT_CENTER };
    let is_cut = galley.elided;
    painter.galley(align.align_size_within_rect(galley.size(), room).min, galley, Color32::PLACEHOLDER);
    is_cut
}

fn paint_cell(
    painter: &Painter,
    cell: Rect,
    heading: &Heading,
    look: &Look,
    is_marked: bool,
    colours: Colours,
) -> bool {
    let mut ink = if look.is_hint {
        colours.weak.gamma_multiply(0.8)
    } else if look.unused.is_some() {
        colours.weak
    } else if look.is_link {
        colours.accent
    } else {
        colours.text
    };
    if let Some(fill) = look.fill.map(screen::ink) {
        painter.rect_filled(cell.shrink(0.5), 0.0, fill);
        ink = if fill.intensity() > 0.55 { Color32::BLACK } else { Color32::WHITE };
    }
    if is_marked {
        painter.rect_filled(cell, 0.0, colours.accent.gamma_multiply(0.16));
    }
    if look.is_selected {
        painter.rect_stroke(cell, 0.0, Stroke::new(1.5, colours.text), StrokeKind::Inside);
    }
    if let Some((severity, _)) = &look.problem {
        let alarm = if *severity == Severity::Error { colours.bad } else { colours.warning };
        painter.rect_filled(cell, 0.0, alarm.gamma_multiply(0.14));
        let corner = [vec2(-9.0, 0.0), vec2(0.0, 0.0), vec2(0.0, 9.0)].map(|step| cell.right_top() + step);
        painter.add(Shape::convex_polygon(corner.into(), alarm, Stroke::NONE));
    }
    let format =
        TextFormat { italics: look.unused.is_some(), ..TextFormat::simple(FontId::proportional(TEXT_SIZE), ink) };
    let job =
        || LayoutJob { break_on_newline: false, ..LayoutJob::single_section(shorten(&look.text, 200).into(), format) };
    !look.text.is_empty() && paint_text(painter, cell, job(), heading.is_number)
}

/// Names a cell for screen readers, and gives it its tooltip.
fn describe(ui: &Ui, id: Id, cell: Rect, (heading, row): (&Heading, usize), look: &Look, is_cut: bool) {
    if !cell.is_positive() {
        return;
    }
    let response = ui.interact(cell, id, Sense::hover());
    let remark = look.problem.as_ref().map(|(_, message)| message).or(look.unused.as_ref());
    response.widget_info(|| {
        let problem = remark.map(|message| format!(" ({message})")).unwrap_or_default();
        WidgetInfo::labeled(
            WidgetType::Label,
            true,
            format!("{}, row {}: {}{problem}", heading.title, row + 1, look.text),
        )
    });
    let response = if look.is_link { response.on_hover_cursor(CursorIcon::PointingHand) } else { response };
    if let Some(tip) = remark.or(is_cut.then_some(&look.text)) {
        response.on_hover_text(shorten(tip, 1000));
    }
}
