//! New facilities, and the traffic that draws them to fixed points and to each other.

use super::{NODE, TableId};
use crate::scenario::record::record;
use crate::scenario::{Kind, Name, Unit};

const FACILITY: Kind = Kind::Reference(TableId::Facilities);

record! {
    Facility {
        name: Name => Kind::Key, "What the other tables call this facility.", required();
    }
}

record! {
    Trip {
        facility: Name => FACILITY, "The facility at one end.", required();
        node: Name => NODE, "The fixed point at the other end. Fill this or the other facility.";
        other_facility: Name => FACILITY, "The facility at the other end.";
        volume: f64 => Kind::AMOUNT, "The traffic between the two, both ways together.", unit(Unit::Volume), required();
        rate: f64 = 1.0 => Kind::AMOUNT, "The cost of carrying one unit over one unit of distance.";
    }
}
