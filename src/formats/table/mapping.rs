//! Which table a sheet holds, where its header is and what each column means. Guessed, and open to correction.

use super::headings::{self, Vocabulary};
use super::matrix::{Matrix, matrix_columns};
use super::numbers::{self, Decimal};
use super::sheet::{Sheet, column_letters};
use crate::scenario::{Kind, SheetMapping, TableId};
use rustc_hash::FxHashSet;

/// Titles and remarks above a header take no more rows than this.
const HEADER_SEARCH: usize = 50;
/// The rows that are enough to see what a sheet's columns hold.
pub(super) const SAMPLE_ROWS: usize = 50;

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Role {
    /// The position of one of the table's columns.
    Column(usize),
    /// In a table of sites, customers or the like: the nodes' column at this position, which places the row's node.
    Position(usize),
    /// In a table of supplies: what a consumer needs, as a positive figure.
    Need,
    /// Kept with each row under its own heading.
    Note,
    Skip,
}

impl Role {
    /// All that a column of this table can be, each with its word in a saved mapping.
    pub fn all(table: TableId) -> Vec<(Self, &'static str)> {
        let own =
            table.spec().columns.iter().enumerate().map(|(position, column)| (Self::Column(position), column.name));
        let position = |axis| Some((Self::Position(TableId::Nodes.spec().column(axis)?), axis));
        let positions = ["lon", "lat", "x", "y"].into_iter().filter_map(position).filter(|_| lists_places(table));
        let need = (table == TableId::Supplies).then_some((Self::Need, "need"));
        let rest = [(Self::Note, SheetMapping::NOTE), (Self::Skip, SheetMapping::NOTHING)];
        own.chain(need).chain(positions).chain(rest).collect()
    }
}

/// Whether each of its rows stands at one node, and so may say where that is.
pub(super) fn lists_places(table: TableId) -> bool {
    let columns = table.spec().columns;
    columns.iter().any(|column| column.name == "node" && column.required) && table.spec().column("x").is_none()
}

#[derive(Clone, Debug, PartialEq)]
pub struct Mapping {
    pub table: TableId,
    /// The sheet's row that holds the headings. The data follows it.
    pub header: Option<usize>,
    /// One for each of the sheet's columns.
    pub roles: Vec<Role>,
    /// Demands or lanes with origins down and destinations across. The roles then do not count.
    pub matrix: bool,
    /// `None` leaves it to the evidence of the sheet's own numbers.
    pub decimal: Option<Decimal>,
}

impl Mapping {
    pub(super) fn follow_hints(&mut self, sheet: &Sheet) {
        for at in 0..self.roles.len() {
            // A figure that was measured, such as "Peak throughput", must not become a limit.
            if let Some(column) = self.hint(sheet, at).filter(|&it| !self.table.spec().columns[it].is_rule) {
                self.roles[at] = Role::Column(column);
            }
        }
    }

    /// The sheet's column that fills the table's column of this name.
    pub(super) fn place_of(&self, column: &str) -> Option<usize> {
        let role = Role::Column(self.table.spec().column(column)?);
        self.roles.iter().position(|&own| own == role)
    }

    pub(super) fn has(&self, column: &str) -> bool {
        self.place_of(column).is_some()
    }

    pub(super) fn assign(&mut self, at: usize, column: &str) {
        self.roles[at] = self.table.spec().column(column).map_or(Role::Note, Role::Column);
    }

    pub(super) fn notes(&self) -> impl DoubleEndedIterator<Item = usize> {
        (0..self.roles.len()).filter(|&at| self.roles[at] == Role::Note)
    }

    /// For a note that holds figures, the absent column that its heading points to.
    pub(super) fn hint(&self, sheet: &Sheet, at: usize) -> Option<usize> {
        let column = headings::hinted_column(self.table, sheet.cell(self.header?, at))?;
        let is_open = self.roles[at] == Role::Note && !self.roles.contains(&Role::Column(column));
        (is_open && self.first_cells(sheet, at).any(numbers::is_numeric)).then_some(column)
    }

    pub(super) fn first_cells<'a>(&self, sheet: &'a Sheet, at: usize) -> impl Iterator<Item = &'a str> {
        self.data_rows(sheet).take(SAMPLE_ROWS).map(move |row| sheet.cell(row, at))
    }

    /// Beside longitudes and latitudes, the first column of different words holds the names, whatever its heading.
    fn name_places(&mut self, sheet: &Sheet) {
        let role = |name| self.table.spec().column(name).map(Role::Column);
        let has = |name| role(name).is_some_and(|role| self.roles.contains(&role));
        let holds_names = |&at: &usize| {
            let mut seen = FxHashSet::default();
            let is_new_word = |cell| !numbers::is_blank(cell) && !numbers::is_numeric(cell) && seen.insert(cell);
            self.roles[at] == Role::Note && self.first_cells(sheet, at).all(is_new_word)
        };
        if has("lon")
            && has("lat")
            && !has("name")
            && let Some((at, name)) = (0..self.roles.len()).find(holds_names).zip(role("name"))
        {
            self.roles[at] = name;
        }
    }

    /// The table whose required columns the sheet has, and that explains most of its headings.
    pub(super) fn by_headings(sheet: &Sheet, among: impl Fn(TableId) -> bool) -> Option<Self> {
        let all = TableId::ALL.iter().rev().filter(|&&table| among(table)).map(|&table| Self::guess_for(sheet, table));
        // Only its name tells a sheet of lanes from one of links, or from a matrix of demands.
        let fitting = all.filter(|mapping| mapping.fits() && mapping.table != TableId::Lanes);
        // Nodes, too, may have a group, or a capacity and a cost.
        let fitting = fitting.filter(|mapping| !mapping.table.is_rule());
        // Of two that explain as much, the one that requires more is the less likely to fit by chance.
        let required = |mapping: &Self| mapping.table.spec().columns.iter().filter(|column| column.required).count();
        fitting.max_by_key(|mapping| (mapping.columns().count(), required(mapping)))
    }

    pub fn guess_for(sheet: &Sheet, table: TableId) -> Self {
        let rows = || 0..sheet.height().min(HEADER_SEARCH);
        let known = |row: usize| Vocabulary::of(table).assign(sheet.cells(row)).iter().flatten().count();
        // A title such as "Nodes" or "Demand" is a heading too, so of equals the wider row wins.
        let best =
            rows().rev().filter(|&row| known(row) > 0).max_by_key(|&row| (known(row), sheet.filled_width(row) > 1));
        let listed = Self::with_header(sheet, table, best);
        // Below a row that is plainly a header, however incomplete, nothing is the header of a matrix.
        let spelled_out =
            |row: usize| sheet.cells(row).filter(|cell| cell.len() > 1 && headings::is_known(cell)).count();
        let above = best.filter(|&row| spelled_out(row) > 1 && known(row) > 1).map_or(rows(), |row| 0..row + 1);
        let may_be_matrix = matrix_columns(table).is_some() && (best.is_none() || !listed.missing().is_empty());
        match may_be_matrix.then(|| Matrix::find(sheet, above)).flatten() {
            Some(row) => Self { header: Some(row), roles: vec![Role::Skip; sheet.width()], matrix: true, ..listed },
            None => listed,
        }
    }

    /// Guesses the roles from this header. With none, every column is a note.
    pub fn with_header(sheet: &Sheet, table: TableId, header: Option<usize>) -> Self {
        let assigned = match header {
            Some(row) => Vocabulary::of(table).assign((0..sheet.width()).map(|column| sheet.cell(row, column))),
            None => vec![None; sheet.width()],
        };
        let roles = assigned.into_iter().map(|column| column.map_or(Role::Note, Role::Column)).collect();
        let mut mapping = Self { table, header, roles, matrix: false, decimal: None };
        for (at, column) in Vec::from_iter(mapping.columns()) {
            if mapping.first_word(sheet, at, column).is_some() {
                mapping.roles[at] = Role::Note;
            }
        }
        mapping.name_places(sheet);
        mapping
    }

    /// For a rule, the first row of a column that holds words where figures are wanted, as a delay of "low" does.
    /// Among more figures than words, a word is a slip and gets its error.
    pub(super) fn first_word(&self, sheet: &Sheet, at: usize, column: usize) -> Option<usize> {
        let column = Some(&self.table.spec().columns[column]).filter(|column| column.is_rule)?;
        let filled = self.data_rows(sheet).filter(|&row| !numbers::is_blank(sheet.cell(row, at)));
        // A row of units may stand under the header.
        let filled =
            filled.filter(|&row| !["ms", "%"].contains(&sheet.cell(row, at).trim_matches(['(', ')', '[', ']'])));
        let (words, figures): (Vec<_>, Vec<_>) = filled.partition(|&row| numbers::is_word(sheet.cell(row, at), column));
        // "1O" and "#DIV/0!" were meant as figures.
        let is_slip = |text: &str| text.contains(|it: char| it.is_ascii_digit() || it == '#') || text == "NaN";
        let wants_figures = matches!(column.kind, Kind::Number(_));
        let plain_words = words.iter().filter(|&&row| !wants_figures || !is_slip(sheet.cell(row, at))).count();
        words.first().copied().filter(|_| plain_words >= figures.len())
    }

    /// The sheet's rows that hold data.
    pub fn data_rows(&self, sheet: &Sheet) -> std::ops::Range<usize> {
        self.header.map_or(0, |header| header + 1)..sheet.height()
    }

    /// A column's heading, or its letter where it has none.
    pub fn heading(&self, sheet: &Sheet, column: usize) -> String {
        match self.header.map_or("", |row| sheet.cell(row, column)) {
            "" => format!("column {}", column_letters(column)),
            heading => heading.into(),
        }
    }

    /// Each mapped column of the sheet, with its position in the table.
    pub fn columns(&self) -> impl Iterator<Item = (usize, usize)> {
        self.roles.iter().enumerate().filter_map(|(at, role)| match role {
            Role::Column(column) => Some((at, *column)),
            _ => None,
        })
    }

    /// Whether it has every column that the table needs.
    pub(super) fn fits(&self) -> bool {
        self.missing().is_empty() && (self.matrix || self.columns().next().is_some())
    }

    /// The required columns that nothing is mapped to.
    pub fn missing(&self) -> Vec<&'static str> {
        let columns = self.table.spec().columns.iter().enumerate();
        let needed =
            columns.filter(|(_, column)| column.required && !(column.kind == Kind::Key && is_auto_named(self.table)));
        let absent = needed.filter(|&(position, _)| !self.matrix && !self.roles.contains(&Role::Column(position)));
        let is_made_up = |name: &&str| match (self.table, *name) {
            (TableId::Supplies, "amount") => self.roles.contains(&Role::Need),
            (TableId::Supplies, "product") => self.roles.contains(&Role::Need) || self.has("amount"),
            _ => false,
        };
        absent.map(|(_, column)| column.name).filter(|name| !is_made_up(name)).collect()
    }
}

/// Rows that are known by their ends, or by their size and price, need no name from the user.
pub(super) fn is_auto_named(table: TableId) -> bool {
    table.spec().column("from").is_some() || table == TableId::Equipment
}
