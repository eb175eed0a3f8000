//! Names that look alike, and names that are not yet in use.

use super::Name;
use rustc_hash::FxHashMap;
use unicode_normalization::UnicodeNormalization;

/// The same for names that differ only in case, spaces, or how their accents and apostrophes are encoded.
pub fn fold_name(name: &str) -> String {
    let letters = name.chars().filter(|letter| !letter.is_whitespace() && !matches!(letter, '\u{200b}' | '\u{feff}'));
    if name.is_ascii() {
        return letters.map(|letter| letter.to_ascii_lowercase()).collect();
    }
    let plain = |letter| match letter {
        '’' | '‘' | 'ʼ' => '\'',
        '–' | '—' | '‑' => '-',
        other => other,
    };
    // Through upper case, so that ß meets SS and the two Greek sigmas meet.
    letters.map(plain).nfkc().flat_map(char::to_uppercase).flat_map(char::to_lowercase).nfc().collect()
}

/// Never hands out a name twice, nor one that is reserved.
#[derive(Default)]
pub struct UniqueNames {
    /// Each name in use, and the last suffix tried on it, so that many copies of one take linear time.
    taken: FxHashMap<Name, usize>,
}

impl UniqueNames {
    pub fn reserve(&mut self, name: Name) {
        self.taken.entry(name).or_insert(1);
    }

    /// The wanted name, or the first free one of `name (2)`, `name (3)` and so on.
    pub fn claim(&mut self, wanted: &str) -> Name {
        let name = match self.taken.get(wanted) {
            None => wanted.into(),
            Some(&last) => {
                let (copy, name) = self.first_free(last + 1, |copy| format!("{wanted} ({copy})"));
                self.taken.insert(wanted.into(), copy);
                name
            }
        };
        self.reserve(name.clone());
        name
    }

    /// The stem with the first free number from `next` on, such as `L7`.
    pub fn numbered(&mut self, stem: &str, next: &mut usize) -> Name {
        let (number, name) = self.first_free(*next, |number| format!("{stem}{number}"));
        *next = number + 1;
        self.reserve(name.clone());
        name
    }

    fn first_free(&self, mut number: usize, spell: impl Fn(usize) -> String) -> (usize, Name) {
        while self.taken.contains_key(spell(number).as_str()) {
            number += 1;
        }
        (number, spell(number).into())
    }
}
