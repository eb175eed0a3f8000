//! What the capacity model asks of a scenario.

use super::Rules;
use crate::scenario::{Method, Scenario, TableId};

pub const RULES: Rules = Rules {
    review: |_| Vec::new(),
    needs: |_| Vec::new(),
    lack,
    has_integers: |scenario| scenario.settings.pays_set_up(),
    methods: &[Method::NONSMOOTH],
    dual_size: |_| 0,
    main_table: TableId::Demands,
    chooses_links: false,
    only_connects: false,
    weighs_futures: false,
    restores_paths: false,
    counts_wagons: false,
    leeway: |_| None,
};

fn lack(scenario: &Scenario) -> Option<(TableId, &'static str)> {
    let advice = "there is no traffic to carry; enter a demand between two nodes, with a volume above 0";
    (!scenario.has_demand()).then_some((TableId::Demands, advice))
}
