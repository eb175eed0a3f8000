//! What the location model asks of a scenario.

use super::{Need, Rules};
use crate::scenario::{Method, Name, Place, Problem, Scenario, Settings, Stage, TableId, some_of};
use rustc_hash::FxHashSet;

pub const RULES: Rules = Rules {
    review,
    needs,
    lack,
    has_integers: |_| true,
    methods: &[&[Method::DualAscent], Method::SEARCHES],
    main_table: TableId::Customers,
    ..super::capacity::RULES
};

fn lack(scenario: &Scenario) -> Option<(TableId, &'static str)> {
    let has_customer = scenario.customers.iter().any(|customer| customer.volume > 0.0);
    let advice = "there is nobody to serve; enter every customer, with the volume that it needs";
    (!has_customer).then_some((TableId::Customers, advice))
}

/// The solver keeps a cost and a distance for each pair of a site and a customer.
const MOST_PAIRS: usize = 50_000_000;

impl Settings {
    /// Whether the distance from a depot to its customers is charged or limited.
    pub fn minds_radius(&self) -> bool {
        self.radius_cost.is_some_and(|cost| cost > 0.0) || self.max_distance.is_some_and(f64::is_finite)
    }
}

impl Scenario {
    pub fn has_plants(&self) -> bool {
        self.sites.iter().any(|site| site.stage == Stage::Plant)
    }

    /// The cost of a unit over a unit of distance in a straight line, or `None` if goods cannot go that way.
    pub fn straight_line_cost(&self) -> Option<f64> {
        self.settings.distance_cost.or(self.lanes.is_empty().then_some(1.0)).filter(|_| self.links.is_empty())
    }
}

fn review(scenario: &Scenario) -> Vec<Problem> {
    let mut problems = unmeasured(scenario);
    let others = [too_many(scenario), free_links(scenario), guessed(scenario), lanes_of_products(scenario)];
    problems.extend(others.into_iter().flatten());
    problems
}

fn measures(scenario: &Scenario) -> bool {
    let settings = &scenario.settings;
    settings.minds_radius() || settings.distance_cost.or(scenario.straight_line_cost()).is_some_and(|cost| cost > 0.0)
}

fn places(scenario: &Scenario) -> FxHashSet<&Name> {
    scenario.sites.iter().map(|site| &site.node).chain(scenario.customers.iter().map(|it| &it.node)).collect()
}

/// The first link or node that keeps a distance from being known, where one is needed.
fn unmeasured(scenario: &Scenario) -> Vec<Problem> {
    let is_geographic = scenario.is_geographic();
    let lost = || scenario.nodes.iter().enumerate().filter(|(_, node)| node.position(is_geographic).is_none());
    let (faulty, table, column, remedy): (Vec<(usize, &Name)>, _, _, _) = if scenario.links.is_empty() {
        let places = places(scenario);
        let nodes = lost().map(|(row, node)| (row, &node.name)).filter(|node| places.contains(node.1));
        let remedy = "put each on the map, or give links or lanes and leave the settings for distance empty";
        (nodes.collect(), TableId::Nodes, if is_geographic { "lon" } else { "x" }, remedy)
    } else {
        let lost: FxHashSet<&Name> = lost().map(|(_, node)| &node.name).collect();
        let links = scenario.links.iter().enumerate();
        let links = links.filter(|(_, it)| it.length.is_none() && (lost.contains(&it.from) || lost.contains(&it.to)));
        let remedy = "enter each length, or put the ends on the map";
        (links.map(|(row, link)| (row, &link.name)).collect(), TableId::Links, "length", remedy)
    };
    let names = some_of(faulty.iter().map(|it| it.1)).filter(|_| measures(scenario));
    Vec::from_iter(names.map(|names| {
        Problem::error(
            Place::cell(table, faulty[0].0, column),
            format!("distances are needed, but cannot be measured for {names}; {remedy}"),
        )
    }))
}

fn guessed(scenario: &Scenario) -> Option<Problem> {
    let places = (scenario.links.is_empty() && measures(scenario)).then(|| places(scenario))?;
    let nodes = scenario.nodes.iter().filter(|node| node.position_guessed && places.contains(&node.name));
    let message = format!("distances rest on the guessed positions of {}", some_of(nodes.map(|node| &node.name))?);
    Some(Problem::warning(Place::Table(TableId::Nodes), message))
}

fn too_many(scenario: &Scenario) -> Option<Problem> {
    let (sites, customers) = (scenario.sites.len(), scenario.customers.len());
    let message = format!(
        "{sites} sites and {customers} customers make over {MOST_PAIRS} pairs; merge customers that lie close together"
    );
    let problem = Problem::error(Place::Table(TableId::Customers), message);
    (sites.saturating_mul(customers.max(sites)) > MOST_PAIRS).then_some(problem)
}

fn free_links(scenario: &Scenario) -> Option<Problem> {
    let are_free = !scenario.links.is_empty() && scenario.links.iter().all(|link| link.flow_cost == 0.0);
    let message = "no link has a flow cost, so hauls over them are free; enter some, or set a distance cost";
    let problem = Problem::warning(Place::Table(TableId::Links), message);
    (are_free && scenario.settings.distance_cost.is_none()).then_some(problem)
}

fn lanes_of_products(scenario: &Scenario) -> Option<Problem> {
    let product = &scenario.lanes.iter().find(|lane| !lane.product.is_empty())?.product;
    let message = format!("lanes for one product, such as \"{product}\", play no part in choosing sites");
    Some(Problem::warning(Place::Table(TableId::Lanes), message))
}

fn needs(scenario: &Scenario) -> Vec<Need> {
    let steps = [
        ("Put the places on the map", TableId::Nodes),
        ("List the sites that could open", TableId::Sites),
        ("List the customers", TableId::Customers),
    ];
    steps.map(|step| Need::rows(scenario, step)).into()
}
