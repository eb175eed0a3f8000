use super::*;
use epaint_default_fonts::HACK_REGULAR;
use tempfile::TempDir;

/// In Georgian, which Hack has and the built-in faces lack.
pub const TBILISI: &str = "თბილისი";

/// A finder that has only these files, which last as long as the folder.
pub fn finder_of(files: &[&[u8]]) -> (Finder, TempDir) {
    let (folder, mut fonts) = (tempfile::tempdir().unwrap(), Database::new());
    for (number, bytes) in files.iter().enumerate() {
        let path = folder.path().join(format!("{number}.ttf"));
        std::fs::write(&path, bytes).unwrap();
        fonts.load_font_file(path).unwrap();
    }
    (Finder::among(fonts), folder)
}

/// Where a font's list of tables says that each of them starts.
fn table_starts(font: &[u8]) -> impl Iterator<Item = (usize, u32)> {
    let places = (0..usize::from(font[5])).map(|table| 20 + 16 * table);
    places.map(|at| (at, u32::from_be_bytes(font[at..at + 4].try_into().unwrap())))
}

/// A collection in which only the second face has Georgian.
pub fn collection() -> Vec<u8> {
    let mut bytes = [*b"ttcf", [0, 1, 0, 0], 2u32.to_be_bytes(), [0; 4], [0; 4]].concat();
    for (number, font) in [epaint_default_fonts::UBUNTU_LIGHT, HACK_REGULAR].into_iter().enumerate() {
        let start = bytes.len();
        bytes[12 + 4 * number..][..4].copy_from_slice(&(start as u32).to_be_bytes());
        bytes.extend(font);
        for (at, table) in table_starts(font) {
            bytes[start + at..][..4].copy_from_slice(&(start as u32 + table).to_be_bytes());
        }
    }
    bytes
}

/// Hack, once for each of its tables, with noise at the start of that table.
pub fn damaged() -> impl Iterator<Item = Vec<u8>> {
    table_starts(HACK_REGULAR).map(|(_, start)| {
        let mut bytes = HACK_REGULAR.to_vec();
        let mut noise = fastrand::Rng::with_seed(start.into());
        bytes[start as usize..].iter_mut().take(40).for_each(|byte| *byte = noise.u8(..));
        bytes
    })
}

#[test]
fn a_face_is_found_within_a_collection_and_its_file_is_read_once() {
    let (finder, _folder) = finder_of(&[&collection()]);
    let [first, again] = [TBILISI, "თ東"].map(|text| finder.faces_for(text.chars().collect()));
    assert_eq!([first.len(), again.len()], [1, 1]);
    assert!(first[0].index == 1 && std::ptr::eq(first[0].bytes, again[0].bytes));
    assert!(finder.faces_for(['東'].into()).is_empty());
}

#[test]
fn the_system_is_not_asked_while_no_letter_is_lacking() {
    let finder = Finder::new(OnceLock::new());
    let lacking = "Łódź → Київ\u{200f}\n".chars().filter(|&letter| is_lacking(letter, &BUILT_IN));
    assert!(finder.faces_for(lacking.collect()).is_empty() && finder.listed.get().is_none());
    assert!(TBILISI.chars().all(|letter| is_lacking(letter, &BUILT_IN)));
}

#[test]
fn files_that_cannot_draw_the_letter_are_passed_over() {
    let mut without_outlines = HACK_REGULAR.to_vec();
    let tag = without_outlines.windows(4).position(|tag| tag == b"glyf").unwrap();
    without_outlines[tag + 3] = b'g';
    let broken: [&[u8]; 4] = [b"", b"no font", &HACK_REGULAR[..HACK_REGULAR.len() / 8], &without_outlines];
    let found = |files: &[&[u8]]| {
        let (finder, _folder) = finder_of(files);
        finder.faces_for(TBILISI.chars().collect())
    };
    assert!(found(&broken).is_empty());
    assert!(matches!(found(&[&broken[..], &[HACK_REGULAR]].concat())[..], [only] if only.bytes == HACK_REGULAR));
}

#[test]
fn kana_and_hangul_choose_among_the_east_asian_faces() {
    let first = |text: &str| {
        preference::usual_families(&text.chars().collect()).into_iter().find(|name| name.contains("CJK")).unwrap()
    };
    assert_eq!(["北京", "さいたま市", "서울"].map(first), ["SC", "JP", "KR"].map(|it| format!("Noto Sans CJK {it}")));
}
