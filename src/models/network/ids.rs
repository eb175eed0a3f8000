//! The ids of what a network has beside its graph.

use crate::graph::id;
use typed_index_collections::{TiSlice, TiVec};

id! {
    ResourceId
}
id! {
    AssetId
}
id! {
    CommodityId
}
id! {
    StateId
}

impl StateId {
    /// In a list of failures, the state in which nothing has failed comes first.
    pub const NORMAL: Self = Self::new(0);
}

pub type ResourceVec<T> = TiVec<ResourceId, T>;
pub type ResourceSlice<T> = TiSlice<ResourceId, T>;
pub type AssetVec<T> = TiVec<AssetId, T>;
pub type AssetSlice<T> = TiSlice<AssetId, T>;
pub type CommodityVec<T> = TiVec<CommodityId, T>;
pub type CommoditySlice<T> = TiSlice<CommodityId, T>;
pub type StateVec<T> = TiVec<StateId, T>;
pub type StateSlice<T> = TiSlice<StateId, T>;
