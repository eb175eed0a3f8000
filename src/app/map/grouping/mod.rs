//! Making risk groups, groups of nodes and the maintenance window on the map.

mod naming;
mod shared_risks;

use super::stage::Stage;
use super::tools::Tool;
use super::{MapView, chrome, screen};
use crate::app::action::{Action, Tone};
use crate::app::command::Command;
use crate::editing::Edit;
use crate::map::Palette;
use crate::scenario::{Pattern, Scenario, TableId};
use crate::text::format_count;
use eframe::egui::Ui;
use kurbo::Rect;
use naming::Naming;
use shared_risks::SharedRisks;

#[derive(Default)]
pub struct Grouping {
    naming: Option<Naming>,
    shared_risks: Option<SharedRisks>,
}

impl Grouping {
    pub fn command(&mut self, command: Command, stage: &Stage, actions: &mut Vec<Action>) {
        let table = if command == Command::MakeNodeGroup { TableId::Nodes } else { TableId::Links };
        let rows = Vec::from_iter(stage.selected(table).iter().copied());
        match command {
            Command::FindSharedRisks => self.shared_risks = Some(SharedRisks::new(stage.scenario)),
            _ if rows.is_empty() => actions.push(Action::info(format!(
                "Select the {} on the map first. Hold Shift to select several.",
                table.spec().name
            ))),
            Command::Maintain => actions.extend(maintain(stage.scenario, &rows)),
            _ => self.naming = Some(Naming::new(stage.workspace, table, rows)),
        }
    }

    pub fn has_card(&self) -> bool {
        self.shared_risks.is_some()
    }

    /// Whether there was a card to close.
    pub fn close_card(&mut self) -> bool {
        self.shared_risks.take().is_some()
    }

    pub fn draw(&self, screen: &mut screen::Screen, stage: &Stage, palette: &Palette) {
        self.shared_risks.iter().for_each(|risks| risks.draw(screen, stage, palette));
    }
}

impl MapView {
    /// Shows the dialog and the card that are open. Returns the room that the card takes.
    pub(super) fn grouping_card(&mut self, ui: &Ui, stage: &Stage, actions: &mut Vec<Action>) -> Option<Rect> {
        self.grouping.naming.take_if(|naming| !naming.show(ui.ctx(), stage.workspace, actions));
        // The search by name and the other tools need the same corner.
        let is_free = self.finder.is_none() && self.tools.tool == Tool::Select;
        let is_wanted = is_free && Command::FindSharedRisks.suits(stage.scenario);
        let mut risks = self.grouping.shared_risks.take().filter(|_| is_wanted)?;
        let mut stays = true;
        let frame = screen::rect(stage.view.frame);
        let room = chrome::card(ui, frame, "shared risks", |ui| stays = risks.card(ui, stage, actions));
        self.grouping.shared_risks = stays.then_some(risks);
        Some(room)
    }
}

fn maintain(scenario: &Scenario, links: &[usize]) -> [Action; 2] {
    let mut settings = Box::new(scenario.settings.clone());
    settings.set_maintained(&Vec::from_iter(links.iter().map(|&link| scenario.links[link].name.clone())));
    let replaced = match scenario.maintained_links() {
        old if old.iter().all(|link| links.contains(link)) => String::new(),
        old => format!(", in place of the earlier {}", format_count(old.len(), "link")),
    };
    let down = format_count(links.len(), "link");
    let news = format!("Plans must now hold with {down} down for maintenance too{replaced}.");
    [Action::edit("Set the maintenance window", Edit::Settings(settings)), Action::Notify(Tone::Success, news)]
}

/// Follows the news of a risk group that is being added to this scenario.
fn now_failing(scenario: &Scenario) -> &'static str {
    match scenario.settings.failures.0.contains(&Pattern::RiskGroups) {
        true => "",
        false => " Plans must now survive the failure of each risk group.",
    }
}
