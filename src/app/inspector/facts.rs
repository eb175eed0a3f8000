//! What the results on show say about the selection.

use crate::app::action::Action;
use crate::app::theme;
use crate::app::workspace::{Flows, Shown, Workspace};
use crate::map::{Role, Traffic};
use crate::plan::{ResultColumn, Route, Subject};
use crate::scenario::{Effect, Failure, Name, Scenario, TableId, Target, Unit, Value, title_of};
use crate::text::{format_number, format_quantity, format_value, shorten};
use eframe::egui::{CollapsingHeader, Label, Link, RichText, Sides, Ui};
use rustc_hash::FxHashSet;

/// These repeat what the form below shows.
const ECHOES: [&str; 4] = ["from", "to", "existing", "volume"];
const STATES_UNFOLDED: usize = 3;
const MOST_ROUTES: usize = 20;

pub struct Group {
    title: String,
    facts: Vec<Fact>,
}

enum Fact {
    Figure {
        name: String,
        text: String,
        help: String,
        is_alarming: bool,
    },
    /// Each shows its flows when clicked.
    States {
        name: String,
        states: Vec<Name>,
    },
    Line(String),
}

fn figure(name: impl Into<String>, text: String) -> Fact {
    Fact::Figure { name: name.into(), text, help: String::new(), is_alarming: false }
}

pub fn of(workspace: &Workspace, table: TableId, rows: &[usize]) -> Vec<Group> {
    let (scenario, shown) = (workspace.scenario(), workspace.shown());
    let name = |&row: &usize| scenario.table(table).get(row, table.spec().key()?).text().cloned();
    let names: Vec<Name> = rows.iter().filter_map(name).collect();
    let results = shown.filter(|_| table != TableId::Failures).and_then(|shown| results(shown, table, &names));
    let own = match (table, &names[..]) {
        (TableId::Nodes, [node]) => Some(node_traffic(scenario, node)),
        (TableId::Links, [link]) => workspace.flows().and_then(|flows| loads(flows, link)),
        (TableId::Demands, [demand]) => {
            workspace.flows().or(shown.map(first_state)).and_then(|flows| routes(flows, demand))
        }
        (TableId::Failures, [_]) => shown.and_then(|shown| self::results(shown, table, &names)),
        _ => None,
    };
    results.into_iter().chain(own).filter(|group| !group.facts.is_empty()).collect()
}

fn first_state(shown: &Shown) -> Flows<'_> {
    Flows { scenario: &shown.scenario, routing: shown.routing(), state: 0, failure: None, added: None, what_if: None }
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
        let (name, help) = (title_of(&column.name), column.help.clone());
        Some(match value {
            Value::Empty => return None,
            Value::Number(number) => {
                let limit = if column.name.ends_with("utilisation") {
                    1.0 + 1e-6
                } else if column.name.ends_with("lost") {
                    0.0
                } else {
                    f64::INFINITY
                };
                Fact::Figure {
                    name,
                    text: format_quantity(number, column.unit, settings),
                    help,
                    is_alarming: number > limit,
                }
            }
            _ if column.subject == Some(Subject::State) => Fact::States { name, states: value.names().to_vec() },
            _ => Fact::Figure { name, text: format_value(&value, column.unit), help, is_alarming: false },
        })
    };
    let columns = results.columns.iter().enumerate().skip(1).filter(|(_, column)| !ECHOES.contains(&&*column.name));
    let mut facts: Vec<_> = columns.filter_map(fact).collect();
    if let (TableId::Links, [link]) = (table, names) {
        facts.extend(modules_bought(shown, link));
    }
    let title = match (shown.stale, names.len()) {
        (true, _) => "Results, from before your last edits",
        (false, 1) => "Results",
        (false, _) => "Results, summed",
    };
    Some(Group { title: title.into(), facts })
}

fn modules_bought(shown: &Shown, link: &Name) -> Option<Fact> {
    let modules = shown.findings.table("modules")?;
    let (count, capacity) = (modules.column("count")?, modules.column("capacity")?);
    let size =
        |row: &Vec<Value>| Some(format!("{} × {}", row.get(count)?, format_number(row.get(capacity)?.number()?)));
    let sizes: Vec<_> =
        modules.rows.iter().filter(|row| row.first().and_then(Value::text) == Some(link)).filter_map(size).collect();
    (!sizes.is_empty()).then(|| figure("Modules", sizes.join(" + ")))
}

fn node_traffic(scenario: &Scenario, node: &Name) -> Group {
    let figures = crate::app::map::hover::node_traffic(scenario, node);
    Group { title: String::new(), facts: figures.into_iter().map(|(name, text)| figure(name, text)).collect() }
}

fn state_name<'a>(flows: &Flows<'a>) -> Option<&'a Name> {
    Some(&flows.routing.states.get(flows.state)?.state)
}

fn loads(flows: Flows, name: &Name) -> Option<Group> {
    let scenario = flows.scenario;
    let row = scenario.links.iter().position(|link| link.name == *name)?;
    let (link, loads) = (&scenario.links[row], flows.routing.loads(scenario, flows.state)[row]);
    let towards = |(node, load): (&Name, f64)| {
        figure(format!("Towards {node}"), format_quantity(load, Unit::Volume, &scenario.settings))
    };
    let facts = [(&link.to, loads[0]), (&link.from, loads[1])].map(towards).into();
    Some(Group { title: format!("Load with {}", state_name(&flows)?), facts })
}

fn routes(flows: Flows, name: &Name) -> Option<Group> {
    let scenario = flows.scenario;
    let row = scenario.demands.iter().position(|demand| demand.name == *name)?;
    let Flows { routing, state, failure, added, .. } = flows;
    let named = |(role, route, volume)| match role {
        Role::Working => (route, volume, " working"),
        Role::Broken => (route, volume, " broken"),
        Role::Restoration => (route, volume, " restored"),
    };
    let mut routes: Vec<_> = match (Traffic { scenario, routing, state, failure, added }).roles(|demand| demand == row)
    {
        Some(paths) => paths.into_iter().map(named).collect(),
        None => routing.flows(state).filter(|it| it.0.demand as usize == row).map(|it| (it.0, it.1, "")).collect(),
    };
    routes.sort_by(|one, other| other.1.total_cmp(&one.1));
    let volume = |volume| format_quantity(volume, Unit::Volume, &scenario.settings);
    let line = |&(route, carried, role): &(&Route, f64, &str)| {
        let stops = route
            .steps(scenario)
            .map(|(link, backward)| if backward { &scenario.links[link].from } else { &scenario.links[link].to });
        let stops: Vec<_> =
            std::iter::once(&scenario.demands[row].from).chain(stops).map(|node| shorten(node, 30)).collect();
        Fact::Line(format!("{}{role}: {}", volume(carried), stops.join(" → ")))
    };
    let mut facts: Vec<_> = routes.iter().take(MOST_ROUTES).map(line).collect();
    match routes.len() {
        0 => facts.push(Fact::Line("Nothing is carried.".into())),
        count if count > MOST_ROUTES => facts.push(Fact::Line(format!("And {} smaller ones.", count - MOST_ROUTES))),
        _ => {}
    }
    if let Some(&lost) = flows.what_if.and_then(|what_if| what_if.lost.get(row)).filter(|&&lost| lost > 0.0) {
        facts.push(Fact::Figure { name: "Lost".into(), text: volume(lost), help: String::new(), is_alarming: true });
    }
    Some(Group { title: format!("Routes with {}", state_name(&flows)?), facts })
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

impl Group {
    pub fn show(&self, ui: &mut Ui, actions: &mut Vec<Action>) {
        ui.spacing_mut().item_spacing.y = 3.0;
        ui.spacing_mut().interact_size.y = 16.0;
        if !self.title.is_empty() {
            ui.label(crate::app::widgets::strong(ui, shorten(&self.title, 100)).small());
        }
        self.facts.iter().for_each(|fact| fact.show(ui, actions));
        ui.add_space(2.0);
    }
}

impl Fact {
    fn show(&self, ui: &mut Ui, actions: &mut Vec<Action>) {
        match self {
            Self::Line(text) => drop(ui.label(text)),
            Self::Figure { name, text, help, is_alarming } => {
                let colours = theme::colours(ui);
                let value =
                    RichText::new(shorten(text, 24)).color(if *is_alarming { colours.bad } else { colours.text });
                let (label, _) =
                    Sides::new().shrink_left().truncate().show(ui, |ui| ui.weak(name), |ui| ui.add(Label::new(value)));
                if !help.is_empty() {
                    label.on_hover_text(help);
                }
            }
            Self::States { name, states } => {
                ui.weak(name);
                let (first, rest) = states.split_at(states.len().min(STATES_UNFOLDED));
                ui.indent(name, |ui| show_states(ui, first, actions));
                if !rest.is_empty() {
                    let more =
                        CollapsingHeader::new(RichText::new(format!("{} more", rest.len())).weak()).id_salt(name);
                    more.show(ui, |ui| show_states(ui, rest, actions));
                }
            }
        }
    }
}

fn show_states(ui: &mut Ui, states: &[Name], actions: &mut Vec<Action>) {
    for state in states {
        if ui.add(Link::new(shorten(state, 80))).on_hover_text("Show the traffic in this state on the map.").clicked() {
            actions.push(Action::ShowState(Some(state.clone())));
        }
    }
}
