//! Which of the system's faces to try first.

use fontdb::{Database, FaceInfo, Stretch, Style, Weight};
use std::collections::BTreeSet;

// Each list has the usual sans families of Windows, then of macOS, then of Linux.
const CHINESE: &[&str] = &[
    "Microsoft YaHei",
    "Microsoft JhengHei",
    "PingFang SC",
    "Hiragino Sans GB",
    "Heiti SC",
    "Noto Sans CJK SC",
    "Source Han Sans SC",
    "WenQuanYi Micro Hei",
];
const JAPANESE: &[&str] = &["Yu Gothic UI", "Meiryo", "Hiragino Sans", "Noto Sans CJK JP", "Source Han Sans"];
const KOREAN: &[&str] = &["Malgun Gothic", "Apple SD Gothic Neo", "Noto Sans CJK KR", "NanumGothic"];
const OTHER_SCRIPTS: &[&str] = &[
    "Segoe UI",
    "Leelawadee UI",
    "Nirmala UI",
    "Ebrima",
    "Myanmar Text",
    "Geeza Pro",
    "Arial Hebrew",
    "Thonburi",
    "Kohinoor Devanagari",
    "Noto Sans",
    "Noto Sans Arabic",
    "Noto Sans Hebrew",
    "Noto Sans Thai",
    "Noto Sans Devanagari",
];
/// After those, a family whose name holds one of these.
const LIKELY_SANS: [&str; 5] = ["Noto Sans", "Segoe UI", "Sans", "Arial", "Tahoma"];
/// It has a box for every letter.
const PLACEHOLDERS: &str = "LastResort";

pub fn in_order<'a>(fonts: &'a Database, letters: &BTreeSet<char>) -> Vec<&'a FaceInfo> {
    let usual = usual_families(letters);
    let mut faces = Vec::from_iter(fonts.faces().filter(|face| !face.post_script_name.contains(PLACEHOLDERS)));
    faces.sort_by_cached_key(|face| {
        let names = || face.families.iter().map(|family| &family.0);
        let named = usual.iter().position(|usual| names().any(|name| name == usual));
        let likely = LIKELY_SANS.iter().position(|part| names().any(|name| name.contains(part)));
        let family = named.unwrap_or(usual.len() + likely.unwrap_or(LIKELY_SANS.len()));
        let oddities = [face.style != Style::Normal, face.stretch != Stretch::Normal, face.monospaced];
        (family, oddities, face.weight.0.abs_diff(Weight::NORMAL.0), face.post_script_name.clone())
    });
    faces
}

/// The three languages share many characters and draw them a little differently. Only kana and hangul tell which is meant.
pub(super) fn usual_families(letters: &BTreeSet<char>) -> Vec<&'static str> {
    let has_kana = letters.range('\u{3041}'..='\u{30fa}').next().is_some();
    let has_hangul = letters.range('\u{ac00}'..='\u{d7a3}').next().is_some();
    let east_asian = match (has_kana, has_hangul) {
        (true, _) => [JAPANESE, CHINESE, KOREAN],
        (false, true) => [KOREAN, CHINESE, JAPANESE],
        (false, false) => [CHINESE, JAPANESE, KOREAN],
    };
    [OTHER_SCRIPTS, &east_asian.concat()].concat()
}
