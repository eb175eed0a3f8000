//! What the XML formats share.

pub(super) const DECLARATION: &str = r#"<?xml version="1.0" encoding="UTF-8"?>"#;

/// Text that reads back the same from an element or an attribute, where XML would turn a line end or tab into a space.
pub(super) fn escape(text: &str) -> String {
    let legal: String = text
        .chars()
        .filter(|&letter| matches!(letter, '\t' | '\n' | '\r' | ' '..='\u{fffd}' | '\u{10000}'..))
        .collect();
    quick_xml::escape::escape(legal).replace('\n', "&#10;").replace('\r', "&#13;").replace('\t', "&#9;")
}
