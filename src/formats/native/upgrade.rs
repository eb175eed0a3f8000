//! Keeps the scenario of an older file to the meaning that it had, where a model has since come to read more of it.

use super::{VERSION_WITH_ADDITIONS, Version};
use crate::scenario::{Fingerprint, Model, Scenario, Settings};

/// Something that a file could already hold, and that a model ignored before [`VERSION_WITH_ADDITIONS`].
struct NewMeaning {
    applies: fn(&Scenario) -> bool,
    switch_off: fn(&mut Settings),
    /// For the user.
    note: &'static str,
}

const NEW_MEANINGS: [NewMeaning; 3] = [
    NewMeaning {
        applies: Scenario::has_pipes,
        switch_off: |settings| settings.ignore_catalogue = true,
        note: "was saved before modernisation used the equipment catalogue, so the catalogue is left out and the \
               answer stays the same; to use it, turn off \"Leave the equipment catalogue out\" (ignore_catalogue)",
    },
    NewMeaning {
        applies: |scenario| scenario.settings.model == Model::Transport && scenario.limits_terminals(),
        switch_off: |settings| settings.ignore_throughput = true,
        note: "was saved before transport kept to the nodes' throughput, so the throughput is left out and the \
               answer stays the same; to keep to it, turn off \"Leave the nodes' throughput out\" (ignore_throughput)",
    },
    NewMeaning {
        applies: |scenario| scenario.settings.model == Model::Freight && scenario.settings.whole,
        switch_off: |settings| settings.whole = false,
        note: "was saved before freight could buy whole wagons, so the setting whole is now off and the answer \
               stays the same; to buy only whole wagons, turn on \"Buy whole wagons\" (whole)",
    },
];

/// What was done to a scenario.
#[derive(Clone, Default)]
pub(super) struct Upgrade {
    pub notes: Vec<&'static str>,
    /// Before and after, if anything was done.
    fingerprints: Option<[Fingerprint; 2]>,
}

impl Version {
    /// Gives a scenario of this version the meaning that it had then.
    pub(super) fn upgrade(self, scenario: &mut Scenario) -> Upgrade {
        let is_older = self.0 < VERSION_WITH_ADDITIONS;
        let meanings = Vec::from_iter(NEW_MEANINGS.iter().filter(|meaning| is_older && (meaning.applies)(scenario)));
        if meanings.is_empty() {
            return Upgrade::default();
        }
        let before = scenario.fingerprint();
        meanings.iter().for_each(|meaning| (meaning.switch_off)(&mut scenario.settings));
        let notes = meanings.iter().map(|meaning| meaning.note).collect();
        Upgrade { notes, fingerprints: Some([before, scenario.fingerprint()]) }
    }
}

impl Upgrade {
    /// A saved result's fingerprint follows its scenario's, as an upgrade is no edit.
    pub fn renewed(&self, saved: Fingerprint) -> Fingerprint {
        match &self.fingerprints {
            Some([before, after]) if *before == saved => after.clone(),
            _ => saved,
        }
    }
}
