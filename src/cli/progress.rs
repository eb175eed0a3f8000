//! The progress bar, and Ctrl-C.

use crate::optim::Stop;
use crate::plan::TracePoint;
use crate::text::{format_percent, format_significant};
use indicatif::{ProgressBar, ProgressStyle};
use std::time::Duration;

const STEPS: u64 = 1000;
/// The shell's code for a process ended by Ctrl-C.
const INTERRUPTED: i32 = 130;

/// The first Ctrl-C stops like a time limit. The second ends the program at once.
pub fn stop_on_interrupt() -> Stop {
    let stop = Stop::default();
    let requested = stop.clone();
    // Without a handler Ctrl-C simply ends the program, which is no reason not to solve.
    ctrlc::set_handler(move || if requested.is_due() { std::process::exit(INTERRUPTED) } else { requested.request() })
        .ok();
    stop
}

/// Drawn on standard error if that is a terminal, and cleared when dropped.
pub struct Bar(ProgressBar);

impl Bar {
    pub fn new(message: &'static str, template: &str) -> Self {
        let style = ProgressStyle::with_template(template).unwrap_or_else(|_| ProgressStyle::default_bar());
        let bar = ProgressBar::new(STEPS).with_style(style.progress_chars("=> ")).with_message(message);
        bar.enable_steady_tick(Duration::from_millis(100));
        Self(bar)
    }

    pub fn solving() -> Self {
        Self::new("starting", "{elapsed:>4} [{bar:16}] {wide_msg}")
    }

    pub fn checking() -> Self {
        Self::new("trying each failure; Ctrl-C stops", "{elapsed:>4} {spinner} {wide_msg}")
    }

    /// Says what is being solved, in a template with a prefix.
    pub fn name(&self, name: &'static str) {
        self.0.set_prefix(name);
    }

    /// The bar fills as the gap loses its digits on the way to the target.
    pub fn show(&self, point: TracePoint, target_gap: f64) {
        let figure = |value: Option<f64>| value.map_or("none yet".into(), |value| format_significant(value, 7));
        let gap = point.gap().map(|gap| format!("  gap {}", format_percent(gap))).unwrap_or_default();
        self.0.set_message(format!("plan {}  bound {}{gap}", figure(point.objective), figure(point.bound)));
        let closed = point.gap().map_or(0.0, |gap| gap.min(1.0).ln() / target_gap.ln());
        self.0.set_position((closed.clamp(0.0, 1.0) * STEPS as f64) as u64);
    }
}

impl Drop for Bar {
    fn drop(&mut self) {
        self.0.finish_and_clear();
    }
}
