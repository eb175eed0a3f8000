//! The price of reliability in the run panel.

use super::parts;
use super::runner::{Kind, Runner};
use super::sweep::{Case, Point, Sweep, cases};
use crate::app::action::{Action, Tone};
use crate::app::command::Command;
use crate::app::widgets;
use crate::app::workspace::Workspace;
use crate::models::words::sentence;
use crate::scenario::plain_number;
use crate::text::{format_count, format_percent, format_quantity, shorten};
use eframe::egui::{ProgressBar, RichText, Ui};

pub fn show(ui: &mut Ui, workspace: &Workspace, runner: &Runner, actions: &mut Vec<Action>) {
    widgets::section(ui, "The price of reliability");
    let done = runner.sweep.as_ref().map_or(0, |sweep| sweep.points.len());
    let count = runner.sweep.as_ref().map_or(0, |sweep| cases(sweep.settings.model).count());
    if runner.job().is_some_and(|job| job.kind == Kind::Sweep) {
        ui.weak(format!("Solving case {} of {}. Stop keeps those done.", count.min(done + 1), count));
        ui.add(ProgressBar::new(done as f32 / count as f32).desired_height(6.0));
        if runner.job().is_some_and(|job| job.pace.is_far_off()) {
            parts::far_off(ui, "A time limit, or a wider choice of how close is close enough, ends each case sooner.");
        }
    } else if runner.sweep.as_ref().is_none_or(|it| it.revision != workspace.revisions().scenario) || done < count {
        match &runner.sweep {
            None => ui.weak("What does each further kind of failure cost, and each rise in traffic? This solves the network once for each."),
            Some(_) if done < count => parts::badge(ui, Tone::Warning, "Stopped before the end"),
            Some(_) => parts::badge(ui, Tone::Warning, "You have made changes since"),
        };
        let button = ui.add_enabled_ui(runner.job().is_none(), |ui| widgets::primary_button(ui, "Work out the price"));
        actions.extend(button.inner.clicked().then_some(Action::Run(Command::PriceOfReliability)));
    }
    let Some(sweep) = runner.sweep.as_ref().filter(|_| done > 0) else { return };
    let (failures, growth): (Vec<_>, Vec<_>) =
        sweep.points.iter().partition(|it| matches!(it.case, Case::Failures(..)));
    for (figure, points) in [(sweep.by_failures(), failures), (sweep.by_growth(), growth)] {
        if let Some(base) = points.first() {
            parts::plot(ui, &figure, 170.0, actions);
            points.iter().for_each(|point| line(ui, sweep, point, base));
        }
    }
    ui.add_space(4.0);
    ui.label(RichText::new("Save does not keep these figures. Copy them, or export the plots.").small().weak());
    if ui.button("Copy the figures").on_hover_text("As a table, to paste into a spreadsheet").clicked() {
        ui.ctx().copy_text(as_table(sweep));
        actions.push(Action::info("Copied the figures to the clipboard."));
    }
}

fn line(ui: &mut Ui, sweep: &Sweep, point: &Point, base: &Point) {
    let cost = point
        .cost
        .as_ref()
        .map_or("no plan".into(), |&cost| format_quantity(cost, sweep.settings.objective_unit(), &sweep.settings));
    let value = match (&point.cost, &base.cost) {
        (Ok(amount), &Ok(least)) if least > 0.0 && point.case != base.case => {
            format!("{cost}  ({:.2}×)", amount / least)
        }
        _ => cost,
    };
    parts::fact(ui, point.case.label(), value);
    let doubt = match point {
        Point { cost: Err(reason), .. } => Some(sentence(&shorten(reason, 200))),
        Point { gap: Some(gap), is_stopped, .. } => {
            let ending = if *is_stopped { "Stopped early" } else { "Close enough" };
            Some(format!("{ending}: the best may cost up to {} less.", format_percent(*gap)))
        }
        _ => None,
    };
    let cut_off = (point.cost.is_ok() && point.demands_cut_off > 0).then(|| {
        format!("{} can be cut off, which the cost leaves out.", format_count(point.demands_cut_off, "demand"))
    });
    for note in doubt.into_iter().chain(cut_off) {
        ui.add_space(-5.0);
        ui.label(RichText::new(note).small().weak());
    }
}

fn as_table(sweep: &Sweep) -> String {
    let row = |point: &Point| {
        let (failures, growth) = match point.case {
            Case::Failures(label, _) => (label, 0.0),
            Case::Growth(share) => ("As chosen", share),
        };
        let cost = point.cost.as_ref().map(|&cost| plain_number(cost)).unwrap_or_default();
        let proven = if point.cost.is_ok() && point.gap.is_none() { "yes" } else { "no" };
        format!("{failures}\t{growth}\t{cost}\t{proven}\t{}\n", point.demands_cut_off)
    };
    "Failures\tGrowth\tCost\tOptimal\tDemands cut off\n".to_owned() + &sweep.points.iter().map(row).collect::<String>()
}
