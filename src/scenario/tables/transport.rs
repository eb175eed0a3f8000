//! Products, their sources and their consumers, and what it costs to move them.

use super::{LINK, NODE, TableId};
use crate::scenario::record::record;
use crate::scenario::{Kind, Model, Name, Unit};

pub(super) const TRANSPORT: &[Model] = &[Model::Transport];

record! {
    Supply {
        product: Name => Kind::Text, "The product. Any of its sources may serve any of its consumers.", required();
        node: Name => NODE, "The node that sends or needs it.", required();
        amount: f64 => Kind::SIGNED, "If positive, the most that the node can send. If negative, what it must get.", unit(Unit::Volume), required();
        period: Name => Kind::Reference(TableId::Periods), "The period of this amount. If empty, it holds in every period that is planned.", only(TRANSPORT);
        stock_cost: Option<f64> => Kind::AMOUNT, "What the source pays to keep a unit until the next period, from this period on. With none given, it keeps no stock.", unit(Unit::MoneyPerVolume), only(TRANSPORT);
        backlog_cost: Option<f64> => Kind::AMOUNT, "What it costs if the consumer waits until the next period for a unit, from this period on. With none given, it must be served on time.", unit(Unit::MoneyPerVolume), only(TRANSPORT);
    }
}

record! {
    /// One cell of a cost matrix.
    Lane {
        from: Name => NODE, "The source.", required();
        to: Name => NODE, "The consumer.", required();
        cost: f64 => Kind::AMOUNT, "The cost of taking one unit straight from the one to the other.", unit(Unit::MoneyPerVolume), required();
        product: Name => Kind::Text, "The product that this cost is for. If empty, any that has no row of its own.", only(TRANSPORT), incidental();
    }
}

record! {
    Surcharge {
        link: Name => LINK, "The link that costs more as it fills. Its rows add up.", required();
        above: f64 => Kind::AMOUNT, "The load at which the surcharge begins.", unit(Unit::Volume);
        cost: f64 => Kind::AMOUNT, "The surcharge is this times the excess load, raised to the power.", unit(Unit::MoneyPerVolume), required();
        power: f64 = 1.0 => Kind::between(1.0, 6.0), "1 for a fixed charge on each further unit, 2 for congestion, 3 for pumping.";
    }
}
