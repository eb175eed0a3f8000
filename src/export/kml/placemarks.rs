//! The folders of a KML document, and the placemarks in them.

use super::styles::html_text;
use crate::export::features::{FeatureLayer, Position};
use crate::export::fields::Field;
use crate::export::xml::escape;
use crate::formats::table::RESULT_PREFIX;
use crate::map::Mark;
use crate::scenario::{Settings, Value, longitude_near, plain_number, title_of};
use crate::text::format_quantity;
use std::io::{self, Write};

/// What a balloon is written from.
pub(super) struct Balloons<'a> {
    pub settings: &'a Settings,
    /// What the map's figures are.
    pub overlay: &'a str,
}

impl Balloons<'_> {
    /// `looks` has each row's style, and the figure that the map writes by it.
    pub fn write_layer(
        &self,
        out: &mut dyn Write,
        layer: &FeatureLayer,
        looks: &[(usize, Option<&str>)],
    ) -> io::Result<()> {
        let table = layer.fields.table_name();
        writeln!(out, "<Folder><name>{}</name>", title_of(table))?;
        for (row, &(style, label)) in looks.iter().enumerate() {
            // A placemark has an element of its own for its name.
            let (name, data): (Vec<_>, Vec<_>) = layer.fields.filled(row).partition(|(field, _)| field.name == "name");
            let name = name.first().map(|(_, name)| name.to_string()).unwrap_or_default();
            self.begin(out, &name, (style, label), &data)?;
            // GDAL does not find a typed schema from within a folder, and so would show no data at all.
            write!(out, "  <ExtendedData>")?;
            for (field, value) in &data {
                write!(out, r#"<Data name="{}"><value>{}</value></Data>"#, escape(&field.name), datum(value))?;
            }
            writeln!(out, "</ExtendedData>")?;
            end(out, &layer.shapes[row])?;
        }
        writeln!(out, "</Folder>")
    }

    /// The folder's id marks them as results, so that they do not come back as nodes and links.
    pub fn write_marks(&self, out: &mut dyn Write, marks: &[(usize, Mark)]) -> io::Result<()> {
        if marks.is_empty() {
            return Ok(());
        }
        writeln!(out, "<Folder id=\"{RESULT_PREFIX}marks\"><name>Results</name>")?;
        for (style, mark) in marks {
            self.begin(out, &mark.name, (*style, mark.label.as_deref()), &[])?;
            end(out, &mark.shape)?;
        }
        writeln!(out, "</Folder>")
    }

    /// Google Earth's own balloon would take the name and the data for HTML, so each placemark brings its own.
    fn begin(
        &self,
        out: &mut dyn Write,
        name: &str,
        (style, label): (usize, Option<&str>),
        data: &[(&Field, Value)],
    ) -> io::Result<()> {
        let line =
            |heading: &str, text: &str| format!("<tr><td>{}</td><td>{}</td></tr>", html_text(heading), html_text(text));
        let shown = label.map(|label| line(self.overlay, label));
        let lines = data.iter().map(|(field, value)| line(&heading(field), &self.in_words(field, value)));
        let balloon =
            format!("<h3>{}</h3><table>{}</table>", html_text(name), String::from_iter(shown.into_iter().chain(lines)));
        writeln!(out, "<Placemark>\n  <name>{}</name><styleUrl>#s{style}</styleUrl>", escape(name))?;
        // The HTML holds no > of the user's, so nothing in it can end the section.
        writeln!(out, "  <Style><BalloonStyle><text><![CDATA[{balloon}]]></text></BalloonStyle></Style>")
    }

    fn in_words(&self, field: &Field, value: &Value) -> String {
        match *value {
            // A note may be a year or a code, which grouping and rounding would spoil.
            Value::Number(number) if !field.is_note => format_quantity(number, field.unit, self.settings),
            _ => value.to_string(),
        }
    }
}

fn heading(field: &Field) -> String {
    match field.name.strip_prefix(RESULT_PREFIX) {
        _ if field.is_note => field.name.clone(),
        Some(result) => format!("Result: {}", result.replace('_', " ")),
        None => title_of(&field.name),
    }
}

/// Infinity has the spelling of XML Schema, which other programs read as a number.
fn datum(value: &Value) -> String {
    match value {
        Value::Number(f64::INFINITY) => "INF".into(),
        other => escape(&other.to_string()),
    }
}

/// Google Earth lays a line on the ground and takes the short way round, so none is cut at 180°.
fn end(out: &mut dyn Write, shape: &[Position]) -> io::Result<()> {
    let pair = |&[lon, lat]: &Position| format!("{},{}", plain_number(longitude_near(lon, 0.0)), plain_number(lat));
    let coordinates = format!("<coordinates>{}</coordinates>", Vec::from_iter(shape.iter().map(pair)).join(" "));
    match shape.len() {
        0 => {}
        1 => writeln!(out, "  <Point>{coordinates}</Point>")?,
        _ => writeln!(out, "  <LineString><tessellate>1</tessellate>{coordinates}</LineString>")?,
    }
    writeln!(out, "</Placemark>")
}
