//! An answer's sentence, set so that the eye finds the decision and its cost before the lists in brackets.

use crate::app::{theme, widgets};
use eframe::egui::text::LayoutJob;
use eframe::egui::{Align, FontSelection, RichText, Ui, WidgetType};
use std::ops::Range;

const SIZE: f32 = 14.5;
const ASIDE_SIZE: f32 = 12.5;
const LINE_HEIGHT: f32 = 20.0;
const LONGEST: usize = 1200;
const UNBROKEN_SPACE: &str = "\u{a0}";

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
enum Voice {
    Plain,
    Aside,
    Stressed,
}

/// Stresses `figure` where the sentence has it.
pub fn show(ui: &mut Ui, sentence: &str, figure: Option<&str>) {
    let (sentence, colours, mut job) =
        (crate::text::shorten(sentence, LONGEST), theme::colours(ui), LayoutJob::default());
    for (voice, words) in voices(&sentence, figure) {
        // An amount stays on one line with its unit.
        let is_amount = words.trim_start_matches('(').starts_with(|it: char| it.is_ascii_digit());
        let is_kept_whole = voice != Voice::Plain && is_amount && words.split(' ').count() <= 3;
        let words = if is_kept_whole { words.replace(' ', UNBROKEN_SPACE) } else { words.into() };
        let text = match voice {
            Voice::Plain => RichText::new(words).size(SIZE).color(colours.text),
            Voice::Aside => RichText::new(words).size(ASIDE_SIZE).color(colours.weak),
            Voice::Stressed => widgets::strong(ui, words).size(SIZE).color(colours.text),
        };
        // Smaller letters in a lower line keep to the baseline of the others.
        let height = if voice == Voice::Aside { LINE_HEIGHT - (SIZE - ASIDE_SIZE) } else { LINE_HEIGHT };
        text.line_height(Some(height)).append_to(&mut job, ui.style(), FontSelection::Default, Align::BOTTOM);
    }
    widgets::named(ui.label(job), WidgetType::Label, &sentence);
}

/// The whole sentence in stretches. A bracket that is never closed makes no aside.
fn voices<'a>(sentence: &'a str, figure: Option<&str>) -> Vec<(Voice, &'a str)> {
    // If it stands there twice, one may be a count, and so neither is stressed.
    let figure = figure.filter(|figure| places_of(figure, sentence).count() == 1);
    let (mut stretches, mut rest) = (Vec::new(), sentence);
    while !rest.is_empty() {
        let aside = first_brackets(rest).unwrap_or(rest.len()..rest.len());
        let mut plain = &rest[..aside.start];
        if let Some(found) = figure.and_then(|figure| places_of(figure, plain).next()) {
            stretches.extend([(Voice::Plain, &plain[..found.start]), (Voice::Stressed, &plain[found.clone()])]);
            plain = &plain[found.end..];
        }
        stretches.extend([(Voice::Plain, plain), (Voice::Aside, &rest[aside.clone()])]);
        rest = &rest[aside.end..];
    }
    stretches.retain(|(_, words)| !words.is_empty());
    stretches
}

fn first_brackets(text: &str) -> Option<Range<usize>> {
    let (start, mut depth) = (text.find('(')?, 0);
    let length = text[start..].find(|letter| {
        depth += i32::from(letter == '(') - i32::from(letter == ')');
        depth == 0
    })?;
    Some(start..start + length + 1)
}

/// Where the figure stands as a whole, and not as part of a longer one.
fn places_of(figure: &str, text: &str) -> impl Iterator<Item = Range<usize>> {
    text.match_indices(figure).map(|(at, found)| at..at + found.len()).filter(|place| {
        let after = text[place.end..].trim_start_matches([',', '.']);
        text[..place.start].ends_with(' ') && !after.starts_with(char::is_alphanumeric)
    })
}

#[test]
fn brackets_are_asides_and_the_cost_is_stressed() {
    use Voice::*;
    assert_eq!(
        voices("Add 120 to 2 links (Łódź (north) and B) at a cost of 12, or 12.5 (so", Some("12")),
        [
            (Plain, "Add 120 to 2 links "),
            (Aside, "(Łódź (north) and B)"),
            (Plain, " at a cost of "),
            (Stressed, "12"),
            (Plain, ", or 12.5 (so"),
        ]
    );
    let counted = voices("Build 2 links (A and B) for 2.", Some("2"));
    assert!(counted.iter().all(|(voice, _)| *voice != Stressed), "{counted:?}");
}
