//! Prices for links: by the unit of capacity, and by the module.

use super::chosen_or_all;
use crate::editing::Edit;
use crate::editing::geometry::cost_of;
use crate::scenario::{
    Equipment, Lengths, Link, Module, Scenario, Settings, TableId, UniqueNames, Value, plain_number, rounded,
};
use rustc_hash::FxHashSet;

const NO_LENGTHS: &str = "No link has a length. Place the nodes on the map, or fill the length column of the links.";

/// Sets capacity costs to the rate times the length, and lets them follow the length from now on.
/// With `keep_filled`, links that have a cost keep it.
pub fn costs_from_length(scenario: &Scenario, rate: f64, keep_filled: bool) -> Result<Edit, String> {
    let lengths = Lengths::new(scenario);
    if !scenario.links.is_empty() && scenario.links.iter().all(|link| lengths.of(link).is_none()) {
        return Err(NO_LENGTHS.into());
    }
    let open = scenario.links.iter().enumerate().filter(|(_, link)| !keep_filled || link.capacity_cost.is_none());
    let costs = open.filter_map(|(row, link)| Some((row, Value::Number(cost_of(lengths.of(link)?, rate)))));
    let settings = Settings { cost_per_length: Some(rate), ..scenario.settings.clone() };
    Ok(Edit::Batch(vec![Edit::Settings(Box::new(settings)), Edit::fill(TableId::Links, "capacity_cost", costs)]))
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Pricing {
    /// The link's capacity cost for each unit, less the size's discount.
    Discount,
    /// The size's own price, plus its price for each unit of length.
    PriceList,
    /// The same prices as the equipment catalogue, which every link follows from then on.
    Catalogue,
}

#[derive(Clone, Copy, Debug, Default, PartialEq)]
pub struct ModuleSize {
    pub capacity: f64,
    /// A fraction of one.
    pub discount: f64,
    pub price: f64,
    pub price_per_length: f64,
}

#[derive(Clone, Debug, PartialEq)]
pub struct ModuleRecipe {
    pub sizes: Vec<ModuleSize>,
    pub pricing: Pricing,
    /// Rows of the links to equip. Empty means all.
    pub links: Vec<usize>,
}

/// Gives each link these sizes in place of those it had. A link whose price cannot be worked out is left as it was.
pub fn modules(scenario: &Scenario, recipe: &ModuleRecipe) -> Result<Edit, String> {
    if recipe.sizes.is_empty() || recipe.sizes.iter().any(|size| size.capacity <= 0.0) {
        return Err("Give at least one size, and each a capacity above 0.".into());
    }
    if recipe.pricing == Pricing::Catalogue {
        return Ok(catalogue(scenario, recipe));
    }
    let lengths = Lengths::new(scenario);
    let price = |link: &Link, size: &ModuleSize| match recipe.pricing {
        Pricing::Discount => Some(link.capacity_cost? * size.capacity * (1.0 - size.discount)),
        _ if size.price_per_length == 0.0 => Some(size.price),
        _ => Some(size.price + size.price_per_length * lengths.of(link)?),
    };
    let mut made = Vec::new();
    for link in chosen_or_all(&recipe.links, scenario.links.len()).into_iter().map(|row| &scenario.links[row]) {
        let module = |size: &ModuleSize| {
            let cost = rounded(price(link, size)?, 6);
            Some(Module { link: link.name.clone(), capacity: size.capacity, cost, notes: Vec::new() })
        };
        made.extend(recipe.sizes.iter().map(module).collect::<Option<Vec<_>>>().unwrap_or_default());
    }
    if made.is_empty() {
        return Err(match recipe.pricing {
            _ if scenario.links.is_empty() => "There are no links yet. Draw some on the map first.",
            Pricing::Discount => "No link has a capacity cost. Fill that column, or use a price list.",
            _ => NO_LENGTHS,
        }
        .into());
    }
    let equipped: FxHashSet<_> = made.iter().map(|module| &module.link).collect();
    let old = (0..scenario.modules.len()).filter(|&row| equipped.contains(&scenario.modules[row].link)).collect();
    Ok(Edit::Batch(vec![Edit::Delete { table: TableId::Modules, rows: old }, Edit::append(TableId::Modules, made)]))
}

/// Makes the sizes the catalogue, and takes out the modules that would keep the links from it. An item that is there
/// in the same size, best at the same price, keeps its name and reach.
fn catalogue(scenario: &Scenario, recipe: &ModuleRecipe) -> Edit {
    let mut old = Vec::from_iter(&scenario.equipment);
    let mut names = UniqueNames::default();
    old.iter().for_each(|item| names.reserve(item.name.clone()));
    let item = |size: &ModuleSize| {
        let same_size = (0..old.len()).filter(|&at| old[at].capacity == size.capacity);
        let kept = same_size.min_by_key(|&at| old[at].cost != size.price).map(|at| old.remove(at).clone());
        let wanted = format!("{} {}", plain_number(size.capacity), scenario.settings.units);
        let item = kept.unwrap_or_else(|| Equipment { name: names.claim(wanted.trim()), ..Equipment::default() });
        Equipment { capacity: size.capacity, cost: size.price, cost_per_length: size.price_per_length, ..item }
    };
    let items = Edit::replace(TableId::Equipment, recipe.sizes.iter().map(item));
    Edit::Batch(vec![Edit::Delete { table: TableId::Modules, rows: (0..scenario.modules.len()).collect() }, items])
}
