//! A sweep as one plot.

use super::closeness::is_optimal;
use super::{Axis, Figure, Line, Marks};
use crate::plan::Sweep;
use crate::scenario::{Settings, title_of};

impl Figure {
    /// Whether its lines have points only at whole numbers, as for a number of sites, so that a tick between is wrong.
    pub fn is_whole_across(&self) -> bool {
        let Marks::Lines(lines) = &self.marks else { return false };
        let mut places = lines.iter().flat_map(|line| &line.points).map(|point| point[0]);
        !self.x.is_share && !self.x.logarithmic && places.all(|place| place.fract() == 0.0)
    }

    /// Only verified plans are drawn, and the axis owns up to any that are not proven the best.
    pub fn sweep(sweep: &Sweep, settings: &Settings) -> Self {
        let drawn = sweep.cases.iter().filter(|case| case.verified && case.value.is_finite());
        let mut points: Vec<[f64; 2]> = drawn.clone().filter_map(|case| Some([case.value, case.objective?])).collect();
        points.sort_by(|one, other| one[0].total_cmp(&other[0]));
        let objective = settings.objective_name();
        let name = match drawn.clone().all(|case| case.status.is_some_and(|status| is_optimal(status, case.gap()))) {
            true => objective.to_owned(),
            false => format!("{objective} of the best plan found"),
        };
        let across = match sweep.is_scale {
            true => format!("scale on {}", sweep.parameter.replace(['.', '_'], " ")),
            false => title_of(&sweep.parameter).to_lowercase(),
        };
        Self {
            title: format!("{objective} by {across}"),
            x: Axis::new(&title_of(&across), sweep.unit, settings),
            y: Axis::new(&name, settings.objective_unit(), settings),
            marks: Marks::Lines(vec![Line { name, points, steps: false }]),
        }
    }
}
