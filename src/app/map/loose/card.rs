//! The lists of loose ends, joints and pieces, with a button that mends each.

use super::{List, LooseEnds, around, around_piece};
use crate::app::action::{Action, Tone};
use crate::app::map::stage::Stage;
use crate::app::tables::entry::read_number;
use crate::app::workspace::Selection;
use crate::app::{theme, widgets};
use crate::editing::{Landing, LooseEnd, join_loose_ends, part};
use crate::scenario::{LARGEST_NUMBER, Scenario, TableId, plain_number};
use crate::text::{format_count, format_number, format_significant};
use eframe::egui::{
    Align, Button, DragValue, Label, Layout, RichText, ScrollArea, Sense, Sides, Ui, UiBuilder, WidgetType, vec2,
};
use egui_phosphor::regular as icons;
use kurbo::Rect;

const ROW_HEIGHT: f32 = 37.0;
/// What the card takes beside its list, with the zoom buttons below it.
const HEIGHT_OF_THE_REST: f32 = 290.0;

/// One line of a list.
struct Entry {
    node: usize,
    title: String,
    detail: String,
    verb: Option<&'static str>,
}

#[derive(Default)]
pub struct Outcome {
    pub closes: bool,
    /// The part of the world to show.
    pub sight: Option<Rect>,
}

impl LooseEnds {
    pub fn card(&mut self, ui: &mut Ui, stage: &Stage, actions: &mut Vec<Action>) -> Outcome {
        self.pointed_at = None;
        let title = match self.findings.pieces.len() {
            0 => "Loose ends".into(),
            1 => "All in one piece".into(),
            count => format!("In {}", format_count(count, "piece")),
        };
        let close = |ui: &mut Ui| widgets::icon_button(ui, icons::X, "Close the loose ends", false).clicked();
        let closes = Sides::new().height(28.0).show(ui, |ui| ui.label(widgets::strong(ui, title)), close).1;
        if self.task.is_some() || self.fault.is_some() {
            match &self.fault {
                Some(fault) => ui.colored_label(theme::colours(ui).bad, fault),
                None => ui.spinner(),
            };
            return Outcome { closes, sight: None };
        }
        let list = self.choose_list(ui);
        ui.separator();
        let sight = self.show_list(ui, list, stage, actions);
        if list == List::Loose && self.findings.loose.len() > 1 {
            ui.separator();
            self.offer_all(ui, stage.scenario, actions);
        }
        Outcome { closes, sight }
    }

    fn len(&self, list: List) -> usize {
        match list {
            List::Loose => self.findings.loose.len(),
            List::Joined => self.findings.joints.len(),
            List::Pieces => self.findings.pieces.len(),
        }
    }

    fn node(&self, list: List, position: usize) -> usize {
        match list {
            List::Loose => self.findings.loose[position].node,
            List::Joined => self.findings.joints[position].node,
            List::Pieces => self.findings.pieces[position][0],
        }
    }

    fn choose_list(&mut self, ui: &mut Ui) -> List {
        let tabs = [(List::Loose, "Loose", 0), (List::Joined, "Joined", 1), (List::Pieces, "Pieces", 2)];
        let tabs = Vec::from_iter(tabs.into_iter().filter(|&(list, _, least)| self.len(list) >= least));
        let first = tabs.iter().map(|tab| tab.0).find(|&list| self.len(list) > 0).unwrap_or(List::Loose);
        let mut chosen = self.list.filter(|list| tabs.iter().any(|tab| tab.0 == *list)).unwrap_or(first);
        ui.horizontal_wrapped(|ui| {
            (ui.spacing_mut().item_spacing.x, ui.spacing_mut().button_padding.x) = (2.0, 5.0);
            for &(list, word, _) in tabs.iter().filter(|_| tabs.len() > 1) {
                let count = format!(" {}", format_number(self.len(list) as f64));
                let count = if list == List::Pieces { "" } else { &count };
                ui.selectable_value(&mut chosen, list, format!("{word}{count}"));
            }
        });
        *self.list.insert(chosen)
    }

    fn entry(&self, list: List, position: usize, scenario: &Scenario) -> Entry {
        let node = self.node(list, position);
        let name = scenario.nodes[node].name.to_string();
        match list {
            List::Loose => {
                let end = &self.findings.loose[position];
                let other = match end.landing {
                    Landing::Node(other) => &scenario.nodes[other].name,
                    Landing::Course { link, .. } => &scenario.links[link].name,
                };
                let piece = if end.joins_pieces { "" } else { ", in its own piece" };
                let detail = format!("{} from {other}{piece}", in_words(end.metres));
                Entry { node, title: name, detail, verb: Some("Join") }
            }
            List::Joined => {
                let joint = &self.findings.joints[position];
                let (link, gap) = (&scenario.links[joint.link].name, in_words(joint.metres));
                let detail = format!("{gap} {} {link}", if joint.onward.is_some() { "off" } else { "from the end of" });
                Entry { node, title: name, detail, verb: Some("Part") }
            }
            List::Pieces => {
                let title = format_count(self.findings.pieces[position].len(), "node");
                Entry { node, title, detail: format!("with {name}"), verb: None }
            }
        }
    }

    /// Returns the part of the world that a click asks for.
    fn show_list(&mut self, ui: &mut Ui, list: List, stage: &Stage, actions: &mut Vec<Action>) -> Option<Rect> {
        let (count, selected) = (self.len(list), stage.selected(TableId::Nodes));
        let advice = match list {
            _ if count == 0 => "No loose ends were found.",
            List::Loose => "Ringed in red. Click one to see it.",
            List::Joined => "Green: joined on opening the file.",
            List::Pieces => "Click one to select its nodes.",
        };
        ui.label(RichText::new(advice).small().weak());
        let pitch = ROW_HEIGHT + ui.spacing().item_spacing.y;
        let height = (stage.view.frame.height() as f32 - HEIGHT_OF_THE_REST).max(2.0 * pitch).min(count as f32 * pitch);
        let mut area = ScrollArea::vertical().id_salt(list as u8).max_height(height).min_scrolled_height(height);
        // A click on a mark brings its row into view.
        let selection = stage.workspace.revisions().selection;
        if std::mem::replace(&mut self.followed_selection, selection) != selection && !ui.ui_contains_pointer() {
            let position = (0..count).find(|&position| selected.contains(&self.node(list, position)));
            area =
                position.into_iter().fold(area, |area, position| area.vertical_scroll_offset(position as f32 * pitch));
        }
        let mut sight = None;
        area.auto_shrink([false, true]).show_rows(ui, ROW_HEIGHT, count, |ui, positions| {
            for position in positions {
                let entry = self.entry(list, position, stage.scenario);
                let [is_pointed_at, is_clicked, is_mended] = row(ui, &entry, selected.contains(&entry.node));
                self.pointed_at = self.pointed_at.or(is_pointed_at.then_some(entry.node));
                if is_mended {
                    self.mend(list, position, stage.scenario, actions);
                } else if is_clicked {
                    sight = Some(self.visit(list, position, stage, actions));
                }
            }
        });
        sight
    }

    fn visit(&self, list: List, position: usize, stage: &Stage, actions: &mut Vec<Action>) -> Rect {
        let node = self.node(list, position);
        let (nodes, sight) = match list {
            List::Loose => (&[node][..], around(stage, node, self.findings.loose[position].metres)),
            List::Joined => (&[node][..], around(stage, node, self.findings.joints[position].metres)),
            List::Pieces => (&self.findings.pieces[position][..], around_piece(stage, &self.findings.pieces[position])),
        };
        actions.push(Action::Select(Selection::of(TableId::Nodes, nodes.iter().copied())));
        sight
    }

    fn mend(&self, list: List, position: usize, scenario: &Scenario, actions: &mut Vec<Action>) {
        match list {
            List::Loose => join(scenario, &self.findings.loose[position..=position], actions),
            List::Joined => actions.push(Action::edit("Part a joint", part(scenario, &self.findings.joints[position]))),
            List::Pieces => {}
        }
    }

    fn offer_all(&mut self, ui: &mut Ui, scenario: &Scenario, actions: &mut Vec<Action>) {
        ui.horizontal(|ui| {
            (ui.spacing_mut().item_spacing.x, ui.spacing_mut().button_padding.x) = (4.0, 5.0);
            ui.label("Within");
            let field = DragValue::new(&mut self.reach_metres).range(0.0..=LARGEST_NUMBER).custom_parser(read_number);
            let field = field.custom_formatter(|metres, _| plain_number(metres));
            widgets::named(ui.add_sized(vec2(44.0, 24.0), field), WidgetType::DragValue, "Metres to join across");
            ui.label("m");
            let loose = &self.findings.loose;
            let near = &loose[..loose.partition_point(|end| end.metres <= self.reach_metres)];
            ui.with_layout(Layout::right_to_left(Align::Center), |ui| {
                let button = Button::new(format!("Join all ({})", format_number(near.len() as f64)));
                if ui.add_enabled(!near.is_empty(), button).clicked() {
                    join(scenario, near, actions);
                }
            });
        });
    }
}

fn join(scenario: &Scenario, loose: &[LooseEnd], actions: &mut Vec<Action>) {
    let (joining, count) = (join_loose_ends(scenario, loose), format_count(loose.len(), "loose end"));
    actions.push(Action::edit(format!("Join {count}"), joining.edit));
    let added = match joining.new_links {
        0 => String::new(),
        links => format!(
            " That took {}, with the capacity and the prices by length of a link beside it.",
            format_count(links, "new link")
        ),
    };
    actions.push(Action::Notify(Tone::Success, format!("Joined {count}.{added}")));
}

fn in_words(metres: f64) -> String {
    match metres {
        ..0.005 => "0 m".into(),
        ..1000.0 => format!("{} m", format_significant(metres, if metres < 100.0 { 2 } else { 3 })),
        _ => format!("{} km", format_significant(metres / 1000.0, 3)),
    }
}

/// Whether the row is pointed at, whether it was clicked, and whether its button was.
fn row(ui: &mut Ui, entry: &Entry, is_selected: bool) -> [bool; 3] {
    let (rect, response) = ui.allocate_exact_size(vec2(ui.available_width(), ROW_HEIGHT), Sense::CLICK);
    let is_pointed_at = ui.rect_contains_pointer(rect);
    if is_pointed_at || is_selected {
        let visuals = ui.visuals();
        let fill = if is_selected { visuals.selection.bg_fill } else { visuals.widgets.hovered.weak_bg_fill };
        ui.painter().rect_filled(rect, theme::RADIUS, fill);
    }
    let inner = UiBuilder::new().max_rect(rect.shrink2(vec2(4.0, 3.0))).layout(Layout::right_to_left(Align::Center));
    let mut inner = ui.new_child(inner);
    let is_mended = entry.verb.is_some_and(|verb| {
        widgets::named(inner.button(verb), WidgetType::Button, &format!("{verb} {}", entry.title)).clicked()
    });
    inner.with_layout(Layout::top_down(Align::Min), |ui| {
        ui.spacing_mut().item_spacing.y = 0.0;
        for text in [RichText::new(&entry.title), RichText::new(&entry.detail).small().weak()] {
            ui.add(Label::new(text).truncate().selectable(false));
        }
    });
    let response = widgets::named(response, WidgetType::Button, &format!("Show {}", entry.title));
    [is_pointed_at, response.clicked(), is_mended]
}
