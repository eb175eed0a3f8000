//! The links whose traffic pays a toll.

use crate::models::general::tidy;
use crate::plan::solution::transport::Solution;
use crate::scenario::{Direction, Scenario};
use rustc_hash::FxHashMap;

#[derive(Clone, Copy)]
pub struct Bottleneck {
    pub link: usize,
    /// The highest of any direction and period.
    pub toll: f64,
    /// Toll times load.
    pub rent: f64,
}

/// The largest rent first. It needs no instance, so that words are quick to make.
pub fn bottlenecks(scenario: &Scenario, solution: &Solution) -> Vec<Bottleneck> {
    // By link, whether backward, and period.
    let mut loads = FxHashMap::<(usize, bool, usize), f64>::default();
    for shipment in &solution.decision.shipments {
        let mut here = &scenario.nodes[shipment.from].name;
        for &row in &shipment.links {
            let link = &scenario.links[row];
            let is_backward = link.from != *here;
            here = if is_backward { &link.from } else { &link.to };
            let key = (row, is_backward && link.direction == Direction::Duplex, shipment.period);
            *loads.entry(key).or_default() += shipment.volume;
        }
    }
    let mut links = Vec::from_iter((0..scenario.links.len()).map(|link| Bottleneck { link, toll: 0.0, rent: 0.0 }));
    for toll in &solution.certificate.tolls {
        let link = &mut links[toll.link];
        link.toll = link.toll.max(toll.toll);
        link.rent += toll.toll * loads.get(&(toll.link, toll.backward, toll.period)).unwrap_or(&0.0);
    }
    let paying = links.into_iter().filter(|link| link.rent > 0.0);
    let mut paying = Vec::from_iter(paying.map(|it| Bottleneck { toll: tidy(it.toll), rent: tidy(it.rent), ..it }));
    paying.sort_by(|one, other| other.rent.total_cmp(&one.rent));
    paying
}
