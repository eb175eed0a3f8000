//! What the metrics model asks of a scenario.

use super::Rules;
use crate::scenario::{Direction, Link, Method, Place, Problem, Scenario, TableId};

pub const RULES: Rules = Rules {
    review,
    has_integers: |_| true,
    methods: &[Method::SEARCHES],
    main_table: TableId::Links,
    ..super::capacity::RULES
};

fn review(scenario: &Scenario) -> Vec<Problem> {
    let settings = &scenario.settings;
    let mut problems = Vec::new();
    if settings.seeks_utilisation()
        && let Some((first, names)) = scenario.links_where(|_, link| link.capacity == 0.0)
    {
        let message = format!(
            "without a capacity, {names} can have no utilisation; enter one, or choose the goal capacity to size the links"
        );
        problems.push(Problem::error(Place::cell(TableId::Links, first, "capacity"), message));
    }
    let is_lopsided = |link: &Link| link.direction != Direction::OneWay && link.metrics()[0] != link.metrics()[1];
    if !settings.asymmetric
        && settings.max_changes.is_none()
        && let Some((first, names)) = scenario.links_where(|_, link| is_lopsided(link))
    {
        let message = format!(
            "the metric of {names} differs by direction, and the plan gives each link one; \
             turn the setting asymmetric on to allow two"
        );
        problems.push(Problem::warning(Place::cell(TableId::Links, first, "metric_back"), message));
    }
    problems
}
