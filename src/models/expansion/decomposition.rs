//! Benders decomposition over all periods, for capacity in any amounts or with its whole choices made.

use super::buying::{Best, Levels, Service, levels_of};
use super::horizon::Market;
use super::master::Master;
use crate::models::Halt;
use crate::models::benders::{self, Decomposition, Ending, MasterOptimum, Round, Separation, Step};
use crate::models::capacity::trials::{OPENING_SOLVES, Opening, Start, Trials};
use crate::models::network::AssetId;
use crate::models::sizing::{Cut, Instance};
use crate::plan::gap;
use rayon::prelude::*;

/// A smaller relative rise of the bound is rounding.
const LEAST_RISE: f64 = 1e-9;
/// A cut is lent to another period if it is violated there by this share of what it asks for.
const WORTH_LENDING: f64 = 1e-6;

/// What one run is to find.
pub struct Aim<'a> {
    /// The values of an integer master, whose whole choices stay. With none, whole choices are relaxed.
    pub choice: Option<&'a [f64]>,
    pub gap: f64,
    pub start: Start,
}

pub struct Outcome {
    /// `None` if the master has no solution.
    pub ending: Option<Ending>,
    /// For each period, those that the master ends with.
    pub cuts: Vec<Vec<Cut>>,
    pub flow_cost_cuts: Vec<Vec<Cut>>,
}

struct Periods<'a, 'r, 'b, 'm> {
    market: Market<'a>,
    aim: Aim<'r>,
    best: &'r mut Best<'b, 'm>,
    trials: &'r mut [Trials<'a>],
    master: Master<'a>,
    /// Stocks that carry the traffic.
    inner: Levels,
    /// Infinite unless they also keep to the budgets and to the choice.
    inner_cost: f64,
    /// How far they are from the master's optimum, as a share of their size.
    distance: f64,
    bound: f64,
    is_opening: bool,
    is_infeasible: bool,
    /// For each asset and period, whether the master can have more of it for nothing, if the next period has more.
    is_free_to_hold: Vec<Vec<bool>>,
}

/// The latest flows of all periods.
pub fn latest(market: Market<'_>, trials: &[Trials<'_>]) -> Service {
    let each = trials.iter().map(|it| (it.subproblems.covering(), it.subproblems.flows()));
    let (needs, flows) = each.unzip();
    market.service(needs, flows)
}

/// Starts from the trials' latest flows, which must fit any choice, and from these cuts of each period.
pub fn solve<'a>(
    market: Market<'a>,
    aim: Aim<'_>,
    trials: &mut [Trials<'a>],
    known_cuts: Vec<Vec<Cut>>,
    best: &mut Best<'_, '_>,
) -> Result<Outcome, Halt> {
    let mut master = Master::new(if aim.choice.is_some() { market } else { market.relaxed() }, aim.choice);
    for (period, (year, cuts)) in market.years.iter().zip(known_cuts).enumerate() {
        let opening =
            Opening::new(year, best.certificate().and_then(|proof| proof.prices.get(period)).map(Vec::as_slice));
        opening.flow_costs.into_iter().for_each(|cut| master.add_flow_cost_cut(period, cut));
        opening.feasibility.into_iter().chain(cuts).for_each(|cut| master.add_feasibility_cut(period, cut));
    }
    let mut periods = Periods {
        market,
        aim,
        best,
        inner: latest(market, trials).needs,
        trials,
        master,
        inner_cost: f64::INFINITY,
        distance: 1.0,
        bound: f64::NEG_INFINITY,
        is_opening: true,
        is_infeasible: false,
        is_free_to_hold: market.assets().map(|asset| free_to_hold(market, asset)).collect(),
    };
    periods.offer_latest()?;
    let ending = benders::solve(&mut periods)?;
    let [cuts, flow_cost_cuts] = periods.master.cuts();
    Ok(Outcome { ending: Some(ending).filter(|_| !periods.is_infeasible), cuts, flow_cost_cuts })
}

/// Nothing is free that a budget could feel.
fn free_to_hold(market: Market<'_>, asset: AssetId) -> Vec<bool> {
    let (calendar, price) = (market.calendar, market.catalogues[asset].unit_price());
    let is_unbudgeted = |period: usize| calendar.periods[period].budget.is_infinite() || price == 0.0;
    let holding = calendar.holding_costs(asset, price).into_iter().enumerate();
    let could_buy =
        |period: usize| calendar.first(asset) <= period && (calendar.first(asset)..=period).all(is_unbudgeted);
    holding.map(|(period, cost)| cost == 0.0 && could_buy(period)).collect()
}

impl Periods<'_, '_, '_, '_> {
    /// Makes a plan of the latest flows, and takes it as the inner point if it is the best. True if it is.
    fn offer_latest(&mut self) -> Result<bool, Halt> {
        let (market, stop) = (self.market, &self.best.stop().clone());
        let service = latest(market, self.trials);
        let own = if self.aim.choice.is_some() { market } else { market.relaxed() };
        let stocks = match self.aim.choice {
            Some(_) if self.is_opening => None,
            Some(_) => own.fitted(self.master.stocks(), &service.needs).filter(|it| own.keeps_to_budgets(it)),
            None => own.stocks_for(&service.needs, None, stop)?,
        };
        let cost = stocks.as_ref().map_or(f64::INFINITY, |stocks| own.cost(stocks, &service.flow_costs));
        let is_better = cost < self.inner_cost;
        if let Some(stocks) = stocks.as_ref().filter(|_| is_better) {
            (self.inner, self.inner_cost) = (levels_of(stocks), cost);
        }
        if market.has_whole_choices() {
            market.offer(service, stocks.filter(|_| self.aim.choice.is_some()), self.best)?;
        } else if let Some(stocks) = stocks {
            market.offer_stocks(stocks, service, self.best);
        }
        Ok(is_better)
    }

    fn take_bound(&mut self) -> bool {
        let bound = if self.aim.choice.is_some() {
            self.master.objective()
        } else {
            let (bound, proof) = self.master.prove();
            self.best.prove(bound, || proof);
            bound
        };
        let has_risen = bound - self.bound > LEAST_RISE * bound.abs();
        self.bound = self.bound.max(bound);
        has_risen
    }
}

impl Decomposition for Periods<'_, '_, '_, '_> {
    type Point = Levels;
    type Cut = (usize, Cut);

    /// Adds the cut sets that the optimum violates, and at the opening solves again until there are none.
    fn solve_master(&mut self) -> Result<MasterOptimum<Levels>, Halt> {
        let mut solves_left = if std::mem::take(&mut self.is_opening) { OPENING_SOLVES } else { 1 };
        loop {
            let expected = Some(self.inner_cost.min(self.best.cost())).filter(|cost| cost.is_finite());
            let Some(outer) = self.master.solve(expected.unwrap_or(self.bound), self.best.stop())? else {
                self.is_infeasible = true;
                return Ok(MasterOptimum { outer: Vec::new(), raised_bound: false, is_settled: true });
            };
            let raised_bound = self.take_bound();
            let mut is_settled = true;
            for (period, (trials, outer)) in self.trials.iter().zip(&outer).enumerate() {
                for cut in trials.violated_cut_sets(outer) {
                    self.master.add_feasibility_cut(period, cut);
                    is_settled = false;
                }
            }
            solves_left -= 1;
            if is_settled || solves_left == 0 {
                let pairs = || self.inner.iter().flatten().zip(outer.iter().flatten());
                let size: f64 = pairs().map(|(inner, outer)| inner.max(*outer)).sum();
                self.distance =
                    pairs().map(|(inner, outer)| (inner - outer).abs()).sum::<f64>() / size.max(f64::MIN_POSITIVE);
                // The cuts on the flow costs are not counted as a round's own, and may move the master too.
                let is_settled = is_settled && !self.market.last().pays_for_flow();
                return Ok(MasterOptimum { outer, raised_bound, is_settled });
            }
        }
    }

    /// Until there is a plan, it is the inner point that must come nearer.
    fn gap(&self) -> f64 {
        if self.inner_cost.is_finite() {
            gap(self.inner_cost, self.bound.min(self.inner_cost))
        } else {
            1.0 + self.distance
        }
    }

    fn is_done(&mut self, after: Step) -> bool {
        let is_hopeless = self.aim.choice.is_some() && self.bound >= self.best.cutoff();
        let is_closed = self.gap() <= self.aim.gap && self.inner_cost.is_finite() || self.best.monitor.is_closed();
        self.is_infeasible || after == Step::Master && (is_closed || is_hopeless)
    }

    fn inner_weight(&self, last: Option<&Round>) -> f64 {
        let Instance { network, states, .. } = self.market.last();
        let gap = if self.inner_cost.is_finite() { self.gap() } else { self.distance };
        self.aim.start.inner_weight(last, gap, self.trials.len() * states.len(), network.scenario.links.len())
    }

    /// With all the capacity that comes free. What a choice has settled stays as it is.
    fn separation_point(&self, mut point: Levels, inner_weight: f64) -> Levels {
        for asset in self.market.assets() {
            let catalogue = &self.market.catalogues[asset];
            let is_settled = |level: f64| !catalogue.is_divisible || catalogue.set_up > 0.0 && level == 0.0;
            let mut next = self.market.last().useful_most[asset];
            for (period, (point, inner)) in point.iter_mut().zip(&self.inner).enumerate().rev() {
                let outer = point[asset];
                next = match self.is_free_to_hold[asset.index()][period] {
                    _ if self.aim.choice.is_some() && is_settled(outer) && inner[asset] == 0.0 => outer,
                    _ if self.aim.choice.is_some() && !catalogue.is_divisible => outer,
                    true => next,
                    false => outer + inner_weight * (inner[asset] - outer),
                };
                point[asset] = next;
            }
        }
        point
    }

    fn separate(&mut self, point: &Levels) -> Result<Separation<Self::Cut>, Halt> {
        self.best.monitor.next_round();
        let stop = self.best.stop();
        let each = self.trials.par_iter_mut().zip(point).map(|(trials, point)| trials.separate(point, stop));
        let each: Vec<Vec<Cut>> = each.collect::<Result<_, _>>()?;
        let mut cuts = Vec::new();
        for (period, own) in each.into_iter().enumerate() {
            for cut in self.trials[period].subproblems.take_flow_cost_cuts() {
                self.master.add_flow_cost_cut(period, cut);
            }
            cuts.extend(own.into_iter().map(|cut| (period, cut)));
        }
        let mut improved_incumbent = self.offer_latest()?;
        if self.inner_cost.is_infinite() && cuts.is_empty() {
            improved_incumbent = self.inner != *point;
            self.inner.clone_from(point);
        }
        Ok(Separation { cuts, improved_incumbent, rough: None })
    }

    /// A period also gets the cuts of the others that it violates, where it has none of its own for that state.
    fn add_cuts(&mut self, cuts: Vec<Self::Cut>, point: &Levels) -> Result<(), Halt> {
        let years = self.market.years;
        let mut by_period = vec![Vec::new(); years.len()];
        let lent: Vec<_> = cuts.par_iter().map(|(_, cut)| Instance::metric_inequalities(years, &cut.prices)).collect();
        let mut has_cut = vec![vec![false; years[0].states.len()]; years.len()];
        cuts.iter().for_each(|(period, cut)| has_cut[*period][cut.prices.state.index()] = true);
        for (period, cut) in lent.into_iter().flat_map(|each| each.into_iter().enumerate()) {
            let is_violated = cut.violation(&point[period]) > WORTH_LENDING * cut.least.abs();
            if is_violated && !std::mem::replace(&mut has_cut[period][cut.prices.state.index()], true) {
                by_period[period].push(cut);
            }
        }
        cuts.into_iter().for_each(|(period, cut)| by_period[period].push(cut));
        for (period, cuts) in by_period.into_iter().enumerate() {
            for cut in self.trials[period].keep_deepest(cuts, &point[period]) {
                self.master.add_feasibility_cut(period, cut);
            }
        }
        Ok(())
    }
}
