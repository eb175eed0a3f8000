//! New rows for the nodes or links that are selected, such as a customer at each.

use super::input::with_article;
use crate::app::action::Action;
use crate::app::questions::reads;
use crate::app::workspace::{Selection, Workspace};
use crate::editing::{Edit, Namer, fresh_name};
use crate::scenario::{Kind, Place, Row, Scenario, TableId, Unit};
use crate::text::format_count;

/// A table, with its one column that can name what is selected.
#[derive(Clone, Copy)]
pub struct Seeding {
    pub table: TableId,
    column: usize,
    source: TableId,
    /// Whether the rows are consumers, which the supplies table tells from sources by a negative amount.
    are_needs: bool,
}

impl Seeding {
    pub fn of(table: TableId, workspace: &Workspace) -> Option<Self> {
        [TableId::Nodes, TableId::Links].into_iter().find_map(|source| Self::between(source, table, workspace))
    }

    /// One for each table of the model whose rows can stand at the selected rows of this one.
    pub fn all_from(source: TableId, workspace: &Workspace) -> Vec<Self> {
        let is_offered = |&&table: &&TableId| reads(workspace.scenario().settings.model, table) && !table.is_rule();
        let tables = TableId::ALL.iter().filter(is_offered);
        let with_needs =
            |it: Self| [Some(it), (it.table == TableId::Supplies).then_some(Self { are_needs: true, ..it })];
        tables.filter_map(|&table| Self::between(source, table, workspace)).flat_map(with_needs).flatten().collect()
    }

    fn between(source: TableId, table: TableId, workspace: &Workspace) -> Option<Self> {
        let (columns, model) = (table.spec().columns, workspace.scenario().settings.model);
        let mut naming = (0..columns.len())
            .filter(|&it| columns[it].kind == Kind::Reference(source) && columns[it].used_by.includes(model));
        // Failures have a command of their own, which groups the selection into one.
        let is_wanted = table != TableId::Failures && !workspace.selection().rows(source).is_empty();
        let column = naming.next().filter(|_| is_wanted && naming.next().is_none())?;
        Some(Self { table, column, source, are_needs: false })
    }

    /// Such as "Add 3 customers here".
    pub fn label(self, workspace: &Workspace) -> String {
        let count = workspace.selection().rows(self.source).len();
        let noun = match self.table {
            TableId::NodeGroups => return format!("Make a group of {}", format_count(count, "node")),
            TableId::Supplies if self.are_needs => "consumer",
            TableId::Supplies => "source",
            table => table.spec().singular,
        };
        format!("Add {} here", if count == 1 { with_article(noun) } else { format_count(count, noun) })
    }

    /// Adds the rows and selects them, so that the inspector can fill in their figures all at once.
    pub fn actions(self, workspace: &Workspace) -> [Action; 3] {
        let (scenario, table) = (workspace.scenario(), self.table);
        let (pattern, mut namer) = (pattern(scenario, table, self.are_needs), Namer::new(scenario, table));
        let row_at = |&place: &usize| {
            let (mut row, name) = (pattern.clone(), scenario.table(self.source).get(place, 0));
            if let Some(key) = table.spec().key().filter(|&key| row.cells[key].text().is_none()) {
                row.cells[key] = namer.like(&name.to_string()).into();
            }
            row.cells[self.column] = name;
            row
        };
        let rows: Vec<_> = workspace.selection().rows(self.source).iter().map(row_at).collect();
        let (first, count) = (scenario.table(table).len(), rows.len());
        [
            Action::edit(format!("Add {}", format_count(count, table.spec().singular)), Edit::Append { table, rows }),
            Action::Reveal(Place::Cell { table, row: first, column: table.spec().columns[self.column].name }),
            Action::Select(Selection::of(table, first..first + count)),
        ]
    }
}

/// A blank row, but for what it cannot do without: the last row's, or else the first names that there are and one unit.
fn pattern(scenario: &Scenario, id: TableId, are_needs: bool) -> Row {
    let table = scenario.table(id);
    let mut row = table.blank_row();
    for (position, column) in id.spec().columns.iter().enumerate().filter(|(_, column)| column.required) {
        row.cells[position] = match (column.kind, table.len().checked_sub(1)) {
            (Kind::GroupKey, _) if id == TableId::NodeGroups => fresh_name(scenario, id).into(),
            (Kind::Text | Kind::Reference(_), Some(last)) => table.get(last, position),
            (Kind::Reference(other), None) if !scenario.table(other).is_empty() => {
                scenario.table(other).get(0, other.spec().key().unwrap_or(0))
            }
            (Kind::Text, None) if column.name == "product" => "Goods".into(),
            (Kind::Number(_), last) if column.unit == Unit::Volume => {
                let volume = last.and_then(|last| table.get(last, position).number()).filter(|it| it.is_normal());
                volume.unwrap_or(1.0).copysign(if are_needs { -1.0 } else { 1.0 }).into()
            }
            _ => continue,
        };
    }
    row
}
