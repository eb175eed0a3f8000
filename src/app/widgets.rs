//! Small pieces that every panel shares, so that they all look and behave alike.

use super::action::Action;
use super::command::Command;
use super::theme::{self, RADIUS};
use crate::scenario::{Column, Model, title_of};
use eframe::egui::text::{CCursor, CCursorRange};
use eframe::egui::{self, Button, Frame, Id, Response, RichText, Stroke, TextEdit, Ui, WidgetInfo, WidgetType, vec2};

pub const ICON_SIZE: egui::Vec2 = vec2(30.0, 28.0);

/// Names a widget for screen readers, where its own text is an icon or a value.
pub fn named(response: Response, kind: WidgetType, name: &str) -> Response {
    response.widget_info(|| WidgetInfo::labeled(kind, response.enabled(), name));
    response
}

/// A button that shows only an icon.
pub fn icon_button(ui: &mut Ui, icon: &str, name: &str, selected: bool) -> Response {
    let button = Button::selectable(selected, RichText::new(icon).size(16.0)).min_size(ICON_SIZE);
    named(ui.add(button), WidgetType::Button, name)
}

/// A command as an icon, for a toolbar.
pub fn command_icon(ui: &mut Ui, command: Command, selected: bool, actions: &mut Vec<Action>) -> Response {
    offer(icon_button(ui, command.icon(), command.label(), selected), command, actions)
}

/// The faint trace of a command that the question has no use for. It holds the place, so that its neighbours stay put.
pub fn vacancy(ui: &mut Ui, command: Command, text: RichText, size: egui::Vec2, model: Model) {
    let (place, response) = ui.allocate_exact_size(size, egui::Sense::hover());
    let text = egui::WidgetText::from(text).into_galley(ui, None, f32::INFINITY, egui::TextStyle::Button);
    ui.painter().galley(place.center() - text.size() / 2.0, text, theme::colours(ui).weak.gamma_multiply(0.3));
    response.on_hover_text(command.why_not(model));
}

/// A command as an icon and its label.
pub fn command_button(ui: &mut Ui, command: Command, actions: &mut Vec<Action>) -> Response {
    offer(ui.button(command.caption()), command, actions)
}

/// A command as a line of a menu, with its shortcut.
pub fn command_item(ui: &mut Ui, command: Command, actions: &mut Vec<Action>) -> Response {
    let button = Button::new(command.caption());
    offer(ui.add(button.shortcut_text(shortcut_text(ui.ctx(), command))), command, actions)
}

/// Makes any widget stand for a command: its name, its tooltip and its click.
pub fn offer(response: Response, command: Command, actions: &mut Vec<Action>) -> Response {
    if response.clicked() {
        actions.push(Action::Run(command));
    }
    let tooltip = |ui: &mut Ui| {
        ui.horizontal(|ui| {
            ui.label(strong(ui, command.name()));
            ui.weak(shortcut_text(ui.ctx(), command));
        });
        ui.label(command.tooltip());
    };
    named(response, WidgetType::Button, command.label()).on_hover_ui(tooltip).on_disabled_hover_ui(tooltip)
}

pub fn shortcut_text(context: &egui::Context, command: Command) -> String {
    let text = command.shortcut().map(|shortcut| context.format_shortcut(&shortcut)).unwrap_or_default();
    text.replace("Equals", "+").replace("Minus", "−")
}

/// The one button of a dialog or panel that does its main job.
pub fn primary_button(ui: &mut Ui, text: &str) -> Response {
    let colours = theme::colours(ui);
    ui.add(
        Button::new(strong(ui, text).color(colours.on_accent))
            .fill(colours.accent)
            .stroke(Stroke::new(1.0, colours.accent)),
    )
}

/// Text in the heavier weight of the headings.
pub fn strong(ui: &Ui, text: impl Into<String>) -> RichText {
    RichText::new(text).family(egui::TextStyle::Heading.resolve(ui.style()).family)
}

/// The heading of a part of a panel.
pub fn section(ui: &mut Ui, title: &str) {
    ui.add_space(8.0);
    ui.label(strong(ui, title));
}

/// A raised box within a panel.
pub fn card(ui: &Ui) -> Frame {
    let colours = theme::colours(ui);
    Frame::new()
        .fill(colours.surface)
        .stroke(Stroke::new(1.0, colours.border))
        .corner_radius(RADIUS + 2)
        .inner_margin(10)
}

/// Fills a panel with contents that cannot push it wider, however long a name in them is.
pub fn confined(ui: &mut Ui, contents: impl FnOnce(&mut Ui)) {
    let room = ui.available_rect_before_wrap();
    let mut inner = ui.new_child(egui::UiBuilder::new().max_rect(room));
    inner.shrink_clip_rect(room);
    contents(&mut inner);
    ui.advance_cursor_after_rect(room);
}

/// A box that floats over the map.
pub fn floating(ui: &Ui) -> Frame {
    card(ui).inner_margin(6).shadow(ui.visuals().popup_shadow)
}

/// Fills an empty panel with what to do next.
pub fn empty_state(ui: &mut Ui, icon: &str, advice: &str) {
    ui.vertical_centered(|ui| {
        ui.add_space(16.0);
        ui.label(RichText::new(icon).size(28.0).weak());
        ui.weak(advice);
        ui.add_space(4.0);
    });
}

/// Gives a column's field or heading its tooltip, and makes it the subject of F1 while the pointer is on it.
pub fn explain(response: Response, column: &'static Column) -> Response {
    if response.contains_pointer() {
        let pass = response.ctx.cumulative_pass_nr();
        response.ctx.data_mut(|data| data.insert_temp(Id::new("explained"), (pass, column)));
    }
    response.on_hover_ui(|ui| {
        ui.label(strong(ui, title_of(column.name)));
        ui.label(column.help);
    })
}

/// The column whose field or heading is under the pointer.
pub fn explained(context: &egui::Context) -> Option<&'static Column> {
    let (pass, column): (u64, &'static Column) = context.data(|data| data.get_temp(Id::new("explained")))?;
    (pass + 1 >= context.cumulative_pass_nr()).then_some(column)
}

/// A row of tabs across the top of a panel.
pub fn tabs<T: Copy + PartialEq>(ui: &mut Ui, current: &mut T, tabs: &[(T, &str)]) {
    let colours = theme::colours(ui);
    let bottom = ui.cursor().top() + 36.0;
    ui.painter().hline(ui.max_rect().x_range(), bottom - 0.5, (1.0, colours.border));
    ui.horizontal(|ui| {
        ui.spacing_mut().item_spacing.x = if tabs.len() > 4 { 12.0 } else { 18.0 };
        ui.add_space(12.0);
        for &(tab, label) in tabs {
            let text = RichText::new(label).color(if tab == *current { colours.text } else { colours.weak });
            let response = ui.add(Button::new(text).frame(false).min_size(vec2(0.0, 36.0)));
            if tab == *current || response.hovered() || response.has_focus() {
                let colour = if tab == *current { colours.accent } else { colours.weak.gamma_multiply(0.5) };
                ui.painter().hline(response.rect.x_range().expand(2.0), bottom - 1.0, (2.0, colour));
            }
            if response.clicked() {
                *current = tab;
            }
        }
    });
}

/// A field as wide as there is room, which hands back its text once the user leaves it changed. Escape undoes typing.
pub fn text_field(ui: &mut Ui, name: &str, text: &str, hint: &str, multiline: bool) -> (Response, Option<String>) {
    let id = ui.id().with(name);
    let kept = ui.data_mut(|data| data.remove_temp::<(String, String)>(id)).filter(|(original, _)| original == text);
    let mut draft = kept.map_or_else(|| text.to_owned(), |(_, draft)| draft);
    let field =
        if multiline { TextEdit::multiline(&mut draft).desired_rows(3) } else { TextEdit::singleline(&mut draft) };
    let response = ui.add(field.id(id).hint_text(hint).margin(vec2(6.0, 4.0)).desired_width(ui.available_width()));
    ui.ctx().accesskit_node_builder(id, |node| node.set_label(name));
    if response.has_focus() {
        ui.data_mut(|data| data.insert_temp(id, (text.to_owned(), draft)));
        return (response, None);
    }
    let is_wanted = draft != text && !ui.input(|input| input.key_pressed(egui::Key::Escape));
    (response, is_wanted.then_some(draft))
}

/// A [`text_field`] whose text must be read. What is refused stays in it to be mended, with the reason below.
pub fn checked_field<T>(
    ui: &mut Ui,
    [name, text, hint]: [&str; 3],
    multiline: bool,
    read: impl FnOnce(&str) -> Result<T, String>,
) -> (Response, Option<T>) {
    #[derive(Clone, Default)]
    struct Refusal {
        original: String,
        typed: String,
        reason: String,
    }
    let id = ui.id().with((name, "refusal"));
    let mut refusal = ui.data_mut(|data| data.remove_temp::<Refusal>(id)).filter(|it| it.original == text);
    let (response, typed) = text_field(ui, name, refusal.as_ref().map_or(text, |it| &it.typed), hint, multiline);
    if typed.is_some() || (response.lost_focus() && ui.input(|input| input.key_pressed(egui::Key::Escape))) {
        refusal = None;
    }
    let value = typed.filter(|typed| typed != text).and_then(|typed| {
        read(&typed).map_err(|reason| refusal = Some(Refusal { original: text.into(), typed, reason })).ok()
    });
    if let Some(refusal) = refusal {
        let message = format!("Not entered: {}", crate::text::shorten(&refusal.reason, 200));
        ui.label(RichText::new(message).small().color(theme::colours(ui).bad));
        ui.data_mut(|data| data.insert_temp(id, refusal));
    }
    (response, value)
}

/// Selects all of a field's text, so that typing replaces it.
pub fn select_text(context: &egui::Context, field: Id, text: &str) {
    let mut state = TextEdit::load_state(context, field).unwrap_or_default();
    state.cursor.set_char_range(Some(CCursorRange::two(CCursor::new(0), CCursor::new(text.chars().count()))));
    state.store(context, field);
}

/// A button of three dots, whose menu stays open while its fields are used.
pub fn more_menu(ui: &mut Ui, name: &str, contents: impl FnOnce(&mut Ui)) {
    let button = icon_button(ui, egui_phosphor::regular::DOTS_THREE, name, false);
    egui::Popup::menu(&button).close_behavior(egui::PopupCloseBehavior::CloseOnClickOutside).show(|ui| {
        ui.set_width(250.0);
        // A menu's style hides the outline of a field.
        ui.visuals_mut().widgets.inactive.bg_stroke = ui.visuals().widgets.noninteractive.bg_stroke;
        contents(ui);
    });
}

/// A box over the dimmed window. Its response says whether the user tried to close it.
pub fn dialog<T>(
    context: &egui::Context,
    title: &str,
    width: f32,
    contents: impl FnOnce(&mut Ui) -> T,
) -> egui::ModalResponse<T> {
    let frame = Frame::window(&context.global_style()).inner_margin(20);
    egui::Modal::new(Id::new(("dialog", title))).frame(frame).show(context, |ui| {
        ui.set_width(width.min(context.content_rect().width() - 80.0));
        ui.heading(title);
        ui.add_space(4.0);
        contents(ui)
    })
}

/// A dialog for work that the user must wait for, with the time so far. Returns whether the user gives it up.
pub fn waiting_dialog(context: &egui::Context, title: &str) -> bool {
    let (id, pass, now) =
        (Id::new(("waiting", title)), context.cumulative_pass_nr(), context.input(|input| input.time));
    let earlier = context.data(|data| data.get_temp::<(u64, f64)>(id)).filter(|earlier| earlier.0 + 1 == pass);
    let since = earlier.map_or(now, |earlier| earlier.1);
    context.data_mut(|data| data.insert_temp(id, (pass, since)));
    let contents = |ui: &mut Ui| {
        let progress = |ui: &mut Ui| {
            ui.spinner();
            ui.weak(format!("{:.0} s", now - since));
        };
        egui::Sides::new().height(28.0).show(ui, progress, |ui| ui.button("Cancel").clicked()).1
    };
    dialog(context, title, 280.0, contents).inner || context.input(|input| input.key_pressed(egui::Key::Escape))
}

/// The buttons at the foot of a dialog, from the right. The first is the main one, which Enter chooses too.
pub fn dialog_buttons<T: Copy>(ui: &mut Ui, buttons: &[(T, &str)]) -> Option<T> {
    ui.add_space(10.0);
    let row = ui.allocate_ui_with_layout(
        vec2(ui.available_width(), 28.0),
        egui::Layout::right_to_left(egui::Align::Center),
        |ui| {
            ui.spacing_mut().button_padding = vec2(14.0, 6.0);
            let shown = buttons.iter().enumerate().map(|(position, &(choice, label))| {
                if position == 0 { primary_button(ui, label) } else { ui.button(label) }.clicked().then_some(choice)
            });
            shown.fold(None, Option::or)
        },
    );
    let is_enter = |event: &egui::Event| {
        matches!(event, egui::Event::Key { key: egui::Key::Enter, pressed: true, repeat: false, .. })
    };
    // The Enter that ends a field, or that opened the dialog, is not meant for its buttons.
    let (id, pass) = (ui.id().with("free since"), ui.cumulative_pass_nr());
    let was_free = ui.data(|data| data.get_temp::<u64>(id)).is_some_and(|free| free + 1 == pass);
    if ui.memory(|memory| memory.focused().is_none()) {
        ui.data_mut(|data| data.insert_temp(id, pass));
    }
    let entered = was_free
        && ui.input_mut(|input| {
            input.events.iter().any(is_enter) && input.consume_key(egui::Modifiers::NONE, egui::Key::Enter)
        });
    row.inner.or(buttons.first().filter(|_| entered).map(|button| button.0))
}
