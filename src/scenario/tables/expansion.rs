//! Traffic over the years.

use super::{DEMAND, PERIOD};
use crate::scenario::record::record;
use crate::scenario::{Kind, Name, Unit};

record! {
    PeriodDemand {
        period: Name => PERIOD, "The period that this row belongs to.", required();
        demand: Name => DEMAND, "The demand whose volume it sets.", required();
        volume: f64 => Kind::AMOUNT, "The volume in that period, whatever the growth.", unit(Unit::Volume), required();
    }
}
