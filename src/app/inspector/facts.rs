//! What the results on show say about the selection.

use super::group::{Fact, Group, LONGEST_FIGURE, figure};
use crate::app::limits::{against, is_a_limit, is_over, limit_on};
use crate::app::map::looks::traffic;
use crate::app::tables::results::result_text;
use crate::app::workspace::{Flows, Shown, Source, Workspace};
use crate::map::Role;
use crate::models::words::network::metric_change;
use crate::models::words::sentence;
use crate::plan::{ResultColumn, Route, Subject};
use crate::scenario::{Effect, EndRows, Failure, NORMAL_STATE, Name, Phase, Scenario, TableId, Target, Unit, Value};
use crate::text::{format_count, format_number, format_percent, format_quantity, format_value, shorten};
use rustc_hash::FxHashSet;

/// These repeat what the form below shows.
const ECHOES: [&str; 4] = ["from", "to", "existing", "volume"];
/// These are said in other words, or tell little of one link.
const SAID_ELSEWHERE: [&str; 9] = [
    "load",
    "load_back",
    "measured_load",
    "measured_load_back",
    "metric",
    "metric_back",
    "old_metric",
    "old_metric_back",
    "metric_change",
];
const MOST_ROUTES: usize = 20;
const MOST_MEMBERS: usize = 12;

pub fn of(workspace: &Workspace, table: TableId, rows: &[usize]) -> Vec<Group> {
    let (scenario, shown) = (workspace.scenario(), workspace.shown());
    let name = |&row: &usize| scenario.table(table).get(row, table.spec().key()?).text().cloned();
    let names: Vec<Name> = rows.iter().filter_map(name).collect();
    let results = shown.filter(|_| table != TableId::Failures).and_then(|shown| results(shown, table, &names));
    let own = match (table, &names[..]) {
        (TableId::Nodes, [node]) => {
            vec![Some(node_traffic(scenario, node)), workspace.flows().and_then(|flows| switched(flows, node))]
        }
        (TableId::Links, [link]) => super::link::groups(workspace, link),
        (TableId::Demands, [demand]) => vec![
            shown.and_then(|shown| refusal(shown, demand)),
            cut_off(workspace, demand),
            Some(groups_of(scenario, rows[0])),
            workspace.flows().or(shown.map(first_state)).and_then(|flows| routes(flows, demand)),
        ],
        (TableId::Failures, [_]) => vec![shown.and_then(|shown| self::results(shown, table, &names))],
        _ => Vec::new(),
    };
    results.into_iter().chain(own.into_iter().flatten()).filter(|group| !group.facts.is_empty()).collect()
}

pub(super) fn first_state(shown: &Shown) -> Flows<'_> {
    let (scenario, routing) = (&*shown.scenario, shown.routing());
    Flows { scenario, routing, state: 0, failure: None, added: None, throughput: &[], what_if: None }
}

/// One row's figures, or the sums of several.
fn results(shown: &Shown, table: TableId, names: &[Name]) -> Option<Group> {
    let (results, settings) = (shown.findings.table(table.spec().name)?, &shown.scenario.settings);
    let wanted: FxHashSet<&Name> = names.iter().collect();
    let is_wanted = |row: &&Vec<Value>| row.first().and_then(Value::text).is_some_and(|name| wanted.contains(name));
    let rows: Vec<_> = results.rows.iter().filter(is_wanted).collect();
    let fact = |(position, column): (usize, &ResultColumn)| {
        let value = match rows[..] {
            [row] => row.get(position)?.clone(),
            // Each row's worst comes in a failure of its own, so those do not add up.
            [_, ..] if matches!(column.unit, Unit::Volume | Unit::Money) && !column.name.starts_with("worst") => {
                Value::Number(rows.iter().filter_map(|row| row.get(position)?.number()).sum())
            }
            _ => return None,
        };
        let (name, help) = (settings.model.column_title(&results.name, &column.name), column.help.clone());
        Some(match value {
            Value::Empty => return None,
            Value::Number(_) if column.name == "built" => {
                Fact::Figure { name, text: result_text(&value, column), help, is_alarming: false }
            }
            Value::Number(number) => {
                let limit = limit_on(results, rows[0], position);
                let most = match &column.name {
                    name if name.ends_with("utilisation") => limit.unwrap_or(1.0),
                    name if name.ends_with("lost") => 0.0,
                    _ => limit.unwrap_or(f64::INFINITY),
                };
                let text = against(number, limit, column.unit, settings);
                Fact::Figure { name, text, help, is_alarming: is_over(number, most) }
            }
            Value::Text(state) if column.name.ends_with("_in") => Fact::In(state),
            Value::Text(state) if column.name == "needed_for" && &*state == NORMAL_STATE => {
                Fact::Figure { name, text: "normal traffic".into(), help, is_alarming: false }
            }
            _ if column.subject == Some(Subject::State) => Fact::States { name, states: value.names().to_vec() },
            _ => Fact::Figure { name, text: format_value(&value, column.unit), help, is_alarming: false },
        })
    };
    // A purchase has its cause, and each direction its worst state, so a third list would only compete with them.
    let is_bought = |row: &&Vec<Value>| results.column("needed_for").is_some_and(|at| row[at] != Value::Empty);
    let has_cause = table == TableId::Links && rows.iter().any(is_bought);
    let is_echo = |column: &str| {
        ECHOES.contains(&column)
            || (has_cause && column == "worst_failures")
            || is_a_limit(column)
            || (shown.scenario.settings.routes_by_metrics() && SAID_ELSEWHERE.contains(&column))
    };
    let columns = results.columns.iter().enumerate().skip(1).filter(|(_, column)| !is_echo(&column.name));
    let mut facts: Vec<_> = columns.filter_map(fact).collect();
    if let (TableId::Links, [link]) = (table, names) {
        facts.extend(modules_bought(shown, link));
        facts.splice(0..0, new_metric(shown, link));
    }
    let title = match (shown.stale, names.len()) {
        (true, _) => "Results, from before your last edits",
        (false, 1) => "Results",
        (false, _) => "Results, summed",
    };
    Some(Group { title: title.into(), facts })
}

fn new_metric(shown: &Shown, name: &Name) -> Option<Fact> {
    let Source::Plan(plan) = &shown.source else { return None };
    let (link, &new) = shown.scenario.links.iter().zip(plan.metrics()).find(|(link, _)| link.name == *name)?;
    (new != link.metrics()).then(|| figure("New metric", metric_change(link.metrics(), new)))
}

fn modules_bought(shown: &Shown, link: &Name) -> Option<Fact> {
    let modules = shown.findings.table("modules")?;
    let (count, capacity) = (modules.column("count")?, modules.column("capacity")?);
    let lot = |row: &Vec<Value>| {
        let item = modules.column("item").and_then(|item| row.get(item)?.text());
        let size = format_number(row.get(capacity)?.number()?);
        Some(format!("{} × {}", row.get(count)?, item.map_or(&*size, |item| item)))
    };
    let lots: Vec<_> =
        modules.rows.iter().filter(|row| row.first().and_then(Value::text) == Some(link)).filter_map(lot).collect();
    match lots.join(" + ") {
        lots if lots.is_empty() => None,
        lots if lots.chars().count() > LONGEST_FIGURE => Some(Fact::Line(format!("Modules: {}", shorten(&lots, 200)))),
        lots => Some(figure("Modules", lots)),
    }
}

/// Why a freight order is refused, and the tariff that would move more of it.
fn refusal(shown: &Shown, order: &Name) -> Option<Group> {
    let table = shown.findings.table("refused_orders")?;
    let row = table.rows.iter().find(|row| row.first().and_then(Value::text) == Some(order))?;
    let cell = |column| row.get(table.column(column)?);
    let mut facts = vec![Fact::Line(format!("Held back by: {}", cell("held_back_by")?.text()?))];
    facts.extend(cell("tariff_needed").and_then(Value::number).map(|tariff| {
        let is_bound = cell("basis").and_then(Value::text).is_some_and(|basis| &**basis == "at least");
        let name = if is_bound { "Tariff needed, at least" } else { "Tariff needed" };
        figure(name, format_quantity(tariff, Unit::MoneyPerVolume, &shown.scenario.settings))
    }));
    Some(Group { title: String::new(), facts })
}

/// The nodes of each group that a demand starts or ends at.
fn groups_of(scenario: &Scenario, demand: usize) -> Group {
    let (ends, demand) = (EndRows::new(scenario), &scenario.demands[demand]);
    let line = |(verb, end): (&str, &Name)| {
        let members = Some(ends.members(end)).filter(|members| !members.is_empty())?;
        let names = members.iter().take(MOST_MEMBERS).map(|&row| shorten(&scenario.nodes[row].name, 30));
        let more = (members.len() > MOST_MEMBERS).then(|| format!("{} more", members.len() - MOST_MEMBERS).into());
        let names: Vec<_> = names.chain(more).collect();
        Some(Fact::Line(format!("{verb} any node of {}: {}", shorten(end, 30), names.join(", "))))
    };
    Group {
        title: String::new(),
        facts: [("From", &demand.from), ("To", &demand.to)].into_iter().filter_map(line).collect(),
    }
}

/// Where a demand has no allowed route, and why: in the what-if, or else in the results on show.
fn cut_off(workspace: &Workspace, demand: &Name) -> Option<Group> {
    let what_if = workspace.flows().and_then(|flows| flows.what_if);
    let all = match (what_if, workspace.shown().map(|shown| &shown.source)) {
        (Some(what_if), _) => &what_if.cut_off,
        (_, Some(Source::Plan(plan))) => &plan.cut_off,
        (_, Some(Source::Survey(survey))) => &survey.cut_off,
        _ => return None,
    };
    let own: Vec<_> = all.iter().filter(|cut| cut.demand == *demand).collect();
    let mut facts = Vec::new();
    if what_if.is_none() && !own.is_empty() {
        facts.push(Fact::States {
            name: "Cut off in".into(),
            states: own.iter().map(|cut| cut.state.clone()).collect(),
        });
    }
    let on_show = own.iter().find(|cut| cut.reason.is_some() && Some(&cut.state) == workspace.state());
    let explained = on_show.or_else(|| own.iter().find(|cut| cut.reason.is_some()));
    facts.extend(explained.and_then(|cut| {
        Some(Fact::Line(sentence(&format!("with {}, {}", shorten(&cut.state, 60), cut.reason.as_ref()?))))
    }));
    Some(Group { title: String::new(), facts })
}

fn node_traffic(scenario: &Scenario, node: &Name) -> Group {
    let figures = crate::app::map::hover::node_traffic(scenario, node);
    Group { title: String::new(), facts: figures.into_iter().map(|(name, text)| figure(name, text)).collect() }
}

pub(super) fn state_name<'a>(flows: &Flows<'a>) -> Option<&'a Name> {
    Some(&flows.routing.states.get(flows.state)?.state)
}

/// What passes a node that has a throughput.
fn switched(flows: Flows, name: &Name) -> Option<Group> {
    let row = flows.scenario.nodes.iter().position(|node| node.name == *name)?;
    let node = (*traffic(flows).nodes().get(row)?)?;
    let facts = vec![
        figure("Switches", format_quantity(node.load, Unit::Volume, &flows.scenario.settings)),
        figure("Utilisation", format_percent(node.utilisation)),
    ];
    Some(Group { title: format!("Load with {}", state_name(&flows)?), facts })
}

fn routes(flows: Flows, name: &Name) -> Option<Group> {
    let scenario = flows.scenario;
    let row = scenario.demands.iter().position(|demand| demand.name == *name)?;
    let Flows { routing, state, .. } = flows;
    let named = |(role, route, volume)| match role {
        Role::Working => (route, volume, " working"),
        Role::Broken => (route, volume, " broken"),
        Role::Restoration => (route, volume, " restored"),
    };
    let mut routes: Vec<_> = match traffic(flows).roles(|demand| demand == row) {
        Some(paths) => paths.into_iter().map(named).collect(),
        None => routing.flows(state).filter(|it| it.0.demand as usize == row).map(|it| (it.0, it.1, "")).collect(),
    };
    routes.sort_by(|one, other| other.1.total_cmp(&one.1));
    let volume = |volume| format_quantity(volume, Unit::Volume, &scenario.settings);
    // On a plane, a length is in no unit that says how long light takes.
    let delays = (scenario.times_routes() || scenario.is_geographic()).then(|| scenario.link_delays());
    let lines = |&(route, carried, role): &(&Route, f64, &str)| {
        let stops: Vec<_> = route.stops(scenario).map(|node| shorten(node, 30)).collect();
        let delay = delays.as_ref().filter(|_| scenario.reads_delays()).and_then(|delays| {
            let delay = route.steps(scenario).map(|(link, _)| delays[link]).sum::<Option<f64>>()?;
            Some(format!(", {}", format_quantity(delay, Unit::Milliseconds, &scenario.settings)))
        });
        let is_measured = delay.is_some() || scenario.times_routes();
        let length = is_measured.then(|| format_count(route.links.len(), "hop") + &delay.unwrap_or_default());
        let line = Fact::Line(format!("{}{role}: {}", volume(carried), stops.join(" → ")));
        std::iter::once(line).chain(length.map(Fact::Aside))
    };
    let mut facts: Vec<_> = routes.iter().take(MOST_ROUTES).flat_map(lines).collect();
    let share = scenario
        .carried_share(&scenario.demands[row], flows.failure.map_or(Phase::Normal, |it| Phase::of(&it.effects)));
    if share < 1.0 {
        facts.insert(0, Fact::Aside(format!("A failure asks for {} of it.", format_percent(share))));
    }
    match routes.len() {
        0 if share > 0.0 && needs_no_route(flows, row) => {
            facts.push(Fact::Line("It needs no route: its two ends share a node.".into()));
        }
        0 => facts.push(Fact::Line("Nothing is carried.".into())),
        count if count > MOST_ROUTES => facts.push(Fact::Line(format!("And {} smaller ones.", count - MOST_ROUTES))),
        _ => {}
    }
    if let Some(&lost) = flows.what_if.and_then(|what_if| what_if.lost.get(row)).filter(|&&lost| lost > 0.0) {
        facts.push(Fact::Figure { name: "Lost".into(), text: volume(lost), help: String::new(), is_alarming: true });
    }
    Some(Group { title: format!("Routes with {}", state_name(&flows)?), facts })
}

/// Whether a demand's two ends share a node that has not failed.
fn needs_no_route(Flows { scenario, failure, .. }: Flows, demand: usize) -> bool {
    let (ends, demand) = (EndRows::new(scenario), &scenario.demands[demand]);
    let is_live = |node: usize| failure.is_none_or(|it| !it.effects.contains(&Effect::cut(Target::Node(node))));
    ends.nodes(&demand.from).iter().any(|&node| ends.nodes(&demand.to).contains(&node) && is_live(node))
}

/// The selected nodes or links failing together, or the failure of the first selected row.
pub fn failure_of(workspace: &Workspace, table: TableId) -> Option<Failure> {
    let (scenario, rows) = (workspace.scenario(), workspace.selection().rows(table));
    let (first, more) =
        (*rows.first()?, if rows.len() > 1 { format!(" and {} more", rows.len() - 1) } else { String::new() });
    let (name, target): (_, fn(usize) -> Target) = match table {
        TableId::Nodes => (format!("{}{more} down", scenario.nodes[first].name), Target::Node),
        TableId::Links => (format!("{}{more} cut", scenario.links[first].name), Target::Link),
        _ => {
            return scenario
                .listed_failures()
                .into_iter()
                .find(|failure| failure.name == scenario.failures[first].failure);
        }
    };
    Some(Failure::new(name, rows.iter().map(|&row| Effect::cut(target(row))).collect()))
}
