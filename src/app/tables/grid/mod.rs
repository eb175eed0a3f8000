//! One spreadsheet-like grid for every table. It draws only the cells in view, so its speed is the same at any size.

mod arranging;
mod clipboard;
mod decimals;
mod editor;
mod filter;
mod keys;
mod layout;
mod order;
mod paint;
mod pointer;
mod source;

pub use source::{Entered, Heading, Look, Source};

use crate::app::action::Action;
use crate::app::workspace::{Focus, Workspace};
use editor::Editor;
use eframe::egui::{self, Event, EventFilter, Id, ScrollArea, Ui, Vec2};
use layout::{Layout, Widths};
use order::Order;
use std::ops::Range;

/// The grid moves its own cursor with these, instead of egui moving the focus.
const OWN_KEYS: EventFilter = EventFilter { tab: true, horizontal_arrows: true, vertical_arrows: true, escape: false };

/// A position among the rows on show, and a column.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
struct Spot {
    position: usize,
    column: usize,
}

#[derive(Default)]
pub struct Grid {
    pub order: Order,
    /// Text that was pasted, for the owner to take and either import or hand to [`Grid::paste`].
    pub pasted: Option<String>,
    widths: Widths,
    /// The cell that takes what is typed, and the far corner of the marked block.
    cursor: Spot,
    corner: Spot,
    /// The column where a run of Tabs began, to which Enter goes back.
    tab_start: Option<usize>,
    editor: Option<Editor>,
    /// Keys that came after one that ended an edit. They wait a frame, until that edit is made.
    waiting: Vec<Event>,
    /// A row and the name of a column to go to, once the table is at hand.
    wanted: Option<(usize, String)>,
    scroll_to: Option<Spot>,
    offset: Vec2,
    page: usize,
    wants_focus: bool,
    selection_seen: u64,
}

impl Grid {
    pub fn show(&mut self, ui: &mut Ui, source: &dyn Source, workspace: &Workspace, actions: &mut Vec<Action>) {
        if source.headings().is_empty() {
            return;
        }
        let id = ui.id().with("grid");
        self.widths.refresh(ui, source);
        self.order.refresh(source);
        // A row must not move from under the cell that is being typed in.
        if !self.is_editing() {
            self.order.advance(ui.ctx(), source);
        }
        self.settle(source);
        let focused = ui.memory(|memory| memory.focused());
        let is_free = ui.memory(|memory| memory.top_modal_layer().is_none()) && !egui::Popup::is_any_open(ui.ctx());
        let has_keys =
            focused == Some(id) || self.wants_focus || (focused.is_none() && workspace.focus == Focus::Tables);
        let is_in_use = focused == Some(id) || self.wants_focus || self.is_editing();
        let is_active = self.editor.is_some() || (is_free && has_keys);
        if std::mem::replace(&mut self.selection_seen, workspace.revisions().selection) != self.selection_seen
            && !is_in_use
        {
            self.follow_selection(source);
        }
        let exit = if is_active { self.read_keys(ui, source, actions) } else { None };

        let size = self.widths.content_size(self.last_position(source).map_or(0, |last| last + 1));
        let mut area = ScrollArea::both().id_salt(id).auto_shrink(false).min_scrolled_height(0.0).content_margin(0);
        if let Some(spot) = self.scroll_to.take() {
            area = area.scroll_offset(self.widths.offset_showing(spot, self.offset, ui.available_size()));
        }
        ui.painter().rect_filled(ui.available_rect_before_wrap(), 0.0, crate::app::theme::colours(ui).surface);
        let scroll = &mut ui.style_mut().spacing.scroll;
        // The bars are all that tells of further columns, so they show even while the pointer is elsewhere.
        (scroll.fade.strength, scroll.dormant_handle_opacity, scroll.floating_width) = (0.0, 0.35, 4.0);
        area.show_viewport(ui, |ui, viewport| {
            ui.set_min_size(size);
            self.offset = viewport.min.to_vec2();
            let layout = Layout::new(viewport.translate(ui.max_rect().min.to_vec2()), self.offset, &self.widths);
            self.page = layout.page();
            self.read_pointer(ui, id, &layout, source, actions);
            self.paint(ui, id, &layout, source, is_active);
            self.show_headings(ui, id, &layout, source, actions);
            self.show_editor(ui, id, &layout, source, exit, actions);
        });
        self.keep_focus(ui, id);
    }

    /// Puts the cursor on a cell and scrolls there, lifting the filter if that hides it.
    pub fn reveal(&mut self, row: usize, column: &str) {
        self.wanted = Some((row, column.into()));
    }

    /// Goes back to the first row, whatever is selected.
    pub fn rewind(&mut self, workspace: &Workspace) {
        self.selection_seen = workspace.revisions().selection;
        self.go_to(Spot::default(), false);
    }

    /// Starts typing in a new row.
    pub fn add_row(&mut self, source: &dyn Source, column: usize) {
        self.order.refresh(source);
        self.go_to(Spot { position: self.order.count(), column }, false);
        self.edit(source, Some(""));
    }

    pub fn select_all(&mut self, source: &dyn Source, actions: &mut Vec<Action>) {
        self.order.refresh(source);
        let (position, column) = (self.order.count().saturating_sub(1), source.headings().len().saturating_sub(1));
        (self.cursor, self.corner) = (Spot::default(), Spot { position, column });
        self.wants_focus = true;
        self.announce(source, actions);
    }

    /// Whether the marked block takes in the first column, and so stands for whole rows.
    pub fn marks_rows(&self) -> bool {
        self.columns().start == 0
    }

    pub fn is_editing(&self) -> bool {
        self.editor.is_some()
    }

    /// Brings the cursor in line with the table as it now is.
    fn settle(&mut self, source: &dyn Source) {
        let is_hidden = |(row, _): &(usize, String)| self.order.position(|other| other == *row).is_none();
        if !self.order.is_coming() && self.wanted.as_ref().is_some_and(is_hidden) {
            self.order.filter.clear();
            self.order.refresh(source);
        }
        if let Some((row, name)) = self.wanted.take_if(|_| !self.order.is_coming()) {
            let position = self.order.position(|other| other == row).unwrap_or(0);
            let column = source.headings().iter().position(|heading| heading.name == name).unwrap_or(0);
            self.go_to(Spot { position, column }, false);
        }
        let (last_row, last_column) = (self.last_position(source), source.headings().len().saturating_sub(1));
        for spot in [&mut self.cursor, &mut self.corner] {
            *spot = Spot { position: spot.position.min(last_row.unwrap_or(0)), column: spot.column.min(last_column) };
        }
        self.drop_stray_editor(source);
    }

    /// Goes to what was selected elsewhere.
    fn follow_selection(&mut self, source: &dyn Source) {
        let is_on_it =
            self.cursor.position < self.order.count() && source.is_selected(self.order.row(self.cursor.position));
        if !is_on_it && let Some(position) = self.order.position(|row| source.is_selected(row)) {
            self.go_to(Spot { position, column: 0 }, false);
        }
        self.corner = self.cursor;
    }

    /// The last line that the cursor can reach, which may be the one for a new row.
    fn last_position(&self, source: &dyn Source) -> Option<usize> {
        (self.order.count() + usize::from(source.new_row_hint().is_some())).checked_sub(1)
    }

    fn go_to(&mut self, spot: Spot, extend: bool) {
        self.corner = spot;
        self.scroll_to = Some(spot);
        self.tab_start = None;
        if !extend {
            self.cursor = spot;
        }
    }

    /// The marked positions that hold rows.
    fn positions(&self) -> Range<usize> {
        let (one, other) = (self.cursor.position, self.corner.position);
        one.min(other)..(one.max(other) + 1).min(self.order.count())
    }

    fn columns(&self) -> Range<usize> {
        self.cursor.column.min(self.corner.column)..self.cursor.column.max(self.corner.column) + 1
    }

    fn marked_rows(&self) -> Vec<usize> {
        self.positions().map(|position| self.order.row(position)).collect()
    }

    /// Makes the marked block the window's selection.
    fn announce(&self, source: &dyn Source, actions: &mut Vec<Action>) {
        source.select(&self.marked_rows(), self.columns(), false, actions);
    }

    fn write(
        &mut self,
        label: &str,
        cells: &[Entered],
        source: &dyn Source,
        actions: &mut Vec<Action>,
    ) -> Result<(), String> {
        actions.push(Action::edit(label, source.write(cells)?));
        self.order.hold = true;
        Ok(())
    }

    fn keep_focus(&mut self, ui: &Ui, id: Id) {
        ui.memory_mut(|memory| {
            if std::mem::take(&mut self.wants_focus) && self.editor.is_none() {
                memory.move_focus(egui::FocusDirection::None);
                if !memory.has_focus(id) {
                    memory.request_focus(id);
                }
            }
            memory.set_focus_lock_filter(id, OWN_KEYS);
        });
        if self.scroll_to.is_some() || !self.waiting.is_empty() {
            ui.request_repaint();
        }
    }
}
