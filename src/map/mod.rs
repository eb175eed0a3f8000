//! Colours and maps as plain data, drawn alike on screen and in SVG. Knows nothing of egui.

mod accents;
mod areas;
mod basemap;
mod callouts;
mod candidates;
mod canvas;
mod disc;
mod geometry;
mod ground;
mod labels;
mod legend;
mod markup;
mod network;
mod overlay;
mod palette;
mod part;
mod paths;
mod periods;
mod picking;
mod projection;
mod purchases;
mod restoration;
mod scales;
mod shading;
mod strands;
mod strip;
mod styling;
mod svg;
mod symbols;
#[cfg(test)]
pub mod tests;
#[cfg(test)]
mod tests_of_decisions;
mod traffic;

pub use basemap::Tile;
pub use callouts::Callout;
pub use canvas::{Anchor, Canvas, Lettering, Pen};
pub use disc::{RIM_WIDTH, draw_disc, rim_round};
pub use geometry::Geometry;
pub use ground::{backdrop, draw_ground, draw_scale_bar};
pub use legend::{Legend, Swatch};
pub use markup::{FONT_FAMILY, escape, text_width};
pub use network::Scene;
pub use palette::{Colour, Palette};
pub use part::Part;
pub use paths::{along, bow, path_length};
pub use projection::{Projection, Viewport, bounds_of, clip};
pub use restoration::Role;
pub use shading::{Raster, Shades};
pub use strip::Strip;
pub use styling::{Form, LinkStyle, NodeStyle, Styling};
pub use svg::{Layer, MapRequest, Shown, failure_in, labelled_map_svg, map_svg};
pub use symbols::{Look, Mark, legend_svg, node_svg};
pub use traffic::{LinkTraffic, NodeTraffic, Traffic};
