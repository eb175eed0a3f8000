//! Holds an appraisal to its plan: it may speak only of what is bought and refused, and of true limits.

use super::limits::Limit;
use super::{Railway, is_amount};
use crate::plan::solution::freight::{Appraisal, Asset, Decision, Earning, Estimate, Obstacle, Refusal};
use crate::plan::verify::Verdict;

pub fn fits(railway: &Railway<'_>, decision: &Decision, appraisal: &Appraisal) -> Verdict {
    let is_true = |&asset: &Asset| railway.limits.has(Limit { asset, period: 0, backward: false });
    let is_sound = |estimate: Estimate| estimate.amount().is_none_or(is_amount);
    let is_bought =
        |it: &Earning| is_true(&it.asset) && decision.investment.added(it.asset) > 0.0 && is_sound(it.profit);
    if !appraisal.earnings.iter().all(is_bought) || !appraisal.budget_return.is_none_or(is_amount) {
        return Err("its appraisal must give earnings of 0 or more, and only for what it buys".into());
    }
    let may_be_refused = |it: &Refusal| {
        let names_true_limits = !matches!(&it.obstacle, Obstacle::Limits(assets) if !assets.iter().all(is_true));
        let order = railway.scenario.demands.get(it.order);
        order.is_some_and(|order| order.penalty.is_some()) && names_true_limits && is_sound(it.rise)
    };
    if !appraisal.refusals.iter().all(may_be_refused) {
        return Err("its appraisal must explain only orders that may be refused, by true limits".into());
    }
    Ok(())
}
