//! The circumstances in which a model leaves alone a table, column or setting that it otherwise reads.

use super::{Direction, Model, Name, Objective, Pattern, Routes, Scenario};
use rustc_hash::FxHashSet;

#[derive(Clone, Copy, Debug)]
pub struct Proviso {
    /// Follows both "not used, as" and "Not used where".
    pub reason: &'static str,
    pub reach: Reach,
}

#[derive(Clone, Copy, Debug)]
pub enum Reach {
    /// Whether it holds, for every row alike.
    All(fn(&Scenario) -> bool),
    /// Whether it holds for each row. Empty if it holds for none.
    Rows(fn(&Scenario) -> Vec<bool>),
}

const fn wholly(reason: &'static str, holds: fn(&Scenario) -> bool) -> Proviso {
    Proviso { reason, reach: Reach::All(holds) }
}

const fn by_row(reason: &'static str, holds: fn(&Scenario) -> Vec<bool>) -> Proviso {
    Proviso { reason, reach: Reach::Rows(holds) }
}

pub const BUYS_MODULES: Proviso = wholly("capacity is bought in whole modules", |it| it.settings.buys_modules());

pub const BUYS_ANY_AMOUNT: Proviso = wholly("capacity is bought in any amount, with the setting modular off", |it| {
    it.settings.plans_capacity() && !it.settings.modular
});

pub const SETS_UP_FREE: Proviso = wholly("the settings modular and build are both off", |it| {
    it.settings.plans_capacity() && !it.settings.pays_set_up()
});

pub const CARRIES_FREE: Proviso =
    wholly("the setting flow_costs is off", |it| it.settings.plans_capacity() && !it.settings.flow_costs);

pub const RESTORES_WITHOUT_BUYING: Proviso = wholly("restoration's goal is not to add capacity", |it| {
    let settings = &it.settings;
    settings.model == Model::Restoration && settings.goal != Objective::Capacity && !settings.compare
});

pub const RESTORES_AT_ANY_COST: Proviso = wholly("restoration's goal is not the cheapest routing", |it| {
    it.settings.model == Model::Restoration && it.settings.goal != Objective::Cost
});

pub const ROUTES_FREELY: Proviso = wholly("the setting routing allows any route", |it| {
    it.settings.model != Model::Freight && it.settings.routing == Routes::Any
});

pub const ROUTES_BY_METRICS: Proviso =
    wholly("traffic takes the shortest routes by the links' metrics", |it| it.settings.routes_by_metrics());

pub const METRICS_IDLE: Proviso =
    wholly("traffic is not set to take the shortest routes", |it| !it.settings.routes_by_metrics());

pub const SEEKS_UTILISATION: Proviso =
    wholly("the goal of the metrics is utilisation, so nothing is bought", |it| it.settings.seeks_utilisation());

pub const FAILURES_UNLISTED: Proviso = wholly("the setting failures leaves out the listed ones", |it| {
    it.settings.model != Model::Stochastic && !it.settings.failures.0.contains(&Pattern::Listed)
});

pub const RISKS_UNASKED: Proviso =
    wholly("the setting failures leaves out risk-groups", |it| !it.settings.failures.0.contains(&Pattern::RiskGroups));

pub const NOTHING_FAILS: Proviso = wholly("there is no failure to survive", |it| match it.settings.model {
    Model::Stochastic => it.futures.iter().all(|future| future.failure.is_empty()),
    _ => !it.can_fail(),
});

pub const NO_DELAY_LIMIT: Proviso = wholly("no demand has a limit on delay", |it| !it.limits_delay());

pub const FUTURES_WEIGH: Proviso =
    wholly("the futures have their own probabilities, until they are generated again", |it| {
        it.settings.model == Model::Stochastic && !it.futures.is_empty()
    });

pub const NEVER_CHECKED: Proviso =
    wholly("the model has no failures to check", |it| matches!(it.settings.model, Model::Freight | Model::Location));

pub const ONLY_CONNECTS: Proviso =
    wholly("topology asks only what stays connected", |it| it.settings.model == Model::Topology);

pub const TERMINALS_MARKED: Proviso = wholly("the terminals of a topology are marked among the nodes", |it| {
    it.settings.model == Model::Topology && it.nodes.iter().any(|node| node.terminal)
});

pub const TIMELESS: Proviso = wholly("no supply or job names a period", |it| match it.settings.model {
    Model::Transport => !it.supplies_have_periods(),
    Model::Allocation => !it.jobs_have_periods(),
    _ => false,
});

pub const NO_PLANTS: Proviso = wholly("no site is a plant", |it| !it.has_plants());

pub const NO_HANDLING_LIMIT: Proviso = wholly("no station has a limit on handling", |it| {
    it.handling.is_empty() && it.nodes.iter().all(|node| node.handling_capacity.is_none())
});

pub const NO_HANDLING_ROWS: Proviso = wholly("the table handling is empty", |it| it.handling.is_empty());

pub const NO_SPREADS: Proviso = wholly("no job has a spread", |it| it.jobs.iter().all(|job| job.spread == 0.0));

pub const WORK_WAITS: Proviso =
    wholly("with the setting draws, the work waits until its volume is known", |it| it.settings.draws.is_some());

pub const IN_NO_FUTURE: Proviso = by_row("no future of the stochastic model names the failure", |it| {
    if it.settings.model != Model::Stochastic || it.futures.is_empty() {
        return Vec::new();
    }
    let named: FxHashSet<&Name> = it.futures.iter().map(|future| &future.failure).collect();
    it.failures.iter().map(|row| !named.contains(&row.failure)).collect()
});

pub const SIZED_BY_OPTIONS: Proviso = by_row("the link's size options replace it", |it| {
    if !matches!(it.settings.model, Model::Modernise | Model::Topology) {
        return Vec::new();
    }
    let sized: FxHashSet<&Name> = it.options.iter().map(|option| &option.link).collect();
    it.links.iter().map(|link| sized.contains(&link.name)).collect()
});

pub const CANNOT_GROW: Proviso = by_row("the link has no capacity cost, and so cannot grow", |it| {
    it.links.iter().map(|link| link.capacity_cost.is_none() && !it.settings.buys_modules()).collect()
});

pub const NEVER_SET_UP: Proviso = by_row("the link has no capacity cost, and so gets no new capacity", |it| {
    let buys_any_amount = it.settings.pays_set_up() && !it.settings.buys_modules();
    it.links.iter().map(|link| buys_any_amount && link.capacity_cost.is_none()).collect()
});

pub const HAS_NO_WAY_BACK: Proviso =
    by_row("the link is one-way", |it| it.links.iter().map(|link| link.direction == Direction::OneWay).collect());

pub const GROUP_UNNAMED: Proviso = by_row("no demand starts or ends at the group", |it| {
    let named: FxHashSet<&Name> = it.demands.iter().flat_map(|demand| [&demand.from, &demand.to]).collect();
    it.node_groups.iter().map(|member| !named.contains(&member.group)).collect()
});

pub const FITS_NO_LINK: Proviso = by_row("every link is beyond the item's reach or lists its own modules", |it| {
    let mut is_idle = vec![it.settings.model != Model::Modernise; it.equipment.len()];
    it.offers().iter().filter_map(|offer| offer.item).for_each(|item| is_idle[item] = false);
    is_idle
});

pub const NO_CATALOGUE: Proviso = wholly("the equipment catalogue is empty", |it| it.equipment.is_empty());

pub const CATALOGUE_IGNORED: Proviso =
    wholly("the setting ignore_catalogue is on", |it| it.settings.model == Model::Modernise && !it.reads_pipes());

pub const NO_THROUGHPUT: Proviso = wholly("no node has a limit on its throughput", |it| {
    it.nodes.iter().all(|node| node.throughput.is_none_or(f64::is_infinite))
});

pub const THROUGHPUT_IGNORED: Proviso = wholly("the setting ignore_throughput is on", |it| {
    it.settings.model == Model::Transport && it.settings.ignore_throughput
});

pub const FITS_NO_PIPE: Proviso =
    by_row("every link is beyond the item's reach or has a capacity, a build cost or size options", |it| {
        let mut is_idle = vec![it.settings.model == Model::Modernise; it.equipment.len()];
        it.pipes().iter().flatten().for_each(|pipe| is_idle[pipe.item] = false);
        is_idle
    });

pub const HANDLES_ANY_AMOUNT: Proviso = by_row("the station has no limit on handling", |it| {
    it.nodes.iter().map(|node| node.handling_capacity.is_none_or(f64::is_infinite)).collect()
});

pub const SWITCHES_ANY_AMOUNT: Proviso = by_row("the node has no limit on its throughput", |it| {
    it.nodes.iter().map(|node| node.throughput.is_none_or(f64::is_infinite)).collect()
});

pub const CERTAIN: Proviso =
    by_row("the job has no spread", |it| it.jobs.iter().map(|job| job.spread == 0.0).collect());
