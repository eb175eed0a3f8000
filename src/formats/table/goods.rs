//! Sheets of places with a figure each, which ask where to open sites or who is to supply whom.

use super::by_content::{Guess, as_list};
use super::choice::Choice;
use super::everyday::table_of;
use super::familiar::{CUSTOMER_SHEETS, SITE_SHEETS, is_called};
use super::headings::table_named;
use super::profile::{Keys, Profile};
use super::{Role, Sheet};
use crate::scenario::{Scenario, TableId};

impl<'a> Choice<'a> {
    /// Sites with their customers, or sources with their consumers.
    pub(super) fn find_goods(&mut self, sheets: &[&'a Sheet], base: &Scenario) {
        if self.tables.get(&TableId::Demands).is_some_and(|(sheet, _)| !self.is_open(sheet, &[TableId::Demands])) {
            return;
        }
        let open = sheets.iter().filter(|sheet| self.is_open(sheet, &[TableId::Nodes]));
        let open = Vec::from_iter(open.map(|sheet| Profile::of(sheet, &Keys::default())));
        let lists = Vec::from_iter(open.iter().filter(|it| !it.mapping(TableId::Links).fits()));
        let headed = |table: TableId, column: &str, names: &str| {
            let is_meant = |it: &Profile| it.mapping(table).has(column) || is_called(it.sheet, names);
            let guess = |it: &&Profile<'a>| Some((it.sheet, as_list(it, table, &Keys::default())?));
            Vec::from_iter(lists.iter().filter(|it| is_meant(it)).filter_map(guess))
        };
        let site = headed(TableId::Sites, "opening_cost", SITE_SHEETS).into_iter().next();
        let is_other = |sheet: &Sheet| site.as_ref().is_none_or(|site| !std::ptr::eq(site.0, sheet));
        let customer = headed(TableId::Customers, "volume", CUSTOMER_SHEETS).into_iter().find(|it| is_other(it.0));
        let pair = [(TableId::Sites, site), (TableId::Customers, customer)];
        if pair.iter().all(|(table, found)| found.is_some() || !self.lacks(*table, base)) {
            for (table, found) in pair {
                if let Some((sheet, guess)) = found.filter(|_| self.lacks(table, base)) {
                    self.take(sheet, guess);
                }
            }
        } else if self.lacks(TableId::Supplies, base) && self.lacks(TableId::Sites, base) {
            self.find_supplies(sheets);
        }
    }

    fn find_supplies(&mut self, sheets: &[&'a Sheet]) {
        let is_open = |sheet: &Sheet| {
            self.is_free(sheet) || matches!(table_of(sheet, &self.tables), Some(TableId::Nodes | TableId::Customers))
        };
        let with_figures = |sheet: &&'a Sheet| {
            let profile = Some(Profile::of(sheet, &Keys::default())).filter(|it| !it.mapping(TableId::Links).fits())?;
            let headed = profile.mapping(TableId::Supplies);
            let guess = (headed.has("amount") || headed.roles.contains(&Role::Need)).then_some(&profile);
            Some((*sheet, as_list(guess?, TableId::Supplies, &Keys::default())?))
        };
        let found = Vec::from_iter(sheets.iter().filter(|sheet| is_open(sheet)).filter_map(with_figures));
        let has_sources = found.iter().any(|(_, guess)| guess.mapping.has("amount"));
        if has_sources && found.iter().any(|(_, guess)| guess.mapping.roles.contains(&Role::Need)) {
            found.into_iter().for_each(|(sheet, guess)| self.take_supplies(sheet, guess));
        }
    }

    /// A sheet that is named after the nodes stays that as well, and keeps the notes.
    fn take_supplies(&mut self, sheet: &'a Sheet, mut guess: Guess) {
        let is_of_nodes = table_of(sheet, &self.tables) == Some(TableId::Nodes);
        let is_both = is_of_nodes && table_named(&sheet.name, |table| table == TableId::Nodes).is_some();
        let nodes = is_both.then(|| self.tables.remove(&TableId::Nodes)).flatten();
        for at in Vec::from_iter(guess.mapping.notes().filter(|_| is_both)) {
            guess.mapping.roles[at] = Role::Skip;
        }
        self.take(sheet, guess);
        self.tables.extend(nodes.map(|nodes| (TableId::Nodes, nodes)));
    }
}
