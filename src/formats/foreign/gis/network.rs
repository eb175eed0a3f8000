//! Makes one network of a map's layers: points are nodes, and lines are links with their shape.

use super::layer::{Layer, Point, Shapes};
use super::snapping::{Places, Surface};
use crate::formats::foreign::builder::{Builder, Item};
use crate::formats::table::headings::Vocabulary;
use crate::formats::{Error, Reading};
use crate::scenario::{Direction, Scenario, TableId, Value};
use petgraph::unionfind::UnionFind;
use rustc_hash::{FxHashMap, FxHashSet};

struct Line {
    item: Item,
    course: Vec<Point>,
    /// The names that its properties give its ends.
    named: [Option<String>; 2],
}

/// All the layers together become one network.
pub(in crate::formats) fn build(layers: Vec<Layer>, reading: &mut Reading) -> Result<Scenario, Error> {
    let mut builder = Builder::new(reading);
    read(layers, &mut builder)?;
    builder.finish()
}

fn read(layers: Vec<Layer>, builder: &mut Builder) -> Result<(), Error> {
    let (mut features, mut surface) = (Vec::new(), Surface::Globe);
    for layer in layers {
        builder.source = layer.source.clone();
        builder.describe(layer.about.clone());
        layer.damaged.iter().for_each(|(at, fault)| builder.error(*at, format!("its geometry is damaged: {fault}")));
        let keys = [TableId::Nodes, TableId::Links].map(|table| layer.keys(table));
        let first = features.len();
        for feature in layer.features.iter() {
            let item = feature.item(&keys[usize::from(feature.shapes.points.is_empty())]);
            if feature.shapes.is_empty() && (feature.shapes.has_other || item.get("name").is_none()) {
                builder.tally("features that are neither points nor lines were left out, by number", item.line);
            } else {
                features.push((item, feature.shapes.clone()));
            }
        }
        if layer.system.is_drawing
            || choose_surface(layer.system.code, &mut features[first..], builder) == Surface::Plane
        {
            surface = Surface::Plane;
        }
    }
    let (mut points, mut lines) = (Places::new(surface), Vec::new());
    for (mut item, Shapes { points: own, parts, .. }) in features {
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

/// Web Mercator is turned into degrees. Other projections stay as they are, on a plane.
fn choose_surface(code: Option<u32>, features: &mut [(Item, Shapes)], builder: &mut Builder) -> Surface {
    const RADIUS: f64 = 6_378_137.0;
    let mut points = features.iter_mut().flat_map(|feature| feature.1.all_mut());
    if matches!(code, Some(3857 | 900913)) {
        points.for_each(|point| *point = [point[0] / RADIUS, (point[1] / RADIUS).sinh().atan()].map(f64::to_degrees));
        return Surface::Globe;
    }
    let Some(&mut [x, y]) = points.find(|point| !crate::formats::foreign::is_on_globe(**point)) else {
        return Surface::Globe;
    };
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
