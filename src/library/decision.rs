//! What a plan says to do, by the scenario's own names. Whatever it leaves alone is not listed.

/// What a plan says to do. Whatever it leaves alone is not listed.
#[derive(Clone, Debug, PartialEq)]
#[non_exhaustive]
pub enum Decision {
    /// Of the models `capacity`, `stochastic`, `restoration` and `expansion`. The last lists one period after another.
    Capacity(Vec<Addition>),
    /// Of `metrics`: the changes in the order of their worth, and any capacity that the goal buys.
    #[non_exhaustive]
    Metrics { metrics: Vec<NewMetric>, additions: Vec<Addition> },
    /// Of `modernise` and `topology`.
    Links(Vec<NewLink>),
    /// Of `freight`.
    #[non_exhaustive]
    Freight { shipments: Vec<Shipment>, investments: Vec<Investment> },
    /// Of `transport`.
    Shipments(Vec<Shipment>),
    /// Of `allocation`.
    #[non_exhaustive]
    Work { work: Vec<Work>, purchases: Vec<Purchase> },
    /// Of `location`.
    Sites(Vec<OpenSite>),
    /// Of `placement`.
    Positions(Vec<Position>),
}

/// Capacity to add to a link.
#[derive(Clone, Debug, PartialEq)]
#[non_exhaustive]
pub struct Addition {
    pub link: String,
    pub added: f64,
    /// Where it comes in modules: the capacity of each kind, and how many.
    pub modules: Vec<(f64, f64)>,
    /// When it is bought, in the expansion model.
    pub period: Option<String>,
}

/// A link whose OSPF or IS-IS metric changes.
#[derive(Clone, Debug, PartialEq)]
#[non_exhaustive]
pub struct NewMetric {
    pub link: String,
    /// From the link's `from` to its `to`.
    pub forward: u32,
    pub backward: u32,
}

/// A candidate link to build.
#[derive(Clone, Debug, PartialEq)]
#[non_exhaustive]
pub struct NewLink {
    pub link: String,
    /// Infinite where it has no limit, as in a topology.
    pub capacity: f64,
    /// Its item of the equipment catalogue, if it is from there.
    pub item: Option<String>,
}

/// A volume that goes from one node to another.
#[derive(Clone, Debug, PartialEq)]
#[non_exhaustive]
pub struct Shipment {
    /// The demand, order or product. Empty for a site's goods.
    pub of: String,
    pub from: String,
    pub to: String,
    pub volume: f64,
    /// In order. Empty where it goes by lane, stays where it is, or comes from a site.
    pub links: Vec<String>,
    pub period: Option<String>,
    /// The type of wagon, in the freight model.
    pub wagon: Option<String>,
}

/// Wagons or capacity that a railway buys.
#[derive(Clone, Debug, PartialEq)]
#[non_exhaustive]
pub struct Investment {
    /// `wagons`, `nodes`, `handling` or `links`.
    pub table: &'static str,
    /// From 0.
    pub row: usize,
    pub added: f64,
}

/// A volume of a job that is done in one way.
#[derive(Clone, Debug, PartialEq)]
#[non_exhaustive]
pub struct Work {
    pub job: String,
    /// Its row in the table `ways`, from 0.
    pub way: usize,
    /// Where there are several futures or draws.
    pub future: Option<String>,
    /// When it is done, where the jobs name periods.
    pub period: Option<String>,
    pub volume: f64,
}

/// An amount that is bought for a resource.
#[derive(Clone, Debug, PartialEq)]
#[non_exhaustive]
pub struct Purchase {
    pub resource: String,
    /// Its row in the table `purchases`, from 0.
    pub row: usize,
    pub amount: f64,
}

/// A site that opens.
#[derive(Clone, Debug, PartialEq)]
#[non_exhaustive]
pub struct OpenSite {
    pub node: String,
    /// The row of its size in the table `sites`, from 0.
    pub row: usize,
    pub shipments: Vec<Shipment>,
}

/// Where a facility stands.
#[derive(Clone, Debug, PartialEq)]
#[non_exhaustive]
pub struct Position {
    pub facility: String,
    /// Its longitude and latitude, or its x and y.
    pub at: [f64; 2],
}
