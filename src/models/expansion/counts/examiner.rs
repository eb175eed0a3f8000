//! Decides whether a choice survives in every period, keeps the best that does, and remembers why the others did not.

use crate::models::Halt;
use crate::models::capacity::catalogue::{Catalogue, Mix, Size};
use crate::models::capacity::cut_sets::CutSets;
use crate::models::capacity::modular::annealing::{Examiner, ROUNDING};
use crate::models::capacity::modular::separator::{CUT_SET_VIOLATION, worth_keeping};
use crate::models::capacity::trials::Trials;
use crate::models::expansion::buying::{Best, Levels, Stocks, levels_of};
use crate::models::expansion::decomposition::latest;
use crate::models::expansion::horizon::Market;
use crate::models::network::{AssetId, AssetSlice, AssetVec};
use crate::models::sizing::Cut;
use rayon::prelude::*;

pub struct Separator<'a, 'r, 'b, 'm> {
    pub market: Market<'a>,
    pub best: &'r mut Best<'b, 'm>,
    pub trials: Vec<Trials<'a>>,
    pub cut_sets: Vec<CutSets<'a>>,
    /// For each period. They only ever grow.
    pub cuts: Vec<Vec<Cut>>,
    /// All of those, in terms of the purchases.
    on_purchases: Vec<Cut>,
    /// With their periods.
    pub new_flow_cost_cuts: Vec<(usize, Cut)>,
    /// The least that a choice of the annealing has cost and survived, as the annealing counts.
    record: f64,
}

/// What is bought of each asset in each period in turn.
pub fn purchases_of(levels: &Levels) -> AssetVec<f64> {
    let before = |period: usize, asset: AssetId| period.checked_sub(1).map_or(0.0, |before| levels[before][asset]);
    let bought = |period: usize| {
        levels[period].iter_enumerated().map(move |(asset, level)| (level - before(period, asset)).max(0.0))
    };
    (0..levels.len()).flat_map(bought).collect()
}

impl<'a, 'r, 'b, 'm> Separator<'a, 'r, 'b, 'm> {
    pub fn new(
        market: Market<'a>,
        trials: Vec<Trials<'a>>,
        cut_sets: Vec<CutSets<'a>>,
        best: &'r mut Best<'b, 'm>,
    ) -> Self {
        let cuts = vec![Vec::new(); trials.len()];
        Self {
            market,
            best,
            trials,
            cut_sets,
            cuts,
            on_purchases: Vec::new(),
            new_flow_cost_cuts: Vec::new(),
            record: f64::INFINITY,
        }
    }

    /// One for each purchase, at what its sizes cost to buy then and to run. Tight budgets make them dearer.
    pub fn catalogues(&self) -> AssetVec<Catalogue> {
        let Market { catalogues, calendar, years, .. } = self.market;
        let calendar = &calendar.with_budgets_priced(self.best.certificate().map_or(&[], |proof| &proof.budgets));
        let in_period = |period: usize| {
            catalogues.iter_enumerated().map(move |(asset, catalogue)| {
                let priced =
                    |size: &Size| Size { price: calendar.cost(asset, period, size.capacity, size.price), ..*size };
                let limit = if period < calendar.first(asset) { 0.0 } else { catalogue.limit };
                Catalogue { sizes: catalogue.sizes.iter().map(priced).collect(), set_up: 0.0, limit, ..*catalogue }
            })
        };
        (0..years.len()).flat_map(in_period).collect()
    }

    /// Takes each period's cuts of both kinds.
    pub fn keep(&mut self, cuts: Vec<Vec<Cut>>, flow_cost_cuts: Vec<Vec<Cut>>) {
        let assets = self.market.catalogues.len();
        for (period, cuts) in cuts.into_iter().enumerate() {
            for cut in &cuts {
                let bought_in = |period: usize| {
                    cut.terms.iter().map(move |&(asset, worth)| (AssetId::new(period * assets + asset.index()), worth))
                };
                self.on_purchases.push(Cut { terms: (0..=period).flat_map(bought_in).collect(), ..cut.clone() });
            }
            self.cuts[period].extend(cuts);
        }
        for (period, cuts) in flow_cost_cuts.into_iter().enumerate() {
            self.new_flow_cost_cuts.extend(cuts.into_iter().map(|cut| (period, cut)));
        }
    }

    /// For each period, the cuts of the states that these stocks do not carry.
    pub fn separate(&mut self, levels: &Levels) -> Result<Vec<Vec<Cut>>, Halt> {
        let stop = self.best.stop();
        let each =
            self.trials.par_iter_mut().zip(levels).map(|(it, levels)| it.subproblems.separate(levels, |_| true, stop));
        let cuts = each.collect::<Result<_, _>>()?;
        let flow_cost_cuts = self.trials.iter_mut().map(|it| it.subproblems.take_flow_cost_cuts()).collect();
        self.keep(Vec::new(), flow_cost_cuts);
        Ok(cuts)
    }

    /// If not, the cuts have gained one that the stocks violate.
    pub fn survives(&mut self, levels: &Levels, choice: Option<Stocks>) -> Result<bool, Halt> {
        let violated =
            |(cut_sets, levels): (&CutSets<'_>, &AssetVec<f64>)| cut_sets.violated(levels, CUT_SET_VIOLATION, 1);
        let mut cuts: Vec<_> = self.cut_sets.par_iter().zip(levels).map(violated).collect();
        if cuts.iter().all(Vec::is_empty) {
            cuts = self.separate(levels)?;
            self.market.offer(latest(self.market, &self.trials), choice, self.best)?;
        }
        let survives = cuts.iter().all(Vec::is_empty);
        self.keep(cuts.into_iter().zip(levels).map(|(cuts, levels)| worth_keeping(cuts, levels)).collect(), Vec::new());
        Ok(survives)
    }

    /// `None` if the purchases pass a limit or a budget.
    fn stocks_of(&self, purchases: &AssetSlice<Mix>) -> Option<Stocks> {
        let catalogues = self.market.catalogues;
        let of_asset = |(asset, catalogue): (AssetId, &Catalogue)| {
            let own = purchases.iter().skip(asset.index()).step_by(catalogues.len());
            let stocks = own.scan(catalogue.nothing().counts, |counts, bought| {
                counts.iter_mut().zip(&bought.counts).for_each(|(count, more)| *count += more);
                Some(catalogue.mix(counts.clone()))
            });
            Some(Vec::from_iter(stocks)).filter(|stocks| stocks.iter().all(|stock| catalogue.allows(stock.capacity)))
        };
        catalogues.iter_enumerated().map(of_asset).collect::<Option<_>>().filter(|it| self.market.keeps_to_budgets(it))
    }
}

impl Examiner for Separator<'_, '_, '_, '_> {
    fn cuts(&self) -> &[Cut] {
        &self.on_purchases
    }

    fn is_over(&self) -> bool {
        self.best.is_over()
    }

    fn may_be_best(&self, cost: f64, purchases: impl FnOnce() -> AssetVec<Mix>) -> bool {
        let is_cheaper = |stocks: Stocks| self.market.cost(&stocks, &[]) < self.best.cost() * (1.0 - ROUNDING);
        cost < self.record * (1.0 - ROUNDING) && self.stocks_of(&purchases()).is_some_and(is_cheaper)
    }

    fn accepts(&mut self, purchases: &AssetSlice<Mix>) -> Result<bool, Halt> {
        let Some(stocks) = self.stocks_of(purchases) else { return Ok(true) };
        let survives = self.survives(&levels_of(&stocks), Some(stocks))?;
        if survives {
            self.record = purchases.iter().map(|mix| mix.cost).sum();
        }
        Ok(survives)
    }
}
