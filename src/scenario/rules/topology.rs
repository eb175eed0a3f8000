//! What the topology model asks of a scenario, and how it reads one.

use super::Rules;
use crate::scenario::{Direction, Failure, Method, Pattern, Place, Problem, Scenario, TableId, Target, Way, some_of};

pub const RULES: Rules = Rules {
    review,

    lack,
    has_integers: |_| true,
    methods: &[Method::SEARCHES],
    main_table: TableId::Links,
    chooses_links: true,
    only_connects: true,
    ..super::capacity::RULES
};

fn lack(scenario: &Scenario) -> Option<(TableId, &'static str)> {
    let advice = "there is nothing to connect; mark at least two terminals";
    (scenario.terminals().len() < 2).then_some((TableId::Nodes, advice))
}

impl Scenario {
    /// The rows of the nodes that must stay connected: those marked, or else the demands' ends, or else all.
    pub fn terminals(&self) -> Vec<usize> {
        let mut terminals: Vec<usize> = (0..self.nodes.len()).filter(|&row| self.nodes[row].terminal).collect();
        if terminals.is_empty() {
            let nodes = self.index(TableId::Nodes);
            terminals.extend(
                self.demands.iter().flat_map(|demand| [&demand.from, &demand.to]).flat_map(|end| nodes.get(end)),
            );
            terminals.sort_unstable();
            terminals.dedup();
        }
        if terminals.is_empty() { (0..self.nodes.len()).collect() } else { terminals }
    }

    /// The least that building each link costs, or `None` where it exists. Size options replace a link's own price.
    pub fn build_costs(&self) -> Vec<Option<f64>> {
        let (links, mut cheapest) = (self.index(TableId::Links), vec![None::<f64>; self.links.len()]);
        for (option, &row) in self.options.iter().filter_map(|option| Some((option, links.get(&option.link)?))) {
            cheapest[row] = Some(cheapest[row].unwrap_or(f64::INFINITY).min(option.build_cost));
        }
        cheapest.into_iter().zip(&self.links).map(|(cheapest, link)| cheapest.or(link.build_cost)).collect()
    }

    /// The links and the nodes that a failure takes away. What keeps some capacity still connects, and a link that
    /// is closed in one of its directions does not.
    pub fn lost_in(&self, failure: &Failure) -> (Vec<usize>, Vec<usize>) {
        let (mut links, mut nodes) = (Vec::new(), Vec::new());
        for effect in failure.effects.iter().filter(|effect| effect.remaining == 0.0) {
            match effect.target {
                Target::Link(link)
                    if effect.way == Way::Backward && self.links[link].direction == Direction::OneWay => {}
                Target::Link(link) => links.push(link),
                Target::Node(node) => nodes.push(node),
            }
        }
        (links, nodes)
    }
}

fn review(scenario: &Scenario) -> Vec<Problem> {
    let mut problems = Vec::new();
    let mut warn = |place, message: String| problems.push(Problem::warning(place, message));
    if !scenario.links.is_empty() && scenario.build_costs().iter().all(Option::is_none) {
        let message = "no link has a build cost, so there is nothing to choose; give one to each candidate";
        warn(Place::Table(TableId::Links), message.into());
    }
    if let ([only], true) = (&scenario.terminals()[..], scenario.nodes.len() > 1) {
        let message =
            format!("\"{}\" is the only terminal, so no link is needed; mark another", scenario.nodes[*only].name);
        warn(Place::cell(TableId::Nodes, *only, "terminal"), message);
    }
    let one_way = || scenario.links.iter().enumerate().filter(|(_, link)| link.direction == Direction::OneWay);
    if let Some(((row, _), names)) = one_way().next().zip(some_of(one_way().map(|(_, link)| &link.name))) {
        let message = format!(
            "one-way has no effect here, so {names} will connect both ways; for traffic that must keep to a \
             direction, choose the model modernise"
        );
        warn(Place::cell(TableId::Links, row, "direction"), message);
    }
    let partial = scenario.failures.iter().position(|hit| hit.remaining > 0.0);
    if let Some(row) = partial.filter(|_| scenario.settings.failures.0.contains(&Pattern::Listed)) {
        let name = &scenario.failures[row].failure;
        let message = format!("what keeps some capacity in \"{name}\" still connects; enter 0 for it to count as lost");
        warn(Place::cell(TableId::Failures, row, "remaining"), message);
    }
    problems
}
