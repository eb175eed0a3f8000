//! The routing, which is most of a saved plan, in few characters.
//!
//! In a small plan, a state's flows are words. `7=2.5` puts 2.5 on route 7. `7` puts on it what it carried when it was
//! last named, and `7-90` does so for each route from 7 to 90. A large plan has its routes, its usual flows and each
//! state's changes to them packed.

use super::Form;
use super::deflated::{Deflated, require_memory, require_room};
use super::outline::Outline;
use crate::formats::limits;
use crate::plan::{NumberedFlows, NumberedRouting, Route, Routing, SharedBytes, StateFlows};
use crate::scenario::Name;
use rayon::prelude::*;
use rustc_hash::FxHashMap;
use serde::{Deserialize, Serialize};
use std::io;

/// What a flow in words takes, as a number with its volume and then as a change.
const BYTES_A_FLOW: f64 = 32.0;
/// What a packed route takes in memory,
const BYTES_A_ROUTE: f64 = 64.0;
/// and the most that each packed byte of a route or a usual flow adds.
const BYTES_A_ROUTES_BYTE: f64 = 4.0;
const BYTES_A_FLOWS_BYTE: f64 = 16.0;

#[derive(Default, Deserialize)]
#[serde(deny_unknown_fields)]
pub(super) struct SavedRouting {
    /// A demand's row, and the rows of its links.
    #[serde(default)]
    routes: Vec<(u32, Vec<u32>)>,
    #[serde(default)]
    packed: Option<Packed>,
    states: Vec<SavedState>,
}

#[derive(Serialize, Deserialize)]
#[serde(deny_unknown_fields)]
struct Packed {
    routes: Deflated,
    usual: Deflated,
}

#[derive(Serialize, Deserialize)]
#[serde(deny_unknown_fields)]
struct SavedState {
    state: Name,
    #[serde(default, skip_serializing_if = "Option::is_none")]
    flows: Option<String>,
    #[serde(default, skip_serializing_if = "Option::is_none")]
    changes: Option<Deflated>,
}

pub(super) fn write_routing(outline: &mut Outline, routing: &Routing, form: Form) -> io::Result<()> {
    outline.record("routing", |outline| match form {
        Form::Plain => write_in_words(outline, routing.spelt_out()),
        Form::Packed => write_packed(outline, routing),
    })
}

fn write_in_words(outline: &mut Outline, routing: NumberedRouting) -> io::Result<()> {
    let mut carried = FxHashMap::default();
    let saved =
        |NumberedFlows { state, flows }| SavedState { state, flows: Some(words(&flows, &mut carried)), changes: None };
    outline.rows("routes", routing.routes.iter().map(|route| (route.demand, &route.links)))?;
    outline.rows("states", routing.states.into_iter().map(saved))
}

fn write_packed(outline: &mut Outline, routing: &Routing) -> io::Result<()> {
    let shared = || -> io::Result<Packed> {
        let SharedBytes { routes, usual } = routing.shared_bytes();
        Ok(Packed { routes: Deflated::new(&routes)?, usual: Deflated::new(&usual)? })
    };
    let saved = |state: &StateFlows| {
        Ok(SavedState { state: state.state.clone(), flows: None, changes: Some(Deflated::new(state.changes())?) })
    };
    let (shared, states) = rayon::join(shared, || routing.states.par_iter().map(saved).collect::<io::Result<Vec<_>>>());
    outline.line("packed", &shared?)?;
    outline.rows("states", states?)
}

fn words(flows: &[(u32, f64)], carried: &mut FxHashMap<u32, f64>) -> String {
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
        match self.packed {
            None => read_words(self.routes, self.states).map(NumberedRouting::packed),
            Some(packed) if self.routes.is_empty() => read_packed(&packed, &self.states),
            Some(_) => Err("it has its routes twice, listed and packed".into()),
        }
    }
}

fn require_few_flows(count: u64) -> Result<(), String> {
    if count > limits::FLOWS as u64 { Err(limits::too_many("flows", limits::FLOWS)) } else { Ok(()) }
}

fn damaged(state: &Name) -> String {
    format!("the flows of \"{state}\" are damaged")
}

fn read_words(routes: Vec<(u32, Vec<u32>)>, states: Vec<SavedState>) -> Result<NumberedRouting, String> {
    let words = states.iter().flat_map(|state| &state.flows).flat_map(|text| text.split_whitespace());
    let count: u64 = words.filter_map(read_word).map(|(first, last, _)| u64::from(last - first) + 1).sum();
    require_few_flows(count)?;
    require_memory(BYTES_A_FLOW * count as f64)?;
    let mut carried = vec![None; routes.len()];
    let read = |SavedState { state, flows: text, changes }| {
        let mut flows = Vec::new();
        for word in text.filter(|_| changes.is_none()).ok_or_else(|| damaged(&state))?.split_whitespace() {
            let damaged = || format!("{} at \"{word}\"", damaged(&state));
            let (first, last, volume) = read_word(word).ok_or_else(damaged)?;
            for route in first..=last {
                let carried = carried.get_mut(route as usize).ok_or_else(damaged)?;
                *carried = volume.or(*carried);
                flows.push((route, carried.ok_or_else(damaged)?));
            }
        }
        flows.shrink_to_fit();
        Ok(NumberedFlows { state, flows })
    };
    let states = states.into_iter().map(read).collect::<Result<_, String>>()?;
    Ok(NumberedRouting { routes: routes.into_iter().map(|(demand, links)| Route { demand, links }).collect(), states })
}

fn read_packed(packed: &Packed, states: &[SavedState]) -> Result<Routing, String> {
    require_room(states.iter().flat_map(|state| &state.changes).chain([&packed.routes, &packed.usual]))?;
    let mut routing = read_shared(packed)?;
    // Each state goes through all the usual flows, even where it replaces them.
    require_few_flows((states.len() as u64).saturating_mul(routing.usual_flows().count() as u64))?;
    let read = |saved: &SavedState| {
        let changes = saved.changes.as_ref().filter(|_| saved.flows.is_none()).and_then(Deflated::bytes);
        let state = changes.and_then(|changes| routing.state_from_bytes(saved.state.clone(), &changes));
        state.ok_or_else(|| damaged(&saved.state))
    };
    let states: Vec<_> = states.par_iter().map(read).collect();
    routing.states = states.into_iter().collect::<Result<_, _>>()?;
    require_few_flows((0..routing.states.len()).map(|state| routing.numbered_flows(state).count() as u64).sum())?;
    Ok(routing)
}

fn read_shared(Packed { routes, usual }: &Packed) -> Result<Routing, String> {
    const DAMAGED: &str = "its packed routes are damaged";
    let bytes = SharedBytes { routes: routes.bytes().ok_or(DAMAGED)?, usual: usual.bytes().ok_or(DAMAGED)? };
    let routes = bytes.route_count().ok_or(DAMAGED)? as f64;
    let of_routes = BYTES_A_ROUTE * routes + BYTES_A_ROUTES_BYTE * bytes.routes.len() as f64;
    require_memory(of_routes + BYTES_A_FLOWS_BYTE * bytes.usual.len() as f64)?;
    Ok(Routing::from_bytes(&bytes).ok_or(DAMAGED)?)
}

#[cfg(test)]
mod tests {
    use super::*;

    fn in_words(flows: String) -> SavedState {
        SavedState { state: "s".into(), flows: Some(flows), changes: None }
    }

    #[test]
    fn unchanged_flows_shrink_to_ranges_and_come_back() {
        let flows =
            [vec![(0, 10.0), (1, 2.5), (2, 1e-9), (3, 4.0)], vec![(0, 10.0), (1, 2.5), (2, 1e-9), (4, 4.0), (3, 4.0)]];
        let mut carried = FxHashMap::default();
        let texts = flows.each_ref().map(|flows| words(flows, &mut carried));
        assert_eq!(texts, ["0=10 1=2.5 2=1e-9 3=4", "0-2 4=4 3"]);
        let saved = SavedRouting { routes: vec![(0, vec![]); 5], packed: None, states: texts.map(in_words).into() };
        let routing = saved.unpack().unwrap().spelt_out();
        assert_eq!([&routing.states[0].flows, &routing.states[1].flows], flows.each_ref());
    }

    #[test]
    fn a_range_too_large_for_memory_is_refused_unopened() {
        let states = vec![in_words("0-4000000000=1".into())];
        assert!(SavedRouting { states, ..SavedRouting::default() }.unpack().unwrap_err().contains("flows, the most"));
    }
}
