//! Which panels are unfolded, and how they take turns on a small screen.

use super::small_screen;
use eframe::egui::{Context, Id, PanelState, Rect, ViewportCommand};
use serde::{Deserialize, Serialize};

pub const SETUP: &str = "setup panel";
pub const RESULTS: &str = "results panel";
pub const TABLES: &str = "tables panel";
pub const SOLVER: &str = "solver panel";

#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, Hash)]
pub enum LeftTab {
    #[default]
    Setup,
    Selection,
}

impl LeftTab {
    pub const TITLED: [(Self, &str); 2] = [(Self::Setup, "Set-up"), (Self::Selection, "Selection")];
}

#[derive(Clone, Copy, PartialEq, Eq)]
pub enum Region {
    Left,
    Right,
    Tables,
    Solver,
    Map,
}

/// Which panels are unfolded. egui remembers their sizes.
#[derive(Serialize, Deserialize)]
#[serde(default)]
pub struct Panels {
    pub setup: bool,
    pub results: bool,
    pub tables: bool,
    /// Whether the text has been sized to the screen, as it is on the first start.
    sized_to_screen: bool,
    /// Whether the set-up is folded only because the tables are open.
    setup_gives_way: bool,
    /// Whether it is folded only so that an example's map has the room.
    setup_waits: bool,
    /// Whether the tables were open in the last frame.
    had_tables: bool,
    #[serde(skip)]
    pub regions: Vec<(Region, Rect)>,
}

impl Default for Panels {
    fn default() -> Self {
        Self {
            setup: true,
            results: true,
            tables: true,
            sized_to_screen: false,
            setup_gives_way: false,
            setup_waits: false,
            had_tables: true,
            regions: Vec::new(),
        }
    }
}

impl Panels {
    pub fn reset(&mut self, context: &Context) {
        *self = Self::default();
        context
            .data_mut(|data| [SETUP, RESULTS, TABLES, SOLVER].map(|panel| data.remove::<PanelState>(Id::new(panel))));
    }

    /// Leaves the map alone, or brings every panel back if it is alone already.
    pub fn fold_all(&mut self, was_watching: bool) {
        let is_alone = !(self.setup || self.results || self.tables || was_watching);
        (self.setup, self.results, self.tables) = (is_alone, is_alone, is_alone);
        (self.setup_gives_way, self.setup_waits) = (false, false);
    }

    /// An example is there to be looked at, so on a small screen its map gets the set-up's room. Other files do not.
    pub fn welcome(&mut self, context: &Context, is_example_with_map: bool) {
        self.setup |= std::mem::take(&mut self.setup_waits);
        if is_example_with_map && self.setup && small_screen::is_small(context) {
            (self.setup, self.setup_waits) = (false, true);
        }
    }

    /// Whoever selects something in such an example wants to read about it.
    pub fn show_selection(&mut self) {
        self.setup |= self.setup_waits && !self.tables;
    }

    /// Tables that stand in the map's place leave room for the set-up.
    pub fn do_without_map(&mut self) {
        self.setup |= std::mem::take(&mut self.setup_gives_way) | std::mem::take(&mut self.setup_waits);
    }

    /// Whether the set-up's tabs stand in its place, as they do unless the map is alone.
    pub fn has_rail(&self) -> bool {
        !self.setup && (self.results || self.tables)
    }

    /// On a small screen the set-up folds as the tables open, unless it is in use, and comes back as they close.
    pub fn take_turns(&mut self, context: &Context) {
        self.setup_waits &= !self.setup;
        let has_opened = !std::mem::replace(&mut self.had_tables, self.tables) && self.tables;
        if has_opened && self.setup && small_screen::is_small(context) {
            self.setup_gives_way = self.under_pointer(context) != Some(Region::Left);
            self.setup = !self.setup_gives_way;
        } else if self.setup || !self.tables {
            self.setup |= std::mem::take(&mut self.setup_gives_way);
        }
    }

    pub fn has_pointer_on_map(&self, context: &Context) -> bool {
        self.under_pointer(context) == Some(Region::Map)
    }

    /// A 4K screen that reports no scaling of its own would make everything tiny, and a small one has no room to spare.
    pub fn size_to_screen(&mut self, context: &Context) {
        let Some(screen) = context.input(|input| input.viewport().monitor_size).filter(|_| !self.sized_to_screen)
        else {
            return;
        };
        self.sized_to_screen = true;
        self.tables &= !small_screen::is_small(context);
        if !(1000.0..2000.0).contains(&(screen.y * context.zoom_factor())) {
            context.send_viewport_cmd(ViewportCommand::Maximized(true));
        }
        context.set_zoom_factor(if screen.y * context.zoom_factor() >= 2000.0 { 1.5 } else { 1.0 });
    }

    pub fn under_pointer(&self, context: &Context) -> Option<Region> {
        let pointer = context.pointer_latest_pos()?;
        self.regions.iter().find(|(_, rect)| rect.contains(pointer)).map(|(region, _)| *region)
    }
}
