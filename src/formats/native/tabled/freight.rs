//! Reads the tables of an older freight plan.

use super::Tabled;
use super::reading::{Row, rows};
use crate::plan::solution::freight::{
    self, Asset, Certificate, Decision, EmptyRun, Investment, LimitPrice, Shipment, WagonValue,
};
use crate::plan::{Plan, Solution, widen_bound};
use crate::scenario::{NameIndex, Scenario, TableId};
use rustc_hash::FxHashMap;

pub fn read(scenario: &Scenario, old: &mut Tabled) -> Result<Solution, String> {
    let plan = &mut old.plan;
    let reader = Reader::new(scenario, plan);
    let decision =
        Decision { shipments: reader.shipments()?, empty_runs: reader.empty_runs()?, investment: reader.investment()? };
    let certificate = Certificate { limit_prices: reader.limit_prices()?, wagon_values: reader.wagon_values()? };
    let solution = Solution::from(freight::Solution { decision, certificate, appraisal: None });
    // This column came in with the freedom to take any route.
    if plan.findings.table("generated_routes").is_none_or(|table| table.column("wagons").is_none()) {
        plan.solution = Some(solution.clone());
        widen_bound(scenario, plan);
    }
    Ok(solution)
}

struct Reader<'a> {
    scenario: &'a Scenario,
    plan: &'a Plan,
    indexes: Vec<NameIndex>,
    /// By type, name and part, as the table `limits` gives them.
    assets: FxHashMap<[&'a str; 3], Asset>,
}

impl<'a> Reader<'a> {
    fn new(scenario: &'a Scenario, plan: &'a Plan) -> Self {
        let mut assets = FxHashMap::<[&str; 3], _>::default();
        for (row, wagon) in scenario.wagons.iter().enumerate() {
            assets.insert(["fleet", &wagon.name, ""], Asset::Fleet(row));
        }
        for (row, node) in scenario.nodes.iter().enumerate() {
            assets.insert(["station", &node.name, ""], Asset::Station(row));
        }
        for (row, work) in scenario.handling.iter().enumerate() {
            assets.insert(["station", &work.node, &work.kind], Asset::Handling(row));
        }
        for (row, link) in scenario.links.iter().enumerate() {
            assets.insert(["link", &link.name, ""], Asset::Link(row));
        }
        for (row, end) in scenario.order_ends.iter().enumerate() {
            assets.insert([end.role.word(), &end.demand, &end.node], Asset::OrderEnd(row));
        }
        Self { scenario, plan, indexes: TableId::ALL.iter().map(|&table| scenario.index(table)).collect(), assets }
    }

    fn position(&self, table: TableId, name: &str) -> Result<usize, String> {
        let row = self.indexes[table as usize].get(name).copied();
        row.ok_or_else(|| format!("it names the unknown {} \"{name}\"", table.spec().singular))
    }

    fn asset(&self, [kind, name, part]: [&str; 3]) -> Result<Asset, String> {
        let asset = self.assets.get(&[kind, name, part]).copied();
        asset.ok_or_else(|| format!("it names the unknown {kind} \"{name}\""))
    }

    fn shipments(&self) -> Result<Vec<Shipment>, String> {
        let read = |row: Row<'_>| {
            let links = row.names("links").iter().map(|link| self.position(TableId::Links, link));
            let order = self.position(TableId::Demands, row.text("demand"))?;
            if *self.scenario.demands[order].period != *row.text("period") {
                return Err(row.fault("is not in the period of its order"));
            }
            Ok(Shipment {
                order,
                wagon: self.position(TableId::Wagons, row.text("wagon"))?,
                from: self.position(TableId::Nodes, row.text("from"))?,
                to: self.position(TableId::Nodes, row.text("to"))?,
                links: links.collect::<Result<_, _>>()?,
                wagons: row.amount("wagons")?,
            })
        };
        rows(self.plan, "shipments")?.into_iter().map(read).collect()
    }

    fn empty_runs(&self) -> Result<Vec<EmptyRun>, String> {
        let mut runs = Vec::new();
        for row in rows(self.plan, "flows")? {
            for (backward, column) in [(false, "empty_forward"), (true, "empty_backward")] {
                runs.push(EmptyRun {
                    period: self.position(TableId::Periods, row.text("period"))?,
                    wagon: self.position(TableId::Wagons, row.text("wagon"))?,
                    link: self.position(TableId::Links, row.text("link"))?,
                    backward,
                    wagons: row.amount(column)?,
                });
            }
        }
        runs.retain(|run| run.wagons > 0.0);
        runs.sort_by_key(|run| (run.period, run.wagon));
        Ok(runs)
    }

    fn investment(&self) -> Result<Investment, String> {
        let mut investment = Investment::none(self.scenario);
        let tables = [
            ["links", "link", "link", "added"],
            ["fleet", "fleet", "wagon", "bought"],
            ["stations", "station", "station", "added"],
        ];
        for [table, kind, key, column] in tables {
            for row in rows(self.plan, table)? {
                investment.add(self.asset([kind, row.text(key), row.text("kind")])?, row.amount(column)?);
            }
        }
        Ok(investment)
    }

    fn limit_prices(&self) -> Result<Vec<LimitPrice>, String> {
        let mut prices = Vec::new();
        for row in rows(self.plan, "limits")? {
            let [kind, name, part] = ["limit", "of", "part"].map(|column| row.text(column));
            prices.push(LimitPrice {
                asset: self.asset([kind, name, if kind == "link" { "" } else { part }])?,
                period: self.position(TableId::Periods, row.text("period"))?,
                backward: kind == "link" && part == "backward",
                price: row.amount("price")?,
            });
        }
        prices.retain(|limit| limit.price > 0.0);
        Ok(prices)
    }

    fn wagon_values(&self) -> Result<Vec<WagonValue>, String> {
        let read = |row: Row<'_>| {
            Ok(WagonValue {
                period: self.position(TableId::Periods, row.text("period"))?,
                wagon: self.position(TableId::Wagons, row.text("wagon"))?,
                node: self.position(TableId::Nodes, row.text("station"))?,
                value: row.amount("value")?,
            })
        };
        rows(self.plan, "wagon_values")?.into_iter().map(read).collect()
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::formats::examples::examples_of;
    use crate::models::present;
    use crate::models::testing::{solved, tamper};
    use crate::plan::verify;
    use crate::scenario::Model;

    fn reread(scenario: &Scenario, plan: Plan) -> Plan {
        let mut old = Tabled { plan: Plan { solution: None, ..plan }, proof: Vec::new(), cuts: Vec::new() };
        let solution = Some(read(scenario, &mut old).unwrap());
        Plan { solution, ..old.plan }
    }

    #[test]
    fn the_tables_give_back_the_plan_and_altered_ones_fail_the_check() {
        let example = examples_of(&[Model::Freight]).next().unwrap();
        let scenario = &crate::formats::from_ron(example.text).unwrap().document.scenario().clone();
        let plan = solved(scenario);
        let mut again = reread(scenario, plan.clone());
        assert_eq!(verify(scenario, &again), Ok(()));
        present(scenario, &mut again);
        assert!(again == plan);
        for (table, column) in [("shipments", "wagons"), ("flows", "empty_forward"), ("fleet", "bought")] {
            let mut altered = plan.clone();
            tamper(&mut altered, table, column, 1e6);
            assert!(verify(scenario, &reread(scenario, altered)).is_err(), "{column}");
        }
    }
}
