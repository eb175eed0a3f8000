//! Column generation: the master prices the limits, and shortest paths answer with better offers.

use super::master::Master;
use super::record::Record;
use super::shortfall;
use crate::models::Halt;
use crate::plan::Plan;

/// Returns a plan only to say that none is feasible.
pub fn solve(record: &mut Record, master: &mut Master) -> Result<Option<Plan>, Halt> {
    generate(record, master)?;
    if record.shipments.is_none() {
        // Either there is no plan, or the penalty on shortage is too low to call for it.
        if let Some(infeasible) = shortfall::settle(record, master)? {
            return Ok(Some(infeasible));
        }
        generate(record, master)?;
    }
    Ok(None)
}

fn generate(record: &mut Record, master: &mut Master) -> Result<(), Halt> {
    loop {
        let prices = record.mix(master)?;
        let quotes = record.quote(&prices);
        if record.monitor.is_closed() || !master.improve(&prices, quotes)? {
            return Ok(());
        }
        record.go_on()?;
    }
}
