//! What each model's plan opens on: its map, its table and its sentence.

use super::*;
use crate::formats::examples::EXAMPLES;
use crate::models::testing::sketch;
use crate::optim::Stop;
use crate::plan::{Findings, Overlay, Plan, ResultColumn, ResultTable, Scale, Subject};
use crate::scenario::{Scenario, Unit};

const PALETTE: &Palette = &Palette::LIGHT;

struct Opening {
    styling: Styling,
    plan: Plan,
    sentence: String,
}

impl Opening {
    fn of(scenario: &Scenario) -> Self {
        let plan = crate::models::solve(scenario, None, &Stop::default(), &|_| {}).unwrap();
        let shown = Some(Shown { findings: &plan.findings, plan: Some(&plan), scenario });
        let styling = MapRequest { shown, layer: &Layer::first_overlay(), ..MapRequest::new(scenario) }.styling();
        let sentence = (crate::models::describe(scenario.settings.model).words.answer)(&plan, "so much", scenario);
        Self { styling, plan, sentence }
    }

    fn of_example(name: &str) -> (Scenario, Self) {
        let scenario = EXAMPLES.iter().find(|it| it.file.trim_end_matches(".ron") == name).unwrap().quick_scenario();
        let opening = Self::of(&scenario);
        (scenario, opening)
    }

    fn first_table(&self) -> &ResultTable {
        crate::report::interest::tables_by_interest(&self.plan.findings)[0]
    }

    fn names_its_first_row(&self) -> bool {
        self.sentence.contains(&self.first_table().rows[0][0].to_string())
    }

    fn count(&self, form: Form) -> usize {
        self.styling.nodes.iter().filter(|node| node.form == form).count()
    }
}

#[test]
fn freight_opens_on_where_the_money_goes() {
    let (_, opening) = Opening::of_example("freight");
    assert_eq!(opening.styling.legend.title, "Where the money goes");
    assert!(opening.first_table().name == "investments" && opening.names_its_first_row(), "{}", opening.sentence);
    let listed: f64 = opening.first_table().numbers("cost").unwrap().iter().sum();
    assert!((listed / opening.plan.figure("invested").unwrap().value - 1.0).abs() < 1e-9);
    assert_eq!(opening.plan.findings.tables[0].name, "links", "scripts keep their first table");
}

#[test]
fn transport_opens_on_who_supplies_whom_and_its_flows_have_a_direction() {
    let (scenario, opening) = Opening::of_example("transport");
    assert_eq!(opening.styling.legend.title, "Who supplies whom");
    assert!(opening.count(Form::Square) > 0 && opening.styling.strands.iter().all(|it| it.style.arrows[0]));
    let findings = &opening.plan.findings;
    let flow = findings.overlays.iter().find(|overlay| overlay.title == "Flow").unwrap();
    let links = Styling::of_overlay(&scenario, findings, (flow, &Part::default()), PALETTE).unwrap().links;
    assert!(links.iter().all(|link| link.label.is_some() == link.arrows.contains(&true)));
}

#[test]
fn location_tells_plants_depots_and_shut_sites_apart_and_joins_the_stages() {
    let (_, opening) = Opening::of_example("location-two-stage");
    assert!([Form::Square, Form::Diamond, Form::Vacant].iter().all(|&form| opening.count(form) > 0));
    assert!(opening.first_table().rows.iter().all(|row| opening.sentence.contains(&row[0].to_string())));
    let supplies = &opening.plan.findings.table("supplies").unwrap().rows;
    let trunks = opening.styling.strands.iter().filter(|strand| strand.style.pen.colour == PALETTE.link);
    assert_eq!(trunks.count(), supplies.iter().filter(|row| row[0] != row[1]).count());
}

#[test]
fn allocation_opens_on_what_to_buy_and_placement_on_where_to_build() {
    let (_, opening) = Opening::of_example("allocation-depots");
    assert_eq!([&opening.styling.legend.title, &opening.first_table().name], ["Investment", "purchases"]);
    let (_, opening) = Opening::of_example("placement");
    assert!(opening.styling.legend.title == "Where to build" && opening.names_its_first_row());
    assert!(opening.styling.spots.iter().all(|spot| spot.style.label.is_some()));
}

#[test]
fn added_capacity_shows_new_routes_apart_and_no_traces_and_only_real_sizes() {
    let scenario = sketch("AB BC CD DA", &[]);
    let names = scenario.links.iter().map(|link| link.name.clone());
    let table = ResultTable::new("links", ResultColumn::naming("link", Subject::Link, ""), names)
        .with(ResultColumn::new("existing", Unit::Volume, ""), |row| [10.0, 0.0, 10.0, 10.0][row])
        .with(ResultColumn::new("added", Unit::Volume, ""), |row| [400.0, 100.0, 0.0007, 0.0][row]);
    let findings = Findings { tables: vec![table], ..Findings::default() };
    let overlay = Overlay::of_links("Added capacity", "added", Scale::Amount);
    let styling = Styling::of_overlay(&scenario, &findings, (&overlay, &Part::default()), PALETTE).unwrap();
    let labels = Vec::from_iter(styling.links.iter().map(|link| link.label.as_deref()));
    assert_eq!(labels, [Some("400"), Some("new: 100"), None, None]);
    let entries = Vec::from_iter(styling.legend.entries.iter().map(|entry| &*entry.1));
    assert_eq!(entries, ["new route", "400", "none, or a trace"]);

    let mut findings = findings;
    findings.tables[0].rows[0][2] = 0.0.into();
    let styling = Styling::of_overlay(&scenario, &findings, (&overlay, &Part::default()), PALETTE).unwrap();
    let entries = Vec::from_iter(styling.legend.entries.iter().map(|entry| &*entry.1));
    assert_eq!(entries, ["new route", "none, or a trace"]);
}
