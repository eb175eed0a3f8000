//! The network as a GIS sees it: a layer of points and a layer of lines, with the columns and results of each.

use super::fields::Fields;
use super::results::with_results;
use super::{Request, Warnings};
use crate::scenario::{Link, TableId, Value, cut_opposite, longitude_near};
use std::rc::Rc;

pub(super) type Position = [f64; 2];

pub(super) struct FeatureLayer<'a> {
    pub table: TableId,
    pub fields: Fields<'a>,
    /// For each row: a node's one position, a link's course, or nothing where a position is lacking.
    pub shapes: Rc<[Vec<Position>]>,
    pub is_geographic: bool,
}

/// The nodes and the links.
pub(super) fn layers<'a>(request: &Request<'a>, warnings: &mut Warnings) -> [FeatureLayer<'a>; 2] {
    let scenario = request.scenario;
    let (is_geographic, rows) = (scenario.is_geographic(), scenario.index(TableId::Nodes));
    let places = Vec::from_iter(scenario.nodes.iter().map(|node| node.position(is_geographic)));
    match places.iter().filter(|place| place.is_none()).count() {
        0 => {}
        count => {
            warnings.push(format!("{count} of the nodes have no position, so they and their links have no geometry"))
        }
    }
    let course = |link: &Link| {
        let end = |name| places[*rows.get(name)?];
        let bends = link.bends.iter().copied().filter(|bend| bend.iter().all(|number| number.is_finite()));
        Some([end(&link.from)?].into_iter().chain(bends).chain([end(&link.to)?]).collect())
    };
    let points = places.iter().map(|&place| Vec::from_iter(place)).collect();
    let lines = scenario.links.iter().map(|link| course(link).unwrap_or_default()).collect();
    let of_a_point: &[&str] = if is_geographic { &["lon", "lat"] } else { &[] };
    [
        FeatureLayer::new(request, TableId::Nodes, points, of_a_point),
        FeatureLayer::new(request, TableId::Links, lines, &["bends"]),
    ]
}

impl<'a> FeatureLayer<'a> {
    /// A row that has a shape leaves the columns `in_shape` empty.
    fn new(request: &Request<'a>, table: TableId, shapes: Rc<[Vec<Position>]>, in_shape: &[&str]) -> Self {
        let mut sheet = with_results(request, table);
        let is_in_shape = Vec::from_iter(sheet.headings.iter().map(|heading| in_shape.contains(&&*heading.name)));
        let (cell, drawn) = (sheet.cell, shapes.clone());
        sheet.cell = Box::new(move |row, column| match is_in_shape[column] && !drawn[row].is_empty() {
            true => Value::Empty,
            false => cell(row, column),
        });
        Self { table, fields: Fields::of(sheet), shapes, is_geographic: request.scenario.is_geographic() }
    }

    /// A row's line, in more than one part if it crosses 180°. A GIS would draw that step right round the world.
    pub fn parts(&self, row: usize) -> Vec<Vec<Position>> {
        let course = &self.shapes[row];
        if !self.is_geographic {
            return vec![course.clone()];
        }
        let mut parts = cut_opposite(0.0, course.iter().map(|&[lon, lat]| [longitude_near(lon, 0.0), lat]));
        if parts.len() > 1 {
            // A point that lies on 180° itself is repeated by the cut.
            let only_point = vec![parts[0][0]; 2];
            parts.iter_mut().for_each(Vec::dedup);
            parts.retain(|part| part.len() > 1);
            parts.extend(parts.is_empty().then_some(only_point));
        }
        parts
    }
}
