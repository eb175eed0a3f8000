//! The modules that each link may take: its own, or else the items of the equipment catalogue that reach.

use super::{Lengths, Scenario, TableId};

/// One module on one link.
#[derive(Clone, Copy, Debug, PartialEq)]
pub struct Offer {
    /// What a plan calls it: its row among the modules. Past those, the count goes on through the whole catalogue
    /// for each link in turn.
    pub number: usize,
    pub link: usize,
    /// Its row in the catalogue, if it is from there.
    pub item: Option<usize>,
    pub capacity: f64,
    pub price: f64,
}

impl Scenario {
    /// In the order of their numbers. A link of unknown length takes only the items for which length does not count.
    pub fn offers(&self) -> Vec<Offer> {
        let rows = self.index(TableId::Links);
        let mut has_modules = vec![false; self.links.len()];
        let mut offers = Vec::new();
        for (number, module) in self.modules.iter().enumerate() {
            let Some(&link) = rows.get(&module.link) else { continue };
            has_modules[link] = true;
            offers.push(Offer { number, link, item: None, capacity: module.capacity, price: module.cost });
        }
        let lengths = Lengths::new(self);
        for link in (0..self.links.len()).filter(|&link| !has_modules[link] && !self.equipment.is_empty()) {
            let length = lengths.of(&self.links[link]);
            for (row, item) in self.equipment.iter().enumerate() {
                let reach = item.reach.unwrap_or(f64::INFINITY);
                let is_alike_at_any_length = reach.is_infinite() && item.cost_per_length == 0.0;
                let length = length.or(is_alike_at_any_length.then_some(0.0));
                offers.extend(length.filter(|&length| length <= reach).map(|length| Offer {
                    number: self.modules.len() + link * self.equipment.len() + row,
                    link,
                    item: Some(row),
                    capacity: item.capacity,
                    price: item.cost + item.cost_per_length * length,
                }));
            }
        }
        offers
    }
}
