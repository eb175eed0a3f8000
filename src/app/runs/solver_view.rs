//! The solver in the middle of the window: a solve's bounds and gap, live or afterwards, or the race.

use super::live_view;
use super::parts;
use super::plan_view::seconds as seconds_taken;
use super::race_board::RaceBoard;
use super::runner::{Job, Kind, Runner};
use crate::app::action::Action;
use crate::app::command::Command;
use crate::app::workspace::Workspace;
use crate::app::{theme, widgets};
use crate::plan::{Plan, TracePoint};
use crate::report::closeness::room_to_improve;
use crate::report::phase::Phase;
use crate::report::{Figure, Line, Marks};
use crate::scenario::Scenario;
use crate::text::{format_percent, format_quantity};
use eframe::egui::{Align2, Frame, Label, Margin, RichText, Ui, UiBuilder, vec2};
use egui_phosphor::regular as icons;

/// What a plot's title takes above it.
const TITLE_HEIGHT: f32 = 46.0;
/// Of the row of figures. Sums of money are the long ones.
const FIGURE_SHARES: [f32; 4] = [0.33, 0.33, 0.2, 0.14];

#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub enum Watched {
    #[default]
    Solve,
    Race,
}

#[derive(Default)]
pub struct SolverView {
    pub is_shown: bool,
    pub watched: Watched,
    pub race: RaceBoard,
}

impl SolverView {
    pub fn open(&mut self, watched: Watched) {
        (self.is_shown, self.watched) = (true, watched);
    }

    /// A race draws no plans, so it leaves the map no room.
    pub fn covers_map(&self) -> bool {
        self.is_shown && self.watched == Watched::Race
    }

    pub fn show(&mut self, ui: &mut Ui, workspace: &Workspace, runner: &Runner, actions: &mut Vec<Action>) {
        let corner = Align2::RIGHT_TOP.align_size_within_rect(vec2(30.0, 28.0), ui.max_rect().shrink(4.0));
        let tabs = [(Watched::Solve, "Bounds and gap"), (Watched::Race, "The race")];
        widgets::tabs(ui, &mut self.watched, &tabs[..1 + usize::from(runner.heat.is_some())]);
        let name = "Close the solver's view";
        let close = widgets::icon_button(&mut ui.new_child(UiBuilder::new().max_rect(corner)), icons::X, name, false);
        self.is_shown &= !close.on_hover_text("Back to the set-up and the tables").clicked();
        let running = |kind| runner.job().filter(|job| job.kind == kind);
        Frame::new().inner_margin(Margin { top: 4, ..Margin::same(12) }).show(ui, |ui| {
            match (&runner.heat, running(Kind::Solve), solved(workspace)) {
                (Some(heat), ..) if self.watched == Watched::Race => {
                    self.race.show(ui, heat, running(Kind::Race).is_some(), actions)
                }
                (_, Some(job), _) => under_way(ui, job, actions),
                (_, None, Some((plan, scenario))) => afterwards(ui, plan, scenario, actions),
                _ => {
                    let advice = "Solve, and watch the best plan and the proven bound close in on each other here.";
                    widgets::empty_state(ui, Command::ShowSolver.icon(), advice);
                }
            }
        });
    }
}

/// The plan on show, or else the last that was found for the variant in use.
fn solved(workspace: &Workspace) -> Option<(&Plan, &Scenario)> {
    let shown = workspace.plan().zip(workspace.shown()).map(|(plan, shown)| (&**plan, &*shown.scenario));
    shown.or_else(|| workspace.document().latest_run().map(|run| (&*run.plan, &*run.scenario)))
}

fn under_way(ui: &mut Ui, job: &Job, actions: &mut Vec<Action>) {
    let phase = job.phase();
    phases(ui, Some(phase));
    ui.add(Label::new(phase.sentence()).truncate());
    course(ui, &live_view::up_to_now(job), job.started.elapsed().as_secs_f64(), &job.scenario, actions);
}

fn afterwards(ui: &mut Ui, plan: &Plan, scenario: &Scenario, actions: &mut Vec<Action>) {
    phases(ui, None);
    let plans = plan.trace.chunk_by(|one, next| one.objective == next.objective);
    let summary = match plans.rev().find(|same| same[0].objective.is_some()) {
        Some([found, ..]) => format!("The solve has ended. Its best plan came after {}.", seconds_taken(found.seconds)),
        _ if plan.objective.is_some() => "The solve has ended. Its course was not kept.".into(),
        _ => "The solve has ended without a plan.".into(),
    };
    ui.add(Label::new(summary).truncate());
    course(ui, &plan.trace, plan.seconds, scenario, actions);
}

/// The phases in a row, with the present one lit.
fn phases(ui: &mut Ui, present: Option<Phase>) {
    let colours = theme::colours(ui);
    let unusual = present.filter(|phase| !Phase::USUAL.contains(phase));
    ui.horizontal(|ui| {
        ui.spacing_mut().item_spacing.x = 3.0;
        for (position, phase) in Phase::USUAL.into_iter().chain(unusual).enumerate() {
            if position > 0 {
                ui.label(RichText::new(icons::CARET_RIGHT).small().weak());
            }
            let is_lit = present == Some(phase);
            let (fill, ink) =
                if is_lit { (colours.accent, colours.on_accent) } else { (colours.control, colours.weak) };
            let pill = Frame::new().fill(fill).corner_radius(12).inner_margin(Margin::symmetric(9, 0));
            pill.show(ui, |ui| ui.label(RichText::new(phase.name()).size(12.0).color(ink)));
        }
    });
}

/// The four figures, and the two plots in all the room that is left.
fn course(ui: &mut Ui, trace: &[TracePoint], seconds: f64, scenario: &Scenario, actions: &mut Vec<Action>) {
    let (settings, now) = (&scenario.settings, trace.last().copied().unwrap_or_default());
    let amount = |value: Option<f64>| value.map(|value| format_quantity(value, settings.objective_unit(), settings));
    let figures = [
        ("Best plan", amount(now.objective)),
        ("No plan can beat", amount(now.bound)),
        ("Gap", room_to_improve(now.objective, now.bound, settings)),
        ("Time", Some(seconds_taken(seconds))),
    ];
    let row = ui.available_width();
    ui.horizontal_top(|ui| {
        ui.spacing_mut().item_spacing = vec2(0.0, 0.0);
        for ((name, value), share) in figures.into_iter().zip(FIGURE_SHARES) {
            ui.vertical(|ui| {
                ui.set_width((share * row).floor());
                ui.add(Label::new(RichText::new(name).small().weak()).truncate());
                ui.add(Label::new(widgets::strong(ui, value.unwrap_or("–".into())).size(15.0)).truncate());
            });
        }
    });
    let trace = &without_empty_bounds(trace);
    let height = ui.available_height() / 2.0 - TITLE_HEIGHT;
    if !trace.is_empty() {
        let bounds = Figure { title: "The best plan and the bound".into(), ..Figure::convergence(trace, settings) };
        parts::plot(ui, &bounds, height, actions);
    }
    if trace.iter().any(|point| point.gap().is_some()) {
        parts::plot(ui, &gap_and_goal(trace, scenario), height, actions);
    }
}

/// A search starts from a bound of nothing, which would press all that follows into the top of the plot.
fn without_empty_bounds(trace: &[TracePoint]) -> Vec<TracePoint> {
    let has_risen = trace.last().is_some_and(|last| last.bound != Some(0.0));
    let telling =
        |point: &TracePoint| TracePoint { bound: point.bound.filter(|&it| it != 0.0 || !has_risen), ..*point };
    trace.iter().map(telling).filter(|point| point.objective.or(point.bound).is_some()).collect()
}

/// The line of the gap that was asked for also gives this plot the same span of time as the one above it.
fn gap_and_goal(trace: &[TracePoint], scenario: &Scenario) -> Figure {
    let mut figure = Figure { title: "The gap between them, on a log scale".into(), ..Figure::gap(trace, scenario) };
    if let (Marks::Lines(lines), [first, .., last], goal) = (&mut figure.marks, trace, scenario.target_gap())
        && goal > 0.0
    {
        let points = vec![[first.seconds, goal], [last.seconds, goal]];
        lines.push(Line { name: format!("Close enough: {}", format_percent(goal)), points, steps: true });
    }
    figure
}
