//! The question to ask of a scenario. Described like a table's row, so files, options and the window share it.

use super::Scenario;
use super::proviso::{NO_CATALOGUE, NO_PLANTS, NO_SPREADS, NO_THROUGHPUT, NOTHING_FAILS, SEEKS_UTILISATION};
use super::readers::{COORDINATED_MODELS, FAILING_BY_PATTERN, LIMITED, OPERATED, SIZING_MODELS, STEERED_MODELS};
use super::record::record;
use super::value::choice;
use super::{Kind, Method, Name, Patterns, StepRule, Unit};

choice! {
    Model {
        Capacity = "capacity", "What capacity survives every failure?";
        Stochastic = "stochastic", "What capacity suits an uncertain future?";
        Restoration = "restoration", "Which working and spare routes survive?";
        Modernise = "modernise", "Which candidate links should be built?";
        Topology = "topology", "Which links keep everything connected?";
        Metrics = "metrics", "Which link metrics make the most of the network?";
        Freight = "freight", "Which orders to carry, and where to invest?";
        Transport = "transport", "Who supplies whom, and by which way?";
        Allocation = "allocation", "How to share out work among resources?";
        Location = "location", "Which sites should open?";
        Placement = "placement", "Where should new facilities stand?";
        Expansion = "expansion", "What to buy, and in which year?";
    }
}

choice! {
    Routes {
        Any = "any", "Any route";
        Listed = "listed", "Only the listed paths";
        Shortest = "shortest", "The shortest routes, as in OSPF and IS-IS";
    }
}

choice! {
    /// What the restoration model or the metrics model minimises.
    Objective {
        Cost = "cost", "The cheapest routing on today's capacity";
        Margin = "margin", "The margin by which a routing exists";
        Capacity = "capacity", "The cheapest capacity to add";
        Utilisation = "utilisation", "The lowest worst utilisation";
    }
}

choice! {
    /// How far a placed facility is from a point.
    Distance {
        Straight = "straight", "In a straight line";
        Rectilinear = "rectilinear", "Along aisles or a grid of streets";
    }
}

choice! {
    DirectSolver {
        Auto = "auto", "Chosen by the model's size";
        Simplex = "simplex", "The dual simplex method";
        Interior = "interior", "An interior-point method, then a step to a corner";
        InteriorOnly = "interior-only", "An interior-point method alone, which splits demands over many routes";
        Pdlp = "pdlp", "The first-order method PDLP for capacity in any amounts, and otherwise an interior-point method";
    }
}

record! {
    Settings {
        title: Name => Kind::Text, "The scenario's name in the window and in reports.";
        description: Name => Kind::Text, "What the scenario shows and where its data comes from.";
        assumptions: Name => Kind::Text, "What the figures assume, one on each line. Reports quote them. Growing the demands adds a line.";
        units: Name => Kind::Text, "The unit of volumes and capacities, such as Gbit/s.";
        currency: Name => Kind::Text, "The unit of costs, such as EUR.";
        cost_per_length: Option<f64> => Kind::AMOUNT, "If filled, a link that you draw or reshape gets this price times its length as its capacity cost.";
        model: Model => Kind::Choice(Model::CHOICES), "The question to answer.";
        failures: Patterns => Kind::Patterns, "The failures to survive, joined by commas: listed, none, links, nodes, link-pairs, spans, risk-groups, disasters:R (a radius), likeliest:P (such as 99.9%), matching:P, star:P or tree:P.", only(FAILING_BY_PATTERN);
        maintenance: Name => Kind::Text, "Links that are down for maintenance, joined by commas. The plan must work, in every failure, both with and without them.", only(FAILING_BY_PATTERN), rule();
        load_limit: Option<f64> => Kind::SHARE, "The share of each link's capacity that may be used while nothing has failed. By default 100%.", unit(Unit::Share), only(LIMITED), positive(), rule();
        failure_load_limit: Option<f64> => Kind::SHARE, "The share of each link's capacity that may be used in a failure. By default 100%.", unit(Unit::Share), only(LIMITED), unless(&[NOTHING_FAILS]), positive(), rule();
        routing: Routes => Kind::Choice(Routes::CHOICES), "The routes that demands may take.", only(&[Model::Capacity, Model::Stochastic, Model::Restoration, Model::Expansion]);
        modular: bool => Kind::Flag, "Buy capacity in whole modules from each link's list, or from the equipment catalogue.", only(OPERATED), unless(&[SEEKS_UTILISATION]);
        build: bool => Kind::Flag, "Pay a link's build cost if it gets any new capacity, and so choose which new links to build.", only(OPERATED), unless(&[SEEKS_UTILISATION]), rule();
        flow_costs: bool => Kind::Flag, "Add the cost of carrying the traffic while nothing has failed, at each link's flow cost.", only(OPERATED), unless(&[SEEKS_UTILISATION]), rule();
        goal: Objective => Kind::Choice(Objective::CHOICES), "What to make as small as possible. By default the cost in restoration, and the utilisation in metrics.", only(&[Model::Restoration, Model::Metrics]);
        max_changes: Option<f64> => Kind::whole(0.0, f64::INFINITY), "The most links whose metric may change. By default any number.", only(&[Model::Metrics]), rule();
        asymmetric: bool => Kind::Flag, "Let a link's two directions get different metrics.", only(&[Model::Metrics]), rule();
        stub_release: bool => Kind::Flag, "Reuse the capacity that a broken path held on its surviving links.", only(&[Model::Restoration]), unless(&[NOTHING_FAILS]);
        whole: bool => Kind::Flag, "In restoration, put a whole number of lines on every path. In freight, buy whole wagons.", only(&[Model::Restoration, Model::Freight]);
        compare: bool => Kind::Flag, "Also work out what no protection, full rerouting and 1+1 protection would cost, and show them in one chart.", only(&[Model::Restoration]);
        surroundings: Option<f64> => Kind::whole(0.0, f64::INFINITY), "How far from a failure traffic may be rerouted, in rings of links: 0, 1, 2 and so on. By default everywhere.", only(&[Model::Modernise]), unless(&[NOTHING_FAILS]);
        single_path: bool => Kind::Flag, "Keep each demand on one route.", only(&[Model::Modernise]);
        ignore_catalogue: bool => Kind::Flag, "Build no link from the equipment catalogue. It is on in files that were saved before this model could use the catalogue.", only(&[Model::Modernise]), unless(&[NO_CATALOGUE]), addition();
        budget: Option<f64> => Kind::LIMIT, "The most that may be spent on wagons, stations and links together. If empty, nothing may be spent.", unit(Unit::Money), only(&[Model::Freight]);
        capital_charge: Option<f64> => Kind::SHARE, "The share of all investment that is taken off the year's profit. By default none.", unit(Unit::Share), only(&[Model::Freight]), addition();
        discount_rate: Option<f64> => Kind::between(0.0, 10.0), "The rate for each period at which later payments are discounted: 0.08 for 8%. By default 0.", unit(Unit::Share), only(&[Model::Expansion]), addition();
        single_source: bool => Kind::Flag, "Serve each customer from one site. A customer with a penalty is then served in full or not at all.", only(&[Model::Location]), addition();
        exact_sites: Option<f64> => Kind::whole(0.0, super::LARGEST_NUMBER), "Open exactly this many sites to serve customers, even if one then stands idle. By default the plan decides.", only(&[Model::Location]), addition();
        min_sites: Option<f64> => Kind::whole(0.0, super::LARGEST_NUMBER), "The fewest sites that must open to serve customers, even if one then stands idle. By default none.", only(&[Model::Location]), addition();
        max_sites: Option<f64> => Kind::whole(0.0, f64::INFINITY), "The most sites that may open to serve customers. By default any number.", only(&[Model::Location]);
        max_plants: Option<f64> => Kind::whole(0.0, f64::INFINITY), "The most plants that may open to supply the depots. By default any number.", only(&[Model::Location]), unless(&[NO_PLANTS]);
        max_distance: Option<f64> => Kind::LIMIT, "The longest haul from a site to a customer. By default there is no limit.", unit(Unit::Length), only(&[Model::Location]);
        radius_cost: Option<f64> => Kind::AMOUNT, "What an open site pays for each km to its farthest customer.", unit(Unit::Money), only(&[Model::Location]);
        distance_cost: Option<f64> => Kind::AMOUNT, "The cost per unit and km, on top of flow costs. Without links, goods go in straight lines. Without lanes either, the default is 1.", only(&[Model::Location]);
        bulk_factor: Option<f64> => Kind::AMOUNT, "Multiplies the cost of hauls from plants to depots, such as 0.4 for cheap full loads. By default 1.", only(&[Model::Location]), unless(&[NO_PLANTS]);
        stable_suppliers: bool => Kind::Flag, "Never let a supplier's share of a consumer's needs so far fall between periods. The cost without this rule is shown too.", only(&[Model::Transport]);
        ignore_throughput: bool => Kind::Flag, "Let any amount pass through each node. It is on in files that were saved before this model kept to the nodes' throughput.", only(&[Model::Transport]), unless(&[NO_THROUGHPUT]), addition();
        distance: Distance => Kind::Choice(Distance::CHOICES), "How distance is measured.", only(&[Model::Placement]);
        draws: Option<f64> => Kind::whole(1.0, 100_000.0), "If filled, buy first and share out the work once volumes are known. This many futures are drawn from the jobs' spreads.", only(&[Model::Allocation]), unless(&[NO_SPREADS]);
        method: Method => Kind::Choice(Method::CHOICES), "How to solve it.";
        direct_solver: DirectSolver => Kind::Choice(DirectSolver::CHOICES), "How the direct method solves its linear programs.";
        dilation: Option<f64> => Kind::between(1.01, 100.0), "How far space is stretched at a time, α. By default 3.", only(STEERED_MODELS);
        first_step: Option<f64> => Kind::between(1e-9, 1000.0), "The first step, as a share of the first plan's new capacity, or of the prices' usual size. By default 0.3.", only(COORDINATED_MODELS);
        step_rule: StepRule => Kind::Choice(StepRule::CHOICES), "How the steps of subgradient descent shrink.", only(COORDINATED_MODELS);
        step_ratio: Option<f64> => Kind::between(0.01, 1.0), "Under the geometric rule, each step as a share of the last. By default it halves the step in one step period.", only(COORDINATED_MODELS);
        step_period: Option<f64> => Kind::whole(1.0, 1e9), "The steps between two halvings. By default 20 for each link that can grow, or 100 where the method moves prices.", only(COORDINATED_MODELS);
        steps_before_growth: Option<f64> => Kind::whole(1.0, 1000.0), "The step grows after this many in one direction. By default 3.", only(COORDINATED_MODELS);
        step_growth: Option<f64> => Kind::between(1.0, 10.0), "The factor by which the step then grows. By default 1.1.", only(COORDINATED_MODELS);
        step_shrink: Option<f64> => Kind::between(0.1, 1.0), "The factor on a step that overshoots at once. By default 1.", only(COORDINATED_MODELS);
        volume_ratio: Option<f64> => Kind::between(0.01, 0.999), "The most of its volume that the ellipsoid keeps in an iteration, q. By default 0.7.", only(COORDINATED_MODELS);
        level: Option<f64> => Kind::between(0.0, 0.99), "Where each step aims, from the bound (0) towards the best value (1), λ. By default 0.5.", only(STEERED_MODELS);
        samples: Option<f64> => Kind::whole(1.0, 1e9), "How many futures are sampled between two full evaluations. By default as many as there are, and at least 100.", only(SIZING_MODELS);
        gap: Option<f64> => Kind::SHARE, "Stop once the plan is proven this close to the best. By default 0.000001, or 0.0001 with whole-number decisions.";
        time_limit: Option<f64> => Kind::AMOUNT, "Stop after this long and keep the best plan. By default never, but after 10 s in the metrics model.", unit(Unit::Seconds);
        threads: Option<f64> => Kind::whole(1.0, 1024.0), "How many processor cores to use. By default all.";
        seed: Option<f64> => Kind::whole(0.0, 2_147_483_647.0), "Fixes the random choices of a search. Another number gives other choices.";
    }
}

impl Model {
    pub fn all() -> impl Iterator<Item = Self> {
        Self::CHOICES.iter().filter_map(|choice| <Self as super::value::Cell>::from_value(choice.0.into()))
    }

    pub fn question(self) -> &'static str {
        Self::CHOICES[self as usize].1
    }
}

impl Objective {
    /// Those that a model offers. The first is the one that the default stands for.
    pub fn of(model: Model) -> &'static [Self] {
        match model {
            Model::Metrics => &[Self::Utilisation, Self::Capacity],
            _ => &[Self::Cost, Self::Margin, Self::Capacity],
        }
    }
}

impl Settings {
    /// The settings that describe the scenario and have no say in a solve.
    pub const DESCRIPTIVE: &[&str] = &["title", "description", "assumptions", "units", "currency", "cost_per_length"];

    /// Each assumption, oldest first.
    pub fn assumed(&self) -> impl Iterator<Item = &str> {
        self.assumptions.lines().map(str::trim).filter(|line| !line.is_empty())
    }

    pub fn assume(&mut self, assumption: &str) {
        self.assumptions = Vec::from_iter(self.assumed().chain([assumption])).join("\n").into();
    }

    /// Whether a plan is the cheapest capacity that survives every failure, at once, over years or with new metrics.
    pub fn plans_capacity(&self) -> bool {
        matches!(self.model, Model::Capacity | Model::Expansion)
            || (self.model == Model::Metrics && self.goal == Objective::Capacity)
    }

    /// Whether capacity is bought period by period.
    pub fn plans_years(&self) -> bool {
        self.model == Model::Expansion
    }

    /// Whether later payments count for less.
    pub fn discounts(&self) -> bool {
        self.plans_years() && self.discount_rate > Some(0.0)
    }

    /// Whether a plan's objective is the worst utilisation, and not a cost.
    pub fn seeks_utilisation(&self) -> bool {
        self.model == Model::Metrics && !self.plans_capacity()
    }

    /// Whether traffic takes the shortest routes by the links' metrics, so that nothing else can steer it.
    pub fn routes_by_metrics(&self) -> bool {
        self.model == Model::Metrics || (self.plans_capacity() && self.routing == Routes::Shortest)
    }

    pub fn buys_modules(&self) -> bool {
        self.modular && self.plans_capacity()
    }

    /// Whether a link that gets any capacity costs its build cost too.
    pub fn pays_set_up(&self) -> bool {
        (self.modular || self.build) && self.plans_capacity()
    }

    /// Whether a capacity plan pays for carrying the normal state's traffic.
    pub fn pays_for_flow(&self) -> bool {
        self.flow_costs && self.plans_capacity()
    }

    /// Whether a plan's objective is a margin on every capacity, and not a cost.
    pub fn seeks_margin(&self) -> bool {
        self.model == Model::Restoration && self.goal == Objective::Margin
    }

    /// Whether a plan's objective is a profit, so that its bound lies above it.
    pub fn maximises(&self) -> bool {
        self.model == Model::Freight
    }

    pub fn objective_unit(&self) -> Unit {
        self.by_objective([Unit::Money, Unit::Volume, Unit::Money, Unit::Share])
    }

    pub fn objective_name(&self) -> &'static str {
        self.by_objective(["Cost", "Margin", "Profit", "Worst utilisation"])
    }

    /// Goes between a plan and its objective, or a bound on it.
    pub fn objective_verb(&self) -> &'static str {
        self.by_objective(["costs", "needs a margin of", "earns", "has a worst utilisation of"])
    }

    /// Goes between "No plan can" and the bound.
    pub fn beating_the_bound(&self) -> &'static str {
        self.by_objective(["cost less than", "do with a margin below", "earn more than", "keep utilisation below"])
    }

    fn by_objective<T>(&self, [cost, margin, profit, utilisation]: [T; 4]) -> T {
        match self {
            _ if self.maximises() => profit,
            _ if self.seeks_margin() => margin,
            _ if self.seeks_utilisation() => utilisation,
            _ => cost,
        }
    }
}

impl Scenario {
    /// The gap by default with whole-number decisions, and so the widest that anyone gets without asking.
    pub const INTEGER_GAP: f64 = 1e-4;

    /// The relative gap at which a solve ends, with the status `optimal`.
    pub fn target_gap(&self) -> f64 {
        // Below this, rounding alone could keep a run from ever ending.
        const FINEST: f64 = 1e-9;
        self.settings.gap.unwrap_or(if self.has_integer_decisions() { Self::INTEGER_GAP } else { 1e-6 }).max(FINEST)
    }
}
