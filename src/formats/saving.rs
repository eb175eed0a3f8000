//! Saves a document without losing what another program has saved in the same file meanwhile.

use super::atomic::folder_of;
use super::{Error, Turn, open, unwritable, write_atomically, write_ron};
use crate::plan::{Document, Run};
use crate::scenario::Name;
use std::path::Path;
use std::time::SystemTime;

const CHANGED: &str = "another program has changed it meanwhile, and that would be lost";

/// Tells whether a file has been written since.
#[derive(Clone, Copy, Debug, PartialEq)]
pub struct Stamp(Option<(u64, Option<SystemTime>)>);

impl Stamp {
    pub fn of(path: &Path) -> Self {
        Self(std::fs::metadata(path).ok().map(|about| (about.len(), about.modified().ok())))
    }
}

/// Saves atomically, as RON.
pub fn save(path: &Path, document: &Document) -> Result<(), Error> {
    let _turn = Turn::in_folder(&folder_of(path));
    write(path, document)
}

/// Saves the document if the file is as it was stamped. If not, only the new run goes in, beside what is there now,
/// and its label there is returned.
pub fn save_since(path: &Path, stamp: Stamp, document: &Document, new: Option<&Run>) -> Result<Option<Name>, Error> {
    let _turn = Turn::in_folder(&folder_of(path));
    if Stamp::of(path) == stamp || !path.exists() {
        return write(path, document).map(|()| None);
    }
    let theirs = open(path).ok().filter(|opened| opened.is_own_format);
    let (Some(run), Some(theirs)) = (new, theirs) else {
        return Err(unwritable(path, CHANGED));
    };
    let mut joined = theirs.document;
    let label = joined.join(run.clone());
    write(path, &joined).map(|()| Some(label))
}

/// Saves the document if the file is as it was stamped, and stamps it anew before any other Relnet can write.
pub fn save_unless_changed(path: &Path, stamp: &mut Stamp, document: &Document) -> Result<(), Error> {
    let _turn = Turn::in_folder(&folder_of(path));
    if Stamp::of(path) != *stamp && path.exists() {
        return Err(unwritable(path, CHANGED));
    }
    write(path, document).map(|()| *stamp = Stamp::of(path))
}

fn write(path: &Path, document: &Document) -> Result<(), Error> {
    write_atomically(path, |out| write_ron(out, document))
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::formats::{from_ron, tests::VERSION_1};

    #[test]
    fn a_run_joins_a_file_that_has_changed_and_nothing_else_replaces_it() {
        let folder = tempfile::tempdir().unwrap();
        let path = folder.path().join("plan.ron");
        let ours = from_ron(VERSION_1).unwrap().document;
        let stamp = Stamp::of(&path);
        let mut theirs = ours.clone();
        theirs.variants[0].scenario.demands[0].volume = 99.0;
        save(&path, &theirs).unwrap();

        assert!(save_since(&path, stamp, &ours, None).unwrap_err().0.contains("changed it meanwhile"));
        assert_eq!(save_since(&path, stamp, &ours, ours.runs.first()).unwrap().as_deref(), Some("Run 3"));
        let joined = open(&path).unwrap().document;
        assert_eq!((&joined.variants, &joined.runs[..2]), (&theirs.variants, &theirs.runs[..]));
        assert_eq!((&joined.runs[2].scenario, &joined.runs[2].plan), (&ours.runs[0].scenario, &ours.runs[0].plan));

        assert_eq!(save_since(&path, Stamp::of(&path), &ours, None).unwrap(), None);
        assert_eq!(open(&path).unwrap().document, ours);
    }
}
