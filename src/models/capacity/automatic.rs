//! The method `auto`. A small network gets Benders decomposition, and a medium one keeps it if it gains quickly there.
//! Any other gets the method of multipliers, which hands back its flows and prices where a narrow gap is wanted.

use super::decomposition::{self, Patience};
use super::earlier;
use super::multipliers::{self, Judge, Keeper, Multipliers, Reviewer};
use super::trials::Start;
use crate::models::Halt;
use crate::models::flow::Rerouted;
use crate::models::monitor::keep_best;
use crate::models::sizing::{Best, Cut, Instance, ResourcePrices};
use crate::plan::Run;

/// With fewer links, the simplex method in each state is the quicker way to any gap.
const LEAST_MEDIUM_LINKS: usize = 150;
/// With this many more links than nodes, so many are full at once that its dense inverse can only have the last word.
const LEAST_LARGE_MESHES: usize = 130;
/// On a medium network it takes over at this gap,
const EARLY_HANDOVER_GAP: f64 = 0.01;
/// if one below this is wanted,
const NARROW_GAP: f64 = 0.002;
/// and a state has fewer routes than this beyond one for each demand. Each is a row of that inverse.
const MOST_ALTERNATIVES: f64 = 140.0;
/// Otherwise it takes over near the end of what single precision can prove.
const LAST_HANDOVER_GAP: f64 = 1e-4;

#[derive(Clone, Copy, Debug, PartialEq)]
pub enum Size {
    Small,
    Medium,
    Large,
}

impl Size {
    pub fn of(instance: &Instance<'_>) -> Self {
        let scenario = instance.network.scenario;
        let links = scenario.links.len();
        match links {
            _ if !multipliers::can_hold(instance) => Self::Small,
            ..LEAST_MEDIUM_LINKS => Self::Small,
            _ if links < scenario.nodes.len() + LEAST_LARGE_MESHES => Self::Medium,
            _ => Self::Large,
        }
    }
}

/// The flows must respect the links' limits. They are the first plan. Returns the cuts that will speed up the next run.
pub fn solve(
    instance: &Instance<'_>,
    flows: Rerouted,
    earlier: Option<&Run>,
    best: &mut Best<'_, '_>,
    reviewer: Reviewer<'_>,
) -> Result<Vec<Cut>, Halt> {
    let size = Size::of(instance);
    let mut cuts = earlier.map(|run| earlier::cuts(instance, run)).unwrap_or_default();
    let start = if earlier.is_some() { Start::Resumed } else { Start::Cold };
    if size == Size::Small {
        return decomposition::solve(instance, flows, (start, cuts), Patience::ToTheEnd, best);
    }
    let design = instance.design_for(flows.clone());
    best.offer(instance.cost_of(&design), design);
    // An earlier run without cuts was that of the multipliers.
    let is_tried = size == Size::Medium && (earlier.is_none() || !cuts.is_empty());
    if is_tried && reviewer(best).is_ok() {
        cuts = decomposition::solve(instance, flows.clone(), (start, cuts), Patience::OnTrial, best)?;
    }
    if best.is_over() {
        return Ok(cuts);
    }
    let prices = earlier.map(|run| earlier::prices(instance, run)).unwrap_or_default();
    let ending = approach(instance, flows, prices, best, reviewer);
    if ending.is_err() || best.is_over() {
        return keep_best(ending, best.monitor).map(|()| Vec::new());
    }
    cuts.extend(best.certificate().into_iter().flat_map(|proof| instance.cuts_at(proof)));
    let flows = best.best().ok_or(Halt::Stopped)?.flows.clone();
    decomposition::solve(instance, flows, (Start::HandedOver, cuts), Patience::ToTheEnd, best)
}

fn approach(
    instance: &Instance<'_>,
    flows: Rerouted,
    prices: Vec<ResourcePrices>,
    best: &mut Best<'_, '_>,
    reviewer: Reviewer<'_>,
) -> Result<(), Halt> {
    let mut multipliers = Multipliers::new(instance, &flows, &prices, best.stop())?;
    drop((flows, prices));
    let wanted = best.monitor.target_gap;
    run_until_handover(&mut multipliers, Size::of(instance), wanted, &mut Keeper { instance, best, reviewer })
}

/// To the gap that is wanted, or until the decomposition would get there sooner.
pub fn run_until_handover<'m>(
    multipliers: &mut Multipliers<'_>,
    size: Size,
    wanted: f64,
    judge: &mut impl Judge<'m>,
) -> Result<(), Halt> {
    if size == Size::Medium && wanted < NARROW_GAP {
        multipliers.run(judge, EARLY_HANDOVER_GAP)?;
        if multipliers.alternatives_a_state() < MOST_ALTERNATIVES {
            return Ok(());
        }
    }
    multipliers.run(judge, wanted.max(LAST_HANDOVER_GAP))
}
