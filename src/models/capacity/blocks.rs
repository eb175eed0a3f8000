//! The states as a nonsmooth method sees them: each says by how much the capacities overload it.

use super::subproblems::Subproblems;
use crate::models::Halt;
use crate::models::flow::Rerouted;
use crate::models::monitor::keep_best;
use crate::models::network::AssetSlice;
use crate::models::sizing::coordination::{Appraisal, Blocks, coordinate};
use crate::models::sizing::{Best, Cut, Instance, Master};

struct States<'a> {
    subproblems: Subproblems<'a>,
    master: Master<'a>,
}

/// The flows must respect the links' limits. They are the first plan. Returns the cuts that the master ends with.
pub fn solve(instance: &Instance<'_>, flows: Rerouted, best: &mut Best<'_, '_>) -> Result<Vec<Cut>, Halt> {
    let subproblems = Subproblems::new(instance, &flows);
    subproblems.offer_latest(best);
    let mut states = States { subproblems, master: super::master(instance).with_pool() };
    keep_best(coordinate(instance, &mut states, best), best.monitor)?;
    Ok(states.master.feasibility_cuts().cloned().collect())
}

impl Blocks for States<'_> {
    fn appraise(&mut self, added: &AssetSlice<f64>, best: &mut Best<'_, '_>) -> Result<Appraisal, Halt> {
        let cuts = self.subproblems.separate(added, |_| true, best.stop())?;
        self.subproblems.offer_latest(best);
        let mut appraisal = Appraisal::new(added.len());
        for cut in &cuts {
            appraisal.add_overload(cut, added);
        }
        self.master.add_deepest(cuts, added, added.len());
        Ok(appraisal)
    }

    fn prove(&mut self, best: &mut Best<'_, '_>) {
        self.master.solve_over_pool(best);
    }
}
