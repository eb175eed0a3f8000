//! What the program carries inside it and can hand out: its examples, its manual pages and shell completions.

use super::arguments::Arguments;
use super::{Console, Exit, Refusal};
use crate::formats::{self, examples::EXAMPLES};
use clap::CommandFactory;
use clap_complete::Shell;
use serde_json::json;
use std::{fs, path::Path};

fn make_folder(folder: &Path) -> Result<(), formats::Error> {
    fs::create_dir_all(folder).map_err(|cause| formats::unwritable(folder, cause))
}

/// Lists them, and writes them into a folder if one is given. A file that is there may be the user's own work.
pub fn examples(folder: Option<&Path>, console: &mut Console) -> Result<Exit, Refusal> {
    if let Some(folder) = folder {
        make_folder(folder)?;
        for example in EXAMPLES {
            let path = folder.join(example.file);
            if !path.exists() {
                formats::write_atomically(&path, |out| out.write_all(example.text.as_bytes()))?;
            } else if !fs::read(&path).is_ok_and(|bytes| bytes == example.text.as_bytes()) {
                console.warn([format!("{}: differs from the example, and was left as it is", path.display())]);
            }
        }
    }
    let width = EXAMPLES.iter().map(|example| example.file.len()).max().unwrap_or(0);
    let mut text: String = EXAMPLES.iter().map(|it| format!("{:width$}  {}\n", it.file, it.summary)).collect();
    text += &match folder {
        Some(folder) => format!("\nThey are in {}.\n", folder.display()),
        None => "\n`relnet examples FOLDER` writes them there.\n".into(),
    };
    let list: Vec<_> =
        EXAMPLES.iter().map(|it| json!({"file": it.file, "title": it.title, "summary": it.summary})).collect();
    Ok(console.answer(&text, json!({"examples": list}), Exit::Done))
}

pub fn manual(folder: &Path, console: &Console) -> Result<Exit, Refusal> {
    make_folder(folder)?;
    clap_mangen::generate_to(Arguments::command(), folder).map_err(|cause| formats::unwritable(folder, cause))?;
    let written = folder.display().to_string();
    Ok(console.answer(&format!("Wrote the manual pages to {written}.\n"), json!({"written": written}), Exit::Done))
}

pub fn completions(shell: Shell, console: &Console) -> Exit {
    let mut script = Vec::new();
    clap_complete::generate(shell, &mut Arguments::command(), "relnet", &mut script);
    let script = String::from_utf8_lossy(&script);
    console.answer(&script, json!({"script": script}), Exit::Done)
}
