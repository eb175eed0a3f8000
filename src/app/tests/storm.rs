//! Random commands, clicks, drags and keys, over every example, a small network under every question, and networks
//! with every rule and with shortest routes.

use super::*;
use crate::app::command::Command;
use crate::app::workspace::{Selection, VariantChange};
use crate::formats::examples::EXAMPLES;
use crate::formats::tests::frozen;
use crate::scenario::{Model, Place, Record, Settings};
use egui_kittest::kittest::NodeT;
use fastrand::Rng;

/// Each would put an end to the document whose undo history is under test.
const ENDINGS: [Command; 4] = [Command::New, Command::StartPage, Command::Quit, Command::DeleteVariant];
const TEXTS: [&str; 12] =
    ["0", "1", "3", "-2", "0.5", "1e15", "1e300", "unlimited", "A", "Київ", "A\tB\t5\nB\tC\t7\n", "=1+1 \"<&>\""];
const KEYS: [Key; 14] = [
    Key::Enter,
    Key::Enter,
    Key::Escape,
    Key::Escape,
    Key::Tab,
    Key::Delete,
    Key::Backspace,
    Key::ArrowUp,
    Key::ArrowDown,
    Key::ArrowLeft,
    Key::ArrowRight,
    Key::End,
    Key::F2,
    Key::Space,
];

fn pick<T: Copy>(random: &mut Rng, choices: &[T]) -> T {
    choices[random.usize(..choices.len())]
}

fn asking(mut scenario: Scenario, model: usize) -> Scenario {
    let column = Settings::COLUMNS.iter().position(|column| column.name == "model").unwrap();
    scenario.settings.set(column, Model::CHOICES[model].0.into());
    scenario
}

impl Window {
    fn stroke(&mut self, [from, to]: [Pos2; 2], button: PointerButton, modifiers: Modifiers) {
        for (pos, pressed) in [(from, true), (to, false)] {
            self.harness.hover_at(pos);
            self.harness.event(egui::Event::PointerButton { pos, button, pressed, modifiers });
        }
    }

    fn ask_for(&mut self, action: Action) {
        let context = self.harness.ctx.clone();
        self.harness.state_mut().perform_all(&context, vec![action]);
    }

    fn gust(&mut self, random: &mut Rng) {
        let screen = self.harness.ctx.content_rect();
        let [here, there] = [(); 2].map(|_| screen.lerp_inside([random.f32(), random.f32()]));
        let modifiers = pick(random, &[Modifiers::NONE, Modifiers::NONE, Modifiers::SHIFT, Modifiers::COMMAND]);
        let table = pick(random, TableId::ALL);
        match random.usize(..20) {
            0..5 => {
                let command = pick(random, Command::ALL);
                self.ask_for(Action::Run(if ENDINGS.contains(&command) { Command::Solve } else { command }));
            }
            5..9 => {
                let controls = self.harness.query_all_by(|node| node.role() != Role::Label && node.label().is_some());
                let controls = controls.filter(|node| node.accesskit_node().bounding_box().is_some());
                let places: Vec<_> =
                    controls.map(|node| node.rect().center()).filter(|it| screen.contains(*it)).collect();
                self.stroke([pick(random, &places); 2], PointerButton::Primary, Modifiers::NONE);
            }
            9..11 => {
                self.stroke([here; 2], pick(random, &[PointerButton::Primary, PointerButton::Secondary]), modifiers)
            }
            11 => self.stroke([here, there], PointerButton::Primary, modifiers),
            12..15 => self.harness.key_press_modifiers(modifiers, pick(random, &KEYS)),
            15 => {
                self.harness.event(egui::Event::Text(pick(random, &TEXTS).into()));
                self.harness.key_press(Key::Enter);
            }
            16 => self.harness.event(egui::Event::Paste(pick(random, &TEXTS).repeat(pick(random, &[1, 1, 200])))),
            17 => self
                .ask_for(Action::Select(Selection::of(pick(random, &[TableId::Nodes, table]), 0..random.usize(1..4)))),
            18 => [Action::Reveal(Place::Table(table)), Action::Run(Command::AddRow)]
                .into_iter()
                .for_each(|it| self.ask_for(it)),
            _ => {
                let settings =
                    asking(self.workspace().scenario().clone(), random.usize(..Model::CHOICES.len())).settings;
                self.ask_for(Action::edit("Change the question", Edit::Settings(Box::new(settings))));
            }
        }
        self.harness.step();
        // A file dialog could lead out of the test's folder.
        self.harness.state_mut().files.dismiss_dialogs();
        self.assert_no_fault();
    }

    /// A panic on another thread comes back as a message.
    fn assert_no_fault(&self) {
        let app = self.harness.state();
        let mut failures = app.runner.failure.as_deref().into_iter().chain(app.workspace.what_if_error());
        assert!(!failures.any(|failure| failure.contains("fault of its own")) && !self.says("fault of its own"));
    }

    /// Returns how many steps there were.
    fn repeat(&mut self, step: fn(&mut Workspace) -> Option<String>) -> usize {
        std::iter::from_fn(|| step(&mut self.harness.state_mut().workspace)).count()
    }
}

/// `RELNET_SEEDS=1000 cargo test --lib storm` makes many more storms, and longer ones.
/// `RELNET_FIRST_SEED` starts from a later one.
#[test]
fn a_storm_breaks_nothing_and_undoes_to_the_start() {
    let mut starts = Vec::from_iter((0..Model::CHOICES.len()).map(|model| asking(protected_ring(), model)));
    starts.extend(EXAMPLES.iter().map(|example| example.quick_scenario()));
    let frozen = frozen::newer_runs().into_iter().map(|(_, run)| (*run.scenario).clone());
    starts.extend(frozen.filter(|scenario| scenario.settings.model == Model::Capacity));
    let gusts = if std::env::var_os("RELNET_SEEDS").is_some() { 120 } else { 12 };
    let mut undone = 0;
    let first = std::env::var("RELNET_FIRST_SEED").map_or(0, |seed| seed.parse().unwrap());
    for seed in crate::models::testing::seeds(starts.len() as u64).skip(first) {
        println!("seed {seed}");
        let random = &mut Rng::with_seed(seed);
        let start = starts[seed as usize % starts.len()].clone();
        let (mut window, _folder) = Window::on(start.clone());
        let document = window.workspace().revisions().document;
        window.ask_for(Action::Run(Command::Solve));
        (0..gusts).for_each(|_| window.gust(random));
        window.ask_for(Action::Run(Command::Stop));
        window.until(|window| window.harness.state().runner.job().is_none());
        window.assert_no_fault();
        window.ask_for(Action::Variants(VariantChange::Switch(0)));
        // A click can still have opened another document, or deleted the first variant.
        if window.workspace().revisions().document == document && &**window.workspace().variant_name() == "Base" {
            window.repeat(Workspace::redo);
            let end = window.workspace().scenario().clone();
            undone += window.repeat(Workspace::undo);
            assert!(window.workspace().scenario() == &start, "undo does not return to the start");
            window.harness.step();
            window.repeat(Workspace::redo);
            assert!(window.workspace().scenario() == &end, "redo does not return to the end");
        }
    }
    assert!(undone > 0);
}
