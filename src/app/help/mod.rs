//! Help in context, from the manual's own pages and the columns' descriptions.

mod guide;
mod markdown;

use super::command::Command;
use super::questions::{families, name_and_icon};
use super::widgets;
use crate::scenario::{Column, Model, Record, Settings, TableId, title_of};
use eframe::egui::{
    Align, Align2, Button, Context, Id, Key, Layout, Panel, RichText, ScrollArea, Ui, Vec2, Window, vec2,
};
use egui_phosphor::regular as icons;
use guide::Guide;

/// A guide that is kept in view starts at the bottom left, where the set-up leaves room, just above the status bar.
const ASIDE_OFFSET: Vec2 = vec2(6.0, -34.0);
const ASIDE_SIZE: Vec2 = vec2(280.0, 240.0);

#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub enum Page {
    Guide(Guide),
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
    Verification,
    Limits,
    Details,
    Methods,
    NetworkMethods,
    SupplyMethods,
    Columns,
    Shortcuts,
}

/// The parts of the manual with their pages, in the order that a planner needs them.
fn contents() -> [(&'static str, Vec<Page>); 4] {
    let models = families().into_iter().flat_map(|family| family.1);
    [
        ("Step by step", Guide::ALL.map(Page::Guide).into()),
        ("The questions", models.map(Page::Model).collect()),
        (
            "Reference",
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
                Page::Columns,
                Page::Shortcuts,
            ],
        ),
        (
            "Methods and details",
            vec![
                Page::Methods,
                Page::NetworkMethods,
                Page::SupplyMethods,
                Page::Verification,
                Page::Limits,
                Page::Details,
            ],
        ),
    ]
}

impl Page {
    fn title(self) -> &'static str {
        match self {
            Self::Guide(guide) => guide.title_and_steps().0,
            Self::Window => "The window",
            Self::Map => "The map",
            Self::Tables => "The tables",
            Self::Rules => "Planning by rules",
            Self::Routers => "Shortest routes",
            Self::Measured => "Measured loads",
            Self::Workbooks => "Your own workbook",
            Self::Maps => "GIS files",
            Self::Exports => "Exports",
            Self::Model(model) => name_and_icon(model).0,
            Self::Verification => "The independent check",
            Self::Limits => "Limits",
            Self::Details => "The window in detail",
            Self::Methods => "Methods",
            Self::NetworkMethods => "Methods for networks",
            Self::SupplyMethods => "Methods for supply",
            Self::Columns => "Settings and tables",
            Self::Shortcuts => "Commands",
        }
    }

    /// Each section's heading and text. The first is the page's introduction.
    fn sections(self) -> Vec<(String, &'static str)> {
        let manual = match self {
            Self::Guide(guide) => {
                let (title, steps) = guide.title_and_steps();
                return vec![(title.into(), steps)];
            }
            Self::Routers => include_str!("../../../docs/shortest.md"),
            Self::Measured => include_str!("../../../docs/measured.md"),
            Self::Workbooks => include_str!("../../../docs/workbooks.md"),
            Self::Maps => include_str!("../../../docs/gis.md"),
            Self::Exports => include_str!("../../../docs/exports.md"),
            Self::Window => include_str!("../../../docs/window.md"),
            Self::Map => include_str!("../../../docs/map.md"),
            Self::Tables => include_str!("../../../docs/editing.md"),
            Self::Rules => include_str!("../../../docs/rules.md"),
            Self::Verification => include_str!("../../../docs/verification.md"),
            Self::Limits => include_str!("../../../docs/limits.md"),
            Self::Details => include_str!("../../../docs/details.md"),
            Self::Methods => include_str!("../../../docs/methods.md"),
            Self::NetworkMethods => include_str!("../../../docs/methods-networks.md"),
            Self::SupplyMethods => include_str!("../../../docs/methods-supply.md"),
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
    /// Whether a guide stands alone in a small window, so that its steps can be followed.
    is_aside: bool,
}

impl Help {
    pub fn on(page: Page, heading: &str) -> Self {
        Self {
            page,
            section: page.sections().iter().position(|section| section.0 == heading).unwrap_or(0),
            column: None,
            is_found: false,
            is_aside: false,
        }
    }

    pub fn on_first_plan() -> Self {
        Self::on(Page::Guide(Guide::FirstPlan), "")
    }

    pub fn on_model(model: Model) -> Self {
        Self::on(Page::Model(model), "")
    }

    pub fn on_column(column: &'static Column) -> Self {
        let has_it =
            |table: &TableId| table.spec().columns.iter().any(|it| (it.name, it.help) == (column.name, column.help));
        let section = TableId::ALL.iter().position(has_it).map_or(0, |table| table + 1);
        Self { section, column: Some(column), ..Self::on(Page::Columns, "") }
    }

    /// Returns whether it stays open.
    pub fn show(&mut self, context: &Context) -> bool {
        if let (true, Page::Guide(guide)) = (self.is_aside, self.page) {
            return self.show_aside(context, guide);
        }
        let mut open = true;
        let window = Window::new("Help").open(&mut open).collapsible(false).pivot(Align2::CENTER_CENTER);
        window.default_pos(context.content_rect().center()).default_size([860.0, 540.0]).min_width(560.0).show(
            context,
            |ui| {
                let contents = Panel::left("help contents").resizable(false).exact_size(240.0);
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

    /// Esc leaves it open, since the steps themselves ask for that key.
    fn show_aside(&mut self, context: &Context, guide: Guide) -> bool {
        let (title, steps) = guide.title_and_steps();
        let mut open = true;
        let window = Window::new(RichText::new(title).size(13.0))
            .id(Id::new("guide aside"))
            .open(&mut open)
            .pivot(Align2::LEFT_BOTTOM);
        let corner = context.content_rect().left_bottom() + ASIDE_OFFSET;
        window.default_pos(corner).default_size(ASIDE_SIZE).show(context, |ui| {
            ScrollArea::vertical().id_salt(guide).auto_shrink(false).show(ui, |ui| {
                if ui.button("Back to the help").clicked() {
                    self.is_aside = false;
                }
                markdown::show(ui, steps);
            });
        });
        open
    }

    /// Only the part that holds the open page is unfolded.
    fn contents(&mut self, ui: &mut Ui) {
        ScrollArea::vertical().auto_shrink(false).show(ui, |ui| {
            ui.with_layout(Layout::top_down_justified(Align::Min), |ui| {
                ui.spacing_mut().item_spacing.y = 0.0;
                for (heading, pages) in contents() {
                    let is_unfolded = pages.contains(&self.page);
                    let caret = if is_unfolded { icons::CARET_DOWN } else { icons::CARET_RIGHT };
                    ui.add_space(6.0);
                    let line = ui.add(Button::selectable(false, (caret, widgets::strong(ui, heading))));
                    if is_unfolded {
                        ui.indent(heading, |ui| pages.into_iter().for_each(|page| self.entries(ui, page)));
                    } else if line.clicked() {
                        *self = Self::on(pages[0], "");
                    }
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

    fn section(&mut self, ui: &mut Ui, heading: &str, text: &str) {
        if let Some(column) = self.column {
            widgets::card(ui).fill(super::theme::colours(ui).accent_soft).show(ui, |ui| {
                ui.set_width(ui.available_width());
                ui.label(widgets::strong(ui, title_of(column.name)));
                ui.label(format!("{} It takes {}.", column.help, column.expectation()));
            });
        }
        ui.heading(heading);
        if matches!(self.page, Page::Guide(_)) && ui.button("Keep these steps in view").clicked() {
            self.is_aside = true;
        }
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
