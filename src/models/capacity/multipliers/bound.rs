//! The Lagrangian bound that the mean multipliers prove.

use super::block::{Block, Common, Workspace, per_load};
use super::groups::Wanted;
use super::levels::Levels;
use crate::models::network::{ResourceId, ResourceSlice, ResourceVec, StateId, StateSlice};
use crate::models::sizing::ResourcePrices;

/// Prices are lowered by this share, so that rounding cannot make a link worth more than it costs.
const ROUNDING_MARGIN: f64 = 4.0 * f32::EPSILON as f64;

/// The mean multipliers of each resource, summed over the states.
pub fn worths(blocks: &StateSlice<Block>) -> ResourceVec<f64> {
    let mut worths = vec![0.0; blocks.first().map_or(0, |block| block.means.len())];
    for block in blocks {
        worths.iter_mut().zip(&block.means).for_each(|(worth, &mean)| *worth += f64::from(mean));
    }
    worths.into()
}

/// How the mean multipliers become prices: each is scaled, and the same floor is added in every state.
#[derive(Clone, Copy, Default)]
pub struct Blend {
    factor: f64,
    floor: f64,
}

impl Levels {
    /// What each resource should be worth over all states. That is no more than its link costs, unless it can grow no
    /// further, and no less if the link has nothing yet, since higher prices then lose nothing.
    pub fn due_worths(&self, worths: &ResourceSlice<f64>) -> ResourceVec<f64> {
        let mut due = worths.to_vec();
        for level in self.assets.iter().filter(|level| level.can_bind()) {
            let own = &mut due.raw[level.resources.clone()];
            let (worth, count): (f64, _) = (own.iter().sum(), own.len() as f64);
            if worth > level.cost && !level.is_at_its_limit() {
                own.iter_mut().for_each(|due| *due *= level.cost / worth);
            } else if level.least == 0.0 {
                let spare = level.cost.min(level.ordinary_cost) - worth;
                own.iter_mut().for_each(|due| *due += spare.max(0.0) / count);
            }
        }
        due
    }
}

/// Spreads the share `even` of each resource's due worth evenly over the states, as the search for routes does.
pub fn blends(worths: &ResourceSlice<f64>, due: &ResourceSlice<f64>, even: f64, states: usize) -> ResourceVec<Blend> {
    let blend = |(&worth, &due): (&f64, &f64)| {
        let own = (1.0 - even) * worth.min(due);
        let factor = if worth > 0.0 { own / worth } else { 0.0 };
        let floor = (due - own) / states as f64;
        Blend { factor: factor * (1.0 - ROUNDING_MARGIN), floor: floor * (1.0 - ROUNDING_MARGIN) }
    };
    worths.iter().zip(due).map(blend).collect()
}

impl Block {
    /// For a unit of load.
    fn prices(&self, blends: &ResourceSlice<Blend>) -> ResourceVec<f32> {
        let price = |(&mean, blend): (&f32, &Blend)| (blend.factor * f64::from(mean) + blend.floor) as f32;
        let mut prices: ResourceVec<f32> = self.means.iter().zip(blends).map(price).collect();
        per_load(&self.shares, &mut prices.raw);
        prices
    }

    /// The same in the scenario's own units.
    pub fn proof(&self, state: StateId, blends: &ResourceSlice<Blend>, levels: &Levels) -> ResourcePrices {
        let priced = self.prices(blends).into_iter_enumerated().filter(|&(_, price)| price > 0.0 && price.is_finite());
        let mut resources: Vec<_> = priced.map(|(id, price)| (id, f64::from(price) * levels.units.price)).collect();
        resources.shrink_to_fit();
        ResourcePrices { state, resources }
    }

    /// No more than the traffic pays on its cheapest routes, in the scenario's own units.
    pub fn paid(&self, common: &Common<'_>, proof: &ResourcePrices, workspace: &mut Workspace<'_>) -> f64 {
        let Common { instance, groups, levels, .. } = common;
        let network = &instance.network;
        let mut prices = network.per_resource(0.0);
        for &(resource, price) in &proof.resources {
            prices[resource] = (price / levels.units.price) as f32;
        }
        self.set_lengths(network, &prices, &mut workspace.lengths);
        let volumes = network.volumes(&instance.states[proof.state]);
        let mut paid = 0.0;
        for (group, bundle) in groups.all.iter().zip(&self.bundles) {
            let Workspace { trees, lengths, .. } = workspace;
            let mut search = group.search((network, &groups.sweeps), (self.phase, lengths), Wanted::Distances, trees);
            for (&member, _) in group.members.iter().zip(bundle.asked()).filter(|&(_, is_asked)| is_asked) {
                paid += volumes[member.demand] * f64::from(search.distance(member));
            }
        }
        paid * levels.units.price * (1.0 - groups.sweeps.excess())
    }

    /// The share of its capacity that a resource keeps.
    pub fn share(&self, resource: ResourceId) -> f64 {
        self.shares.binary_search_by_key(&resource, |share| share.0).map_or(1.0, |found| self.shares[found].1)
    }
}
