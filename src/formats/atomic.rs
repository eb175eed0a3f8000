//! Writing that leaves either the whole new file or the whole old one.

use super::Error;
use std::io::{self, BufWriter, Write};
use std::path::{Path, PathBuf};
use std::{fmt, fs};
use tempfile::TempPath;

/// A finished file that waits beside its destination. Dropping it leaves nothing behind.
pub struct Staged {
    written: TempPath,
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
        // `make_in` gives the usual permissions, where a temporary file would be private.
        let file = tempfile::Builder::new().prefix(".relnet-").make_in(folder, |path| fs::File::create_new(path))?;
        let mut writer = BufWriter::new(file.as_file());
        fill(&mut writer)?;
        writer.into_inner()?.sync_all()?;
        if let Some(old) = old {
            file.as_file().set_permissions(old.permissions())?;
        }
        Ok(Self { written: file.into_temp_path(), destination })
    }

    pub fn commit(self) -> Result<(), Error> {
        self.written.persist(&self.destination).map_err(|failure| unwritable(&self.destination, failure.error))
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
