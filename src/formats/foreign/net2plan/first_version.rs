//! Net2Plan's first format, which has no layers and knows nodes and links by their positions.

use super::LEFT_OUT;
use crate::formats::Error;
use crate::formats::foreign::builder::{Builder, Item};
use crate::formats::foreign::xml::{XmlLines, attribute, child, children, elements};
use crate::scenario::{Direction, TableId};
use roxmltree::Node;

/// The attributes that go by another name here. The rest are the user's own.
const RENAMED: [(&str, &str); 6] = [
    ("xCoord", "x"),
    ("yCoord", "y"),
    ("linkCapacityInErlangs", "capacity"),
    ("linkLengthInKm", "length"),
    ("linkWeight", "metric"),
    ("offeredTrafficInErlangs", "volume"),
];

pub(super) fn is_it(root: Node) -> bool {
    child(root, "layer").is_none() && child(root, "physicalTopology").or(child(root, "demandSet")).is_some()
}

fn item(element: Node, line: u32) -> Item {
    let key = |name| RENAMED.iter().find(|renamed| renamed.0 == name).map_or(name, |renamed| renamed.1);
    let attributes = element.attributes().filter(|attribute| !attribute.name().ends_with("NodeId"));
    attributes.fold(Item::new(line), |item, attribute| item.with(key(attribute.name()), attribute.value()))
}

pub(super) fn read(root: Node, lines: &mut XmlLines, builder: &mut Builder) -> Result<(), Error> {
    let no_network = "is a Net2Plan traffic matrix with no network; load both in Net2Plan and save them as one design";
    let topology = child(root, "physicalTopology").ok_or_else(|| builder.refusal(no_network))?;
    builder.describe(item(root, 0));
    builder.expects_capacities = true;
    for (position, node) in children(topology, "node").enumerate() {
        builder.node(&position.to_string(), item(node, lines.of(node)));
    }
    builder.put_on_globe_if_likely();
    for link in children(topology, "link") {
        let ends = [attribute(link, "originNodeId"), attribute(link, "destinationNodeId")];
        builder.link(ends, Direction::OneWay, item(link, lines.of(link)));
    }
    for demand in children(root, "demandSet").flat_map(|set| children(set, "demandEntry")) {
        let ends = [attribute(demand, "ingressNodeId"), attribute(demand, "egressNodeId")];
        builder.between(TableId::Demands, ends, item(demand, lines.of(demand)));
    }
    for part in elements(root).filter(|&part| elements(part).next().is_some()) {
        if !["physicalTopology", "demandSet"].contains(&part.tag_name().name()) {
            builder.tally(LEFT_OUT, part.tag_name().name());
        }
    }
    Ok(())
}
