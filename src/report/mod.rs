//! The map, its overlays and its legends as plain data, drawn alike on screen and in SVG. Knows nothing of egui.
