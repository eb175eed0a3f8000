//! Demands estimated from the links' measured loads ("tomogravity": Zhang, Roughan, Duffield and Greenberg,
//! SIGMETRICS 2003).
//!
//! There are far more demands than links, so many matrices give the same loads. Of those, this takes the one nearest
//! to a prior, such as a gravity model. The traffic is taken to follow the links' metrics, with nothing failed.

mod prior;
mod routing;
#[cfg(test)]
mod tests;
mod words;

pub use prior::Prior;

use crate::editing::{Edit, Namer};
use crate::graph::ArcId;
use crate::optim::Stop;
use crate::optim::entropy::{Column, IRRECONCILABLE, Readings, Unfinished};
use crate::scenario::{Demand, Direction, LARGEST_NUMBER, Link, Scenario, TableId, Value, rounded};
use routing::{Pair, Routing};

/// A reading counts as reproduced if it is off by no more than this share.
const REPRODUCED: f64 = 0.01;
/// The work grows with the cube of the readings, and the memory with their square.
const MOST_READINGS: usize = 5_000;
/// A volume under this share of the least size of a reading is none.
const NEGLIGIBLE: f64 = 1e-6;
const DIGITS: usize = 4;

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct Recipe {
    pub prior: Prior,
    /// Whether the doubtful readings have no say.
    pub drops_doubtful: bool,
}

#[derive(Clone, Copy, Debug, PartialEq)]
pub enum Verdict {
    Reproduced,
    /// Off by no more than noise would explain.
    Close,
    /// It conflicts with the other readings, and had no say.
    Irreconcilable,
    /// The metrics send no demand over it.
    Unused,
    /// It takes unlikely demands.
    Doubtful {
        /// By the prior and the other readings.
        expected: f64,
    },
}

/// One direction of a link, as measured and under the estimate.
#[derive(Clone, Debug, PartialEq)]
pub struct Reading {
    pub link: usize,
    pub is_back: bool,
    pub measured: f64,
    pub simulated: f64,
    /// As a share of what was measured, or of a hundredth of the median reading if that is more.
    pub misfit: f64,
    pub verdict: Verdict,
}

pub struct Estimate {
    pub recipe: Recipe,
    /// Those that need a look come first, and otherwise the worst.
    pub readings: Vec<Reading>,
    /// How many demands have any volume.
    pub demands: usize,
    pub volume: f64,
    /// How many of them cross no measured link, and so follow the prior alone.
    pub unseen: usize,
    pub edit: Edit,
}

/// Each measured arc with its load, in rising order. Nothing against a one-way link is no news.
fn measurements(scenario: &Scenario) -> impl Iterator<Item = (ArcId, f64)> + '_ {
    let of_link = |link: &Link| {
        let back = link.measured_load_back.filter(|&load| load > 0.0 || link.direction != Direction::OneWay);
        [link.measured_load, back].map(|load| load.filter(|load| (0.0..=LARGEST_NUMBER).contains(load)))
    };
    scenario.links.iter().flat_map(of_link).enumerate().filter_map(|(arc, load)| Some((ArcId::new(arc), load?)))
}

pub fn has_measurements(scenario: &Scenario) -> bool {
    measurements(scenario).next().is_some()
}

pub fn estimate(scenario: &Scenario, recipe: Recipe, stop: &Stop) -> Result<Estimate, String> {
    let (arcs, loads): (Vec<ArcId>, Vec<f64>) = measurements(scenario).unzip();
    if arcs.is_empty() {
        return Err("No link has a measured load. Fill the links' columns Measured load and Measured load back.".into());
    } else if arcs.len() > MOST_READINGS {
        return Err(format!("There are {} measured loads, and the limit is {MOST_READINGS}.", arcs.len()));
    }
    let unfinished = |Unfinished| match stop.is_due() {
        true => "Stopped before the demands were estimated.",
        false => "The measured loads are too far apart in size to work with. Are they all in one unit?",
    };
    let (pairs, columns) = Routing::new(scenario)?.shares(recipe.prior.pairs(scenario)?, &arcs, stop)?;
    let readings = Readings::new(columns, loads).ok_or("Every measured load is 0, so there is no traffic to find.")?;
    let prior = recipe.prior.volumes(scenario, &pairs, &readings);
    let prior = prior.ok_or("The metrics send no demand over any link on which traffic was measured.")?;

    let mut volumes = readings.fit(&prior, &[], stop).map_err(unfinished)?;
    let is_off = |&(_, misfit): &(usize, f64)| misfit.abs() > IRRECONCILABLE;
    let mut ignored = Vec::from_iter(misfits(&readings, &volumes).enumerate().filter(is_off).map(|off| off.0));
    let doubts = readings.doubts(&prior, &ignored, stop).map_err(unfinished)?;
    if recipe.drops_doubtful && !doubts.is_empty() {
        ignored.extend(doubts.iter().map(|doubt| doubt.0));
        volumes = readings.fit(&prior, &ignored, stop).map_err(unfinished)?;
    }
    // The readings are judged by the volumes as they will stand in the table.
    let volumes = tidied(&readings, &volumes);

    let is_unseen = |&(column, &volume): &(&Column, &f64)| column.is_empty() && volume > 0.0;
    Ok(Estimate {
        recipe,
        readings: judged(&arcs, &readings, &volumes, &doubts),
        demands: volumes.iter().filter(|&&volume| volume > 0.0).count(),
        volume: volumes.iter().sum(),
        unseen: readings.columns().iter().zip(&volumes).filter(is_unseen).count(),
        edit: edit(scenario, recipe.prior, &pairs, &volumes),
    })
}

fn misfits<'a>(readings: &'a Readings, volumes: &[f64]) -> impl Iterator<Item = f64> + use<'a> {
    let sums = readings.sums(volumes);
    readings.values().iter().enumerate().map(move |(at, &value)| (sums[at] - value) / readings.size(value))
}

/// Rounded, and without the traces that the fit leaves on links that read 0.
fn tidied(readings: &Readings, volumes: &[f64]) -> Vec<f64> {
    let is_idle = |(misfit, &value): (f64, &f64)| value == 0.0 && misfit <= REPRODUCED;
    let idle = Vec::from_iter(misfits(readings, volumes).zip(readings.values()).map(is_idle));
    let tidy = |(column, &volume): (&Column, &f64)| {
        let is_trace =
            volume < readings.size(0.0) * if column.iter().any(|it| idle[it.0]) { REPRODUCED } else { NEGLIGIBLE };
        if is_trace { 0.0 } else { rounded(volume.min(LARGEST_NUMBER), DIGITS) }
    };
    readings.columns().iter().zip(volumes).map(tidy).collect()
}

fn judged(arcs: &[ArcId], readings: &Readings, volumes: &[f64], doubts: &[(usize, f64)]) -> Vec<Reading> {
    let (simulated, crossings) = (readings.sums(volumes), readings.sums(&vec![1.0; volumes.len()]));
    let reading = |(at, misfit): (usize, f64)| {
        let verdict = match doubts.iter().find(|doubt| doubt.0 == at) {
            Some(&(_, expected)) => Verdict::Doubtful { expected },
            None if misfit.abs() <= REPRODUCED => Verdict::Reproduced,
            None if crossings[at] == 0.0 => Verdict::Unused,
            None if misfit.abs() <= IRRECONCILABLE => Verdict::Close,
            None => Verdict::Irreconcilable,
        };
        let (link, is_back) = (arcs[at].link().index(), !arcs[at].is_forward());
        Reading { link, is_back, measured: readings.values()[at], simulated: simulated[at], misfit, verdict }
    };
    let mut judged = Vec::from_iter(misfits(readings, volumes).enumerate().map(reading));
    let rank = |it: &Reading| match it.verdict {
        Verdict::Reproduced => (3, 0.0),
        Verdict::Close => (2, -it.misfit.abs()),
        Verdict::Doubtful { expected } => (1, -(it.measured - expected).abs()),
        Verdict::Irreconcilable | Verdict::Unused => (0, -(it.measured - it.simulated).abs()),
    };
    judged.sort_by(|one, other| rank(one).0.cmp(&rank(other).0).then(rank(one).1.total_cmp(&rank(other).1)));
    judged
}

fn edit(scenario: &Scenario, prior: Prior, pairs: &[Pair], volumes: &[f64]) -> Edit {
    let estimated = pairs.iter().zip(volumes);
    if prior == Prior::Demands {
        let cells = estimated.filter_map(|(pair, &volume)| Some((pair.row?, Value::Number(volume))));
        return Edit::fill(TableId::Demands, "volume", cells);
    }
    let mut namer = Namer::new(&Scenario::default(), TableId::Demands);
    let demand = |(pair, &volume): (&Pair, &f64)| {
        let [from, to] = pair.first_nodes().map(|node| scenario.nodes[node].name.clone());
        Demand { name: namer.like(&format!("{from} to {to}")), from, to, volume, ..Demand::default() }
    };
    Edit::replace(TableId::Demands, estimated.filter(|&(_, &volume)| volume > 0.0).map(demand))
}
