//! The map or a plot, as SVG and as PNG. Neither needs a display.

use super::fonts::Fonts;
use super::{Request, Warnings};
use crate::map::{MapRequest, Shown, map_svg};
use crate::report::Figure;
use crate::text::fonts::SYSTEM;
use resvg::tiny_skia;
use std::io::{self, Write};

const PLOT_SIZE: [f32; 2] = [900.0, 480.0];
/// Pixels to each of the drawing's units, so that a picture stays sharp in print.
pub(super) const PIXEL_DENSITY: f32 = 2.0;

pub(super) fn svg(request: &Request, warnings: &mut Warnings) -> String {
    let findings = request.shown.or(request.findings());
    // Without nodes there is no map, so the first chart stands in for it.
    let chart = findings.filter(|_| request.scenario.nodes.is_empty()).and_then(|findings| {
        findings.charts.iter().find_map(|chart| Figure::of_chart(chart, findings, &request.scenario.settings))
    });
    if let Some(figure) = request.figure.or(chart.as_ref()) {
        return figure.svg(request.palette, request.size.unwrap_or(PLOT_SIZE));
    }
    warnings.extend(request.scenario.nodes.is_empty().then(|| "the map is empty, as the scenario has no nodes".into()));
    map_svg(&map_request(request))
}

pub(super) fn map_request<'a>(request: &Request<'a>) -> MapRequest<'a> {
    let Request { scenario, plan, layer, palette, .. } = *request;
    let shown = request.shown.or(request.findings()).map(|findings| Shown { findings, plan, scenario });
    let plain = MapRequest::new(scenario);
    MapRequest { shown, layer, palette, size: request.size.unwrap_or(plain.size), ..plain }
}

pub(super) fn write_svg(out: &mut dyn Write, request: &Request, warnings: &mut Warnings) -> io::Result<()> {
    out.write_all(svg(request, warnings).as_bytes())
}

pub(super) fn write_png(out: &mut dyn Write, request: &Request, warnings: &mut Warnings) -> io::Result<()> {
    out.write_all(&png(&svg(request, warnings), warnings)?)
}

pub(super) fn png(svg: &str, warnings: &mut Warnings) -> io::Result<Vec<u8>> {
    let fonts = Fonts::new(&SYSTEM);
    let tree = fonts.parse(svg)?;
    let [width, height] = [tree.size().width(), tree.size().height()].map(|side| (side * PIXEL_DENSITY).ceil() as u32);
    let mut pixels =
        tiny_skia::Pixmap::new(width, height).ok_or_else(|| io::Error::other("the picture has no size"))?;
    resvg::render(&tree, tiny_skia::Transform::from_scale(PIXEL_DENSITY, PIXEL_DENSITY), &mut pixels.as_mut());
    warnings.extend(fonts.lack("install one, or export an SVG"));
    Ok(pixels.encode_png()?)
}
