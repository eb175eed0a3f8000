//! The routing, which is most of a saved plan, in few characters.
//!
//! A state's flows are words. `7=2.5` puts 2.5 on route 7. `7` puts on it what it carried when it was last named, and
//! `7-90` does so for each route from 7 to 90.

use super::outline::Outline;
use crate::formats::limits;
use crate::optim::{Memory, Stop};
use crate::plan::{Route, Routing, StateFlows};
use crate::scenario::Name;
use rustc_hash::FxHashMap;
use serde::{Deserialize, Serialize};
use std::io;

#[derive(Default, Deserialize)]
#[serde(deny_unknown_fields)]
pub(super) struct SavedRouting {
    /// A demand's row, and the rows of its links.
    routes: Vec<(u32, Vec<u32>)>,
    states: Vec<SavedState>,
}

#[derive(Serialize, Deserialize)]
#[serde(deny_unknown_fields)]
struct SavedState {
    state: Name,
    flows: String,
}

pub(super) fn write_routing(outline: &mut Outline, routing: &Routing) -> io::Result<()> {
    let mut carried = FxHashMap::default();
    let saved = |state: &StateFlows| SavedState { state: state.state.clone(), flows: pack(&state.flows, &mut carried) };
    outline.record("routing", |outline| {
        outline.rows("routes", routing.routes.iter().map(|route| (route.demand, &route.links)))?;
        outline.rows("states", routing.states.iter().map(saved))
    })
}

fn pack(flows: &[(u32, f64)], carried: &mut FxHashMap<u32, f64>) -> String {
    let changes =
        flows.iter().map(|&(route, volume)| (route, (carried.insert(route, volume) != Some(volume)).then_some(volume)));
    let changes: Vec<(u32, Option<f64>)> = changes.collect();
    let runs =
        changes.chunk_by(|one, next| one.1.is_none() && next.1.is_none() && one.0.checked_add(1) == Some(next.0));
    let word = |run: &[(u32, Option<f64>)]| match run {
        [(route, Some(volume))] => format!("{route}={}", format!("{volume:?}").trim_end_matches(".0")),
        [(first, _), .., (last, _)] => format!("{first}-{last}"),
        _ => run[0].0.to_string(),
    };
    runs.map(word).collect::<Vec<_>>().join(" ")
}

/// The first and last route of a word, and the volume if it gives one.
fn read_word(word: &str) -> Option<(u32, u32, Option<f64>)> {
    let (routes, volume) = word.split_once('=').map_or((word, None), |(route, volume)| (route, Some(volume)));
    let (first, last) = routes.split_once('-').unwrap_or((routes, routes));
    let (first, last) = (first.parse().ok()?, last.parse().ok()?);
    (first <= last).then_some((first, last, volume.map(str::parse).transpose().ok()?))
}

impl SavedRouting {
    pub fn unpack(self) -> Result<Routing, String> {
        let words = self.states.iter().flat_map(|state| state.flows.split_whitespace()).filter_map(read_word);
        let count: u64 = words.map(|(first, last, _)| u64::from(last - first) + 1).sum();
        if count > limits::FLOWS as u64 {
            return Err(limits::too_many("flows", limits::FLOWS));
        }
        let room = Stop::default().require_memory(Memory::bytes(count as f64 * size_of::<(u32, f64)>() as f64));
        room.map_err(|shortage| format!("its saved plan {shortage}"))?;
        let mut carried = vec![None; self.routes.len()];
        let mut unpack = |saved: SavedState| {
            let mut flows = Vec::new();
            for word in saved.flows.split_whitespace() {
                let damaged = || format!("the flows of \"{}\" are damaged at \"{word}\"", saved.state);
                let (first, last, volume) = read_word(word).ok_or_else(damaged)?;
                for route in first..=last {
                    let carried = carried.get_mut(route as usize).ok_or_else(damaged)?;
                    *carried = volume.or(*carried);
                    flows.push((route, carried.ok_or_else(damaged)?));
                }
            }
            flows.shrink_to_fit();
            Ok(StateFlows { state: saved.state, flows })
        };
        let states = self.states.into_iter().map(&mut unpack).collect::<Result<_, String>>()?;
        Ok(Routing { routes: self.routes.into_iter().map(|(demand, links)| Route { demand, links }).collect(), states })
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn unchanged_flows_shrink_to_ranges_and_come_back() {
        let flows =
            [vec![(0, 10.0), (1, 2.5), (2, 1e-9), (3, 4.0)], vec![(0, 10.0), (1, 2.5), (2, 1e-9), (4, 4.0), (3, 4.0)]];
        let mut carried = FxHashMap::default();
        let packed = flows.each_ref().map(|flows| pack(flows, &mut carried));
        assert_eq!(packed, ["0=10 1=2.5 2=1e-9 3=4", "0-2 4=4 3"]);
        let states = packed.map(|flows| SavedState { state: "s".into(), flows }).into();
        let routing = SavedRouting { routes: vec![(0, vec![]); 5], states }.unpack().unwrap();
        assert_eq!([&routing.states[0].flows, &routing.states[1].flows], flows.each_ref());
    }

    #[test]
    fn a_range_too_large_for_memory_is_refused_unopened() {
        let states = vec![SavedState { state: "s".into(), flows: "0-4000000000=1".into() }];
        assert!(SavedRouting { routes: Vec::new(), states }.unpack().unwrap_err().contains("flows, the most"));
    }
}
