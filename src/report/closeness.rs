//! How near the best possible a plan is proven to be, in plain words.

use crate::plan::{Plan, Status, TracePoint, gap};
use crate::scenario::{Scenario, Settings};
use crate::text::{format_gap, format_quantity, format_significant};

/// A share below this is given as this, since its digits would tell a planner nothing.
const FINEST_SHARE: f64 = 1e-5;
/// A figure that is round but for this share of it is not rounded up further.
const ROUNDING: f64 = 1e-12;

/// The most by which a plan can miss the best possible.
pub struct Closeness {
    /// Rounded up, with its unit.
    distance: String,
    side: &'static str,
}

impl Closeness {
    /// The gap is a share of the plan's objective, but this is one of the best possible, which may be as good as the
    /// bound. `None` for a bound of nothing, which is no news.
    fn new(objective: f64, bound: f64, settings: &Settings) -> Option<Self> {
        let distance = (objective - bound).abs();
        let distance = if settings.seeks_utilisation() && bound > 0.0 {
            format!("{} percentage points", format_significant(rounded_up(100.0 * distance.max(FINEST_SHARE)), 2))
        } else if objective > 0.0 && bound > 0.0 {
            format!("{}%", format_significant(rounded_up(100.0 * (distance / bound).max(FINEST_SHARE)), 2))
        } else if bound == 0.0 && objective > 0.0 {
            return None;
        } else {
            format_quantity(rounded_up(distance), settings.objective_unit(), settings)
        };
        Some(Self { distance, side: if settings.maximises() { "below" } else { "above" } })
    }

    /// At one moment of a solve.
    pub fn at(point: TracePoint, settings: &Settings) -> Option<Self> {
        Self::new(point.objective?, point.bound?, settings)
    }

    /// Of a verified plan, unless that is optimal and so needs no such words.
    pub fn of(plan: &Plan, settings: &Settings) -> Option<Self> {
        Self::new(plan.objective?, plan.bound?, settings)
            .filter(|_| plan.verified && !is_optimal(plan.status, plan.gap()))
    }

    /// `at most 1.4% above the best possible`.
    pub fn phrase(&self) -> String {
        format!("at most {} {} the best possible", self.distance, self.side)
    }

    /// To follow a sentence about the plan.
    pub fn sentence(&self, settings: &Settings) -> String {
        format!("The {} is {}.", settings.objective_name().to_lowercase(), self.phrase())
    }
}

/// A plan's gap. Between utilisations up to 100% it is their plain difference, and so is given in points.
pub fn room_to_improve(objective: Option<f64>, bound: Option<f64>, settings: &Settings) -> Option<String> {
    let (objective, bound) = objective.zip(bound)?;
    Some(match settings.seeks_utilisation() {
        true => format!("{} points", format_significant(100.0 * (objective - bound).abs(), 2)),
        false => format_gap(gap(objective, bound)),
    })
}

/// To two significant digits.
fn rounded_up(number: f64) -> f64 {
    if number <= 0.0 {
        return 0.0;
    }
    let step = 10_f64.powf(number.log10().floor() - 1.0);
    (number / step * (1.0 - ROUNDING)).ceil() * step
}

/// Whether people may be told that a plan is optimal. Its status says so at any gap that was asked for, however wide.
pub fn is_optimal(status: Status, gap: Option<f64>) -> bool {
    status == Status::Optimal && gap.is_none_or(|gap| gap <= Scenario::INTEGER_GAP)
}

/// Whether a plan has reached the gap that was asked for, but is not proven optimal.
pub fn is_only_close(status: Status, gap: Option<f64>) -> bool {
    status == Status::Optimal && !is_optimal(status, gap)
}

/// A status in a table that people read. `word` is its name in files.
pub fn status_in_words(word: &'static str, status: Option<Status>, gap: Option<f64>) -> &'static str {
    if status.is_some_and(|status| is_only_close(status, gap)) { "close enough" } else { word }
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::scenario::Model;

    fn phrase(model: Model, objective: f64, bound: f64) -> Option<String> {
        let settings = Settings { model, currency: "EUR".into(), ..Settings::default() };
        Closeness::new(objective, bound, &settings).map(|it| it.phrase().replace(" the best possible", ""))
    }

    #[test]
    fn a_cost_is_measured_from_its_bound_and_never_rounded_down() {
        let cases = [(101.31, "1.4%"), (101.0, "1%"), (100.0 / 0.99, "1.1%"), (200.0, "100%"), (100.0, "0.001%")];
        for (cost, share) in cases {
            assert_eq!(phrase(Model::Capacity, cost, 100.0), Some(format!("at most {share} above")));
        }
        assert_eq!(phrase(Model::Capacity, 5.0, 0.0), None);
    }

    #[test]
    fn a_profit_lies_below_the_best_and_a_loss_has_no_share() {
        assert_eq!(phrase(Model::Freight, 80.0, 100.0).unwrap(), "at most 20% below");
        assert_eq!(phrase(Model::Freight, -21.0, 100.0).unwrap(), "at most 130 EUR below");
        assert_eq!(phrase(Model::Freight, -30.0, 0.0).unwrap(), "at most 30 EUR below");
        assert_eq!(phrase(Model::Transport, -90.0, -100.0).unwrap(), "at most 10 EUR above");
    }
}
