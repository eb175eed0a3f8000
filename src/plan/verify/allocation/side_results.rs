//! Holds the side results to the scenario's rows and to sound numbers. Only solving again could show them true.

use super::terms::{Terms, amount};
use crate::plan::solution::allocation::{HeldPrices, Rounds, SideResults};
use crate::plan::verify::Verdict;

pub fn check(terms: &Terms<'_>, results: &SideResults) -> Verdict {
    if let HeldPrices::Found(prices) = &results.held_prices {
        terms.prices(prices)?;
    }
    if let Some(fresh) = results.fresh_draws {
        amount(fresh.mean, "a cost on fresh draws")?;
        amount(fresh.margin, "a margin of error")?;
    }
    results.rounds.as_ref().map_or(Ok(()), |rounds| check_rounds(terms, rounds))
}

fn check_rounds(terms: &Terms<'_>, rounds: &Rounds) -> Verdict {
    let is_complete = |values: &[f64]| values.len() == rounds.numbers.len() && values.iter().all(|it| it.is_finite());
    let are_prices_sound = rounds.prices.iter().all(|it| terms.cell_of(it.limit).is_ok() && is_complete(&it.prices));
    let jobs = terms.scenario.jobs.len();
    let are_quotas_sound = rounds
        .quotas
        .iter()
        .all(|it| it.block.job < jobs && it.block.further_regions < jobs && is_complete(&it.quotas));
    if are_prices_sound && are_quotas_sound { Ok(()) } else { Err("its rounds do not fit its scenario".into()) }
}
