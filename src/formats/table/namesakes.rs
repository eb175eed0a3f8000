//! Figures that are kept as notes, though the model reads a column of nearly their name.

use super::headings::words_of;
use super::units::split_at_humps;
use super::{numbers, rule_named};
use crate::formats::Remarks;
use crate::scenario::{Column, Kind, Name, Scenario, TableId, UNREAD, some_of};
use indexmap::IndexMap;
use rustc_hash::FxBuildHasher;

/// Follows a note's heading in every warning about it.
pub(super) const KEPT: &str = "is kept as a note";

/// Words of our columns' names that say nothing by themselves.
const FILLERS: &str = "max per back added failure above limit share unit kind factor terminal length";
/// Other words for one in a column's name.
const KIN: [(&str, &str); 8] = [
    ("cost", "costs price prices capex opex toll fee charge tariff"),
    ("price", "cost capex"),
    ("capacity", "cap capacities bandwidth bw"),
    ("load", "utilisation utilization util headroom"),
    ("delay", "latency rtt"),
    ("volume", "demand traffic quantity qty"),
    ("amount", "supply demand volume quantity qty"),
    ("availability", "uptime reliability mtbf mttr"),
];

fn is_namesake(heading: &str, column: &Column) -> bool {
    let said = Vec::from_iter(split_at_humps(heading).into_iter().flat_map(words_of));
    let is_said = |word: &str| said.iter().any(|said| said == word);
    let is_meant = |word: &str| is_said(word) || KIN.iter().any(|kin| kin.0 == word && kin.1.split(' ').any(is_said));
    // The cost of capacity is no capacity.
    let is_price = |name: &str| name.ends_with("cost") || name == "price";
    let mut words = column.name.split('_').filter(|word| !FILLERS.split(' ').any(|filler| filler == *word));
    if is_price(column.name) { is_meant("cost") } else { !is_meant("cost") && words.any(is_meant) }
}

/// Warns of each such note that no warning has named yet.
pub(in crate::formats) fn tell_of_idle_figures(scenario: &Scenario, place: &str, remarks: &mut Remarks) {
    let (model, told) = (scenario.settings.model, remarks.warnings());
    for &id in TableId::ALL.iter().filter(|id| id.spec().used_by.includes(model)) {
        let (table, spec) = (scenario.table(id), id.spec());
        // How many more of its cells are figures than are not.
        let mut leads = IndexMap::<&Name, isize, FxBuildHasher>::default();
        let is_read = |column: &&Column| {
            matches!(column.kind, Kind::Number(_)) && column.used_by.includes(model) && !column.is_incidental
        };
        let namesakes =
            |heading| spec.columns.iter().filter(is_read).filter(move |column| is_namesake(heading, column));
        for (heading, text) in (0..table.len()).flat_map(|row| table.notes(row)) {
            let is_figure = text.len() < 32 && numbers::is_numeric(text);
            *leads.entry(heading).or_default() += if is_figure { 1 } else { -isize::from(!numbers::is_blank(text)) };
        }
        for (heading, _) in leads.into_iter().filter(|&(heading, lead)| lead > 0 && !heading.starts_with(UNREAD)) {
            let start = format!("\"{heading}\" {KEPT}");
            let is_told = rule_named(id, heading).is_some() || told.iter().any(|warning| warning.contains(&start));
            if let Some(names) = some_of(namesakes(heading).map(|column| column.name)).filter(|_| !is_told) {
                let message = format!("{start} and is not used; the {} model reads {names}", model.word());
                remarks.warn(format!("{place}: {}", spec.name), message);
            }
        }
    }
}
