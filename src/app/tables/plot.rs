//! A figure on screen.

use super::lines::{SAMPLE_WIDTH, line_sample, paint_lines};
use crate::app::map::screen::ink;
use crate::app::{theme, widgets};
use crate::map::Palette;
use crate::report::{Axis, Bars, Figure, Histogram, Line, Marks};
use crate::text::shorten;
use eframe::egui::epaint::TextShape;
use eframe::egui::text::{LayoutJob, TextWrapping};
use eframe::egui::{Align, FontId, Rect, RichText, Sense, Stroke, Ui, Vec2, WidgetType, pos2, vec2};
use egui_plot::{Bar, BarChart, GridInput, GridMark, LineStyle, Plot, PlotBounds, PlotTransform, PlotUi, VLine};

const LABEL_SIZE: f32 = 11.0;
const WIDEST_BAR: f32 = 200.0;
/// How far the bars' labels lean, in radians.
const SLANT: f32 = 0.75;

/// Draws a figure, with its legend, across the available width. Returns the bar, or the point of the first line,
/// that was clicked.
pub fn show_figure(ui: &mut Ui, figure: &Figure, height: f32) -> Option<usize> {
    show_marked(ui, figure, height, &|_| false)
}

/// As [`show_figure`], with some bars marked as selected.
pub fn show_marked(ui: &mut Ui, figure: &Figure, height: f32, is_marked: &dyn Fn(usize) -> bool) -> Option<usize> {
    let (palette, top) = (Palette::of(ui.visuals().dark_mode), ui.cursor().top());
    show_legend(ui, figure, palette);
    show_plot(ui, figure, figure.extent(), height - (ui.cursor().top() - top), is_marked)
}

/// Draws what there is of a figure so far on the axes of the whole, with no legend.
pub fn show_part_of(ui: &mut Ui, part: &Figure, whole: &Figure, height: f32) {
    show_plot(ui, part, whole.extent(), height, &|_| false);
}

fn show_plot(
    ui: &mut Ui,
    figure: &Figure,
    [mut across, up]: [[f64; 2]; 2],
    height: f32,
    is_marked: &dyn Fn(usize) -> bool,
) -> Option<usize> {
    let palette = Palette::of(ui.visuals().dark_mode);
    let bars = if let Marks::Bars(bars) = &figure.marks { Some(bars) } else { None };
    let label_room = bars.map_or(0.0, |bars| Labels::of(ui, bars).room(bars).min((height * 0.34).max(34.0)));
    let height = (height - label_room).max(48.0);
    if bars.is_some() {
        let spare = (f64::from(ui.available_width() / WIDEST_BAR) - (across[1] - across[0])).max(0.0);
        across = [across[0] - spare / 2.0, across[1] + spare / 2.0];
    }
    // Plots of lines stand one above the other, and their times should line up.
    let axis_width = if matches!(figure.marks, Marks::Lines(_)) && ui.available_width() > 400.0 { 62.0 } else { 40.0 };
    let plot = Plot::new(&figure.title)
        .height(height)
        .allow_drag(false)
        .allow_zoom(false)
        .allow_scroll(false)
        .allow_boxed_zoom(false)
        .allow_axis_zoom_drag(false)
        .show_x(false)
        .show_y(false)
        .show_background(false)
        .show_axes([bars.is_none(), true])
        .show_grid([false, true])
        .grid_color(theme::colours(ui).border)
        .x_grid_spacer(ticks(&figure.x, ui.available_width() / 64.0, 0.04))
        .y_grid_spacer(ticks(&figure.y, (height / 22.0).min(10.0), 0.0))
        .custom_x_axes(vec![
            axis_hints(egui_plot::AxisHints::new_x(), &figure.x).label(small(figure.x.heading())).min_thickness(32.0),
        ])
        .custom_y_axes(vec![axis_hints(egui_plot::AxisHints::new_y(), &figure.y).min_thickness(axis_width)]);
    let shown = plot.show(ui, |plot| {
        plot.set_plot_bounds(PlotBounds::from_min_max([across[0], up[0]], [across[1], up[1]]));
        match &figure.marks {
            Marks::Bars(bars) => draw_bars(plot, bars, palette, is_marked),
            Marks::Histogram(bins) => draw_histogram(plot, bins, palette),
            Marks::Lines(_) => {}
        }
    });
    if let Marks::Lines(lines) = &figure.marks {
        paint_lines(ui, lines, figure, &shown.transform);
    }
    let response = widgets::named(shown.response, WidgetType::Image, &figure.title);
    if let Some(bars) = bars {
        let strip = ui.allocate_exact_size(vec2(ui.available_width(), (label_room - 6.0).max(0.0)), Sense::hover()).0;
        draw_labels(ui, bars, &shown.transform, strip.expand2(vec2(0.0, 6.0)));
    }
    let place = shown.transform.value_from_position(response.hover_pos()?).x;
    let lines = readout(figure, place)?;
    let is_clicked = response.clicked();
    response.on_hover_ui_at_pointer(|ui| {
        ui.label(widgets::strong(ui, shorten(&lines[0], 80)));
        lines[1..].iter().for_each(|line| drop(ui.label(line)));
    });
    match &figure.marks {
        Marks::Lines(lines) if is_clicked => {
            let distances = lines.first()?.points.iter().map(|point| (figure.x.place(point[0]) - place).abs());
            distances.enumerate().min_by(|one, other| one.1.total_cmp(&other.1)).map(|nearest| nearest.0)
        }
        _ => (is_clicked && bars.is_some()).then_some(place.round() as usize),
    }
}

fn small(text: String) -> RichText {
    RichText::new(text).size(LABEL_SIZE).weak()
}

fn show_legend(ui: &mut Ui, figure: &Figure, palette: &Palette) {
    ui.horizontal_wrapped(|ui| {
        ui.spacing_mut().interact_size.y = 14.0;
        ui.label(small(figure.y.heading()));
        for (number, (name, swatch)) in figure.legend(palette).into_iter().enumerate() {
            // A swatch must not be left at the end of one row with its name on the next.
            let name = shorten(&name, 40);
            if ui.available_size_before_wrap().x
                < SAMPLE_WIDTH + 12.0 + 1.08 * crate::map::text_width(&name, LABEL_SIZE)
            {
                ui.end_row();
            }
            if let Marks::Lines(_) = figure.marks {
                line_sample(ui, Some(number));
            } else {
                let place = ui.allocate_exact_size(vec2(11.0, 14.0), Sense::hover()).0;
                let place = Rect::from_center_size(place.center() + vec2(3.0, 0.0), Vec2::splat(9.0));
                ui.painter().rect_filled(place, 2.0, ink(swatch));
            }
            ui.label(RichText::new(name).size(LABEL_SIZE));
        }
    });
}

/// The same round ticks as in the exported figure, but for those within a share of the start, whose labels would run
/// into the other axis's.
fn ticks(axis: &Axis, count: f32, clear: f64) -> impl Fn(GridInput) -> Vec<GridMark> {
    move |input| {
        let places = axis.ticks([input.bounds.0, input.bounds.1], f64::from(count.max(3.0)));
        // egui_plot fades ticks that it takes to be close, and these are spaced already.
        places
            .into_iter()
            .filter(|place| place - input.bounds.0 >= clear * (input.bounds.1 - input.bounds.0))
            .map(|value| GridMark { value, step_size: 100.0 * (input.bounds.1 - input.bounds.0) })
            .collect()
    }
}

fn axis_hints<'a>(hints: egui_plot::AxisHints<'a>, axis: &'a Axis) -> egui_plot::AxisHints<'a> {
    hints.formatter(|mark, _| axis.tick(axis.value(mark.value))).tick_label_font(FontId::proportional(LABEL_SIZE))
}

fn draw_bars(plot: &mut PlotUi, bars: &Bars, palette: &Palette, is_marked: &dyn Fn(usize) -> bool) {
    for bar in (0..bars.labels.len()).filter(|&bar| is_marked(bar)) {
        let middle = bar as f64;
        let span = egui_plot::Span::new("", middle - 0.5..=middle + 0.5).border_width(0.0);
        plot.span(span.fill(ink(palette.selection).gamma_multiply(0.45)));
    }
    for (number, series) in bars.series.iter().enumerate() {
        let fill = ink(bars.colour(number, palette));
        let block = |bar: usize| {
            let block = Bar::new(bar as f64, bars.value(number, bar)).base_offset(bars.base(number, bar));
            block.width(0.76).fill(fill).stroke(Stroke::NONE)
        };
        plot.bar_chart(BarChart::new(&series.name, (0..bars.labels.len()).map(block).collect()).allow_hover(false));
    }
}

fn draw_histogram(plot: &mut PlotUi, bins: &Histogram, palette: &Palette) {
    let block = |(bin, &height): (usize, &f64)| {
        let block = Bar::new(bins.start + (bin as f64 + 0.5) * bins.width, height);
        block.width(0.92 * bins.width).fill(ink(palette.series[0])).stroke(Stroke::NONE)
    };
    plot.bar_chart(BarChart::new("", bins.heights.iter().enumerate().map(block).collect()).allow_hover(false));
    plot.vline(
        VLine::new("Mean", bins.mean).color(ink(palette.series[1])).width(2.0_f32).style(LineStyle::dashed_dense()),
    );
}

/// How the bars' labels stand.
#[derive(Clone, Copy)]
enum Labels {
    /// On this many lines.
    Flat(usize),
    Leaning,
}

impl Labels {
    fn of(ui: &Ui, bars: &Bars) -> Self {
        let slot = ((ui.available_width() - 60.0) / bars.labels.len() as f32).min(WIDEST_BAR) - 6.0;
        match widest_label(bars) {
            widest if widest <= slot => Self::Flat(1),
            _ if slot >= 56.0 => Self::Flat(2),
            _ => Self::Leaning,
        }
    }

    fn room(self, bars: &Bars) -> f32 {
        match self {
            Self::Flat(lines) => 6.0 + 14.0 * lines as f32,
            Self::Leaning => 20.0 + widest_label(bars) * SLANT.sin(),
        }
    }
}

fn widest_label(bars: &Bars) -> f32 {
    let width = |label: &str| crate::map::text_width(&shorten(label, 32), LABEL_SIZE) * 1.08;
    bars.labels.iter().take(200).map(|label| width(label)).fold(0.0, f32::max)
}

/// egui_plot can neither wrap nor lean its labels, and would leave most of them out.
fn draw_labels(ui: &Ui, bars: &Bars, transform: &PlotTransform, strip: Rect) {
    let (painter, ink, labels) = (ui.painter_at(strip), theme::colours(ui).weak, Labels::of(ui, bars));
    let slot = transform.dpos_dvalue_x() as f32;
    let every = if let Labels::Leaning = labels { (11.0 / SLANT.sin() / slot).ceil().max(1.0) } else { 1.0 };
    for (bar, label) in bars.labels.iter().enumerate().step_by(every as usize) {
        let foot = pos2(transform.position_from_point_x(bar as f64), strip.top() + 3.0);
        let mut job = LayoutJob::simple_singleline(shorten(label, 32).into(), FontId::proportional(LABEL_SIZE), ink);
        if let Labels::Flat(max_rows) = labels {
            (job.wrap, job.halign) =
                (TextWrapping { max_width: slot - 2.0, max_rows, ..Default::default() }, Align::Center);
            painter.galley(foot, painter.layout_job(job), ink);
        } else {
            let room = ((strip.height() - 16.0) / SLANT.sin()).min((foot.x - strip.left()) / SLANT.cos());
            job.wrap = TextWrapping::truncate_at_width(room);
            let galley = painter.layout_job(job);
            painter.add(TextShape::new(foot - Vec2::angled(-SLANT) * galley.size().x, galley, ink).with_angle(-SLANT));
        }
    }
}

/// A heading and the figures at this place on the horizontal axis.
fn readout(figure: &Figure, place: f64) -> Option<Vec<String>> {
    let named = |name: &str, value: f64| format!("{name}: {}", figure.y.quantity(value));
    match &figure.marks {
        Marks::Bars(bars) => {
            let bar = place.round() as usize;
            let parts = bars.series.iter().filter_map(|series| Some(named(&series.name, *series.values.get(bar)?)));
            Some(std::iter::once(bars.labels.get(bar)?.to_string()).chain(parts).collect())
        }
        Marks::Histogram(bins) => {
            let bin = ((place - bins.start) / bins.width).floor();
            let height = bins.heights.get(bin as usize).filter(|_| bin >= 0.0)?;
            let [from, to] = [bin, bin + 1.0].map(|side| figure.x.quantity(bins.start + side * bins.width));
            Some(vec![format!("{from} to {to}"), named(&figure.y.name, *height)])
        }
        Marks::Lines(lines) => {
            let places = lines.iter().flat_map(|line| &line.points).map(|point| point[0]);
            let distance = |value: &f64| (figure.x.place(*value) - place).abs();
            let nearest = places.min_by(|one, other| distance(one).total_cmp(&distance(other)))?;
            let at_nearest = |line: &Line| {
                let point =
                    line.points.iter().rfind(|point| point[0] == nearest || (line.steps && point[0] < nearest))?;
                Some(named(&line.name, point[1]))
            };
            let heading = format!("{}: {}", figure.x.name, figure.x.quantity(nearest));
            Some(std::iter::once(heading).chain(lines.iter().filter_map(at_nearest)).collect())
        }
    }
}
