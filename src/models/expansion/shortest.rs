//! For traffic on the shortest routes. Each period's needs follow from the metrics, so only the timing is left.

use super::books::Books;
use super::buying::{Best, Service};
use super::horizon::Market;
use super::prices::Proof;
use crate::models::Halt;
use crate::models::capacity::modular::direct::INTEGER_TOLERANCE;
use crate::models::capacity::modular::search::Verdict;
use crate::models::capacity::shortest;
use crate::models::mip::{self, Ending, Options};
use crate::models::network::State;
use crate::models::routers::{Gauge, Peaks, Routers, metrics_of};
use crate::models::sizing::Instance;
use crate::models::sizing::direct::Units;
use crate::optim::{Program, SearchNews, Stop};
use crate::plan::solution::sizing::Infeasibility;
use crate::scenario::Method;

fn route(year: &Instance<'_>, stop: &Stop) -> Result<(Routers, Peaks), Halt> {
    let routers = Routers::new(&year.network, &metrics_of(year.network.scenario));
    let peaks = Gauge::new(&year.network, &year.states).peaks(&routers, stop)?;
    Ok((routers, peaks))
}

/// `None` if the period's loads fit what may be added by then.
pub fn shortfalls(year: &Instance<'_>, stop: &Stop) -> Result<Option<Infeasibility>, Halt> {
    let shortfalls = shortest::shortfalls(year, &route(year, stop)?.1);
    Ok((!shortfalls.is_empty()).then_some(Infeasibility { shortfalls, certificate: None }))
}

fn service(market: Market<'_>, stop: &Stop) -> Result<Service, Halt> {
    let mut service = Service { needs: Vec::new(), flows: Vec::new(), flow_costs: Vec::new() };
    for year in market.years {
        let (routers, peaks) = route(year, stop)?;
        service.needs.push(shortest::needs(year, &peaks));
        service.flow_costs.push(shortest::flow_cost(year, &routers.loads(&year.network, &State::default())));
    }
    Ok(service)
}

fn with_books<'a>(market: Market<'a>, service: &Service, units: Units) -> (Program, Books<'a>) {
    let mut program = Program::default();
    let books = Books::new(market, units, &mut program);
    books.require(&service.needs, &mut program);
    let carrying = service.flow_costs.iter().zip(&market.calendar.periods).map(|(cost, terms)| terms.discount * cost);
    program.offset += carrying.sum::<f64>() / books.money;
    (program, books)
}

pub fn program(market: Market<'_>) -> Result<Program, Halt> {
    Ok(with_books(market, &service(market, &Stop::default())?, Units::OWN).0)
}

pub fn solve(market: Market<'_>, best: &mut Best<'_, '_>) -> Result<Verdict, Halt> {
    let stop = &best.stop().clone();
    let service = service(market, stop)?;
    let is_direct = market.settings().method == Method::Direct;
    let relaxed = market.relaxed();
    let mut budgets = vec![0.0; market.years.len()];
    if is_direct || market.calendar.has_budgets() {
        let Some(budgeted) = relaxed.cheapest_within_budgets(&service.needs, stop)? else {
            return Ok(Verdict::NoChoice);
        };
        budgets = budgeted.budget_prices;
        if !market.has_whole_choices() && market.keeps_to_budgets(&budgeted.stocks) {
            market.offer_stocks(budgeted.stocks, service.clone(), best);
        }
    }
    // With the budgets priced, each asset stands alone, and its cheapest schedule gives a bound.
    let priced = &market.calendar.with_budgets_priced(&budgets);
    let bound_of = |market: Market<'_>| {
        let market = market.with_calendar(priced);
        let (stocks, _) = market.cheapest(&service.needs).filter(|&(_, is_cheapest)| is_cheapest)?;
        Some(market.cost(&stocks, &service.flow_costs))
    };
    best.prove(bound_of(relaxed).unwrap_or(0.0), || Proof { prices: vec![Vec::new(); market.years.len()], budgets });
    if !is_direct {
        market.offer(service.clone(), None, best)?;
        bound_of(market).into_iter().for_each(|bound| best.raise_bound(bound));
    }
    if market.has_whole_choices() && !best.is_over() {
        let (program, books) = with_books(market, &service, Books::units(market));
        let options = Options {
            money: books.money,
            presolve: false,
            integer_tolerance: Some(INTEGER_TOLERANCE),
            start: best.best().map(|programme| books.values(&programme.stocks, &[])),
            ..Options::new(market.settings(), best.monitor.target_gap)
        };
        let ending = mip::solve(program, options, stop, |news| match news {
            SearchNews::Bound(bound) => best.raise_bound(bound),
            SearchNews::Solution(values) => {
                let stocks = market.fitted(books.stocks(&values), &service.needs);
                stocks
                    .filter(|it| market.keeps_to_budgets(it))
                    .map(|it| market.offer_stocks(it, service.clone(), best));
            }
        })?;
        if matches!(ending, Ending::Infeasible) && best.best().is_none() {
            return Ok(Verdict::NoChoice);
        }
    }
    best.monitor.stalled();
    Ok(Verdict::Open)
}
