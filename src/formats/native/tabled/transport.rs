//! Reads the tables of an older transport plan.

use super::Tabled;
use super::reading::{Row, rows, rows_if_any};
use crate::plan::Solution;
use crate::plan::solution::transport::{self, Bill, Certificate, Decision, Shipment, SideResults, SourcePrice, Toll};
use crate::scenario::{NameIndex, Scenario, TableId};

pub fn read(scenario: &Scenario, old: &mut Tabled) -> Result<Solution, String> {
    let plan = &old.plan;
    let reader = Reader {
        nodes: scenario.index(TableId::Nodes),
        links: scenario.index(TableId::Links),
        periods: if scenario.supplies_have_periods() { scenario.index(TableId::Periods) } else { NameIndex::default() },
    };
    let shipments = each(rows(plan, "shipments")?, "is not a way to a consumer", |row| reader.shipment(row))?;
    let tolls = each(rows_if_any(plan, "tolls"), "is not a toll on a link", |row| reader.toll(row))?;
    let mut source_prices = each(rows(plan, "sources")?, "is not a price at a source", |row| reader.price(row))?;
    source_prices.retain(|source| source.price > 0.0);
    // The second row is the plan in which consumers are free to change.
    let unrestricted = rows_if_any(plan, "comparison").get(1).copied().map(bill);
    let solution = transport::Solution {
        decision: Decision { shipments, ..Decision::default() },
        certificate: Certificate { tolls, source_prices, ..Certificate::default() },
        side_results: SideResults { unrestricted },
    };
    Ok(solution.into())
}

fn each<T>(rows: Vec<Row<'_>>, complaint: &str, read: impl Fn(Row<'_>) -> Option<T>) -> Result<Vec<T>, String> {
    rows.into_iter().map(|row| read(row).ok_or_else(|| row.fault(complaint))).collect()
}

fn bill(row: Row<'_>) -> Bill {
    let line = |name| row.number_if_any(name).unwrap_or(0.0);
    Bill {
        carriage: line("carriage"),
        surcharges: line("surcharges"),
        stock: line("stock"),
        backlog: line("backlog"),
        ..Bill::default()
    }
}

struct Reader {
    nodes: NameIndex,
    links: NameIndex,
    periods: NameIndex,
}

impl Reader {
    /// The tables name none where there is only one.
    fn period(&self, row: Row<'_>) -> Option<usize> {
        if self.periods.len() > 1 { self.periods.get(row.text("period")).copied() } else { Some(0) }
    }

    fn shipment(&self, row: Row<'_>) -> Option<Shipment> {
        Some(Shipment {
            product: row.name("product")?.clone(),
            from: *self.nodes.get(row.text("from"))?,
            to: *self.nodes.get(row.text("to"))?,
            period: self.period(row)?,
            links: row.names("links").iter().map(|link| self.links.get(link).copied()).collect::<Option<_>>()?,
            volume: row.amount("volume").ok()?,
        })
    }

    fn toll(&self, row: Row<'_>) -> Option<Toll> {
        Some(Toll {
            link: *self.links.get(row.text("link"))?,
            backward: row.text("direction") == "backward",
            period: self.period(row)?,
            toll: row.amount("toll").ok()?,
        })
    }

    fn price(&self, row: Row<'_>) -> Option<SourcePrice> {
        Some(SourcePrice {
            product: row.name("product")?.clone(),
            node: *self.nodes.get(row.text("node"))?,
            period: self.period(row)?,
            price: row.amount("price").ok()?,
        })
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::formats::examples::examples_of;
    use crate::models::testing::{solved, tamper};
    use crate::plan::{Plan, verify};
    use crate::scenario::Model;

    fn reread(scenario: &Scenario, plan: Plan) -> Plan {
        let mut old = Tabled { plan: Plan { solution: None, ..plan }, proof: Vec::new(), cuts: Vec::new() };
        let solution = Some(read(scenario, &mut old).unwrap());
        Plan { solution, ..old.plan }
    }

    #[test]
    fn the_tables_give_back_the_plan_and_altered_ones_fail_the_check() {
        let examples = Vec::from_iter(examples_of(&[Model::Transport]).filter(|it| !it.text.contains("version: 7")));
        assert!(examples.len() >= 2);
        for example in examples {
            let scenario = &crate::formats::from_ron(example.text).unwrap().document.scenario().clone();
            let mut plan = solved(scenario);
            let again = reread(scenario, plan.clone());
            assert_eq!(verify(scenario, &again), Ok(()));
            let [before, after] = [&plan, &again].map(|plan| plan.part::<transport::Solution>().unwrap());
            assert_eq!((&before.certificate, &before.side_results), (&after.certificate, &after.side_results));
            tamper(&mut plan, "shipments", "volume", 1e6);
            assert!(verify(scenario, &reread(scenario, plan)).is_err());
        }
    }
}
