//! What the freight model asks of a scenario.

use super::{Need, Rules};
use crate::scenario::problem::set_twice;
use crate::scenario::{Method, Place, Problem, Scenario, TableId, plain_number, some_of};
use rustc_hash::{FxHashMap, FxHashSet};

pub const RULES: Rules = Rules {
    review,
    needs,
    lack,
    has_integers: |scenario| scenario.settings.whole,
    methods: &[&[Method::Turnover], Method::ON_A_DUAL],
    dual_size,
    main_table: TableId::Demands,
    counts_wagons: true,
    ..super::capacity::RULES
};

fn lack(scenario: &Scenario) -> Option<(TableId, &'static str)> {
    let has_freight = scenario.demands.iter().any(|order| order.volume > 0.0);
    let advice = "there is no freight to carry; enter an order with a volume above 0";
    (!has_freight).then_some((TableId::Demands, advice))
}

/// A price for each limit in each period, and for each type of wagon in each period where it may be unloaded.
fn dual_size(scenario: &Scenario) -> usize {
    let mut wagons = FxHashMap::<_, Vec<_>>::default();
    scenario.loads.iter().for_each(|load| wagons.entry(&load.cargo).or_default().push(&load.wagon));
    let mut yards = FxHashSet::default();
    for order in &scenario.demands {
        yards.extend(wagons.get(&order.cargo).into_iter().flatten().map(|wagon| (wagon, &order.period, &order.to)));
    }
    let links = scenario.links.iter().filter(|link| link.capacity.is_finite()).count();
    let stations = scenario.nodes.iter().filter(|node| node.handling_capacity.is_some()).count();
    yards.len() + scenario.periods.len() * (scenario.wagons.len() + stations + scenario.handling.len() + 2 * links)
}

fn review(scenario: &Scenario) -> Vec<Problem> {
    [blanks, repeats, idle, unused, odd_tariffs].iter().flat_map(|rule| rule(scenario)).collect()
}

fn blanks(scenario: &Scenario) -> Vec<Problem> {
    let mut found = Vec::new();
    for (row, period) in scenario.periods.iter().enumerate().filter(|(_, it)| it.hours.is_none_or(|hours| hours == 0.0))
    {
        let message = format!("\"{}\" needs a length above 0, such as 2190 for a quarter", period.name);
        found.push(Problem::error(Place::cell(TableId::Periods, row, "hours"), message));
    }
    for (row, load) in scenario.loads.iter().enumerate().filter(|(_, load)| load.capacity == 0.0) {
        let message =
            format!("0 must be above 0; delete the row if \"{}\" does not take \"{}\"", load.wagon, load.cargo);
        found.push(Problem::error(Place::cell(TableId::Loads, row, "capacity"), message));
    }
    for column in ["period", "cargo"] {
        let orders = scenario.demands.iter().enumerate();
        let mut bare =
            orders.filter(|(_, it)| if column == "period" { &it.period } else { &it.cargo }.is_empty()).peekable();
        if let Some((row, names)) = bare.peek().map(|first| first.0).zip(some_of(bare.map(|(_, order)| &order.name))) {
            let message = format!("no {column} is given for {names}; each freight order needs one");
            found.push(Problem::error(Place::cell(TableId::Demands, row, column), message));
        }
    }
    found
}

fn repeats(scenario: &Scenario) -> Vec<Problem> {
    [
        set_twice(TableId::Loads, "wagon", scenario.loads.iter().map(|it| (&it.wagon, &it.cargo, ()))),
        set_twice(TableId::Handling, "kind", scenario.handling.iter().map(|it| (&it.kind, &it.node, ()))),
        set_twice(TableId::OrderEnds, "node", scenario.order_ends.iter().map(|it| (&it.node, &it.demand, it.role))),
        set_twice(TableId::Tariffs, "wagon", scenario.tariffs.iter().map(|it| (&it.wagon, &it.demand, ()))),
    ]
    .concat()
}

/// The first tariff that no shipment can earn, and the first path that is listed with two.
fn odd_tariffs(scenario: &Scenario) -> Vec<Problem> {
    if scenario.tariffs.is_empty() && scenario.paths.iter().all(|path| path.extra_tariff == 0.0) {
        return Vec::new();
    }
    let (orders, wagons) = (scenario.index(TableId::Demands), scenario.index(TableId::Wagons));
    let loads = FxHashSet::from_iter(scenario.loads.iter().map(|load| (&load.cargo, &load.wagon)));
    let unearned = scenario.tariffs.iter().enumerate().find_map(|(row, it)| {
        let cargo = &scenario.demands[*orders.get(&it.demand)?].cargo;
        (wagons.contains_key(&it.wagon) && !loads.contains(&(cargo, &it.wagon))).then(|| {
            let message = format!(
                "the tariff of \"{}\" in \"{}\" is not used, as that wagon does not take \"{cargo}\"; add it to the loads",
                it.demand, it.wagon
            );
            Problem::warning(Place::cell(TableId::Tariffs, row, "wagon"), message)
        })
    });
    let mut extras = FxHashMap::default();
    let repeated = scenario.paths.iter().enumerate().find_map(|(row, path)| {
        let first = *extras.entry((&path.demand, &path.links)).or_insert(path.extra_tariff);
        (first != path.extra_tariff).then(|| {
            let both = [first, path.extra_tariff].map(plain_number).join(" and ");
            let message = format!("a path of \"{}\" is listed twice, with {both}, so the higher holds", path.demand);
            Problem::warning(Place::cell(TableId::Paths, row, "extra_tariff"), message)
        })
    });
    unearned.into_iter().chain(repeated).collect()
}

/// What keeps traffic from moving, or from paying.
fn idle(scenario: &Scenario) -> Vec<Problem> {
    let (links, taken) = (&scenario.links, FxHashSet::from_iter(scenario.loads.iter().map(|load| &load.cargo)));
    let closed = some_of(links.iter().filter(|it| it.capacity == 0.0 && it.capacity_cost.is_none()).map(|it| &it.name));
    let instant = some_of(links.iter().filter(|link| link.hours.is_none()).map(|link| &link.name));
    let absent = some_of(scenario.wagons.iter().filter(|it| it.fleet == 0.0 && it.price.is_none()).map(|it| &it.name));
    let stranded = some_of(scenario.cargo.iter().map(|cargo| &cargo.name).filter(|name| !taken.contains(name)));
    let extras = scenario.paths.iter().filter(|path| path.extra_tariff > 0.0).map(|path| &path.demand);
    let paid = FxHashSet::from_iter(scenario.tariffs.iter().map(|row| &row.demand).chain(extras));
    let unpaid = scenario.demands.iter().filter(|order| order.tariff.is_none() && !paid.contains(&order.name));
    let unpaid = some_of(unpaid.map(|order| &order.name));
    let messages = [
        (TableId::Links, closed.map(|names| format!("no wagon can pass {names}; enter a capacity, or unlimited"))),
        (TableId::Links, instant.map(|names| format!("no hours are given for {names}, so wagons pass in no time"))),
        (TableId::Wagons, absent.map(|names| format!("there are no wagons of {names}; enter a fleet or a price"))),
        (TableId::Loads, stranded.map(|names| format!("no wagon takes {names}; add a row for each type that does"))),
        (TableId::Demands, unpaid.map(|names| format!("no tariff is given for {names}, so carrying earns nothing"))),
    ];
    messages.into_iter().filter_map(|(table, message)| Some(Problem::warning(Place::Table(table), message?))).collect()
}

/// What was entered but has no effect.
fn unused(scenario: &Scenario) -> Vec<Problem> {
    let needed = FxHashSet::from_iter(scenario.cargo.iter().map(|cargo| &cargo.handling_kind));
    let kinds = indexmap::IndexSet::<_>::from_iter(scenario.handling.iter().map(|row| &row.kind));
    let kinds = some_of(kinds.into_iter().filter(|kind| !needed.contains(kind)));
    let has_prices = scenario.wagons.iter().any(|wagon| wagon.price.is_some())
        || scenario.nodes.iter().any(|node| node.handling_cost.is_some())
        || scenario.handling.iter().any(|row| row.cost.is_some())
        || scenario.links.iter().any(|link| link.capacity_cost.is_some());
    let kinds = kinds.map(|names| format!("no cargo has the handling kind {names}, so those rows limit nothing"));
    let budget = (has_prices && scenario.settings.budget.is_none()).then(|| {
        Problem::warning(
            Place::Setting("budget"),
            "the budget is empty, so nothing is bought; enter an amount, or unlimited",
        )
    });
    kinds.map(|message| Problem::warning(Place::Table(TableId::Handling), message)).into_iter().chain(budget).collect()
}

fn needs(scenario: &Scenario) -> Vec<Need> {
    let filled = |text, table| Need::rows(scenario, (text, table));
    let orders = &scenario.demands;
    let are_whole =
        !orders.is_empty() && orders.iter().all(|order| !order.period.is_empty() && !order.cargo.is_empty());
    vec![
        filled("Join the stations with links", TableId::Links),
        filled("List the periods and their hours", TableId::Periods),
        filled("List the types of wagon", TableId::Wagons),
        filled("List the cargoes", TableId::Cargo),
        filled("Say which wagons take which cargo", TableId::Loads),
        Need { text: "Enter orders, each with a period and a cargo", table: TableId::Demands, is_met: are_whole },
    ]
}
