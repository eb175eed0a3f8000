//! Products, their sources and their consumers, and what it costs to move them.

use super::{LINK, NODE, PERIOD, TableId};
use crate::scenario::readers::{FREIGHT, TRANSPORT};
use crate::scenario::record::record;
use crate::scenario::{Kind, Name, Unit};

record! {
    Supply {
        product: Name => Kind::Text, "The product. Any of its sources may serve any of its consumers.", required();
        node: Name => NODE, "The node that sends or needs it.", required();
        amount: f64 => Kind::SIGNED, "If positive, the most that the node can send. If negative, what it must get.", unit(Unit::Volume), required();
        period: Name => Kind::Reference(TableId::Periods), "The period of this amount. If empty, it holds in every period that is planned.", only(TRANSPORT);
        stock_cost: Option<f64> => Kind::AMOUNT, "A source's cost of keeping a unit in stock for one period, from this period on. With none given, it keeps no stock.", unit(Unit::MoneyPerVolume), only(TRANSPORT);
        backlog_cost: Option<f64> => Kind::AMOUNT, "The cost of delivering a unit one period late, from this period on. With none given, the consumer must be served on time.", unit(Unit::MoneyPerVolume), only(TRANSPORT);
        unit_cost: f64 => Kind::AMOUNT, "At a source, the cost of making each unit of this row. Only what is sent is made.", unit(Unit::MoneyPerVolume), only(TRANSPORT), addition();
        penalty: Option<f64> => Kind::AMOUNT, "At a consumer, the cost of each unit of this row that is not delivered. If empty, all must be delivered.", unit(Unit::MoneyPerVolume), only(TRANSPORT), addition();
    }
}

record! {
    /// One cell of a cost matrix.
    Lane {
        from: Name => NODE, "The source.", required();
        to: Name => NODE, "The consumer.", required();
        cost: f64 => Kind::AMOUNT, "The cost of taking one unit straight from the source to the consumer.", unit(Unit::MoneyPerVolume), required();
        product: Name => Kind::Text, "The product that this cost is for. If empty, any that has no row of its own.", only(TRANSPORT), incidental();
        capacity: Option<f64> => Kind::LIMIT, "The most that this lane carries in a period, of all products together. If empty, there is no limit.", unit(Unit::Volume), only(TRANSPORT), addition();
    }
}

record! {
    Surcharge {
        link: Name => LINK, "The link that costs more as it fills. Its rows add up.", required();
        above: f64 => Kind::AMOUNT, "The load at which the surcharge begins.", unit(Unit::Volume);
        cost: f64 => Kind::AMOUNT, "The price of the excess load. The surcharge is cost × (load − above) ^ power.", unit(Unit::MoneyPerVolume), required();
        power: f64 = 1.0 => Kind::between(1.0, 6.0), "1 for a fixed charge on each further unit, 2 for congestion, 3 for pumping.";
    }
}

record! {
    /// A flow cost that holds only for some of what crosses a link.
    LinkCost {
        link: Name => LINK, "The link.", required();
        flow_cost: f64 => Kind::AMOUNT, "Replaces the link's flow cost. A wagon's cost factor does not apply to it.", unit(Unit::MoneyPerVolume), required();
        wagon: Name => Kind::Reference(TableId::Wagons), "The type of wagon that pays it. If empty, any.", only(FREIGHT);
        product: Name => Kind::Text, "The product that pays it. If empty, any.", only(TRANSPORT);
        period: Name => PERIOD, "The period in which it holds. If empty, all.";
    }
}
