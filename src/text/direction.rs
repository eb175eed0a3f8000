//! The order of words in a line that runs from left to right and holds names that run the other way.
//!
//! It is simpler than Unicode's algorithm, on purpose: a comma, a colon, a dash or an arrow ends a name, so that a list
//! keeps its order and `A → B` still points at B.

use std::ops::Range;

/// Letters that stay together.
pub struct Piece {
    pub range: Range<usize>,
    /// Whether it is a bracket that must face the other way.
    pub is_mirrored: bool,
}

#[derive(Clone, Copy, PartialEq)]
enum Kind {
    RightToLeft,
    Number,
    /// Part of a name if more of the name follows.
    Between,
    Opening,
    Closing,
    Other,
}

/// Hebrew, Arabic and their neighbours, with their digits.
pub fn is_right_to_left(letter: char) -> bool {
    matches!(letter, '\u{590}'..='\u{8ff}' | '\u{fb1d}'..='\u{fdff}' | '\u{fe70}'..='\u{fefc}')
}

/// With the signs that stand within a number. Numbers run from left to right in Arabic too.
pub fn is_arabic_digit(letter: char) -> bool {
    matches!(letter, '\u{660}'..='\u{669}' | '\u{66b}' | '\u{66c}' | '\u{6f0}'..='\u{6f9}')
}

fn kind(letters: &[char], at: usize) -> Kind {
    let is_digit = |at: usize| letters.get(at).is_some_and(|&it| it.is_ascii_digit() || is_arabic_digit(it));
    match letters[at] {
        _ if is_digit(at) => Kind::Number,
        '.' | ',' | ':' | '/' | '-' if at > 0 && is_digit(at - 1) && is_digit(at + 1) => Kind::Number,
        '\u{200c}' | '\u{200d}' if at > 0 && is_right_to_left(letters[at - 1]) => Kind::RightToLeft,
        letter if is_right_to_left(letter) => Kind::RightToLeft,
        ' ' | '\u{a0}' | '-' | '_' | '.' | '\'' | '"' | '\u{200f}' => Kind::Between,
        '(' => Kind::Opening,
        ')' => Kind::Closing,
        _ => Kind::Other,
    }
}

/// The whole line, as its pieces stand from left to right.
pub fn in_visual_order(letters: &[char]) -> Vec<Piece> {
    let (mut kinds, mut pieces) = (Vec::new(), Vec::<Piece>::new());
    for at in 0..letters.len() {
        let kind = kind(letters, at);
        let goes_on = kinds.last() == Some(&kind) && matches!(kind, Kind::RightToLeft | Kind::Number | Kind::Other);
        if let Some(last) = pieces.last_mut().filter(|_| goes_on) {
            last.range.end += 1;
        } else {
            kinds.push(kind);
            pieces.push(Piece { range: at..at + 1, is_mirrored: false });
        }
    }
    let mut start = 0;
    while let Some(skipped) = kinds[start..].iter().position(|&kind| kind == Kind::RightToLeft) {
        let name = start + skipped..start + skipped + length_of_name(&kinds[start + skipped..]);
        for at in name.clone() {
            pieces[at].is_mirrored = matches!(kinds[at], Kind::Opening | Kind::Closing);
        }
        start = name.end;
        pieces[name].reverse();
    }
    pieces
}

/// In pieces, of which the first runs from right to left. A bracket is part of the name only with its partner.
fn length_of_name(kinds: &[Kind]) -> usize {
    let (mut length, mut open) = (1, 0);
    for (at, kind) in kinds.iter().enumerate() {
        match kind {
            Kind::Opening => open += 1,
            Kind::Closing if open > 0 => open -= 1,
            Kind::Closing | Kind::Other => break,
            Kind::RightToLeft | Kind::Number | Kind::Between => {}
        }
        if open == 0 && *kind != Kind::Between {
            length = at + 1;
        }
    }
    length
}

/// The bracket that faces the other way.
pub fn mirrored(bracket: char) -> char {
    if bracket == '(' { ')' } else { '(' }
}

#[test]
fn the_words_of_a_name_are_turned_round_and_the_sentence_is_not() {
    // Capitals stand for Hebrew letters, which an editor would itself turn round.
    let hebrew = |it: char| if it.is_ascii_uppercase() { char::from_u32(0x5d0 + it as u32 - 65).unwrap() } else { it };
    for (written, seen) in [
        ("", ""),
        ("plain (text) 1", "plain (text) 1"),
        ("to AB CD now", "to CD AB now"),
        ("AB CD → EF, GH: 12", "CD AB → EF, GH: 12"),
        ("AB-CD 1.5.", "1.5 CD-AB."),
        ("AB (CD 2) x", "(2 CD) AB x"),
        ("(AB CD) EF (x)", "(CD AB) EF (x)"),
        ("AB (CD x)", "AB (CD x)"),
    ] {
        let plain = Vec::from_iter(written.chars());
        let pieces = in_visual_order(&Vec::from_iter(written.chars().map(hebrew)));
        let letters = |piece: Piece| {
            plain[piece.range].iter().map(move |&letter| if piece.is_mirrored { mirrored(letter) } else { letter })
        };
        assert_eq!(String::from_iter(pieces.into_iter().flat_map(letters)), seen);
    }
}
