//! The operator's rules in the set-up: a line for each that is in use, and one list to add another from.

mod adding;
mod dialog;
mod scope;

use crate::app::action::{Action, Tone};
use crate::app::command::Command;
use crate::app::tables::entry::{Reader, read_number};
use crate::app::widgets;
use crate::app::workspace::Workspace;
use crate::models::rules::{InUse, Rule, can_be_priced};
use crate::scenario::{Column, Phase, Scenario, Unit, Value, plain_number, rounded, title_of};
use crate::text::format_count;
use dialog::Dialog;
use eframe::egui::{Align, Button, CursorIcon, Label, Layout, Response, RichText, Sense, Sides, Ui, WidgetType, vec2};
use egui_phosphor::regular as icons;

/// Those that have a line here. The others have controls of their own, or are part of one of these.
const LISTED: [Rule; 11] = [
    Rule::LoadLimit(Phase::Normal),
    Rule::LoadLimit(Phase::Failure),
    Rule::FailureShare,
    Rule::Hops,
    Rule::Delay,
    Rule::Groups,
    Rule::Throughput,
    Rule::Catalogue,
    Rule::NewLinks,
    Rule::FlowCosts,
    Rule::Maintenance,
];
const LINE_HEIGHT: f32 = 24.0;

/// Whether a setting is shown here or with the failures, and so not as a field of its own.
pub fn holds(setting: &str) -> bool {
    LISTED.iter().any(|rule| rule.setting() == Some(setting))
}

#[derive(Default)]
pub struct Rules {
    /// The revision of the scenario that the lines were made from.
    revision: u64,
    lines: Vec<(InUse, String)>,
    can_be_priced: bool,
    dialog: Option<Dialog>,
}

impl Rules {
    pub fn show(&mut self, ui: &mut Ui, wanted: Option<&str>, workspace: &Workspace, actions: &mut Vec<Action>) {
        let scenario = workspace.scenario();
        if std::mem::replace(&mut self.revision, workspace.revisions().scenario) != self.revision {
            self.list(scenario);
        }
        ui.spacing_mut().item_spacing.y = 3.0;
        ui.add_space(4.0);
        if !self.lines.is_empty() {
            ui.label(RichText::new("Rules").weak());
        }
        for (in_use, label) in &self.lines {
            let line = ui.push_id(in_use.rule.word(), |ui| line(ui, in_use, label, workspace, actions)).response;
            if wanted.is_some() && wanted == in_use.rule.setting() {
                line.scroll_to_me(None);
            }
        }
        if adding::has_offers(&scenario.settings) {
            ui.horizontal(|ui| {
                if let Some(dialog) = adding::button(ui, workspace, actions) {
                    self.dialog = Some(dialog);
                }
                if self.can_be_priced && !self.lines.is_empty() {
                    ui.with_layout(Layout::right_to_left(Align::Center), |ui| {
                        widgets::offer(
                            ui.link(RichText::new("What do they cost?").small()),
                            Command::PriceRules,
                            actions,
                        );
                    });
                }
            });
        }
        self.dialog.take_if(|dialog| !dialog.show(ui.ctx(), workspace, actions));
    }

    fn list(&mut self, scenario: &Scenario) {
        // A setting that the model ignores has no other place in which to be seen and removed.
        let is_shown = |&rule: &Rule| match rule.is_honoured(&scenario.settings) {
            true => rule != Rule::Maintenance,
            false => !matches!(rule.setting_value(&scenario.settings), Value::Empty | Value::Flag(false)),
        };
        let in_use = LISTED.into_iter().filter(is_shown).filter_map(|rule| rule.filled_in(scenario));
        self.lines = in_use.map(|it| (it.clone(), it.label(scenario))).collect();
        self.can_be_priced = can_be_priced(scenario);
    }
}

fn line(ui: &mut Ui, in_use: &InUse, label: &str, workspace: &Workspace, actions: &mut Vec<Action>) {
    let rule = in_use.rule;
    let is_typed = matches!(rule, Rule::LoadLimit(_));
    let words = |ui: &mut Ui| match is_typed || rule.cells().is_none() {
        true => ui.add(Label::new(label).sense(Sense::empty())),
        false => table_link(ui, RichText::new(label), in_use),
    };
    let controls = |ui: &mut Ui| {
        ui.spacing_mut().item_spacing.x = 2.0;
        remove_button(ui, in_use, workspace.scenario(), actions);
        if is_typed {
            ui.allocate_ui(vec2(54.0, LINE_HEIGHT), |ui| share_field(ui, rule, label, workspace.scenario(), actions));
        }
    };
    let (words, ()) = Sides::new().height(LINE_HEIGHT).shrink_left().wrap().show(ui, words, controls);
    let mut opens_table = words.clicked();
    if is_typed && !in_use.rows.is_empty() {
        let own = match in_use.rows.len() {
            1 => "1 link has its own".into(),
            count => format!("{} have their own", format_count(count, "link")),
        };
        opens_table |= table_link(ui, RichText::new(own).small(), in_use).clicked();
    }
    if opens_table {
        actions.extend(reveal(rule));
    }
    rule.setting().into_iter().for_each(|setting| super::remarks(ui, setting, workspace));
}

fn table_link(ui: &mut Ui, text: RichText, in_use: &InUse) -> Response {
    let table = in_use.rule.cells().map_or("", |(table, _)| table.spec().name);
    ui.link(text).on_hover_text(format!("Open the table {}", title_of(table)))
}

/// Opens the rule's table at its column.
fn reveal(rule: Rule) -> Option<Action> {
    rule.cells().map(|(table, columns)| Action::RevealColumn(table, columns[0]))
}

fn remove_button(ui: &mut Ui, in_use: &InUse, scenario: &Scenario, actions: &mut Vec<Action>) {
    let name = format!("Remove the {}", in_use.rule.noun());
    let button = Button::selectable(false, RichText::new(icons::X).size(12.0).weak()).small();
    let button = widgets::named(ui.add(button), WidgetType::Button, &name).on_hover_cursor(CursorIcon::PointingHand);
    let tip =
        if in_use.rule == Rule::Groups { format!("{name}, and the demands that name them") } else { name.clone() };
    if button.on_hover_text(tip).clicked() {
        actions.push(Action::edit(name, in_use.removal(scenario)));
    }
}

fn share_field(ui: &mut Ui, rule: Rule, label: &str, scenario: &Scenario, actions: &mut Vec<Action>) {
    let Some((_, column)) = rule.setting_column() else { return };
    let shown = rule.setting_value(&scenario.settings).number().map(in_percent).unwrap_or_default();
    let (response, typed) = widgets::text_field(ui, label, &shown, "100%", false);
    widgets::explain(response, column);
    actions.extend(typed.map(|text| match read(column, &text, scenario) {
        Ok(value) => Action::edit(format!("Change the {}", rule.noun()), rule.setting_to(&scenario.settings, value)),
        Err(fault) => Action::Notify(Tone::Warning, format!("{label}: {fault}")),
    }));
}

/// With every digit, so that leaving the field as it is changes nothing.
pub(super) fn in_percent(share: f64) -> String {
    format!("{}%", plain_number(rounded(100.0 * share, 12)))
}

/// Reads a figure as people write it. For a share, 70%, 70 and 0.7 all mean the same.
pub(super) fn read(column: &Column, text: &str, scenario: &Scenario) -> Result<Value, String> {
    let text = text.trim();
    if column.unit != Unit::Share || text.is_empty() {
        return Reader::new(scenario).read(column, text);
    }
    let number = read_number(text);
    let share =
        number.map(|number| if number > 1.0 && !text.ends_with('%') { rounded(number / 100.0, 12) } else { number });
    let may_be_zero = !column.is_positive;
    match share.filter(|&share| share <= 1.0 && (share > 0.0 || may_be_zero && share == 0.0)) {
        Some(share) => Ok(share.into()),
        None if may_be_zero => Err(format!("\"{text}\" is not a share from 0% to 100%")),
        None => Err(format!("\"{text}\" is not a share above 0% and up to 100%")),
    }
}

#[test]
fn a_share_is_read_as_people_write_it() {
    let column = Rule::LoadLimit(Phase::Normal).setting_column().unwrap().1;
    let read = |text| read(column, text, &Scenario::default());
    for text in ["70%", " 70 %", "70", "0.7", "0,7"] {
        assert_eq!(read(text), Ok(0.7.into()), "{text}");
    }
    for text in ["0", "170%", "170", "-5", "high"] {
        assert!(read(text).unwrap_err().contains(text));
    }
    assert_eq!((read(""), in_percent(0.575)), (Ok(Value::Empty), "57.5%".into()));
}
