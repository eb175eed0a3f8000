//! The one link that does what a chain did.

use super::Step;
use crate::scenario::{Direction, Lengths, Link, Name, Notes, Scenario, rounded};
use indexmap::{IndexMap, IndexSet};

/// Enough to hide the rounding in a sum.
const DIGITS: usize = 14;

pub(super) struct Fuser<'a> {
    scenario: &'a Scenario,
    lengths: Lengths<'a>,
    /// Empty if no link gives its own.
    delays: Vec<Option<f64>>,
    is_geographic: bool,
    /// Where metrics play no part, their column stays out of sight.
    keeps_metrics: bool,
}

impl<'a> Fuser<'a> {
    pub fn new(scenario: &'a Scenario) -> Self {
        let has_delays = scenario.links.iter().any(|link| link.delay.is_some());
        let has_metrics = scenario.links.iter().any(|link| link.metric.or(link.metric_back).is_some());
        Self {
            scenario,
            lengths: Lengths::new(scenario),
            delays: if has_delays { scenario.link_delays() } else { Vec::new() },
            is_geographic: scenario.is_geographic(),
            keeps_metrics: has_metrics || scenario.settings.routes_by_metrics(),
        }
    }

    /// What the chain's links have in common is taken from the kept one, which runs the chain's way.
    pub fn link(&self, kept: usize, chain: &[Step]) -> Link {
        let (nodes, all) = (&self.scenario.nodes, &self.scenario.links);
        let links = || chain.iter().map(|step| &all[step.link]);
        let sum = |figure: &dyn Fn(&Link) -> Option<f64>| total(links().filter_map(figure));
        let groups: IndexSet<&str> = links().flat_map(Link::risk_group_names).collect();
        let has_length = links().any(|link| link.length.is_some());
        let has_delay = links().any(|link| link.delay.is_some());
        let mut link = Link {
            from: nodes[chain[0].ends[0]].name.clone(),
            to: nodes[chain[chain.len() - 1].ends[1]].name.clone(),
            capacity: links().map(|link| link.capacity).fold(f64::INFINITY, f64::min),
            max_added: links().filter_map(|link| link.max_added).reduce(f64::min),
            capacity_cost: sum(&|link| link.capacity_cost),
            flow_cost: sum(&|link| Some(link.flow_cost)).unwrap_or(0.0),
            build_cost: sum(&|link| link.build_cost),
            hours: sum(&|link| link.hours),
            length: has_length.then(|| sum(&|link| self.lengths.of(link))).flatten(),
            delay: has_delay.then(|| total(chain.iter().filter_map(|step| self.delays[step.link]))).flatten(),
            availability: links().filter_map(|it| it.availability).reduce(|a, b| a * b).map(|it| rounded(it, DIGITS)),
            risk_groups: Vec::from_iter(groups).join("; ").into(),
            bends: self.bends(chain),
            notes: notes(links()),
            ..all[kept].clone()
        };
        if self.keeps_metrics {
            link.set_metrics(metrics(self.scenario, chain).map(|sum| sum as u32));
            link.metric_back.take_if(|_| link.direction == Direction::OneWay);
        }
        link
    }

    fn bends(&self, chain: &[Step]) -> Vec<[f64; 2]> {
        let mut bends = Vec::new();
        for (position, step) in chain.iter().enumerate() {
            bends.extend(self.scenario.nodes[step.ends[0]].position(self.is_geographic).filter(|_| position > 0));
            let own = self.scenario.links[step.link].bends.iter();
            if step.is_reversed { bends.extend(own.rev()) } else { bends.extend(own) }
        }
        bends
    }
}

fn total(figures: impl Iterator<Item = f64>) -> Option<f64> {
    figures.reduce(|sum, figure| sum + figure).map(|sum| rounded(sum, DIGITS))
}

/// The sums along the chain and back.
pub(super) fn metrics(scenario: &Scenario, chain: &[Step]) -> [f64; 2] {
    let sum = |is_back: bool| {
        let metric = |step: &Step| scenario.links[step.link].metrics()[usize::from(step.is_reversed != is_back)];
        chain.iter().map(|step| f64::from(metric(step))).sum()
    };
    [sum(false), sum(true)]
}

/// Under each heading, every text once.
fn notes<'a>(links: impl Iterator<Item = &'a Link>) -> Notes {
    let mut texts = IndexMap::<&Name, IndexSet<&str>>::new();
    for (heading, text) in links.flat_map(|link| &link.notes) {
        texts.entry(heading).or_default().insert(text);
    }
    texts.into_iter().map(|(heading, texts)| (heading.clone(), Vec::from_iter(texts).join("; ").into())).collect()
}
