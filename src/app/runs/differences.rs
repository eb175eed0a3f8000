//! The differences between two plans of any model, in each measure that they draw or chart.

use super::comparison::difference;
use crate::plan::{Chart, ChartKind, Findings, Overlay, ResultColumn, ResultTable, Run, Scale, Shape};
use crate::scenario::{Name, Unit};
use indexmap::{IndexMap, IndexSet};

/// A column of a result table, taken by the names in one or two others.
struct Measure<'a> {
    title: &'a str,
    table: &'a ResultTable,
    column: &'a ResultColumn,
    keys: Vec<&'a ResultColumn>,
    is_drawn: bool,
}

fn measures(findings: &Findings) -> Vec<Measure<'_>> {
    let drawn = findings.overlays.iter().filter_map(|overlay| {
        let table = findings.table(&overlay.table)?;
        let named = |name: &str| table.columns.get(table.column(name)?);
        let keys = match &overlay.shape {
            Shape::Named => vec![table.columns.first()?],
            Shape::Lines { from, to } | Shape::Areas { from, to } => vec![named(from)?, named(to)?],
        };
        Some(Measure { title: &overlay.title, table, column: named(&overlay.column)?, keys, is_drawn: true })
    });
    let charted = findings.charts.iter().filter(|_| findings.overlays.is_empty()).filter_map(|chart| {
        let (table, ChartKind::Bars { columns }) = (findings.table(&chart.table)?, &chart.kind) else { return None };
        let (column, keys) = (&table.columns[table.column(columns.first()?)?], vec![table.columns.first()?]);
        Some(Measure { title: &chart.title, table, column, keys, is_drawn: false })
    });
    drawn.chain(charted).collect()
}

impl Measure<'_> {
    /// Rows with the same names are summed, or give their largest where a sum would mean nothing.
    fn totals(&self, findings: &Findings) -> Option<IndexMap<Vec<Name>, f64>> {
        let table = findings.table(&self.table.name)?;
        let keys: Vec<_> = self.keys.iter().map(|key| table.column(&key.name)).collect::<Option<_>>()?;
        let adds_up = !matches!(self.column.unit, Unit::Share | Unit::MoneyPerVolume | Unit::Length);
        let (column, mut totals) = (table.column(&self.column.name)?, IndexMap::new());
        for row in &table.rows {
            let names = keys.iter().map(|&key| row.get(key)?.text().cloned()).collect::<Option<Vec<_>>>();
            if let Some((names, value)) = names.zip(row.get(column).and_then(|value| value.number())) {
                let join = |total: &mut f64| *total = if adds_up { *total + value } else { total.max(value) };
                totals.entry(names).and_modify(join).or_insert(value);
            }
        }
        Some(totals)
    }

    fn compared(&self, runs: [&Run; 2]) -> ResultTable {
        let totals = runs.map(|run| self.totals(&run.plan.findings).unwrap_or_default());
        let rows: IndexSet<_> = totals.iter().flat_map(IndexMap::keys).collect();
        let value = |side: usize, row: usize| totals[side].get(rows[row]).copied().unwrap_or(0.0);
        let figure = |name, help| ResultColumn::new(name, self.column.unit, help);
        let name = self.title.to_lowercase().replace(' ', "_");
        let mut table = ResultTable::new(&name, self.keys[0].clone(), rows.iter().map(|names| names[0].clone()));
        if let Some(&second) = self.keys.get(1) {
            table = table.with(second.clone(), |row| rows[row][1].clone());
        }
        table
            .with(figure("in_A", "Under plan A."), |row| value(0, row))
            .with(figure("in_B", "Under plan B."), |row| value(1, row))
            .with(figure("difference", "B less A."), |row| difference(value(0, row), value(1, row)))
    }
}

pub fn findings(runs: [&Run; 2]) -> Findings {
    let (second, mut findings) = (&runs[1].plan.findings, Findings::default());
    for measure in measures(second) {
        let (table, title) = (measure.compared(runs), format!("{}: B − A", measure.title));
        let overlay = Overlay::new(&title, &table.name, "difference", Scale::Difference);
        match measure.keys[..] {
            [from, to] => findings.overlays.push(overlay.drawn_as_lines(&from.name, &to.name)),
            _ if measure.is_drawn => findings.overlays.push(overlay),
            _ => {
                let kind = ChartKind::Bars { columns: vec!["difference".into()] };
                findings.charts.push(Chart { title, table: table.name.clone(), kind });
            }
        }
        findings.tables.push(table);
    }
    // Placed facilities are not nodes, so the map needs their positions.
    findings.tables.extend(second.table("facilities").cloned());
    findings
}
