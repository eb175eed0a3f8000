//! The period on show, where a scenario is planned over years. Flows and what-ifs are those of that period.

use super::{Source, Workspace};
use crate::map::Part;
use crate::plan::Plan;
use crate::scenario::{Scenario, TableId};
use std::sync::Arc;

pub(super) struct Year {
    pub scenario: Scenario,
    /// With all that is bought by then.
    pub plan: Arc<Plan>,
}

impl Workspace {
    /// The row of the period that is chosen for the plan on show. `None` if all are.
    pub fn chosen_period(&self) -> Option<usize> {
        let shown = self.shown().filter(|_| self.plan().is_some_and(|plan| !plan.purchases().is_empty()))?;
        shown.scenario.index(TableId::Periods).get(self.part.0.get(Part::PERIOD)?).copied()
    }

    /// The plan on show, or of one over years its part up to the chosen period.
    pub fn plan_so_far(&self) -> Option<&Arc<Plan>> {
        self.year.as_ref().map(|year| &year.plan).or(self.plan())
    }

    /// The row of the period whose traffic a what-if routes: that of the findings on show, or else the first.
    pub fn period_to_route(&self) -> Option<usize> {
        let today = Some(self.scenario()).filter(|it| it.settings.plans_years() && !it.periods.is_empty())?;
        let of_findings = self.shown().filter(|shown| !shown.stale).and_then(|shown| match &shown.source {
            Source::Survey(survey) => Some(survey.strain.years.as_ref()?.shown),
            _ => self.year.as_ref().map(|_| self.chosen_period().unwrap_or(usize::MAX)),
        });
        Some(of_findings.unwrap_or(0).min(today.periods.len() - 1))
    }

    /// Follows the chosen period, or the last if all are chosen.
    pub(super) fn turn_to_period(&mut self) {
        let (chosen, plan) = (self.chosen_period(), self.plan().cloned());
        self.year = self.shown.as_mut().zip(plan).and_then(|(shown, plan)| {
            let period = chosen.or(plan.purchases().len().checked_sub(1))?;
            let own = plan.in_period(&shown.scenario, period)?;
            shown.findings.routing = own.findings.routing.clone();
            Some(Year { scenario: shown.scenario.in_period(period), plan: Arc::new(own) })
        });
        if let Some(year) = &self.year {
            self.added = year.plan.added();
        }
    }
}
