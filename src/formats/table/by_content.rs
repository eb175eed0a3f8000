//! What a sheet's columns mean where its headings do not say: which name places, and which hold the figures.

use super::choice::Doubts;
use super::everyday::{follow_rates, name_links};
use super::familiar::{follow_needs, follow_positions};
use super::headings::is_known;
use super::layout::is_total;
use super::matrix::{Matrix, matrix_columns};
use super::profile::{Keys, MOSTLY, Profile, share};
use super::{Mapping, Role, Sheet, aliases, numbers};
use crate::scenario::{Kind, TableId};

/// A short list of numbered places may by chance look like a square matrix of up to so many columns.
const WIDEST_DOUBTFUL_MATRIX: usize = 4;

/// A mapping, and what was assumed to make it.
pub(super) struct Guess {
    pub mapping: Mapping,
    pub doubts: Vec<String>,
}

impl Guess {
    pub fn taken<'a>(self, sheet: &'a Sheet, doubts: &mut Doubts<'a>) -> (&'a Sheet, Mapping) {
        doubts.extend(self.doubts.into_iter().map(|doubt| (sheet, doubt)));
        (sheet, self.mapping)
    }

    pub fn follow_hints(&mut self, sheet: &Sheet) {
        let before = self.mapping.clone();
        self.mapping.follow_hints(sheet);
        for (at, column) in Vec::from_iter(self.mapping.columns().filter(|&(at, _)| before.roles[at] == Role::Note)) {
            self.assume(sheet, at, before.table.spec().columns[column].name);
        }
    }

    fn assume(&mut self, sheet: &Sheet, at: usize, column: &str) {
        self.mapping.assign(at, column);
        self.doubts.push(format!("{} was taken as {column}", quoted(sheet, &self.mapping, at)));
    }
}

fn quoted(sheet: &Sheet, mapping: &Mapping, at: usize) -> String {
    let heading = mapping.heading(sheet, at);
    if mapping.header.is_some() { format!("\"{heading}\"") } else { heading }
}

/// Whether the headings alone may have misled: a row of data can look like a header, and a list like a matrix.
pub(super) fn is_suspect(sheet: &Sheet, mapping: &Mapping) -> bool {
    let Some(header) = mapping.header.filter(|_| mapping.fits()) else { return true };
    match mapping.matrix {
        true => !Matrix::under(sheet, header).is_square || sheet.width() <= WIDEST_DOUBTFUL_MATRIX,
        false => has_letters_only(sheet, mapping),
    }
}

/// The sheet as a list for this table, if it has all that the table needs. `places` are the nodes' names, if known.
pub(super) fn as_list(profile: &Profile, table: TableId, places: &Keys) -> Option<Guess> {
    let (sheet, spec) = (profile.sheet, table.spec());
    let mut guess = Guess { mapping: profile.mapping(table), doubts: Vec::new() };
    if spec.column("from").is_some() && !(guess.mapping.has("from") && guess.mapping.has("to")) {
        let ends = profile.ends(places)?;
        let stray = Vec::from_iter(["from", "to"].into_iter().filter_map(|end| guess.mapping.place_of(end)));
        stray.into_iter().for_each(|at| guess.mapping.roles[at] = Role::Note);
        ends.into_iter().zip(["from", "to"]).for_each(|(at, end)| guess.mapping.assign(at, end));
    }
    let free = |mapping: &Mapping| Vec::from_iter(mapping.notes().filter(|&at| at < profile.columns.len()));
    for name in ["name", "node"].into_iter().filter(|name| guess.mapping.missing().contains(name)).collect::<Vec<_>>() {
        let free = free(&guess.mapping);
        let known = free.iter().find(|&&at| share(&profile.columns[at].keys, places) >= MOSTLY);
        let worded = free.iter().find(|&&at| profile.columns[at].holds_names() && !profile.columns[at].holds_figures());
        let at = *known.or(worded).or(free.first().filter(|&&at| profile.columns[at].is_unique()))?;
        guess.mapping.assign(at, name);
    }
    follow_rates(sheet, &mut guess.mapping);
    follow_needs(sheet, &mut guess.mapping);
    follow_positions(sheet, &mut guess.mapping);
    find_degrees(profile, &mut guess);
    guess.follow_hints(sheet);
    let amounts = |mapping: &Mapping| {
        let (amounts, serial): (Vec<_>, Vec<_>) = free(mapping)
            .into_iter()
            .filter(|&at| profile.columns[at].holds_figures())
            .partition(|&at| profile.columns[at].holds_amounts());
        if amounts.is_empty() { serial } else { amounts }
    };
    let holds_figures = |name| spec.column(name).is_some_and(|at| matches!(spec.columns[at].kind, Kind::Number(_)));
    match (&guess.mapping.missing()[..], &amounts(&guess.mapping)[..]) {
        // A heading of ours means what it says, though it be in the wrong table.
        (&[name], &[at]) if holds_figures(name) && !is_known(&guess.mapping.heading(sheet, at)) => {
            guess.assume(sheet, at, name)
        }
        ([], &[at, ..]) if table == TableId::Links && !guess.mapping.has("capacity") && !is_priced(&guess.mapping) => {
            let heading = quoted(sheet, &guess.mapping, at);
            guess.doubts.push(format!("{heading} is kept as a note, as nothing says what its figures are"));
        }
        _ => {}
    }
    name_links(sheet, &mut guess.mapping);
    if profile.header.is_none() {
        guess.doubts.insert(0, "has no headings, so its first row is kept".into());
    }
    guess.mapping.fits().then_some(guess)
}

pub(super) fn is_priced(links: &Mapping) -> bool {
    links.has("capacity_cost") || links.has("build_cost")
}

/// For a table of places whose headings name no coordinates.
fn find_degrees(profile: &Profile, guess: &mut Guess) {
    let roles = Role::all(guess.mapping.table);
    let role = |axis| roles.iter().find(|role| role.1 == axis).map(|role| role.0);
    let is_placed = ["lon", "lat", "x", "y"].into_iter().filter_map(role).any(|it| guess.mapping.roles.contains(&it));
    let found = profile.degrees(&Vec::from_iter(guess.mapping.notes())).filter(|_| !is_placed);
    let (Some((columns, is_settled)), Some(lat), Some(lon)) = (found, role("lat"), role("lon")) else { return };
    columns.into_iter().zip([lat, lon]).for_each(|(at, role)| guess.mapping.roles[at] = role);
    let [lat, lon] = columns.map(|at| quoted(profile.sheet, &guess.mapping, at));
    let caveat = if is_settled { "" } else { ", though they may be the other way round" };
    guess.doubts.push(format!("{lat} and {lon} were taken as latitude and longitude{caveat}"));
}

/// The sheet as a matrix whose columns are named after places.
pub(super) fn as_matrix(sheet: &Sheet, table: TableId, places: &Keys) -> Option<Mapping> {
    matrix_columns(table)?;
    let header = Matrix::find(sheet, 0..sheet.height().min(super::mapping::SAMPLE_ROWS))?;
    let matrix = Matrix::under(sheet, header);
    let across = matrix.volume_columns().map(|at| matrix.destination(at)).filter(|name| !numbers::is_blank(name));
    let across = Keys::from_iter(across.filter(|name| !is_total(name)).map(aliases::id_key));
    let down = Keys::from_iter(matrix.rows().map(|row| aliases::id_key(matrix.origin(row))));
    // One column of figures under a place's name is more likely a list with no headings.
    let are_places = across.len() > 1 && share(&across, places).max(share(&across, &down)) >= MOSTLY;
    let roles = vec![Role::Skip; sheet.width()];
    are_places.then_some(Mapping { table, header: Some(header), roles, matrix: true, decimal: None })
}

/// A better mapping for a sheet whose table is known, if its content gives one.
pub(super) fn repair(sheet: &Sheet, mapping: &Mapping, places: &Keys) -> Option<Guess> {
    let profile = Profile::of(sheet, places);
    let is_sound = match (mapping.header, profile.header) {
        // A cost matrix names other places across than down, and has each origin once.
        (_, header) if mapping.matrix => {
            let is_like_costs =
                |ends: [usize; 2]| places.is_empty() && header.is_some() && profile.columns[ends[0]].is_unique();
            as_matrix(sheet, mapping.table, places).is_some() || profile.ends(places).is_none_or(is_like_costs)
        }
        (Some(taken), Some(first)) if mapping.fits() => taken == first,
        // Some row further down has our own headings, and is told which it lacks.
        (Some(taken), Some(first)) => taken != first && !has_letters_only(sheet, mapping),
        _ => false,
    };
    // The table is known, so a list with no headings starts with the names, though none of them may come twice.
    let leading = profile.columns.iter().take(2).filter(|_| places.is_empty() && profile.header.is_none());
    let leading = Keys::from_iter(leading.flat_map(|column| column.keys.iter().cloned()));
    let listed = |places: &Keys| as_list(&profile, mapping.table, places);
    (!is_sound).then(|| listed(places).or_else(|| listed(&leading).filter(|_| !leading.is_empty())))?
}

/// A and B head a link's ends, but are as likely the names of two nodes.
fn has_letters_only(sheet: &Sheet, mapping: &Mapping) -> bool {
    mapping.header.is_some_and(|header| mapping.columns().all(|(at, _)| sheet.cell(header, at).chars().count() == 1))
}

impl Mapping {
    /// For a table that the user has named, in a scenario that has these nodes. It is for the user to look over.
    pub fn guess_in(sheet: &Sheet, table: TableId, scenario: &crate::scenario::Scenario) -> Self {
        let places = Keys::from_iter(scenario.nodes.iter().map(|node| aliases::id_key(&node.name)));
        let mut mapping = Self::guess_loosely(sheet, table);
        if is_suspect(sheet, &mapping) {
            mapping = repair(sheet, &mapping, &places).map_or(mapping, |guess| guess.mapping);
        }
        super::familiar::follow(sheet, &mut mapping);
        follow_rates(sheet, &mut mapping);
        follow_positions(sheet, &mut mapping);
        mapping.follow_hints(sheet);
        name_links(sheet, &mut mapping);
        mapping
    }
}
