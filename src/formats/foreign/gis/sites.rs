//! A table of sites beside a layer of lines. The lines must meet its places, or each site would be there twice.

use super::layer::{Layer, Shapes};
use super::surface::Chart;
use crate::formats::table::{Sheet, guess_all, read_table};
use crate::scenario::{Node, Record, Scenario, TableId};

/// The names and positions in a table of nodes, for a map that has lines and no points.
///
/// Its other columns are left for the table to fill, though a line may name a site by an id among them.
pub fn points_in(sheets: &[Sheet], layers: &[Layer]) -> Option<Layer> {
    if sheets.is_empty() || layers.iter().all(|it| it.lines() == 0) || layers.iter().any(|it| it.points() > 0) {
        return None;
    }
    let empty = Scenario::default();
    let is_projected = |layer: &&Layer| layer.system.projection().is_some_and(|it| it.chart != Chart::Degrees);
    let projected = layers.iter().find(is_projected);
    let mut of_nodes =
        sheets.iter().zip(guess_all(sheets, &empty)).filter(|(_, mapping)| mapping.table == TableId::Nodes);
    of_nodes.find_map(|(sheet, mapping)| {
        let table = read_table(sheet, &mapping, &empty);
        let nodes = Vec::from_iter(table.rows.into_iter().map(Node::from_row));
        let is_geographic = nodes.iter().any(|node| node.position(true).is_some());
        let mut layer = Layer::new(&sheet.name, &sheet.source.label, sheet.source.counted);
        if !is_geographic {
            layer.system = projected?.system.clone();
        }
        for (node, line) in nodes.iter().zip(table.lines) {
            let shapes = Shapes { points: Vec::from_iter(node.position(is_geographic)), ..Shapes::default() };
            let notes = node.notes.iter().map(|(heading, text)| (&**heading, &**text)).filter(|note| note.0 != "name");
            layer.push(line, [("name", &*node.name)].into_iter().chain(notes), Ok(shapes)).ok()?;
        }
        layer.headings().iter().filter(|heading| *heading != "name").for_each(|heading| layer.rename(heading, None));
        (layer.points() > 0).then_some(layer)
    })
}
