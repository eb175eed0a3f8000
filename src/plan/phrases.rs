//! A setting with its value, as a planner would say it in the name of a run or of a sweep's point.

use crate::scenario::Value;
use crate::text::format_count;

/// Each with its words for on, and for off.
const SWITCHES: [(&str, &str, &str); 10] = [
    ("build", "with build costs", "without build costs"),
    ("modular", "in whole modules", "without modules"),
    ("whole", "in whole units", "in any amounts"),
    ("asymmetric", "a metric for each direction", "one metric for both directions"),
    ("stub_release", "broken paths free their capacity", "broken paths keep their capacity"),
    ("compare", "comparing ways to protect", "without comparing ways to protect"),
    ("single_path", "one route for each demand", "demands may be split"),
    ("single_source", "one site for each customer", "several sites may serve a customer"),
    ("ignore_catalogue", "without the equipment catalogue", "with the equipment catalogue"),
    ("ignore_throughput", "without the nodes' throughput", "with the nodes' throughput"),
];
/// Each with the words before its number, and what it counts.
const COUNTS: [(&str, &str, &str); 6] = [
    ("exact_sites", "", "site"),
    ("min_sites", "at least ", "site"),
    ("max_sites", "at most ", "site"),
    ("max_plants", "at most ", "plant"),
    ("max_changes", "at most ", "metric change"),
    ("draws", "", "future"),
];

/// Such as `at most 3 sites`. `None` where the setting's title and its value read well enough.
pub fn setting_in_words(name: &str, value: &Value) -> Option<String> {
    match *value {
        Value::Flag(is_on) => {
            SWITCHES.iter().find(|it| it.0 == name).map(|&(_, on, off)| if is_on { on } else { off }.into())
        }
        Value::Number(count) if count.is_finite() => {
            let (_, before, noun) = COUNTS.iter().find(|it| it.0 == name)?;
            Some(format!("{before}{}", format_count(count as usize, noun)))
        }
        _ => None,
    }
}
