//! Solves one scenario again and again, with one thing changed each time.

mod curve;

pub use curve::Swept;

use super::{Progress, SolveError, solve_plainly};
use crate::optim::Stop;
use crate::plan::Run;
use crate::scenario::{
    Column, Kind, Patterns, Place, Record, Scenario, Settings, TableId, Unit, Value, from_percent, plain_number,
    rounded,
};
use std::sync::Arc;

/// A product of two typed figures has no more true digits than this: 1.1 times 100 is 110.
const DIGITS_OF_A_PRODUCT: usize = 15;

/// What a sweep varies.
#[derive(Clone, Copy, Debug, PartialEq)]
pub enum Parameter {
    /// A numeric setting, by its position, which takes each value.
    Setting(usize),
    /// A numeric column, whose filled cells are multiplied by each value.
    Scale(TableId, usize),
    /// The share by which all traffic grows.
    Growth,
}

const GROWTH: Column = Column { unit: Unit::Share, ..Column::new("growth", Kind::SIGNED, "") };

fn is_numeric(column: &Column) -> bool {
    matches!(column.kind, Kind::Number(_))
}

/// The position of the numeric column with this name. The error lists those that there are.
fn numeric(columns: &[Column], name: &str, what: &str) -> Result<usize, String> {
    let name = name.trim().replace('-', "_");
    columns.iter().position(|column| column.name == name && is_numeric(column)).ok_or_else(|| {
        let known: Vec<_> = columns.iter().filter(|column| is_numeric(column)).map(|column| column.name).collect();
        let choice =
            if known.is_empty() { "there is none".into() } else { format!("choose from {}", known.join(", ")) };
        format!("\"{name}\" is not a numeric {what}; {choice}")
    })
}

impl Parameter {
    pub fn setting(name: &str) -> Result<Self, String> {
        numeric(Settings::COLUMNS, name, "setting").map(Self::Setting)
    }

    pub fn scale(table: &str, column: &str) -> Result<Self, String> {
        let table = TableId::named(table)?;
        let spec = table.spec();
        numeric(spec.columns, column, &format!("column of {}", spec.name)).map(|column| Self::Scale(table, column))
    }

    pub fn column(self) -> &'static Column {
        match self {
            Self::Setting(position) => &Settings::COLUMNS[position],
            Self::Scale(table, position) => &table.spec().columns[position],
            Self::Growth => &GROWTH,
        }
    }

    /// Such as `budget` or `demands.volume`.
    pub fn name(self) -> String {
        match self {
            Self::Setting(_) | Self::Growth => self.column().name.into(),
            Self::Scale(table, _) => format!("{}.{}", table.spec().name, self.column().name),
        }
    }

    /// Reads one of its values. The error says what would do.
    pub fn parse(self, text: &str) -> Result<f64, String> {
        let column = match self {
            Self::Setting(_) => *self.column(),
            Self::Scale(..) => Column::new("scale", Kind::AMOUNT, ""),
            Self::Growth => return parse_growth(text),
        };
        let value = column.parse(text)?;
        column.fault(&value).map_or(Ok(()), Err)?;
        value.number().ok_or_else(|| format!("a value is empty; enter {}", column.expectation()))
    }

    pub fn set(self, scenario: &mut Scenario, value: f64) {
        match self {
            Self::Setting(position) => scenario.settings.set(position, value.into()),
            Self::Growth => traffic().for_each(|column| column.set(scenario, 1.0 + value)),
            Self::Scale(table, column) => {
                let table = scenario.table_mut(table);
                for row in 0..table.len() {
                    // What is unlimited stays so, even times 0.
                    if let Some(number) = table.get(row, column).number().filter(|number| number.is_finite()) {
                        table.set(row, column, Value::from(rounded(number * value, DIGITS_OF_A_PRODUCT)));
                    }
                }
            }
        }
    }

    /// Why giving it this value would make no difference to the model, if it would not.
    pub fn idleness(self, scenario: &Scenario, value: f64) -> Option<String> {
        let column = self.column().name;
        let place = match self {
            Self::Setting(_) => Place::Setting(column),
            Self::Scale(table, _) => Place::Cell { table, row: 0, column },
            Self::Growth => {
                return traffic()
                    .all(|it| it.idleness(scenario, 1.0).is_some())
                    .then(|| "has no traffic to act on".into());
            }
        };
        let model = scenario.settings.model;
        if !place.used_by().includes(model)
            || matches!(place, Place::Setting(name) if Settings::DESCRIPTIVE.contains(&name))
        {
            return Some(format!("has no effect on the {} model", model.word()));
        }
        if let Self::Scale(table, position) = self {
            let rows = scenario.table(table);
            let scales = |row| rows.get(row, position).number().is_some_and(|it| it.is_finite() && it != 0.0);
            if !(0..rows.len()).any(scales) {
                return Some("has no figure to scale".into());
            }
        }
        let mut changed = scenario.clone();
        self.set(&mut changed, value);
        let is_it = |unused: Place| match (unused, place) {
            (Place::Cell { table, column, .. }, Place::Cell { table: ours, column: our_column, .. }) => {
                table == ours && column == our_column
            }
            (Place::Table(table), Place::Cell { table: ours, .. }) => table == ours,
            _ => unused == place,
        };
        changed.unused().into_iter().find(|unused| is_it(unused.place)).map(|unused| format!("is {}", unused.message()))
    }
}

/// A percentage, with or without its sign.
fn parse_growth(text: &str) -> Result<f64, String> {
    let number = GROWTH.parse(text.trim().trim_end_matches('%')).ok().and_then(|value| value.number());
    match number.filter(|number| number.is_finite()) {
        Some(percent) if percent < -100.0 => Err(format!("{}% must be at least -100%", plain_number(percent))),
        Some(percent) => Ok(from_percent(percent)),
        None => Err(format!("\"{}\" is not a percentage, such as 35%", text.trim())),
    }
}

/// One case of a sweep.
#[derive(Clone, Debug)]
pub enum Change {
    Value(Parameter, f64),
    Failures(Patterns),
    /// A factor on every volume of traffic, in whichever table it stands.
    Traffic(f64),
}

const TRAFFIC: [(TableId, &str); 5] = [
    (TableId::Customers, "volume"),
    (TableId::Demands, "volume"),
    (TableId::Demands, "emergency_volume"),
    (TableId::Supplies, "amount"),
    (TableId::FutureDemands, "volume"),
];

fn traffic() -> impl Iterator<Item = Parameter> {
    TRAFFIC.into_iter().filter_map(|(table, name)| Some(Parameter::Scale(table, table.spec().column(name)?)))
}

impl Change {
    fn applied_to(&self, scenario: &Scenario) -> Scenario {
        let mut scenario = scenario.clone();
        match self {
            Self::Value(parameter, value) => {
                parameter.set(&mut scenario, *value);
                if let Some(assumption) = parameter.assumption(*value, &scenario.settings) {
                    scenario.settings.assume(&assumption);
                }
            }
            Self::Failures(patterns) => scenario.settings.failures = patterns.clone(),
            Self::Traffic(factor) => traffic().for_each(|column| column.set(&mut scenario, *factor)),
        }
        scenario
    }
}

/// Solves each case in turn, starting from the one before, and reports each with its position. A stop ends the case
/// under way, which keeps its best plan, and leaves out the rest.
pub fn sweep(
    scenario: &Scenario,
    changes: &[Change],
    mut earlier: Option<Run>,
    stop: &Stop,
    observer: &(dyn Fn(Progress) + Sync),
    mut report: impl FnMut(usize, Result<&Run, SolveError>),
) {
    stop.expect_steps(changes.len());
    for (position, change) in changes.iter().enumerate().take_while(|_| !stop.is_due()) {
        let scenario = change.applied_to(scenario);
        match solve_plainly(&scenario, earlier.as_ref(), stop, observer) {
            Ok(plan) => report(position, Ok(earlier.insert(Run::unnamed(Arc::new(scenario), plan)))),
            Err(error) => report(position, Err(error)),
        }
        stop.count_step();
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::models::testing::{assert_close, sketch};

    fn costs(scenario: &Scenario, changes: &[Change], stop: &Stop) -> Vec<Option<f64>> {
        let mut costs = Vec::new();
        sweep(scenario, changes, None, stop, &|_| {}, |_, run| costs.push(run.ok().and_then(|run| run.plan.objective)));
        costs
    }

    #[test]
    fn each_case_starts_from_the_scenario_and_a_failed_one_does_not_end_the_sweep() {
        let scenario = sketch("AB BC CA", &[("AB", 10.0)]);
        let volume = Parameter::scale("demands", "volume").unwrap();
        let changes = [Change::Value(volume, 2.0), Change::Value(volume, 1e15), Change::Traffic(3.0)];
        let found = costs(&scenario, &changes, &Stop::default());
        assert_close(found[0].unwrap(), 20.0);
        assert_eq!(found[1], None);
        assert_close(found[2].unwrap(), 30.0);
        assert!(costs(&scenario, &changes, &Stop::default().within(Some(0.0))).is_empty());
    }

    #[test]
    fn a_scale_leaves_empty_and_unlimited_cells_alone() {
        let mut scenario = sketch("AB BC CA", &[("AB", 10.0)]);
        scenario.links[0].max_added = Some(100.0);
        scenario.links[1].max_added = Some(f64::INFINITY);
        Parameter::scale("links", "max-added").unwrap().set(&mut scenario, 1.1);
        let limits: Vec<_> = scenario.links.iter().map(|link| link.max_added).collect();
        assert_eq!(limits, [Some(110.0), Some(f64::INFINITY), None]);
    }

    #[test]
    fn a_case_is_named_as_a_planner_would_say_it() {
        let name = |setting, value| Parameter::setting(setting).unwrap().case_name(value, &Settings::default());
        assert_eq!([name("exact_sites", 4.0), name("max_sites", 1.0)], ["4 sites", "At most 1 site"]);
        assert_eq!(name("budget", 50.0), "Budget 50");
    }

    #[test]
    fn a_parameter_without_effect_says_why() {
        let scenario = sketch("AB BC CA", &[("AB", 10.0)]);
        let idleness = |parameter: Result<Parameter, String>| parameter.unwrap().idleness(&scenario, 2.0);
        assert_eq!(idleness(Parameter::scale("demands", "volume")), None);
        assert_eq!(idleness(Parameter::setting("budget")).unwrap(), "has no effect on the capacity model");
        assert_eq!(idleness(Parameter::scale("links", "capacity")).unwrap(), "has no figure to scale");
        assert!(Parameter::setting("routing").unwrap_err().contains("choose from"));
    }
}
