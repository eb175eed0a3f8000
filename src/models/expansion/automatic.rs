//! The method `auto`: the method of multipliers on a large network, then Benders decomposition, and then a search
//! over any whole choices.

use super::buying::Best;
use super::decomposition::{self, Aim};
use super::horizon::Market;
use super::{counts, multipliers};
use crate::models::Halt;
use crate::models::capacity::automatic::Size;
use crate::models::capacity::modular::root;
use crate::models::capacity::modular::search::Verdict;
use crate::models::capacity::trials::{Start, Trials};
use crate::models::flow::Rerouted;
use crate::models::sizing::Cut;

/// What each period knows so far.
pub struct Known {
    /// Within the links' limits.
    pub flows: Vec<Rerouted>,
    pub cuts: Vec<Vec<Cut>>,
    pub start: Start,
}

impl Default for Known {
    fn default() -> Self {
        Self { flows: Vec::new(), cuts: Vec::new(), start: Start::Cold }
    }
}

impl Known {
    pub fn add_period(&mut self, flows: Rerouted) {
        self.flows.push(flows);
        self.cuts.push(Vec::new());
    }

    pub fn up_to(&self, last: usize) -> Self {
        let (flows, cuts) = (self.flows.iter().take(last + 1), self.cuts.iter().take(last + 1));
        Self { flows: flows.cloned().collect(), cuts: cuts.cloned().collect(), start: self.start }
    }
}

pub fn solve(market: Market<'_>, known: &mut Known, best: &mut Best<'_, '_>) -> Result<Verdict, Halt> {
    let (size, is_whole) = (market.size(), market.has_whole_choices());
    let gap = if is_whole { root::gap_for(size) } else { best.monitor.target_gap };
    let mut is_rooted = false;
    if size != Size::Small && known.start == Start::Cold {
        is_rooted = multipliers::approach(market, gap, known, best)? && is_whole && !market.calendar.has_budgets();
        if best.is_over() {
            return Ok(Verdict::Open);
        }
    }
    let each = market.years.iter().zip(&known.flows);
    let mut trials: Vec<_> = each.map(|(year, flows)| Trials::new(year, flows, best.stop())).collect();
    let mut flow_cost_cuts = vec![Vec::new(); trials.len()];
    if !is_rooted {
        let aim = Aim { choice: None, gap, start: known.start };
        let outcome = decomposition::solve(market, aim, &mut trials, std::mem::take(&mut known.cuts), best)?;
        *known =
            Known { flows: decomposition::latest(market, &trials).flows, cuts: outcome.cuts, start: Start::Resumed };
        flow_cost_cuts = outcome.flow_cost_cuts;
        match outcome.ending {
            None => return Ok(Verdict::NoChoice),
            Some(ending) if !is_whole => ending.report(best.monitor),
            Some(_) => {}
        }
    }
    if !is_whole || best.is_over() {
        return Ok(Verdict::Open);
    }
    counts::search(market, trials, [known.cuts.clone(), flow_cost_cuts], best)
}
