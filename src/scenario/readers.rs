//! Which models read what. The lists build on each other, so a new model joins the narrowest ones that suit it.

use super::Model::{self, *};

/// The models that read a table, column or setting. The others keep it untouched.
#[derive(Clone, Copy, Debug, PartialEq)]
pub enum UsedBy {
    All,
    Only(&'static [Model]),
}

impl UsedBy {
    pub fn includes(self, model: Model) -> bool {
        match self {
            Self::All => true,
            Self::Only(models) => models.contains(&model),
        }
    }

    /// Whether only the models of goods, sites and years read it. Names such as `sites` and `period` are common in
    /// files made for the other models, where they may mean something else.
    pub fn is_logistic(self) -> bool {
        let logistic = [Freight, Transport, Allocation, Location, Placement, Expansion];
        matches!(self, Self::Only(models) if !models.is_empty() && models.iter().all(|model| logistic.contains(model)))
    }

    /// Whether a mistake in it is no bar to solving this model, and so only a warning.
    pub fn spares(self, model: Model) -> bool {
        self.is_logistic() && !self.includes(model)
    }
}

/// A list with further models, in the order of [`Model`].
macro_rules! with {
    ($list:expr, $($further:ident),+) => {
        &merged::<{ $list.len() + [$($further),+].len() }>($list, &[$($further),+])
    };
}

/// Both lists must be in order.
const fn merged<const COUNT: usize>(one: &[Model], other: &[Model]) -> [Model; COUNT] {
    let mut models = [Capacity; COUNT];
    let (mut from_one, mut from_other) = (0, 0);
    while from_one + from_other < COUNT {
        if from_other == other.len() || from_one < one.len() && (one[from_one] as u8) < other[from_other] as u8 {
            models[from_one + from_other] = one[from_one];
            from_one += 1;
        } else {
            models[from_one + from_other] = other[from_other];
            from_other += 1;
        }
    }
    models
}

/// The models that honour every one of the operator's rules.
pub const OPERATED: &[Model] = &[Capacity, Metrics, Expansion];
/// Those that buy from the equipment catalogue.
pub const CATALOGUED: &[Model] = with!(OPERATED, Modernise);
/// Those that keep to a node's throughput.
pub const LIMITING_NODES: &[Model] = with!(OPERATED, Transport);

/// Those that keep to limits on loads and routes.
pub const LIMITED: &[Model] = with!(OPERATED, Stochastic, Restoration);
/// Those that add capacity to a link at its price for a unit.
pub const GROWING: &[Model] = with!(LIMITED, Freight);
/// Those that keep to a link's capacity.
pub const CARRYING: &[Model] = with!(GROWING, Modernise, Transport);
/// Those that read a link's flow cost.
pub const PRICED_FLOW: &[Model] = with!(CARRYING, Location);

/// Those that read the setting `failures`.
pub const FAILING_BY_PATTERN: &[Model] = with!(OPERATED, Restoration, Modernise, Topology);
/// Those that read the table of failures.
pub const FAILING: &[Model] = with!(FAILING_BY_PATTERN, Stochastic);
/// Those that read the demands.
pub const DEMANDING: &[Model] = with!(FAILING, Freight);
/// Those that read the links.
pub const LINKED: &[Model] = with!(DEMANDING, Transport, Location);
/// Those that can keep to listed paths.
pub const PATH_FOLLOWING: &[Model] = &[Capacity, Stochastic, Restoration, Freight, Expansion];

/// Those that choose capacity once for many states, which the nonsmooth methods can coordinate.
pub const SIZING_MODELS: &[Model] = &[Capacity, Stochastic];
/// Those, and the models whose Lagrangian dual the same methods climb.
pub const COORDINATED_MODELS: &[Model] = with!(SIZING_MODELS, Restoration, Modernise, Freight, Transport, Location);
/// Those, and allocation, which sets its own steps.
pub const STEERED_MODELS: &[Model] = with!(COORDINATED_MODELS, Allocation);

pub const STOCHASTIC: &[Model] = &[Stochastic];
pub const MODERNISE: &[Model] = &[Modernise];
pub const FREIGHT: &[Model] = &[Freight];
pub const TRANSPORT: &[Model] = &[Transport];
pub const ALLOCATION: &[Model] = &[Allocation];
pub const LOCATION: &[Model] = &[Location];
pub const PLACEMENT: &[Model] = &[Placement];
pub const EXPANSION: &[Model] = &[Expansion];
/// Read, checked and saved, though no model uses it.
pub const KEPT: &[Model] = &[];

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn a_longer_list_holds_each_model_once_and_in_order() {
        let all_but = |left_out: &[Model]| Vec::from_iter(Model::all().filter(|model| !left_out.contains(model)));
        assert_eq!(LINKED, all_but(&[Allocation, Placement]));
        assert_eq!(PRICED_FLOW, all_but(&[Topology, Allocation, Placement]));
        assert_eq!(STEERED_MODELS, all_but(&[Topology, Metrics, Placement, Expansion]));
    }
}
