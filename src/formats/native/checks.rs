//! Checks in a file: each one's data and its headline figures. The rest is worked out again when it is shown.

use super::Version;
use super::outline::Outline;
use super::scenario_in::SavedScenario;
use super::{scenario_of, write_differences};
use crate::plan::{Check, Document, Losses, Variant};
use crate::scenario::{Fingerprint, Name, Scenario};
use serde::Deserialize;
use std::io;
use std::sync::Arc;

#[derive(Deserialize)]
#[serde(deny_unknown_fields)]
pub(super) struct SavedCheck {
    label: Name,
    variant: Name,
    runs_before: usize,
    /// As in a run.
    #[serde(default)]
    pub differences: SavedScenario,
    fingerprint: Fingerprint,
    losses: Losses,
}

pub(super) fn write_check(outline: &mut Outline, check: &Check, document: &Document) -> io::Result<()> {
    outline.line("label", &check.label)?;
    outline.line("variant", &check.variant)?;
    outline.line("runs_before", &check.runs_before)?;
    write_differences(outline, &check.scenario, scenario_of(&document.variants, &check.variant))?;
    outline.line("fingerprint", &check.scenario.fingerprint())?;
    outline.line("losses", &check.losses)
}

impl SavedCheck {
    /// Its figures are dropped if its data were edited in the file.
    pub(super) fn restore(self, variants: &[Variant], version: Version) -> Check {
        let Self { label, variant, runs_before, differences, fingerprint, losses } = self;
        let mut scenario = differences.over(scenario_of(variants, &variant).unwrap_or(&Scenario::default()));
        let fingerprint = version.upgrade(&mut scenario).renewed(fingerprint);
        let losses = if scenario.fingerprint() == fingerprint { losses } else { Losses::default() };
        Check { label, variant, scenario: Arc::new(scenario), losses, runs_before, survey: None }
    }
}
