//! Finds a command by a few letters of its name or purpose.

use super::action::Action;
use super::command::Command;
use super::widgets;
use eframe::egui::{Align2, Button, Context, Frame, Id, Key, Modal, Modifiers, ScrollArea, TextEdit, Ui, vec2};

#[derive(Default)]
pub struct Palette {
    query: String,
    highlighted: usize,
}

/// The commands that mention every word, with those that have them in their label first.
fn matches(query: &str, offered: &[Command]) -> Vec<Command> {
    let query = query.trim().to_lowercase();
    let rank = |command: &Command| {
        let label = command.label().to_lowercase();
        let all = format!("{label} {}", command.tooltip().to_lowercase());
        let has_words = |text: &str| query.split_whitespace().all(|word| text.contains(word));
        [label.starts_with(&query), has_words(&label), has_words(&all)].iter().position(|&found| found)
    };
    let mut found: Vec<_> = offered.iter().copied().filter(|command| rank(command).is_some()).collect();
    found.sort_by_key(rank);
    found
}

impl Palette {
    /// Returns whether it stays open.
    pub fn show(&mut self, context: &Context, offered: &[Command], actions: &mut Vec<Action>) -> bool {
        let id = Id::new("palette");
        let area = Modal::default_area(id).anchor(Align2::CENTER_TOP, vec2(0.0, 80.0));
        let modal = Modal::new(id).area(area).show(context, |ui| {
            ui.set_width(480.0);
            self.contents(ui, offered)
        });
        actions.extend(modal.inner.map(Action::Run));
        modal.inner.is_none() && !modal.should_close()
    }

    fn contents(&mut self, ui: &mut Ui, offered: &[Command]) -> Option<Command> {
        let [up, down, enter] = [Key::ArrowUp, Key::ArrowDown, Key::Enter]
            .map(|key| ui.input_mut(|input| input.consume_key(Modifiers::NONE, key)));
        let field = TextEdit::singleline(&mut self.query).hint_text("Type what you want to do");
        let field = ui.add(field.frame(Frame::new().inner_margin(8)).desired_width(f32::INFINITY));
        field.request_focus();
        if field.changed() {
            self.highlighted = 0;
        }
        ui.separator();
        let found = matches(&self.query, offered);
        self.highlighted =
            (self.highlighted + usize::from(down)).saturating_sub(up.into()).min(found.len().saturating_sub(1));
        let mut chosen = found.get(self.highlighted).copied().filter(|_| enter);
        ScrollArea::vertical().max_height(340.0).min_scrolled_height(340.0).show(ui, |ui| {
            ui.spacing_mut().item_spacing.y = 1.0;
            for (position, &command) in found.iter().enumerate() {
                let is_highlighted = position == self.highlighted;
                let row = Button::selectable(is_highlighted, format!("{}   {}", command.icon(), command.label()))
                    .shortcut_text(widgets::shortcut_text(ui.ctx(), command))
                    .min_size(vec2(ui.available_width(), 30.0));
                let row = ui.add(row);
                if is_highlighted && (up || down || field.changed()) {
                    row.scroll_to_me(None);
                }
                if row.clicked() {
                    chosen = Some(command);
                }
            }
        });
        ui.separator();
        ui.weak(found.get(self.highlighted).map_or("No command that can run now has those words.", |it| it.tooltip()));
        chosen
    }
}

#[test]
fn a_label_outranks_a_tooltip_and_every_word_must_match() {
    assert_eq!(matches("SAVE", Command::ALL)[..2], [Command::Save, Command::SaveAs]);
    assert_eq!(matches("harm rank", Command::ALL), [Command::Check]);
    assert!(matches("save zebra", Command::ALL).is_empty());
}
