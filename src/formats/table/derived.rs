//! Sheets that are made from another, where its rows are not yet those of a table.

use super::aliases::id_key;
use super::layout::is_total;
use super::{Mapping, Role, Sheet, numbers};
use crate::formats::{Remarks, Source, limits};
use crate::scenario::{Node, Scenario, TableId, distance, some_of};
use indexmap::IndexSet;
use rustc_hash::{FxHashMap, FxHashSet};
use std::borrow::Cow;

/// Supplies that name no product are all of this one.
const ONE_PRODUCT: &str = "goods";
/// Two positions that lie further apart than this, in km, are two places.
const SAME_PLACE_KM: f64 = 1.0;
/// A list with spaces between its cells has no more columns than this.
const MOST_SPACED_COLUMNS: usize = 8;

/// A cell's text, and whether it is a spreadsheet's own number.
type Cell<'a> = (Cow<'a, str>, bool);

impl Sheet {
    /// Rows past the limits of a sheet are left out.
    pub fn from_rows(name: &str, source: Source, rows: &[Vec<String>]) -> Self {
        let rows = (1..).zip(rows).map(|(line, row)| (line, row.iter().map(|text| (text.into(), false)).collect()));
        Self::new(name, source, None).with_rows(rows)
    }

    fn with_rows<'a>(&self, rows: impl Iterator<Item = (u32, Vec<Cell<'a>>)>) -> Self {
        let mut sheet = Self::new(&self.name, self.source.clone(), self.separator);
        let mut add = |(line, cells): (u32, Vec<Cell>)| {
            cells.iter().try_for_each(|(text, is_number)| sheet.push_cell(text, *is_number))?;
            sheet.end_row(line)
        };
        rows.map(&mut add).find(Result::is_err);
        sheet
    }

    fn row(&self, row: usize) -> Vec<Cell<'_>> {
        self.cells(row).enumerate().map(|(at, text)| (text.into(), self.is_number(row, at))).collect()
    }

    /// NetworkX's edge list, whose lines are such as `a b {'weight': 3}`.
    pub(super) fn from_edge_list(name: &str, label: &str, text: &str) -> Option<Self> {
        let (mut headings, mut rows) = (IndexSet::from(["from", "to"]), Vec::new());
        for (line, text) in
            (1..).zip(text.lines()).filter(|(_, text)| !text.trim().is_empty() && !text.starts_with('#'))
        {
            let (ends, attributes) = text.trim_end().strip_suffix('}')?.split_once(" {")?;
            let mut cells = Some(Vec::from_iter(ends.split_whitespace())).filter(|ends| ends.len() == 2)?;
            for attribute in attributes.split(", '").filter(|attribute| !attribute.is_empty()) {
                let (key, value) = attribute.trim_start_matches('\'').split_once("': ")?;
                let at = Some(headings.insert_full(key).0).filter(|&at| at > 1 && at < limits::COLUMNS)?;
                cells.resize(cells.len().max(at + 1), "");
                cells[at] = value.trim_matches('\'');
            }
            rows.push((line, cells));
        }
        let header = Some((1, Vec::from_iter(headings))).filter(|_| !rows.is_empty())?;
        let cells = |(line, cells): (u32, Vec<&'_ str>)| {
            (line, cells.into_iter().map(|it| (it.to_owned().into(), numbers::is_numeric(it))).collect())
        };
        Some(Self::new(name, Source::file(label), None).with_rows([header].into_iter().chain(rows).map(cells)))
    }

    /// An edge list such as `1 2 0.5`, which has no headings to show that spaces part its cells.
    pub(super) fn split_at_spaces(&self) -> Option<Self> {
        let rows = (0..self.height()).filter(|&row| !self.cell(row, 0).starts_with(['#', '%']));
        let rows = Vec::from_iter(rows.map(|row| (row, Vec::from_iter(self.cell(row, 0).split_whitespace()))));
        let width = rows.first().map(|row| row.1.len()).filter(|width| (2..=MOST_SPACED_COLUMNS).contains(width))?;
        let is_even = rows.iter().all(|(row, parts)| self.filled_width(*row) == 1 && parts.len() == width);
        let starts = FxHashSet::from_iter(rows.iter().map(|row| row.1.first()));
        let cells = |(row, parts): &(usize, Vec<&str>)| {
            (self.line(*row), parts.iter().map(|it| (it.to_string().into(), false)).collect())
        };
        (is_even && rows.iter().any(|row| starts.contains(&row.1.get(1))))
            .then(|| self.with_rows(rows.iter().map(cells)))
    }
}

/// The tables that a sheet gives under a mapping, in the order in which they are to be read.
pub(super) fn parts<'a>(
    sheet: &'a Sheet,
    mapping: &Mapping,
    scenario: &Scenario,
    remarks: &mut Remarks,
) -> Vec<(Cow<'a, Sheet>, Mapping)> {
    let (mut parts, mut sheet, mut mapping) = (Vec::new(), Cow::Borrowed(sheet), mapping.clone());
    if let Some(node) =
        mapping.place_of("node").filter(|_| mapping.roles.iter().any(|it| matches!(it, Role::Position(_))))
    {
        if let Some(renamed) = with_namesakes_apart(&sheet, &mapping, node, scenario, remarks) {
            sheet = Cow::Owned(renamed);
        }
        let (places, as_nodes) = new_places(&sheet, &mapping, node, scenario);
        parts.extend((!as_nodes.data_rows(&places).is_empty()).then_some((Cow::Owned(places), as_nodes)));
    }
    if mapping.table == TableId::Supplies
        && mapping.fits()
        && (mapping.roles.contains(&Role::Need) || !mapping.has("product"))
    {
        sheet = Cow::Owned(with_signed_amounts(&sheet, &mut mapping, remarks));
    }
    parts.push((sheet, mapping));
    parts
}

fn axis_at(mapping: &Mapping, axis: &str) -> Option<usize> {
    let role = Role::Position(TableId::Nodes.spec().column(axis)?);
    mapping.roles.iter().position(|&own| own == role)
}

/// The rows that name a place which has no position yet, each place once, as a table of nodes.
fn new_places(sheet: &Sheet, mapping: &Mapping, node: usize, scenario: &Scenario) -> (Sheet, Mapping) {
    let is_placed = |it: &&Node| (it.lon.is_some() || it.x.is_some()) && !it.position_guessed;
    let mut seen = FxHashSet::from_iter(scenario.nodes.iter().filter(is_placed).map(|it| id_key(&it.name)));
    let axes = Vec::from_iter((0..mapping.roles.len()).filter(|&at| matches!(mapping.roles[at], Role::Position(_))));
    let has_position = |row: usize| axes.iter().any(|&at| !numbers::is_blank(sheet.cell(row, at)));
    let rows = mapping.data_rows(sheet).filter(|&row| has_position(row) && !sheet.cell(row, node).is_empty());
    let rows = mapping.header.into_iter().chain(rows.filter(|&row| seen.insert(id_key(sheet.cell(row, node)))));
    let as_own = |role: &Role| if let Role::Position(axis) = role { Role::Column(*axis) } else { Role::Skip };
    let roles = mapping.roles.iter().map(as_own).collect();
    let mut as_nodes = Mapping { table: TableId::Nodes, header: mapping.header.map(|_| 0), roles, ..*mapping };
    as_nodes.assign(node, "name");
    (sheet.with_rows(rows.map(|row| (sheet.line(row), sheet.row(row)))), as_nodes)
}

/// A site and a customer may bear the name of one town and stand apart. Where nothing else goes by that name, the
/// later one gets a suffix.
fn with_namesakes_apart(
    sheet: &Sheet,
    mapping: &Mapping,
    node: usize,
    scenario: &Scenario,
    remarks: &mut Remarks,
) -> Option<Sheet> {
    let is_geographic = axis_at(mapping, "lon").is_some();
    let [east, north] = if is_geographic { ["lon", "lat"] } else { ["x", "y"] }.map(|axis| axis_at(mapping, axis));
    let placed = scenario.nodes.iter().filter(|it| !it.position_guessed);
    let known = FxHashMap::from_iter(placed.filter_map(|it| Some((id_key(&it.name), it.position(is_geographic)?))));
    let is_elsewhere = |&row: &usize| {
        let figure = |at: Option<usize>| numbers::any_reading(sheet.cell(row, at?));
        let there = known.get(&id_key(sheet.cell(row, node))).zip(figure(east).zip(figure(north)));
        there.is_some_and(|(&there, (x, y))| distance(there, [x, y], is_geographic) > SAME_PLACE_KM)
    };
    let rows = Vec::from_iter(mapping.data_rows(sheet).filter(is_elsewhere));
    let names = some_of(rows.iter().map(|&row| sheet.cell(row, node)))?;
    if !scenario.links.is_empty() || !scenario.lanes.is_empty() || !scenario.table(mapping.table).is_empty() {
        remarks.warn(
            &sheet.source.label,
            format!("puts {names} elsewhere than the node of that name, which stays where it is"),
        );
        return None;
    }
    let suffix = format!(" ({})", mapping.table.spec().singular);
    remarks.warn(
        &sheet.source.label,
        format!("puts {names} elsewhere than another table does, so here \"{}\" is added to the name", suffix.trim()),
    );
    let renamed = |row: usize| {
        let mut cells = sheet.row(row);
        if rows.binary_search(&row).is_ok() {
            cells[node] = (format!("{}{suffix}", cells[node].0).into(), false);
        }
        (sheet.line(row), cells)
    };
    Some(sheet.with_rows((0..sheet.height()).map(renamed)))
}

/// With a row for each supply and each need, the needs negative, and a product for all if they name none.
fn with_signed_amounts(sheet: &Sheet, mapping: &mut Mapping, remarks: &mut Remarks) -> Sheet {
    let (supply, need) = (mapping.place_of("amount"), mapping.roles.iter().position(|&role| role == Role::Need));
    let (amount, width, lacks_product) = (supply.or(need).unwrap_or(0), mapping.roles.len(), !mapping.has("product"));
    let first = mapping.data_rows(sheet).start;
    let rows_of = |row: usize| {
        let mut cells = sheet.row(row);
        if lacks_product && cells.len() <= width {
            cells.resize(width, Cell::default());
            cells.push((if row < first { "product" } else { ONE_PRODUCT }.into(), false));
        }
        let with = |at: Option<usize>, sign: &str| {
            let is_figure = |text: &&str| !numbers::is_blank(text) && numbers::any_reading(text) != Some(0.0);
            let (text, mut cells) = (Some(sheet.cell(row, at?)).filter(is_figure)?, cells.clone());
            let sign = if numbers::is_numeric(text) && !text.starts_with('-') { sign } else { "" };
            cells.resize(cells.len().max(amount + 1), Cell::default());
            cells[amount] = (format!("{sign}{text}").into(), sheet.is_number(row, at?));
            Some(cells)
        };
        let is_plain = row < first || need.is_none();
        let rows = if is_plain { [Some(cells.clone()), None] } else { [with(supply, ""), with(need, "-")] };
        rows.into_iter().flatten().map(move |cells| (sheet.line(row), cells))
    };
    let total =
        mapping.data_rows(sheet).last().filter(|&row| sheet.cells(row).find(|it| !it.is_empty()).is_some_and(is_total));
    total
        .into_iter()
        .for_each(|row| remarks.warn(sheet.source.line(sheet.line(row)), "was left out as a row of totals"));
    let signed = sheet.with_rows((0..total.unwrap_or(sheet.height())).flat_map(rows_of));
    need.into_iter().for_each(|at| mapping.roles[at] = Role::Skip);
    mapping.assign(amount, "amount");
    if lacks_product {
        mapping.roles.push(Role::Note);
        mapping.assign(width, "product");
    }
    signed
}
