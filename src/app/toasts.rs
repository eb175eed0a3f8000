//! Short messages at the foot of the window, where they hide nothing of the map. Errors stay until they are
//! dismissed or the user has moved on.

use super::action::Tone;
use super::{theme, widgets};
use eframe::egui::{Align2, Area, Context, Id, Label, Order, Rect, RichText, vec2};
use egui_phosphor::regular as icons;

const MOST_SHOWN: usize = 3;

struct Toast {
    tone: Tone,
    text: String,
    /// The time by which it has been read. Set when it is first seen.
    until: Option<f64>,
    is_read: bool,
}

#[derive(Default)]
pub struct Toasts(Vec<Toast>);

pub fn icon_of(tone: Tone) -> &'static str {
    match tone {
        Tone::Info => icons::INFO,
        Tone::Success => icons::CHECK_CIRCLE,
        Tone::Warning => icons::WARNING,
        Tone::Error => icons::WARNING_CIRCLE,
    }
}

impl Toasts {
    pub fn push(&mut self, tone: Tone, text: String) {
        self.0.retain(|toast| toast.text != text && matches!(toast.tone, Tone::Error | Tone::Warning));
        self.0.push(Toast { tone, text: crate::text::shorten(&text, 600).into_owned(), until: None, is_read: false });
        self.0.drain(..self.0.len().saturating_sub(MOST_SHOWN));
    }

    /// Leaves those that the user may not have read yet.
    pub fn drop_old_errors(&mut self) {
        self.0.retain(|toast| !toast.is_read);
    }

    pub fn show(&mut self, context: &Context, over: Rect) {
        let now = context.input(|input| input.time);
        self.0.retain_mut(|toast| {
            let reading_time = 3.0 + toast.text.len() as f64 / 20.0;
            let left = *toast.until.get_or_insert(now + reading_time) - now;
            toast.is_read = left <= 0.0;
            if toast.tone != Tone::Error {
                context.request_repaint_after_secs(left.max(0.0) as f32);
            }
            toast.tone == Tone::Error || left > 0.0
        });
        if self.0.is_empty() {
            return;
        }
        // An area keeps its width, so each set of messages gets its own.
        let id = Id::new(self.0.iter().map(|toast| &toast.text).collect::<Vec<_>>());
        let area = Area::new(id).order(Order::Foreground).pivot(Align2::CENTER_BOTTOM);
        area.fixed_pos(context.content_rect().center_bottom() - vec2(0.0, 36.0)).show(context, |ui| {
            ui.set_max_width((over.width() - 120.0).clamp(240.0, 480.0));
            self.0.retain(|toast| {
                let frame = widgets::floating(ui).inner_margin(vec2(12.0, 6.0));
                let row = frame.show(ui, |ui| {
                    ui.horizontal(|ui| {
                        ui.label(
                            RichText::new(icon_of(toast.tone)).size(17.0).color(theme::colours(ui).of(toast.tone)),
                        );
                        ui.scope(|ui| {
                            ui.set_max_width(ui.available_width() - 36.0);
                            ui.add(Label::new(&toast.text).wrap());
                        });
                        !widgets::icon_button(ui, icons::X, "Dismiss", false).clicked()
                    })
                });
                row.inner.inner
            });
        });
    }
}
