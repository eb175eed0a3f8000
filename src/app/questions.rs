//! How the window presents each model, and which of its commands mean anything for one.

use super::command::{Command, Owner};
use crate::models::{Family, describe};
use crate::scenario::{Model, Scenario, TableId};
use crate::text::format_count;
use egui_phosphor::regular as icons;

/// Each family's title and models.
pub fn families() -> [(&'static str, Vec<Model>); Family::ALL.len()] {
    Family::ALL.map(|family| (family.title(), family.models()))
}

/// What the manual calls it, and its icon.
pub fn name_and_icon(model: Model) -> (&'static str, &'static str) {
    let description = describe(model);
    let icon = icons::ICONS.iter().find(|(name, _)| *name == description.icon);
    (description.name, icon.map_or("", |icon| icon.1))
}

pub fn reads(model: Model, table: TableId) -> bool {
    table.spec().used_by.includes(model)
}

pub fn reads_of_links(model: Model, column: &str) -> bool {
    TableId::Links.spec().columns.iter().any(|it| it.name == column && it.used_by.includes(model))
}

pub fn has_failures(model: Model) -> bool {
    reads(model, TableId::Failures)
}

/// Whether the question is which candidate links to build.
pub fn chooses_links(model: Model) -> bool {
    model.rules().chooses_links
}

/// Work can be shared out without any places, and its tables then take the map's room.
pub fn has_map(scenario: &Scenario) -> bool {
    scenario.settings.model != Model::Allocation || !scenario.nodes.is_empty()
}

/// The table to open first: the next to fill in, or else the one that says most about the question.
pub fn first_table(scenario: &Scenario) -> TableId {
    let needs = scenario.needs();
    if let Some(need) = needs.iter().find(|need| !need.is_met) {
        return if has_map(scenario) && scenario.nodes.is_empty() { TableId::Nodes } else { need.table };
    }
    match scenario.settings.model {
        _ if has_map(scenario) && scenario.nodes.is_empty() => TableId::Nodes,
        model if has_failures(model) && scenario.demands.is_empty() => TableId::Links,
        model => model.rules().main_table,
    }
}

/// The counts of a scenario's main tables, such as "12 nodes".
pub fn sizes(scenario: &Scenario) -> Vec<String> {
    let has_only_products = scenario.demands.is_empty() && !scenario.supplies.is_empty();
    let traffic = if has_only_products { TableId::Supplies } else { TableId::Demands };
    let mut tables = vec![TableId::Nodes, TableId::Links, traffic];
    if !has_failures(scenario.settings.model) {
        tables.extend(scenario.needs().iter().map(|need| need.table));
        tables.retain(|&table| reads(scenario.settings.model, table) && !scenario.table(table).is_empty());
    }
    let tables = indexmap::IndexSet::<_>::from_iter(tables).into_iter().take(4);
    tables.map(|table| format_count(scenario.table(table).len(), scenario.settings.model.row_noun(table))).collect()
}

impl Command {
    /// Whether it means anything for the scenario's question. Those that do not are left out of menus and panels.
    pub fn suits(self, scenario: &Scenario) -> bool {
        use Command::*;
        let model = scenario.settings.model;
        match self {
            Check | PriceOfReliability | BreakTool | DisasterTool | AreaTool | GroupFailure | ToggleWeakSpots
            | ListLinkFailures | ListNodeFailures | ListPairFailures | FillGaps | ProposeCandidates
            | GenerateFutures => has_failures(model),
            PlanYears => scenario.settings.plans_capacity(),
            PriceRules => crate::models::rules::can_be_priced(scenario),
            MakeRiskGroup | FindSharedRisks | Maintain => reads_of_links(model, "risk_groups"),
            MakeNodeGroup => reads(model, TableId::NodeGroups),
            ApplyPlan | ApplyToSelection => crate::models::apply::is_offered(scenario),
            DemandTool | GenerateDemands | GrowDemands | DemandMatrix => reads(model, TableId::Demands),
            LinkTool | SplitLink | Straighten | ShortestPathTool => reads(model, TableId::Links),
            LooseEnds | MergeChains => reads(model, TableId::Links),
            PathTool | GeneratePaths => reads(model, TableId::Paths),
            CostsFromLength => reads_of_links(model, "capacity_cost"),
            FillMetrics => reads_of_links(model, "metric"),
            EstimateDemands => reads_of_links(model, "measured_load"),
            GenerateModules => reads(model, TableId::Modules),
            ShowGraph => reads(model, TableId::Links),
            Reload => !scenario.feeds.is_empty(),
            Remap => scenario.feeds.iter().any(crate::scenario::Feed::has_sheets),
            ShowMap | ToggleTables | MapAlone => has_map(scenario),
            _ => self.owner() != Owner::Map || has_map(scenario),
        }
    }

    /// What to tell a user who reaches it by its key all the same.
    pub fn why_not(self, model: Model) -> String {
        if matches!(self, Self::Reload | Self::Remap) {
            return "This scenario was not read from a workbook, a table or a map, so there is none to go back to."
                .into();
        }
        format!("\"{}\" has no part in the question \"{}\"", self.name(), model.question())
    }
}

#[test]
fn every_model_has_an_icon() {
    assert!(Model::all().all(|model| !name_and_icon(model).1.is_empty()));
}
