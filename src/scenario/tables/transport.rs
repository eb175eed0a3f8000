//! Products, their sources and their consumers.

use super::NODE;
use crate::scenario::record::record;
use crate::scenario::{Kind, Name, Unit};

record! {
    Supply {
        product: Name => Kind::Text, "The product. Any of its sources may serve any of its consumers.", required();
        node: Name => NODE, "The node that sends or needs it.", required();
        amount: f64 => Kind::SIGNED, "If positive, the most that the node can send. If negative, what it must get.", unit(Unit::Volume), required();
    }
}

record! {
    /// One cell of a cost matrix.
    Lane {
        from: Name => NODE, "The source.", required();
        to: Name => NODE, "The consumer.", required();
        cost: f64 => Kind::AMOUNT, "The cost of taking one unit straight from the one to the other.", unit(Unit::MoneyPerVolume), required();
        product: Name => Kind::Text, "The product that this cost is for. If empty, any that has no row of its own.";
    }
}
