//! An answer's sentence, set so that the eye finds the decision and its cost before the details.

use crate::app::{theme, widgets};
use eframe::egui::text::LayoutJob;
use eframe::egui::{Align, FontSelection, RichText, Ui, WidgetType};
use std::ops::Range;

const SIZE: f32 = 14.5;
/// Of the sentences after the first.
const FURTHER_SIZE: f32 = 13.0;
const ASIDE_SIZE: f32 = 12.5;
/// What a line is higher than its letters.
const LEADING: f32 = 5.5;
const LONGEST: usize = 1200;
const UNBROKEN_SPACE: &str = "\u{a0}";

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
enum Voice {
    Plain,
    Aside,
    Stressed,
}

/// Stresses `figure` where the answer has it.
pub fn show(ui: &mut Ui, answer: &str, figure: Option<&str>) {
    let (answer, mut job) = (crate::text::shorten(answer, LONGEST), LayoutJob::default());
    let (first, further) = answer.split_at(end_of_first_sentence(&answer));
    append(ui, &mut job, voices(first, figure), SIZE);
    append(
        ui,
        &mut job,
        voices(&further.replacen(' ', "\n", 1), figure.filter(|it| !first.contains(it))),
        FURTHER_SIZE,
    );
    widgets::named(ui.label(job), WidgetType::Label, &answer);
}

fn append(ui: &Ui, job: &mut LayoutJob, stretches: Vec<(Voice, &str)>, size: f32) {
    let colours = theme::colours(ui);
    for (voice, words) in stretches {
        // An amount stays on one line with its unit.
        let is_amount = words.trim_start_matches('(').starts_with(|it: char| it.is_ascii_digit());
        let is_kept_whole = voice != Voice::Plain && is_amount && words.split(' ').count() <= 3;
        let words = if is_kept_whole { words.replace(' ', UNBROKEN_SPACE) } else { words.into() };
        let (text, size) = match voice {
            Voice::Plain => (RichText::new(words).color(colours.text), size),
            Voice::Aside => (RichText::new(words).color(colours.weak), ASIDE_SIZE),
            Voice::Stressed => (widgets::strong(ui, words).color(colours.text), size),
        };
        let text = text.size(size).line_height(Some(size + LEADING));
        text.append_to(job, ui.style(), FontSelection::Default, Align::BOTTOM);
    }
}

/// A full stop in brackets, or after a short word such as the St of St. Louis, ends none.
fn end_of_first_sentence(text: &str) -> usize {
    let is_end = |&at: &usize| {
        let (before, after) = (&text[..at], &text[at + 2..]);
        let word = before.rsplit([' ', '–', '“']).next().unwrap_or_default();
        let is_shortened = word.chars().count() <= 3
            && word.starts_with(char::is_uppercase)
            && (word.len() == 1 || word.ends_with(char::is_lowercase));
        !is_shortened
            && after.starts_with(char::is_uppercase)
            && before.matches('(').count() <= before.matches(')').count()
    };
    text.match_indices(". ").map(|(at, _)| at).find(is_end).map_or(text.len(), |at| at + 1)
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

#[test]
fn a_name_with_a_full_stop_does_not_end_the_first_sentence() {
    for first in ["Open St. Louis and Reno–Ft. Worth for 5 EUR.", "Build 1 link (Works No. Two) for 5 t."] {
        assert_eq!(end_of_first_sentence(&format!("{first} More would help. So would less.")), first.len());
        assert_eq!(end_of_first_sentence(first), first.len());
    }
}
