//! What the restoration model asks of a scenario.

use super::Rules;
use crate::scenario::{Demand, Method, Objective, Place, Problem, Scenario, Severity, TableId, plain_number};

pub const RULES: Rules = Rules {
    review,
    has_integers: |scenario| scenario.settings.whole,
    methods: &[Method::ON_A_DUAL],
    dual_size: |scenario| scenario.rough_state_count().saturating_mul(scenario.limited_directions()),
    restores_paths: true,
    leeway,
    ..super::capacity::RULES
};

fn leeway(scenario: &Scenario) -> Option<&'static str> {
    if scenario.can_fail() {
        return Some("a check reroutes all traffic, where restoration moves only the broken paths; solve to try that");
    }
    scenario
        .settings
        .whole
        .then_some("a check splits demands freely, where the scenario asks for whole lines; solve to try that")
}

fn review(scenario: &Scenario) -> Vec<Problem> {
    let (settings, links) = (&scenario.settings, &scenario.links);
    let mut problems = if settings.whole { split_volumes(scenario) } else { Vec::new() };
    let mut report = |severity, setting, message: &str| {
        problems.push(Problem { severity, place: Place::Setting(setting), message: message.into() });
    };
    if settings.goal == Objective::Margin && !links.iter().any(|link| link.capacity.is_finite()) {
        let message = "no link has a limited capacity, so there is no margin to find; enter capacities";
        report(Severity::Error, "goal", message);
    }
    if links.is_empty() {
        return problems;
    }
    if settings.goal == Objective::Cost && links.iter().all(|link| link.flow_cost == 0.0) {
        let message = "no link has a flow cost, so every reliable routing costs nothing; enter flow costs, \
                       or choose another goal";
        report(Severity::Warning, "goal", message);
    }
    if settings.compare && links.iter().all(|link| link.capacity_cost.is_none()) {
        let message = "the comparison prices added capacity, but no link has a capacity cost; enter some";
        report(Severity::Warning, "compare", message);
    }
    problems
}

fn split_volumes(scenario: &Scenario) -> Vec<Problem> {
    let split = scenario.demands.iter().enumerate().filter(|(_, demand)| demand.volume.fract() > 0.0);
    let problem = |(row, demand): (usize, &Demand)| {
        Problem::error(
            Place::cell(TableId::Demands, row, "volume"),
            format!(
                "{} is not a whole number of lines (demand \"{}\"); round it up, or turn the setting whole off",
                plain_number(demand.volume),
                demand.name
            ),
        )
    };
    split.map(problem).collect()
}
