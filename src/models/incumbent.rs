//! The best plan so far and the certificate of the best bound, which outlive a stop and need not come from one round.

use super::Halt;
use super::general::go_on;
use super::monitor::Monitor;
use crate::optim::Stop;
use crate::plan::{Findings, Plan};

/// A search prunes within this share of the gap that was asked for, so that rounding cannot leave that open.
const SHARE_OF_GAP: f64 = 0.99;
/// Bounds that differ by no more than this share are the same but for rounding.
const TIE: f64 = 1e-12;

/// Draws the best plan, with the best certificate.
type Preview<'a, T, C> = Box<dyn Fn(&T, Option<&C>) -> Findings + 'a>;
/// Writes out the best plan, with the best certificate and the best bound.
type Checkpoint<'a, T, C> = Box<dyn Fn(&T, Option<&C>, f64) -> Plan + 'a>;

/// Holds a plan `T` and a certificate `C`, and tells the monitor of each better objective and bound.
pub struct Incumbent<'a, 'm, T, C = ()> {
    pub monitor: &'a mut Monitor<'m>,
    plan: Option<Valued<T>>,
    certificate: Option<Valued<C>>,
    preview: Preview<'a, T, C>,
    checkpoint: Option<Checkpoint<'a, T, C>>,
}

/// A plan with its objective, or a certificate with its bound.
struct Valued<T> {
    value: f64,
    item: T,
}

/// What is left of a run.
pub struct Found<T, C = ()> {
    pub plan: Option<T>,
    pub certificate: Option<C>,
}

impl<'a, 'm, T, C> Incumbent<'a, 'm, T, C> {
    /// `preview` draws a plan for whoever watches the run.
    pub fn new(monitor: &'a mut Monitor<'m>, preview: impl Fn(&T, Option<&C>) -> Findings + 'a) -> Self {
        Self { monitor, plan: None, certificate: None, preview: Box::new(preview), checkpoint: None }
    }

    /// Lets a long run keep checkpoints. `plan` makes what the method would return if it were stopped now.
    pub fn keeping(&mut self, plan: impl Fn(&T, Option<&C>, f64) -> Plan + 'a) {
        self.checkpoint = Some(Box::new(plan));
    }

    fn offer_checkpoint(&mut self) {
        if let (Some(plan), Some(checkpoint)) = (&self.plan, &self.checkpoint) {
            let bound = self.monitor.bound();
            let certificate = self.certificate.as_ref().map(|certificate| &certificate.item);
            self.monitor
                .offer_checkpoint((plan.value, bound), || checkpoint(&plan.item, certificate, bound.unwrap_or(0.0)));
        }
    }

    pub fn best(&self) -> Option<&T> {
        self.plan.as_ref().map(|plan| &plan.item)
    }

    pub fn objective(&self) -> Option<f64> {
        self.plan.as_ref().map(|plan| plan.value)
    }

    /// Of a model that minimises. Infinite without a plan.
    pub fn cost(&self) -> f64 {
        self.objective().unwrap_or(f64::INFINITY)
    }

    /// Of a model that minimises: where a bound reaches this, no plan is better by the gap.
    pub fn cutoff(&self) -> f64 {
        let within_gap = |cost: f64| cost - SHARE_OF_GAP * self.monitor.target_gap * cost.max(1.0);
        self.objective().map_or(f64::INFINITY, within_gap)
    }

    pub fn certificate(&self) -> Option<&C> {
        self.certificate.as_ref().map(|certificate| &certificate.item)
    }

    /// What the certificate proves. A search may have raised the monitor's bound further.
    pub fn certified_bound(&self) -> Option<f64> {
        self.certificate.as_ref().map(|certificate| certificate.value)
    }

    /// Takes a feasible plan. True if it is the best so far.
    pub fn offer(&mut self, objective: f64, plan: T) -> bool {
        self.offer_with(objective, || plan)
    }

    /// The same, for a plan that is made only if it is the best.
    pub fn offer_with(&mut self, objective: f64, plan: impl FnOnce() -> T) -> bool {
        let sense = self.monitor.sense();
        let is_better = objective.is_finite() && self.objective().is_none_or(|best| sense * objective < sense * best);
        if is_better {
            let plan = self.plan.insert(Valued { value: objective, item: plan() });
            let certificate = self.certificate.as_ref().map(|certificate| &certificate.item);
            self.monitor.offer_plan(objective, || (self.preview)(&plan.item, certificate));
        }
        self.offer_checkpoint();
        is_better
    }

    /// Takes a bound and what proves it. True if no certificate so far has proven as much.
    pub fn prove(&mut self, bound: f64, certificate: impl FnOnce() -> C) -> bool {
        let sense = self.monitor.sense();
        let is_better = self.certified_bound().is_none_or(|best| sense * bound > sense * best);
        self.certify_if(is_better, bound, certificate)
    }

    /// The same, but of two certificates that prove as much it keeps the later.
    pub fn restate(&mut self, bound: f64, certificate: impl FnOnce() -> C) -> bool {
        let sense = self.monitor.sense();
        let is_as_good = self.certified_bound().is_none_or(|best| sense * bound >= sense * best - TIE * best.abs());
        self.certify_if(is_as_good, bound, certificate)
    }

    fn certify_if(&mut self, is_wanted: bool, bound: f64, certificate: impl FnOnce() -> C) -> bool {
        self.monitor.raise_bound(bound);
        let is_kept = is_wanted && bound.is_finite();
        if is_kept {
            self.certificate = Some(Valued { value: bound, item: certificate() });
        }
        self.offer_checkpoint();
        is_kept
    }

    /// Takes a search's bound on the plans that are better than the best so far.
    pub fn raise_bound(&mut self, bound: f64) {
        self.show();
        let sense = self.monitor.sense();
        let passed = self.objective().filter(|&best| sense * best < sense * bound);
        self.monitor.raise_bound(passed.unwrap_or(bound));
    }

    /// Shows the best plan unless it is on show. For the end of a burst of plans, which may be the last for long.
    pub fn show(&mut self) {
        if let Some(plan) = &self.plan {
            let certificate = self.certificate.as_ref().map(|certificate| &certificate.item);
            self.monitor.catch_up(|| (self.preview)(&plan.item, certificate));
        }
        self.offer_checkpoint();
    }

    pub fn stop(&self) -> &Stop {
        &self.monitor.stop
    }

    /// Ends a step if the stop is due.
    pub fn go_on(&self) -> Result<(), Halt> {
        go_on(self.stop())
    }

    pub fn is_over(&self) -> bool {
        self.monitor.is_closed() || self.stop().is_due()
    }

    pub fn finish(self) -> Found<T, C> {
        let certificate = self.certificate.map(|certificate| certificate.item);
        Found { plan: self.plan.map(|plan| plan.item), certificate }
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::scenario::{Model, Scenario};

    #[test]
    fn it_keeps_the_best_plan_and_the_best_certificate_of_a_cost_and_of_a_profit() {
        for (model, sense) in [(Model::Capacity, 1.0), (Model::Freight, -1.0)] {
            let mut scenario = Scenario::default();
            scenario.settings.model = model;
            let mut monitor = Monitor::new(&scenario, &Stop::default(), &|_| {});
            let mut incumbent = Incumbent::new(&mut monitor, |_, _| Findings::default());

            let offers = [(f64::NAN, 'a'), (12.0, 'b'), (10.0, 'c'), (10.0, 'd'), (11.0, 'e')];
            assert_eq!(
                offers.map(|(cost, plan)| incumbent.offer(sense * cost, plan)),
                [false, true, true, false, false]
            );

            assert!(incumbent.prove(sense * 5.0, || "first"));
            incumbent.raise_bound(sense * 8.0);
            assert!(incumbent.prove(sense * 6.0, || "below the search"));
            assert!(!incumbent.prove(sense * 6.0, || "tie") && !incumbent.restate(sense * 5.5, || "weaker"));
            assert!(incumbent.restate(sense * 6.0, || "restated"));
            assert_eq!(incumbent.monitor.bound(), Some(sense * 8.0));
            assert!(!incumbent.is_over());

            incumbent.raise_bound(sense * f64::INFINITY);
            assert_eq!(incumbent.monitor.bound(), Some(sense * 10.0));
            assert!(incumbent.is_over());
            let found = incumbent.finish();
            assert_eq!((found.plan, found.certificate), (Some('c'), Some("restated")));
        }
    }
}
