//! Links and sites that are only proposed, and those of them that a plan chooses.

use super::legend::volumes_caption;
use super::purchases::NEW_ROUTE;
use super::styling::{Form, Matching, QUIET_WIDTH, SITE_RADIUS};
use super::{Colour, Legend, LinkStyle, Palette, Pen, Styling, Swatch};
use crate::plan::{Findings, Overlay, ResultTable};
use crate::scenario::{Model, Name, Scenario, Stage, TableId, Value};
use crate::text::{format_count, format_label, shorten};
use indexmap::IndexSet;

const CHOSEN_WIDTH: f64 = 5.0;
const IN_SERVICE_WIDTH: f64 = 3.0;
const LONGEST_ITEM: usize = 14;

/// Each of today's links that a result decides on: its row, whether it is built, and its row of the result.
fn decisions<'a>(today: &Scenario, table: &'a ResultTable) -> Vec<(usize, bool, &'a [Value])> {
    let (matching, built) = (Matching::new(today), table.column(&Overlay::of_built().column));
    let decision = |row: &'a Vec<Value>| {
        Some((*matching.links.get(row.first()?.text()?)?, row.get(built?)?.number()? > 0.0, &row[..]))
    };
    table.rows.iter().filter_map(decision).collect()
}

/// Whether each link is yet to be built, if at all.
fn proposed(today: &Scenario) -> Vec<bool> {
    today.candidates().into_iter().zip(today.unbuilt_links()).map(|(one, other)| one || other).collect()
}

/// Whether each link joins two nodes that a link in service already joins.
fn upgrades(today: &Scenario, proposed: &[bool]) -> Vec<bool> {
    let ends = |row: usize| {
        let link = &today.links[row];
        [(&link.from).min(&link.to), (&link.from).max(&link.to)]
    };
    let in_service: rustc_hash::FxHashSet<_> = (0..proposed.len()).filter(|&row| !proposed[row]).map(ends).collect();
    (0..proposed.len()).map(|row| in_service.contains(&ends(row))).collect()
}

impl Styling {
    /// The chosen candidates stand out, with their item of the catalogue, or their capacity where it is one of several sizes.
    pub(super) fn of_built(today: &Scenario, table: &ResultTable, title: &str, palette: &Palette) -> Self {
        let (new, existing) = (Pen::new(palette.more, CHOSEN_WIDTH), Pen::new(palette.link, IN_SERVICE_WIDTH));
        let (mut styling, candidates) = (Self::uniform(today, palette, existing), proposed(today));
        let sized: rustc_hash::FxHashSet<_> = today.options.iter().map(|option| &option.link).collect();
        let passed = (0..candidates.len()).filter(|&row| candidates[row]);
        passed.for_each(|row| styling.links[row] = LinkStyle::new(Pen::new(palette.muted, QUIET_WIDTH)));
        let built: Vec<_> = decisions(today, table).into_iter().filter(|decision| decision.1).collect();
        let (upgrades, upgrade) = (upgrades(today, &candidates), Pen::new(palette.accent, CHOSEN_WIDTH));
        let mut has_figures = false;
        for &(row, _, cells) in &built {
            let size = table.column("capacity").and_then(|column| cells.get(column)?.number());
            let item = table.column("item").and_then(|column| cells.get(column)?.text()).filter(|it| !it.is_empty());
            let figure = size.filter(|_| sized.contains(&today.links[row].name)).map(format_label);
            has_figures |= item.is_none() && figure.is_some();
            let label = item.map(|item| shorten(item, LONGEST_ITEM).to_string()).or(figure);
            styling.links[row] =
                LinkStyle { rank: 1.0, label, ..LinkStyle::new(if upgrades[row] { upgrade } else { new }) };
        }
        let has_labels = styling.links.iter().any(|style| style.label.is_some());
        let caption = match has_figures {
            true => Some(volumes_caption("Figure: size", &today.settings)),
            false => has_labels.then(|| "Label: the item to build it in".into()),
        };
        styling.legend = Legend::new(title, caption.unwrap_or_default());
        let upgraded = built.iter().filter(|decision| upgrades[decision.0]).count();
        if built.len() > upgraded || built.is_empty() {
            styling
                .legend
                .add(Swatch::Line(new), format!("build: {}", format_count(built.len() - upgraded, NEW_ROUTE)));
        }
        if upgraded > 0 {
            styling.legend.add(Swatch::Line(upgrade), format!("build: {}", format_count(upgraded, "upgrade")));
        }
        if candidates.contains(&false) {
            styling.legend.add(Swatch::Line(existing), "in service");
        }
        styling.ranked()
    }

    /// Dashes the candidates that the findings do not build, and marks the terminals, the sources or the sites.
    pub fn with_candidates(mut self, today: &Scenario, findings: Option<&Findings>, palette: &Palette) -> Self {
        let mut proposed = proposed(today);
        let decided = findings.and_then(|findings| findings.table("links")).map(|table| decisions(today, table));
        let decided = decided.unwrap_or_default();
        decided.iter().for_each(|&(row, is_built, _)| proposed[row] &= !is_built);
        let mut dashed = self.links.iter_mut().zip(proposed).filter(|link| link.1).map(|link| link.0).peekable();
        if let Some(first) = dashed.peek() {
            let colour = if first.pen.colour == palette.muted { palette.muted } else { palette.link };
            let text = if decided.is_empty() { "candidate" } else { "not chosen" };
            self.legend.add(Swatch::Line(Pen::dashed(colour, QUIET_WIDTH)), text);
        }
        for style in dashed {
            let width = if style.rank > 0.0 { style.pen.width } else { QUIET_WIDTH };
            style.pen = Pen::dashed(style.pen.colour, width);
        }
        match today.settings.model {
            Model::Topology => self.ring_terminals(today, palette),
            Model::Modernise | Model::Transport => self.mark_sources(today, palette),
            Model::Location => {
                self.mark_sites(today, findings.and_then(|findings| findings.table("sites")), palette);
                self.ring_unserved(today, findings.and_then(|findings| findings.table("customers")), palette);
            }
            _ => {}
        }
        self
    }

    /// Rings those of these nodes that have no ring yet, and explains it if there were any.
    pub(super) fn ring(&mut self, nodes: impl IntoIterator<Item = usize>, colour: Colour, meaning: &str) {
        let bare: Vec<usize> = nodes.into_iter().filter(|&node| self.nodes[node].ring.is_none()).collect();
        bare.iter().for_each(|&node| self.nodes[node].ring = Some(colour));
        if !bare.is_empty() {
            self.legend.add(Swatch::Ringed(colour), meaning);
        }
    }

    fn ring_terminals(&mut self, today: &Scenario, palette: &Palette) {
        let terminals = today.terminals();
        if terminals.len() < today.nodes.len() {
            self.ring(terminals, palette.accent, "terminal");
        }
    }

    /// Unless the overlay has told the sources from the consumers already.
    fn mark_sources(&mut self, today: &Scenario, palette: &Palette) {
        if self.legend.entries.iter().any(|(swatch, _)| matches!(swatch, Swatch::Node(..))) {
            return;
        }
        let nodes = today.index(TableId::Nodes);
        let sources = today.supplies.iter().filter(|it| it.amount > 0.0).filter_map(|it| nodes.get(&it.node).copied());
        let sources: Vec<usize> = sources.collect();
        sources.iter().for_each(|&node| self.nodes[node].form = Form::Square);
        if !sources.is_empty() {
            self.legend.add(Swatch::Node(Form::Square, palette.node), "source");
        }
    }

    fn ring_unserved(&mut self, today: &Scenario, customers: Option<&ResultTable>, palette: &Palette) {
        let Some((table, lack)) = customers.and_then(|table| Some((table, table.column("unserved")?))) else { return };
        let nodes = today.index(TableId::Nodes);
        let short = table.rows.iter().filter(|row| row.get(lack).and_then(Value::number) > Some(0.0));
        self.ring(short.filter_map(|row| nodes.get(row.first()?.text()?).copied()), palette.accent, "left short");
    }

    fn mark_sites(&mut self, today: &Scenario, opened: Option<&ResultTable>, palette: &Palette) {
        let (nodes, rows) = (today.index(TableId::Nodes), opened.map_or(&[][..], |table| &table.rows));
        let node = |name: Option<&Name>| nodes.get(name?).copied();
        let column = opened.and_then(|table| table.column("stage"));
        let of_stage = |stage: Stage| -> IndexSet<usize> {
            let rows = rows.iter().filter(|row| column.and_then(|at| row.get(at)) == Some(&stage.word().into()));
            rows.filter_map(|row| node(row.first()?.text())).collect()
        };
        let (depots, plants) = (of_stage(Stage::Depot), of_stage(Stage::Plant));
        let sites = today.sites.iter().filter_map(|site| node(Some(&site.node)));
        let shut: IndexSet<usize> = sites.filter(|node| !depots.contains(node) && !plants.contains(node)).collect();
        for &plant in &plants {
            let (style, role) = (&mut self.nodes[plant], if depots.contains(&plant) { "plant too" } else { "plant" });
            let is_dot = style.label.is_none();
            style.label = Some(style.label.as_ref().map_or(role.into(), |figure| format!("{figure}, {role}")));
            if is_dot {
                (style.colour, style.radius) = (palette.node, SITE_RADIUS);
            }
        }
        let depot = if today.has_plants() { "open depot" } else { "open site" };
        let shut_words = if opened.is_some() { "site not chosen" } else { "candidate site" };
        let kinds = [
            (&shut, Form::Vacant, palette.muted, shut_words.into()),
            (&depots, Form::Square, palette.node, format_count(depots.len(), depot)),
            (&plants, Form::Diamond, palette.node, format_count(plants.len(), "open plant")),
        ];
        for (sites, form, colour, meaning) in kinds.into_iter().filter(|kind| !kind.0.is_empty()) {
            sites.iter().for_each(|&node| self.nodes[node].form = form);
            self.legend.entries.insert(0, (Swatch::Node(form, colour), meaning));
        }
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::plan::{ResultColumn, Subject};
    use crate::scenario::{Link, Node, Site, Unit};

    #[test]
    fn an_open_plant_is_named_and_a_site_that_stays_shut_is_vacant() {
        let nodes = ["works", "yard", "town"].map(|name| Node { name: name.into(), ..Node::default() }).into();
        let sites = ["works", "yard"].map(|node| Site { node: node.into(), ..Site::default() }).into();
        let (mut scenario, palette) = (Scenario { nodes, sites, ..Scenario::default() }, &Palette::LIGHT);
        scenario.settings.model = Model::Location;
        let table = ResultTable::new("sites", ResultColumn::naming("site", Subject::Node, ""), ["works"]);
        let tables = vec![table.with(ResultColumn::new("stage", Unit::None, ""), |_| "plant")];
        let findings = Findings { tables, ..Findings::default() };
        let nodes = Styling::plain(&scenario, palette).with_candidates(&scenario, Some(&findings), palette).nodes;
        let marks: Vec<_> = nodes.iter().map(|node| (node.form, node.label.as_deref())).collect();
        assert_eq!(marks, [(Form::Diamond, Some("plant")), (Form::Vacant, None), (Form::Disc, None)]);
    }

    #[test]
    fn candidates_are_dashed_until_they_are_chosen() {
        let link = |(name, build_cost): (&str, _)| Link { name: name.into(), build_cost, ..Link::default() };
        let links = [("old", None), ("yes", Some(1.0)), ("no", Some(1.0))].map(link).to_vec();
        let (mut scenario, palette) = (Scenario { links, ..Scenario::default() }, &Palette::LIGHT);
        let dashes = |styling: &Styling| styling.links.iter().map(|style| style.pen.dashed).collect::<Vec<_>>();
        let plain = |scenario: &Scenario| Styling::plain(scenario, palette).with_candidates(scenario, None, palette);
        assert_eq!(dashes(&plain(&scenario)), [false; 3]);
        scenario.settings.model = Model::Modernise;
        assert_eq!(dashes(&plain(&scenario)), [false, true, true]);

        let table = ResultTable::new("links", ResultColumn::naming("link", Subject::Link, ""), ["old", "yes", "no"]);
        let table = table.with(ResultColumn::built(), |row| [None, Some(1.0), Some(0.0)][row]);
        let findings = Findings { tables: vec![table], ..Findings::default() };
        let styling =
            Styling::of_overlay(&scenario, &findings, (&Overlay::of_built(), &Default::default()), palette).unwrap();
        let styling = styling.with_candidates(&scenario, Some(&findings), palette);
        assert_eq!(dashes(&styling), [false, false, true]);
        assert_eq!(styling.links[1].pen, Pen::new(palette.accent, CHOSEN_WIDTH), "it lies beside the old link");
    }
}
