//! A restoration plan's paths for some demands: which stay, which break, and which take over.

use super::scales::Gauge;
use super::styling::Matching;
use super::traffic::remaining_shares;
use super::{Legend, LinkStyle, Palette, Pen, Styling, Swatch, Traffic};
use crate::plan::{Route, Scale};
use crate::scenario::{Model, NORMAL_STATE, Scenario, Unit};
use crate::text::format_quantity;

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
        let of_state = |state| self.routing.flows(state).filter(|(route, _)| is_chosen(route.demand as usize));
        let working: rustc_hash::FxHashMap<&Route, f64> = of_state(normal).collect();
        let role = |route: &Route| {
            let is_broken =
                route.steps(self.scenario).any(|(link, backward)| shares[link][usize::from(backward)] == 0.0);
            if is_broken { Role::Broken } else { Role::Working }
        };
        let mut paths: Vec<_> = of_state(normal).map(|(route, volume)| (role(route), route, volume)).collect();
        let running: rustc_hash::FxHashMap<&Route, f64> = of_state(self.state).collect();
        let stays = |route, volume: f64| running.get(route).is_some_and(|&running| running > volume * (1.0 - 1e-6));
        if paths.iter().any(|&(role, route, volume)| role == Role::Working && !stays(route, volume)) {
            return None;
        }
        for (route, volume) in of_state(self.state) {
            let restored = volume - working.get(route).unwrap_or(&0.0);
            paths.extend((restored > 1e-9 * volume).then_some((Role::Restoration, route, restored)));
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
