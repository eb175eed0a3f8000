//! The plan for an uncertain future, with what each future then costs and leaves unserved.

use super::recourse;
use crate::models::reporting::money;
use crate::models::sizing::{Best, Problem, tidy};
use crate::plan::{Chart, ChartKind, Figure, Plan, ResultColumn, ResultTable, Subject};
use crate::scenario::Unit;

pub fn plan(problem: &Problem<'_>, best: &Best) -> Option<Plan> {
    let (design, network, states) = (best.design.as_ref()?, &problem.network, &problem.states);
    let capacity = network.cost_of(&design.added);
    let costs: Vec<[f64; 2]> =
        design.flows.iter().enumerate().map(|(future, flows)| recourse::costs(problem, future, flows)).collect();
    let (mut unserved, mut by_demand) = (vec![0.0; states.len()], vec![0.0; network.demands.len()]);
    let mut asked = Vec::new();
    for (future, state) in states.iter().enumerate() {
        let volumes = network.asked_volumes(state);
        for (demand, volume) in
            design.flows[future].refused().chain(state.cut_off.iter().map(|cut| (cut.0, volumes[cut.0])))
        {
            unserved[future] += volume;
            by_demand[demand] += state.weight * volume;
        }
        asked.push(volumes.iter().sum::<f64>());
    }

    let names = states.iter().map(|state| state.name.clone());
    let futures = ResultTable::new("futures", ResultColumn::naming("future", Subject::State, "The future."), names)
        .with(ResultColumn::new("probability", Unit::Share, "How likely it is."), |row| states[row].weight)
        .with(ResultColumn::new("volume", Unit::Volume, "The traffic that it asks for."), |row| tidy(asked[row]))
        .with(ResultColumn::new("unserved", Unit::Volume, "The traffic that is refused or cut off."), |row| {
            tidy(unserved[row])
        })
        .with(money("flow_cost", "The cost of carrying the rest."), |row| tidy(costs[row][0]))
        .with(money("penalties", "The penalties for what is unserved."), |row| tidy(costs[row][1]))
        .with(money("total_cost", "These two and the new capacity."), |row| {
            tidy(capacity + costs[row][0] + costs[row][1])
        });
    let valuation = problem.value(&best.proof);
    let expected_unserved =
        ResultColumn::new("expected_unserved", Unit::Volume, "The volume that goes unserved, on average.");
    let mut findings = problem.preview(&design.added);
    findings.tables.extend([
        valuation.demands_table(network.scenario).with(expected_unserved, |row| tidy(by_demand[row])),
        futures,
    ]);
    for (title, column) in [("Distribution of cost", "total_cost"), ("Distribution of unserved volume", "unserved")] {
        let kind = ChartKind::Distribution { column: column.into(), weight: "probability".into() };
        findings.charts.push(Chart { title: title.into(), table: "futures".into(), kind });
    }

    let expected = |part: usize| states.iter().zip(&costs).map(|(state, costs)| state.weight * costs[part]).sum();
    let lines = [("capacity", capacity), ("expected_flow", expected(0)), ("expected_penalties", expected(1))];
    let worst = unserved.iter().copied().fold(0.0, f64::max);
    let figures = vec![
        Figure::new(
            "expected_unserved",
            tidy(by_demand.iter().sum()),
            Unit::Volume,
            "The volume that goes unserved, on average.",
        ),
        Figure::new("worst_unserved", tidy(worst), Unit::Volume, "The most that goes unserved in any future."),
    ];
    Some(Plan { figures, ..problem.plan(best, design, valuation.bound, &lines, findings) })
}
