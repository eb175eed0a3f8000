//! Putting a node into a link, so that the two halves together behave as the link did.

use super::change::Change;
use super::edit::Editor;
use super::{Namer, fresh_name};
use crate::scenario::{Ends, Kind, Lengths, Link, Name, Node, Record, Row, Scenario, TableId, Unit, Value, rounded};

impl Editor<'_> {
    pub(super) fn split(&mut self, row: usize, at: [f64; 2], bends_before: usize) -> Result<(), String> {
        let scenario = &*self.scenario;
        let whole = scenario.links[row].clone();
        let (first_bends, second_bends) = whole.bends.split_at(bends_before.min(whole.bends.len()));
        let share = first_share(scenario, &whole, at, first_bends.len());
        let node = node_at(scenario, at);
        let name = Namer::new(scenario, TableId::Links).like(&whole.name);
        let first = Link { to: node.name.clone(), bends: first_bends.to_vec(), ..part_of(&whole, share) };
        let second = Link {
            name: name.clone(),
            from: node.name.clone(),
            bends: second_bends.to_vec(),
            ..part_of(&whole, 1.0 - share)
        };
        let paths = paths_through(scenario, &whole, &name);

        self.append(TableId::Nodes, vec![node.to_row()])?;
        self.divide(TableId::Links, vec![(row, first.to_row(), second.to_row())]);
        self.change(Change::Cells(TableId::Paths, paths));
        self.rewrite_maintenance(|link| {
            [link].into_iter().chain((*link == whole.name).then_some(&name)).cloned().collect()
        });
        for &table in TableId::ALL {
            self.divide(table, halves(self.scenario, table, [(&whole.name, share), (&name, 1.0 - share)]));
        }
        Ok(())
    }

    /// Each row becomes its first half, and its second half goes to the end of the table.
    fn divide(&mut self, table: TableId, halves: Vec<(usize, Row, Row)>) {
        let (mut cells, mut added) = (Vec::new(), Vec::new());
        for (position, (row, first, second)) in (self.scenario.table(table).len()..).zip(halves) {
            cells.extend(first.cells.into_iter().enumerate().map(|(column, value)| (row, column, value)));
            added.push((position, second));
        }
        self.change(Change::Cells(table, cells));
        self.change(Change::Insert(table, added));
    }
}

fn node_at(scenario: &Scenario, at: [f64; 2]) -> Node {
    let (node, [across, up]) = (Node { name: fresh_name(scenario, TableId::Nodes), ..Node::default() }, at.map(Some));
    if scenario.is_geographic() { Node { lon: across, lat: up, ..node } } else { Node { x: across, y: up, ..node } }
}

/// The first half's share of the length. A multiple of 1/1024, so that the two shares sum to exactly one.
fn first_share(scenario: &Scenario, link: &Link, at: [f64; 2], bends_before: usize) -> f64 {
    let lengths = Lengths::new(scenario);
    let Some(mut course) = lengths.course(link) else { return 0.5 };
    course.insert(bends_before + 1, at);
    let share = lengths.along(&course[..bends_before + 2]) / lengths.along(&course);
    if share.is_finite() { (share * 1024.0).round().clamp(1.0, 1023.0) / 1024.0 } else { 0.5 }
}

fn part(amount: f64, share: f64) -> f64 {
    rounded(amount * share, 14)
}

/// What is paid or spent by the kilometre is shared out. Capacity is the same all along.
fn part_of(link: &Link, share: f64) -> Link {
    let part = |amount: f64| part(amount, share);
    Link {
        capacity_cost: link.capacity_cost.map(part),
        flow_cost: part(link.flow_cost),
        build_cost: link.build_cost.map(part),
        length: link.length.map(part),
        hours: link.hours.map(part),
        delay: link.delay.map(part),
        availability: link.availability.map(|availability| rounded(availability.max(0.0).powf(share), 12)),
        ..link.clone()
    }
}

/// Each row of the table that is about the link, with what it becomes for each half. Its prices are shared out.
fn halves(scenario: &Scenario, id: TableId, [first, second]: [(&Name, f64); 2]) -> Vec<(usize, Row, Row)> {
    let (table, columns) = (scenario.table(id), id.spec().columns);
    let Some(link) = columns.iter().position(|column| column.kind == Kind::Reference(TableId::Links)) else {
        return Vec::new();
    };
    let half = |row: usize, (name, share): (&Name, f64)| {
        let mut half = table.row(row);
        half.cells[link] = name.clone().into();
        for (cell, column) in half.cells.iter_mut().zip(columns) {
            if let (Value::Number(price), Unit::Money | Unit::MoneyPerVolume) = (cell, column.unit) {
                *price = part(*price, share);
            }
        }
        half
    };
    let about_link = (0..table.len()).filter(|&row| table.get(row, link).text() == Some(first.0));
    about_link.map(|row| (row, half(row, first), half(row, second))).collect()
}

/// The paths over the link, each with both halves in the order in which it meets them.
fn paths_through(scenario: &Scenario, whole: &Link, second: &Name) -> Vec<(usize, usize, Value)> {
    let (demands, links) = (scenario.index(TableId::Demands), scenario.index(TableId::Links));
    let Some(column) = TableId::Paths.spec().column("links") else { return Vec::new() };
    let ends = Ends::new(scenario);
    let mut cells = Vec::new();
    for (row, path) in scenario.paths.iter().enumerate().filter(|(_, path)| path.links.contains(&whole.name)) {
        let known = Vec::from_iter(path.links.iter().filter_map(|name| Some(&scenario.links[*links.get(name)?])));
        let demand = demands.get(&path.demand).map(|&demand| &scenario.demands[demand]);
        let mut here = demand.map(|demand| ends.start_of(demand, &known).unwrap_or(&demand.from));
        let mut route = Vec::new();
        for name in &path.links {
            let link = links.get(name).map(|&link| &scenario.links[link]);
            let backward = link.is_some_and(|link| here != Some(&link.from));
            here = link.map(|link| if backward { &link.from } else { &link.to });
            match (*name == whole.name, backward) {
                (false, _) => route.push(name.clone()),
                (true, false) => route.extend([name.clone(), second.clone()]),
                (true, true) => route.extend([second.clone(), name.clone()]),
            }
        }
        cells.push((row, column, Value::Names(route)));
    }
    cells
}
