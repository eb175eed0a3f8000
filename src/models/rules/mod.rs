//! The operator's rules that a scenario uses: where each stands in the input, its words, and how to drop it.

mod costs;
mod failures;
mod remedy;
#[cfg(test)]
mod tests;
mod words;

pub use costs::{can_be_priced, price_rules};
pub use failures::{failures_to_price, price_failure};
pub(super) use remedy::remedy;

use crate::editing::{Edit, History};
use crate::scenario::{Column, Model, Pattern, Phase, Place, Record, Routes, Scenario, Settings, TableId, Value};

#[derive(Clone, Copy, Debug, PartialEq)]
pub enum Rule {
    LoadLimit(Phase),
    FailureShare,
    Hops,
    Delay,
    Groups,
    Throughput,
    Catalogue,
    Reach,
    NewLinks,
    FlowCosts,
    Maintenance,
    ListedPaths,
    /// A kind of failure beyond the first.
    Failures(Pattern),
}

/// A rule in use, or its part for some rows.
#[derive(Clone, Debug, PartialEq)]
pub struct InUse {
    pub rule: Rule,
    /// Those of the rule's table in which it is filled in.
    pub rows: Vec<usize>,
}

impl Rule {
    /// All but the kinds of failure.
    const FIXED: [Self; 13] = [
        Self::LoadLimit(Phase::Normal),
        Self::LoadLimit(Phase::Failure),
        Self::FailureShare,
        Self::Hops,
        Self::Delay,
        Self::Groups,
        Self::Throughput,
        Self::Catalogue,
        Self::Reach,
        Self::NewLinks,
        Self::FlowCosts,
        Self::Maintenance,
        Self::ListedPaths,
    ];

    /// The setting that holds it or switches it on.
    pub fn setting(self) -> Option<&'static str> {
        match self {
            Self::LoadLimit(Phase::Normal) => Some("load_limit"),
            Self::LoadLimit(Phase::Failure) => Some("failure_load_limit"),
            Self::NewLinks => Some("build"),
            Self::FlowCosts => Some("flow_costs"),
            Self::Maintenance => Some("maintenance"),
            Self::ListedPaths => Some("routing"),
            Self::Failures(_) => Some("failures"),
            _ => None,
        }
    }

    /// The table that holds its figures, and their columns.
    pub fn cells(self) -> Option<(TableId, &'static [&'static str])> {
        Some(match self {
            Self::LoadLimit(Phase::Normal) => (TableId::Links, &["load_limit"]),
            Self::LoadLimit(Phase::Failure) => (TableId::Links, &["failure_load_limit"]),
            Self::FailureShare => (TableId::Demands, &["failure_share"]),
            Self::Hops => (TableId::Demands, &["max_hops"]),
            Self::Delay => (TableId::Demands, &["max_delay", "failure_max_delay"]),
            Self::Groups => (TableId::NodeGroups, &["group"]),
            Self::Throughput => (TableId::Nodes, &["throughput"]),
            Self::Catalogue => (TableId::Equipment, &["capacity"]),
            Self::Reach => (TableId::Equipment, &["reach"]),
            Self::NewLinks => (TableId::Links, &["build_cost"]),
            Self::FlowCosts => (TableId::Links, &["flow_cost"]),
            Self::Maintenance | Self::ListedPaths | Self::Failures(_) => return None,
        })
    }

    /// Its setting, or else its first column in this row.
    pub fn place(self, row: usize) -> Place {
        match (self.setting(), self.cells()) {
            (None, Some((table, columns))) => Place::Cell { table, row, column: columns[0] },
            (setting, _) => Place::Setting(setting.unwrap_or_default()),
        }
    }

    /// Transport keeps to a throughput as to any other capacity, and gives it a toll rather than a price as a rule.
    pub fn is_honoured(self, settings: &Settings) -> bool {
        self.place(0).used_by().includes(settings.model)
            && (self, settings.model) != (Self::Throughput, Model::Transport)
    }

    /// The figure that limits nothing, and so is as good as an empty cell.
    fn no_limit(self) -> f64 {
        match self {
            Self::LoadLimit(_) | Self::FailureShare => 1.0,
            Self::FlowCosts => 0.0,
            _ => f64::INFINITY,
        }
    }

    /// Whatever the model, so that a rule which is filled in vain can be shown as such.
    pub fn filled_in(self, scenario: &Scenario) -> Option<InUse> {
        let settings = &scenario.settings;
        let rows = self.rows(scenario);
        let is_on = match self {
            Self::LoadLimit(Phase::Normal) => settings.load_limit.is_some() || !rows.is_empty(),
            Self::LoadLimit(Phase::Failure) => settings.failure_load_limit.is_some() || !rows.is_empty(),
            Self::Catalogue | Self::Reach => (settings.modular || scenario.has_pipes()) && !rows.is_empty(),
            Self::NewLinks => settings.build,
            Self::FlowCosts => settings.flow_costs,
            Self::Maintenance => !settings.maintenance.trim().is_empty(),
            Self::ListedPaths => settings.routing == Routes::Listed,
            Self::Failures(pattern) => settings.failures.0.contains(&pattern),
            _ => !rows.is_empty(),
        };
        is_on.then_some(InUse { rule: self, rows })
    }

    /// Those of its table that have a figure for it, even while it is switched off.
    pub fn rows(self, scenario: &Scenario) -> Vec<usize> {
        let Some((table, columns)) = self.cells() else { return Vec::new() };
        // A link's own 100% exempts it from the setting.
        let exempts = matches!(self, Self::LoadLimit(_)) && self.setting_value(&scenario.settings) != Value::Empty;
        let counts = |value: Value| value != Value::Empty && (exempts || value != Value::Number(self.no_limit()));
        let columns = Vec::from_iter(columns.iter().filter_map(|name| table.spec().column(name)));
        let table = scenario.table(table);
        (0..table.len()).filter(|&row| columns.iter().any(|&column| counts(table.get(row, column)))).collect()
    }

    /// Its setting's position and description.
    pub fn setting_column(self) -> Option<(usize, &'static Column)> {
        Settings::COLUMNS.iter().enumerate().find(|(_, column)| Some(column.name) == self.setting())
    }

    pub fn setting_value(self, settings: &Settings) -> Value {
        self.setting_column().map(|(position, _)| settings.get(position)).unwrap_or_default()
    }

    /// Gives its setting this value. An empty one restores the default.
    pub fn setting_to(self, settings: &Settings, value: Value) -> Edit {
        let mut settings = Box::new(settings.clone());
        if let Some((position, _)) = self.setting_column() {
            settings.set(position, value);
        }
        Edit::Settings(settings)
    }
}

/// The rules that are filled in and that the chosen model honours.
pub fn in_use(scenario: &Scenario) -> Vec<InUse> {
    let rules = Rule::FIXED.into_iter().chain(further_failures(scenario).map(Rule::Failures));
    rules.filter(|rule| rule.is_honoured(&scenario.settings)).filter_map(|rule| rule.filled_in(scenario)).collect()
}

/// Single links are the first kind wherever they are asked for, since every other kind is thought of as further.
fn further_failures(scenario: &Scenario) -> impl Iterator<Item = Pattern> {
    let kinds = scenario.settings.failures.0.iter().copied().filter(|pattern| match pattern {
        Pattern::Listed => !scenario.failures.is_empty(),
        Pattern::RiskGroups => scenario.has_risk_groups(),
        _ => true,
    });
    let first = kinds.clone().find(|&pattern| pattern == Pattern::Links).or(kinds.clone().next());
    kinds.filter(move |&pattern| Some(pattern) != first)
}

impl InUse {
    /// The same rule for one of its rows.
    fn only(&self, row: usize) -> Self {
        Self { rule: self.rule, rows: vec![row] }
    }

    /// Takes the rule out. Prices stay in their tables, where a setting leaves them unused.
    pub fn removal(&self, scenario: &Scenario) -> Edit {
        let settings = &scenario.settings;
        let emptied = || self.rows.iter().map(|&row| (row, Value::Empty));
        let cleared = self
            .rule
            .cells()
            .into_iter()
            .flat_map(|(table, columns)| columns.iter().map(move |column| Edit::fill(table, column, emptied())));
        let reset = self.rule.setting_to(settings, Value::Empty);
        match self.rule {
            Rule::LoadLimit(_) => Edit::Batch(cleared.chain([reset]).collect()),
            Rule::FailureShare | Rule::Hops | Rule::Delay | Rule::Throughput | Rule::Reach => {
                Edit::Batch(cleared.collect())
            }
            Rule::NewLinks | Rule::FlowCosts | Rule::Maintenance | Rule::ListedPaths => reset,
            Rule::Groups => Edit::Delete { table: TableId::NodeGroups, rows: self.rows.clone() },
            Rule::Catalogue => Edit::Batch(vec![
                Edit::Delete { table: TableId::Equipment, rows: self.rows.clone() },
                Edit::Settings(Box::new(Settings { modular: !scenario.modules.is_empty(), ..settings.clone() })),
            ]),
            Rule::Failures(pattern) => {
                let mut settings = Box::new(settings.clone());
                settings.failures.0.retain(|&other| other != pattern);
                Edit::Settings(settings)
            }
        }
    }

    fn dropped_from(&self, scenario: &Scenario) -> Result<Scenario, String> {
        let mut without = scenario.clone();
        History::default().apply(&mut without, "", self.removal(scenario), None)?;
        Ok(without)
    }

    /// Its figure in one column, if all its rows have the same.
    fn common(&self, scenario: &Scenario, column: &str) -> Option<f64> {
        let table = self.rule.cells()?.0;
        let mut figures = self.rows.iter().map(|&row| figure(scenario, table, row, column));
        let first = figures.next()?;
        first.filter(|_| figures.all(|other| other == first))
    }
}

fn figure(scenario: &Scenario, table: TableId, row: usize, column: &str) -> Option<f64> {
    scenario.table(table).get(row, table.spec().column(column)?).number()
}
