//! Writing that leaves either the whole new file or the whole old one.

use super::Error;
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
pub struct Staged {
    written: NamedTempFile,
    destination: PathBuf,
}

pub fn unwritable(path: &Path, cause: impl fmt::Display) -> Error {
    Error::at(path.display(), format!("cannot be written: {cause}"))
}

impl Staged {
    pub fn new(path: &Path, fill: impl FnOnce(&mut dyn Write) -> io::Result<()>) -> Result<Self, Error> {
        Self::fill(path, fill).map_err(|cause| unwritable(path, cause))
    }

    fn fill(path: &Path, fill: impl FnOnce(&mut dyn Write) -> io::Result<()>) -> io::Result<Self> {
        // Through a symbolic link, it is the linked file that must change.
        let destination = fs::canonicalize(path).unwrap_or_else(|_| path.to_owned());
        let folder = destination.parent().filter(|folder| !folder.as_os_str().is_empty()).unwrap_or(Path::new("."));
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
        let mut writer = BufWriter::new(file.as_file());
        fill(&mut writer)?;
        writer.into_inner()?.sync_all()?;
        if let Some(old) = old {
            file.as_file().set_permissions(old.permissions())?;
        }
        Ok(Self { written: file, destination })
    }

    pub fn commit(self) -> Result<(), Error> {
        // Closed first, as on some systems a lock would keep others from reading the new file.
        self.written
            .into_temp_path()
            .persist(&self.destination)
            .map_err(|failure| unwritable(&self.destination, failure.error))
    }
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
