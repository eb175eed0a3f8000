//! The scenarios that come with the program.

use crate::scenario::Model;

pub struct Example {
    pub model: Model,
    pub title: &'static str,
    /// What it shows, in a line.
    pub summary: &'static str,
    pub file: &'static str,
    pub text: &'static str,
}

pub static EXAMPLES: &[Example] = &[
    Example {
        model: Model::Capacity,
        title: "Ukraine",
        summary: "An illustrative national backbone that must outlive any cut.",
        file: "ukraine.ron",
        text: include_str!("../../scenarios/ukraine.ron"),
    },
    Example {
        model: Model::Capacity,
        title: "Europe",
        summary: "A larger illustrative backbone, on real cities.",
        file: "europe.ron",
        text: include_str!("../../scenarios/europe.ron"),
    },
    Example {
        model: Model::Capacity,
        title: "North America",
        summary: "An illustrative continent of 300 towns, to within 2%.",
        file: "north-america.ron",
        text: include_str!("../../scenarios/north-america.ron"),
    },
    Example {
        model: Model::Topology,
        title: "Fibre rings",
        summary: "The cheapest routes that keep 15 sites connected.",
        file: "topology.ron",
        text: include_str!("../../scenarios/topology.ron"),
    },
    Example {
        model: Model::Capacity,
        title: "Net(6, 16)",
        summary: "A small test network with a published answer.",
        file: "net6.ron",
        text: include_str!("../../scenarios/net6.ron"),
    },
    Example {
        model: Model::Capacity,
        title: "Whole modules",
        summary: "Capacity that is sold only in fixed sizes.",
        file: "modules.ron",
        text: include_str!("../../scenarios/modules.ron"),
    },
    Example {
        model: Model::Capacity,
        title: "An Internet provider",
        summary: "Headroom, latency, shared ducts, caches and a catalogue.",
        file: "provider.ron",
        text: include_str!("../../scenarios/provider.ron"),
    },
    Example {
        model: Model::Expansion,
        title: "Five years of growth",
        summary: "What to buy in which year, within yearly budgets.",
        file: "years.ron",
        text: include_str!("../../scenarios/years.ron"),
    },
    Example {
        model: Model::Metrics,
        title: "Link metrics",
        summary: "A few new OSPF metrics in place of new capacity.",
        file: "metrics.ron",
        text: include_str!("../../scenarios/metrics.ron"),
    },
    Example {
        model: Model::Restoration,
        title: "Spare routes",
        summary: "Circuits that stay put, and the cost of protecting them.",
        file: "restoration.ron",
        text: include_str!("../../scenarios/restoration.ron"),
    },
    Example {
        model: Model::Stochastic,
        title: "An uncertain future",
        summary: "What to build now, when traffic may grow in many ways.",
        file: "uncertain.ron",
        text: include_str!("../../scenarios/uncertain.ron"),
    },
    Example {
        model: Model::Modernise,
        title: "New fibre in Poland",
        summary: "Which new cables to lay, and in what size.",
        file: "modernise.ron",
        text: include_str!("../../scenarios/modernise.ron"),
    },
    Example {
        model: Model::Modernise,
        title: "Water for a valley",
        summary: "Mains from a catalogue of pipes. Pressure is not modelled.",
        file: "pipes.ron",
        text: include_str!("../../scenarios/pipes.ron"),
    },
    Example {
        model: Model::Freight,
        title: "A railway of Ukraine",
        summary: "Wagons, port terminals or track: where to invest.",
        file: "freight.ron",
        text: include_str!("../../scenarios/freight.ron"),
    },
    Example {
        model: Model::Freight,
        title: "Which wagons pay back?",
        summary: "Whole wagons, a charge on capital, and tariffs by wagon and route.",
        file: "freight-payback.ron",
        text: include_str!("../../scenarios/freight-payback.ron"),
    },
    Example {
        model: Model::Allocation,
        title: "Three pipe mills",
        summary: "Plant loading: which mill makes each order.",
        file: "allocation.ron",
        text: include_str!("../../scenarios/allocation.ron"),
    },
    Example {
        model: Model::Allocation,
        title: "A farm's tractors",
        summary: "A fleet for seasonal work: how many to buy.",
        file: "allocation-fleet.ron",
        text: include_str!("../../scenarios/allocation-fleet.ron"),
    },
    Example {
        model: Model::Allocation,
        title: "A shipyard's order book",
        summary: "Jobs with a window: what to do in which month.",
        file: "allocation-windows.ron",
        text: include_str!("../../scenarios/allocation-windows.ron"),
    },
    Example {
        model: Model::Allocation,
        title: "Renewing an airline",
        summary: "Purchases over the years: what to buy, and when.",
        file: "allocation-purchases.ron",
        text: include_str!("../../scenarios/allocation-purchases.ron"),
    },
    Example {
        model: Model::Allocation,
        title: "Equipping a workshop",
        summary: "Fixed charges: which machines to take on.",
        file: "allocation-equipment.ron",
        text: include_str!("../../scenarios/allocation-equipment.ron"),
    },
    Example {
        model: Model::Allocation,
        title: "Weekend strawberries",
        summary: "Random demand: how much to send before it is known.",
        file: "allocation-demand.ron",
        text: include_str!("../../scenarios/allocation-demand.ron"),
    },
    Example {
        model: Model::Allocation,
        title: "Road salt for the winter",
        summary: "Depot stocks: how much to hold, and where.",
        file: "allocation-depots.ron",
        text: include_str!("../../scenarios/allocation-depots.ron"),
    },
    Example {
        model: Model::Transport,
        title: "Goods by rail",
        summary: "Three products share the lines; tolls price each bottleneck.",
        file: "transport.ron",
        text: include_str!("../../scenarios/transport.ron"),
    },
    Example {
        model: Model::Transport,
        title: "A year of fertiliser",
        summary: "Stock, backlog and the cost of keeping the same suppliers.",
        file: "transport-seasons.ron",
        text: include_str!("../../scenarios/transport-seasons.ron"),
    },
    Example {
        model: Model::Transport,
        title: "Cement through terminals",
        summary: "Where to make, which terminal to use, and whom to leave short.",
        file: "transport-terminals.ron",
        text: include_str!("../../scenarios/transport-terminals.ron"),
    },
    Example {
        model: Model::Location,
        title: "Warehouses for a grocer",
        summary: "Which to lease, in what size, and whom each serves.",
        file: "location.ron",
        text: include_str!("../../scenarios/location.ron"),
    },
    Example {
        model: Model::Location,
        title: "Cement for Iberia",
        summary: "Two stages: works and terminals, chosen together.",
        file: "location-two-stage.ron",
        text: include_str!("../../scenarios/location-two-stage.ron"),
    },
    Example {
        model: Model::Location,
        title: "Five depots for a brewer",
        summary: "Exactly five, with each town served from one.",
        file: "location-five-depots.ron",
        text: include_str!("../../scenarios/location-five-depots.ron"),
    },
    Example {
        model: Model::Placement,
        title: "A dairy and its depots",
        summary: "Where five new sites should stand.",
        file: "placement.ron",
        text: include_str!("../../scenarios/placement.ron"),
    },
];

/// The examples of these models, in the models' order.
pub fn examples_of(models: &[Model]) -> impl Iterator<Item = &'static Example> {
    models.iter().flat_map(|&model| EXAMPLES.iter().filter(move |example| example.model == model))
}

#[cfg(test)]
impl Example {
    /// Whether its failures would take an unoptimised build minutes to plan for.
    pub fn is_continental(&self) -> bool {
        self.file == "north-america.ron"
    }

    /// Its scenario, but with no failures if it is continental.
    pub fn quick_scenario(&self) -> crate::scenario::Scenario {
        let mut scenario = super::from_ron(self.text).unwrap().document.scenario().clone();
        if self.is_continental() {
            scenario.settings.failures = Default::default();
        }
        scenario
    }
}
