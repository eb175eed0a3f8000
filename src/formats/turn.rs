//! Lets programs that write into one folder take turns.

use super::paths::patiently;
use std::fs::{self, File};
use std::io::Write;
use std::path::{Path, PathBuf};

const LOCK_FILE: &str = ".relnet-lock";

/// While this lives, no other Relnet has the turn in the folder. The system ends the turn of one that is killed.
pub struct Turn {
    held: Option<(File, PathBuf)>,
}

impl Turn {
    /// Waits for the turn. Where files cannot be made or locked it goes ahead, and the write says what is wrong.
    pub fn in_folder(folder: &Path) -> Self {
        let path = folder.join(LOCK_FILE);
        loop {
            // On a Windows share, a deleted file cannot be made anew until all who waited for it have let go.
            let opened = patiently(|| File::options().write(true).create(true).truncate(false).open(&path));
            let Ok(file) = opened else { return Self { held: None } };
            let is_locked = file.lock().is_ok();
            // The program before may have deleted this very file, and a lock on it would then hold nobody back.
            let was_deleted = is_locked && has_content(file.metadata()) && !has_content(fs::metadata(&path));
            if !was_deleted {
                return Self { held: Some((file, path)) };
            }
        }
    }
}

fn has_content(about: std::io::Result<fs::Metadata>) -> bool {
    about.is_ok_and(|about| about.len() > 0)
}

impl Drop for Turn {
    fn drop(&mut self) {
        if let Some((file, path)) = &mut self.held
            && fs::remove_file(path).is_ok()
        {
            // Those who wait have it open still, and see by this that it is gone.
            file.write_all(b"deleted").ok();
        }
    }
}

#[test]
fn turns_never_overlap_and_leave_no_litter() {
    let folder = tempfile::tempdir().unwrap();
    let counter = folder.path().join("counter");
    fs::write(&counter, "0").unwrap();
    let count_up = || {
        for _ in 0..50 {
            let _turn = Turn::in_folder(folder.path());
            let count: u32 = fs::read_to_string(&counter).unwrap().parse().unwrap();
            fs::write(&counter, (count + 1).to_string()).unwrap();
        }
    };
    std::thread::scope(|scope| (0..4).for_each(|_| drop(scope.spawn(count_up))));
    assert_eq!(fs::read_to_string(&counter).unwrap(), "200");
    assert_eq!(fs::read_dir(folder.path()).unwrap().count(), 1);
}
