//! Positions and populations for nodes that are named after towns.

mod list;
#[cfg(test)]
mod tests;

pub use list::{Found, Town, search};

use super::{Edit, positions};
use crate::scenario::{Name, Node, Record, Scenario, TableId, Value, distance, some_of};
use crate::text::format_count;
use list::{is_country, key, towns_called};

/// The keys of the headings of notes that say where a node lies.
const COUNTRY_HEADINGS: &[&str] = &["country", "countrycode", "countryname", "iso", "iso2", "iso3", "nation", "land"];
const REGION_HEADINGS: &[&str] = &["region", "state", "province", "county"];
/// A node this near to a town of its name stands for that town.
const SAME_TOWN_KM: f64 = 50.0;
/// So many of the other nodes stand for them all.
const MOST_ANCHORS: usize = 100;
/// A town lies far off if its nearest node is this far, and this many times as far as is usual in the network.
const FAR_KM: f64 = 1000.0;
const FAR_FACTOR: f64 = 10.0;
/// A town of so many people is probably the one that is meant, however far off it lies.
const WELL_KNOWN: u32 = 500_000;

/// The towns that a node's name may stand for.
#[derive(Clone, Debug, PartialEq)]
pub struct Match {
    pub node: usize,
    /// The likeliest first.
    pub towns: Vec<&'static Town>,
    /// `None` leaves the node where it is.
    pub chosen: Option<&'static Town>,
    /// Whether there are several, or the only one does not fit the rest.
    pub is_ambiguous: bool,
}

#[derive(Clone, Debug, Default, PartialEq)]
pub struct Placing {
    pub matches: Vec<Match>,
    /// The nodes that need a position and are named after no town in the list.
    pub unknown: Vec<Name>,
}

/// Looks up every node whose position is missing or guessed. None is, in a network that has its own x and y.
pub fn place_by_name(scenario: &Scenario) -> Placing {
    let is_wanted = |row: &usize| !is_placed(&scenario.nodes[*row]);
    let rows = (0..scenario.nodes.len()).filter(is_wanted);
    if is_on_plane(scenario) { Placing::default() } else { look_up(scenario, rows) }
}

/// The towns to which a node could be moved, the likeliest first. None if it stands at one already.
pub fn towns_for(scenario: &Scenario, row: usize) -> Vec<&'static Town> {
    let node = &scenario.nodes[row];
    let towns = look_up(scenario, [row].into_iter()).matches.pop().map_or_else(Vec::new, |found| found.towns);
    if is_on_plane(scenario) || town_at(node, &towns).is_some() { Vec::new() } else { towns }
}

/// For each node, the population of the town that it is named after. One with a position must lie near that town.
pub fn populations(scenario: &Scenario) -> Vec<Option<f64>> {
    let mut populations = vec![None; scenario.nodes.len()];
    for found in look_up(scenario, 0..scenario.nodes.len()).matches {
        let node = &scenario.nodes[found.node];
        let town = if is_placed(node) { town_at(node, &found.towns) } else { found.chosen };
        populations[found.node] = town.map(|town| f64::from(town.population)).filter(|&people| people > 0.0);
    }
    populations
}

impl Town {
    /// Whether a node of its name at this position stands for it.
    pub fn is_near(&self, at: [f64; 2]) -> bool {
        km(at, self.at) <= SAME_TOWN_KM
    }

    /// Ranks namesakes by their distance from the network. One that is 16 times as large may be twice as far, or else
    /// a world-wide network would get London, Ontario.
    pub fn remoteness(&self, km_away: f64) -> f64 {
        (km_away + SAME_TOWN_KM) / f64::from(self.population.max(1)).powf(0.25)
    }
}

impl Placing {
    pub fn chosen(&self) -> impl Iterator<Item = (usize, &'static Town)> {
        self.matches.iter().filter_map(|found| Some((found.node, found.chosen?)))
    }

    pub fn ambiguous(&self) -> impl Iterator<Item = &Match> {
        self.matches.iter().filter(|found| found.is_ambiguous)
    }

    pub fn edit(&self, scenario: &Scenario) -> Edit {
        move_to_towns(scenario, &Vec::from_iter(self.chosen()))
    }

    /// What the edit does, what it assumes and what it leaves, a line each, for a user who cannot be asked.
    pub fn remarks(&self, scenario: &Scenario) -> Vec<String> {
        let name = |found: &Match| &scenario.nodes[found.node].name;
        let taken = self.ambiguous().filter_map(|it| Some(format!("{}: {}", name(it), it.chosen?.whereabouts())));
        let doubted = self.ambiguous().filter(|found| found.chosen.is_none()).map(name);
        let advice = "a column \"country\" or coordinates would settle them";
        let lines = [
            Some(format!("placed {} by name", format_count(self.chosen().count(), "node"))),
            some_of(taken).map(|names| format!("these names are ambiguous, and were taken as {names}; {advice}")),
            some_of(doubted).map(|names| format!("not placed, as the town of that name seems to be another: {names}")),
            some_of(&self.unknown).map(|names| format!("not placed, as the list of towns lacks them: {names}")),
        ];
        lines.into_iter().flatten().collect()
    }
}

/// Moves these nodes, and guesses anew the positions that were guessed, since those followed the others.
pub fn move_to_towns(scenario: &Scenario, moves: &[(usize, &Town)]) -> Edit {
    let mut after = Scenario { nodes: scenario.nodes.clone(), ..Scenario::default() };
    for node in after.nodes.iter_mut().filter(|node| node.position_guessed && !moves.is_empty()) {
        (node.lon, node.lat, node.x, node.y) = (None, None, None, None);
    }
    for &(row, town) in moves {
        let node = &mut after.nodes[row];
        ([node.lon, node.lat], node.position_guessed) = (town.at.map(Some), false);
    }
    if !moves.is_empty() && after.nodes.iter().any(|node| node.position_guessed) {
        after.links.clone_from(&scenario.links);
        let guesses = positions(&after);
        for (node, at) in after.nodes.iter_mut().zip(guesses).filter(|(node, _)| node.position_guessed) {
            [node.lon, node.lat] = at.map(|degrees| Some((degrees * 1e4).round() / 1e4));
        }
    }
    let changed = after.nodes.iter().enumerate().filter(|(row, node)| **node != scenario.nodes[*row]);
    let cells = |(row, node): (usize, &Node)| -> Vec<(usize, usize, Value)> {
        node.to_row().cells.into_iter().enumerate().map(|(column, value)| (row, column, value)).collect()
    };
    Edit::Cells { table: TableId::Nodes, cells: changed.flat_map(cells).collect() }
}

fn is_placed(node: &Node) -> bool {
    !node.position_guessed && node.position(true).is_some()
}

fn is_on_plane(scenario: &Scenario) -> bool {
    !scenario.is_geographic() && scenario.nodes.iter().any(|it| !it.position_guessed && it.position(false).is_some())
}

fn km(from: [f64; 2], to: [f64; 2]) -> f64 {
    distance(from, to, true)
}

fn town_at(node: &Node, towns: &[&'static Town]) -> Option<&'static Town> {
    let at = node.position(true).filter(|_| is_placed(node))?;
    let nearest = towns.iter().copied().min_by(|one, other| km(at, one.at).total_cmp(&km(at, other.at)));
    nearest.filter(|town| town.is_near(at))
}

fn look_up(scenario: &Scenario, rows: impl Iterator<Item = usize>) -> Placing {
    let (mut placing, mut is_asked) = (Placing::default(), vec![false; scenario.nodes.len()]);
    for row in rows {
        is_asked[row] = true;
        match by_name_and_notes(row, &scenario.nodes[row]) {
            Some(found) => placing.matches.push(found),
            None => placing.unknown.push(scenario.nodes[row].name.clone()),
        }
    }
    let placed = scenario.nodes.iter().enumerate().filter(|(row, node)| is_placed(node) && !is_asked[*row]);
    let mut anchors = Vec::from_iter(placed.filter_map(|(row, node)| Some((row, node.position(true)?))));
    // Where every name is ambiguous, the largest town of each shows where the network lies.
    let has_sure = !anchors.is_empty() || placing.matches.iter().any(|found| !found.is_ambiguous);
    let sure = placing.matches.iter().filter(|found| !found.is_ambiguous || !has_sure);
    anchors.extend(sure.map(|found| (found.node, found.towns[0].at)));
    let anchors = Vec::from_iter(anchors.iter().copied().step_by(1 + anchors.len() / MOST_ANCHORS));
    let usual = median(anchors.iter().filter_map(|&(node, at)| from_others(&anchors, node, at).reduce(f64::min)));
    let far = usual.map_or(f64::INFINITY, |usual| FAR_KM.max(FAR_FACTOR * usual));
    placing.matches.iter_mut().for_each(|found| found.choose(&anchors, far));
    placing
}

/// The distances from a point to the anchors, but for the node's own.
fn from_others(anchors: &[(usize, [f64; 2])], node: usize, at: [f64; 2]) -> impl Iterator<Item = f64> {
    anchors.iter().filter(move |anchor| anchor.0 != node).map(move |anchor| km(at, anchor.1))
}

fn median(figures: impl Iterator<Item = f64>) -> Option<f64> {
    let mut figures = Vec::from_iter(figures);
    figures.sort_by(f64::total_cmp);
    figures.get(figures.len().saturating_sub(1) / 2).copied()
}

impl Match {
    fn choose(&mut self, anchors: &[(usize, [f64; 2])], far: f64) {
        let node = self.node;
        let count = anchors.len().max(1) as f64;
        let remoteness = |town: &Town| town.remoteness(from_others(anchors, node, town.at).sum::<f64>() / count);
        self.towns.sort_by(|one, other| remoteness(one).total_cmp(&remoteness(other)));
        let best = self.towns[0];
        let is_far = from_others(anchors, node, best.at).reduce(f64::min).is_some_and(|nearest| nearest > far);
        // A choice that is made already comes from the country, which settles it.
        if self.chosen.is_none() {
            self.is_ambiguous |= is_far;
            self.chosen = (!is_far || best.population >= WELL_KNOWN).then_some(best);
        }
    }
}

/// A name may say where it lies, as in "Valencia, Spain" or "Cambridge (UK)", and so may the node's notes.
fn by_name_and_notes(row: usize, node: &Node) -> Option<Match> {
    let (mut towns, mut addition) = (towns_called(&node.name).to_vec(), None);
    if towns.is_empty() {
        let (name, rest) = node.name.split_once([',', '('])?;
        (towns, addition) = (towns_called(name).to_vec(), Some(key(rest)));
    }
    let noted = |headings: &[&str]| {
        node.notes.iter().find(|(heading, _)| headings.contains(&&*key(heading))).map(|(_, text)| key(text))
    };
    let mut is_confirmed = false;
    let mut narrows = |area: &String| {
        let fits = !area.is_empty() && towns.iter().any(|town| town.lies_in(area));
        towns.retain(|town| !fits || town.lies_in(area));
        is_confirmed |= fits;
        fits
    };
    let stray_country = noted(COUNTRY_HEADINGS).filter(|country| !narrows(country));
    let stray_addition = addition.filter(|addition| !narrows(addition));
    // A region that fits no town may be one of the user's own.
    noted(REGION_HEADINGS).iter().for_each(|region| _ = narrows(region));
    let is_doubtful = stray_addition.is_some();
    // Two letters after a name may be a state's.
    let mut strays = stray_country.into_iter().chain(stray_addition.filter(|addition| addition.len() > 2));
    if strays.any(|area| is_country(&area)) {
        return None;
    }
    let is_ambiguous = towns.len() > 1 || is_doubtful;
    let chosen = Some(*towns.first()?).filter(|_| is_confirmed && !is_ambiguous);
    Some(Match { node: row, towns, chosen, is_ambiguous })
}
