//! A routing as the bytes that the file of a large plan holds.

use super::changes::{self, Reader};
use super::table::RouteTable;
use super::{Flow, Routing, StateFlows};
use crate::scenario::Name;
use std::sync::Arc;

/// What all states of a routing share.
pub struct SharedBytes {
    pub routes: Vec<u8>,
    /// As changes to no flows at all.
    pub usual: Vec<u8>,
}

impl SharedBytes {
    /// `None` if they are damaged.
    pub fn route_count(&self) -> Option<usize> {
        RouteTable::count(&self.routes)
    }
}

impl StateFlows {
    pub fn changes(&self) -> &[u8] {
        &self.changes
    }
}

impl Routing {
    pub fn shared_bytes(&self) -> SharedBytes {
        SharedBytes { routes: self.table.to_bytes(), usual: changes::write(&[], &self.usual) }
    }

    /// With no state yet. `None` if the bytes are damaged.
    pub fn from_bytes(bytes: &SharedBytes) -> Option<Self> {
        let table = RouteTable::from_bytes(&bytes.routes)?;
        let usual = || Reader::new(&[], &bytes.usual);
        is_sound(&table, usual()).then(|| Self {
            usual: usual().collect::<Arc<[Flow]>>(),
            table: Arc::new(table),
            states: Vec::new(),
        })
    }

    /// A state for this routing. `None` if its changes are damaged.
    pub fn state_from_bytes(&self, state: Name, changes: &[u8]) -> Option<StateFlows> {
        is_sound(&self.table, Reader::new(&self.usual, changes)).then(|| StateFlows { state, changes: changes.into() })
    }
}

fn is_sound(table: &RouteTable, mut flows: Reader<'_>) -> bool {
    let mut find = table.finder();
    flows.all(|flow| find(flow).is_some()) && flows.is_done
}
