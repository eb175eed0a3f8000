//! Capacity in whole modules, with a set-up cost for each link that gets any.

mod annealing;
mod catalogue;
mod judge;
mod layout;
mod search;
#[cfg(test)]
mod tests;

use super::cut_sets::CutSets;
use super::decomposition::Decomposition;
use super::{earlier, results};
use crate::models::Halt;
use crate::models::flow::Flows;
use crate::models::monitor::Monitor;
use crate::models::network::Network;
use crate::models::room::Room;
use crate::models::sizing::direct::{Units, Whole};
use crate::models::sizing::{Best, Cut, Design, Problem, keep_best, links_findings, tidy};
use crate::optim::{Constraint, Outcome, Program, SearchNews, Setting};
use crate::plan::{Findings, Plan, ResultColumn, ResultTable, Run, Subject};
use crate::scenario::{Method, Scenario, Unit};
use catalogue::{Mix, Offer};
use judge::Judge;
use layout::Layout;
use std::sync::Arc;

/// Sets of nodes whose boundaries are rounded into cuts.
const CUT_SETS: usize = 4000;

/// A feasible choice of modules.
struct Purchase {
    mixes: Vec<Mix>,
    flows: Vec<Arc<Flows>>,
}

/// What a method has found.
#[derive(Default)]
struct Found {
    purchase: Option<Purchase>,
    relaxation: Best,
    /// Those that the purchase comes near to, which tell why each link is needed.
    cuts: Vec<Cut>,
}

impl Purchase {
    fn cost(&self) -> f64 {
        self.mixes.iter().map(|mix| mix.cost).sum()
    }

    fn added(&self) -> Vec<f64> {
        self.mixes.iter().map(|mix| tidy(mix.capacity)).collect()
    }

    fn findings(&self, problem: &Problem<'_>) -> Findings {
        links_findings(&problem.network, &self.added(), |link| self.mixes[link].cost)
    }

    /// True if it is the best so far.
    fn offer(&self, problem: &Problem<'_>, monitor: &mut Monitor<'_>) -> bool {
        monitor.offer_plan(self.cost(), || self.findings(problem))
    }
}

/// The relaxation in which any part of a link's best-value module may be bought.
fn relaxed<'a>(scenario: &'a Scenario, offers: &[Offer]) -> Network<'a> {
    let mut network = Network::new(scenario);
    for (link, offer) in network.links.iter_mut().zip(offers) {
        (link.cost, link.most_added) = (offer.sizes.first().map_or(0.0, |size| size.unit_price()), offer.largest());
    }
    network
}

pub fn solve(scenario: &Scenario, earlier: Option<&Run>, monitor: &mut Monitor<'_>) -> Result<Plan, Halt> {
    let offers = catalogue::offers(scenario);
    let network = relaxed(scenario, &offers);
    let states = network.states_to_plan_for(monitor)?;
    let problem = super::problem(network, states);
    let mut flows = earlier::starting_flows(&problem, earlier, monitor)?;
    if let Some(infeasible) = problem.fit_limits(&mut flows, monitor)? {
        return Ok(infeasible);
    }
    monitor.raise_bound(0.0);
    let found = match scenario.settings.method {
        // With no module on offer, there is nothing for a search to choose.
        Method::Direct if offers.iter().any(|offer| !offer.sizes.is_empty()) => {
            Found { purchase: solve_whole(&problem, &offers, monitor)?, ..Found::default() }
        }
        _ => solve_by_cuts(&problem, &offers, flows, earlier, monitor)?,
    };
    Ok(plan(&problem, &offers, found, monitor.bound()))
}

fn solve_by_cuts(
    problem: &Problem<'_>,
    offers: &[Offer],
    flows: Vec<Arc<Flows>>,
    earlier: Option<&Run>,
    monitor: &mut Monitor<'_>,
) -> Result<Found, Halt> {
    let mut aside = monitor.aside(1e-4);
    let mut decomposition = Decomposition::new(problem, flows, &mut aside);
    keep_best(decomposition.run(earlier, &mut aside))?;
    monitor.raise_bound(aside.bound().unwrap_or(0.0));
    let cuts = decomposition.cuts();
    let relaxation = decomposition.finish();
    let Some(design) = &relaxation.design else { return Err(Halt::Stopped) };
    let tester = super::tester::Tester::new(problem, design.flows.clone());
    let cut_sets = CutSets::new(problem, CUT_SETS, &monitor.stop);
    let mut judge = Judge { problem, offers, tester, cut_sets, cuts, best: None };
    judge.round_up(monitor);
    keep_best(search::Search::new(&mut judge).run(&design.added, monitor))?;
    let Judge { best, cut_sets, mut cuts, .. } = judge;
    cuts.extend(best.iter().flat_map(|best| cut_sets.violated(&best.added(), -1.0, 3)));
    Ok(Found { purchase: best, relaxation, cuts })
}

fn whole_program<'a>(
    problem: &'a Problem<'a>,
    offers: &'a [Offer],
    units: Units,
    room: &Room,
) -> Result<(Whole<'a>, Layout<'a>), Halt> {
    let mut whole = Whole::new(problem, units, room)?;
    let layout = Layout::new(problem, offers, units, &mut whole.program);
    for link in 0..offers.len() {
        whole.program.variables[link].cost = 0.0;
        let most = problem.useful_most[link] / units.volume;
        whole.program.variables[link].upper = most;
        // A sliver of a vast module, which the solver takes for none, must not carry the traffic.
        let useful = layout.terms(link, 1.0 / units.volume).map(|(count, size)| (count, size.min(most)));
        whole.program.row(Constraint::at_least(0.0, useful.chain([(link, -1.0)]).collect()));
    }
    Ok((whole, layout))
}

pub fn whole(scenario: &Scenario) -> Result<Program, Halt> {
    let offers = catalogue::offers(scenario);
    let network = relaxed(scenario, &offers);
    let states = network.states_to_export()?;
    let problem = super::problem(network, states);
    Ok(whole_program(&problem, &offers, Units::OWN, &Room::to_export())?.0.program)
}

fn solve_whole(problem: &Problem<'_>, offers: &[Offer], monitor: &mut Monitor<'_>) -> Result<Option<Purchase>, Halt> {
    let (units, stop) = (Units::suiting(problem), monitor.stop.clone());
    let (mut whole, layout) = whole_program(problem, offers, units, &Room::to_solve(&stop))?;
    let mut highs = whole.load(&stop)?;
    highs.set(c"mip_rel_gap", Setting::Number(0.9 * monitor.target_gap));
    highs.set(c"mip_abs_gap", Setting::Number(0.0));
    highs.set(c"mip_feasibility_tolerance", Setting::Number(1e-8));
    // Where traffic is a hair above whole modules, the presolver can cut the optimum off and so prove too much.
    highs.set(c"presolve", Setting::Word(c"off"));
    let mut best = None;
    let mut hear = |news: SearchNews| match news {
        SearchNews::Bound(bound) => _ = monitor.raise_bound(bound * units.money()),
        SearchNews::Solution(values) => {
            let purchase = Purchase { mixes: layout.mixes(&values), flows: whole.read(&values) };
            if purchase.offer(problem, monitor) {
                best = Some(purchase);
            }
        }
    };
    if highs.solve_apart(&stop, &mut hear)?.0 == Outcome::Infeasible {
        return Err(Halt::Failed(
            "no choice of modules fits the limits under Max added; raise them, or offer smaller modules".into(),
        ));
    }
    Ok(best)
}

fn plan(problem: &Problem<'_>, offers: &[Offer], found: Found, bound: Option<f64>) -> Plan {
    let Found { purchase: Some(purchase), relaxation, cuts } = found else { return Plan { bound, ..Plan::default() } };
    let set_up: f64 =
        offers.iter().zip(&purchase.mixes).filter(|(_, mix)| mix.capacity > 0.0).map(|(offer, _)| offer.set_up).sum();
    let lines = [("modules", purchase.cost() - set_up), ("set_up", set_up)];
    let design = Design { added: purchase.added(), flows: purchase.flows.clone() };
    // Whole modules have no margin, so marginal costs are those of the relaxation.
    let valuation = problem.value(&relaxation.proof);
    let causes = results::forced_causes(results::causes(problem, &design, &valuation), &design.added, &cuts);
    let mut findings = results::explained(problem, &causes, &valuation, purchase.findings(problem));
    findings.tables.insert(1, bill(problem, offers, &purchase));
    problem.plan(&Best { proof: Vec::new(), ..relaxation }, &design, bound.unwrap_or(0.0), &lines, findings)
}

fn bill(problem: &Problem<'_>, offers: &[Offer], purchase: &Purchase) -> ResultTable {
    let mut rows = Vec::new();
    for (link, (offer, mix)) in problem.network.scenario.links.iter().zip(offers.iter().zip(&purchase.mixes)) {
        rows.extend(
            offer
                .sizes
                .iter()
                .zip(&mix.counts)
                .filter(|(_, count)| **count > 0.0)
                .map(|(size, &count)| (link, size, count)),
        );
    }
    let link = ResultColumn::naming("link", Subject::Link, "The link that gets the modules.");
    ResultTable::new("modules", link, rows.iter().map(|row| row.0.name.clone()))
        .with(ResultColumn::new("capacity", Unit::Volume, "The capacity of one module."), |row| rows[row].1.capacity)
        .with(ResultColumn::new("price", Unit::Money, "The price of one module."), |row| rows[row].1.price)
        .with(ResultColumn::new("count", Unit::Count, "How many to buy."), |row| rows[row].2)
        .with(ResultColumn::new("cost", Unit::Money, "Their price in all."), |row| {
            tidy(rows[row].2 * rows[row].1.price)
        })
}
