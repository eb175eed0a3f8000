//! Paths as people write them, and what Windows does differently with files.

use std::io;
use std::path::{Path, PathBuf};
use std::time::Duration;

/// How Windows begins the true path of a file on a share. People write two backslashes.
const VERBATIM_SHARE: &str = r"\\?\UNC\";
/// Windows' codes for access denied, a sharing violation and a lock violation. An open file may give any of them.
const IN_USE: [i32; 3] = [5, 32, 33];
const TRIES: u32 = 20;
const BETWEEN_TRIES: Duration = Duration::from_millis(50);

/// The whole path of something that exists, with links followed.
pub fn real_path(path: &Path) -> io::Result<PathBuf> {
    // Some drives on Windows, such as a virtual machine's shared folders, cannot say what the true path is.
    let whole = dunce::canonicalize(path).or_else(|_| path.metadata().and_then(|_| std::path::absolute(path)))?;
    Ok(plain_path(&whole))
}

/// Without the `\\?\` that Windows puts first, unless the path would then mean another file.
pub fn plain_path(path: &Path) -> PathBuf {
    match path.to_str().and_then(|text| text.strip_prefix(VERBATIM_SHARE)) {
        Some(share) if share.split_terminator('\\').all(|name| fault_on_windows(name).is_none()) => {
            format!(r"\\{share}").into()
        }
        _ => dunce::simplified(path).into(),
    }
}

/// Why no file can have this name there.
pub fn fault_on_windows(name: &str) -> Option<&'static str> {
    let stem = name.split('.').next().unwrap_or_default().trim_end().to_ascii_uppercase();
    let is_port = matches!(stem.as_bytes(), [b'C', b'O', b'M', b'1'..=b'9'] | [b'L', b'P', b'T', b'1'..=b'9']);
    if name.contains(|letter| letter < ' ' || r#"<>:"/\|?*"#.contains(letter)) {
        Some(r#"on Windows a name cannot hold any of < > : " / \ | ? *"#)
    } else if name.ends_with(['.', ' ']) {
        Some("on Windows a name cannot end in a dot or a space")
    } else if is_port || ["CON", "PRN", "AUX", "NUL"].contains(&&*stem) {
        Some("Windows keeps that name for a device")
    } else {
        None
    }
}

/// On Windows a virus scanner or a search index holds each new file for a moment, and nobody can then move or delete it.
pub(super) fn patiently<T>(act: impl FnMut() -> io::Result<T>) -> io::Result<T> {
    retry(act, |cause| cfg!(windows) && cause.raw_os_error().is_some_and(|code| IN_USE.contains(&code)))
}

fn retry<T>(mut act: impl FnMut() -> io::Result<T>, is_in_use: impl Fn(&io::Error) -> bool) -> io::Result<T> {
    for _ in 1..TRIES {
        match act() {
            Err(cause) if is_in_use(&cause) => std::thread::sleep(BETWEEN_TRIES),
            outcome => return outcome,
        }
    }
    act().map_err(|cause| match is_in_use(&cause) {
        true => io::Error::new(cause.kind(), format!("if another program has it open, close it there ({cause})")),
        false => cause,
    })
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn a_share_is_written_as_people_write_it_unless_that_means_another_file() {
        let plain = |path: &str| plain_path(Path::new(path)).display().to_string();
        assert_eq!(plain(r"\\?\UNC\server\plans\2027 v1.2.ron"), r"\\server\plans\2027 v1.2.ron");
        assert_eq!(plain(r"\\?\UNC\server\plans\"), r"\\server\plans\");
        for kept in [r"\\?\UNC\server\plans\nul.ron", r"\\?\UNC\server\old.\a.ron", r"\\server\plans", "plans/a.ron"] {
            assert_eq!(plain(kept), kept);
        }
    }

    #[test]
    fn devices_and_some_signs_are_no_names_on_windows() {
        let has_fault = |name: &&str| fault_on_windows(name).is_some();
        assert!(["CON", "nul.csv", "Aux .tar.gz", "com1.ron", "plan 12:30.pdf", "plan.", "why?"].iter().all(has_fault));
        assert!(!["Congo.ron", "com10.ron", "my con.ron", ".relnet-lock", "東京.pdf"].iter().any(has_fault));
    }

    #[test]
    fn a_file_in_use_is_waited_for_and_then_explained() {
        let busy_for = |mut tries: u32, kind: io::ErrorKind| {
            let act = || {
                tries -= 1;
                if tries == 0 { Ok(()) } else { Err(kind.into()) }
            };
            retry(act, |cause| cause.kind() == io::ErrorKind::ResourceBusy)
        };
        assert!(busy_for(3, io::ErrorKind::ResourceBusy).is_ok() && busy_for(2, io::ErrorKind::NotFound).is_err());
        assert!(busy_for(TRIES + 1, io::ErrorKind::ResourceBusy).unwrap_err().to_string().contains("close it there"));
    }
}
