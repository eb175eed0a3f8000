//! The whole model as one mixed-integer program: the method `direct`, which is the yardstick for the others.

use super::problem::Problem;
use super::record::Record;
use crate::models::Halt;
use crate::models::general::{go_on, load_search, typical};
use crate::models::room::Room;
use crate::optim::{Constraint, Outcome, Program, SearchNews, Setting, Size, Stop, scale_of};

type Terms = Vec<(usize, f64)>;

/// Deliveries are shares of a customer's volume, and supplies are shares of all the volume.
#[derive(Default)]
pub struct Whole {
    pub program: Program,
    /// For each site, the variable of each size.
    sizes: Vec<Vec<usize>>,
    /// For each depot, the variable that says whether it reaches as far as each of its radii.
    reaches: Vec<Vec<(f64, usize)>>,
}

impl Whole {
    pub fn new(problem: &Problem, room: &Room) -> Result<Self, Halt> {
        let hauls = problem.sites.iter().map(|site| (site.sizes.len() * site.hauls.len()) as f64).sum();
        room.require(Size { variables: hauls, rows: hauls, terms: 4.0 * hauls })?;
        let mut whole = Self::default();
        whole.add_sites(problem);
        let mut served = vec![Terms::new(); problem.volumes.len()];
        let deliveries = |depot| go_on(&room.stop).map(|()| whole.add_deliveries(problem, depot, &mut served));
        let mut balances = problem.depots().map(deliveries).collect::<Result<Vec<Terms>, Halt>>()?;
        whole.program.rows.extend(served.into_iter().map(|shares| Constraint::equal(1.0, shares)));
        if problem.has_two_stages() {
            problem.plants().for_each(|plant| whole.add_supplies(problem, plant, &mut balances));
            whole.program.rows.extend(balances.into_iter().map(|terms| Constraint::equal(0.0, terms)));
        }
        Ok(whole)
    }

    fn add_sites(&mut self, problem: &Problem) {
        for site in &problem.sites {
            let sizes: Vec<usize> = site.sizes.iter().map(|it| self.program.whole_variable(it.opening, 1.0)).collect();
            self.program.row(Constraint::at_most(1.0, sizes.iter().map(|&size| (size, 1.0)).collect()));
            self.sizes.push(sizes);
            let mut reaches: Vec<(f64, usize)> = Vec::new();
            for radius in site.radii() {
                let last = reaches.last().copied();
                if last.is_none_or(|last| last.0 < radius) {
                    let further = radius - last.map_or(0.0, |last| last.0);
                    let reach = self.program.whole_variable(problem.radius_cost * further, 1.0);
                    self.program.rows.extend(last.map(|it| Constraint::at_most(0.0, vec![(reach, 1.0), (it.1, -1.0)])));
                    reaches.push((radius, reach));
                }
            }
            self.reaches.push(reaches);
        }
        for tier in problem.tiers.iter().filter(|tier| tier.most < tier.sites.len()) {
            let open = self.sizes[tier.sites.clone()].iter().flatten().map(|&size| (size, 1.0));
            self.program.row(Constraint::at_most(tier.most as f64, open.collect()));
        }
    }

    /// Returns all that the depot sends.
    fn add_deliveries(&mut self, problem: &Problem, depot: usize, served: &mut [Terms]) -> Terms {
        let (site, program, mut all) = (&problem.sites[depot], &mut self.program, Terms::new());
        for (size, &open) in site.sizes.iter().zip(&self.sizes[depot]) {
            let mut load = vec![(open, -1.0)];
            for (customer, haul) in site.hauls.iter().enumerate().filter(|(_, haul)| haul.is_finite()) {
                let volume = problem.volumes[customer];
                let share = program.variable(volume * (size.unit_cost + haul), 1.0);
                let reaches = &self.reaches[depot];
                let reach = reaches.get(reaches.partition_point(|it| it.0 < site.distances[customer]));
                for switch in reach.map(|reach| reach.1).into_iter().chain([open]) {
                    program.row(Constraint::at_most(0.0, vec![(share, 1.0), (switch, -1.0)]));
                }
                served[customer].push((share, 1.0));
                load.push((share, volume / size.capacity));
                all.push((share, volume / problem.total));
            }
            program.rows.extend(size.capacity.is_finite().then(|| Constraint::at_most(0.0, load)));
        }
        all
    }

    fn add_supplies(&mut self, problem: &Problem, plant: usize, balances: &mut [Terms]) {
        let site = &problem.sites[plant];
        for (size, &open) in site.sizes.iter().zip(&self.sizes[plant]) {
            let mut load = vec![(open, -(size.capacity / problem.total).min(1.0))];
            for (depot, haul) in site.hauls.iter().enumerate().filter(|(_, haul)| haul.is_finite()) {
                let share = self.program.variable(problem.total * (size.unit_cost + haul), 1.0);
                load.push((share, 1.0));
                balances[depot].push((share, -1.0));
            }
            self.program.row(Constraint::at_most(0.0, load));
        }
    }

    /// Each site's choice and radius.
    fn read(&self, values: &[f64]) -> (Vec<u32>, Vec<f64>) {
        let choice =
            |sizes: &Vec<usize>| sizes.iter().position(|&size| values[size] > 0.5).map_or(0, |it| it as u32 + 1);
        let radius = |reaches: &Vec<(f64, usize)>| match reaches.iter().rfind(|reach| values[reach.1] > 0.5) {
            _ if reaches.is_empty() => f64::INFINITY,
            farthest => farthest.map_or(-1.0, |reach| reach.0),
        };
        (self.sizes.iter().map(choice).collect(), self.reaches.iter().map(radius).collect())
    }
}

/// True if it finds that there is no plan.
pub fn solve(problem: &Problem, record: &mut Record) -> Result<bool, Halt> {
    let stop = record.monitor.stop.clone();
    let mut whole = Whole::new(problem, &Room::to_solve(&stop))?;
    let usual = typical(whole.program.variables.iter().map(|it| it.cost));
    let unit = scale_of(usual.map_or(1.0, |usual| usual.min(record.cost()) / 100.0));
    whole.program.variables.iter_mut().for_each(|variable| variable.cost /= unit);
    let mut highs = load_search(&whole.program, 0.9 * record.monitor.target_gap, &problem.scenario.settings, &stop)?;
    highs.set(c"mip_feasibility_tolerance", Setting::Number(1e-8));
    let (outcome, _) = highs.solve_apart(&stop, &mut |news| match news {
        SearchNews::Bound(bound) => _ = record.monitor.raise_bound(bound * unit),
        SearchNews::Solution(values) => {
            let (choices, radii) = whole.read(&values);
            record.offer(problem.layout(&choices, &radii, f64::INFINITY, &Stop::default()));
        }
    })?;
    if record.best.is_none() && outcome == Outcome::Optimal {
        return Err(Halt::Numerical(
            "the general solver's plan does not serve everyone; choose the automatic method".into(),
        ));
    }
    Ok(outcome == Outcome::Infeasible)
}
