//! Every model through every layer, on its examples cut down and then mistreated at random.

use crate::editing::{Edit, History};
use crate::export::{self, FORMATS, Request};
use crate::formats::{
    self,
    examples::{EXAMPLES, Example},
};
use crate::map::{Layer, Part};
use crate::models::{self, SolveError};
use crate::optim::Stop;
use crate::plan::{CutOff, Plan, Status, verify};
use crate::report::{Report, html_report};
use crate::scenario::{
    Kind, Method, Model, Pattern, Record, RestorationGoal, Scenario, Settings, TableId, Value, has_errors,
};
use fastrand::Rng;

const MOST_NODES: usize = 7;
const MOST_ROWS: usize = 30;
/// Only so that a hard case cannot hold up the tests. Nothing is asserted of what it cuts short.
const SECONDS: f64 = 2.0;

/// Makes the edit unless it would leave an error.
fn try_edit(scenario: &mut Scenario, edit: Edit) {
    let mut history = History::default();
    if history.apply(scenario, "", edit, None).is_ok() && has_errors(&scenario.validate()) {
        history.undo(scenario);
    }
}

/// Of the rows that are linked to each other it keeps neighbours, so that what is left is still a network.
fn cut_down(text: &str, random: &mut Rng) -> Scenario {
    let mut scenario = formats::from_ron(text).unwrap().document.scenario().clone();
    let mut kept: Vec<_> = random.choice(&scenario.nodes).map(|node| node.name.clone()).into_iter().collect();
    for _ in 1..MOST_NODES {
        let ends = scenario.links.iter().flat_map(|link| [(&link.from, &link.to), (&link.to, &link.from)]);
        let next: Vec<_> =
            ends.filter(|(near, far)| kept.contains(near) && !kept.contains(far)).map(|it| it.1).collect();
        kept.extend(random.choice(next).or_else(|| random.choice(&scenario.nodes).map(|it| &it.name)).cloned());
    }
    let rows = (0..scenario.nodes.len()).filter(|&row| !kept.contains(&scenario.nodes[row].name)).collect();
    try_edit(&mut scenario, Edit::Delete { table: TableId::Nodes, rows });
    for &table in TableId::ALL {
        let count = scenario.table(table).len();
        let rows = (0..count).filter(|_| random.usize(..count) >= MOST_ROWS).collect();
        try_edit(&mut scenario, Edit::Delete { table, rows });
    }
    scenario.settings.time_limit = Some(SECONDS);
    scenario
}

fn odd_value(kind: Kind, random: &mut Rng) -> Value {
    match kind {
        Kind::Key => format!("={} <b>&\"{}", "Very long ".repeat(60), random.u16(..)).as_str().into(),
        Kind::Number(range) => {
            let numbers = [0.0, 0.0, 1.0, 3.0, 1e-9, 1e-3, 1e6, 1e15, -1e15, f64::INFINITY];
            numbers[random.usize(..numbers.len())].clamp(range.least, range.most).into()
        }
        Kind::Flag => random.bool().into(),
        Kind::Choice(choices) => choices[random.usize(..choices.len())].0.into(),
        _ => Value::Empty,
    }
}

fn mistreat(scenario: &mut Scenario, random: &mut Rng) {
    let filled: Vec<_> = TableId::ALL.iter().copied().filter(|&table| !scenario.table(table).is_empty()).collect();
    let Some(table) = random.choice(filled) else { return };
    let (count, columns, model) = (scenario.table(table).len(), table.spec().columns, scenario.settings.model);
    let (row, column) = (random.usize(..count), random.usize(..columns.len()));
    let value = if random.u8(..6) == 0 { Value::Empty } else { odd_value(columns[column].kind, random) };
    let edit = match random.u8(..10) {
        0 => Edit::Delete { table, rows: (random.usize(..2)..count).collect() },
        1 => Edit::Delete { table, rows: (0..count).filter(|_| random.bool()).collect() },
        2 => Edit::Cells { table, cells: (0..count).map(|row| (row, column, value.clone())).collect() },
        3 | 4 => {
            let is_own = |at: &usize| !["method", "model"].contains(&Settings::COLUMNS[*at].name);
            let is_used = |at: &usize| Settings::COLUMNS[*at].used_by.includes(model) && is_own(at);
            let setting = random.choice((0..Settings::COLUMNS.len()).filter(is_used).collect::<Vec<_>>()).unwrap();
            let mut settings = scenario.settings.clone();
            settings.set(setting, odd_value(Settings::COLUMNS[setting].kind, random));
            Edit::Settings(Box::new(Settings { time_limit: Some(SECONDS), gap: None, threads: None, ..settings }))
        }
        _ => Edit::Cells { table, cells: vec![(row, column, value)] },
    };
    try_edit(scenario, edit);
}

/// `None` if the solver says that it cannot cope, which is an honest answer to wild numbers.
fn solved(scenario: &Scenario, method: Method) -> Option<Plan> {
    let scenario = Scenario { settings: Settings { method, ..scenario.settings.clone() }, ..scenario.clone() };
    match models::solve(&scenario, None, &Stop::default(), &|_| {}) {
        Err(SolveError::Failed(_) | SolveError::Invalid(_)) => None,
        Ok(plan) => {
            assert!(plan.verified || plan.status != Status::Optimal);
            assert!(plan.verified || plan.reason.is_some());
            Some(plan)
        }
    }
}

/// Neither may call impossible what the other has done.
fn assert_consistent(one: &Plan, other: &Plan, settings: &Settings) {
    let Some(reached) = other.objective.filter(|_| other.verified) else { return };
    assert_ne!(one.status, Status::Infeasible, "{:?}", one.reason);
    if let Some(bound) = one.bound.filter(|_| one.verified) {
        let beaten_by = if settings.maximises() { reached - bound } else { bound - reached };
        assert!(beaten_by <= 1e-4 * reached.abs().max(1.0), "a plan of {reached} beats the bound {bound}");
    }
}

/// The saved file must give the plan back as it was, and still verified.
fn export_everything(scenario: &Scenario, plan: &Plan, random: &mut Rng) {
    let folder = tempfile::tempdir().unwrap();
    let layer = &Layer::Overlay(random.usize(..=plan.findings.overlays.len()), Part::default());
    let request = Request { plan: Some(plan), layer, ..Request::new(scenario) };
    for format in FORMATS.iter().filter(|format| format.ending != "png") {
        let path = folder.path().join("plan").with_extension(format.ending);
        let outcome = export::write(&path, &request);
        if ["ron", "json"].contains(&format.ending) {
            let document = formats::open(&path).unwrap().document;
            assert_eq!((&*document.runs[0].scenario, document.runs[0].plan.verified), (scenario, plan.verified));
        }
        assert!(outcome.is_ok() || !["html", "svg", "xlsx", "zip"].contains(&format.ending), "{outcome:?}");
    }
}

fn for_examples(usual: u64, trial: impl Fn(Scenario, &mut Rng) + std::panic::RefUnwindSafe) {
    let wanted = std::env::var("RELNET_EXAMPLE").unwrap_or_default();
    let examples = EXAMPLES.iter().filter(|example| example.file.starts_with(&wanted));
    let trials = examples.flat_map(|example| models::testing::seeds(usual).map(move |seed| (example, seed)));
    let fails = |&(example, seed): &(&Example, u64)| {
        let run = || {
            let mut random = Rng::with_seed(seed);
            trial(cut_down(example.text, &mut random), &mut random);
        };
        let has_failed = std::panic::catch_unwind(run).is_err();
        has_failed.then(|| eprintln!("That was {}, seed {seed}.", example.file)).is_some()
    };
    let failed: Vec<_> = trials.filter(fails).map(|(example, seed)| (example.file, seed)).collect();
    assert!(failed.is_empty(), "{failed:?} failed");
}

#[test]
fn odd_scenarios_make_no_panic_and_no_false_claim() {
    for_examples(4, |mut scenario, random| {
        (0..random.usize(..8)).for_each(|_| mistreat(&mut scenario, random));
        let plans = [Method::Auto, Method::Direct].map(|method| solved(&scenario, method));
        if let [Some(auto), Some(direct)] = &plans {
            assert_consistent(auto, direct, &scenario.settings);
            assert_consistent(direct, auto, &scenario.settings);
        }
        plans[0].iter().for_each(|plan| export_everything(&scenario, plan, random));
    });
}

#[test]
fn every_model_answers_an_empty_scenario_and_one_of_a_single_node() {
    for example in EXAMPLES {
        let whole = formats::from_ron(example.text).unwrap().document.scenario().clone();
        for count in 0..2 {
            let (nodes, settings) = (whole.nodes.iter().take(count).cloned().collect(), whole.settings.clone());
            let scenario = Scenario { nodes, settings, ..Scenario::default() };
            match models::solve(&scenario, None, &Stop::default(), &|_| {}) {
                Ok(plan) => {
                    assert!(plan.verified && plan.objective == Some(0.0), "{}: {plan:?}", example.file);
                    export_everything(&scenario, &plan, &mut Rng::with_seed(0));
                }
                Err(error) => assert!(matches!(error, SolveError::Invalid(_)), "{}: {error}", example.file),
            }
        }
    }
}

/// Each is given a hundredth of the objective, in the direction that makes a plan look better.
const TAMPERINGS: [fn(&mut Plan, f64); 7] = [
    |plan, gain| (plan.objective, plan.bound) = [plan.objective, plan.bound].map(|it| Some(it? + gain)).into(),
    |plan, gain| plan.costs[0] += gain,
    |plan, gain| {
        plan.costs[0] += gain;
        (plan.objective, plan.bound) = [plan.objective, plan.bound].map(|it| Some(it? + gain)).into();
    },
    |plan, gain| plan.costs.extend([("grant".into(), gain), ("fee".into(), -gain)]),
    |plan, _| plan.costs = plan.costs.iter().map(|(name, &cost)| (format!("other {name}"), cost)).collect(),
    |plan, _| {
        let state = plan.findings.routing.states.first().map(|it| it.state.clone()).unwrap_or_default();
        plan.cut_off.push(CutOff { state, demand: "nobody".into(), volume: 1.0, links: Vec::new() });
    },
    |plan, _| plan.findings = Default::default(),
];

/// Copies of the plan in which something that the answer quotes, or that the report says to do, is false.
fn misquoted(plan: &Plan) -> Vec<Plan> {
    let figures = ["carried", "refused", "invested", "delivered"].map(|name| {
        let mut plan = plan.clone();
        plan.figures.iter_mut().find(|figure| figure.name == name)?.value *= 2.0;
        Some(plan)
    });
    let cells = [("sites", "stage"), ("sites", "opening_cost"), ("purchases", "cost")];
    let cells = cells.map(|(table, column)| {
        let mut plan = plan.clone();
        let table = plan.findings.tables.iter_mut().find(|it| it.name == table)?;
        let column = table.column(column)?;
        table.rows[0][column] = 0.5.into();
        Some(plan)
    });
    figures.into_iter().chain(cells).flatten().collect()
}

fn without_its_prices(plan: &Plan) -> Plan {
    let mut plan = Plan { proof: Vec::new(), ..plan.clone() };
    for table in &mut plan.findings.tables {
        let columns = ["price", "toll", "pull_east", "pull_north"].map(|name| table.column(name));
        for column in columns.into_iter().flatten().filter(|_| table.name != "modules") {
            table.rows.iter_mut().for_each(|row| row[column] = 0.0.into());
        }
    }
    plan
}

/// The report may say that the bound was checked only if a plan without its prices is refused.
fn assert_the_report_is_true(scenario: &Scenario, plan: &Plan) {
    let report = html_report(&Report { scenario, plan: Some(plan), survey: None, layer: &Layer::Plain, variant: None });
    let is_refused = verify(scenario, &without_its_prices(plan)).is_err();
    assert_eq!(
        [plan.bound.is_some() && plan.checked.bound == plan.bound, report.contains("worked the bound out again")],
        [is_refused; 2]
    );
    let before_the_proof = report.split("How close to the best").next().unwrap();
    assert!(before_the_proof.matches("<table>").count() > 1, "it lists nothing but its costs");
}

#[test]
fn every_example_solves_and_the_check_refuses_it_once_it_is_tampered_with() {
    for example in EXAMPLES {
        eprintln!("Trying {}.", example.file);
        let opened = formats::from_ron(example.text).unwrap();
        let scenario = opened.document.scenario();
        assert_eq!(opened.problems().warnings(), [""; 0]);
        let mut plan = models::testing::solved(scenario);
        let gain = if scenario.settings.maximises() { 0.01 } else { -0.01 } * plan.objective.unwrap().abs();
        for (number, tamper) in TAMPERINGS.iter().enumerate() {
            let mut tampered = plan.clone();
            tamper(&mut tampered, gain);
            assert!(verify(scenario, &tampered).is_err(), "tampering {number} went unseen");
        }
        assert!(misquoted(&plan).iter().all(|plan| verify(scenario, plan).is_err()));
        assert_the_report_is_true(scenario, &plan);
        // A tool that handles JSON may sort its keys.
        plan.costs.sort_keys();
        assert_eq!(verify(scenario, &plan), Ok(()));
    }
}

#[test]
fn a_restoration_plan_for_single_failures_owes_its_prices_and_a_true_list_of_what_is_cut_off() {
    let mut scenario = models::testing::sketch("AB BC CA CD", &[("AB", 10.0), ("AD", 2.0)]);
    scenario.links.iter_mut().for_each(|link| link.capacity_cost = Some(1.0));
    (scenario.settings.model, scenario.settings.goal) = (Model::Restoration, RestorationGoal::Capacity);
    scenario.settings.failures.0 = vec![Pattern::Links];
    let plan = models::testing::solved(&scenario);
    let fault = |plan: &Plan| verify(&scenario, plan).unwrap_err().concat();
    assert!(fault(&without_its_prices(&plan)).contains("prove only"));
    let cut = &plan.cut_off[0];
    for cut_off in [vec![cut.clone(); 2], vec![CutOff { volume: 1.0, ..cut.clone() }]] {
        assert!(fault(&Plan { cut_off, ..plan.clone() }).contains("twice, or by a false volume"));
    }
}
