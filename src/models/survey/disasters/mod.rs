//! The traffic lost in each disaster, and the worst places for one.
//!
//! The least loss of a disaster is a multicommodity flow problem, and a national network has many thousands. So each
//! starts between two cheap bounds: what it cuts off, and what a greedy rerouting loses. A disaster also loses no less
//! in all than one that destroys a part of what it does, so each bound tells of others. The problem is then solved
//! for those that could be among the worst places, and after them for the rest.

mod greedy;
mod sites;
mod table;
#[cfg(test)]
mod tests;
mod toll;

pub use sites::nearest_node;
pub(super) use table::table;
pub use toll::{Counting, Toll};

use super::planned::Starts;
use super::standing::Standing;
use super::{Planned, require_routable};
use crate::models::flow::Flows;
use crate::models::general::{go_on, tidy};
use crate::models::{Halt, SolveError, on_threads};
use crate::optim::Stop;
use crate::scenario::{Failure, Scenario};
use rayon::prelude::*;
use sites::Sites;
use std::borrow::Cow;
use std::time::{Duration, Instant};

/// Bounds that differ by less than this share of all the traffic differ by rounding.
const SPECK_OF_TRAFFIC: f64 = 1e-10;
/// So many disasters are rerouted greedily at once.
const GREEDY_BATCH: usize = 64;
const BETWEEN_NEWS: Duration = Duration::from_millis(700);

/// What is known of a list of disasters.
#[derive(Clone, Debug)]
pub struct DisasterSurvey {
    /// In the order of the disasters.
    pub tolls: Vec<Toll>,
    /// In the order of [`Counting::BOTH`].
    rankings: [WorstPlaces; 2],
    /// False while no link has capacity. Only traffic without a route is then lost.
    pub counts_capacity: bool,
    /// Whether each has been rerouted at least greedily, so that the most that it could lose is worth showing.
    pub is_rerouted: bool,
    /// What is lost with no disaster at all, once that is known.
    pub lost_anyway: Option<f64>,
}

#[derive(Clone, Debug)]
pub struct WorstPlaces {
    /// Positions among the disasters, the worst first.
    pub places: Vec<usize>,
    /// Whether their losses are exact, and no disaster that is not worked out could displace them.
    pub is_final: bool,
}

impl DisasterSurvey {
    pub fn worst(&self, counting: Counting) -> &WorstPlaces {
        &self.rankings[counting as usize]
    }

    /// How many disasters have bounds alone.
    pub fn open(&self) -> usize {
        self.tolls.iter().filter(|toll| !toll.is_exact()).count()
    }
}

/// Works out the loss in each of these disasters, on the network as it stands or with a plan's capacity. A stop leaves
/// bounds for the rest. The observer hears now and then what is known so far.
pub fn survey_disasters(
    scenario: &Scenario,
    planned: Option<Planned<'_>>,
    disasters: &[Failure],
    stop: &Stop,
    observer: &(dyn Fn(DisasterSurvey) + Sync),
) -> Result<DisasterSurvey, SolveError> {
    require_routable(scenario, planned)?;
    on_threads(scenario, || {
        let standing = Standing::new(scenario, planned);
        let mut search = Search::new(&standing, disasters, stop, observer)?;
        match search.run(Starts::new(&standing, planned)) {
            Ok(()) | Err(Halt::Stopped) => Ok(search.findings()),
            Err(halt) => Err(halt.into()),
        }
    })
}

/// The flows that each rerouting starts from.
struct Routes<'a> {
    planned: Option<Starts<'a>>,
    usual: Flows,
}

impl Routes<'_> {
    fn before(&self, disaster: &Failure) -> Cow<'_, Flows> {
        match &self.planned {
            Some(planned) => Cow::Owned(planned.flows_for(&disaster.name, &disaster.effects)),
            None => Cow::Borrowed(&self.usual),
        }
    }
}

struct Search<'a> {
    standing: &'a Standing<'a>,
    disasters: &'a [Failure],
    sites: Sites<'a>,
    tolls: Vec<Toll>,
    is_rerouted: bool,
    speck: f64,
    lost_anyway: Option<f64>,
    stop: &'a Stop,
    observer: &'a (dyn Fn(DisasterSurvey) + Sync),
    last_news: Instant,
}

impl<'a> Search<'a> {
    fn new(
        standing: &'a Standing<'a>,
        disasters: &'a [Failure],
        stop: &'a Stop,
        observer: &'a (dyn Fn(DisasterSurvey) + Sync),
    ) -> Result<Self, Halt> {
        let toll = |disaster| go_on(stop).map(|()| standing.plain_toll(&standing.state(disaster)));
        let traffic: f64 = standing.network.commodities.iter().map(|commodity| commodity.volume).sum();
        Ok(Self {
            standing,
            disasters,
            sites: Sites::new(standing.scenario, disasters),
            tolls: disasters.par_iter().map(toll).collect::<Result<_, _>>()?,
            is_rerouted: false,
            speck: SPECK_OF_TRAFFIC * traffic,
            lost_anyway: None,
            stop,
            observer,
            last_news: Instant::now(),
        })
    }

    fn run(&mut self, planned: Option<Starts<'_>>) -> Result<(), Halt> {
        let normal = self.standing.state(&Failure::normal());
        if !self.standing.counts_capacity() {
            self.lost_anyway = Some(self.standing.plain_toll(&normal).least);
            return Ok(());
        }
        (self.observer)(self.findings());
        let first = planned.as_ref().map(|planned| planned.flows_for(&normal.name, &[])).unwrap_or_default();
        let condition = self.standing.examine(&normal, Some(&first), self.stop)?;
        self.lost_anyway = Some(tidy(condition.losses.iter().map(|loss| loss.volume).sum()));
        let routes = &Routes { planned, usual: condition.flows.unwrap_or_default() };

        if self.standing.routers.is_some() {
            self.solve(&self.sites.largest_first(), routes)?;
            self.is_rerouted = true;
            return Ok(());
        }
        // A large disaster that loses nothing settles all those within it.
        self.reroute(&self.sites.largest_first(), routes)?;
        self.is_rerouted = true;
        while self.narrow_worst_places(routes)? {}
        let mut rest = Vec::from_iter(0..self.disasters.len());
        rest.sort_by(|&one, &other| self.tolls[other].most.total_cmp(&self.tolls[one].most));
        self.solve(&rest, routes)
    }

    /// Solves some of the disasters that would be the worst places if all lost their most. Whether any needed it.
    fn narrow_worst_places(&mut self, routes: &Routes<'_>) -> Result<bool, Halt> {
        let mut is_open = false;
        for counting in Counting::BOTH {
            let mut open = self.sites.worst_places(&self.tolls, counting, Toll::at_most);
            open.retain(|&at| !self.tolls[at].is_exact());
            open.truncate(rayon::current_num_threads());
            is_open |= !open.is_empty();
            self.solve(&open, routes)?;
        }
        Ok(is_open)
    }

    fn reroute(&mut self, disasters: &[usize], routes: &Routes<'_>) -> Result<(), Halt> {
        self.refine(disasters, GREEDY_BATCH, |search, at| {
            let disaster = &search.disasters[at];
            let lost =
                greedy::loss(&search.standing.network, &search.standing.state(disaster), &routes.before(disaster));
            Ok(search.tolls[at].capped(lost, search.speck))
        })
    }

    fn solve(&mut self, disasters: &[usize], routes: &Routes<'_>) -> Result<(), Halt> {
        self.refine(disasters, rayon::current_num_threads(), |search, at| {
            let disaster = &search.disasters[at];
            let state = search.standing.state(disaster);
            let losses = search.standing.losses(&state, Some(&routes.before(disaster)), search.stop)?;
            Ok(Toll::exact(search.tolls[at].own, losses.iter().map(|loss| loss.volume).sum()))
        })
    }

    /// Gives each disaster a better toll, so many at once, unless those before have settled it.
    fn refine(
        &mut self,
        disasters: &[usize],
        at_once: usize,
        better: impl Fn(&Self, usize) -> Result<Toll, Halt> + Sync,
    ) -> Result<(), Halt> {
        // Routers may well lose less in a larger disaster, so there one tells nothing of another.
        let routes_freely = self.standing.routers.is_none();
        let mut waiting = disasters.iter().copied();
        loop {
            let batch = Vec::from_iter(waiting.by_ref().filter(|&at| !self.tolls[at].is_exact()).take(at_once));
            if batch.is_empty() {
                return Ok(());
            }
            let attempt = |&at: &usize| go_on(self.stop).and_then(|()| better(self, at));
            let tolls: Vec<Toll> = batch.par_iter().map(attempt).collect::<Result<_, _>>()?;
            batch.iter().zip(tolls).for_each(|(&at, toll)| self.tolls[at] = toll);
            batch.into_iter().filter(|_| routes_freely).for_each(|at| self.spread(at));
            if self.last_news.elapsed() > BETWEEN_NEWS {
                (self.observer)(self.findings());
                self.last_news = Instant::now();
            }
        }
    }

    /// Passes a disaster's bounds on to those that destroy less than it, and more.
    fn spread(&mut self, at: usize) {
        let known = self.tolls[at];
        for smaller in self.sites.within(at) {
            let toll = &mut self.tolls[smaller];
            *toll = toll.capped(known.most + (known.own - toll.own), self.speck);
        }
        for larger in self.sites.around(at) {
            let toll = &mut self.tolls[larger];
            *toll = toll.floored(known.least + (known.own - toll.own), self.speck);
        }
    }

    fn findings(&self) -> DisasterSurvey {
        let ranking = |counting| {
            let feared = self.sites.worst_places(&self.tolls, counting, Toll::at_most);
            let is_final = feared.iter().all(|&at| self.tolls[at].is_exact());
            let known = || self.sites.worst_places(&self.tolls, counting, Toll::at_least);
            WorstPlaces { places: if is_final { feared } else { known() }, is_final }
        };
        DisasterSurvey {
            tolls: self.tolls.clone(),
            rankings: Counting::BOTH.map(ranking),
            counts_capacity: self.standing.counts_capacity(),
            is_rerouted: self.is_rerouted,
            lost_anyway: self.lost_anyway,
        }
    }
}
