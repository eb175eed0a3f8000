//! Seasons, wagons and cargoes.

use crate::scenario::record::record;
use crate::scenario::{Kind, Name, Unit};

record! {
    Period {
        name: Name => Kind::Key, "What the other tables call this period.", required();
        hours: f64 => Kind::AMOUNT, "How long it lasts.", unit(Unit::Hours), required();
    }
}
