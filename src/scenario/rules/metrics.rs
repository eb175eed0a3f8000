//! What the metrics model asks of a scenario.

use super::Rules;
use crate::scenario::{Direction, Link, Method, Place, Problem, Scenario, TableId, some_of};

pub const RULES: Rules = Rules {
    review,
    has_integers: |_| true,
    methods: &[Method::SEARCHES],
    main_table: TableId::Links,
    ..super::capacity::RULES
};

fn review(scenario: &Scenario) -> Vec<Problem> {
    let settings = &scenario.settings;
    let links_where = |column, is_meant: fn(&Link) -> bool| {
        let place = Place::cell(TableId::Links, scenario.links.iter().position(is_meant)?, column);
        Some((place, some_of(scenario.links.iter().filter(|link| is_meant(link)).map(|link| &link.name))?))
    };
    let mut problems = Vec::new();
    if settings.seeks_utilisation()
        && let Some((place, names)) = links_where("capacity", |link| link.capacity == 0.0)
    {
        let message = format!(
            "without a capacity, {names} can have no utilisation; enter one, or choose the goal capacity to size the links"
        );
        problems.push(Problem::error(place, message));
    }
    let is_lopsided = |link: &Link| link.direction != Direction::OneWay && link.metrics()[0] != link.metrics()[1];
    if !settings.asymmetric
        && settings.max_changes.is_none()
        && let Some((place, names)) = links_where("metric_back", is_lopsided)
    {
        let message = format!(
            "the metric of {names} differs by direction, and the plan gives each link one; \
             turn the setting asymmetric on to allow two"
        );
        problems.push(Problem::warning(place, message));
    }
    problems
}
