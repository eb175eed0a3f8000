//! Sites that could open, and the customers that they would serve.

use super::NODE;
use crate::scenario::record::record;
use crate::scenario::{Kind, Name, Unit};

record! {
    Customer {
        node: Name => NODE, "Where the customer is.", required();
        volume: f64 => Kind::AMOUNT, "What it needs.", unit(Unit::Volume), required();
    }
}
