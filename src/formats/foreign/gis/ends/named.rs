//! What a layer's lines call their ends, and whether to believe it.

use super::{Ends, Stroke};
use crate::formats::foreign::gis::layer::Point;
use crate::formats::foreign::gis::naming::{EndColumns, Key, Namesake};
use crate::formats::foreign::gis::sketch::{Origin, tips};
use crate::formats::foreign::gis::surface::{Surface, exactly};
use crate::formats::foreign::is_on_globe;
use rustc_hash::{FxHashMap, FxHashSet};
use std::cmp::Reverse;

/// So many other lines that name a node are asked where it lies.
const WITNESSES: usize = 8;

#[derive(Clone, PartialEq, Eq, Hash)]
pub(super) enum End<'a> {
    Unnamed,
    Point(usize),
    /// A name that no point has.
    Name(Key<'a>),
}

/// A stroke with its parts in one course, and what it calls its ends.
pub(super) struct Named<'a> {
    origin: Origin,
    /// Its first and its last point.
    tips: [Option<Point>; 2],
    pub ends: [End<'a>; 2],
    pub is_reversed: bool,
}

impl Named<'_> {
    /// Where the line is drawn to have its start, or its end.
    pub fn tip(&self, side: usize) -> Option<Point> {
        self.tips[side ^ usize::from(self.is_reversed)]
    }
}

impl<'a> Ends<'a> {
    /// From a place to the nearer of a line's tips. 0 if either is unknown.
    fn gap(&self, place: Option<Point>, tips: &[Option<Point>]) -> f64 {
        let gaps = tips.iter().filter_map(|tip| Some(self.sketch.surface.metres(place?, (*tip)?)));
        gaps.reduce(f64::min).unwrap_or(0.0)
    }

    /// Whether a place is near enough to a line's tip to be what the line was drawn towards.
    fn is_towards(&self, place: Option<Point>, tips: [Option<Point>; 2]) -> bool {
        self.gap(place, &tips) <= self.reach.max(self.gap(tips[0], &tips[1..]) / 2.0)
    }

    pub(super) fn read_names(&self, strokes: &[Stroke], columns: &EndColumns) -> Vec<Named<'a>> {
        let tips_of = |stroke: &Stroke| match &stroke.parts[..] {
            [only] => tips(only),
            _ if columns.is_empty() => [None; 2],
            parts => tips(&self.sketch.surface.join(parts.to_vec(), f64::INFINITY).concat()),
        };
        let drawn = Vec::from_iter(strokes.iter().map(|stroke| (stroke.origin, tips_of(stroke))));
        let place = |point: &Namesake| self.sketch.sites[point.site].at;
        // Points may have several kinds of id. The lines use the kind whose points lie where they end.
        let mut scores = FxHashMap::<usize, [usize; 2]>::default();
        for &(origin, tips) in &drawn {
            let references = [0, 1].map(|side| columns.references(self.feature(origin), side)).into_iter().flatten();
            for point in references.filter_map(|text| self.directory.find(origin, text)).flatten() {
                scores.entry(point.column).or_default()[usize::from(!self.is_towards(place(point), tips))] += 1;
            }
        }
        scores.retain(|&column, [near, far]| near > far || self.directory.is_key_column(column));
        let end = |origin: Origin, tips: [Option<Point>; 2], side: usize| {
            let known = || {
                columns
                    .references(self.feature(origin), side)
                    .filter_map(|text| Some((text, self.directory.find(origin, text)?)))
            };
            let best = |(text, points): (&str, &[Namesake])| {
                let rank = |point: &Namesake| (Reverse(scores[&point.column]), point.column, point.spelling != text);
                // Namesakes at both tips are told apart by the tip.
                let gap = |point| self.gap(place(point), &tips) + self.gap(place(point), &tips[side..=side]) / 100.0;
                let scored = points.iter().filter(|point| scores.contains_key(&point.column));
                scored
                    .min_by(|one, other| rank(one).cmp(&rank(other)).then(gap(one).total_cmp(&gap(other))))
                    .map(|point| point.site)
            };
            let name = || known().next().map_or(End::Unnamed, |(text, _)| End::Name(self.directory.key(origin, text)));
            known().find_map(best).map_or_else(name, End::Point)
        };
        let named = |(origin, tips)| Named {
            origin,
            tips,
            ends: [0, 1].map(|side| end(origin, tips, side)),
            is_reversed: false,
        };
        drawn.into_iter().map(named).collect()
    }

    /// Finds which lines were drawn from their end to their start, and where the nodes lie that are no points.
    pub(super) fn place_names(&self, lines: &mut [Named<'a>], columns: &EndColumns) -> FxHashMap<End<'a>, Point> {
        let (mut places, mut witnesses) = (FxHashMap::default(), FxHashMap::<End, Vec<_>>::default());
        for (number, line) in lines.iter().enumerate() {
            for (side, end) in line.ends.iter().enumerate().filter(|(_, end)| **end != End::Unnamed) {
                let stated = || {
                    let node = columns.node(&self.layers[line.origin.layer], self.feature(line.origin), side);
                    let place =
                        *serde_json::from_str::<Vec<f64>>(node.get("location.coordinates")?).ok()?.first_chunk()?;
                    (self.sketch.surface == Surface::Globe && is_on_globe(place)).then_some(place)
                };
                match self.site_of(end).map_or_else(stated, |site| self.sketch.sites[site].at) {
                    Some(place) => _ = places.entry(end.clone()).or_insert(place),
                    None => witnesses.entry(end.clone()).or_default().push((number, line.tips)),
                }
            }
        }
        for (number, line) in lines.iter_mut().enumerate() {
            let gap = |side: usize, tip: usize| match places.get(&line.ends[side]) {
                Some(&place) => self.gap(Some(place), &line.tips[tip..=tip]),
                None => {
                    let others = witnesses.get(&line.ends[side]).into_iter().flatten().take(WITNESSES);
                    let others = others.filter(|other| other.0 != number).flat_map(|other| other.1);
                    self.gap(line.tips[tip], &Vec::from_iter(others))
                }
            };
            line.is_reversed = gap(0, 1) + gap(1, 0) + self.reach < gap(0, 0) + gap(1, 1);
            for side in [0, 1] {
                if let (End::Name(_), Some(tip)) = (&line.ends[side], line.tip(side)) {
                    places.entry(line.ends[side].clone()).or_insert(tip);
                }
            }
        }
        places
    }

    /// Whether the names behave as those of nodes, and not as dates, distances or the termini of a whole route.
    pub(super) fn agree(&self, lines: &[Named<'a>], places: &FxHashMap<End<'a>, Point>) -> bool {
        let (mut fits, mut misfits) = (0, 0);
        let (mut names, mut pairs, mut at_places) = (FxHashSet::default(), FxHashSet::default(), FxHashMap::default());
        for line in lines {
            let is_repeat = !pairs.insert(&line.ends);
            for (side, end) in line.ends.iter().enumerate() {
                let (is_near, is_new) = (self.is_towards(places.get(end).copied(), line.tips), names.insert(end));
                match end {
                    End::Unnamed => {}
                    End::Point(_) if is_near => fits += 1,
                    End::Point(_) => misfits += usize::from(is_repeat),
                    End::Name(_)
                        if line.tip(side).is_some_and(|tip| *at_places.entry(exactly(tip)).or_insert(end) != end) =>
                    {
                        misfits += 2
                    }
                    End::Name(_) if is_near => fits += usize::from(!is_new),
                    End::Name((_, name)) => misfits += if name.contains(char::is_alphabetic) { 1 } else { 2 },
                }
            }
        }
        misfits <= 1 + 2 * fits
    }
}
