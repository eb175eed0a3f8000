//! Seasons, wagons and cargoes.

use super::{DEMAND, NODE, TableId};
use crate::scenario::proviso::{NO_HANDLING_LIMIT, NO_HANDLING_ROWS};
use crate::scenario::readers::{EXPANSION, FREIGHT};
use crate::scenario::record::record;
use crate::scenario::value::choice;
use crate::scenario::{Kind, Name, Unit};

choice! {
    /// Which end of an order a station is.
    EndRole {
        Origin = "origin", "The order may be loaded there";
        Destination = "destination", "The order may be unloaded there";
    }
}

record! {
    Period {
        name: Name => Kind::Key, "What the other tables call this period.", required();
        hours: Option<f64> => Kind::AMOUNT, "How long it lasts. Freight needs it.", unit(Unit::Hours), only(FREIGHT);
        growth: f64 = 1.0 => Kind::AMOUNT, "Multiplies every volume in this period.", only(EXPANSION), addition();
        price_factor: f64 = 1.0 => Kind::AMOUNT, "Multiplies the price of all that is bought in this period.", only(EXPANSION), addition();
        budget: Option<f64> => Kind::LIMIT, "The most to spend on purchases in this period, at its prices. Unspent money is not carried over. If empty, there is no limit.", unit(Unit::Money), only(EXPANSION), addition();
    }
}

record! {
    Wagon {
        name: Name => Kind::Key, "What the other tables call this type of wagon.", required();
        fleet: f64 => Kind::LIMIT, "How many there are today.", unit(Unit::Count);
        price: Option<f64> => Kind::AMOUNT, "The price of one more. If empty, none can be bought.", unit(Unit::Money);
        cost_factor: f64 = 1.0 => Kind::AMOUNT, "Multiplies a link's flow cost for each wagon of this type, loaded or empty.";
    }
}

record! {
    Cargo {
        name: Name => Kind::Key, "What the other tables call this cargo.", required();
        loading_work: f64 => Kind::AMOUNT, "The handling work to load one unit.", unless(&[NO_HANDLING_LIMIT]);
        unloading_work: f64 => Kind::AMOUNT, "The handling work to unload one unit.", unless(&[NO_HANDLING_LIMIT]);
        terminal_hours: f64 => Kind::AMOUNT, "The total time that a wagon stands at the two ends of a loaded trip.", unit(Unit::Hours);
        handling_kind: Name => Kind::Text, "The kind of work that it needs, such as bulk or liquid, for the limits in the table handling.", unless(&[NO_HANDLING_ROWS]);
    }
}

record! {
    WagonLoad {
        cargo: Name => Kind::Reference(TableId::Cargo), "The cargo.", required();
        wagon: Name => Kind::Reference(TableId::Wagons), "A type of wagon that takes it.", required();
        capacity: f64 => Kind::AMOUNT, "How much of it one wagon holds.", unit(Unit::Volume), required();
    }
}

record! {
    Handling {
        node: Name => NODE, "The station.", required();
        kind: Name => Kind::Text, "The kind of work, as the cargoes name it.", required();
        capacity: f64 => Kind::LIMIT, "How much work of this kind the station can do in an hour.", required();
        cost: Option<f64> => Kind::AMOUNT, "The price of one more unit of that capacity. If empty, it cannot grow.", unit(Unit::Money);
    }
}

record! {
    OrderEnd {
        demand: Name => DEMAND, "The order.", required();
        node: Name => NODE, "A further origin or destination. Name the order's own station to set a limit there.", required();
        role: EndRole => Kind::Choice(EndRole::CHOICES), "Whether the order may be loaded or unloaded there.";
        max_volume: Option<f64> => Kind::LIMIT, "The most of the order that may use this end. If empty, all of it.", unit(Unit::Volume);
    }
}

record! {
    Tariff {
        demand: Name => DEMAND, "The order.", required();
        wagon: Name => Kind::Reference(TableId::Wagons), "A type of wagon.", required();
        tariff: f64 => Kind::AMOUNT, "The income from each unit carried in that type, in place of the order's own.", unit(Unit::MoneyPerVolume), required();
    }
}
