use super::*;
use crate::optim::Stop;
use crate::plan::Findings;
use crate::scenario::{Method, Model};

/// Items worth 1, 2, … for a unit, of which one unit each may be taken. Shelf k holds `room[k]` of its own ten.
struct Shelves<'a, 'm> {
    monitor: &'a mut Monitor<'m>,
    room: Vec<f64>,
    scale: f64,
    answers: usize,
    highest_prices: Vec<f64>,
}

impl Shelves<'_, '_> {
    fn worths(shelf: usize) -> impl Iterator<Item = f64> {
        (1..=10).rev().map(move |item| f64::from(item) * (1.0 + shelf as f64))
    }

    fn optimum(&self) -> f64 {
        let of_shelf = |(shelf, room): (usize, &f64)| -> f64 {
            Self::worths(shelf).zip(0..).map(|(worth, before)| worth * (room - f64::from(before)).clamp(0.0, 1.0)).sum()
        };
        self.room.iter().enumerate().map(of_shelf).sum()
    }
}

impl<'m> Dual<'m> for Shelves<'_, 'm> {
    fn monitor(&mut self) -> &mut Monitor<'m> {
        self.monitor
    }

    fn prices(&self) -> Vec<Price> {
        vec![Price::of_limit(0.0, self.scale); self.room.len()]
    }

    fn answer(&mut self, prices: &[f64], slopes: &mut [f64]) -> Result<f64, Halt> {
        // As a cost, a profit has its sign turned.
        let sign = -self.monitor.sense();
        let mut bound = 0.0;
        for (shelf, &price) in prices.iter().enumerate() {
            assert!(price >= 0.0);
            let gains = Vec::from_iter(Self::worths(shelf).map(|worth| worth - price).filter(|&gain| gain > 0.0));
            bound += sign * (price * self.room[shelf] + gains.iter().sum::<f64>());
            slopes[shelf] = sign * (self.room[shelf] - gains.len() as f64);
            self.highest_prices[shelf] = self.highest_prices[shelf].max(price);
        }
        self.answers += 1;
        self.monitor.raise_bound(bound);
        Ok(bound)
    }

    fn recover(&mut self) -> Result<(), Halt> {
        self.monitor.offer_plan(-self.monitor.sense() * self.optimum(), Findings::default);
        Ok(())
    }
}

/// Gives the gap that is left, the number of answers and each shelf's highest price.
fn climbed(model: Model, method: Method, scale: f64, stop: &Stop) -> Result<(f64, usize, Vec<f64>), Halt> {
    let mut scenario = Scenario::default();
    (scenario.settings.model, scenario.settings.method, scenario.settings.gap) = (model, method, Some(1e-4));
    let monitor = &mut Monitor::new(&scenario, stop, &|_| {});
    let room = vec![2.5, 12.0, 7.25, 0.5, 11.0];
    let mut shelves = Shelves { monitor, highest_prices: vec![0.0; room.len()], room, scale, answers: 0 };
    climb(&mut shelves, &scenario)?;
    Ok((shelves.monitor.gap(), shelves.answers, shelves.highest_prices))
}

#[test]
fn every_method_closes_the_gap_of_a_cost_and_of_a_profit_whatever_the_scale() {
    for &method in Method::ON_A_DUAL {
        for (model, scale) in [(Model::Transport, 10.0), (Model::Freight, 10.0), (Model::Transport, 0.01)] {
            let (gap, answers, highest) = climbed(model, method, scale, &Stop::default()).unwrap();

            assert!(gap <= 1e-4, "{method:?} left {gap} of {model:?} at {scale}, after {answers} answers");
            assert_eq!([highest[1], highest[4]], [0.0; 2], "a shelf with room to spare is never priced");
        }
    }
}

#[test]
fn a_stop_ends_the_climb() {
    let stop = Stop::default();
    stop.request();

    assert!(matches!(climbed(Model::Transport, Method::R, 1.0, &stop), Err(Halt::Stopped)));
}
