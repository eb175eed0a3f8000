//! The periods of a plan over years, from a few steady rates.

use crate::editing::Edit;
use crate::scenario::{Model, Period, Scenario, Settings, TableId, rounded};

/// A factor keeps so many digits.
const DIGITS: usize = 9;

#[derive(Clone, Debug, PartialEq)]
pub struct YearRecipe {
    /// It has today's volumes and prices.
    pub first: u16,
    pub count: u16,
    /// Each is a share a year.
    pub growth: f64,
    pub price_fall: f64,
    pub discount_rate: f64,
    pub budget: Option<f64>,
}

impl YearRecipe {
    /// What the scenario has, as far as steady rates can say it, or else five years at 30%.
    pub fn of(scenario: &Scenario, this_year: u16) -> Self {
        let discount_rate = scenario.settings.discount_rate.unwrap_or(0.0);
        let usual = Self { first: this_year, count: 5, growth: 0.3, price_fall: 0.0, discount_rate, budget: None };
        let ([first, second, ..], true) = (&scenario.periods[..], scenario.settings.plans_years()) else {
            return usual;
        };
        let step =
            |from: f64, to: f64| Some(rounded(to / from, DIGITS) - 1.0).filter(|it| it.is_finite()).unwrap_or(0.0);
        Self {
            first: first.name.parse().unwrap_or(this_year),
            count: u16::try_from(scenario.periods.len()).unwrap_or(usual.count),
            growth: step(first.growth, second.growth),
            price_fall: 0.0 - step(first.price_factor, second.price_factor),
            budget: first.budget.filter(|budget| budget.is_finite()),
            ..usual
        }
    }

    pub fn periods(&self) -> Vec<Period> {
        let year = |waited: u16| Period {
            name: (u32::from(self.first) + u32::from(waited)).to_string().into(),
            growth: rounded((1.0 + self.growth).powi(waited.into()), DIGITS),
            price_factor: rounded((1.0 - self.price_fall).powi(waited.into()), DIGITS),
            budget: self.budget,
            ..Period::default()
        };
        (0..self.count).map(year).collect()
    }
}

/// Also makes it the scenario's question.
pub fn years(scenario: &Scenario, recipe: &YearRecipe) -> Edit {
    let discount_rate = Some(recipe.discount_rate).filter(|&rate| rate > 0.0);
    let mut settings = Settings { model: Model::Expansion, discount_rate, ..scenario.settings.clone() };
    if !settings.method.suits(&settings) {
        settings.method = Default::default();
    }
    Edit::Batch(vec![Edit::replace(TableId::Periods, recipe.periods()), Edit::Settings(Box::new(settings))])
}
