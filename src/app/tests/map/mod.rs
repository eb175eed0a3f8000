//! The map and the graph, used with the pointer and the keys.

mod disasters;
mod drawing;
mod failures;
mod frame_times;
mod from_nothing;
mod graph;
mod grouping;
mod loose_ends;
mod towns;
mod viewing;

use super::{Window, protected_ring, ring};
use crate::app::map::screen::pos;
use crate::map::Viewport;
use crate::scenario::{Scenario, TableId};
use eframe::egui::{Event, Key, Modifiers, PointerButton, Pos2};

const A: [f64; 2] = [0.0, 0.0];
const B: [f64; 2] = [10.0, 0.0];
const C: [f64; 2] = [10.0, 10.0];
const D: [f64; 2] = [0.0, 10.0];
const ON_AB: [f64; 2] = [5.0, 0.0];
const ON_CD: [f64; 2] = [5.0, 10.0];
const MIDDLE: [f64; 2] = [5.0, 5.0];

fn is_near(found: [f64; 2], wanted: [f64; 2]) -> bool {
    (found[0] - wanted[0]).hypot(found[1] - wanted[1]) < 0.05
}

/// The ring with a capacity of 10 on AB, and of 6 on the way round. Zoomed out, so that no card covers it.
fn built_ring() -> (Window, tempfile::TempDir) {
    let mut scenario = protected_ring();
    scenario.links.iter_mut().zip([10.0, 6.0, 6.0, 6.0]).for_each(|(link, capacity)| link.capacity = capacity);
    let (mut window, folder) = Window::on(scenario);
    window.tap(Key::Minus);
    window.tap(Key::Minus);
    (window, folder)
}

impl Window {
    fn view(&self) -> Viewport {
        self.harness.state().views.map.view()
    }

    fn network(&self) -> &Scenario {
        self.workspace().scenario()
    }

    fn place_of(&self, node: usize) -> [f64; 2] {
        [self.network().nodes[node].x.unwrap(), self.network().nodes[node].y.unwrap()]
    }

    fn chosen(&self, table: TableId) -> Vec<usize> {
        self.workspace().selection().rows(table).iter().copied().collect()
    }

    fn on_screen(&self, place: [f64; 2]) -> Pos2 {
        pos(self.view().screen(self.view().place(place)))
    }

    fn tap(&mut self, key: Key) {
        self.press(Modifiers::NONE, key);
    }

    fn undo_once(&mut self) {
        self.press(Modifiers::COMMAND, Key::Z);
    }

    /// Presses at the first point, moves through the others and lets go.
    fn gesture(&mut self, button: PointerButton, modifiers: Modifiers, points: &[Pos2]) {
        let change = |pos, pressed| Event::PointerButton { pos, button, pressed, modifiers };
        let moves = points[1..].iter().map(|&point| Event::PointerMoved(point));
        let start = [Event::ModifiersChanged(modifiers), Event::PointerMoved(points[0]), change(points[0], true)];
        let end = [change(points[points.len() - 1], false), Event::ModifiersChanged(Modifiers::NONE)];
        for event in start.into_iter().chain(moves).chain(end) {
            self.harness.input_mut().events.push(event);
            self.harness.step();
        }
    }

    fn click_with(&mut self, modifiers: Modifiers, place: [f64; 2]) {
        self.gesture(PointerButton::Primary, modifiers, &[self.on_screen(place)]);
        self.settle();
    }

    fn click_on(&mut self, place: [f64; 2]) {
        self.click_with(Modifiers::NONE, place);
    }

    fn double_click_on(&mut self, place: [f64; 2]) {
        self.idle(1);
        (0..2).for_each(|_| self.gesture(PointerButton::Primary, Modifiers::NONE, &[self.on_screen(place)]));
        self.settle();
    }

    fn right_click_on(&mut self, place: [f64; 2]) {
        self.gesture(PointerButton::Secondary, Modifiers::NONE, &[self.on_screen(place)]);
        self.settle();
    }

    fn drag(&mut self, modifiers: Modifiers, from: [f64; 2], to: [f64; 2]) {
        let (from, to) = (self.on_screen(from), self.on_screen(to));
        self.gesture(PointerButton::Primary, modifiers, &[from, from.lerp(to, 0.5), to]);
        self.settle();
    }
}
