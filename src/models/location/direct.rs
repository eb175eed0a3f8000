//! The extensive form as one mixed-integer program: the method `direct`, which is the yardstick for the others.

use super::flow::NOBODY;
use super::heuristics::Heuristics;
use super::instance::Instance;
use super::layout::Layout;
use super::single::Care;
use crate::models::Halt;
use crate::models::general::{go_on, typical};
use crate::models::mip::{self, Ending, Options};
use crate::models::room::Room;
use crate::optim::{Constraint, Program, SearchNews, Size, Stop, scale_of};

/// A size that is open by less than this could send a share of a customer's volume that the check would miss.
pub const INTEGER_TOLERANCE: f64 = 1e-8;
/// A typical cost is about this much inside the solver, whose tolerances are absolute.
pub const TYPICAL_COST: f64 = 100.0;

pub type Terms = Vec<(usize, f64)>;

/// Deliveries are shares of a customer's volume, and supplies are shares of all the volume.
#[derive(Default)]
pub struct ExtensiveForm {
    pub program: Program,
    /// For each site, the variable of each size.
    sizes: Vec<Vec<usize>>,
    /// For each depot, the variable that says whether it reaches as far as each of its radii.
    reaches: Vec<Vec<(f64, usize)>>,
    /// Under single sourcing: a variable, with the customer and the depot that it ties together.
    ties: Vec<[usize; 3]>,
}

impl ExtensiveForm {
    pub fn new(instance: &Instance, room: &Room) -> Result<Self, Halt> {
        let hauls = instance.sites.iter().map(|site| (site.sizes.len() * site.hauls.len()) as f64).sum();
        room.require(Size { variables: hauls, rows: hauls, terms: 4.0 * hauls })?;
        let mut form = Self::default();
        form.add_sites(instance);
        let mut served = vec![Terms::new(); instance.volumes.len()];
        let deliveries = |depot| go_on(&room.stop).map(|()| form.add_deliveries(instance, depot, &mut served));
        let mut balances = instance.depots().map(deliveries).collect::<Result<Vec<Terms>, Halt>>()?;
        for (customer, shares) in served.iter_mut().enumerate().filter(|it| !instance.must_serve(it.0)) {
            shares.push((form.add_share(instance, NOBODY, customer, instance.penalties[customer]), 1.0));
        }
        form.program.rows.extend(served.into_iter().map(|shares| Constraint::equal(1.0, shares)));
        if instance.has_two_stages() {
            for plant in instance.plants() {
                form.add_supplies(instance, plant, &mut balances);
            }
            form.program.rows.extend(balances.into_iter().map(|terms| Constraint::equal(0.0, terms)));
        }
        Ok(form)
    }

    fn add_sites(&mut self, instance: &Instance) {
        for site in &instance.sites {
            let sizes: Vec<usize> =
                site.sizes.iter().map(|it| self.program.integer_variable(it.opening, 1.0)).collect();
            let one_size = if site.must_open { Constraint::equal } else { Constraint::at_most };
            self.program.row(one_size(1.0, sizes.iter().map(|&size| (size, 1.0)).collect()));
            self.sizes.push(sizes);
            let mut reaches: Vec<(f64, usize)> = Vec::new();
            for radius in site.radii() {
                let last = reaches.last().copied();
                if last.is_none_or(|last| last.0 < radius) {
                    let further = radius - last.map_or(0.0, |last| last.0);
                    let reach = self.program.integer_variable(instance.radius_cost * further, 1.0);
                    self.program.rows.extend(last.map(|it| Constraint::at_most(0.0, vec![(reach, 1.0), (it.1, -1.0)])));
                    reaches.push((radius, reach));
                }
            }
            self.reaches.push(reaches);
        }
        for tier in &instance.tiers {
            let open = || self.sizes[tier.sites.clone()].iter().flatten().map(|&size| (size, 1.0)).collect();
            let most = (tier.most < tier.sites.len()).then(|| Constraint::at_most(tier.most as f64, open()));
            let fewest = (tier.fewest > 0).then(|| Constraint::at_least(tier.fewest as f64, open()));
            self.program.rows.extend(most.into_iter().chain(fewest));
        }
    }

    /// The variable for the share of a customer's volume that goes at this price for a unit.
    fn add_share(&mut self, instance: &Instance, depot: usize, customer: usize, price: f64) -> usize {
        let cost = instance.volumes[customer] * price;
        if !instance.is_single_source {
            return self.program.variable(cost, 1.0);
        }
        let share = self.program.integer_variable(cost, 1.0);
        self.ties.push([share, customer, depot]);
        share
    }

    /// Returns all that the depot sends.
    fn add_deliveries(&mut self, instance: &Instance, depot: usize, served: &mut [Terms]) -> Terms {
        let site = &instance.sites[depot];
        let mut all = Terms::new();
        for (size, open) in site.sizes.iter().zip(self.sizes[depot].clone()) {
            let mut load = vec![(open, -1.0)];
            for (customer, haul) in site.hauls.iter().enumerate().filter(|(_, haul)| haul.is_finite()) {
                let volume = instance.volumes[customer];
                let share = self.add_share(instance, depot, customer, size.unit_cost + haul);
                let reaches = &self.reaches[depot];
                let reach = reaches.get(reaches.partition_point(|it| it.0 < site.distances[customer]));
                for switch in reach.map(|reach| reach.1).into_iter().chain([open]) {
                    self.program.row(Constraint::at_most(0.0, vec![(share, 1.0), (switch, -1.0)]));
                }
                served[customer].push((share, 1.0));
                load.push((share, volume / size.capacity));
                all.push((share, volume / instance.total));
            }
            self.program.rows.extend(size.capacity.is_finite().then(|| Constraint::at_most(0.0, load)));
        }
        all
    }

    fn add_supplies(&mut self, instance: &Instance, plant: usize, balances: &mut [Terms]) {
        let site = &instance.sites[plant];
        for (size, &open) in site.sizes.iter().zip(&self.sizes[plant]) {
            let mut load = vec![(open, -(size.capacity / instance.total).min(1.0))];
            for (depot, haul) in site.hauls.iter().enumerate().filter(|(_, haul)| haul.is_finite()) {
                let share = self.program.variable(instance.total * (size.unit_cost + haul), 1.0);
                load.push((share, 1.0));
                balances[depot].push((share, -1.0));
            }
            self.program.row(Constraint::at_most(0.0, load));
        }
    }

    /// The sizes and radii that these values choose, with their cheapest flows.
    fn layout(&self, instance: &Instance, values: &[f64]) -> Option<Layout> {
        let choice =
            |sizes: &Vec<usize>| sizes.iter().position(|&size| values[size] > 0.5).map_or(0, |it| it as u32 + 1);
        let radius = |reaches: &Vec<(f64, usize)>| match reaches.iter().rfind(|reach| values[reach.1] > 0.5) {
            _ if reaches.is_empty() => f64::INFINITY,
            farthest => farthest.map_or(-1.0, |reach| reach.0),
        };
        let choices: Vec<u32> = self.sizes.iter().map(choice).collect();
        let radii: Vec<f64> = self.reaches.iter().map(radius).collect();
        if instance.is_single_source {
            return instance.tied_layout(&choices, &radii, &homes(instance, &self.ties, values));
        }
        instance.layout(&choices, &radii, f64::INFINITY, Care::Quick, &Stop::default())
    }
}

/// Each customer's depot, from the ties that these values make.
pub fn homes(instance: &Instance, ties: &[[usize; 3]], values: &[f64]) -> Vec<usize> {
    let mut homes = vec![NOBODY; instance.volumes.len()];
    for &[_, customer, depot] in ties.iter().filter(|tie| values[tie[0]] > 0.5) {
        homes[customer] = depot;
    }
    homes
}

/// Ends well without an incumbent only if there is no plan.
pub fn solve(instance: &Instance, heuristics: &mut Heuristics) -> Result<(), Halt> {
    let stop = heuristics.incumbent.stop().clone();
    let mut form = ExtensiveForm::new(instance, &Room::to_solve(&stop))?;
    let mut program = std::mem::take(&mut form.program);
    let usual = typical(program.variables.iter().map(|variable| variable.cost));
    let money = scale_of(usual.map_or(1.0, |usual| usual.min(heuristics.ceiling()) / TYPICAL_COST));
    for variable in &mut program.variables {
        variable.cost /= money;
    }
    let defaults = Options::new(&instance.scenario.settings, heuristics.incumbent.monitor.target_gap);
    let options = Options { money, integer_tolerance: Some(INTEGER_TOLERANCE), ..defaults };
    let ending = mip::solve(program, options, &stop, |news| match news {
        SearchNews::Bound(bound) => _ = heuristics.incumbent.monitor.raise_bound(bound),
        SearchNews::Solution(values) => heuristics.offer(form.layout(instance, &values)),
    })?;
    if heuristics.incumbent.best().is_none() && !matches!(ending, Ending::Infeasible) {
        let trouble = "the general solver's plan does not serve everyone; choose the automatic method";
        return Err(Halt::Numerical(trouble.into()));
    }
    Ok(())
}
