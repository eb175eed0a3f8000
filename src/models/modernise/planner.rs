//! Finds plans for the exact methods: a search chooses the levels, and a linear program routes the traffic on them.

use super::design::Record;
use super::neighbourhood::Choices;
use super::problem::Problem;
use super::relaxation::{Aim, Relaxation, first_states};
use super::unsplit;
use crate::models::Halt;
use crate::optim::Stop;
use crate::optim::search::{Effort, Search};
use rustc_hash::FxHashMap;

/// The search that gives `auto` its plans.
pub const OWN_SEARCH: Search = Search::Descent;
/// Evaluations for each size in a short search.
pub const SHORT: u64 = 20;
/// Greedy routing may cost this much more than the best, so levels within it of the record are routed exactly.
const GREED: f64 = 1.02;

pub struct Planner<'a> {
    problem: &'a Problem<'a>,
    pub relaxation: Relaxation<'a>,
    /// The levels that were routed, with a bound on their cost.
    routed: FxHashMap<Vec<u32>, f64>,
}

/// So many evaluations for each size on offer: in all, and since the last record.
pub fn effort(problem: &Problem<'_>, evaluations: u64, patience: u64) -> Effort {
    let sizes = problem.candidates.iter().map(ExactSizeIterator::len).sum::<usize>() as u64;
    let seed = problem.scenario.settings.seed.map_or(0, |seed| seed as u64);
    Effort { seed, evaluations: evaluations * sizes, patience: patience * sizes }
}

impl<'a> Planner<'a> {
    /// Its relaxation starts from the routes of the best plan.
    pub fn new(record: &Record<'a, '_>) -> Result<Self, Halt> {
        let (states, stop) = (first_states(record.problem), &record.monitor.stop);
        let mut relaxation = Relaxation::new(record.problem, Aim::Cost, &states, record.expected_cost(), stop)?;
        record.design.iter().try_for_each(|design| relaxation.master.seed(design, stop))?;
        Ok(Self { problem: record.problem, relaxation, routed: FxHashMap::default() })
    }

    /// Offers the best routes at these levels, and returns a bound on their cost.
    pub fn route(&mut self, levels: &[u32], record: &mut Record<'_, '_>) -> Result<f64, Halt> {
        if let Some(&bound) = self.routed.get(levels) {
            return Ok(bound);
        }
        if let Some(design) = self.relaxation.route(levels, record.cutoff())? {
            unsplit::offer(design, &mut self.relaxation, record)?;
            record.show_best();
        }
        self.routed.insert(levels.to_vec(), self.relaxation.valuation.bound);
        Ok(self.relaxation.valuation.bound)
    }

    /// Routes at the record's levels, or at the largest if greedy routing has found no plan.
    /// False if that proves that no plan exists.
    pub fn polish(&mut self, record: &mut Record<'_, '_>) -> Result<bool, Halt> {
        let levels = record.levels().unwrap_or_else(|| self.problem.largest());
        Ok(self.route(&levels, record)? < f64::INFINITY || record.design.is_some())
    }

    /// A search from roundings of how much of each lane a relaxation builds, of so many evaluations for each size.
    pub fn search_near(&mut self, shares: &[f64], length: u64, record: &mut Record<'_, '_>) -> Result<(), Halt> {
        let roundings = [0.1, 0.3, 0.5].map(|least| self.problem.rounded(|lane| shares[lane], least));
        self.search(&roundings, effort(self.problem, length.min(SHORT), 4), &record.monitor.stop.clone(), record)
    }

    pub fn search(
        &mut self,
        starts: &[Vec<u32>],
        effort: Effort,
        stop: &Stop,
        record: &mut Record<'_, '_>,
    ) -> Result<(), Halt> {
        let found = Choices::new(self.problem, stop).search(OWN_SEARCH, starts, effort, record);
        match found.filter(|found| found.1 < GREED * record.cutoff() && !record.monitor.is_closed()) {
            Some((levels, _)) => self.route(&levels, record).map(drop),
            None => Ok(()),
        }
    }
}
