//! The manual is held to the program: its commands run, and its links lead somewhere.

use std::fs;
use std::path::{Path, PathBuf};
use std::process::Command;

const ROOT: &str = env!("CARGO_MANIFEST_DIR");

fn pages() -> Vec<(PathBuf, String)> {
    let manual = Path::new(ROOT).join("docs").read_dir().unwrap().map(|entry| entry.unwrap().path());
    let pages = manual.filter(|path| path.extension().is_some_and(|ending| ending == "md"));
    let read = |path: PathBuf| (path.clone(), fs::read_to_string(path).unwrap());
    pages.chain([Path::new(ROOT).join("README.md")]).map(read).collect()
}

fn shell_lines(page: &str) -> impl Iterator<Item = &str> {
    page.split("```sh\n").skip(1).flat_map(|rest| rest.split("```").next().unwrap().lines())
}

fn is_installed(program: &str) -> bool {
    Command::new(program).arg("--version").output().is_ok()
}

/// Whether a line needs nothing but Relnet and its examples. A word in capitals stands for something of the reader's.
fn is_runnable(line: &str) -> bool {
    let is_placeholder = |word: &str| word.len() > 3 && word.bytes().all(|letter| letter.is_ascii_uppercase());
    let command = line.split(" #").next().unwrap();
    let builds = ["cargow", "cargo ", "packaging/", " target/", ".ci/", "sudo ", "sbatch "]
        .iter()
        .any(|word| command.contains(word));
    let is_lacking = command.starts_with("parallel ") && !is_installed("parallel");
    if is_lacking {
        eprintln!("Skipped, as GNU parallel is not installed: {line}");
    }
    !builds && !is_lacking && !command.split([' ', '.', '/']).any(is_placeholder)
}

#[cfg(unix)]
#[test]
fn every_command_that_a_page_shows_runs() {
    let programs = Path::new(env!("CARGO_BIN_EXE_relnet")).parent().unwrap();
    let search = format!("{}:{}", programs.display(), std::env::var("PATH").unwrap());
    let mut tried = 0;
    for (path, page) in pages() {
        let lines = shell_lines(&page).map(|line| line.replace("./cargow run --release -- ", "relnet "));
        let lines: Vec<_> = lines.filter(|line| is_runnable(line)).collect();
        let (desk, script) = (tempfile::tempdir().unwrap(), format!("relnet examples scenarios\n{}", lines.join("\n")));
        let mut shell = Command::new("sh");
        shell.args(["-exc", &script]).current_dir(&desk).env("PATH", &search).env("HOME", desk.path());
        let output =
            shell.env("SLURM_ARRAY_TASK_ID", "1").env_remove("DISPLAY").env_remove("WAYLAND_DISPLAY").output().unwrap();
        assert!(output.status.success(), "{}:\n{}", path.display(), String::from_utf8_lossy(&output.stderr));
        tried += lines.len();
    }
    assert!(tried > 20, "only {tried} commands were found");
}

fn rust_sources(folder: &Path) -> String {
    let paths = folder.read_dir().unwrap().map(|entry| entry.unwrap().path());
    paths.map(|path| if path.is_dir() { rust_sources(&path) } else { fs::read_to_string(path).unwrap() }).collect()
}

#[test]
fn every_benchmark_and_ignored_test_that_a_page_names_exists() {
    let (sources, manifest) = (rust_sources(&Path::new(ROOT).join("src")), include_str!("../Cargo.toml"));
    for (path, page) in pages() {
        for line in shell_lines(&page).filter(|line| line.contains("cargow ")) {
            let words: Vec<_> = line.split_whitespace().collect();
            for three in words.windows(3) {
                let exists = match three {
                    [_, "--bench", name] => manifest.contains(&format!("name = \"{name}\"")),
                    [name, "--", "--ignored"] => name.split("::").all(|part| sources.contains(part)),
                    _ => true,
                };
                assert!(exists, "{}: {line}", path.display());
            }
        }
    }
}

fn anchors(page: &str) -> Vec<String> {
    let headings = page.lines().filter(|line| line.starts_with('#')).map(|line| line.trim_start_matches('#').trim());
    let kept = |letter: &char| letter.is_alphanumeric() || " -_".contains(*letter);
    headings.map(|it| it.to_lowercase().chars().filter(kept).collect::<String>().replace(' ', "-")).collect()
}

#[test]
fn every_link_leads_to_a_file_and_a_heading() {
    for (path, page) in pages() {
        let links = page.split("](").skip(1).map(|rest| rest.split(')').next().unwrap());
        for link in links.filter(|link| !link.starts_with("https://")) {
            let (file, anchor) = link.split_once('#').unwrap_or((link, ""));
            let target = if file.is_empty() { path.clone() } else { path.with_file_name(file) };
            let has_heading = || anchors(&fs::read_to_string(&target).unwrap()).iter().any(|it| it == anchor);
            assert!(target.exists() && (anchor.is_empty() || has_heading()), "{}: {link}", path.display());
        }
    }
}

#[test]
fn the_readme_lists_every_page() {
    for (path, _) in pages().iter().filter(|(path, _)| !path.ends_with("README.md")) {
        let link = format!("(docs/{})", path.file_name().unwrap().display());
        assert!(include_str!("../README.md").contains(&link), "the README lacks {link}");
    }
}
