//! What the periods mean when capacity is bought over years: the traffic of each, and what its money is worth today.

use super::{Model, Name, Scenario, Settings, TableId};

/// Stands between a period and a failure in the name of a state.
const SEPARATOR: &str = ": ";

/// The terms on which one period pays.
#[derive(Clone, Copy, Debug, PartialEq)]
pub struct Year {
    /// What one paid in it is worth in the first period.
    pub discount: f64,
    pub price_factor: f64,
    /// Infinite if there is none.
    pub budget: f64,
}

/// The name of one period's state, among those of all periods.
pub fn in_period_named(period: &str, failure: &str) -> Name {
    format!("{period}{SEPARATOR}{failure}").into()
}

/// The inverse of [`in_period_named`]. `None` for a state of another period.
pub fn failure_of_period<'a>(period: &str, state: &'a str) -> Option<&'a str> {
    state.strip_prefix(period)?.strip_prefix(SEPARATOR)
}

impl Scenario {
    pub fn years(&self) -> Vec<Year> {
        let interest = 1.0 + self.settings.discount_rate.unwrap_or(0.0);
        let years = self.periods.iter().zip(0..).map(|(period, waited)| Year {
            discount: interest.powi(-waited),
            price_factor: period.price_factor,
            budget: period.budget.unwrap_or(f64::INFINITY),
        });
        years.collect()
    }

    /// For each link, the row of the first period in which it can grow.
    pub fn first_periods(&self) -> Vec<usize> {
        let rows = self.index(TableId::Periods);
        self.links.iter().map(|link| rows.get(&link.first_period).copied().unwrap_or(0)).collect()
    }

    /// Each demand's volume in the period at this row.
    pub fn volumes_in(&self, period: usize) -> Vec<f64> {
        let own = &self.periods[period];
        let grown = self.demands.iter().map(|demand| match demand.volume * own.growth {
            // A rate can pass all bounds, and nothing times that is no number.
            0.0 => 0.0,
            volume => volume * (1.0 + demand.growth_rate).powi(period as i32),
        });
        let mut volumes = Vec::from_iter(grown);
        let rows = self.index(TableId::Demands);
        for set in self.period_demands.iter().filter(|set| set.period == own.name) {
            if let Some(&row) = rows.get(&set.demand) {
                volumes[row] = set.volume;
            }
        }
        volumes
    }

    /// Each demand's largest volume in any period.
    pub fn peak_volumes(&self) -> Vec<f64> {
        let mut peaks = vec![0.0_f64; self.demands.len()];
        for period in 0..self.periods.len() {
            peaks.iter_mut().zip(self.volumes_in(period)).for_each(|(peak, volume)| *peak = peak.max(volume));
        }
        peaks
    }

    /// The capacity question of one period: its traffic on today's network, at the listed prices. A link that comes
    /// later cannot grow.
    pub fn in_period(&self, period: usize) -> Self {
        let settings = Settings { model: Model::Capacity, discount_rate: None, ..self.settings.clone() };
        let mut alone = Self { settings, periods: Vec::new(), period_demands: Vec::new(), ..self.clone() };
        for (demand, volume) in alone.demands.iter_mut().zip(self.volumes_in(period)) {
            (demand.volume, demand.growth_rate, demand.period) = (volume, 0.0, Name::default());
        }
        for (link, first) in alone.links.iter_mut().zip(self.first_periods()) {
            (link.running_cost, link.first_period) = (0.0, Name::default());
            if first > period {
                link.max_added = Some(0.0);
            }
        }
        alone
    }

    /// The row of the period that a state belongs to, and the name of its failure.
    pub fn period_of_state<'a>(&self, state: &'a str) -> Option<(usize, &'a str)> {
        let mut periods = self.periods.iter().enumerate().filter(|_| self.settings.plans_years());
        periods.find_map(|(row, period)| Some((row, failure_of_period(&period.name, state)?)))
    }
}
