//! The files that were opened or saved last. The list is read afresh before each change, since windows share it.

use crate::formats::plain_path;
use std::io::Write;
use std::path::{Path, PathBuf};

const MOST: usize = 8;

#[derive(Default)]
pub struct Recent {
    file: Option<PathBuf>,
    paths: Vec<PathBuf>,
}

impl Recent {
    pub fn new(file: Option<PathBuf>) -> Self {
        let mut recent = Self { file, paths: Vec::new() };
        recent.read();
        recent
    }

    /// Newest first.
    pub fn paths(&self) -> &[PathBuf] {
        &self.paths
    }

    pub fn add(&mut self, path: &Path) {
        self.change(path, true);
    }

    pub fn remove(&mut self, path: &Path) {
        self.change(path, false);
    }

    fn change(&mut self, path: &Path, keep: bool) {
        // A path that is not Unicode would make the whole list unwritable.
        let Some(path) = std::path::absolute(plain_path(path)).ok().filter(|path| path.to_str().is_some()) else {
            return;
        };
        self.read();
        self.paths.retain(|other| *other != path);
        self.paths.splice(..0, keep.then_some(path));
        self.paths.truncate(MOST);
        self.write();
    }

    fn read(&mut self) -> Option<()> {
        let listed: Vec<PathBuf> = ron::from_str(&std::fs::read_to_string(self.file.as_ref()?).ok()?).ok()?;
        self.paths.clear();
        // Release 0.1 listed a file on Windows both with `\\?\` and without.
        for path in listed.iter().map(|path| plain_path(path)) {
            if !self.paths.contains(&path) {
                self.paths.push(path);
            }
        }
        Some(())
    }

    /// The list is a convenience, so a failure to keep it is not worth a message.
    fn write(&self) -> Option<()> {
        let (file, folder) = (self.file.as_ref()?, self.file.as_ref()?.parent()?);
        std::fs::create_dir_all(folder).ok()?;
        let mut draft = tempfile::NamedTempFile::new_in(folder).ok()?;
        draft.write_all(ron::to_string(&self.paths).ok()?.as_bytes()).ok()?;
        draft.persist(file).ok().map(drop)
    }
}

#[test]
fn two_windows_add_to_one_list() {
    let folder = tempfile::tempdir().unwrap();
    let window = || Recent::new(Some(folder.path().join("recent.ron")));
    let (mut first, mut second) = (window(), window());
    let [a, b] = ["a.ron", "b.ron"].map(|name| folder.path().join(name));
    first.add(&a);
    second.add(&b);
    first.add(&a);
    assert_eq!(window().paths(), [a, b]);
}

#[test]
fn an_older_list_is_read_with_plain_paths() {
    let folder = tempfile::tempdir().unwrap();
    let (file, plain) = (folder.path().join("recent.ron"), r"\\server\plans\a.ron");
    std::fs::write(&file, ron::to_string(&vec![r"\\?\UNC\server\plans\a.ron", plain]).unwrap()).unwrap();
    assert_eq!(Recent::new(Some(file)).paths(), [Path::new(plain)]);
}
