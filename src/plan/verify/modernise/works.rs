//! Checks that each link of the plan exists already, or is built in a size that is on offer at the price given.

use crate::plan::Plan;
use crate::plan::verify::reading::{Row, link_rows};
use crate::plan::verify::{Verdict, agree};
use crate::scenario::{Link, LinkOption, Name, Scenario};
use rustc_hash::FxHashMap;

/// A link under the plan.
#[derive(Clone, Copy, Default)]
pub struct Work {
    pub is_there: bool,
    pub capacity: f64,
    pub price: f64,
    pub flow_cost: f64,
}

pub fn read(scenario: &Scenario, plan: &Plan) -> Verdict<Vec<Work>> {
    let mut options = FxHashMap::<&Name, Vec<&LinkOption>>::default();
    scenario.options.iter().for_each(|option| options.entry(&option.link).or_default().push(option));
    let work = |(link, row): (&Link, Row)| {
        let size = |capacity, price, flow_cost| Work { is_there: true, capacity, price, flow_cost };
        let offers: Vec<Work> = match (row.number_if_any("built"), options.get(&link.name), link.build_cost) {
            (None, None, None) => vec![size(link.capacity, 0.0, link.flow_cost)],
            (Some(0.0), Some(_), _) | (Some(0.0), _, Some(_)) => vec![Work::default()],
            (Some(1.0), None, Some(price)) => vec![size(link.capacity, price, link.flow_cost)],
            (Some(1.0), Some(options), _) => (options.iter())
                .map(|option| size(option.capacity, option.build_cost, option.flow_cost.unwrap_or(link.flow_cost)))
                .collect(),
            _ => return Err(format!("it does not say truly whether \"{}\" is a candidate, or is built", link.name)),
        };
        let (capacity, price) = (row.number("capacity")?, row.number("cost")?);
        let flow_cost = row.number_if_any("flow_cost").unwrap_or(0.0);
        let fits = |offer: &Work| {
            agree(capacity, offer.capacity, 0.0)
                && agree(price, offer.price, 0.0)
                && agree(flow_cost, offer.flow_cost, 0.0)
        };
        offers.into_iter().find(fits).ok_or_else(|| {
            format!(
                "\"{}\" is not on offer with a capacity of {capacity}, a price of {price} and that flow cost",
                link.name
            )
        })
    };
    scenario.links.iter().zip(link_rows(scenario, plan)?).map(work).collect()
}
