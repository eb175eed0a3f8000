//! A comparison as one self-contained web page. Every text is escaped, so a user's name can never become markup.

use super::{Comparison, Row, Section};
use crate::map::{Palette, escape};
use crate::report::paper::Date;

const STYLE: &str = "\
body { margin: 0 auto; padding: 40px 28px; max-width: 1100px; color: #1d2733; background: #fff;
  font: 15px/1.5 system-ui, \"Segoe UI\", Helvetica, Arial, sans-serif; print-color-adjust: exact; }
h1 { margin: 0; font-size: 26px; line-height: 1.2; }
.verdict { margin: 20px 0; padding: 14px 18px; border-left: 5px solid #0b6bcb; background: #f5f7f9; font-size: 18px; }
figure { margin: 16px 0; }
svg { display: block; width: 100%; height: auto; }
div { overflow-x: auto; margin-bottom: 16px; }
table { width: 100%; border-collapse: collapse; font-size: 14px; font-variant-numeric: tabular-nums; }
th, td { padding: 4px 8px; border-bottom: 1px solid #dde2e8; text-align: right; vertical-align: top; }
th:first-child, td:first-child { text-align: left; }
thead th { vertical-align: bottom; border-bottom: 2px solid #1d2733; }
tbody th { background: #e8eef4; }
.headline { font-weight: 600; }
.changed { background: #fff6dd; }
.note { margin: 4px 0; color: #5c6875; font-size: 13px; }
@page { size: A4 landscape; margin: 14mm; }
@media print { body { padding: 0; } table { font-size: 9pt; } div { overflow: visible; } tr { break-inside: avoid; } }
";

impl Comparison {
    pub fn html(&self) -> String {
        let title = escape(&self.title()).to_string();
        let mut body = format!("<h1>{title}</h1>\n<p class=\"note\">{}</p>\n", Date::today());
        if !self.verdict.is_empty() {
            body += &format!("<p class=\"verdict\">{}</p>\n", escape(&self.verdict));
        }
        if let Some(curve) = self.curve() {
            let svg = curve.svg(&Palette::LIGHT, [1040.0, 340.0]);
            body += &format!("<figure>{}</figure>\n", &svg[svg.find("<svg").unwrap_or(0)..]);
        }
        let headings: String = self.columns.iter().map(|it| format!("<th>{}</th>", escape(&it.name))).collect();
        let sections: String = self.sections.iter().map(|section| self.section_html(section)).collect();
        body += &format!("<div><table>\n<thead><tr><th></th>{headings}</tr></thead>\n{sections}</table></div>\n");
        for note in
            self.footnotes_and_assumptions().chain([concat!("Made with Relnet ", env!("CARGO_PKG_VERSION"), ".")])
        {
            body += &format!("<p class=\"note\">{}</p>\n", escape(note));
        }
        format!(
            "<!DOCTYPE html>\n<html lang=\"en-GB\">\n<head>\n<meta charset=\"utf-8\"/>\n<title>{title}</title>\n\
             <style>\n{STYLE}</style>\n</head>\n<body>\n{body}</body>\n</html>\n"
        )
    }

    fn section_html(&self, section: &Section) -> String {
        let line = |row: &Row| {
            let class = if row.is_headline {
                "headline"
            } else if section.marks(row) {
                "changed"
            } else {
                ""
            };
            let texts = std::iter::once(row.heading(&self.settings)).chain(row.texts());
            let cells: String = texts.map(|text| format!("<td>{}</td>", escape(&text))).collect();
            format!("<tr class=\"{class}\">{cells}</tr>\n")
        };
        let (rows, width): (String, _) = (section.rows.iter().map(line).collect(), self.columns.len() + 1);
        format!("<tbody><tr><th colspan=\"{width}\">{}</th></tr>\n{rows}</tbody>\n", section.title)
    }
}
