//! What one disaster loses, as far as that is known.

use crate::models::general::tidy;
use crate::models::network::State;
use crate::models::survey::standing::Standing;

/// Which losses count in judging a disaster.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub enum Counting {
    #[default]
    All,
    /// All but the destroyed nodes' own traffic.
    Savable,
}

impl Counting {
    pub const BOTH: [Self; 2] = [Self::All, Self::Savable];
}

#[derive(Clone, Copy, Debug, Default, PartialEq)]
pub struct Toll {
    /// The traffic that starts or ends at destroyed nodes, which no plan can save.
    pub own: f64,
    /// Bounds on the other traffic that must be lost.
    pub least: f64,
    pub most: f64,
}

impl Toll {
    pub fn exact(own: f64, other: f64) -> Self {
        Self { own, least: tidy(other), most: tidy(other) }
    }

    pub fn is_exact(self) -> bool {
        self.least == self.most
    }

    pub fn at_least(self, counting: Counting) -> f64 {
        self.least + self.own_counted(counting)
    }

    pub fn at_most(self, counting: Counting) -> f64 {
        self.most + self.own_counted(counting)
    }

    pub(super) fn own_counted(self, counting: Counting) -> f64 {
        if counting == Counting::All { self.own } else { 0.0 }
    }

    /// With the knowledge that no more other traffic than this is lost.
    pub(super) fn capped(self, most: f64, speck: f64) -> Self {
        Self { most: if most <= self.least + speck { self.least } else { most.min(self.most) }, ..self }
    }

    /// With the knowledge that at least this much is.
    pub(super) fn floored(self, least: f64, speck: f64) -> Self {
        if least <= self.least + speck || self.is_exact() {
            return self;
        }
        Self { least: tidy(least), ..self }.capped(self.most, speck)
    }
}

impl Standing<'_> {
    /// Without any capacity all traffic is lost whatever breaks, which says nothing of a disaster.
    pub(super) fn counts_capacity(&self) -> bool {
        let network = &self.network;
        let mut own_links = network.links.keys().filter(|&link| network.links[link].row.is_some());
        !self.only_connects() && own_links.any(|link| network.assets[network.asset_of(link)].capacity > 0.0)
    }

    /// The volume that is not asked for in a state because every node at one of its ends has failed.
    pub fn volume_at_failed_nodes(&self, state: &State) -> f64 {
        if state.dead_nodes.is_empty() {
            return 0.0;
        }
        let is_dead = |node| state.dead_nodes.contains(node);
        let commodities = self.network.commodities.iter().zip(self.network.volumes(state));
        let bereft = commodities.filter(|(commodity, _)| match &commodity.places {
            Some(ends) => ends.iter().any(|nodes| nodes.iter().all(is_dead)),
            None => is_dead(&commodity.source) || is_dead(&commodity.sink),
        });
        tidy(bereft.fold(0.0, |sum, (_, volume)| sum + volume))
    }

    /// What is known without routing: all that is cut off is lost, and at worst all that is asked for.
    pub(super) fn plain_toll(&self, state: &State) -> Toll {
        let asked = self.network.asked_volumes(state);
        let cut_off = state.cut_off.iter().fold(0.0, |sum, stranded| sum + asked[stranded.commodity]);
        let toll = Toll::exact(self.volume_at_failed_nodes(state), cut_off);
        if self.counts_capacity() { Toll { most: tidy(asked.iter().sum()).max(toll.least), ..toll } } else { toll }
    }
}
