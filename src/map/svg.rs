//! The map as a file.

use super::Callout;
use super::callouts::take_over_labels;
use super::ground::thin_out;
use super::paths::may_touch;
use super::{Anchor, Canvas, Colour, FONT_FAMILY, Geometry, Lettering, Palette, Part, Pen, Projection, Scene, Styling};
use super::{RIM_WIDTH, Tile, Traffic, Viewport, clip, draw_disc, draw_ground, draw_scale_bar, escape, text_width};
use crate::plan::Findings;
use crate::plan::Plan;
use crate::scenario::{Background, Failure, Name, Scenario};
use base64::Engine;
use kurbo::{Point, Rect};

const MARGIN: f64 = 14.0;

/// What the links' widths and colours show.
#[derive(Clone, Debug, Default, PartialEq)]
pub enum Layer {
    #[default]
    Plain,
    /// A position in the findings' overlays, and the part of it to show.
    Overlay(usize, Part),
    /// The flows in the state with this name.
    State(Name),
}

impl Layer {
    /// The whole of the overlay that findings put first.
    pub fn first_overlay() -> Self {
        Self::Overlay(0, Part::default())
    }
}

/// Findings, with the scenario that they are about.
#[derive(Clone, Copy)]
pub struct Shown<'a> {
    pub findings: &'a Findings,
    /// The plan that they show, if they show one.
    pub plan: Option<&'a Plan>,
    pub scenario: &'a Scenario,
}

#[derive(Clone, Copy)]
pub struct MapRequest<'a> {
    pub scenario: &'a Scenario,
    pub shown: Option<Shown<'a>>,
    /// One that the findings lack is drawn plain.
    pub layer: &'a Layer,
    pub palette: &'a Palette,
    pub size: [f32; 2],
}

impl<'a> MapRequest<'a> {
    pub fn new(scenario: &'a Scenario) -> Self {
        Self { scenario, shown: None, layer: &Layer::Plain, palette: &Palette::LIGHT, size: [1100.0, 760.0] }
    }

    pub fn styling(&self) -> Styling {
        let styling = self.styling_of_layer().unwrap_or_else(|| Styling::plain(self.scenario, self.palette));
        let findings = self.shown.map(|shown| shown.findings).filter(|_| *self.layer != Layer::Plain);
        styling.with_candidates(self.scenario, findings, self.palette)
    }

    fn styling_of_layer(&self) -> Option<Styling> {
        let Shown { findings, plan, scenario: solved } = self.shown?;
        match self.layer {
            Layer::Plain => None,
            Layer::Overlay(overlay, part) => {
                Styling::of_overlay(self.scenario, findings, (findings.overlays.get(*overlay)?, part), self.palette)
            }
            Layer::State(name) => {
                // In a plan over years, a state has only what is bought by its period.
                let period = solved.period_of_state(name);
                let own = plan.zip(period).and_then(|(plan, (period, _))| plan.in_period(solved, period));
                let plan = own.as_ref().or(plan);
                let failure = failure_in(solved, &period.map_or_else(|| name.clone(), |(_, failure)| failure.into()));
                let added = plan.and_then(|plan| plan.gains(solved));
                let with_products = plan.and_then(|plan| plan.routing_with_products(solved));
                let routing = with_products.as_ref().unwrap_or(&findings.routing);
                let state = routing.state(name)?;
                let (failure, added, throughput) =
                    (failure.as_ref(), added.as_deref(), plan.map_or(&[][..], Plan::throughput));
                let traffic = Traffic { scenario: solved, routing, state, failure, added, throughput };
                Some(Styling::of_traffic(self.scenario, &traffic, self.palette))
            }
        }
    }
}

/// What breaks in the state or future with this name.
pub fn failure_in(scenario: &Scenario, state: &Name) -> Option<Failure> {
    let mut futures = scenario.futures.iter().filter(|_| scenario.settings.model.rules().weighs_futures);
    let (failures, name) = match futures.find(|future| future.name == *state) {
        Some(future) => (scenario.listed_failures(), &future.failure),
        None => (scenario.states().ok()?, state),
    };
    failures.into_iter().find(|failure| failure.name == *name)
}

/// The whole network with its overlay, legend and scale bar, as one self-contained SVG.
pub fn map_svg(request: &MapRequest) -> String {
    labelled_map_svg(request, &[])
}

/// The same with callouts, which take the place of their marks' own labels.
pub fn labelled_map_svg(request: &MapRequest, callouts: &[Callout]) -> String {
    let MapRequest { scenario, palette, size: [width, height], .. } = *request;
    let projection = Projection::of(scenario).unwrap_or_default();
    let mut geometry = Geometry::new(scenario, projection);
    let mut styling = request.styling().with_guesses(&geometry);
    let callouts = take_over_labels(callouts, &mut geometry, &mut styling);
    let frame = Rect::new(0.0, 0.0, width.into(), height.into());
    let mut svg = Svg::new(frame);
    let legend = styling.legend.size(&mut svg);
    let legend = Rect::from_origin_size((MARGIN, frame.y1 - MARGIN - legend.height), legend);
    let view = geometry.fitted(projection, frame, frame.inflate(-60.0, -40.0), legend);
    let scene = Scene { geometry: &geometry, styling: &styling, view: &view, palette };

    draw_ground(&mut svg, &view, palette);
    scenario.background.iter().for_each(|picture| svg.picture(picture, &view));
    if let Some(disc) = styling.disc {
        draw_disc(&mut svg, &view, disc, Pen::new(palette.danger, RIM_WIDTH));
    }
    scene.draw_links(&mut svg);
    scene.draw_nodes(&mut svg);
    let scale_bar =
        draw_scale_bar(&mut svg, &view, palette, Point::new(frame.x1 - 3.0 * MARGIN, frame.y1 - 2.0 * MARGIN));
    let mut reserved = vec![legend, scale_bar];
    reserved.extend(scene.draw_callouts(&mut svg, &callouts, &reserved));
    scene.draw_labels(&mut svg, &[], &reserved);
    styling.legend.draw(&mut svg, Point::new(legend.x0, legend.y1), scene.mark_size(), palette);
    if projection == Projection::Globe {
        let lettering = Lettering { anchor: Anchor::End, ..Lettering::new(9.0, palette.weak_text) };
        svg.text("Base map: Natural Earth", Point::new(frame.x1 - 6.0, frame.y1 - 9.0), lettering);
    }
    let title = if styling.legend.title.is_empty() { "Map of the network" } else { &styling.legend.title };
    svg.finish(title)
}

pub(super) struct Svg {
    frame: Rect,
    body: String,
}

fn path_data(path: &[Point]) -> String {
    let points: Vec<_> = path.iter().map(|point| format!("{:.1} {:.1}", point.x, point.y)).collect();
    format!("M{}", points.join(" "))
}

impl Svg {
    pub fn new(frame: Rect) -> Self {
        Self { frame, body: String::new() }
    }

    pub fn finish(self, title: &str) -> String {
        let (width, height) = (self.frame.width() as f32, self.frame.height() as f32);
        format!(
            "<svg xmlns=\"http://www.w3.org/2000/svg\" width=\"{width}\" height=\"{height}\" viewBox=\"0 0 {width} {height}\" \
             role=\"img\" font-family=\"{FONT_FAMILY}\" stroke-linejoin=\"round\">\n<title>{}</title>\n{}</svg>\n",
            escape(title),
            self.body
        )
    }

    fn add(&mut self, element: std::fmt::Arguments) {
        self.body += &format!("{element}\n");
    }

    fn shows(&self, path: &[Point]) -> bool {
        path.windows(2).any(|ends| clip(ends[0], ends[1], self.frame).is_some())
    }

    fn picture(&mut self, picture: &Background, view: &Viewport) {
        let area = view.cover(picture.corners);
        let [low, high] = [area.origin(), Point::new(area.x1, area.y1)].map(|corner| view.screen(corner));
        let (area, kind) =
            (Rect::from_points(low, high), if picture.image.starts_with(b"\x89PNG") { "png" } else { "jpeg" });
        self.add(format_args!(
            "<image x=\"{:.1}\" y=\"{:.1}\" width=\"{:.1}\" height=\"{:.1}\" opacity=\"{}\" preserveAspectRatio=\"none\" \
             href=\"data:image/{kind};base64,{}\"/>",
            area.x0,
            area.y0,
            area.width(),
            area.height(),
            picture.opacity,
            base64::engine::general_purpose::STANDARD.encode(&picture.image)
        ));
    }
}

impl Canvas for Svg {
    fn line(&mut self, path: &[Point], Pen { colour, width, dashed }: Pen) {
        if self.shows(path) {
            let [dash, gap] = Pen::DASHES;
            let dashes = if dashed { format!(" stroke-dasharray=\"{dash} {gap}\"") } else { String::new() };
            let data = path_data(path);
            self.add(format_args!(
                "<path d=\"{data}\" fill=\"none\" stroke=\"{colour}\" stroke-width=\"{width:.1}\"{dashes}/>"
            ));
        }
    }

    fn disc(&mut self, Point { x, y }: Point, radius: f64, colour: Colour) {
        self.add(format_args!("<circle cx=\"{x:.1}\" cy=\"{y:.1}\" r=\"{radius:.1}\" fill=\"{colour}\"/>"));
    }

    fn triangle(&mut self, corners: [Point; 3], colour: Colour) {
        self.add(format_args!("<path d=\"{}Z\" fill=\"{colour}\"/>", path_data(&corners)));
    }

    fn wash(&mut self, corners: &[Point], colour: Colour, opacity: f32) {
        self.add(format_args!("<path d=\"{}Z\" fill=\"{colour}\" fill-opacity=\"{opacity}\"/>", path_data(corners)));
    }

    fn plate(&mut self, frame: Rect, rounding: f64, fill: Colour, outline: Option<Colour>) {
        let (x, y, width, height) = (frame.x0, frame.y0, frame.width(), frame.height());
        let stroke = outline.map_or_else(String::new, |colour| format!(" stroke=\"{colour}\""));
        self.add(format_args!(
            "<rect x=\"{x:.1}\" y=\"{y:.1}\" width=\"{width:.1}\" height=\"{height:.1}\" rx=\"{rounding}\" fill=\"{fill}\"{stroke}/>"
        ));
    }

    fn text(&mut self, text: &str, at: Point, Lettering { size, colour, anchor, halo }: Lettering) {
        let anchor = match anchor {
            Anchor::Start => "start",
            Anchor::Middle => "middle",
            Anchor::End => "end",
        };
        let halo = halo
            .map_or_else(String::new, |halo| format!(" stroke=\"{halo}\" stroke-width=\"3\" paint-order=\"stroke\""));
        let (x, baseline, text) = (at.x, at.y + 0.35 * size, escape(text));
        self.add(format_args!(
            "<text x=\"{x:.1}\" y=\"{baseline:.1}\" font-size=\"{size}\" text-anchor=\"{anchor}\" fill=\"{colour}\"{halo}>{text}</text>"
        ));
    }

    fn text_width(&mut self, text: &str, size: f64) -> f64 {
        text_width(text, size as f32).into()
    }

    fn land(&mut self, tiles: &[&'static Tile], view: &Viewport, colour: Colour) {
        let (mut data, mut path) = (String::new(), Vec::new());
        for ring in tiles.iter().flat_map(|tile| tile.land.iter().flatten()) {
            thin_out(ring, view, &mut path);
            if path.len() > 3 && may_touch(&path, self.frame) {
                data += &path_data(&path);
            }
        }
        // The outline closes the hairline cracks that smoothing leaves between tiles.
        self.add(format_args!("<path d=\"{data}\" fill=\"{colour}\" fill-rule=\"evenodd\" stroke=\"{colour}\"/>"));
    }
}
