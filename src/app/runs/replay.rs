//! Plays a race again, or steps through it.

use crate::app::widgets;
use crate::report::{Against, Figure, Marks};
use eframe::egui::{Slider, Ui, WidgetType};
use egui_phosphor::regular as icons;

/// How long a replay takes, however long the race did.
const SECONDS: f64 = 8.0;

#[derive(Default)]
pub struct Replay {
    /// A value on the horizontal axis. `None` shows the whole race.
    moment: Option<f64>,
    is_playing: bool,
}

/// The values on the horizontal axis at which any line moves, in order.
fn moments(figure: &Figure) -> Vec<f64> {
    let Marks::Lines(lines) = &figure.marks else { return Vec::new() };
    let mut moments: Vec<_> = lines.iter().flat_map(|line| &line.points).map(|point| point[0]).collect();
    moments.sort_by(f64::total_cmp);
    moments.dedup();
    moments
}

impl Replay {
    pub fn moment(&self) -> Option<f64> {
        self.moment
    }

    /// The buttons and the slider, for the plot of the whole race.
    pub fn controls(&mut self, ui: &mut Ui, whole: &Figure, against: Against) {
        let moments = moments(whole);
        let [first, .., last] = moments[..] else { return };
        let mut now = self.moment.unwrap_or(last);
        if self.is_playing {
            // Evenly along the logarithmic axis.
            now *= (last / first).powf(f64::from(ui.input(|input| input.stable_dt).min(0.1)) / SECONDS);
            ui.request_repaint();
        }
        let button =
            |ui: &mut Ui, icon, name| widgets::icon_button(ui, icon, name, false).on_hover_text(name).clicked();
        let (icon, name) = if self.is_playing { (icons::PAUSE, "Pause") } else { (icons::PLAY, "Replay") };
        if widgets::named(ui.button(format!("{icon}  {name}")), WidgetType::Button, name).clicked() {
            self.is_playing ^= true;
            now = if now >= last { first } else { now };
        }
        if button(ui, icons::SKIP_BACK, "Step back") {
            (now, self.is_playing) = (moments.iter().copied().rfind(|&it| it < now).unwrap_or(first), false);
        }
        if button(ui, icons::SKIP_FORWARD, "Step forward") {
            (now, self.is_playing) = (moments.iter().copied().find(|&it| it > now).unwrap_or(last), false);
        }
        let mut share = (now / first).ln() / (last / first).ln();
        ui.spacing_mut().slider_width = (ui.available_width() - 130.0).max(60.0);
        let slider = ui.add(Slider::new(&mut share, 0.0..=1.0).show_value(false).trailing_fill(true));
        if widgets::named(slider, WidgetType::Slider, "Moment of the race").changed() {
            (now, self.is_playing) = (if share < 1.0 { first * (last / first).powf(share) } else { last }, false);
        }
        self.moment = (now < last).then_some(now);
        self.is_playing &= self.moment.is_some();
        ui.weak(self.moment.map_or(if ui.is_enabled() { "At the end" } else { "Live" }.into(), |moment| {
            format!("After {}", against.quantity(moment))
        }));
    }
}
