//! The sizes in which each link can be had, and the check that a plan builds only those.

use crate::plan::solution::modernise::Built;
use crate::plan::verify::{Verdict, agree};
use crate::scenario::{Lengths, Link, Scenario, TableId};
use std::ops::Range;

#[derive(Clone, Copy)]
pub struct Size {
    pub capacity: f64,
    pub build_cost: f64,
    pub flow_cost: f64,
    /// Its row in the equipment catalogue.
    item: Option<u32>,
}

/// What can be had of one link.
pub struct Entry {
    /// Places in [`Catalogue::sizes`], in the order of the link's options. A link in service has one.
    pub sizes: Range<usize>,
    pub is_candidate: bool,
    /// The rows of its nodes.
    pub ends: [usize; 2],
}

#[derive(Default)]
pub struct Catalogue {
    pub sizes: Vec<Size>,
    pub links: Vec<Entry>,
}

/// The items of the equipment catalogue that can span a link.
fn items(scenario: &Scenario, link: &Link, length: Option<f64>) -> Vec<Size> {
    let mut sizes = Vec::new();
    for (row, item) in (0..).zip(&scenario.equipment).filter(|_| !scenario.settings.ignore_catalogue) {
        let reach = item.reach.unwrap_or(f64::INFINITY);
        let build_cost = match length {
            Some(length) if length <= reach => item.cost + length * item.cost_per_length,
            None if reach == f64::INFINITY && item.cost_per_length == 0.0 => item.cost,
            _ => continue,
        };
        sizes.push(Size { capacity: item.capacity, build_cost, flow_cost: link.flow_cost, item: Some(row) });
    }
    sizes
}

impl Catalogue {
    pub fn new(scenario: &Scenario) -> Self {
        let rows = scenario.index(TableId::Links);
        let mut options = vec![Vec::new(); scenario.links.len()];
        for option in &scenario.options {
            let row = rows[&option.link];
            let flow_cost = option.flow_cost.unwrap_or(scenario.links[row].flow_cost);
            options[row].push(Size { capacity: option.capacity, build_cost: option.build_cost, flow_cost, item: None });
        }
        let nodes = scenario.index(TableId::Nodes);
        let mut catalogue = Self::default();
        let lengths = Lengths::new(scenario);
        for (link, mut options) in scenario.links.iter().zip(options) {
            if options.is_empty() && link.build_cost.is_none() && link.capacity == 0.0 {
                options = items(scenario, link, lengths.of(link));
            }
            let build_cost = link.build_cost.unwrap_or(0.0);
            let own = Size { capacity: link.capacity, build_cost, flow_cost: link.flow_cost, item: None };
            let ends = [nodes[&link.from], nodes[&link.to]];
            match options.is_empty() {
                true => catalogue.push(&[own], link.build_cost.is_some(), ends),
                false => catalogue.push(&options, true, ends),
            }
        }
        catalogue
    }

    fn push(&mut self, sizes: &[Size], is_candidate: bool, ends: [usize; 2]) {
        let first = self.sizes.len();
        self.sizes.extend(sizes);
        self.links.push(Entry { sizes: first..self.sizes.len(), is_candidate, ends });
    }

    /// Each link in its largest size, for nothing. If any plan exists, one exists on these.
    pub fn largest_for_free(&self) -> Self {
        let mut largest = Self::default();
        for entry in &self.links {
            let capacity = self.sizes[entry.sizes.clone()].iter().map(|size| size.capacity).fold(0.0, f64::max);
            largest.push(
                &[Size { capacity, build_cost: 0.0, flow_cost: 0.0, item: None }],
                entry.is_candidate,
                entry.ends,
            );
        }
        largest
    }

    /// The size that each link has under a plan, unless it is a candidate that is not built.
    pub fn works(&self, scenario: &Scenario, built: &[Built]) -> Verdict<Vec<Option<Size>>> {
        let in_service = |entry: &Entry| (!entry.is_candidate).then(|| self.sizes[entry.sizes.start]);
        let mut works: Vec<Option<Size>> = self.links.iter().map(in_service).collect();
        for built in built {
            let row = built.link as usize;
            let name = &scenario.links.get(row).ok_or("it builds a link that is not there")?.name;
            if works[row].is_some() {
                return Err(format!("\"{name}\" is not a candidate, or is built twice"));
            }
            let is_chosen = |size: &&Size| {
                built.item == size.item
                    && agree(built.capacity(), size.capacity, 0.0)
                    && agree(built.build_cost, size.build_cost, 0.0)
                    && agree(built.flow_cost, size.flow_cost, 0.0)
            };
            let size = self.sizes[self.links[row].sizes.clone()].iter().find(is_chosen).ok_or_else(|| {
                format!(
                    "\"{name}\" is not on offer with a capacity of {}, a price of {} and that flow cost{}",
                    built.capacity(),
                    built.build_cost,
                    if built.item.is_some() { ", as that item of the catalogue" } else { "" }
                )
            })?;
            works[row] = Some(*size);
        }
        Ok(works)
    }
}
