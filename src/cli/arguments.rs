//! The commands and their options.

use super::overrides::Overrides;
use crate::editing::generate::MetricBasis;
use crate::formats::{self, ReadOptions, table::Decimal};
use crate::scenario::Direction;
use clap::{Args, Parser, Subcommand};
use std::path::PathBuf;

/// Plans networks that survive failures, with a proven bound and an independent check.
#[derive(Parser)]
#[command(name = "relnet", version, args_conflicts_with_subcommands = true, max_term_width = 110)]
#[command(after_help = "Exit codes: 0 done, 1 bad input or a failed write, 2 bad usage, 3 no plan or a failed check.")]
pub struct Arguments {
    #[command(subcommand)]
    pub action: Option<Action>,
    /// What to open in the window
    pub input: Option<PathBuf>,
    /// Print one JSON object on standard output, and nothing else there
    #[arg(long, global = true)]
    pub json: bool,
}

#[derive(Subcommand)]
pub enum Action {
    /// Find the best plan, with a proven bound
    Solve {
        #[command(flatten)]
        input: Input,
        /// Then solve again without each rule in use, and say what each costs
        #[arg(long)]
        rule_costs: bool,
        #[command(flatten)]
        settings: Overrides<true>,
        #[command(flatten)]
        outputs: Outputs,
    },
    /// Show what the network as it stands can survive
    Check {
        #[command(flatten)]
        input: Input,
        /// Check the capacities of the latest plan saved in INPUT
        #[arg(long, conflicts_with_all = ["fill_costs", "fill_demands", "metrics_by", "merge_chains"])]
        plan: bool,
        #[command(flatten)]
        settings: Overrides<false>,
        #[command(flatten)]
        outputs: Outputs,
    },
    /// Solve by several methods in turn, and compare how fast their gaps close
    Race {
        #[command(flatten)]
        input: Input,
        #[command(flatten)]
        settings: Overrides<true>,
        #[command(flatten)]
        options: super::race::RaceOptions,
    },
    /// Solve for several values of a setting, or several scales on a column
    Sweep {
        #[command(flatten)]
        input: Input,
        #[command(flatten)]
        options: super::sweep::SweepOptions,
        #[command(flatten)]
        settings: Overrides<true>,
    },
    /// Set the plans of variants, saved runs or several inputs side by side, with doing nothing
    Compare {
        #[command(flatten)]
        input: Input,
        #[command(flatten)]
        options: super::compare::CompareOptions,
        #[command(flatten)]
        settings: Overrides<true>,
    },
    /// Build the latest plan saved in INPUT into its network
    Apply {
        #[command(flatten)]
        input: Input,
        /// Build only what the plan gives this link. May be repeated
        #[arg(long = "link", value_name = "NAME")]
        links: Vec<String>,
        /// Of a plan over years, build only the purchases up to and with this period
        #[arg(long, value_name = "PERIOD")]
        until: Option<String>,
        /// Write the network with the plan built. The ending picks the format. May be repeated
        #[arg(long = "out", value_name = "PATH", value_parser = output_path, required = true, help_heading = WRITING)]
        paths: Vec<PathBuf>,
    },
    /// Estimate the demands from the links' measured loads and metrics
    Estimate {
        #[command(flatten)]
        input: Input,
        #[command(flatten)]
        options: super::estimate::EstimateOptions,
    },
    /// Show the input's sizes, and every warning and error in it
    Info {
        #[command(flatten)]
        input: Input,
        #[command(flatten)]
        settings: Overrides<true>,
    },
    /// Write the input, with its latest plan, in another format
    Convert {
        #[command(flatten)]
        input: Input,
        /// The file to write, whose ending picks the format, or a folder for CSV tables
        #[arg(value_parser = output_path)]
        output: PathBuf,
        #[command(flatten)]
        settings: Overrides<true>,
        #[command(flatten)]
        view: View,
    },
    /// Show what has changed in the files that a scenario was read from, and take it in
    Reload {
        #[command(flatten)]
        options: super::reload::ReloadOptions,
    },
    /// Check a saved plan again, from its scenario alone
    Verify {
        /// A .ron or .json file that holds a plan
        result: PathBuf,
    },
    /// List the examples that come with the program, or write them out
    Examples {
        /// Where to write them. No file is overwritten
        folder: Option<PathBuf>,
    },
    /// Write the manual pages
    Manual {
        /// Where to write them, such as /usr/local/share/man/man1
        folder: PathBuf,
    },
    /// Print a script that completes commands and options in a shell
    Completions { shell: clap_complete::Shell },
}

#[derive(Args, Clone)]
pub struct Input {
    /// A scenario file, a folder of tables, a workbook or another tool's file
    #[arg(value_name = "INPUT")]
    pub path: PathBuf,
    /// The variant to use, in a scenario file that has several
    #[arg(long, value_name = "NAME", help_heading = READING)]
    variant: Option<String>,
    /// The encoding of text that is not Unicode, such as windows-1251
    #[arg(long, value_name = "NAME", value_parser = formats::encoding, help_heading = READING)]
    encoding: Option<&'static encoding_rs::Encoding>,
    /// The decimal mark, which settles numbers such as 1,250
    #[arg(long, value_name = "MARK", value_parser = ["point", "comma"], help_heading = READING)]
    decimal: Option<String>,
    /// The direction of the links in another tool's file: duplex, shared or one-way
    #[arg(long, value_name = "KIND", value_parser = direction, help_heading = READING)]
    link_direction: Option<Direction>,
    /// The layer to read from a Net2Plan file
    #[arg(long, value_name = "NAME", help_heading = READING)]
    layer: Option<String>,
    /// Join a further file, such as demands, to the input. May be repeated
    #[arg(long = "add", value_name = "FILE", help_heading = READING)]
    pub added: Vec<PathBuf>,
    /// Read the sheets and columns as this saved mapping, or this scenario, says
    #[arg(long, value_name = "FILE", help_heading = READING)]
    pub mapping: Option<PathBuf>,
    /// Write down how the sheets and columns were read, to be corrected and given to --mapping
    #[arg(long, value_name = "FILE", help_heading = READING)]
    pub save_mapping: Option<PathBuf>,
    /// How far a line's end in a map may lie from what it joins. By default 25
    #[arg(long, value_name = "METRES", value_parser = amount, help_heading = READING)]
    pub snap: Option<f64>,
    /// Give the nodes that have no position those of the towns that they are named after
    #[arg(long, help_heading = READING)]
    pub place_by_name: bool,
    /// Merge chains of plain nodes into single links
    #[arg(long, help_heading = READING)]
    pub merge_chains: bool,
    /// Give each link without a capacity cost this price times its length
    #[arg(long, value_name = "PRICE", value_parser = amount, help_heading = READING)]
    pub fill_costs: Option<f64>,
    /// If there are no demands, make gravity demands of this average volume
    #[arg(long, value_name = "VOLUME", value_parser = amount, help_heading = READING)]
    pub fill_demands: Option<f64>,
    /// Replace every link's metric with one that follows its hops, length, delay or capacity
    #[arg(long, value_name = "WORD", value_parser = metric_basis, help_heading = READING)]
    pub metrics_by: Option<MetricBasis>,
    /// With --metrics-by capacity, the capacity whose metric is 1
    #[arg(long, value_name = "VOLUME", value_parser = amount, requires = "metrics_by", help_heading = READING)]
    pub reference_bandwidth: Option<f64>,
}

const READING: &str = "Reading";
pub const WRITING: &str = "Writing";

impl Input {
    /// Another file, to be read in the same way.
    pub fn at(&self, path: &std::path::Path) -> Self {
        Self { path: path.into(), ..self.clone() }
    }

    pub fn names_a_variant(&self) -> bool {
        self.variant.is_some()
    }

    pub fn options(&self) -> Result<ReadOptions, formats::Error> {
        let Some(path) = &self.mapping else { return Ok(self.own_options()) };
        self.own_options()
            .under(&formats::read_mapping(path)?)
            .map_err(|fault| formats::Error::at(path.display(), fault))
    }

    fn own_options(&self) -> ReadOptions {
        ReadOptions {
            snap: self.snap,
            added: self.added.clone(),
            sheets: Vec::new(),
            encoding: self.encoding,
            decimal: self.decimal.as_ref().map(|mark| if mark == "comma" { Decimal::Comma } else { Decimal::Point }),
            direction: self.link_direction,
            layer: self.layer.clone(),
            variant: self.variant.clone(),
        }
    }
}

#[derive(Args)]
pub struct Outputs {
    /// Write the result. The ending picks the format. May be repeated
    #[arg(long = "out", value_name = "PATH", value_parser = output_path, help_heading = WRITING)]
    pub paths: Vec<PathBuf>,
    #[command(flatten)]
    pub view: View,
}

#[derive(Args, Clone, Default)]
pub struct View {
    /// The result column to draw on the map, such as added or total, or none
    #[arg(long, value_name = "NAME", help_heading = WRITING)]
    pub overlay: Option<String>,
    /// Narrow the overlay to one period, product or the like, such as period=winter; may be repeated
    #[arg(long, value_name = "COLUMN=NAME", conflicts_with = "state", help_heading = WRITING)]
    pub part: Vec<String>,
    /// Draw the flows in this failure or future on the map
    #[arg(long, value_name = "NAME", conflicts_with = "overlay", help_heading = WRITING)]
    pub state: Option<String>,
    /// Draw this plot in place of the map: convergence, gap, or a chart's title or number. A PDF then holds
    /// just that plot, or with map just the map
    #[arg(long, value_name = "NAME", help_heading = WRITING)]
    pub plot: Option<String>,
    /// The size of a picture, such as 1100x760
    #[arg(long, value_name = "WxH", value_parser = size, help_heading = WRITING)]
    pub size: Option<[f32; 2]>,
    /// Draw pictures on a dark ground
    #[arg(long, help_heading = WRITING)]
    pub dark: bool,
    /// Whose name goes on a report or workbook
    #[arg(long, value_name = "NAME", help_heading = WRITING)]
    pub author: Option<String>,
    /// The table to put in a lone .csv file
    #[arg(long, value_name = "NAME", help_heading = WRITING)]
    pub table: Option<String>,
}

pub fn output_path(text: &str) -> Result<PathBuf, formats::Error> {
    crate::export::format_of(text.as_ref()).map(|_| text.into())
}

pub fn size(text: &str) -> Result<[f32; 2], String> {
    let side = |side: &str| side.parse::<u16>().ok().filter(|side| (300..=5000).contains(side)).map(f32::from);
    let size = text.split_once(['x', 'X', '×']).and_then(|(width, height)| Some([side(width)?, side(height)?]));
    size.ok_or_else(|| format!("\"{text}\" is not a size such as 1100x760, with each side from 300 to 5000"))
}

fn direction(text: &str) -> Result<Direction, String> {
    serde_json::from_value(text.into()).map_err(|_| format!("\"{text}\" is not one of duplex, shared, one-way"))
}

fn metric_basis(text: &str) -> Result<MetricBasis, String> {
    match text {
        "hops" => Ok(MetricBasis::Hops),
        "length" => Ok(MetricBasis::Length),
        "delay" => Ok(MetricBasis::Delay),
        "capacity" => Ok(MetricBasis::Capacity),
        _ => Err(format!("\"{text}\" is not one of hops, length, delay, capacity")),
    }
}

fn amount(text: &str) -> Result<f64, String> {
    let is_amount = |number: &f64| (0.0..=crate::scenario::LARGEST_NUMBER).contains(number);
    text.parse().ok().filter(is_amount).ok_or_else(|| format!("\"{text}\" is not a number of 0 or more"))
}

#[cfg(test)]
mod tests {
    use super::*;
    use clap::{Arg, CommandFactory};

    #[test]
    fn no_setting_clashes_with_another_option() {
        Arguments::command().debug_assert();
    }

    #[test]
    fn the_manual_names_every_option() {
        let manual = include_str!("../../docs/command-line.md");
        for command in Arguments::command().get_subcommands() {
            for option in command.get_arguments().filter_map(Arg::get_long) {
                assert!(manual.contains(&format!("`--{option}")), "docs/command-line.md lacks --{option}");
            }
        }
    }
}
