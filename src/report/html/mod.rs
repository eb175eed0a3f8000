//! The report as one self-contained page, with no script and nothing to load. Every text is escaped here, so a user's
//! name can never become markup.

use super::Report;
use super::answer::Mood;
use super::paper::{Block, COLOPHON, Table};
use crate::map::escape;

const DRAWING_WIDTH: f32 = 900.0;

pub fn html_report(report: &Report) -> String {
    let paper = report.paper();
    let author = paper.author.map(|author| format!("<meta name=\"author\" content=\"{}\"/>\n", escape(author)));
    format!(
        "<!DOCTYPE html>\n<html lang=\"en-GB\">\n<head>\n<meta charset=\"utf-8\"/>\n\
         <meta name=\"viewport\" content=\"width=device-width, initial-scale=1\"/>\n\
         {}{}<style>\n{}</style>\n</head>\n<body>\n<section class=\"front\">\n{}{}{}</section>\n{}{}</body>\n</html>\n",
        author.unwrap_or_default(),
        element("title", &paper.title),
        include_str!("style.css"),
        element("h1", &paper.title),
        aside(&paper.byline()),
        String::from_iter(paper.front.0.iter().map(block)),
        String::from_iter(paper.rest().map(block)),
        element("footer", COLOPHON),
    )
}

fn element(tag: &str, text: &str) -> String {
    format!("<{tag}>{}</{tag}>\n", escape(text))
}

fn aside(text: &str) -> String {
    format!("<p class=\"weak\">{}</p>\n", escape(text))
}

fn block(block: &Block) -> String {
    let pair = |(name, value): &(String, String)| element("dt", name) + &element("dd", value);
    match block {
        Block::Heading(text) => element("h2", text),
        Block::Subheading(text) => element("h3", text),
        Block::Text(text) => element("p", text),
        Block::Aside(text) => aside(text),
        Block::Answer(answer) => {
            let class = match answer.mood {
                Mood::Neutral => "neutral",
                Mood::Good => "good",
                Mood::Doubtful => "doubtful",
                Mood::Bad => "bad",
            };
            let (verdict, sentence) = (element("strong", answer.verdict), element("p", &answer.sentence));
            format!("<div class=\"answer {class}\">{verdict}{sentence}</div>\n")
        }
        Block::Tiles(tiles) => {
            let tiles = String::from_iter(tiles.iter().map(|tile| format!("<div>{}</div>", pair(tile))));
            format!("<dl class=\"tiles\">{tiles}</dl>\n")
        }
        Block::Facts(facts) => format!("<dl class=\"facts\">{}</dl>\n", String::from_iter(facts.iter().map(pair))),
        Block::Table(rows) => table(rows) + &rows.omission().as_deref().map(aside).unwrap_or_default(),
        Block::Drawing(drawing) => {
            format!("<figure>{}</figure>\n", drawing.svg([DRAWING_WIDTH, (DRAWING_WIDTH * drawing.shape()).round()]))
        }
    }
}

fn table(table: &Table) -> String {
    let classes = Vec::from_iter(table.columns.iter().map(|it| if it.is_numeric() { " class=\"number\"" } else { "" }));
    let line = |tag: &str, cells: Vec<String>| {
        let cells = cells.iter().zip(&classes).map(|(cell, class)| format!("<{tag}{class}>{cell}</{tag}>"));
        format!("<tr>{}</tr>\n", String::from_iter(cells))
    };
    let row = |cells: Vec<String>| line("td", cells.iter().map(|cell| escape(cell)).collect());
    let headings =
        table.columns.iter().map(|it| format!("{}<small>{}</small>", escape(&it.title), escape(&it.unit_label)));
    format!(
        "<div class=\"{}\"><table><thead>{}</thead><tbody>{}</tbody>{}</table></div>\n",
        if table.columns.len() > 2 { "wide" } else { "narrow" },
        line("th", headings.collect()),
        String::from_iter(table.texts().into_iter().map(row)),
        table.total_texts().map(|total| format!("<tfoot>{}</tfoot>", row(total))).unwrap_or_default(),
    )
}
