//! What each kind of failure asks of a scenario.

use super::Pattern;
use crate::scenario::readers::FAILING_BY_PATTERN;
use crate::scenario::terrain::fault_of_radius;
use crate::scenario::{Place, Problem, Scenario, TableId, fold_name, plain_number, rounded, some_of};
use rustc_hash::FxHashMap;

const SETTING: Place = Place::Setting("failures");

impl Scenario {
    pub(in crate::scenario) fn review_kinds_of_failure(&self) -> Vec<Problem> {
        let mut problems = Vec::from_iter(self.review_maintenance());
        if !FAILING_BY_PATTERN.contains(&self.settings.model) {
            return problems;
        }
        for &pattern in &self.settings.failures.0 {
            let found = match pattern {
                Pattern::RiskGroups => self.review_risk_groups(),
                Pattern::Disasters(radius) => self.review_disasters(radius),
                Pattern::Likeliest(share) => self.review_likeliest(share),
                _ => None,
            };
            problems.extend(found.filter(|problem| !problems.contains(problem)));
        }
        problems.extend(self.review_parallel_links());
        problems
    }

    /// Links between the same two nodes mostly lie in one trench, or are the two directions of one circuit.
    fn review_parallel_links(&self) -> Option<Problem> {
        let patterns = &self.settings.failures.0;
        let fails_alone = |it: &Pattern| matches!(it, Pattern::Links | Pattern::Matching(_));
        if !patterns.iter().any(fails_alone) || patterns.contains(&Pattern::Spans) {
            return None;
        }
        let mut spans = self.spans();
        spans.retain(|span| span.len() > 1);
        if patterns.contains(&Pattern::RiskGroups) {
            // Whoever has said what such links share has thought of this.
            spans.retain(|span| span.iter().all(|&link| self.links[link].risk_groups.is_empty()));
        }
        let example = some_of(spans.first()?.iter().map(|&link| &self.links[link].name))?;
        let between = if spans.len() == 1 { "1 pair".into() } else { format!("{} pairs", spans.len()) };
        let message = format!(
            "opposite or parallel links, such as {example}, join {between} of nodes and fail one at a time, so they \
             back each other up; if they share a route, the answer is too hopeful: let them fail together, as spans \
             (--failures spans)"
        );
        Some(Problem::warning(SETTING, message))
    }

    fn review_maintenance(&self) -> Option<Problem> {
        let names = Some(self.settings.maintained()).filter(|names| !names.is_empty())?;
        let links = self.index(TableId::Links);
        let unknown = some_of(names.iter().filter(|&name| !links.contains_key(name)))?;
        let message = format!("there is no link {unknown}; name the links that are down for works, joined by commas");
        Some(Problem::error(Place::Setting("maintenance"), message))
    }

    fn review_risk_groups(&self) -> Option<Problem> {
        let groups = self.risk_groups();
        if groups.is_empty() {
            let message = "no link is in a risk group, so \"risk-groups\" adds no failure; name each link's groups \
                           in its column risk_groups";
            return Some(Problem::warning(SETTING, message));
        }
        let mut spellings = FxHashMap::default();
        groups.iter().find_map(|(name, links)| {
            let place = Place::cell(TableId::Links, links[0], "risk_groups");
            if name.contains(',') && name.split(',').any(|part| groups.contains_key(part.trim())) {
                let message = format!("\"{name}\" counts as one risk group; part several by semicolons");
                return Some(Problem::warning(place, message));
            }
            let first = spellings.insert(fold_name(name), name)?;
            let message =
                format!("\"{name}\" and \"{first}\" fail apart, as two risk groups; spell them alike if they are one");
            Some(Problem::warning(place, message))
        })
    }

    fn review_disasters(&self, radius: f64) -> Option<Problem> {
        if let Some(fault) = self.lack_of_positions().or_else(|| fault_of_radius(radius, self.is_geographic())) {
            return Some(Problem::error(SETTING, fault));
        }
        let guessed = some_of(self.nodes.iter().filter(|node| node.position_guessed).map(|node| &node.name))?;
        let message = format!("what a disaster destroys rests on a guessed position for {guessed}; enter the true one");
        Some(Problem::warning(SETTING, message))
    }

    pub fn lack_of_positions(&self) -> Option<String> {
        let is_geographic = self.is_geographic();
        let unplaced = || self.nodes.iter().filter(|node| node.position(is_geographic).is_none());
        let names = some_of(unplaced().map(|node| &node.name))?;
        let columns = match is_geographic {
            _ if unplaced().count() == self.nodes.len() => "lon and lat, or x and y",
            true => "lon and lat",
            false => "x and y",
        };
        Some(format!("a disaster needs the position of every node, and there is none for {names}; enter {columns}"))
    }

    fn review_likeliest(&self, share: f64) -> Option<Problem> {
        let pattern = Pattern::Likeliest(share);
        let silent = || self.links.iter().filter(|link| link.availability.is_none());
        if !self.links.is_empty() && silent().count() == self.links.len() {
            let message = format!(
                "\"{pattern}\" needs to know how often links fail, and none gives its availability; fill that column of the links"
            );
            return Some(Problem::error(SETTING, message));
        }
        let normal = self.share_without_failure();
        if normal >= share {
            let normal = plain_number(rounded(normal, 9));
            let message = format!(
                "\"{pattern}\" adds no failure, as all links work for a share of {normal} of the time; ask for more than that"
            );
            return Some(Problem::warning(SETTING, message));
        }
        let names = some_of(silent().map(|link| &link.name))?;
        let message = format!("\"{pattern}\" never fails a link that gives no availability: {names}");
        Some(Problem::warning(SETTING, message))
    }
}
