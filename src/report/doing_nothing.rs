//! Doing nothing, in the models where what is there today still has to be put to its best use.

use crate::scenario::{Model, Opening, Scenario};

pub struct Idle {
    /// It allows no purchase.
    pub scenario: Scenario,
    /// Can start a sentence.
    pub footing: &'static str,
    /// Follows that where no plan exists.
    pub impossible: &'static str,
}

/// `None` where the input does not say what is there today, or offers nothing to buy.
pub fn of(scenario: &Scenario) -> Option<Idle> {
    let idle = |footing, impossible, change: fn(&mut Scenario)| {
        let mut scenario = scenario.clone();
        change(&mut scenario);
        Some(Idle { scenario, footing, impossible })
    };
    let has_site = |opening| scenario.sites.iter().any(|site| site.open == opening);
    match scenario.settings.model {
        Model::Freight => {
            let impossible = "the orders that may not be refused cannot all be carried";
            idle("Without investment", impossible, |it| it.settings.budget = None)
        }
        Model::Allocation if !scenario.purchases.is_empty() => {
            idle("With nothing bought", "the work that must be done does not fit", |it| it.purchases.clear())
        }
        Model::Location if has_site(Opening::Yes) && has_site(Opening::Free) => {
            let impossible = "the customers cannot be served as they must be";
            idle("With only the sites that must open", impossible, |it| {
                it.sites.retain(|site| site.open == Opening::Yes);
                (it.settings.min_sites, it.settings.exact_sites) = (None, None);
            })
        }
        _ => None,
    }
}
