//! Which `.demands` files belong to which `.graph`: `NAME.demands` and `NAME.0000.demands` go with `NAME.graph`.

use std::path::{Path, PathBuf};

pub(super) fn file_name(path: &Path) -> String {
    path.file_name().unwrap_or_default().to_string_lossy().into()
}

fn stem(path: &Path) -> String {
    path.file_stem().unwrap_or_default().to_string_lossy().to_lowercase()
}

fn neighbours(file: &Path, ending: &str) -> Vec<PathBuf> {
    let folder = file.parent().filter(|folder| !folder.as_os_str().is_empty()).unwrap_or(Path::new("."));
    let entries = std::fs::read_dir(folder).into_iter().flatten().flatten();
    let paths = entries.map(|entry| file.with_file_name(entry.file_name()));
    paths.filter(|path| path.extension().is_some_and(|own| own.eq_ignore_ascii_case(ending))).collect()
}

fn is_named_after(matrix: &Path, graph: &Path) -> bool {
    stem(matrix).strip_prefix(&stem(graph)).is_some_and(|rest| rest.is_empty() || rest.starts_with('.'))
}

/// Of `net.graph` and `net.old.graph`, the longer name has the claim on `net.old.demands`.
pub(super) fn graph_of(matrix: &Path) -> Option<PathBuf> {
    let graphs = neighbours(matrix, "graph").into_iter().filter(|graph| is_named_after(matrix, graph));
    graphs.max_by_key(|graph| stem(graph).len())
}

/// The default one first.
pub(super) fn matrices_of(graph: &Path) -> Vec<PathBuf> {
    let is_its_own = |matrix: &PathBuf| {
        is_named_after(matrix, graph) && graph_of(matrix).is_none_or(|owner| stem(&owner).len() <= stem(graph).len())
    };
    let mut matrices = Vec::from_iter(neighbours(graph, "demands").into_iter().filter(is_its_own));
    // By length first, so that 2 comes before 10.
    matrices.sort_by_cached_key(|matrix| (stem(matrix).len(), stem(matrix)));
    matrices
}
