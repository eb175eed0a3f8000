//! The ways to solve a model: which suit which, and which settings each reads.

use super::value::{Cell, choice};
use super::{Model, Place, Problem, Scenario, Settings, Severity};

choice! {
    Method {
        Auto = "auto", "Automatic: the fastest exact method";
        Direct = "direct", "Direct: the whole model in a general solver";
        Level = "level", "Level method";
        CuttingPlane = "cutting-plane", "Kelley's cutting planes";
        R = "r", "r-algorithm";
        RMonotone = "r-monotone", "r-algorithm, monotone";
        REpsilon = "r-epsilon", "r(ε)-algorithm";
        Ellipsoid = "ellipsoid", "Ellipsoid method, modified";
        EllipsoidDeep = "ellipsoid-deep", "Ellipsoid method, deep cuts";
        Dilation = "dilation", "Dilation along the gradient";
        Subgradient = "subgradient", "Subgradient descent";
        StochasticSubgradient = "stochastic-subgradient", "Stochastic subgradient descent";
        Turnover = "turnover", "Turnover: a quick estimate of empty running";
        Prices = "prices", "Centre and blocks: by prices";
        Targets = "targets", "Centre and blocks: by targets";
        Quotas = "quotas", "Centre and blocks: by quotas";
        Averaging = "averaging", "Centre and blocks: by averaging";
        DualAscent = "dual-ascent", "Dual ascent: a quick plan with a bound";
        Descent = "descent", "Search: descent with restarts";
        Annealing = "annealing", "Search: simulated annealing";
        Tabu = "tabu", "Search: reactive tabu";
        Ges = "ges", "Search: global equilibrium";
    }
}

choice! {
    StepRule {
        Halving = "halving", "Halved after each period";
        Geometric = "geometric", "Each a share of the last";
        Diminishing = "diminishing", "The first over the root of their count";
        Constant = "constant", "All alike";
    }
}

/// Past this many variables, a matrix with a row and a column for each passes 200 MB.
const MOST_IN_A_MATRIX: usize = 5000;

impl Method {
    /// The methods of nonsmooth optimisation that can steer the capacities of a sizing model.
    pub(super) const NONSMOOTH: &[Self] = &[
        Self::Level,
        Self::CuttingPlane,
        Self::R,
        Self::RMonotone,
        Self::REpsilon,
        Self::Ellipsoid,
        Self::EllipsoidDeep,
        Self::Dilation,
        Self::Subgradient,
    ];
    /// Those of them that can climb a model's Lagrangian dual.
    pub const ON_A_DUAL: &[Self] = &[Self::Level, Self::R, Self::RMonotone, Self::REpsilon, Self::Subgradient];
    pub(super) const CENTRE_AND_BLOCKS: &[Self] = &[Self::Prices, Self::Targets, Self::Quotas, Self::Averaging];
    pub(super) const SEARCHES: &[Self] = &[Self::Descent, Self::Annealing, Self::Tabu, Self::Ges];

    pub fn all() -> impl Iterator<Item = Self> {
        Self::CHOICES.iter().filter_map(|choice| Self::from_value(choice.0.into()))
    }

    /// What it is called in the window.
    pub fn label(self) -> &'static str {
        Self::CHOICES[self as usize].1
    }

    pub fn is_search(self) -> bool {
        Self::SEARCHES.contains(&self)
    }

    /// Whether it is a method of nonsmooth optimisation, which steers capacities or prices while the parts answer.
    pub fn coordinates(self) -> bool {
        !matches!(self, Self::Auto | Self::Direct | Self::DualAscent | Self::Turnover) && !self.is_search()
    }

    /// Whether it solves this model by moving the prices of its Lagrangian dual.
    pub fn climbs_a_dual(self, settings: &Settings) -> bool {
        Self::ON_A_DUAL.contains(&self) && settings.model.rules().methods.contains(&Self::ON_A_DUAL)
    }

    pub fn suits(self, settings: &Settings) -> bool {
        let is_offered = settings.model.rules().methods.iter().any(|family| family.contains(&self));
        match self {
            Self::Auto => true,
            _ if settings.model == Model::Metrics => is_offered,
            Self::Direct => true,
            _ => is_offered && !settings.pays_set_up() && !settings.pays_for_flow() && !settings.routes_by_metrics(),
        }
    }

    /// Whether it is among the few, one of each family, that race unless others are asked for.
    pub fn usually_races(self, scenario: &Scenario) -> bool {
        let settings = &scenario.settings;
        if self.climbs_a_dual(settings) {
            return matches!(self, Self::Level | Self::R) && self.objection(scenario).is_none();
        }
        let usual = [
            Self::Level,
            Self::CuttingPlane,
            Self::R,
            Self::Ellipsoid,
            Self::Subgradient,
            Self::Turnover,
            Self::DualAscent,
        ];
        let is_rival = (self == Self::Direct && (!Self::Level.suits(settings) || Self::Level.climbs_a_dual(settings)))
            || matches!(settings.model, Model::Allocation | Model::Transport);
        self.suits(settings) && (self == Self::Auto || usual.contains(&self) || self.is_search() || is_rival)
    }

    /// The number of links that can grow beyond which it is likely to be very slow, or to give up.
    fn comfortable_size(self) -> usize {
        match self {
            Self::Level => 150,
            Self::CuttingPlane | Self::R | Self::RMonotone => 80,
            Self::Dilation => 50,
            _ if self.coordinates() => 30,
            _ => usize::MAX,
        }
    }

    /// The number of prices in a dual beyond which it is likely to be very slow.
    fn comfortable_prices(self) -> usize {
        match self {
            Self::Subgradient => usize::MAX,
            Self::R => 2000,
            Self::Level | Self::RMonotone => 300,
            _ => 100,
        }
    }

    /// None is too large for it, since it moves only as many prices at a time as it has room for.
    fn objection_to_dual(self, prices: usize) -> Option<(Severity, String)> {
        let (word, comfortable) = (self.word(), self.comfortable_prices());
        let limit = format!("is slow beyond about {comfortable} prices, and here are about {prices}");
        let warning = format!("\"{word}\" {limit}; set a time limit, or choose the automatic method");
        (prices > comfortable).then_some((Severity::Warning, warning))
    }

    /// Why it cannot solve a scenario, as an error, or will be slow at it, as a warning.
    pub fn objection(self, scenario: &Scenario) -> Option<Problem> {
        let (settings, word) = (&scenario.settings, self.word());
        let can_grow = scenario.links.iter().filter(|link| link.capacity_cost.is_some() && link.capacity.is_finite());
        let (size, comfortable) = (can_grow.count(), self.comfortable_size());
        let (severity, message) = if !self.suits(settings) {
            let steers = Self::NONSMOOTH.contains(&self);
            let what = match settings.model {
                Model::Metrics => "the metrics model".into(),
                _ if settings.routes_by_metrics() && steers => "routing on the shortest routes".into(),
                _ if settings.buys_modules() && self.coordinates() => "whole modules".into(),
                _ if settings.pays_set_up() && steers => "choosing which links to build (the setting build)".into(),
                _ if settings.pays_for_flow() && steers => "the cost of carrying (the setting flow_costs)".into(),
                model => format!("the {} model", model.word()),
            };
            let others: Vec<_> = Self::all().filter(|other| other.suits(settings)).map(Self::word).collect();
            (Severity::Error, format!("\"{word}\" does not suit {what}; choose one of {}", others.join(", ")))
        } else if self.climbs_a_dual(settings) {
            self.objection_to_dual((settings.model.rules().dual_size)(scenario))?
        } else if size <= comfortable || matches!(settings.model, Model::Allocation | Model::Transport) {
            return None;
        } else if size > MOST_IN_A_MATRIX && !matches!(self, Self::Subgradient | Self::StochasticSubgradient) {
            let limit = format!("takes at most {MOST_IN_A_MATRIX} links that can grow");
            (Severity::Error, format!("\"{word}\" {limit}, and here are {size}; choose the automatic method"))
        } else {
            let limit = format!("is slow beyond about {comfortable} links that can grow");
            (
                Severity::Warning,
                format!("\"{word}\" {limit}, and here are {size}; set a time limit, or choose the automatic method"),
            )
        };
        Some(Problem { severity, place: Place::Setting("method"), message })
    }

    /// False for a setting that is a parameter of other methods alone.
    pub fn reads(self, setting: &str, settings: &Settings) -> bool {
        let rule = (self == Self::Subgradient).then_some(settings.step_rule);
        match setting {
            "direct_solver" => !self.coordinates() && self != Self::Turnover && !settings.routes_by_metrics(),
            // Allocation's automatic method starts with the r-algorithm.
            "dilation" if settings.model == Model::Allocation => matches!(self, Self::R | Self::Auto),
            "dilation" => matches!(self, Self::R | Self::RMonotone | Self::Dilation),
            "first_step" => {
                matches!(self, Self::R | Self::RMonotone | Self::Dilation | Self::StochasticSubgradient)
                    || rule.is_some()
            }
            "step_rule" => rule.is_some(),
            "step_ratio" => rule == Some(StepRule::Geometric),
            "step_period" => rule == Some(StepRule::Halving),
            "steps_before_growth" | "step_growth" | "step_shrink" => self == Self::R,
            "volume_ratio" => self == Self::REpsilon,
            "level" => self == Self::Level,
            "samples" => self == Self::StochasticSubgradient,
            _ => true,
        }
    }
}
