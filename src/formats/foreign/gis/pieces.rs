//! Says how many pieces a map's network is in, and what would join them.

use super::rows::Drawn;
use super::sketch::Role;
use super::surface::exactly;
use crate::editing::{Landing, LooseEnd, loose_ends, piece_of_each_node, pieces};
use crate::formats::foreign::builder::Builder;
use crate::scenario::{Lengths, Scenario, TableId};
use crate::text::format_significant;
use rustc_hash::{FxHashMap, FxHashSet};

const MOST_NAMED: usize = 3;
/// Bounds the search for a bend that two pieces share.
const MOST_BENDS: usize = 500_000;

pub(super) fn warn(drawn: &Drawn, snap: f64, builder: &mut Builder) {
    let scenario = &builder.scenario;
    let count = pieces(scenario);
    if count < 2 || drawn.links.iter().all(|link| link.is_own) {
        return;
    }
    let lengths = Lengths::new(scenario);
    let gaps = loose_ends(scenario).into_iter().filter(|end| end.joins_pieces);
    let mut gaps: Vec<_> = gaps
        .map(|end| LooseEnd { metres: as_drawn(&end, drawn, scenario, &lengths).unwrap_or(end.metres), ..end })
        .collect();
    gaps.sort_by(|one, other| one.metres.total_cmp(&other.metres));
    let mut message = format!("the network is in {count} pieces");
    if !gaps.is_empty() {
        let named = Vec::from_iter(gaps.iter().take(MOST_NAMED).map(|end| describe(end, scenario)));
        message += &format!("; nearest to joining: {}", named.join(", "));
    }
    // Two points of the file never become one, and a line that names its ends stays with them.
    let can_snap = |end: &&LooseEnd| match end.landing {
        Landing::Node(other) => [end.node, other].iter().any(|&node| drawn.nodes[node] == Role::Drawn),
        Landing::Course { link, .. } => drawn.nodes[end.node] == Role::Drawn || !drawn.links[link].is_stated,
    };
    let wider = Vec::from_iter(gaps.iter().filter(can_snap).map(|end| end.metres).filter(|&metres| metres > snap));
    if let (Some(&least), Some(&most)) = (wider.first(), wider.last()) {
        let [least, most] = [least, most].map(rounded_up);
        message += &format!("; a snapping distance of {least} m (--snap {least}) would close ");
        message += &match (wider.len() + 1 == count, least == most) {
            (true, true) if count == 2 => "the gap".into(),
            (true, true) => "every gap".into(),
            (true, false) => format!("one gap, and {most} m all"),
            (false, _) => "one gap".into(),
        };
    }
    let linked: FxHashSet<_> = scenario.links.iter().flat_map(|link| [&link.from, &link.to]).collect();
    let lone =
        Vec::from_iter(scenario.nodes.iter().map(|node| node.name.clone()).filter(|name| !linked.contains(name)));
    let shared = shared_bend(scenario);
    builder.warn(message);
    shared.into_iter().for_each(|message| builder.warn(message));
    lone.iter().for_each(|name| builder.tally("no line reaches these points, so they have no link", name));
}

/// The gap to a line as the layer's GIS draws it, which is the one that snapping goes by.
fn as_drawn(end: &LooseEnd, drawn: &Drawn, scenario: &Scenario, lengths: &Lengths) -> Option<f64> {
    let Landing::Course { link, bends_before, .. } = end.landing else { return None };
    let step = *lengths.course(&scenario.links[link])?.get(bends_before..)?.first_chunk()?;
    let node = &scenario.nodes[end.node];
    Some(drawn.links[link].chart.foot(node.position(true).or(node.position(false))?, step).gap)
}

fn describe(end: &LooseEnd, scenario: &Scenario) -> String {
    let other = match end.landing {
        Landing::Node(node) => format!("\"{}\"", scenario.nodes[node].name),
        Landing::Course { link, .. } => format!("the link \"{}\"", scenario.links[link].name),
    };
    let (figure, unit) = if end.metres < 1000.0 { (end.metres, "m") } else { (end.metres / 1000.0, "km") };
    format!("\"{}\" is {} {unit} from {other}", scenario.nodes[end.node].name, format_significant(figure, 3))
}

/// To whole metres and two digits, with a little to spare for the ways in which a gap can be measured.
fn rounded_up(metres: f64) -> f64 {
    let step = 10f64.powf(metres.log10().floor() - 1.0).max(1.0);
    (metres * 1.005 / step).ceil() * step
}

/// Cables in one duct share bends without being joined, so a shared bend is no junction. The user may expect one.
fn shared_bend(scenario: &Scenario) -> Option<String> {
    let (piece_of, nodes) = (piece_of_each_node(scenario), scenario.index(TableId::Nodes));
    let mut seen = FxHashMap::default();
    for link in &scenario.links {
        let piece = piece_of[*nodes.get(&link.from)?];
        for &bend in &link.bends {
            match seen.get(&exactly(bend)) {
                Some(&(other_piece, other)) if other_piece != piece => {
                    return Some(format!(
                        "\"{other}\" and \"{}\" share a bend at [{}, {}], but lines that only cross do not join; \
                         if that is a junction, put a point there",
                        link.name, bend[0], bend[1]
                    ));
                }
                None if seen.len() < MOST_BENDS => _ = seen.insert(exactly(bend), (piece, &link.name)),
                _ => {}
            }
        }
    }
    None
}
