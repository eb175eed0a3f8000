//! The discrete search that a scenario's settings ask for.

use crate::optim::search::Search;
use crate::scenario::Method;

/// `None` for a method that is no search.
pub fn search_of(method: Method) -> Option<Search> {
    match method {
        Method::Descent => Some(Search::Descent),
        Method::Annealing => Some(Search::Annealing),
        Method::Tabu => Some(Search::Tabu),
        Method::Ges => Some(Search::Equilibrium),
        _ => None,
    }
}
