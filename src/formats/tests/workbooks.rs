use super::{assert_says, column, read};
use crate::scenario::TableId;

pub(super) fn open_document(content: &str) -> Vec<u8> {
    let mut archive = zip::ZipWriter::new(std::io::Cursor::new(Vec::new()));
    let kind = "application/vnd.oasis.opendocument.spreadsheet";
    for (name, part) in [("mimetype", kind), ("META-INF/manifest.xml", ""), ("content.xml", content)] {
        archive.start_file(name, zip::write::SimpleFileOptions::default()).unwrap();
        std::io::Write::write_all(&mut archive, part.as_bytes()).unwrap();
    }
    archive.finish().unwrap().into_inner()
}

#[test]
fn a_workbook_gives_numbers_as_they_are_and_counts_rows() {
    let mut workbook = rust_xlsxwriter::Workbook::new();
    let sheet = workbook.add_worksheet().set_name("Links").unwrap();
    sheet.write_row(2, 1, ["From", "To", "Capacity"]).unwrap().write_row(3, 1, [7.0, 8.0, 1.251]).unwrap();
    sheet.write_row(4, 1, ["7", "8", "2,5"]).unwrap().write_row(1_000_000, 1, ["7", "8", "lots"]).unwrap();
    let opened = read("book.xlsx", workbook.save_to_buffer().unwrap());
    assert_eq!(column(opened.document.scenario(), TableId::Nodes, "name"), "7|8");
    assert_eq!(column(opened.document.scenario(), TableId::Links, "capacity"), "1.251|2.5|0");
    assert_says(&opened.errors, "book.xlsx, sheet Links, row 1000001, capacity: \"lots\"");
}

#[test]
fn a_column_of_percentages_is_read_in_one_way() {
    let probabilities = |figures: [f64; 2]| {
        let mut workbook = rust_xlsxwriter::Workbook::new();
        let sheet = workbook.add_worksheet().set_name("Futures").unwrap();
        sheet.write_row(0, 0, ["name", "probability (%)"]).unwrap();
        sheet.write_column(1, 0, ["calm", "storm"]).unwrap().write_column(1, 1, figures).unwrap();
        let opened = read("book.xlsx", workbook.save_to_buffer().unwrap());
        assert_says(&opened.warnings, "was read as");
        column(opened.document.scenario(), TableId::Futures, "probability")
    };
    assert_eq!([[99.5, 0.5], [0.995, 0.005]].map(probabilities), ["0.995|0.005"; 2]);
}

#[test]
fn an_open_document_gives_its_times_and_owns_up_to_a_formula_without_a_result() {
    let text =
        |text| format!(r#"<table:table-cell office:value-type="string"><text:p>{text}</text:p></table:table-cell>"#);
    let content = format!(
        r#"<office:document-content><table:table table:name="Links">
        <table:table-row>{}</table:table-row><table:table-row>{}{}{}</table:table-row>
        </table:table></office:document-content>"#,
        ["from", "to", "hours", "capacity"].map(text).concat(),
        ["A", "B"].map(text).concat(),
        r#"<table:table-cell office:value-type="time" office:time-value="PT02H30M00S"/>"#,
        r#"<table:table-cell table:formula="of:=2*3"/>"#,
    );
    let opened = read("book.ods", open_document(&content));
    assert_eq!(opened.document.scenario().links[0].hours, Some(2.5));
    assert_says(&opened.errors, "row 2, capacity: \"=2*3 (never calculated)\" in cell D2 is a formula with no result");
}
