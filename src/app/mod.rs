//! The window and its solver thread.

pub fn open(_input: Option<std::path::PathBuf>) -> Result<(), String> {
    Err("the window is not built".into())
}
