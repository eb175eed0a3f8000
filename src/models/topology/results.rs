//! A design as tables, overlays and figures, with the failure behind each link; or the cut that rules out any design.

use super::breach::{Breach, Inspector};
use super::draft::Draft;
use super::instance::Instance;
use super::threats::Cause;
use crate::models::monitor::Monitor;
use crate::models::reporting::{bars, infeasible, links_table, money, nodes_table, plain};
use crate::models::sizing::tidy;
use crate::optim::Stop;
use crate::plan::{Figure, Findings, Overlay, Plan, ResultColumn, Scale};
use crate::scenario::{NORMAL_STATE, Name, Scenario, Unit, some_of};

/// The seconds that tidying and explaining a design may take, after a stop and otherwise.
const HURRIED: f64 = 0.2;
const UNHURRIED: f64 = 5.0;

pub fn preview(scenario: &Scenario, chosen: &[usize]) -> Findings {
    let (prices, mut built) = (scenario.build_costs(), vec![0.0; scenario.links.len()]);
    chosen.iter().for_each(|&link| built[link] = 1.0);
    let cost = money("cost", "The price of building it: its part of the cost line Build.");
    let table = links_table(scenario)
        .with(ResultColumn::built(), |row| prices[row].map(|_| built[row]))
        .with(cost, |row| prices[row].unwrap_or(0.0) * built[row]);

    Findings {
        tables: vec![table],
        overlays: vec![Overlay::of_built(), Overlay::of_links("Cost of building", "cost", Scale::Amount)],
        charts: vec![bars("Cost by link", "links", ["cost"])],
        ..Findings::default()
    }
}

pub fn plan(scenario: &Scenario, instance: &Instance, best: &[usize], monitor: &Monitor<'_>) -> Plan {
    let soon = Stop::default().within(Some(if monitor.stop.is_due() { HURRIED } else { UNHURRIED }));
    let mut draft = Draft::new(instance, &soon);
    draft.reset(best.iter().copied());
    if !best.is_empty() {
        draft.prune(&[], &soon);
    }
    let bought = draft.bought().to_vec();
    let causes = needed_for(scenario, instance, &mut draft, &soon);
    let mut findings = preview(scenario, &bought);
    let why = "A failure that would split the terminals without this link. \"No failure\" means that it is needed \
               even when nothing fails.";
    let links = findings.tables.remove(0).with(plain("needed_for", why), |row| causes[row].clone());

    let role = |node: usize| match draft.design.degree(node) {
        _ if instance.is_terminal[node] => "terminal",
        0 => "unused",
        _ => "junction",
    };
    let roles = "A terminal must stay connected. A junction is any other node that has a link under the plan.";
    let degree = ResultColumn::new("links", Unit::Count, "How many links it has under the plan, old and new.");
    let nodes =
        nodes_table(scenario).with(plain("role", roles), role).with(degree, |node| draft.design.degree(node) as f64);
    findings.tables = vec![links, nodes];

    let count = |name, count: usize, help| Figure::new(name, count as f64, Unit::Count, help);
    let junctions = (0..instance.nodes()).filter(|&node| role(node) == "junction").count();
    let cost = tidy(instance.cost_of(&bought));
    Plan {
        objective: Some(cost),
        bound: monitor.bound().map(tidy),
        costs: [("build".to_owned(), cost)].into_iter().collect(),
        figures: vec![
            count("links_built", bought.len(), "How many candidates the plan builds."),
            count("terminals", instance.terminals.len(), "How many nodes must stay connected."),
            count("junctions", junctions, "How many other nodes have a link under the plan."),
        ],
        findings,
        ..Plan::default()
    }
}

fn needed_for(scenario: &Scenario, instance: &Instance, draft: &mut Draft<'_>, stop: &Stop) -> Vec<Option<Name>> {
    let (mut causes, mut inspector) = (vec![None; instance.edges()], Inspector::new(instance, stop));
    for chain in draft.chains().into_iter().take_while(|_| !stop.is_due()) {
        draft.sell(chain.bought[0]);
        let cause = match instance.threats.are_none() {
            true => Some(Cause::Nothing),
            false => inspector.weakest(&draft.design).ok().flatten().map(|breach| breach.cause),
        };
        draft.buy(chain.bought[0]);
        let name = cause.map(|cause| name_of(scenario, instance, &cause));
        chain.bought.into_iter().for_each(|link| causes[link].clone_from(&name));
    }
    causes
}

/// As the other models name their states.
fn name_of(scenario: &Scenario, instance: &Instance, cause: &Cause) -> Name {
    match cause {
        Cause::Nothing => NORMAL_STATE.into(),
        Cause::Listed(failure) => instance.threats.listed[*failure].name.clone(),
        Cause::Node(node) => format!("{} down", scenario.nodes[*node].name).into(),
        Cause::Links(links) => {
            let mut links = links.clone();
            links.sort_unstable();
            format!("{} cut", links.iter().map(|&link| &*scenario.links[link].name).collect::<Vec<_>>().join(" + "))
                .into()
        }
    }
}

/// The infeasible plan, from a breach of the network with every candidate built.
pub fn weakest_cut(scenario: &Scenario, instance: &Instance, Breach { cause, side }: &Breach) -> Plan {
    let mut is_inside = instance.graph.marks(side);
    let (mut inside, mut outside): (Vec<usize>, Vec<usize>) =
        instance.live_terminals(cause).partition(|&at| is_inside[at]);
    if inside.len() > outside.len() {
        std::mem::swap(&mut inside, &mut outside);
        is_inside = instance.graph.marks(&instance.graph.reach(inside[0], |edge| instance.survives(cause, edge)));
        outside.extend(inside.extract_if(.., |terminal| !is_inside[*terminal]));
    }
    let is_cut = |link: usize| is_inside[instance.ends[link][0]] != is_inside[instance.ends[link][1]];
    let cut: Vec<usize> = (0..instance.edges()).filter(|&link| is_cut(link)).collect();
    let nodes = |nodes: &[usize]| some_of(nodes.iter().map(|&node| &scenario.nodes[node].name)).unwrap_or_default();
    let (near, far, state) = (nodes(&inside), nodes(&outside), name_of(scenario, instance, cause));
    let noun = if cut.len() == 1 { "link" } else { "links" };
    let fault = match some_of(cut.iter().map(|&link| &scenario.links[link].name)) {
        None => format!("nothing joins {near} to {far}"),
        Some(links) => {
            format!("the failure \"{state}\" cuts {near} off from {far}: the weakest cut holds only the {noun} {links}")
        }
    };
    let given = if instance.exists.contains(&false) {
        "Even with every candidate built,"
    } else {
        "No link is a candidate, and"
    };
    let reason = format!("{given} {fault}. Add a candidate between the two sides, which is a link with a build cost.");

    let crossing =
        ResultColumn::new("in_cut", Unit::Count, "1 if it crosses the weakest cut. All such links fail at once.");
    let parted =
        ResultColumn::new("cut_off", Unit::Count, "1 if it lies on the side of the weakest cut with fewer terminals.");
    let tables = vec![
        links_table(scenario).with(crossing, |link| f64::from(is_cut(link))),
        nodes_table(scenario).with(parted, |node| f64::from(is_inside[node])),
    ];
    let mut overlays = vec![Overlay::new("Nodes cut off", "nodes", "cut_off", Scale::Amount)];
    overlays.splice(0..0, (!cut.is_empty()).then(|| Overlay::of_links("Weakest cut", "in_cut", Scale::Amount)));
    Plan { findings: Findings { tables, overlays, ..Findings::default() }, ..infeasible(reason) }
}
