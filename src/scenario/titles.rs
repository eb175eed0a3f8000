//! What people read for the names of tables, columns, figures and choices. Files and scripts keep the names.

use super::{Model, TableId};

/// Names that have one title wherever they stand.
const TITLES: &[(&str, &str)] = &[
    ("options", "Link sizes"),
    ("order_ends", "Alternative stations"),
    ("ways", "Capabilities"),
    ("set_up", "Build cost"),
    ("bill_share", "Share of the cost"),
    ("links_sized", "Links it enlarges"),
    ("cut_offs", "Demands cut off"),
    ("tolls", "Worth of more capacity"),
    ("toll", "Saving per extra unit"),
    ("links_by_period", "Links by period"),
    ("checked_periods", "Each period checked"),
    ("runs_out", "Runs out in"),
    ("year_by_year", "Each period by itself"),
    ("running", "Running costs"),
    ("rent", "Congestion cost"),
    ("exact_sites", "Number of sites"),
    ("free_routing_at_least", "On any route, at least"),
    ("free_routing_at_most", "On any route, at most"),
    ("Left undone", "Shortfall"),
    ("Give or take", "Margin of error (95%)"),
];

const TABLES: &[(Model, &str, &str)] = &[
    (Model::Freight, "demands", "Orders"),
    (Model::Freight, "loads", "Wagon loads"),
    (Model::Freight, "investments", "Where the money goes"),
    (Model::Expansion, "orders", "What to buy"),
    (Model::Expansion, "period_demands", "Volumes by period"),
    (Model::Transport, "supplies", "Supply and demand"),
    (Model::Modernise, "supplies", "Supply and demand"),
    (Model::Location, "supplies", "Plant to depot"),
];

/// A model, or `None` for all, with a table, a column and its title.
const COLUMNS: &[(Option<Model>, &str, &str, &str)] = &[
    (None, "supplies", "amount", "Supply (+) or need (−)"),
    (None, "processes", "amount", "Use per unit"),
    (Some(Model::Freight), "budget", "amount", "Money"),
    (Some(Model::Freight), "limits", "price", "Shadow price"),
    (Some(Model::Freight), "demands", "demand", "Order"),
    (Some(Model::Freight), "refused_orders", "demand", "Order"),
    (Some(Model::Freight), "shipments", "demand", "Order"),
    (Some(Model::Freight), "order_ends", "demand", "Order"),
    (Some(Model::Freight), "tariffs", "demand", "Order"),
    (Some(Model::Freight), "investments", "payback_years", "Payback in years"),
    (Some(Model::Freight), "paths", "demand", "Order"),
    (Some(Model::Transport), "supplies", "unit_cost", "Cost of making"),
    (Some(Model::Transport), "supplies", "penalty", "Cost of going short"),
    (Some(Model::Transport), "terminals", "cost", "Cost of transit"),
    (Some(Model::Transport), "sources", "price", "Worth of more supply"),
    (Some(Model::Transport), "consumers", "price", "Delivered price"),
    (Some(Model::Location), "sites", "row", "Row in Sites"),
    (Some(Model::Allocation), "work", "way", "Row in Capabilities"),
    (Some(Model::Allocation), "purchases", "purchase", "Row in Purchases"),
    (Some(Model::Allocation), "limits", "price", "Shadow price"),
    (Some(Model::Allocation), "jobs", "short", "Shortfall"),
    (Some(Model::Allocation), "nodes", "short", "Shortfall"),
    (Some(Model::Transport), "shipments", "nodes", "Route"),
];

/// A name as a heading, where its table and model are not known: `max_added` becomes `Max added`.
pub fn title_of(name: &str) -> String {
    if let Some((_, title)) = TITLES.iter().find(|(known, _)| *known == name) {
        return (*title).into();
    }
    let mut letters = name.chars().map(|letter| if letter == '_' { ' ' } else { letter });
    letters.next().into_iter().flat_map(char::to_uppercase).chain(letters).collect()
}

impl Model {
    /// The title of a table of the input or of the results, in this model's trade.
    pub fn table_title(self, table: &str) -> String {
        let own = TABLES.iter().find(|it| (it.0, it.1) == (self, table));
        own.map_or_else(|| title_of(table), |it| it.2.into())
    }

    /// The heading of a column of such a table.
    pub fn column_title(self, table: &str, column: &str) -> String {
        let own = COLUMNS.iter().find(|it| it.0.is_none_or(|model| model == self) && (it.1, it.2) == (table, column));
        own.map_or_else(|| title_of(column), |it| it.3.into())
    }

    /// What one row of an input table is called.
    pub fn row_noun(self, table: TableId) -> &'static str {
        match table {
            TableId::Demands if self == Self::Freight => "order",
            TableId::Loads => "wagon load",
            TableId::Options => "link size",
            TableId::OrderEnds => "alternative station",
            TableId::Ways => "capability",
            _ => table.spec().singular,
        }
    }

    /// One of a column's choices. Only telecoms call a link duplex.
    pub fn choice_title(self, word: &str) -> &str {
        let moves_goods = matches!(self, Self::Modernise | Self::Transport | Self::Location);
        match (word, self) {
            ("duplex", Self::Freight) => "double track",
            ("shared", Self::Freight) => "single track",
            ("duplex", _) if moves_goods => "two-way (each way)",
            ("shared", _) if moves_goods => "two-way (ways added)",
            ("duplex", _) => "duplex (each way)",
            ("shared", _) => "shared (ways added)",
            _ => word,
        }
    }

    /// The choice that has this title in this model's trade, or else in another. What is in brackets may be left out.
    pub fn choice_titled(self, choices: &[(&'static str, &str)], text: &str) -> Option<&'static str> {
        let letters = |text: &str| String::from_iter(text.to_lowercase().chars().filter(|it| it.is_alphanumeric()));
        let is_meant = |title: &str| {
            let stem = title.split_once('(').map_or(title, |(stem, _)| stem);
            [title, stem].into_iter().any(|form| letters(form) == letters(text))
        };
        let words = || choices.iter().map(|choice| choice.0);
        [self].into_iter().chain(Self::all()).find_map(|model| words().find(|word| is_meant(model.choice_title(word))))
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn a_title_follows_the_trade_and_the_table() {
        assert_eq!([Model::Freight, Model::Capacity].map(|it| it.table_title("demands")), ["Orders", "Demands"]);
        let amounts = ["budget", "processes"].map(|table| Model::Freight.column_title(table, "amount"));
        assert_eq!(amounts, ["Money", "Use per unit"]);
        assert_eq!(
            ["set_up", "max_added"].map(|it| Model::Capacity.column_title("links", it)),
            ["Build cost", "Max added"]
        );
        assert_eq!(Model::Freight.choice_title("duplex"), "double track");
    }
}
