//! How the prices of the scarcest resources moved, and the quotas of the scarcest of all.

use crate::models::allocation::record::{Record, Round};
use crate::models::reporting::{money, plain};
use crate::plan::{Chart, ChartKind, Findings, ResultColumn, ResultTable};
use crate::scenario::{Name, Unit};

/// More lines than this cannot be told apart.
const MOST_LINES: usize = 6;

pub fn add(record: &Record, findings: &mut Findings) {
    let (problem, history) = (record.problem, &record.history);
    let Some(last) = history.rounds.last() else { return };
    let scarcest = leading(problem.rows.len(), |row| record.prices[row] / problem.price_unit(row));
    let label = |row: usize| {
        let row = &problem.rows[row];
        format!("{}{}", problem.label(row.cell), if row.is_minimum { ", minimum" } else { "" })
    };
    let mut plot = |title, [name, series]: [&str; 2], value: ResultColumn, lines: Vec<(String, Vec<f64>)>| {
        let count = history.rounds.len();
        let numbers = (0..count * lines.len()).map(|row| history.rounds[row % count].number as f64);
        let kind = ChartKind::Lines { across: "round".into(), up: value.name.clone(), series: series.into() };
        let table = ResultTable::new(name, ResultColumn::new("round", Unit::Count, "The method's round."), numbers)
            .with(plain(series, "Whose line it is in the plot."), |row| Name::from(&*lines[row / count].0))
            .with(value, |row| lines[row / count].1[row % count]);
        findings.tables.push(table);
        findings.charts.push(Chart { title, table: name.into(), kind });
    };
    let course = |value: &dyn Fn(&Round) -> f64| history.rounds.iter().map(value).collect();
    let prices = scarcest.iter().map(|&row| (label(row), course(&|round| round.prices[row]))).collect();
    let price = money("price", "What the method asked for one unit.");
    plot("Prices by round".into(), ["price_rounds", "resource"], price, prices);
    if let Some(&row) = scarcest.first().filter(|_| !last.quotas.is_empty()) {
        let peak = |block: usize| history.rounds.iter().map(|round| round.quotas[block][row].abs()).sum();
        let line = |block: usize| (history.blocks[block].clone(), course(&|round| round.quotas[block][row].abs()));
        let quotas = leading(last.quotas.len(), peak).into_iter().map(line).collect();
        let quota = plain("quota", "The block's share of the scarcest resource.");
        plot(format!("Quotas by round: {}", label(row)), ["quota_rounds", "block"], quota, quotas);
    }
}

/// The few with the most weight, heaviest first. Of those with none, only one.
fn leading(count: usize, weight: impl Fn(usize) -> f64) -> Vec<usize> {
    let mut order: Vec<usize> = (0..count).collect();
    order.sort_by(|&one, &other| weight(other).total_cmp(&weight(one)));
    order.truncate(order.iter().filter(|&&it| weight(it) > 0.0).count().clamp(1, MOST_LINES));
    order
}
