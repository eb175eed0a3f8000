//! Keeps what screen readers are told about the keyboard's focus consistent.

use eframe::egui::{Context, FullOutput, Plugin, accesskit_root_id};

/// egui lets a widget take the focus in a frame that does not draw it, and AccessKit panics at a focus that it
/// cannot find. For that one frame the window itself is said to have it.
pub struct FocusGuard;

impl Plugin for FocusGuard {
    fn debug_name(&self) -> &'static str {
        "focus guard"
    }

    fn output_hook(&mut self, _: &Context, output: &mut FullOutput) {
        if let Some(update) = &mut output.platform_output.accesskit_update
            && update.nodes.iter().all(|(id, _)| *id != update.focus)
        {
            update.focus = accesskit_root_id().accesskit_id();
        }
    }
}

#[test]
fn a_focus_on_nothing_is_given_to_the_window() {
    let context = Context::default();
    context.enable_accesskit();
    context.add_plugin(FocusGuard);
    let undrawn = eframe::egui::Id::new("undrawn");
    let mut output = context.run_ui(Default::default(), |ui| ui.memory_mut(|memory| memory.request_focus(undrawn)));
    output.textures_delta.clear();
    assert_eq!(context.memory(|memory| memory.focused()), Some(undrawn));
    assert_eq!(output.platform_output.accesskit_update.unwrap().focus, accesskit_root_id().accesskit_id());
}
