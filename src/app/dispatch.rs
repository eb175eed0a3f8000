//! Carries out actions and commands.

use super::action::{Action, Tone};
use super::command::{Command, Owner};
use super::files::{Arrival, Input};
use super::panels::LeftTab;
use super::runs::{self, Tab, Watched};
use super::workspace::{Focus, Selection, VariantChange};
use super::{App, help, questions, wording};
use crate::models::words::sentence;
use crate::scenario::{Place, Severity, TableId};
use eframe::egui::{Context, Theme, ViewportCommand, gui_zoom};

impl App {
    pub(super) fn perform_all(&mut self, context: &Context, actions: Vec<Action>) {
        for action in actions {
            let mut further = Vec::new();
            if matches!(action, Action::Edit { .. }) {
                self.toasts.drop_old_errors();
            }
            if let Some(action) = self.workspace.perform(action) {
                self.perform(context, action, &mut further);
            }
            self.perform_all(context, further);
            context.request_repaint();
        }
    }

    fn perform(&mut self, context: &Context, action: Action, actions: &mut Vec<Action>) {
        match action {
            Action::Notify(tone, text) => self.toasts.push(tone, text),
            Action::Run(command) if self.can(command) => self.run(context, command, actions),
            Action::Run(command) if self.is_editing() && !command.suits(self.workspace.scenario()) => {
                actions.push(Action::info(command.why_not(self.workspace.scenario().settings.model)));
            }
            Action::Reveal(place) => self.reveal(place),
            Action::RevealColumn(table, column) => {
                self.unfold_tables();
                self.views.tables.reveal_column(&self.workspace, table, column);
            }
            Action::RevealResult(table) => {
                self.unfold_tables();
                self.views.tables.reveal_result(table);
            }
            Action::ExportFigure(figure) => self.files.export_figure(context, &self.workspace, *figure),
            Action::Watch(watched) => self.watch(watched),
            Action::ExportRace => {
                if let Some(heat) = &self.runner.heat {
                    self.files.export_race(context, &self.workspace, heat.race.clone(), heat.scenario.clone());
                }
            }
            Action::ExportComparison(comparison, ending) => {
                self.files.export_comparison(context, &self.workspace, comparison, ending)
            }
            Action::StopWriting => actions.extend(self.files.stop_writing()),
            Action::HurryExports => self.files.hurry_exports(),
            Action::Study(study) => self.views.runs.history.studies.perform(context, study),
            Action::Open(input) if !self.files.is_occupied() => self.files.open(context, &self.workspace, input),
            Action::Compare(pair) => {
                self.views.map.put_tool_away(actions);
                self.views.runs.history.compare(&mut self.workspace, pair);
            }
            _ => {}
        }
    }

    fn reveal(&mut self, place: Place) {
        match place {
            Place::Setting(name) => {
                (self.panels.setup, self.views.left_tab) = (true, LeftTab::Setup);
                (self.views.setup.wanted, self.views.runs.solver.is_shown) = (Some(name), false);
                return;
            }
            Place::Cell { table, row, .. } => {
                self.workspace.perform(Action::Select(Selection::one(table, row)));
                self.views.map.reveal_selection();
            }
            Place::Table(_) => {}
        }
        self.unfold_tables();
        self.views.tables.reveal(place);
    }

    /// Whether a command has anything to act on just now.
    pub(super) fn can(&self, command: Command) -> bool {
        use Command::*;
        let (workspace, is_idle) = (&self.workspace, self.runner.job().is_none());
        let has_plan = workspace.plan().is_some_and(|plan| plan.verified)
            && workspace.shown().is_some_and(|shown| ApplyPlan.suits(&shown.scenario));
        let is_sweeping = self.views.runs.history.studies.is_sweeping();
        let has_links_selected = !workspace.selection().rows(TableId::Links).is_empty();
        match command {
            New | Open | OpenFolder => !self.files.is_occupied(),
            StartPage | Quit | ToggleTheme | LargerText | SmallerText | ResetLayout | Palette | Help => true,
            _ if !self.is_editing() || !command.suits(workspace.scenario()) => false,
            Save | SaveAs | Export | ImportTable | Reload | Remap | ChooseBackground => !self.files.is_occupied(),
            Undo => workspace.undo_label().is_some(),
            Redo => workspace.history().redo_label().is_some(),
            Solve | Check | PriceOfReliability | PriceRules => is_idle,
            StartRace => is_idle && !self.views.runs.race.entrants(workspace.scenario()).is_empty(),
            Sweep => is_idle && !is_sweeping,
            SideBySide => !workspace.document().runs.is_empty() || !workspace.document().checks.is_empty(),
            Stop => !is_idle || is_sweeping || self.files.writing().is_some() || self.upkeep.can_stop(),
            ApplyPlan => has_plan,
            ApplyToSelection => has_plan && has_links_selected,
            LooseEnds | MergeChains => !workspace.scenario().links.is_empty(),
            SplitLink | Straighten => has_links_selected,
            ZoomToSelection | GroupFailure => !workspace.selection().is_empty(),
            PlaceBackground | RemoveBackground => workspace.scenario().background.is_some(),
            DeleteVariant => workspace.document().variants.len() > 1,
            _ => true,
        }
    }

    fn run(&mut self, context: &Context, command: Command, actions: &mut Vec<Action>) {
        use Command::*;
        let (views, workspace) = (&mut self.views, &self.workspace);
        let suits_graph = matches!(command, ZoomIn | ZoomOut | ZoomToFit | ZoomToSelection | SelectAll | Delete);
        match command.owner() {
            _ if command == ChooseBackground => self.files.choose_background(context),
            Owner::Frame => self.run_own(context, command, actions),
            Owner::Tables => {
                (self.panels.tables, views.runs.solver.is_shown) = (true, false);
                views.tables.command(command, workspace, actions);
            }
            Owner::Focused if workspace.focus == Focus::Tables || !questions::has_map(workspace.scenario()) => {
                views.tables.command(command, workspace, actions)
            }
            _ if views.graph_shown && suits_graph => views.graph.command(command, workspace, actions),
            _ => {
                views.graph_shown = false;
                views.runs.solver.is_shown &= !views.runs.solver.covers_map();
                views.tables.follow_tool(command, workspace);
                views.map.command(command, workspace, actions);
                self.workspace.focus = Focus::Map;
            }
        }
    }

    fn run_own(&mut self, context: &Context, command: Command, actions: &mut Vec<Action>) {
        use Command::*;
        match command {
            New => actions.push(Action::Open(Input::Blank)),
            Open => self.files.choose_file(context),
            OpenFolder => self.files.choose_folder(context),
            ImportTable => self.files.choose_table(context),
            Reload | Remap => self.files.reload(context, &self.workspace, command == Remap),
            Save => self.files.save(context, &self.workspace),
            SaveAs => self.files.save_as(context, &self.workspace),
            Export => self.files.export(),
            StartPage => self.start_page_wanted = !self.start_page_wanted,
            Quit => context.send_viewport_cmd(ViewportCommand::Close),
            Undo => actions.extend(self.workspace.undo().map(|label| Action::info(format!("Undone: {label}")))),
            Redo => actions.extend(self.workspace.redo().map(|label| Action::info(format!("Redone: {label}")))),
            Cut | Copy | Paste if self.workspace.focus == Focus::Elsewhere => {
                self.workspace.focus = Focus::Map;
                actions.push(Action::Run(command));
            }
            Cut => context.send_viewport_cmd(ViewportCommand::RequestCut),
            Copy => context.send_viewport_cmd(ViewportCommand::RequestCopy),
            Paste => context.send_viewport_cmd(ViewportCommand::RequestPaste),
            FillGaps => {
                self.views.arrival = Some(Arrival::offer(self.workspace.scenario())).filter(Arrival::offers);
                let nothing = || Action::info("Nothing is missing. The Links and Demands tables can make either anew.");
                actions.extend(self.views.arrival.is_none().then(nothing));
            }
            Solve | Check | PriceOfReliability | PriceRules | StartRace | Sweep => {
                self.start_job(context, command, actions)
            }
            Race => self.show_tab(Tab::Race),
            Stop if self.runner.job().is_some() => self.runner.stop(),
            Stop if self.files.writing().is_some() => actions.push(Action::StopWriting),
            Stop if self.views.runs.history.studies.is_sweeping() => self.views.runs.history.studies.stop(),
            SideBySide => self.views.runs.history.studies.compare(&self.workspace),
            Stop => {
                self.upkeep.stop(actions);
                actions.push(Action::info("Stopped. The figures that were still being worked out are left out."));
            }
            ApplyPlan | ApplyToSelection => {
                actions.extend(runs::apply_plan(&self.workspace, command == ApplyToSelection))
            }
            Compare => {
                self.show_tab(Tab::Runs);
                actions.extend(self.views.runs.history.pair(&self.workspace).map(Action::Compare));
            }
            NewVariant => {
                let original = self.workspace.variant_name().clone();
                self.workspace.perform(Action::Variants(VariantChange::Add));
                super::setup::ask_for_name(context, original, self.workspace.variant_name().clone());
            }
            DeleteVariant => self.views.deleting_variant = true,
            _ => self.change_view(context, command),
        }
    }

    fn change_view(&mut self, context: &Context, command: Command) {
        use Command::*;
        let was_watching = self.views.runs.solver.is_shown;
        // The solver stands where the set-up and the tables do.
        self.views.runs.solver.is_shown &=
            !matches!(command, ShowMap | ShowGraph | ShowSolver | MapAlone | ToggleSetup | ToggleTables | ResetLayout);
        match command {
            ShowSolver if !was_watching => self.watch(self.views.runs.solver.watched),
            MapAlone => self.panels.fold_all(was_watching),
            ShowMap | ShowGraph => (self.views.graph_shown, self.workspace.focus) = (command == ShowGraph, Focus::Map),
            ToggleSetup => self.panels.setup = was_watching || !self.panels.setup,
            ToggleTables => self.panels.tables = was_watching || !self.panels.tables,
            ToggleResults => self.panels.results ^= true,
            ToggleTheme => context.set_theme(Theme::from_dark_mode(context.theme() == Theme::Light)),
            LargerText => gui_zoom::zoom_in(context),
            SmallerText => gui_zoom::zoom_out(context),
            ResetLayout => self.panels.reset(context),
            Problems => self.show_tab(Tab::Problems),
            Palette => self.palette = Some(Default::default()),
            QuestionHelp => self.help = Some(help::Help::on_model(self.workspace.scenario().settings.model)),
            Help => self.help = Some(self.help_in_context(context)),
            _ => {}
        }
    }

    fn watch(&mut self, watched: Watched) {
        self.views.runs.solver.open(watched);
        self.workspace.focus = Focus::Map;
    }

    fn unfold_tables(&mut self) {
        (self.panels.tables, self.views.runs.solver.is_shown) = (true, false);
    }

    fn show_tab(&mut self, tab: Tab) {
        (self.panels.results, self.views.runs.tab) = (true, tab);
    }

    fn start_job(&mut self, context: &Context, command: Command, actions: &mut Vec<Action>) {
        let workspace = &self.workspace;
        let mut errors = workspace.problems().iter().take_while(|problem| problem.severity == Severity::Error);
        // A check has no use for futures.
        let is_barred = errors.any(|error| command != Command::Check || error.place != Place::Table(TableId::Futures));
        if let Some(need) = workspace.scenario().needs().iter().find(|need| !need.is_met) {
            let advice = format!("There is something to enter first. {}.", need.text.trim_end_matches('.'));
            actions.extend([Action::info(advice), Action::Reveal(Place::Table(need.table))]);
            return self.show_tab(Tab::Result);
        } else if workspace.is_reviewed() && is_barred {
            actions.push(Action::Notify(Tone::Warning, "Mend the errors first. They are listed on the right.".into()));
            return self.show_tab(Tab::Problems);
        } else if let Some(lack) = workspace.scenario().nothing_to_plan() {
            actions.extend([
                Action::info(sentence(&wording::problem(&lack, workspace.scenario().settings.model))),
                Action::Reveal(lack.place),
            ]);
            return self.show_tab(Tab::Result);
        }
        self.views.map.put_tool_away(actions);
        // A selected demand's routes would be drawn in place of the answer.
        if !workspace.selection().rows(TableId::Demands).is_empty() {
            actions.push(Action::Select(Selection::default()));
        }
        self.views.runs.solver.watched = Watched::Solve;
        match command {
            Command::Solve => self.runner.solve(
                context,
                workspace,
                self.files.can_recover().then_some(crate::models::BETWEEN_CHECKPOINTS),
            ),
            Command::Check => self.runner.check(context, workspace),
            Command::Sweep => {
                self.views.runs.history.studies.ask_for_sweep(workspace);
                return self.show_tab(Tab::Runs);
            }
            Command::PriceRules => {
                self.runner.price_rules(context, &mut self.workspace);
                return self.show_tab(Tab::Price);
            }
            Command::StartRace => {
                self.runner.start_race(context, workspace, self.views.runs.race.entrants(workspace.scenario()));
                self.watch(Watched::Race);
                return self.show_tab(Tab::Race);
            }
            _ => self.runner.start_sweep(context, workspace),
        }
        self.show_tab(if command == Command::PriceOfReliability { Tab::Price } else { Tab::Result });
    }
}
