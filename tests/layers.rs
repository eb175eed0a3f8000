//! Holds the folders of `src` to the order in docs/architecture.md.

use std::path::{Path, PathBuf};

const ORDER: [&str; 14] = [
    "optim", "graph", "scenario", "text", "editing", "plan", "models", "formats", "map", "report", "export", "library", "cli",
    "app",
];

/// What a layer may not use though it comes earlier.
const STRANGERS: [(&str, &str); 3] = [("plan", "optim"), ("plan", "graph"), ("app", "cli")];

/// Tests may use any layer to make their fixtures.
fn sources(folder: &Path) -> Vec<PathBuf> {
    let paths = folder.read_dir().unwrap().map(|entry| entry.unwrap().path());
    let product = paths.filter(|path| !path.file_stem().unwrap().to_string_lossy().starts_with("test"));
    product.flat_map(|path| if path.is_dir() { sources(&path) } else { vec![path] }).collect()
}

#[test]
fn each_layer_uses_only_those_before_it() {
    let mut breaches = Vec::new();
    for (position, layer) in ORDER.into_iter().enumerate() {
        let strangers = STRANGERS.iter().filter(|pair| pair.0 == layer).map(|pair| &pair.1);
        let mut barred: Vec<String> =
            ORDER[position + 1..].iter().chain(strangers).map(|other| format!("crate::{other}")).collect();
        barred.extend((layer != "app").then(|| "egui::".into()));
        for path in sources(&Path::new(env!("CARGO_MANIFEST_DIR")).join("src").join(layer)) {
            let text = String::from_utf8_lossy(&std::fs::read(&path).unwrap()).into_owned();
            let product = text.split("\nmod tests {").next().unwrap();
            breaches.extend(
                barred
                    .iter()
                    .filter(|name| product.contains(*name))
                    .map(|name| format!("{} uses {name}", path.display())),
            );
        }
    }
    assert!(breaches.is_empty(), "{breaches:#?}");
}
