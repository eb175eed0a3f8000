//! A shapefile's attributes: a dBASE table.
//!
//! The `dbase` crate passes over deleted rows, which puts the rest out of step with their shapes, and reads
//! floating-point columns to 7 digits. The format is only text at fixed widths, so it is read here.

use crate::formats::table::Sheet;
use crate::formats::text::Decoder;
use crate::formats::{ReadOptions, Remarks, Source, encoding, limits};
use crate::scenario::{TableId, plain_number};
use encoding_rs::Encoding;

const HEADER_BYTES: usize = 32;
const END_OF_FIELDS: u8 = 0x0d;
const DELETED: u8 = b'*';
/// The position of the mark for the code page.
const LANGUAGE: usize = 29;
/// The mark for whatever code page the writer's Windows had.
const OF_WINDOWS: u8 = 0x57;
const LANGUAGES: &[(&[u8], &str)] = &[
    (&[0x03, OF_WINDOWS, 0x58, 0x59], "1252"),
    (&[0xc8], "1250"),
    (&[0xc9], "1251"),
    (&[0xca], "1254"),
    (&[0xcb], "1253"),
    (&[0xcc], "1257"),
    (&[0x7d], "1255"),
    (&[0x7e], "1256"),
    (&[0x26, 0x65], "866"),
    (&[0x50, 0x7c], "874"),
    (&[0x13, 0x7b], "932"),
    (&[0x4d, 0x7a], "936"),
    (&[0x4e, 0x79], "949"),
    (&[0x4f, 0x78], "950"),
];
/// Ends each cell, so that all can be decoded as one text.
const CELL_END: u8 = 0x1f;
const LONGEST_HEADING: usize = 10;
/// Headings besides our columns' that are worth knowing when cut short.
const LONG_WORDS: [&str; 2] = ["destination", "fibreLength"];

struct Field {
    kind: u8,
    width: usize,
}

pub(super) struct Table {
    pub headings: Vec<String>,
    fields: Vec<Field>,
    /// For each row.
    is_deleted: Vec<bool>,
    /// The headings and then every row.
    text: String,
}

impl Table {
    /// `cpg` is the content of the file that names the encoding.
    pub fn read(
        label: &str,
        bytes: &[u8],
        cpg: Option<&[u8]>,
        options: &ReadOptions,
        remarks: &mut Remarks,
    ) -> Result<Self, String> {
        const DAMAGED: &str = "is no sound table of attributes; it may be damaged or cut short";
        let header: &[u8; HEADER_BYTES] = bytes.first_chunk().ok_or(DAMAGED)?;
        let number =
            |at: usize, size: usize| header[at..at + size].iter().rfold(0, |high, &low| high << 8 | usize::from(low));
        let (count, start, row_width) = (number(4, 4), number(8, 2), number(10, 2));
        let described = bytes.get(HEADER_BYTES..start).ok_or(DAMAGED)?.as_chunks::<HEADER_BYTES>().0;
        let (mut fields, mut cells) = (Vec::new(), Vec::new());
        for field in described.iter().take_while(|field| field[0] != END_OF_FIELDS) {
            push_cell(field[..11].split(|&byte| byte == 0).next().unwrap_or_default(), &mut cells);
            fields.push(Field { kind: field[11], width: field[16].into() });
        }
        if count > limits::ROWS {
            return Err(limits::too_many("rows", limits::ROWS));
        }
        let is_sound = fields.iter().all(|field| field.width > 0)
            && fields.iter().map(|field| field.width).sum::<usize>() < row_width;
        let rows = bytes[start..].get(..count * row_width).filter(|_| is_sound).ok_or(DAMAGED)?.chunks(row_width);
        for row in rows.clone() {
            let mut rest = &row[1..];
            fields.iter().for_each(|field| field.push(rest.split_off(..field.width).unwrap_or_default(), &mut cells));
            // So that a line in the decoder's messages is a row.
            cells.push(b'\n');
        }
        // Only a script other than the Latin one has whole words outside ASCII.
        let is_latin = || !cells.windows(4).any(|run| run.iter().all(|byte| !byte.is_ascii()));
        let marked = LANGUAGES
            .iter()
            .find(|it| it.0.contains(&header[LANGUAGE]))
            .filter(|_| header[LANGUAGE] != OF_WINDOWS || is_latin());
        let named = cpg.and_then(|cpg| code_page(&String::from_utf8_lossy(cpg)));
        let told = options.encoding.or(named).or_else(|| code_page(marked?.1));
        let text = Decoder::new(&[&cells], told).decode(&cells, label, remarks)?.into_owned();
        let cut = text.split(char::from(CELL_END)).take(fields.len());
        let headings = cut.map(|heading| in_full(heading, label, remarks)).collect();
        Ok(Self { headings, fields, is_deleted: rows.map(|row| row[0] == DELETED).collect(), text })
    }

    pub fn len(&self) -> usize {
        self.is_deleted.len()
    }

    /// Each row's cells, or `None` for a row that was deleted.
    pub fn rows(&self) -> impl Iterator<Item = Option<Vec<&str>>> {
        let mut cells = self.text.split(char::from(CELL_END)).skip(self.fields.len()).map(str::trim);
        self.is_deleted
            .iter()
            .map(move |is_deleted| Some(cells.by_ref().take(self.fields.len()).collect()).filter(|_| !is_deleted))
    }

    pub fn sheet(&self, name: &str, label: &str) -> Result<Sheet, String> {
        let mut sheet = Sheet::new(name, Source { label: label.into(), counted: "row" }, None);
        self.headings.iter().try_for_each(|heading| sheet.push_cell(heading, false))?;
        sheet.end_row(0)?;
        for (number, row) in (1..).zip(self.rows()) {
            let mut cells = row.into_iter().flatten().zip(&self.fields);
            cells.try_for_each(|(cell, field)| {
                sheet.push_cell(cell, field.kind != b'C' && cell.parse::<f64>().is_ok())
            })?;
            sheet.end_row(number)?;
        }
        Ok(sheet)
    }
}

impl Field {
    fn push(&self, raw: &[u8], cells: &mut Vec<u8>) {
        let text = raw.split(|&byte| byte == 0).next().unwrap_or_default().trim_ascii();
        let number = match self.kind {
            b'N' | b'F' => str::from_utf8(text).ok().and_then(|text| text.replace(',', ".").parse().ok()),
            b'I' => raw.try_into().ok().map(|bytes| i32::from_le_bytes(bytes).into()),
            b'B' | b'O' => raw.try_into().ok().map(f64::from_le_bytes),
            _ => None,
        };
        match (self.kind, text, number) {
            // An id may have more digits than a number holds.
            (b'N', _, _) if text.iter().all(u8::is_ascii_digit) => push_cell(text, cells),
            (_, _, Some(number)) => push_cell(plain_number(number).as_bytes(), cells),
            (b'L', [b'T' | b't' | b'Y' | b'y'], _) => push_cell(b"true", cells),
            (b'L', [b'F' | b'f' | b'N' | b'n'], _) => push_cell(b"false", cells),
            // No value, or one that lies in a further file.
            (b'N' | b'F', [b'*', ..], _) | (b'D', b"00000000", _) | (b'L' | b'M', _, _) => push_cell(b"", cells),
            (b'D', [year @ .., m1, m2, d1, d2], _) => {
                push_cell(&[year, &[b'-', *m1, *m2, b'-', *d1, *d2]].concat(), cells)
            }
            _ => push_cell(text, cells),
        }
    }
}

fn push_cell(text: &[u8], cells: &mut Vec<u8>) {
    cells.extend(text.iter().filter(|&&byte| byte != CELL_END).chain(&[CELL_END]));
}

/// From the names that a `.cpg` file has, such as `UTF-8`, `1252`, `ANSI 1251` or `88592`.
fn code_page(name: &str) -> Option<&'static Encoding> {
    let digits: String = name.chars().filter(char::is_ascii_digit).collect();
    let label = match &*digits {
        "8" | "65001" => "utf-8".into(),
        "866" => "ibm866".into(),
        "932" => "shift_jis".into(),
        "936" => "gbk".into(),
        "949" => "euc-kr".into(),
        "950" => "big5".into(),
        _ => digits.strip_prefix("8859").map_or(format!("windows-{digits}"), |part| format!("iso-8859-{part}")),
    };
    encoding(name.trim()).or_else(|_| encoding(&label)).ok()
}

/// The column that a heading stood for before the format cut it short.
fn in_full(heading: &str, label: &str, remarks: &mut Remarks) -> String {
    let columns = [TableId::Nodes, TableId::Links, TableId::Demands].into_iter().flat_map(|table| table.spec().columns);
    let starts_so = |name: &&str| name.get(..LONGEST_HEADING).is_some_and(|start| start.eq_ignore_ascii_case(heading));
    match columns.map(|column| column.name).chain(LONG_WORDS).filter(starts_so).min_by_key(|name| name.len()) {
        Some(name) if name.len() > LONGEST_HEADING => {
            remarks
                .warn(label, format!("\"{heading}\" was read as {name}, as a shapefile cuts headings to 10 letters"));
            name.into()
        }
        _ => heading.trim().into(),
    }
}
