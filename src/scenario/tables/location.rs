//! Sites that could open, and the customers that they would serve.

use super::NODE;
use crate::scenario::record::record;
use crate::scenario::value::choice;
use crate::scenario::{Kind, Name, Unit};

choice! {
    /// Where a site stands in the chain from plant to depot to customer.
    Stage {
        Depot = "depot", "Serves customers";
        Plant = "plant", "Supplies the depots";
    }
}

choice! {
    /// What is settled about a site before planning.
    Opening {
        Free = "free", "The plan decides";
        Yes = "yes", "It must open";
        No = "no", "It may not open";
    }
}

record! {
    /// One size of one site.
    Site {
        node: Name => NODE, "Where the site could open. Several rows for a node and stage are sizes, of which at most one opens.", required();
        opening_cost: f64 => Kind::AMOUNT, "The price of opening it in this size.", unit(Unit::Money), required();
        capacity: Option<f64> => Kind::LIMIT, "The most that it can send in this size. If empty, there is no limit.", unit(Unit::Volume);
        unit_cost: f64 => Kind::AMOUNT, "The cost of each unit that it makes or handles.", unit(Unit::MoneyPerVolume);
        stage: Stage => Kind::Choice(Stage::CHOICES), "A depot serves customers. If any site is a plant, every unit goes from a plant through a depot.";
        open: Opening => Kind::Choice(Opening::CHOICES), "Whether it must open in this size, or may not. If empty, the plan decides.", addition();
    }
}

record! {
    Customer {
        node: Name => NODE, "Where the customer is.", required();
        volume: f64 => Kind::AMOUNT, "What it needs.", unit(Unit::Volume), required();
        penalty: Option<f64> => Kind::AMOUNT, "The cost of each unit left unserved. If empty, all must be served.", unit(Unit::MoneyPerVolume), addition();
    }
}
