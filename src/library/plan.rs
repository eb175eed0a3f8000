//! A plan to read, verify and export.

use super::{Decision, Error, Shipment, naming};
use crate::export::{self, Request};
use crate::formats;
use crate::map::Layer;
use crate::plan::{self, CutOff, Run, Status, Termination};
use crate::report::answer;
use std::fmt;
use std::path::Path;

/// Both bounds at one moment of a solve.
#[derive(Clone, Copy, Debug, PartialEq)]
#[non_exhaustive]
pub struct Progress {
    /// Since the solve began.
    pub seconds: f64,
    /// Of the best plan so far.
    pub objective: Option<f64>,
    /// No plan can do better.
    pub bound: Option<f64>,
}

/// A demand that a failure leaves without any allowed route, so that no plan can serve it there.
#[derive(Clone, Debug, PartialEq)]
#[non_exhaustive]
pub struct CutOffDemand {
    pub state: String,
    pub demand: String,
    pub volume: f64,
    /// Where routes exist, and a limit on hops or delay rules them all out.
    pub reason: Option<String>,
}

/// The outcome of a solve, with the scenario just as it was solved. It displays as the answer in plain words.
#[derive(Clone, Debug)]
pub struct Plan {
    pub(super) run: Run,
    /// What the check found wrong with it in its file.
    pub(super) faults: Vec<String>,
}

impl Plan {
    /// Opens the latest plan in a `.ron` or `.json` file, and checks it again.
    pub fn open(path: impl AsRef<Path>) -> Result<Self, Error> {
        let mut opened = formats::open(path.as_ref()).map_err(Error::of)?;
        if !opened.errors.is_empty() {
            return Err(Error::of_all(opened.errors));
        }
        let document = &mut opened.document;
        let in_use = &document.variants[document.current].name;
        let latest =
            document.runs.iter().rposition(|run| run.variant == *in_use).or(document.runs.len().checked_sub(1));
        let latest = latest.ok_or_else(|| Error(format!("{}: holds no plan", path.as_ref().display())))?;
        Ok(Self { run: document.runs.swap_remove(latest), faults: opened.run_faults.swap_remove(latest) })
    }

    pub fn status(&self) -> Status {
        self.run.plan.status
    }

    /// Why the run ended. Plans saved in formats 1 and 2 do not say.
    pub fn termination(&self) -> Option<&Termination> {
        self.run.plan.termination.as_ref()
    }

    /// Its cost, or whatever else its model seeks, such as a profit or the worst utilisation. `None` if there is no plan.
    pub fn objective(&self) -> Option<f64> {
        self.run.plan.objective
    }

    /// No plan can do better.
    pub fn bound(&self) -> Option<f64> {
        self.run.plan.bound
    }

    /// As much of the bound as the independent check has worked out again: all of it, unless a search went further.
    pub fn checked_bound(&self) -> Option<f64> {
        self.run.plan.checked.bound
    }

    /// The lines that sum to the objective.
    pub fn costs(&self) -> impl Iterator<Item = (&str, f64)> {
        self.run.plan.costs.iter().map(|(name, &amount)| (name.as_str(), amount))
    }

    /// `None` if there is no plan, or it has failed the check.
    pub fn decision(&self) -> Option<Decision> {
        self.verified().and_then(|run| naming::decision(&run.scenario, &run.plan))
    }

    /// The nodes whose throughput a verified capacity plan adds to, and by how much in all periods together.
    pub fn added_throughput(&self) -> Vec<(&str, f64)> {
        let added = self.run.plan.throughput().iter().filter(|_| self.run.plan.verified);
        let named = self.run.scenario.nodes.iter().zip(added).map(|(node, &added)| (&*node.name, added));
        named.filter(|&(_, added)| added > 0.0).collect()
    }

    /// The states that it has routes for: the normal one and each failure, in each period if it has several, or each future.
    pub fn states(&self) -> impl Iterator<Item = &str> {
        self.run.plan.findings.routing.states.iter().map(|flows| &*flows.state)
    }

    /// Where the traffic runs in one of its [`states`](Self::states). `None` also if the plan has failed the check.
    pub fn routes(&self, state: &str) -> Option<Vec<Shipment>> {
        self.verified().and_then(|run| naming::routes(&run.scenario, &run.plan, state))
    }

    /// What the plan cannot serve, and so leaves out of its cost.
    pub fn cut_off(&self) -> Vec<CutOffDemand> {
        let named = |cut: &CutOff| CutOffDemand {
            state: cut.state.to_string(),
            demand: cut.demand.to_string(),
            volume: cut.volume,
            reason: cut.reason.as_ref().map(ToString::to_string),
        };
        self.run.plan.cut_off.iter().map(named).collect()
    }

    /// Runs the independent check. It passes a sound plan, and a certificate that no plan exists.
    pub fn verify(&self) -> Result<(), Error> {
        if !self.faults.is_empty() {
            return Err(Error::of_all(self.faults.clone()));
        }
        let checked = plan::check(&self.run.scenario, &self.run.plan).map_err(Error::of_all)?;
        match self.objective().is_some() || checked.infeasibility {
            true => Ok(()),
            false => Err(Error::of("the solver found no plan possible, but the check has no proof of it")),
        }
    }

    /// Writes it with its scenario, in the format that the path's ending picks, such as `.pdf`, `.html`, `.xlsx`, `.svg`,
    /// `.json` or `.ron`. Returns warnings of what that format cannot hold.
    pub fn export(&self, path: impl AsRef<Path>) -> Result<Vec<String>, Error> {
        let layer = Layer::first_overlay();
        let request = Request { plan: Some(&self.run.plan), layer: &layer, ..Request::new(&self.run.scenario) };
        export::write(path.as_ref(), &request).map_err(Error::of)
    }

    /// Only the check vouches that the rows which a plan counts are in its scenario.
    fn verified(&self) -> Option<&Run> {
        self.run.plan.verified.then_some(&self.run)
    }
}

impl fmt::Display for Plan {
    fn fmt(&self, formatter: &mut fmt::Formatter<'_>) -> fmt::Result {
        let answer = answer::of_plan(&self.run.plan, &self.run.scenario);
        write!(formatter, "{}. {}", answer.verdict, answer.sentence)
    }
}
