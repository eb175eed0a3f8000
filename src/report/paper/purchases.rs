//! What a plan buys, line by line, from the result tables of whichever model made it.

use super::table::few_states;
use crate::plan::{Plan, ResultTable, Traces};
use crate::scenario::{NORMAL_STATE, Name, Scenario, TableId, Target, Unit, Value, title_of};
use crate::text::format_quantity;
use rustc_hash::FxHashMap;

/// The result tables that hold purchases. Other listings with a total, such as a placement's, hold running costs.
pub const BILLS: [&str; 8] = ["links", MODULES, "nodes", "fleet", "stations", "sites", "purchases", "resources"];
pub const MODULES: &str = "modules";
/// The purchases of a plan over years, which come line by line already.
pub const ORDERS: &str = "orders";
/// The unit of what is bought whole.
const EACH: &str = "each";
/// A remainder below this share of a cost is only rounding.
const NOISE: f64 = 1e-9;
/// An amount is no trace, however small, if it costs this share of all that is bought.
const DEAR: f64 = 1e-3;

#[derive(Clone)]
pub struct Purchase {
    /// In a plan over years.
    pub period: Option<Name>,
    /// The table in which `name` stands for what it is bought for.
    pub table: TableId,
    pub name: Name,
    pub target: Option<Target>,
    pub item: String,
    /// The row of the scenario that offers it, whose notes may hold a part number.
    pub offer: Option<(TableId, usize)>,
    pub quantity: f64,
    pub unit: String,
    pub cost: f64,
    /// The capacity that it adds.
    pub gain: Option<f64>,
    pub gain_unit: String,
    pub needed_for: Value,
    /// Whether it is too small to order. Its cost still counts.
    pub is_trace: bool,
}

impl Purchase {
    /// Those of its link, unless the link's name has them.
    pub fn ends(&self, scenario: &Scenario) -> Option<String> {
        let Some(Target::Link(row)) = self.target else { return None };
        let link = &scenario.links[row];
        let is_in_the_name = link.name.contains(&*link.from) && link.name.contains(&*link.to);
        (!is_in_the_name).then(|| format!("{} – {}", link.from, link.to))
    }
}

pub fn total(purchases: &[Purchase]) -> f64 {
    purchases.iter().map(|purchase| purchase.cost).sum()
}

#[derive(Clone, Copy)]
struct Row<'a> {
    table: &'a ResultTable,
    cells: &'a [Value],
}

impl<'a> Row<'a> {
    fn all(table: &'a ResultTable) -> impl Iterator<Item = Self> {
        table.rows.iter().map(move |cells| Self { table, cells })
    }

    fn name(self) -> Name {
        self.cells.first().and_then(Value::text).cloned().unwrap_or_default()
    }

    fn cell(self, column: &str) -> Option<&'a Value> {
        self.cells.get(self.table.column(column)?)
    }

    fn text(self, column: &str) -> Option<&'a Name> {
        self.cell(column)?.text().filter(|text| !text.is_empty())
    }

    fn needed_for(self) -> Value {
        match self.text("needed_for") {
            // "Needed for no failure" would read as not needed.
            Some(state) if &**state == NORMAL_STATE => "normal traffic".into(),
            _ => few_states(self.cell("needed_for").cloned().unwrap_or_default()),
        }
    }

    /// `None` for nothing, and for no limit.
    fn amount(self, column: &str) -> Option<f64> {
        self.cell(column)?.number().filter(|&amount| amount > 0.0 && amount.is_finite())
    }
}

/// In the order of the model's listings, and within each in that of the user's own table.
pub fn of(plan: &Plan, scenario: &Scenario) -> Vec<Purchase> {
    let mut modules = FxHashMap::<Name, Vec<Row>>::default();
    for row in plan.findings.table(MODULES).into_iter().flat_map(Row::all) {
        modules.entry(row.name()).or_default().push(row);
    }
    let (buyer, mut purchases) = (Buyer { scenario, modules }, Vec::new());
    for listing in crate::models::describe(scenario.settings.model).words.listings {
        let (Some(table), Some(by), Some(cost)) = (plan.findings.table(listing.table), listing.by, listing.total)
        else {
            continue;
        };
        let traces = Traces::among(Row::all(table).filter_map(|row| row.amount(by)));
        for row in Row::all(table).filter(|row| BILLS.contains(&listing.table) && row.amount(by).is_some()) {
            let amount = row.amount(by).unwrap_or(0.0);
            let lines = buyer.lines(row, amount, row.amount(cost).unwrap_or(0.0));
            let is_trace = traces.include(amount) && lines.iter().all(|line| line.unit != EACH);
            purchases.extend(lines.into_iter().map(|line| Purchase { is_trace, ..line }));
        }
    }
    if let Some(table) = plan.findings.table(ORDERS).filter(|_| scenario.settings.plans_years()) {
        let traces = Traces::among(Row::all(table).filter_map(|row| row.amount("added")));
        let is_trace = |line: &Purchase| line.unit != EACH && traces.include(line.quantity);
        purchases
            .extend(Row::all(table).map(|row| buyer.order(row)).map(|it| Purchase { is_trace: is_trace(&it), ..it }));
    }
    let (links, nodes) = (scenario.index(TableId::Links), scenario.index(TableId::Nodes));
    let total = total(&purchases);
    for purchase in &mut purchases {
        purchase.is_trace &= purchase.cost <= DEAR * total;
        purchase.target = match purchase.table {
            TableId::Links => links.get(&purchase.name).copied().map(Target::Link),
            TableId::Nodes => nodes.get(&purchase.name).copied().map(Target::Node),
            _ => None,
        };
    }
    purchases
}

struct Buyer<'a> {
    scenario: &'a Scenario,
    /// By link.
    modules: FxHashMap<Name, Vec<Row<'a>>>,
}

impl Buyer<'_> {
    fn lines(&self, row: Row, amount: f64, cost: f64) -> Vec<Purchase> {
        let settings = &self.scenario.settings;
        let volume = Unit::Volume.label(settings);
        let one = |table, item: &str| Purchase {
            period: None,
            table,
            name: row.name(),
            target: None,
            item: item.into(),
            offer: None,
            quantity: 1.0,
            unit: EACH.into(),
            cost,
            gain: None,
            gain_unit: volume.clone(),
            needed_for: row.needed_for(),
            is_trace: false,
        };
        let measured = |table, item: &str, unit: &str| Purchase {
            quantity: amount,
            unit: unit.into(),
            gain: Some(amount),
            gain_unit: unit.into(),
            ..one(table, item)
        };
        let with = |item: &str, column| row.text(column).map_or(item.into(), |detail| format!("{item}: {detail}"));
        vec![match &*row.table.name {
            "links" if row.cell("added").is_none() => {
                let name = row.text("item");
                let item = name.map_or_else(
                    || self.sized("New link", row),
                    |name| format!("{name} ({})", self.sized("new link", row)),
                );
                Purchase { gain: row.amount("capacity"), offer: self.item_named(name), ..one(TableId::Links, &item) }
            }
            "links" if settings.model.rules().counts_wagons => measured(TableId::Links, "Capacity", "wagons an hour"),
            "links" => return self.of_link(row, measured(TableId::Links, "Capacity", &volume)),
            "nodes" => measured(TableId::Nodes, "Throughput", &volume),
            "stations" => measured(TableId::Nodes, &with("Station capacity", "kind"), "work an hour"),
            "fleet" => measured(TableId::Wagons, "Wagons", "wagons"),
            "sites" => {
                let kind = row.text("stage").filter(|_| self.scenario.has_plants()).map_or("site", |stage| stage);
                let offer = row.amount("row").map(|number| (TableId::Sites, (number as usize).saturating_sub(1)));
                Purchase { offer, ..one(TableId::Nodes, &self.sized(&title_of(kind), row)) }
            }
            "purchases" => measured(TableId::Resources, &with("Purchase", "period"), ""),
            _ => one(TableId::Resources, "Fixed cost"),
        }]
    }

    fn item_named(&self, name: Option<&Name>) -> Option<(TableId, usize)> {
        Some((TableId::Equipment, self.scenario.equipment.iter().position(|item| Some(&item.name) == name)?))
    }

    fn order(&self, row: Row) -> Purchase {
        let (settings, quantity) = (&self.scenario.settings, row.amount("quantity").unwrap_or(0.0));
        let (volume, item, gain) =
            (Unit::Volume.label(settings), row.text("item").cloned().unwrap_or_default(), row.amount("added"));
        let is_link = row.text("link").is_some();
        let size = gain
            .filter(|_| is_link && settings.buys_modules())
            .map(|gain| format_quantity(gain / quantity, Unit::Volume, settings));
        let offer = self.item_named(Some(&item)).filter(|_| size.is_some());
        Purchase {
            period: row.text("period").cloned(),
            table: if is_link { TableId::Links } else { TableId::Nodes },
            name: row.text("link").or(row.text("node")).cloned().unwrap_or_default(),
            target: None,
            unit: if size.is_some() || gain.is_none() { EACH.into() } else { volume.clone() },
            item: match (size, offer) {
                (Some(size), Some(_)) => format!("{item} ({size})"),
                (Some(size), None) => format!("Module of {size}"),
                (None, _) => title_of(&item),
            },
            offer,
            quantity,
            cost: row.amount("cost").unwrap_or(0.0),
            gain,
            gain_unit: volume,
            needed_for: Some(row.needed_for()).filter(|cause| *cause != Value::Empty).unwrap_or("later periods".into()),
            is_trace: false,
        }
    }

    fn sized(&self, item: &str, row: Row) -> String {
        let size = row.amount("capacity").map(|size| format_quantity(size, Unit::Volume, &self.scenario.settings));
        size.map_or(item.into(), |size| format!("{item} of {size}"))
    }

    /// A link's cost, split into what is paid to build it and each kind of module.
    fn of_link(&self, row: Row, whole: Purchase) -> Vec<Purchase> {
        let modules = self.modules.get(&whole.name);
        // Not every result has a column for it, and then it is what the modules leave of the link's cost.
        let rest = modules.map(|it| whole.cost - it.iter().filter_map(|module| module.amount("cost")).sum::<f64>());
        let build_cost = row.amount("set_up").or(rest.filter(|&rest| rest > NOISE * whole.cost));
        let module = |module: &Row| {
            let (count, name) = (module.amount("count").unwrap_or(0.0), module.text("item"));
            let size = module.amount("capacity").map(|it| format_quantity(it, Unit::Volume, &self.scenario.settings));
            Purchase {
                item: match name.zip(size) {
                    Some((name, size)) => format!("{name} ({size})"),
                    None => self.sized("Module", *module),
                },
                offer: self.item_named(name),
                quantity: count,
                unit: EACH.into(),
                cost: module.amount("cost").unwrap_or(0.0),
                gain: module.amount("capacity").map(|size| count * size),
                ..whole.clone()
            }
        };
        let mut lines = match modules {
            Some(modules) => modules.iter().map(module).collect(),
            None => vec![Purchase { cost: whole.cost - build_cost.unwrap_or(0.0), ..whole.clone() }],
        };
        let build =
            |cost| Purchase { item: "Build cost".into(), quantity: 1.0, unit: EACH.into(), cost, gain: None, ..whole };
        lines.extend(build_cost.map(build));
        lines
    }
}
