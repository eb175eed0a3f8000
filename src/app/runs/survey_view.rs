//! What a check found: failures ranked by harm, cut-off demands and availability.

use super::{causes_view, parts};
use crate::app::action::{Action, Tone};
use crate::app::command::Command;
use crate::app::workspace::Workspace;
use crate::app::{questions, widgets};
use crate::models::words::rules::BREACHES;
use crate::models::words::{cut_off_advice, demands_cut_off, sentence};
use crate::plan::{CutOff, Findings, Survey};
use crate::report::answer::Answer;
use crate::report::survival;
use crate::scenario::{Name, Place, Scenario, Settings, TableId, Unit};
use crate::text::{format_count, format_number, format_percent, format_quantity};
use eframe::egui::{CollapsingHeader, Frame, Margin, RichText, ScrollArea, Ui};

const TOP: usize = 8;
const MOST_CUT_OFFS_LISTED: usize = 200;

/// The first few rows of a result table, by one of its columns.
pub struct Ranking {
    table: &'static str,
    rows: Vec<(Name, f64)>,
    is_cut_short: bool,
}

impl Ranking {
    /// Rows of nothing are left out.
    pub fn largest(findings: &Findings, table: &'static str, column: &str) -> Self {
        Self::by(findings, table, column, |value| (value > 0.0).then_some(-value))
    }

    fn by(findings: &Findings, table: &'static str, column: &str, rank: impl Fn(f64) -> Option<f64>) -> Self {
        let source = findings.table(table).and_then(|table| Some((&table.rows, table.column(column)?)));
        let cells = source.into_iter().flat_map(|(rows, column)| {
            let listed = rows.iter().filter(|row| table != "failures" || !survival::is_normal(row));
            listed.filter_map(move |row| Some((row.first()?.text()?, row.get(column)?.number()?)))
        });
        let mut ranked: Vec<_> = cells.filter_map(|(name, value)| Some((rank(value)?, name, value))).collect();
        ranked.sort_by(|one, other| one.0.total_cmp(&other.0));
        let rows = ranked.iter().take(TOP).map(|&(_, name, value)| (name.clone(), value)).collect();
        Self { table, rows, is_cut_short: ranked.len() > TOP }
    }

    pub fn is_empty(&self) -> bool {
        self.rows.is_empty()
    }

    pub fn show_states(
        &self,
        ui: &mut Ui,
        unit: Unit,
        settings: &Settings,
        workspace: &Workspace,
        actions: &mut Vec<Action>,
    ) {
        self.list(ui, actions, |ui, name, value, actions| {
            parts::state(ui, name, &format_quantity(value, unit, settings), value / self.rows[0].1, workspace, actions);
        });
    }

    fn list(&self, ui: &mut Ui, actions: &mut Vec<Action>, line: impl Fn(&mut Ui, &Name, f64, &mut Vec<Action>)) {
        ui.scope(|ui| {
            ui.spacing_mut().item_spacing.y = 1.0;
            self.rows.iter().for_each(|(name, value)| line(ui, name, *value, actions));
        });
        if self.is_cut_short && ui.link(format!("All {} in the table", self.table)).clicked() {
            actions.push(Action::RevealResult(self.table));
        }
    }
}

pub struct CutOffList {
    first: Vec<CutOff>,
    cases: usize,
    demands: usize,
    advice: &'static str,
}

impl CutOffList {
    pub fn new(cut_off: &[CutOff]) -> Self {
        let first = cut_off.iter().take(MOST_CUT_OFFS_LISTED).cloned().collect();
        Self { first, cases: cut_off.len(), demands: demands_cut_off(cut_off), advice: cut_off_advice(cut_off) }
    }

    pub fn show(&self, ui: &mut Ui, settings: &Settings, actions: &mut Vec<Action>) {
        if self.cases == 0 {
            return;
        }
        ui.add_space(6.0);
        parts::badge(ui, Tone::Warning, &format!("{} can be cut off", format_count(self.demands, "demand")));
        ui.weak(self.advice);
        CollapsingHeader::new("Which, and when").show_unindented(ui, |ui| {
            ScrollArea::vertical().max_height(220.0).min_scrolled_height(220.0).show(ui, |ui| {
                self.first.iter().for_each(|cut| cut_off_line(ui, cut, settings, actions));
            });
            if self.cases > self.first.len() {
                let rest = format_number((self.cases - self.first.len()) as f64);
                ui.weak(format!("An exported workbook lists the other {rest} too."));
            }
        });
    }
}

/// Whether no link has capacity yet, so that a check can judge only the network's shape.
pub fn is_bare(scenario: &Scenario) -> bool {
    !questions::chooses_links(scenario.settings.model) && scenario.links.iter().all(|link| link.capacity == 0.0)
}

/// Leads to the table of the demands whose shortest routes pass their limits, if there is one.
pub fn breaches(ui: &mut Ui, findings: &Findings, actions: &mut Vec<Action>) {
    if findings.table(BREACHES).is_some() && ui.link("The demands that pass their limits").clicked() {
        actions.push(Action::RevealResult(BREACHES));
    }
}

fn cut_off_line(ui: &mut Ui, cut: &CutOff, settings: &Settings, actions: &mut Vec<Action>) {
    let volume = format_quantity(cut.volume, Unit::Volume, settings);
    if parts::ranked(ui, &format!("{} in {}", cut.demand, cut.state), &volume, 0.0, false).clicked() {
        actions.push(Action::ShowState(Some(cut.state.clone())));
    }
    let blame = match (&cut.reason, cut.links.join(", ")) {
        (Some(reason), _) => sentence(reason),
        (None, links) if links.is_empty() => "It has no route at all".into(),
        (None, links) => format!("Barred by {links}"),
    };
    ui.add_space(-6.0);
    let indented = Frame::NONE.inner_margin(Margin { left: 9, ..Margin::ZERO });
    indented.show(ui, |ui| ui.label(RichText::new(blame).small().weak()));
}

pub struct SurveyView {
    answer: Answer,
    by_loss: Ranking,
    by_peak: Ranking,
    peak_title: &'static str,
    cut_off: CutOffList,
    least_available: Ranking,
    /// What the rows of that ranking are.
    subject: &'static str,
    untried: Option<f64>,
    is_bare: bool,
    lacks_availability: bool,
}

impl SurveyView {
    pub fn new(survey: &Survey, scenario: &Scenario) -> Self {
        let model = scenario.settings.model;
        let is_bare = is_bare(scenario);
        let (served, subject) = match survey.findings.table("demands").is_some_and(|table| !table.rows.is_empty()) {
            true => ("demands", "demand"),
            false if model.rules().only_connects => ("terminals", "terminal"),
            false => ("consumers", "consumer"),
        };
        let (peak, peak_title) = match scenario.limits_loads() || scenario.limits_throughput() {
            true => ("peak_share_of_limit", "Failures by share of a limit used"),
            false => ("peak_utilisation", "Failures by their fullest link"),
        };
        Self {
            answer: match is_bare {
                true => survival::of_shape(survey, scenario),
                false => survival::of_survey(survey, scenario, survival::AS_IT_STANDS),
            },
            by_loss: Ranking::largest(&survey.findings, "failures", if is_bare { "cut_off_volume" } else { "lost" }),
            by_peak: Ranking::largest(&survey.findings, "failures", peak),
            peak_title,
            cut_off: CutOffList::new(&survey.cut_off),
            least_available: Ranking::by(&survey.findings, served, "availability", Some),
            subject,
            untried: survey.untried_probability,
            lacks_availability: !super::upkeep::has_availability(scenario),
            is_bare,
        }
    }

    pub fn show(&self, ui: &mut Ui, settings: &Settings, workspace: &Workspace, actions: &mut Vec<Action>) {
        parts::answer(ui, &self.answer, |ui| {
            if self.is_bare {
                ui.weak("No link has capacity yet, so only the shape was checked. Solve finds the capacity to add.");
            }
        });
        ui.horizontal(|ui| widgets::command_button(ui, Command::Export, actions));
        if let Some(survey) = workspace.survey().filter(|_| !self.is_bare) {
            causes_view::balancing(ui, workspace, actions);
            causes_view::bottlenecks(ui, survey, settings, workspace, actions);
        }
        if settings.model.rules().only_connects {
            if !self.by_loss.is_empty() {
                widgets::section(ui, "Failures by terminals cut off");
                self.by_loss.show_states(ui, Unit::Count, settings, workspace, actions);
            }
            return self.availability(ui, workspace, actions);
        } else if !self.by_loss.is_empty() {
            widgets::section(ui, if self.is_bare { "Failures by traffic cut off" } else { "Failures by traffic lost" });
            self.by_loss.show_states(ui, Unit::Volume, settings, workspace, actions);
        } else if !self.by_peak.is_empty() && !self.is_bare {
            widgets::section(ui, self.peak_title);
            self.by_peak.show_states(ui, Unit::Share, settings, workspace, actions);
        }
        self.cut_off.show(ui, settings, actions);
        workspace.survey().iter().for_each(|survey| breaches(ui, &survey.findings, actions));
        if self.is_bare {
            return;
        }
        self.availability(ui, workspace, actions);
        if self.lacks_availability {
            widgets::section(ui, "Availability");
            ui.weak("Fill in the links' availability, such as 0.999, to get an estimate for each demand.");
        }
    }

    pub fn availability(&self, ui: &mut Ui, workspace: &Workspace, actions: &mut Vec<Action>) {
        let Some(untried) = self.untried.filter(|_| !self.least_available.is_empty()) else { return };
        widgets::section(ui, &format!("Least available {}s", self.subject));
        let worst_outage = self.least_available.rows.first().map_or(0.0, |row| 1.0 - row.1).max(f64::MIN_POSITIVE);
        self.least_available.list(ui, actions, |ui, name, share, actions| {
            let line = parts::ranked(ui, name, &format_percent(share), (1.0 - share) / worst_outage, false);
            let hours = format_number((1.0 - share) * 8766.0);
            if line.on_hover_text(format!("Short of what it must get for at most {hours} hours a year")).clicked() {
                let row = workspace.scenario().demands.iter().position(|demand| demand.name == *name);
                actions.extend(
                    row.map(|row| Action::Reveal(Place::Cell { table: TableId::Demands, row, column: "name" })),
                );
            }
        });
        ui.weak(match untried {
            0.0 => "Every combination of failures was counted.".into(),
            _ => format!(
                "Each may be up to {} higher: that is the chance of the states not tried.",
                format_percent(untried)
            ),
        });
    }
}
