//! Chooses the model by the question that it answers.

use crate::app::action::Action;
use crate::app::command::Command;
use crate::app::questions::{families, name_and_icon};
use crate::app::widgets;
use crate::scenario::{Model, Value};
use eframe::egui::{Button, ComboBox, Response, RichText, Ui, WidgetType};

const LIST_WIDTH: f32 = 430.0;

pub fn field(ui: &mut Ui, chosen: Model, actions: &mut Vec<Action>) -> (Response, Option<Value>) {
    let list = ComboBox::from_id_salt("model").width(ui.available_width()).height(480.0).wrap();
    let list = list.selected_text(chosen.question()).show_ui(ui, |ui| choices(ui, chosen));
    ui.ctx().accesskit_node_builder(list.response.id, |node| node.set_label("Question"));
    let about = ui.link(RichText::new("How this question works").small());
    actions.extend(about.clicked().then_some(Action::Run(Command::QuestionHelp)));
    (list.response, list.inner.flatten().map(|model| model.word().into()))
}

fn choices(ui: &mut Ui, chosen: Model) -> Option<Model> {
    let mut picked = None;
    ui.set_width(LIST_WIDTH);
    ui.spacing_mut().item_spacing.y = 1.0;
    for (family, models) in families() {
        ui.add_space(5.0);
        ui.label(widgets::strong(ui, format!("  {family}")).small().weak());
        ui.add_space(2.0);
        for model in models {
            let (name, icon) = name_and_icon(model);
            let line = Button::selectable(model == chosen, format!("{icon}  {}", model.question()));
            let line = ui.add(line.right_text(RichText::new(name).small().weak()).min_size([LIST_WIDTH, 24.0].into()));
            if widgets::named(line, WidgetType::Button, model.question()).clicked() {
                picked = Some(model);
            }
        }
    }
    picked
}
