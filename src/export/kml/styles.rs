//! The map's pens, nodes and legend in KML's terms.

use crate::export::Warnings;
use crate::export::picture::{PIXEL_DENSITY, png};
use crate::export::xml::escape;
use crate::map::{self, Colour, Form, Legend, Look, NodeStyle, Palette, Pen, Swatch, legend_svg, node_svg};
use indexmap::IndexSet;
use std::io;

/// KML has no dashes, so a dashed line is drawn this opaque instead.
const FAINT: f32 = 0.5;
/// A plain KML file can hold no pictures, so it tints Google Earth's own round mark.
const STOCK_ICON: &str = "https://maps.google.com/mapfiles/kml/shapes/placemark_circle.png";
/// The radius of a node that the stock mark shows at its own size.
const STOCK_RADIUS: f64 = 5.0;
const LEGEND_PICTURE: &str = "files/legend.png";

/// The files that go into a KMZ beside its document, each with its path there.
pub(super) type Pictures = Vec<(String, Vec<u8>)>;

/// The distinct looks of a document's placemarks.
pub(super) struct Styles<'a> {
    palette: &'a Palette,
    /// `None` for a plain KML file.
    pub pictures: Option<Pictures>,
    icons: IndexSet<String>,
    /// What is inside each `Style` element.
    styles: IndexSet<String>,
}

/// KML puts the opacity first, and blue before red.
fn kml_colour(Colour([red, green, blue]): Colour, opacity: f32) -> String {
    format!("{:02x}{blue:02x}{green:02x}{red:02x}", (255.0 * opacity).round() as u8)
}

impl<'a> Styles<'a> {
    pub fn new(palette: &'a Palette, has_pictures: bool) -> Self {
        Self { palette, pictures: has_pictures.then(Vec::new), icons: IndexSet::new(), styles: IndexSet::new() }
    }

    /// The number of the style that gives this look.
    pub fn number(&mut self, look: &Look) -> io::Result<usize> {
        let style = match look {
            Look::Line(Pen { colour, width, dashed }) => {
                let colour = kml_colour(*colour, if *dashed { FAINT } else { 1.0 });
                format!("<LineStyle><color>{colour}</color><width>{width:.1}</width></LineStyle>")
            }
            Look::Point { style, is_hollow } => {
                format!(
                    "<IconStyle>{}</IconStyle><LabelStyle><scale>0.8</scale></LabelStyle>",
                    self.icon(style, *is_hollow)?
                )
            }
        };
        Ok(self.styles.insert_full(style).0)
    }

    fn icon(&mut self, style: &NodeStyle, is_hollow: bool) -> io::Result<String> {
        let Some(pictures) = &mut self.pictures else {
            let own = if style.form == Form::Vacant { self.palette.muted } else { style.colour };
            let colour = if style.failed { self.palette.danger } else { style.ring.unwrap_or(own) };
            let (colour, scale) =
                (kml_colour(colour, if is_hollow { FAINT } else { 1.0 }), style.radius / STOCK_RADIUS);
            return Ok(format!(
                "<color>{colour}</color><scale>{scale:.1}</scale><Icon><href>{STOCK_ICON}</href></Icon>"
            ));
        };
        let (number, is_new) = self.icons.insert_full(node_svg(style, is_hollow, self.palette));
        let path = format!("files/node{number}.png");
        if is_new {
            pictures.push((path.clone(), png(&self.icons[number], &mut Vec::new())?));
        }
        Ok(format!("<Icon><href>{path}</href></Icon>"))
    }

    pub fn elements(&self) -> impl Iterator<Item = String> {
        self.styles.iter().enumerate().map(|(number, style)| format!("<Style id=\"s{number}\">{style}</Style>"))
    }

    /// A picture in the corner of the screen, or where there can be none a folder whose balloon has it in words.
    pub fn legend(&mut self, mut legend: Legend, warnings: &mut Warnings) -> io::Result<Option<String>> {
        for (swatch, _) in &mut legend.entries {
            if let Swatch::Line(pen @ Pen { dashed: true, .. }) = swatch {
                *pen = Pen::new(pen.colour.towards(self.palette.paper, 1.0 - FAINT), pen.width);
            }
        }
        let Some(drawing) = legend_svg(&legend, self.palette) else { return Ok(None) };
        let words = escape(&self.in_words(&legend));
        let about = format!("<name>Legend</name><Snippet maxLines=\"0\"/><description>{words}</description>");
        let Some(pictures) = &mut self.pictures else { return Ok(Some(format!("<Folder>{about}</Folder>"))) };
        let picture = png(&drawing, warnings)?;
        // A PNG gives its width in these bytes.
        let width = picture[16..].first_chunk().map_or(0, |&bytes| u32::from_be_bytes(bytes)) as f32 / PIXEL_DENSITY;
        pictures.push((LEGEND_PICTURE.into(), picture));
        let pixels = r#"xunits="pixels" yunits="pixels""#;
        Ok(Some(format!(
            "<ScreenOverlay>{about}<Icon><href>{LEGEND_PICTURE}</href></Icon><overlayXY x=\"0\" y=\"0\" {pixels}/>\
             <screenXY x=\"12\" y=\"48\" {pixels}/><size x=\"{width}\" y=\"0\" {pixels}/></ScreenOverlay>"
        )))
    }

    fn in_words(&self, legend: &Legend) -> String {
        let entry = |(swatch, text): &(Swatch, String)| {
            let (sign, colour) = match *swatch {
                Swatch::Blank => return html_text(text),
                Swatch::Line(pen) | Swatch::Arrow(pen) => ('▬', pen.colour),
                Swatch::Disc(colour, _) | Swatch::Node(_, colour) | Swatch::Ringed(colour) => ('●', colour),
                Swatch::Hollow => ('○', self.palette.node),
                Swatch::Failed => ('●', self.palette.danger),
            };
            format!("<font color=\"{colour}\">{sign}</font> {}", html_text(text))
        };
        let headings = [&legend.title, &legend.subtitle].into_iter().filter(|text| !text.is_empty());
        Vec::from_iter(headings.map(|text| html_text(text)).chain(legend.entries.iter().map(entry))).join("<br/>")
    }
}

/// Text that stays text in a balloon, where Google Earth also fills in whatever looks like `$[name]`.
pub(super) fn html_text(text: &str) -> String {
    map::escape(text).replace('$', "&#36;")
}
