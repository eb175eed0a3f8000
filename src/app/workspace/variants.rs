//! The document's variants and its history of runs.

use super::{Shown, Source, Workspace};
use crate::editing::History;
use crate::plan::{Losses, Run, Survey, Variant};
use crate::scenario::{Name, Scenario};
use std::sync::Arc;

pub enum VariantChange {
    /// Copies the variant in use, and goes on with the copy.
    Add,
    Switch(usize),
    /// Renames the variant in use.
    Rename(String),
    /// Deletes the variant in use. Its runs stay in the history.
    Delete,
    /// Makes a variant of the scenario exactly as this run solved it.
    FromRun(usize),
    /// Shows a run that was made outside the history, as in a sweep. The first time, it gets a variant of its own.
    Adopt(Run),
}

/// Each names a run or a check by its position in the document.
pub enum RunChange {
    Show(usize),
    Rename(usize, String),
    Delete(usize),
    /// Only of a check whose survey is at hand.
    ShowCheck(usize),
    DeleteCheck(usize),
    /// Shows the check of this scenario, whose survey had to be made again.
    Rechecked(Arc<Scenario>, Arc<Survey>),
}

impl Workspace {
    pub fn variant_name(&self) -> &Name {
        &self.document.variants[self.document.current].name
    }

    pub(super) fn change_variants(&mut self, change: VariantChange) -> Result<(), String> {
        let (current, count) = (self.document.current, self.document.variants.len());
        match change {
            VariantChange::Add => {
                let name = self.unused_name("Variant", count + 1);
                self.add_variant(Variant { name, scenario: self.scenario().clone() });
            }
            VariantChange::FromRun(position) => {
                let Some(run) = self.document.runs.get(position).cloned() else { return Ok(()) };
                let name = self.unused_name(&format!("{} copy", run.variant), 1);
                self.add_variant(Variant { name, scenario: Scenario::clone(&run.scenario) });
                self.show_run(position);
            }
            VariantChange::Adopt(run) => self.adopt(run),
            VariantChange::Switch(position) if position < count && position != current => self.switch_to(position),
            VariantChange::Delete if count > 1 => {
                self.document_mut().variants.remove(current);
                self.histories.remove(current);
                self.switch_to(current.saturating_sub(1));
            }
            VariantChange::Rename(name) => return self.rename_variant(name.trim()),
            VariantChange::Switch(_) | VariantChange::Delete => {}
        }
        Ok(())
    }

    /// Runs of a deleted variant keep its name, so that no new variant may take it and seem to be their source.
    fn unused_name(&self, stem: &str, mut number: usize) -> Name {
        loop {
            let name = Name::from(format!("{stem} {number}"));
            if !self.is_taken(&name) {
                return name;
            }
            number += 1;
        }
    }

    fn is_taken(&self, name: &Name) -> bool {
        let variants = self.document.variants.iter().map(|variant| &variant.name);
        let of_checks = self.document.checks.iter().map(|check| &check.variant);
        variants.chain(self.document.runs.iter().map(|run| &run.variant)).chain(of_checks).any(|taken| taken == name)
    }

    fn adopt(&mut self, run: Run) {
        if let Some(position) = self.document.runs.iter().position(|known| Arc::ptr_eq(&known.plan, &run.plan)) {
            self.switch_by_name(&self.document.runs[position].variant.clone());
            return self.show_run(position);
        }
        let name = if self.is_taken(&run.variant) {
            self.unused_name(&format!("{}, sweep", run.variant), 2)
        } else {
            run.variant
        };
        self.add_variant(Variant { name: name.clone(), scenario: Scenario::clone(&run.scenario) });
        self.add_run(Run { variant: name, ..run });
    }

    /// It stays where it is if that variant was deleted.
    fn switch_by_name(&mut self, name: &Name) {
        let position = self.document.variants.iter().position(|variant| variant.name == *name);
        if let Some(position) = position.filter(|&position| position != self.document.current) {
            self.switch_to(position);
        }
    }

    /// The findings on show stay, since they hold for the copy too.
    fn add_variant(&mut self, variant: Variant) {
        let document = self.document_mut();
        document.current = document.variants.len();
        document.variants.push(variant);
        self.histories.push(History::default());
        self.scenario_changed(true);
    }

    fn switch_to(&mut self, position: usize) {
        Arc::make_mut(&mut self.document).current = position;
        self.scenario_changed(true);
        self.show_latest_run();
    }

    fn rename_variant(&mut self, name: &str) -> Result<(), String> {
        let old = self.variant_name().clone();
        if name.is_empty() || name == &*old {
            return Ok(());
        } else if self.document.variants.iter().any(|variant| &*variant.name == name) {
            return Err(format!("There is already a variant called \"{name}\"."));
        }
        let document = self.document_mut();
        document.variants[document.current].name = name.into();
        document.runs.iter_mut().filter(|run| run.variant == old).for_each(|run| run.variant = name.into());
        document.checks.iter_mut().filter(|it| it.variant == old).for_each(|it| it.variant = name.into());
        Ok(())
    }

    /// Whether this names a variant other than the one in use.
    pub fn is_other_variant(&self, name: &Name) -> bool {
        name != self.variant_name() && self.document.variants.iter().any(|variant| variant.name == *name)
    }

    /// With the label and the variant that it would have in the history.
    pub(super) fn as_next_run(&self, mut run: Run) -> Run {
        // The variant may have been renamed during the solve.
        if !self.is_other_variant(&run.variant) && self.scenario().asks_the_same(&run.scenario) {
            run.variant = self.variant_name().clone();
        }
        Run { label: self.document.label_for(&run.variant, &run.scenario), ..run }
    }

    /// Adds a run to the history under the next number, and shows it unless the user has moved to another variant.
    pub fn add_run(&mut self, run: Run) {
        let is_elsewhere = self.is_other_variant(&run.variant);
        let run = self.as_next_run(run);
        self.document_mut().runs.push(run);
        if !is_elsewhere {
            self.show_run(self.document.runs.len() - 1);
        } else if self.shown().is_some_and(|shown| matches!(shown.source, Source::Preview)) {
            self.show_latest_run();
        }
    }

    /// Keeps a check in the history, and shows it.
    pub fn add_check(&mut self, scenario: Arc<Scenario>, survey: Arc<Survey>) {
        // The user may have moved to another variant meanwhile.
        let variants = &self.document.variants;
        let mut candidates = std::iter::once(&variants[self.document.current]).chain(variants);
        let checked = candidates.find(|variant| variant.scenario.asks_the_same(&scenario));
        let variant = checked.map_or(self.variant_name(), |variant| &variant.name).clone();
        self.document_mut().add_check(variant, scenario.clone(), survey.clone());
        self.show(Some(Shown::new(Source::Survey(survey.clone()), scenario, &survey.findings)));
    }

    fn show_check(&mut self, position: usize) {
        let Some(check) = self.document.checks.get(position).cloned() else { return };
        self.switch_by_name(&check.variant);
        self.show(check.survey.map(|it| Shown::new(Source::Survey(it.clone()), check.scenario, &it.findings)));
    }

    pub(super) fn change_runs(&mut self, change: RunChange) -> Result<(), String> {
        let count = self.document.runs.len();
        match change {
            RunChange::Show(position) if position < count => {
                self.switch_by_name(&self.document.runs[position].variant.clone());
                self.show_run(position);
            }
            RunChange::Rename(position, label) if position < count && !label.trim().is_empty() => {
                let label = Name::from(label.trim());
                if self.document.runs.iter().enumerate().any(|(at, run)| at != position && run.label == label) {
                    return Err(format!("There is already a run called \"{label}\"."));
                }
                self.document_mut().runs[position].label = label;
            }
            RunChange::Delete(position) if position < count => {
                let was_shown = self.run_on_show() == Some(position);
                let document = self.document_mut();
                document.runs.remove(position);
                document.checks.iter_mut().filter(|it| it.runs_before > position).for_each(|it| it.runs_before -= 1);
                if was_shown {
                    self.show_latest_run();
                }
            }
            RunChange::ShowCheck(position) => self.show_check(position),
            RunChange::DeleteCheck(position) if position < self.document.checks.len() => {
                self.document_mut().checks.remove(position);
            }
            RunChange::Rechecked(scenario, survey) => {
                if let Some(position) = self.document.checks.iter().position(|it| Arc::ptr_eq(&it.scenario, &scenario))
                {
                    // It follows from what the file holds, so there is nothing new to save.
                    let check = &mut Arc::make_mut(&mut self.document).checks[position];
                    (check.losses, check.survey) = (Losses::of(&survey), Some(survey));
                    self.show_check(position);
                }
            }
            _ => {}
        }
        Ok(())
    }
}
