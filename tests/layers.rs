//! Holds the folders of `src` to the order in docs/architecture.md.

use std::path::{Path, PathBuf};

const ORDER: [&str; 14] = [
    "optim", "graph", "scenario", "text", "editing", "plan", "models", "formats", "map", "report", "export", "library",
    "cli", "app",
];

/// What a layer may not use though it comes earlier.
const STRANGERS: [(&str, &str); 3] = [("plan", "optim"), ("plan", "graph"), ("app", "cli")];

/// The files that say something of every model. `formats/native/tabled` needs no line for a new one.
const LISTS_OF_MODELS: [&str; 3] = ["models/description.rs", "plan/verify/mod.rs", "scenario/rules/mod.rs"];

struct Source {
    /// From `src`, with forward slashes.
    path: String,
    /// Without its tests, which may use any layer to make their fixtures.
    code: String,
}

fn files(folder: &Path) -> Vec<PathBuf> {
    let is_for_tests = |path: &PathBuf| {
        let name = path.file_stem().unwrap().to_string_lossy();
        name == "tests" || name.starts_with("tests_of_") || name == "testing" || name.starts_with("testing_")
    };
    let paths = folder.read_dir().unwrap().map(|entry| entry.unwrap().path()).filter(|path| !is_for_tests(path));
    paths.flat_map(|path| if path.is_dir() { files(&path) } else { vec![path] }).collect()
}

fn sources(folder: &str) -> Vec<Source> {
    let root = Path::new(env!("CARGO_MANIFEST_DIR")).join("src");
    let read = |path: PathBuf| Source {
        path: path.strip_prefix(&root).unwrap().to_string_lossy().replace('\\', "/"),
        code: std::fs::read_to_string(&path).unwrap().split("\nmod tests {").next().unwrap().into(),
    };
    let sources: Vec<Source> = files(&root.join(folder)).into_iter().map(read).collect();
    assert!(!sources.is_empty(), "{folder} has no sources");
    sources
}

fn uses(sources: &[Source], barred: &[impl AsRef<str>]) -> Vec<String> {
    let mut found = Vec::new();
    for source in sources {
        let names = barred.iter().map(AsRef::as_ref).filter(|name| source.code.contains(name));
        found.extend(names.map(|name| format!("{} uses {name}", source.path)));
    }
    found
}

#[test]
fn each_layer_uses_only_those_before_it() {
    let mut breaches = Vec::new();
    for (position, layer) in ORDER.into_iter().enumerate() {
        let strangers = STRANGERS.iter().filter(|pair| pair.0 == layer).map(|pair| &pair.1);
        let mut barred: Vec<String> =
            ORDER[position + 1..].iter().chain(strangers).map(|other| format!("crate::{other}")).collect();
        barred.extend((layer != "app").then(|| "egui::".into()));
        // A group would hide the layer's name from this test.
        barred.push("crate::{".into());
        breaches.extend(uses(&sources(layer), &barred));
    }
    assert!(breaches.is_empty(), "{breaches:#?}");
}

#[test]
fn neither_the_check_nor_a_solver_reads_a_result_table() {
    let look_ups = [".table(\"", ".figure(\"", ".numbers(\"", ".column(\""];
    let breaches = [uses(&sources("plan"), &look_ups), uses(&sources("models"), &look_ups)].concat();
    assert!(breaches.is_empty(), "{breaches:#?}");
}

#[test]
fn three_files_match_on_every_model() {
    let has_arm =
        |source: &Source, model| ["Model", "Self"].iter().any(|it| source.code.contains(&format!("{it}::{model} =>")));
    let everything = ORDER.into_iter().flat_map(sources);
    let lists = everything.filter(|source| has_arm(source, "Placement") && has_arm(source, "Transport"));
    let mut lists: Vec<String> = lists.map(|source| source.path).collect();
    lists.retain(|path| !path.starts_with("formats/native/tabled"));
    lists.sort();
    assert_eq!(lists, LISTS_OF_MODELS);
}
