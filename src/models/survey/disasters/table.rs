//! The disasters among a check's failures, with where they strike.

use super::sites::{Sites, nearest_node};
use super::toll::{Counting, Toll};
use crate::models::general::tidy;
use crate::models::reporting::{node, plain};
use crate::models::survey::Examined;
use crate::models::survey::standing::Standing;
use crate::plan::{ResultColumn, ResultTable, Subject};
use crate::scenario::{Failure, Unit};

/// The worst places in order, and then the other disasters that were tried. `None` if there are none.
pub fn table(standing: &Standing<'_>, failures: &[Failure], examined: &[Examined]) -> Option<ResultTable> {
    let scenario = standing.scenario;
    let (mut disasters, mut discs, mut tolls) = (Vec::new(), Vec::new(), Vec::new());
    for Examined { position, state, condition } in examined {
        let Some((failure, disc)) = failures.get(*position).and_then(|it| Some((it, it.disc?))) else { continue };
        let plain = standing.plain_toll(state);
        let lost = condition.losses.iter().map(|loss| loss.volume).sum();
        tolls.push(if standing.counts_capacity() { Toll::exact(plain.own, lost) } else { plain });
        disasters.push(failure.clone());
        discs.push(disc);
    }
    if disasters.is_empty() {
        return None;
    }
    let places = Sites::new(scenario, &disasters).worst_places(&tolls, Counting::All, Toll::at_least);
    let rows = Vec::from_iter(places.iter().copied().chain((0..disasters.len()).filter(|at| !places.contains(at))));

    let unit = if standing.only_connects() { Unit::Count } else { Unit::Volume };
    let (axes, of_axes) =
        if scenario.is_geographic() { (["lon", "lat"], Unit::Degrees) } else { (["x", "y"], Unit::None) };
    let axis = |axis: usize| ResultColumn::new(axes[axis], of_axes, "A centre from which the disc destroys just this.");
    let place = "Its rank among the worst places, by all that is lost. A place's other disasters have none.";
    let own = "What starts or ends at the nodes that it destroys. No plan can save that.";
    let other = match standing.counts_capacity() {
        true => "The least that must be lost besides.",
        false => "What it leaves without any route besides.",
    };
    let failure = ResultColumn::naming("failure", Subject::State, "The disaster.");
    let table = ResultTable::new("disasters", failure, rows.iter().map(|&at| disasters[at].name.clone()))
        .with(plain("place", place), |row| (row < places.len()).then_some(row as f64 + 1.0))
        .with(node("near", "The node nearest to its centre."), |row| {
            nearest_node(scenario, discs[rows[row]].centre).cloned()
        })
        .with(axis(0), |row| discs[rows[row]].centre[0])
        .with(axis(1), |row| discs[rows[row]].centre[1])
        .with(ResultColumn::new("own_lost", unit, own), |row| tolls[rows[row]].own)
        .with(ResultColumn::new("other_lost", unit, other), |row| tolls[rows[row]].least)
        .with(ResultColumn::new("all_lost", unit, "The two together."), |row| {
            tidy(tolls[rows[row]].at_least(Counting::All))
        })
        .with(plain("radius", "In km on the globe, and in the map's units on a plane."), |row| discs[rows[row]].radius);
    Some(table)
}
