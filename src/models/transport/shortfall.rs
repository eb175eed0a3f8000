//! Phase one: column generation that delivers as much as it can, whatever the cost.
//!
//! It ends with schedules that fill every order or, at an optimum that falls short, with a Farkas certificate.

use super::Ending;
use super::bounds::Bounds;
use super::instance::{Instance, Party};
use super::limits::Units;
use super::master::Master;
use super::prices::Prices;
use super::pricing::{Quotes, Schedule};
use super::shipment::Deliveries;
use super::tolerances::{DUST, SHORTFALL_GAP};
use crate::models::Halt;
use crate::models::general::{go_on, too_far_apart};
use crate::optim::Stop;
use crate::plan::solution::transport::{Cause, Infeasibility, Shortage};

enum PhaseOne {
    /// Schedules that fill every order, and a plan that is made of them.
    Feasible { schedules: Vec<Schedule>, deliveries: Option<Deliveries> },
    /// As yet it blames the limits.
    Infeasible(Infeasibility),
}

/// Gives the master schedules that fill every order, or says why there are none.
pub fn settle(bounds: &Bounds, master: &mut Master) -> Result<Option<Infeasibility>, Halt> {
    let stop = bounds.best.stop();
    match examine(bounds.instance, master.schedules_in_use(), stop)? {
        PhaseOne::Feasible { schedules, .. } => {
            master.add(schedules);
            master.bar_shortage()?;
            Ok(None)
        }
        PhaseOne::Infeasible(why) => Ok(Some(with_cause(why, bounds.instance, stop))),
    }
}

/// Offers a plan, whatever it costs, or says why there is none.
pub fn any_plan(bounds: &mut Bounds, start: Vec<Schedule>, stop: &Stop) -> Result<Ending, Halt> {
    match examine(bounds.instance, start, stop)? {
        PhaseOne::Feasible { deliveries, .. } => {
            bounds.offer(deliveries.ok_or(Halt::Stopped)?);
            Ok(Ending::Finished)
        }
        PhaseOne::Infeasible(why) => Ok(Ending::Infeasible(with_cause(why, bounds.instance, stop))),
    }
}

/// For when another method has found that there is no plan.
pub fn confirm(instance: &Instance, stop: &Stop) -> Result<Ending, Halt> {
    match examine(instance, Vec::new(), stop)? {
        PhaseOne::Feasible { .. } => Err(too_far_apart()),
        PhaseOne::Infeasible(why) => Ok(Ending::Infeasible(with_cause(why, instance, stop))),
    }
}

fn examine(instance: &Instance, start: Vec<Schedule>, stop: &Stop) -> Result<PhaseOne, Halt> {
    go_on(stop)?;
    let free = &instance.without_costs();
    let mut master = Master::new(free, Units::suiting(free, &[]), 1.0);
    master.add(start);
    loop {
        let prices = master.solve(stop)?;
        if !master.is_short() {
            return Ok(PhaseOne::Feasible { schedules: master.schedules_in_use(), deliveries: master.deliveries() });
        }
        let quotes = Quotes::new(free, &prices);
        let least = prices.bound(free, quotes.unit_costs().map(|cost| cost.min(1.0)));
        let short: f64 = master.shortages().sum();
        if least < (1.0 - SHORTFALL_GAP) * short && master.improve(&prices, quotes)? {
            continue;
        }
        let why = (least > 0.0).then(|| Infeasibility {
            volume: least.min(short),
            shortages: shortages(instance, &master),
            cause: Cause::Limits,
            certificate: prices.certificate(free),
        });
        return why.map(PhaseOne::Infeasible).ok_or_else(too_far_apart);
    }
}

fn shortages(instance: &Instance, master: &Master) -> Vec<Shortage> {
    let mut short = vec![0.0; instance.consumers.len()];
    for (order, part) in instance.orders.iter().zip(master.shortages()) {
        short[order.consumer] += part;
    }
    let shortage = |(consumer, volume): (&Party, f64)| Shortage {
        product: instance.product_name(consumer).clone(),
        node: consumer.node.index(),
        volume,
    };
    instance.consumers.iter().zip(short).filter(|(_, volume)| *volume > 0.0).map(shortage).collect()
}

/// Looks for a plainer cause than the limits.
fn with_cause(why: Infeasibility, instance: &Instance, stop: &Stop) -> Infeasibility {
    let plainer = too_little(instance).or_else(|| out_of_reach(instance)).or_else(|| stability(instance, stop));
    Infeasibility { cause: plainer.unwrap_or(why.cause), ..why }
}

fn too_little(instance: &Instance) -> Option<Cause> {
    let mut products = instance.products.iter();
    let (name, _) = products.find(|(_, product)| product.supply < product.firm_need * (1.0 - DUST))?;
    Some(Cause::TooLittle { product: name.clone() })
}

fn out_of_reach(instance: &Instance) -> Option<Cause> {
    let order = Quotes::new(instance, &Prices::none(instance)).unreached()?;
    let consumer = &instance.consumers[instance.orders[order].consumer];
    Some(Cause::OutOfReach { product: instance.product_name(consumer).clone(), node: consumer.node.index() })
}

/// If this second solve fails, the limits keep the blame, which is true too.
fn stability(instance: &Instance, stop: &Stop) -> Option<Cause> {
    let unrestricted = instance.is_stable.then(|| super::unrestricted(instance.scenario))?;
    let ending = examine(&Instance::new(&unrestricted), Vec::new(), stop);
    matches!(ending, Ok(PhaseOne::Feasible { .. })).then_some(Cause::StableSuppliers)
}
