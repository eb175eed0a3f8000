//! Finds every mistake in a scenario at once.

mod operating;

use super::problem::set_twice;
use super::{
    Column, Direction, Ends, Kind, Link, ListedPath, Model, Name, NameIndex, Place, Problem, Record, Scenario,
    Settings, Severity, TableId, UNREAD, Value, Way, has_errors, plain_number, some_of,
};
use rustc_hash::FxHashSet;

/// Probabilities typed with a few decimals, such as three of 0.3333, still count as summing to one.
const PROBABILITY_SLACK: f64 = 1e-3;

impl Scenario {
    /// Every error and warning, errors first. Some depend on the model that the settings choose.
    pub fn validate(&self) -> Vec<Problem> {
        let indexes = TableId::ALL.iter().map(|&table| self.index(table)).collect();
        let mut review = Review { scenario: self, indexes, problems: Vec::new() };
        review.settings();
        TableId::ALL.iter().for_each(|&table| review.cells(table));
        TableId::ALL.iter().for_each(|&table| review.unread_cells(table));
        review.positions();
        review.loops();
        review.failures();
        review.problems.extend(self.review_kinds_of_failure());
        review.paths();
        review.growth();
        review.futures();
        review.operating_rules();
        review.problems.extend(self.review_link_costs());
        review.problems.extend(super::rules::of_model(self));
        for problem in review.problems.iter_mut().filter(|it| it.place.spares(&self.settings)) {
            problem.severity = Severity::Warning;
        }
        // Beside a misspelt name or a negative volume, these would only be its echo.
        if !has_errors(&review.problems) {
            review.problems.splice(0..0, self.warn_of_unrouted());
            review.emptiness();
        }
        review.problems.sort_by_key(|problem| problem.severity);
        review.problems
    }

    /// What a name in this column must be the name of. Groups are mentioned only where there are some.
    pub fn what_is_named(&self, column: &Column) -> &'static str {
        match column.refers_to() {
            _ if column.takes_group && !self.node_groups.is_empty() => "node or group",
            Some(table) => table.spec().singular,
            None => "row",
        }
    }
}

struct Review<'a> {
    scenario: &'a Scenario,
    indexes: Vec<NameIndex>,
    problems: Vec<Problem>,
}

impl<'a> Review<'a> {
    fn error(&mut self, place: Place, message: String) {
        self.problems.push(Problem::error(place, message));
    }

    fn warn(&mut self, place: Place, message: String) {
        self.problems.push(Problem::warning(place, message));
    }

    fn find(&self, table: TableId, name: &str) -> Option<usize> {
        self.indexes[table as usize].get(name).copied()
    }

    fn link(&self, name: &str) -> Option<&'a Link> {
        self.find(TableId::Links, name).map(|row| &self.scenario.links[row])
    }

    fn settings(&mut self) {
        self.problems.extend(self.scenario.settings.method.objection(self.scenario));
        for (position, column) in Settings::COLUMNS.iter().enumerate() {
            if let Some(fault) = column.fault(&self.scenario.settings.get(position)) {
                self.error(Place::Setting(column.name), fault);
            }
        }
    }

    /// The checks that follow from the columns' descriptions.
    fn cells(&mut self, id: TableId) {
        let (table, spec) = (self.scenario.table(id), id.spec());
        for row in 0..table.len() {
            for (position, column) in spec.columns.iter().enumerate() {
                let value = table.get(row, position);
                let mut faults = Vec::from_iter(column.fault(&value));
                for name in value.names() {
                    if column.kind == Kind::Key && self.find(id, name) != Some(row) {
                        faults.push(format!("another {} is already called \"{name}\"; rename one", spec.singular));
                    }
                    let is_known = column.targets().any(|other| self.find(other, name).is_some());
                    if let Some(other) = column.refers_to().filter(|_| !is_known) {
                        let (wanted, table) = (self.scenario.what_is_named(column), other.spec().name);
                        faults.push(format!("there is no {wanted} \"{name}\"; add it to {table} or mend the name"));
                    }
                }
                for fault in faults {
                    let owner = spec.key().filter(|&key| key != position).map(|key| table.get(row, key));
                    let message = match owner {
                        Some(Value::Text(name)) => format!("{fault} ({} \"{name}\")", spec.singular),
                        _ => fault,
                    };
                    self.error(Place::cell(id, row, column.name), message);
                }
            }
        }
    }

    /// The window opens a file with such cells, and would otherwise solve it as if they had been empty.
    fn unread_cells(&mut self, id: TableId) {
        let (table, spec) = (self.scenario.table(id), id.spec());
        for row in 0..table.len() {
            for (heading, text) in table.notes(row) {
                let position = heading.strip_prefix(UNREAD).and_then(|name| spec.column(name));
                if let Some(position) = position.filter(|&it| table.get(row, it) == table.blank_row().cells[it]) {
                    let message =
                        format!("\"{text}\" could not be read; enter it again, or clear the note \"{heading}\"");
                    // One metric that falls back to 1 draws the whole network's traffic.
                    let report = if spec.columns[position].is_metric() { Self::error } else { Self::warn };
                    report(self, Place::cell(id, row, spec.columns[position].name), message);
                }
            }
        }
    }

    fn positions(&mut self) {
        for (row, node) in self.scenario.nodes.iter().enumerate() {
            for (pair, names) in [([node.lon, node.lat], ["lon", "lat"]), ([node.x, node.y], ["x", "y"])] {
                if pair[0].is_some() != pair[1].is_some() {
                    let (given, missing) = if pair[0].is_some() { (names[0], names[1]) } else { (names[1], names[0]) };
                    let message =
                        format!("\"{}\" has {given} but no {missing}, so it has no place on the map", node.name);
                    self.warn(Place::cell(TableId::Nodes, row, missing), message);
                }
            }
        }
    }

    fn loops(&mut self) {
        for (row, link) in self.scenario.links.iter().enumerate() {
            if link.from == link.to && !link.to.is_empty() {
                let message = format!("\"{}\" starts and ends at \"{}\", so it carries nothing", link.name, link.to);
                self.warn(Place::cell(TableId::Links, row, "to"), message);
            }
        }
        for (row, demand) in self.scenario.demands.iter().enumerate() {
            if demand.from == demand.to && !demand.to.is_empty() {
                let message = format!("\"{}\" starts and ends at \"{}\", so it needs no link", demand.name, demand.to);
                self.warn(Place::cell(TableId::Demands, row, "to"), message);
            }
        }
    }

    fn failures(&mut self) {
        for (row, hit) in self.scenario.failures.iter().enumerate() {
            let at = |column| Place::cell(TableId::Failures, row, column);
            if hit.link.is_empty() && hit.node.is_empty() {
                self.error(at("link"), format!("\"{}\" names no link and no node; enter what fails", hit.failure));
            }
            let way = hit.direction.word();
            match self.link(&hit.link).map(|link| link.direction) {
                _ if hit.direction == Way::Both => {}
                Some(Direction::Shared) if hit.remaining > 0.0 && hit.remaining < 1.0 => {
                    let message = format!(
                        "{} cannot hold for the {way} direction alone, as both directions of \"{}\" share one capacity; \
                         enter 0 to close that direction, or let the failure hit both",
                        plain_number(hit.remaining),
                        hit.link
                    );
                    self.error(at("remaining"), message);
                }
                Some(Direction::OneWay) if hit.direction == Way::Backward => {
                    self.warn(
                        at("direction"),
                        format!("\"{}\" is one-way, so a backward failure changes nothing", hit.link),
                    );
                }
                None if hit.link.is_empty() => {
                    self.warn(
                        at("direction"),
                        format!("\"{way}\" applies only to a link; the node fails in every direction"),
                    );
                }
                _ => {}
            }
        }
    }

    fn paths(&mut self) {
        let scenario = self.scenario;
        let ends = Ends::new(scenario);
        for (row, path) in scenario.paths.iter().enumerate() {
            if let Some(fault) = self.walk(path, &ends) {
                self.error(
                    Place::cell(TableId::Paths, row, "links"),
                    format!("the path of \"{}\" {fault}", path.demand),
                );
            }
        }
    }

    /// Where a path breaks. Unknown names are reported elsewhere.
    fn walk(&self, path: &ListedPath, ends: &Ends) -> Option<String> {
        let demand = &self.scenario.demands[self.find(TableId::Demands, &path.demand)?];
        let links: Vec<&Link> = path.links.iter().map(|name| self.link(name)).collect::<Option<_>>()?;
        ends.start_of(demand, &links).err()
    }

    fn growth(&mut self) {
        let scenario = self.scenario;
        for (row, module) in scenario.modules.iter().enumerate() {
            if module.capacity == 0.0 {
                self.error(
                    Place::cell(TableId::Modules, row, "capacity"),
                    format!("0 must be above 0 (module of \"{}\")", module.link),
                );
            }
        }
        if scenario.settings.buys_modules() && scenario.equipment.is_empty() {
            let sized: FxHashSet<&Name> = scenario.modules.iter().map(|module| &module.link).collect();
            let bare = scenario.links.iter().filter(|link| link.capacity_cost.is_some() && !sized.contains(&link.name));
            if let Some(names) = some_of(bare.map(|link| &link.name)) {
                self.warn(
                    Place::Table(TableId::Modules),
                    format!("no module is listed for {names}; a link without one cannot grow"),
                );
            }
        }
    }

    /// A table that is still empty is no mistake, but one whose rows ask for nothing is worth a word.
    fn emptiness(&mut self) {
        let Some(lack) = self.scenario.nothing_to_plan() else { return };
        let is_begun =
            matches!(lack.place, Place::Table(id) if id != TableId::Nodes && !self.scenario.table(id).is_empty());
        if is_begun && self.problems.iter().all(|problem| problem.place != lack.place) {
            self.warn(lack.place, lack.message);
        }
    }

    fn futures(&mut self) {
        let scenario = self.scenario;
        let volumes = scenario.future_demands.iter().map(|row| (&row.demand, &row.future, ()));
        self.problems.extend(set_twice(TableId::FutureDemands, "demand", volumes));
        let costs = scenario.future_links.iter().map(|row| (&row.link, &row.future, ()));
        self.problems.extend(set_twice(TableId::FutureLinks, "link", costs));
        let shares_out = scenario.settings.model == Model::Allocation && !scenario.futures.is_empty();
        if !scenario.settings.model.rules().weighs_futures && !shares_out {
            return;
        }
        let total: f64 = scenario.futures.iter().map(|future| future.probability).sum();
        if scenario.futures.is_empty() {
            self.error(Place::Table(TableId::Futures), "there are no futures; list or generate some".into());
        } else if (total - 1.0).abs() > PROBABILITY_SLACK {
            let total = plain_number((total * 1e9).round() / 1e9);
            self.error(
                Place::Table(TableId::Futures),
                format!("the probability column sums to {total}; it must sum to 1"),
            );
        }
    }
}
