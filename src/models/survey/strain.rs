//! The bottlenecks that the states show, each with its cut, and the growth that they all allow.

use super::Examined;
use super::condition::FULL;
use super::levels::Overload;
use super::standing::Standing;
use crate::models::general::tidy;
use crate::models::network::{Network, ResourceId};
use crate::models::reporting::volume;
use crate::models::utilisation::shown;
use crate::plan::{Growth, ResultColumn, ResultTable, Strain, Subject, TightCut};
use crate::scenario::{NORMAL_STATE, Name, TableId, Unit};
use petgraph::unionfind::UnionFind;

/// A later state is worse than an earlier only by more than this share.
const TIE: f64 = 1e-7;

/// A link past its limit, in the first state in which it is furthest past.
struct Bottleneck {
    row: usize,
    share_of_limit: f64,
    cut: TightCut,
}

/// With the table of the bottlenecks, if there are any. `is_complete` says whether every state was tried.
pub fn strain(standing: &Standing<'_>, examined: &[Examined], is_complete: bool) -> (Strain, Option<ResultTable>) {
    let scenario = standing.scenario;
    let is_overloaded = |it: &&Examined| it.condition.peak.share_of_limit > FULL;
    let overloaded = Vec::from_iter(examined.iter().filter(is_overloaded));
    let balanced = Vec::from_iter(overloaded.iter().copied().filter(|it| it.condition.is_balanced));
    let mut found = Vec::from_iter((0..scenario.links.len()).filter_map(|row| bottleneck(standing, &balanced, row)));
    found.sort_by(|one, other| other.share_of_limit.total_cmp(&one.share_of_limit));

    let mut cuts: Vec<TightCut> = Vec::new();
    for cut in found.iter().map(|it| it.cut.clone()).chain(cuts_at_nodes(&standing.network, &balanced)) {
        if !cuts.iter().any(|known| known.links == cut.links && known.nodes == cut.nodes) {
            cuts.push(cut);
        }
    }
    let is_explained = |it: &&Examined| it.condition.is_balanced && it.condition.peak.share_of_limit.is_finite();
    let strain = Strain {
        bottlenecks: found.iter().map(|it| scenario.links[it.row].name.clone()).collect(),
        has_all_bottlenecks: is_complete && overloaded.iter().all(is_explained),
        cuts,
        unbalanced: examined.iter().filter(|it| !it.condition.is_balanced).count(),
        // More traffic would not bring more goods to the sources.
        growth: growth(examined).filter(|_| is_complete && standing.consumers.is_empty()),
        loads: Vec::new(),
        years: None,
    };
    let table = (!found.is_empty()).then(|| table(&found, &strain.bottlenecks));
    (strain, table)
}

/// The first of those with the largest figure.
fn worst<T>(all: impl Iterator<Item = (T, f64)>) -> Option<(T, f64)> {
    all.reduce(|worst, next| if next.1 > worst.1 * (1.0 + TIE) { next } else { worst })
}

fn bottleneck(standing: &Standing<'_>, states: &[&Examined], row: usize) -> Option<Bottleneck> {
    let (network, link) = (&standing.network, &standing.scenario.links[row]);
    let share =
        |it: &Examined| it.condition.utilisation.of_link(row) / standing.scenario.load_limit(link, it.state.phase);
    let (state, share) = worst(states.iter().map(|&it| (it, share(it)))).filter(|&(_, share)| share > FULL)?;
    let is_own = |&resource: &ResourceId| network.links[network.resources[resource].link].row == Some(row);
    let cut = match state.condition.overloads.iter().find(|overload| overload.resources.iter().any(is_own)) {
        Some(overload) => cut_of(network, state, overload),
        // The metrics leave no choice, so the link stands alone.
        None => {
            let capacities = network.situation(&state.state).capacities(network, &network.per_asset(0.0));
            let capacity = capacities.keys().filter(is_own).map(|it| capacities[it]).fold(0.0, f64::max);
            let (links, load) = (vec![link.name.clone()], tidy(share * capacity));
            let (state, capacity) = (state.state.name.clone(), tidy(capacity));
            TightCut { state, links, nodes: Vec::new(), side: Vec::new(), load, capacity, is_plain: false }
        }
    };
    Some(Bottleneck { row, share_of_limit: shown(share)?, cut })
}

/// Those that hold nodes alone, the worst first.
fn cuts_at_nodes(network: &Network<'_>, states: &[&Examined]) -> Vec<TightCut> {
    let is_of_nodes =
        |it: &Overload| it.resources.iter().all(|&it| network.links[network.resources[it].link].row.is_none());
    let all = states.iter().flat_map(|&state| state.condition.overloads.iter().map(move |it| (state, it)));
    let mut cuts = Vec::from_iter(all.filter(|it| is_of_nodes(it.1)).map(|(state, it)| cut_of(network, state, it)));
    cuts.sort_by(|one, other| (other.load / other.capacity).total_cmp(&(one.load / one.capacity)));
    cuts
}

fn cut_of(network: &Network<'_>, state: &Examined, overload: &Overload) -> TightCut {
    let scenario = network.scenario;
    let members = overload.resources.iter().map(|&resource| network.resources[resource].link);
    let mut rows = Vec::from_iter(members.clone().filter_map(|link| network.links[link].row));
    rows.dedup();
    let nodes = members.filter_map(|link| network.switched_by(link));
    let nodes = Vec::from_iter(nodes.map(|node| scenario.nodes[node.index()].name.clone()));
    TightCut {
        state: state.state.name.clone(),
        links: rows.iter().map(|&row| scenario.links[row].name.clone()).collect(),
        side: if nodes.is_empty() { smaller_side(network, state, &rows).unwrap_or_default() } else { Vec::new() },
        nodes,
        load: tidy(overload.load),
        capacity: tidy(overload.capacity),
        is_plain: overload.is_plain,
    }
}

/// `None` unless these links all join the same two pieces of what the state leaves without them.
fn smaller_side(network: &Network<'_>, state: &Examined, rows: &[usize]) -> Option<Vec<Name>> {
    let (nodes, situation) = (&network.scenario.nodes, network.situation(&state.state));
    let own = |row: usize| network.links_in_row(row)[0];
    // By name, since the network's own links leave a node that has a throughput from its exit.
    let index = network.scenario.index(TableId::Nodes);
    let ends = |row: usize| [&network.scenario.links[row].from, &network.scenario.links[row].to].map(|end| index[end]);
    let mut pieces = UnionFind::new(nodes.len());
    for row in (0..network.scenario.links.len()).filter(|row| !rows.contains(row)) {
        let has_room = network.assets[network.asset_of(own(row))].capacity > 0.0;
        if has_room && [own(row).forward(), own(row).backward()].iter().any(|&arc| situation.open[arc]) {
            pieces.union(ends(row)[0], ends(row)[1]);
        }
    }
    let sides_of = |row: usize| ends(row).map(|node| pieces.find(node));
    let [one, other] = sides_of(*rows.first()?);
    let straddles = |&row: &usize| [[one, other], [other, one]].contains(&sides_of(row));
    let names = |piece| {
        Vec::from_iter((0..nodes.len()).filter(|&it| pieces.find(it) == piece).map(|it| nodes[it].name.clone()))
    };
    [one, other].map(names).into_iter().min_by_key(Vec::len).filter(|_| one != other && rows.iter().all(straddles))
}

/// Every load grows with the traffic, so the least peak says how far that can go.
fn growth(examined: &[Examined]) -> Option<Growth> {
    // Adding zero rids it of a minus sign.
    let room = |peak: f64| shown(1.0 / peak - 1.0).filter(|_| peak.is_finite()).map(|share| share + 0.0);
    let (tightest, peak) = worst(examined.iter().map(|it| (it, it.condition.peak.share_of_limit)))?;
    let normal = examined.first().filter(|it| &*it.state.name == NORMAL_STATE);
    let without_failure = normal.and_then(|it| room(it.condition.peak.share_of_limit));
    Some(Growth { share: room(peak)?, state: tightest.state.name.clone(), without_failure })
}

fn table(found: &[Bottleneck], names: &[Name]) -> ResultTable {
    let link =
        ResultColumn::naming("link", Subject::Link, "A link that passes its limit even on the balanced routing.");
    let share = ResultColumn::new("share_of_limit", Unit::Share, "Its load at worst, as a share of what it may carry.");
    let failure = ResultColumn::naming("failure", Subject::State, "The state in which it is that full.");
    let cut = ResultColumn::naming("cut", Subject::Link, "The links that share the traffic with it.");
    ResultTable::new("bottlenecks", link, names.iter().cloned())
        .with(share, |row| found[row].share_of_limit)
        .with(failure, |row| found[row].cut.state.clone())
        .with(cut, |row| found[row].cut.links.clone())
        .with(volume("cut_load", "What the cut has to carry in that state."), |row| found[row].cut.load)
        .with(volume("cut_capacity", "What the cut may carry, within its limits."), |row| found[row].cut.capacity)
}
