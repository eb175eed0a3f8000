//! The report on numbered A4 pages, each an SVG in points.

use super::ruler::{Ruler, Style};
use super::strips::{ASIDE, INK, PALE, Setter, Strip};
use crate::report::paper::{Block, COLOPHON, Paper};
use crate::text::fonts::Finder;
use crate::text::shorten;

const A4: [f32; 2] = [595.276, 841.89];
const MARGIN: f32 = 42.0;
const WIDTH: f32 = A4[0] - 2.0 * MARGIN;
const HEIGHT: f32 = A4[1] - 2.0 * MARGIN - 8.0;
/// The first page's map takes the room that is left, within these.
const MAP_HEIGHTS: [f32; 2] = [290.0, 440.0];
/// The first page is set at the first of these at which it fits. If it fits at none, it runs on.
const FRONT_SCALES: [f32; 5] = [1.0, 0.94, 0.88, 0.82, 0.76];
/// In lines.
const LONGEST_LEAD: usize = 2;
const LONGEST_IN_A_FOOTER: usize = 70;

pub fn of(paper: &Paper, finder: &Finder) -> Vec<String> {
    let ruler = Ruler::new(finder);
    let setter = Setter { ruler: &ruler, width: WIDTH };
    let mut rest = Vec::new();
    let mut is_after_heading = false;
    for block in paper.rest() {
        // A line of explanation stays with the table or plot that it explains.
        let strips = setter.block(block);
        let is_lead =
            is_after_heading && matches!(block, Block::Aside(_) | Block::Text(_)) && strips.len() <= LONGEST_LEAD;
        is_after_heading = matches!(block, Block::Heading(_) | Block::Subheading(_));
        let air = if matches!(block, Block::Heading(_)) { 1.7 } else { 1.0 };
        let placed =
            |strip: Strip| Strip { stays_with_next: strip.stays_with_next || is_lead, gap: air * strip.gap, ..strip };
        rest.extend(strips.into_iter().map(placed));
    }
    let bodies = [fill(&front(paper, &ruler)), if rest.is_empty() { Vec::new() } else { fill(&rest) }].concat();
    let page = |(number, body): (usize, &String)| {
        let [width, height] = A4;
        let running = format!("{} · {}", shorten(&paper.title, LONGEST_IN_A_FOOTER), paper.date);
        let count = format!("Page {} of {}", number + 1, bodies.len());
        let colophon = if number + 1 == bodies.len() { COLOPHON } else { "" };
        format!(
            "<svg xmlns=\"http://www.w3.org/2000/svg\" width=\"{width}\" height=\"{height}\">\n{body}{}{}</svg>\n",
            ASIDE.set(&[&*running, colophon], [MARGIN, height - MARGIN + 4.0]),
            Style { is_right: true, ..ASIDE }.set(&[count], [width - MARGIN, height - MARGIN + 4.0]),
        )
    };
    bodies.iter().enumerate().map(page).collect()
}

fn front(paper: &Paper, ruler: &Ruler) -> Vec<Strip> {
    let blocks = &paper.front.0;
    let map = blocks.iter().enumerate().find_map(|(position, block)| match block {
        Block::Drawing(drawing) => Some((position, drawing)),
        _ => None,
    });
    let (before, after) = map.map_or((&blocks[..], &[][..]), |(at, _)| (&blocks[..at], &blocks[at + 1..]));
    let set = |scale: f32, must_fit: bool| {
        let setter = Setter { ruler, width: WIDTH / scale };
        let mut strips = setter.paragraph(&paper.title, Style::new(19.0, INK).bold(), 0.0);
        strips.extend(setter.paragraph(&paper.byline(), Style::new(9.5, PALE), 0.0));
        strips.extend(before.iter().flat_map(|block| setter.block(block)));
        let below = Vec::from_iter(after.iter().flat_map(|block| setter.block(block)));
        let taken: f32 = strips.iter().chain(&below).map(|strip| strip.gap + strip.height).sum();
        let room = (HEIGHT / scale - taken - Setter::ABOVE_A_DRAWING).floor() - 1.0;
        if must_fit && room < map.map_or(0.0, |_| MAP_HEIGHTS[0]) {
            return None;
        }
        strips.extend(map.map(|(_, map)| setter.drawing(map, room.clamp(MAP_HEIGHTS[0], MAP_HEIGHTS[1]))));
        Some(strips.into_iter().chain(below).map(|strip| strip.scaled(scale)).collect())
    };
    FRONT_SCALES.into_iter().find_map(|scale| set(scale, true)).or_else(|| set(1.0, false)).unwrap_or_default()
}

/// The strips on as many pages as they take.
fn fill(strips: &[Strip]) -> Vec<String> {
    let (mut pages, mut body, mut used) = (Vec::new(), String::new(), 0.0);
    let put = |strip: &Strip, body: &mut String, used: &mut f32| {
        let top = if body.is_empty() { 0.0 } else { *used + strip.gap };
        *body += &format!("<g transform=\"translate({MARGIN} {})\">{}</g>\n", MARGIN + top, strip.svg);
        *used = top + strip.height;
    };
    for together in strips.chunk_by(|strip, _| strip.stays_with_next) {
        if !body.is_empty() && used + together.iter().map(|strip| strip.gap + strip.height).sum::<f32>() > HEIGHT {
            pages.push(std::mem::take(&mut body));
            together[0].headings.iter().for_each(|headings| put(headings, &mut body, &mut used));
        }
        together.iter().for_each(|strip| put(strip, &mut body, &mut used));
    }
    pages.push(body);
    pages
}
