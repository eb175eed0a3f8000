//! SNDlib's native text.

use super::{add_demand, add_link, add_path, put_on_globe, refuse_repeats};
use crate::formats::Error;
use crate::formats::foreign::builder::{Builder, Item};
use crate::formats::text::{Lines, after_line};
use crate::scenario::{Direction, Name};
use rustc_hash::FxHashMap;

pub fn is_sndlib(text: &str) -> bool {
    let mut lines = text.split(['\r', '\n']).map(str::trim).filter(|line| !line.is_empty() && !line.starts_with('#'));
    let opens = |line: &str| {
        line.split_once('(').is_some_and(|(name, rest)| ["META", "NODES"].contains(&name.trim()) && rest.is_empty())
    };
    lines.next().is_some_and(|first| first.starts_with("?SNDlib") || opens(first))
}

/// Opens a comment in Relnet's export that gives a word of the file, and then the name that it stands for.
pub const SNDLIB_RENAMED: &str = "# relnet name:";

/// A name as one word of ASCII, for a comment: all else is percent-encoded.
pub fn sndlib_word(name: &str) -> String {
    let mut word = String::new();
    for letter in name.chars() {
        if !letter.is_ascii_graphic() || "()#%?".contains(letter) {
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
    /// Earlier exports encoded the names themselves.
    is_encoded: bool,
    renamed: FxHashMap<&'a str, &'a str>,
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
        let word = self.word("a name")?;
        let encoded = self.renamed.get(word).copied().or(self.is_encoded.then_some(word));
        Ok(encoded.map_or_else(|| word.into(), percent_decoded))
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

pub(in crate::formats::foreign) fn read(text: &str, builder: &mut Builder) -> Result<(), Error> {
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
    let renamed =
        text.split(['\r', '\n']).filter_map(|line| line.strip_prefix(SNDLIB_RENAMED)?.trim().split_once(' ')).collect();
    let mut words = Words {
        text,
        rest: text,
        lines: Lines::new(text),
        is_encoded: comment("names:") == "percent-encoded",
        renamed,
    };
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
