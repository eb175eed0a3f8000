//! A design as tables, overlays and figures, with the failure behind each link; or the cut that rules out any design.

use crate::models::infeasibility::Explanation;
use crate::models::network::Network;
use crate::models::reporting::{bars, links_table, money, nodes_table, plain};
use crate::plan::solution::topology::{Failure, Infeasibility, Need, Solution};
use crate::plan::{Figure, Findings, Overlay, Plan, ResultColumn, Scale};
use crate::scenario::{self, NORMAL_STATE, Name, Scenario, Unit, during_maintenance, some_of};

#[derive(Clone, Copy, PartialEq)]
enum Role {
    Terminal,
    Junction,
    Unused,
}

/// `chosen` may name links that exist.
pub fn preview(scenario: &Scenario, chosen: &[usize]) -> Findings {
    let build_costs = scenario.build_costs();
    let is_chosen = marks(scenario.links.len(), chosen);
    let built = |row: usize| f64::from(is_chosen[row]);
    let cost = money("cost", "The price of building it: its part of the cost line Build.");
    let table = links_table(scenario)
        .with(ResultColumn::built(), |row| build_costs[row].map(|_| built(row)))
        .with(cost, |row| build_costs[row].unwrap_or(0.0) * built(row));
    Findings {
        tables: vec![table],
        overlays: vec![Overlay::of_built(), Overlay::of_links("Cost of building", "cost", Scale::Amount)],
        charts: vec![bars("Cost by link", "links", ["cost"])],
        ..Findings::default()
    }
}

pub fn present(scenario: &Scenario, plan: &mut Plan) {
    if let Some(solution) = plan.part::<Solution>() {
        (plan.findings, plan.figures) = design(scenario, solution);
    } else if let Some(infeasibility) = plan.part::<Infeasibility>() {
        let cut = WeakestCut::new(scenario, infeasibility);
        let reason = cut.explanation().to_string();
        plan.findings = cut.findings();
        plan.reason = Some(reason);
    }
}

fn design(scenario: &Scenario, solution: &Solution) -> (Findings, Vec<Figure>) {
    let built = &solution.decision.built;
    let mut findings = preview(scenario, built);
    let reasons = reasons(scenario, &solution.side_results.needs);
    let why = "A failure that would split the terminals without this link. \"No failure\" means that it is needed \
               even when nothing fails.";
    let links = findings.tables.remove(0).with(plain("needed_for", why), |row| reasons[row].clone());

    let degrees = degrees(scenario, built);
    let mut roles: Vec<Role> = degrees.iter().map(|&it| if it > 0 { Role::Junction } else { Role::Unused }).collect();
    for terminal in scenario.terminals() {
        roles[terminal] = Role::Terminal;
    }
    let role =
        plain("role", "A terminal must stay connected. A junction is any other node that has a link under the plan.");
    let degree = ResultColumn::new("links", Unit::Count, "How many links it has under the plan, old and new.");
    let nodes = nodes_table(scenario).with(role, |node| roles[node].word()).with(degree, |node| degrees[node] as f64);
    findings.tables = vec![links, nodes];

    let figure = |name, count: usize, help| Figure::new(name, count as f64, Unit::Count, help);
    let count = |role: Role| roles.iter().filter(|&&other| other == role).count();
    let figures = vec![
        figure("links_built", built.len(), "How many candidates the plan builds."),
        figure("terminals", count(Role::Terminal), "How many nodes must stay connected."),
        figure("junctions", count(Role::Junction), "How many other nodes have a link under the plan."),
    ];
    (findings, figures)
}

impl Role {
    fn word(self) -> &'static str {
        match self {
            Self::Terminal => "terminal",
            Self::Junction => "junction",
            Self::Unused => "unused",
        }
    }
}

fn marks(count: usize, rows: &[usize]) -> Vec<bool> {
    let mut marks = vec![false; count];
    for &row in rows {
        marks[row] = true;
    }
    marks
}

/// The rows of each link's ends.
fn ends(scenario: &Scenario) -> Vec<[usize; 2]> {
    Network::of_links(scenario).links.iter().map(|link| link.ends.map(usize::from)).collect()
}

/// Loops do not count.
fn degrees(scenario: &Scenario, built: &[usize]) -> Vec<usize> {
    let is_built = marks(scenario.links.len(), built);
    let build_costs = scenario.build_costs();
    let mut degrees = vec![0; scenario.nodes.len()];
    for (link, [from, to]) in ends(scenario).into_iter().enumerate() {
        if from != to && (is_built[link] || build_costs[link].is_none()) {
            degrees[from] += 1;
            degrees[to] += 1;
        }
    }
    degrees
}

/// For each link.
fn reasons(scenario: &Scenario, needs: &[Need]) -> Vec<Option<Name>> {
    let listed = scenario.written_out_failures().unwrap_or_default();
    let mut reasons = vec![None; scenario.links.len()];
    for need in needs {
        let name = name_of(scenario, &listed, &need.failure);
        for &link in &need.links {
            reasons[link] = Some(name.clone());
        }
    }
    reasons
}

/// As the other models name their states.
fn name_of(scenario: &Scenario, listed: &[scenario::Failure], failure: &Failure) -> Name {
    let name: Name = match failure {
        Failure::Listed(position) => listed.get(*position).map(|failure| failure.name.clone()).unwrap_or_default(),
        Failure::Node(node) => format!("{} down", scenario.nodes[*node].name).into(),
        Failure::Links(links) if !links.is_empty() => {
            let names: Vec<&str> = links.iter().map(|&link| &*scenario.links[link].name).collect();
            format!("{} cut", names.join(" + ")).into()
        }
        Failure::Nothing | Failure::Links(_) => NORMAL_STATE.into(),
    };
    if scenario.settings.maintenance.is_empty() { name } else { during_maintenance(&name).into() }
}

struct WeakestCut<'a> {
    scenario: &'a Scenario,
    failure: &'a Failure,
    /// For each node.
    is_inside: Vec<bool>,
    /// For each link.
    is_cut: Vec<bool>,
}

impl<'a> WeakestCut<'a> {
    fn new(scenario: &'a Scenario, Infeasibility { failure, side }: &'a Infeasibility) -> Self {
        let is_inside = marks(scenario.nodes.len(), side);
        let is_cut = ends(scenario).into_iter().map(|[from, to]| is_inside[from] != is_inside[to]).collect();
        Self { scenario, failure, is_inside, is_cut }
    }

    fn explanation(&self) -> Explanation {
        let scenario = self.scenario;
        let listed = scenario.written_out_failures().unwrap_or_default();
        let lost_nodes = match self.failure {
            Failure::Listed(position) => listed.get(*position).map(|it| scenario.lost_in(it).1).unwrap_or_default(),
            Failure::Node(node) => vec![*node],
            Failure::Nothing | Failure::Links(_) => Vec::new(),
        };
        let [near, far] = [true, false].map(|is_inside| {
            let mut terminals = scenario.terminals();
            terminals.retain(|&node| self.is_inside[node] == is_inside && !lost_nodes.contains(&node));
            some_of(terminals.iter().map(|&node| &scenario.nodes[node].name)).unwrap_or_default()
        });
        let cut: Vec<&Name> = scenario.links.iter().zip(&self.is_cut).filter(|it| *it.1).map(|it| &it.0.name).collect();
        let noun = if cut.len() == 1 { "link" } else { "links" };
        let state = name_of(scenario, &listed, self.failure);
        let fault = match some_of(cut) {
            None => format!("nothing joins {near} to {far}"),
            Some(links) => {
                format!(
                    "the failure \"{state}\" cuts {near} off from {far}: the weakest cut holds only the {noun} {links}"
                )
            }
        };
        let has_candidates = scenario.build_costs().iter().any(Option::is_some);
        let given = if has_candidates { "Even with every candidate built," } else { "No link is a candidate, and" };
        Explanation::new(format!("{given} {fault}"))
            .remedy("Add a candidate between the two sides, which is a link with a build cost")
    }

    fn findings(&self) -> Findings {
        let in_cut =
            ResultColumn::new("in_cut", Unit::Count, "1 if it crosses the weakest cut. All such links fail at once.");
        let cut_off = ResultColumn::new(
            "cut_off",
            Unit::Count,
            "1 if it lies on the side of the weakest cut with fewer terminals.",
        );
        let tables = vec![
            links_table(self.scenario).with(in_cut, |link| f64::from(self.is_cut[link])),
            nodes_table(self.scenario).with(cut_off, |node| f64::from(self.is_inside[node])),
        ];
        let mut overlays = Vec::new();
        if self.is_cut.contains(&true) {
            overlays.push(Overlay::of_links("Weakest cut", "in_cut", Scale::Amount));
        }
        overlays.push(Overlay::new("Nodes cut off", "nodes", "cut_off", Scale::Amount));
        Findings { tables, overlays, ..Findings::default() }
    }
}
