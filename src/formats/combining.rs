//! One document from all that an input holds: its networks first, then its maps, then its tables.

use super::gathering::{Contents, NetworkFile};
use super::{Error, Guess, Reading, foreign, gis, json, native, table, text};
use crate::editing::{History, Incoming, Merge};
use crate::plan::Document;
use crate::scenario::{Scenario, SheetMapping, TableId, UsedBy};

pub(super) fn read<'a>(input: &'a mut [Contents], reading: &mut Reading<'a>) -> Result<Document, Error> {
    let layers = Vec::from_iter(input.iter_mut().flat_map(|contents| std::mem::take(&mut contents.layers)));
    let (input, mut document) = (&*input, None);
    input.iter().for_each(|contents| reading.remarks.take(UsedBy::All, &contents.remarks));
    for file in input.iter().filter_map(|contents| contents.network.as_ref()) {
        add(&mut document, &file.label, reading, |reading| read_network(file, reading))?;
    }
    let is_one_file = layers.is_empty() && input.len() == 1 && input[0].sheets.is_empty();
    reading.is_own_format &=
        is_one_file && input[0].network.as_ref().is_some_and(|file| table::without_gzip(&file.label) == file.label);
    let mut layers = as_told(layers, reading);
    layers.extend(input.iter().find_map(|contents| gis::points_in(&contents.sheets, &layers)));
    if !layers.is_empty() {
        let label = reading.origins.input.clone();
        add(&mut document, &label, reading, |reading| gis::build(layers, reading).map(Document::new))?;
    }
    let has_network = document.is_some();
    let mut document = document.unwrap_or_else(|| Document::new(Scenario::default()));
    let mut with_sheets = Vec::from_iter(input.iter().filter(|contents| !contents.sheets.is_empty()));
    with_sheets.extend(input.first().filter(|_| with_sheets.is_empty() && !has_network));
    for contents in with_sheets {
        table::assemble(&contents.sheets, document.scenario_mut(), reading)?;
    }
    for told in reading.told.iter().filter(|told| !told.is_left_out()) {
        reading.remarks.error(
            &reading.origins.input,
            format!("has no sheet or layer \"{}\", which the mapping reads", told.sheet),
        );
    }
    Ok(document)
}

/// The first network is the document, and each later one is joined to it.
fn add<'a>(
    document: &mut Option<Document>,
    label: &str,
    reading: &mut Reading<'a>,
    reader: impl FnOnce(&mut Reading<'a>) -> Result<Document, Error>,
) -> Result<(), Error> {
    let Some(first) = document else {
        reading.origins.input = label.into();
        return reader(reading).map(|read| *document = Some(read));
    };
    let origins = std::mem::replace(&mut reading.origins, super::Origins { input: label.into(), ..Default::default() });
    let faults = std::mem::take(&mut reading.run_faults);
    let other = reader(reading)?;
    let columns = std::mem::replace(&mut reading.origins, origins).columns;
    reading.run_faults = faults;
    let (scenario, other) = (first.scenario_mut(), other.scenario());
    let units = [&scenario.settings.units, &other.settings.units];
    if units[0] != units[1] && units.iter().all(|unit| !unit.is_empty()) {
        return Err(Error::at(
            label,
            format!("has its volumes in {}, and cannot join a network in {}", units[1], units[0]),
        ));
    }
    for table in TableId::in_reading_order().filter(|&table| !other.table(table).is_empty()) {
        let mut incoming = Incoming::of_table(other, table, columns.get(&table));
        let matches = incoming.matches(scenario, Merge::Update);
        incoming.keep_positions(scenario, &matches);
        let edit = incoming.into_edit(scenario, Merge::Update, &matches);
        History::default().apply(scenario, "", edit, None).map_err(|refusal| Error::at(label, refusal))?;
    }
    Ok(())
}

fn read_network<'a>(file: &'a NetworkFile, reading: &mut Reading<'a>) -> Result<Document, Error> {
    let NetworkFile { label, path, bytes } = file;
    reading.path = path.as_deref();
    let decoder = text::Decoder::new(&[bytes], reading.options.encoding);
    let text = decoder.decode(bytes, label, &mut reading.remarks).map_err(|fault| Error::at(label, fault))?;
    let scenario = match text::after_comments(&text) {
        start if native::is_ron(start) => return native::read_ron(&text, reading.of_own_file()),
        start if start.starts_with('{') => match json::made_standard(&text).map_err(|fault| Error::at(label, fault))? {
            json if native::is_own_json(&json) => return native::read_json(&json, reading.of_own_file()),
            json => foreign::read_json(&json, reading),
        },
        _ => foreign::read(&text, reading)
            .unwrap_or_else(|| Err(Error::at(label, "holds no network that Relnet can read"))),
    };
    scenario.map(Document::new)
}

/// The layers that are to be read, with the meanings that the user gave their attributes.
fn as_told(mut layers: Vec<gis::Layer>, reading: &mut Reading) -> Vec<gis::Layer> {
    let with_lines = layers.iter().filter(|layer| layer.lines() > 0).count();
    layers.retain_mut(|layer| {
        let is_its_own = |told: &SheetMapping| told.sheet == layer.name && (told.is_left_out() || told.holds == SheetMapping::MAP);
        // Next month's layer may bear next month's name.
        let has_its_headings = |told: &SheetMapping| {
            told.holds == SheetMapping::MAP && told.columns.keys().all(|heading| layer.headings().contains(heading))
        };
        let position = reading.told.iter().position(is_its_own).or_else(|| reading.told.iter().position(has_its_headings));
        let told = position.map(|position| reading.told.remove(position));
        let is_in_doubt = told.is_none() && with_lines > 1 && layer.lines() > 0;
        let doubts = Vec::from_iter(is_in_doubt.then(|| "it is one of several layers of lines, which are all read as links".into()));
        let words = told.unwrap_or_else(|| SheetMapping { holds: SheetMapping::MAP.into(), ..SheetMapping::default() });
        for (heading, meaning) in &words.columns {
            let is_column = [TableId::Nodes, TableId::Links].iter().any(|table| table.spec().column(meaning).is_some());
            match &**meaning {
                SheetMapping::NOTHING => layer.rename(heading, None),
                SheetMapping::NOTE => layer.rename(heading, Some(&format!("note: {heading}"))),
                _ if is_column && layer.headings().contains(heading) => layer.rename(heading, Some(meaning)),
                _ => reading.remarks.error(&layer.source.label, format!("the mapping reads \"{heading}\" as \"{meaning}\", but there is no such attribute or no such column")),
            }
        }
        let is_kept = !words.is_left_out();
        let mappings = vec![SheetMapping { sheet: layer.name.clone(), ..words }];
        reading.guesses.push(Guess { label: layer.source.label.clone(), mappings, is_assumed: is_in_doubt, doubts });
        is_kept
    });
    layers
}
