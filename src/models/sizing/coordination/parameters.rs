//! The settings, as the options of a nonsmooth method.

use crate::models::monitor::Monitor;
use crate::models::sizing::Instance;
use crate::optim::nonsmooth::{self, Options, Region};
use crate::scenario::{Method, Settings, StepRule};

fn method_of(method: Method) -> nonsmooth::Method {
    match method {
        Method::CuttingPlane => nonsmooth::Method::CuttingPlane,
        Method::R => nonsmooth::Method::R,
        Method::RMonotone => nonsmooth::Method::RMonotone,
        Method::REpsilon => nonsmooth::Method::REpsilon,
        Method::Ellipsoid => nonsmooth::Method::Ellipsoid,
        Method::EllipsoidDeep => nonsmooth::Method::DeepEllipsoid,
        Method::Dilation => nonsmooth::Method::Dilation,
        Method::Subgradient => nonsmooth::Method::Subgradient,
        Method::StochasticSubgradient => nonsmooth::Method::StochasticSubgradient,
        _ => nonsmooth::Method::Level,
    }
}

fn step_rule(settings: &Settings, size: usize) -> nonsmooth::StepRule {
    let period = 20.0 * size.max(1) as f64;
    match settings.step_rule {
        StepRule::Halving => nonsmooth::StepRule::Halving(settings.step_period.unwrap_or(period) as usize),
        StepRule::Geometric => {
            nonsmooth::StepRule::Geometric(settings.step_ratio.unwrap_or(0.5_f64.powf(1.0 / period)))
        }
        StepRule::Diminishing => nonsmooth::StepRule::Diminishing,
        StepRule::Constant => nonsmooth::StepRule::Constant,
    }
}

/// For variables from zero to `most`, in which the starting plan lies at a distance of one and costs one.
pub fn options(instance: &Instance<'_>, most: &[f64], monitor: &Monitor<'_>) -> Options {
    let settings = &instance.network.scenario.settings;
    let usual = Options::new(method_of(settings.method));
    let diagonal = most.iter().map(|most| most * most).sum::<f64>().sqrt();
    Options {
        region: Some(Region::between(&vec![0.0; most.len()], most)),
        // The ellipsoids must hold the optimum. Dilation only takes its longest step from the radius.
        radius: if settings.method == Method::Dilation { 0.5 } else { diagonal },
        tolerance: 0.1 * monitor.target_gap,
        most_calls: usize::MAX,
        first_step: settings.first_step.unwrap_or(0.3),
        step_rule: step_rule(settings, most.len()),
        dilation: settings.dilation.unwrap_or(usual.dilation),
        steps_before_growth: settings.steps_before_growth.map_or(usual.steps_before_growth, |steps| steps as usize),
        step_growth: settings.step_growth.unwrap_or(usual.step_growth),
        step_shrink: settings.step_shrink.unwrap_or(usual.step_shrink),
        volume_ratio: settings.volume_ratio.unwrap_or(usual.volume_ratio),
        level: settings.level.unwrap_or(usual.level),
        samples: settings.samples.map_or(usual.samples.max(instance.states.len()), |samples| samples as usize),
        stop: monitor.stop.clone(),
        ..usual
    }
}
