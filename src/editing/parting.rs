//! Parting what a map's reader joined.

use super::chains::merge_at;
use super::loose::{ends_of_links, links_at_nodes};
use super::mend::reshaped;
use super::nearest::METRES_IN_KM;
use super::split::node_at;
use super::{Edit, History, Join, fresh_name};
use crate::scenario::{Lengths, Link, Name, Node, Scenario, TableId, distance, longitude_near};

/// A parted end is drawn back at least this far, so that it can be told from the node.
const LEAST_PARTING_METRES: f64 = 1.0;

/// A [`Join`] that still holds, by rows.
#[derive(Clone, Copy, Debug, PartialEq)]
pub struct Joint {
    pub node: usize,
    pub link: usize,
    /// The rest of the line, if it was cut at the node.
    pub onward: Option<usize>,
    pub metres: f64,
}

/// Those that no edit has undone, the widest first, as those are the likeliest to be wrong.
pub fn joints(scenario: &Scenario, joins: &[Join]) -> Vec<Joint> {
    let (nodes, links_at) = (scenario.index(TableId::Nodes), links_at_nodes(scenario, &ends_of_links(scenario)));
    let joint = |join: &Join| {
        let node = *nodes.get(&join.node)?;
        let here = || links_at[node].iter().map(|&row| (row, &scenario.links[row]));
        // The parts of a line are named after it, and may have been cut or merged again since.
        let of_line = || here().filter(|(_, link)| stem(&link.name) == stem(&join.link));
        let named = here().find(|(_, link)| link.name == join.link);
        let (link, _) = named.or_else(|| of_line().find(|(_, link)| join.is_cut && link.to == join.node))?;
        let leaves = |(row, other): &(usize, &Link)| *row != link && other.from == join.node;
        let onward = || of_line().find(leaves).or_else(|| here().filter(leaves).find(|(row, _)| *row == link + 1));
        Some(Joint { node, link, onward: if join.is_cut { Some(onward()?.0) } else { None }, metres: join.metres })
    };
    let mut joints = Vec::from_iter(joins.iter().filter_map(joint));
    joints.sort_by(|one, other| other.metres.total_cmp(&one.metres));
    joints
}

/// Without a closing number in brackets.
fn stem(name: &str) -> &str {
    let numbered = name.strip_suffix(')').and_then(|name| name.rsplit_once(" ("));
    numbered.filter(|(_, number)| number.parse::<usize>().is_ok()).map_or(name, |(stem, _)| stem)
}

/// A line that was cut passes the node by again, and one that ended there gets an end of its own.
pub fn part(scenario: &Scenario, joint: &Joint) -> Edit {
    let (node, is_geographic) = (&scenario.nodes[joint.node], scenario.is_geographic());
    let rows = [joint.link].into_iter().chain(joint.onward);
    let mut links = Vec::from_iter(rows.map(|row| (row, scenario.links[row].clone())));
    let at = match joint.onward {
        Some(_) => node.position(is_geographic),
        None => draw_back(scenario, &mut links[0].1, &node.name, joint.metres),
    };
    let name = fresh_name(scenario, TableId::Nodes);
    for (_, link) in &mut links {
        *(if link.to == node.name { &mut link.to } else { &mut link.from }) = name.clone();
    }
    let new = at
        .map_or_else(|| Node { name: name.clone(), ..Node::default() }, |at| node_at(is_geographic, name.clone(), at));
    let parted =
        Edit::Batch(vec![Edit::append(TableId::Nodes, [new]), reshaped(links.iter().map(|(row, link)| (*row, link)))]);
    let Some(mut after) = joint.onward.map(|_| scenario.clone()) else { return parted };
    match History::default().apply(&mut after, "", parted.clone(), None) {
        Ok(_) => Edit::Batch(vec![parted, merge_at(&after, |row| row == scenario.nodes.len()).edit]),
        Err(_) => parted,
    }
}

/// Where the link ended before it was joined to the node: at its last bend if that is as near, or else on the way.
fn draw_back(scenario: &Scenario, link: &mut Link, node: &Name, metres: f64) -> Option<[f64; 2]> {
    let (mut course, is_geographic) = (Lengths::new(scenario).course(link)?, scenario.is_geographic());
    let is_end = link.to == *node;
    if is_end {
        course.reverse();
    }
    let ([x, y], [next_x, next_y], gap) = (course[0], course[1], metres.max(LEAST_PARTING_METRES));
    let step = distance(course[0], course[1], is_geographic) * METRES_IN_KM;
    if !link.bends.is_empty() && step <= 2.0 * gap {
        return Some(link.bends.remove(if is_end { link.bends.len() - 1 } else { 0 }));
    }
    let unbroken = |longitude: f64, near: f64| if is_geographic { longitude_near(longitude, near) } else { longitude };
    let share = (gap / step).min(0.5);
    Some([unbroken(x + share * (unbroken(next_x, x) - x), 0.0), y + share * (next_y - y)])
}
