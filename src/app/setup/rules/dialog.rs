//! Asks for a new rule's figures, and for the rows that it holds for.

use super::adding::switch;
use super::scope::Scope;
use crate::app::action::Action;
use crate::app::workspace::Workspace;
use crate::app::{theme, widgets};
use crate::editing::Edit;
use crate::editing::generate::add_to_group;
use crate::models::rules::Rule;
use crate::scenario::{Column, Kind, Model, Name, Phase, Place, Scenario, TableId, Value};
use crate::text::shorten;
use eframe::egui::{Context, Grid, Id, Key, TextEdit, Ui, vec2};
use rustc_hash::FxHashSet;

pub struct Dialog {
    rule: Rule,
    title: &'static str,
    table: TableId,
    explanation: &'static str,
    fields: Vec<Field>,
    scope: Scope,
    /// Why the last try was refused.
    refusal: Option<String>,
    is_new: bool,
}

struct Field {
    label: &'static str,
    column: &'static Column,
    /// What it means if it is left empty. `None` if it must be filled.
    if_empty: Option<String>,
    text: String,
}

/// A column, its label, its first text, and what it means if it is left empty.
type Asked = (&'static str, &'static str, &'static str, Option<&'static str>);

/// The explanation and the fields.
fn form(rule: Rule) -> (&'static str, &'static [Asked]) {
    match rule {
        Rule::LoadLimit(_) => (
            "In the plan, no link is fuller than this share of its capacity.",
            &[
                ("load_limit", "While nothing has failed", "70%", Some("100%")),
                ("failure_load_limit", "In a failure", "", Some("100%")),
            ],
        ),
        Rule::FailureShare => (
            "While something has failed, only this share of the volume must get through. 0% is best effort.",
            &[("failure_share", "Share to carry", "50%", None)],
        ),
        Rule::Hops => (
            "No route may have more links than this, even in a failure. A demand with no such route is cut off.",
            &[("max_hops", "Most hops", "", None)],
        ),
        Rule::Delay => (
            "No route may take longer than this. A link takes 0.005 ms for each km, unless it gives its own delay.",
            &[("max_delay", "Most delay", "", None), ("failure_max_delay", "In a failure", "", Some("the same"))],
        ),
        Rule::Groups => (
            "A demand that starts or ends at a group is served at any of its nodes, such as caches or exchanges.",
            &[("group", "Name of the group", "", None)],
        ),
        Rule::Throughput => (
            "All traffic that starts at the node, ends there or passes through it counts.",
            &[
                ("throughput", "Most that it can switch", "", None),
                ("throughput_cost", "Price of more", "", Some("cannot grow")),
            ],
        ),
        Rule::Catalogue | Rule::Reach => (
            "Capacity is then bought in whole items, on each link that lists no modules of its own. \
             Enter one item here, and more in the table.",
            &[
                ("name", "Name", "", None),
                ("capacity", "Capacity", "", None),
                ("cost", "Price", "", None),
                ("cost_per_length", "Price for each km", "", Some("nothing")),
                ("reach", "Reach", "", Some("any length")),
            ],
        ),
        Rule::NewLinks => (
            "A link's build cost is paid only if it gets new capacity, so the plan chooses which links to build. \
             Draw those that you could build, and price them here.",
            &[("build_cost", "Build cost", "", None)],
        ),
        _ => (
            "The plan's cost then includes each link's load while nothing has failed, at this price.",
            &[("flow_cost", "Cost of carrying", "", None)],
        ),
    }
}

const PIPES: &str = "A link with no capacity, build cost or size options may then be built in any one item that \
                     reaches. Pressure is not modelled. Enter one item here, and more in the table.";

impl Dialog {
    pub fn new(rule: Rule, title: &'static str, workspace: &Workspace) -> Self {
        let table = rule.cells().map_or(TableId::Links, |(table, _)| table);
        let (usual, asked) = form(rule);
        let lays_pipes = table == TableId::Equipment && workspace.scenario().settings.model == Model::Modernise;
        let explanation = if lays_pipes { PIPES } else { usual };
        let field = |&(name, label, text, if_empty): &Asked| {
            let column = &table.spec().columns[table.spec().column(name)?];
            // A load limit that is left empty stays as it is.
            let set = Phase::BOTH.map(Rule::LoadLimit).into_iter().find(|rule| rule.setting() == Some(name));
            let set = set.and_then(|rule| rule.setting_value(&workspace.scenario().settings).number());
            let text = if set.is_some() { "" } else { text };
            Some(Field {
                label,
                column,
                if_empty: set.map(super::in_percent).or(if_empty.map(String::from)),
                text: text.into(),
            })
        };
        let fields = asked.iter().filter_map(field).collect();
        Self {
            rule,
            title,
            table,
            explanation,
            fields,
            scope: Scope::new(rule, workspace),
            refusal: None,
            is_new: true,
        }
    }

    /// Returns whether it stays open.
    pub fn show(&mut self, context: &Context, workspace: &Workspace, actions: &mut Vec<Action>) -> bool {
        let scenario = workspace.scenario();
        let modal = widgets::dialog(context, self.title, 440.0, |ui| {
            ui.weak(self.explanation);
            ui.add_space(4.0);
            let grid = Grid::new("rule").num_columns(2).min_col_width(150.0).spacing([12.0, 8.0]);
            let is_entered = grid.show(ui, |ui| self.show_fields(ui, scenario)).inner;
            self.refusal.iter().for_each(|refusal| _ = ui.colored_label(theme::colours(ui).bad, refusal));
            widgets::dialog_buttons(ui, &[(true, "Add the rule"), (false, "Cancel")]).or(is_entered.then_some(true))
        });
        if modal.inner != Some(true) {
            return modal.inner.is_none() && !modal.should_close();
        }
        match self.edit(scenario) {
            Ok(edit) => {
                actions.push(Action::edit(self.title, edit));
                actions.extend(self.next_step());
                false
            }
            Err(refusal) => {
                self.refusal = Some(refusal);
                true
            }
        }
    }

    /// Returns whether Enter was pressed in the last field that must be filled, or in one after it.
    fn show_fields(&mut self, ui: &mut Ui, scenario: &Scenario) -> bool {
        let mut entered = None;
        let id_of = |position: usize| Id::new(("field of a rule", position));
        let needed = self.fields.iter().rposition(|field| field.if_empty.is_none()).unwrap_or(0);
        for (position, field) in self.fields.iter_mut().enumerate() {
            let label = ui.label(field.label);
            ui.horizontal(|ui| {
                let width = if matches!(field.column.kind, Kind::Number(_)) { 96.0 } else { 200.0 };
                let text = TextEdit::singleline(&mut field.text).id(id_of(position)).margin(vec2(6.0, 4.0));
                let text = text.hint_text(field.if_empty.as_deref().unwrap_or_default());
                let response = ui.add_sized([width, 24.0], text).labelled_by(label.id);
                ui.weak(shorten(&field.column.unit.label(&scenario.settings), 24));
                if !ui.is_sizing_pass() && std::mem::take(&mut self.is_new) {
                    response.request_focus();
                    widgets::select_text(ui.ctx(), response.id, &field.text);
                }
                if response.changed() {
                    self.refusal = None;
                }
                if response.lost_focus() && ui.input(|input| input.key_pressed(Key::Enter)) {
                    entered = Some(position);
                }
            });
            ui.end_row();
        }
        self.scope.show(ui, scenario);
        // Only now, or the next field would hear the same Enter.
        if let Some(position) = entered.filter(|&position| position < needed) {
            ui.memory_mut(|memory| memory.request_focus(id_of(position + 1)));
        }
        entered.is_some_and(|position| position >= needed)
    }

    /// Each column that was filled, with its value.
    fn values(&self, scenario: &Scenario) -> Result<Vec<(&'static str, Value)>, String> {
        let mut values = Vec::new();
        for Field { label, column, if_empty, text } in &self.fields {
            match super::read(column, text, scenario).map_err(|fault| format!("{label}: {fault}."))? {
                Value::Empty if if_empty.is_none() => return Err(format!("Fill in “{label}”.")),
                Value::Empty => {}
                value => values.push((column.name, value)),
            }
        }
        if values.is_empty() { Err("Fill in a limit.".into()) } else { Ok(values) }
    }

    fn edit(&self, scenario: &Scenario) -> Result<Edit, String> {
        let values = self.values(scenario)?;
        let mut edits = match self.rule {
            Rule::LoadLimit(_) if self.scope.is_all() => vec![load_limits(&values, scenario)],
            Rule::Catalogue => vec![item(values, scenario)?],
            Rule::Groups => self.group(values[0].1.text().cloned().unwrap_or_default(), scenario)?,
            _ => {
                let rows = self.scope.rows(scenario)?;
                let fill = |(column, value): (&str, Value)| {
                    Edit::fill(self.table, column, rows.iter().map(|&row| (row, value.clone())))
                };
                values.into_iter().map(fill).collect()
            }
        };
        edits.extend(switch(self.rule, &scenario.settings));
        Ok(Edit::Batch(edits))
    }

    fn group(&self, name: Name, scenario: &Scenario) -> Result<Vec<Edit>, String> {
        let mut rows = self.scope.rows(scenario)?;
        let mut edits = vec![add_to_group(scenario, &name, &rows)?];
        rows.extend(scenario.groups().swap_remove(&name).into_iter().flatten());
        let members = FxHashSet::from_iter(rows.into_iter().map(|row| &scenario.nodes[row].name));
        if members.len() < 2 {
            return Err("Tick at least two nodes.".into());
        }
        for (row, demand) in scenario.demands.iter().enumerate().filter(|_| self.scope.moves_demands) {
            // Traffic between two members stays as it is, since from a group to itself it would need no route.
            match [&demand.from, &demand.to].map(|end| members.contains(end) || *end == name) {
                [true, false] => edits.push(Edit::set(TableId::Demands, row, "from", name.clone())),
                [false, true] => edits.push(Edit::set(TableId::Demands, row, "to", name.clone())),
                _ => {}
            }
        }
        Ok(edits)
    }

    /// Shows where the figures went, so that single ones can be changed.
    fn next_step(&self) -> Vec<Action> {
        match self.rule {
            Rule::LoadLimit(_) if self.scope.is_all() => Vec::new(),
            Rule::Groups => {
                let advice = "A demand can now start or end at the group: type its name under From or To.";
                vec![Action::Reveal(Place::Table(TableId::Demands)), Action::info(advice)]
            }
            rule => Vec::from_iter(super::reveal(rule)),
        }
    }
}

fn load_limits(values: &[(&str, Value)], scenario: &Scenario) -> Edit {
    let typed = |phase| values.iter().find(|it| Some(it.0) == Rule::LoadLimit(phase).setting())?.1.number();
    let mut settings = Box::new(scenario.settings.clone());
    settings.load_limit = typed(Phase::Normal).or(settings.load_limit);
    settings.failure_load_limit = typed(Phase::Failure).or(settings.failure_load_limit);
    Edit::Settings(settings)
}

fn item(values: Vec<(&str, Value)>, scenario: &Scenario) -> Result<Edit, String> {
    let table = TableId::Equipment;
    let mut row = scenario.table(table).blank_row();
    for (name, value) in values {
        if value.text().is_some_and(|text| scenario.index(table).contains_key(text)) {
            return Err(format!("An item is already called “{value}”. Choose another name."));
        } else if name == "capacity" && value == Value::Number(0.0) {
            return Err("The capacity must be above 0.".into());
        }
        table.spec().column(name).into_iter().for_each(|column| row.cells[column] = value.clone());
    }
    Ok(Edit::Append { table, rows: vec![row] })
}
