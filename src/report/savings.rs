//! What dropping a failure would save, claiming no more than the gaps of both solves leave.

use crate::plan::{RuleCost, RuleCosts};
use crate::scenario::{Settings, Unit};
use crate::text::format_quantity;

/// A saving under this share of the plan's cost is the solver's rounding.
pub const NO_SAVING: f64 = 2e-6;
/// One that is known to this share of itself is given as one figure.
const ONE_FIGURE: f64 = 5e-3;

fn noise(costs: &RuleCosts) -> f64 {
    NO_SAVING * costs.with_all.cost.max(1.0)
}

/// `None` unless it is known closely enough for one.
pub fn figure(costs: &RuleCosts, line: &RuleCost) -> Option<f64> {
    let saving = costs.saving(line)?;
    match saving.most <= noise(costs) {
        true => Some(0.0),
        false => (saving.most - saving.least <= ONE_FIGURE * saving.found).then_some(saving.found),
    }
}

pub fn in_words(costs: &RuleCosts, line: &RuleCost, settings: &Settings) -> String {
    let Some(saving) = costs.saving(line) else { return "not known".into() };
    // Among thousands, three decimals would be read as more of them.
    let in_cents = |amount: f64| if amount.abs() < 1.0 { amount } else { (100.0 * amount).round() / 100.0 };
    let money = |amount| format_quantity(in_cents(amount), Unit::Money, settings);
    match figure(costs, line) {
        Some(0.0) => "nothing".into(),
        Some(figure) => money(figure),
        None if saving.least <= noise(costs) => format!("at most {}", money(saving.most)),
        None => format!("{} to {}", money(saving.least), money(saving.most)),
    }
}
