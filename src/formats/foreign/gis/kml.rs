//! KML and KMZ. Each folder is a layer. The text is read a placemark at a time, and nothing is ever fetched.

use super::balloon;
use super::layer::{Layer, Point, Shapes};
use crate::formats::files::has_ending;
use crate::formats::foreign::builder::Item;
use crate::formats::table::stem;
use crate::formats::table::{RESULT_PREFIX, check_unpacked_size};
use crate::formats::text::{Decoder, Lines};
use crate::formats::{Error, ReadOptions, Remarks, limits};
use crate::scenario::some_of;
use indexmap::IndexMap;
use quick_xml::XmlVersion;
use quick_xml::escape::resolve_xml_entity;
use quick_xml::events::{BytesStart, Event};
use std::io::{Cursor, Read};
use zip::ZipArchive;

/// Further folders share one layer, as some files have a folder for each line.
const MOST_LAYERS: usize = 40;
/// Stands for the tag of a folder of results.
const RESULTS: &str = "folder of results";

#[derive(Default)]
struct Placemark {
    line: u32,
    name: String,
    description: String,
    data: Item,
    shapes: Shapes,
    /// The positions of a recorded track, which come one by one.
    track: Vec<Point>,
    fault: Option<String>,
}

/// An element that is not yet closed.
struct Open {
    tag: String,
    /// A folder's name, or the heading of a value.
    name: String,
    has_children: bool,
}

#[derive(Default)]
struct Reader<'a> {
    label: &'a str,
    open: Vec<Open>,
    text: String,
    placemark: Option<Placemark>,
    layers: IndexMap<String, Layer>,
    about: Item,
    links: Vec<String>,
    features: usize,
}

/// By the first element of a file's start.
pub(super) fn is_kml(start: &str) -> bool {
    let mut parser = quick_xml::Reader::from_str(start.trim_start());
    while start.trim_start().starts_with('<') {
        match parser.read_event() {
            Ok(Event::Start(root) | Event::Empty(root)) => {
                return ["kml", "Document", "Folder", "Placemark"].contains(&root.local_name().as_ref());
            }
            Ok(Event::Eof) | Err(_) => break,
            Ok(_) => {}
        }
    }
    false
}

/// Every KML file in the archive, as its first may only link to the others.
pub(super) fn read_packed(
    label: &str,
    bytes: &[u8],
    options: &ReadOptions,
    remarks: &mut Remarks,
) -> Result<Vec<Layer>, Error> {
    let damaged = |cause: &dyn std::fmt::Display| Error::at(label, format!("is a damaged KMZ archive: {cause}"));
    let mut archive = ZipArchive::new(Cursor::new(bytes)).map_err(|cause| damaged(&cause))?;
    check_unpacked_size(&mut archive).map_err(|fault| Error::at(label, fault))?;
    let names = archive.file_names().map(|name| name.map(String::from)).collect::<Result<Vec<_>, _>>();
    let (names, mut layers) = (names.map_err(|cause| damaged(&cause))?, Vec::new());
    let inner =
        Vec::from_iter(names.iter().enumerate().filter(|it| has_ending(it.1, &["kml"]) && super::is_map_file(it.1)));
    if inner.is_empty() {
        return Err(Error::at(label, "is an archive with no KML file in it"));
    }
    for &(index, name) in &inner {
        let (mut content, mut part) = (Vec::new(), archive.by_index(index).map_err(|cause| damaged(&cause))?);
        content.reserve_exact(part.size() as usize);
        part.read_to_end(&mut content).map_err(|cause| damaged(&cause))?;
        let label = if inner.len() == 1 { label.into() } else { format!("{label}/{name}") };
        let text = Decoder::new(&[&content], options.encoding).decode(&content, &label, remarks);
        layers.extend(read(&label, &text.map_err(|fault| Error::at(&label, fault))?, &names, remarks)?);
    }
    Ok(layers)
}

/// `beside` names the files of its archive, to which it may link.
pub(super) fn read(label: &str, text: &str, beside: &[String], remarks: &mut Remarks) -> Result<Vec<Layer>, Error> {
    let mut reader = Reader { label, ..Reader::default() };
    reader.read(text).map_err(|fault| Error::at(label, fault))?;
    let is_beside =
        |link: &String| has_ending(link, &["kml"]) && beside.iter().any(|name| name == link.trim_start_matches("./"));
    if let Some(links) = some_of(reader.links.iter().filter(|link| !is_beside(link))) {
        remarks.warn(
            label,
            format!("links to other files were not followed; save each from Google Earth, and open that: {links}"),
        );
    }
    if reader.layers.is_empty() {
        reader.layers.insert(String::new(), Layer::new(&stem(label), label, "line"));
    }
    reader.layers.values_mut().for_each(|layer| layer.about = reader.about.clone());
    Ok(reader.layers.into_values().collect())
}

impl Reader<'_> {
    fn read(&mut self, text: &str) -> Result<(), String> {
        const CUT_SHORT: &str = "ends before its XML does, so it may have been cut short";
        let (mut parser, mut lines) = (quick_xml::Reader::from_str(text), Lines::new(text));
        parser.config_mut().expand_empty_elements = true;
        parser.config_mut().allow_dangling_amp = true;
        loop {
            let position = parser.buffer_position() as usize;
            match parser.read_event() {
                Ok(Event::Start(element)) => self.start(&element, || lines.at(position))?,
                Ok(Event::End(_)) => self.end()?,
                Ok(Event::Text(part)) => self.text.push_str(&part.xml10_content()),
                Ok(Event::CData(part)) => self.text.push_str(&part.xml10_content()),
                Ok(Event::GeneralRef(name)) => match (name.resolve_char_ref(), resolve_xml_entity(&name)) {
                    (Ok(Some(letter)), _) => self.text.push(letter),
                    (_, Some(letter)) => self.text.push_str(letter),
                    _ => self.text.extend(["&", &name, ";"]),
                },
                Ok(Event::Eof) if self.open.is_empty() => return Ok(()),
                Ok(Event::Eof) | Err(quick_xml::Error::Syntax(_))
                    if parser.buffer_position() as usize >= text.len() =>
                {
                    return Err(CUT_SHORT.into());
                }
                Ok(Event::Eof) => return Err(CUT_SHORT.into()),
                Ok(_) => {}
                Err(fault) => {
                    return Err(format!("is not sound XML at line {}: {:.200}", lines.at(position), fault.to_string()));
                }
            }
        }
    }

    fn is_within(&self, tag: &str) -> bool {
        self.open.iter().any(|open| open.tag == tag)
    }

    fn start(&mut self, element: &BytesStart, line: impl FnOnce() -> u32) -> Result<(), String> {
        let tag = element.local_name().as_ref().to_owned();
        // HTML may stand in a description as it is.
        match self.is_within("description") {
            true => self.text.extend(["<", &tag, ">"]),
            false => self.text.clear(),
        }
        // Relnet draws a plan's marks in a folder of their own, and they are no nodes or links.
        let id = || element.try_get_attribute("id").ok().flatten();
        let tag = if tag == "Folder" && id().is_some_and(|id| id.value.starts_with(RESULT_PREFIX)) {
            RESULTS.into()
        } else {
            tag
        };
        if tag == "Placemark" && !self.is_within(RESULTS) {
            self.placemark = Some(Placemark { line: line(), ..Placemark::default() });
        }
        let heading = element.try_get_attribute("name").ok().flatten();
        let name = heading.and_then(|it| it.normalized_value(XmlVersion::Implicit1_0).ok()).unwrap_or_default().into();
        self.open.last_mut().into_iter().for_each(|parent| parent.has_children = true);
        self.open.push(Open { tag, name, has_children: false });
        limits::check_depth(self.open.len())
    }

    fn end(&mut self) -> Result<(), String> {
        let Some(closed) = self.open.pop() else { return Ok(()) };
        if self.is_within("description") {
            self.text.extend(["</", &closed.tag, ">"]);
            return Ok(());
        }
        let (is_area, is_data) = (self.is_within("Polygon"), self.is_within("ExtendedData"));
        let is_outermost = self.open.iter().filter(|open| open.tag != "kml").count() == 1;
        let (parent, heading) = self.open.last().map_or(("", ""), |parent| (&*parent.tag, &*parent.name));
        let text = self.text.trim();
        match (&*closed.tag, parent, &mut self.placemark) {
            ("Placemark", ..) => self.add_placemark()?,
            ("name", "Placemark", Some(placemark)) => placemark.name = text.into(),
            ("description", "Placemark", Some(placemark)) => placemark.description = text.into(),
            ("value", "Data", Some(placemark)) => placemark.data.add(heading, text),
            ("SimpleData", _, Some(placemark)) => placemark.data.add(&closed.name, text),
            ("displayName" | "Data" | "SchemaData" | "value", ..) => {}
            (tag, _, Some(placemark)) if is_data && !closed.has_children => placemark.data.add(tag, text),
            ("Polygon" | "Model", _, Some(placemark)) => placemark.shapes.has_other = true,
            ("coordinates", "Point" | "LineString" | "LinearRing", Some(placemark)) if !is_area => {
                match positions(text) {
                    Ok(points) if parent == "Point" => placemark.shapes.points.extend(points.first()),
                    Ok(points) => placemark.shapes.add_part(points),
                    Err(fault) => placemark.fault = Some(fault),
                }
            }
            ("coord", _, Some(placemark)) => match positions(&Vec::from_iter(text.split_whitespace()).join(",")) {
                Ok(points) => placemark.track.extend(points),
                Err(fault) => placemark.fault = Some(fault),
            },
            ("Track", _, Some(placemark)) => placemark.shapes.add_part(std::mem::take(&mut placemark.track)),
            ("href", "Link" | "Url", None) => self.links.push(text.into()),
            ("name", "Document" | "Folder", None) => {
                if is_outermost && parent == "Document" {
                    self.about = Item::default().with("name", text.trim_end_matches(".kml").trim_end_matches(".kmz"));
                }
                self.open.last_mut().into_iter().for_each(|folder| folder.name = text.into());
            }
            _ => {}
        }
        self.text.clear();
        Ok(())
    }

    fn add_placemark(&mut self) -> Result<(), String> {
        let Some(Placemark { line, name, description, mut data, shapes, fault, .. }) = self.placemark.take() else {
            return Ok(());
        };
        // Beside data of its own, a description in HTML only shows the same again.
        if !balloon::is_html(&description) {
            data.add("description", description);
        } else if data.attributes.is_empty() {
            data.attributes = balloon::attributes(&description);
            if data.attributes.is_empty() {
                data.add("description", balloon::words(&description));
            }
        }
        if !name.is_empty() && data.get("name").is_none() {
            data.lead("name", name);
        }
        let folder =
            self.open.iter().rfind(|open| !open.name.is_empty()).map_or_else(|| stem(self.label), |it| it.name.clone());
        let folder = if self.layers.len() < MOST_LAYERS || self.layers.contains_key(&folder) {
            folder
        } else {
            "other folders".into()
        };
        self.features += 1;
        if self.features > limits::FEATURES {
            return Err(limits::too_many("features", limits::FEATURES));
        }
        let layer = self.layers.entry(folder).or_insert_with_key(|folder| Layer::new(folder, self.label, "line"));
        layer.push(line, data.attributes, fault.map_or(Ok(shapes), Err))
    }
}

/// Spaces part the positions and commas their numbers, though many files have spaces by the commas too.
fn positions(text: &str) -> Result<Vec<Point>, String> {
    let closed_up;
    let is_spaced =
        text.as_bytes().windows(2).any(|pair| pair.contains(&b',') && pair.iter().any(u8::is_ascii_whitespace));
    let text = if is_spaced {
        closed_up = Vec::from_iter(text.split(',').map(str::trim)).join(",");
        &closed_up
    } else {
        text
    };
    let position = |tuple: &str| {
        let mut numbers = tuple.trim_end_matches(',').split(',');
        let point = [numbers.next()?.parse().ok()?, numbers.next()?.parse().ok()?];
        numbers.nth(1).is_none().then_some(point)
    };
    text.split_ascii_whitespace()
        .map(|tuple| position(tuple).ok_or_else(|| format!("\"{tuple:.60}\" is no longitude and latitude")))
        .collect()
}
