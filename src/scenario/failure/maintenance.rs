//! The links that are down for works, and the twin that each state then has.

use super::{Effect, Failure, NORMAL_STATE, Target};
use crate::scenario::{Name, Scenario, Settings, TableId, UniqueNames};

const SEPARATORS: [char; 2] = [',', ';'];

/// What a state's twin is called.
pub fn during_maintenance(state: &str) -> String {
    if state == NORMAL_STATE { "maintenance".into() } else { format!("{state}, during maintenance") }
}

pub fn twin(state: &Failure, down: &[usize], names: &mut UniqueNames) -> Failure {
    let cuts = down.iter().map(|&link| Effect::cut(Target::Link(link))).filter(|cut| !state.effects.contains(cut));
    let effects = state.effects.iter().copied().chain(cuts).collect();
    Failure { name: names.claim(&during_maintenance(&state.name)), effects, disc: state.disc }
}

impl Settings {
    /// The names in the setting `maintenance`. Double quotes protect one that holds a comma or a semicolon.
    pub fn maintained(&self) -> Vec<Name> {
        let mut is_quoted = false;
        let parts = self.maintenance.split(|letter| {
            is_quoted ^= letter == '"';
            SEPARATORS.contains(&letter) && !is_quoted
        });
        let unquoted = |part: &str| match part.strip_prefix('"').and_then(|rest| rest.strip_suffix('"')) {
            Some(inner) => Name::from(inner.replace("\"\"", "\"")),
            None => part.into(),
        };
        parts.map(str::trim).filter(|part| !part.is_empty()).map(unquoted).collect()
    }

    pub fn set_maintained(&mut self, links: &[Name]) {
        let quoted = |name: &Name| match name.contains(SEPARATORS) || name.contains('"') {
            true => format!("\"{}\"", name.replace('"', "\"\"")),
            false => name.to_string(),
        };
        self.maintenance = Vec::from_iter(links.iter().map(quoted)).join(",").into();
    }
}

impl Scenario {
    /// Their rows, rising and each once. A name that is no link's is left out.
    pub fn maintained_links(&self) -> Vec<usize> {
        if self.settings.maintenance.is_empty() {
            return Vec::new();
        }
        let index = self.index(TableId::Links);
        let mut rows: Vec<usize> = self.settings.maintained().iter().filter_map(|it| index.get(it).copied()).collect();
        rows.sort_unstable();
        rows.dedup();
        rows
    }
}
