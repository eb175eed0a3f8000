//! The modules that each link may take: its own, or else the items of the equipment catalogue that reach.

use super::{Equipment, Lengths, Scenario, TableId};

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

impl Equipment {
    /// `None` beyond its reach. A link of unknown length takes only the items for which length does not count.
    pub fn price_at(&self, length: Option<f64>) -> Option<f64> {
        let reach = self.reach.unwrap_or(f64::INFINITY);
        let is_alike_at_any_length = reach.is_infinite() && self.cost_per_length == 0.0;
        let length = length.or(is_alike_at_any_length.then_some(0.0)).filter(|&length| length <= reach)?;
        Some(self.cost + self.cost_per_length * length)
    }
}

impl Scenario {
    /// In the order of their numbers.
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
                offers.extend(item.price_at(length).map(|price| Offer {
                    number: self.modules.len() + link * self.equipment.len() + row,
                    link,
                    item: Some(row),
                    capacity: item.capacity,
                    price,
                }));
            }
        }
        offers
    }
}
