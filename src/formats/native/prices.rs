//! The prices on links of a large plan, which stand packed beside its solution.

use super::deflated::{Deflated, require_room};
use super::outline::Outline;
use crate::plan::{LinkPrices, Solution};
use rayon::prelude::*;
use std::io;

/// A link's row, and its prices forward and backward, each with its lowest byte first.
const BYTES_A_LINK: usize = 4 + 8 + 8;

/// Writes the solution with its lists of prices empty, and then those lists in the same order.
pub(super) fn write_packed(outline: &mut Outline, solution: &Solution) -> io::Result<()> {
    let mut bare = solution.clone();
    let packed = bare.link_prices_mut().into_par_iter().map(take_packed).collect::<io::Result<Vec<_>>>()?;
    outline.line("solution", &bare)?;
    outline.rows("prices", packed)
}

fn take_packed(list: &mut LinkPrices) -> io::Result<Deflated> {
    let mut bytes = Vec::with_capacity(BYTES_A_LINK * list.prices.len());
    for (link, forward, backward) in std::mem::take(&mut list.prices) {
        bytes.extend(link.to_le_bytes());
        bytes.extend(forward.to_le_bytes());
        bytes.extend(backward.to_le_bytes());
    }
    Deflated::new(&bytes)
}

/// Puts the packed prices back in their solution.
pub(super) fn unpack(packed: &[Deflated], solution: Option<&mut Solution>) -> Result<(), String> {
    if packed.is_empty() {
        return Ok(());
    }
    require_room(packed.iter())?;
    let lists = solution.map(Solution::link_prices_mut).unwrap_or_default();
    if lists.len() != packed.len() {
        return Err("its packed prices are not those of its solution".into());
    }
    for (list, packed) in lists.into_iter().zip(packed) {
        let prices = packed.bytes().and_then(|bytes| bytes.chunks(BYTES_A_LINK).map(read_link).collect());
        list.prices = prices.ok_or_else(|| format!("the prices of \"{}\" are damaged", list.state))?;
    }
    Ok(())
}

fn read_link(bytes: &[u8]) -> Option<(u32, f64, f64)> {
    let (link, bytes) = bytes.split_first_chunk()?;
    let (forward, backward) = bytes.split_first_chunk()?;
    Some((u32::from_le_bytes(*link), f64::from_le_bytes(*forward), f64::from_le_bytes(backward.try_into().ok()?)))
}
