//! Runs methods one after another, so that none slows another and each starts from nothing.

use super::{Progress, solve_plainly};
use crate::optim::Stop;
use crate::plan::{Entrant, Race, TracePoint};
use crate::scenario::{Method, Scenario};

/// Each method's time where the scenario sets no limit.
pub const RACE_SECONDS: f64 = 10.0;

pub enum RaceNews {
    Started(Method),
    /// Of the method that started last.
    Bounds(TracePoint),
    Finished(Entrant),
}

/// A stop ends the method under way, which keeps its trace, and leaves out the rest.
pub fn race(scenario: &Scenario, methods: &[Method], stop: &Stop, observer: &(dyn Fn(RaceNews) + Sync)) -> Race {
    let mut scenario = scenario.clone();
    scenario.settings.time_limit.get_or_insert(RACE_SECONDS);
    stop.expect_steps(methods.len());
    let run = |&method: &Method| {
        scenario.settings.method = method;
        observer(RaceNews::Started(method));
        let plan = solve_plainly(&scenario, None, stop, &|progress| {
            if let Progress::Bounds(point) = progress {
                observer(RaceNews::Bounds(point));
            }
        });
        let entrant = Entrant::finished(method, plan.map_err(|error| error.to_string()));
        observer(RaceNews::Finished(entrant.clone()));
        stop.count_step();
        entrant
    };
    Race { entrants: methods.iter().take_while(|_| !stop.is_due()).map(run).collect() }
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::models::testing::{assert_close, sketch};

    #[test]
    fn a_race_tells_of_each_method_until_it_is_stopped() {
        let (scenario, stop) = (sketch("AB BC CA", &[("AB", 10.0)]), Stop::default());
        let methods = [Method::Level, Method::Tabu, Method::R, Method::Auto];
        let race = race(&scenario, &methods, &stop, &|news| {
            if matches!(news, RaceNews::Started(Method::R)) {
                stop.request();
            }
        });
        assert_eq!(Vec::from_iter(race.entrants.iter().map(Entrant::status_word)), ["optimal", "failed", "stopped"]);
        #[cfg(feature = "window")]
        assert_eq!(stop.tally(), Some([3, 4]));
        assert!(race.entrants[1].reason().unwrap().contains("does not suit the capacity model"));
        assert_close(race.winner().unwrap().latest().unwrap().objective.unwrap(), 10.0);
    }
}
