//! What the rules cost, kept with the plan that it was worked out from.

use super::Workspace;
use crate::plan::{Plan, RuleCosts, Run};
use std::sync::{Arc, Weak};

pub(super) struct Priced {
    plan: Weak<Plan>,
    costs: RuleCosts,
}

impl Workspace {
    pub fn set_rule_costs(&mut self, plan: &Arc<Plan>, costs: RuleCosts) {
        self.priced = Some(Priced { plan: Arc::downgrade(plan), costs });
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
        self.rule_costs_as_solved().filter(|_| self.shown().is_some_and(|shown| !shown.stale))
    }

    fn rule_costs_as_solved(&self) -> Option<&RuleCosts> {
        let (priced, plan) = (self.priced.as_ref()?, self.plan()?);
        priced.plan.ptr_eq(&Arc::downgrade(plan)).then_some(&priced.costs)
    }

    /// The plan on show, with the table of its rules' costs if those have been worked out.
    pub fn plan_to_export(&self) -> Option<Arc<Plan>> {
        let (plan, settings) = (self.plan()?, &self.shown()?.scenario.settings);
        Some(self.rule_costs_as_solved().map_or_else(|| plan.clone(), |costs| Arc::new(costs.added_to(plan, settings))))
    }

    pub fn exports_rule_costs(&self) -> bool {
        self.rule_costs_as_solved().is_some()
    }
}
