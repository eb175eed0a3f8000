//! Plots as plain data, drawn alike on screen and in SVG, and the HTML report. Knows nothing of egui.

mod charts;
mod figure;
mod svg;
#[cfg(test)]
mod tests;

pub use figure::{Axis, Bars, Figure, Histogram, Line, Marks, Series};
