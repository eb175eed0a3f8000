//! The parts of a page. Every text passes through here and is escaped, so a user's name can never become markup.

use crate::map::escape;
use crate::plan::{ResultTable, Subject};
use crate::report::answer::{Answer, Mood};
use crate::scenario::{Settings, Value, title_of};
use crate::text::{format_count, format_value};

pub struct Page<'a> {
    settings: &'a Settings,
    body: String,
}

/// Part of a result table.
pub struct Excerpt<'a> {
    pub table: &'a ResultTable,
    /// Those that the table lacks are left out.
    pub columns: &'a [&'a str],
    pub rows: Vec<&'a [Value]>,
    pub most: usize,
    /// The column to sum in a last line, over all the rows.
    pub total: Option<&'a str>,
}

impl<'a> Page<'a> {
    pub fn new(settings: &'a Settings) -> Self {
        Self { settings, body: String::new() }
    }

    pub fn text(&mut self, tag: &str, text: &str) {
        self.body += &format!("<{tag}>{}</{tag}>\n", escape(text));
    }

    pub fn aside(&mut self, text: &str) {
        self.body += &format!("<p class=\"weak\">{}</p>\n", escape(text));
    }

    pub fn answer(&mut self, answer: &Answer) {
        let class = match answer.mood {
            Mood::Neutral => "neutral",
            Mood::Good => "good",
            Mood::Doubtful => "doubtful",
            Mood::Bad => "bad",
        };
        let (verdict, sentence) = (escape(answer.verdict), escape(&answer.sentence));
        self.body += &format!("<div class=\"answer {class}\"><strong>{verdict}</strong><p>{sentence}</p></div>\n");
    }

    /// Headline figures, side by side.
    pub fn tiles(&mut self, tiles: &[(impl AsRef<str>, String)]) {
        let tiles: String =
            tiles.iter().map(|(name, value)| format!("<div>{}</div>", pair(name.as_ref(), value))).collect();
        self.body += &format!("<dl class=\"tiles\">{tiles}</dl>\n");
    }

    pub fn facts(&mut self, facts: &[(&str, String)]) {
        let facts: String = facts.iter().map(|(name, value)| pair(name, value)).collect();
        self.body += &format!("<dl class=\"facts\">{facts}</dl>\n");
    }

    /// A drawing, whose maker has escaped its text.
    pub fn drawing(&mut self, svg: &str) {
        self.body += &format!("<figure>{}</figure>\n", &svg[svg.find("<svg").unwrap_or(0)..]);
    }

    pub fn table(&mut self, excerpt: &Excerpt) {
        let Excerpt { table, rows, most, .. } = excerpt;
        let columns: Vec<usize> = excerpt.columns.iter().filter_map(|name| table.column(name)).collect();
        let number = |row: &[Value], column: usize| row.get(column).and_then(Value::number);
        let class = |&column: &usize| {
            if rows.iter().any(|row| number(row, column).is_some()) { " class=\"number\"" } else { "" }
        };
        let classes: Vec<_> = columns.iter().map(class).collect();
        let line = |tag: &str, content: &dyn Fn(usize) -> String| {
            let cells = columns
                .iter()
                .zip(&classes)
                .map(|(&column, class)| format!("<{tag}{class}>{}</{tag}>", content(column)));
            format!("<tr>{}</tr>\n", cells.collect::<String>())
        };
        let headings = line("th", &|column| {
            let column = &table.columns[column];
            format!("{}<small>{}</small>", escape(&title_of(&column.name)), escape(&column.unit.label(self.settings)))
        });
        let shown = rows.iter().take(*most).map(|row| line("td", &|column| escape(&cell_text(table, row, column))));
        let total = excerpt.total.and_then(|name| table.column(name)).map(|summed| {
            let sum = Value::Number(rows.iter().filter_map(|row| number(row, summed)).sum());
            let content = |column| match column {
                _ if column == summed => format_value(&sum, table.columns[summed].unit),
                0 => "Total".into(),
                _ => String::new(),
            };
            format!("<tfoot>{}</tfoot>", line("td", &content))
        });
        let (shown, total) = (shown.collect::<String>(), total.unwrap_or_default());
        self.body += &format!(
            "<div class=\"wide\"><table><thead>{headings}</thead><tbody>{shown}</tbody>{total}</table></div>\n"
        );
        if rows.len() > *most {
            self.aside(&format!(
                "{} not shown. An exported workbook has them all.",
                format_count(rows.len() - most, "further row")
            ));
        }
    }

    pub fn finish(self, title: &str) -> String {
        format!(
            "<!DOCTYPE html>\n<html lang=\"en-GB\">\n<head>\n<meta charset=\"utf-8\"/>\n\
             <meta name=\"viewport\" content=\"width=device-width, initial-scale=1\"/>\n\
             <title>{}</title>\n<style>\n{}</style>\n</head>\n<body>\n{}</body>\n</html>\n",
            escape(title),
            include_str!("style.css"),
            self.body
        )
    }
}

fn pair(name: &str, value: &str) -> String {
    format!("<dt>{}</dt><dd>{}</dd>", escape(name), escape(value))
}

fn cell_text(table: &ResultTable, row: &[Value], column: usize) -> String {
    let Some(value) = row.get(column) else { return String::new() };
    match value.names() {
        [first, rest @ ..] if rest.len() > 2 && table.columns[column].subject == Some(Subject::State) => {
            format!("{first} and {} more", rest.len())
        }
        _ => format_value(value, table.columns[column].unit),
    }
}
