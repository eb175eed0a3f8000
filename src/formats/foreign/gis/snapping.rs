//! Joins the ends of lines to the points and to the other ends that lie near them.

use super::sketch::{Role, Round, Sketch};
use petgraph::unionfind::UnionFind;
use rstar::RTree;
use rstar::primitives::GeomWithData;

/// More ends than this within reach are crowded enough to stand for any others there.
const MOST_NEIGHBOURS: usize = 32;

/// Sites by their place in space.
pub(super) type Sites = RTree<GeomWithData<[f64; 3], usize>>;

pub(super) fn index(sites: impl Iterator<Item = (usize, [f64; 3])>) -> Sites {
    RTree::bulk_load(sites.map(|(site, place)| GeomWithData::new(place, site)).collect())
}

/// The nearest site within reach, with its distance. Of several at one place, the first.
pub(super) fn nearest(sites: &Sites, place: [f64; 3], reach: f64) -> Option<(usize, f64)> {
    let (found, squared) = sites.nearest_neighbor_with_distance_2(place).filter(|found| found.1 <= reach * reach)?;
    let twins = sites.locate_all_at_point(*found.geom()).take(MOST_NEIGHBOURS).map(|twin| twin.data);
    Some((twins.min().unwrap_or(found.data), squared.sqrt()))
}

pub(super) fn snap(sketch: &mut Sketch, mut round: Round) {
    let mut groups = UnionFind::<usize>::new(sketch.sites.len());
    // The site that stands for each group: its point, or else its first end.
    let mut heads: Vec<usize> = (0..sketch.sites.len()).collect();
    let is_fixed = |site: usize| sketch.sites[site].role != Role::Drawn;
    for (gap, pair @ [one, other]) in near_pairs(sketch, &round) {
        let mut both = pair.map(|site| heads[groups.find_mut(site)]);
        both.sort_by_key(|&head| (!is_fixed(head), head));
        let is_wanted = !round.is_wide()
            || pair.iter().any(|&site| sketch.is_loose(site, &round))
            || !round.pieces.equiv(one, other);
        if !is_wanted || both[0] == both[1] || is_fixed(both[1]) || round.leads(one, gap, |site| site == other) {
            continue;
        }
        groups.union(one, other);
        heads[groups.find_mut(one)] = both[0];
        round.pieces.union(one, other);
        round.add_way(pair, 0.0);
        // Neither is loose any more.
        pair.iter().for_each(|&site| round.degrees[site] += 2);
    }
    sketch.lines.iter_mut().for_each(|line| line.ends = line.ends.map(|site| heads[groups.find_mut(site)]));
}

/// Each end with its nearest point, and only then the ends with each other. Both kinds by rising gap.
fn near_pairs(sketch: &Sketch, round: &Round) -> Vec<(f64, [usize; 2])> {
    let (ends, fixed): (Vec<_>, Vec<_>) = sketch.standing(round).partition(|it| sketch.sites[it.0].role == Role::Drawn);
    let (fixed, others) = (index(fixed.into_iter()), index(ends.iter().copied()));
    let mut pairs = [Vec::new(), Vec::new()];
    for &(end, place) in &ends {
        pairs[0].extend(nearest(&fixed, place, round.reach).map(|(point, gap)| (gap, [end, point])));
        for other in others.locate_within_distance(place, round.reach.powi(2)).take(MOST_NEIGHBOURS) {
            let gap = nalgebra::distance(&place.into(), &(*other.geom()).into());
            pairs[1].extend((other.data != end).then_some((gap, [end, other.data])));
        }
    }
    pairs.iter_mut().for_each(|pairs| pairs.sort_by(|one, other| one.0.total_cmp(&other.0)));
    pairs.concat()
}
