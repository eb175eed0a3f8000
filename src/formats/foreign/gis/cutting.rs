//! Cuts lines where a point or another line's end lies on them, and parts loops so that they can be links.

use super::layer::Point;
use super::sketch::{DETOUR, Hold, Line, Role, Round, Sketch, USUAL_REACH};
use super::snapping::{Sites, index};
use super::surface::{EARTH_RADIUS, Foot, Surface};
use crate::formats::limits;
use nalgebra::Vector3;
use rayon::prelude::*;
use rstar::primitives::GeomWithData;
use rstar::{AABB, Envelope, SelectionFunction};
use rustc_hash::{FxHashMap, FxHashSet};
use std::sync::atomic::{AtomicUsize, Ordering};

/// Anything this near to a line, in metres, was drawn on it.
const ON_LINE: f64 = 1.0;
/// So many steps of a line are searched at once.
const STEPS_IN_STRETCH: usize = 16;

/// A site near a line.
#[derive(Clone, Copy)]
struct Hit {
    site: usize,
    line: usize,
    step: usize,
    foot: Foot,
}

/// The error is a limit that the map has passed.
pub(super) fn cut(sketch: &mut Sketch, mut round: Round) -> Result<(), String> {
    let mut hits = hits(sketch, &round)?;
    hits.sort_by(|one, other| one.foot.gap.total_cmp(&other.foot.gap).then(one.site.cmp(&other.site)));
    let (mut cuts, mut first_gaps) = (vec![Vec::new(); sketch.lines.len()], FxHashMap::default());
    let (mut made, before) = (FxHashSet::default(), round.pieces.clone());
    for hit @ Hit { site, foot: Foot { gap, .. }, .. } in hits {
        let (line, role) = (&sketch.lines[hit.line], sketch.sites[site].role);
        let is_apart = !if round.is_wide() { &round.pieces } else { &before }.equiv(site, line.ends[0]);
        let is_nearest = first_gaps.get(&site).is_none_or(|first| gap <= first + ON_LINE);
        let is_wanted =
            (role != Role::Drawn && !round.is_wide()) || (is_nearest && (is_apart || sketch.is_loose(site, &round)));
        let is_by_end = || {
            let gap_to = |end: &usize| Some(sketch.surface.metres(sketch.sites[*end].at?, sketch.sites[site].at?));
            line.ends.iter().filter_map(gap_to).any(|gap| gap <= round.reach.min(USUAL_REACH))
        };
        let is_of_line = |other: usize| line.ends.contains(&other) || made.contains(&(hit.line, other));
        if gap > ON_LINE && (!is_wanted || is_by_end() || round.leads(site, gap, is_of_line)) {
            continue;
        }
        round.pieces.union(site, line.ends[0]);
        if !first_gaps.contains_key(&site) && gap > ON_LINE && role == Role::Drawn && sketch.is_loose(site, &round) {
            (sketch.sites[site].at, sketch.sites[site].has_landed) = (Some(hit.foot.at), true);
        }
        first_gaps.entry(site).or_insert(gap);
        made.insert((hit.line, site));
        cuts[hit.line].push(hit);
    }
    let lines = std::mem::take(&mut sketch.lines).into_iter().zip(cuts);
    sketch.lines = lines.flat_map(|(line, cuts)| parts(line, cuts, sketch.surface)).collect();
    Ok(())
}

fn hits(sketch: &Sketch, round: &Round) -> Result<Vec<Hit>, String> {
    // A line that names its ends passes the nodes that other lines name. Relnet's own passes lone points too.
    let named = sketch.lines.iter().flat_map(|line| line.ends.into_iter().zip(line.holds));
    let named: FxHashSet<usize> = named.filter(|end| end.1 == Hold::Named).map(|end| end.0).collect();
    let unnamed = || sketch.standing(round).filter(|site| !named.contains(&site.0));
    let (all, drawn_to) = (index(sketch.standing(round)), index(unnamed().filter(|site| round.degrees[site.0] > 0)));
    let unnamed = if named.is_empty() { Sites::new() } else { index(unnamed()) };
    let count = AtomicUsize::new(0);
    let of_line = |(number, line): (usize, &Line)| {
        let sites = if line.is_own {
            &drawn_to
        } else if line.is_stated {
            &unnamed
        } else {
            &all
        };
        let hits = if sites.size() == 0 { Vec::new() } else { hits_on(sketch, number, sites, round.reach) };
        (count.fetch_add(hits.len(), Ordering::Relaxed) + hits.len() <= limits::JUNCTIONS).then_some(hits)
    };
    let hits: Option<Vec<_>> = sketch.lines.par_iter().enumerate().map(of_line).collect();
    hits.map(|hits| hits.concat())
        .ok_or_else(|| limits::too_many("places where a line passes a node", limits::JUNCTIONS))
}

/// The nearest pass of each site within reach, other than at the line's very ends.
fn hits_on(sketch: &Sketch, number: usize, sites: &Sites, reach: f64) -> Vec<Hit> {
    let line = &sketch.lines[number];
    let corners: Vec<_> = line.course.iter().map(|&point| sketch.surface.in_space(point)).collect();
    let mut along = vec![0.0];
    corners.windows(2).for_each(|step| along.push(along[along.len() - 1] + (step[1] - step[0]).norm()));
    let (steps, mut nearest) = (along.len() - 1, FxHashMap::<usize, Hit>::default());
    for first in (0..steps).step_by(STEPS_IN_STRETCH) {
        let last = steps.min(first + STEPS_IN_STRETCH);
        for found in sites.locate_with_selection_function(Band::round(&corners[first..=last], sketch.surface, reach)) {
            let (site, Some(place)) = (found.data, sketch.sites[found.data].at) else { continue };
            let (sides, in_space) = (line.ends.map(|end| end == site), Vector3::from(*found.geom()));
            // A line may end on itself, though not where it has only just left that end.
            let is_by_own_end = |step: usize| {
                let from_ends = [along[step], along[steps] - along[step + 1]];
                sides.iter().zip(from_ends).any(|(&is_own, metres)| is_own && metres <= DETOUR * reach.max(USUAL_REACH))
            };
            let may_pass =
                |step: usize| (in_space - corners[step]).norm() <= 2.0 * (along[step + 1] - along[step]) + reach;
            let most = if sides.contains(&true) { reach.min(ON_LINE) } else { reach };
            for step in (first..last).filter(|&step| may_pass(step) && !is_by_own_end(step)) {
                let foot = line.chart.foot(place, [line.course[step], line.course[step + 1]]);
                if foot.gap <= most && nearest.get(&site).is_none_or(|known| foot.gap < known.foot.gap) {
                    nearest.insert(site, Hit { site, line: number, step, foot });
                }
            }
        }
    }
    let is_inside = |hit: &Hit| {
        let before = along[hit.step] + hit.foot.share * (along[hit.step + 1] - along[hit.step]);
        before.min(along[steps] - before) > ON_LINE
    };
    nearest.into_values().filter(is_inside).collect()
}

/// All that lies within a width of a chord. Unlike a box, it stays narrow round a long slanting line.
struct Band {
    start: Vector3<f64>,
    along: Vector3<f64>,
    width: f64,
    /// A box round it all, which rules most places out more quickly.
    bounds: AABB<[f64; 3]>,
}

impl Band {
    fn round(corners: &[Vector3<f64>], surface: Surface, reach: f64) -> Self {
        let most = |lengths: &mut dyn Iterator<Item = f64>| lengths.fold(0.0, f64::max);
        let longest = most(&mut corners.windows(2).map(|step| (step[1] - step[0]).norm()));
        // No chart's step strays further from its chord. They bend most near the axis of the globe.
        let from_axis = corners.iter().map(|corner| corner.xy().norm()).fold(EARTH_RADIUS, f64::min);
        let bulge = if surface == Surface::Globe { (longest * longest / (2.0 * from_axis)).min(longest) } else { 0.0 };
        let [low, high] = corners.iter().fold([corners[0]; 2], |[low, high], it| [low.inf(it), high.sup(it)]);
        let bounds = AABB::from_corners(low.add_scalar(-bulge - reach).into(), high.add_scalar(bulge + reach).into());
        let band = Self { start: corners[0], along: corners[corners.len() - 1] - corners[0], width: 0.0, bounds };
        Self { width: most(&mut corners.iter().map(|&corner| band.gap(corner))) + bulge + reach, ..band }
    }

    fn gap(&self, place: Vector3<f64>) -> f64 {
        let share = (place - self.start).dot(&self.along) / self.along.norm_squared();
        (place - self.start - self.along * if share.is_finite() { share.clamp(0.0, 1.0) } else { 0.0 }).norm()
    }
}

impl SelectionFunction<GeomWithData<[f64; 3], usize>> for Band {
    fn should_unpack_parent(&self, bounds: &AABB<[f64; 3]>) -> bool {
        let middle = || Vector3::from(bounds.center());
        self.bounds.intersects(bounds)
            && self.gap(middle()) <= self.width + (Vector3::from(bounds.upper()) - middle()).norm()
    }

    fn should_unpack_leaf(&self, site: &GeomWithData<[f64; 3], usize>) -> bool {
        self.bounds.contains_point(site.geom()) && self.gap((*site.geom()).into()) <= self.width
    }
}

fn parts(line: Line, mut cuts: Vec<Hit>, surface: Surface) -> Vec<Line> {
    cuts.sort_by(|one, other| one.step.cmp(&other.step).then(one.foot.share.total_cmp(&other.foot.share)));
    let cuts = cuts.iter().map(|hit| (hit.step, hit.foot.at, hit.site, Hold::Cut(hit.foot.gap)));
    parted(line, &Vec::from_iter(cuts), surface)
}

/// Each cut is a step, a point on it, and the site there with its hold. They come in the line's order.
fn parted(mut line: Line, cuts: &[(usize, Point, usize, Hold)], surface: Surface) -> Vec<Line> {
    if cuts.is_empty() {
        return vec![line];
    }
    let whole = std::mem::take(&mut line.course);
    let end = (whole.len() - 2, whole[whole.len() - 1], line.ends[1], line.holds[1]);
    let (mut parts, mut start) = (Vec::new(), (0, whole[0], line.ends[0], line.holds[0]));
    for &cut in cuts.iter().chain([&end]) {
        let bends = whole[start.0 + 1..cut.0 + 1].iter().filter(|&&bend| bend != start.1 && bend != cut.1);
        let course: Vec<Point> = [start.1].into_iter().chain(bends.copied()).chain([cut.1]).collect();
        let share = surface.steps(&course).sum();
        parts.push(Line { course, ends: [start.2, cut.2], holds: [start.3, cut.3], share, ..line.clone() });
        start = cut;
    }
    share_out(&mut parts, line.share);
    parts
}

/// Turns the parts' lengths into shares of this whole.
pub(super) fn share_out(parts: &mut [Line], whole: f64) {
    let (total, count) = (parts.iter().map(|part| part.share).sum::<f64>(), parts.len() as f64);
    parts.iter_mut().for_each(|part| part.share = whole * if total > 0.0 { part.share / total } else { 1.0 / count });
}

/// A link cannot end where it starts, so a loop that anything joins gets a node at its farthest bend.
pub(super) fn part_loops(sketch: &mut Sketch) {
    let (degrees, surface) = (sketch.degrees(), sketch.surface);
    for line in std::mem::take(&mut sketch.lines) {
        let site = line.ends[0];
        let is_joined = degrees[site] > 2 || sketch.sites[site].role != Role::Drawn;
        let is_loop = site == line.ends[1] && is_joined && line.holds != [Hold::Named; 2];
        let bends = 1..if is_loop { line.course.len().saturating_sub(1) } else { 0 };
        let away = bends.map(|bend| (bend, surface.metres(line.course[0], line.course[bend])));
        let farthest = away.max_by(|one, other| one.1.total_cmp(&other.1)).filter(|farthest| farthest.1 > ON_LINE);
        let cut = farthest.map(|(bend, _)| {
            let at = line.course[bend];
            (bend, at, sketch.add_site(Some(at), line.origin, Role::Drawn), Hold::Parted)
        });
        sketch.lines.extend(parted(line, cut.as_slice(), surface));
    }
}
