//! The row of tools over a grid.

use super::grid::{Grid, Source};
use super::input::Input;
use super::matrix::Matrix;
use super::seeding::Seeding;
use crate::app::action::Action;
use crate::app::command::Command;
use crate::app::theme;
use crate::app::widgets::{command_icon, icon_button, named, offer};
use crate::app::workspace::{Shown, Workspace};
use crate::formats::table::UsableNote;
use crate::models::tomography::has_measurements;
use crate::report::Figure;
use crate::scenario::{Name, Place, Scenario, TableId, Unit, title_of};
use crate::text::{format_number, format_quantity, shorten};
use eframe::egui::{
    Align, Frame, Key, Label, Layout, Margin, Popup, PopupCloseBehavior, Rect, RichText, Sense, Sides, TextEdit, Ui,
    UiBuilder, WidgetType, vec2,
};
use egui_phosphor::regular as icons;

/// The table's own tools on the left, and the filter on the right.
pub fn show(
    ui: &mut Ui,
    grid: &mut Grid,
    source: &dyn Source,
    actions: &mut Vec<Action>,
    tools: impl FnOnce(&mut Ui, &mut Vec<Action>),
) {
    let filter_width = (ui.available_width() * 0.2).clamp(80.0, 200.0);
    let mut has_copied = false;
    let finder = |ui: &mut Ui| {
        let copy = icon_button(ui, icons::COPY, "Copy the table", false);
        if copy.on_hover_text("Copy the rows on show, with their headings, for a spreadsheet.").clicked() {
            ui.copy_text(grid.copy_all(source));
            has_copied = true;
        }
        let field = TextEdit::singleline(&mut grid.order.filter).hint_text(format!("{}  Filter", icons::FUNNEL));
        let field =
            named(ui.add(field.desired_width(filter_width).margin(vec2(6.0, 4.0))), WidgetType::TextEdit, "Filter");
        if field.lost_focus() && ui.input(|input| input.key_pressed(Key::Escape)) {
            grid.order.filter.clear();
        }
        field.on_hover_text("Show the rows that hold these words, or compare a column, as in volume > 10.");
        grid.order.refresh(source);
        if grid.order.is_coming() {
            ui.weak("Sorting…");
        } else if !grid.order.filter.is_empty() {
            ui.weak(format!(
                "{} of {}",
                format_number(grid.order.count() as f64),
                format_number(source.row_count() as f64)
            ));
        }
    };
    Frame::new().inner_margin(Margin::symmetric(8, 3)).show(ui, |ui| {
        ui.spacing_mut().item_spacing = vec2(4.0, 6.0);
        let clipped = |ui: &mut Ui| {
            // In a narrow panel the last tools are cut off, instead of pushing the panel wider.
            let room = ui.available_rect_before_wrap();
            let mut ui = ui.new_child(UiBuilder::new().max_rect(room));
            ui.shrink_clip_rect(room.expand(1.0));
            tools(&mut ui, actions);
        };
        Sides::new().height(28.0).shrink_left().show(ui, clipped, finder);
    });
    if has_copied {
        actions.push(Action::info("Copied. Paste it into a spreadsheet."));
    }
}

fn tool(ui: &mut Ui, command: Command, text: &str, actions: &mut Vec<Action>) {
    offer(ui.button(format!("{} {text}", command.icon())), command, actions);
}

/// The tools for routers stay in the menu until the scenario has a use for them.
fn is_on_toolbar(command: Command, scenario: &Scenario) -> bool {
    command.suits(scenario)
        && match command {
            Command::FillMetrics => scenario.settings.routes_by_metrics(),
            Command::EstimateDemands => has_measurements(scenario),
            _ => true,
        }
}

/// Returns the heading of a column of notes to add.
pub fn input_tools(
    ui: &mut Ui,
    table: TableId,
    source: &Input,
    heading: &mut String,
    workspace: &Workspace,
    actions: &mut Vec<Action>,
) -> Option<Name> {
    command_icon(ui, Command::AddRow, false, actions);
    ui.add_enabled_ui(!workspace.selection().rows(table).is_empty(), |ui| {
        command_icon(ui, Command::DeleteRows, false, actions)
    });
    let added = column_menu(ui, table, source, heading, actions);
    command_icon(ui, Command::ImportTable, false, actions);
    ui.add_space(4.0);
    let tools: &[_] = match table {
        TableId::Links => &[
            (Command::FillMetrics, "Metrics…"),
            (Command::CostsFromLength, "Costs from length…"),
            (Command::ProposeCandidates, "Propose candidates…"),
        ],
        TableId::Demands => &[
            (Command::GenerateDemands, "Generate…"),
            (Command::EstimateDemands, "Estimate from loads…"),
            (Command::GrowDemands, "Grow…"),
            (Command::DemandMatrix, "Matrix"),
        ],
        TableId::Failures => &[
            (Command::ListLinkFailures, "Every link"),
            (Command::ListNodeFailures, "Every node"),
            (Command::ListPairFailures, "Every pair"),
        ],
        TableId::Paths => &[(Command::GeneratePaths, "Generate…")],
        TableId::Modules => &[(Command::GenerateModules, "Generate…")],
        TableId::Periods => &[(Command::PlanYears, "Years and growth…")],
        TableId::Futures | TableId::FutureDemands => &[(Command::GenerateFutures, "Generate…")],
        _ => &[],
    };
    for &(command, text) in tools.iter().filter(|tool| is_on_toolbar(tool.0, workspace.scenario())) {
        tool(ui, command, text, actions);
    }
    if !source.usable_notes().is_empty() {
        usable_notes_menu(ui, source.usable_notes(), actions);
    }
    if table == TableId::Modules {
        let button = ui.button(format!("{} Catalogue", icons::BOOK_OPEN)).on_hover_text(TableId::Equipment.spec().help);
        actions.extend(button.clicked().then_some(Action::Reveal(Place::Table(TableId::Equipment))));
    }
    if let Some(seeding) = Seeding::of(table, workspace) {
        let button = ui.button(format!("{} {}", icons::MAP_PIN_PLUS, seeding.label(workspace)));
        if button.on_hover_text("One for each that is selected on the map.").clicked() {
            actions.extend(seeding.actions(workspace));
        }
    }

    added
}

fn usable_notes_menu(ui: &mut Ui, notes: &[UsableNote], actions: &mut Vec<Action>) {
    let button = ui.button(format!("{} Use a note…", icons::NOTE));
    let button = button.on_hover_text("A column of notes is named like a rule. It has no say until you put it to use.");
    Popup::menu(&button).show(|ui| {
        for note in notes {
            let rule = note.column();
            let text = format!("Use \"{}\" as the {}", shorten(&note.heading, 40), title_of(rule.name).to_lowercase());
            if ui.button(text).on_hover_text(rule.help).clicked() {
                actions.extend([
                    Action::edit("Put a note to use", note.edit()),
                    Action::RevealColumn(note.table, rule.name),
                ]);
            }
        }
    });
}

/// Shows a rule's column, or returns the heading of a column of notes to add.
fn column_menu(
    ui: &mut Ui,
    table: TableId,
    source: &Input,
    heading: &mut String,
    actions: &mut Vec<Action>,
) -> Option<Name> {
    let rules = source.hidden_rules();
    let tip = if rules.is_empty() { "your own notes" } else { "a rule, or for your own notes" };
    let button = icon_button(ui, icons::COLUMNS_PLUS_RIGHT, "Add a column", false)
        .on_hover_text(format!("Add a column for {tip}."));
    let menu = Popup::menu(&button).close_behavior(PopupCloseBehavior::CloseOnClickOutside).show(|ui| {
        if !rules.is_empty() {
            ui.weak("For a rule");
            for rule in &rules {
                if ui.button(title_of(rule.name)).on_hover_text(rule.help).clicked() {
                    actions.push(Action::RevealColumn(table, rule.name));
                    ui.close();
                }
            }
            ui.separator();
        }
        ui.weak("For your own notes, under the heading");
        let field = ui.add(TextEdit::singleline(heading).hint_text("type one, such as Owner"));
        let field = named(field, WidgetType::TextEdit, "Heading");
        let has_entered = field.lost_focus() && ui.input(|input| input.key_pressed(Key::Enter));
        if ui.memory(|memory| memory.focused().is_none()) && !has_entered {
            field.request_focus();
        }
        let is_taken = table.spec().column(&heading.trim().to_lowercase()).is_some();
        if is_taken {
            ui.colored_label(theme::colours(ui).bad, "The table has that column already.");
        }
        let is_usable = !heading.trim().is_empty() && !is_taken;
        let is_confirmed =
            ui.add_enabled(is_usable, eframe::egui::Button::new("Add the column")).clicked() || has_entered;
        (is_confirmed && is_usable).then(|| {
            ui.close();
            Name::from(std::mem::take(heading).trim())
        })
    });
    menu?.inner
}

pub fn matrix_tools(ui: &mut Ui, matrix: &Matrix, workspace: &Workspace, actions: &mut Vec<Action>) {
    tool(ui, Command::GenerateDemands, "Generate…", actions);
    tool(ui, Command::GrowDemands, "Grow…", actions);
    offer(ui.button(format!("{} List", icons::LIST)), Command::DemandMatrix, actions);
    if matrix.largest() > 0.0 {
        const STEPS: usize = 20;
        ui.add_space(8.0);
        ui.small("0");
        let bar = ui.allocate_exact_size(vec2(3.0 * STEPS as f32, 10.0), Sense::hover()).0;
        for step in 0..STEPS {
            let part = Rect::from_min_size(bar.min + vec2(3.0 * step as f32, 0.0), vec2(3.5, bar.height()));
            ui.painter().rect_filled(
                part,
                0.0,
                crate::app::map::screen::ink(matrix.heat(step as f64 / (STEPS - 1) as f64)),
            );
        }
        ui.small(format_quantity(matrix.largest(), Unit::Volume, &workspace.scenario().settings));
    }
}

/// A hint, unless there is the more urgent news that the results are out of date.
pub fn result_note(ui: &mut Ui, shown: &Shown, hint: &str) {
    let stale = format!("{} You have made changes since these results.", icons::CLOCK_COUNTER_CLOCKWISE);
    let text =
        if shown.stale { RichText::new(stale).color(theme::colours(ui).warning) } else { RichText::new(hint).weak() };
    ui.add(Label::new(text).truncate());
}

/// In the chart's top right corner, as the panel has no height to spare for a toolbar.
pub fn chart_tools(ui: &mut Ui, area: Rect, figure: &Figure, shown: &Shown, actions: &mut Vec<Action>) {
    let corner = area.with_min_x(area.center().x).with_max_y(area.top() + 24.0);
    let mut ui = ui.new_child(UiBuilder::new().max_rect(corner).layout(Layout::right_to_left(Align::Center)));
    let save = named(ui.button(format!("{} Export…", icons::EXPORT)), WidgetType::Button, "Save the chart");
    if save.on_hover_text("Write the chart as SVG or PNG.").clicked() {
        actions.push(Action::ExportFigure(Box::new(figure.clone())));
    }
    result_note(&mut ui, shown, "");
}
