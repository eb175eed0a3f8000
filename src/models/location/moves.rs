//! The problem as the searches see it: open, close, resize or swap sites, and change a radius.

use super::instance::{Instance, Tier};
use super::knapsack::Order;
use super::layout::Layout;
use super::screen::{Change, Screen};
use super::single::Care;
use crate::optim::Stop;
use crate::optim::search::Neighbourhood;
use fastrand::Rng;
use std::rc::Rc;

/// A site swaps with this many of its neighbours among the smallest moves.
const NEIGHBOURS: usize = 8;

#[derive(Clone, Copy)]
pub enum Move {
    One(Change),
    /// The first site shrinks or closes, and the second grows or opens.
    Two([Change; 2]),
    Radius(usize, f64),
}

pub struct Moves<'a> {
    instance: &'a Instance<'a>,
    stop: Stop,
    random: Rng,
    neighbours: Vec<Vec<usize>>,
    /// The share of the sites that a random start opens.
    pub open_share: f64,
    pub care: Care,
    orders: Vec<Order>,
}

/// The other sites of its stage that are cheapest for the place that a site itself serves cheapest.
fn neighbours(instance: &Instance, tier: &Tier, site: usize) -> Vec<usize> {
    let hauls = &instance.sites[site].hauls;
    let Some(home) = (0..hauls.len()).min_by(|&a, &b| hauls[a].total_cmp(&hauls[b])) else { return Vec::new() };
    let mut others: Vec<usize> = tier.sites.clone().filter(|&other| other != site).collect();
    others.sort_by(|&a, &b| instance.sites[a].hauls[home].total_cmp(&instance.sites[b].hauls[home]));
    others.into_iter().take(NEIGHBOURS).collect()
}

impl<'a> Moves<'a> {
    pub fn new(instance: &'a Instance, stop: &Stop, seed: u64) -> Self {
        let of_tier = |tier: &'a Tier| tier.sites.clone().map(move |site| neighbours(instance, tier, site));
        let neighbours = instance.tiers.iter().flat_map(of_tier).collect();
        Self {
            instance,
            stop: stop.clone(),
            random: Rng::with_seed(seed),
            neighbours,
            open_share: 0.3,
            care: Care::Quick,
            orders: Vec::new(),
        }
    }

    /// The greedy method: opens the site that saves most, until none saves anything.
    pub fn greedy(&mut self, mut layout: Layout) -> Layout {
        loop {
            let mut best: Option<Layout> = None;
            for site in (0..layout.choices.len()).filter(|&site| layout.choices[site] == 0) {
                for choice in 1..=self.instance.sites[site].largest() {
                    let ceiling = best.as_ref().unwrap_or(&layout).cost;
                    if self.stop.is_due() {
                        return best.unwrap_or(layout);
                    }
                    best = self.step(&layout, &Move::One((site, choice)), ceiling).or(best);
                }
            }
            let Some(better) = best else { return layout };
            layout = better;
        }
    }

    fn swaps(&self, choices: &[u32], site: usize, other: usize, moves: &mut Vec<Move>) {
        for larger in choices[other] + 1..=self.instance.sites[other].largest() {
            moves.extend((0..choices[site]).map(|smaller| Move::Two([(site, smaller), (other, larger)])));
        }
    }

    /// Radii that take in or leave out 1, 2, 4 and so on of the customers.
    fn radius_moves(&self, from: &Layout, depot: usize, moves: &mut Vec<Move>) {
        let radii: Vec<f64> = self.instance.sites[depot].radii().collect();
        let now = from.detail.radii[depot];
        let nearer = radii.partition_point(|&it| it < now);
        let within = radii.partition_point(|&it| it <= now);
        for count in (0..usize::BITS).map(|power| 1 << power).take_while(|&count| count <= radii.len()) {
            let places = nearer.checked_sub(count).into_iter().chain([within + count - 1]);
            moves.extend(places.filter_map(|place| Some(Move::Radius(depot, *radii.get(place)?))));
        }
    }

    fn changed(&mut self, from: &Layout, changes: &[Change], ceiling: f64) -> Option<Layout> {
        let instance = self.instance;
        let mut choices = from.choices.clone();
        for &(site, choice) in changes {
            choices[site] = choice;
        }
        if !instance.allows(instance.tier_of(changes[0].0), &choices) {
            return None;
        }
        if instance.radius_cost > 0.0 {
            return self.with_radii(&choices, from.detail.radii.clone(), None, ceiling);
        }
        if instance.depots().contains(&changes[0].0) {
            let screen = from.detail.screen.get_or_init(|| Screen::new(instance, from));
            if screen.least_cost(instance, from, changes, &mut self.orders) >= ceiling {
                return None;
            }
        }
        instance.layout(&choices, &from.detail.radii, ceiling, self.care, &self.stop)
    }

    /// Where capacities leave no way within the radii, all but the spared one are let out in full.
    pub fn with_radii(
        &self,
        choices: &[u32],
        mut radii: Vec<f64>,
        spared: Option<usize>,
        ceiling: f64,
    ) -> Option<Layout> {
        let instance = self.instance;
        instance.stretch(choices, &mut radii, spared)?;
        let has_limits =
            || instance.tiers[0].open(choices).any(|it| instance.sites[it].capacity(choices[it]).is_finite());
        instance.layout(choices, &radii, ceiling, self.care, &self.stop).or_else(|| {
            let wide = |site| if Some(site) == spared { radii[site] } else { f64::INFINITY };
            has_limits().then(|| {
                instance.layout(choices, &Vec::from_iter((0..radii.len()).map(wide)), ceiling, self.care, &self.stop)
            })?
        })
    }
}

impl Neighbourhood for Moves<'_> {
    type Detail = Rc<super::layout::Service>;
    type Move = Move;

    fn odds(&self) -> Vec<Vec<f64>> {
        let share = self.open_share.clamp(0.01, 0.9);
        let of_site = |sizes: usize| [vec![1.0 - share], vec![share / sizes as f64; sizes]].concat();
        self.instance.sites.iter().map(|site| of_site(site.sizes.len())).collect()
    }

    fn start(&mut self, choices: &[u32]) -> Option<Layout> {
        self.instance.repaired(choices, &mut self.random, self.care, &self.stop)
    }

    fn moves(&mut self, from: &Layout, radius: usize) -> Option<Vec<Move>> {
        let instance = self.instance;
        let choices = &from.choices;
        let mut moves = Vec::new();
        for tier in instance.tiers.iter().filter(|_| radius == 1) {
            // With an exact number of sites, opening and closing would crowd out the moves that can be made.
            let is_fixed = tier.fewest == tier.most && tier.most > 0;
            for site in tier.sites.clone() {
                let keeps_number = |choice: u32| (choice > 0) == (choices[site] > 0);
                let others = (0..=instance.sites[site].largest()).filter(|&choice| choice != choices[site]);
                let others = others.filter(|&choice| !is_fixed || keeps_number(choice));
                moves.extend(others.map(|choice| Move::One((site, choice))));
            }
            for site in tier.open(choices) {
                for &other in &self.neighbours[site] {
                    self.swaps(choices, site, other, &mut moves);
                }
                self.radius_moves(from, site, &mut moves);
            }
        }
        for tier in instance.tiers.iter().filter(|_| radius == 2) {
            for site in tier.open(choices) {
                let far = tier.sites.clone().filter(|other| *other != site && !self.neighbours[site].contains(other));
                for other in far {
                    self.swaps(choices, site, other, &mut moves);
                }
            }
        }
        (radius <= 2).then_some(moves)
    }

    fn step(&mut self, from: &Layout, step: &Move, ceiling: f64) -> Option<Layout> {
        let layout = match *step {
            Move::One(change) => self.changed(from, &[change], ceiling),
            Move::Two(changes) => self.changed(from, &changes, ceiling),
            Move::Radius(depot, radius) => {
                let mut radii = from.detail.radii.clone();
                radii[depot] = radius;
                self.with_radii(&from.choices, radii, Some(depot), ceiling)
            }
        };
        layout.filter(|layout| layout.cost < ceiling)
    }
}
