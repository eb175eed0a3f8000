//! Why a node with two links must stay.

use super::Step;
use crate::editing::cascade::referrers;
use crate::scenario::{Direction, Link, Model, Name, Node, Objective, Pattern, Scenario, TableId};
use rustc_hash::FxHashSet;

#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub enum Obstacle {
    Named,
    OwnFigures,
    Unplaced,
    Directions,
    Growth,
    Sizes,
    PartialFailure,
    Figures,
    Parallel,
    AllTerminals,
    Catalogue,
    Failures,
    CountsLinks,
}

impl Obstacle {
    /// Follows a number of nodes.
    pub fn words(self) -> &'static str {
        match self {
            Self::Named => "named in another table",
            Self::OwnFigures => "with figures or notes",
            Self::Unplaced => "with a missing or guessed position",
            Self::Directions => "between links of unlike direction",
            Self::Growth => "between links that can grow, but not from the same capacity or not both",
            Self::Sizes => "on a link with modules, size options, surcharges or future costs",
            Self::PartialFailure => "on a link that fails in part, or that a path takes twice",
            Self::Figures => "between links whose other figures do not go together",
            Self::Parallel => "to avoid a loop or parallel links",
            Self::AllTerminals => "as every node must stay connected while no terminal is marked",
            Self::Catalogue => "as the equipment catalogue is priced by the link",
            Self::Failures => "as the failures to survive depend on where links end",
            Self::CountsLinks => "as a limit or the goal counts links",
        }
    }
}

/// The names of this table's rows that the tables which pass the test refer to.
pub fn named_rows(scenario: &Scenario, id: TableId, counts: impl Fn(TableId) -> bool) -> FxHashSet<Name> {
    let mut names = FxHashSet::default();
    for (other, columns) in referrers(id).filter(|(other, _)| counts(*other)) {
        let table = scenario.table(other);
        for (row, &column) in (0..table.len()).flat_map(|row| columns.iter().map(move |column| (row, column))) {
            names.extend(table.get(row, column).names().iter().cloned());
        }
    }
    names
}

/// Whether it holds anything but its name and its position.
pub fn has_figures(node: &Node) -> bool {
    let Node { lon, lat, x, y, position_guessed, .. } = *node;
    *node != Node { name: node.name.clone(), lon, lat, x, y, position_guessed, ..Node::default() }
}

pub(super) struct Judge<'a> {
    scenario: &'a Scenario,
    named_nodes: FxHashSet<Name>,
    sized_links: FxHashSet<Name>,
    uneven_links: FxHashSet<&'a Name>,
    /// Whether positions are on the globe, if any node has one.
    is_geographic: Option<bool>,
    for_all: Option<Obstacle>,
}

impl<'a> Judge<'a> {
    pub fn new(scenario: &'a Scenario) -> Self {
        let partial = scenario.failures.iter().filter(|hit| hit.remaining != 0.0).map(|hit| &hit.link);
        let taken_twice = scenario.paths.iter().flat_map(|path| {
            let mut seen = FxHashSet::default();
            path.links.iter().filter(move |link| !seen.insert(*link))
        });
        let is_geographic = scenario.is_geographic();
        let is_drawn = scenario.nodes.iter().any(|node| node.position(is_geographic).is_some());
        Self {
            scenario,
            named_nodes: named_rows(scenario, TableId::Nodes, |table| table != TableId::Links),
            sized_links: named_rows(scenario, TableId::Links, |it| !matches!(it, TableId::Failures | TableId::Paths)),
            uneven_links: partial.chain(taken_twice).collect(),
            is_geographic: is_drawn.then_some(is_geographic),
            for_all: obstacle_for_all(scenario),
        }
    }

    /// For the node between these two steps.
    pub fn obstacle(&self, node: usize, steps: [Step; 2]) -> Option<Obstacle> {
        let (node, links) = (&self.scenario.nodes[node], steps.map(|step| &self.scenario.links[step.link]));
        let ([one, other], is_turned) = (links, steps[0].is_reversed != steps[1].is_reversed);
        let is_unplaced = self.is_geographic.is_some_and(|it| node.position_guessed || node.position(it).is_none());
        let grows_alike = match [one.capacity_cost, other.capacity_cost] {
            [Some(_), Some(_)] => one.capacity == other.capacity,
            costs => costs == [None; 2],
        };
        let tests = [
            (self.named_nodes.contains(&node.name), Obstacle::Named),
            (has_figures(node), Obstacle::OwnFigures),
            (one.direction != other.direction, Obstacle::Directions),
            (one.direction == Direction::OneWay && is_turned, Obstacle::Directions),
            (links.iter().any(|link| self.sized_links.contains(&link.name)), Obstacle::Sizes),
            (!grows_alike, Obstacle::Growth),
            (links.iter().any(|link| self.uneven_links.contains(&link.name)), Obstacle::PartialFailure),
            (!self.go_together(one, other, is_turned), Obstacle::Figures),
            (is_unplaced, Obstacle::Unplaced),
            (steps[0].link == steps[1].link, Obstacle::Parallel),
        ];
        tests.into_iter().find(|test| test.0).map(|test| test.1).or(self.for_all)
    }

    fn go_together(&self, one: &Link, other: &Link, is_turned: bool) -> bool {
        let loads = |link: &Link| [link.measured_load, link.measured_load_back];
        let [forward, back] = loads(other);
        let limits = |link: &Link| [link.load_limit, link.failure_load_limit];
        let filled = |link: &Link| [link.build_cost, link.hours].map(|figure| figure.is_some());
        // Without a map, a sum would count an unknown figure as nothing.
        let measures = |link: &Link| [link.length, link.delay].map(|it| it.is_some() || self.is_geographic.is_some());
        loads(one) == if is_turned { [back, forward] } else { [forward, back] }
            && limits(one) == limits(other)
            && filled(one) == filled(other)
            && measures(one) == measures(other)
    }
}

fn obstacle_for_all(scenario: &Scenario) -> Option<Obstacle> {
    use Pattern::*;
    let (settings, patterns) = (&scenario.settings, &scenario.settings.failures.0);
    // A plain node's failure is the chain's, which must then be tried under another name.
    let fails_links = patterns.iter().any(|pattern| matches!(pattern, Links | LinkPairs | Spans));
    let minds_ends = |pattern: &Pattern| match pattern {
        Nodes => !fails_links,
        Matching(most) | Tree(most) => *most > 1,
        Likeliest(_) => true,
        Listed | Links | LinkPairs | Star(_) | Spans | RiskGroups | Disasters(_) => false,
    };
    let counts_links = scenario.demands.iter().any(|demand| demand.max_hops.is_some())
        || match settings.model {
            Model::Modernise => settings.surroundings.is_some_and(f64::is_finite),
            Model::Restoration => settings.goal == Objective::Capacity,
            Model::Metrics => settings.max_changes.is_some(),
            _ => false,
        };
    let has_terminals = !scenario.demands.is_empty() || scenario.nodes.iter().any(|node| node.terminal);
    let tests = [
        (settings.model == Model::Topology && !has_terminals, Obstacle::AllTerminals),
        (!scenario.equipment.is_empty(), Obstacle::Catalogue),
        (patterns.iter().any(minds_ends), Obstacle::Failures),
        (counts_links, Obstacle::CountsLinks),
    ];
    tests.into_iter().find(|test| test.0).map(|test| test.1)
}
