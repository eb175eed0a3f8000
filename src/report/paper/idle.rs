//! What doing nothing loses.

use super::Part;
use crate::models::{solve, survey};
use crate::optim::Stop;
use crate::plan::{Plan, Status, Survey};
use crate::report::doing_nothing::{self, Idle};
use crate::report::strain;
use crate::report::survival::{self, AS_IT_STANDS, of_survey};
use crate::scenario::Scenario;
use crate::text::{format_count, format_number, format_quantity};

/// An export waits no longer than this for what it works out itself.
pub const SECONDS: f64 = 10.0;
/// Over years, so many periods get that time each.
const MOST_PERIODS_TIMED: usize = 6;

fn seconds_for(scenario: &Scenario) -> f64 {
    let periods = if scenario.settings.plans_years() { scenario.periods.len() } else { 1 };
    SECONDS * periods.clamp(1, MOST_PERIODS_TIMED) as f64
}

/// The default says nothing.
#[derive(Default)]
pub struct DoingNothing {
    loss: Option<String>,
    /// Of the network as it stands.
    pub survey: Option<Survey>,
}

impl DoingNothing {
    pub fn of(plan: &Plan, scenario: &Scenario, buys: bool) -> Self {
        if !buys && !plan.builds() {
            return Self::default();
        }
        let stop = Stop::default().within(Some(seconds_for(scenario)));
        if let Some(idle) = doing_nothing::of(scenario) {
            return Self { loss: solved_idly(plan, &idle, &stop), survey: None };
        }
        let survey = survey(&scenario.without_availability(), None, &stop).ok();
        Self { loss: survey.as_ref().map(|survey| of_network(survey, scenario)), survey }
    }

    pub fn write(&self, page: &mut Part) {
        if let Some(loss) = &self.loss {
            page.heading("If nothing is done");
            page.text(loss);
        }
    }
}

pub(super) fn of_network(survey: &Survey, scenario: &Scenario) -> String {
    let mut text = of_survey(survey, scenario, AS_IT_STANDS).sentence;
    let losses = survival::failures(survey).and_then(|table| table.numbers("lost")).unwrap_or_default();
    let losing = losses.iter().filter(|&&lost| lost > 0.0).count();
    if losing > 1 {
        let tried =
            format_count(losses.len(), if scenario.settings.model.rules().weighs_futures { "case" } else { "failure" });
        let which =
            if losing == losses.len() { "all".into() } else { format!("{} of the", format_number(losing as f64)) };
        text += &format!(" Traffic is lost in {which} {tried} that were tried.");
    }
    if let Some(cut) = survey.strain.cuts.first() {
        text += &format!(" The worst bottleneck is at {}.", strain::members(cut));
    }
    if !survey.is_complete() {
        text += &format!(" A report gives this check {} s; Check runs it to the end.", seconds_for(scenario));
    }
    text
}

fn solved_idly(plan: &Plan, Idle { scenario, footing, impossible }: &Idle, stop: &Stop) -> Option<String> {
    let (other, settings) = (solve(scenario, None, stop, &|_| {}).ok()?, &scenario.settings);
    let amount = |amount| format_quantity(amount, settings.objective_unit(), settings);
    let name = settings.objective_name().to_lowercase();
    Some(match (other.status, other.objective.filter(|_| other.verified)) {
        (Status::Infeasible, _) => format!("{footing}, {impossible}."),
        (Status::Optimal, Some(idle)) => {
            let beyond = idle - plan.objective?;
            let side = if beyond > 0.0 { "more" } else { "less" };
            match [amount(idle), amount(plan.objective?)] {
                [idle, planned] if idle == planned => format!("{footing}, the {name} is the same."),
                [idle, _] => format!("{footing}, the {name} is {idle}, which is {} {side}.", amount(beyond.abs())),
            }
        }
        _ => format!("{footing}, the {name} is not known, as its search was cut short after {SECONDS} s."),
    })
}
