//! Plots as plain data, drawn alike on screen and in SVG, and the report. Knows nothing of egui.

pub mod answer;
mod charts;
pub mod closeness;
pub mod comparison;
mod doing_nothing;
mod figure;
mod html;
pub mod interest;
pub mod pace;
pub mod paper;
pub mod phase;
mod race;
pub mod savings;
pub mod strain;
pub mod survival;
mod svg;
mod sweep;
#[cfg(test)]
mod tests;
pub mod wording;

pub use comparison::Comparison;
pub use figure::{Axis, Bars, Figure, Histogram, Line, Marks, Series};
pub use html::html_report;
pub use paper::Report;
pub use race::{Against, race_cells, race_ranking, race_status, race_until, race_verdict};
