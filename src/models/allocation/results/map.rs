//! What the map shows, where jobs and resources name nodes.

use super::Tally;
use crate::models::reporting::{node, nodes_table, plain, volume};
use crate::plan::{Findings, Overlay, ResultColumn, ResultTable, Scale};
use crate::scenario::{Name, TableId, Unit};
use indexmap::IndexMap;

#[derive(Clone, Default)]
struct Place {
    done: f64,
    short: f64,
    spent: f64,
    utilisation: Option<f64>,
}

pub fn add(tally: &Tally, findings: &mut Findings) {
    let (problem, scenario) = (tally.problem, tally.problem.scenario);
    if scenario.nodes.is_empty() {
        return;
    }
    let (index, nowhere) = (scenario.index(TableId::Nodes), scenario.nodes.len());
    let place_of = |name: &Name| *index.get(name).unwrap_or(&nowhere);
    let homes: Vec<usize> = scenario.resources.iter().map(|resource| place_of(&resource.node)).collect();
    let (mut places, mut flows) = (vec![Place::default(); nowhere + 1], IndexMap::<[usize; 3], f64>::new());
    for pick in &tally.loading.picks {
        let way = &problem.ways[pick.way];
        let (task, resources) = (&problem.tasks[way.task], &problem.recipes[way.recipe].resources);
        let (to, volume) = (place_of(&scenario.jobs[task.job].node), pick.volume * problem.probability(task.slot));
        let from = resources.iter().map(|used| homes[used.0]).find(|&home| home != nowhere).unwrap_or(to);
        places[from].done += volume;
        if from != to && to != nowhere {
            *flows.entry([task.slot % problem.periods.len(), from, to]).or_default() += volume;
        }
    }
    scenario.jobs.iter().zip(&tally.jobs).for_each(|(job, sums)| places[place_of(&job.node)].short += sums.short);
    for (offer, amount) in problem.offers.iter().zip(&tally.loading.bought) {
        places[homes[offer.resource]].spent += offer.cost * amount;
    }
    for (resource, &home) in homes.iter().enumerate() {
        let (place, cells) = (&mut places[home], || tally.cells_of(resource));
        place.utilisation =
            cells().filter_map(|cell| tally.utilisation(cell)).chain(place.utilisation).reduce(f64::max);
        place.spent +=
            if cells().any(|cell| tally.used[cell] > 0.0) { scenario.resources[resource].fixed_cost } else { 0.0 };
    }
    places.pop();
    flows.sort_keys();
    add_deliveries(tally, &Vec::from_iter(flows), findings);
    add_places(tally, &places, findings);
}

fn add_deliveries(tally: &Tally, flows: &[([usize; 3], f64)], findings: &mut Findings) {
    if flows.is_empty() {
        return;
    }
    let (nodes, periods) = (&tally.problem.scenario.nodes, &tally.problem.periods);
    let end = |row: usize, end: usize| nodes[flows[row].0[end]].name.clone();
    let from = node("from", "Where the work is done.");
    let mut table = ResultTable::new("deliveries", from, (0..flows.len()).map(|row| end(row, 1)))
        .with(node("to", "Where it is wanted."), |row| end(row, 2));
    let mut overlay =
        Overlay::new("Who supplies whom", "deliveries", "volume", Scale::Amount).drawn_as_lines("from", "to");
    if !periods[0].is_empty() {
        table = table.with(plain("period", "The period."), |row| periods[flows[row].0[0]].clone());
        overlay = overlay.split_by(&["period"]);
    }
    let volume = volume("volume", "How much, as a mean over the futures.");
    findings.tables.push(table.with(volume, |row| flows[row].1));
    findings.overlays.push(overlay);
}

fn add_places(tally: &Tally, places: &[Place], findings: &mut Findings) {
    type Read = fn(&Place) -> Option<f64>;
    let columns: [(&str, &str, Unit, &str, Read); 4] = [
        ("Work done", "done", Unit::Volume, "The volume that is done here.", |it| Some(it.done)),
        ("Busiest resource", "utilisation", Unit::Share, "The highest of its resources'.", |it| it.utilisation),
        ("Investment", "invested", Unit::Money, "The purchases and fixed costs of its resources.", |it| Some(it.spent)),
        ("Left undone", "short", Unit::Volume, "The volume that its jobs go without.", |it| Some(it.short)),
    ];
    let mut table = nodes_table(tally.problem.scenario);
    for (title, name, unit, help, read) in columns {
        table = table.with(ResultColumn::new(name, unit, help), |row| read(&places[row]));
        let scale = if unit == Unit::Share { Scale::Utilisation } else { Scale::Amount };
        let is_blank = !places.iter().filter_map(read).any(|value| value > 0.0);
        findings.overlays.extend((!is_blank).then(|| Overlay::new(title, "nodes", name, scale)));
    }
    findings.tables.push(table);
}
