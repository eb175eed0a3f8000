//! What the stochastic model asks of a scenario.

use super::Rules;
use crate::scenario::{Demand, Method, Name, Place, Problem, Scenario, TableId, some_of};
use rustc_hash::FxHashMap;

pub const RULES: Rules = Rules {
    review,
    has_integers: |_| false,
    methods: &[Method::NONSMOOTH, &[Method::StochasticSubgradient]],
    weighs_futures: true,
    ..super::capacity::RULES
};

/// Futures that were made for a volume seldom all lie beyond one of these multiples of it.
const LIKELY_CHANGE: [f64; 2] = [0.75, 2.0];

/// Generated futures hold volumes of their own, which do not follow a later change to the demand's.
fn review(scenario: &Scenario) -> Vec<Problem> {
    let mut volumes = FxHashMap::<&Name, Vec<f64>>::default();
    scenario.future_demands.iter().for_each(|row| volumes.entry(&row.demand).or_default().push(row.volume));
    let has_drifted = |demand: &&Demand| {
        let Some(own) = volumes.get(&demand.name).filter(|own| own.len() == scenario.futures.len()) else {
            return false;
        };
        let has_own_range = demand.notes.iter().any(|note| ["low", "high"].contains(&&*note.0.to_lowercase()));
        let [most_fall, most_growth] = LIKELY_CHANGE.map(|factor| factor * demand.volume);
        !has_own_range && (own.iter().all(|&it| it < most_fall) || own.iter().all(|&it| it > most_growth))
    };
    let warning = |names| {
        let message = format!(
            "the volume of {names} plays no part, as every future sets its own, and lies far outside their range; \
             if it has changed, generate the futures again"
        );
        Problem::warning(Place::Table(TableId::Demands), message)
    };
    Vec::from_iter(some_of(scenario.demands.iter().filter(has_drifted).map(|demand| &demand.name)).map(warning))
}
