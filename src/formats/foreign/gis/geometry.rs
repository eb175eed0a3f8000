//! A GeoJSON geometry, read straight into pairs of numbers, as a file may hold millions.

use super::layer::{Point, Shapes};
use serde::Deserialize;
use serde::de::{Deserializer, SeqAccess, Visitor};
use std::fmt;

#[derive(Deserialize)]
#[serde(expecting = "a geometry")]
pub(super) struct Geometry {
    #[serde(rename = "type")]
    kind: Option<String>,
    coordinates: Option<Nest>,
    geometries: Option<Vec<Geometry>>,
    // Esri's dialect has these in place of a type.
    paths: Option<Nest>,
    points: Option<Nest>,
    rings: Option<Nest>,
    x: Option<Nest>,
    y: Option<Nest>,
}

impl Geometry {
    pub fn shapes(self) -> Result<Shapes, String> {
        let mut shapes = Shapes::default();
        self.add_to(&mut shapes).map(|()| shapes)
    }

    fn add_to(self, shapes: &mut Shapes) -> Result<(), String> {
        let (kind, coordinates) = match (self.kind.as_deref(), self.x.zip(self.y)) {
            (Some(kind), _) => (kind, self.coordinates),
            (None, Some((Nest::Number(x), Nest::Number(y)))) => ("Point", Some(Nest::Position([x, y]))),
            (None, _) if self.paths.is_some() => ("MultiLineString", self.paths),
            (None, _) if self.points.is_some() => ("MultiPoint", self.points),
            (None, _) if self.rings.is_some() => ("Polygon", None),
            (None, _) if self.coordinates.is_none() => return Ok(()),
            (None, _) => return Err("it has no type".into()),
        };
        match (&*kind.trim().to_ascii_lowercase(), coordinates) {
            ("polygon" | "multipolygon", _) => shapes.has_other = true,
            ("geometrycollection", _) => {
                self.geometries.into_iter().flatten().try_for_each(|inner| inner.add_to(shapes))?
            }
            (_, None) => return Err("it has no coordinates".into()),
            (_, Some(Nest::Empty)) => {}
            (_, Some(Nest::Damaged(fault))) => return Err(fault),
            ("point", Some(Nest::Position(point))) => shapes.points.push(point),
            ("multipoint", Some(Nest::Line(points))) => shapes.points.extend(points),
            ("linestring" | "multilinestring", Some(Nest::Line(part))) => shapes.add_part(part),
            ("linestring" | "multilinestring", Some(Nest::Lines(parts))) => {
                parts.into_iter().for_each(|part| shapes.add_part(part))
            }
            _ => return Err(format!("its coordinates do not fit the type \"{kind:.40}\"")),
        }
        Ok(())
    }
}

/// Coordinates, by how deep their lists go.
enum Nest {
    Empty,
    Number(f64),
    Position(Point),
    Line(Vec<Point>),
    Lines(Vec<Vec<Point>>),
    Deeper,
    Damaged(String),
}

impl<'de> Deserialize<'de> for Nest {
    fn deserialize<Parser: Deserializer<'de>>(parser: Parser) -> Result<Self, Parser::Error> {
        parser.deserialize_any(NestVisitor)
    }
}

struct NestVisitor;

impl<'de> Visitor<'de> for NestVisitor {
    type Value = Nest;

    fn expecting(&self, out: &mut fmt::Formatter) -> fmt::Result {
        out.write_str("coordinates")
    }

    fn visit_f64<Fault>(self, number: f64) -> Result<Nest, Fault> {
        Ok(Nest::Number(number))
    }

    fn visit_i64<Fault>(self, number: i64) -> Result<Nest, Fault> {
        Ok(Nest::Number(number as f64))
    }

    fn visit_u64<Fault>(self, number: u64) -> Result<Nest, Fault> {
        Ok(Nest::Number(number as f64))
    }

    fn visit_str<Fault>(self, text: &str) -> Result<Nest, Fault> {
        Ok(text.trim().parse().map_or_else(|_| Nest::Damaged(format!("\"{text:.40}\" is no coordinate")), Nest::Number))
    }

    fn visit_unit<Fault>(self) -> Result<Nest, Fault> {
        Ok(Nest::Number(f64::NAN))
    }

    fn visit_seq<List: SeqAccess<'de>>(self, mut list: List) -> Result<Nest, List::Error> {
        let mut nest = Nest::Empty;
        while let Some(next) = list.next_element()? {
            nest = match (nest, next) {
                // Heights and measures are not used.
                (Nest::Position(point), Nest::Number(_) | Nest::Damaged(_)) => Nest::Position(point),
                (Nest::Damaged(fault), _) | (_, Nest::Damaged(fault)) => Nest::Damaged(fault),
                (nest, Nest::Empty) => nest,
                (Nest::Empty, Nest::Number(x)) => Nest::Number(x),
                (Nest::Number(x), Nest::Number(y)) => Nest::Position([x, y]),
                (Nest::Empty, Nest::Position(point)) => Nest::Line(vec![point]),
                (Nest::Line(mut line), Nest::Position(point)) => {
                    line.push(point);
                    Nest::Line(line)
                }
                (Nest::Empty, Nest::Line(line)) => Nest::Lines(vec![line]),
                (Nest::Lines(mut lines), Nest::Line(line)) => {
                    lines.push(line);
                    Nest::Lines(lines)
                }
                (Nest::Empty | Nest::Deeper, Nest::Lines(_) | Nest::Deeper) => Nest::Deeper,
                _ => Nest::Damaged("its lists of coordinates differ in depth".into()),
            };
        }
        Ok(if let Nest::Number(_) = nest { Nest::Damaged("a position lacks a coordinate".into()) } else { nest })
    }
}
