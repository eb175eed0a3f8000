//! The extensive form: every state of every period in one program. The method `direct` solves it, as a yardstick.

use super::books::Books;
use super::buying::{Best, Service};
use super::horizon::Market;
use crate::models::Halt;
use crate::models::capacity::modular::direct::{INTEGER_TOLERANCE, suiting_units};
use crate::models::capacity::modular::search::Verdict;
use crate::models::mip::{self, Algorithm, Ending, Options};
use crate::models::room::Room;
use crate::models::sizing::direct::{ExtensiveForm, Units};
use crate::models::sizing::{Instance, Priced};
use crate::optim::{Program, SearchNews, Size, Stop};

pub struct Form<'a> {
    market: Market<'a>,
    pub program: Program,
    books: Books<'a>,
    parts: Vec<Part<'a>>,
}

/// One period's flows, and where they stand in the whole.
struct Part<'a> {
    form: ExtensiveForm<'a>,
    first_variable: usize,
    first_row: usize,
}

impl<'a> Form<'a> {
    pub fn new(market: Market<'a>, units: Units, room: &Room) -> Result<Self, Halt> {
        let mut program = Program::default();
        let books = Books::new(market, units, &mut program);
        let mut parts = Vec::new();
        for ((year, terms), page) in market.years.iter().zip(&market.calendar.periods).zip(&books.pages) {
            let mut form = ExtensiveForm::new(year, units, room)?;
            let mut own = std::mem::take(&mut form.program);
            room.require(Size::of(&program).plus((market.years.len() - parts.len()) as f64, Size::of(&own)))?;
            own.variables.iter_mut().for_each(|variable| variable.cost *= terms.discount);
            let part = Part { form, first_variable: program.variables.len(), first_row: program.rows.len() };
            program.append(own);
            for asset in market.assets() {
                let (added, most) = (part.first_variable + asset.index(), year.useful_most[asset] / units.volume);
                (program.variables[added].cost, program.variables[added].upper) = (0.0, most);
                program.row(page.layout.supply_row(asset, added, units.volume, most));
            }
            parts.push(part);
        }
        Ok(Self { market, program, books, parts })
    }

    /// The solver's tolerance can hide a small demand that passes a link's limit. No stop cuts this short.
    fn service(&self, values: &[f64]) -> Result<Service, Halt> {
        let read = |(part, year): (&Part<'_>, &Instance<'_>)| {
            let mut flows = part.form.read(&values[part.first_variable..]);
            year.fit_limits(&mut flows, &Stop::default()).map(|_| flows)
        };
        Ok(self.market.service_of(self.parts.iter().zip(self.market.years).map(read).collect::<Result<_, _>>()?))
    }

    fn priced(&self, duals: &[f64]) -> Vec<Priced> {
        let periods = self.market.years.iter().zip(&self.market.calendar.periods);
        let priced = self.parts.iter().zip(periods).map(|(part, (year, terms))| {
            let prices = part.form.prices(&duals[part.first_row..]);
            year.priced(prices.iter().map(|prices| prices.times(1.0 / terms.discount)).collect())
        });
        priced.collect()
    }
}

/// The relaxation comes first, since its duals are the certificate.
pub fn solve(market: Market<'_>, best: &mut Best<'_, '_>) -> Result<Verdict, Halt> {
    let verdict = solve_as(market.relaxed(), market, best)?;
    if verdict == Verdict::Open && market.has_whole_choices() && !best.is_over() {
        return solve_as(market, market, best);
    }
    Ok(verdict)
}

/// Solves the program of `own`, and makes plans for `market`.
fn solve_as(own: Market<'_>, market: Market<'_>, best: &mut Best<'_, '_>) -> Result<Verdict, Halt> {
    let stop = &best.stop().clone();
    let each = own.years.iter().map(|year| suiting_units(year, own.catalogues));
    let units =
        each.reduce(|one, other| Units { volume: one.volume.max(other.volume), price: one.price.max(other.price) });
    let units = units.unwrap_or(Units::OWN);
    let mut form = Form::new(own, units, &Room::to_solve(stop))?;
    let (settings, is_whole) = (own.settings(), own.has_whole_choices());
    let options = Options {
        algorithm: Algorithm::for_extensive_form(settings, &form.program),
        money: units.money(),
        // Where traffic is a hair above whole modules, the presolver can cut the optimum off and so prove too much.
        presolve: !is_whole,
        integer_tolerance: Some(INTEGER_TOLERANCE),
        ..Options::new(settings, best.monitor.target_gap)
    };
    let program = std::mem::take(&mut form.program);
    let offer = |values: &[f64], best: &mut Best<'_, '_>| {
        let service = form.service(values)?;
        let choice = (is_whole == market.has_whole_choices()).then(|| form.books.stocks(values));
        let stocks = market.stocks_for(&service.needs, choice, &Stop::default())?;
        Ok::<_, Halt>(stocks.map(|stocks| market.offer_stocks(stocks, service, best)))
    };
    let ending = mip::solve(program, options, stop, |news| match news {
        SearchNews::Bound(bound) => best.raise_bound(bound),
        SearchNews::Solution(values) => _ = offer(&values, best).inspect_err(|halt| best.monitor.note_error(halt)),
    })?;
    if matches!(ending, Ending::Infeasible) && market.calendar.has_budgets() && best.best().is_none() {
        return Ok(Verdict::NoChoice);
    }
    let optimum = ending.optimum()?;
    if !is_whole {
        offer(&optimum.values, best)?;
        let (bound, proof) = own.prove(form.priced(&optimum.row_prices), form.books.budget_prices(&optimum.row_prices));
        best.prove(bound, || proof);
    }
    if is_whole == market.has_whole_choices() {
        best.monitor.stalled();
    }
    Ok(Verdict::Open)
}
