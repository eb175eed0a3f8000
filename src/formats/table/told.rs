//! A mapping in words, as it is saved, and the same mapping on a sheet whose rows and columns may have moved.

use super::choice::Choice;
use super::headings::{squash, table_named};
use super::mapping::SAMPLE_ROWS;
use super::matrix::{Matrix, matrix_columns};
use super::{Decimal, Mapping, Role, Sheet};
use crate::formats::Remarks;
use crate::scenario::{SheetMapping, TableId, UniqueNames, some_of};

const MARKS: [(Decimal, &str); 2] = [(Decimal::Point, "point"), (Decimal::Comma, "comma")];

/// Each column's heading, with a suffix where two are the same.
fn headings(sheet: &Sheet, mapping: &Mapping) -> Vec<String> {
    let mut names = UniqueNames::default();
    (0..sheet.width()).map(|at| names.claim(&mapping.heading(sheet, at)).to_string()).collect()
}

impl Mapping {
    pub fn in_words(&self, sheet: &Sheet) -> SheetMapping {
        let roles = Role::all(self.table);
        let word = |role: &Role| roles.iter().find(|it| it.0 == *role).map_or(SheetMapping::NOTE, |it| it.1).to_owned();
        let columns = headings(sheet, self).into_iter().zip(self.roles.iter().map(word)).filter(|_| !self.matrix);
        SheetMapping {
            sheet: sheet.name.clone(),
            holds: self.table.spec().name.into(),
            matrix: self.matrix,
            header: self.header.filter(|&row| row < sheet.height()).map(|row| sheet.line(row)),
            decimal: MARKS.iter().find(|mark| Some(mark.0) == self.decimal).map(|mark| mark.1.into()),
            columns: columns.collect(),
        }
    }

    /// The error says what the sheet lacks, or what the words get wrong.
    pub fn from_words(sheet: &Sheet, told: &SheetMapping) -> Result<Self, String> {
        if sheet.height() == 0 {
            return Err("is empty, though the mapping reads it".into());
        }
        let table = TableId::ALL.iter().copied().find(|table| table.spec().name == told.holds);
        let table =
            table.ok_or_else(|| format!("the mapping says that it holds \"{}\", which is no table", told.holds))?;
        if told.matrix && matrix_columns(table).is_none() {
            return Err(format!("the mapping calls it a matrix, which {} cannot be", told.holds));
        }
        let mark = |word: &String| {
            MARKS
                .iter()
                .find(|mark| mark.1 == word)
                .map(|mark| mark.0)
                .ok_or_else(|| format!("the mapping's decimal \"{word}\" is neither point nor comma"))
        };
        let decimal = told.decimal.as_ref().map(mark).transpose()?;
        let roles = vec![if told.matrix { Role::Skip } else { Role::Note }; sheet.width()];
        let mut mapping = Self { table, header: header(sheet, told), roles, matrix: told.matrix, decimal };
        let (found, roles, mut lost) = (headings(sheet, &mapping), Role::all(table), Vec::new());
        for (heading, word) in &told.columns {
            let role = roles.iter().find(|role| role.1 == word).map(|role| role.0);
            let role = role.ok_or_else(|| {
                format!("the mapping reads \"{heading}\" as \"{word}\", which {} do not have", told.holds)
            })?;
            let is_meaning = !matches!(role, Role::Note | Role::Skip);
            if is_meaning && mapping.roles.contains(&role) {
                return Err(format!("the mapping reads two columns as {word}"));
            }
            let alike =
                || found.iter().position(|other| squash(other) == squash(heading) && !told.columns.contains_key(other));
            match found.iter().position(|other| other == heading).or_else(alike) {
                Some(at) => mapping.roles[at] = role,
                None => lost.extend(is_meaning.then_some(heading)),
            }
        }
        match some_of(lost) {
            Some(lost) => Err(format!(
                "has no column {lost}, which the mapping reads; its headings are {}",
                some_of(&found).unwrap_or_default()
            )),
            None => Ok(mapping),
        }
    }
}

/// The row that has most of the headings. Of equals, the one where they stood.
fn header(sheet: &Sheet, told: &SheetMapping) -> Option<usize> {
    let rows = 0..sheet.height().min(SAMPLE_ROWS);
    let former = rows.clone().find(|&row| Some(sheet.line(row)) == told.header);
    if told.matrix {
        let is_square = |&row: &usize| Matrix::under(sheet, row).is_square;
        let found = Matrix::find(sheet, rows).filter(|row| is_square(row) || former.is_none());
        return former.filter(is_square).or(found).or(former).or(Some(0));
    }
    let known = Vec::from_iter(told.columns.keys().map(|heading| squash(heading)).filter(|word| !word.is_empty()));
    let count = |row: usize| sheet.cells(row).filter(|cell| known.contains(&squash(cell))).count();
    let is_by_letters = told.columns.keys().all(|heading| heading.starts_with("column "));
    let best = rows.rev().max_by_key(|&row| (count(row), Some(row) == former));
    best.filter(|_| told.header.is_some() || !is_by_letters)
}

impl<'a> Choice<'a> {
    /// As the user has said. Takes out of `told` what it has used, and gives `None` if none of it is about these sheets.
    pub(super) fn as_told(sheets: &[&'a Sheet], told: &mut Vec<SheetMapping>, remarks: &mut Remarks) -> Option<Self> {
        let mut pairs: Vec<(&Sheet, SheetMapping)> = Vec::new();
        for &sheet in sheets {
            let mut tables = Vec::new();
            // One sheet may hold two tables, and two files may each have a sheet of one name.
            let is_its_own = |it: &mut SheetMapping| {
                let is_first = tables.is_empty() || (it.holds == TableId::Supplies.spec().name && tables == ["nodes"]);
                (it.sheet == sheet.name && it.holds != SheetMapping::MAP && is_first)
                    .then(|| tables.push(it.holds.clone()))
                    .is_some()
            };
            pairs.extend(told.extract_if(.., is_its_own).map(|words| (sheet, words)));
        }
        let is_unpaired = |sheet: &&&Sheet| !pairs.iter().any(|pair| std::ptr::eq(pair.0, **sheet));
        let mut rest = Vec::from_iter(sheets.iter().filter(is_unpaired).copied().filter(|sheet| sheet.height() > 0));
        // Next month's sheet may bear next month's name.
        for sheet in rest.clone().into_iter().filter(|sheet| !sheet.is_hidden) {
            let fits = |it: &SheetMapping| {
                Mapping::from_words(sheet, it).is_ok_and(|mapping| match mapping.matrix {
                    true => Mapping::guess_for(sheet, mapping.table).matrix,
                    false => mapping.header.is_some() || sheet.width() == it.columns.len(),
                })
            };
            if let Some(words) = told.iter().position(fits).map(|position| told.remove(position)) {
                remarks.warn(
                    &sheet.source.label,
                    format!("was read in place of \"{}\", whose layout it has", words.sheet),
                );
                rest.retain(|other| !std::ptr::eq(*other, sheet));
                pairs.push((sheet, words));
            }
        }
        if pairs.is_empty() {
            return None;
        }
        let mut choice = Self::default();
        for (sheet, words) in pairs.into_iter().filter(|pair| !pair.1.is_left_out()) {
            match Mapping::from_words(sheet, &words) {
                Ok(mapping) => choice.add(sheet, mapping),
                Err(fault) => remarks.error(&sheet.source.label, fault),
            }
        }
        for sheet in rest {
            match table_named(&sheet.name, |table| !choice.tables.contains_key(&table)) {
                Some((table, 0)) => choice.add(sheet, Mapping::guess_loosely(sheet, table)),
                _ => remarks.warn(&sheet.source.label, "was left out, as the mapping does not name it"),
            }
        }
        Some(choice)
    }
}
