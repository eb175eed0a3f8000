//! Plots how the prices of the scarcest resources moved, and the quotas of the scarcest of all.

use crate::models::allocation::layout::Layout;
use crate::models::reporting::{money, plain};
use crate::plan::solution::allocation::{Block, Limit, Rounds};
use crate::plan::{Chart, ChartKind, Findings, ResultColumn, ResultTable};
use crate::scenario::{Name, Unit};

struct Plot<'a> {
    title: String,
    table: &'static str,
    /// The column that names the lines.
    series: &'static str,
    value: ResultColumn,
    lines: Vec<(Name, &'a [f64])>,
}

pub fn add(layout: &Layout, rounds: &Rounds, findings: &mut Findings) {
    let prices = Plot {
        title: "Prices by round".into(),
        table: "price_rounds",
        series: "resource",
        value: money("price", "What the method asked for one unit."),
        lines: rounds.prices.iter().map(|it| (limit_name(layout, it.limit), &it.prices[..])).collect(),
    };
    prices.add_to(findings, &rounds.numbers);
    if let Some(scarcest) = rounds.prices.first().filter(|_| !rounds.quotas.is_empty()) {
        let quotas = Plot {
            title: format!("Quotas by round: {}", limit_name(layout, scarcest.limit)),
            table: "quota_rounds",
            series: "block",
            value: plain("quota", "The block's share of the scarcest resource."),
            lines: rounds.quotas.iter().map(|it| (block_name(layout, it.block), &it.quotas[..])).collect(),
        };
        quotas.add_to(findings, &rounds.numbers);
    }
}

fn limit_name(layout: &Layout, limit: Limit) -> Name {
    format!("{}{}", layout.label(limit), if limit.is_minimum { ", minimum" } else { "" }).into()
}

fn block_name(layout: &Layout, block: Block) -> Name {
    let job = &layout.scenario.jobs[block.job];
    let region = if job.node.is_empty() { &job.name } else { &job.node };
    match block.further_regions {
        0 => region.clone(),
        more => format!("{region} and {more} more").into(),
    }
}

impl Plot<'_> {
    fn add_to(self, findings: &mut Findings, numbers: &[usize]) {
        let Self { title, table, series, value, lines } = self;
        let kind = ChartKind::Lines { across: "round".into(), up: value.name.clone(), series: series.into() };
        findings.charts.push(Chart { title, table: table.into(), kind });

        let count = numbers.len();
        let rounds = (0..count * lines.len()).map(|row| numbers[row % count] as f64);
        let table = ResultTable::new(table, ResultColumn::new("round", Unit::Count, "The method's round."), rounds)
            .with(plain(series, "Whose line it is in the plot."), |row| lines[row / count].0.clone())
            .with(value, |row| lines[row / count].1[row % count]);
        findings.tables.push(table);
    }
}
