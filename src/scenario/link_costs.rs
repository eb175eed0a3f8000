//! What the table `link_costs` means: which of its rows sets the cost of a link for a wagon or a product.

use super::{LinkCost, Model, Name, Place, Problem, Scenario, TableId};
use rustc_hash::{FxHashMap, FxHashSet};

/// The flow costs that replace the links' own. The *payer* is a type of wagon in freight, and a product in transport.
pub struct LinkCosts<'a> {
    /// By the link's row, the payer and the period. An empty name stands for any.
    costs: FxHashMap<(usize, &'a str, &'a str), f64>,
}

impl<'a> LinkCosts<'a> {
    pub fn new(scenario: &'a Scenario) -> Self {
        let links = scenario.index(TableId::Links);
        let entry = |row: &'a LinkCost| {
            let payer = row.payer(scenario.settings.model)?;
            Some(((*links.get(&row.link)?, &**payer, &*row.period), row.flow_cost))
        };
        Self { costs: scenario.link_costs.iter().filter_map(entry).collect() }
    }

    /// The cost of the row that fits best, or `None` if the link's own holds. The period is empty if none is planned.
    pub fn of(&self, link: usize, payer: &str, period: &str) -> Option<f64> {
        let by_rank = [(payer, period), (payer, ""), ("", period), ("", "")];
        by_rank.iter().find_map(|&(payer, period)| self.costs.get(&(link, payer, period)).copied())
    }
}

impl LinkCost {
    /// `None` if the row is for a payer of the other model.
    fn payer(&self, model: Model) -> Option<&Name> {
        let (own, other) =
            if model == Model::Freight { (&self.wagon, &self.product) } else { (&self.product, &self.wagon) };
        other.is_empty().then_some(own)
    }
}

impl Scenario {
    pub(super) fn review_link_costs(&self) -> Vec<Problem> {
        let at = |row, column| Place::cell(TableId::LinkCosts, row, column);
        let mut first_costs = FxHashMap::default();
        let mut found = Vec::new();
        for (row, it) in self.link_costs.iter().enumerate().filter(|(_, it)| !it.link.is_empty()) {
            if !it.wagon.is_empty() && !it.product.is_empty() {
                let message = format!(
                    "the row names both the wagon \"{}\" and the product \"{}\"; keep the wagon for freight, \
                     or the product for transport",
                    it.wagon, it.product
                );
                found.push(Problem::error(at(row, "product"), message));
            }
            let key = (&it.link, &it.wagon, &it.product, &it.period);
            let (first, cost) = *first_costs.entry(key).or_insert((row, it.flow_cost));
            if first != row {
                let costs = [cost, it.flow_cost].map(super::plain_number).join(" and ");
                let message = format!("{} is set twice, to {costs}; keep one row", described(it));
                found.push(Problem::error(at(row, "flow_cost"), message));
            }
        }
        found.extend(self.idle_link_cost());
        found
    }

    /// A word on the first row that nothing in the chosen model can match.
    fn idle_link_cost(&self) -> Option<Problem> {
        let model = self.settings.model;
        let products: FxHashSet<&Name> = self.supplies.iter().map(|row| &row.product).collect();
        let is_timeless = !self.supplies_have_periods();
        self.link_costs.iter().enumerate().find_map(|(row, it)| {
            let (column, why) = match model {
                Model::Freight if it.wagon.is_empty() && !it.product.is_empty() => {
                    ("product", "freight pays by the wagon and not by the product".into())
                }
                Model::Transport if it.product.is_empty() && !it.wagon.is_empty() => {
                    ("wagon", "transport pays by the product and not by the wagon".into())
                }
                Model::Transport if !it.product.is_empty() && !products.contains(&it.product) => {
                    ("product", format!("no row of supplies has the product \"{}\"", it.product))
                }
                Model::Transport if is_timeless && !it.period.is_empty() => {
                    ("period", "no row of supplies names a period".into())
                }
                _ => return None,
            };
            let message = format!("{} is not used, as {why}", described(it));
            Some(Problem::warning(Place::cell(TableId::LinkCosts, row, column), message))
        })
    }
}

fn described(row: &LinkCost) -> String {
    let parts = [("of", &row.link), ("for", &row.wagon), ("for", &row.product), ("in", &row.period)];
    let filled = parts.iter().filter(|part| !part.1.is_empty());
    format!("the cost {}", Vec::from_iter(filled.map(|(word, name)| format!("{word} \"{name}\""))).join(" "))
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::scenario::{Link, Severity};

    fn scenario(model: Model, rows: &[(&str, &str, &str, f64)]) -> Scenario {
        let row = |&(wagon, product, period, flow_cost): &(&str, &str, &str, f64)| LinkCost {
            link: "AB".into(),
            wagon: wagon.into(),
            product: product.into(),
            period: period.into(),
            flow_cost,
            ..LinkCost::default()
        };
        let mut scenario = Scenario { link_costs: rows.iter().map(row).collect(), ..Scenario::default() };
        scenario.links.push(Link { name: "AB".into(), ..Link::default() });
        scenario.settings.model = model;
        scenario
    }

    #[test]
    fn the_row_that_names_most_wins_and_the_payer_comes_before_the_period() {
        let rows = [("", "", "winter", 2.0), ("tank", "", "", 3.0), ("tank", "", "spring", 4.0), ("", "oil", "", 5.0)];
        let railway = scenario(Model::Freight, &rows);
        let asked = [("tank", "spring"), ("tank", "winter"), ("open", "winter"), ("open", "spring"), ("oil", "spring")];
        let costs = asked.map(|(wagon, period)| LinkCosts::new(&railway).of(0, wagon, period));
        assert_eq!(costs, [Some(4.0), Some(3.0), Some(2.0), None, None]);
        let trade = scenario(Model::Transport, &rows);
        let costs = ["oil", "tank"].map(|product| LinkCosts::new(&trade).of(0, product, "winter"));
        assert_eq!(costs, [Some(5.0), Some(2.0)]);
    }

    #[test]
    fn rows_that_repeat_or_cannot_match_are_named() {
        let rows = [("tank", "", "", 3.0), ("tank", "", "", 4.0), ("tank", "oil", "", 1.0), ("", "oil", "", 1.0)];
        let found = scenario(Model::Freight, &rows).review_link_costs();
        assert_eq!(Vec::from_iter(found.iter().map(|it| it.severity == Severity::Error)), [true, true, false]);
        assert_eq!(found[0].message, "the cost of \"AB\" for \"tank\" is set twice, to 3 and 4; keep one row");
        assert!(found[1].message.contains("both the wagon \"tank\" and the product \"oil\""));
        assert!(found[2].message.starts_with("the cost of \"AB\" for \"oil\" is not used"));
    }
}
