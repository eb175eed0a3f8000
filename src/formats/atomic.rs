//! Writing that leaves either the whole new file or the whole old one, and the same for several files together.

use super::Error;
use super::gate::{self, Watched};
use super::paths::{fault_on_windows, patiently, real_path};
use std::io::{self, BufWriter, Write};
use std::path::{Path, PathBuf};
use std::{fmt, fs, time::Duration};
use tempfile::NamedTempFile;

/// A file that is being written is called this and a few random letters.
const PREFIX: &str = ".relnet-";
const RANDOM_LETTERS: usize = 6;
/// One that nobody has locked, or written to for this long, was left by a program that was killed.
const STALE_AFTER: Duration = Duration::from_secs(3600);

/// A finished file that waits beside its destination. Dropping it leaves nothing behind.
struct Staged {
    written: NamedTempFile,
    destination: PathBuf,
}

pub fn unwritable(path: &Path, cause: impl fmt::Display) -> Error {
    Error::at(path.display(), format!("cannot be written: {cause}"))
}

impl Staged {
    fn new(path: &Path, fill: impl FnOnce(&mut dyn Write) -> io::Result<()>) -> Result<Self, Error> {
        Self::fill(path, fill).map_err(|cause| unwritable(path, cause))
    }

    fn fill(path: &Path, fill: impl FnOnce(&mut dyn Write) -> io::Result<()>) -> io::Result<Self> {
        if cfg!(windows)
            && let Some(fault) = path.file_name().and_then(|name| fault_on_windows(name.to_str()?))
        {
            return Err(io::Error::other(fault));
        }
        let destination = followed(path);
        let folder = &folder_of(path);
        let old = fs::metadata(&destination).ok();
        match &old {
            Some(old) if !old.is_file() => return Err(io::Error::other("it is not an ordinary file")),
            Some(old) if old.permissions().readonly() => return Err(io::Error::other("it is read-only")),
            None if !folder.is_dir() => return Err(io::Error::other("its folder does not exist")),
            _ => {}
        }
        clear_stale(folder);
        // `make_in` gives the usual permissions, where a temporary file would be private.
        let file = tempfile::Builder::new()
            .prefix(PREFIX)
            .rand_bytes(RANDOM_LETTERS)
            .make_in(folder, |path| fs::File::create_new(path))?;
        // Where files cannot be locked, none is ever cleared.
        file.as_file().try_lock().ok();
        let mut writer = BufWriter::new(Watched(file.as_file()));
        fill(&mut writer)?;
        writer.into_inner()?.0.sync_all()?;
        if let Some(old) = old {
            file.as_file().set_permissions(old.permissions())?;
        }
        Ok(Self { written: file, destination })
    }

    fn commit(self) -> Result<(), Error> {
        gate::pass().map_err(|cause| unwritable(&self.destination, cause))?;
        // Closed first, as on some systems a lock would keep others from reading the new file.
        let mut written = self.written.into_temp_path();
        // Unlike `persist`, this can take a long path on Windows, and replace a file that another Relnet is reading.
        patiently(|| fs::rename(&written, &self.destination)).map_err(|cause| unwritable(&self.destination, cause))?;
        written.disable_cleanup(true);
        Ok(())
    }
}

/// Through a symbolic link, it is the linked file that must change.
fn followed(path: &Path) -> PathBuf {
    real_path(path).unwrap_or_else(|_| path.to_owned())
}

pub(super) fn folder_of(path: &Path) -> PathBuf {
    followed(path).parent().filter(|folder| !folder.as_os_str().is_empty()).unwrap_or(Path::new(".")).to_owned()
}

/// Finds out whether a file could be written, and changes nothing.
pub fn probe(path: &Path) -> Result<(), Error> {
    Staged::new(path, |_| Ok(()))?;
    // A spreadsheet program that has it open may let nobody else write.
    match patiently(|| fs::File::options().write(true).open(path)) {
        Err(cause) if cause.kind() != io::ErrorKind::NotFound => Err(unwritable(path, cause)),
        _ => Ok(()),
    }
}

/// Files that change together or not at all.
#[derive(Default)]
pub struct Batch {
    changes: Vec<Change>,
}

struct Change {
    path: PathBuf,
    /// `None` deletes the file.
    new: Option<Staged>,
    /// A copy to put back, if there is a file now.
    old: Option<Staged>,
}

impl Batch {
    pub fn write(&mut self, path: &Path, fill: impl FnOnce(&mut dyn Write) -> io::Result<()>) -> Result<(), Error> {
        self.add(path, Some(Staged::new(path, fill)?))
    }

    pub fn delete(&mut self, path: &Path) -> Result<(), Error> {
        self.add(path, None)
    }

    fn add(&mut self, path: &Path, new: Option<Staged>) -> Result<(), Error> {
        let copy = |out: &mut dyn Write| io::copy(&mut fs::File::open(path)?, out).map(drop);
        let old = path.exists().then(|| Staged::new(path, copy)).transpose()?;
        self.changes.push(Change { path: path.to_owned(), new, old });
        Ok(())
    }

    pub fn commit(self) -> Result<(), Error> {
        gate::pass().map_err(|cause| Error(format!("no file was changed, as {cause}")))?;
        let mut made: Vec<(PathBuf, Option<Staged>)> = Vec::new();
        for Change { path, new, old } in self.changes {
            if let Err(Error(failure)) = put(&path, new) {
                let stuck: Vec<_> = made.into_iter().filter_map(|(path, old)| put(&path, old).err()).collect();
                let outcome = match stuck.first() {
                    None => "no file was changed".into(),
                    Some(also) => format!("not every file could be put back as it was ({also})"),
                };
                return Err(Error(format!("{failure}; {outcome}")));
            }
            made.push((path, old));
        }
        Ok(())
    }
}

fn put(path: &Path, content: Option<Staged>) -> Result<(), Error> {
    content.map_or_else(|| patiently(|| fs::remove_file(path)).map_err(|cause| unwritable(path, cause)), Staged::commit)
}

fn clear_stale(folder: &Path) {
    let is_ours = |name: &str| {
        let random = name.strip_prefix(PREFIX).unwrap_or_default();
        random.len() == RANDOM_LETTERS && random.bytes().all(|letter| letter.is_ascii_alphanumeric())
    };
    let is_old = |about: fs::Metadata| {
        about.is_file() && about.modified().is_ok_and(|time| time.elapsed().is_ok_and(|age| age > STALE_AFTER))
    };
    let is_free = |path: &Path| fs::File::options().write(true).open(path).is_ok_and(|file| file.try_lock().is_ok());
    for entry in fs::read_dir(folder).into_iter().flatten().flatten() {
        if entry.file_name().to_str().is_some_and(is_ours)
            && entry.metadata().is_ok_and(is_old)
            && is_free(&entry.path())
        {
            fs::remove_file(entry.path()).ok();
        }
    }
}

pub fn write_atomically(path: &Path, fill: impl FnOnce(&mut dyn Write) -> io::Result<()>) -> Result<(), Error> {
    Staged::new(path, fill)?.commit()
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn a_failed_write_leaves_the_old_file_whole_and_no_litter() {
        let folder = tempfile::tempdir().unwrap();
        let path = folder.path().join("plan.ron");
        fs::write(&path, "old").unwrap();
        let failure = write_atomically(&path, |out| {
            out.write_all(&[b'x'; 100_000])?;
            Err(io::Error::other("the disk is full"))
        });
        assert!(failure.unwrap_err().0.ends_with("plan.ron: cannot be written: the disk is full"));
        assert_eq!(fs::read_to_string(&path).unwrap(), "old");
        assert_eq!(fs::read_dir(folder.path()).unwrap().count(), 1);
    }

    #[test]
    fn a_batch_that_meets_a_locked_file_puts_the_others_back() {
        let folder = tempfile::tempdir().unwrap();
        let at = |name: &str| folder.path().join(name);
        ["changed", "deleted"].into_iter().for_each(|name| fs::write(at(name), "old").unwrap());
        let mut batch = Batch::default();
        batch.delete(&at("deleted")).unwrap();
        for name in ["changed", "added", "locked"] {
            batch.write(&at(name), |out| out.write_all(b"new")).unwrap();
        }
        // No system lets a file take the place of a folder.
        fs::create_dir(at("locked")).unwrap();
        let message = batch.commit().unwrap_err().0;
        assert!(message.contains("locked: cannot be written") && message.ends_with("no file was changed"), "{message}");
        assert_eq!(["changed", "deleted"].map(|name| fs::read_to_string(at(name)).unwrap()), ["old"; 2]);
        assert_eq!(fs::read_dir(folder.path()).unwrap().count(), 3);
    }

    #[test]
    fn a_save_clears_what_a_killed_one_left_and_nothing_else() {
        let folder = tempfile::tempdir().unwrap();
        let at = |name: &str| folder.path().join(name);
        let long_ago = std::time::SystemTime::now() - 2 * STALE_AFTER;
        let waiting = Staged::new(&at("slow.ron"), |out| out.write_all(b"slow")).unwrap();
        waiting.written.as_file().set_modified(long_ago).unwrap();
        for name in [".relnet-Ab12Cd", ".relnet-settings"] {
            fs::File::create(at(name)).unwrap().set_modified(long_ago).unwrap();
        }
        fs::write(at(".relnet-Ef34Gh"), "just begun").unwrap();

        write_atomically(&at("plan.ron"), |out| out.write_all(b"new")).unwrap();
        assert_eq!(
            [".relnet-Ab12Cd", ".relnet-settings", ".relnet-Ef34Gh"].map(|name| at(name).exists()),
            [false, true, true]
        );
        waiting.commit().unwrap();
    }

    #[cfg(unix)]
    #[test]
    fn a_link_and_the_permissions_survive() {
        use std::os::unix::fs::{PermissionsExt, symlink};
        let folder = tempfile::tempdir().unwrap();
        let (file, link) = (folder.path().join("file"), folder.path().join("link"));
        fs::write(&file, "old").unwrap();
        fs::set_permissions(&file, fs::Permissions::from_mode(0o640)).unwrap();
        symlink(&file, &link).unwrap();
        write_atomically(&link, |out| out.write_all(b"new")).unwrap();
        assert!(link.is_symlink());
        assert_eq!(fs::read_to_string(&file).unwrap(), "new");
        assert_eq!(fs::metadata(&file).unwrap().permissions().mode() & 0o777, 0o640);
    }
}
