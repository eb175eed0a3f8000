//! GeoJSON: points are nodes, and lines are links with their shape.

use super::builder::{Builder, Item};
use super::json::{self, Object};
use super::snapping::{Places, Point, Surface};
use crate::formats::Error;
use crate::formats::table::headings::Vocabulary;
use crate::scenario::{Direction, TableId, Value};
use geojson::{Geometry, GeometryValue, Position};
use petgraph::unionfind::UnionFind;
use rustc_hash::{FxHashMap, FxHashSet};
use serde_json::Value as Json;

/// A member of the file by which Relnet's export says that its positions are x and y.
pub const PLANAR: &str = "planar";

/// A feature's points, and its lines in parts. It may have neither.
#[derive(Default)]
struct Shapes {
    points: Vec<Point>,
    parts: Vec<Vec<Point>>,
}

impl Shapes {
    fn add(&mut self, geometry: GeometryValue) -> Result<(), String> {
        let point =
            |position: &Position| position.as_slice().first_chunk().copied().ok_or("a position lacks a coordinate");
        let line = |positions: &[Position]| positions.iter().map(point).collect::<Result<Vec<_>, _>>();
        match geometry {
            GeometryValue::Point { coordinates } => self.points.push(point(&coordinates)?),
            GeometryValue::MultiPoint { coordinates } => self.points.extend(line(&coordinates)?),
            GeometryValue::LineString { coordinates } => self.parts.push(line(&coordinates)?),
            GeometryValue::MultiLineString { coordinates } => {
                coordinates.iter().try_for_each(|part| line(part).map(|part| self.parts.push(part)))?
            }
            GeometryValue::GeometryCollection { geometries } => {
                geometries.into_iter().try_for_each(|inner| self.add(inner.value))?
            }
            GeometryValue::Polygon { .. } | GeometryValue::MultiPolygon { .. } => {}
        }
        self.parts.retain(|part| part.len() > 1);
        Ok(())
    }

    fn all(&mut self) -> impl Iterator<Item = &mut Point> {
        self.points.iter_mut().chain(self.parts.iter_mut().flatten())
    }
}

struct Line {
    item: Item,
    course: Vec<Point>,
    /// The names that its properties give its ends.
    named: [Option<String>; 2],
}

pub(super) fn read(mut file: Object, builder: &mut Builder) -> Result<(), Error> {
    builder.source.counted = "feature";
    let (crs, is_planar) = (file.shift_remove("crs"), file.shift_remove(PLANAR) == Some(Json::Bool(true)));
    let listed = match (file.get("type").and_then(Json::as_str).unwrap_or_default(), file.contains_key("features")) {
        ("FeatureCollection", true) => file.shift_remove("features").unwrap_or_default(),
        ("Feature", _) => vec![std::mem::take(&mut file)].into(),
        (_, false) if file.contains_key("coordinates") || file.contains_key("geometries") => {
            serde_json::json!([{"geometry": std::mem::take(&mut file)}])
        }
        (kind, _) => return Err(builder.refusal(format!("is JSON of the type \"{kind}\", with no GeoJSON features"))),
    };
    let Json::Array(listed) = listed else { return Err(builder.refusal("its features are not a list")) };
    file.retain(|key, _| !["type", "bbox"].contains(&&**key));
    builder.describe(json::item(0, &file));
    let mut features: Vec<_> =
        (1..).zip(listed).filter_map(|(number, feature)| read_feature(number, feature, builder)).collect();
    let surface = if is_planar { Surface::Plane } else { choose_surface(crs, &mut features, builder) };

    let (mut points, mut lines) = (Places::new(surface), Vec::new());
    for (mut item, Shapes { points: own, parts }) in features {
        for &point in &own {
            points.add(point, add_node(item.clone(), Some((point, surface)), builder));
        }
        let named = if own.is_empty() || !parts.is_empty() { take_ends(&mut item) } else { continue };
        match surface.join(parts) {
            courses if courses.len() > 1 => {
                builder.tally("the parts of these features do not join up, so each is a link", item.line);
                lines.extend(courses.into_iter().map(|course| Line {
                    item: item.clone(),
                    course,
                    named: [None, None],
                }));
            }
            courses if courses.is_empty() && named.contains(&None) => _ = add_node(item, None, builder),
            courses => lines.push(Line { item, course: courses.concat(), named }),
        }
    }
    add_links(lines, &points, surface, builder);
    warn_of_lone_points(builder);
    Ok(())
}

fn read_feature(number: usize, mut feature: Json, builder: &mut Builder) -> Option<(Item, Shapes)> {
    let properties = feature.get("properties").and_then(Json::as_object);
    let mut item = properties.map_or(Item::new(number as u32), |properties| json::item(number, properties));
    if let Some(id) = feature.get("id").filter(|_| item.get("id").is_none()) {
        item.add("id", json::plain(id));
    }
    let mut shapes = Shapes::default();
    let geometry = feature.get_mut("geometry").map(Json::take).filter(|geometry| !geometry.is_null());
    let is_named_only = geometry.is_none() && item.get("name").is_some();
    if let Some(mut geometry) = geometry {
        geometry.get_mut("coordinates").into_iter().for_each(unquote_numbers);
        let geometry = serde_json::from_value::<Geometry>(geometry).map_err(|fault| fault.to_string());
        let added = geometry.and_then(|geometry| shapes.add(geometry.value));
        added.map_err(|fault| builder.error(item.line, format!("its geometry is damaged: {fault}"))).ok()?;
    }
    if shapes.all().next().is_none() && !is_named_only {
        builder.tally("features that are neither points nor lines were left out, by number", number);
        return None;
    }
    Some((item, shapes))
}

fn unquote_numbers(value: &mut Json) {
    match value {
        Json::Array(inner) => inner.iter_mut().for_each(unquote_numbers),
        Json::String(text) => *value = text.trim().parse().map_or_else(|_| text.as_str().into(), Json::Number),
        _ => {}
    }
}

/// Web Mercator is turned into degrees. Other projections stay as they are, on a plane.
fn choose_surface(crs: Option<Json>, features: &mut [(Item, Shapes)], builder: &mut Builder) -> Surface {
    const RADIUS: f64 = 6_378_137.0;
    let crs = crs.as_ref().and_then(|crs| crs.pointer("/properties/name")?.as_str()).unwrap_or_default();
    let mut points = features.iter_mut().flat_map(|feature| feature.1.all());
    if crs.ends_with(":3857") || crs.ends_with(":900913") {
        points.for_each(|point| *point = [point[0] / RADIUS, (point[1] / RADIUS).sinh().atan()].map(f64::to_degrees));
        return Surface::Globe;
    }
    let Some(&mut [x, y]) = points.find(|point| !super::is_on_globe(**point)) else { return Surface::Globe };
    builder.warn(format!(
        "[{x}, {y}] is no longitude and latitude, so positions were read as x and y in metres, with no base map"
    ));
    Surface::Plane
}

fn take_ends(item: &mut Item) -> [Option<String>; 2] {
    let keys = item.attributes.iter().map(|attribute| &*attribute.0);
    let columns = Vocabulary::of(TableId::Links).assign(keys);
    let position = |end| columns.iter().position(|&column| column == TableId::Links.spec().column(end));
    let (Some(from), Some(to)) = (position("from"), position("to")) else { return [None, None] };
    [from, to].map(|position| Some(item.attributes[position].1.clone()))
}

/// Returns its row, which also serves as its id.
fn add_node(mut item: Item, place: Option<(Point, Surface)>, builder: &mut Builder) -> usize {
    if let Some((point, surface)) = place {
        for (axis, number) in if surface == Surface::Globe { ["lon", "lat"] } else { ["x", "y"] }.into_iter().zip(point)
        {
            item.take(axis);
            item.add(axis, number);
        }
    }
    let row = builder.scenario.nodes.len();
    if item.get("name").or(item.get("label")).is_none() {
        let named = Vocabulary::of(TableId::Nodes).assign(item.attributes.iter().map(|attribute| &*attribute.0));
        let given = named
            .iter()
            .position(|&column| column == TableId::Nodes.spec().key())
            .map(|at| item.attributes.remove(at).1);
        item.add("name", given.unwrap_or_else(|| format!("N{}", row + 1)));
    }
    builder.node(&id(row), item);
    row
}

/// Not a bare number, which an `id` property could equal by chance.
fn id(row: usize) -> String {
    format!("point {row}")
}

/// An end belongs to the point that it names or else lies by. Other ends within reach of each other make a new node.
fn add_links(lines: Vec<Line>, points: &Places, surface: Surface, builder: &mut Builder) {
    let rows = builder.scenario.index(TableId::Nodes);
    let end =
        |line: &Line, side: usize| if side == 0 { line.course.first().copied() } else { line.course.last().copied() };
    let ends: Vec<_> = lines
        .iter()
        .flat_map(|line| [0, 1].map(|side| (end(line, side), line.named[side].clone(), line.item.line)))
        .collect();
    let (mut seen, mut groups) = (Places::new(surface), UnionFind::<usize>::new(ends.len()));
    let mut own_nodes = Vec::new();
    for (number, (point, name, _)) in ends.iter().enumerate() {
        let nearest = || points.near((*point)?).min_by(|one, other| one.1.total_cmp(&other.1)).map(|near| near.0);
        let named = name.as_deref().and_then(|name| rows.get(name)).copied();
        // Points may share a name, and lines may be drawn against their direction.
        let is_by_it = |row: &usize| point.is_some_and(|point| points.near(point).any(|near| near.0 == *row));
        own_nodes.push(named.filter(is_by_it).or_else(nearest).or(named));
        if let Some(point) = *point {
            seen.near(point).for_each(|(other, _)| _ = groups.union(number, other));
            seen.add(point, number);
        }
    }
    let owned = own_nodes.iter().enumerate().rev().filter_map(|(number, node)| Some((groups.find(number), (*node)?)));
    let mut group_nodes: FxHashMap<usize, usize> = owned.collect();
    let mut nodes = Vec::new();
    for (number, (point, name, feature)) in ends.into_iter().enumerate() {
        let new = || {
            add_node(
                Item::new(feature).with("name", name.unwrap_or_default()),
                point.map(|point| (point, surface)),
                builder,
            )
        };
        nodes.push(own_nodes[number].unwrap_or_else(|| *group_nodes.entry(groups.find(number)).or_insert_with(new)));
    }
    for (Line { item, course, .. }, &[from, to]) in lines.into_iter().zip(nodes.as_chunks().0) {
        let bends = course.get(1..course.len().saturating_sub(1)).unwrap_or_default();
        builder.link([&id(from), &id(to)], Direction::Duplex, item.with("bends", Value::from(bends.to_vec())));
    }
}

fn warn_of_lone_points(builder: &mut Builder) {
    let scenario = &builder.scenario;
    let linked: FxHashSet<_> = scenario.links.iter().flat_map(|link| [&link.from, &link.to]).collect();
    let lone = scenario.nodes.iter().filter(|node| !linked.is_empty() && !linked.contains(&node.name));
    for name in lone.map(|node| node.name.clone()).collect::<Vec<_>>() {
        builder.tally("no line ends within 25 m of these points, so they have no link", name);
    }
}
