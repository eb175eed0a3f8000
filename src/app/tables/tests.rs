//! The tables, used through the whole window.

use crate::app::action::Action;
use crate::app::command::Command;
use crate::app::tests::Window;
use crate::app::workspace::Selection;
use crate::editing::tests::{square, square_with_group};
use crate::scenario::{Model, Node, Place, Scenario, TableId};
use eframe::egui::{Event, Key, Modifiers, OutputCommand, PointerButton};
use egui_kittest::kittest::Queryable;

impl Window {
    /// Clicks the cell whose label starts so, as in "Volume, row 2".
    pub(in crate::app) fn click_cell(&mut self, cell: &str) {
        let middle = self.harness.get_by_label_contains(&format!("{cell}: ")).rect().center();
        self.click_at(middle);
    }

    /// Sends it all in one frame, as fast typing does. Tabs and line ends are those keys.
    pub(in crate::app) fn type_keys(&mut self, keys: &str) {
        let key = |key| {
            [true, false].map(|pressed| Event::Key {
                key,
                physical_key: None,
                pressed,
                repeat: false,
                modifiers: Modifiers::NONE,
            })
        };
        for letter in keys.chars() {
            match letter {
                '\t' => self.harness.input_mut().events.extend(key(Key::Tab)),
                '\n' => self.harness.input_mut().events.extend(key(Key::Enter)),
                _ => self.harness.input_mut().events.push(Event::Text(letter.into())),
            }
        }
        self.harness.run_steps(4 + 2 * keys.matches(['\t', '\n']).count());
    }

    pub(in crate::app) fn paste_text(&mut self, text: &str) {
        self.harness.event(Event::Paste(text.into()));
        self.settle();
    }

    /// Each demand as "name from to volume".
    pub(in crate::app) fn demand_lines(&self) -> Vec<String> {
        let demands = &self.workspace().scenario().demands;
        demands
            .iter()
            .map(|demand| format!("{} {} {} {}", demand.name, demand.from, demand.to, demand.volume))
            .collect()
    }

    pub(in crate::app) fn volumes(&self) -> Vec<f64> {
        self.workspace().scenario().demands.iter().map(|demand| demand.volume).collect()
    }

    pub(in crate::app) fn copied(&mut self) -> Option<String> {
        self.harness.event(Event::Copy);
        self.harness.step();
        self.harness.output().platform_output.commands.iter().find_map(|command| match command {
            OutputCommand::CopyText(text) => Some(text.clone()),
            _ => None,
        })
    }

    /// The first column's texts, from the top down.
    fn names_on_show(&self) -> Vec<String> {
        let cells = self.harness.query_all_by_label_contains("Name, row ");
        cells.filter_map(|cell| Some(cell.value()?.split_once(": ")?.1.to_owned())).collect()
    }

    fn generate(&mut self, command: Command) {
        self.act(Action::Run(command));
        self.press(Modifiers::NONE, Key::Enter);
        self.until(|window| window.harness.query_by_label("Cancel").is_none());
    }
}

#[test]
fn cells_are_edited_and_rows_added_by_keyboard_alone() {
    let (mut window, _folder) = Window::on(square());
    window.click_cell("Volume, row 1");
    window.type_keys("1,5\n20\n");
    assert_eq!(window.volumes(), [1.5, 20.0, 7.0]);
    assert_eq!(*window.workspace().selection(), Selection::one(TableId::Demands, 2));

    window.click("Add a row");
    window.type_keys("d\tb\t3\nc\td\t4\n");
    assert_eq!(window.demand_lines()[3..], ["D4 D B 3", "D5 C D 4"]);
    assert_eq!(window.workspace().problems(), []);
}

#[test]
fn a_bad_value_is_refused_in_place_and_escape_keeps_the_old_one() {
    let (mut window, _folder) = Window::on(square());
    window.click_cell("Volume, row 1");
    window.type_keys("-4\n");
    assert!(window.says("-4 must be at least 0"));
    window.press(Modifiers::NONE, Key::Escape);
    window.press(Modifiers::NONE, Key::ArrowLeft);
    window.type_keys("Nowhere\n");
    assert!(window.says("There is no node \"Nowhere\""));
    window.press(Modifiers::NONE, Key::Escape);
    assert_eq!(*window.workspace().scenario(), square());
}

#[test]
fn sorting_and_filtering_change_the_view_and_edits_still_reach_the_right_row() {
    let (mut window, _folder) = Window::on(square());
    window.click("Sort by Volume");
    assert_eq!(window.names_on_show(), ["out", "side", "back"]);
    window.click_cell("Volume, row 1");
    window.type_keys("1\n2\n");
    assert_eq!((window.volumes(), window.names_on_show()[0].as_str()), (vec![1.0, 5.0, 2.0], "out"));

    window.fill("Filter", "volume >= 2");
    assert_eq!(window.names_on_show(), ["back", "side"]);
    window.fill("Filter", "SID 2");
    assert_eq!(window.names_on_show(), ["side"]);
    window.act(Action::Reveal(Place::Cell { table: TableId::Demands, row: 0, column: "volume" }));
    assert_eq!(window.names_on_show().len(), 3, "going to a hidden row lifts the filter");
}

#[test]
fn a_column_is_filled_and_rows_are_deleted_with_what_depends_on_them() {
    let (mut window, _folder) = Window::on(square());
    window.click_cell("Volume, row 1");
    window.press(Modifiers::SHIFT | Modifiers::COMMAND, Key::ArrowDown);
    window.press(Modifiers::COMMAND, Key::D);
    assert_eq!(window.volumes(), [12.0; 3]);
    window.type_keys("8");
    window.press(Modifiers::COMMAND, Key::Enter);
    assert_eq!(window.volumes(), [8.0; 3]);
    window.press(Modifiers::NONE, Key::Delete);
    assert_eq!(window.volumes(), [0.0; 3]);

    window.click_cell("Name, row 1");
    window.press(Modifiers::NONE, Key::Delete);
    assert!(window.volumes().len() == 2 && window.says("Also deleted 1 path"));
    (0..4).for_each(|_| window.press(Modifiers::COMMAND, Key::Z));
    assert_eq!(*window.workspace().scenario(), square());
}

#[test]
fn blocks_go_to_and_come_from_a_spreadsheet() {
    let (mut window, _folder) = Window::on(square());
    window.click_cell("Name, row 3");
    window.paste_text("'=1+1\ta\tB\t2,5\r\nnew, too\tC\tD\t1.250\r\n");
    assert_eq!(window.demand_lines()[2..], ["=1+1 A B 2.5", "new, too C D 1250"]);
    assert_eq!(window.copied().unwrap(), "'=1+1\tA\tB\t2.5\nnew, too\tC\tD\t1250");

    window.click_cell("Volume, row 1");
    window.paste_text("1\nmany\n3");
    assert!(window.says("\"many\" is not a number (Volume, row 2)"));
    window.paste_text("1\n\n3\n");
    assert_eq!(window.volumes(), [1.0, 0.0, 3.0, 1250.0]);
    window.paste_text("1,250");
    assert!(window.says("\"1,250\" was read as 1250"));
}

#[test]
fn notes_get_a_column_and_problems_are_marked_in_their_cells() {
    let mut scenario = square();
    scenario.demands[2].to = "Z".into();
    let (mut window, _folder) = Window::on(scenario);
    assert!(window.says("To, row 3: Z (there is no node \"Z\""));
    window.click("Add a column");
    window.enter("Customer");
    window.click_cell("Customer, row 2");
    window.type_keys("Acme\n");
    assert_eq!(window.workspace().scenario().demands[1].notes, [("Customer".into(), "Acme".into())]);
}

#[test]
fn the_matrix_sets_adds_and_deletes_demands() {
    let (mut window, _folder) = Window::on(square());
    window.click("Demand matrix");
    window.click_cell("B, row 1");
    window.type_keys("4\t6\n");
    window.click_cell("A, row 3");
    assert_eq!(*window.workspace().selection(), Selection::one(TableId::Demands, 1));
    window.press(Modifiers::NONE, Key::Delete);
    assert_eq!(window.demand_lines(), ["out A C 6", "side B D 7", "A to B A B 4"]);
}

#[test]
fn every_generator_fills_its_table_from_its_dialog() {
    let (mut window, _folder) = Window::on(square());
    let commands =
        [Command::GenerateDemands, Command::GeneratePaths, Command::CostsFromLength, Command::GenerateModules];
    commands.into_iter().for_each(|command| window.generate(command));
    let before = window.workspace().scenario().total_volume();
    window.generate(Command::GrowDemands);
    window.generate(Command::GenerateFutures);
    window.click("Failures tab");
    window.click("List a failure of every node");
    let scenario = window.workspace().scenario();
    let counts = [
        scenario.demands.len(),
        scenario.paths.len(),
        scenario.modules.len(),
        scenario.futures.len(),
        scenario.failures.len(),
    ];
    assert_eq!((counts, scenario.links[0].capacity_cost), ([12, 26, 5, 100, 7], Some(100.0)));
    assert!((scenario.total_volume() / before - 1.2).abs() < 1e-9);
}

#[test]
fn tabs_follow_the_model_and_empty_tables_say_what_to_do() {
    let mut scenario = Scenario { nodes: square().nodes, ..Scenario::default() };
    scenario.settings.model = Model::Stochastic;
    let (mut window, _folder) = Window::on(scenario);
    assert!(window.says("No links yet"));
    window.click("Demands tab");
    assert!(window.says("No traffic yet") && window.says("Futures tab") && !window.says("Modules tab"));
    window.act(Action::Run(Command::GeneratePaths));
    assert!(window.says("There are no demands yet"));
    window.click("Cancel");
    window.click("Results tables");
    assert!(window.says("No results to list"));
}

#[test]
fn results_lead_to_their_links_and_failures() {
    let mut scenario = square();
    scenario.demands[0].volume = 50.0;
    let (mut window, _folder) = Window::on(scenario);
    window.act(Action::Run(Command::Solve));
    let added = window.workspace().plan().unwrap().added().unwrap();
    let largest = (0..added.len()).rev().max_by(|&one, &other| added[one].total_cmp(&added[other])).unwrap();
    window.click_cell(&format!("Link, row {}", largest + 1));
    assert_eq!(*window.workspace().selection(), Selection::one(TableId::Links, largest));

    window.click("Failures tab");
    window.click_cell("Failure, row 2");
    assert_eq!(window.workspace().state().map(|state| &**state), Some("storm"));

    window.click("Capacity by link tab");
    window.act(Action::Select(Selection::default()));
    let plot = window.harness.get_by_label("Capacity by link").rect();
    window.click_at(plot.lerp_inside([0.12, 0.5]));
    assert_eq!(
        *window.workspace().selection(),
        Selection::one(TableId::Links, largest),
        "the tallest bar is the first"
    );
}

#[test]
fn random_use_of_a_faulty_scenario_never_panics_and_undoes_to_the_start() {
    use Key::*;
    let mut scenario = square();
    scenario.nodes.extend([
        Node::default(),
        Node { name: "long ".repeat(500).into(), ..Node::default() },
        scenario.nodes[0].clone(),
    ]);
    (scenario.links[1].to, scenario.demands[1].volume) = ("missing".into(), 1e300);
    let (mut window, _folder) = Window::on(scenario);
    let (scenario, area) = (window.workspace().scenario().clone(), window.harness.get_by_label("Cells").rect());
    let keys =
        [ArrowUp, ArrowDown, ArrowLeft, ArrowRight, PageDown, Home, End, Tab, Enter, Escape, Delete, Backspace, F2];
    let texts = ["7", "a", "AB", "é\u{301}", "1e999", "\"", "x\ty\n\n3\t\t4", "\t\t", "5\n6\n7\n8\n9"];
    let commands = [
        Command::AddRow,
        Command::DeleteRows,
        Command::FillDown,
        Command::SelectAll,
        Command::DemandMatrix,
        Command::Undo,
    ];
    let (mut random, mut edited_steps) = (fastrand::Rng::with_seed(1), 0);
    for _ in 0..200 {
        let table = TableId::ALL[random.usize(..TableId::ALL.len())];
        let (pos, text) =
            (area.lerp_inside([0.6 * random.f32(), 0.9 * random.f32() - 0.2]), texts[random.usize(..texts.len())]);
        let press =
            |pressed| Event::PointerButton { pos, button: PointerButton::Primary, pressed, modifiers: Modifiers::NONE };
        match random.u8(..12) {
            0..=3 => window.harness.key_press_modifiers(
                [Modifiers::NONE, Modifiers::SHIFT][random.usize(..2)],
                keys[random.usize(..keys.len())],
            ),
            4 | 5 => window.harness.event(Event::Text(text.into())),
            6 => window.harness.event(Event::Paste(text.into())),
            7 | 8 => [Event::PointerMoved(pos), press(true), press(false)]
                .into_iter()
                .for_each(|event| window.harness.event(event)),
            9 => window.act(Action::Reveal(Place::Cell { table, row: random.usize(..9), column: "name" })),
            _ => window.act(Action::Run(commands[random.usize(..commands.len())])),
        }
        window.harness.step();
        edited_steps += usize::from(*window.workspace().scenario() != scenario);
    }
    assert!(edited_steps > 50);
    let context = window.harness.ctx.clone();
    window.harness.state_mut().perform_all(&context, (0..1000).map(|_| Action::Run(Command::Undo)).collect());
    assert_eq!(*window.workspace().scenario(), scenario);
}

#[test]
fn a_rule_is_out_of_sight_until_it_is_asked_for_and_then_takes_a_percentage() {
    let (mut window, _folder) = Window::on(square());
    assert!(!window.says("Failure share, row 1") && !window.says("Equipment tab"));
    window.click("Add a column");
    window.click("Failure share");
    window.click_cell("Failure share, row 1");
    window.type_keys("50 %\n");
    assert_eq!(window.workspace().scenario().demands[0].failure_share, Some(0.5));
    assert!(window.says("Failure share, row 1: 50%"));
}

#[test]
fn a_group_is_suggested_as_the_end_of_a_demand_and_has_its_place_in_the_matrix() {
    let (mut window, _folder) = Window::on(square_with_group());
    window.click_cell("To, row 1");
    window.type_keys("cac\n");
    assert_eq!(window.demand_lines()[0], "out A caches 12");
    window.click("Demand matrix");
    assert!(window.says("caches, row 1: 12"));
}

#[test]
fn a_note_named_like_a_rule_is_put_to_use_on_request() {
    let mut scenario = square();
    scenario.demands[1].notes = vec![("max_hops".into(), "2".into())];
    let (mut window, _folder) = Window::on(scenario);
    window.click("Keep as notes");
    assert!(!window.workspace().scenario().has_rules());
    window.click("Use a note…");
    window.click("Use \"max_hops\" as the max hops");
    let demand = &window.workspace().scenario().demands[1];
    assert_eq!((demand.max_hops, demand.notes.len()), (Some(2.0), 0));
}

#[test]
fn the_generator_of_modules_can_fill_the_catalogue_in_their_place() {
    let (mut window, _folder) = Window::on(square());
    window.click("Modules tab");
    window.click("Generate modules…");
    window.click("One catalogue, which follows every change");
    assert!(window.says("takes the place of the 1 module"));
    window.click("Generate");
    window.until(|window| window.workspace().scenario().modules.is_empty());
    window.settle();
    assert_eq!(window.workspace().scenario().offers().len(), 5);
    assert!(window.says("Cost per length, row 1"));
}
