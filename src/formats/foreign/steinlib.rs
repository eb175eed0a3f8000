//! SteinLib's STP files: edges become candidates, and terminals are marked.

use super::builder::{Builder, Item};
use crate::formats::text::filled_lines;
use crate::formats::{Error, limits};
use crate::scenario::{Direction, Model, Patterns};

const MAGIC: &str = "33d32945";
/// Sections that say nothing about which tree is cheapest.
const HARMLESS: [&str; 4] = ["tree", "drawing", "solution", "run"];

/// A line that is neither blank nor a comment.
struct Line<'a> {
    number: u32,
    /// Its first word, in lower case.
    key: String,
    rest: &'a str,
}

fn lines(text: &str) -> impl Iterator<Item = Line<'_>> {
    filled_lines(text).map(|(number, line)| {
        let (key, rest) = line.split_once(char::is_whitespace).unwrap_or((line, ""));
        Line { number, key: key.to_lowercase(), rest: rest.trim() }
    })
}

/// The files of the PACE challenge leave out the first line.
pub(super) fn is_stp(text: &str) -> bool {
    let opens =
        |line: &Line| line.key == "section" && ["comment", "comments", "graph"].contains(&&*line.rest.to_lowercase());
    lines(text).next().is_some_and(|line| line.key.contains(MAGIC) || opens(&line))
}

impl<'a> Line<'a> {
    fn words(&self) -> impl Iterator<Item = &'a str> {
        self.rest.split_whitespace().take_while(|word| !word.starts_with('#'))
    }

    fn exactly<const N: usize>(&self, what: &str) -> Result<[&'a str; N], String> {
        self.words().collect::<Vec<_>>().try_into().map_err(|_| format!("{what} expected, not \"{}\"", self.rest))
    }

    fn count(&self) -> Result<usize, String> {
        let [count] = self.exactly("a count is")?;
        count.parse().map_err(|_| format!("a count is expected, not \"{count}\""))
    }
}

#[derive(Default)]
struct Contents<'a> {
    about: Item,
    nodes: Vec<Item>,
    edges: Vec<(u32, [usize; 2], &'a str)>,
    terminals: usize,
    /// The counts that the file states, with their lines.
    stated_edges: Option<(u32, usize)>,
    stated_terminals: Option<(u32, usize)>,
}

impl<'a> Contents<'a> {
    /// A node's place in the list, from its number.
    fn node(&self, word: &str) -> Result<usize, String> {
        let place = word.parse::<usize>().ok().and_then(|number| number.checked_sub(1));
        let unknown = || format!("\"{word}\" is not a node; the line Nodes above gives {}, from 1", self.nodes.len());
        place.filter(|&place| place < self.nodes.len()).ok_or_else(unknown)
    }

    /// `room` is the most nodes that the file has space to mention.
    fn take(&mut self, section: &str, line: &Line<'a>, room: usize) -> Result<(), String> {
        match (section, &*line.key) {
            ("comment" | "comments", key) => self.about.add(key, line.rest.trim_matches('"')),
            ("graph", "nodes") if !self.nodes.is_empty() => return Err("the nodes are counted twice".into()),
            ("graph", "nodes") => match line.count()? {
                count if count > room => return Err(format!("{count} nodes are more than this file can hold")),
                count => self.nodes = vec![Item::new(line.number); count],
            },
            ("graph", "edges") => self.stated_edges = Some((line.number, line.count()?)),
            ("graph", "e") => {
                let [from, to, cost] = line.exactly("two nodes and a cost are")?;
                self.edges.push((line.number, [self.node(from)?, self.node(to)?], cost));
            }
            ("graph", "a" | "arcs") => return Err("the graph is directed, and Relnet reads only edges (E)".into()),
            ("terminals", "terminals") => self.stated_terminals = Some((line.number, line.count()?)),
            ("terminals", "t" | "root") => {
                let node = self.node(line.exactly::<1>("one node is")?[0])?;
                self.nodes[node].take("terminal");
                self.nodes[node].add("terminal", "yes");
                self.terminals += usize::from(line.key == "t");
            }
            ("coordinates", "d" | "dd" | "ddd") => {
                let node = self.node(line.words().next().unwrap_or_default())?;
                if line.words().count() != line.key.len() + 1 {
                    return Err(format!(
                        "a node and {} coordinates are expected, not \"{}\"",
                        line.key.len(),
                        line.rest
                    ));
                }
                let values = line.words().skip(1).chain((line.key == "d").then_some("0"));
                self.nodes[node].line = line.number;
                ["x", "y", "z"].into_iter().zip(values).for_each(|(key, value)| self.nodes[node].add(key, value));
            }
            _ if HARMLESS.contains(&section) => {}
            (_, key) => {
                return Err(format!(
                    "\"{key}\" in the section \"{section}\" is no part of the plain Steiner problem, which Relnet reads"
                ));
            }
        }
        Ok(())
    }
}

pub(super) fn read(text: &str, builder: &mut Builder) -> Result<(), Error> {
    let refusal = |line: u32, fault: String| Error::at(builder.source.line(line), fault);
    let (mut contents, mut open) = (Contents::default(), None);
    for line in lines(text).take_while(|line| line.key != "eof") {
        match (&open, &*line.key) {
            (None, key) if key.contains(MAGIC) => {}
            (None, "section") => open = Some((line.number, line.words().next().unwrap_or_default().to_lowercase())),
            (None, key) => return Err(refusal(line.number, format!("SECTION or EOF is expected, not \"{key}\""))),
            (Some(_), "end") => open = None,
            (Some(_), "section") => break,
            (Some((_, section)), _) => {
                contents
                    .take(section, &line, text.len().min(limits::ROWS))
                    .map_err(|fault| refusal(line.number, fault))?;
            }
        }
    }
    if let Some((line, section)) = open {
        return Err(refusal(line, format!("the section \"{section}\" has no END; the file may be cut short")));
    }
    let counts = [
        (contents.stated_edges, contents.edges.len(), "edges"),
        (contents.stated_terminals, contents.terminals, "terminals"),
    ];
    for (stated, found, what) in counts {
        if let Some((line, count)) = stated.filter(|stated| stated.1 != found) {
            return Err(refusal(line, format!("{count} {what} are announced, but {found} follow")));
        }
    }
    if contents.terminals == 0 {
        return Err(builder.refusal("names no terminal; it may be cut short"));
    }
    build(contents, builder);
    Ok(())
}

fn build(contents: Contents<'_>, builder: &mut Builder) {
    builder.describe(contents.about);
    (builder.scenario.settings.model, builder.scenario.settings.failures) = (Model::Topology, Patterns(Vec::new()));
    let id = |place: usize| (place + 1).to_string();
    contents.nodes.into_iter().enumerate().for_each(|(place, item)| builder.node(&id(place), item));
    for (line, [from, to], cost) in contents.edges {
        builder.link([&id(from), &id(to)], Direction::Duplex, Item::new(line).with("build_cost", cost));
    }
}
