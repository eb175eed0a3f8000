//! Every table of a scenario, described once.

mod allocation;
mod expansion;
mod freight;
mod location;
mod network;
mod placement;
mod transport;

pub use allocation::*;
pub use expansion::*;
pub use freight::*;
pub use location::*;
pub use network::*;
pub use placement::*;
pub use transport::*;

use super::readers::*;
use super::{Background, Column, Feed, Kind, Model, Record, Settings, Table, TableSpec, UsedBy, proviso};

const NODE: Kind = Kind::Reference(TableId::Nodes);
const LINK: Kind = Kind::Reference(TableId::Links);
const DEMAND: Kind = Kind::Reference(TableId::Demands);
const PERIOD: Kind = Kind::Reference(TableId::Periods);

macro_rules! tables {
    ($($id:ident, $field:ident: $record:ty, $singular:literal, $used_by:expr, $help:literal $(, unless($($proviso:ident),+))?;)+) => {
        /// A network, its traffic and failures, and the question to ask. Rows refer to each other by name.
        #[derive(Clone, Debug, Default, PartialEq)]
        pub struct Scenario {
            pub settings: Settings,
            $(#[doc = $help] pub $field: Vec<$record>,)+
            pub background: Option<Background>,
            pub feeds: Vec<Feed>,
        }

        /// In the order in which tables are shown and written.
        #[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Hash)]
        pub enum TableId {
            $($id,)+
        }

        impl TableId {
            pub const ALL: &[Self] = &[$(Self::$id),+];

            pub fn spec(self) -> &'static TableSpec {
                match self {
                    $(Self::$id => &TableSpec {
                        name: stringify!($field),
                        singular: $singular,
                        help: $help,
                        used_by: $used_by,
                        unless: &[$($(proviso::$proviso),+)?],
                        columns: <$record>::COLUMNS,
                    },)+
                }
            }
        }

        impl Scenario {
            pub fn table(&self, id: TableId) -> &dyn Table {
                match id {
                    $(TableId::$id => &self.$field,)+
                }
            }

            /// Whether a result of one scenario holds for the other. Titles, units and the background do not count.
            pub fn asks_the_same(&self, other: &Self) -> bool {
                let agree = |(position, column): (usize, &Column)| {
                    Settings::DESCRIPTIVE.contains(&column.name) || self.settings.get(position) == other.settings.get(position)
                };
                Settings::COLUMNS.iter().enumerate().all(agree) $(&& self.$field == other.$field)+
            }

            pub fn table_mut(&mut self, id: TableId) -> &mut dyn Table {
                match id {
                    $(TableId::$id => &mut self.$field,)+
                }
            }
        }
    };
}

tables! {
    Nodes, nodes: Node, "node", UsedBy::All, "The places that the network joins.";
    Links, links: Link, "link", UsedBy::Only(LINKED), "The lines between nodes, with what they carry today and what more would cost.";
    NodeGroups, node_groups: GroupMember, "group member", UsedBy::Only(OPERATED), "Groups of nodes, such as caches or exchanges. Any node of a group can serve a demand that names the group.", unless(GROUP_UNNAMED);
    Periods, periods: Period, "period", UsedBy::Only(&[Model::Freight, Model::Transport, Model::Allocation, Model::Expansion]), "The years, seasons or other spans of time, in order.", unless(TIMELESS);
    Wagons, wagons: Wagon, "wagon type", UsedBy::Only(FREIGHT), "The types of wagon or lorry, with today's fleet.";
    Cargo, cargo: Cargo, "cargo", UsedBy::Only(FREIGHT), "What is carried, and the work and time that it takes at stations.";
    Demands, demands: Demand, "demand", UsedBy::Only(DEMANDING), "The traffic that must get from one node to another.", unless(TERMINALS_MARKED);
    Failures, failures: FailureRow, "failure", UsedBy::Only(FAILING), "What may break. One failure happens at a time.", unless(FAILURES_UNLISTED, IN_NO_FUTURE);
    Paths, paths: ListedPath, "path", UsedBy::Only(PATH_FOLLOWING), "The only routes that demands may take when routing is set to listed. Freight always keeps to them.", unless(ROUTES_FREELY, ROUTES_BY_METRICS);
    Modules, modules: Module, "module", UsedBy::Only(OPERATED), "The sizes in which capacity is sold, for planning in whole modules.", unless(SEEKS_UTILISATION, BUYS_ANY_AMOUNT);
    Equipment, equipment: Equipment, "equipment item", UsedBy::Only(CATALOGUED), "One catalogue for every link without modules of its own. Modernisation uses it for links that have no capacity, build cost or link sizes.", unless(SEEKS_UTILISATION, BUYS_ANY_AMOUNT, CATALOGUE_IGNORED, FITS_NO_LINK, FITS_NO_PIPE);
    PeriodDemands, period_demands: PeriodDemand, "period volume", UsedBy::Only(EXPANSION), "Volumes that you give for a period, in place of those that follow from growth.";
    Futures, futures: Future, "future", UsedBy::Only(&[Model::Stochastic, Model::Allocation]), "The possible futures, each with its probability.";
    FutureDemands, future_demands: FutureDemand, "future volume", UsedBy::Only(STOCHASTIC), "Volumes that differ in a future.";
    FutureLinks, future_links: FutureLink, "future flow cost", UsedBy::Only(STOCHASTIC), "Flow costs that differ in a future.";
    Options, options: LinkOption, "size option", UsedBy::Only(&[Model::Modernise, Model::Topology]), "The sizes in which a link may be built.";
    Supplies, supplies: Supply, "supply", UsedBy::Only(&[Model::Modernise, Model::Transport]), "What each source can send and each consumer needs, by product.";
    Surcharges, surcharges: Surcharge, "surcharge", UsedBy::Only(TRANSPORT), "What links cost on top of their flow cost as they fill.";
    Lanes, lanes: Lane, "lane", UsedBy::Only(&[Model::Transport, Model::Location]), "The cost of going straight from a source to a consumer. It may be pasted or loaded as a matrix, sources down and consumers across.";
    LinkCosts, link_costs: LinkCost, "link cost", UsedBy::Only(&[Model::Freight, Model::Transport]), "Flow costs that differ by wagon, product or period.";

    Loads, loads: WagonLoad, "load", UsedBy::Only(FREIGHT), "Which wagons take which cargo, and how much of it.";
    Handling, handling: Handling, "handling limit", UsedBy::Only(FREIGHT), "The stations' limits on each kind of handling work, such as bulk or liquid.";
    OrderEnds, order_ends: OrderEnd, "order end", UsedBy::Only(FREIGHT), "Further origins and destinations between which an order may be split.";
    Tariffs, tariffs: Tariff, "tariff", UsedBy::Only(FREIGHT), "Tariffs that differ by the type of wagon.";

    Jobs, jobs: Job, "job", UsedBy::Only(ALLOCATION), "The work to be done: orders, tasks or demands.";
    Resources, resources: Resource, "resource", UsedBy::Only(ALLOCATION), "What the work uses: machines, plants, stocks or anything else that is limited.";
    Processes, processes: ProcessUse, "process", UsedBy::Only(ALLOCATION), "Routes through a plant, and other ways of working that use several resources at once.";
    Ways, ways: JobWay, "way", UsedBy::Only(ALLOCATION), "How each job can be done, and at what cost.";
    Purchases, purchases: Purchase, "purchase", UsedBy::Only(ALLOCATION), "What may be bought, hired or stocked, to add to a resource.";
    PeriodCapacities, period_capacities: PeriodCapacity, "period capacity", UsedBy::Only(ALLOCATION), "Capacities that differ in a period, as when old machines retire.";
    FutureJobs, future_jobs: FutureJob, "future job", UsedBy::Only(ALLOCATION), "Jobs whose volume differs in a future.";

    Sites, sites: Site, "site", UsedBy::Only(LOCATION), "The places where a depot or a plant could open, with a row for each size.";
    Customers, customers: Customer, "customer", UsedBy::Only(LOCATION), "Who must be served, and how much each needs.";

    Facilities, facilities: Facility, "facility", UsedBy::Only(PLACEMENT), "The new facilities to be placed.";
    Trips, trips: Trip, "trip", UsedBy::Only(PLACEMENT), "The traffic of each facility with fixed points and with other facilities.";
}

impl TableId {
    /// Every table after those that it refers to, which is the order in which to fill a scenario.
    pub fn in_reading_order() -> impl Iterator<Item = Self> {
        [Self::Periods].into_iter().chain(Self::ALL.iter().copied().filter(|&table| table != Self::Periods))
    }

    /// As [`Column::is_rule`].
    pub fn is_rule(self) -> bool {
        matches!(self, Self::NodeGroups | Self::Equipment) || self.is_addition()
    }

    /// As [`Column::is_addition`].
    pub fn is_addition(self) -> bool {
        matches!(self, Self::PeriodDemands | Self::LinkCosts | Self::Tariffs)
    }

    /// The error lists the tables that there are.
    pub fn named(name: &str) -> Result<Self, String> {
        let wanted = name.trim().replace('-', "_");
        Self::ALL.iter().copied().find(|table| table.spec().name == wanted).ok_or_else(|| {
            let known: Vec<_> = Self::ALL.iter().map(|table| table.spec().name).collect();
            format!("there is no table \"{name}\"; choose from {}", known.join(", "))
        })
    }
}
