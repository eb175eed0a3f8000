//! Futures from the range of each demand and the probability of each failure.

use super::{MOST_ROWS, chosen_or_all};
use crate::editing::Edit;
use crate::scenario::{Demand, Future, FutureDemand, Name, Scenario, TableId, Value, plain_number, rounded};
use indexmap::IndexMap;

#[derive(Clone, Debug, PartialEq)]
pub struct FutureRecipe {
    /// The least and the most that a volume may become, as multiples of today's.
    /// A demand's own notes `low` and `high`, as volumes, come first.
    pub range: [f64; 2],
    /// How many equally likely volumes, evenly spaced, stand for a range.
    pub levels: usize,
    /// Whether all demands are at the same level in a future, instead of each at its own.
    pub together: bool,
    /// Rows of the demands that vary. Empty means all.
    pub demands: Vec<usize>,
    pub with_failures: bool,
    /// The probability of each listed failure that gives none.
    pub failure_probability: f64,
    /// With more combinations than this, a sample of this size is drawn.
    pub most: usize,
    pub seed: u64,
    /// Goes to each demand that has no penalty.
    pub penalty: Option<f64>,
}

impl Default for FutureRecipe {
    fn default() -> Self {
        Self {
            range: [0.8, 1.5],
            levels: 3,
            together: false,
            demands: Vec::new(),
            with_failures: true,
            failure_probability: 0.0,
            most: 100,
            seed: 1,
            penalty: None,
        }
    }
}

/// What may vary.
struct Chances<'a> {
    ranges: Vec<(&'a Demand, [f64; 2])>,
    /// One happens at a time. The empty name stands for no failure.
    failures: Vec<(Name, f64)>,
    levels: usize,
    /// How many levels are chosen independently.
    choices: usize,
}

/// One future: a position among the failures, a level for each choice, and a probability.
type Outcome = (usize, Vec<usize>, f64);

impl FutureRecipe {
    /// How many futures it makes, and whether they are every combination.
    pub fn count(&self, scenario: &Scenario) -> Result<(usize, bool), String> {
        let all = Chances::new(scenario, self)?.combinations().filter(|&count| count <= self.most);
        Ok((all.unwrap_or(self.most), all.is_some()))
    }
}

/// Replaces the futures, with their volumes and flow costs.
pub fn futures(scenario: &Scenario, recipe: &FutureRecipe) -> Result<Edit, String> {
    let chances = Chances::new(scenario, recipe)?;
    let (count, is_complete) = recipe.count(scenario)?;
    if count.saturating_mul(chances.ranges.len().max(1)) > MOST_ROWS {
        let most = MOST_ROWS / chances.ranges.len().max(1);
        return Err(format!("With these demands at most {most} futures fit. Ask for fewer, or select some demands."));
    }
    let outcomes = if is_complete { chances.every(count) } else { chances.sample(count, recipe.seed) };
    let (mut futures, mut volumes) = (Vec::new(), Vec::new());
    for (number, (failure, levels, probability)) in (1..).zip(outcomes) {
        let name = Name::from(format!("Future {number}"));
        for (position, (demand, [low, high])) in chances.ranges.iter().enumerate() {
            let level = levels[position.min(levels.len() - 1)];
            let volume = rounded(low + (high - low) * level as f64 / (chances.levels - 1) as f64, 9);
            volumes.push(FutureDemand { future: name.clone(), demand: demand.name.clone(), volume, notes: Vec::new() });
        }
        let (failure, probability) = (chances.failures[failure].0.clone(), rounded(probability, 13));
        futures.push(Future { name, probability, failure, ..Future::default() });
    }
    let bare = (0..scenario.demands.len()).filter(|&row| scenario.demands[row].penalty.is_none());
    Ok(Edit::Batch(vec![
        Edit::fill(TableId::Demands, "penalty", bare.map(|row| (row, Value::from(recipe.penalty)))),
        Edit::Replace { table: TableId::FutureDemands, rows: Vec::new() },
        Edit::Replace { table: TableId::Futures, rows: Vec::new() },
        Edit::append(TableId::Futures, futures),
        Edit::append(TableId::FutureDemands, volumes),
    ]))
}

impl<'a> Chances<'a> {
    fn new(scenario: &'a Scenario, recipe: &FutureRecipe) -> Result<Self, String> {
        if scenario.demands.is_empty() {
            return Err("Futures vary the demands, and there are none yet. Add demands first.".into());
        }
        let mut ranges = Vec::new();
        for demand in
            chosen_or_all(&recipe.demands, scenario.demands.len()).into_iter().map(|row| &scenario.demands[row])
        {
            let low = noted(demand, "low")?.unwrap_or(demand.volume * recipe.range[0]);
            let high = noted(demand, "high")?.unwrap_or(demand.volume * recipe.range[1]);
            if low != demand.volume || high != demand.volume {
                ranges.push((demand, [low, high]));
            }
        }
        let choices = if recipe.together { ranges.len().min(1) } else { ranges.len() };
        Ok(Self { ranges, failures: failure_chances(scenario, recipe)?, levels: recipe.levels.max(2), choices })
    }

    fn combinations(&self) -> Option<usize> {
        self.levels.checked_pow(self.choices.try_into().ok()?)?.checked_mul(self.failures.len())
    }

    fn every(&self, count: usize) -> Vec<Outcome> {
        let each = count / self.failures.len();
        let outcome = |number: usize| {
            let digit = |choice: usize| number % each / self.levels.pow(choice as u32) % self.levels;
            (number / each, (0..self.choices).map(digit).collect(), self.failures[number / each].1 / each as f64)
        };
        (0..count).map(outcome).collect()
    }

    /// Where there is room, each failure gets a future and keeps its exact probability, so that no rare one is missed.
    fn sample(&self, count: usize, seed: u64) -> Vec<Outcome> {
        let mut random = fastrand::Rng::with_seed(seed);
        let sure = usize::from(count >= self.failures.len());
        let (drawn, offset) = (count - sure * self.failures.len(), random.f64());
        let (mut outcomes, mut reached, mut given) = (Vec::new(), 0.0, 0);
        for (failure, (_, probability)) in self.failures.iter().enumerate() {
            reached += probability;
            let is_last = failure + 1 == self.failures.len();
            let due = if is_last { drawn } else { ((reached * drawn as f64 + offset) as usize).min(drawn) };
            let futures = sure + due - given;
            given = due;
            let each = if sure == 1 { probability / futures as f64 } else { 1.0 / count as f64 };
            for _ in 0..futures {
                // Drawn as 32 bits, so that a seed gives the same futures on every computer.
                let levels = (0..self.choices).map(|_| random.u32(..self.levels as u32) as usize).collect();
                outcomes.push((failure, levels, each));
            }
        }
        outcomes
    }
}

fn noted(demand: &Demand, heading: &str) -> Result<Option<f64>, String> {
    let Some((_, text)) = demand.notes.iter().find(|(other, _)| other.eq_ignore_ascii_case(heading)) else {
        return Ok(None);
    };
    let volume = text.trim().parse().ok().filter(|volume: &f64| volume.is_finite() && *volume >= 0.0);
    volume
        .map(Some)
        .ok_or_else(|| format!("The {heading} of \"{}\" is \"{text}\", which is not a volume.", demand.name))
}

fn failure_chances(scenario: &Scenario, recipe: &FutureRecipe) -> Result<Vec<(Name, f64)>, String> {
    let mut listed: IndexMap<&Name, Option<f64>> = IndexMap::new();
    for row in scenario.failures.iter().filter(|_| recipe.with_failures) {
        let probability = listed.entry(&row.failure).or_default();
        *probability = probability.or(row.probability);
    }
    let chance = |(name, given): (&Name, Option<f64>)| (name.clone(), given.unwrap_or(recipe.failure_probability));
    let mut chances: Vec<_> = listed.into_iter().map(chance).filter(|(_, probability)| *probability > 0.0).collect();
    let total: f64 = chances.iter().map(|(_, probability)| probability).sum();
    if total > 1.0 + 1e-9 {
        let total = plain_number(rounded(total, 6));
        return Err(format!("The failures' probabilities sum to {total}. As one happens at a time, the most is 1."));
    }
    if total < 1.0 - 1e-9 {
        chances.insert(0, (Name::default(), 1.0 - total));
    }
    Ok(chances)
}
