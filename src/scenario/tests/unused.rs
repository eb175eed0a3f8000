//! Holds the marks on unused figures against the solvers.

use crate::formats::{self, examples::EXAMPLES};
use crate::models::{self, testing::changed};
use crate::optim::Stop;
use crate::scenario::*;

pub(super) fn everything() -> Scenario {
    let path = concat!(env!("CARGO_MANIFEST_DIR"), "/src/scenario/tests/everything.ron");
    formats::open(path.as_ref()).unwrap().document.scenario().clone()
}

pub(super) type Change = fn(&mut Scenario);
type Question = (Model, Change);

/// The rules that other models would refuse, or that would leave them without a plan.
fn with_rules(scenario: &mut Scenario) {
    (scenario.settings.load_limit, scenario.settings.failure_load_limit) = (Some(0.7), Some(0.9));
    (scenario.links[1].load_limit, scenario.links[1].failure_load_limit) = (Some(0.5), Some(0.6));
    let [east, west] = &mut scenario.demands[..] else { panic!("there are two demands") };
    (east.max_delay, east.failure_max_delay, east.failure_share) = (Some(0.21), Some(0.22), Some(0.8));
    (west.to, west.max_hops) = ("caches".into(), Some(2.0));
}

/// Each model, under every setting and with every gap in its tables that bears on what it reads.
const QUESTIONS: [Question; 28] = [
    (Model::Capacity, with_rules),
    (Model::Capacity, |it| {
        with_rules(it);
        it.settings.failures.0 = Vec::new();
    }),
    (Model::Capacity, |it| (it.settings.build, it.settings.flow_costs) = (true, true)),
    (Model::Capacity, |it| {
        it.settings.modular = true;
        it.modules.truncate(3);
    }),
    (Model::Capacity, |_| {}),
    (Model::Capacity, |it| it.settings.modular = true),
    (Model::Capacity, |it| it.settings.routing = Routes::Listed),
    (Model::Capacity, |it| it.settings.failures.0 = vec![Pattern::Links]),
    (Model::Stochastic, |_| {}),
    (Model::Stochastic, |it| it.settings.routing = Routes::Listed),
    (Model::Restoration, |_| {}),
    (Model::Restoration, |it| {
        (it.settings.goal, it.settings.compare) = (Objective::Margin, true);
        it.links.iter_mut().for_each(|link| link.capacity /= 8.0);
    }),
    (Model::Restoration, |it| it.settings.goal = Objective::Margin),
    (Model::Restoration, |it| it.settings.goal = Objective::Capacity),
    (Model::Restoration, |it| (it.settings.stub_release, it.settings.failures.0) = (true, Vec::new())),
    (Model::Modernise, |_| {}),
    (Model::Modernise, |it| (it.settings.surroundings, it.settings.failures.0) = (Some(0.0), Vec::new())),
    (Model::Topology, |_| {}),
    (Model::Topology, |it| it.nodes.iter_mut().for_each(|node| node.terminal = false)),
    (Model::Freight, |it| it.settings.budget = Some(30.0)),
    (Model::Freight, |it| {
        it.settings.budget = Some(30.0);
        it.handling.clear();
        it.nodes.iter_mut().for_each(|node| node.handling_capacity = None);
    }),
    (Model::Transport, |_| {}),
    (Model::Allocation, |_| {}),
    (Model::Allocation, |it| it.settings.draws = Some(3.0)),
    (Model::Allocation, |it| {
        it.settings.draws = Some(3.0);
        it.jobs[0].spread = 0.0;
    }),
    (Model::Location, |_| {}),
    (Model::Location, |it| {
        (it.settings.max_plants, it.settings.bulk_factor) = (Some(1.0), Some(0.5));
        it.sites.pop();
    }),
    (Model::Placement, |_| {}),
];

/// The objective, and the prices of the comparison that restoration may add.
fn answer(scenario: &Scenario) -> Vec<Option<f64>> {
    let plan = models::solve(scenario, None, &Stop::default(), &|_| {}).unwrap();
    let compared = plan.findings.table("protection").into_iter().flat_map(|table| &table.rows);
    [plan.objective].into_iter().chain(compared.map(|row| row[1].number())).collect()
}

fn agree(one: &[Option<f64>], other: &[Option<f64>]) -> bool {
    let are_close = |(one, other): (&Option<f64>, &Option<f64>)| match (one, other) {
        (Some(one), Some(other)) => (one - other).abs() <= 1e-5 * one.abs().max(1.0),
        _ => one == other,
    };
    one.len() == other.len() && one.iter().zip(other).all(are_close)
}

/// Other values for a cell.
fn others(column: &Column, value: &Value) -> Vec<Value> {
    match column.kind {
        Kind::Number(range) => {
            let number = value.number().unwrap_or(1.0);
            [0.0, number / 4.0, 3.0 * number + 1.0].map(|it| it.clamp(range.least, range.most).into()).into()
        }
        Kind::Flag => vec![false.into(), true.into()],
        Kind::Choice(choices) => choices.iter().map(|choice| choice.0.into()).collect(),
        Kind::Patterns => vec!["none".into(), "nodes".into(), "link-pairs".into()],
        _ => Vec::new(),
    }
}

/// Three other values, and then each row taking the value of the next.
const EDITS: usize = 4;

/// A copy of the scenario in which these cells hold other values, if that is valid.
fn edit(scenario: &Scenario, id: TableId, position: usize, rows: &[usize], nth: usize) -> Option<Scenario> {
    let (table, column, mut edit) = (scenario.table(id), &id.spec().columns[position], scenario.clone());
    for (at, &row) in rows.iter().enumerate() {
        let value = match nth + 1 == EDITS {
            true if matches!(column.kind, Kind::Key | Kind::GroupKey) => return None,
            true => table.get(rows[(at + 1) % rows.len()], position),
            false => others(column, &table.get(row, position)).into_iter().nth(nth)?,
        };
        edit.table_mut(id).set(row, position, value);
    }
    (edit != *scenario && !has_errors(&edit.validate())).then_some(edit)
}

/// Every column of every table, with the rows that fill it and are marked as unused, or with those that are not.
fn filled_cells(scenario: &Scenario, are_marked: bool) -> Vec<(TableId, usize, Vec<usize>)> {
    let (unused, mut cells) = (scenario.unused(), Vec::new());
    for &id in TableId::ALL {
        let (table, blank) = (scenario.table(id), scenario.table(id).blank_row());
        for (position, column) in id.spec().columns.iter().enumerate() {
            let filled = (0..table.len()).filter(|&row| table.get(row, position) != blank.cells[position]);
            let is_meant = |&row: &usize| unused.iter().any(|it| it.covers(id, row, column.name)) == are_marked;
            cells.push((id, position, Vec::from_iter(filled.filter(is_meant))));
        }
    }
    cells.retain(|cells| !cells.2.is_empty());
    cells
}

fn questions() -> impl Iterator<Item = (usize, Scenario)> {
    let everything = everything();
    let ask = move |(model, set_up): Question| {
        let mut scenario = everything.clone();
        (scenario.settings.model, scenario.settings.gap, scenario.settings.threads) = (model, Some(1e-7), Some(1.0));
        set_up(&mut scenario);
        scenario
    };
    QUESTIONS.into_iter().map(ask).enumerate()
}

#[test]
fn changing_all_that_is_marked_as_unused_changes_no_answer() {
    let mut changes = 0;
    for (question, scenario) in questions() {
        let before = answer(&scenario);
        assert!(before[0].is_some(), "question {question} has no plan");
        for nth in 0..EDITS {
            let mut edited = scenario.clone();
            let mut keep_if = |edited: &mut Scenario, edit: Option<Scenario>| {
                changes += usize::from(edit.map(|edit| *edited = edit).is_some());
            };
            for (id, position, rows) in filled_cells(&scenario, true) {
                let edit = edit(&edited, id, position, &rows, nth);
                keep_if(&mut edited, edit);
            }
            for (position, column) in Settings::COLUMNS.iter().enumerate() {
                let value = others(column, &Value::Number(2.0)).into_iter().nth(nth);
                let edit = value.map(|value| changed(&edited, |it| it.settings.set(position, value)));
                let is_marked = |it: &Scenario| it.unused().iter().any(|it| it.place == Place::Setting(column.name));
                keep_if(&mut edited, edit.filter(|edit| is_marked(edit) && !has_errors(&edit.validate())));
            }
            assert!(agree(&before, &answer(&edited)), "question {question}, edit {nth}");
        }
    }
    assert!(changes > 4000, "{changes}");
}

#[test]
fn every_figure_that_is_not_marked_has_a_say() {
    // A figure that does not bind in so small a case still shows in the program that is solved.
    let program = |scenario: &Scenario| format!("{:?}", models::extensive_form(scenario));
    let (mut tried, mut idle) = (0, Vec::new());
    for (question, scenario) in questions() {
        let before = program(&scenario);
        for (id, position, rows) in filled_cells(&scenario, false) {
            let column = &id.spec().columns[position];
            // Availability is for Check alone.
            if !matches!(column.kind, Kind::Number(_)) || column.is_incidental || column.name == "availability" {
                continue;
            }
            let edits = || (0..EDITS).filter_map(|nth| edit(&scenario, id, position, &rows, nth));
            tried += 1;
            if edits().all(|it| program(&it) == before) && edits().all(|it| agree(&answer(&scenario), &answer(&it))) {
                idle.push(format!("question {question}: {} of {}", column.name, id.spec().name));
            }
        }
    }
    assert!(idle.is_empty() && tried > 150, "{idle:#?} of {tried}");
}

#[test]
fn each_column_gets_one_line_with_the_reason() {
    let lines = |change: fn(&mut Scenario)| {
        Vec::from_iter(changed(&everything(), change).unused().iter().map(Unused::to_string))
    };
    let modular = lines(|it| (it.settings.modular, it.settings.level) = (true, Some(0.3)));
    for line in [
        "setting level: not used by the method auto",
        "links, capacity_cost: not used, as capacity is bought in whole modules",
        "supplies: not used by the capacity model, only by modernise and transport",
    ] {
        let place = line.split(':').next().unwrap();
        assert_eq!(Vec::from_iter(modular.iter().filter(|it| it.starts_with(place))), [line]);
    }
    let sized = "links, capacity: not used in 1 row, as the link's size options replace it".to_owned();
    assert!(lines(|it| it.settings.model = Model::Modernise).contains(&sized));
}

#[test]
fn an_example_holds_at_most_one_thing_for_another_setting() {
    for example in EXAMPLES {
        let unused = formats::from_ron(example.text).unwrap().document.scenario().unused();
        assert!(unused.len() <= 1, "{}: {unused:#?}", example.file);
    }
}
