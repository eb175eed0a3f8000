//! What the location model asks of a scenario.

mod settled;

use super::{Need, Rules};
use crate::scenario::{Method, Name, Opening, Place, Problem, Scenario, Settings, Site, Stage, TableId, some_of};
use rustc_hash::FxHashSet;

pub const RULES: Rules = Rules {
    review,
    needs,
    lack,
    has_integers: |_| true,
    methods: &[Method::ON_A_DUAL, &[Method::DualAscent], Method::SEARCHES],
    dual_size,
    main_table: TableId::Customers,
    ..super::capacity::RULES
};

fn lack(scenario: &Scenario) -> Option<(TableId, &'static str)> {
    let has_customer = scenario.customers.iter().any(|customer| customer.volume > 0.0);
    let advice = "there is nobody to serve; enter every customer, with the volume that it needs";
    (!has_customer).then_some((TableId::Customers, advice))
}

/// A price for each customer at its door, and one at each plant.
fn dual_size(scenario: &Scenario) -> usize {
    let plants = FxHashSet::from_iter(scenario.sites_on_offer(Stage::Plant).map(|(_, site)| &site.node));
    scenario.customers.len() * (1 + plants.len())
}

/// The solver keeps a cost and a distance for each pair of a site and a customer.
const MOST_PAIRS: usize = 50_000_000;

impl Settings {
    /// Whether the distance from a depot to its customers is charged or limited.
    pub fn minds_radius(&self) -> bool {
        self.radius_cost.is_some_and(|cost| cost > 0.0) || self.max_distance.is_some_and(f64::is_finite)
    }

    /// How many sites of a stage must open at the least.
    pub fn fewest_open(&self, stage: Stage) -> usize {
        self.exact_sites.or(self.min_sites).filter(|_| stage == Stage::Depot).map_or(0, |fewest| fewest as usize)
    }

    /// How many sites of a stage may open, with the name of the setting that says so.
    pub fn most_open(&self, stage: Stage) -> Option<(&'static str, usize)> {
        let (name, most) = match stage {
            Stage::Plant => ("max_plants", self.max_plants),
            Stage::Depot if self.exact_sites.is_some() => ("exact_sites", self.exact_sites),
            Stage::Depot => ("max_sites", self.max_sites),
        };
        Some((name, most.filter(|most| most.is_finite())? as usize))
    }
}

impl Scenario {
    pub fn has_plants(&self) -> bool {
        self.sites.iter().any(|site| site.stage == Stage::Plant)
    }

    /// The rows of one stage that could open: not barred, with some capacity, and not beside a size that must open.
    pub fn sites_on_offer(&self, stage: Stage) -> impl Iterator<Item = (usize, &Site)> {
        let rows = move || self.sites.iter().enumerate().filter(move |(_, site)| site.stage == stage);
        let settled: FxHashSet<&Name> = rows().filter(|it| it.1.open == Opening::Yes).map(|it| &it.1.node).collect();
        rows().filter(move |(_, site)| match site.open {
            Opening::Free => site.capacity != Some(0.0) && !settled.contains(&site.node),
            open => open == Opening::Yes,
        })
    }

    pub fn may_leave_customers(&self) -> bool {
        self.customers.iter().any(|customer| customer.volume > 0.0 && customer.penalty.is_some())
    }

    /// Whether nothing gives the price of a haul, so that it is 1 for each unit of distance.
    pub fn prices_hauls_by_default(&self) -> bool {
        self.settings.distance_cost.is_none() && self.straight_line_cost().is_some()
    }

    /// What [`Scenario::prices_hauls_by_default`] means, to follow "so".
    pub fn default_haul_price(&self) -> String {
        format!("carrying a unit is taken to cost 1 for each {}, which is only a default", self.unit_of_distance())
    }

    /// As it reads after "for each".
    pub fn unit_of_distance(&self) -> &'static str {
        if self.is_geographic() { "km" } else { "unit of distance" }
    }

    /// The cost of a unit over a unit of distance in a straight line, or `None` if goods cannot go that way.
    pub fn straight_line_cost(&self) -> Option<f64> {
        self.settings.distance_cost.or(self.lanes.is_empty().then_some(1.0)).filter(|_| self.links.is_empty())
    }
}

fn review(scenario: &Scenario) -> Vec<Problem> {
    let mut problems = unmeasured(scenario);
    let others = [too_many(scenario), free_links(scenario), guessed(scenario), lanes_of_products(scenario)];
    problems.extend(others.into_iter().flatten().chain(unpriced(scenario)));
    problems.extend(settled::review(scenario));
    problems
}

fn unpriced(scenario: &Scenario) -> Option<Problem> {
    let has_hauls = !scenario.sites.is_empty() && !scenario.customers.is_empty();
    (has_hauls && scenario.prices_hauls_by_default()).then(|| {
        let price = scenario.default_haul_price();
        let message =
            format!("no price of a haul is given, so {price}; enter your own, as it decides which sites open");
        Problem::warning(Place::Setting("distance_cost"), message)
    })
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
