//! An allocation as tables, overlays, charts and figures; or the reason why there is none.

mod map;
mod obstacle;
mod rounds;
mod tables;
mod tally;

use super::layout::Layout;
use crate::models::reporting::bars;
use crate::plan::solution::allocation::{Decision, FreshDraws, Infeasibility, Solution};
use crate::plan::{Figure, Findings, Plan};
use crate::scenario::{Scenario, Unit};
pub use tally::Tally;

pub fn preview(layout: &Layout, decision: &Decision) -> Findings {
    let mut findings = Findings::default();
    map::add(&Tally::new(layout, decision), &mut findings);
    findings
}

pub fn present(scenario: &Scenario, plan: &mut Plan) {
    if let Some(infeasibility) = plan.part::<Infeasibility>() {
        plan.reason = Some(obstacle::explain(scenario, infeasibility).to_string());
    }
    let Some(solution) = plan.part::<Solution>() else { return };
    let layout = Layout::new(scenario);
    let tally = Tally::new(&layout, &solution.decision);
    let findings = findings(&tally, solution);
    plan.figures = figures(&tally, solution.side_results.fresh_draws);
    plan.findings = findings;
}

fn findings(tally: &Tally, solution: &Solution) -> Findings {
    let mut findings = Findings { tables: tables::all(tally, solution), ..Findings::default() };
    map::add(tally, &mut findings);
    if !solution.decision.bought.is_empty() {
        findings.charts.push(bars("What to buy", "resources", ["bought"]));
    }
    if tally.layout.has_fixed_costs() {
        findings.charts.push(bars("What to take on", "resources", ["fixed_cost"]));
    }
    if tally.layout.scenario.jobs_have_windows() {
        findings.charts.push(bars("Work by period", "periods", ["done"]));
    }
    findings.charts.push(bars("Peak utilisation", "resources", ["utilisation"]));
    findings.charts.push(bars("Cost by job", "jobs", ["cost"]));
    if let Some(rounds) = &solution.side_results.rounds {
        rounds::add(tally.layout, rounds, &mut findings);
    }
    findings
}

fn figures(tally: &Tally, fresh: Option<FreshDraws>) -> Vec<Figure> {
    let mut figures = Vec::new();
    if let Some(undone) = tally.left_undone() {
        let help = "The volume that is not done, as a mean over what may happen.";
        figures.push(Figure::new("Left undone", undone, Unit::Volume, help));
    }
    if let Some(FreshDraws { mean, margin, draws }) = fresh {
        let help = "The mean cost of the same purchases over new, independent draws, which had no say in them.";
        let doubt = "The true expected cost is within this of the cost on fresh draws, about 19 times in 20.";
        figures.extend([
            Figure::new("Cost on fresh draws", mean, Unit::Money, help),
            Figure::new("Give or take", margin, Unit::Money, doubt),
        ]);
        let help = "How many draws those two figures rest on.";
        figures.extend(draws.map(|draws| Figure::new("Fresh draws", draws as f64, Unit::Count, help)));
    }
    figures
}
