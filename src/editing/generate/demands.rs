//! Traffic for a network that has none, and growth for one that has.

use super::{MOST_ROWS, chosen_or_all};
use crate::editing::places::populations;
use crate::editing::{Edit, Namer, Topology};
use crate::scenario::{Demand, Scenario, TableId, Value, plain_number, rounded, some_of};
use crate::text::format_count;

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Spread {
    Uniform,
    /// In proportion to the product of the two nodes' weights.
    Gravity,
}

#[derive(Clone, Debug, PartialEq)]
pub struct DemandRecipe {
    pub spread: Spread,
    /// Whether gravity weighs each node by the population of the town that it is named after.
    pub by_population: bool,
    /// The volume of an average demand.
    pub volume: f64,
    /// Whether each two nodes get a demand in each direction, or one between them.
    pub both_ways: bool,
    /// Gravity keeps only this many of the largest demands.
    pub most: usize,
    /// Rows of the nodes to join. Empty means all.
    pub nodes: Vec<usize>,
    /// Whether the demands that there are go.
    pub replace: bool,
}

impl Default for DemandRecipe {
    fn default() -> Self {
        Self {
            spread: Spread::Gravity,
            by_population: false,
            volume: 10.0,
            both_ways: true,
            most: 2500,
            nodes: Vec::new(),
            replace: true,
        }
    }
}

impl DemandRecipe {
    /// How many demands it makes, if no node weighs nothing.
    pub fn count(&self, scenario: &Scenario) -> usize {
        let nodes = if self.nodes.is_empty() { scenario.nodes.len() } else { self.nodes.len() };
        let pairs = nodes * nodes.saturating_sub(1) / 2;
        self.ways() * if self.spread == Spread::Gravity { pairs.min((self.most / self.ways()).max(1)) } else { pairs }
    }

    fn ways(&self) -> usize {
        1 + usize::from(self.both_ways)
    }
}

pub fn demands(scenario: &Scenario, recipe: &DemandRecipe) -> Result<Edit, String> {
    let count = recipe.count(scenario);
    if count > MOST_ROWS {
        return Err(format!("That would make {count} demands, and the limit is {MOST_ROWS}. Select fewer nodes."));
    }
    let weights = match recipe.spread {
        Spread::Gravity if recipe.by_population => people(scenario)?,
        Spread::Gravity => weights(scenario),
        Spread::Uniform => vec![1.0; scenario.nodes.len()],
    };
    let mut nodes = chosen_or_all(&recipe.nodes, scenario.nodes.len());
    nodes.retain(|&node| weights[node] > 0.0 && !scenario.nodes[node].name.is_empty());
    let mut pairs = heaviest_pairs(nodes, &weights, count / recipe.ways());
    if pairs.is_empty() {
        return Err("Demands need two nodes, each with a weight above 0 or none. Add nodes on the map first.".into());
    }
    if recipe.both_ways {
        pairs.extend(pairs.clone().into_iter().map(|[from, to]| [to, from]));
    }
    pairs.sort_unstable();
    let pull = |[from, to]: [usize; 2]| weights[from] * weights[to];
    let average = pairs.iter().copied().map(pull).sum::<f64>() / pairs.len() as f64;
    let blank = Scenario::default();
    let mut namer = Namer::new(if recipe.replace { &blank } else { scenario }, TableId::Demands);
    let made = pairs.into_iter().map(|pair| {
        let [from, to] = pair.map(|node| scenario.nodes[node].name.clone());
        let volume = if recipe.spread == Spread::Gravity {
            rounded(recipe.volume * pull(pair) / average, 2)
        } else {
            recipe.volume
        };
        Demand { name: namer.like(&format!("{from} to {to}")), from, to, volume, ..Demand::default() }
    });
    Ok(if recipe.replace { Edit::replace(TableId::Demands, made) } else { Edit::append(TableId::Demands, made) })
}

/// A node without a weight counts as an average one. If none has any, each weighs as much as it has links.
fn weights(scenario: &Scenario) -> Vec<f64> {
    let given: Vec<f64> = scenario.nodes.iter().filter_map(|node| node.weight).collect();
    if given.is_empty() {
        return Topology::new(scenario).degrees().into_iter().map(|degree| degree.max(1) as f64).collect();
    }
    let average = given.iter().sum::<f64>() / given.len() as f64;
    scenario.nodes.iter().map(|node| node.weight.unwrap_or(average)).collect()
}

/// A place that the list lacks is probably small, and so counts as the smallest that it has.
fn people(scenario: &Scenario) -> Result<Vec<f64>, String> {
    let known = populations(scenario);
    let least = known.iter().flatten().copied().reduce(f64::min).ok_or("No node is named after a known town.")?;
    Ok(known.into_iter().map(|people| people.unwrap_or(least)).collect())
}

fn heaviest_pairs(mut nodes: Vec<usize>, weights: &[f64], count: usize) -> Vec<[usize; 2]> {
    nodes.sort_by(|&one, &other| weights[other].total_cmp(&weights[one]));
    let mut pairs = Vec::new();
    for (rank, &light) in nodes.iter().enumerate() {
        // A pair is outweighed by every pair of two heavier nodes, which rules most out unseen.
        let within_reach = |better: &usize| (better + 1) * rank - better * (better + 1) / 2 <= count;
        let partners = (0..rank).take_while(within_reach).map(|better| nodes[better]);
        pairs.extend(partners.map(|heavy| [heavy.min(light), heavy.max(light)]));
    }
    pairs.sort_by(|one, other| (weights[other[0]] * weights[other[1]]).total_cmp(&(weights[one[0]] * weights[one[1]])));
    pairs.truncate(count);
    pairs
}

/// Grows the volumes of these rows, or of all if none is given, by a percentage, which may be negative. The same edit
/// notes that among the assumptions, with the filter that chose the rows if one did.
pub fn grow_demands(scenario: &Scenario, percent: f64, rows: &[usize], filter: Option<&str>) -> Result<Edit, String> {
    if scenario.demands.is_empty() {
        return Err("There are no demands to grow yet.".into());
    }
    let factor = (1.0 + percent / 100.0).max(0.0);
    let rows = chosen_or_all(rows, scenario.demands.len());
    let fill = |column, volume: fn(&Demand) -> Option<f64>| {
        let grown = |&row: &usize| Some((row, Value::Number(rounded(volume(&scenario.demands[row])? * factor, 12))));
        Edit::fill(TableId::Demands, column, rows.iter().filter_map(grown))
    };
    let which = match filter {
        _ if rows.len() == scenario.demands.len() => "All demands".into(),
        Some(filter) => format!("{} matching “{filter}”", format_count(rows.len(), "demand")),
        None => {
            let names = some_of(rows.iter().map(|&row| &scenario.demands[row].name)).unwrap_or_default();
            format!("{} ({names})", format_count(rows.len(), "demand"))
        }
    };
    let mut settings = scenario.settings.clone();
    if percent != 0.0 {
        let way = if percent < 0.0 { "shrunk" } else { "grown" };
        let change = format!("{which} {way} by ");
        let further = if settings.assumed().any(|line| line.starts_with(&change)) { "a further " } else { "" };
        settings.assume(&format!("{change}{further}{}%", plain_number(percent.max(-100.0).abs())));
    }
    let volumes = [fill("volume", |it| Some(it.volume)), fill("emergency_volume", |it| it.emergency_volume)];
    Ok(Edit::Batch(volumes.into_iter().chain([Edit::Settings(Box::new(settings))]).collect()))
}
