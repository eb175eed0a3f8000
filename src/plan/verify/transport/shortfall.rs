//! The check that no transport plan exists.

use super::bound::Trade;
use super::market::{Account, Market, Place};
use crate::plan::Plan;
use crate::plan::solution::transport::{Cause, Certificate, Infeasibility, Shortage};
use crate::plan::verify::{SHARE_OF_TRAFFIC, Verdict, at_most, part};
use crate::scenario::Scenario;
use indexmap::IndexMap;
use rustc_hash::FxHashSet;

/// A shortfall below this share of the need may be no more than the rounding of its sums.
const ROUNDING_OF_SUMS: f64 = 1e-13;

pub fn check(scenario: &Scenario, plan: &Plan) -> Verdict<bool> {
    let Infeasibility { volume, shortages, cause, certificate } = part(plan)?;
    let market = &Market::new(scenario).without_costs();
    let need = market.need();
    let proven = Trade::new(market, certificate)?.bound(1.0);
    if !(*volume > 0.0 && proven.is_finite() && at_most(*volume, proven, SHARE_OF_TRAFFIC * need)) {
        return Err(format!(
            "it says that {volume} cannot be delivered, but its prices prove only {}",
            proven.max(0.0)
        ));
    }
    if !could_add_up(market, shortages, *volume) {
        return Err("its shortages do not fit the consumers and the volume that cannot be delivered".into());
    }
    if !could_be(market, cause) {
        return Err("the cause that it gives is not true".into());
    }
    Ok(proven > ROUNDING_OF_SUMS * need)
}

/// The plan that they come from is not kept.
fn could_add_up(market: &Market, shortages: &[Shortage], volume: f64) -> bool {
    let size = SHARE_OF_TRAFFIC * market.need();
    let mut seen = FxHashSet::default();
    for shortage in shortages {
        let place = (&shortage.product, shortage.node);
        let is_needed = market.consumers.get(&place).is_some_and(|it| at_most(shortage.volume, it.firm_need(), size));
        if !(is_needed && shortage.volume > 0.0 && seen.insert(place)) {
            return false;
        }
    }
    !shortages.is_empty() && at_most(volume, shortages.iter().map(|it| it.volume).sum(), 0.0)
}

fn could_be(market: &Market, cause: &Cause) -> bool {
    match cause {
        Cause::TooLittle { product } => {
            let total = |side: &IndexMap<Place, Account>, amount: fn(&Account) -> f64| -> f64 {
                side.iter().filter(|(place, _)| place.0 == product).map(|(_, account)| amount(account)).sum()
            };
            total(&market.sources, Account::total) < total(&market.consumers, Account::firm_need)
        }
        Cause::OutOfReach { product, node } => {
            let place = (product, *node);
            let no_prices = Certificate::default();
            market.consumers.get(&place).is_some_and(|it| it.firm_need() > 0.0)
                && Trade::new(market, &no_prices).is_ok_and(|it| !it.reaches(place))
        }
        Cause::StableSuppliers => market.is_stable(),
        Cause::Limits => true,
    }
}
