//! What the modernise model asks of a scenario, and how it reads one.

use super::Rules;
use crate::scenario::{Link, Method, Model, Name, Pattern, Place, Problem, Scenario, TableId, plain_number, some_of};
use indexmap::IndexMap;
use rustc_hash::{FxHashMap, FxHashSet};

pub const RULES: Rules = Rules {
    review,

    lack,
    has_integers: |_| true,
    methods: &[Method::SEARCHES, Method::ON_A_DUAL],
    dual_size,
    main_table: TableId::Links,
    chooses_links: true,
    leeway,
    ..super::capacity::RULES
};

/// One for each demand and consumer, at each node, in each state.
fn dual_size(scenario: &Scenario) -> usize {
    let traffic = scenario.demands.len() + scenario.supplies.iter().filter(|row| row.amount < 0.0).count();
    scenario.rough_state_count().saturating_mul(traffic * scenario.nodes.len())
}

fn leeway(scenario: &Scenario) -> Option<&'static str> {
    if scenario.settings.single_path {
        return Some("a check splits demands freely, where the scenario keeps each on one route; solve to try that");
    }
    let is_local = scenario.can_fail() && scenario.settings.surroundings.is_some_and(f64::is_finite);
    is_local
        .then_some("a check reroutes all traffic, where the scenario moves only that near a failure; solve to try that")
}

fn lack(scenario: &Scenario) -> Option<(TableId, &'static str)> {
    let has_traffic = scenario.has_demand() || scenario.has_consumer();
    let table = if scenario.supplies.is_empty() { TableId::Demands } else { TableId::Supplies };
    let advice = "there is no traffic to carry; enter a demand with a volume, or a consumer with a negative amount";
    (!has_traffic).then_some((table, advice))
}

impl Scenario {
    /// Whether each link exists only if a plan builds it. None does under a model that builds no links.
    pub fn candidates(&self) -> Vec<bool> {
        let builds = matches!(self.settings.model, Model::Modernise | Model::Topology);
        let sized: FxHashSet<&Name> = self.options.iter().map(|option| &option.link).collect();
        let is_candidate = |link: &Link| builds && (link.build_cost.is_some() || sized.contains(&link.name));
        self.links.iter().zip(self.pipes()).map(|(link, pipes)| is_candidate(link) || !pipes.is_empty()).collect()
    }

    /// The first probability that each listed failure gives, if the list is among what must be survived.
    pub fn failure_probabilities(&self) -> FxHashMap<Name, f64> {
        let rows = self.failures.iter().rev().filter(|_| self.settings.failures.0.contains(&Pattern::Listed));
        rows.filter_map(|row| Some((row.failure.clone(), row.probability?))).collect()
    }
}

fn review(scenario: &Scenario) -> Vec<Problem> {
    [links, demands, failures, supplies].iter().flat_map(|rule| rule(scenario)).collect()
}

fn links(scenario: &Scenario) -> Vec<Problem> {
    let sized: FxHashSet<&Name> = scenario.options.iter().map(|option| &option.link).collect();
    let unpiped = scenario.links.iter().zip(scenario.awaits_a_pipe()).filter(|(_, awaits)| !awaits);
    let plain: Vec<_> = unpiped.map(|(link, _)| link).filter(|link| !sized.contains(&link.name)).collect();
    let empty = some_of(plain.iter().filter(|link| link.capacity == 0.0).map(|link| &link.name));
    let messages = [
        empty.map(|names| format!("{names} can carry nothing; enter a capacity, or unlimited")),
        (!plain.is_empty() && !scenario.candidates().contains(&true)).then(|| {
            "no link is a candidate, so there is only the traffic to route; give a link a build cost or size options".into()
        }),
    ];
    messages.into_iter().flatten().map(|message| Problem::warning(Place::Table(TableId::Links), message)).collect()
}

fn demands(scenario: &Scenario) -> Vec<Problem> {
    let larger =
        scenario.demands.iter().filter(|demand| demand.emergency_volume.is_some_and(|volume| volume > demand.volume));
    let message = |names| format!("the emergency volume of {names} is above the normal volume");
    Vec::from_iter(
        some_of(larger.map(|demand| &demand.name))
            .map(|names| Problem::warning(Place::Table(TableId::Demands), message(names))),
    )
}

fn failures(scenario: &Scenario) -> Vec<Problem> {
    let (probabilities, mut doubts) = (scenario.failure_probabilities(), Vec::new());
    for (row, hit) in scenario.failures.iter().enumerate() {
        if let Some((own, &first)) =
            hit.probability.zip(probabilities.get(&hit.failure)).filter(|pair| pair.0 != *pair.1)
        {
            let (own, first) = (plain_number(own), plain_number(first));
            let message =
                format!("{own} is ignored, as an earlier row gives \"{}\" the probability {first}", hit.failure);
            doubts.push(Problem::warning(Place::cell(TableId::Failures, row, "probability"), message));
        }
    }
    let total: f64 = probabilities.values().sum();
    if total > 1.0 + 1e-9 {
        let total = plain_number((total * 1e6).round() / 1e6);
        let message = format!("the probabilities sum to {total}, though only one failure happens at a time");
        doubts.push(Problem::warning(Place::Table(TableId::Failures), message));
    }
    doubts
}

fn supplies(scenario: &Scenario) -> Vec<Problem> {
    let mut totals = IndexMap::<&Name, [f64; 2]>::new();
    for row in &scenario.supplies {
        totals.entry(&row.product).or_default()[usize::from(row.amount < 0.0)] += row.amount.abs();
    }
    let short = totals.into_iter().filter(|(_, [supply, need])| *supply < need * (1.0 - 1e-9));
    let message = |(product, totals): (&Name, [f64; 2])| {
        let [supply, need] = totals.map(plain_number);
        format!("the consumers of \"{product}\" need {need}, but its sources can send only {supply}")
    };
    short.map(|product| Problem::warning(Place::Table(TableId::Supplies), message(product))).collect()
}
