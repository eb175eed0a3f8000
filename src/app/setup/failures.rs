//! The failures to survive, as plain choices. The rarer kinds stay folded away until they are in use.

use crate::app::action::{Action, Tone};
use crate::app::command::Command;
use crate::app::map::new_links::usual_length;
use crate::app::tables::entry::{read_length, read_number};
use crate::app::widgets;
use crate::app::workspace::{Selection, Workspace};
use crate::editing::Edit;
use crate::editing::generate::remove_risk_group;
use crate::scenario::{Name, Pattern, Patterns, Place, Scenario, Settings, TableId, Value, plain_number, rounded};
use crate::text::{format_count, round_step, shorten};
use eframe::egui::{Button, CollapsingHeader, DragValue, Popup, Response, RichText, ScrollArea, Ui, WidgetType, vec2};
use egui_phosphor::regular as icons;

const LARGEST_GROUP: usize = 9;
/// The first radius of a disaster is about this share of a usual link's length.
const FIRST_RADIUS: f64 = 0.25;
const FIRST_SHARE: f64 = 0.999;

struct Choices<'a> {
    workspace: &'a Workspace,
    scenario: &'a Scenario,
    patterns: Patterns,
    actions: &'a mut Vec<Action>,
    /// Whether the rarer kinds show even while they are off.
    offers_all: bool,
}

/// Any number of them may be ticked.
pub fn field(ui: &mut Ui, workspace: &Workspace, actions: &mut Vec<Action>) -> (Response, Option<Value>) {
    let scenario = workspace.scenario();
    let before = &scenario.settings.failures;
    let mut choices = Choices { workspace, scenario, patterns: before.clone(), actions, offers_all: true };
    let response = ui.scope(|ui| {
        ui.spacing_mut().item_spacing.y = 0.0;
        choices.usual(ui);
        let is_asked_for = ui.data_mut(|data| data.remove_temp::<bool>(unfolding()));
        let header = CollapsingHeader::new(RichText::new("More kinds of failure").weak()).open(is_asked_for);
        choices.offers_all = header.show_unindented(ui, |_| {}).openness > 0.5;
        choices.rarer(ui);
    });
    if !scenario.can_fail() {
        let spare = if scenario.settings.model.rules().only_connects { "links" } else { "capacity" };
        let warning = RichText::new(format!("Nothing fails, so a plan will have no spare {spare}."));
        ui.label(warning.small().color(ui.visuals().warn_fg_color));
    }
    (response.response, (choices.patterns != *before).then(|| choices.patterns.to_string().as_str().into()))
}

/// Makes the rarer kinds show when the field is next drawn.
pub fn unfold(ui: &Ui) {
    ui.data_mut(|data| data.insert_temp(unfolding(), true));
}

fn unfolding() -> eframe::egui::Id {
    "unfold the kinds of failure".into()
}

impl Choices<'_> {
    fn usual(&mut self, ui: &mut Ui) {
        self.tick(ui, Pattern::Links, "Any one link fails");
        self.tick(ui, Pattern::Nodes, "Any one node fails");
        self.tick(ui, Pattern::LinkPairs, "Any two links fail");
        ui.horizontal(|ui| {
            self.tick(ui, Pattern::Listed, "My own list");
            let rows = self.scenario.failures.len();
            let count = if rows == 0 { "empty".into() } else { format_count(rows, "row") };
            if ui.link(count).on_hover_text("Open the Failures table").clicked() {
                self.actions.push(Action::Reveal(Place::Table(TableId::Failures)));
            }
        });
    }

    fn rarer(&mut self, ui: &mut Ui) {
        self.offer(ui, Pattern::Spans, "Parallel links fail together");
        if self.offer(ui, Pattern::RiskGroups, "Any one risk group fails") {
            details(ui, |ui| self.risk_groups(ui));
        }
        if self.offer(ui, Pattern::Disasters(1.0), "A disaster strikes anywhere") {
            self.figures(ui, Pattern::Disasters(1.0));
        }
        if self.offer(ui, Pattern::Likeliest(FIRST_SHARE), "The likeliest failures happen") {
            self.figures(ui, Pattern::Likeliest(FIRST_SHARE));
            if !self.scenario.links.is_empty() && details(ui, |ui| ui.link("The links' availability").clicked()) {
                let row = self.scenario.links.iter().position(|link| link.availability.is_none()).unwrap_or(0);
                self.actions.push(Action::Reveal(Place::Cell { table: TableId::Links, row, column: "availability" }));
            }
        }
        ui.push_id("maintenance", |ui| self.maintenance(ui));
        let shapes = [
            (Pattern::Star(2), "Several links at one node fail"),
            (Pattern::Tree(2), "Several joined links fail"),
            (Pattern::Matching(2), "Several separate links fail"),
        ];
        for (shape, label) in shapes {
            if self.offer(ui, shape, label) {
                self.figures(ui, shape);
            }
        }
    }

    /// A tick for one of the rarer kinds. Returns whether that is on.
    fn offer(&mut self, ui: &mut Ui, kind: Pattern, label: &str) -> bool {
        if self.offers_all || self.patterns.has_kind(kind) {
            ui.push_id(label, |ui| self.tick(ui, kind, label));
        }
        self.patterns.has_kind(kind)
    }

    fn tick(&mut self, ui: &mut Ui, kind: Pattern, label: &str) {
        let mut is_ticked = self.patterns.has_kind(kind);
        if !ui.checkbox(&mut is_ticked, label).changed() {
            return;
        }
        match kind {
            _ if !is_ticked => self.patterns.0.retain(|other| !other.is_of_kind(kind)),
            Pattern::Disasters(_) => {
                let suiting =
                    usual_length(self.scenario).map(|length| Pattern::Disasters(round_step(FIRST_RADIUS * length)));
                self.patterns.switch_on(suiting.unwrap_or(kind));
            }
            _ => self.patterns.switch_on(kind),
        }
    }

    /// The figure of each pattern of a kind. A file may give several.
    fn figures(&mut self, ui: &mut Ui, kind: Pattern) {
        let unit = if self.scenario.is_geographic() { "km" } else { "" };
        for (position, pattern) in self.patterns.0.iter_mut().filter(|it| it.is_of_kind(kind)).enumerate() {
            let id = (std::mem::discriminant(pattern), position);
            let fault = ui.push_id(id, |ui| details(ui, |ui| figure(ui, pattern, unit).err())).inner;
            self.actions.extend(fault.map(|fault| Action::Notify(Tone::Warning, fault)));
        }
    }

    fn risk_groups(&mut self, ui: &mut Ui) {
        ui.spacing_mut().item_spacing.x = 12.0;
        let groups = self.scenario.risk_groups();
        if !groups.is_empty() {
            let link = ui.link(format_count(groups.len(), "group")).on_hover_text("Show one on the map, or remove it");
            Popup::menu(&link).show(|ui| {
                ScrollArea::vertical().max_height(320.0).show(ui, |ui| {
                    for (name, links) in &groups {
                        ui.horizontal(|ui| self.risk_group(ui, name, links));
                    }
                });
            });
        }
        widgets::offer(ui.link("Make…"), Command::MakeRiskGroup, self.actions);
        widgets::offer(ui.link("Find…"), Command::FindSharedRisks, self.actions);
    }

    fn risk_group(&mut self, ui: &mut Ui, name: &str, links: &[usize]) {
        let count = RichText::new(format_count(links.len(), "link")).weak();
        if ui.add(Button::new(shorten(name, 26)).right_text(count).min_size(vec2(250.0, 0.0))).clicked() {
            self.show_links(links);
        }
        let removal = format!("Remove the risk group {}", shorten(name, 26));
        let button = widgets::named(ui.button(RichText::new(icons::X).weak()), WidgetType::Button, &removal);
        if button.on_hover_text(removal).clicked() {
            self.actions.push(Action::edit("Remove a risk group", remove_risk_group(self.scenario, name)));
        }
    }

    fn show_links(&mut self, links: &[usize]) {
        let selection = Selection::of(TableId::Links, links.iter().copied());
        self.actions.extend([Action::Select(selection), Action::Run(Command::ZoomToSelection)]);
    }

    fn maintenance(&mut self, ui: &mut Ui) {
        let names = &self.scenario.settings.maintenance;
        // The tick stays while the links are still to be named.
        let awaiting = ui.id().with(("awaits links", self.workspace.revisions().document));
        let mut is_ticked = !names.is_empty() || ui.data(|data| data.get_temp(awaiting)).unwrap_or(false);
        if !is_ticked && !self.offers_all {
            return;
        }
        if ui.checkbox(&mut is_ticked, "Some links are in maintenance").changed() && !is_ticked {
            self.set_maintenance(Name::default());
        }
        ui.data_mut(|data| data.insert_temp(awaiting, is_ticked && names.is_empty()));
        if !is_ticked {
            return;
        }
        let field =
            |ui: &mut Ui| widgets::text_field(ui, "Links in maintenance", names, "Links, joined by commas", false).1;
        if let Some(typed) = details(ui, field) {
            self.set_maintenance(typed.trim().into());
        }
        details(ui, |ui| {
            ui.spacing_mut().item_spacing.x = 12.0;
            widgets::offer(ui.link("Use the selection"), Command::Maintain, self.actions);
            if !names.is_empty() && ui.link("Show").on_hover_text("Select them on the map").clicked() {
                self.show_links(&self.scenario.maintained_links());
            }
        });
        super::remarks(ui, "maintenance", self.workspace);
    }

    fn set_maintenance(&mut self, maintenance: Name) {
        let settings = Settings { maintenance, ..self.scenario.settings.clone() };
        self.actions.push(Action::edit("Change maintenance", Edit::Settings(Box::new(settings))));
    }
}

/// A line under a tick, level with its words.
fn details<T>(ui: &mut Ui, contents: impl FnOnce(&mut Ui) -> T) -> T {
    let line = ui.horizontal(|ui| {
        ui.add_space(ui.spacing().icon_width + ui.spacing().icon_spacing);
        contents(ui)
    });
    ui.add_space(2.0);
    line.inner
}

fn figure(ui: &mut Ui, pattern: &mut Pattern, unit: &str) -> Result<(), String> {
    let mut typed = |[before, name, after]: [&str; 3], shown: String| {
        ui.weak(before);
        let typed = ui.allocate_ui(vec2(70.0, 24.0), |ui| widgets::text_field(ui, name, &shown, "", false).1).inner;
        ui.weak(after);
        typed
    };
    match pattern {
        Pattern::Disasters(radius) => {
            if let Some(text) = typed(["Radius", "Radius of a disaster", unit], plain_number(*radius)) {
                *radius = read_length(&text)?;
            }
        }
        Pattern::Likeliest(share) => {
            let shown = format!("{}%", plain_number(rounded(100.0 * *share, 14)));
            if let Some(text) = typed(["Cover", "Share of the time to cover", "of the time"], shown) {
                *share = read_share(&text)?;
            }
        }
        Pattern::Star(size) | Pattern::Tree(size) | Pattern::Matching(size) => {
            ui.weak("Up to");
            ui.add(DragValue::new(size).range(1..=LARGEST_GROUP).clamp_existing_to_range(false).speed(0.05));
            ui.weak("at once");
        }
        _ => {}
    }
    Ok(())
}

/// 99.9%, 99.9 and 0.999 all mean the same.
fn read_share(text: &str) -> Result<f64, String> {
    let is_percent = |number: f64| number > 1.0 || text.trim().ends_with('%');
    // A comma is a decimal one here, even before three digits.
    let number = read_number(&text.trim().trim_end_matches('%').replace(',', "."));
    let share = number.map(|number| if is_percent(number) { rounded(number / 100.0, 14) } else { number });
    let fault = || format!("\"{text}\" is not a share above 0% and below 100%, such as 99.9%.");
    share.filter(|&share| share > 0.0 && share < 1.0).ok_or_else(fault)
}

#[test]
fn a_share_of_the_time_is_read_as_people_write_it() {
    for text in ["99.999%", " 99,999 %", "99.999", "0.99999"] {
        assert_eq!(read_share(text), Ok(0.99999), "{text}");
    }
    assert!(["0", "1", "100%", "170", "high"].iter().all(|text| read_share(text).unwrap_err().contains(text)));
}
