//! The region, the tolerance and the defaults that suit a sizing model.

use crate::models::monitor::Monitor;
use crate::models::parameters;
use crate::models::sizing::Instance;
use crate::optim::nonsmooth::{Options, Region};
use crate::scenario::Method;

/// For variables from zero to `most`, in which the starting plan lies at a distance of one and costs one.
pub fn options(instance: &Instance<'_>, most: &[f64], monitor: &Monitor<'_>) -> Options {
    let settings = &instance.network.scenario.settings;
    let usual = parameters::options(settings, 20.0 * most.len().max(1) as f64, monitor);
    let diagonal = most.iter().map(|most| most * most).sum::<f64>().sqrt();
    Options {
        region: Some(Region::between(&vec![0.0; most.len()], most)),
        // The ellipsoids must hold the optimum. Dilation only takes its longest step from the radius.
        radius: if settings.method == Method::Dilation { 0.5 } else { diagonal },
        tolerance: 0.1 * monitor.target_gap,
        samples: settings.samples.map_or(usual.samples.max(instance.states.len()), |samples| samples as usize),
        ..usual
    }
}
