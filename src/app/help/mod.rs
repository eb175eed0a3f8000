//! Help in context, from the manual's own pages and the columns' descriptions.

mod markdown;

use super::command::Command;
use super::questions::{families, name_and_icon};
use super::widgets;
use crate::scenario::{Column, Model, Record, Settings, TableId, title_of};
use eframe::egui::{Align, Align2, Button, Context, Key, Layout, Panel, RichText, ScrollArea, Ui, Window, vec2};

#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub enum Page {
    Window,
    Map,
    Tables,
    Rules,
    Routers,
    Measured,
    Workbooks,
    Maps,
    Exports,
    Model(Model),
    Methods,
    Columns,
    Shortcuts,
}

/// The pages under their headings.
fn contents() -> [(&'static str, Vec<Page>); 3] {
    let models = families().into_iter().flat_map(|family| family.1);
    [
        (
            "Using Relnet",
            vec![
                Page::Window,
                Page::Map,
                Page::Tables,
                Page::Workbooks,
                Page::Maps,
                Page::Rules,
                Page::Routers,
                Page::Measured,
                Page::Exports,
            ],
        ),
        ("The questions", models.map(Page::Model).collect()),
        ("Reference", vec![Page::Methods, Page::Columns, Page::Shortcuts]),
    ]
}

impl Page {
    fn title(self) -> &'static str {
        match self {
            Self::Window => "The window",
            Self::Map => "The map",
            Self::Tables => "Editing",
            Self::Rules => "Planning by rules",
            Self::Routers => "Shortest routes",
            Self::Measured => "Measured loads",
            Self::Workbooks => "Your own workbook",
            Self::Maps => "From a GIS export",
            Self::Exports => "Exports",
            Self::Model(model) => name_and_icon(model).0,
            Self::Methods => "Methods",
            Self::Columns => "Settings and tables",
            Self::Shortcuts => "Commands",
        }
    }

    /// Each section's heading and text. The first is the page's introduction.
    fn sections(self) -> Vec<(String, &'static str)> {
        let manual = match self {
            Self::Routers => include_str!("../../../docs/shortest.md"),
            Self::Measured => include_str!("../../../docs/measured.md"),
            Self::Workbooks => include_str!("../../../docs/workbooks.md"),
            Self::Maps => include_str!("../../../docs/gis.md"),
            Self::Exports => include_str!("../../../docs/exports.md"),
            Self::Window => include_str!("../../../docs/window.md"),
            Self::Map => include_str!("../../../docs/map.md"),
            Self::Tables => include_str!("../../../docs/editing.md"),
            Self::Rules => include_str!("../../../docs/rules.md"),
            Self::Methods => include_str!("../../../docs/methods.md"),
            Self::Model(model) => crate::models::describe(model).manual,
            Self::Columns => {
                let tables = TableId::ALL.iter().map(|table| (title_of(table.spec().name), table.spec().help));
                let settings = ("Settings".into(), "The question to ask, and how to solve it.");
                return [settings].into_iter().chain(tables).collect();
            }
            Self::Shortcuts => return vec![("Commands".into(), "")],
        };
        sections_of(manual)
    }
}

fn sections_of(manual: &str) -> Vec<(String, &str)> {
    let sections = manual.split("\n## ").map(|section| section.split_once('\n').unwrap_or((section, "")));
    sections.map(|(heading, text)| (heading.trim_matches(['#', ' ', '\r']).into(), text)).collect()
}

pub struct Help {
    page: Page,
    section: usize,
    /// The column that the pointer was on.
    column: Option<&'static Column>,
    /// Whether the list of contents has scrolled to the open section.
    is_found: bool,
}

impl Help {
    pub fn on(page: Page, heading: &str) -> Self {
        Self {
            page,
            section: page.sections().iter().position(|section| section.0 == heading).unwrap_or(0),
            column: None,
            is_found: false,
        }
    }

    pub fn on_model(model: Model) -> Self {
        Self::on(Page::Model(model), "")
    }

    pub fn on_column(column: &'static Column) -> Self {
        let has_it =
            |table: &TableId| table.spec().columns.iter().any(|it| (it.name, it.help) == (column.name, column.help));
        let section = TableId::ALL.iter().position(has_it).map_or(0, |table| table + 1);
        Self { page: Page::Columns, section, column: Some(column), is_found: false }
    }

    /// Returns whether it stays open.
    pub fn show(&mut self, context: &Context) -> bool {
        let mut open = true;
        let window = Window::new("Help").open(&mut open).collapsible(false).pivot(Align2::CENTER_CENTER);
        window.default_pos(context.content_rect().center()).default_size([860.0, 540.0]).min_width(560.0).show(
            context,
            |ui| {
                let contents = Panel::left("help contents").resizable(false).exact_size(220.0);
                contents.frame(eframe::egui::Frame::new().inner_margin(4)).show(ui, |ui| self.contents(ui));
                let sections = self.page.sections();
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

    fn contents(&mut self, ui: &mut Ui) {
        ScrollArea::vertical().auto_shrink(false).show(ui, |ui| {
            ui.with_layout(Layout::top_down_justified(Align::Min), |ui| {
                ui.spacing_mut().item_spacing.y = 0.0;
                for (heading, pages) in contents() {
                    ui.add_space(6.0);
                    ui.label(widgets::strong(ui, heading).small().weak());
                    pages.into_iter().for_each(|page| self.entries(ui, page));
                }
            });
        });
    }

    /// A page's line in the contents, and if it is open, one for each of its sections.
    fn entries(&mut self, ui: &mut Ui, page: Page) {
        let sections = if page == self.page { page.sections() } else { vec![Default::default()] };
        for (position, (heading, _)) in sections.iter().enumerate() {
            let is_open = (page, position) == (self.page, self.section);
            let text =
                if position == 0 { page.title().into() } else { RichText::new(format!("     {heading}")).size(12.5) };
            let line = ui.add(Button::selectable(is_open, text).truncate());
            if is_open && !std::mem::replace(&mut self.is_found, true) {
                line.scroll_to_me(Some(Align::Center));
            }
            if line.clicked() {
                (self.page, self.section, self.column) = (page, position, None);
            }
        }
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
                let columns =
                    self.section.checked_sub(1).map_or(Settings::COLUMNS, |it| TableId::ALL[it].spec().columns);
                columns.iter().for_each(|it| {
                    markdown::row(ui, &[format!("**{}**", title_of(it.name)), it.help.into()], &[1.0, 2.0])
                });
            }
            Page::Shortcuts => {
                for &command in Command::ALL {
                    let (name, keys) = (command.name(), widgets::shortcut_text(ui.ctx(), command));
                    let cells = [format!("{}  **{name}**", command.icon()), keys, command.tooltip().into()];
                    markdown::row(ui, &cells, &[1.0, 1.0, 2.0]);
                }
            }
            // An introduction alone would not yet say what to do.
            Page::Model(_) if self.section == 0 => {
                if let Some((heading, text)) = self.page.sections().get(1) {
                    ui.heading(heading);
                    markdown::show(ui, text);
                }
            }
            _ => {}
        }
    }
}
