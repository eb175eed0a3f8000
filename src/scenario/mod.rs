//! What the planner enters: tables, settings and their validation. Knows nothing of files or solvers.

mod column;
mod ends;
mod failure;
mod feed;
mod fingerprint;
mod in_use;
mod intent;
mod lengths;
mod link_costs;
mod longitudes;
mod method;
mod names;
mod offers;
mod operating;
mod outlier;
mod outlook;
mod pipes;
mod problem;
mod proviso;
mod readers;
mod record;
mod rules;
mod settings;
mod tables;
mod terrain;
#[cfg(test)]
mod tests;
mod titles;
mod traffic;
mod unit;
mod unused;
mod validate;
mod value;
mod years;

pub use column::{Column, Kind, LARGEST_NUMBER, from_percent, plural};
pub use ends::{EndRows, Ends};
pub use failure::{Effect, Failure, NORMAL_STATE, Outage, Pattern, Patterns, Target, during_maintenance, outages};
pub use feed::{Feed, InputMapping, SheetMapping};
pub use fingerprint::Fingerprint;
pub use lengths::{EARTH_RADIUS_KM, Lengths, distance, in_space};
pub use link_costs::LinkCosts;
pub use longitudes::{FULL_TURN, band_of_longitudes, cut_opposite, longitude_near, mend_cuts};
pub use method::{Method, StepRule};
pub use names::{UniqueNames, fold_name};
pub use offers::Offer;
pub use operating::{Phase, RouteLimits};
pub use outlook::Outlook;
pub use problem::{Place, Problem, Severity, has_errors, some_of};
pub use proviso::Proviso;
pub use readers::UsedBy;
pub use record::{Notes, Record, Row, Table, TableSpec, UNREAD};
pub use settings::{DirectSolver, Distance, Model, Objective, Routes, Settings};
pub use tables::*;
pub use terrain::{Disc, LARGEST_RADIUS_KM, Terrain};
pub use titles::title_of;
pub use unit::Unit;
pub use unused::Unused;
pub use value::{Name, Value, parse_flag, plain_number, rounded};
pub use years::{failure_of_period, in_period_named};

/// A picture under an x, y network or a map, such as a scan or a floor plan.
#[derive(Clone, Debug, PartialEq)]
pub struct Background {
    /// A whole PNG or JPEG file.
    pub image: std::sync::Arc<[u8]>,
    /// The lower left and the upper right corner, in the nodes' coordinates.
    pub corners: [[f64; 2]; 2],
    pub opacity: f64,
}

/// The position of each row by its name. The first row wins where a name repeats.
pub type NameIndex = rustc_hash::FxHashMap<Name, usize>;

impl Node {
    /// Its longitude and latitude, or its x and y, if it gives both and they are sane.
    pub fn position(&self, is_geographic: bool) -> Option<[f64; 2]> {
        let position = if is_geographic { [self.lon?, self.lat?] } else { [self.x?, self.y?] };
        position.iter().all(|coordinate| coordinate.abs() <= LARGEST_NUMBER).then_some(position)
    }
}

impl Scenario {
    /// Finds rows by name. Empty for a table whose rows have none.
    pub fn index(&self, id: TableId) -> NameIndex {
        let table = self.table(id);
        let mut index = NameIndex::default();
        if let Some(key) = id.spec().key() {
            index.reserve(table.len());
            for row in 0..table.len() {
                if let Value::Text(name) = table.get(row, key) {
                    index.entry(name).or_insert(row);
                }
            }
        }
        index
    }

    /// Whether positions are longitude and latitude, as they are unless only x and y are given.
    pub fn is_geographic(&self) -> bool {
        let on_globe = |node: &Node| node.lon.is_some() && node.lat.is_some();
        let on_plane = |node: &Node| node.x.is_some() && node.y.is_some();
        self.nodes.iter().any(on_globe) || !self.nodes.iter().any(on_plane)
    }

    /// For a problem that concerns some links: the row of the first, and some of their names.
    fn links_where(&self, is_meant: impl Fn(usize, &Link) -> bool) -> Option<(usize, String)> {
        let mut meant = self.links.iter().enumerate().filter(|(row, link)| is_meant(*row, link)).peekable();
        Some((meant.peek()?.0, some_of(meant.map(|(_, link)| &link.name))?))
    }

    /// Whether any of the operator's rules is filled in, whatever the model makes of it.
    pub fn has_rules(&self) -> bool {
        use Pattern::*;
        let is_plain =
            |it: &Pattern| matches!(it, Listed | Links | Nodes | LinkPairs | Matching(_) | Star(_) | Tree(_));
        self.fills_any(TableId::is_rule, |column| column.is_rule)
            || self.settings.routing == Routes::Shortest
            || self.settings.model == Model::Metrics
            || self.settings.goal == Objective::Utilisation
            || !self.settings.failures.0.iter().all(is_plain)
    }

    /// Whether it asks for something that came after the rules, which an older Relnet would leave out.
    pub fn has_additions(&self) -> bool {
        self.fills_any(TableId::is_addition, |column| column.is_addition)
            || self.settings.plans_years()
            || self.has_pipes()
            || (self.settings.model == Model::Freight && self.settings.whole)
            || (self.settings.model == Model::Transport && self.limits_terminals())
    }

    /// Whether one of some tables has a row, or one of some columns and settings is filled.
    fn fills_any(&self, is_table: fn(TableId) -> bool, is_column: fn(&Column) -> bool) -> bool {
        let among = |columns: &'static [Column]| (0..columns.len()).filter(move |&at| is_column(&columns[at]));
        let in_table = |&id: &TableId| {
            let table = self.table(id);
            (is_table(id) && !table.is_empty()) || among(id.spec().columns).any(|column| table.fills(column))
        };
        among(Settings::COLUMNS).any(|at| self.settings.get(at) != Settings::default().get(at))
            || TableId::ALL.iter().any(in_table)
    }

    pub fn total_volume(&self) -> f64 {
        self.demands.iter().fold(0.0, |sum, demand| sum + demand.volume)
    }
}
