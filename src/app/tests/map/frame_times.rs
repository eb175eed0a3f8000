//! A benchmark, left out of ordinary test runs. docs/performance.md gives its command.

use crate::app::App;
use crate::app::workspace::{Shown, Source, Workspace};
use crate::plan::{Document, Findings, Overlay, ResultColumn, ResultTable, Scale, Subject};
use crate::scenario::{Demand, Link, Name, Node, Scenario, Unit};
use eframe::egui::{Context, Event, Key, Modifiers, PointerButton, RawInput, Rect, pos2, vec2};
use std::sync::Arc;
use std::time::{Duration, Instant};

const WARM_UP: usize = 20;
const FRAMES: usize = 300;
const FRAMES_OF_A_SOLVE: usize = 1200;
const A_SCREENS_FRAME: Duration = Duration::from_micros(16_667);

/// A jittered grid over Europe, with three links for every two nodes and a demand for each node.
fn network(count: usize) -> Scenario {
    let (mut random, side) = (fastrand::Rng::with_seed(1), count.isqrt());
    let name = |node: usize| Name::from(format!("Town {}", node % count));
    let mut jittered = |step: usize| Some((step as f64 + 0.7 * random.f64()) / side as f64);
    let node = |node| {
        let (lon, lat) =
            (jittered(node % side).map(|x| 35.0 * x - 5.0), jittered(node / side).map(|y| 40.0 + 18.0 * y));
        Node { name: name(node), lon, lat, ..Node::default() }
    };
    let across = (0..count - 1).filter(|node| (node + 1) % side != 0).map(|node| (node, node + 1));
    let up = (0..count - side).step_by(2).chain((1..count - side).step_by(2)).map(|node| (node, node + side));
    let link = |(row, (from, to))| Link {
        name: format!("L{row}").into(),
        from: name(from),
        to: name(to),
        capacity_cost: Some(1.0),
        ..Link::default()
    };
    let demand = |row: usize| Demand {
        name: format!("D{row}").into(),
        from: name(row),
        to: name(row + 7),
        volume: 1.0,
        ..Demand::default()
    };
    Scenario {
        nodes: (0..count).map(node).collect(),
        links: across.chain(up).take(count * 3 / 2).enumerate().map(link).collect(),
        demands: (0..count).map(demand).collect(),
        ..Scenario::default()
    }
}

fn app_with_overlay(scenario: Scenario) -> App {
    let mut random = fastrand::Rng::with_seed(2);
    let names = scenario.links.iter().map(|link| link.name.clone());
    let table = ResultTable::new("links", ResultColumn::naming("link", Subject::Link, ""), names)
        .with(ResultColumn::new("added", Unit::Volume, ""), |_| 1000.0 * random.f64());
    let overlays = vec![Overlay::of_links("Added capacity", "added", Scale::Amount)];
    let findings = Findings { tables: vec![table], overlays, ..Findings::default() };
    let mut workspace = Workspace::new(Document::new(scenario.clone()));
    workspace.show(Some(Shown::new(Source::Preview, Arc::new(scenario), &findings)));
    App { workspace, has_document: true, ..App::default() }
}

/// The sorted milliseconds of frames in which the map is dragged in circles, after this many steps of zoom.
/// With a solve, which the first frame starts, the frames come at a screen's pace.
fn pan(mut app: App, zooms: usize, is_solving: bool) -> Vec<f64> {
    let (context, mut frame) = (Context::default(), eframe::Frame::_new_kittest());
    let frames = if is_solving { FRAMES_OF_A_SOLVE } else { FRAMES };
    crate::app::theme::install(&context);
    let (mut times, mut centres) = (Vec::new(), Vec::new());
    for step in 0..WARM_UP + frames {
        let pos = pos2(950.0, 400.0) + 80.0 * vec2((step as f32 / 9.0).cos(), (step as f32 / 9.0).sin());
        let mut events = vec![Event::PointerMoved(pos)];
        events.extend((3..3 + zooms).contains(&step).then_some(Event::Zoom(2.0)));
        let press =
            Event::PointerButton { pos, button: PointerButton::Middle, pressed: true, modifiers: Modifiers::NONE };
        events.extend((step == WARM_UP / 2).then_some(press));
        let solve =
            Event::Key { key: Key::F5, physical_key: None, pressed: true, repeat: false, modifiers: Modifiers::NONE };
        events.extend((is_solving && step == 1).then_some(solve));
        let screen_rect = Some(Rect::from_min_max(pos2(0.0, 0.0), pos2(1920.0, 1080.0)));
        let start = Instant::now();
        let mut output = context.run_ui(RawInput { screen_rect, events, ..RawInput::default() }, |ui| {
            eframe::App::logic(&mut app, ui.ctx(), &mut frame);
            eframe::App::ui(&mut app, ui, &mut frame);
        });
        std::hint::black_box(context.tessellate(std::mem::take(&mut output.shapes), output.pixels_per_point));
        times.push(start.elapsed().as_secs_f64() * 1000.0);
        output.textures_delta.clear();
        centres.push(app.views.map.view().centre);
        if is_solving {
            std::thread::sleep(A_SCREENS_FRAME.saturating_sub(start.elapsed()));
        }
    }
    assert!(!is_solving || app.workspace.shown().is_some(), "the solve has shown a plan");
    assert!(centres[WARM_UP..].windows(2).all(|pair| pair[0] != pair[1]), "every timed frame pans");
    let mut times = times.split_off(WARM_UP);
    times.sort_by(f64::total_cmp);
    times
}

#[test]
#[ignore = "a benchmark, for an optimised build on an idle machine"]
fn frame_times() {
    let mut is_fast = true;
    println!("| nodes | links | zoom | median ms | 95% ms | worst ms | limit ms |");
    for (count, limit) in [(1_000, 16.0), (10_000, 33.0)] {
        for zooms in 0..3 {
            let times = pan(app_with_overlay(network(count)), zooms, false);
            let [median, slow, worst] = [FRAMES / 2, FRAMES * 95 / 100, FRAMES - 1].map(|rank| times[rank]);
            println!(
                "| {count} | {} | ×{} | {median:.1} | {slow:.1} | {worst:.1} | {limit} |",
                network(count).links.len(),
                1 << zooms
            );
            is_fast &= slow < limit;
        }
    }
    assert!(is_fast, "frames took too long");
}

#[test]
#[ignore = "a benchmark, for an optimised build on an idle machine"]
fn frame_times_during_a_national_solve() {
    let mut scenario = network(529);
    let names: Vec<Name> = scenario.nodes.iter().step_by(8).map(|node| node.name.clone()).collect();
    let pairs = names.iter().flat_map(|from| names.iter().filter(move |&to| from < to).map(move |to| (from, to)));
    let demand = |(from, to): (&Name, &Name)| Demand {
        name: format!("{from} to {to}").into(),
        from: from.clone(),
        to: to.clone(),
        volume: 1.0,
        ..Demand::default()
    };
    scenario.demands = pairs.map(demand).collect();
    scenario.settings.failures = "links".parse().unwrap();
    println!("{} nodes, {} links, {} demands", scenario.nodes.len(), scenario.links.len(), scenario.demands.len());
    let app = App { workspace: Workspace::new(Document::new(scenario)), has_document: true, ..App::default() };
    let times = pan(app, 0, true);
    let [median, slow, slowest, worst] = [500, 950, 990, 1000].map(|rank| times[(times.len() - 1) * rank / 1000]);
    println!("median {median:.1} ms, 95% {slow:.1} ms, 99% {slowest:.1} ms, worst {worst:.1} ms");
    assert!(slow < 16.0, "frames took too long");
}
