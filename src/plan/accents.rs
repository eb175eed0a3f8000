//! What an overlay draws beside its own column, so that one map shows a whole decision.

/// Each names columns of the findings. Rows are narrowed as those of the overlay are.
#[derive(Clone, Debug, PartialEq)]
pub enum Accent {
    /// Arrows on links, from two columns of the overlay's own table.
    Directions { forward: &'static str, backward: &'static str },
    /// Those who send and those who receive, each as large as its volume.
    Parties { sources: NodeFigures, consumers: NodeFigures },
    /// Nodes on the scale of the overlay's links.
    Nodes(NodeFigures),
    /// Straight arrows for a table's column `volume`, with what the legend calls them.
    Arrows { table: &'static str, from: &'static str, to: &'static str, meaning: &'static str },
    /// The new facilities stand out and say where they are, and their traffic recedes.
    Places,
    /// Where one period is chosen, its rows of this table take the overlay's place: how full each link is then, and
    /// what it gets.
    Periods { table: &'static str },
    /// A line of the legend, for a part of the decision that has no place on the map.
    Note(String),
}

/// A column of figures, summed by the node that another column names.
#[derive(Clone, Copy, Debug, PartialEq)]
pub struct NodeFigures {
    pub table: &'static str,
    pub node: &'static str,
    pub figure: &'static str,
}

impl NodeFigures {
    pub const fn new(table: &'static str, node: &'static str, figure: &'static str) -> Self {
        Self { table, node, figure }
    }
}
