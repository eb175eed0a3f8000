//! Frame times of the demands table.

use super::Tables;
use super::tabs::Tab;
use crate::app::theme;
use crate::app::workspace::Workspace;
use crate::plan::Document;
use crate::scenario::{Demand, Node, Scenario, TableId};
use eframe::egui::{Context, Event, Modifiers, MouseWheelUnit, RawInput, Rect, TouchPhase, pos2, vec2};
use std::time::Instant;

const NODES: usize = 1000;
const FRAMES: usize = 300;

fn workspace(demands: usize) -> Workspace {
    let mut random = fastrand::Rng::with_seed(1);
    let nodes: Vec<_> =
        (0..NODES).map(|number| Node { name: format!("Town {number}").into(), ..Node::default() }).collect();
    let demand = |number: usize| Demand {
        name: format!("D{number}").into(),
        from: nodes[number % NODES].name.clone(),
        to: nodes[(number + random.usize(1..NODES)) % NODES].name.clone(),
        volume: f64::from(random.u32(1..1_000_000)) / 100.0,
        ..Demand::default()
    };
    let demands = (0..demands).map(demand).collect();
    Workspace::new(Document::new(Scenario { nodes, demands, ..Scenario::default() }))
}

/// Milliseconds to lay out and tessellate each frame, while the wheel scrolls this many points in every one.
fn scroll(context: &Context, tables: &mut Tables, workspace: &Workspace, step: f32) -> Vec<f64> {
    let frame = |_| {
        let wheel = Event::MouseWheel {
            unit: MouseWheelUnit::Point,
            delta: vec2(0.0, -step),
            phase: TouchPhase::Move,
            modifiers: Modifiers::NONE,
        };
        let screen_rect = Some(Rect::from_min_size(pos2(0.0, 0.0), vec2(1920.0, 1080.0)));
        let input = RawInput {
            screen_rect,
            events: vec![Event::PointerMoved(pos2(300.0, 500.0)), wheel],
            ..RawInput::default()
        };
        let started = Instant::now();
        let mut output = context.run_ui(input, |ui| tables.show(ui, workspace, &mut Vec::new()));
        std::hint::black_box(context.tessellate(std::mem::take(&mut output.shapes), 1.0));
        output.textures_delta.clear();
        started.elapsed().as_secs_f64() * 1e3
    };
    (0..FRAMES).map(frame).collect()
}

fn report(what: &str, mut times: Vec<f64>) {
    let first = times.remove(0);
    times.sort_by(f64::total_cmp);
    let [median, slow] = [50, 99].map(|percent| times[times.len() * percent / 100]);
    let worst = times[times.len() - 1];
    println!("{what:<34} first {first:6.1} ms, median {median:5.2}, 99th percentile {slow:5.2}, worst {worst:5.1}");
}

#[test]
#[ignore = "a benchmark: ./cargow test --release --lib table_frame_times -- --ignored --nocapture"]
fn table_frame_times() {
    for demands in [1_000, 100_000, 1_000_000] {
        let (context, workspace) = (Context::default(), workspace(demands));
        theme::install(&context);
        let mut tables = Tables { tab: Tab::Input(TableId::Demands), ..Tables::default() };
        let step = if demands > 1_000 { 1000.0 } else { 20.0 };
        report(&format!("{demands} demands"), scroll(&context, &mut tables, &workspace, step));
        let order = &mut tables.inputs.entry(TableId::Demands).or_default().0.order;
        (order.filter, order.sort) = ("town 1".into(), Some(("to".into(), false)));
        report("  filtered and sorted by a name", scroll(&context, &mut tables, &workspace, step));
        tables.shows_matrix = true;
        report("  as a matrix of 1,000 nodes", scroll(&context, &mut tables, &workspace, 70.0));
    }
}
