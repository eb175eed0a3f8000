//! How a state differs from the usual flows, in bytes. Files hold these, so their meaning must stay as
//! `docs/scenario-file.md` gives it.
//!
//! ```text
//! changes = for each demand that differs, by rising row:  rows skipped, count of flows, flow…
//! flow    = 2 · choice + is_rest,  [volume unless is_rest]
//! ```
//!
//! The rest is the demand's usual volume, less that of its flows so far.

use super::{Flow, varint};

/// Both lists must be in the order of their demands.
pub(super) fn write(mut usual: &[Flow], mut flows: &[Flow]) -> Vec<u8> {
    let mut bytes = Vec::new();
    let mut next_demand = 0;
    while let Some(demand) = usual.first().into_iter().chain(flows.first()).map(|flow| flow.demand).min() {
        let replaced = take_demand(&mut usual, demand);
        let own = take_demand(&mut flows, demand);
        if own == replaced {
            continue;
        }
        varint::write(&mut bytes, u64::from(demand) - next_demand);
        varint::write(&mut bytes, own.len() as u64);
        next_demand = u64::from(demand) + 1;
        let mut rest = volume_of(replaced);
        for flow in own {
            let is_rest = flow.volume.to_bits() == rest.to_bits();
            varint::write(&mut bytes, 2 * u64::from(flow.choice) + u64::from(is_rest));
            if !is_rest {
                bytes.extend(flow.volume.to_le_bytes());
            }
            rest -= flow.volume;
        }
    }
    bytes
}

#[inline]
fn take_demand<'a>(flows: &mut &'a [Flow], demand: u32) -> &'a [Flow] {
    let (taken, left) = flows.split_at(flows.iter().take_while(|flow| flow.demand == demand).count());
    *flows = left;
    taken
}

#[inline]
fn volume_of(flows: &[Flow]) -> f64 {
    flows.iter().fold(0.0, |sum, flow| sum + flow.volume)
}

/// Hands out a state's flows, the usual and the changed alike. It ends early where the bytes are damaged.
pub(super) struct Reader<'a> {
    /// Those that are neither handed out nor replaced.
    usual: &'a [Flow],
    bytes: &'a [u8],
    /// The latest demand that the bytes name.
    demand: Option<u32>,
    /// Whether usual flows may still come before it.
    is_waiting: bool,
    flows_left: u32,
    rest: f64,
    /// Whether it has come to a sound end.
    pub is_done: bool,
}

impl<'a> Reader<'a> {
    pub fn new(usual: &'a [Flow], bytes: &'a [u8]) -> Self {
        Self { usual, bytes, demand: None, is_waiting: false, flows_left: 0, rest: 0.0, is_done: false }
    }

    #[inline]
    fn read_changed(&mut self) -> Option<Flow> {
        self.flows_left -= 1;
        let mark = varint::read(&mut self.bytes)?;
        let volume = match mark % 2 {
            1 => self.rest,
            _ => f64::from_le_bytes(self.bytes.split_off(..size_of::<f64>())?.try_into().ok()?),
        };
        self.rest -= volume;
        Some(Flow { demand: self.demand?, choice: mark / 2, volume })
    }
}

impl Iterator for Reader<'_> {
    type Item = Flow;

    #[inline]
    fn next(&mut self) -> Option<Flow> {
        while self.flows_left == 0 {
            if !self.is_waiting && !self.bytes.is_empty() {
                let first = self.demand.map_or(Some(0), |last| last.checked_add(1))?;
                self.demand = Some(first.checked_add(varint::read(&mut self.bytes)?)?);
                self.is_waiting = true;
            }
            let waiting = self.demand.filter(|_| self.is_waiting);
            if self.usual.first().is_some_and(|usual| waiting.is_none_or(|demand| usual.demand < demand)) {
                return self.usual.split_off_first().copied();
            }
            self.is_done = waiting.is_none();
            self.rest = volume_of(take_demand(&mut self.usual, waiting?));
            self.flows_left = varint::read(&mut self.bytes)?;
            self.is_waiting = false;
        }
        self.read_changed()
    }
}
