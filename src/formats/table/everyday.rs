//! A planner's own workbook, with sheets such as `PoPs` and `Circuits`.
//!
//! These guesses are bolder than those of `choice`, so they are made only where the input would otherwise have no
//! links, no demands or ends that are no nodes. An input that is whole without them is read as it stands.

use super::aliases::{id_key, nodes_named_in};
use super::choice::Chosen;
use super::familiar::{DEMAND_SHEETS, LINK_SHEETS, NODE_SHEETS, is_among, is_called};
use super::headings::{squash, table_named};
use super::rates::{Rate, words_beside_rate};
use super::{Mapping, Role, Sheet, is_of_goods};
use crate::formats::Remarks;
use crate::scenario::TableId;
use rustc_hash::FxHashSet;

const LINK_IDS: &str = "circuit circuitid circuitname circuitref cctid cktid trunkid spanid cableid";
/// A heading with a bit rate and no other words than these is a capacity, or the price of one.
const CAPACITY_WORDS: &str =
    "capacity bandwidth bw speed rate size lit installed existing current link circuit port line";
const PRICE_WORDS: &str = "cost price per unit upgrade expansion capacity eur usd gbp";

/// The keys of a column's filled cells, unless two are the same.
fn distinct_keys(sheet: &Sheet, mapping: &Mapping, at: usize) -> Option<FxHashSet<String>> {
    let mut keys = FxHashSet::default();
    let mut cells = mapping.data_rows(sheet).map(|row| sheet.cell(row, at)).filter(|cell| !cell.is_empty());
    cells.all(|cell| keys.insert(id_key(cell))).then_some(keys)
}

/// Fills the gaps in the network's tables from the sheets that are left. Returns the sheets that it took.
pub(super) fn complete<'a>(tables: &mut Chosen<'a>, sheets: &[&'a Sheet], remarks: &mut Remarks) -> Vec<&'a Sheet> {
    let (mut taken, is_network) = (Vec::new(), !tables.keys().copied().any(is_of_goods));
    if is_network && has_traffic_for_links(tables, sheets) {
        tables.remove(&TableId::Links);
    }
    for (table, find) in
        [(TableId::Links, find_links as Finder), (TableId::Demands, find_demands), (TableId::Nodes, find_nodes)]
    {
        if is_network
            && !tables.contains_key(&table)
            && let Some((sheet, mapping)) = sheets.iter().find_map(|&sheet| Some((sheet, find(sheet, tables, &taken)?)))
        {
            tables.retain(|_, chosen| !std::ptr::eq(chosen.0, sheet));
            tables.insert(table, (sheet, mapping));
            remarks.warn(&sheet.source.label, format!("was read as the {}", table.spec().name));
            taken.push(sheet);
        }
    }
    let is_in_need = name_nodes(tables, remarks) || !taken.is_empty();
    for (sheet, mapping) in tables.values_mut() {
        if is_in_need || !mapping.fits() {
            follow_rates(sheet, mapping);
        }
        name_links(sheet, mapping);
    }
    taken
}

/// A list of traffic whose volume has an unknown heading passes for bare links.
fn has_traffic_for_links(tables: &Chosen, sheets: &[&Sheet]) -> bool {
    tables.get(&TableId::Links).is_some_and(|(sheet, mapping)| {
        is_called(sheet, DEMAND_SHEETS)
            && table_named(&sheet.name, |table| table == TableId::Links).is_none()
            && ["capacity", "capacity_cost"].iter().all(|column| mapping.place_of(column).is_none())
            && sheets.iter().any(|other| find_links(other, tables, &[]).is_some())
    })
}

/// The mapping of a sheet, if it holds the missing table. It is given the sheets that were taken before.
type Finder = fn(&Sheet, &Chosen, &[&Sheet]) -> Option<Mapping>;

pub(super) fn table_of(sheet: &Sheet, tables: &Chosen) -> Option<TableId> {
    tables.iter().find(|(_, chosen)| std::ptr::eq(chosen.0, sheet)).map(|(&table, _)| table)
}

fn find_links(sheet: &Sheet, tables: &Chosen, _: &[&Sheet]) -> Option<Mapping> {
    // Circuits with a bandwidth pass for demands.
    let is_free = table_of(sheet, tables).is_none_or(|table| {
        table == TableId::Demands && table_named(&sheet.name, |_| true).is_none() && !is_called(sheet, DEMAND_SHEETS)
    });
    let mapping = is_free.then(|| Mapping::guess_for(sheet, TableId::Links)).filter(Mapping::fits)?;
    (is_called(sheet, LINK_SHEETS) || mapping.place_of("metric").is_some()).then_some(mapping)
}

fn find_demands(sheet: &Sheet, tables: &Chosen, taken: &[&Sheet]) -> Option<Mapping> {
    // Links with a build cost pose a question without any demands.
    let (_, links) = tables.get(&TableId::Links)?;
    if table_of(sheet, tables).is_some() || (taken.is_empty() && links.place_of("build_cost").is_some()) {
        return None;
    }
    let mut mapping = Mapping::guess_for(sheet, TableId::Demands);
    follow_rates(sheet, &mut mapping);
    let is_matrix_of_rates = mapping.matrix && Rate::of_column(sheet, &mapping, 0).is_some();
    let is_traffic = is_called(sheet, DEMAND_SHEETS) || (is_matrix_of_rates && !is_called(sheet, CAPACITY_WORDS));
    (mapping.fits() && is_traffic).then_some(mapping)
}

fn find_nodes(sheet: &Sheet, tables: &Chosen, taken: &[&Sheet]) -> Option<Mapping> {
    if !is_called(sheet, NODE_SHEETS) || table_of(sheet, tables).is_some_and(|table| table != TableId::Sites) {
        return None;
    }
    let named_in = |table| tables.get(&table).map(|(sheet, mapping)| nodes_named_in(sheet, mapping));
    let ends = named_in(TableId::Links)?;
    let is_needed = !taken.is_empty() || named_in(TableId::Demands).is_some_and(|it| it.is_disjoint(&ends));
    let mapping = Mapping::guess_for(sheet, TableId::Nodes);
    let mapping = if mapping.header.is_some() { mapping } else { Mapping::with_header(sheet, TableId::Nodes, Some(0)) };
    let has_ends = |at| distinct_keys(sheet, &mapping, at).is_some_and(|keys| ends.is_subset(&keys));
    (is_needed && mapping.place_of("name").into_iter().chain(mapping.notes()).any(has_ends)).then_some(mapping)
}

/// Where the links use another column than the nodes' names, such as `PoP` beside `City`, that one names them.
/// A column that is headed as the name keeps its place, and `aliases` finds it. Returns whether the links do so.
fn name_nodes(tables: &mut Chosen, remarks: &mut Remarks) -> bool {
    if tables.get(&TableId::Nodes).is_none_or(|(_, mapping)| mapping.notes().next().is_none()) {
        return false;
    }
    let ends = tables.get(&TableId::Links).map(|(sheet, mapping)| nodes_named_in(sheet, mapping)).unwrap_or_default();
    let Some((sheet, mapping)) = tables.get_mut(&TableId::Nodes) else { return false };
    let known_ends = |at| distinct_keys(sheet, mapping, at).map_or(0, |keys| keys.intersection(&ends).count());
    let named = mapping.place_of("name");
    let written = named.iter().flat_map(|&at| mapping.data_rows(sheet).map(move |row| (row, at)));
    let written = FxHashSet::from_iter(written.map(|(row, at)| id_key(sheet.cell(row, at))));
    let to_beat = written.intersection(&ends).count().max(ends.len() / 2);
    let Some(used) = mapping.notes().rev().max_by_key(|&at| known_ends(at)).filter(|&at| known_ends(at) > to_beat)
    else {
        return false;
    };
    let is_true_name = |&at: &usize| {
        let heading = squash(&mapping.heading(sheet, at));
        let is_full = distinct_keys(sheet, mapping, at).is_some_and(|keys| ends.len() <= keys.len());
        (heading.ends_with("name") || heading == "label") && is_full
    };
    if named.filter(is_true_name).is_none() {
        named.into_iter().for_each(|at| mapping.roles[at] = Role::Note);
        mapping.assign(used, "name");
        let message = format!("\"{}\" was read as name, as the links use it", mapping.heading(sheet, used));
        remarks.warn(&sheet.source.label, message);
    }
    true
}

/// Links with no name take their circuit's id, if each has its own.
pub(super) fn name_links(sheet: &Sheet, mapping: &mut Mapping) {
    if mapping.table != TableId::Links || mapping.place_of("name").is_some() {
        return;
    }
    let is_id = |&at: &usize| {
        is_among(&squash(&mapping.heading(sheet, at)), LINK_IDS) && distinct_keys(sheet, mapping, at).is_some()
    };
    let id = mapping.notes().find(is_id);
    id.into_iter().for_each(|at| mapping.assign(at, "name"));
}

/// Reads `Speed Gbps`, `Cost per Gbps` and `Busy hour (Mbps)` as the column that is missing, where only one fits.
pub(super) fn follow_rates(sheet: &Sheet, mapping: &mut Mapping) {
    type Fits = fn(&[String]) -> bool;
    let wanted: &[(&str, Fits)] = match mapping.table {
        TableId::Links => &[
            ("capacity", |words| words.iter().all(|word| is_among(word, CAPACITY_WORDS))),
            ("capacity_cost", |words| {
                words.iter().any(|word| word == "per") && words.iter().all(|word| is_among(word, PRICE_WORDS))
            }),
        ],
        TableId::Demands => &[("volume", |words| !words.iter().any(|word| word == "per"))],
        _ => &[],
    };
    for (column, fits) in wanted {
        let is_meant = |&at: &usize| {
            let heading = mapping.heading(sheet, at);
            Rate::mentioned_in(&heading).is_some() && fits(&words_beside_rate(&heading))
        };
        if let ([at], None) = (&Vec::from_iter(mapping.notes().filter(is_meant))[..], mapping.place_of(column)) {
            mapping.assign(*at, column);
        }
    }
}
