//! The network, its traffic and what may happen to it.

use super::{DEMAND, LINK, NODE, PERIOD, TableId};
use crate::scenario::proviso::*;
use crate::scenario::readers::*;
use crate::scenario::record::record;
use crate::scenario::value::choice;
use crate::scenario::{Kind, Model, Name, Unit};

const FUTURE: Kind = Kind::Reference(TableId::Futures);
const METRIC: Kind = Kind::whole(1.0, Link::MOST_METRIC as f64);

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
        lon: Option<f64> => Kind::between(-180.0, 180.0), "Longitude, east of Greenwich.", unit(Unit::Degrees), incidental();
        lat: Option<f64> => Kind::between(-90.0, 90.0), "Latitude, north of the equator.", unit(Unit::Degrees), incidental();
        x: Option<f64> => Kind::SIGNED, "Position to the right, for a network that is not on a map.", incidental();
        y: Option<f64> => Kind::SIGNED, "Position upwards, for a network that is not on a map.", incidental();
        weight: Option<f64> => Kind::AMOUNT, "Its size, such as its population. Generated gravity demands are larger between larger nodes.", incidental();
        position_guessed: bool => Kind::Flag, "Whether it came without a position and was put among its neighbours.", only(KEPT), incidental();
        terminal: bool => Kind::Flag, "Whether it must stay connected. If no node is marked, the demands' ends must. With no demands either, every node must.", only(&[Model::Topology]);
        handling_capacity: Option<f64> => Kind::LIMIT, "The loading and unloading work that it can do in an hour.", only(FREIGHT);
        handling_cost: Option<f64> => Kind::AMOUNT, "The price of one more unit of handling capacity.", unit(Unit::Money), only(FREIGHT), unless(&[HANDLES_ANY_AMOUNT]);
        throughput: Option<f64> => Kind::LIMIT, "The most that it can switch or handle, including what starts or ends there. If empty, there is no limit.", unit(Unit::Volume), only(LIMITING_NODES), unless(&[THROUGHPUT_IGNORED]), rule();
        throughput_cost: Option<f64> => Kind::AMOUNT, "The price of one more unit of throughput. If empty, it cannot grow.", unit(Unit::MoneyPerVolume), only(OPERATED), unless(&[SEEKS_UTILISATION, SWITCHES_ANY_AMOUNT]), rule();
        transit_cost: f64 => Kind::AMOUNT, "The cost of each unit that passes through, arriving by one link and leaving by another.", unit(Unit::MoneyPerVolume), only(TRANSPORT), addition();
    }
}

record! {
    Link {
        name: Name => Kind::Key, "What the other tables call this link.", required();
        from: Name => NODE, "The node where it starts.", required();
        to: Name => NODE, "The node where it ends.", required();
        direction: Direction => Kind::Choice(Direction::CHOICES), "How its capacity serves the two directions.";
        capacity: f64 => Kind::LIMIT, "What it can carry today. For freight, in wagons an hour.", unit(Unit::Volume), only(CARRYING), unless(&[SIZED_BY_OPTIONS]);
        capacity_cost: Option<f64> => Kind::AMOUNT, "The price of one more unit of capacity. If empty, the link cannot grow.", unit(Unit::MoneyPerVolume), only(GROWING), unless(&[SEEKS_UTILISATION, BUYS_MODULES, RESTORES_WITHOUT_BUYING]);
        max_added: Option<f64> => Kind::LIMIT, "The most capacity that may be added. If empty, there is no limit.", unit(Unit::Volume), only(GROWING), unless(&[SEEKS_UTILISATION, RESTORES_WITHOUT_BUYING, CANNOT_GROW]);
        flow_cost: f64 => Kind::AMOUNT, "The cost of carrying one unit over it. For freight, of one wagon.", unit(Unit::MoneyPerVolume), only(PRICED_FLOW), unless(&[SEEKS_UTILISATION, RESTORES_AT_ANY_COST, CARRIES_FREE]);
        build_cost: Option<f64> => Kind::AMOUNT, "The price of building it, which makes it a candidate. A capacity plan pays it if the link gets any new capacity.", unit(Unit::Money), only(&[Model::Capacity, Model::Modernise, Model::Topology, Model::Metrics, Model::Expansion]), unless(&[SEEKS_UTILISATION, SETS_UP_FREE, SIZED_BY_OPTIONS, NEVER_SET_UP]);
        length: Option<f64> => Kind::AMOUNT, "Its length. If empty, it is measured on the map.", unit(Unit::Length), incidental();
        hours: Option<f64> => Kind::AMOUNT, "The time to travel it.", unit(Unit::Hours), only(FREIGHT);
        availability: Option<f64> => Kind::SHARE, "The share of the time that it works, such as 0.999.", unless(&[NEVER_CHECKED]);
        bends: Vec<[f64; 2]> => Kind::Shape, "The points that it passes between its ends.", incidental();
        load_limit: Option<f64> => Kind::SHARE, "The share of its capacity that may be used while nothing has failed. If empty, the setting of this name applies.", unit(Unit::Share), only(LIMITED), positive(), rule();
        failure_load_limit: Option<f64> => Kind::SHARE, "The share of its capacity that may be used in a failure. If empty, the setting of this name applies.", unit(Unit::Share), only(LIMITED), unless(&[NOTHING_FAILS]), positive(), rule();
        delay: Option<f64> => Kind::AMOUNT, "The time that traffic takes over it. If empty, 0.005 ms for each km.", unit(Unit::Milliseconds), only(LIMITED), unless(&[NO_DELAY_LIMIT]), rule();
        risk_groups: Name => Kind::Text, "The ducts, bridges or suppliers that it shares with other links, joined by semicolons.", only(FAILING_BY_PATTERN), unless(&[RISKS_UNASKED]), rule();
        metric: Option<f64> => METRIC, "Its OSPF or IS-IS metric. Routers take the routes with the least sum. If empty, 1.", only(OPERATED), unless(&[METRICS_IDLE]), rule();
        metric_back: Option<f64> => METRIC, "Its metric from its end to its start. If empty, the same as the other way.", only(OPERATED), unless(&[METRICS_IDLE, HAS_NO_WAY_BACK]), rule();
        measured_load: Option<f64> => Kind::AMOUNT, "The traffic measured from its start to its end, with nothing failed. Demands can be estimated from it.", unit(Unit::Volume), only(OPERATED), incidental(), rule();
        measured_load_back: Option<f64> => Kind::AMOUNT, "The traffic measured from its end to its start.", unit(Unit::Volume), only(OPERATED), incidental(), rule();
        running_cost: f64 => Kind::AMOUNT, "What each added unit of capacity costs to run in each period.", unit(Unit::MoneyPerVolume), only(EXPANSION), unless(&[CANNOT_GROW]), addition();
        first_period: Name => PERIOD, "The first period in which capacity can be added. If empty, the first of all.", only(EXPANSION), unless(&[CANNOT_GROW]), addition();
    }
}

record! {
    Demand {
        name: Name => Kind::Key, "What the other tables call this demand.", required();
        from: Name => NODE, "The node where the traffic starts, or a group of nodes.", required(), or_group();
        to: Name => NODE, "The node where it must arrive, or a group of nodes.", required(), or_group();
        volume: f64 => Kind::AMOUNT, "How much must be carried.", unit(Unit::Volume), required(), unless(&[ONLY_CONNECTS]);
        penalty: Option<f64> => Kind::AMOUNT, "The cost of each unit left unserved. If empty, all must be served.", unit(Unit::MoneyPerVolume), only(&[Model::Stochastic, Model::Freight]);
        emergency_volume: Option<f64> => Kind::AMOUNT, "A smaller volume that is enough during a failure.", unit(Unit::Volume), only(MODERNISE), unless(&[NOTHING_FAILS]);
        period: Name => Kind::Reference(TableId::Periods), "The period of a freight order.", only(FREIGHT);
        cargo: Name => Kind::Reference(TableId::Cargo), "The cargo of a freight order.", only(FREIGHT);
        tariff: Option<f64> => Kind::AMOUNT, "The income from each unit carried.", unit(Unit::MoneyPerVolume), only(FREIGHT);
        failure_share: Option<f64> => Kind::SHARE, "The share of its volume that must be carried in a failure: 0 for best effort. If empty, all.", unit(Unit::Share), only(OPERATED), unless(&[NOTHING_FAILS]), rule();
        max_hops: Option<f64> => Kind::whole(1.0, f64::INFINITY), "The most links that any of its routes may have.", only(LIMITED), rule();
        max_delay: Option<f64> => Kind::LIMIT, "The most delay that any of its routes may have.", unit(Unit::Milliseconds), only(LIMITED), rule();
        failure_max_delay: Option<f64> => Kind::LIMIT, "The most delay that its routes may have in a failure. If empty, its usual limit applies.", unit(Unit::Milliseconds), only(LIMITED), unless(&[NOTHING_FAILS]), rule();
        growth_rate: f64 => Kind::between(-1.0, 1000.0), "How much it grows from each period to the next, on top of the periods' growth: 0.2 for 20%.", unit(Unit::Share), only(EXPANSION), addition();
    }
}

record! {
    /// One node of a group.
    GroupMember {
        group: Name => Kind::GroupKey, "The group's name, which a demand may give as its start or its end.", required();
        node: Name => NODE, "A node at which such a demand may be served.", required();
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
        probability: Option<f64> => Kind::SHARE, "How likely the failure is. It weights the flow costs during the failure, and is used to generate futures.", only(&[Model::Stochastic, Model::Modernise]), unless(&[FUTURES_WEIGH]);
    }
}

record! {
    ListedPath {
        demand: Name => DEMAND, "The demand that may take this path.", required();
        links: Vec<Name> => Kind::Route, "Its links in order from the demand's origin, such as L1 > L7 > L3.", required();
        extra_tariff: f64 => Kind::SIGNED, "An amount added to the order's tariff on this route. It may be negative.", unit(Unit::MoneyPerVolume), only(FREIGHT), addition();
    }
}

record! {
    Module {
        link: Name => LINK, "The link for which this module can be bought, any number of times.", required();
        capacity: f64 => Kind::AMOUNT, "The capacity of one module.", unit(Unit::Volume), required();
        cost: f64 => Kind::AMOUNT, "The price of one module.", unit(Unit::Money), required();
    }
}

record! {
    Equipment {
        name: Name => Kind::Key, "What the order list calls this item.", required();
        capacity: f64 => Kind::AMOUNT, "The capacity of one.", unit(Unit::Volume), required(), positive();
        cost: f64 => Kind::AMOUNT, "The price of one, on a link of any length.", unit(Unit::Money), required();
        cost_per_length: f64 => Kind::AMOUNT, "The further price of one for each km of its link.", unit(Unit::Money);
        reach: Option<f64> => Kind::LIMIT, "The longest link that it can serve. If empty, there is no limit.", unit(Unit::Length);
    }
}

record! {
    Future {
        name: Name => Kind::Key, "What the other tables call this future.", required();
        probability: f64 => Kind::SHARE, "How likely it is. The futures' probabilities sum to 1.", required();
        growth: f64 = 1.0 => Kind::AMOUNT, "Multiplies every volume that the future does not set itself.";
        failure: Name => Kind::Reference(TableId::Failures), "The failure that happens in it, if any.", only(&[Model::Stochastic]);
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
        capacity: f64 => Kind::LIMIT, "What it carries in this size.", unit(Unit::Volume), required(), unless(&[ONLY_CONNECTS]);
        build_cost: f64 => Kind::AMOUNT, "The price of building it in this size.", unit(Unit::Money), required();
        flow_cost: Option<f64> => Kind::AMOUNT, "The cost of carrying one unit in this size. If empty, the link's own.", unit(Unit::MoneyPerVolume), unless(&[ONLY_CONNECTS]);
    }
}
