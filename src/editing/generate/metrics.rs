//! Link metrics by the rules of thumb that operators use.

use super::chosen_or_all;
use crate::editing::Edit;
use crate::scenario::{LARGEST_NUMBER, Lengths, Link, Routes, Scenario, Settings, TableId, Value, rounded};
use crate::text::{format_count, shorten};

/// Lengths and delays are scaled to give the median link at least this, so that rounding changes few routes.
const LEAST_MEDIAN: f64 = 20.0;
/// But no link gets more than OSPF can carry.
const MOST_OSPF_METRIC: f64 = 65_535.0;
/// The usual reference bandwidth gives the largest link at least this, so that sizes close to it differ.
const LEAST_BY_CAPACITY: f64 = 10.0;
/// Enough to keep 0.3 / 0.1 from being rounded down to 2.
const QUOTIENT_DIGITS: usize = 12;

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum MetricBasis {
    Hops,
    Length,
    Delay,
    /// A reference bandwidth over the capacity, rounded down, as routers have it.
    Capacity,
}

#[derive(Clone, Debug, PartialEq)]
pub struct MetricRecipe {
    pub basis: MetricBasis,
    pub reference_bandwidth: f64,
    /// Rows of the links to fill. Empty means all.
    pub links: Vec<usize>,
}

impl MetricRecipe {
    /// For all links, with a reference bandwidth that suits their capacities.
    pub fn new(scenario: &Scenario, basis: MetricBasis) -> Self {
        let capacities = scenario.links.iter().map(|link| link.capacity).filter(|&it| it > 0.0 && it.is_finite());
        let least = LEAST_BY_CAPACITY * capacities.reduce(f64::max).unwrap_or(1.0);
        let reference_bandwidth = rounded(10_f64.powf(least.log10().ceil()), 1).min(LARGEST_NUMBER);
        Self { basis, reference_bandwidth, links: Vec::new() }
    }

    /// What each link's metric follows, if the link has it.
    fn figures(&self, scenario: &Scenario) -> Vec<Option<f64>> {
        let (lengths, links) = (Lengths::new(scenario), scenario.links.iter());
        let quotient = |link: &Link| rounded(self.reference_bandwidth / link.capacity, QUOTIENT_DIGITS).floor();
        let figures = match self.basis {
            MetricBasis::Hops => links.map(|_| Some(1.0)).collect(),
            MetricBasis::Length => links.map(|link| lengths.of(link)).collect(),
            MetricBasis::Delay => scenario.link_delays(),
            MetricBasis::Capacity => links.map(|link| (link.capacity > 0.0).then(|| quotient(link))).collect(),
        };
        Vec::into_iter(figures).map(|figure| figure.filter(|&figure| figure >= 0.0)).collect()
    }

    /// The metric of one unit of length or delay: the power of ten nearest to 1 that fits. It follows from all the
    /// links, so that those filled at different times go together.
    pub fn scale(&self, scenario: &Scenario) -> f64 {
        if matches!(self.basis, MetricBasis::Hops | MetricBasis::Capacity) {
            return 1.0;
        }
        let mut figures = Vec::from_iter(self.figures(scenario).into_iter().flatten().filter(|it| it.is_normal()));
        figures.sort_by(f64::total_cmp);
        let (Some(median), Some(largest)) = (figures.get(figures.len() / 2), figures.last()) else { return 1.0 };
        let fine_enough = (LEAST_MEDIAN / median).log10().ceil().max(0.0);
        10_f64.powf(fine_enough.min((MOST_OSPF_METRIC / largest).log10().floor()))
    }

    /// Each chosen row with its metric.
    pub fn metrics(&self, scenario: &Scenario) -> Result<Vec<(usize, f64)>, String> {
        let rows = chosen_or_all(&self.links, scenario.links.len());
        if rows.is_empty() {
            return Err("There are no links yet. Draw some on the map first.".into());
        } else if self.basis == MetricBasis::Capacity && self.reference_bandwidth <= 0.0 {
            return Err("The reference bandwidth must be above 0.".into());
        }
        let (figures, scale) = (self.figures(scenario), self.scale(scenario));
        let lacking = Vec::from_iter(rows.iter().filter(|&&row| figures[row].is_none()));
        if let Some(&&first) = lacking.first() {
            return Err(self.lack(&scenario.links[first], lacking.len() - 1));
        }
        let whole = |figure: f64| (figure * scale).round().clamp(1.0, Link::MOST_METRIC.into());
        Ok(rows.into_iter().filter_map(|row| Some((row, whole(figures[row]?)))).collect())
    }

    fn lack(&self, first: &Link, others: usize) -> String {
        let name = shorten(&first.name, 40);
        let which = match others {
            0 => format!("The link \"{name}\" has"),
            _ => format!("\"{name}\" and {} have", format_count(others, "other link")),
        };
        let what = match self.basis {
            MetricBasis::Capacity => "capacity. Fill the capacity column of the links, or go by something else.",
            MetricBasis::Delay => {
                "delay and no length. Fill either column of the links, or place the nodes on the map."
            }
            _ => "length. Fill the length column of the links, or place the nodes on the map.",
        };
        format!("{which} no {what}")
    }
}

/// Gives each link one metric for both directions, in place of those it had.
pub fn metrics(scenario: &Scenario, recipe: &MetricRecipe) -> Result<Edit, String> {
    let metrics = recipe.metrics(scenario)?;
    let back = Edit::fill(TableId::Links, "metric_back", metrics.iter().map(|&(row, _)| (row, Value::Empty)));
    let forward = metrics.into_iter().map(|(row, metric)| (row, Value::Number(metric)));
    Ok(Edit::Batch(vec![Edit::fill(TableId::Links, "metric", forward), back]))
}

/// Whether the scenario's model can route by metrics, and does not yet.
pub fn could_route_by_metrics(scenario: &Scenario) -> bool {
    !scenario.settings.routes_by_metrics() && on_shortest_routes(scenario).routes_by_metrics()
}

/// The edit, and in the same step the switch to shortest routes if that is still to make.
pub fn with_shortest_routing(scenario: &Scenario, edit: Edit) -> Edit {
    match could_route_by_metrics(scenario) {
        true => Edit::Batch(vec![edit, Edit::Settings(Box::new(on_shortest_routes(scenario)))]),
        false => edit,
    }
}

fn on_shortest_routes(scenario: &Scenario) -> Settings {
    Settings { routing: Routes::Shortest, ..scenario.settings.clone() }
}
