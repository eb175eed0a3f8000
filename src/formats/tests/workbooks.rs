use super::{assert_says, column, read};
use crate::scenario::TableId;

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
