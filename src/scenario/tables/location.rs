//! Sites that could open, and the customers that they would serve.

use super::NODE;
use crate::scenario::record::record;
use crate::scenario::value::{Cell, choice};
use crate::scenario::{Kind, Name, Unit, Value, parse_flag};

choice! {
    /// Where a site stands in the chain from plant to depot to customer.
    Stage {
        Depot = "depot", "Serves customers";
        Plant = "plant", "Supplies the depots";
    }
}

/// What is settled about one size of a site before planning.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub enum Opening {
    #[default]
    Free,
    Yes,
    No,
}

impl Opening {
    pub const CHOICES: &[(&str, &str)] =
        &[("free", "The plan decides"), ("yes", "It must open"), ("no", "It may not open")];
}

/// Unlike other choices it shows its default as an empty cell, so that the few settled rows stand out.
impl Cell for Opening {
    fn to_value(&self) -> Value {
        if *self == Self::Free { Value::Empty } else { Self::CHOICES[*self as usize].0.into() }
    }

    fn from_value(value: Value) -> Option<Self> {
        Some(if parse_flag(value.text()?)? { Self::Yes } else { Self::No })
    }
}

record! {
    /// One size of one site.
    Site {
        node: Name => NODE, "Where the site could open. Rows with the same node and stage are alternative sizes, of which at most one opens.", required();
        opening_cost: f64 => Kind::AMOUNT, "The price of opening it in this size.", unit(Unit::Money), required();
        capacity: Option<f64> => Kind::LIMIT, "The most that it can send in this size. If empty, there is no limit.", unit(Unit::Volume);
        unit_cost: f64 => Kind::AMOUNT, "The cost of each unit that it makes or handles.", unit(Unit::MoneyPerVolume);
        stage: Stage => Kind::Choice(Stage::CHOICES), "A depot serves customers. If any site is a plant, every unit goes from a plant through a depot.";
        open: Opening => Kind::Choice(Opening::CHOICES), "Yes if it must open in this size, and no if it may not. If empty, the plan decides.", addition();
    }
}

record! {
    Customer {
        node: Name => NODE, "Where the customer is.", required();
        volume: f64 => Kind::AMOUNT, "What it needs.", unit(Unit::Volume), required();
        penalty: Option<f64> => Kind::AMOUNT, "The cost of each unit left unserved, such as the margin that is lost. If empty, all must be served.", unit(Unit::MoneyPerVolume), addition();
    }
}
