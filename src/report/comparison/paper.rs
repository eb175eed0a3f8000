//! A comparison in the blocks of a report, to be set as a PDF.

use super::{Comparison, Section};
use crate::report::answer::{Answer, Mood};
use crate::report::paper::{Block, Column, Date, Paper, Part, Table};
use crate::scenario::{Unit, Value};

impl Comparison {
    pub fn paper<'a>(&self, author: Option<&'a str>) -> Paper<'a> {
        let mut front = Part::default();
        if !self.verdict.is_empty() {
            let sentence = self.verdict.clone();
            front.0.push(Block::Answer(Answer { mood: Mood::Neutral, verdict: "Comparison", sentence }));
        }
        self.curve().into_iter().for_each(|curve| front.plot(curve));
        self.sections.iter().for_each(|section| front.table(self.section_table(section)));
        self.notes.iter().chain(&self.assumptions).for_each(|note| front.aside(note));
        let [order_list, hand_over, costs, causes, details] = <[Part; 5]>::default();
        let (title, author) = (self.title(), author.map(str::trim).filter(|author| !author.is_empty()));
        Paper { title, author, date: Date::today(), front, order_list, hand_over, costs, causes, details }
    }

    /// Each row has its own unit and decimals, so the figures go in as text.
    fn section_table(&self, section: &Section) -> Table {
        let column = |title: &str, unit: Unit, texts: Vec<String>| Column {
            title: title.into(),
            unit,
            unit_label: String::new(),
            cells: texts.iter().map(|text| Value::from(text.as_str())).collect(),
        };
        let rows = Vec::from_iter(section.rows.iter().map(|row| row.texts()));
        let names = section.rows.iter().map(|row| row.heading(&self.settings));
        let mut columns = vec![column(section.title, Unit::None, names.collect())];
        for (at, case) in self.columns.iter().enumerate() {
            columns.push(column(&case.name, Unit::Count, rows.iter().map(|row| row[at].clone()).collect()));
        }
        Table::new(columns)
    }
}
