//! Which table a sheet holds where neither its name nor its headings say so: by the places that it lists or names.
//!
//! It only fills gaps. An input that is whole without these guesses is read as it stands.

use super::aliases::{id_key, nodes_named_in};
use super::by_content::{Guess, as_list, as_matrix, is_priced, is_suspect, repair};
use super::choice::{Choice, Chosen};
use super::everyday::{follow_rates, table_of};
use super::familiar::{self, COST_SHEETS, DEMAND_SHEETS, LINK_SHEETS, MEASURE_SHEETS, is_called};
use super::headings::table_named;
use super::profile::{Keys, MOSTLY, Profile, share};
use super::{Mapping, Role, Sheet, is_of_goods};
use crate::scenario::{Scenario, TableId};

/// What a sheet's name counts for, against one for each heading that only links or only demands have.
const WEIGHT_OF_NAME: i32 = 3;
const LINK_COLUMNS: [&str; 6] = ["capacity", "capacity_cost", "build_cost", "length", "metric", "delay"];

/// The names of the nodes, by the network that is there already and by every table but that of one sheet.
fn places(tables: &Chosen, base: &Scenario, but: Option<&Sheet>) -> Keys {
    let notes = base.nodes.iter().flat_map(|node| node.notes.iter().map(|note| &note.1));
    let mut places = Keys::from_iter(base.nodes.iter().map(|node| &node.name).chain(notes).map(|name| id_key(name)));
    for (sheet, mapping) in tables.values().filter(|(sheet, _)| but.is_none_or(|it| !std::ptr::eq(it, *sheet))) {
        if mapping.table == TableId::Nodes {
            let keys = Profile::of(sheet, &Keys::default()).columns.into_iter().filter(|it| it.is_unique());
            keys.for_each(|column| places.extend(column.keys));
        } else if mapping.fits() && !(mapping.matrix && is_suspect(sheet, mapping)) {
            places.extend(nodes_named_in(sheet, mapping));
        }
    }
    places
}

impl<'a> Choice<'a> {
    /// Looks again at each table whose headings are missing or may have misled.
    pub(super) fn repair(&mut self, is_alone: bool, base: &Scenario) {
        let may_be_plain_list = |table: TableId| {
            use TableId::*;
            matches!(table, Nodes | Links | Demands | Lanes | Supplies | Sites | Customers)
        };
        let suspects = self.tables.values().filter(|(sheet, it)| may_be_plain_list(it.table) && is_suspect(sheet, it));
        // Links first, as their ends show whether the first of the nodes is a heading.
        let mut suspects = Vec::from_iter(suspects.cloned());
        suspects.sort_by_key(|(_, mapping)| mapping.table != TableId::Links);
        for (sheet, mapping) in suspects {
            let known = places(&self.tables, base, Some(sheet));
            let repaired = repair(sheet, &mapping, &known);
            // Any list of places with their figures has the shape of a matrix, and need not hold demands.
            let is_no_matrix =
                || repaired.is_some() || (!is_alone && as_matrix(sheet, mapping.table, &known).is_none());
            if mapping.matrix && self.is_open(sheet, &[mapping.table]) && is_no_matrix() {
                self.tables.remove(&mapping.table);
            } else if let Some(guess) = repaired {
                self.tables.insert(mapping.table, guess.taken(sheet, &mut self.doubts));
            }
        }
    }

    /// Fills the gaps from the sheets that are left.
    pub(super) fn infer(&mut self, sheets: &[&'a Sheet], base: &Scenario) {
        self.find_goods(sheets, base);
        if !self.is_of_goods() || self.tables.contains_key(&TableId::Supplies) {
            self.find_pairs(sheets, base);
        }
        self.find_matrix(sheets, base);
        self.find_nodes(sheets, base);
        self.find_updates(sheets, base);
        self.follow_everyday_headings();
        let is_placed = |(_, nodes): &(&Sheet, Mapping)| nodes.has("lon") || nodes.has("x");
        if !self.tables.get(&TableId::Nodes).is_some_and(is_placed) {
            self.tables.values_mut().for_each(|(sheet, mapping)| familiar::follow_positions(sheet, mapping));
        }
    }

    /// In a sheet that bears a table's name, they count only where they give what the table is for.
    fn follow_everyday_headings(&mut self) {
        let has_essence = |mapping: &Mapping| match mapping.table {
            TableId::Links => mapping.has("capacity") || is_priced(mapping),
            TableId::Nodes => (mapping.has("lat") && mapping.has("lon")) || mapping.has("x"),
            _ => true,
        };
        for (sheet, mapping) in self.tables.values_mut().filter(|(_, mapping)| !mapping.matrix) {
            let is_named = matches!(table_named(&sheet.name, |it| it == mapping.table), Some((_, 0 | 1)));
            let mut guess = Guess { mapping: mapping.clone(), doubts: Vec::new() };
            familiar::follow(sheet, &mut guess.mapping);
            follow_rates(sheet, &mut guess.mapping);
            if !is_named {
                guess.follow_hints(sheet);
            }
            if !is_named || (!has_essence(mapping) && has_essence(&guess.mapping)) {
                *mapping = guess.taken(sheet, &mut self.doubts).1;
            }
        }
    }

    fn is_of_goods(&self) -> bool {
        self.tables.keys().any(|&table| is_of_goods(table) || table == TableId::Supplies)
    }

    pub(super) fn lacks(&self, table: TableId, base: &Scenario) -> bool {
        !self.tables.contains_key(&table) && base.table(table).is_empty()
    }

    pub(super) fn is_free(&self, sheet: &Sheet) -> bool {
        table_of(sheet, &self.tables).is_none() && !self.further.iter().any(|other| std::ptr::eq(other.0, sheet))
    }

    /// Whether it is free, or was taken as one of these tables on its headings alone.
    pub(super) fn is_open(&self, sheet: &Sheet, tables: &[TableId]) -> bool {
        let is_unnamed = |table| table_named(&sheet.name, |it| it == table).is_none();
        self.is_free(sheet) || table_of(sheet, &self.tables).is_some_and(|it| tables.contains(&it) && is_unnamed(it))
    }

    pub(super) fn take(&mut self, sheet: &'a Sheet, guess: Guess) {
        self.tables.retain(|_, chosen| !std::ptr::eq(chosen.0, sheet));
        self.doubts.retain(|doubt| !std::ptr::eq(doubt.0, sheet));
        let (table, taken) = (guess.mapping.table, guess.taken(sheet, &mut self.doubts));
        self.tell(sheet, format!("was read as the {}", table.spec().name));
        self.add(taken.0, taken.1);
    }

    /// Links and demands, which both run between two places.
    fn find_pairs(&mut self, sheets: &[&'a Sheet], base: &Scenario) {
        use TableId::{Demands, Links};
        let has_traffic = self.is_of_goods() || !self.lacks(Demands, base);
        let is_second_network =
            !base.links.is_empty() && self.tables.get(&Links).is_some_and(|it| self.is_open(it.0, &[Links]));
        if has_traffic && !self.lacks(Links, base) && !is_second_network {
            return;
        }
        let is_list = |sheet: &Sheet| !self.tables.values().any(|it| std::ptr::eq(it.0, sheet) && it.1.matrix);
        let open =
            Vec::from_iter(sheets.iter().filter(|sheet| self.is_open(sheet, &[Links, Demands]) && is_list(sheet)));
        if !is_second_network && open.iter().all(|sheet| !self.is_free(sheet)) {
            return;
        }
        let known = places(&self.tables, base, None);
        let rated = |sheet: &&&'a Sheet| {
            let profile = Some(Profile::of(sheet, &known)).filter(|_| as_matrix(sheet, Demands, &known).is_none())?;
            let links = as_list(&profile, Links, &known)?;
            let ends = nodes_named_in(sheet, &links.mapping);
            (known.is_empty() || share(&ends, &known) >= MOSTLY).then(|| (leaning(&profile), profile, links))
        };
        let mut lists = Vec::from_iter(open.iter().filter_map(rated));
        // A network has fewer links than demands.
        lists.sort_by_key(|(leaning, profile, _)| (-leaning, profile.rows));
        let is_settled = |table| {
            !base.table(table).is_empty()
                || self.tables.get(&table).is_some_and(|it| !lists.iter().any(|list| std::ptr::eq(list.1.sheet, it.0)))
        };
        let (wants_links, wants_demands) = (!is_settled(Links), !is_settled(Demands) && !self.is_of_goods());
        let mut found = Vec::new();
        if wants_links && lists.first().is_some_and(|first| first.0 >= 0) {
            let (leaning, profile, guess) = lists.remove(0);
            found.push((profile.sheet, guess, leaning));
        }
        if let Some((leaning, profile, links)) = lists.pop().filter(|last| wants_demands && last.0 <= 0) {
            let demands = as_list(&profile, Demands, &known);
            // Beside a network, bare pairs with several columns of figures are no links either.
            if demands.is_none()
                && is_second_network
                && links.mapping.columns().count() == 2
                && !links.doubts.is_empty()
            {
                self.tables.retain(|_, chosen| !std::ptr::eq(chosen.0, profile.sheet));
                self.doubts.retain(|doubt| !std::ptr::eq(doubt.0, profile.sheet));
            }
            found.extend(demands.map(|guess| (profile.sheet, guess, leaning)));
        }
        found.retain(|(sheet, guess, _)| table_of(sheet, &self.tables) != Some(guess.mapping.table));
        for (sheet, guess, _) in &found {
            self.tables.retain(|table, chosen| *table != guess.mapping.table && !std::ptr::eq(chosen.0, *sheet));
        }
        for (sheet, mut guess, leaning) in found {
            if leaning == 0 {
                guess.doubts.push("neither its name nor its headings say whether it holds links or demands".into());
            }
            self.take(sheet, guess);
        }
    }

    /// A matrix holds demands in a network, and the costs of lanes among goods.
    fn find_matrix(&mut self, sheets: &[&'a Sheet], base: &Scenario) {
        let table = if self.is_of_goods() { TableId::Lanes } else { TableId::Demands };
        let is_other = |sheet: &Sheet| {
            is_called(sheet, MEASURE_SHEETS)
                || is_called(sheet, if table == TableId::Lanes { DEMAND_SHEETS } else { COST_SHEETS })
        };
        let tables: &[_] = if table == TableId::Lanes { &[TableId::Demands] } else { &[] };
        let open = Vec::from_iter(sheets.iter().filter(|sheet| self.is_open(sheet, tables) && !is_other(sheet)));
        if !self.lacks(table, base) || open.is_empty() {
            return;
        }
        let mut known = places(&self.tables, base, None);
        self.further.iter().for_each(|(sheet, mapping)| known.extend(nodes_named_in(sheet, mapping)));
        let is_ours = |(sheet, mapping): &(&Sheet, Mapping)| share(&nodes_named_in(sheet, mapping), &known) >= MOSTLY;
        let mut matrices = open.into_iter().filter_map(|&sheet| Some((sheet, as_matrix(sheet, table, &known)?)));
        if let Some((sheet, mapping)) = matrices.find(is_ours) {
            let is_named = is_called(sheet, if table == TableId::Lanes { COST_SHEETS } else { DEMAND_SHEETS });
            let doubt = (!is_named).then(|| "nothing says what the figures in its matrix are".into());
            self.take(sheet, Guess { mapping, doubts: Vec::from_iter(doubt) });
        }
    }

    /// The sheet that lists the places which the others name, and says where they are.
    fn find_nodes(&mut self, sheets: &[&'a Sheet], base: &Scenario) {
        let free = Vec::from_iter(sheets.iter().filter(|sheet| self.is_free(sheet)));
        if self.tables.contains_key(&TableId::Nodes) || free.is_empty() {
            return;
        }
        let mut used = Keys::from_iter(base.nodes.iter().map(|node| id_key(&node.name)));
        let naming =
            self.tables.get(&TableId::Links).map_or_else(|| Vec::from_iter(self.tables.values()), |it| vec![it]);
        naming.into_iter().for_each(|(sheet, mapping)| used.extend(nodes_named_in(sheet, mapping)));
        let as_nodes = |sheet: &&'a Sheet| {
            let profile = Profile::of(sheet, &used);
            let (key, mut guess) = (profile.key_for(&used)?, as_list(&profile, TableId::Nodes, &used)?);
            guess.mapping.place_of("name").into_iter().for_each(|at| guess.mapping.roles[at] = Role::Note);
            guess.mapping.assign(key, "name");
            let has_both = |axes: [&str; 2]| axes.iter().all(|axis| guess.mapping.has(axis));
            let is_placed = has_both(["lon", "lat"]) || has_both(["x", "y"]);
            let holds_figures = guess
                .mapping
                .columns()
                .all(|(at, _)| at == key || profile.columns.get(at).is_none_or(|it| it.holds_figures()));
            (is_placed && holds_figures).then_some((*sheet, guess))
        };
        if let Some((sheet, guess)) = free.into_iter().find_map(as_nodes) {
            self.take(sheet, guess);
        }
    }

    /// Further figures for the links of a network that is there already, by their names.
    fn find_updates(&mut self, sheets: &[&'a Sheet], base: &Scenario) {
        let names = Keys::from_iter(base.links.iter().map(|link| id_key(&link.name)));
        let free = sheets.iter().filter(|sheet| self.is_free(sheet) && !names.is_empty());
        let as_update = |sheet: &&'a Sheet| {
            let profile = Profile::of(sheet, &names);
            let key = profile
                .columns
                .iter()
                .position(|it| it.is_unique() && !it.holds_figures() && share(&it.keys, &names) >= MOSTLY)?;
            let mut mapping = profile.mapping(TableId::Links);
            mapping.place_of("name").into_iter().for_each(|at| mapping.roles[at] = Role::Note);
            mapping.assign(key, "name");
            (mapping.columns().count() > 1).then_some((*sheet, Guess { mapping, doubts: Vec::new() }))
        };
        Vec::from_iter(free.filter_map(as_update)).into_iter().for_each(|(sheet, guess)| self.take(sheet, guess));
    }
}

/// Above 0 if a list of pairs looks like links, and below if it looks like demands.
fn leaning(profile: &Profile) -> i32 {
    let named = |words| WEIGHT_OF_NAME * i32::from(is_called(profile.sheet, words));
    let links = profile.mapping(TableId::Links);
    let of_links = LINK_COLUMNS.iter().filter(|column| links.has(column)).count() as i32;
    named(LINK_SHEETS) - named(DEMAND_SHEETS) + of_links - i32::from(profile.mapping(TableId::Demands).has("volume"))
}
