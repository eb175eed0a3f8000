//! Drives the whole window as a user would, by accessible label.

mod building;
mod causes;
mod comfort;
mod deciding;
mod files;
mod helping;
mod long_runs;
mod map;
mod mapping;
mod measuring;
mod messages;
mod mishaps;
mod newcomer;
mod opening;
mod questions;
mod restoring;
mod room;
mod routing;
mod ruling;
mod solving;
mod stopping;
mod storm;
mod variants;
mod watching;

use super::App;
use super::action::Action;
use super::files::Desktop;
use super::workspace::Workspace;
use crate::editing::Edit;
use crate::plan::Document;
use crate::scenario::{Demand, Link, Node, Pattern, Patterns, Scenario, TableId};
use eframe::egui::{self, Key, Modifiers, PointerButton, Pos2, accesskit::Role};
use egui_kittest::Harness;
use egui_kittest::kittest::Queryable;
use std::path::{Path, PathBuf};
use std::time::{Duration, Instant};

/// A ring A-B-C-D whose links cost 1, 2, 3 and 4, with 10 to go from A to B.
/// That costs 10 with no failure, and 100 if any link may fail.
pub(super) fn ring() -> Scenario {
    let corners = [("A", 0.0, 0.0), ("B", 10.0, 0.0), ("C", 10.0, 10.0), ("D", 0.0, 10.0)];
    let node = |(name, x, y): (&str, f64, f64)| Node { name: name.into(), x: Some(x), y: Some(y), ..Node::default() };
    let link = |(name, cost): (&str, f64)| Link {
        name: name.into(),
        from: name[..1].into(),
        to: name[1..].into(),
        capacity_cost: Some(cost),
        ..Link::default()
    };
    Scenario {
        nodes: corners.map(node).into(),
        links: [("AB", 1.0), ("BC", 2.0), ("CD", 3.0), ("DA", 4.0)].map(link).into(),
        demands: vec![Demand {
            name: "D1".into(),
            from: "A".into(),
            to: "B".into(),
            volume: 10.0,
            ..Demand::default()
        }],
        ..Scenario::default()
    }
}

pub(super) fn protected_ring() -> Scenario {
    let mut scenario = ring();
    scenario.settings.failures = Patterns(vec![Pattern::Links]);
    scenario
}

pub(super) struct Window {
    pub(super) harness: Harness<'static, App>,
    pub(super) folder: PathBuf,
    waits_for_jobs: bool,
}

impl Window {
    /// Keeps all its files, the user's and its own, in this folder.
    pub(super) fn start(folder: &Path, input: Option<PathBuf>) -> Self {
        let (data_folder, first_folder) = (Some(folder.join("data")), Some(folder.to_owned()));
        let desktop = Desktop { data_folder, first_folder, has_dialogs: false };
        let builder = Harness::builder().with_size([1280.0, 720.0]).with_step_dt(0.05);
        let harness = builder.build_eframe(|creation| App::new(creation, desktop, input));
        let mut window = Self { harness, folder: folder.to_owned(), waits_for_jobs: true };
        window.settle();
        window
    }

    /// Opens the scenario from `ring.ron` in a new folder, which lasts as long as the guard.
    pub(super) fn on(scenario: Scenario) -> (Self, tempfile::TempDir) {
        let folder = tempfile::tempdir().unwrap();
        let path = folder.path().join("ring.ron");
        crate::formats::save(&path, &Document::new(scenario)).unwrap();
        (Self::start(folder.path(), Some(path)), folder)
    }

    pub(super) fn workspace(&self) -> &Workspace {
        &self.harness.state().workspace
    }

    pub(super) fn cost(&self) -> Option<f64> {
        self.workspace().plan()?.objective
    }

    pub(super) fn capacities(&self) -> Vec<f64> {
        self.workspace().scenario().links.iter().map(|link| link.capacity).collect()
    }

    pub(super) fn until(&mut self, is_done: impl Fn(&Self) -> bool) {
        let patience = Instant::now() + Duration::from_secs(120);
        while !is_done(self) {
            assert!(Instant::now() < patience, "the window never got there");
            std::thread::sleep(Duration::from_millis(3));
            self.harness.step();
        }
    }

    /// Draws frames until all work in the background has ended.
    pub(super) fn settle(&mut self) {
        for _ in 0..4 {
            self.harness.step();
            self.until(|window| {
                let app = window.harness.state();
                if window.waits_for_jobs { app.activity() } else { app.files.activity() }.is_none()
            });
        }
    }

    /// Lets seconds pass on the window's clock.
    pub(super) fn idle(&mut self, seconds: usize) {
        self.harness.run_steps(seconds * 20);
        self.settle();
    }

    /// Clicks the topmost button, tick or link whose label ends in these words, which leaves out any icon.
    pub(super) fn click(&mut self, words: &str) {
        let ends_so = |node: &egui_kittest::kittest::AccessKitNode| {
            node.role() != Role::Label && node.label().is_some_and(|label| label.trim_end().ends_with(words))
        };
        let found = self.harness.query_all_by(ends_so).last();
        found.unwrap_or_else(|| panic!("nothing to click says {words:?}")).click_accesskit();
        self.settle();
    }

    pub(super) fn click_at(&mut self, pos: Pos2) {
        self.harness.hover_at(pos);
        for pressed in [true, false] {
            self.harness.event(egui::Event::PointerButton {
                pos,
                button: PointerButton::Primary,
                pressed,
                modifiers: Modifiers::NONE,
            });
        }
        // Long enough not to make a double click with the next.
        self.harness.run_steps(15);
    }

    pub(super) fn press(&mut self, modifiers: Modifiers, key: Key) {
        self.harness.key_press_modifiers(modifiers, key);
        self.settle();
    }

    /// Types over the field that has the keyboard, and presses Enter.
    pub(super) fn enter(&mut self, text: &str) {
        self.press(Modifiers::COMMAND, Key::A);
        self.harness.event(egui::Event::Text(text.into()));
        self.press(Modifiers::NONE, Key::Enter);
    }

    pub(super) fn fill(&mut self, field: &str, text: &str) {
        self.harness.get_by_role_and_label(Role::TextInput, field).focus();
        self.settle();
        self.enter(text);
    }

    pub(super) fn says(&self, words: &str) -> bool {
        self.harness.query_all_by_label_contains(words).next().is_some()
    }

    pub(super) fn act(&mut self, action: Action) {
        let context = self.harness.ctx.clone();
        self.harness.state_mut().perform_all(&context, vec![action]);
        self.settle();
    }

    pub(super) fn set_volume(&mut self, volume: f64) {
        self.act(Action::edit("Change volume", Edit::set(TableId::Demands, 0, "volume", volume)));
    }
}
