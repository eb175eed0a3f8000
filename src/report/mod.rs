//! Numbers, colours and maps as plain data, drawn alike on screen and in SVG. Knows nothing of egui.

mod markup;
mod numbers;
mod palette;

pub use markup::{FONT_FAMILY, escape, shorten, text_width};
pub use numbers::*;
pub use palette::{Colour, Palette};
