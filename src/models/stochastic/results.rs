//! The tables of a plan for an uncertain future: what each future then costs and leaves unserved.

use crate::models::flow::{Carried, ROUNDING};
use crate::models::general::tidy;
use crate::models::network::{AssetSlice, CommodityId, StateId};
use crate::models::reporting::{money, volume};
use crate::models::sizing::{Instance, marginal_costs_table};
use crate::plan::solution::sizing::{MeanPlan, Solution};
use crate::plan::{Chart, ChartKind, Figure, Findings, Plan, ResultColumn, ResultTable, Subject};
use crate::scenario::Unit;
use rayon::prelude::*;

const EXPECTED_UNSERVED: &str = "The volume that goes unserved, on average.";

/// How one future goes under the plan.
struct Outcome {
    asked: f64,
    flow_cost: f64,
    penalties: f64,
    /// Each demand that is refused or cut off, with that volume.
    unserved: Vec<(CommodityId, f64)>,
}

impl Outcome {
    fn new(instance: &Instance<'_>, carried: &Carried<'_>, future: StateId) -> Self {
        let state = &instance.states[future];
        let asked = instance.network.asked_volumes(state);
        let flow_costs = instance.network.flow_costs(state);
        let mut delivered = instance.network.per_commodity(0.0);
        let mut flow_cost = 0.0;
        for (demand, path, volume) in carried.pieces(future.index()) {
            delivered[demand] += volume;
            flow_cost += volume * path.iter().map(|&arc| flow_costs[arc]).sum::<f64>();
        }
        let mut penalties = 0.0;
        let mut unserved = Vec::new();
        for ((demand, asked), delivered) in asked.iter_enumerated().zip(delivered) {
            let missing = asked - delivered;
            if missing > ROUNDING * asked && instance.may_refuse(demand) {
                penalties += missing * instance.penalties[demand];
                unserved.push((demand, missing));
            } else if missing > 0.0 && delivered == 0.0 {
                unserved.push((demand, missing));
            }
        }
        Self { asked: asked.iter().sum(), flow_cost, penalties, unserved }
    }

    fn unserved_volume(&self) -> f64 {
        self.unserved.iter().map(|&(_, volume)| volume).sum()
    }
}

pub fn present(instance: &Instance<'_>, plan: &mut Plan) {
    let Some(solution) = plan.part::<Solution>() else { return };
    let network = &instance.network;
    let carried = Carried::new(network, network.scenario, &plan.findings.routing);
    let futures = (0..instance.states.len()).into_par_iter().map(StateId::new);
    let outcomes: Vec<_> = futures.map(|future| Outcome::new(instance, &carried, future)).collect();
    let mut expected_unserved = network.per_commodity(0.0);
    for (outcome, state) in outcomes.iter().zip(&instance.states) {
        for &(demand, volume) in &outcome.unserved {
            expected_unserved[demand] += state.weight * volume;
        }
    }

    let added = &solution.decision.added;
    let mut findings = instance.links_findings(added);
    let demands = marginal_costs_table(network.scenario, &instance.value_stored(solution.proof()).demand_costs.raw)
        .with(volume("expected_unserved", EXPECTED_UNSERVED), |row| tidy(expected_unserved.raw[row]));
    let demands = instance.with_latencies(demands, &plan.findings.routing);
    findings.tables.extend([demands, futures_table(instance, &outcomes, network.cost_of(AssetSlice::from_ref(added)))]);
    instance.add_utilisation(&mut findings, &solution.decision, &plan.findings.routing, &[]);
    for (title, column) in [("Distribution of cost", "total_cost"), ("Distribution of unserved volume", "unserved")] {
        let kind = ChartKind::Distribution { column: column.into(), weight: "probability".into() };
        findings.charts.push(Chart { title: title.into(), table: "futures".into(), kind });
    }

    let worst = outcomes.iter().map(Outcome::unserved_volume).fold(0.0, f64::max);
    let mut figures = vec![
        Figure::new("expected_unserved", tidy(expected_unserved.iter().sum()), Unit::Volume, EXPECTED_UNSERVED),
        Figure::new("worst_unserved", tidy(worst), Unit::Volume, "The most that goes unserved in any future."),
    ];
    if let Some(mean_plan) = solution.side_results.mean_plan {
        figures.extend(mean_plan_figures(mean_plan, plan.objective.unwrap_or(0.0)));
    }
    plan.figures = figures;
    plan.findings = Findings { routing: std::mem::take(&mut plan.findings.routing), ..findings };
}

fn futures_table(instance: &Instance<'_>, outcomes: &[Outcome], capacity_cost: f64) -> ResultTable {
    let states = &instance.states.raw;
    let names = states.iter().map(|state| state.name.clone());
    let total_cost = |row: usize| tidy(capacity_cost + outcomes[row].flow_cost + outcomes[row].penalties);
    ResultTable::new("futures", ResultColumn::naming("future", Subject::State, "The future."), names)
        .with(ResultColumn::new("probability", Unit::Share, "How likely it is."), |row| states[row].weight)
        .with(volume("volume", "The traffic that it asks for."), |row| tidy(outcomes[row].asked))
        .with(volume("unserved", "The traffic that is refused or cut off."), |row| {
            tidy(outcomes[row].unserved_volume())
        })
        .with(money("flow_cost", "The cost of carrying the rest."), |row| tidy(outcomes[row].flow_cost))
        .with(money("penalties", "The penalties for what is unserved."), |row| tidy(outcomes[row].penalties))
        .with(money("total_cost", "These two and the new capacity."), total_cost)
}

fn mean_plan_figures(mean_plan: MeanPlan, objective: f64) -> Vec<Figure> {
    const FAILS: &str = "Not a risk of this plan: had you built only for average volumes and no failure, the chance \
                         that a demand that must be served would not fit.";
    const COST: &str = "Not the cost of this plan, but of another to compare it with: one built for average volumes \
                        and no failure, and then run through the same futures.";
    const SAVING: &str = "What this plan saves over building for average volumes and no failure.";
    match mean_plan {
        MeanPlan::Fails(probability) => vec![Figure::new("mean_plan_fails", probability, Unit::Share, FAILS)],
        MeanPlan::Costs(cost) => vec![
            Figure::new("mean_plan_cost", cost, Unit::Money, COST),
            Figure::new("saving_over_mean", tidy(cost - objective), Unit::Money, SAVING),
        ],
    }
}
