//! The price of reliability: the same network solved for harsher failures, and for more traffic.

use crate::app::workspace::Workspace;
use crate::models::Progress;
use crate::models::sweep::{Change, sweep};
use crate::models::words::demands_cut_off;
use crate::optim::Stop;
use crate::plan::{Plan, Run, Status};
use crate::report::closeness::is_optimal;
use crate::report::{Axis, Bars, Figure, Line, Marks, Series};
use crate::scenario::{Model, Name, Pattern, Patterns, Scenario, Settings, Unit};
use crate::text::format_percent;
use indexmap::IndexSet;

#[derive(Clone, Copy, Debug, PartialEq)]
pub enum Case {
    Failures(&'static str, &'static [Pattern]),
    /// A share by which every volume grows.
    Growth(f64),
}

/// Pairs come last, since they can take far longer than all the rest.
const CASES: &[Case] = &[
    Case::Failures("None", &[]),
    Case::Failures("Links", &[Pattern::Links]),
    Case::Failures("Links, nodes", &[Pattern::Links, Pattern::Nodes]),
    Case::Growth(0.0),
    Case::Growth(0.25),
    Case::Growth(0.5),
    Case::Growth(0.75),
    Case::Growth(1.0),
    Case::Failures("Pairs", &[Pattern::LinkPairs]),
];

/// Traffic has no say in a topology, and futures bring their own failures.
pub fn cases(model: Model) -> impl Iterator<Item = Case> {
    CASES.iter().copied().filter(move |case| match case {
        Case::Failures(..) => !model.rules().weighs_futures,
        Case::Growth(_) => !model.rules().only_connects,
    })
}

impl Case {
    pub fn label(self) -> String {
        match self {
            Self::Failures(label, _) => label.into(),
            Self::Growth(0.0) => "Today".into(),
            Self::Growth(share) => format!("+{}", format_percent(share)),
        }
    }

    fn change(self) -> Change {
        match self {
            Self::Failures(_, patterns) => Change::Failures(Patterns(patterns.into())),
            Self::Growth(share) => Change::Traffic(1.0 + share),
        }
    }
}

#[derive(Clone, Debug)]
pub struct Point {
    pub case: Case,
    /// The cost of a verified plan, or why there is none.
    pub cost: Result<f64, String>,
    /// How far above the best the cost may be, unless it is proven optimal.
    pub gap: Option<f64>,
    /// Whether it ended before the gap that was asked for.
    pub is_stopped: bool,
    pub demands_cut_off: usize,
}

impl Point {
    fn of(case: Case, plan: &Plan) -> Self {
        Self {
            case,
            cost: plan.objective.filter(|_| plan.verified).ok_or_else(|| plan.reason.clone().unwrap_or_default()),
            gap: (!is_optimal(plan.status, plan.gap())).then(|| plan.gap().unwrap_or(1.0)),
            is_stopped: plan.status == Status::Stopped,
            demands_cut_off: demands_cut_off(&plan.cut_off),
        }
    }
}

pub struct Sweep {
    /// The revision of the scenario that was swept.
    pub revision: u64,
    pub settings: Settings,
    pub points: Vec<Point>,
}

pub fn run(
    scenario: &Scenario,
    earlier: Option<Run>,
    stop: &Stop,
    observer: &(dyn Fn(Progress) + Sync),
    report: impl Fn(Point),
) {
    let cases: Vec<Case> = cases(scenario.settings.model).collect();
    let changes: Vec<Change> = cases.iter().map(|case| case.change()).collect();
    sweep(scenario, &changes, earlier, stop, observer, |position, outcome| {
        let case = cases[position];
        report(match outcome {
            Ok(run) => Point::of(case, &run.plan),
            Err(error) => {
                Point { case, cost: Err(error.to_string()), gap: None, is_stopped: false, demands_cut_off: 0 }
            }
        });
    });
}

impl Sweep {
    pub fn new(workspace: &Workspace) -> Self {
        Self {
            revision: workspace.revisions().scenario,
            settings: workspace.scenario().settings.clone(),
            points: Vec::new(),
        }
    }

    /// A picture leaves the window without the notes beside it, so its labels and its axis own up to any doubt.
    pub fn by_failures(&self) -> Figure {
        let points = self.points.iter().filter(|point| matches!(point.case, Case::Failures(..)));
        let doubt = |point: &Point| match point {
            Point { cost: Err(_), .. } => Some(("?", "no plan")),
            Point { is_stopped: true, .. } => Some(("~", "not proven")),
            Point { demands_cut_off: 1.., .. } => Some(("*", "some demands cut off")),
            Point { gap: Some(_), .. } => Some(("≈", "close to the best")),
            _ => None,
        };
        let labels =
            points.clone().map(|point| Name::from(point.case.label() + doubt(point).map_or("", |doubt| doubt.0)));
        let values = points.clone().map(|point| *point.cost.as_ref().unwrap_or(&f64::NAN)).collect();
        let bars =
            Bars { labels: labels.collect(), series: vec![Series { name: "Cost".into(), values }], ..Bars::default() };
        let notes: IndexSet<_> = points.filter_map(doubt).map(|(mark, meaning)| format!("{mark} {meaning}")).collect();
        let x = Axis { name: "Failures survived".into(), unit: Vec::from_iter(notes).join(", "), ..Axis::default() };
        self.figure("Cost by failures survived", x, Marks::Bars(bars))
    }

    pub fn by_growth(&self) -> Figure {
        let grown = self.points.iter().filter_map(|point| match (point.case, &point.cost) {
            (Case::Growth(share), Ok(cost)) => Some(([share, *cost], point.gap.is_none())),
            _ => None,
        });
        let (points, proven): (Vec<_>, Vec<_>) = grown.unzip();
        let name = if proven.contains(&false) { "Best cost found" } else { "Least cost" };
        let lines = vec![Line { name: name.into(), points, steps: false }];
        self.figure(
            "Cost by demand growth",
            Axis::new("Demand growth", Unit::Share, &self.settings),
            Marks::Lines(lines),
        )
    }

    fn figure(&self, title: &str, x: Axis, marks: Marks) -> Figure {
        Figure {
            title: title.into(),
            x,
            y: Axis::new(self.settings.objective_name(), self.settings.objective_unit(), &self.settings),
            marks,
        }
    }
}
