//! Every table of a scenario, described once.

use super::record::record;
use super::value::choice;
use super::{Background, Column, Kind, Model, Name, Record, Settings, Table, TableSpec, Unit, UsedBy};

const NODE: Kind = Kind::Reference(TableId::Nodes);
const LINK: Kind = Kind::Reference(TableId::Links);
const DEMAND: Kind = Kind::Reference(TableId::Demands);
const FUTURE: Kind = Kind::Reference(TableId::Futures);
const CAPACITY: &[Model] = &[Model::Capacity];
const STOCHASTIC: &[Model] = &[Model::Stochastic];
const MODERNISE: &[Model] = &[Model::Modernise];
const PRICED_FLOW: &[Model] = &[Model::Stochastic, Model::Restoration, Model::Modernise];
const GROWING: &[Model] = &[Model::Capacity, Model::Stochastic, Model::Restoration];
const CARRYING: &[Model] = &[Model::Capacity, Model::Stochastic, Model::Restoration, Model::Modernise];
/// Read, checked and saved, though no model uses it.
const KEPT: &[Model] = &[];

choice! {
    /// How a link's capacity serves its two directions.
    Direction {
        Duplex = "duplex", "Both ways, each with the whole capacity";
        Shared = "shared", "Both ways, drawing on one capacity";
        OneWay = "one-way", "Only from its start to its end";
    }
}

choice! {
    /// The directions of a link that a failure hits.
    Way {
        Both = "both", "Both directions";
        Forward = "forward", "Only from the link's start to its end";
        Backward = "backward", "Only from the link's end to its start";
    }
}

record! {
    Node {
        name: Name => Kind::Key, "What the other tables call this node.", required();
        lon: Option<f64> => Kind::between(-180.0, 180.0), "Longitude, east of Greenwich.", unit(Unit::Degrees);
        lat: Option<f64> => Kind::between(-90.0, 90.0), "Latitude, north of the equator.", unit(Unit::Degrees);
        x: Option<f64> => Kind::SIGNED, "Position to the right, for a network that is not on a map.";
        y: Option<f64> => Kind::SIGNED, "Position upwards, for a network that is not on a map.";
        weight: Option<f64> => Kind::AMOUNT, "Its size, such as its population. Gravity demands follow it.";
        position_guessed: bool => Kind::Flag, "Whether it came without a position and was put among its neighbours.", only(KEPT);
        terminal: bool => Kind::Flag, "Whether it must stay connected.", only(&[Model::Topology]);
        handling_capacity: Option<f64> => Kind::LIMIT, "The loading and unloading work that it can do in an hour.", only(KEPT);
        handling_cost: Option<f64> => Kind::AMOUNT, "The price of one more unit of handling capacity.", unit(Unit::Money), only(KEPT);
    }
}

record! {
    Link {
        name: Name => Kind::Key, "What the other tables call this link.", required();
        from: Name => NODE, "The node where it starts.", required();
        to: Name => NODE, "The node where it ends.", required();
        direction: Direction => Kind::Choice(Direction::CHOICES), "How its capacity serves the two directions.";
        capacity: f64 => Kind::LIMIT, "What it can carry today.", unit(Unit::Volume), only(CARRYING);
        capacity_cost: Option<f64> => Kind::AMOUNT, "The price of one more unit of capacity. If empty, the link cannot grow.", unit(Unit::MoneyPerVolume), only(GROWING);
        max_added: Option<f64> => Kind::LIMIT, "The most capacity that may be added. If empty, there is no limit.", unit(Unit::Volume), only(GROWING);
        flow_cost: f64 => Kind::AMOUNT, "The cost of carrying one unit over it.", unit(Unit::MoneyPerVolume), only(PRICED_FLOW);
        build_cost: Option<f64> => Kind::AMOUNT, "The price of building it, which makes it a candidate. With modules, a set-up cost paid if any goes in.", unit(Unit::Money), only(&[Model::Capacity, Model::Modernise, Model::Topology]);
        length: Option<f64> => Kind::AMOUNT, "Its length. If empty, it is measured on the map.", unit(Unit::Length);
        hours: Option<f64> => Kind::AMOUNT, "The time to travel it.", unit(Unit::Hours), only(KEPT);
        availability: Option<f64> => Kind::SHARE, "The share of the time that it works, such as 0.999.";
        bends: Vec<[f64; 2]> => Kind::Shape, "The points that it passes between its ends.";
    }
}

record! {
    Demand {
        name: Name => Kind::Key, "What the other tables call this demand.", required();
        from: Name => NODE, "The node where the traffic starts.", required();
        to: Name => NODE, "The node where it must arrive.", required();
        volume: f64 => Kind::AMOUNT, "How much must be carried.", unit(Unit::Volume), required();
        penalty: Option<f64> => Kind::AMOUNT, "The cost of each unit left unserved. If empty, all must be served.", unit(Unit::MoneyPerVolume), only(STOCHASTIC);
        emergency_volume: Option<f64> => Kind::AMOUNT, "A smaller volume that is enough during a failure.", unit(Unit::Volume), only(MODERNISE);
        period: Name => Kind::Text, "The period of a freight order.", only(KEPT);
        cargo: Name => Kind::Text, "The cargo of a freight order.", only(KEPT);
        tariff: Option<f64> => Kind::AMOUNT, "The income from each unit carried.", unit(Unit::MoneyPerVolume), only(KEPT);
    }
}

record! {
    /// One thing that a failure hits.
    FailureRow {
        failure: Name => Kind::GroupKey, "The failure's name. Rows with the same name happen together.", required();
        link: Name => LINK, "The link that it hits. Fill this or the node.";
        node: Name => NODE, "The node that it hits, with all its links.";
        remaining: f64 => Kind::SHARE, "The share of the capacity that is left: 0 for a cut, 0.5 for half.";
        direction: Way => Kind::Choice(Way::CHOICES), "The directions of the link that it hits.";
        probability: Option<f64> => Kind::SHARE, "How likely the failure is. It weighs emergency flow costs, and the generator of futures uses it.", only(&[Model::Stochastic, Model::Modernise]);
    }
}

record! {
    ListedPath {
        demand: Name => DEMAND, "The demand that may take this path.", required();
        links: Vec<Name> => Kind::Route, "Its links in order from the demand's origin, such as L1 > L7 > L3.", required();
    }
}

record! {
    Module {
        link: Name => LINK, "The link that takes this module, any number of times.", required();
        capacity: f64 => Kind::AMOUNT, "The capacity of one module.", unit(Unit::Volume), required();
        cost: f64 => Kind::AMOUNT, "The price of one module.", unit(Unit::Money), required();
    }
}

record! {
    Future {
        name: Name => Kind::Key, "What the other tables call this future.", required();
        probability: f64 => Kind::SHARE, "How likely it is. The futures' probabilities sum to 1.", required();
        growth: f64 = 1.0 => Kind::AMOUNT, "Multiplies every volume that the future does not set itself.";
        failure: Name => Kind::Reference(TableId::Failures), "The failure that happens in it, if any.";
    }
}

record! {
    FutureDemand {
        future: Name => FUTURE, "The future that this row belongs to.", required();
        demand: Name => DEMAND, "The demand whose volume it sets.", required();
        volume: f64 => Kind::AMOUNT, "The volume in that future.", unit(Unit::Volume), required();
    }
}

record! {
    FutureLink {
        future: Name => FUTURE, "The future that this row belongs to.", required();
        link: Name => LINK, "The link whose flow cost it sets.", required();
        flow_cost: f64 => Kind::AMOUNT, "The flow cost in that future.", unit(Unit::MoneyPerVolume), required();
    }
}

record! {
    LinkOption {
        link: Name => LINK, "The link that may be built in this size. It exists only if one of its sizes is chosen.", required();
        capacity: f64 => Kind::LIMIT, "What it carries in this size.", unit(Unit::Volume), required();
        build_cost: f64 => Kind::AMOUNT, "The price of building it in this size.", unit(Unit::Money), required();
        flow_cost: Option<f64> => Kind::AMOUNT, "The cost of carrying one unit in this size. If empty, the link's own.", unit(Unit::MoneyPerVolume);
    }
}

record! {
    Supply {
        product: Name => Kind::Text, "The product. Any of its sources may serve any of its consumers.", required();
        node: Name => NODE, "The node that sends or needs it.", required();
        amount: f64 => Kind::SIGNED, "If positive, the most that the node can send. If negative, what it must get.", unit(Unit::Volume), required();
    }
}

macro_rules! tables {
    ($($id:ident, $field:ident: $record:ty, $singular:literal, $used_by:expr, $help:literal;)+) => {
        /// A network, its traffic and failures, and the question to ask. Rows refer to each other by name.
        #[derive(Clone, Debug, Default, PartialEq)]
        pub struct Scenario {
            pub settings: Settings,
            $(#[doc = $help] pub $field: Vec<$record>,)+
            pub background: Option<Background>,
        }

        /// A table refers only to those before it.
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
    Links, links: Link, "link", UsedBy::All, "The lines between nodes, with what they carry today and what more would cost.";
    Demands, demands: Demand, "demand", UsedBy::All, "The traffic that must get from one node to another.";
    Failures, failures: FailureRow, "failure", UsedBy::All, "What may break. One failure happens at a time.";
    Paths, paths: ListedPath, "path", UsedBy::Only(GROWING), "The only routes that demands may take when routing is set to listed.";
    Modules, modules: Module, "module", UsedBy::Only(CAPACITY), "The sizes in which capacity is sold, for planning in whole modules.";
    Futures, futures: Future, "future", UsedBy::Only(STOCHASTIC), "What may come, each with its probability.";
    FutureDemands, future_demands: FutureDemand, "future volume", UsedBy::Only(STOCHASTIC), "Volumes that differ in a future.";
    FutureLinks, future_links: FutureLink, "future flow cost", UsedBy::Only(STOCHASTIC), "Flow costs that differ in a future.";
    Options, options: LinkOption, "size option", UsedBy::Only(MODERNISE), "The sizes in which a link may be built.";
    Supplies, supplies: Supply, "supply", UsedBy::Only(MODERNISE), "Products with several sources or consumers.";
}
