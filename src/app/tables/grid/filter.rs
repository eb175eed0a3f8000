//! Which rows a filter lets through.

use super::Source;
use crate::scenario::Value;

/// Whether the text holds the word, which is in lower case and not empty, in any case.
fn contains(text: &str, word: &str) -> bool {
    match text.is_ascii() {
        true => text.as_bytes().windows(word.len()).any(|part| part.eq_ignore_ascii_case(word.as_bytes())),
        false => text.to_lowercase().contains(word),
    }
}

pub enum Filter {
    /// Each must be in some cell of the row.
    Words(Vec<String>),
    /// A column, the sign between them and a number, as in `volume >= 10`.
    Comparison(usize, String, f64),
}

impl Filter {
    pub fn new(text: &str, source: &dyn Source) -> Self {
        let text = text.to_lowercase();
        Self::comparison(&text, source)
            .unwrap_or_else(|| Self::Words(text.split_whitespace().map(Into::into).collect()))
    }

    fn comparison(text: &str, source: &dyn Source) -> Option<Self> {
        const SIGNS: [char; 3] = ['<', '>', '='];
        let (name, rest) = text.split_at(text.find(SIGNS)?);
        let (name, number) = (name.trim().replace('_', " "), rest.trim_start_matches(SIGNS));
        let titles = || source.headings().iter().map(|heading| heading.title.to_lowercase());
        let column =
            titles().position(|title| title == name).or_else(|| titles().position(|title| title.contains(&name)));
        let column = column.or_else(|| source.headings().iter().position(|it| it.name.replace('_', " ") == name));
        let sign = rest[..rest.len() - number.len()].into();
        let number = match number.trim().strip_suffix('%') {
            Some(percent) => format!("{}e-2", percent.trim()).parse(),
            None => number.trim().parse(),
        };
        Some(Self::Comparison(column.filter(|_| !name.is_empty())?, sign, number.ok()?))
    }

    pub fn passes(&self, source: &dyn Source, row: usize) -> bool {
        match self {
            Self::Words(words) => words.iter().all(|word| {
                // Writing a number out is the slow part, and most words cannot be in one.
                let may_be_number = word.bytes().all(|byte| b"0123456789.-e".contains(&byte));
                let holds = |column: usize| match source.value(row, column) {
                    Value::Empty => false,
                    Value::Text(text) => contains(source.headings()[column].title_of(&text), word),
                    Value::Number(number) if number.is_finite() && !may_be_number => false,
                    value => contains(&value.to_string(), word),
                };
                (0..source.headings().len()).any(holds)
            }),
            Self::Comparison(column, sign, limit) => source.value(row, *column).number().is_some_and(|number| {
                sign.contains(if number < *limit {
                    '<'
                } else if number > *limit {
                    '>'
                } else {
                    '='
                })
            }),
        }
    }
}
