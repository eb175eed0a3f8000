//! A group of facts about the selection, and how it is drawn.

use crate::app::action::Action;
use crate::app::theme;
use crate::scenario::{Name, TableId};
use crate::text::{format_count, format_number, shorten};
use eframe::egui::{Button, CollapsingHeader, Frame, Label, Link, Margin, RichText, Sides, Ui};

const STATES_UNFOLDED: usize = 3;
/// A longer one would leave no room for its name.
pub const LONGEST_FIGURE: usize = 24;

pub struct Group {
    pub(super) title: String,
    pub(super) facts: Vec<Fact>,
}

pub(super) enum Fact {
    Figure {
        name: String,
        text: String,
        help: String,
        is_alarming: bool,
    },
    /// Each shows its flows when clicked.
    States {
        name: String,
        states: Vec<Name>,
    },
    /// The state of the figure above.
    In(Name),
    /// Those that cross a link. Each shows its routes when clicked.
    Demands {
        count: usize,
        largest: Vec<Crossing>,
        is_open: bool,
    },
    Line(String),
    /// Says more about the line above.
    Aside(String),
}

pub(super) struct Crossing {
    pub demand: Name,
    pub ends: String,
    pub volume: String,
}

pub(super) fn figure(name: impl Into<String>, text: String) -> Fact {
    Fact::Figure { name: name.into(), text, help: String::new(), is_alarming: false }
}

impl Group {
    pub fn show(&self, ui: &mut Ui, actions: &mut Vec<Action>) {
        ui.spacing_mut().item_spacing.y = 3.0;
        ui.spacing_mut().interact_size.y = 16.0;
        if !self.title.is_empty() {
            ui.label(crate::app::widgets::strong(ui, shorten(&self.title, 100)).small());
        }
        self.facts.iter().for_each(|fact| fact.show(ui, actions));
        ui.add_space(2.0);
    }
}

impl Fact {
    fn show(&self, ui: &mut Ui, actions: &mut Vec<Action>) {
        match self {
            Self::Line(text) => drop(ui.label(text)),
            Self::In(state) => {
                let indented = Frame::NONE.inner_margin(Margin { left: ui.spacing().indent as i8, ..Margin::ZERO });
                indented.show(ui, |ui| show_states(ui, std::slice::from_ref(state), actions));
            }
            Self::Demands { count, largest, is_open } => {
                let heading = RichText::new(format!("Crossed by {}", format_count(*count, "demand"))).weak();
                CollapsingHeader::new(heading).id_salt(("crossings", is_open)).default_open(*is_open).show_unindented(
                    ui,
                    |ui| {
                        largest.iter().for_each(|crossing| crossing.show(ui, actions));
                        if *count > largest.len() {
                            ui.weak(format!("And {} smaller.", format_number((count - largest.len()) as f64)));
                        }
                    },
                );
            }
            Self::Aside(text) => drop(ui.label(RichText::new(text).small().weak())),
            Self::Figure { name, text, help, is_alarming } => {
                let colours = theme::colours(ui);
                let value = RichText::new(shorten(text, LONGEST_FIGURE)).color(if *is_alarming {
                    colours.bad
                } else {
                    colours.text
                });
                let (label, _) =
                    Sides::new().shrink_left().truncate().show(ui, |ui| ui.weak(name), |ui| ui.add(Label::new(value)));
                if !help.is_empty() {
                    label.on_hover_text(help);
                }
            }
            Self::States { name, states } => {
                ui.weak(name);
                let (first, rest) = states.split_at(states.len().min(STATES_UNFOLDED));
                ui.indent(name, |ui| show_states(ui, first, actions));
                if !rest.is_empty() {
                    let more =
                        CollapsingHeader::new(RichText::new(format!("{} more", rest.len())).weak()).id_salt(name);
                    more.show(ui, |ui| show_states(ui, rest, actions));
                }
            }
        }
    }
}

impl Crossing {
    fn show(&self, ui: &mut Ui, actions: &mut Vec<Action>) {
        let line = Button::selectable(false, &*self.demand).right_text(&self.volume).small().truncate();
        let line = ui.add(line.min_size([ui.available_width(), 0.0].into()));
        if line.on_hover_text(format!("Show the routes of {}", shorten(&self.demand, 80))).clicked() {
            actions.push(Action::SelectNamed(TableId::Demands, self.demand.clone()));
        }
        ui.add_space(-4.0);
        let indented = Frame::NONE.inner_margin(Margin { left: ui.spacing().button_padding.x as i8, ..Margin::ZERO });
        indented.show(ui, |ui| ui.add(Label::new(RichText::new(&self.ends).small().weak()).truncate()));
    }
}

fn show_states(ui: &mut Ui, states: &[Name], actions: &mut Vec<Action>) {
    for state in states {
        if ui.add(Link::new(shorten(state, 80))).on_hover_text("Show the traffic in this state on the map.").clicked() {
            actions.push(Action::ShowState(Some(state.clone())));
        }
    }
}
