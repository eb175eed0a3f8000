//! Pipes from a catalogue: in modernisation, a link that says nothing of its size may be built in any item that reaches.

use super::{Lengths, Link, Model, Name, Scenario};
use rustc_hash::FxHashSet;

/// One item of the catalogue on one link.
#[derive(Clone, Copy, Debug, PartialEq)]
pub struct Pipe {
    /// Its row in the catalogue.
    pub item: usize,
    pub capacity: f64,
    pub price: f64,
}

impl Scenario {
    /// Whether the model would build links in the catalogue's items, if it had any.
    pub fn reads_pipes(&self) -> bool {
        self.settings.model == Model::Modernise && !self.settings.ignore_catalogue
    }

    /// Whether each link relies on the catalogue: it has no size options, no build cost and no capacity.
    pub fn awaits_a_pipe(&self) -> Vec<bool> {
        if !self.reads_pipes() || self.equipment.is_empty() {
            return vec![false; self.links.len()];
        }
        let sized: FxHashSet<&Name> = self.options.iter().map(|option| &option.link).collect();
        let is_bare = |link: &Link| link.capacity == 0.0 && link.build_cost.is_none() && !sized.contains(&link.name);
        self.links.iter().map(is_bare).collect()
    }

    /// For each link, the items that it may be built in, in the catalogue's order.
    pub fn pipes(&self) -> Vec<Vec<Pipe>> {
        let awaiting = self.awaits_a_pipe();
        let lengths = awaiting.contains(&true).then(|| Lengths::new(self));
        let of_link = |(link, awaits): (&Link, bool)| {
            let Some(lengths) = lengths.as_ref().filter(|_| awaits) else { return Vec::new() };
            let length = lengths.of(link);
            let items = self.equipment.iter().enumerate();
            items
                .filter_map(|(item, it)| Some(Pipe { item, capacity: it.capacity, price: it.price_at(length)? }))
                .collect()
        };
        self.links.iter().zip(awaiting).map(of_link).collect()
    }

    pub fn has_pipes(&self) -> bool {
        self.awaits_a_pipe().contains(&true)
    }
}
