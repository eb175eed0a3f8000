use super::*;
use crate::editing::tests::square;
use crate::optim::Stop;
use crate::report::Report;
use crate::report::paper::{Block, Column, Table};
use crate::scenario::Unit;
use crate::text::fonts::tests::{TBILISI, collection, damaged, finder_of};
use resvg::usvg;

/// Each text of a page, with the left, right and bottom of its letters.
fn texts(group: &usvg::Group) -> Vec<(String, [f32; 3])> {
    let of_node = |node: &usvg::Node| match node {
        usvg::Node::Group(group) => texts(group),
        usvg::Node::Text(text) => {
            let area = text.abs_bounding_box();
            vec![(text.chunks().iter().map(|it| it.text()).collect(), [area.left(), area.right(), area.bottom()])]
        }
        _ => Vec::new(),
    };
    group.children().iter().flat_map(of_node).collect()
}

#[test]
fn a_long_table_runs_over_numbered_pages_under_its_headings_and_within_the_margins() {
    let scenario = square();
    let mut paper = Report::new(&scenario).paper();
    let column = |title: &str, cells| Column {
        title: title.into(),
        unit: Unit::None,
        unit_label: "t".into(),
        cells,
        has_hundredths: false,
    };
    let names = (0..150).map(|row| format!("Depot {row} {}", "W".repeat(row)).as_str().into());
    let columns = vec![column("Place", names.collect()), column("Stock", vec![1000.0.into(); 150])];
    paper.details.0 = vec![Block::Table(Table { most: 150, ..Table::new(columns).summing("Stock") })];
    let (finder, _folder) = finder_of(&[]);
    let pages = Vec::from_iter(
        pages::of(&paper, &finder).iter().map(|svg| texts(Fonts::new(&finder).parse(svg).unwrap().root())),
    );
    let count = |page: &[(String, _)], wanted: &str| page.iter().filter(|text| text.0 == wanted).count();
    assert!(pages.len() > 3 && count(&pages[0], "Assumptions") == 1);
    for (number, page) in pages.iter().enumerate().skip(1) {
        assert_eq!(count(page, &format!("Page {} of {}", number + 1, pages.len())), 1);
        assert_eq!(count(page, "Stock"), usize::from(count(page, "1,000") > 0));
        assert_eq!(
            page.iter().find(|(_, [left, right, bottom])| *left < 40.0 || *right > 556.0 || *bottom > 830.0),
            None
        );
    }
    assert_eq!(["1,000", "150,000"].map(|text| count(&pages.concat(), text)), [150, 1]);
}

#[test]
fn a_report_has_its_font_within_and_a_picture_has_one_page() {
    let mut scenario = square();
    (scenario.demands[0].volume, scenario.settings.title) = (50.0, format!("Łódź 東京 {TBILISI}").as_str().into());
    let (finder, _folder) = finder_of(&[&collection()]);
    let plan = crate::models::solve(&scenario, None, &Stop::default(), &|_| {}).unwrap();
    let written = |request: Request| {
        let mut warnings = Vec::new();
        let bytes = pdf(&request, &finder, &mut warnings).unwrap();
        (String::from_utf8_lossy(&bytes).replace(" /", "/"), warnings)
    };
    let pages = |pdf: &str| pdf.matches("/MediaBox").count();
    let request = Request { plan: Some(&plan), author: Some("A. Planner"), ..Request::new(&scenario) };
    let (report, warnings) = written(request);
    assert!(
        ["%PDF", "+Inter", "+Hack", "/FontFile", "/ToUnicode", "A. Planner"].iter().all(|part| report.contains(part))
    );
    assert!(pages(&report) > 1 && !report.contains("/Subtype/Image"));
    assert!(matches!(&warnings[..], [only] if only.contains('東')), "{warnings:?}");
    assert_eq!(pages(&written(Request { is_map_alone: true, ..request }).0), 1);
}

#[test]
fn a_damaged_font_is_either_embedded_or_warned_of() {
    let mut scenario = square();
    scenario.nodes[0].name = TBILISI.into();
    for font in damaged() {
        let ((finder, _folder), mut warnings) = (finder_of(&[&font]), Vec::new());
        let request = Request { is_map_alone: true, ..Request::new(&scenario) };
        let bytes = pdf(&request, &finder, &mut warnings).unwrap();
        assert_eq!(warnings.len(), usize::from(!String::from_utf8_lossy(&bytes).contains("+Hack")));
    }
}

#[test]
fn the_columns_of_a_comparison_line_up_through_all_its_sections() {
    use crate::models::testing::solved;
    use crate::plan::Run;
    let run = |variant: &str, volume: f64| {
        let mut scenario = square();
        scenario.demands[0].volume = volume;
        let plan = solved(&scenario);
        Run { variant: variant.into(), ..Run::unnamed(scenario.into(), plan) }
    };
    let comparison = crate::report::Comparison::of(&[&run("Today", 50.0), &run("Later", 7000.0)]);
    let (finder, _folder) = finder_of(&[]);
    let page = texts(Fonts::new(&finder).parse(&pages::of(&comparison.paper(None), &finder)[0]).unwrap().root());
    let rights = |wanted: &str| Vec::from_iter(page.iter().filter(|text| text.0 == wanted).map(|text| text.1[1]));
    let [edge] = rights("Today")[..] else { panic!("the columns are named once") };
    assert!(comparison.sections.len() > 2);
    for row in comparison.sections.iter().flat_map(|section| &section.rows) {
        assert!(rights(&row.texts()[1]).iter().any(|right| (right - edge).abs() < 1.0), "{}", row.name);
    }
}
