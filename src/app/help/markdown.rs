//! Draws the manual's Markdown: headings, paragraphs, lists, tables and code. Links keep their words, and pictures go.

use crate::app::{theme, widgets};
use eframe::egui::text::LayoutJob;
use eframe::egui::{Align, CollapsingHeader, FontSelection, Label, RichText, Ui};
use pulldown_cmark::{Event, Options, Parser, Tag};

const BETWEEN_BLOCKS: f32 = 4.0;

#[derive(Debug, PartialEq)]
enum Block {
    Heading(Line),
    Paragraph(Line),
    Code(String),
    /// An ordered list has a first number.
    List {
        first: Option<u64>,
        items: Vec<Vec<Block>>,
    },
    /// The first row is the head.
    Table(Vec<Vec<Line>>),
}

type Line = Vec<Span>;

#[derive(Debug, PartialEq)]
struct Span {
    text: String,
    style: Style,
}

#[derive(Clone, Copy, Debug, Default, PartialEq)]
struct Style {
    bold: bool,
    italic: bool,
    code: bool,
}

/// Each method reads up to the end of the element that was last opened.
struct Reader<'a>(std::iter::Peekable<Parser<'a>>);

impl<'a> Reader<'a> {
    fn new(text: &'a str) -> Self {
        Self(Parser::new_ext(text, Options::ENABLE_TABLES).peekable())
    }

    fn blocks(&mut self) -> Vec<Block> {
        let mut blocks = Vec::new();
        loop {
            // The items of a tight list hold their words without a paragraph.
            let mut bare = Line::new();
            while let Some(event) = self.0.next_if(is_inline) {
                self.inline(event, Style::default(), &mut bare);
            }
            blocks.extend((!bare.is_empty()).then_some(Block::Paragraph(bare)));
            match self.0.next() {
                Some(Event::Start(tag)) => blocks.extend(self.block(&tag)),
                Some(Event::End(_)) | None => return blocks,
                Some(_) => {}
            }
        }
    }

    fn block(&mut self, tag: &Tag<'_>) -> Vec<Block> {
        let block = match *tag {
            Tag::Heading { .. } => Block::Heading(self.line(Style::default())),
            Tag::CodeBlock(_) => Block::Code(words(&self.line(Style::default())).trim_end().into()),
            Tag::List(first) => Block::List { first, items: self.children(|reader, _| reader.blocks()) },
            Tag::Table(_) => Block::Table(self.children(|reader, row| {
                let style = Style { bold: row == Tag::TableHead, ..Style::default() };
                reader.children(|reader, _| reader.line(style))
            })),
            _ => return self.blocks(),
        };
        vec![block]
    }

    fn children<T>(&mut self, mut read: impl FnMut(&mut Self, Tag<'a>) -> T) -> Vec<T> {
        let mut children = Vec::new();
        while let Some(Event::Start(tag)) = self.0.next() {
            children.push(read(self, tag));
        }
        children
    }

    fn line(&mut self, style: Style) -> Line {
        let mut line = Line::new();
        while let Some(event) = self.0.next().filter(|event| !matches!(event, Event::End(_))) {
            self.inline(event, style, &mut line);
        }
        line
    }

    fn inline(&mut self, event: Event<'_>, style: Style, line: &mut Line) {
        match event {
            Event::Text(text) | Event::InlineHtml(text) => line.push(Span { text: text.into_string(), style }),
            Event::Code(text) => line.push(Span { text: text.into_string(), style: Style { code: true, ..style } }),
            Event::SoftBreak | Event::HardBreak => line.push(Span { text: " ".into(), style }),
            Event::Start(Tag::Strong) => line.extend(self.line(Style { bold: true, ..style })),
            Event::Start(Tag::Emphasis) => line.extend(self.line(Style { italic: true, ..style })),
            Event::Start(Tag::Image { .. }) => drop(self.line(style)),
            Event::Start(_) => line.extend(self.line(style)),
            _ => {}
        }
    }
}

fn is_inline(event: &Event<'_>) -> bool {
    match event {
        Event::Start(tag) => matches!(tag, Tag::Strong | Tag::Emphasis | Tag::Link { .. } | Tag::Image { .. }),
        Event::End(_) => false,
        _ => true,
    }
}

/// Text that is never a block, even if it starts like a list.
fn inline(text: &str) -> Line {
    let heading = format!("# {}", text.replace('\n', " "));
    match Reader::new(&heading).blocks().pop() {
        Some(Block::Heading(line)) => line,
        _ => Line::new(),
    }
}

fn words(line: &Line) -> String {
    line.iter().map(|span| span.text.as_str()).collect()
}

/// Git on Windows may have given the pages CRLF line ends.
fn page(text: &str) -> Vec<Block> {
    Reader::new(&text.replace("\r\n", "\n")).blocks()
}

pub fn show(ui: &mut Ui, text: &str) {
    for block in page(text) {
        draw(ui, &block);
        if !matches!(block, Block::Code(_)) {
            ui.add_space(BETWEEN_BLOCKS);
        }
    }
}

/// One line of a table. Each cell gets a share of the width, by its weight.
pub fn row(ui: &mut Ui, cells: &[String], weights: &[f32]) {
    table_row(ui, &Vec::from_iter(cells.iter().map(|cell| inline(cell))), weights);
}

fn draw(ui: &mut Ui, block: &Block) {
    match block {
        Block::Heading(line) => widgets::section(ui, &words(line)),
        Block::Paragraph(line) => paragraph(ui, line),
        Block::Code(code) => listing(ui, code),
        Block::List { first, items } => list(ui, *first, items),
        Block::Table(rows) => table(ui, rows),
    }
}

fn listing(ui: &mut Ui, code: &str) {
    let card = |ui: &mut Ui| {
        widgets::card(ui).show(ui, |ui| ui.add(Label::new(RichText::new(code).monospace()).selectable(true)));
    };
    if code.starts_with("relnet ") {
        CollapsingHeader::new(RichText::new("On the command line").weak()).id_salt(code).show(ui, card);
    } else {
        card(ui);
    }
}

fn list(ui: &mut Ui, first: Option<u64>, items: &[Vec<Block>]) {
    for (position, item) in (0..).zip(items) {
        ui.horizontal_top(|ui| {
            ui.weak(first.map_or("•".into(), |first| format!("{}.", first + position)));
            ui.vertical(|ui| {
                for block in item {
                    draw(ui, block);
                }
            });
        });
    }
}

fn table(ui: &mut Ui, rows: &[Vec<Line>]) {
    // The square root of a column's text gives prose more room, and still leaves some to a column of figures.
    let letters =
        |column| rows.iter().filter_map(|cells| cells.get(column)).map(|cell| words(cell).len()).sum::<usize>();
    let weight = |column| (letters(column).max(1) as f32).sqrt();
    let weights: Vec<f32> = (0..rows.first().map_or(0, Vec::len)).map(weight).collect();
    for cells in rows {
        table_row(ui, cells, &weights);
    }
}

fn table_row(ui: &mut Ui, cells: &[Line], weights: &[f32]) {
    let room = ui.available_width() - ui.spacing().item_spacing.x * weights.len() as f32;
    let share = room / weights.iter().sum::<f32>();
    ui.horizontal_top(|ui| {
        for (cell, weight) in cells.iter().zip(weights) {
            ui.vertical(|ui| {
                ui.set_width(weight * share);
                paragraph(ui, cell);
            });
        }
    });
    ui.painter().hline(ui.max_rect().x_range(), ui.cursor().top() - 2.0, (1.0, theme::colours(ui).border));
    ui.add_space(2.0);
}

fn paragraph(ui: &mut Ui, line: &Line) {
    let mut job = LayoutJob::default();
    for Span { text, style } in line {
        let text = match style {
            Style { code: true, .. } => RichText::new(text).code(),
            Style { bold: true, .. } => widgets::strong(ui, text),
            _ => RichText::new(text),
        };
        let text = if style.italic { text.italics() } else { text };
        text.append_to(&mut job, ui.style(), FontSelection::Default, Align::Center);
    }
    ui.add(Label::new(job).wrap());
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn links_keep_their_words_and_other_marks_stay() {
        assert_eq!(words(&inline("See [the map](map.md) and [x] or [y](z).")), "See the map and [x] or y.");
        for text in ["- 2 * 3 of max_added_cost", "1. <name>", "+"] {
            assert_eq!(words(&inline(text)), text);
        }
        let styles =
            inline("**a `b`** *c*").into_iter().map(|Span { style, .. }| [style.bold, style.code, style.italic]);
        assert_eq!(
            Vec::from_iter(styles),
            [[true, false, false], [true, true, false], [false; 3], [false, false, true]]
        );
    }

    #[test]
    fn a_page_reads_the_same_with_either_line_end() {
        let read = |manual: &str| {
            Vec::from_iter(super::super::sections_of(manual).into_iter().map(|(heading, text)| (heading, page(text))))
        };
        let sample = "# Title\n\nText  \nwith `code\nover lines`\n\n## Next\n\n| a |\n|---|\n| b |\n\n```\nx\ny\n```\n";
        let manuals = crate::scenario::Model::all().map(|model| crate::models::describe(model).manual);
        for manual in manuals.chain([sample]).map(|manual| manual.replace('\r', "")) {
            assert_eq!(read(&manual.replace('\n', "\r\n")), read(&manual));
        }
        assert_eq!(Vec::from_iter(read(sample).into_iter().map(|section| section.0)), ["Title", "Next"]);
    }

    #[test]
    fn a_page_is_read_into_its_blocks_without_its_pictures() {
        let page = "### Head\n\n![picture](a.png)\n\nText\n\n3. one\n   - inner\n4. two\n\n\
                    | a | b |\n|---|---|\n| c | `d\\|e` |\n\n```sh\nrelnet solve\n```\n";
        let paragraph = |text| Block::Paragraph(inline(text));
        let inner = Block::List { first: None, items: vec![vec![paragraph("inner")]] };
        let expected = [
            Block::Heading(inline("Head")),
            paragraph("Text"),
            Block::List { first: Some(3), items: vec![vec![paragraph("one"), inner], vec![paragraph("two")]] },
            Block::Table(vec![vec![inline("**a**"), inline("**b**")], vec![inline("c"), inline("`d|e`")]]),
            Block::Code("relnet solve".into()),
        ];
        assert_eq!(Reader::new(page).blocks(), expected);
    }
}
