use super::super::{Request, write};
use crate::formats;
use crate::models::testing::{changed, sketch, solved};
use calamine::{Data, Reader, Xlsx};

#[test]
fn a_workbook_opens_on_its_summary_and_order_list_and_reads_back_without_them() {
    let scenario = changed(&sketch("AB BC", &[("AC", 25.0)]), |it| {
        it.links.iter_mut().for_each(|link| link.capacity_cost = Some(2.0));
        (it.settings.title, it.settings.failures) = ("=1+1".into(), "none".parse().unwrap());
    });
    let (plan, folder) = (solved(&scenario), tempfile::tempdir().unwrap());
    let path = folder.path().join("plan.xlsx");
    write(&path, &Request { plan: Some(&plan), ..Request::new(&scenario) }).unwrap();
    let mut workbook: Xlsx<_> = calamine::open_workbook(&path).unwrap();
    assert_eq!(workbook.sheet_names()[..3], ["Summary", "Order list", "result_summary"]);
    assert_eq!(workbook.worksheet_range("Summary").unwrap()[(0, 0)], Data::String("=1+1".into()));
    let formulas = workbook.worksheet_formula("Order list").unwrap();
    assert_eq!(Vec::from_iter(formulas.used_cells().map(|cell| &cell.2[..4])), ["C6*D", "C7*D", "SUM("]);
    let orders = workbook.worksheet_range("Order list").unwrap();
    assert_eq!(orders.get_value(formulas.end().unwrap()), Some(&Data::Float(100.0)));

    let opened = formats::open(&path).unwrap();
    assert_eq!((opened.document.scenario(), opened.problems().warnings()), (&scenario, Vec::new()));
}

#[test]
fn a_planners_own_summary_is_read() {
    let (mut workbook, folder) = (rust_xlsxwriter::Workbook::new(), tempfile::tempdir().unwrap());
    let sheet = workbook.add_worksheet().set_name("Summary").unwrap();
    sheet.write_row_matrix(0, 0, [["from", "to", "capacity"], ["A", "B", "5"]]).unwrap();
    let path = folder.path().join("own.xlsx");
    workbook.save(&path).unwrap();
    assert_eq!(formats::open(&path).unwrap().document.scenario().links.len(), 1);
}

#[test]
fn a_scenario_file_keeps_a_check() {
    let (scenario, folder) = (sketch("AB", &[("AB", 25.0)]), tempfile::tempdir().unwrap());
    let survey = crate::models::survey(&scenario, None, &Default::default()).unwrap();
    let path = folder.path().join("check.ron");
    assert!(write(&path, &Request { survey: Some(&survey), ..Request::new(&scenario) }).unwrap().is_empty());
    assert_eq!(formats::open(&path).unwrap().document.checks[0].losses.worst_lost, 25.0);
}
