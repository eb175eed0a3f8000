use super::*;

#[test]
fn help_on_the_start_page_is_the_tutorial_and_unfolds_one_part_of_the_manual() {
    let folder = tempfile::tempdir().unwrap();
    let mut window = Window::start(folder.path(), None);
    window.press(Modifiers::NONE, Key::F1);
    assert!(window.says("Place the cities") && window.says("Save it"));
    assert!(window.says("An IP network") && !window.says("Measured loads"));
    window.click("Reference");
    assert!(window.says("Measured loads") && !window.says("An IP network"));
}

#[test]
fn a_guide_that_is_kept_aside_outlasts_the_escape_key() {
    let folder = tempfile::tempdir().unwrap();
    let mut window = Window::start(folder.path(), None);
    window.press(Modifiers::NONE, Key::F1);
    window.click("Keep these steps in view");
    window.click("New network");
    window.press(Modifiers::NONE, Key::Escape);
    assert!(window.says("Place the cities") && !window.says("An IP network"));
    window.click("Back to the help");
    assert!(window.says("An IP network"));
    window.press(Modifiers::NONE, Key::Escape);
    assert!(!window.says("Place the cities"));
}
