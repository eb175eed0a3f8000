//! Times the built program on a folder of scenarios, against `direct`, and prints a Markdown table.
//!
//! It goes through the command line, so each figure is for the whole process: reading, solving and checking.

mod goods;
mod inputs;
mod maps;
mod national;
mod process;
mod routers;
mod rules;
mod sites;
mod table;
mod years;

use clap::Parser;
use process::{Program, Result, Timing};
use std::path::{Path, PathBuf};

#[derive(Parser)]
#[command(bin_name = "./cargow bench --bench solve --")]
struct Options {
    /// A folder of scenario files or table folders. Without it, generated networks of growing size.
    folder: Option<PathBuf>,
    /// Only the scenarios, or the formats for maps, of these names.
    #[arg(long, value_delimiter = ',')]
    only: Vec<String>,
    /// The settings of `direct` to try, or `none`. The fastest counts, and each is cut short at the time to beat.
    #[arg(long, value_delimiter = ',', default_value = "interior,simplex,interior-only")]
    direct: Vec<String>,
    /// Once a setting has taken this many seconds, try no other.
    #[arg(long, default_value_t = 300.0)]
    one_setting_above: f64,
    /// The most seconds that `direct` may take.
    #[arg(long, default_value_t = 3600.0)]
    direct_limit: f64,
    /// Show every setting of `direct`, each with the whole limit, and not just the fastest.
    #[arg(long)]
    each_direct: bool,
    /// Hold the folder's national networks, and grids of 100 to 500 nodes, against their targets.
    #[arg(long)]
    national: bool,
    /// Hold transport on a grid of 900 nodes against its target.
    #[arg(long)]
    transport: bool,
    /// Time a second solve after one demand or one link's price doubles, and not `direct`.
    #[arg(long)]
    again: bool,
    /// Time it with limits on loads, hops and delay against the same without, and not against `direct`.
    #[arg(long)]
    rules: bool,
    /// Time the shortest routes, and search for metrics for so many seconds under each goal, and not against `direct`.
    #[arg(long, value_name = "SECONDS")]
    routers: Option<String>,
    /// Time the opening of a layer of so many lines of 50 points, in each format for maps.
    #[arg(long, value_name = "LINES")]
    maps: Option<usize>,
    /// Hold single sourcing, with 100 sites and 1,000 customers, against its target.
    #[arg(long)]
    sites: bool,
    /// Hold five years of uneven growth on the folder's germany50, nobel-eu and america against their targets.
    #[arg(long)]
    years: bool,
    /// Give each link modules, so that a typical link needs two or three, and plan in those.
    #[arg(long)]
    modules: bool,
    /// Give each scenario these numbers of random futures, and plan for those.
    #[arg(long, value_delimiter = ',')]
    futures: Vec<usize>,
    /// The program to time, if not the one that was just built.
    #[arg(long, default_value = env!("CARGO_BIN_EXE_relnet"))]
    program: PathBuf,
    /// Time it against this other build, and not against `direct`.
    #[arg(long, value_name = "PROGRAM")]
    against: Option<PathBuf>,
    /// Options for `relnet solve`.
    #[arg(last = true)]
    solve: Vec<String>,
}

fn main() -> Result<()> {
    // Cargo adds a flag of its own.
    let options = Options::parse_from(std::env::args().filter(|argument| argument != "--bench"));
    let scratch = tempfile::tempdir()?;
    let mut program = Program { path: options.program.clone(), options: options.solve.clone() };
    if let Some(lines) = options.maps {
        return maps::measure(&program, lines, &options.only, scratch.path());
    }
    if options.sites {
        return sites::against_target(&program, &options.only, scratch.path());
    }
    if options.years {
        return years::against_targets(&program, options.folder.as_deref(), &options.only, scratch.path());
    }
    if options.transport {
        return goods::against_target(&program, scratch.path());
    }
    if options.national {
        return national::against_targets(&program, options.folder.as_deref(), &options.only, scratch.path());
    }
    let mut scenarios = match &options.folder {
        Some(folder) => listed(folder, &options.only)?,
        None => inputs::growing_networks(scratch.path())?,
    };
    if options.again {
        return time_again(&program, &scenarios, scratch.path());
    }
    if options.rules {
        return rules::against_none(&program, &scenarios, scratch.path());
    }
    if let Some(seconds) = &options.routers {
        return routers::measure(&program, &scenarios, seconds, scratch.path());
    }
    if options.modules {
        scenarios = scenarios
            .iter()
            .map(|input| inputs::with_modules(&program, input, scratch.path()))
            .collect::<Result<_>>()?;
        program.options.push("--modular".into());
    }
    if !options.futures.is_empty() {
        let pairs = scenarios.iter().flat_map(|input| options.futures.iter().map(move |&count| (input, count)));
        scenarios = pairs
            .map(|(input, count)| inputs::with_futures(&program, input, count, scratch.path()))
            .collect::<Result<_>>()?;
        program.options.extend(["--model".into(), "stochastic".into()]);
    }
    match &options.against {
        Some(path) => {
            compare_builds(&program, &Program { path: path.clone(), options: program.options.clone() }, &scenarios)
        }
        None if options.each_direct => {
            national::beside_direct(&program, &scenarios, &options.direct, options.direct_limit)
        }
        None => compare(&program, &scenarios, &options),
    }
}

/// Two runs take turns, so that whatever else the machine does slows both alike. Gives the turn of the median ratio.
fn in_turns(mut turn: impl FnMut() -> Result<[Timing; 2]>) -> Result<([Timing; 2], f64)> {
    const MOST_TURNS: usize = 15;
    const SECONDS_FOR_TURNS: f64 = 6.0;
    let mut turns = Vec::new();
    let mut spent = 0.0;
    while turns.len() < MOST_TURNS && spent < SECONDS_FOR_TURNS {
        let [one, other] = turn()?;
        spent += one.seconds + other.seconds;
        let ratio = one.seconds / other.seconds;
        turns.push(([one, other], ratio));
    }
    turns.sort_by(|one, other| one.1.total_cmp(&other.1));
    Ok(turns.swap_remove(turns.len() / 2))
}

fn compare_builds(this: &Program, other: &Program, scenarios: &[PathBuf]) -> Result<()> {
    println!("| scenario | this build | the other | ratio of times |\n|---|--:|--:|--:|");
    for input in scenarios {
        let (median, ratio) = in_turns(|| Ok([this.solve(input, &[])?, other.solve(input, &[])?]))?;
        // The other build may have had a wrong result.
        let doubt = if median[0].agrees_with(&median[1]).is_ok() { "" } else { ", for another answer" };
        println!("| {} | {} | {} | {ratio:.2}{doubt} |", name(input), median[0], median[1]);
    }
    Ok(())
}

fn name(input: &Path) -> String {
    input.file_stem().unwrap_or_default().to_string_lossy().into()
}

fn listed(folder: &Path, only: &[String]) -> Result<Vec<PathBuf>> {
    let mut scenarios = folder.read_dir()?.map(|entry| Ok(entry?.path())).collect::<Result<Vec<_>>>()?;
    scenarios.retain(|input| only.is_empty() || only.contains(&name(input)));
    scenarios.sort_by_key(|input| (only.iter().position(|wanted| *wanted == name(input)), input.clone()));
    if scenarios.is_empty() {
        Err(format!("{} holds no such scenario", folder.display()).into())
    } else {
        Ok(scenarios)
    }
}

fn compare(program: &Program, scenarios: &[PathBuf], options: &Options) -> Result<()> {
    println!("| scenario | `auto` | within 1% | memory | `direct` | its setting | its memory | ratio |");
    println!("|---|--:|--:|--:|--:|---|--:|--:|");
    let mut ratios = Vec::new();
    for input in scenarios {
        let auto = program.typical(input, &[])?;
        let rough = auto.is_optimal().then(|| program.typical(input, &["--gap", "0.01"])).transpose()?;
        let rough = rough.map_or(String::new(), |rough| rough.to_string());
        let mut row = format!("| {} | {auto} | {rough} | {} MB |", name(input), auto.megabytes);
        match fastest_direct(program, input, options)? {
            Some((setting, direct)) => {
                direct.agrees_with(&auto)?;
                let ratio = direct.seconds / auto.seconds;
                let shown = match (auto.is_optimal(), direct.is_optimal()) {
                    (true, true) => format!("{ratio:.0}"),
                    (true, false) => format!("over {:.0}", ratio.floor()),
                    _ => String::new(),
                };
                ratios.extend(auto.is_optimal().then_some(ratio));
                row += &format!(" {direct} | {setting} | {} MB | {shown} |", direct.megabytes);
            }
            None => row += " | | | |",
        }
        println!("{row}");
    }
    if !ratios.is_empty() {
        let mean = ratios.iter().map(|ratio| ratio.ln()).sum::<f64>() / ratios.len() as f64;
        println!("\nGeometric mean of the ratios: {:.0}", mean.exp());
    }
    Ok(())
}

fn fastest_direct<'a>(program: &Program, input: &Path, options: &'a Options) -> Result<Option<(&'a str, Timing)>> {
    let mut best: Option<(&str, Timing)> = None;
    for setting in options.direct.iter().filter(|setting| *setting != "none") {
        if best.as_ref().is_some_and(|best| best.1.seconds > options.one_setting_above) {
            break;
        }
        let limit =
            best.as_ref().map_or(options.direct_limit, |best| best.1.seconds.min(options.direct_limit)).to_string();
        let timing =
            program.solve(input, &["--method", "direct", "--direct-solver", setting, "--time-limit", &limit])?;
        if best.as_ref().is_none_or(|best| timing.rank() < best.1.rank()) {
            best = Some((setting, timing));
        }
    }
    Ok(best)
}

/// Reading a saved plan is no part of solving again in the window, so these are the solver's own times.
fn time_again(program: &Program, scenarios: &[PathBuf], scratch: &Path) -> Result<()> {
    const VOLUME: [&str; 2] = ["demands", "volume"];
    const PRICE: [&str; 2] = ["links", "capacity_cost"];
    const EDITS: [(&str, [&str; 2], f64); 5] = [
        ("the smallest demand", VOLUME, 0.0),
        ("the median demand", VOLUME, 0.5),
        ("the largest demand", VOLUME, 1.0),
        ("the median link's price", PRICE, 0.5),
        ("the dearest link's price", PRICE, 1.0),
    ];
    println!("| scenario | doubled | from cold | again | ratio |\n|---|---|--:|--:|--:|");
    for input in scenarios {
        let (saved, edited, bare) = (scratch.join("saved.ron"), scratch.join("edited.ron"), scratch.join("bare"));
        program.solve(input, &["--out", &saved.to_string_lossy()])?;
        for (label, column, rank) in EDITS {
            std::fs::write(&edited, inputs::with_one_doubled(&std::fs::read_to_string(&saved)?, column, rank)?)?;
            program.convert(&edited, &bare)?;
            let (cold, again) = (program.typical(&bare, &[])?, program.typical(&edited, &[])?);
            again.agrees_with(&cold)?;
            let (cold, again) = (cold.solver_seconds(), again.solver_seconds());
            println!("| {} | {label} | {cold:.2} s | {again:.2} s | {:.1} |", name(input), cold / again);
        }
    }
    Ok(())
}
