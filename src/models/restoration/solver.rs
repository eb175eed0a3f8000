//! Runs the chosen method, and keeps the incumbent and its bound, which outlive a stop.

use super::aim::{Aim, Valued};
use super::decomposition::Decomposition;
use super::feasibility::{self, Ending};
use super::instance::Instance;
use super::prices::Proof;
use super::{direct, dual, integer, presentation, pricing, solution, subproblems};
use crate::models::incumbent::Incumbent;
use crate::models::monitor::Monitor;
use crate::models::{Halt, benders};
use crate::scenario::Method;

pub struct Solver<'a, 'm> {
    pub instance: &'a Instance<'a>,
    pub aim: &'a Aim,
    /// Its certificate is that of the model in which lines may be split.
    pub incumbent: Incumbent<'a, 'm, Valued, Proof>,
}

pub struct Answer {
    pub best: Valued,
    pub bound: f64,
    pub proof: Option<Proof>,
}

impl<'a, 'm> Solver<'a, 'm> {
    pub fn new(instance: &'a Instance<'a>, aim: &'a Aim, monitor: &'a mut Monitor<'m>) -> Self {
        let preview = |valued: &Valued, _: Option<&Proof>| {
            presentation::links(instance, &solution::decision(instance, aim, valued), &valued.peaks)
        };
        Self { instance, aim, incumbent: Incumbent::new(monitor, preview) }
    }

    pub fn offer(&mut self, valued: &Valued) {
        self.incumbent.offer_with(valued.objective, || valued.clone());
    }

    pub fn prove(&mut self, proof: &Proof) {
        self.incumbent.prove(proof.bound, || proof.clone());
    }

    /// No cost is negative, so the aim's offset is a bound from the start.
    pub fn bound(&self) -> f64 {
        self.incumbent.monitor.bound().unwrap_or(self.aim.offset)
    }

    /// Notes numerical trouble in a step that the run can do without.
    pub fn survive<T>(&self, ending: Result<T, Halt>) -> Result<Option<T>, Halt> {
        match ending {
            Err(trouble @ Halt::Numerical(_)) => self.incumbent.monitor.note_error(&trouble),
            other => return other.map(Some),
        }
        Ok(None)
    }

    pub fn solve(mut self) -> Result<Ending<Answer>, Halt> {
        match self.run() {
            Ok(Ending::Short(overload)) => return Ok(Ending::Short(overload)),
            Ok(Ending::Found(())) | Err(Halt::Stopped) => {}
            Err(trouble @ Halt::Numerical(_)) if self.incumbent.best().is_some() => {
                self.incumbent.monitor.note_error(&trouble);
            }
            Err(failure) => return Err(failure),
        }
        let straight = self.straightened();
        let bound = self.bound();
        let found = self.incumbent.finish();
        let best = straight.or(found.plan).ok_or(Halt::Stopped)?;
        Ok(Ending::Found(Answer { best, bound, proof: found.certificate }))
    }

    fn straightened(&self) -> Option<Valued> {
        let best = self.incumbent.best().filter(|_| !self.instance.settings().whole)?;
        subproblems::straightened(self.instance, self.aim, best, self.incumbent.stop()).unwrap_or_else(|halt| {
            self.incumbent.monitor.note_error(&halt);
            None
        })
    }

    fn run(&mut self) -> Result<Ending<()>, Halt> {
        // Where the general solver finds no plan, the decomposition says why.
        if self.instance.settings().method == Method::Direct && direct::solve(self)? {
            return Ok(Ending::Found(()));
        }
        let settings = self.instance.settings();
        if settings.method.climbs_a_dual(settings) {
            match self.start()? {
                Ending::Found(split) => dual::solve(split, self)?,
                Ending::Short(overload) => return Ok(Ending::Short(overload)),
            }
            // If the paths met hold no plan in whole lines, only the exact search can say whether there is one.
            if self.incumbent.best().is_some() {
                return Ok(Ending::Found(()));
            }
        }
        self.decompose()
    }

    /// The decomposition, at its first plan.
    pub fn start(&self) -> Result<Ending<Decomposition<'a>>, Halt> {
        let stop = self.incumbent.stop();
        feasibility::start(self.instance, self.aim, &pricing::cheapest, self.instance.shortest_design(stop)?, stop)
    }

    /// The method `auto`.
    fn decompose(&mut self) -> Result<Ending<()>, Halt> {
        let split = match self.start()? {
            Ending::Found(split) => split,
            Ending::Short(overload) => return Ok(Ending::Short(overload)),
        };
        if !self.instance.settings().whole {
            return self.close_gap(split).map(Ending::Found);
        }
        if integer::solve(split, self)? {
            return Ok(Ending::Found(()));
        }
        // Split lines fit and whole ones do not. The whole lines that overload least show where.
        let margin = self.aim.margin_at_limits(self.instance);
        let mut aside = self.incumbent.monitor.aside(self.incumbent.monitor.target_gap);
        let mut nearest = Solver::new(self.instance, &margin, &mut aside);
        let ending = nearest.decompose();
        match nearest.incumbent.best() {
            Some(best) => feasibility::overload_of(self.instance, self.aim, &best.design).map(Ending::Short),
            None => Err(ending.err().unwrap_or(Halt::Stopped)),
        }
    }

    fn close_gap(&mut self, mut split: Decomposition<'_>) -> Result<(), Halt> {
        let stop = self.incumbent.stop().clone();
        let ending = split.run(&stop, |split| {
            self.incumbent.monitor.next_round();
            self.offer(&split.best);
            self.prove(&split.proof);
            self.incumbent.monitor.is_closed()
        });
        self.offer(&split.best);
        self.prove(&split.proof);
        if ending? != benders::Ending::Done {
            self.incumbent.monitor.stalled();
        }
        Ok(())
    }
}
