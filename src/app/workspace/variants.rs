//! The document's variants and its history of runs.

use super::{Source, Workspace};
use crate::editing::History;
use crate::plan::{Run, Variant};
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
}

/// Each names a run by its position in the document.
pub enum RunChange {
    Show(usize),
    Rename(usize, String),
    Delete(usize),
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
            let variants = self.document.variants.iter().map(|variant| &variant.name);
            if !variants.chain(self.document.runs.iter().map(|run| &run.variant)).any(|taken| *taken == name) {
                return name;
            }
            number += 1;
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
        Run { label: self.document.next_label(), ..run }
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

    pub(super) fn change_runs(&mut self, change: RunChange) {
        let count = self.document.runs.len();
        match change {
            RunChange::Show(position) if position < count => {
                let made_on = &self.document.runs[position].variant;
                let variant = self.document.variants.iter().position(|variant| variant.name == *made_on);
                self.change_variants(VariantChange::Switch(variant.unwrap_or(usize::MAX))).ok();
                self.show_run(position);
            }
            RunChange::Rename(position, label) if position < count && !label.trim().is_empty() => {
                self.document_mut().runs[position].label = label.trim().into();
            }
            RunChange::Delete(position) if position < count => {
                let was_shown = self.run_on_show() == Some(position);
                self.document_mut().runs.remove(position);
                if was_shown {
                    self.show_latest_run();
                }
            }
            _ => {}
        }
    }
}
