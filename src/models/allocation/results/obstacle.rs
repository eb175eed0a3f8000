//! Why no plan exists, in words.

use crate::models::allocation::instance::Instance;
use crate::models::infeasibility::Explanation;
use crate::plan::solution::allocation::{Infeasibility, Price};
use crate::scenario::{Scenario, some_of};

/// A limit is named if its scaled price is at least this share of the highest.
const NAMED_SHARE: f64 = 0.02;

pub fn explain(scenario: &Scenario, infeasibility: &Infeasibility) -> Explanation {
    match infeasibility {
        Infeasibility::NoWay { job } => {
            Explanation::new(format!("No way is listed to do \"{}\"", scenario.jobs[*job].name))
                .remedy("Add one, or give the job a penalty")
        }
        Infeasibility::Limits { prices } => blame_limits(&Instance::new(scenario), prices),
    }
}

/// Names the limits that weigh most in the proof.
fn blame_limits(instance: &Instance, prices: &[Price]) -> Explanation {
    let prices = instance.row_prices(prices);
    let weight = |row: usize| prices[row] / instance.price_unit(row);
    let mut rows: Vec<usize> = (0..prices.len()).collect();
    rows.sort_by(|&one, &other| weight(other).total_cmp(&weight(one)));
    let least = rows.first().map_or(0.0, |&heaviest| NAMED_SHARE * weight(heaviest));
    let guilty = |is_minimum: bool| {
        let rows = rows.iter().filter(|&&row| weight(row) >= least && instance.rows[row].is_minimum == is_minimum);
        some_of(rows.map(|&row| instance.layout.label(instance.limit_of(row))))
    };
    let short = guilty(false).map(|names| format!("need more than there is of {names}"));
    let idle = guilty(true).map(|names| format!("cannot use the minimum of {names}"));
    let remedy = if idle.is_none() { "Add capacity or a purchase, or give a job a penalty" } else { "Ease a limit" };
    let faults: Vec<String> = short.into_iter().chain(idle).collect();
    Explanation::new(format!("The jobs {}", faults.join(", or else "))).remedy(remedy)
}
