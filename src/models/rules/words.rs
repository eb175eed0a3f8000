//! What a planner calls each rule.

use super::{InUse, Rule};
use crate::models::words::failures_in_words;
use crate::scenario::{Name, Pattern, Patterns, Phase, Scenario, TableId, Unit, title_of};
use crate::text::{format_count, format_number, format_percent, format_quantity, shorten};

const NAME_LETTERS: usize = 40;

impl Rule {
    /// Its name in files.
    pub fn word(self) -> &'static str {
        match self {
            Self::LoadLimit(Phase::Normal) => "load_limit",
            Self::LoadLimit(Phase::Failure) => "failure_load_limit",
            Self::FailureShare => "failure_share",
            Self::Hops => "max_hops",
            Self::Delay => "max_delay",
            Self::Groups => "node_groups",
            Self::Throughput => "throughput",
            Self::Catalogue => "equipment",
            Self::Reach => "reach",
            Self::NewLinks => "build",
            Self::FlowCosts => "flow_costs",
            Self::Maintenance => "maintenance",
            Self::ListedPaths => "routing",
            Self::Failures(_) => "failures",
        }
    }

    /// What it is called whatever its figures.
    pub fn noun(self) -> &'static str {
        match self {
            Self::LoadLimit(Phase::Normal) => "load limit",
            Self::LoadLimit(Phase::Failure) => "load limit in failures",
            Self::FailureShare => "share carried in failures",
            Self::Hops => "hop limit",
            Self::Delay => "delay limit",
            Self::Groups => "groups of nodes",
            Self::Throughput => "throughput limit",
            Self::Catalogue => "equipment catalogue",
            Self::Reach => "reach of the equipment",
            Self::NewLinks => "choice of new links",
            Self::FlowCosts => "cost of carrying",
            Self::Maintenance => "maintenance",
            Self::ListedPaths => "listed paths",
            Self::Failures(_) => "kind of failure",
        }
    }
}

impl InUse {
    /// A few words for a list of the rules.
    pub fn label(&self, scenario: &Scenario) -> String {
        let rows = self.counted();
        match (self.rule, self.limit(scenario)) {
            (Rule::FailureShare, Some(share)) => format!("{share} carried in failures, for {rows}"),
            (Rule::FailureShare, None) => format!("Failure shares on {rows}"),
            (Rule::Hops | Rule::Delay, Some(limit)) => format!("At most {limit} for {rows}"),
            (Rule::Hops, None) => format!("Hop limits on {rows}"),
            (Rule::Delay, None) => format!("Delay limits on {rows}"),
            (Rule::Groups, _) => format!("{} of nodes", format_count(scenario.groups().len(), "group")),
            (Rule::Throughput, _) => format!("Limited throughput at {rows}"),
            (Rule::Catalogue, _) => format!("A catalogue of {rows}"),
            (Rule::NewLinks, _) => format!("Build costs on {rows}"),
            (Rule::FlowCosts, _) => format!("Cost of carrying on {rows}"),
            (rule, _) => title_of(rule.noun()),
        }
    }

    /// Words that can go before "costs", or after "without".
    pub(super) fn subject(&self, scenario: &Scenario) -> String {
        let (rows, is_one) = (self.whose(scenario), self.rows.len() == 1);
        match (self.rule, self.limit(scenario)) {
            (Rule::LoadLimit(phase), _) => self.keeping_links_under(scenario, phase),
            (Rule::FailureShare, Some(_)) if self.common(scenario, "failure_share") == Some(0.0) => {
                format!("leaving {rows} unprotected in failures")
            }
            (Rule::FailureShare, Some(share)) => format!("carrying only {share} of {rows} in failures"),
            (Rule::FailureShare, None) => format!("carrying only part of {rows} in failures"),
            (Rule::Hops, Some(limit)) => format!("the limit of {limit} on {rows}"),
            (Rule::Hops, None) => format!("limiting the hops of {rows}"),
            (Rule::Delay, Some(limit)) => format!("the {limit} limit on {rows}"),
            (Rule::Delay, None) => {
                let limit = |column| Some(self.rule.in_its_unit(self.common(scenario, column)?, scenario));
                match (limit("max_delay"), limit("failure_max_delay")) {
                    (Some(usual), Some(failure)) => format!("the {usual} limit ({failure} in failures) on {rows}"),
                    _ => format!("limiting the delay of {rows}"),
                }
            }
            (Rule::Throughput, Some(limit)) if is_one => format!("the throughput limit of {limit} at {rows}"),
            (Rule::Throughput, _) => format!("limiting the throughput at {rows}"),
            (Rule::Reach, Some(reach)) if is_one => format!("the {reach} reach of {rows}"),
            (Rule::Reach, _) => "the limited reach of the equipment".into(),
            (Rule::NewLinks, _) => "paying to build new links".into(),
            (Rule::FlowCosts, _) => "paying to carry the traffic".into(),
            (Rule::Maintenance, _) => {
                format!("the maintenance of {}", shorten(scenario.settings.maintenance.trim(), 2 * NAME_LETTERS))
            }
            (Rule::ListedPaths, _) => "keeping to the listed paths".into(),
            (Rule::Failures(pattern), _) => format!("surviving {}", failure_kind_in_words(scenario, pattern)),
            (rule @ (Rule::Groups | Rule::Catalogue), _) => format!("the {}", rule.noun()),
        }
    }

    fn keeping_links_under(&self, scenario: &Scenario, phase: Phase) -> String {
        let limits = scenario.links.iter().map(|link| scenario.load_limit(link, phase));
        let limited = Vec::from_iter(limits.filter(|&limit| limit < 1.0));
        let links = match limited.len() {
            count if count == scenario.links.len() || count == 0 => "links".into(),
            count => format_count(count, "link"),
        };
        let limit = match limited[..] {
            [] => format_percent(1.0),
            [first, ..] if limited.iter().all(|&limit| limit == first) => format_percent(first),
            _ => "their load limits".into(),
        };
        format!("keeping {links} under {limit}{}", in_phase(phase))
    }

    /// With its unit, if one figure says all.
    fn limit(&self, scenario: &Scenario) -> Option<String> {
        let (table, columns) = self.rule.cells()?;
        let has_more =
            |column: &&str| self.rows.iter().any(|&row| super::figure(scenario, table, row, column).is_some());
        let figure = self.common(scenario, columns[0]).filter(|_| !columns[1..].iter().any(has_more))?;
        Some(self.rule.in_its_unit(figure, scenario))
    }

    fn counted(&self) -> String {
        match self.rule.cells() {
            Some((TableId::Equipment, _)) => format_count(self.rows.len(), "item"),
            Some((table, _)) => format_count(self.rows.len(), table.spec().singular),
            None => String::new(),
        }
    }

    /// The one row by its name, or else how many there are.
    pub(super) fn whose(&self, scenario: &Scenario) -> String {
        let Some(name) = self.name(scenario) else { return self.counted() };
        let name = shorten(&name, NAME_LETTERS);
        match self.rule.cells() {
            Some((TableId::Demands, _)) => {
                let demand = &scenario.demands[self.rows[0]];
                let [from, to] = [&demand.from, &demand.to].map(|end| shorten(end, NAME_LETTERS));
                if name.contains(&*from) && name.contains(&*to) {
                    name.into()
                } else {
                    format!("{name} ({from} to {to})")
                }
            }
            _ => name.into(),
        }
    }

    /// That of its row, if it has just one.
    pub(super) fn name(&self, scenario: &Scenario) -> Option<String> {
        let (table, _) = self.rule.cells().filter(|_| self.rows.len() == 1)?;
        Some(scenario.table(table).get(self.rows[0], table.spec().key()?).to_string())
    }
}

impl Rule {
    pub(super) fn in_its_unit(self, figure: f64, scenario: &Scenario) -> String {
        let quantity = |unit| format_quantity(figure, unit, &scenario.settings);
        match self {
            Self::LoadLimit(_) | Self::FailureShare => quantity(Unit::Share),
            Self::Hops => format_count(figure as usize, "hop"),
            Self::Delay => quantity(Unit::Milliseconds),
            Self::Throughput => quantity(Unit::Volume),
            Self::Reach => quantity(Unit::Length),
            _ => format_number(figure),
        }
    }
}

/// Words that can follow "survive".
pub(super) fn failure_kind_in_words(scenario: &Scenario, pattern: Pattern) -> String {
    let mut alone = scenario.clone();
    (alone.settings.failures, alone.settings.maintenance) = (Patterns(vec![pattern]), Name::default());
    failures_in_words(&alone).unwrap_or_else(|| format!("the failures \"{}\"", alone.settings.failures))
}

pub(super) fn in_phase(phase: Phase) -> &'static str {
    match phase {
        Phase::Normal => "",
        Phase::Failure => " in failures",
    }
}
