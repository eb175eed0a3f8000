//! The values of a sweep, as the user types them: from, to and a step.

use crate::app::workspace::Workspace;
use crate::models::sweep::Parameter;
use crate::plan::solution::location;
use crate::scenario::{Kind, Record, Scenario, Stage, Unit, plain_number, rounded};
use crate::text::round_step;

const MOST_VALUES: usize = 50;
/// A sum of typed figures has no more true digits than this.
const DIGITS: usize = 12;
/// A last step that falls short of the end by this share of a step still reaches it.
const SLACK: f64 = 1e-6;

pub const FIELDS: [&str; 3] = ["From", "To", "In steps of"];

/// How many sites the plan on show opens to serve customers, if it opens any.
pub fn open_sites(workspace: &Workspace) -> Option<f64> {
    let (sites, solution) = (&workspace.shown()?.scenario.sites, workspace.plan()?.part::<location::Solution>()?);
    let count = solution.decision.sites.iter().filter(|site| sites[site.row].stage == Stage::Depot).count();
    (count > 0).then_some(count as f64)
}

/// About five values, round what the scenario has now, or round the number of sites that its plan opens.
pub fn suggested(parameter: Parameter, scenario: &Scenario, open_sites: Option<f64>) -> [String; 3] {
    let column = parameter.column();
    match (column.name, open_sites) {
        ("max_sites" | "exact_sites", Some(open)) => return [(open - 3.0).max(1.0), open + 2.0, 1.0].map(plain_number),
        ("min_sites", Some(open)) => return [open, open + 4.0, 1.0].map(plain_number),
        _ => {}
    }
    let now = match parameter {
        Parameter::Growth => return ["0%", "50%", "10%"].map(String::from),
        Parameter::Scale(..) => return ["0.5", "1.5", "0.25"].map(String::from),
        Parameter::Setting(_) if column.unit == Unit::Share => return ["60%", "100%", "10%"].map(String::from),
        Parameter::Setting(position) => scenario.settings.get(position).number().filter(|it| it.is_normal()),
    };
    let numbers = match (column.kind, now) {
        (Kind::Number(range), now) if range.whole && now.is_none_or(|now| now < 10.0) => {
            [1.0, now.map_or(6.0, |now| (now + 2.0).max(6.0)), 1.0]
        }
        (_, Some(now)) => [0.0, 2.0 * now, round_step(now / 3.0)],
        (_, None) => return Default::default(),
    };
    numbers.map(plain_number)
}

/// The error says what to mend.
pub fn values(parameter: Parameter, texts: &[String; 3]) -> Result<Vec<f64>, String> {
    let read = |at: usize| parameter.parse(&texts[at]).map_err(|fault| format!("{}: {fault}.", FIELDS[at]));
    let (from, to, step) = (read(0)?, read(1)?, read(2)?);
    if !(from + to + step).is_finite() {
        return Err("A curve needs numbers, and not “unlimited”.".into());
    } else if step <= 0.0 {
        return Err("The step must be above 0.".into());
    } else if to <= from {
        return Err("“To” must be above “From”.".into());
    }
    let steps = ((to - from) / step - SLACK).ceil().max(1.0);
    if steps >= MOST_VALUES as f64 {
        return Err(format!("That makes more than {MOST_VALUES} solves. Take longer steps."));
    }
    Ok((0..steps as usize).map(|at| rounded(from + at as f64 * step, DIGITS)).chain([to]).collect())
}

#[test]
fn a_range_holds_both_its_ends_and_says_what_is_wrong_with_it() {
    let of = |parameter, texts: [&str; 3]| values(parameter, &texts.map(String::from));
    let sites = Parameter::setting("max_sites").unwrap();
    assert_eq!(of(sites, ["2", "6", "1"]).unwrap(), [2.0, 3.0, 4.0, 5.0, 6.0]);
    assert_eq!(of(Parameter::Growth, ["0", "35%", "10"]).unwrap(), [0.0, 0.1, 0.2, 0.3, 0.35]);
    assert_eq!(of(sites, ["2.5", "6", "1"]).unwrap_err(), "From: 2.5 must be a whole number.");
    for texts in [["2", "6", "0"], ["6", "2", "1"], ["0", "1000", "1"], ["0", "unlimited", "1"], ["", "2", "1"]] {
        assert!(of(sites, texts).is_err(), "{texts:?}");
    }
}
