//! The settings, as the options of a nonsmooth method.

use super::monitor::Monitor;
use crate::optim::nonsmooth::{self, Options};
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

fn step_rule(settings: &Settings, period: f64) -> nonsmooth::StepRule {
    match settings.step_rule {
        StepRule::Halving => nonsmooth::StepRule::Halving(settings.step_period.unwrap_or(period) as usize),
        StepRule::Geometric => {
            nonsmooth::StepRule::Geometric(settings.step_ratio.unwrap_or(0.5_f64.powf(1.0 / period)))
        }
        StepRule::Diminishing => nonsmooth::StepRule::Diminishing,
        StepRule::Constant => nonsmooth::StepRule::Constant,
    }
}

/// For variables in which the minimum lies at a distance of about one. `step_period` is that setting's default.
pub fn options(settings: &Settings, step_period: f64, monitor: &Monitor<'_>) -> Options {
    let usual = Options::new(method_of(settings.method));
    Options {
        most_calls: usize::MAX,
        first_step: settings.first_step.unwrap_or(0.3),
        step_rule: step_rule(settings, step_period),
        dilation: settings.dilation.unwrap_or(usual.dilation),
        steps_before_growth: settings.steps_before_growth.map_or(usual.steps_before_growth, |steps| steps as usize),
        step_growth: settings.step_growth.unwrap_or(usual.step_growth),
        step_shrink: settings.step_shrink.unwrap_or(usual.step_shrink),
        volume_ratio: settings.volume_ratio.unwrap_or(usual.volume_ratio),
        level: settings.level.unwrap_or(usual.level),
        stop: monitor.stop.clone(),
        ..usual
    }
}
