//! What the rules cost, kept with the plan that it was worked out from.

use super::Workspace;
use crate::plan::{Plan, RuleCosts, Run};
use crate::scenario::Settings;
use std::sync::{Arc, Weak};

pub(super) struct Priced {
    plan: Weak<Plan>,
    costs: RuleCosts,
}

impl Workspace {
    pub fn set_rule_costs(&mut self, plan: &Arc<Plan>, costs: RuleCosts) {
        let plan = Arc::downgrade(plan);
        self.priced.retain(|old| old.plan.strong_count() > 0 && !old.plan.ptr_eq(&plan));
        self.priced.push(Priced { plan, costs });
    }

    /// Puts on show the latest run whose verified plan holds for the scenario as it now is, if there is one.
    pub fn show_current_run(&mut self) -> Option<Run> {
        let is_current = |run: &Run| run.plan.verified && run.scenario.asks_the_same(self.scenario());
        let position = self.document.runs.iter().rposition(is_current)?;
        if self.run_on_show() != Some(position) {
            self.show_run(position);
        }
        Some(self.document.runs[position].clone())
    }

    /// Those of the plan on show, unless the scenario has changed since.
    pub fn rule_costs(&self) -> Option<&RuleCosts> {
        self.rule_costs_of(self.plan()?).filter(|_| self.shown().is_some_and(|shown| !shown.stale))
    }

    /// As it was solved, whatever is on show.
    pub fn rule_costs_of(&self, plan: &Arc<Plan>) -> Option<&RuleCosts> {
        let plan = Arc::downgrade(plan);
        self.priced.iter().find(|priced| priced.plan.ptr_eq(&plan)).map(|priced| &priced.costs)
    }

    /// For an export: with the table of its rules' costs, if those have been worked out.
    pub fn with_rule_costs(&self, plan: &Arc<Plan>, settings: &Settings) -> Arc<Plan> {
        self.rule_costs_of(plan).map_or_else(|| plan.clone(), |costs| Arc::new(costs.added_to(plan, settings)))
    }
}
