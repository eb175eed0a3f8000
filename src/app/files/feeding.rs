//! Leads the user between the screen of sheets and columns, the reload and the dialogs for their files.

use super::picker::Wanted;
use super::{Doubt, Files, Input, Purpose, file_name, stem};
use crate::app::action::{Action, Tone};
use crate::app::import::{Mapper, MapperReply, Reloader, ReloaderReply};
use crate::app::task::{Task, finished};
use crate::app::widgets;
use crate::app::workspace::Workspace;
use crate::formats::{self, ReadOptions};
use crate::scenario::Feed;
use eframe::egui::Context;
use std::path::{Path, PathBuf};

#[derive(Default)]
pub(super) struct Feeding {
    pub mapper: Option<Box<Mapper>>,
    gathering: Option<Task<Mapper>>,
    reloader: Option<Reloader>,
    /// The reloader's feed that the mapper is about. Otherwise it is about a file that is being opened.
    remapped: Option<usize>,
}

/// What a path is being chosen for.
pub(super) enum Errand {
    AddFile,
    SaveMapping,
    UseMapping,
    /// As in [`ReloaderReply::AnotherFile`].
    AnotherFile(usize, usize),
}

impl Feeding {
    pub fn is_open(&self) -> bool {
        self.mapper.is_some() || self.gathering.is_some() || self.reloader.is_some()
    }

    fn gather(&mut self, context: &Context, path: PathBuf, options: ReadOptions) {
        self.gathering = Some(Task::spawn(context, move |_| Mapper::new(path, options)));
    }

    fn remap(&mut self, context: &Context, number: usize) -> Result<(), String> {
        let Some(feed) = self.reloader.as_ref().and_then(|reloader| reloader.feeds.get(number)) else { return Ok(()) };
        let (path, options) = formats::input_of(feed)?;
        self.remapped = Some(number);
        self.gather(context, path, options);
        Ok(())
    }
}

impl Files {
    /// With `remaps`, it starts on the sheets and columns.
    pub fn reload(&mut self, context: &Context, workspace: &Workspace, remaps: bool) {
        let (feeds, folder) = (&workspace.scenario().feeds, self.origin.path.as_deref().and_then(Path::parent));
        self.feeding.reloader = Some(Reloader::new(formats::feeds_found(workspace.scenario(), folder)));
        if let Some(number) = feeds.iter().position(Feed::has_sheets).filter(|_| remaps) {
            self.start_remapping(context, number);
        }
    }

    fn start_remapping(&mut self, context: &Context, number: usize) {
        self.doubt =
            self.feeding.remap(context, number).err().map(|fault| Doubt::Failed("It could not be read", fault));
    }

    pub(super) fn tend_feeding(&mut self, context: &Context, workspace: &Workspace, actions: &mut Vec<Action>) {
        match finished(&mut self.feeding.gathering) {
            Some(Ok(mapper)) => self.feeding.mapper = Some(Box::new(mapper)),
            Some(Err(fault)) => self.doubt = Some(Doubt::Failed("It could not be read", fault)),
            None => {}
        }
        // One dialog at a time.
        if self.picker.is_some() || self.doubt.is_some() {
            return;
        }
        let verb = if self.feeding.remapped.is_some() { "Continue" } else { "Open" };
        if self.feeding.gathering.is_some() {
            if widgets::waiting_dialog(context, "Reading…") {
                self.feeding.gathering = None;
            }
        } else if let Some(mapper) = &mut self.feeding.mapper {
            mapper.show(context, verb).into_iter().for_each(|reply| self.follow_mapper(context, reply));
        } else if let Some(reply) = self.feeding.reloader.as_mut().and_then(|it| it.show(context, workspace)) {
            match reply {
                ReloaderReply::Apply => {
                    actions.extend(std::mem::take(&mut self.feeding).reloader.into_iter().flat_map(Reloader::apply))
                }
                ReloaderReply::Close => self.feeding = Feeding::default(),
                ReloaderReply::Remap(number) => self.start_remapping(context, number),
                ReloaderReply::AnotherFile(number, position) => {
                    let paths = self.feeding.reloader.as_ref().map(|reloader| &reloader.feeds[number].paths);
                    let wanted = if paths.is_some_and(|paths| Path::new(&paths[position]).is_dir()) {
                        Wanted::Folder
                    } else {
                        Wanted::File
                    };
                    self.ask(
                        context,
                        Purpose::Feeding(Errand::AnotherFile(number, position)),
                        "Reload from",
                        wanted,
                        None,
                    );
                }
            }
            context.request_repaint();
        }
    }

    fn follow_mapper(&mut self, context: &Context, reply: MapperReply) {
        let Some(mapper) = &self.feeding.mapper else { return };
        let (path, options, mapping) = (mapper.path.clone(), mapper.options(), mapper.mapping());
        let mappings = Some(("Relnet mapping", vec!["mapping"]));
        match reply {
            MapperReply::AddFile => {
                self.ask(context, Purpose::Feeding(Errand::AddFile), "Add a file", Wanted::File, None)
            }
            MapperReply::UseMapping => {
                self.ask(context, Purpose::Feeding(Errand::UseMapping), "Use a saved mapping", Wanted::File, None)
            }
            MapperReply::SaveMapping => {
                let name = Wanted::Destination(format!("{}.mapping", stem(&path)));
                self.ask(context, Purpose::Feeding(Errand::SaveMapping), "Save the mapping", name, mappings);
            }
            MapperReply::GatherAgain => self.feeding.gather(context, path, options),
            MapperReply::Cancel => self.feeding = Feeding::default(),
            MapperReply::Read => {
                self.feeding.mapper = None;
                match self.feeding.remapped.take().zip(self.feeding.reloader.as_mut()) {
                    Some((number, reloader)) => {
                        let paths = [&path].into_iter().chain(&options.added).map(|path| formats::whole_path(path));
                        (reloader.feeds[number].paths, reloader.feeds[number].mapping) = (paths.collect(), mapping);
                    }
                    None => self.start_opening(context, Input::Mapped(path, Box::new(options))),
                }
            }
        }
        context.request_repaint();
    }

    pub(super) fn run_errand(&mut self, context: &Context, errand: Errand, chosen: PathBuf) {
        let outcome = match (errand, &mut self.feeding.reloader, &self.feeding.mapper) {
            (Errand::AnotherFile(number, position), Some(reloader), _) => {
                reloader.feeds[number].paths[position] = formats::whole_path(&chosen);
                Ok(None)
            }
            (Errand::AddFile, _, Some(mapper)) => {
                let options = mapper.options();
                Ok(Some((
                    mapper.path.clone(),
                    ReadOptions { added: [options.added.clone(), vec![chosen]].concat(), ..options },
                )))
            }
            (Errand::UseMapping, _, Some(mapper)) => {
                formats::read_mapping(&chosen).map_err(|error| error.0).and_then(|mapping| {
                    let options =
                        ReadOptions { added: mapper.options().added, ..ReadOptions::default() }.under(&mapping)?;
                    Ok(Some((mapper.path.clone(), options)))
                })
            }
            (Errand::SaveMapping, _, Some(mapper)) => {
                let written = formats::write_atomically(&chosen, |out| formats::write_mapping(out, &mapper.mapping()));
                let news = Action::Notify(Tone::Success, format!("Saved {}.", file_name(&chosen)));
                written.map(|()| self.events.push(super::Event::Done(news))).map(|()| None).map_err(|error| error.0)
            }
            _ => Ok(None),
        };
        match outcome {
            Ok(again) => again.into_iter().for_each(|(path, options)| self.feeding.gather(context, path, options)),
            Err(fault) => self.doubt = Some(Doubt::Failed("That did not work", fault)),
        }
    }
}
