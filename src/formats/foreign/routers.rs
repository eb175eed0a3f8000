//! Finds routers' files on disk, where they lie among tables or are named like one.

use super::{pyntm, repetita};
use crate::formats::text::Decoder;
use crate::formats::{Error, Remarks, table};
use crate::scenario::some_of;
use std::fs::{self, File};
use std::io::Read;
use std::path::{Path, PathBuf};

/// Enough to see past the comments at the top of a file.
const OPENING_BYTES: u64 = 1 << 14;
const ENDINGS: [&str; 4] = ["graph", "csv", "tsv", "txt"];

/// Whether it is a REPETITA graph or a pyNTM model, and so a whole network rather than one table.
pub fn is_routers_file(path: &Path) -> bool {
    let mut bytes = Vec::new();
    let is_read = File::open(path).and_then(|file| file.take(OPENING_BYTES).read_to_end(&mut bytes)).is_ok();
    let text = Decoder::new(&[], Some(encoding_rs::UTF_8)).decode(&bytes, "", &mut Remarks::default());
    is_read && text.is_ok_and(|text| repetita::is_graph(&text) || pyntm::is_model(&text))
}

/// The routers' file that a folder stands for, unless it has tables of its own. The rest gets a warning.
pub(in crate::formats) fn routers_file_in(folder: &Path, remarks: &mut Remarks) -> Result<Option<PathBuf>, Error> {
    let name = |path: &PathBuf| path.file_name().unwrap_or_default().to_string_lossy().into_owned();
    let mut files = Vec::from_iter(fs::read_dir(folder).into_iter().flatten().flatten().map(|entry| entry.path()));
    files.retain(|path| path.is_file() && !name(path).starts_with('.'));
    files.sort();
    let may_be_one =
        |path: &Path| path.extension().is_some_and(|own| ENDINGS.iter().any(|it| own.eq_ignore_ascii_case(it)));
    let (networks, mut tables): (Vec<_>, Vec<_>) =
        files.into_iter().partition(|path| may_be_one(path) && is_routers_file(path));
    tables.retain(|path| table::is_table_file(&name(path)));
    if tables.iter().any(|path| table::may_hold_network(path)) {
        // The reader of tables tells of the others.
        for graph in networks.iter().filter(|path| !table::is_table_file(&name(path))) {
            remarks.warn(graph.display(), "was left out, as the folder has tables of its own");
        }
        return Ok(None);
    }
    match &networks[..] {
        [] => Ok(None),
        [network] => {
            let message = format!("was left out, as the network is read from {}", name(network));
            tables.iter().for_each(|path| remarks.warn(path.display(), &message));
            Ok(Some(network.clone()))
        }
        several => {
            let names = some_of(several.iter().map(name)).unwrap_or_default();
            Err(Error::at(folder.display(), format!("holds several networks; open one of {names}")))
        }
    }
}
