use super::*;
use crate::map::Palette;
use crate::plan::{Chart, ChartKind, Findings, ResultColumn, ResultTable, Subject, TracePoint};
use crate::scenario::{Settings, Unit};

fn figure(kind: ChartKind, names: &[&str], first: &[f64], second: &[f64]) -> Option<Figure> {
    let table = ResultTable::new("links", ResultColumn::naming("link", Subject::Link, ""), names.iter().copied())
        .with(ResultColumn::new("first", Unit::Volume, ""), |row| first[row])
        .with(ResultColumn::new("second", Unit::Volume, ""), |row| second[row]);
    let chart = Chart { title: "<b>".into(), table: "links".into(), kind };
    Figure::of_chart(&chart, &Findings { tables: vec![table], ..Findings::default() }, &Settings::default())
}

fn stacked() -> ChartKind {
    ChartKind::Bars { columns: vec!["first".into(), "second".into()] }
}

fn spread() -> ChartKind {
    ChartKind::Distribution { column: "first".into(), weight: "second".into() }
}

/// Every text in the figure's SVG, which must be well formed and hold only real numbers.
fn texts(figure: &Figure) -> Vec<String> {
    let svg = figure.svg(&Palette::LIGHT, [800.0, 400.0]);
    assert!(!svg.contains("NaN") && !svg.contains("inf"), "{svg}");
    crate::map::tests::texts(&svg)
}

#[test]
fn bars_come_tallest_first_and_names_stay_text() {
    let figure = figure(stacked(), &["a", "<script>", "c"], &[1.0, 5.0, f64::INFINITY], &[2.0, 5.0, 0.0]).unwrap();
    let Marks::Bars(bars) = &figure.marks else { panic!("not bars") };
    assert_eq!((&*bars.labels[0], bars.base(1, 0), figure.extent()[1]), ("<script>", 5.0, [0.0, 10.5]));
    let texts = texts(&figure);
    assert!(["<script>", "<b>", "Second", "10"].iter().all(|text| texts.contains(&text.to_string())), "{texts:?}");
}

#[test]
fn periods_keep_their_order_and_their_volumes_are_no_capacity() {
    let table = ResultTable::new("periods", ResultColumn::new("period", Unit::None, ""), ["spring", "autumn"])
        .with(ResultColumn::new("first", Unit::Volume, ""), |row| row as f64)
        .with(ResultColumn::new("second", Unit::Volume, ""), |_| 1.0);
    let chart = Chart { title: String::new(), table: "periods".into(), kind: stacked() };
    let findings = Findings { tables: vec![table], ..Findings::default() };
    let figure = Figure::of_chart(&chart, &findings, &Settings::default()).unwrap();
    let Marks::Bars(bars) = &figure.marks else { panic!("not bars") };
    assert_eq!((&*bars.labels[0], &*figure.y.name), ("spring", "Volume"));
    assert_eq!([8e3, 1e4].map(|value| figure.y.tick(value)), ["8k", "10k"]);
}

#[test]
fn bars_of_one_name_are_told_apart_and_still_lead_to_it() {
    let table = ResultTable::new("stations", ResultColumn::naming("station", Subject::Node, ""), ["Lviv", "Lviv"])
        .with(ResultColumn::new("kind", Unit::None, ""), |row| ["loading", "sorting"][row])
        .with(ResultColumn::new("first", Unit::Volume, ""), |row| row as f64)
        .with(ResultColumn::new("second", Unit::Volume, ""), |_| 1.0);
    let chart = Chart { title: String::new(), table: "stations".into(), kind: stacked() };
    let findings = Findings { tables: vec![table], ..Findings::default() };
    let figure = Figure::of_chart(&chart, &findings, &Settings::default()).unwrap();
    let Marks::Bars(bars) = &figure.marks else { panic!("not bars") };
    assert_eq!([&*bars.labels[0], &*bars.labels[1], &*bars.names[0]], ["Lviv, sorting", "Lviv, loading", "Lviv"]);
}

#[test]
fn a_distribution_keeps_all_the_probability_and_its_mean() {
    let figure = figure(spread(), &["a", "b", "c"], &[0.0, 0.0, 300.0], &[0.5, 0.25, 0.25]).unwrap();
    let Marks::Histogram(bins) = &figure.marks else { panic!("not a histogram") };
    assert_eq!((bins.heights[0], bins.heights.iter().sum::<f64>(), bins.mean), (0.75, 1.0, 75.0));
    assert!(texts(&figure).contains(&"Mean: 75".into()));
}

#[test]
fn figures_of_nothing_or_of_one_value_still_draw() {
    assert_eq!(figure(stacked(), &[], &[], &[]), None);
    let settings = Settings::default();
    let closed = [TracePoint { seconds: 0.0, round: 1, objective: Some(7.0), bound: Some(7.0) }];
    let figures = [
        figure(stacked(), &["a"], &[0.0], &[0.0]).unwrap(),
        figure(spread(), &["a", "b"], &[4e14, 4e14], &[0.5, 0.5]).unwrap(),
        Figure::convergence(&[], &settings),
        Figure::convergence(&closed, &settings),
        Figure::gap(&closed, &Default::default()),
    ];
    let wide = [TracePoint { bound: Some(4.0), ..closed[0] }];
    assert!(texts(&Figure::gap(&wide, &Default::default())).contains(&"10%".into()));
    for figure in figures {
        assert!(texts(&figure).contains(&figure.y.heading()));
    }
}

#[test]
fn a_long_trace_is_drawn_with_few_steps_from_its_first_point_to_its_last() {
    let point = |round: u32| {
        let seconds = f64::from(round);
        crate::plan::TracePoint { seconds, round, objective: Some(1e6 - seconds), bound: None }
    };
    let figure = Figure::convergence(&Vec::from_iter((1..=50_000).map(point)), &Default::default());
    let Marks::Lines(lines) = figure.marks else { panic!("it has lines") };
    let points = &lines[0].points;
    assert!((400..600).contains(&points.len()));
    assert_eq!([points[0], points[points.len() - 1]], [[1.0, 999_999.0], [50_000.0, 950_000.0]]);
}
