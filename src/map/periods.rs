//! One period of a plan over years: how full the links are then, and what each gets.

use super::legend::volumes_caption;
use super::purchases::trace_finder;
use super::styling::Matching;
use super::{Palette, Part, Pen, Styling, Swatch};
use crate::plan::{Findings, Overlay};
use crate::scenario::Scenario;
use crate::text::format_label;

const BOUGHT_WIDTH: f64 = 8.0;
const OTHER_WIDTH: f64 = 2.5;

impl Styling {
    /// The overlay's table has a row for each link in each period.
    pub(super) fn of_period(
        scenario: &Scenario,
        findings: &Findings,
        (overlay, part): (&Overlay, &Part),
        palette: &Palette,
    ) -> Option<Self> {
        let is_fullness = |it: &&Overlay| it.table == overlay.table && it.column == "worst_utilisation";
        let Some(fullness) = findings.overlays.iter().find(is_fullness).filter(|_| overlay.column == "added") else {
            return Self::of_overlay(scenario, findings, (overlay, part), palette);
        };
        let mut styling = Self::of_overlay(scenario, findings, (fullness, part), palette)?;
        let narrow = |pen: &mut Pen| pen.width = pen.width.min(OTHER_WIDTH);
        for style in &mut styling.links {
            narrow(&mut style.pen);
            // The colours say how full the links are, which leaves the room for labels to the purchases.
            style.label = None;
        }
        for (swatch, _) in &mut styling.legend.entries {
            if let Swatch::Line(pen) = swatch {
                narrow(pen);
            }
        }
        let table = findings.table(&overlay.table)?;
        let (column, index, is_trace) =
            (table.column(&overlay.column)?, Matching::new(scenario).links, trace_finder(table));
        let mut buys = false;
        for row in part.rows(table, overlay).into_iter().filter(|row| !is_trace(row)) {
            let added = row.get(column).and_then(|cell| cell.number()).filter(|&added| added > 0.0);
            let Some((&link, added)) = row.first().and_then(|name| index.get(name.text()?)).zip(added) else {
                continue;
            };
            let style = &mut styling.links[link];
            style.label = Some(format!("+{}", format_label(added)));
            (style.pen.width, style.rank, buys) = (BOUGHT_WIDTH, added, true);
        }
        let period = part.0.get(Part::PERIOD)?;
        styling.legend.title = format!("{period}: purchases and worst utilisation");
        styling.legend.subtitle.clear();
        let entry = match buys {
            true => (
                Swatch::Line(Pen::new(palette.link, BOUGHT_WIDTH)),
                volumes_caption("wide: gets more", &scenario.settings),
            ),
            false => (Swatch::Blank, "no link gets more".into()),
        };
        styling.legend.entries.insert(0, entry);
        Some(styling.ranked())
    }
}
