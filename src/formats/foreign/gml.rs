//! GML: keys and values, with lists in square brackets.

use super::builder::{Builder, Item, nested_key};
use super::graphs::{Edges, drawn_direction, graph_direction, settle_positions, split_position};
use crate::formats::{
    Error,
    text::{Lines, after_line},
};

#[derive(Clone, Copy, Debug, PartialEq)]
enum Token<'a> {
    Open,
    Close,
    Word(&'a str),
    Quoted(&'a str),
}

struct Parser<'a> {
    text: &'a str,
    /// Where the last token started, and where it ended.
    start: usize,
    end: usize,
    lines: Lines<'a>,
}

impl<'a> Parser<'a> {
    fn new(text: &'a str) -> Self {
        Self { text, start: 0, end: 0, lines: Lines::new(text) }
    }

    fn line(&mut self) -> u32 {
        self.lines.at(self.start)
    }

    fn token(&mut self) -> Result<Option<Token<'a>>, String> {
        let mut rest = self.text[self.end..].trim_start();
        while rest.starts_with('#') {
            rest = after_line(rest).trim_start();
        }
        self.start = self.text.len() - rest.len();
        let (token, length) = match rest.as_bytes().first() {
            None => return Ok(None),
            Some(b'[') => (Token::Open, 1),
            Some(b']') => (Token::Close, 1),
            Some(b'"') => {
                let length = rest[1..].find('"').ok_or("a quotation mark is opened here and never closed")?;
                (Token::Quoted(&rest[1..=length]), length + 2)
            }
            Some(_) => {
                let length =
                    rest.find(|letter: char| letter.is_whitespace() || "[]\"".contains(letter)).unwrap_or(rest.len());
                (Token::Word(&rest[..length]), length)
            }
        };
        self.end = self.start + length;
        Ok(Some(token))
    }

    /// The next key of a list and the start of its value, or `None` at the list's end.
    fn pair(&mut self, depth: usize) -> Result<Option<(&'a str, Token<'a>)>, String> {
        const CUT_SHORT: &str = "the file ends before a ] that it needs, so it may have been cut short";
        match self.token()? {
            None if depth == 0 => Ok(None),
            None => Err(CUT_SHORT.into()),
            Some(Token::Close) if depth > 0 => Ok(None),
            Some(Token::Word(key)) => match self.token()?.ok_or(CUT_SHORT)? {
                Token::Close => Err(format!("\"{key}\" has no value")),
                value => Ok(Some((key, value))),
            },
            Some(_) => Err(format!("a key is expected, not {}", &self.text[self.start..self.end])),
        }
    }

    /// Adds a value to an item. What stands in an inner list is called `outer.inner`.
    fn add(&mut self, item: &mut Item, key: &str, value: Token, depth: usize) -> Result<(), String> {
        match value {
            Token::Word(word) => item.add(key, word),
            Token::Quoted(text) => item.add(key, quick_xml::escape::unescape(text).unwrap_or(text.into())),
            _ => {
                crate::formats::limits::check_depth(depth + 1)?;
                while let Some((inner, value)) = self.pair(depth + 1)? {
                    self.add(item, &nested_key(key, inner), value, depth + 1)?;
                }
            }
        }
        Ok(())
    }

    fn graph(&mut self) -> Result<Graph, String> {
        let mut graph = Graph::default();
        while let Some((key, value)) = self.pair(1)? {
            let list = match &*key.to_lowercase() {
                "node" if value == Token::Open => &mut graph.nodes,
                "edge" if value == Token::Open => &mut graph.edges,
                _ => {
                    self.add(&mut graph.own, key, value, 1)?;
                    continue;
                }
            };
            let mut item = Item::new(self.line());
            self.add(&mut item, "", value, 1)?;
            list.push(item);
        }
        Ok(graph)
    }

    fn graphs(&mut self) -> Result<Vec<Graph>, String> {
        let (mut graphs, mut file) = (Vec::new(), Item::default());
        while let Some((key, value)) = self.pair(0)? {
            match value {
                Token::Open if key.eq_ignore_ascii_case("graph") => {
                    let is_from_yed = file.get("Creator").is_some_and(|creator| creator.starts_with("yFiles"));
                    graphs.push(Graph { is_from_yed, ..self.graph()? });
                }
                // Such as the program that wrote the file.
                _ => self.add(&mut file, key, value, 0)?,
            }
        }
        Ok(graphs)
    }
}

#[derive(Default)]
struct Graph {
    is_from_yed: bool,
    own: Item,
    nodes: Vec<Item>,
    edges: Vec<Item>,
}

pub(super) fn is_gml(text: &str) -> bool {
    let mut parser = Parser::new(text);
    let mut pairs = std::iter::from_fn(|| parser.pair(0).ok().flatten()).take(20);
    pairs.any(|(key, value)| key.eq_ignore_ascii_case("graph") && value == Token::Open)
}

pub(super) fn read(text: &str, builder: &mut Builder) -> Result<(), Error> {
    let mut parser = Parser::new(text);
    let graphs = parser.graphs().map_err(|fault| Error::at(builder.source.line(parser.line()), fault))?;
    if graphs.len() > 1 {
        builder.warn("holds several graphs, of which only the first was read");
    }
    let Graph { is_from_yed, mut own, nodes, edges } = graphs.into_iter().next().unwrap_or_default();
    let direction = graph_direction(own.take("directed").is_some_and(|flag| flag == "1"));
    own.take("multigraph");
    builder.describe(own.clone());
    let is_drawing = nodes.iter().any(|node| node.get("graphics.x").is_some() && node.get("x").is_none());
    for mut node in nodes {
        split_position(&mut node);
        // On yEd's page, y runs downwards.
        if let Some(y) = node.get("graphics.y").filter(|_| is_from_yed).and_then(|y| y.parse::<f64>().ok()) {
            node.take("graphics.y");
            node.add("graphics.y", 0.0 - y);
        }
        node.rename("graphics.x", "x");
        node.rename("graphics.y", "y");
        match node.take("id") {
            Some(id) => builder.node(&id, node),
            None => builder.error(node.line, "a node has no id"),
        }
    }
    if !is_drawing {
        settle_positions(&own, builder);
    }
    let mut links = Edges::default();
    for mut edge in edges {
        let [from, to] = ["source", "target"].map(|key| edge.take(key).unwrap_or_default());
        let drawn = arrowheads(&edge, is_from_yed).map_or(direction, drawn_direction);
        links.add([&from, &to], drawn, edge, builder);
    }
    Ok(())
}

/// Whether yEd draws one at the source and at the target.
fn arrowheads(edge: &Item, is_from_yed: bool) -> Option<[bool; 2]> {
    let has_head = |key: &str, end: &str| {
        edge.get(key).is_some_and(|head| head != "none")
            || edge.get("graphics.arrow").is_some_and(|at| at == end || at == "both")
    };
    is_from_yed.then(|| [has_head("graphics.sourceArrow", "first"), has_head("graphics.targetArrow", "last")])
}
