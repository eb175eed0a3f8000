//! The scenarios that the benchmark makes for itself, as folders of tables. All are seeded.

use crate::name;
use crate::process::{Program, Result};
use fastrand::Rng;
use std::path::{Path, PathBuf};

pub fn write<const N: usize>(
    folder: &Path,
    table: &str,
    header: [&str; N],
    rows: impl IntoIterator<Item = [String; N]>,
) -> Result<()> {
    std::fs::create_dir_all(folder)?;
    let mut writer = csv::Writer::from_path(folder.join(table).with_extension("csv"))?;
    writer.write_record(header)?;
    rows.into_iter().try_for_each(|row| writer.write_record(row))?;
    Ok(writer.flush()?)
}

/// Each row's name and its number in one column.
fn read(folder: &Path, table: &str, column: &str) -> Result<Vec<(String, f64)>> {
    let mut reader = csv::Reader::from_path(folder.join(table).with_extension("csv"))?;
    let place =
        reader.headers()?.iter().position(|heading| heading == column).ok_or(format!("{table} has no {column}"))?;
    reader.records().map(|row| Ok(row.map(|row| (row[0].to_owned(), row[place].parse().unwrap_or(0.0)))?)).collect()
}

/// A network of 50 nodes, 660 demands and 88 failures, and then each of the three at 2, 5 and 10 times that.
pub fn growing_networks(scratch: &Path) -> Result<Vec<PathBuf>> {
    let grown = (0..3)
        .flat_map(|part| [2, 5, 10].map(|factor| std::array::from_fn(|other| if other == part { factor } else { 1 })));
    let make = |[nodes, demands, failures]: [usize; 3]| network(scratch, 50 * nodes, 660 * demands, 88 * failures);
    [[1; 3]].into_iter().chain(grown).map(make).collect()
}

/// One of those in which the nodes alone have grown.
pub fn grid(scratch: &Path, nodes: usize) -> Result<PathBuf> {
    network(scratch, nodes, 660, 88)
}

/// A shaken grid with costs by length. Failures are single links while those last, and then pairs.
fn network(scratch: &Path, nodes: usize, demands: usize, failures: usize) -> Result<PathBuf> {
    let folder = scratch.join(format!("{nodes} nodes, {demands} demands, {failures} failures"));
    let mut random = Rng::with_seed(1);
    let width = (1..=nodes.isqrt()).rfind(|width| nodes.is_multiple_of(*width)).unwrap_or(1);
    let places: Vec<_> = (0..nodes)
        .map(|node| [node % width, node / width].map(|cell| 100.0 * cell as f64 + 70.0 * random.f64()))
        .collect();
    let across = (0..nodes).filter(|node| (node + 1) % width != 0).map(|node| (node, node + 1));
    let mut links: Vec<(usize, usize)> = across.chain((width..nodes).map(|node| (node - width, node))).collect();
    random.shuffle(&mut links);
    let link = |(number, &(from, to)): (usize, &(usize, usize))| {
        let length = f64::hypot(places[from][0] - places[to][0], places[from][1] - places[to][1]);
        [format!("L{number}"), format!("N{from}"), format!("N{to}"), "shared".into(), length.round().to_string()]
    };
    write(&folder, "links", ["name", "from", "to", "direction", "capacity_cost"], links.iter().enumerate().map(link))?;
    let demand = |_| {
        let from = random.usize(..nodes);
        [format!("N{from}"), format!("N{}", (from + random.usize(1..nodes)) % nodes), random.u8(1..=20).to_string()]
    };
    write(&folder, "demands", ["from", "to", "volume"], (0..demands).map(demand))?;
    let hits = (0..failures).flat_map(|failure| {
        let second = (failure >= links.len()).then(|| random.usize(..links.len()));
        [failure % links.len()].into_iter().chain(second).map(move |link| [format!("F{failure}"), format!("L{link}")])
    });
    write(&folder, "failures", ["failure", "link"], hits)?;
    Ok(folder)
}

/// The median link needs two and a half of the large module. A small one has a quarter of its size for 1/2.8 of its price.
pub fn with_modules(program: &Program, input: &Path, scratch: &Path) -> Result<PathBuf> {
    let folder = scratch.join(name(input));
    program.convert(input, &folder)?;
    let plan = program.solve(input, &[])?.answer;
    let mut added: Vec<f64> =
        plan["tables"]["links"].as_array().ok_or("no plan")?.iter().filter_map(|link| link["added"].as_f64()).collect();
    added.retain(|&added| added > 0.0);
    added.sort_by(f64::total_cmp);
    let small = (added.get(added.len() / 2).ok_or("nothing to add")? / 10.0).ceil();
    let sizes = |(link, cost): (String, f64)| {
        [(4.0 * small, 1.0), (small, 1.0 / 2.8)]
            .map(|(size, share)| [link.clone(), size.to_string(), (4.0 * small * cost * share).round().to_string()])
    };
    write(
        &folder,
        "modules",
        ["link", "capacity", "cost"],
        read(&folder, "links", "capacity_cost")?.into_iter().flat_map(sizes),
    )?;
    Ok(folder)
}

/// In each future, each volume is drawn evenly from nothing to twice its size.
pub fn with_futures(program: &Program, input: &Path, count: usize, scratch: &Path) -> Result<PathBuf> {
    let folder = scratch.join(format!("{} with {count} futures", name(input)));
    program.convert(input, &folder)?;
    let (demands, mut random) = (read(&folder, "demands", "volume")?, Rng::with_seed(1));
    write(
        &folder,
        "futures",
        ["name", "probability"],
        (0..count).map(|future| [format!("T{future}"), (1.0 / count as f64).to_string()]),
    )?;
    let pairs = (0..count).flat_map(|future| demands.iter().map(move |demand| (future, demand)));
    let volumes = pairs.map(|(future, (demand, volume))| {
        [format!("T{future}"), demand.clone(), format!("{:.2}", 2.0 * volume * random.f64())]
    });
    write(&folder, "future_demands", ["future", "demand", "volume"], volumes)?;
    Ok(folder)
}

/// A saved scenario with one number of a column doubled: the smallest at rank 0, the largest at rank 1.
pub fn with_one_doubled(saved: &str, [table, column]: [&str; 2], rank: f64) -> Result<String> {
    let table = saved.find(&format!(" {table}: [")).ok_or(format!("the scenario has no {table}"))?;
    let rows = &saved[table..][..saved[table..].find("],\n").ok_or("the table does not end")?];
    let number = |(start, key): (usize, &str)| {
        let start = table + start + key.len();
        let end = start + saved[start..].find([',', ')'])?;
        Some((saved[start..end].parse::<f64>().ok()?, start, end))
    };
    let mut numbers: Vec<_> = rows.match_indices(&format!(" {column}: ")).filter_map(number).collect();
    numbers.sort_by(|a, b| a.0.total_cmp(&b.0));
    let &(number, start, end) =
        numbers.get((rank * numbers.len().saturating_sub(1) as f64) as usize).ok_or(format!("no {column}"))?;
    Ok(format!("{}{}{}", &saved[..start], 2.0 * number, &saved[end..]))
}
