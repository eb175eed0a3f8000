//! A KML placemark's description, in which ArcGIS and others put the attributes as a table in HTML.

use quick_xml::escape::unescape;

/// What ArcGIS writes for an empty value.
const NO_VALUE: &str = "<Null>";

/// The rows of two cells, each a heading and its value.
pub(super) fn attributes(html: &str) -> Vec<(String, String)> {
    let (mut attributes, mut cells, mut is_heading_row) = (Vec::new(), Vec::<String>::new(), true);
    for (tag, text) in tags(html) {
        match &*tag {
            "td" | "th" => {
                is_heading_row &= tag == "th";
                cells.push(text.into());
            }
            "tr" | "/tr" | "table" | "/table" => {
                if let ([heading, value], false) = (&cells[..], is_heading_row) {
                    attributes.push((plain(heading).trim_end_matches([':', ' ']).to_owned(), plain(value)));
                }
                (cells, is_heading_row) = (Vec::new(), true);
            }
            _ => cells.last_mut().into_iter().for_each(|cell| cell.push_str(text)),
        }
    }
    attributes.retain(|(heading, value)| !heading.is_empty() && value != NO_VALUE);
    attributes
}

pub(super) fn is_html(text: &str) -> bool {
    text.contains("</") || tags(text).any(|(tag, _)| tag.starts_with("br"))
}

/// Its words without their marks.
pub(super) fn words(html: &str) -> String {
    let shown = tags(html).filter(|(tag, _)| !["script", "style"].contains(&&**tag)).map(|(_, text)| text);
    plain(&Vec::from_iter(html.split('<').take(1).chain(shown)).join(" "))
}

/// Each tag's name, and the text that follows it.
fn tags(html: &str) -> impl Iterator<Item = (String, &str)> {
    html.split('<').skip(1).map(|rest| match rest.split_once('>') {
        Some((tag, text)) => (tag.split_whitespace().next().unwrap_or_default().to_ascii_lowercase(), text),
        None => (String::new(), rest),
    })
}

fn plain(text: &str) -> String {
    let text = Vec::from_iter(text.replace("&nbsp;", " ").split_whitespace()).join(" ");
    unescape(&text).map_or(text.clone(), String::from)
}
