//! SNDlib's networks, as text and as XML.

use super::builder::{Builder, Item};
use super::xml::{XmlLines, attribute, child, children, elements, text};
use crate::formats::{
    Error,
    text::{Lines, after_line},
};
use crate::scenario::{Direction, Name, TableId, Value};
use roxmltree::Node;

fn number(text: &str) -> Option<f64> {
    text.parse().ok()
}

/// `figures` are the installed capacity, its cost, the routing cost and the set-up cost.
fn add_link(
    builder: &mut Builder,
    item: Item,
    ends: [&str; 2],
    direction: Direction,
    figures: [&str; 4],
    modules: &[[&str; 2]],
) {
    let keys = ["capacity", "installed_cost", "flow_cost", "build_cost"];
    let given = keys.into_iter().zip(figures).filter(|(_, figure)| number(figure) != Some(0.0));
    let mut item = given.fold(item, |item, (key, figure)| item.with(key, figure));
    let unit_prices = modules.iter().filter_map(|[size, cost]| Some(number(cost)? / number(size)?));
    if let Some(lowest) = unit_prices.filter(|price| price.is_finite()).reduce(f64::min) {
        item.add("capacity_cost", lowest);
    }
    let line = item.line;
    let Some(link) = builder.link(ends, direction, item) else { return };
    for [size, cost] in modules {
        if size.is_empty() || cost.is_empty() {
            builder.error(line, format!("a module of \"{link}\" lacks its capacity or its cost"));
        }
        builder.row(TableId::Modules, Item::new(line).with("link", &link).with("capacity", size).with("cost", cost));
    }
}

fn add_demand(builder: &mut Builder, mut item: Item, ends: [&str; 2], [unit, volume, hops]: [&str; 3]) {
    let name = item.get("name").unwrap_or_default().to_owned();
    if !unit.is_empty() && number(unit) != Some(1.0) {
        item.add("routing_unit", unit);
        builder.tally("routing units are kept as notes, and these demands may split more finely", &name);
    }
    if !hops.is_empty() && !hops.eq_ignore_ascii_case("unlimited") {
        item.add("hop_limit", hops);
        // No route needs more links than there are other nodes.
        if !number(hops).is_some_and(|hops| hops + 1.0 >= builder.scenario.nodes.len() as f64) {
            let advice = "set it to UNLIMITED, and list the short paths with --routing listed";
            builder.error(
                item.line,
                format!("\"{name}\" has a hop limit of {hops}, which Relnet cannot honour; {advice}"),
            );
        }
    }
    builder.between(TableId::Demands, ends, item.with("volume", volume));
}

fn add_path(builder: &mut Builder, line: u32, demand: &str, links: Vec<Name>) {
    builder.row(TableId::Paths, Item::new(line).with("demand", demand).with("links", Value::Names(links)));
}

/// Names are ids here, so a repeat cannot be settled with a suffix.
fn refuse_repeats<'a>(builder: &mut Builder, what: &str, named: impl Iterator<Item = (u32, &'a str)>) {
    let mut seen = rustc_hash::FxHashSet::default();
    for (line, name) in named.filter(|&(_, name)| !seen.insert(name)) {
        builder.error(line, format!("another {what} is already called \"{name}\"; rename one"));
    }
}

pub(super) fn read_xml(root: Node, lines: &mut XmlLines, builder: &mut Builder) -> Result<(), Error> {
    let inner =
        |parent: Option<Node>, name| parent.and_then(|parent| child(parent, name)).map(text).unwrap_or_default();
    let structure = child(root, "networkStructure").unwrap_or(root);
    let meta = child(root, "meta").into_iter().flat_map(elements);
    builder.describe(meta.fold(Item::default(), |item, fact| item.with(fact.tag_name().name(), text(fact))));
    for node in nested(structure, "nodes", "node") {
        let [x, y] = ["x", "y"].map(|axis| inner(child(node, "coordinates"), axis));
        builder.node(attribute(node, "id"), Item::new(lines.of(node)).with("x", x).with("y", y));
    }
    put_on_globe(builder, child(structure, "nodes").map_or("", |nodes| attribute(nodes, "coordinatesType")));
    for (what, list, parent) in [("link", "links", structure), ("demand", "demands", root)] {
        refuse_repeats(builder, what, nested(parent, list, what).map(|one| (lines.of(one), attribute(one, "id"))));
    }
    for link in nested(structure, "links", "link") {
        let [from, to, routing, setup] =
            ["source", "target", "routingCost", "setupCost"].map(|name| inner(Some(link), name));
        let module = |module| ["capacity", "cost"].map(|name| inner(module, name));
        let [capacity, cost] = module(child(link, "preInstalledModule"));
        let modules: Vec<_> = nested(link, "additionalModules", "addModule").map(|added| module(Some(added))).collect();
        let modules: Vec<_> = modules.iter().map(|[size, cost]| [&**size, &**cost]).collect();
        let item = Item::new(lines.of(link)).with("name", attribute(link, "id"));
        add_link(builder, item, [&from, &to], Direction::Shared, [&capacity, &cost, &routing, &setup], &modules);
    }
    for demand in nested(root, "demands", "demand") {
        let names = ["source", "target", "routingUnit", "demandValue", "maxPathLength"];
        let ([from, to, unit, volume, hops], id) =
            (names.map(|name| inner(Some(demand), name)), attribute(demand, "id"));
        add_demand(builder, Item::new(lines.of(demand)).with("name", id), [&from, &to], [&unit, &volume, &hops]);
        for path in nested(demand, "admissiblePaths", "admissiblePath") {
            add_path(builder, lines.of(path), id, children(path, "linkId").map(|link| text(link).into()).collect());
        }
    }
    Ok(())
}

fn nested<'a, 'b>(parent: Node<'a, 'b>, list: &'static str, name: &'static str) -> impl Iterator<Item = Node<'a, 'b>> {
    children(parent, list).flat_map(move |list| children(list, name))
}

fn put_on_globe(builder: &mut Builder, stated: &str) {
    let mut points = builder.scenario.nodes.iter().filter_map(|node| Some([node.x?, node.y?]));
    match stated {
        "pixel" => {}
        // Some published networks call their drawings geographical.
        "geographical" if points.all(super::is_on_globe) => builder.put_on_globe(),
        _ => builder.put_on_globe_if_likely(),
    }
}

pub(super) fn is_text(text: &str) -> bool {
    let mut lines = text.split(['\r', '\n']).map(str::trim).filter(|line| !line.is_empty() && !line.starts_with('#'));
    let opens = |line: &str| {
        line.split_once('(').is_some_and(|(name, rest)| ["META", "NODES"].contains(&name.trim()) && rest.is_empty())
    };
    lines.next().is_some_and(|first| first.starts_with("?SNDlib") || opens(first))
}

/// A name as one word of SNDlib text: what would end the word is percent-encoded.
pub fn sndlib_word(name: &str) -> String {
    let mut word = String::new();
    for letter in name.chars() {
        if letter.is_whitespace() || letter.is_control() || "()#%?".contains(letter) {
            word.extend(letter.to_string().bytes().map(|byte| format!("%{byte:02X}")));
        } else {
            word.push(letter);
        }
    }
    word
}

fn percent_decoded(word: &str) -> String {
    let mut parts = word.split('%');
    let mut bytes = Vec::from(parts.next().unwrap_or_default());
    for part in parts {
        match part.get(..2).and_then(|digits| u8::from_str_radix(digits, 16).ok()) {
            Some(byte) => bytes.extend([byte].into_iter().chain(part.bytes().skip(2))),
            None => bytes.extend("%".bytes().chain(part.bytes())),
        }
    }
    String::from_utf8_lossy(&bytes).into()
}

/// The words and brackets of the text, without its comments.
struct Words<'a> {
    text: &'a str,
    rest: &'a str,
    lines: Lines<'a>,
    is_encoded: bool,
}

impl<'a> Words<'a> {
    /// Empty at the end.
    fn peek(&mut self) -> &'a str {
        self.rest = self.rest.trim_start();
        while self.rest.starts_with(['#', '?']) {
            self.rest = after_line(self.rest).trim_start();
        }
        let length = self.rest.find(|letter: char| letter.is_whitespace() || "()".contains(letter));
        &self.rest[..length.map_or(self.rest.len(), |length| length.max(1))]
    }

    fn line(&mut self) -> u32 {
        self.peek();
        self.lines.at(self.text.len() - self.rest.len())
    }

    fn takes(&mut self, wanted: &str) -> bool {
        let is_next = self.peek() == wanted;
        self.rest = &self.rest[if is_next { wanted.len() } else { 0 }..];
        is_next
    }

    fn unexpected(&mut self, wanted: &str) -> String {
        match self.peek() {
            "" => format!("the file ends where {wanted} is expected, so it may have been cut short"),
            found => format!("{wanted} is expected, not \"{found}\""),
        }
    }

    fn expect(&mut self, bracket: &str) -> Result<(), String> {
        if self.takes(bracket) { Ok(()) } else { Err(self.unexpected(&format!("\"{bracket}\""))) }
    }

    fn word(&mut self, what: &str) -> Result<&'a str, String> {
        match self.peek() {
            "" | "(" | ")" => Err(self.unexpected(what)),
            word => {
                self.takes(word);
                Ok(word)
            }
        }
    }

    fn name(&mut self) -> Result<String, String> {
        self.word("a name").map(|word| if self.is_encoded { percent_decoded(word) } else { word.into() })
    }

    fn ends(&mut self) -> Result<[String; 2], String> {
        self.expect("(")?;
        let ends = [self.name()?, self.name()?];
        self.expect(")").map(|()| ends)
    }

    /// Reads entries between brackets.
    fn list<T>(&mut self, mut entry: impl FnMut(&mut Self) -> Result<T, String>) -> Result<Vec<T>, String> {
        self.expect("(")?;
        std::iter::from_fn(|| (!self.takes(")")).then(|| entry(self))).collect()
    }

    /// The rest of a line such as `unit = MBITPERSEC`.
    fn fact(&mut self) -> Result<(&'a str, &'a str), String> {
        self.peek();
        let line = self.rest.split(['\r', '\n']).next().unwrap_or_default();
        let fact = line.split_once('=').ok_or_else(|| self.unexpected("a name, = and a value"))?;
        self.rest = &self.rest[line.len()..];
        Ok((fact.0.trim(), fact.1))
    }
}

pub(super) fn read_text(text: &str, builder: &mut Builder) -> Result<(), Error> {
    let header = || text.trim_start().split(['\r', '\n']).map(str::trim).take(40);
    if let Some(kind) = ["solution", "model"]
        .into_iter()
        .find(|kind| header().take(1).any(|line| line.contains(&format!("type: {kind}"))))
    {
        return Err(builder.refusal(format!("is an SNDlib {kind}; Relnet reads the network file that goes with it")));
    }
    // Relnet's own export says in comments what the format cannot.
    let comment = |key: &str| {
        header().find_map(|line| line.strip_prefix('#')?.trim().strip_prefix(key)).unwrap_or_default().trim()
    };
    let direction = serde_json::from_value(comment("link direction:").into()).unwrap_or(Direction::Shared);
    let mut words =
        Words { text, rest: text, lines: Lines::new(text), is_encoded: comment("names:") == "percent-encoded" };
    let mut whole = Item::default().with("name", percent_decoded(comment("network ")));
    while !words.peek().is_empty() {
        read_section(&mut words, direction, &mut whole, builder)
            .map_err(|fault| Error::at(builder.source.line(words.line()), fault))?;
    }
    builder.describe(whole);
    put_on_globe(builder, comment("coordinates:"));
    Ok(())
}

fn read_section(
    words: &mut Words,
    direction: Direction,
    whole: &mut Item,
    builder: &mut Builder,
) -> Result<(), String> {
    let section = words.word("a section such as NODES")?;
    match &*section.to_uppercase() {
        "META" => words.list(Words::fact)?.into_iter().for_each(|(key, value)| whole.add(key, value)),
        "NODES" => _ = words.list(|words| read_node(words, builder))?,
        "LINKS" => {
            let links = words.list(|words| read_link(words, direction, builder))?;
            refuse_repeats(builder, "link", links.iter().map(|(line, name)| (*line, &**name)));
        }
        "DEMANDS" => {
            let demands = words.list(|words| read_demand(words, builder))?;
            refuse_repeats(builder, "demand", demands.iter().map(|(line, name)| (*line, &**name)));
        }
        "ADMISSIBLE_PATHS" => _ = words.list(|words| read_paths(words, builder))?,
        _ => return Err(format!("\"{section}\" is not one of META, NODES, LINKS, DEMANDS, ADMISSIBLE_PATHS")),
    }
    Ok(())
}

fn read_node(words: &mut Words, builder: &mut Builder) -> Result<(), String> {
    let (mut item, name) = (Item::new(words.line()), words.name()?);
    if words.takes("(") && !words.takes(")") {
        item = item.with("x", words.word("a longitude")?).with("y", words.word("a latitude")?);
        words.expect(")")?;
    }
    builder.node(&name, item);
    Ok(())
}

fn read_link(words: &mut Words, direction: Direction, builder: &mut Builder) -> Result<(u32, String), String> {
    let (line, name, [from, to]) = (words.line(), words.name()?, words.ends()?);
    let figures = [
        words.word("a capacity")?,
        words.word("its cost")?,
        words.word("a routing cost")?,
        words.word("a set-up cost")?,
    ];
    let modules = words.list(|words| Ok([words.word("a module's capacity")?, words.word("a module's cost")?]))?;
    add_link(builder, Item::new(line).with("name", &name), [&from, &to], direction, figures, &modules);
    Ok((line, name))
}

fn read_demand(words: &mut Words, builder: &mut Builder) -> Result<(u32, String), String> {
    let (line, name, [from, to]) = (words.line(), words.name()?, words.ends()?);
    let figures = [words.word("a routing unit")?, words.word("a volume")?, words.word("a hop limit or UNLIMITED")?];
    add_demand(builder, Item::new(line).with("name", &name), [&from, &to], figures);
    Ok((line, name))
}

fn read_paths(words: &mut Words, builder: &mut Builder) -> Result<(), String> {
    let demand = words.name()?;
    let paths =
        words.list(|words| Ok((words.line(), words.name()?, words.list(|words| words.name().map(Name::from))?)))?;
    paths.into_iter().for_each(|(line, _, links)| add_path(builder, line, &demand, links));
    Ok(())
}
