//! A planner's own sheets: correcting what they hold, and reloading them.

use super::Window;
use eframe::egui::{Key, Modifiers};

#[test]
fn a_doubtful_input_is_corrected_on_one_screen_and_reloaded_as_one_step() {
    let folder = tempfile::tempdir().unwrap();
    let input = folder.path().join("export");
    let write = |name: &str, text: &str| std::fs::write(input.join(name), text).unwrap();
    std::fs::create_dir(&input).unwrap();
    write("One.csv", "Alku,Loppu,Koko\nAsh,Elm,10\nElm,Oak,20\n");
    write("Two.csv", "Alku,Loppu,Määrä\nAsh,Elm,1\nAsh,Oak,2\nOak,Elm,4\n");
    let mut window = Window::start(folder.path(), Some(input.clone()));
    window.until(|window| window.says("2 links, 3 demands"));
    window.click("Meaning of Koko");
    window.click("Capacity");
    window.until(|window| window.says("2 links, 3 demands"));
    window.click("Open");
    assert_eq!(window.capacities(), [10.0, 20.0]);
    window.press(Modifiers::NONE, Key::Escape);

    write("One.csv", "Alku,Loppu,Koko\nAsh,Elm,10\nElm,Oak,40\n");
    window.press(Modifiers::COMMAND, Key::R);
    window.until(|window| window.says("capacity 20 → 40"));
    assert_eq!(window.capacities(), [10.0, 20.0]);
    window.click("Apply");
    assert_eq!(window.capacities(), [10.0, 40.0]);
    window.press(Modifiers::COMMAND, Key::Z);
    assert_eq!(window.capacities(), [10.0, 20.0]);
}
