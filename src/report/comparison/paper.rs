//! A comparison in the blocks of a report, to be set as a PDF.

use super::Comparison;
use crate::report::answer::{Answer, Mood};
use crate::report::paper::{Block, Column, Date, Look, Paper, Part, Table};
use crate::scenario::Unit;

impl Comparison {
    pub fn paper<'a>(&self, author: Option<&'a str>) -> Paper<'a> {
        let mut front = Part::default();
        if !self.verdict.is_empty() {
            let sentence = self.verdict.clone();
            front.0.push(Block::Answer(Answer { mood: Mood::Neutral, verdict: "Comparison", sentence }));
        }
        self.curve().into_iter().for_each(|curve| front.plot(curve));
        front.table(self.table());
        self.footnotes_and_assumptions().for_each(|note| front.aside(note));
        let [order_list, hand_over, costs, causes, details] = <[Part; 5]>::default();
        let (title, author) = (self.title(), author.map(str::trim).filter(|author| !author.is_empty()));
        Paper { title, author, date: Date::today(), front, order_list, hand_over, costs, causes, details }
    }

    /// One for all the sections, so that their columns line up. Each row has its own unit and decimals, so the
    /// figures go in as text.
    fn table(&self) -> Table {
        let (mut lines, mut looks) = (Vec::new(), Vec::new());
        for section in &self.sections {
            lines.push((section.title.to_owned(), vec![String::new(); self.columns.len()]));
            looks.push(Look::Heading);
            for row in &section.rows {
                lines.push((row.heading(&self.settings), row.texts()));
                looks.push(match section.marks(row) {
                    true => Look::Tinted,
                    false if row.is_headline => Look::Bold,
                    false => Look::Plain,
                });
            }
        }
        let mut columns = vec![Column::new("", Unit::None, &self.settings, lines.iter().map(|line| line.0.as_str()))];
        for (at, case) in self.columns.iter().enumerate() {
            columns.push(Column::new(
                &case.name,
                Unit::Count,
                &self.settings,
                lines.iter().map(|it| it.1[at].as_str()),
            ));
        }
        Table { looks, ..Table::new(columns) }
    }
}
