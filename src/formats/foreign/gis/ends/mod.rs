//! Gives each line's ends their sites: the nodes that it names, or else the places where it is drawn to end.

mod named;

use super::cutting::share_out;
use super::layer::{Feature, Point};
use super::naming::{Directory, EndColumns, Key};
use super::placing::Placed;
use super::sketch::{Hold, Line, Origin, Role, Sketch, tips};
use super::snapping::{Sites, index, nearest};
use super::surface::exactly;
use crate::formats::foreign::builder::{Builder, Item};
use crate::scenario::Direction;
use named::{End, Named};
use rustc_hash::FxHashMap;

/// A feature that is to be a link, or several.
pub(super) struct Stroke {
    pub origin: Origin,
    pub parts: Vec<Vec<Point>>,
}

pub(super) struct Ends<'a> {
    layers: &'a [Placed],
    sketch: &'a mut Sketch,
    reach: f64,
    directory: Directory<'a>,
    points: Sites,
    by_name: FxHashMap<Key<'a>, usize>,
    by_place: FxHashMap<[u64; 2], usize>,
}

impl<'a> Ends<'a> {
    /// For a sketch that holds the file's points and nothing else.
    pub fn new(layers: &'a [Placed], sketch: &'a mut Sketch, reach: f64) -> Self {
        let (directory, points) = (Directory::new(layers, sketch), index(sketch.standing(&sketch.round(reach))));
        Self { layers, sketch, reach, directory, points, by_name: FxHashMap::default(), by_place: FxHashMap::default() }
    }

    /// Adds the lines of one layer.
    pub fn add(&mut self, mut strokes: Vec<Stroke>, columns: &EndColumns, builder: &mut Builder) {
        let (surface, reach) = (self.sketch.surface, self.reach);
        strokes.iter_mut().for_each(|stroke| stroke.parts = surface.join(std::mem::take(&mut stroke.parts), reach));
        let mut named = self.read_names(&strokes, columns);
        let places = self.place_names(&mut named, columns);
        let is_believed = columns.are_certain || self.agree(&named, &places);
        if !is_believed {
            builder.warn(
                "what the lines say of their ends does not fit where they lie, so they were joined by position alone",
            );
        }
        // A name belongs to the point at which any line of that name ends.
        for line in named.iter().filter(|_| is_believed) {
            for side in [0, 1] {
                let near = |tip| nearest(&self.points, surface.in_space(tip).into(), reach);
                if let (End::Name(key), Some((point, _))) = (&line.ends[side], line.tip(side).and_then(near))
                    && self.site_of(&line.ends[1 - side]) != Some(point)
                {
                    self.by_name.entry(key.clone()).or_insert(point);
                }
            }
        }
        for (stroke, mut line) in strokes.into_iter().zip(named) {
            if !is_believed && !stroke.parts.is_empty() {
                (line.ends, line.is_reversed) = ([End::Unnamed, End::Unnamed], false);
            }
            self.add_stroke(stroke, &line, &places, columns, builder);
        }
    }

    fn feature(&self, origin: Origin) -> &'a Feature {
        &self.layers[origin.layer].features[origin.feature]
    }

    fn site_of(&self, end: &End) -> Option<usize> {
        match end {
            End::Unnamed => None,
            End::Point(site) => Some(*site),
            End::Name(key) => self.by_name.get(key).copied(),
        }
    }

    fn add_stroke(
        &mut self,
        Stroke { origin, mut parts }: Stroke,
        named: &Named<'a>,
        places: &FxHashMap<End<'a>, Point>,
        columns: &EndColumns,
        builder: &mut Builder,
    ) {
        let (placed, feature, surface) = (&self.layers[origin.layer], self.feature(origin), self.sketch.surface);
        let is_stated = !named.ends.contains(&End::Unnamed);
        if is_stated {
            parts = vec![surface.join(parts, f64::INFINITY).pop().unwrap_or_default()];
        } else if parts.len() > 1 {
            builder.tally("the parts of these features do not join up, so each is a link", feature.number);
        }
        let value = |key: &str| feature.value(placed.layer.position_of(key)?);
        let is_own = is_stated
            && ["name", "from", "to"].iter().all(|key| value(key).is_some())
            && [Direction::Duplex, Direction::Shared, Direction::OneWay]
                .iter()
                .any(|direction| value("direction") == Some(direction.word()));
        let (first, is_whole) = (self.sketch.lines.len(), parts.len() == 1);
        for mut course in parts {
            if is_whole && named.is_reversed {
                course.reverse();
            }
            let [start, end] = [0, 1].map(|side| {
                let (end, tip) = (if is_whole { &named.ends[side] } else { &End::Unnamed }, tips(&course)[side]);
                let item = || if is_whole { columns.node(placed, feature, side) } else { Item::default() };
                let site = self.site_for(end, places.get(end).copied().or(tip), origin, item, builder);
                (site, if *end == End::Unnamed { Hold::Drawn } else { Hold::Named })
            });
            let share = if is_whole { 1.0 } else { surface.steps(&course).sum() };
            let (ends, holds, chart) = ([start.0, end.0], [start.1, end.1], placed.chart);
            self.sketch.lines.push(Line { origin, chart, course, ends, holds, share, is_stated, is_own });
        }
        share_out(&mut self.sketch.lines[first..], 1.0);
    }

    /// The site that an end has already, or else a new one at this place, described by this item.
    fn site_for(
        &mut self,
        end: &End<'a>,
        at: Option<Point>,
        origin: Origin,
        item: impl FnOnce() -> Item,
        builder: &mut Builder,
    ) -> usize {
        let place = at.map(exactly).filter(|_| *end == End::Unnamed);
        if let Some(site) = self.site_of(end).or_else(|| self.by_place.get(&place?).copied()) {
            return site;
        }
        let role = if *end == End::Unnamed { Role::Drawn } else { Role::Named };
        let (site, mut item) = (self.sketch.add_site(at, origin, role), item());
        item.attributes.retain(|attribute| !attribute.0.starts_with("location."));
        self.by_place.extend(place.map(|place| (place, site)));
        if let End::Name(key) = end {
            self.by_name.insert(key.clone(), site);
            if let Some(name) = item.get("name").filter(|_| self.points.size() > 0) {
                builder.tally("lines name nodes that are no points of the map, so these were added", name);
            }
        }
        self.sketch.sites[site].item = item;
        site
    }
}
