//! What a spreadsheet shows, where that is more than what its cells hold.

use super::{assert_says, of_links, read};
use crate::formats::Opened;
use rust_xlsxwriter::{Format, Formula, Workbook, Worksheet};

fn links(headings: &[&str], fill: impl FnOnce(&mut Worksheet)) -> Opened {
    let mut workbook = Workbook::new();
    let sheet = workbook.add_worksheet().set_name("Links").unwrap();
    sheet.write_row(0, 0, headings.iter().copied()).unwrap();
    fill(sheet);
    read("book.xlsx", workbook.save_to_buffer().unwrap())
}

#[test]
fn an_error_value_is_an_error_that_names_its_cell_wherever_it_is_read() {
    let opened = links(&["from", "to", "capacity", "remark"], |sheet| {
        sheet.write_row(1, 0, ["A", "B", "1", "#REF!"]).unwrap().write_row(2, 0, ["A", "", "1"]).unwrap();
        sheet.write_formula(2, 1, Formula::new("NA()").set_result("#N/A")).unwrap();
    });
    assert_eq!((opened.problems().errors().len(), opened.document.scenario().nodes.len()), (1, 2));
    assert_says(&opened.errors, "sheet Links, row 3, to: \"#N/A\" in cell B3");
    assert_says(&read("links.csv", "from,to\nA,B\n#BEZUG!,\n").errors, "\"#BEZUG!\" in cell A3");
    assert_says(&read("demands.csv", ",A,B\nA,,1\n#N/A,2,\nB,3,\n").errors, "\"#N/A\" in cell A3");
    assert_says(&read("links.csv", "from,to,SRLG 1,SRLG 2\nA,B,x,#N/A\n").errors, "\"#N/A\" in cell D2");
}

#[test]
fn a_merged_cell_holds_for_each_row_that_it_spans() {
    let opened = links(&[], |sheet| {
        let plain = Format::new();
        sheet.merge_range(0, 0, 1, 2, "Trunk links", &plain).unwrap();
        sheet.merge_range(2, 0, 3, 0, "from", &plain).unwrap().merge_range(2, 1, 3, 1, "to", &plain).unwrap();
        sheet.write_column(2, 2, ["capacity", "Gbps"]).unwrap().write_column(4, 1, ["B", "C", "D"]).unwrap();
        sheet.merge_range(4, 0, 6, 0, "A", &plain).unwrap();
        sheet.merge_range(4, 2, 5, 2, "", &plain).unwrap().write(4, 2, 1.125).unwrap();
    });
    assert_eq!(opened.problems().errors(), [""; 0]);
    assert_eq!(of_links(&opened, ["from", "to", "capacity"]), ["A|A|A", "B|C|D", "1.125|1.125|0"]);
}

#[test]
fn a_time_is_hours_in_any_format_and_under_any_heading() {
    let opened = links(&["from", "to", "Travel time (min)"], |sheet| {
        for (row, (hours, format)) in
            (1..).zip([(2.5, "h:mm"), (30.0, "[h]:mm"), (30.0, "hh:mm:ss"), (1.0 / 12.0, "h:mm")])
        {
            sheet.write_row(row, 0, ["A", "B"]).unwrap();
            sheet.write_with_format(row, 2, hours / 24.0, &Format::new().set_num_format(format)).unwrap();
        }
    });
    assert_eq!(of_links(&opened, ["hours"]), ["2.5|30|30|0.0833333333333"]);
}

#[test]
fn a_hidden_sheet_gives_way_to_a_visible_one() {
    let mut workbook = Workbook::new();
    for (name, end, is_hidden) in [("Edges", "shown", false), ("Links", "hidden", true)] {
        let sheet = workbook.add_worksheet().set_name(name).unwrap().set_hidden(is_hidden);
        sheet.write_row(0, 0, ["from", "to"]).unwrap().write_row(1, 0, ["A", end]).unwrap();
    }
    assert_eq!(of_links(&read("book.xlsx", workbook.save_to_buffer().unwrap()), ["to"]), ["shown"]);
}

#[test]
fn an_open_document_has_merged_cells_and_formulas_that_give_nothing() {
    let cell = |more: &str, text: &str| {
        format!(r#"<table:table-cell office:value-type="string" {more}><text:p>{text}</text:p></table:table-cell>"#)
    };
    let nothing =
        r#"<table:table-cell table:formula="of:=T(1)" table:number-columns-repeated="2"><text:p/></table:table-cell>"#;
    let rows = [
        ["from", "to", "max_added", "length"].map(|text| cell("", text)).concat(),
        cell(r#"table:number-rows-spanned="2""#, "A") + &cell("", "B"),
        format!("<table:covered-table-cell/>{}{nothing}", cell("", "C")),
    ];
    let rows = rows.map(|row| format!("<table:table-row>{row}</table:table-row>")).concat();
    let gap = r#"<table:table-row table:number-rows-repeated="3"><table:table-cell/></table:table-row>"#;
    let content = format!(
        r#"<office:document-content><table:table table:name="Links">{gap}{rows}</table:table></office:document-content>"#
    );
    let opened = read("book.ods", super::workbooks::open_document(&content));
    assert_eq!(opened.errors, [""; 0]);
    assert_eq!(of_links(&opened, ["from", "to", "max_added"]), ["A|A", "B|C", "|"]);
}
