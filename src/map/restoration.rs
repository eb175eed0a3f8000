//! A restoration plan's paths for some demands: which stay, which break, and which take over.

use super::scales::Gauge;
use super::styling::Matching;
use super::traffic::remaining_shares;
use super::{Legend, LinkStyle, Palette, Pen, Styling, Swatch, Traffic};
use crate::plan::solution::restoration::Paths;
use crate::plan::{Route, Scale};
use crate::scenario::{Model, NORMAL_STATE, Scenario, Unit};
use crate::text::format_quantity;
use rustc_hash::FxHashMap;

/// A path that loses less than this share of its volume has stayed put.
const SAME_VOLUME: f64 = 1e-6;

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Role {
    Working,
    Broken,
    Restoration,
}

impl<'a> Traffic<'a> {
    /// The chosen demands' paths with their roles and volumes. `None` for other models, and where a working path
    /// has moved without being broken, as it may in a check of the network.
    pub fn roles(&self, is_chosen: impl Fn(usize) -> bool) -> Option<Vec<(Role, &'a Route, f64)>> {
        let normal = self.routing.state(NORMAL_STATE).filter(|_| self.scenario.settings.model == Model::Restoration)?;
        let shares = remaining_shares(self.scenario, self.failure);
        let routes = self.routing.routes();
        let planned = Paths::new(self.routing, normal);
        let is_shown = |flow: &(usize, f64)| is_chosen(routes[flow.0].demand as usize);
        let is_closed = |(link, backward): (usize, bool)| shares[link][usize::from(backward)] == 0.0;
        let running: FxHashMap<usize, f64> = planned.running(self.state).filter(is_shown).collect();
        let mut paths = Vec::new();
        for (route, volume) in planned.working().filter(is_shown) {
            let is_broken = routes[route].steps(self.scenario).any(is_closed);
            let stays = running.get(&route).is_some_and(|&running| running > volume * (1.0 - SAME_VOLUME));
            if !is_broken && !stays {
                return None;
            }
            paths.push((if is_broken { Role::Broken } else { Role::Working }, &routes[route], volume));
        }
        for (route, volume) in planned.restoration(self.state).filter(is_shown) {
            paths.push((Role::Restoration, &routes[route], volume));
        }
        Some(paths)
    }
}

impl Styling {
    pub(super) fn of_roles(
        today: &Scenario,
        traffic: &Traffic,
        paths: &[(Role, &Route, f64)],
        subject: &str,
        palette: &Palette,
    ) -> Self {
        let mut loads = vec![([0.0; 3], [false; 2]); traffic.scenario.links.len()];
        for &(role, route, volume) in paths {
            for (link, backward) in route.steps(traffic.scenario) {
                loads[link].0[role as usize] += volume;
                loads[link].1[usize::from(backward)] |= role != Role::Broken;
            }
        }
        let shown =
            |[working, broken, restored]: [f64; 3]| if working + restored > 0.0 { working + restored } else { broken };
        let gauge = Gauge::new(Scale::Amount, Unit::Volume, palette, loads.iter().map(|load| shown(load.0)));
        let kinds = [
            (Pen::new(palette.series[0], 3.5), "working"),
            (Pen::dashed(palette.series[0], 2.5), "working, broken"),
            (Pen::new(palette.series[1], 3.5), "restoration"),
            (Pen::new(palette.series[2], 3.5), "working and restoration"),
        ];
        let (mut styling, mut is_used) = (Self::uniform(today, palette, gauge.pen(0.0)), [false; 4]);
        for (then, row) in traffic.rows(&Matching::new(today)) {
            let ((volumes, arrows), load) = (loads[then], shown(loads[then].0));
            let kind = match volumes.map(|volume| volume > 0.0) {
                [false, false, false] => continue,
                [true, _, false] => 0,
                [false, true, false] => 1,
                [false, _, true] => 2,
                [_, _, true] => 3,
            };
            is_used[kind] = true;
            let width = if kind == 1 { kinds[1].0.width } else { 1.5 + 0.45 * gauge.pen(load).width };
            let style = LinkStyle::new(Pen { width, ..kinds[kind].0 });
            styling.links[row] = LinkStyle { rank: load, label: gauge.label(load), arrows, ..style };
        }
        let volume = |role| {
            let volumes = paths.iter().filter(|path| path.0 == role).map(|path| path.2);
            volumes.fold(0.0, |sum, volume| sum + volume)
        };
        let quantity = |role| format_quantity(volume(role), Unit::Volume, &today.settings);
        let outcome = match (volume(Role::Broken) > 0.0, volume(Role::Restoration) > 0.0) {
            (false, _) => format!("{} carried", quantity(Role::Working)),
            (true, true) => format!("{} restored", quantity(Role::Restoration)),
            (true, false) => format!("{} lost", quantity(Role::Broken)),
        };
        styling.legend = Legend::new(&format!("Paths of {subject}"), format!("{outcome}, {}", traffic.name()));
        for ((pen, words), _) in kinds.into_iter().zip(is_used).filter(|kind| kind.1) {
            styling.legend.add(Swatch::Line(pen), words);
        }
        styling.with_failure(today, traffic.scenario, traffic.failure, palette)
    }
}
