//! What people call the tables and their columns.

/// Other names for a column, in whichever table it appears, the likelier first. Case, spaces and signs do not count.
pub const COLUMN_SYNONYMS: &[(&str, &str)] = &[
    ("name", "id, label, code, identifier, key, city, site, location, station, setting, option, parameter"),
    (
        "from",
        "source, src, origin, start, tail, ingress, from node, source node, origin node, start node, node a, a end, node 1, site a, a, u, a node, a site, a pop, a router, a side, end a, pop a, router a, from site, from pop, from router, source site, source pop, source router, ingress pop",
    ),
    (
        "to",
        "target, destination, dst, dest, end, head, sink, egress, to node, target node, destination node, end node, node b, node z, b end, z end, node 2, site b, b, z, v, b node, z node, b site, z site, site z, b pop, z pop, b router, z router, b side, z side, end b, end z, pop b, pop z, router b, router z, to site, to pop, to router, destination site, destination pop, destination router, egress pop",
    ),
    ("lon", "longitude, long, lng"),
    ("lat", "latitude"),
    ("x", "x coord, x coordinate, pos x, easting"),
    ("y", "y coord, y coordinate, pos y, northing"),
    ("weight", "population"),
    ("capacity", "existing capacity, installed capacity, current capacity, cap, bandwidth, size"),
    ("capacity_cost", "unit cost, cost per unit, expansion cost, upgrade cost, cost, price"),
    ("max_added", "max added capacity, maximum added, max expansion"),
    ("flow_cost", "routing cost, transport cost"),
    ("build_cost", "setup cost, fixed cost, construction cost"),
    (
        "length",
        "distance, dist, km, length km, distance km, length in km, kilometres, kilometers, metres, meters, miles, feet",
    ),
    ("volume", "demand, traffic, amount, quantity, demand value, offered traffic, value, flow, bandwidth, load"),
    ("failure", "name, id, event, risk group, srlg, scenario"),
    ("link", "edge, arc, link name, link id, circuit, circuit id"),
    ("node", "node name, node id"),
    ("demand", "demand name, demand id"),
    ("links", "path, route"),
    ("remaining", "remaining share, share left"),
    ("probability", "prob, likelihood"),
    ("cost", "price"),
    ("load_limit", "utilisation limit, utilization limit, target utilisation, target utilization, fill limit"),
    ("failure_load_limit", "failure utilisation limit, failure utilization limit, load limit in failure"),
    ("delay", "latency, one way delay, one way latency, propagation delay"),
    (
        "risk_groups",
        "risk group, srlg, srlgs, shared risk group, shared risk groups, shared risk link groups, shared risk link group, shared risk, shared risks, srg, srlg id, srlg ids, risk group id, duct, ducts, duct id, duct ids, shared duct, conduit, conduits, conduit id, trench, trench id",
    ),
    (
        "metric",
        "igp metric, igp cost, igp weight, ospf cost, ospf metric, ospf weight, IS-IS metric, IS-IS cost, IS-IS weight, routing metric, interface metric",
    ),
    (
        "measured_load",
        "measured traffic, observed load, observed traffic, current load, current traffic, peak load, peak traffic",
    ),
    ("failure_share", "protected share, share in failure"),
    ("max_hops", "hop limit, maximum hops, max hop count"),
    ("max_delay", "max latency, maximum delay, maximum latency, delay limit, latency limit, latency budget"),
    ("failure_max_delay", "failure max latency, max delay in failure, max latency in failure"),
    ("throughput", "max throughput, switching capacity, router capacity"),
    ("transit_cost", "transshipment cost, transhipment cost, transfer cost, transit fee"),
    ("group", "group name, anycast group"),
    ("cost_per_length", "cost per km, price per km"),
    ("reach", "max length, max distance"),
];

/// Words that mean a column only beside a unit that suits it. For a capacity, that is a bit rate.
pub(super) const BESIDE_A_UNIT: &[(&str, &str)] = &[
    ("capacity", "speed, link speed, port speed, bw, rate, line rate, bit rate"),
    ("length", "len, route length, line length, cable length, fibre length, fiber length, span length, pipe length"),
    ("hours", "time, travel time, transit time, running time, journey time, duration"),
];

/// Other names for a table's file or sheet, besides its singular.
pub const TABLE_SYNONYMS: &[(&str, &str)] = &[
    ("nodes", "vertices, cities, stations, locations"),
    ("links", "edges, arcs, lines"),
    ("demands", "traffic, traffic matrix, demand matrix, od matrix, matrix"),
    ("failures", "risk groups, outages"),
    ("node_groups", "groups, anycast groups"),
    ("paths", "routes"),
    ("equipment", "catalogue, catalog, equipment catalogue, equipment catalog"),
    ("periods", "years"),
    ("period_demands", "period volumes, demands by year, yearly demands, traffic by year, traffic by period"),
    ("link_costs", "link flow costs"),
    ("tariffs", "wagon tariffs"),
    ("lanes", "cost matrix, transport costs, freight rates"),
];

/// Other names for a column that would mean something else in another table, by `table.column` and the likelier first.
/// A word that often means a total or a date is left out: it gets a hint.
pub const OWN_SYNONYMS: &[(&str, &str)] = &[
    ("nodes.transit_cost", "transshipment cost, transhipment cost, transfer cost, transit fee, cross dock cost"),
    ("links.running_cost", "unit running cost, running cost per unit, unit opex, opex per unit"),
    ("links.first_period", "first year, earliest period, earliest year"),
    ("demands.growth_rate", "annual growth, yearly growth, annual growth rate, growth per year, cagr"),
    ("periods.name", "year, season"),
    ("periods.growth", "growth factor, traffic factor, demand factor, volume factor"),
    ("periods.price_factor", "cost factor, price multiplier, cost multiplier"),
    ("periods.budget", "capex budget, annual budget, investment budget, capex limit, spending limit"),
    ("period_demands.period", "year"),
    ("period_demands.volume", "forecast"),
    ("paths.extra_tariff", "tariff supplement, route supplement, route premium"),
    ("supplies.unit_cost", "production cost, making cost, manufacturing cost, variable cost, cost per unit"),
    ("supplies.penalty", "shortage cost, shortfall cost, shortage penalty, stockout cost, lost sale cost"),
    ("lanes.capacity", "max volume, max flow, volume limit"),
    ("link_costs.wagon", "wagon type"),
    ("link_costs.product", "commodity"),
    ("link_costs.period", "season"),
    ("tariffs.demand", "order, order id, order name"),
    ("tariffs.wagon", "wagon type"),
    ("tariffs.tariff", "rate, freight rate, price"),
    ("jobs.last_period", "latest period, due period, final period, end period"),
    ("sites.open", "open status, fixed status, must open, must be open, force open, forced open"),
    ("customers.penalty", "shortage cost, shortfall cost, unserved cost, lost sale cost"),
    ("settings.discount_rate", "wacc"),
    ("settings.capital_charge", "capital charge rate, charge on capital"),
    ("settings.single_source", "single sourcing, single sourced"),
    ("settings.exact_sites", "number of sites"),
    ("settings.min_sites", "minimum sites, fewest sites"),
];
