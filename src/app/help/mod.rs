//! Help in context, from the manual's own pages and the columns' descriptions.

mod markdown;

use super::command::Command;
use super::widgets;
use crate::scenario::{Column, Record, Settings, TableId, title_of};
use eframe::egui::{Align, Align2, Context, Key, Layout, Panel, ScrollArea, Ui, Window, vec2};

#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub enum Page {
    Window,
    Map,
    Tables,
    Methods,
    Restoration,
    Modernisation,
    Topology,
    Freight,
    Transport,
    Allocation,
    Location,
    Placement,
    Columns,
    Shortcuts,
}

const PAGES: [(Page, &str); 14] = [
    (Page::Window, "The window"),
    (Page::Map, "The map"),
    (Page::Tables, "Editing"),
    (Page::Methods, "Methods"),
    (Page::Restoration, "Restoration"),
    (Page::Modernisation, "Modernisation"),
    (Page::Topology, "Topology"),
    (Page::Freight, "Freight"),
    (Page::Transport, "Transport"),
    (Page::Allocation, "Allocation"),
    (Page::Location, "Location"),
    (Page::Placement, "Placement"),
    (Page::Columns, "Columns"),
    (Page::Shortcuts, "Commands"),
];

impl Page {
    /// Each section's heading and text. The first is the page's introduction.
    fn sections(self) -> Vec<(String, &'static str)> {
        let manual = match self {
            Self::Window => include_str!("../../../docs/window.md"),
            Self::Map => include_str!("../../../docs/map.md"),
            Self::Tables => include_str!("../../../docs/editing.md"),
            Self::Methods => include_str!("../../../docs/methods.md"),
            Self::Restoration => include_str!("../../../docs/restoration.md"),
            Self::Modernisation => include_str!("../../../docs/modernisation.md"),
            Self::Topology => include_str!("../../../docs/topology.md"),
            Self::Freight => include_str!("../../../docs/freight.md"),
            Self::Transport => include_str!("../../../docs/transport.md"),
            Self::Allocation => include_str!("../../../docs/allocation.md"),
            Self::Location => include_str!("../../../docs/location.md"),
            Self::Placement => include_str!("../../../docs/placement.md"),
            Self::Columns => {
                let tables = TableId::ALL.iter().map(|table| (title_of(table.spec().name), table.spec().help));
                return tables.chain([("Settings".into(), "The question to ask, and how to solve it.")]).collect();
            }
            Self::Shortcuts => return vec![("Commands".into(), "")],
        };
        let sections = manual.split("\n## ").map(|section| section.split_once('\n').unwrap_or((section, "")));
        sections.map(|(heading, text)| (heading.trim_matches(['#', ' ', '\r']).into(), text)).collect()
    }
}

pub struct Help {
    page: Page,
    section: usize,
    /// The column that the pointer was on.
    column: Option<&'static Column>,
}

impl Help {
    pub fn on(page: Page, heading: &str) -> Self {
        Self {
            page,
            section: page.sections().iter().position(|section| section.0 == heading).unwrap_or(0),
            column: None,
        }
    }

    pub fn on_column(column: &'static Column) -> Self {
        let has_it =
            |table: &TableId| table.spec().columns.iter().any(|it| (it.name, it.help) == (column.name, column.help));
        let section = TableId::ALL.iter().position(has_it).unwrap_or(TableId::ALL.len());
        Self { page: Page::Columns, section, column: Some(column) }
    }

    /// Returns whether it stays open.
    pub fn show(&mut self, context: &Context) -> bool {
        let mut open = true;
        let window = Window::new("Help").open(&mut open).collapsible(false).pivot(Align2::CENTER_CENTER);
        window.default_pos(context.content_rect().center()).default_size([760.0, 500.0]).min_width(560.0).show(
            context,
            |ui| {
                let page = self.page;
                widgets::tabs(ui, &mut self.page, &PAGES);
                if page != self.page {
                    (self.section, self.column) = (0, None);
                }
                let sections = self.page.sections();
                if sections.len() > 1 {
                    let contents = Panel::left("help contents").resizable(false).exact_size(190.0);
                    contents
                        .frame(eframe::egui::Frame::new().inner_margin(vec2(4.0, 4.0)))
                        .show(ui, |ui| self.contents(ui, &sections));
                }
                let (heading, text) = &sections[self.section];
                ScrollArea::vertical().id_salt((self.page, self.section)).auto_shrink(false).show(ui, |ui| {
                    eframe::egui::Frame::new()
                        .inner_margin(vec2(14.0, 4.0))
                        .show(ui, |ui| self.section(ui, heading, text));
                });
            },
        );
        open && !context.input(|input| input.key_pressed(Key::Escape))
    }

    fn contents(&mut self, ui: &mut Ui, sections: &[(String, &str)]) {
        ScrollArea::vertical().show(ui, |ui| {
            ui.with_layout(Layout::top_down_justified(Align::Min), |ui| {
                ui.spacing_mut().item_spacing.y = 1.0;
                for (position, (heading, _)) in sections.iter().enumerate() {
                    if ui.selectable_value(&mut self.section, position, heading).clicked() {
                        self.column = None;
                    }
                }
            });
        });
    }

    fn section(&self, ui: &mut Ui, heading: &str, text: &str) {
        if let Some(column) = self.column {
            widgets::card(ui).fill(super::theme::colours(ui).accent_soft).show(ui, |ui| {
                ui.set_width(ui.available_width());
                ui.label(widgets::strong(ui, title_of(column.name)));
                ui.label(format!("{} It takes {}.", column.help, column.expectation()));
            });
        }
        ui.heading(heading);
        markdown::show(ui, text);
        match self.page {
            Page::Columns => {
                let columns = TableId::ALL.get(self.section).map_or(Settings::COLUMNS, |table| table.spec().columns);
                columns
                    .iter()
                    .for_each(|it| markdown::row(ui, &[format!("**{}**", title_of(it.name)), it.help.into()]));
            }
            Page::Shortcuts => {
                for &command in Command::ALL {
                    let (name, keys) =
                        (command.label().trim_end_matches('…'), widgets::shortcut_text(ui.ctx(), command));
                    markdown::row(ui, &[format!("{}  **{name}**", command.icon()), keys, command.tooltip().into()]);
                }
            }
            _ => {}
        }
    }
}
