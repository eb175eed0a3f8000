//! A scenario over years in numbers: an instance of the capacity model for each period, and what is on offer.

use super::calendar::Calendar;
use crate::models::capacity::automatic::Size;
use crate::models::capacity::catalogue::{self, Catalogue, relaxed};
use crate::models::capacity::instance;
use crate::models::network::{AssetId, AssetSlice, AssetVec, Network, State, StateSlice};
use crate::models::sizing::Instance;
use crate::optim::scale_of;
use crate::scenario::{Scenario, Settings};

/// Where holding a unit costs less than this share of buying it, the methods take their scale from this share.
const LEAST_HOLDING: f64 = 0.05;

pub struct Horizon<'a> {
    years: Vec<Instance<'a>>,
    /// With each demand's largest volume.
    pub at_peak: Network<'a>,
    catalogues: AssetVec<Catalogue>,
    relaxed: AssetVec<Catalogue>,
    calendar: Calendar,
}

/// The problem, by reference.
#[derive(Clone, Copy)]
pub struct Market<'a> {
    /// An asset's cost in them is about that of holding it for the period. It only sets the scale of its prices.
    pub years: &'a [Instance<'a>],
    /// At the listed prices, and with the limits of all periods together.
    pub catalogues: &'a AssetSlice<Catalogue>,
    pub calendar: &'a Calendar,
    relaxed: &'a AssetSlice<Catalogue>,
}

impl<'a> Horizon<'a> {
    /// There is at least one period.
    pub fn new(periods: &'a [Scenario], states: &StateSlice<State>, calendar: Calendar) -> Self {
        let mut years: Vec<_> = periods.iter().map(|period| instance(relaxed(period).0, states.to_vec())).collect();
        let mut at_peak = Network::new(&periods[periods.len() - 1]);
        for (id, demand) in at_peak.commodities.iter_mut_enumerated() {
            demand.volume = years.iter().map(|year| year.network.commodities[id].volume).fold(0.0, f64::max);
        }
        let catalogues = catalogue::catalogues(&at_peak);
        let unit = scale_of(at_peak.commodities.iter().map(|demand| demand.volume).fold(0.0, f64::max));

        for (asset, catalogue) in catalogues.iter_enumerated() {
            // What is bought stays, so each period may have as much as any has a use for.
            let usage = years.iter().map(|year| year.most_usage[asset]).fold(0.0, f64::max);
            let holding = calendar.holding_costs(asset, catalogue.unit_price());
            let least = LEAST_HOLDING * holding.iter().sum::<f64>();
            for ((year, terms), holding) in years.iter_mut().zip(&calendar.periods).zip(holding) {
                let own = &mut year.network.assets[asset];
                own.cost = (holding / terms.discount).max(least);
                year.most_usage[asset] = usage;
                year.useful_most[asset] = own.most_added.min(usage).min(f64::MAX);
            }
        }
        let relaxed = catalogues.iter().map(|catalogue| catalogue.relaxed(unit)).collect();
        Self { years, at_peak, catalogues, relaxed, calendar }
    }

    pub fn market(&self) -> Market<'_> {
        Market { years: &self.years, catalogues: &self.catalogues, calendar: &self.calendar, relaxed: &self.relaxed }
    }
}

impl<'a> Market<'a> {
    /// Where any part of each best-value module may be bought, and nothing is paid to set up.
    pub fn relaxed(self) -> Self {
        Self { catalogues: self.relaxed, ..self }
    }

    pub fn with_calendar(self, calendar: &'a Calendar) -> Self {
        Self { calendar, ..self }
    }

    pub fn last(self) -> &'a Instance<'a> {
        &self.years[self.years.len() - 1]
    }

    pub fn settings(self) -> &'a Settings {
        &self.last().network.scenario.settings
    }

    pub fn routes_by_metrics(self) -> bool {
        self.settings().routes_by_metrics()
    }

    pub fn size(self) -> Size {
        Size::of(self.last())
    }

    pub fn assets(self) -> impl Iterator<Item = AssetId> + use<> {
        AssetId::range(0..self.catalogues.len())
    }

    pub fn has_modules(self) -> bool {
        self.catalogues.iter().any(|it| !it.is_divisible && !it.sizes.is_empty())
    }

    pub fn has_divisibles(self) -> bool {
        self.catalogues.iter().any(|it| it.is_divisible)
    }

    pub fn has_whole_choices(self) -> bool {
        self.has_modules() || self.catalogues.iter().any(|it| it.is_divisible && it.set_up > 0.0)
    }
}
