//! Writes the document on another thread.

use super::autosave::{self, Origin};
use super::writing::Writing;
use super::{Doubt, Files, Purpose, Wanted, file_name, stem};
use crate::app::action::{Action, Tone};
use crate::app::workspace::Workspace;
use crate::formats;
use eframe::egui::Context;
use std::path::PathBuf;

impl Files {
    pub fn save(&mut self, context: &Context, workspace: &Workspace) {
        let Some(path) = self.origin.path.clone() else { return self.save_as(context, workspace) };
        let modified = autosave::modified(&path);
        if !self.saving.as_ref().is_some_and(Writing::is_wanted)
            && modified.is_some()
            && modified != self.origin.modified
        {
            self.doubt = Some(Doubt::ChangedOnDisk(path));
        } else {
            self.write(context, workspace, path);
        }
    }

    pub fn save_as(&mut self, context: &Context, workspace: &Workspace) {
        let name = Wanted::Destination(format!("{}.ron", self.suggested_name(workspace, "")));
        self.ask(context, Purpose::Save, "Save as", name, Some(("Relnet scenario", vec!["ron"])));
    }

    pub(super) fn write(&mut self, context: &Context, workspace: &Workspace, path: PathBuf) {
        let (snapshot, version, earlier) = (workspace.snapshot(), workspace.version(), self.saving.take());
        // An earlier save must not land on top of this one.
        self.saving = Some(Writing::start(context, earlier, move |_| {
            formats::save(&path, &snapshot.into_document()).map_err(|error| error.to_string())?;
            Ok((Origin { name: stem(&path), modified: autosave::modified(&path), path: Some(path) }, version))
        }));
    }

    pub(super) fn tend_saving(&mut self, context: &Context, workspace: &mut Workspace, actions: &mut Vec<Action>) {
        let Some(outcome) = self.saving.as_ref().and_then(|saving| saving.task.poll()) else { return };
        self.saving = None;
        match outcome {
            Err(failure) => {
                self.after_saving = None;
                return self.doubt = Some(Doubt::NotSaved(failure));
            }
            // After a stop, the user may be on the way to another save.
            Ok(None) if self.picker.is_some() || self.doubt.is_some() => return,
            Ok(None) => {}
            Ok(Some((origin, version))) => {
                workspace.mark_saved(version);
                if let Some(path) = &origin.path {
                    self.recent.add(path);
                    let caveat =
                        if self.has_loose_sweep { " The sweep is not in it: export that to keep it." } else { "" };
                    actions.push(Action::Notify(Tone::Success, format!("Saved {}.{caveat}", file_name(path))));
                }
                self.origin = origin;
            }
        }
        match self.after_saving.take() {
            Some(leaving) if workspace.is_unsaved() => self.doubt = Some(Doubt::Unsaved(leaving)),
            Some(leaving) => self.leave(context, leaving),
            None => {}
        }
    }
}
