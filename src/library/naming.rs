//! Turns a checked solution, which counts rows, into a decision that gives names.

use super::{Addition, Decision, Investment, NewLink, NewMetric, OpenSite, Position, Purchase, Shipment, Work};
use crate::plan::solution::{allocation, freight, location, placement, sizing, transport};
use crate::plan::{Plan, Solution, Works};
use crate::scenario::{Model, Name, Scenario, TableId};

pub fn decision(scenario: &Scenario, plan: &Plan) -> Option<Decision> {
    match plan.solution.as_ref()? {
        Solution::Freight(solution) => Some(railway(scenario, &solution.decision)),
        Solution::Transport(solution) => Some(goods(scenario, &solution.decision)),
        Solution::Allocation(solution) => Some(work(scenario, &solution.decision)),
        Solution::Location(solution) => Some(sites(scenario, &solution.decision)),
        Solution::Placement(solution) => Some(positions(scenario, &solution.decision)),
        Solution::Expansion(solution) => Some(years(scenario, &solution.purchases)),
        Solution::Sizing(solution) if scenario.settings.model == Model::Metrics => Some(metrics(scenario, solution)),
        solution => Some(links(scenario, plan, solution.works()?)),
    }
}

/// The routes in one state, of the models that have failures or futures.
pub fn routes(scenario: &Scenario, plan: &Plan, state: &str) -> Option<Vec<Shipment>> {
    let with_products = plan.routing_with_products(scenario);
    let routing = with_products.as_ref().unwrap_or(&plan.findings.routing);
    let mut shipments = Vec::new();
    for (route, volume) in routing.flows(routing.state(state)?) {
        let steps: Vec<(usize, bool)> = route.steps(scenario).collect();
        let ends = |&(row, backward): &(usize, bool)| {
            let link = &scenario.links[row];
            if backward { [&link.to, &link.from] } else { [&link.from, &link.to] }
        };
        let (Some(first), Some(last)) = (steps.first(), steps.last()) else { continue };
        shipments.push(Shipment {
            of: route.name(scenario)?.to_string(),
            from: ends(first)[0].to_string(),
            to: ends(last)[1].to_string(),
            volume,
            links: steps.iter().map(|step| link_name(scenario, step.0)).collect(),
            period: None,
            wagon: None,
        });
    }
    Some(shipments)
}

fn link_name(scenario: &Scenario, row: usize) -> String {
    scenario.links[row].name.to_string()
}

fn if_any(name: &Name) -> Option<String> {
    (!name.is_empty()).then(|| name.to_string())
}

fn positive(amounts: &[f64]) -> impl Iterator<Item = (usize, f64)> {
    amounts.iter().copied().enumerate().filter(|&(_, amount)| amount > 0.0)
}

fn shipment(scenario: &Scenario, of: &str, [from, to]: [usize; 2], links: &[usize], volume: f64) -> Shipment {
    Shipment {
        of: of.into(),
        from: scenario.nodes[from].name.to_string(),
        to: scenario.nodes[to].name.to_string(),
        volume,
        links: links.iter().map(|&row| link_name(scenario, row)).collect(),
        period: None,
        wagon: None,
    }
}

fn additions(scenario: &Scenario, added: &[f64], lots: &[sizing::Lot], period: Option<&Name>) -> Vec<Addition> {
    let bought = sizing::Lot::offers(lots, scenario);
    let addition = |(row, added): (usize, f64)| {
        let own = bought.iter().filter(|(offer, _)| offer.link == row);
        let modules = own.map(|(offer, count)| (offer.capacity, *count)).collect();
        Addition { link: link_name(scenario, row), added, modules, period: period.and_then(if_any) }
    };
    positive(added).map(addition).collect()
}

fn years(scenario: &Scenario, purchases: &[sizing::Decision]) -> Decision {
    let by_period = scenario.periods.iter().zip(purchases);
    let named = by_period.flat_map(|(period, it)| additions(scenario, &it.added, &it.modules, Some(&period.name)));
    Decision::Capacity(named.collect())
}

fn metrics(scenario: &Scenario, solution: &sizing::Solution) -> Decision {
    let decision = &solution.decision;
    let named = |change: &sizing::MetricChange| {
        let [forward, backward] = decision.metrics[change.link];
        NewMetric { link: link_name(scenario, change.link), forward, backward }
    };
    Decision::Metrics {
        metrics: solution.side_results.changes.iter().map(named).collect(),
        additions: additions(scenario, &decision.added, &decision.modules, None),
    }
}

fn links(scenario: &Scenario, plan: &Plan, works: Works) -> Decision {
    match works {
        Works::Capacity(added) => {
            let lots = plan.capacity_bought().map_or(&[][..], |decision| &decision.modules);
            Decision::Capacity(additions(scenario, &added, lots, None))
        }
        Works::Links(built) => {
            let named = built.iter().map(|new| NewLink {
                link: link_name(scenario, new.row),
                capacity: new.size.map_or(f64::INFINITY, |size| size.capacity),
                item: new.size.and_then(|size| Some(scenario.equipment.get(size.item?)?.name.to_string())),
            });
            Decision::Links(named.collect())
        }
    }
}

fn railway(scenario: &Scenario, decision: &freight::Decision) -> Decision {
    let named = |run: &freight::Shipment| {
        let order = &scenario.demands[run.order];
        let volume = run.wagons * run.load(scenario).unwrap_or(0.0);
        Shipment {
            period: if_any(&order.period),
            wagon: Some(scenario.wagons[run.wagon].name.to_string()),
            ..shipment(scenario, &order.name, [run.from, run.to], &run.links, volume)
        }
    };
    let freight::Investment { wagons, nodes, handling, links } = &decision.investment;
    let mut investments = Vec::new();
    for (table, amounts) in [("wagons", wagons), ("nodes", nodes), ("handling", handling), ("links", links)] {
        investments.extend(positive(amounts).map(|(row, added)| Investment { table, row, added }));
    }
    Decision::Freight { shipments: decision.shipments.iter().map(named).collect(), investments }
}

fn goods(scenario: &Scenario, decision: &transport::Decision) -> Decision {
    let periods = if scenario.supplies_have_periods() { &scenario.periods[..] } else { &[] };
    let named = |sent: &transport::Shipment| Shipment {
        period: periods.get(sent.period).map(|period| period.name.to_string()),
        ..shipment(scenario, &sent.product, [sent.from, sent.to], &sent.links, sent.volume)
    };
    Decision::Shipments(decision.shipments.iter().map(named).collect())
}

fn work(scenario: &Scenario, decision: &allocation::Decision) -> Decision {
    let futures = scenario.outlooks();
    let jobs = scenario.index(TableId::Jobs);
    let periods = scenario.index(TableId::Periods);
    let period = |work: &allocation::Work| {
        let first = periods.get(&scenario.jobs[jobs[&scenario.ways[work.way].job]].period)?;
        Some(scenario.periods.get(first + work.wait)?.name.to_string())
    };
    let work = decision.work.iter().map(|work| Work {
        job: scenario.ways[work.way].job.to_string(),
        way: work.way,
        future: if_any(&futures[work.future].name),
        period: period(work),
        volume: work.volume,
    });
    let purchase =
        |(row, amount): (usize, f64)| Purchase { resource: scenario.purchases[row].resource.to_string(), row, amount };
    Decision::Work { work: work.collect(), purchases: positive(&decision.bought).map(purchase).collect() }
}

fn sites(scenario: &Scenario, decision: &location::Decision) -> Decision {
    let open = |site: &location::OpenSite| {
        let node = scenario.sites[site.row].node.to_string();
        let named = |sent: &location::Shipment| Shipment {
            from: node.clone(),
            ..shipment(scenario, "", [sent.to; 2], &[], sent.volume)
        };
        OpenSite { shipments: site.shipments.iter().map(named).collect(), node, row: site.row }
    };
    Decision::Sites(decision.sites.iter().map(open).collect())
}

fn positions(scenario: &Scenario, decision: &placement::Decision) -> Decision {
    let placed = scenario.facilities.iter().zip(&decision.sites);
    Decision::Positions(placed.map(|(facility, &at)| Position { facility: facility.name.to_string(), at }).collect())
}
