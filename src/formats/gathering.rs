//! Sorts the files of an input into networks, layers of maps and sheets, wherever they lie and however they are packed.

use super::files::{
    File, Look, files_in, has_ending, inside, is_foreign, is_gzip, is_network, is_own_json, own_name, text_of, unzipped,
};
use super::table::{self, Packed, Sheet};
use super::{Error, ReadOptions, Remarks, foreign, gis, limits, unread};
use crate::scenario::{TableId, some_of};
use std::path::{Path, PathBuf};

/// Archives inside a folder or an archive are opened down to this depth.
const DEEPEST_ARCHIVE: usize = 2;
const NETWORK_ENDINGS: [&str; 9] = ["gml", "graphml", "xml", "n2p", "stp", "graph", "demands", "json", "zip"];
const SHAPEFILE_ENDINGS: [&str; 5] = ["shp", "shx", "dbf", "prj", "cpg"];
/// Files that lie beside data and hold none, or are a saved scenario. They are left out without a word.
const ASIDE_ENDINGS: [&str; 12] =
    ["ron", "md", "html", "png", "svg", "qix", "qmd", "qpj", "sbn", "sbx", "csvt", "lock"];

const OWN_TABLES: &str = "was left out, as the folder has tables of its own";

/// One of Relnet's own files, or another tool's that holds a whole network.
#[derive(Clone)]
pub(super) struct NetworkFile {
    pub label: String,
    /// If it is on disk as it is. Some formats have a second file beside it.
    pub path: Option<PathBuf>,
    pub bytes: Vec<u8>,
}

/// What one file, folder or archive holds.
#[derive(Clone, Default)]
pub struct Contents {
    pub label: String,
    pub(super) network: Option<NetworkFile>,
    pub layers: Vec<gis::Layer>,
    pub sheets: Vec<Sheet>,
    pub remarks: Remarks,
    /// Why the first file of a format that is not read was left out.
    unread: Option<Error>,
}

impl Contents {
    pub fn of(path: &Path, options: &ReadOptions) -> Result<Self, Error> {
        let mut contents = Self { label: path.display().to_string(), ..Self::default() };
        if path.is_dir() {
            contents.unread = unread::refusal(&contents.label, &[]).map(|refusal| Error::at(&contents.label, refusal));
            let names = files_in(path)?.into_iter().map(|file| (file.display().to_string(), file)).collect();
            let wanted = contents.wanted(names, |_| &[]).into_iter();
            let files =
                wanted.map(|(label, file)| Ok((label, limits::read_file(&file)?))).collect::<Result<_, Error>>()?;
            contents.sort(files, true, options)?;
        } else if has_ending(&contents.label, &SHAPEFILE_ENDINGS) && path.exists() {
            let folder = path.parent().filter(|folder| !folder.as_os_str().is_empty()).unwrap_or(Path::new("."));
            let parts =
                files_in(folder)?.into_iter().filter(|file| has_ending(&file.to_string_lossy(), &SHAPEFILE_ENDINGS));
            let label = |file: &Path| path.with_file_name(file.file_name().unwrap_or_default()).display().to_string();
            let files =
                parts.map(|file| Ok((label(&file), limits::read_file(&file)?))).collect::<Result<_, Error>>()?;
            contents.sort(files, true, options)?;
        } else {
            contents.sort_one(limits::read_file(path)?, Some(path), options)?;
        }
        contents.unless_unread()
    }

    fn unless_unread(mut self) -> Result<Self, Error> {
        let is_empty = self.network.is_none() && self.layers.is_empty() && self.sheets.is_empty();
        self.unread.take().filter(|_| is_empty).map_or(Ok(self), Err)
    }

    /// The label names the file in messages, and may say which table it holds.
    #[cfg(test)]
    pub fn of_bytes(label: &str, bytes: Vec<u8>, options: &ReadOptions) -> Result<Self, Error> {
        let mut contents = Self { label: label.into(), ..Self::default() };
        contents.sort_one(bytes, None, options).and_then(|()| contents.unless_unread())
    }

    fn sort_one(&mut self, bytes: Vec<u8>, path: Option<&Path>, options: &ReadOptions) -> Result<(), Error> {
        let (label, path) = (self.label.clone(), path.filter(|_| !is_gzip(&bytes)).map(Path::to_owned));
        let file = unzipped((label.clone(), bytes))?;
        if let Some(refusal) = unread::refusal(&label, &file.1) {
            return Err(Error::at(label, refusal));
        }
        let look = Look::of(&file, options);
        let mut files = vec![file];
        if look != Look::Own {
            self.take_maps(&mut files, options)?;
        }
        let Some(file) = files.pop() else { return Ok(()) };
        if look == Look::Blank {
            return Err(Error::at(label, "is empty"));
        }
        if table::is_packed(&file.1) {
            match table::unpack(&label, &file.1)? {
                Packed::Workbook(tabs) => self.sheets.extend(table::sheets_of_workbook(&label, tabs)),
                Packed::Files(inner) => {
                    let wanted = self.wanted(inside(&label, inner), Vec::as_slice);
                    return self.sort(wanted, false, options);
                }
            }
        } else if look != Look::Other {
            self.network = Some(NetworkFile { label, path: path.clone(), bytes: file.1 });
        } else {
            self.sheets.extend(table::sheets_of_texts(vec![file], true, options, &mut self.remarks)?);
        }
        let prj = path.map(|path| path.with_extension("prj")).filter(|prj| prj.is_file());
        let mut beside =
            Vec::from_iter(prj.and_then(|prj| Some((prj.display().to_string(), limits::read_file(&prj).ok()?))));
        self.take_drawn_sheets(&mut beside);
        Ok(())
    }

    /// Those of the files that are worth reading, by their labels. A warning names the others.
    fn wanted<T>(&mut self, mut files: Vec<(String, T)>, content: fn(&T) -> &[u8]) -> Vec<(String, T)> {
        let has_text =
            |among| files.iter().any(|(label, _)| table::is_text_table(label) && table::is_named(label, among));
        let has_tables = has_text(table::is_of_network);
        let is_whole = has_text(|table| table == TableId::Links) && has_text(|table| table == TableId::Nodes);
        let mut unknown = Vec::new();
        files.retain(|(label, file)| {
            let is_table = table::is_table_file(own_name(label));
            let is_network = !is_table && (has_ending(label, &NETWORK_ENDINGS) || gis::is_map_file(label));
            // Beside text tables, a workbook is most likely an export of them, unless it is named after a table itself.
            let is_export = is_table && has_tables && !table::is_text_table(label) && !table::is_named(label, |_| true);
            if is_export || (is_network && is_whole && !has_ending(label, &["prj"])) {
                self.remarks.warn(label, OWN_TABLES);
                return false;
            }
            if !is_table && !is_network && table::ending(label).is_some() && !has_ending(label, &ASIDE_ENDINGS) {
                unknown.push(own_name(label).to_owned());
                let refusal = || unread::refusal(label, content(file)).map(|refusal| Error::at(label, refusal));
                self.unread = self.unread.take().or_else(refusal);
            }
            is_table || is_network
        });
        if let Some(names) = some_of(unknown) {
            self.remarks.warn(
                &self.label,
                format!(
                    "these files were left out, as they are no tables, maps or networks that Relnet reads: {names}"
                ),
            );
        }
        files
    }

    fn sort(&mut self, files: Vec<File>, is_on_disk: bool, options: &ReadOptions) -> Result<(), Error> {
        let mut rest = Vec::new();
        let mut budget = limits::UNPACKED_BYTES;
        self.unpack_all(files, usize::from(!is_on_disk), &mut budget, &mut rest)?;
        let is_table = |file: &File| {
            table::is_text_table(&file.0)
                && !text_of(file, options).is_some_and(|text| is_foreign(&file.0, &text, is_network))
        };
        let (tables, mut others): (Vec<_>, Vec<_>) = rest.into_iter().partition(is_table);
        let is_alone = tables.len() == 1 && others.is_empty() && self.sheets.is_empty();
        self.sheets.extend(table::sheets_of_texts(tables, is_alone, options, &mut self.remarks)?);
        self.take_drawn_sheets(&mut others);
        others.retain(|file| !text_of(file, options).is_some_and(|text| is_own_json(&text)));
        if others.is_empty() {
            return Ok(());
        }
        if table::holds_links(&self.sheets) {
            self.keep_points_alone(others, options);
            return Ok(());
        }
        self.take_maps(&mut others, options)?;
        self.choose_network(others, is_on_disk, options)
    }

    /// Opens the archives and workbooks among the files, and adds the others to `rest`.
    fn unpack_all(
        &mut self,
        files: Vec<File>,
        depth: usize,
        budget: &mut u64,
        rest: &mut Vec<File>,
    ) -> Result<(), Error> {
        for file in files {
            let (label, bytes) = unzipped(file)?;
            *budget = budget
                .checked_sub(bytes.len() as u64)
                .ok_or_else(|| Error::at(&self.label, limits::too_large_unpacked(limits::UNPACKED_BYTES)))?;
            if !table::is_packed(&bytes) || has_ending(&label, &["kmz"]) {
                rest.push((label, bytes));
                continue;
            }
            match table::unpack(&label, &bytes)? {
                Packed::Workbook(tabs) => self.sheets.extend(table::sheets_of_workbook(&label, tabs)),
                Packed::Files(_) if depth >= DEEPEST_ARCHIVE => {
                    self.remarks.warn(label, "was left out, as it lies too deep inside other archives");
                }
                Packed::Files(inner) => {
                    let wanted = self.wanted(inside(&label, inner), Vec::as_slice);
                    self.unpack_all(wanted, depth + 1, budget, rest)?;
                }
            }
        }
        Ok(())
    }

    fn take_maps(&mut self, files: &mut Vec<File>, options: &ReadOptions) -> Result<(), Error> {
        let maps = gis::take(files, options, &mut self.remarks)?;
        self.layers.extend(maps.layers);
        self.sheets.extend(maps.sheets);
        Ok(())
    }

    /// A table with a column of shapes is a layer.
    fn take_drawn_sheets(&mut self, beside: &mut Vec<File>) {
        for sheet in std::mem::take(&mut self.sheets) {
            match gis::layer_of(&sheet, &mut self.remarks) {
                Some(mut layer) => {
                    layer.take_prj(beside);
                    self.layers.push(layer);
                }
                None => self.sheets.push(sheet),
            }
        }
    }

    /// Beside a table of links, a map of points places their ends. Any other network is most likely an export.
    fn keep_points_alone(&mut self, mut files: Vec<File>, options: &ReadOptions) {
        let labels = Vec::from_iter(files.iter().map(|file| file.0.clone()));
        let layers = gis::take(&mut files, options, &mut Remarks::default()).unwrap_or_default().layers;
        if !layers.is_empty() && layers.iter().all(|layer| layer.lines() == 0) {
            self.layers.extend(layers);
            files.iter().for_each(|file| self.remarks.warn(&file.0, OWN_TABLES));
        } else {
            let is_sidecar = |label: &&String| has_ending(label, &SHAPEFILE_ENDINGS[1..]);
            labels.iter().filter(|label| !is_sidecar(label)).for_each(|label| self.remarks.warn(label, OWN_TABLES));
        }
    }

    fn choose_network(&mut self, files: Vec<File>, is_on_disk: bool, options: &ReadOptions) -> Result<(), Error> {
        let is = |file: &File, test: fn(&str) -> bool| text_of(file, options).is_some_and(|text| test(&text));
        let (matrices, files): (Vec<_>, Vec<_>) = files.into_iter().partition(|file| is(file, foreign::is_companion));
        let (mut networks, others): (Vec<_>, Vec<_>) = files.into_iter().partition(|file| is(file, is_network));
        for (label, _) in others.iter().filter(|file| !file.0.to_lowercase().ends_with(".shp.xml")) {
            self.remarks.warn(label, "was left out, as it holds no network that Relnet can read");
        }
        if networks.len() > 1 {
            let names = some_of(networks.iter().map(|file| own_name(&file.0))).unwrap_or_default();
            return Err(Error::at(&self.label, format!("holds several networks; open one of {names}")));
        }
        let Some((label, mut bytes)) = networks.pop() else {
            matrices.iter().for_each(|file| self.remarks.warn(&file.0, "was left out, as its .graph file is missing"));
            return Ok(());
        };
        for layer in self.layers.extract_if(.., |layer| layer.lines() > 0) {
            self.remarks
                .warn(&layer.source.label, format!("was left out, as the network is read from {}", own_name(&label)));
        }
        let path = Some(PathBuf::from(&label))
            .filter(|path| is_on_disk && path.is_file() && table::without_gzip(&label) == label);
        // On disk, the graph's reader finds its own demands.
        if let Some((first, demands)) =
            matrices.iter().min_by_key(|file| (file.0.len(), &file.0)).filter(|_| path.is_none())
        {
            self.remarks.warn(&self.label, format!("the demands are those of \"{}\"", own_name(first)));
            bytes.extend(b"\n\n".iter().chain(demands));
        }
        self.network = Some(NetworkFile { label, path, bytes });
        Ok(())
    }
}
