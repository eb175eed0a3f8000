//! One number far from all the others, as people type them: a price that means "never", or a limit that means none.
//!
//! Freight has tests of its own, since under a budget the optimum is not concave in a price.

use super::testing::{changed, seeds};
use crate::optim::Stop;
use crate::plan::{Plan, Status};
use crate::scenario::{Column, Kind, Method, Record, Scenario, Settings, TableId, Unit, Value, has_errors};
use fastrand::Rng;

const NEVER: [f64; 6] = [1e8, 999_999_999.0, 1e9, 1e10, 1e11, 1e12];
const UNLIMITED: [f64; 3] = [999_999_999.0, 1e9, 1e12];
/// A price that stands for nothing at all.
const TOKEN: f64 = 1e-9;
/// Far above the other numbers of a seeded scenario, and still no trouble for any solver.
const LARGE: f64 = 1e5;
const GAP: f64 = 1e-6;
/// Two optima may each be off by the gap, and a little by rounding.
const AGREEMENT: f64 = 2.5e-6;

/// Cells of one column, or a setting if it has no table.
#[derive(Debug)]
struct Spot {
    table: Option<TableId>,
    column: usize,
    rows: Vec<usize>,
    is_price: bool,
}

impl Spot {
    fn set_to(&self, number: f64, scenario: &Scenario) -> Scenario {
        changed(scenario, |scenario| match self.table {
            Some(table) => {
                self.rows.iter().for_each(|&row| scenario.table_mut(table).set(row, self.column, number.into()))
            }
            None => scenario.settings.set(self.column, number.into()),
        })
    }
}

fn is_price(column: &Column) -> bool {
    let is_money = matches!(column.unit, Unit::Money | Unit::MoneyPerVolume) && column.kind == Kind::AMOUNT;
    is_money || ["distance_cost", "rate"].contains(&column.name)
}

fn is_limit(table: Option<TableId>, column: &Column, value: &Value) -> bool {
    match (table, column.name) {
        (Some(TableId::Supplies), "amount") => value.number() > Some(0.0),
        (Some(TableId::Modules), "capacity") => true,
        _ => column.kind == Kind::LIMIT,
    }
}

/// The prices and limits that the model reads, column by column.
fn spots(scenario: &Scenario) -> Vec<Spot> {
    let model = scenario.settings.model;
    let tables = TableId::ALL.iter().filter(|table| table.spec().used_by.includes(model)).map(|&table| Some(table));
    let mut spots = Vec::new();
    for table in tables.chain([None]) {
        let columns = table.map_or(Settings::COLUMNS, |table| table.spec().columns);
        for (column, about) in columns.iter().enumerate().filter(|(_, about)| about.used_by.includes(model)) {
            let values: Vec<Value> = match table.map(|table| scenario.table(table)) {
                Some(table) => (0..table.len()).map(|row| table.get(row, column)).collect(),
                None => vec![scenario.settings.get(column)],
            };
            let rows = (0..values.len()).filter(|&row| is_price(about) || is_limit(table, about, &values[row]));
            spots.push(Spot { table, column, rows: rows.collect(), is_price: is_price(about) });
        }
    }
    spots.retain(|spot| !spot.rows.is_empty());
    spots
}

/// The least cost, which is infinite if no plan exists.
fn optimum(scenario: &Scenario, method: Method) -> Result<f64, String> {
    let scenario = changed(scenario, |it| (it.settings.method, it.settings.gap) = (method, Some(GAP)));
    match super::solve(&scenario, None, &Stop::default(), &|_| {}) {
        Ok(Plan { status: Status::Infeasible, .. }) => Ok(f64::INFINITY),
        Ok(Plan { status: Status::Optimal, verified: true, objective: Some(objective), .. }) => Ok(objective),
        Ok(Plan { objective, bound, reason, .. }) => Err(format!("{method:?}: {objective:?}, {bound:?}, {reason:?}")),
        Err(error) => Err(format!("{method:?}: {error}")),
    }
}

/// How far two optima of one scenario may be apart.
fn room(cost: f64) -> f64 {
    if cost.is_finite() { AGREEMENT * cost.abs().max(1.0) } else { 0.0 }
}

/// The least and the most that the optimum can be with the outlier, from scenarios that have none.
fn expected(scenario: &Scenario, spot: &Spot, outlier: f64) -> Result<[f64; 2], String> {
    if outlier == TOKEN {
        let free = optimum(&spot.set_to(0.0, scenario), Method::Auto)?;
        return Ok([free - room(free), free + room(free) + LARGE * TOKEN]);
    }
    let near = optimum(&spot.set_to(LARGE, scenario), Method::Auto)?;
    let far = optimum(&spot.set_to(2.0 * LARGE, scenario), Method::Auto)?;
    // The optimum is concave and rising in a price, and falls with a limit.
    Ok(match spot.is_price {
        _ if near == far || (far - near).abs() <= room(far) => [far - room(far), far + room(far)],
        true => [far - room(far), far + (far - near + room(far)) * outlier / LARGE],
        false => [f64::NEG_INFINITY, far + room(far)],
    })
}

fn compare(scenario: &Scenario, spot: &Spot, outlier: f64) -> Result<(), String> {
    let [least, most] = expected(scenario, spot, outlier).map_err(|fault| format!("without the outlier, {fault}"))?;
    let odd = spot.set_to(outlier, scenario);
    let [auto, direct] = [optimum(&odd, Method::Auto)?, optimum(&odd, Method::Direct)?];
    let agree = auto == direct || (auto - direct).abs() <= room(auto);
    match agree && (least..=most).contains(&auto) {
        true => Ok(()),
        false => Err(format!("auto gives {auto} and direct {direct}, where it lies from {least} to {most}")),
    }
}

/// Gives each seed's scenario one outlier, now and then in several cells. Both `auto` and `direct` must prove the
/// true optimum.
#[track_caller]
pub fn assert_one_outlier_does_no_harm(usual: u64, generate: impl Fn(u64) -> Scenario) {
    let mut compared = 0;
    let mut faults = Vec::new();
    for seed in seeds(usual) {
        // A limit on delay is an error unless every link has one.
        let scenario = changed(&generate(seed), |it| it.links.iter_mut().for_each(|link| link.delay = Some(1.0)));
        let mut random = Rng::with_seed(!seed);
        let Some(mut spot) = random.choice(spots(&scenario)) else { continue };
        random.shuffle(&mut spot.rows);
        spot.rows.truncate(if random.u8(..4) == 0 { random.usize(1..=spot.rows.len()) } else { 1 });
        let outlier = match spot.is_price {
            true if random.u8(..8) == 0 => TOKEN,
            true => random.choice(NEVER).unwrap(),
            false => random.choice(UNLIMITED).unwrap(),
        };
        if !has_errors(&spot.set_to(outlier, &scenario).validate()) {
            compared += 1;
            let name = spot.table.map_or(Settings::COLUMNS, |table| table.spec().columns)[spot.column].name;
            let outcome = compare(&scenario, &spot, outlier);
            faults.extend(
                outcome.err().map(|fault| format!("seed {seed}, {name} {outlier:e} in {:?}: {fault}", spot.rows)),
            );
        }
    }
    assert!(faults.is_empty(), "{} of {compared} went wrong:\n{}", faults.len(), faults.join("\n"));
    assert!(10 * compared >= 8 * seeds(usual).end, "only {compared} were compared");
}

#[test]
fn the_outlier_is_the_figure_farthest_from_its_kind_among_those_that_are_read() {
    let mut scenario = super::testing::sketch("AB BC CA", &[("AB", 10.0), ("BC", 30.0)]);
    let named = |scenario: &Scenario| scenario.outlier().map(|outlier| outlier.to_string());
    scenario.links[0].flow_cost = 1e15;
    assert_eq!(named(&scenario), None);
    scenario.links[1].capacity = 1e9;
    let limit =
        "links, row 2, capacity: 1000000000 is far from the usual 30; enter \"unlimited\" if that is what it means";
    assert_eq!(named(&scenario).unwrap(), limit);
    scenario.links[2].capacity_cost = Some(1e-12);
    assert!(named(&scenario).unwrap().starts_with("links, row 3, capacity_cost: 1e-12 is far from the usual 1;"));
}
