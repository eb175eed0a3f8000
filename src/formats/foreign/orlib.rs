//! OR-Library's warehouse files: two counts, each site's capacity and opening cost, and then each customer's demand
//! with what it costs to serve all of it from each site.

use super::builder::Builder;
use crate::formats::{Error, limits, text::Lines};
use crate::scenario::{Customer, LARGEST_NUMBER, Lane, Model, Name, Node, Site};

/// Stands for a capacity that has no limit.
const UNLIMITED: &str = "capacity";

/// Each word with its line, up to the mark with which DOS ends a file. A `#` starts a comment.
fn words(text: &str) -> impl Iterator<Item = (u32, &str)> {
    let (mut counter, mut start) = (Lines::new(text), 0);
    text.split('\u{1a}').next().unwrap_or_default().split_inclusive(['\n', '\r']).flat_map(move |line| {
        let number = counter.at(start);
        start += line.len();
        line.split('#').next().unwrap_or_default().split_whitespace().map(move |word| (number, word))
    })
}

/// No table starts with two counts and goes on with more numbers, since its first row holds headings.
pub(super) fn is_warehouse_file(text: &str) -> bool {
    let first: Vec<&str> = words(text).take(3).map(|word| word.1).collect();
    let is_capacity =
        |word: &str| word.eq_ignore_ascii_case(UNLIMITED) || word.starts_with(|it: char| it.is_ascii_digit());
    matches!(first[..], [sites, customers, capacity]
        if sites.parse::<u64>().is_ok() && customers.parse::<u64>().is_ok() && is_capacity(capacity))
}

fn amount(word: &str) -> Option<f64> {
    word.parse().ok().filter(|number| (0.0..=LARGEST_NUMBER).contains(number))
}

/// The counts of sites and of customers, if just as many words follow as they call for.
fn counts(words: &[(u32, &str)], builder: &Builder) -> Result<[usize; 2], Error> {
    let [sites, customers] = [0, 1].map(|place| words[place].1.parse::<usize>().unwrap_or(usize::MAX));
    if sites.max(customers).max(sites.saturating_mul(customers)) > limits::ROWS {
        return Err(builder.refusal(limits::too_many("pairs of a site and a customer", limits::ROWS)));
    }
    let (wanted, found) = (2 * sites + customers * (1 + sites), words.len() - 2);
    let announced = format!("an OR-Library file of {sites} sites and {customers} customers has {wanted} more numbers");
    match words.get(2 + wanted) {
        Some(&(line, word)) => {
            Err(Error::at(builder.source.line(line), format!("\"{word}\" is one too many; {announced}")))
        }
        None if found < wanted => Err(builder.refusal(format!("{announced}, but {found} follow; it may be cut short"))),
        None => Ok([sites, customers]),
    }
}

pub(super) fn read(text: &str, builder: &mut Builder) -> Result<(), Error> {
    let words: Vec<(u32, &str)> = words(text).collect();
    let [site_count, customer_count] = counts(&words, builder)?;
    let source = builder.source.clone();
    let number = |(line, word): (u32, &str), what: &str, owner: &str| {
        let fault =
            || format!("\"{word}\" is not {what} of {owner}; enter a number from 0 up, with a point for decimals");
        amount(word).ok_or_else(|| Error::at(source.line(line), fault()))
    };
    let (site_words, customer_words) = words[2..].split_at(2 * site_count);
    let mut sites = Vec::new();
    for (place, pair) in site_words.chunks(2).enumerate() {
        let node = Name::from(format!("Site {}", place + 1));
        let is_limited = !pair[0].1.eq_ignore_ascii_case(UNLIMITED);
        let capacity = is_limited.then(|| number(pair[0], "the capacity", &node)).transpose()?;
        sites.push(Site {
            opening_cost: number(pair[1], "the opening cost", &node)?,
            node,
            capacity,
            ..Site::default()
        });
    }
    // The files of the uncapacitated problem keep the place of the capacity, and leave 0 there.
    if !sites.is_empty() && sites.iter().all(|site| site.capacity == Some(0.0)) {
        sites.iter_mut().for_each(|site| site.capacity = None);
        builder.warn("every site's capacity is 0, which was read as no limit");
    }
    let has_capacities = sites.iter().any(|site| site.capacity.is_some());
    builder.scenario.lanes.reserve(site_count * customer_count);
    for (place, row) in customer_words.chunks(1 + site_count).enumerate() {
        let node = Name::from(format!("Customer {}", place + 1));
        let mut volume = number(row[0], "the demand", &node)?;
        if volume == 0.0 && has_capacities {
            builder.tally("customers with no demand need no site, so their costs were left out", &node);
        } else if volume == 0.0 {
            builder.tally("customers with no demand were given a volume of 1, so that their costs count", &node);
            volume = 1.0;
        }
        for (site, &word) in sites.iter().zip(&row[1..]) {
            let cost = number(word, "a cost", &node)? / volume;
            let lane = Lane { from: site.node.clone(), to: node.clone(), cost, ..Lane::default() };
            builder.scenario.lanes.extend((volume > 0.0).then_some(lane));
        }
        builder.scenario.customers.push(Customer { node, volume, ..Customer::default() });
    }
    (builder.scenario.sites, builder.scenario.settings.model) = (sites, Model::Location);
    builder.scenario.settings.description = "From an OR-Library file. Positions are guessed from the costs.".into();
    add_nodes(builder);
    Ok(())
}

fn add_nodes(builder: &mut Builder) {
    let scenario = &mut builder.scenario;
    let costs: Vec<f64> = scenario.lanes.iter().map(|lane| lane.cost).collect();
    let (mut places, sites) = (sketch(&costs, scenario.sites.len()).into_iter(), scenario.sites.iter());
    let customers = scenario.customers.iter().map(|it| (&it.node, it.volume > 0.0));
    for (name, has_costs) in sites.map(|site| (&site.node, true)).chain(customers) {
        let place = if has_costs { places.next() } else { None };
        let [x, y] = place.unwrap_or_default().map(|coordinate| Some((coordinate * 1e4).round() / 1e4));
        scenario.nodes.push(Node { name: name.clone(), x, y, position_guessed: true, ..Node::default() });
    }
}

/// Places for the sites and then the customers, taking each customer's row of unit costs for distances.
/// Each axis runs between two sites that are far apart, and the law of cosines gives every place along it.
fn sketch(costs: &[f64], sites: usize) -> Vec<[f64; 2]> {
    if costs.is_empty() {
        return Vec::new();
    }
    let rows = || costs.chunks(sites);
    let mut places = vec![[0.0_f64; 2]; sites + rows().len()];
    for axis in 0..2 {
        // The squared distance from a site to everything, less what the first axis explains.
        let from = |site: usize| -> Vec<f64> {
            let to_site = |other: usize| rows().map(|row| row[site] + row[other]).fold(f64::INFINITY, f64::min);
            let distances = (0..sites).map(|other| if other == site { 0.0 } else { to_site(other) });
            let all = distances.chain(rows().map(|row| row[site])).zip(&places);
            all.map(|(distance, place)| distance.powi(2) - (place[0] - places[site][0]).powi(2)).collect()
        };
        let farthest = |squares: &[f64]| (0..sites).max_by(|&a, &b| squares[a].total_cmp(&squares[b])).unwrap_or(0);
        let from_start = from(farthest(&from(0)));
        let (from_end, span) = (from(farthest(&from_start)), from_start[farthest(&from_start)]);
        for ((place, start), end) in places.iter_mut().zip(from_start).zip(from_end).filter(|_| span > 1e-12) {
            place[axis] = ((start - end + span) / (2.0 * span.sqrt())).clamp(-1e9, 1e9);
        }
    }
    places
}
