//! Whether any plan exists, and if not, who goes short and what holds the goods back.

use super::limits::Units;
use super::master::Master;
use super::pricing::{Offer, Prices, unit_costs};
use super::problem::{Party, Problem};
use super::record::Record;
use super::shipment::Shipment;
use crate::models::general::{go_on, too_far_apart};
use crate::models::reporting::{about_links, exact_volume_in_words, infeasible, node, plain, volume, volume_in_words};

use crate::models::Halt;
use crate::models::sizing::tidy;
use crate::optim::Stop;
use crate::plan::{Findings, Overlay, Plan, ResultTable, Scale};
use crate::scenario::{Name, some_of};
use indexmap::IndexSet;

/// Offers that fill every order, and a plan that is made of them.
struct Delivery {
    offers: Vec<Offer>,
    shipments: Option<Vec<Shipment>>,
}

/// The least that must go undelivered.
struct Shortfall {
    /// By consumer.
    short: Vec<f64>,
    /// What one more unit of each limit would let through.
    prices: Prices,
}

/// Gives the master offers that fill every order, or returns the plan that says why there are none.
pub fn settle(record: &Record, master: &mut Master) -> Result<Option<Plan>, Halt> {
    let start = master.mix().map(|(offer, _)| offer.clone()).collect();
    match examine(record.problem, start, &record.monitor.stop)? {
        Ok(delivery) => master.add(delivery.offers).and_then(|()| master.bar_shortage()).map(|()| None),
        Err(shortfall) => Ok(Some(explain(record.problem, &shortfall, &record.monitor.stop))),
    }
}

/// Gives the record a plan, whatever it costs, or returns the one that says why there is none.
pub fn any_plan(record: &mut Record, start: Vec<Offer>, stop: &Stop) -> Result<Option<Plan>, Halt> {
    match examine(record.problem, start, stop)? {
        Ok(delivery) => record.offer(delivery.shipments.ok_or(Halt::Stopped)?),
        Err(shortfall) => return Ok(Some(explain(record.problem, &shortfall, stop))),
    }
    Ok(None)
}

/// For when another method has found that there is no plan.
pub fn confirm(problem: &Problem, stop: &Stop) -> Result<Plan, Halt> {
    let shortfall = examine(problem, Vec::new(), stop)?.err().ok_or_else(too_far_apart)?;
    Ok(explain(problem, &shortfall, stop))
}

/// Delivers as much as it can, whatever the cost.
fn examine(problem: &Problem, start: Vec<Offer>, stop: &Stop) -> Result<Result<Delivery, Shortfall>, Halt> {
    go_on(stop)?;
    let free = problem.without_costs();
    let mut master = Master::new(&free, Units::suiting(&free, &[]), 1.0)?;
    master.add(start)?;
    while !stop.is_due() {
        let prices = master.solve(stop)?;
        if !master.is_short() {
            let offers = master.mix().map(|(offer, _)| offer.clone()).collect();
            return Ok(Ok(Delivery { offers, shipments: master.shipments() }));
        }
        let quotes = prices.quotes(&free);
        let least = prices.bound(&free, unit_costs(&quotes).map(|cost| cost.min(1.0)));
        let is_proven = least >= (1.0 - 1e-7) * master.shortages().sum::<f64>();
        if is_proven || !master.improve(&prices, quotes)? {
            let mut short = vec![0.0; problem.consumers.len()];
            problem.orders.iter().zip(master.shortages()).for_each(|(order, part)| short[order.consumer] += part);
            return if least > 0.0 { Ok(Err(Shortfall { short, prices })) } else { Err(too_far_apart()) };
        }
    }
    Err(Halt::Stopped)
}

fn explain(problem: &Problem, shortfall: &Shortfall, stop: &Stop) -> Plan {
    let (scenario, mut gains) = (problem.scenario, vec![0.0_f64; problem.scenario.links.len()]);
    for ((gate, _), &toll) in problem.slots(problem.gates.len()).zip(&shortfall.prices.tolls) {
        let link = problem.gates[gate].link;
        gains[link] = gains[link].max(tidy(toll));
    }
    let full: Vec<&Name> = scenario.links.iter().zip(&gains).filter(|it| *it.1 > 0.0).map(|it| &it.0.name).collect();
    let short: Vec<(&Party, f64)> =
        problem.consumers.iter().zip(shortfall.short.iter().copied()).filter(|it| it.1 > 0.0).collect();
    let places: IndexSet<&Name> = short.iter().map(|it| problem.node_name(it.0)).collect();
    let cause = plain_cause(problem).or_else(|| blame_stability(problem, stop));
    let reason = format!(
        "At least {} cannot be delivered, as at {}: {}",
        volume_in_words(scenario, short.iter().map(|it| it.1).sum()),
        some_of(places.into_iter()).unwrap_or_default(),
        cause.unwrap_or_else(|| blame_limits(problem, &full)),
    );
    Plan { findings: findings(problem, &short, &gains), ..infeasible(reason) }
}

fn findings(problem: &Problem, short: &[(&Party, f64)], gains: &[f64]) -> Findings {
    let nodes = short.iter().map(|it| problem.node_name(it.0).clone());
    let shortages = ResultTable::new("shortages", node("node", "The consumer."), nodes)
        .with(plain("product", "What it needs."), |row| problem.products[short[row].0.product].name.clone())
        .with(volume("short", "What it lacks in one plan that delivers most."), |row| tidy(short[row].1));
    let mut findings = Findings { tables: vec![shortages], ..Findings::default() };
    if gains.iter().any(|&gain| gain > 0.0) {
        let gain = plain("gain", "How much more could be delivered for each unit of new capacity.");
        findings.tables.push(about_links(problem.scenario, "links", 0..gains.len()).with(gain, |row| gains[row]));
        findings.overlays.push(Overlay::of_links("Links that hold goods back", "gain", Scale::Amount));
    }
    findings.overlays.push(Overlay::new("Shortage", "shortages", "short", Scale::Amount));
    findings
}

/// Too little of a product in all, or a consumer out of reach.
fn plain_cause(problem: &Problem) -> Option<String> {
    let scarce = problem.products.iter().find_map(|product| {
        let parties = [&problem.sources[product.sources.clone()], &problem.consumers[product.consumers.clone()]];
        let [supply, need] = parties.map(|parties| parties.iter().fold(0.0, |sum, party| sum + party.total()));
        (supply < need * (1.0 - 1e-12)).then(|| {
            let [supply, need] = [supply, need].map(|amount| exact_volume_in_words(problem.scenario, amount));
            format!(
                "the consumers of \"{}\" need {need}, but its sources have only {supply}. Add supply.",
                product.name
            )
        })
    });
    scarce.or_else(|| {
        let order = Prices::none(problem).quotes(problem).iter().position(Option::is_none)?;
        let party = &problem.consumers[problem.orders[order].consumer];
        let (product, node) = (&problem.products[party.product].name, problem.node_name(party));
        Some(format!(
            "no lane, and no run of links with capacity, leads from a source of \"{product}\" to \"{node}\". \
             Add a lane, or give the links a capacity, which may be unlimited."
        ))
    })
}

fn blame_stability(problem: &Problem, stop: &Stop) -> Option<String> {
    let unrestricted = problem.is_stable.then(|| super::unrestricted(problem.scenario))?;
    let is_feasible = examine(&Problem::new(&unrestricted), Vec::new(), stop).is_ok_and(|found| found.is_ok());
    is_feasible.then(|| "a plan exists only if consumers may change suppliers. Turn off stable suppliers.".into())
}

fn blame_limits(problem: &Problem, full_links: &[&Name]) -> String {
    match (some_of(full_links.iter().copied()), full_links.len()) {
        (Some(link), 1) => format!("the link {link} is full. Add capacity."),
        (Some(links), _) => format!("the links {links} are full. Add capacity."),
        _ if problem.periods > 1 => "the sources that can reach them have too little in time. \
                                     Give a source a stock cost, or a consumer a backlog cost."
            .into(),
        _ => "the sources that can reach them have too little. Add supply, a link or a lane.".into(),
    }
}
