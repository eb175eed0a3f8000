//! Chooses, copies, renames and deletes variants.

use crate::app::action::Action;
use crate::app::command::Command;
use crate::app::widgets;
use crate::app::workspace::{VariantChange, Workspace};
use crate::text::shorten;
use eframe::egui::{Button, ComboBox, RichText, Ui};

pub fn variant_bar(ui: &mut Ui, workspace: &Workspace, actions: &mut Vec<Action>) {
    let (document, name) = (workspace.document(), workspace.variant_name());
    let list = ComboBox::from_id_salt("variant").width(110.0).selected_text(shorten(name, 16)).show_ui(ui, |ui| {
        ui.set_min_width(240.0);
        ui.label(RichText::new("Each variant is a design of its own, in the same file.").small().weak());
        for (position, variant) in document.variants.iter().enumerate() {
            if ui.selectable_label(position == document.current, shorten(&variant.name, 60)).clicked() {
                actions.push(Action::Variants(VariantChange::Switch(position)));
            }
        }
        ui.separator();
        for command in [Command::NewVariant, Command::Compare] {
            actions.extend(ui.selectable_label(false, command.label()).clicked().then_some(Action::Run(command)));
        }
    });
    ui.ctx().accesskit_node_builder(list.response.id, |node| node.set_label("Variant"));
    list.response.on_hover_text("The variant in use. A file can hold several designs of one network.");
    widgets::command_icon(ui, Command::NewVariant, false, actions);
    widgets::more_menu(ui, "Rename or delete the variant", |ui| {
        ui.weak("Name");
        if let Some(name) = widgets::text_field(ui, "Name of the variant", name, "", false).1 {
            actions.push(Action::Variants(VariantChange::Rename(name)));
        }
        ui.separator();
        let delete = Button::new(Command::DeleteVariant.caption());
        if ui.add_enabled(document.variants.len() > 1, delete.frame_when_inactive(false)).clicked() {
            actions.push(Action::Run(Command::DeleteVariant));
            ui.close();
        }
    });
}
