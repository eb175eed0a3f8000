//! A field for each column, which edits every selected row at once.

use super::rules::{meaning_of_empty_rule, with_rules};
use crate::app::action::Action;
use crate::app::tables::entry::{Reader, choices, read_number};
use crate::app::tables::input::{Field, fields, meaning_of_empty, note_title, unit_of, why_unused};
use crate::app::workspace::Workspace;
use crate::app::{theme, widgets};
use crate::editing::Edit;
use crate::scenario::{
    Column, Kind, Lengths, Model, Place, Scenario, Severity, TableId, Unit, Value, plain_number, rounded,
};
use crate::text::{format_number, shorten};
use eframe::egui::{
    Align, Button, Checkbox, ComboBox, Id, Key, Label, Layout, Popup, Response, RichText, ScrollArea, TextEdit,
    TextWrapMode, Ui, WidgetType, vec2,
};
use egui_phosphor::regular as icons;

const FIELD_HEIGHT: f32 = 24.0;
/// A longer unit would leave no room for the number, and goes in the tooltip.
const SHORT_UNIT: usize = 7;

#[derive(Default)]
pub struct Form {
    table: Option<TableId>,
    rows: Vec<usize>,
    /// The table's length, which tells whether the row numbers still hold.
    length: usize,
    lines: Vec<Line>,
    /// The fields of the rules that the scenario does not use.
    more: Vec<Line>,
    shows_more: bool,
    draft: Option<Draft>,
}

#[derive(Clone)]
struct Line {
    field: Field,
    column: Option<&'static Column>,
    title: String,
    /// `None` where the rows differ.
    value: Option<Value>,
    hint: String,
    problem: Option<(Severity, String)>,
    /// Why it has no say in the answer.
    unused: Option<String>,
}

/// Text that is typed but not yet entered.
struct Draft {
    line: Line,
    text: String,
    refusal: Option<String>,
}

impl Form {
    pub fn refresh(&mut self, workspace: &Workspace, table: TableId, rows: Vec<usize>, actions: &mut Vec<Action>) {
        let scenario = workspace.scenario();
        if self.table.is_some_and(|table| scenario.table(table).len() != self.length) {
            self.draft = None;
        }
        if (self.table, &self.rows) != (Some(table), &rows) {
            self.leave(scenario, actions);
        }
        let [lines, more] = with_rules(scenario, table, fields(scenario, table, rows.iter().copied()))
            .map(|fields| fields.into_iter().map(|field| Line::new(workspace, table, &rows, field)));
        self.more = more.collect();
        // Several rows cannot take one name.
        self.lines =
            lines.filter(|line| rows.len() == 1 || line.column.is_none_or(|column| column.kind != Kind::Key)).collect();
        (self.table, self.length, self.rows) = (Some(table), scenario.table(table).len(), rows);
    }

    pub fn show(&mut self, ui: &mut Ui, workspace: &Workspace, actions: &mut Vec<Action>) {
        self.show_lines(ui, self.lines.clone(), workspace, actions);
        if self.more.is_empty() {
            return;
        }
        let caret = if self.shows_more { icons::CARET_DOWN } else { icons::CARET_RIGHT };
        let more = Button::new(RichText::new(format!("{caret} More rules")).weak()).frame_when_inactive(false);
        if widgets::named(ui.add(more), WidgetType::Button, "More rules").clicked() {
            self.leave(workspace.scenario(), actions);
            self.shows_more ^= true;
        }
        if self.shows_more {
            self.show_lines(ui, self.more.clone(), workspace, actions);
        }
    }

    fn show_lines(&mut self, ui: &mut Ui, lines: Vec<Line>, workspace: &Workspace, actions: &mut Vec<Action>) {
        let label_width = (ui.available_width() * 0.4).floor();
        ui.scope(|ui| {
            ui.spacing_mut().item_spacing = vec2(4.0, 3.0);
            for line in lines {
                ui.horizontal(|ui| {
                    show_label(ui, &line, label_width);
                    ui.push_id((self.table, &line.title), |ui| {
                        self.show_control(ui, &line, workspace.scenario(), actions)
                    });
                });
                let refusal = self
                    .draft
                    .as_ref()
                    .filter(|draft| draft.line.field == line.field)
                    .and_then(|draft| draft.refusal.clone());
                if let Some((severity, message)) = refusal.map(|refusal| (Severity::Error, refusal)).or(line.problem) {
                    let colours = theme::colours(ui);
                    let ink = if severity == Severity::Error { colours.bad } else { colours.warning };
                    ui.label(RichText::new(shorten(&message, 300)).small().color(ink));
                } else if let Some(unused) = line.unused {
                    ui.label(RichText::new(unused).small().weak().italics());
                }
            }
        });
    }

    fn show_control(&mut self, ui: &mut Ui, line: &Line, scenario: &Scenario, actions: &mut Vec<Action>) {
        let picked = match line.column.map(|column| (column, column.kind)) {
            Some((_, Kind::Choice(words))) => pick_word(ui, line, words, scenario.settings.model),
            Some((_, Kind::Flag)) => {
                let mut is_set = line.value == Some(Value::Flag(true));
                let tick = ui.add(Checkbox::without_text(&mut is_set).indeterminate(line.value.is_none()));
                widgets::named(tick, WidgetType::Checkbox, &line.title)
                    .changed()
                    .then(|| Value::Flag(is_set).to_string())
            }
            Some((column, Kind::Reference(_))) => {
                let from_right = |ui: &mut Ui| {
                    let picked = pick_name(ui, line, scenario, column);
                    ui.with_layout(Layout::left_to_right(Align::Center), |ui| {
                        self.show_text(ui, line, scenario, actions)
                    });
                    picked
                };
                ui.with_layout(Layout::right_to_left(Align::Center), from_right).inner
            }
            _ => return self.show_text(ui, line, scenario, actions),
        };
        actions.extend(picked.map(|text| self.edit(line, &text, scenario).unwrap_or_else(Action::error)));
    }

    fn show_text(&mut self, ui: &mut Ui, line: &Line, scenario: &Scenario, actions: &mut Vec<Action>) {
        let is_drafted = |draft: &Draft| draft.line.field == line.field;
        let held = || match &line.value {
            Some(Value::Number(share)) if line.is_a_share() => percentage(*share),
            value => value.as_ref().map(Value::to_string).unwrap_or_default(),
        };
        let mut text =
            self.draft.as_ref().filter(|draft| is_drafted(draft)).map_or_else(held, |draft| draft.text.clone());
        let unit =
            self.table.zip(line.column).map(|(table, column)| unit_of(scenario, table, column)).unwrap_or_default();
        let is_long = unit.chars().count() > SHORT_UNIT;
        let suffix = if is_long || text.is_empty() { "" } else { &unit };
        let field = TextEdit::singleline(&mut text)
            .id(Id::new(("inspector", self.table, &line.title)))
            .hint_text(line.hint.clone());
        let field = field.suffix(RichText::new(suffix).small().weak()).margin(vec2(6.0, 4.0));
        let response =
            widgets::named(ui.add(field.desired_width(ui.available_width())), WidgetType::TextEdit, &line.title);
        let response = if is_long { response.on_hover_text(&unit) } else { response };
        if response.gained_focus() {
            widgets::select_text(ui.ctx(), response.id, &text);
        }
        if response.changed() {
            if !self.draft.as_ref().is_none_or(is_drafted) {
                self.leave(scenario, actions);
            }
            self.draft = Some(Draft { line: line.clone(), text, refusal: None });
        }
        if self.draft.as_ref().is_some_and(is_drafted) {
            self.settle(ui, &response, scenario, actions);
        }
    }

    /// Enters the draft once the user leaves its field.
    fn settle(&mut self, ui: &Ui, response: &Response, scenario: &Scenario, actions: &mut Vec<Action>) {
        let pressed = |key| ui.input(|input| input.key_pressed(key));
        // A press on the map may clear the selection, and with it this form, before the field loses the focus.
        let has_left =
            !response.has_focus() || (ui.input(|input| input.pointer.any_pressed()) && !response.contains_pointer());
        let Some(draft) = self.draft.as_ref().filter(|_| has_left) else { return };
        match self.edit(&draft.line, &draft.text, scenario) {
            _ if pressed(Key::Escape) => self.draft = None,
            Err(refusal) if pressed(Key::Enter) => {
                self.draft.iter_mut().for_each(|draft| draft.refusal = Some(refusal.clone()));
                response.request_focus();
            }
            _ => self.leave(scenario, actions),
        }
    }

    fn leave(&mut self, scenario: &Scenario, actions: &mut Vec<Action>) {
        let entered = self.draft.take().map(|draft| self.edit(&draft.line, &draft.text, scenario));
        actions.extend(entered.map(|entered| entered.unwrap_or_else(Action::error)));
    }

    fn edit(&self, line: &Line, text: &str, scenario: &Scenario) -> Result<Action, String> {
        let table = self.table.ok_or("Nothing is selected.")?;
        let edit = match &line.field {
            Field::Note(heading) => Edit::Notes {
                table,
                heading: heading.clone(),
                cells: self.rows.iter().map(|&row| (row, text.trim().into())).collect(),
            },
            Field::Column(column) => {
                // Beside a percentage, a bare 80 can only mean 80%.
                let is_bare = line.is_a_share() && !text.contains('%') && read_number(text).is_some_and(|it| it > 1.0);
                let text = &if is_bare { format!("{}%", text.trim()) } else { text.into() };
                let value =
                    Reader::new(scenario).read(&table.spec().columns[*column], text).map_err(|fault| fault + ".")?;
                Edit::Cells { table, cells: self.rows.iter().map(|&row| (row, *column, value.clone())).collect() }
            }
        };
        Ok(Action::edit(format!("Edit {}", line.title.to_lowercase()), edit))
    }
}

/// To all the digits that anyone would type.
fn percentage(share: f64) -> String {
    format!("{}%", plain_number(rounded(100.0 * share, 12)))
}

impl Line {
    fn is_a_share(&self) -> bool {
        self.column.is_some_and(|column| column.unit == Unit::Share)
    }

    fn new(workspace: &Workspace, table: TableId, rows: &[usize], field: Field) -> Self {
        let scenario = workspace.scenario();
        let (column, title) = match &field {
            Field::Column(column) => (
                Some(&table.spec().columns[*column]),
                scenario.settings.model.column_title(table.spec().name, table.spec().columns[*column].name),
            ),
            Field::Note(heading) => (None, note_title(table, heading)),
        };
        let mut values = rows.iter().map(|&row| field.get(scenario, table, row));
        let value = values.next().filter(|first| values.all(|other| other == *first));
        let hint = match (column, rows) {
            _ if value.is_none() => "mixed".into(),
            (Some(column), &[row]) if (table, column.name) == (TableId::Links, "length") => {
                let measured = Lengths::new(scenario).measured(&scenario.links[row]);
                measured.map(|length| format!("{} on the map", format_number(length))).unwrap_or_default()
            }
            (Some(column), _) if (table, column.name) == (TableId::Nodes, "weight") => "its size".into(),
            (Some(column), _) => meaning_of_empty_rule(scenario, table, column, rows)
                .unwrap_or_else(|| meaning_of_empty(scenario, table, column).into()),
            (None, _) => String::new(),
        };
        let place = column.zip(rows.first()).map(|(column, &row)| Place::Cell { table, row, column: column.name });
        let problem = workspace.problems().iter().find(|problem| rows.len() == 1 && Some(problem.place) == place);
        // A row that is unused as a whole says so once, under its first field.
        let unused = column.filter(|_| value != Some(Value::Empty)).and_then(|column| {
            let first = why_unused(workspace, table, *rows.first()?, &table.spec().columns[0]);
            let mut reasons = rows.iter().map(|&row| why_unused(workspace, table, row, column));
            let reason = reasons.next()?.filter(|_| reasons.all(|reason| reason.is_some()));
            reason.filter(|reason| field == Field::Column(0) || first.as_ref() != Some(reason))
        });
        Self {
            unused,
            field,
            column,
            title,
            value,
            hint,
            problem: problem.map(|problem| (problem.severity, problem.message.clone())),
        }
    }
}

fn show_label(ui: &mut Ui, line: &Line, width: f32) {
    ui.allocate_ui_with_layout(vec2(width, FIELD_HEIGHT), Layout::left_to_right(Align::Center), |ui| {
        ui.set_min_width(width);
        // These two would not fit, and each stands right under the limit that it replaces.
        let is_a_twin = line.column.is_some_and(|it| ["failure_load_limit", "failure_max_delay"].contains(&it.name));
        let text = if is_a_twin { "… in a failure" } else { &line.title };
        let label = ui.add(Label::new(RichText::new(text).weak()).truncate());
        if let Some(column) = line.column {
            widgets::explain(label, column);
        }
    });
}

fn pick_word(ui: &mut Ui, line: &Line, words: &[(&str, &str)], model: Model) -> Option<String> {
    let (held, mut picked) = (line.value.as_ref().map_or(line.hint.clone(), Value::to_string), None);
    let list = ComboBox::from_id_salt("word")
        .selected_text(model.choice_title(&held))
        .width(ui.available_width())
        .wrap()
        .show_ui(ui, |ui| {
            for (word, meaning) in words {
                let meaning = RichText::new(*meaning).small().weak();
                let line = Button::selectable(held == *word, model.choice_title(word))
                    .right_text(meaning)
                    .wrap_mode(TextWrapMode::Extend);
                if widgets::named(ui.add(line), WidgetType::Button, word).clicked() {
                    picked = Some(word.to_string());
                }
            }
        });
    widgets::named(list.response, WidgetType::ComboBox, &line.title);
    picked
}

fn pick_name(ui: &mut Ui, line: &Line, scenario: &Scenario, column: &Column) -> Option<String> {
    let button = ui.add(Button::new(icons::CARET_DOWN).frame_when_inactive(false));
    let button = widgets::named(button, WidgetType::Button, &format!("Choose {}", line.title.to_lowercase()));
    let mut picked = None;
    Popup::menu(&button).show(|ui| {
        let names = choices(scenario, column);
        ui.set_width(180.0);
        ScrollArea::vertical().max_height(260.0).show_rows(ui, FIELD_HEIGHT, names.len(), |ui, rows| {
            for name in &names[rows] {
                if ui.add(Button::new(shorten(name, 60)).truncate()).clicked() {
                    picked = Some(name.to_string());
                }
            }
        });
    });
    picked
}
