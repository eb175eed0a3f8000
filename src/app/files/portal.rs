//! Whether the desktop has a file dialog that is worth using.

use std::path::{Path, PathBuf};

/// Without a portal, rfd falls back on zenity, and gives that neither a title nor a parent window.
pub fn has_dialogs() -> bool {
    if !cfg!(all(unix, not(target_os = "macos"))) || Path::new("/.flatpak-info").exists() {
        return true;
    }
    let variable = |name| std::env::var_os(name).filter(|value| !value.is_empty());
    let has_bus = variable("DBUS_SESSION_BUS_ADDRESS").is_some()
        || variable("XDG_RUNTIME_DIR").is_some_and(|folder| Path::new(&folder).join("bus").exists());
    let folders = variable("XDG_DATA_DIRS").unwrap_or_else(|| "/usr/local/share:/usr/share".into());
    has_bus && offers_file_chooser(std::env::split_paths(&folders))
}

/// Each of the portal's back ends lists what it offers in a file of its own.
fn offers_file_chooser(data_folders: impl Iterator<Item = PathBuf>) -> bool {
    let listings = data_folders.filter_map(|folder| folder.join("xdg-desktop-portal/portals").read_dir().ok());
    let mut texts = listings.flatten().flatten().filter_map(|entry| std::fs::read_to_string(entry.path()).ok());
    texts.any(|text| text.contains("org.freedesktop.impl.portal.FileChooser"))
}

#[test]
fn only_a_back_end_with_a_file_chooser_counts() {
    let folder = tempfile::tempdir().unwrap();
    let (portals, data) = (folder.path().join("xdg-desktop-portal/portals"), || [folder.path().to_owned()].into_iter());
    std::fs::create_dir_all(&portals).unwrap();
    std::fs::write(portals.join("a.portal"), "Interfaces=org.freedesktop.impl.portal.Screenshot;").unwrap();
    assert!(!offers_file_chooser(data()));
    std::fs::write(portals.join("b.portal"), "Interfaces=org.freedesktop.impl.portal.FileChooser;").unwrap();
    assert!(offers_file_chooser(data()));
}
