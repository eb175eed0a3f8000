//! The faces that are built in, and those of the system for the letters that they lack.

mod preference;
#[cfg(test)]
pub mod tests;

use fontdb::{Database, FaceInfo, Source};
use skrifa::instance::{LocationRef, Size};
use skrifa::outline::{DrawSettings, pen::ControlBoundsPen};
use skrifa::{FontRef, GlyphId, MetadataProvider};
use std::collections::{BTreeMap, BTreeSet};
use std::ops::RangeInclusive;
use std::path::{Path, PathBuf};
use std::sync::{Mutex, OnceLock, PoisonError};

pub static REGULAR: Face = Face::whole(include_bytes!("../../../assets/fonts/Inter-Regular.otf"));
pub static BOLD: Face = Face::whole(include_bytes!("../../../assets/fonts/Inter-SemiBold.otf"));
/// The first two are the regular and the bold face, and the rest fill their gaps.
pub static BUILT_IN: [Face; 4] = [
    REGULAR,
    BOLD,
    Face::whole(epaint_default_fonts::UBUNTU_LIGHT),
    Face::whole(epaint_default_fonts::NOTO_EMOJI_REGULAR),
];

/// The fonts that are installed. Nothing of them is read until a letter is asked for.
pub static SYSTEM: Finder = Finder::new(OnceLock::new());

/// The axis and value at which a variable face is drawn, since some are hair-thin unless told.
pub const REGULAR_WEIGHT: (&[u8; 4], f32) = (b"wght", 400.0);

/// With fewer units to the letter height, a damaged outline could be too large for the window to draw.
const UNITS_PER_EM: RangeInclusive<u16> = 256..=16384;

#[derive(Clone, Copy)]
pub struct Face {
    pub bytes: &'static [u8],
    /// Its place in a collection of faces.
    pub index: u32,
}

impl Face {
    pub const fn whole(bytes: &'static [u8]) -> Self {
        Self { bytes, index: 0 }
    }

    fn font(self) -> Option<FontRef<'static>> {
        FontRef::from_index(self.bytes, self.index).ok()
    }

    pub fn has(self, letter: char) -> bool {
        self.font().is_some_and(|font| glyph(&font, letter).is_some())
    }

    pub fn is_variable(self) -> bool {
        self.font().is_some_and(|font| !font.axes().is_empty())
    }

    /// How far the baseline lies below the middle of a line, in letter heights.
    pub fn baseline(self) -> f32 {
        let metrics = self.font().map(|font| font.metrics(Size::new(1.0), LocationRef::default()));
        metrics.map_or(0.0, |metrics| (metrics.ascent + metrics.descent - metrics.leading) / 2.0)
    }
}

/// Whether it needs a glyph that none of these faces has.
pub fn is_lacking(letter: char, faces: &[Face]) -> bool {
    !letter.is_ascii() && !is_unseen(letter) && !faces.iter().any(|face| face.has(letter))
}

/// Controls, joiners, marks of direction and selectors of variants.
pub fn is_unseen(letter: char) -> bool {
    letter.is_control()
        || matches!(letter, '\u{ad}' | '\u{61c}' | '\u{200b}'..='\u{200f}' | '\u{202a}'..='\u{202e}')
        || matches!(letter, '\u{2060}'..='\u{206f}' | '\u{fe00}'..='\u{fe0f}' | '\u{feff}' | '\u{e0000}'..='\u{e0fff}')
}

fn glyph(font: &FontRef, letter: char) -> Option<GlyphId> {
    font.charmap().map(letter).filter(|&glyph| glyph != GlyphId::NOTDEF)
}

/// A face may list a letter and yet be damaged, or hold only bitmaps, or be blank on purpose.
fn can_draw(font: &FontRef, letter: char) -> bool {
    let Some(outline) = glyph(font, letter).and_then(|glyph| font.outline_glyphs().get(glyph)) else { return false };
    let (size, location, mut pen) = (Size::unscaled(), LocationRef::default(), ControlBoundsPen::default());
    UNITS_PER_EM.contains(&font.metrics(size, location).units_per_em)
        && outline.draw(DrawSettings::unhinted(size, location), &mut pen).is_ok()
        && (pen.bounding_box().is_some() || letter.is_whitespace())
}

/// Finds faces for letters.
pub struct Finder {
    listed: OnceLock<Database>,
    /// Each file is read once and kept to the end, so that the window and every export share one copy.
    read: Mutex<BTreeMap<PathBuf, &'static [u8]>>,
}

impl Finder {
    const fn new(listed: OnceLock<Database>) -> Self {
        Self { listed, read: Mutex::new(BTreeMap::new()) }
    }

    /// Looks at these fonts, and not at the system's.
    pub fn among(fonts: Database) -> Self {
        Self::new(fonts.into())
    }

    /// The best faces that between them have as many of the letters as can be had. It reads files, so it is slow.
    pub fn faces_for(&self, mut letters: BTreeSet<char>) -> Vec<Face> {
        let mut found = Vec::new();
        if letters.is_empty() {
            return found;
        }
        let listed = self.listed.get_or_init(|| {
            let mut fonts = Database::new();
            fonts.load_system_fonts();
            fonts
        });
        for candidate in preference::in_order(listed, &letters) {
            let helps = |bytes: &[u8], index: u32| {
                FontRef::from_index(bytes, index).is_ok_and(|font| letters.iter().any(|&it| can_draw(&font, it)))
            };
            // The first look only maps the file. The second is at our copy, since the file may change.
            if listed.with_face_data(candidate.id, helps) == Some(true)
                && let Some(face) = self.load(candidate).filter(|face| helps(face.bytes, face.index))
            {
                letters.retain(|&letter| !face.has(letter));
                found.push(face);
            }
            if letters.is_empty() {
                break;
            }
        }
        found
    }

    fn load(&self, face: &FaceInfo) -> Option<Face> {
        let Source::File(path) = &face.source else { return None };
        Some(Face { bytes: self.bytes_of(path)?, index: face.index })
    }

    fn bytes_of(&self, path: &Path) -> Option<&'static [u8]> {
        let mut read = self.read.lock().unwrap_or_else(PoisonError::into_inner);
        if !read.contains_key(path) {
            read.insert(path.into(), std::fs::read(path).ok()?.leak());
        }
        read.get(path).copied()
    }
}
