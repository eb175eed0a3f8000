//! The tables of a capacity plan: what is bought, the failure behind each link, and what each demand and failure costs.

use super::attribution::Causes;
use crate::models::flow::Carried;
use crate::models::general::tidy;
use crate::models::network::{StateId, StateSlice};
use crate::models::reporting::{money, nodes_table, plain, volume};
use crate::models::sizing::{Cut, Instance, links_findings, marginal_costs_table};
use crate::plan::solution::sizing::{Attribution, Decision, Lot, MarginalCosts, Solution};
use crate::plan::{self, Findings, Overlay, ResultColumn, ResultTable, Routing, Scale, Subject};
use crate::scenario::{Offer, Scenario, Unit};
use rayon::prelude::*;

pub fn findings(instance: &Instance<'_>, solution: &Solution, routing: &Routing) -> Findings {
    let scenario = instance.network.scenario;
    let Solution { decision, side_results, .. } = solution;
    let costs = asset_costs(scenario, decision);
    // Whole modules have no margin, so their marginal costs are those of the relaxation.
    let by_prices = plan::marginal_costs(scenario, solution.proof()).unwrap_or_else(|| MarginalCosts {
        demands: vec![0.0; scenario.demands.len()],
        states: vec![0.0; instance.states.len()],
    });
    let by_routes = |costs: &[f64]| {
        let priced = instance.cuts_stored(solution.proof(), &by_prices.states);
        causes(instance, decision, routing, &priced).attribution(costs, instance.states.len())
    };
    let first_node = scenario.links.len();
    let attribution = match side_results.attribution.clone() {
        None => by_routes(&costs),
        Some(of_links) if decision.throughput.is_empty() => of_links,
        // The search accounts for the links alone.
        Some(mut all) => {
            let of_nodes = by_routes(&[&vec![0.0; first_node], &costs[first_node..]].concat());
            all.needed_for.extend(&of_nodes.needed_for[first_node..]);
            all.bill_shares.iter_mut().zip(of_nodes.bill_shares).for_each(|(share, more)| *share += more);
            all
        }
    };
    let marginal_costs = side_results.marginal_costs.as_ref().unwrap_or(&by_prices);
    let mut findings = purchases(instance, decision, routing, &attribution);
    findings.tables.push(instance.with_latencies(marginal_costs_table(scenario, &marginal_costs.demands), routing));
    findings.tables.push(failures_table(instance, routing, Some(&marginal_costs.states), &attribution));
    instance.add_utilisation(&mut findings, decision, routing, &attribution.needed_for);
    findings
}

/// The tables of what is bought: the links first, and then any nodes and modules. The routing needs only its first state.
pub fn purchases(
    instance: &Instance<'_>,
    decision: &Decision,
    routing: &Routing,
    attribution: &Attribution,
) -> Findings {
    let scenario = instance.network.scenario;
    let (costs, first_node) = (asset_costs(scenario, decision), scenario.links.len());
    let state_name = |state: usize| instance.states[StateId::new(state)].name.clone();
    let needed_for = |table: ResultTable, first_asset: usize| {
        let help = "The failure that most of all makes the addition necessary.";
        table.with(ResultColumn::naming("needed_for", Subject::State, help), |row| {
            attribution.needed_for.get(first_asset + row).copied().flatten().map(state_name)
        })
    };
    let mut findings = links_findings(scenario, &decision.added, |link| costs[link]);
    let links = with_set_up(needed_for(findings.tables.remove(0), 0), scenario, &decision.added);
    if scenario.unbuilt_links().contains(&true) {
        findings.overlays.push(Overlay { title: "New links".into(), ..Overlay::of_built() });
    }
    findings.tables.push(with_carrying(links, scenario, routing));
    if scenario.limits_throughput() {
        findings.tables.push(needed_for(
            throughput_table(scenario, decision, |row| *costs.get(first_node + row).unwrap_or(&0.0)),
            first_node,
        ));
    }
    let grows = |added: &[f64]| added.iter().any(|&added| added > 0.0);
    if grows(&decision.throughput) {
        let position = if grows(&decision.added) { findings.overlays.len() } else { 0 };
        findings.overlays.insert(position, Overlay::new("Added throughput", "nodes", "added", Scale::Amount));
    }
    findings.tables.extend(scenario.settings.buys_modules().then(|| modules_table(scenario, &decision.modules)));
    findings
}

/// What each link's addition costs with its set-up, and then each node's if any has a throughput: the engine's assets.
pub fn asset_costs(scenario: &Scenario, decision: &Decision) -> Vec<f64> {
    let mut costs = set_up_costs(scenario, &decision.added);
    if scenario.settings.buys_modules() {
        for (offer, count) in Lot::offers(&decision.modules, scenario) {
            costs[offer.link] += count * offer.price;
        }
    } else {
        for ((cost, link), added) in costs.iter_mut().zip(&scenario.links).zip(&decision.added) {
            *cost += link.capacity_cost.unwrap_or(0.0) * added;
        }
    }
    let nodes = scenario.nodes.iter().zip(&decision.throughput);
    costs.extend(nodes.map(|(node, added)| node.throughput_cost.unwrap_or(0.0) * added));
    costs.into_iter().map(tidy).collect()
}

fn set_up_costs(scenario: &Scenario, added: &[f64]) -> Vec<f64> {
    let is_paid = |added: f64| added > 0.0 && scenario.settings.pays_set_up();
    let links = scenario.links.iter().zip(added);
    links.map(|(link, &added)| link.build_cost.filter(|_| is_paid(added)).unwrap_or(0.0)).collect()
}

fn causes(instance: &Instance<'_>, decision: &Decision, routing: &Routing, priced: &[Cut]) -> Causes {
    let network = &instance.network;
    let carried = Carried::new(network, network.scenario, routing);
    let needs = |(position, state)| network.situation(state).needs(network, &carried.loads(position));
    let needs: Vec<_> = instance.states.raw.par_iter().enumerate().map(needs).collect();
    Causes::new(instance, &instance.added_by(decision), StateSlice::from_ref(&needs), priced)
}

/// Where the plan chooses among new links: what it pays to set each link up, and which candidates it builds.
fn with_set_up(links: ResultTable, scenario: &Scenario, added: &[f64]) -> ResultTable {
    if !scenario.settings.build {
        return links;
    }
    let costs = set_up_costs(scenario, added);
    let links = links.with(money("set_up", "The part of its cost that is its build cost."), |row| costs[row]);
    let is_unbuilt = scenario.unbuilt_links();
    match is_unbuilt.contains(&true) {
        true => links.with(ResultColumn::built(), |row| is_unbuilt[row].then(|| f64::from(added[row] > 0.0))),
        false => links,
    }
}

/// A link's load in the normal state, both ways together, and what that costs.
struct Carriage {
    load: f64,
    cost: f64,
}

/// For each link. Empty unless the plan pays for carrying.
fn carried(scenario: &Scenario, routing: &Routing) -> Vec<Carriage> {
    if !scenario.settings.pays_for_flow() {
        return Vec::new();
    }
    let loads = routing.loads(scenario, StateId::NORMAL.index()).into_iter().map(|[forward, back]| forward + back);
    loads.zip(&scenario.links).map(|(load, link)| Carriage { load, cost: load * link.flow_cost }).collect()
}

fn with_carrying(links: ResultTable, scenario: &Scenario, routing: &Routing) -> ResultTable {
    let carried = carried(scenario, routing);
    if carried.is_empty() {
        return links;
    }
    let load = volume("carried", "What it carries while nothing has failed, both ways together.");
    let cost = money("carrying_cost", "Its flow cost on that. It comes on top of the cost of what is added.");
    links.with(load, |row| tidy(carried[row].load)).with(cost, |row| tidy(carried[row].cost))
}

/// A node that has no limit has no figures.
pub fn throughput_table(scenario: &Scenario, decision: &Decision, cost: impl Fn(usize) -> f64) -> ResultTable {
    let existing = |row: usize| scenario.throughput(&scenario.nodes[row]);
    let added = |row: usize| existing(row).map(|_| decision.throughput.get(row).copied().unwrap_or(0.0));
    nodes_table(scenario)
        .with(volume("existing", "The throughput that it has today. Empty if it has no limit."), existing)
        .with(volume("added", "The throughput to add."), added)
        .with(volume("total", "Its throughput under the plan."), |row| Some(tidy(existing(row)? + added(row)?)))
        .with(money("cost", "The price of what is added."), |row| added(row).map(|_| tidy(cost(row))))
}

fn modules_table(scenario: &Scenario, lots: &[Lot]) -> ResultTable {
    let (offers, counts): (Vec<Offer>, Vec<f64>) = Lot::offers(lots, scenario).into_iter().unzip();
    let link = ResultColumn::naming("link", Subject::Link, "The link that gets the modules.");
    let mut table = ResultTable::new("modules", link, offers.iter().map(|it| scenario.links[it.link].name.clone()));
    if !scenario.equipment.is_empty() {
        let item = plain("item", "Its name in the equipment catalogue. Empty for one of the link's own modules.");
        table = table.with(item, |row| offers[row].item.map(|item| scenario.equipment[item].name.clone()));
    }
    table
        .with(volume("capacity", "The capacity of one module."), |row| offers[row].capacity)
        .with(money("price", "The price of one module."), |row| match offers[row].item {
            Some(_) => tidy(offers[row].price),
            None => offers[row].price,
        })
        .with(ResultColumn::new("count", Unit::Count, "How many to buy."), |row| counts[row])
        .with(money("cost", "Their price in all."), |row| tidy(counts[row] * offers[row].price))
}

/// Only a plan with prices has marginal costs.
pub fn failures_table(
    instance: &Instance<'_>,
    routing: &Routing,
    marginal_costs: Option<&[f64]>,
    attribution: &Attribution,
) -> ResultTable {
    let carrying: f64 = carried(instance.network.scenario, routing).iter().map(|it| it.cost).sum();
    let states = &instance.states.raw;
    let mut links_sized = vec![0.0; states.len()];
    for &state in attribution.needed_for.iter().take(instance.network.scenario.links.len()).flatten() {
        links_sized[state] += 1.0;
    }
    let failure = ResultColumn::naming("failure", Subject::State, "The failure, or the normal state.");
    let marginal_cost = money(
        "marginal_cost",
        "What it adds to the bill at the margin: carrying 1% more traffic through it alone adds at least 1% of this.",
    );
    let bill_share = money(
        "bill_share",
        "Its part of the bill, when the cost of each addition is split among the failures that need it. Where several need the \
         same capacity, this is one fair split of many, and solving again may give another.",
    );
    let sized = ResultColumn::new("links_sized", Unit::Count, "How many links grow mainly because of it.");
    let cut_off = volume("cut_off_volume", "The volume that it leaves without any allowed route.");
    let mut table = ResultTable::new("failures", failure, states.iter().map(|state| state.name.clone()));
    if let Some(costs) = marginal_costs {
        table = table.with(marginal_cost, |row| tidy(costs[row]));
    }
    table
        .with(bill_share, |row| {
            tidy(attribution.bill_shares[row] + if StateId::new(row) == StateId::NORMAL { carrying } else { 0.0 })
        })
        .with(sized, |row| links_sized[row])
        .with(cut_off, |row| instance.network.cut_off_volume(&states[row]))
}

#[cfg(test)]
mod tests {
    use crate::models::describe;
    use crate::models::testing::{assert_close, changed, column, seeds, sketch, solved};
    use crate::models::testing_rules::{self as rules, with_some_of};
    use crate::scenario::{Equipment, Scenario, Value};

    #[test]
    fn the_tables_account_for_the_whole_cost_under_every_rule() {
        let mut plans = 0;
        for seed in seeds(24) {
            let all = [rules::throughput, rules::flow_costs, rules::build_costs, rules::catalogue, rules::anycast];
            let plan = solved(&with_some_of(seed, &all));
            let Some(objective) = plan.objective else { continue };
            let sum = |table: &str, column: &str| -> f64 {
                let found = plan.findings.table(table).and_then(|table| Some((table, table.column(column)?)));
                found.map_or(0.0, |(table, at)| table.rows.iter().filter_map(|row| row[at].number()).sum())
            };
            let line = |name: &str| plan.costs.get(name).copied().unwrap_or(0.0);
            assert_close(sum("links", "cost"), line("capacity") + line("modules") + line("set_up"));
            assert_close(sum("modules", "cost"), line("modules"));
            assert_close(sum("nodes", "cost"), line("throughput"));
            assert_close(sum("links", "carrying_cost"), line("flow"));
            assert_close(sum("failures", "bill_share"), objective);
            plans += 1;
        }
        assert!(plans >= 15, "{plans}");
    }

    #[test]
    fn the_answer_names_new_links_catalogue_items_and_throughput() {
        let scenario = changed(&sketch("AB BC AC", &[("AC", 10.0)]), |it| {
            (it.settings.build, it.links[0].build_cost, it.links[2].build_cost) = (true, Some(5.0), Some(50.0));
            (it.nodes[1].throughput, it.nodes[1].throughput_cost) = (Some(4.0), Some(1.0));
        });
        let answer = |it: &Scenario| (describe(it.settings.model).words.answer)(&solved(it), "so much", it);
        assert!(
            answer(&scenario)
                .starts_with("Add capacity to 1 link (B–C) and 1 new link (A–B) and throughput to 1 node at")
        );
        let plan = solved(&scenario);
        let links = plan.findings.table("links").unwrap();
        let built = Vec::from_iter(links.rows.iter().map(|row| row[links.column("built").unwrap()].clone()));
        assert_eq!(
            (built, column(&plan, "links", "cost")),
            (vec![1.0.into(), Value::Empty, 0.0.into()], vec![15.0, 10.0, 0.0])
        );

        let roomy = changed(&scenario, |it| it.links[..2].iter_mut().for_each(|link| link.capacity = 10.0));
        assert!(answer(&roomy).starts_with("Add throughput to 1 node at a cost"));
        assert_eq!(solved(&roomy).findings.overlays[0].title, "Added throughput");

        let modular = changed(&scenario, |it| {
            it.settings.modular = true;
            it.equipment = vec![Equipment { name: "10G".into(), capacity: 10.0, cost: 3.0, ..Equipment::default() }];
        });
        let order = solved(&modular).findings.table("modules").unwrap().rows.clone();
        assert_eq!(order[1], ["BC".into(), "10G".into(), 10.0.into(), 3.0.into(), 1.0.into(), Value::from(3.0)]);
    }
}
