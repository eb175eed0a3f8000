//! Chooses, copies, renames and deletes variants.

use crate::app::action::Action;
use crate::app::command::Command;
use crate::app::widgets;
use crate::app::workspace::{VariantChange, Workspace};
use crate::scenario::Name;
use crate::text::shorten;
use eframe::egui::{Area, Button, ComboBox, Context, Id, Key, Modifiers, Order, Pos2, RichText, TextEdit, Ui, vec2};

/// A variant that has just been made, and the name being typed for it.
#[derive(Clone, Default)]
struct Naming {
    original: Name,
    made: Name,
    draft: String,
    has_had_focus: bool,
}

fn naming_id() -> Id {
    Id::new("naming a variant")
}

/// Opens a field under the list of variants. It holds nothing up: the variant keeps its number unless it is named.
pub fn ask_for_name(context: &Context, original: Name, made: Name) {
    let naming = Naming { original, draft: made.to_string(), made, has_had_focus: false };
    context.data_mut(|data| data.insert_temp(naming_id(), naming));
}

fn name_prompt(context: &Context, corner: Pos2, current: &Name, actions: &mut Vec<Action>) {
    let naming = context.data_mut(|data| data.remove_temp::<Naming>(naming_id()));
    let Some(mut naming) = naming.filter(|naming| naming.made == *current) else { return };
    let id = naming_id().with("field");
    let prompt = Area::new(naming_id()).order(Order::Foreground).fixed_pos(corner).show(context, |ui| {
        let contents = |ui: &mut Ui| {
            ui.set_width(280.0);
            let label = ui.label(widgets::strong(ui, "Name of the new variant"));
            let field = TextEdit::singleline(&mut naming.draft).id(id).margin(vec2(6.0, 4.0)).desired_width(268.0);
            let field = ui.add(field).labelled_by(label.id);
            ui.weak(format!("You are now in a copy of {}.", shorten(&naming.original, 40)));
            field
        };
        widgets::floating(ui).inner_margin(10).show(ui, contents).inner
    });
    naming.has_had_focus |= prompt.inner.has_focus();
    if !naming.has_had_focus {
        prompt.inner.request_focus();
        widgets::select_text(context, id, &naming.draft);
        context.request_repaint();
    } else if !prompt.inner.has_focus() {
        let is_wanted = !context.input(|input| input.key_pressed(Key::Escape));
        // A table would take it next, and go to its first row.
        context.input_mut(|input| input.consume_key(Modifiers::NONE, Key::Enter));
        return actions.extend(is_wanted.then_some(Action::Variants(VariantChange::Rename(naming.draft))));
    }
    context.data_mut(|data| data.insert_temp(naming_id(), naming));
}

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
        for command in [Command::NewVariant, Command::Compare, Command::SideBySide, Command::Sweep] {
            actions.extend(ui.selectable_label(false, command.label()).clicked().then_some(Action::Run(command)));
        }
    });
    ui.ctx().accesskit_node_builder(list.response.id, |node| node.set_label("Variant"));
    name_prompt(ui.ctx(), list.response.rect.left_bottom() + vec2(0.0, 6.0), name, actions);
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
