//! Chooses what to export and in which format, and writes it on another thread.

use super::export_formats::{self, FOLDER};
use super::writing::Writing;
use super::{Doubt, Files, Purpose, Wanted, file_name};
use crate::app::action::{Action, Tone};
use crate::app::questions::has_map;
use crate::app::runs::final_survey;
use crate::app::widgets;
use crate::app::workspace::{Flows, Source, Workspace};
use crate::export::{self, FORMATS, Request, STUDY_TABLE_ENDINGS};
use crate::map::Layer;
use crate::plan::{Findings, Plan, Race, Routing, RuleCosts, Run, Survey};
use crate::report::Figure;
use crate::scenario::{Name, Scenario, TableId};
use eframe::egui::{ComboBox, Context, Id, TextEdit, Ui};
use std::path::{Path, PathBuf};
use std::sync::Arc;

const PICTURES: [&str; 2] = ["png", "svg"];
/// It holds the report, or else the map or a plot alone.
const PDF: &str = "pdf";
/// The formats that name their author, and are the same whatever the map shows.
const PAPERS: [&str; 3] = [PDF, "html", "xlsx"];
const GLOBES: [&str; 2] = ["kmz", "kml"];
/// The formats that hold none of a check's tables,
const WITHOUT_CHECK: [&str; 6] = ["png", "svg", "txt", "mps", "lp", "ron"];
/// and those that hold them only where there is no plan.
const OF_ONE_RESULT: [&str; 2] = ["json", "csv"];

pub(super) struct ExportDialog {
    ending: &'static str,
    /// Whether an out-of-date result goes, with the scenario that it was made on, or else today's scenario alone.
    with_stale_result: bool,
    /// For a lone CSV file.
    table: usize,
    /// For a PDF.
    is_map_alone: bool,
}

/// All that an export needs, as it was when the user asked.
#[derive(Default)]
pub(super) struct Order {
    ending: &'static str,
    scenario: Arc<Scenario>,
    plan: Option<Arc<Plan>>,
    survey: Option<Arc<Survey>>,
    race: Option<Race>,
    comparison: Option<Arc<crate::report::Comparison>>,
    drawn: Option<Findings>,
    /// Where a comparison is drawn, the plan that every format but a picture holds.
    behind: Option<Run>,
    layer: Layer,
    figure: Option<Figure>,
    table: Option<String>,
    /// Only where the file has several.
    variant: Option<Name>,
    runs: Vec<Run>,
    author: String,
    is_map_alone: bool,
}

pub(super) struct Exported {
    path: PathBuf,
    warnings: Vec<String>,
    comparison: Option<Arc<crate::report::Comparison>>,
}

impl Order {
    /// The scenario with the results on show, drawn as the map draws them.
    fn with_results(workspace: &Workspace) -> Option<Self> {
        let shown = workspace.shown().filter(|shown| !matches!(shown.source, Source::Preview))?;
        let is_drawn = |name: &str| {
            ["links", "facilities"].contains(&name) || workspace.overlay().is_some_and(|it| it.table == name)
        };
        let tables = shown.findings.tables.iter().filter(|table| is_drawn(&table.name)).cloned().collect();
        let overlay = workspace.overlay_position().map(|position| Layer::Overlay(position, workspace.part().clone()));
        let flows = workspace.flows().filter(|flows| flows.what_if.is_none());
        let state = flows.and(workspace.state()).cloned().map(Layer::State);
        Some(Self {
            scenario: shown.scenario.clone(),
            plan: workspace.plan().map(|plan| workspace.with_rule_costs(plan, &shown.scenario.settings)),
            behind: compared(workspace).map(|run| as_on_show(run, workspace)),
            survey: workspace.survey().cloned(),
            drawn: Some(Findings {
                tables,
                overlays: shown.findings.overlays.clone(),
                charts: Vec::new(),
                routing: flows.map(one_state).unwrap_or_default(),
            }),
            layer: state.or(overlay).unwrap_or_default(),
            ..Self::default()
        })
    }

    /// The ending to add, unless the user typed one that names a format which can hold this.
    pub(super) fn missing_ending(&self, path: &Path) -> Option<&'static str> {
        let typed = export::format_of(path).ok().flatten().map(|format| format.ending);
        let is_missing = typed.is_none_or(|typed| match self {
            Self { figure: Some(_), .. } => !PICTURES.contains(&typed) && typed != PDF,
            Self { comparison: Some(_), .. } => !export::COMPARISON_ENDINGS.contains(&typed),
            Self { race: Some(_), .. } => !STUDY_TABLE_ENDINGS.contains(&typed),
            _ => false,
        });
        (is_missing && self.ending != FOLDER).then_some(self.ending)
    }

    /// It goes by the ending that was typed in the end, which need not be the one that was chosen.
    fn for_format(self, ending: &str) -> Self {
        let is_map_alone = self.is_map_alone && ending == PDF;
        match self.behind.clone().filter(|_| !is_map_alone && !PICTURES.contains(&ending)) {
            Some(Run { scenario, plan, .. }) => {
                let layer = if GLOBES.contains(&ending) { Layer::first_overlay() } else { Layer::Plain };
                Self { scenario, plan: Some(plan), drawn: None, layer, is_map_alone, ..self }
            }
            None => Self { is_map_alone, ..self },
        }
    }

    pub(super) fn start(self, context: &Context, path: PathBuf) -> Writing<Exported> {
        let ending = export::format_of(&path).ok().flatten().map_or(FOLDER, |format| format.ending);
        self.for_format(ending).write(context, path, ending)
    }

    fn write(self, context: &Context, path: PathBuf, ending: &'static str) -> Writing<Exported> {
        Writing::start(context, None, move |stop| {
            let is_map_alone = self.is_map_alone;
            let is_paper = PAPERS.contains(&ending) && !is_map_alone;
            let has_check = !(is_map_alone
                || WITHOUT_CHECK.contains(&ending)
                || (self.plan.is_some() && OF_ONE_RESULT.contains(&ending)));
            let survey = match has_check {
                true => final_survey(&self.scenario, self.plan.as_deref(), self.survey, stop),
                false => self.survey,
            };
            let request = Request {
                plan: self.plan.as_deref(),
                survey: survey.as_deref(),
                study: self
                    .race
                    .as_ref()
                    .map(export::Study::Race)
                    .or(self.comparison.as_deref().map(export::Study::Comparison)),
                table: self.table.as_deref(),
                shown: self.drawn.as_ref(),
                layer: if is_paper { &Layer::Plain } else { &self.layer },
                figure: self.figure.as_ref(),
                variant: self.variant.as_deref(),
                runs: &self.runs,
                author: Some(&self.author),
                is_map_alone,
                ..Request::new(&self.scenario)
            };
            let path = if self.ending == FOLDER { path.join("") } else { path };
            let is_new_folder = self.ending == FOLDER && !path.exists();
            let written = export::write(&path, &request);
            if written.is_err() && is_new_folder {
                std::fs::remove_dir(&path).ok();
            }
            let warnings = written.map_err(|error| error.to_string())?;
            Ok(Exported { path, warnings, comparison: self.comparison.clone() })
        })
    }
}

/// While a comparison is on show, the plan that would be on show without it.
fn compared(workspace: &Workspace) -> Option<&Run> {
    if let Source::Comparison(run) = &workspace.shown()?.source {
        workspace.document().latest_run().or(Some(run))
    } else {
        None
    }
}

/// With its rules' costs, and with the titles and units that were given since its solve.
fn as_on_show(run: &Run, workspace: &Workspace) -> Run {
    let mut scenario = run.scenario.clone();
    if scenario.asks_the_same(workspace.scenario()) {
        Arc::make_mut(&mut scenario).settings = workspace.scenario().settings.clone();
    }
    Run { plan: workspace.with_rule_costs(&run.plan, &scenario.settings), scenario, ..run.clone() }
}

/// The run whose plan an export holds.
fn exported_run(workspace: &Workspace) -> Option<&Run> {
    compared(workspace).or_else(|| workspace.document().runs.get(workspace.run_on_show()?))
}

/// Whether the result that an export holds was made on other data than today's.
fn is_stale(workspace: &Workspace) -> bool {
    match compared(workspace) {
        Some(run) => !run.scenario.asks_the_same(workspace.scenario()),
        None => workspace.shown().is_some_and(|shown| shown.stale),
    }
}

/// Where the window remembers the author, from one session to the next.
fn author_key() -> Id {
    Id::new("author of exports")
}

fn author(context: &Context) -> String {
    context.data_mut(|data| data.get_persisted(author_key())).unwrap_or_default()
}

fn one_state(flows: Flows<'_>) -> Routing {
    flows.routing.only(&[flows.state])
}

impl ExportDialog {
    fn has_results(&self, workspace: &Workspace) -> bool {
        workspace.shown().is_some() && (self.with_stale_result || !is_stale(workspace))
    }

    /// Each table that a lone CSV file can hold: its name in an export, and its title.
    fn tables(&self, workspace: &Workspace) -> Vec<(String, String)> {
        let plan = workspace.plan().or(compared(workspace).map(|run| &run.plan));
        let findings = plan.map(|plan| &plan.findings).or(workspace.survey().map(|survey| &survey.findings));
        let findings = findings.filter(|_| self.has_results(workspace));
        let results = findings.into_iter().flat_map(|findings| &findings.tables);
        let priced = findings.and(plan).and_then(|plan| workspace.rule_costs_of(plan)).map(|_| RuleCosts::TABLE);
        let results = results.map(|table| &*table.name).chain(priced);
        let model = workspace.scenario().settings.model;
        let results = results.map(|name| (format!("result_{name}"), format!("Result: {}", model.table_title(name))));
        let inputs = TableId::ALL.iter().filter(|&&table| !workspace.scenario().table(table).is_empty());
        results.chain(inputs.map(|table| (table.spec().name.into(), model.table_title(table.spec().name)))).collect()
    }

    fn contents(&mut self, ui: &mut Ui, workspace: &Workspace) -> Option<bool> {
        ui.weak(match workspace.shown().map(|shown| &shown.source) {
            Some(Source::Plan(_)) => "Your data with the plan. Pictures and Google Earth show what the map shows.",
            Some(Source::Survey(_)) => "Your data with the check. Pictures and Google Earth show what the map shows.",
            Some(Source::Comparison(_)) => "Pictures show the comparison. Other formats hold this variant's plan.",
            Some(Source::Preview) | None => "Your data alone. Solve or check first to include results.",
        });
        if workspace.plan().is_none() && workspace.survey().is_some_and(|survey| survey.can_be_refined()) {
            ui.weak("Reports and tables wait for the balanced routing. Write it now, in the status bar, skips that.");
        }
        if is_stale(workspace) {
            widgets::section(ui, "The result is out of date");
            ui.radio_value(&mut self.with_stale_result, true, "Export it with the data as they were then");
            ui.radio_value(&mut self.with_stale_result, false, "Export the data as they are now, without results");
        }
        export_formats::choose(ui, &mut self.ending, workspace.scenario());
        let tables = self.tables(workspace);
        if self.ending == "csv" && !tables.is_empty() {
            self.table = self.table.min(tables.len() - 1);
            ui.horizontal(|ui| {
                let label = ui.label("Table");
                let list = ComboBox::from_id_salt("table").width(200.0);
                list.show_index(ui, &mut self.table, tables.len(), |position| &tables[position].1)
                    .labelled_by(label.id);
            });
        }
        self.paper_options(ui, workspace);
        widgets::dialog_buttons(ui, &[(true, "Choose where…"), (false, "Cancel")])
    }

    fn paper_options(&mut self, ui: &mut Ui, workspace: &Workspace) {
        if !PAPERS.contains(&self.ending) || (self.ending == "xlsx" && !self.has_results(workspace)) {
            return;
        }
        ui.add_space(6.0);
        ui.horizontal(|ui| {
            let (label, mut name) = (ui.label("Author"), author(ui.ctx()));
            let field = TextEdit::singleline(&mut name).hint_text("Your name, for the first page").desired_width(220.0);
            if ui.add_enabled(!self.is_of_the_map(), field).labelled_by(label.id).changed() {
                ui.data_mut(|data| data.insert_persisted(author_key(), name));
            }
            if self.ending == PDF && has_map(workspace.scenario()) {
                ui.checkbox(&mut self.is_map_alone, "Only the map on show");
            }
        });
    }

    fn is_of_the_map(&self) -> bool {
        PICTURES.contains(&self.ending) || (self.ending == PDF && self.is_map_alone)
    }

    fn order(&self, context: &Context, workspace: &Workspace) -> Order {
        let results = Order::with_results(workspace).filter(|_| self.has_results(workspace));
        // A new variant goes on showing the plan of the one that it was copied from, even after it is changed.
        let made_on = exported_run(workspace).filter(|_| results.is_some() && is_stale(workspace));
        let order =
            results.unwrap_or_else(|| Order { scenario: Arc::new(workspace.scenario().clone()), ..Order::default() });
        let table = self.tables(workspace).into_iter().nth(self.table).filter(|_| self.ending == "csv");
        let variant = made_on.map_or(workspace.variant_name(), |run| &run.variant).clone();
        let variant = (workspace.document().variants.len() > 1).then_some(variant);
        Order {
            ending: self.ending,
            table: table.map(|table| table.0),
            variant,
            runs: workspace.document().runs.clone(),
            author: author(context),
            is_map_alone: self.ending == PDF && self.is_map_alone,
            ..order
        }
    }
}

impl Files {
    pub fn export(&mut self) {
        let ending = self.last_format.unwrap_or(FORMATS[0].ending);
        self.export_dialog = Some(ExportDialog { ending, with_stale_result: true, table: 0, is_map_alone: false });
    }

    /// Past the dialog, which would go into a folder that is there already.
    #[cfg(test)]
    pub fn export_tables(&mut self, context: &Context, scenario: Scenario, folder: PathBuf) {
        self.exports
            .push(Order { ending: FOLDER, scenario: scenario.into(), ..Order::default() }.start(context, folder));
    }

    pub fn export_figure(&mut self, context: &Context, workspace: &Workspace, figure: Figure) {
        let name = Wanted::Destination(format!("{}.png", self.suggested_name(workspace, &figure.title)));
        let order = Box::new(Order { ending: "png", figure: Some(figure), ..Order::default() });
        self.ask(
            context,
            Purpose::Export(order),
            "Export the plot as PNG, SVG or PDF",
            name,
            Some(("Pictures", PICTURES.into_iter().chain([PDF]).collect())),
        );
    }

    pub fn export_race(&mut self, context: &Context, workspace: &Workspace, race: Race, scenario: Arc<Scenario>) {
        let name = Wanted::Destination(format!("{}.xlsx", self.suggested_name(workspace, "Race")));
        let table = Some("result_traces".into());
        let order = Box::new(Order { ending: "xlsx", scenario, race: Some(race), table, ..Order::default() });
        let filter = Some(("Tables", STUDY_TABLE_ENDINGS.into()));
        self.ask(context, Purpose::Export(order), "Export the race's table and traces", name, filter);
    }

    pub fn export_comparison(
        &mut self,
        context: &Context,
        workspace: &Workspace,
        comparison: Arc<crate::report::Comparison>,
        ending: &'static str,
    ) {
        let subject = comparison.curve().map_or("Comparison".into(), |curve| curve.title);
        let name = Wanted::Destination(format!("{}.{ending}", self.suggested_name(workspace, &subject)));
        let (scenario, table) = (comparison.scenario.clone(), Some(export::Study::COMPARISON_TABLE.into()));
        let (comparison, author) = (Some(comparison), author(context));
        let order = Box::new(Order { ending, scenario, comparison, table, author, ..Order::default() });
        self.ask(context, Purpose::Export(order), "Export the comparison", name, Some((ending, vec![ending])));
    }

    /// How far the check that an export waits for has come, if there is one.
    pub fn export_tally(&self) -> Option<[u64; 2]> {
        let waiting = self.exports.iter().filter(|export| !export.task.is_stopping());
        waiting.filter_map(|export| export.task.tally()).find(|[done, all]| done < all)
    }

    /// The files are still written, with the figures at hand.
    pub fn hurry_exports(&self) {
        self.exports.iter().for_each(|export| export.task.stop());
    }

    pub(super) fn tend_exports(&mut self, context: &Context, workspace: &Workspace, actions: &mut Vec<Action>) {
        self.show_export_dialog(context, workspace);
        let Some((position, outcome)) =
            self.exports.iter().enumerate().find_map(|(at, it)| Some((at, it.task.poll()?)))
        else {
            return;
        };
        self.exports.remove(position);
        match outcome {
            Ok(None) => {}
            Ok(Some(Exported { path, warnings, comparison })) => {
                self.exported.extend(comparison.as_ref().map(Arc::downgrade));
                actions.extend((!warnings.is_empty()).then(|| Action::Notify(Tone::Warning, warnings.join("\n"))));
                actions.push(Action::Notify(Tone::Success, format!("Exported {}.", file_name(&path))));
            }
            Err(failure) => self.doubt = Some(Doubt::Failed("It was not exported", failure)),
        }
    }

    fn show_export_dialog(&mut self, context: &Context, workspace: &Workspace) {
        let Some(mut export) = self.export_dialog.take() else { return };
        let dialog = widgets::dialog(context, "Export", 660.0, |ui| export.contents(ui, workspace));
        match dialog.inner.or(dialog.should_close().then_some(false)) {
            None => self.export_dialog = Some(export),
            Some(false) => context.request_repaint(),
            Some(true) => {
                let order = Box::new(export.order(context, workspace));
                let suffix = order.table.as_deref().or(order.variant.as_deref());
                let name = self.suggested_name(workspace, suffix.unwrap_or_default());
                let filter = (order.ending != FOLDER).then(|| (order.ending, vec![order.ending]));
                let name =
                    Wanted::Destination(if filter.is_some() { format!("{name}.{}", order.ending) } else { name });
                self.last_format = Some(order.ending);
                self.ask(context, Purpose::Export(order), "Export", name, filter);
            }
        }
    }
}
