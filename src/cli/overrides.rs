//! The options that set a setting. They follow from the settings' own descriptions.

use crate::scenario::{Column, Kind, Place, Record, Scenario, Settings, Unit, Value};
use clap::{Arg, ArgMatches, Args, Command, FromArgMatches};

const FOR_A_CHECK: &[&str] =
    &["model", "failures", "maintenance", "load_limit", "failure_load_limit", "routing", "time_limit", "threads"];

/// The settings given as options, each with its column's position. A check takes only those that bear on it.
#[derive(Default)]
pub struct Overrides<const ALL: bool>(Vec<(usize, Value)>);

impl<const ALL: bool> Overrides<ALL> {
    fn columns() -> impl Iterator<Item = (usize, &'static Column)> {
        let bears = |name| ALL || FOR_A_CHECK.contains(&name);
        Settings::COLUMNS
            .iter()
            .enumerate()
            .filter(move |(_, column)| !Settings::DESCRIPTIVE.contains(&column.name) && bears(column.name))
    }

    pub fn apply(&self, settings: &mut Settings) {
        self.0.iter().for_each(|(position, value)| settings.set(*position, value.clone()));
    }

    pub fn is_empty(&self) -> bool {
        self.0.is_empty()
    }

    pub fn gives(&self, name: &str) -> bool {
        self.0.iter().any(|(position, _)| Settings::COLUMNS[*position].name == name)
    }

    /// A warning for each option that was given in vain.
    pub fn idle(&self, scenario: &Scenario) -> Vec<String> {
        let (model, unused) = (scenario.settings.model, scenario.unused());
        let warning = |column: &Column| {
            if ALL && !column.used_by.includes(model) {
                return Some(format!("--{} has no effect on the {} model", flag(column), model.word()));
            }
            let is_for_check = !ALL && ["failures", "maintenance"].contains(&column.name);
            let unused = unused.iter().find(|it| it.place == Place::Setting(column.name) && !is_for_check)?;
            Some(format!("--{} is {}", flag(column), unused.message()))
        };
        self.0.iter().filter_map(|(position, _)| warning(&Settings::COLUMNS[*position])).collect()
    }
}

/// Clap keeps its names for the life of the program.
fn flag(column: &Column) -> &'static str {
    column.name.replace('_', "-").leak()
}

fn option(column: &'static Column) -> Arg {
    let parse = |text: &str| column.parse(text).and_then(|value| column.fault(&value).map_or(Ok(value), Err));
    let help = column.help.trim_end_matches('.');
    let option = Arg::new(column.name).long(flag(column)).value_parser(parse).help(help).help_heading("Settings");
    match column.kind {
        Kind::Flag => option.value_name("yes|no").num_args(0..=1).require_equals(true).default_missing_value("yes"),
        Kind::Choice(_) => option.value_name("WORD").help(format!("{help}: {}", column.expectation())),
        Kind::SHARE => option.value_name("SHARE").allow_negative_numbers(true),
        Kind::Number(_) if column.unit == Unit::Share => option.value_name("RATE").allow_negative_numbers(true),
        Kind::Number(_) => option.value_name("NUMBER").allow_negative_numbers(true),
        Kind::Patterns => option.value_name("LIST"),
        _ => option.value_name("TEXT"),
    }
}

impl<const ALL: bool> Args for Overrides<ALL> {
    fn augment_args(command: Command) -> Command {
        command.args(Self::columns().map(|(_, column)| option(column)))
    }

    fn augment_args_for_update(command: Command) -> Command {
        Self::augment_args(command)
    }
}

impl<const ALL: bool> FromArgMatches for Overrides<ALL> {
    fn from_arg_matches(matches: &ArgMatches) -> Result<Self, clap::Error> {
        let given =
            |(position, column): (usize, &Column)| Some((position, matches.get_one::<Value>(column.name)?.clone()));
        Ok(Self(Self::columns().filter_map(given).collect()))
    }

    fn update_from_arg_matches(&mut self, matches: &ArgMatches) -> Result<(), clap::Error> {
        *self = Self::from_arg_matches(matches)?;
        Ok(())
    }
}
