//! Bytes to text, in whatever encoding they were saved. Every reader of text starts here.

use super::Remarks;
use chardetng::{EncodingDetector, Iso2022JpDetection, Utf8Detection};
use encoding_rs::Encoding;
use rustc_hash::FxHashSet;
use std::borrow::Cow;

/// Enough to tell an encoding, and little enough to be quick.
const SAMPLE_BYTES: usize = 1 << 18;

/// Code pages that a short file can be mistaken for one another.
const CODE_PAGES: &[&str] = &[
    "windows-1252",
    "windows-1251",
    "windows-1250",
    "windows-1253",
    "windows-1254",
    "windows-1255",
    "windows-1256",
    "windows-1257",
    "iso-8859-2",
    "iso-8859-15",
    "koi8-u",
    "ibm866",
    "macintosh",
    "x-mac-cyrillic",
    "shift_jis",
    "gbk",
    "big5",
    "euc-kr",
];

/// Decodes the files of one input alike.
#[derive(Clone, Copy)]
pub(super) struct Decoder {
    /// For the files that are not Unicode.
    legacy: &'static Encoding,
    guessed: bool,
}

impl Decoder {
    /// Short files say little each, so the guess draws on all, and prefers a reading whose words the Unicode ones share.
    pub fn new(files: &[&[u8]], told: Option<&'static Encoding>) -> Self {
        if let Some(legacy) = told {
            return Self { legacy, guessed: false };
        }
        let (mut legacy, mut unicode) = (Vec::new(), String::new());
        for file in files {
            match as_unicode(file) {
                Some(text) => unicode.extend(text.chars().take(SAMPLE_BYTES).chain(['\n'])),
                None => {
                    let lines = file.split_inclusive(|&byte| byte == b'\n').filter(|line| !line.is_ascii());
                    legacy.extend(lines.flatten().take(SAMPLE_BYTES).chain(b"\n"));
                }
            }
        }
        let mut detector = EncodingDetector::new(Iso2022JpDetection::Deny);
        detector.feed(&legacy, false);
        let likely = detector.guess(None, Utf8Detection::Deny);
        let known: FxHashSet<&str> = foreign_words(&unicode).collect();
        let shared = |encoding: &&'static Encoding| {
            foreign_words(&encoding.decode_without_bom_handling(&legacy).0).filter(|word| known.contains(word)).count()
        };
        let others = CODE_PAGES.iter().filter(|_| !known.is_empty()).rev().filter_map(|name| encoding(name).ok());
        Self { legacy: others.chain([likely]).max_by_key(shared).unwrap_or(likely), guessed: true }
    }

    /// The error says why the bytes are not text.
    pub fn decode<'a>(self, bytes: &'a [u8], label: &str, remarks: &mut Remarks) -> Result<Cow<'a, str>, String> {
        let text = match as_unicode(bytes) {
            Some(text) => text,
            None => {
                let declared = declared_in_xml(bytes).filter(|_| self.guessed);
                if self.guessed && declared.is_none() && !bytes.contains(&0) {
                    let name = self.legacy.name();
                    let advice = "if names look wrong, save it as UTF-8 or give --encoding";
                    remarks.warn(label, format!("is not Unicode, and was read as {name}; {advice}"));
                }
                declared.unwrap_or(self.legacy).decode_without_bom_handling(bytes).0
            }
        };
        // Some programs end a file with padding or with the old end-of-file mark.
        let content = text.trim_start_matches('\u{feff}').trim_end_matches(['\0', '\u{1a}']);
        if let Some(zero) = content.find('\0') {
            let line = Lines::new(content).at(zero);
            return Err(format!("is neither text nor a workbook, as line {line} holds a zero byte"));
        }
        if let Some(damage) = content.find('\u{fffd}') {
            let line = Lines::new(content).at(damage);
            remarks.warn(format!("{label}, line {line}"), "holds a character that was damaged when it was saved");
        }
        Ok(without_fence(if content.len() == text.len() { text } else { Cow::Owned(content.to_owned()) }))
    }
}

/// Text copied from a Markdown page comes between lines of backticks. Every line keeps its number.
pub(super) fn without_fence(text: Cow<'_, str>) -> Cow<'_, str> {
    let inner = text.strip_prefix("```").and_then(|rest| rest.trim_end().strip_suffix("```"));
    inner.map(|inner| inner.trim_start_matches(char::is_alphanumeric).to_owned()).map_or(text, Cow::Owned)
}

pub fn encoding(name: &str) -> Result<&'static Encoding, String> {
    Encoding::for_label_no_replacement(name.as_bytes())
        .ok_or_else(|| format!("\"{name}\" is not a known encoding, such as utf-8, windows-1251 or latin2"))
}

fn foreign_words(text: &str) -> impl Iterator<Item = &str> {
    text.split(|letter: char| letter.is_ascii() && !letter.is_ascii_alphanumeric()).filter(|word| !word.is_ascii())
}

fn as_unicode(bytes: &[u8]) -> Option<Cow<'_, str>> {
    let wide = |rest: &[u8], unit: fn([u8; 4]) -> u32| {
        let letters = rest.as_chunks().0.iter().map(|&four| char::from_u32(unit(four)).unwrap_or('\u{fffd}'));
        Some(Cow::Owned(letters.collect()))
    };
    match bytes {
        [0xff, 0xfe, 0, 0, rest @ ..] => wide(rest, u32::from_le_bytes),
        [0, 0, 0xfe, 0xff, rest @ ..] => wide(rest, u32::from_be_bytes),
        _ => match Encoding::for_bom(bytes).map(|(encoding, _)| encoding).or_else(|| unmarked_utf16(bytes)) {
            Some(encoding) => Some(encoding.decode_with_bom_removal(bytes).0),
            None => str::from_utf8(bytes).ok().map(Cow::Borrowed).or_else(|| damaged_utf8(bytes)),
        },
    }
}

/// A stray byte among sound letters is damage, and no sign of a code page.
fn damaged_utf8(bytes: &[u8]) -> Option<Cow<'_, str>> {
    let sound = bytes.utf8_chunks().flat_map(|chunk| chunk.valid().chars()).filter(|letter| !letter.is_ascii()).count();
    let strays = bytes.utf8_chunks().filter(|chunk| !chunk.invalid().is_empty()).count();
    (sound >= 4 * strays).then(|| String::from_utf8_lossy(bytes))
}

/// Digits and separators leave every other byte zero.
fn unmarked_utf16(bytes: &[u8]) -> Option<&'static Encoding> {
    let pairs = bytes[..bytes.len().min(2048)].as_chunks::<2>().0;
    let zeros = |side: usize| pairs.iter().filter(|pair| pair[side] == 0).count();
    let mostly = |side: usize| zeros(side) * 5 > pairs.len() && zeros(1 - side) * 10 < zeros(side);
    [(1, encoding_rs::UTF_16LE), (0, encoding_rs::UTF_16BE)]
        .into_iter()
        .find(|&(side, _)| mostly(side))
        .map(|hit| hit.1)
}

fn declared_in_xml(bytes: &[u8]) -> Option<&'static Encoding> {
    let start = String::from_utf8_lossy(&bytes[..bytes.len().min(200)]);
    let (_, rest) = start.trim_start().strip_prefix("<?xml")?.split_once("encoding")?;
    // A file that reaches here is not Unicode, whatever it declares.
    let declared = encoding(rest.split(['"', '\'']).nth(1)?).ok()?;
    (declared.output_encoding() != encoding_rs::UTF_8).then_some(declared)
}

/// The text after the blank space, `//` comments and `#!` lines at its start.
pub(super) fn after_comments(text: &str) -> &str {
    let mut rest = text.trim_start();
    while rest.starts_with("//") || rest.starts_with("#![") {
        rest = after_line(rest).trim_start();
    }
    rest
}

/// From the end of the first line on.
pub(super) fn after_line(text: &str) -> &str {
    text.trim_start_matches(|letter| letter != '\n' && letter != '\r')
}

/// Each line that is neither blank nor a `#` comment, trimmed, after its number.
pub(super) fn filled_lines(text: &str) -> impl Iterator<Item = (u32, &str)> {
    let (mut counter, mut start) = (Lines::new(text), 0);
    text.split_inclusive(['\n', '\r']).filter_map(move |line| {
        let number = counter.at(start);
        start += line.len();
        Some((number, line.trim())).filter(|(_, line)| !line.is_empty() && !line.starts_with('#'))
    })
}

/// Turns positions in a text into lines as an editor counts them. Quick while the positions rise.
pub(super) struct Lines<'a> {
    bytes: &'a [u8],
    position: usize,
    line: u32,
}

impl<'a> Lines<'a> {
    pub fn new(text: &'a str) -> Self {
        Self { bytes: text.as_bytes(), position: 0, line: 1 }
    }

    pub fn current(&self) -> u32 {
        self.line
    }

    pub fn at(&mut self, position: usize) -> u32 {
        let (bytes, position) = (self.bytes, position.min(self.bytes.len()));
        let ends_line = |&at: &usize| bytes[at] == b'\n' || (bytes[at] == b'\r' && bytes.get(at + 1) != Some(&b'\n'));
        self.line += (self.position..position).filter(ends_line).count() as u32;
        self.line -= (position..self.position).filter(ends_line).count() as u32;
        self.position = position;
        self.line
    }
}
