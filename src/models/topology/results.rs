//! A design as tables, overlays and figures, with the failure behind each link; or the cut that rules out any design.

use super::breach::{Breach, Inspector};
use super::draft::Draft;
use super::instance::Instance;
use super::threats::Cause;
use crate::models::monitor::Monitor;
use crate::models::sizing::tidy;
use crate::optim::Stop;
use crate::plan::{
    Chart, ChartKind, Figure, Findings, Overlay, Plan, ResultColumn, ResultTable, Scale, Status, Subject,
};
use crate::scenario::{NORMAL_STATE, Name, Scenario, Unit};

/// The seconds that tidying and explaining a design may take, after a stop and otherwise.
const HURRIED: f64 = 0.2;
const UNHURRIED: f64 = 5.0;

fn links_table(scenario: &Scenario) -> ResultTable {
    let links = &scenario.links;
    let names = links.iter().map(|link| link.name.clone());
    ResultTable::new("links", ResultColumn::naming("link", Subject::Link, "The link."), names)
        .with(ResultColumn::naming("from", Subject::Node, "Where it starts."), |row| links[row].from.clone())
        .with(ResultColumn::naming("to", Subject::Node, "Where it ends."), |row| links[row].to.clone())
}

fn nodes_table(scenario: &Scenario) -> ResultTable {
    let names = scenario.nodes.iter().map(|node| node.name.clone());
    ResultTable::new("nodes", ResultColumn::naming("node", Subject::Node, "The node."), names)
}

pub fn preview(scenario: &Scenario, chosen: &[usize]) -> Findings {
    let (prices, mut built) = (scenario.build_costs(), vec![0.0; scenario.links.len()]);
    chosen.iter().for_each(|&link| built[link] = 1.0);
    let cost = ResultColumn::new("cost", Unit::Money, "What the plan spends on it.");
    let table = links_table(scenario)
        .with(ResultColumn::built(), |row| prices[row].map(|_| built[row]))
        .with(cost, |row| prices[row].unwrap_or(0.0) * built[row]);
    let bars = ChartKind::Bars { columns: vec!["cost".into()] };
    Findings {
        tables: vec![table],
        overlays: vec![Overlay::of_built(), Overlay::of_links("Cost of building", "cost", Scale::Amount)],
        charts: vec![Chart { title: "Cost by link".into(), table: "links".into(), kind: bars }],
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
    let why = "A failure that would split the terminals if this link alone were left out.";
    let links =
        findings.tables.remove(0).with(ResultColumn::new("needed_for", Unit::None, why), |row| causes[row].clone());

    let role = |node: usize| match draft.design.degree(node) {
        _ if instance.is_terminal[node] => "terminal",
        0 => "unused",
        _ => "junction",
    };
    let roles = "A terminal must stay connected. A junction is any other node that has a link under the plan.";
    let degree = ResultColumn::new("links", Unit::Count, "How many links it has under the plan, old and new.");
    let nodes = nodes_table(scenario)
        .with(ResultColumn::new("role", Unit::None, roles), role)
        .with(degree, |node| draft.design.degree(node) as f64);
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

fn some_of<'a>(names: impl ExactSizeIterator<Item = &'a Name>) -> String {
    let (count, first) = (names.len(), names.take(4).map(|name| &**name).collect::<Vec<_>>());
    match &first[..] {
        _ if count > first.len() => format!("{} and {} more", first.join(", "), count - first.len()),
        [others @ .., last] if count > 1 => format!("{} and {last}", others.join(", ")),
        _ => first.concat(),
    }
}

/// Shows a breach of the network with every candidate built.
pub fn infeasible(scenario: &Scenario, instance: &Instance, Breach { cause, side }: &Breach) -> Plan {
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
    let nodes = |nodes: &[usize]| some_of(nodes.iter().map(|&node| &scenario.nodes[node].name));
    let links = some_of(cut.iter().map(|&link| &scenario.links[link].name));
    let (near, far, state) = (nodes(&inside), nodes(&outside), name_of(scenario, instance, cause));
    let fault = match cut.len() {
        0 => format!("nothing joins {near} to {far}"),
        1 => format!("the failure \"{state}\" cuts {near} off from {far}: the weakest cut holds only the link {links}"),
        _ => {
            format!("the failure \"{state}\" cuts {near} off from {far}: the weakest cut holds only the links {links}")
        }
    };
    let reason = format!("Even with every candidate built, {fault}. Add a candidate link between the two sides.");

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
    let findings = Findings { tables, overlays, ..Findings::default() };
    Plan { status: Status::Infeasible, reason: Some(reason), findings, ..Plan::default() }
}
