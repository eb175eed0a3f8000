//! Every model through every layer, on its examples and frozen samples cut down and then mistreated at random.

mod tampering;

use crate::editing::{Edit, History};
use crate::export::{self, FORMATS, Request};
use crate::formats::tests::frozen;
use crate::formats::{self, examples::EXAMPLES};
use crate::map::{Layer, Part};
use crate::models::{self, SolveError};
use crate::optim::Stop;
use crate::plan::{Plan, Status, Termination};
use crate::scenario::{Column, Kind, Method, Model, Objective, Record, Scenario, Settings, TableId, Value, has_errors};
use fastrand::Rng;
use std::panic::{AssertUnwindSafe, catch_unwind};
use std::path::{Path, PathBuf};

const MOST_NODES: usize = 7;
const MOST_ROWS: usize = 30;
/// Only so that a hard case cannot hold up the tests. What it cuts short does not count as compared.
const SECONDS: f64 = 10.0;
/// By this share a plan may beat another method's bound, on figures as wild as these.
const AGREEMENT: f64 = 1e-4;
/// Both methods must end with a proof in this share of the cases. In the others, rounding keeps a gap open.
const LEAST_COMPARED: f64 = 0.9;

/// Makes the edit unless it would leave an error.
fn try_edit(scenario: &mut Scenario, edit: Edit) {
    let mut history = History::default();
    if history.apply(scenario, "", edit, None).is_ok() && has_errors(&scenario.validate()) {
        history.undo(scenario);
    }
}

/// Of the rows that are linked to each other it keeps neighbours, so that what is left is still a network.
fn cut_down(mut scenario: Scenario, random: &mut Rng) -> Scenario {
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

/// Points a cell that names a row at another, as when a cost gets a period or a job a deadline.
fn rewire(scenario: &mut Scenario, random: &mut Rng) {
    let mut references = Vec::new();
    for &table in TableId::ALL.iter().filter(|&&table| !scenario.table(table).is_empty()) {
        for (column, about) in table.spec().columns.iter().enumerate() {
            if let Kind::Reference(target) = about.kind {
                references.push((table, column, target));
            }
        }
    }
    let Some((table, column, target)) = random.choice(references) else { return };
    let mut names = Vec::from_iter(scenario.index(target).into_keys());
    names.sort();
    let Some(name) = random.choice(names) else { return };
    let row = random.usize(..scenario.table(table).len());
    try_edit(scenario, Edit::Cells { table, cells: vec![(row, column, name.into())] });
}

/// Holds every limit down and lets nothing go unserved, so that often no plan exists.
fn squeeze(scenario: &mut Scenario, random: &mut Rng) {
    for &table in TableId::ALL {
        let model = scenario.settings.model;
        let is_heeded = |(_, about): &(usize, &Column)| !about.is_rule || about.used_by.includes(model);
        for (column, about) in table.spec().columns.iter().enumerate().filter(is_heeded) {
            let mut value = |row: usize| match (table, about.name) {
                (_, "penalty" | "backlog_cost") => Some(Value::Empty),
                (TableId::Supplies, "amount") => {
                    let supply = scenario.table(table).get(row, column).number().filter(|&amount| amount > 0.0)?;
                    Some((supply * (0.5 + random.f64())).into())
                }
                _ => (about.kind == Kind::LIMIT && random.bool()).then(|| f64::from(random.u8(..20)).into()),
            };
            let cells = (0..scenario.table(table).len()).filter_map(|row| Some((row, column, value(row)?))).collect();
            try_edit(scenario, Edit::Cells { table, cells });
        }
    }
    let mut settings = scenario.settings.clone();
    if let Some(penalty) = Settings::COLUMNS.iter().position(|setting| setting.name == "penalty") {
        settings.set(penalty, Value::Empty);
    }
    settings.goal = Objective::Capacity;
    try_edit(scenario, Edit::Settings(Box::new(settings)));
}

/// Fails if a solver errs, if the check refuses the answer, or if a linear model has no proof that no plan exists.
fn solved(scenario: &Scenario, method: Method) -> Plan {
    let scenario = Scenario { settings: Settings { method, ..scenario.settings.clone() }, ..scenario.clone() };
    let plan = models::solve(&scenario, None, &Stop::default(), &|_| {});
    let plan = plan.unwrap_or_else(|error| panic!("{method:?} failed: {error}"));
    let termination = plan.termination.as_ref().unwrap();
    assert!(!matches!(termination, Termination::SolverError(_)), "{method:?} erred: {:?}", plan.reason);
    assert_eq!(plan.verified, plan.objective.is_some(), "{method:?}: {:?}", plan.reason);
    let is_stop = matches!(termination, Termination::TimeLimit | Termination::UserStop | Termination::Memory);
    assert!(plan.status == Status::Optimal || plan.reason.is_some() || is_stop);
    if plan.status == Status::Infeasible && !scenario.has_integer_decisions() {
        assert!(plan.checked.infeasibility, "{method:?} has no certificate: {:?}", plan.reason);
    }
    plan
}

/// Neither may call impossible what the other has done.
fn assert_consistent(one: &Plan, other: &Plan, settings: &Settings) {
    let Some(reached) = other.objective.filter(|_| other.verified) else { return };
    assert_ne!(one.status, Status::Infeasible, "{:?}", one.reason);
    if let Some(bound) = one.bound.filter(|_| one.verified) {
        let beaten_by = if settings.maximises() { reached - bound } else { bound - reached };
        assert!(beaten_by <= AGREEMENT * reached.abs().max(1.0), "a plan of {reached} beats the bound {bound}");
    }
}

/// The saved file must give the plan back as it was, with as much of it checked.
fn assert_reopens(path: &Path, scenario: &Scenario, plan: &Plan) {
    let opened = formats::open(path).unwrap();
    let run = &opened.document.runs[0];
    assert_eq!(&*run.scenario, scenario);
    let claims =
        |plan: &Plan| (plan.status, plan.verified, plan.checked, plan.termination.clone(), plan.reason.clone());
    assert_eq!(claims(&run.plan), claims(plan));
    assert_eq!(run.plan.figures, plan.figures);
    assert_eq!(run.plan.findings.tables.len(), plan.findings.tables.len());
    for (reopened, table) in run.plan.findings.tables.iter().zip(&plan.findings.tables) {
        assert_eq!(reopened, table);
    }
    assert!(run.plan.findings == plan.findings, "its overlays, charts or routes differ");
}

fn export(scenario: &Scenario, plan: &Plan, is_wanted: impl Fn(&str) -> bool, random: &mut Rng) {
    let folder = tempfile::tempdir().unwrap();
    let layer = &Layer::Overlay(random.usize(..=plan.findings.overlays.len()), Part::default());
    let request = Request { plan: Some(plan), layer, ..Request::new(scenario) };
    for format in FORMATS.iter().filter(|format| is_wanted(format.ending)) {
        let path = folder.path().join("plan").with_extension(format.ending);
        let outcome = export::write(&path, &request);
        if is_native(format.ending) {
            assert_reopens(&path, scenario, plan);
        }
        assert!(outcome.is_ok() || !["pdf", "html", "svg", "xlsx", "zip"].contains(&format.ending), "{outcome:?}");
    }
}

fn is_native(ending: &str) -> bool {
    ["ron", "json"].contains(&ending)
}

/// Pixels are slow to draw, and show what the SVG does.
fn is_quick(ending: &str) -> bool {
    ending != "png"
}

/// Saves a scenario that failed, so that it can be solved by itself.
fn kept(scenario: &Scenario) -> PathBuf {
    let path = tempfile::Builder::new().prefix("relnet-trial-").tempdir().unwrap().keep().join("scenario.ron");
    export::write(&path, &Request::new(scenario)).unwrap();
    path
}

/// What both methods made of one scenario.
struct Trial {
    model: Model,
    /// `Stopped` unless both ended with a proof.
    status: Status,
}

fn examples() -> Vec<(String, Scenario)> {
    let open = |text| formats::from_ron(text).unwrap().document.scenario().clone();
    EXAMPLES.iter().map(|example| (example.file.into(), open(example.text))).collect()
}

/// Solves a change of each start, for each seed, by `auto` and by `direct`. It names every case that fails, and
/// insists that nearly all were really compared.
fn compare_methods(
    starts: &[(String, Scenario)],
    usual: u64,
    change: fn(&mut Scenario, &mut Rng),
    exports: fn(&str) -> bool,
) -> Vec<Trial> {
    let trial = |scenario: &Scenario, random: &mut Rng| {
        // Metrics have no program to solve directly, so another search stands in.
        let rival = if Method::Direct.suits(&scenario.settings) { Method::Direct } else { Method::Descent };
        let [auto, direct] = [Method::Auto, rival].map(|method| solved(scenario, method));
        assert_consistent(&auto, &direct, &scenario.settings);
        assert_consistent(&direct, &auto, &scenario.settings);
        export(scenario, &auto, exports, random);
        let status = if auto.status == direct.status { auto.status } else { Status::Stopped };
        Trial { model: scenario.settings.model, status }
    };
    let wanted = std::env::var("RELNET_EXAMPLE").unwrap_or_default();
    let mut trials = Vec::new();
    let mut failed = Vec::new();
    for (name, start) in starts.iter().filter(|(name, _)| name.starts_with(&wanted)) {
        for seed in models::testing::seeds(usual) {
            let random = &mut Rng::with_seed(seed);
            let mut scenario = cut_down(start.clone(), random);
            change(&mut scenario, random);
            match catch_unwind(AssertUnwindSafe(|| trial(&scenario, random))) {
                Ok(trial) => trials.push(trial),
                Err(_) => {
                    eprintln!("That was {name}, seed {seed}, kept as {}.", kept(&scenario).display());
                    failed.push((name, seed));
                }
            }
        }
    }
    assert!(failed.is_empty(), "{failed:?} failed");
    let compared = trials.iter().filter(|trial| trial.status != Status::Stopped).count();
    eprintln!("{compared} of {} were compared.", trials.len());
    assert!(compared > 0 && compared as f64 >= LEAST_COMPARED * trials.len() as f64);
    trials
}

#[test]
fn odd_scenarios_make_no_error_and_no_false_claim() {
    let mistreat_often = |scenario: &mut Scenario, random: &mut Rng| {
        for _ in 0..random.usize(..8) {
            mistreat(scenario, random);
        }
    };
    compare_methods(&examples(), 4, mistreat_often, is_quick);
}

/// The examples leave out shortest routes for capacity, and many of the rules and later columns.
#[test]
fn odd_changes_to_every_rule_and_addition_make_no_error_and_no_false_claim() {
    let mut starts =
        Vec::from_iter(frozen::newer_runs().into_iter().map(|(name, run)| (name, (*run.scenario).clone())));
    // A search for metrics seldom ends with a proof to compare.
    starts.retain(|(_, scenario)| scenario.settings.model != Model::Metrics);
    let change = |scenario: &mut Scenario, random: &mut Rng| {
        for _ in 0..random.usize(1..5) {
            rewire(scenario, random);
            mistreat(scenario, random);
        }
        scenario.settings.method = Method::Auto;
        // Against a small budget, 10¹⁵ is more than HiGHS takes, and `auto` ends with an error that names the cell.
        scenario.period_demands.iter_mut().for_each(|row| row.volume = row.volume.min(1e9));
    };
    compare_methods(&starts, 4, change, is_native);
}

#[test]
fn where_limits_leave_no_plan_the_check_proves_it() {
    let trials = compare_methods(&examples(), 8, squeeze, is_native);
    // A placement always has a plan, and a topology has no limit to squeeze.
    for trial in trials.iter().filter(|trial| ![Model::Placement, Model::Topology].contains(&trial.model)) {
        let has_no_plan = |other: &Trial| other.model == trial.model && other.status == Status::Infeasible;
        assert!(trials.iter().any(has_no_plan), "every case of {:?} had a plan", trial.model);
    }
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
                    export(&scenario, &plan, is_quick, &mut Rng::with_seed(0));
                }
                Err(error) => assert!(matches!(error, SolveError::Invalid(_)), "{}: {error}", example.file),
            }
        }
    }
}

#[test]
fn no_one_link_or_town_splits_the_continental_example() {
    let example = EXAMPLES.iter().find(|example| example.is_continental()).unwrap();
    let scenario = example.quick_scenario();
    let topology = crate::editing::Topology::new(&scenario);
    let weak = topology.weak_points();
    assert_eq!((scenario.nodes.len(), scenario.unrouted().len()), (300, 0));
    assert!(
        weak.bridges.is_empty() && weak.cut_nodes.is_empty() && topology.degrees().iter().all(|&degree| degree > 1)
    );
}
