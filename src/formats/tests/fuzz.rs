//! Fuzz targets, and a seeded mutation fuzzer that drives them from the files in `fuzz/seeds` and a frozen scenario
//! file. The tests include a short run. For a long one:
//! `FUZZ_SECONDS=600 ./cargow test long_fuzz -- --ignored --nocapture`.

use super::VERSION_1;
use super::gis::{Files, open_maps};
use super::gis_files::binary_seeds;
use crate::export::{self, Request};
use crate::formats::table::{Mapping, Sheet, read_table};
use crate::formats::{Detail, Outcome, ReadOptions, from_bytes, from_ron, open, write_json, write_ron};
use crate::scenario::{Scenario, TableId};
use std::path::Path;
use std::time::{Duration, Instant};

/// Any file opens or is refused, and what opens is saved without loss.
fn any_file(name: &str, bytes: &[u8]) {
    let Ok(opened) = from_bytes(name, bytes.to_vec(), &ReadOptions::default()) else { return };
    let is_valid = opened.problems().errors().is_empty();
    let mut saved = Vec::new();
    write_ron(&mut saved, &opened.document).unwrap();
    let again = from_ron(str::from_utf8(&saved).unwrap()).unwrap();
    let (before, after) = (opened.document.scenario(), again.document.scenario());
    if is_valid && before != after {
        // NaN equals nothing, and is only a warning in a column that the model does not read.
        assert_eq!(format!("{before:?}"), format!("{after:?}"));
    }
}

/// Any text can be pasted into any table, under any header.
fn any_paste(_: &str, bytes: &[u8]) {
    let Ok(sheet) = Sheet::from_clipboard(&String::from_utf8_lossy(bytes)) else { return };
    let table = TableId::ALL[bytes.len() % TableId::ALL.len()];
    let header = (sheet.height() > 0).then(|| bytes.len() % sheet.height());
    let matrix = Mapping { matrix: header.is_some(), ..Mapping::with_header(&sheet, TableId::Demands, header) };
    for mapping in [super::guess(&sheet), Mapping::with_header(&sheet, table, None), matrix] {
        let table = read_table(&sheet, &mapping, &Scenario::default());
        assert_eq!(table.rows.len(), table.lines.len());
    }
}

fn seed_files() -> Vec<(String, Vec<u8>)> {
    let entries = std::fs::read_dir(Path::new(env!("CARGO_MANIFEST_DIR")).join("fuzz/seeds")).unwrap().flatten();
    let mut files: Vec<_> =
        entries.map(|entry| (entry.file_name().into_string().unwrap(), std::fs::read(entry.path()).unwrap())).collect();
    files.sort();
    files
}

fn seeds() -> Vec<(String, Vec<u8>)> {
    let (run, mut json) = (from_ron(VERSION_1).unwrap().document.runs.remove(0), Vec::new());
    write_json(&mut json, &run.scenario, Outcome::Plan(&run.plan), Detail::Whole).unwrap();
    seed_files().into_iter().chain([("plan.ron".into(), VERSION_1.into()), ("plan.json".into(), json)]).collect()
}

const SPLICES: &[&str] = &[
    "\"", "'", ",", ";", "\t", "\n", "\r", " ", "(", ")", "[", "]", "{", "}", "<", ">", "#", "%", "\\", "=", "-", ".",
    "//", "é", "\u{a0}", "\u{2003}", "\u{feff}", "İ", "😀", "&#0;", "null", "None", "Total", "note:",
];
const NUMBERS: &[&str] = &[
    "0",
    "-1",
    "1",
    "7",
    "1e308",
    "-1e308",
    "1e-320",
    "NaN",
    "inf",
    "4294967295",
    "18446744073709551615",
    "1,250",
    "",
];

fn mutate(bytes: &mut Vec<u8>, random: &mut fastrand::Rng) {
    let start = random.usize(..=bytes.len());
    let length = if random.bool() { random.usize(..4) } else { random.usize(..120) };
    let span = start..(start + length).min(bytes.len());
    let run_of = |belongs: fn(&u8) -> bool| {
        let first = start + bytes[start..].iter().take_while(|byte| !belongs(byte)).count();
        first..first + bytes[first..].iter().take_while(|byte| belongs(byte)).count()
    };
    let (number, line) = (run_of(|byte| byte.is_ascii_digit() || *byte == b'.'), run_of(|byte| *byte == b'\n').end);
    let line = line..line + bytes[line..].split_inclusive(|byte| *byte == b'\n').next().map_or(0, <[u8]>::len);
    let (place, with): (_, Vec<u8>) = match random.u8(..10) {
        0 => (span, Vec::new()),
        1 => (start..start, vec![random.u8(..)]),
        2 => (span, random.choice(SPLICES).unwrap().as_bytes().into()),
        3 => (start..start, random.choice(SPLICES).unwrap().as_bytes().into()),
        4 => (random.usize(..=start)..start, bytes[span].into()),
        5 => (line, Vec::new()),
        6 => (line.start..line.start, bytes[line].into()),
        // Most of these leave the syntax sound, and so reach the code behind the parser.
        _ => (number, random.choice(NUMBERS).unwrap().as_bytes().into()),
    };
    bytes.splice(place, with);
}

fn run_targets(name: &str, bytes: &[u8]) {
    any_file(name, bytes);
    if name.ends_with(".csv") {
        any_paste(name, bytes);
    }
}

/// Returns the number of inputs tried. One that fails is left in the temporary folder.
fn fuzz(seed: u64, mut goes_on: impl FnMut(usize) -> bool) -> usize {
    let (seeds, mut random) = (seeds(), fastrand::Rng::with_seed(seed));
    let rounds = (0..).take_while(|&round| goes_on(round)).inspect(|round| {
        let (name, mut bytes) = seeds[round % seeds.len()].clone();
        (0..random.u8(1..5)).for_each(|_| mutate(&mut bytes, &mut random));
        if std::panic::catch_unwind(|| run_targets(&name, &bytes)).is_err() {
            let path = std::env::temp_dir().join(format!("{seed}-{round}-{name}"));
            std::fs::write(&path, bytes).unwrap();
            panic!("mend the reader, and add a test for {}", path.display());
        }
    });
    rounds.count()
}

#[test]
fn a_short_run_finds_no_crash() {
    assert_eq!(fuzz(1, |round| round < 1200), 1200);
}

/// A binary file keeps its length, so that the damage reaches past its header.
fn overwrite(bytes: &mut [u8], random: &mut fastrand::Rng) {
    let counts = [0, 1, 2, 255, 1 << 16, i32::MAX as u32, u32::MAX];
    // Most of a database is empty space.
    let at = (0..50).map(|_| random.usize(..bytes.len())).find(|&at| bytes[at] != 0).unwrap_or(0);
    let with: Vec<u8> = match random.u8(..4) {
        0 => random.choice(counts).unwrap().to_le_bytes().into(),
        1 => random.choice(counts).unwrap().to_be_bytes().into(),
        2 => random.choice([f64::NAN, f64::MAX, -1e11, 0.0, 90.0]).unwrap().to_le_bytes().into(),
        _ => vec![random.u8(..)],
    };
    bytes[at..].iter_mut().zip(with).for_each(|(byte, new)| *byte = new);
}

#[test]
fn damaged_maps_open_or_are_refused() {
    let texts = ["lines.geojson", "fibre.json", "routes.kml", "shapes.csv"];
    let seeds: Vec<Files> =
        texts.map(|name| vec![(name.into(), super::seed(name))]).into_iter().chain(binary_seeds()).collect();
    let rounds = std::env::var("FUZZ_ROUNDS").ok().and_then(|text| text.parse().ok()).unwrap_or(2100);
    let (mut random, mut opened) = (fastrand::Rng::with_seed(2), vec![0; seeds.len()]);
    for round in 0..rounds {
        let mut files = seeds[round % seeds.len()].clone();
        let (name, bytes) = random.choice(files.iter_mut()).unwrap();
        let is_binary = bytes.contains(&0) || name.ends_with(".kmz");
        for _ in 0..random.u8(1..4) {
            if is_binary { overwrite(bytes, &mut random) } else { mutate(bytes, &mut random) }
        }
        if random.u8(..20) == 0 {
            bytes.truncate(random.usize(..=bytes.len()));
        }
        let options =
            ReadOptions { snap: random.choice([None, None, Some(0.0), Some(1e5)]).unwrap(), ..ReadOptions::default() };
        let outcome = std::panic::catch_unwind(|| open_maps(files, &options).map(|opened| opened.problems()).is_ok());
        opened[round % seeds.len()] += usize::from(outcome.unwrap_or_else(|_| panic!("in round {round}")));
    }
    assert!(opened.iter().all(|&count| count > 0 && count < rounds / seeds.len()), "{opened:?}");
}

#[test]
fn a_damaged_table_among_those_of_the_newer_models_opens_or_is_refused() {
    let rounds = std::env::var("FUZZ_ROUNDS").ok().and_then(|text| text.parse().ok()).unwrap_or(16);
    let (mut random, mut outcomes) = (fastrand::Rng::with_seed(3), Vec::new());
    for (name, run) in super::frozen::newer_runs() {
        let folder = tempfile::tempdir().unwrap();
        let tables = &folder.path().join("tables");
        export::write(tables, &Request::new(&run.scenario)).unwrap();
        let mut files = Vec::from_iter(tables.read_dir().unwrap().map(|entry| entry.unwrap().path()));
        files.retain(|file| !file.ends_with("legend.csv"));
        files.sort();
        for file in files.iter().cycle().take(rounds) {
            let whole = std::fs::read(file).unwrap();
            let mut damaged = whole.clone();
            (0..random.u8(1..4)).for_each(|_| mutate(&mut damaged, &mut random));
            std::fs::write(file, &damaged).unwrap();
            let is_sound = std::panic::catch_unwind(|| open(tables).is_ok_and(|it| it.problems().errors().is_empty()));
            outcomes.push(is_sound.unwrap_or_else(|_| panic!("{name}: {}", String::from_utf8_lossy(&damaged))));
            std::fs::write(file, whole).unwrap();
        }
    }
    assert!(outcomes.contains(&true) && outcomes.contains(&false));
}

#[test]
#[ignore = "runs for FUZZ_SECONDS, by default 300"]
fn long_fuzz() {
    let setting = |name| std::env::var(name).ok().and_then(|text| text.parse().ok());
    let (seed, seconds) =
        (setting("FUZZ_SEED").unwrap_or_else(|| fastrand::u64(..)), setting("FUZZ_SECONDS").unwrap_or(300));
    let end = Instant::now() + Duration::from_secs(seconds);
    println!("seed {seed}: {} inputs", fuzz(seed, |_| Instant::now() < end));
}
