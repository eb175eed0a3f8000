//! Keeps the best plan of a long solve in the file that the run will be saved in.

use super::output::Destinations;
use crate::plan::Document;

pub struct Checkpoints<'a> {
    destinations: &'a mut Destinations,
    /// Whether the last one was saved, once there has been one.
    was_saved: Option<bool>,
}

impl<'a> Checkpoints<'a> {
    pub fn new(destinations: &'a mut Destinations) -> Self {
        Self { destinations, was_saved: None }
    }

    /// Returns the kind and the text of a line for the user, unless it went just as the last one did.
    pub fn save(&mut self, document: &Document) -> Option<(&'static str, String)> {
        let saved = self.destinations.save_checkpoint(document)?;
        let is_news = self.was_saved.replace(saved.is_ok()) != Some(saved.is_ok());
        is_news.then(|| match saved.map(|path| path.display()) {
            Ok(path) => {
                ("note", format!("the best plan so far is kept in {path}; after a crash, solve that file to go on"))
            }
            Err(error) => ("warning", format!("the best plan so far is not being kept: {error}")),
        })
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::cli::{Console, arguments::View, output::Results};
    use crate::formats::{self, examples::EXAMPLES};
    use crate::plan::{Plan, Run};
    use std::path::Path;

    /// An example with one run, which is known by its reason.
    fn with_run(reason: &str) -> formats::Opened {
        let mut opened = formats::from_ron(EXAMPLES[0].text).unwrap();
        let plan = Plan { reason: Some(reason.into()), ..Plan::default() };
        opened
            .document
            .join(Run { variant: "Base".into(), ..Run::unnamed(opened.document.scenario().clone().into(), plan) });
        opened
    }

    fn reasons(path: &Path) -> Vec<String> {
        formats::open(path).unwrap().document.runs.iter().filter_map(|run| run.plan.reason.clone()).collect()
    }

    fn finish(destinations: &Destinations) {
        let opened = &with_run("last");
        let results = Results { opened, plan: None, new_run: opened.document.runs.last(), survey: None, added: None };
        destinations.write_all(&results, &View::default(), &mut Console::new(false));
    }

    #[test]
    fn each_checkpoint_replaces_the_one_before_and_the_finished_run_replaces_them_all() {
        let folder = tempfile::tempdir().unwrap();
        let path = folder.path().join("plan.ron");
        assert!(!Destinations::note(&[folder.path().join("plan.json")]).has_scenario_file());
        let mut destinations = Destinations::note(std::slice::from_ref(&path));
        let mut checkpoints = Checkpoints::new(&mut destinations);
        assert!(checkpoints.save(&with_run("first").document).unwrap().1.contains("plan.ron"));
        assert_eq!(checkpoints.save(&with_run("second").document), None);
        assert_eq!(reasons(&path), ["second"]);
        finish(&destinations);
        assert_eq!(reasons(&path), ["last"]);
    }

    #[test]
    fn a_checkpoint_never_replaces_what_another_program_has_saved() {
        let folder = tempfile::tempdir().unwrap();
        let path = folder.path().join("plan.ron");
        let mut destinations = Destinations::note(std::slice::from_ref(&path));
        let mut checkpoints = Checkpoints::new(&mut destinations);
        checkpoints.save(&with_run("first").document);
        formats::save(&path, &with_run("theirs").document).unwrap();
        assert_eq!(checkpoints.save(&with_run("second").document).unwrap().0, "warning");
        finish(&destinations);
        assert_eq!(reasons(&path), ["theirs", "last"]);
    }
}
