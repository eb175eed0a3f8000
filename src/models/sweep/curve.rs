//! One parameter swept over its values, with each case under a name that people can read.

use super::{Change, Parameter, is_numeric, sweep};
use crate::models::Progress;
use crate::optim::Stop;
use crate::plan::{Run, Sweep, SweptCase, setting_in_words};
use crate::scenario::{Kind, Name, Record, Scenario, Settings, TableId, Unit, plain_number, title_of};
use crate::text::{format_percent, format_quantity};

/// A sweep with its plans.
#[derive(Clone)]
pub struct Swept {
    pub sweep: Sweep,
    /// One for each case, unless it could not be solved. Its variant is the name of the case.
    pub runs: Vec<Option<Run>>,
}

impl Swept {
    pub fn new(parameter: Parameter) -> Self {
        let is_scale = matches!(parameter, Parameter::Scale(..));
        let sweep = Sweep { parameter: parameter.name(), is_scale, unit: parameter.unit(), cases: Vec::new() };
        Self { sweep, runs: Vec::new() }
    }
}

impl Parameter {
    /// All that would make a difference to this scenario: settings, growth and then columns.
    pub fn offered(scenario: &Scenario) -> Vec<Self> {
        // The rest say how to solve, and not what.
        let of_the_question = Settings::COLUMNS.iter().take_while(|column| column.name != "method");
        let settings = of_the_question.enumerate().filter(|it| is_numeric(it.1)).map(|it| Self::Setting(it.0));
        let (rules, settings): (Vec<_>, Vec<_>) = settings.partition(|it| it.column().is_rule);
        let columns =
            TableId::ALL.iter().flat_map(|&id| (0..id.spec().columns.len()).map(move |at| Self::Scale(id, at)));
        let is_amount = |it: &Self| {
            let column = it.column();
            let is_position = column.unit == Unit::Degrees || ["x", "y"].contains(&column.name);
            matches!(column.kind, Kind::Number(range) if !range.whole) && !is_position
        };
        let all = settings.into_iter().chain([Self::Growth]).chain(rules).chain(columns.filter(is_amount));
        all.filter(|parameter| parameter.idleness(scenario, 1.0).is_none()).collect()
    }

    /// Of its values.
    pub fn unit(self) -> Unit {
        if let Self::Scale(..) = self { Unit::None } else { self.column().unit }
    }

    /// Such as `Max sites` or `Volume of demands`.
    pub fn title(self) -> String {
        match self {
            Self::Scale(table, _) => {
                format!("{} of {}", title_of(self.column().name), table.spec().name.replace('_', " "))
            }
            _ => title_of(self.column().name),
        }
    }

    pub fn value_text(self, value: f64, settings: &Settings) -> String {
        match self {
            Self::Scale(..) => format!("× {}", plain_number(value)),
            Self::Growth => format!("{}{}", if value < 0.0 { "−" } else { "" }, format_percent(value.abs())),
            Self::Setting(_) => format_quantity(value, self.unit(), settings),
        }
    }

    /// Such as `At most 3 sites` or `Growth 20%`.
    pub fn case_name(self, value: f64, settings: &Settings) -> String {
        let is_setting = matches!(self, Self::Setting(_));
        match setting_in_words(self.column().name, &value.into()).filter(|_| is_setting) {
            Some(words) => title_of(&words),
            None => format!("{} {}", self.title(), self.value_text(value, settings)),
        }
    }

    /// What a case takes for granted, where its tables are no longer those that the user entered.
    pub(super) fn assumption(self, value: f64, settings: &Settings) -> Option<String> {
        let way = if value < 0.0 { "shrunk" } else { "grown" };
        match self {
            Self::Growth if value != 0.0 => Some(format!("All traffic {way} by {}", format_percent(value.abs()))),
            Self::Scale(..) if value != 1.0 => Some(self.case_name(value, settings)),
            _ => None,
        }
    }

    /// Reports all that it has after each case. A stop keeps the cases that are done.
    pub fn sweep(
        self,
        scenario: &Scenario,
        values: &[f64],
        earlier: Option<Run>,
        stop: &Stop,
        observer: &(dyn Fn(Progress) + Sync),
        mut report: impl FnMut(&mut Swept),
    ) -> Swept {
        let mut swept = Swept::new(self);
        let changes: Vec<Change> = values.iter().map(|&value| Change::Value(self, value)).collect();
        sweep(scenario, &changes, earlier, stop, observer, |position, outcome| {
            let value = values[position];
            let name = Name::from(self.case_name(value, &scenario.settings));
            swept.sweep.cases.push(match &outcome {
                Ok(run) => SweptCase::solved(value, &run.plan),
                Err(error) => SweptCase::failed(value, error.to_string()),
            });
            swept.runs.push(outcome.ok().map(|run| Run { label: name.clone(), variant: name, ..run.clone() }));
            report(&mut swept);
        });
        swept
    }
}
