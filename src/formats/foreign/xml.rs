//! What the readers of XML share.

use crate::formats::text::Lines;
use roxmltree::{Document, Node, ParsingOptions};

pub(super) fn parse(text: &str) -> Result<Document<'_>, String> {
    if text.contains("<!ENTITY") {
        return Err("defines XML entities, which can unfold without limit, so Relnet does not read them".into());
    }
    let options = ParsingOptions { allow_dtd: true, ..ParsingOptions::default() };
    let document = Document::parse_with_options(text.trim_start(), options).map_err(|fault| {
        let line = fault.pos().row + XmlLines::new(text).at(0) - 1;
        match fault {
            roxmltree::Error::UnclosedRootNode | roxmltree::Error::UnexpectedEndOfStream => {
                "ends before its XML does, so it may have been cut short".into()
            }
            _ => format!("is not sound XML at line {line}: {fault}"),
        }
    })?;
    let mut open = Vec::new();
    for node in document.descendants().filter(Node::is_element) {
        while open.pop_if(|end| *end <= node.range().start).is_some() {}
        open.push(node.range().end);
        crate::formats::limits::check_depth(open.len())?;
    }
    Ok(document)
}

pub(super) struct XmlLines<'a> {
    lines: Lines<'a>,
    /// The blank space before the declaration, which the parser is not shown.
    skipped: usize,
}

impl<'a> XmlLines<'a> {
    pub fn new(text: &'a str) -> Self {
        Self { lines: Lines::new(text), skipped: text.len() - text.trim_start().len() }
    }

    fn at(&mut self, position: usize) -> u32 {
        self.lines.at(self.skipped + position)
    }

    pub fn of(&mut self, node: Node) -> u32 {
        self.at(node.range().start)
    }
}

pub(super) fn elements<'a, 'b>(parent: Node<'a, 'b>) -> impl Iterator<Item = Node<'a, 'b>> {
    parent.children().filter(Node::is_element)
}

/// By local name, whatever the namespace.
pub(super) fn children<'a, 'b>(parent: Node<'a, 'b>, name: &'static str) -> impl Iterator<Item = Node<'a, 'b>> {
    elements(parent).filter(move |child| child.tag_name().name() == name)
}

pub(super) fn child<'a, 'b>(parent: Node<'a, 'b>, name: &'static str) -> Option<Node<'a, 'b>> {
    children(parent, name).next()
}

/// Trimmed, and empty if there is none.
pub(super) fn attribute<'a>(node: Node<'a, '_>, name: &str) -> &'a str {
    node.attribute(name).unwrap_or_default().trim()
}

/// An element's own text, trimmed, though comments may part it.
pub(super) fn text(node: Node) -> String {
    node.children().filter(Node::is_text).filter_map(|part| part.text()).collect::<String>().trim().into()
}
