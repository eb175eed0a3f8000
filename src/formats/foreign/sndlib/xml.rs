//! SNDlib's XML.

use super::{add_demand, add_link, add_path, put_on_globe, refuse_repeats};
use crate::formats::Error;
use crate::formats::foreign::builder::{Builder, Item};
use crate::formats::foreign::xml::{XmlLines, attribute, child, children, elements, text};
use crate::scenario::Direction;
use roxmltree::Node;

pub(in crate::formats::foreign) fn read(root: Node, lines: &mut XmlLines, builder: &mut Builder) -> Result<(), Error> {
    let inner =
        |parent: Option<Node>, name| parent.and_then(|parent| child(parent, name)).map(text).unwrap_or_default();
    let structure = child(root, "networkStructure").unwrap_or(root);
    let meta = child(root, "meta").into_iter().flat_map(elements);
    builder.describe(meta.fold(Item::default(), |item, fact| item.with(fact.tag_name().name(), text(fact))));
    for node in nested(structure, "nodes", "node") {
        let [x, y] = ["x", "y"].map(|axis| inner(child(node, "coordinates"), axis));
        builder.node(attribute(node, "id"), Item::new(lines.of(node)).with("x", x).with("y", y));
    }
    put_on_globe(builder, child(structure, "nodes").map_or("", |nodes| attribute(nodes, "coordinatesType")));
    for (what, list, parent) in [("link", "links", structure), ("demand", "demands", root)] {
        refuse_repeats(builder, what, nested(parent, list, what).map(|one| (lines.of(one), attribute(one, "id"))));
    }
    for link in nested(structure, "links", "link") {
        let [from, to, routing, setup] =
            ["source", "target", "routingCost", "setupCost"].map(|name| inner(Some(link), name));
        let module = |module| ["capacity", "cost"].map(|name| inner(module, name));
        let [capacity, cost] = module(child(link, "preInstalledModule"));
        let modules: Vec<_> = nested(link, "additionalModules", "addModule").map(|added| module(Some(added))).collect();
        let modules: Vec<_> = modules.iter().map(|[size, cost]| [&**size, &**cost]).collect();
        let item = Item::new(lines.of(link)).with("name", attribute(link, "id"));
        add_link(builder, item, [&from, &to], Direction::Shared, [&capacity, &cost, &routing, &setup], &modules);
    }
    for demand in nested(root, "demands", "demand") {
        let names = ["source", "target", "routingUnit", "demandValue", "maxPathLength"];
        let ([from, to, unit, volume, hops], id) =
            (names.map(|name| inner(Some(demand), name)), attribute(demand, "id"));
        add_demand(builder, Item::new(lines.of(demand)).with("name", id), [&from, &to], [&unit, &volume, &hops]);
        for path in nested(demand, "admissiblePaths", "admissiblePath") {
            add_path(builder, lines.of(path), id, children(path, "linkId").map(|link| text(link).into()).collect());
        }
    }
    Ok(())
}

fn nested<'a, 'b>(parent: Node<'a, 'b>, list: &'static str, name: &'static str) -> impl Iterator<Item = Node<'a, 'b>> {
    children(parent, list).flat_map(move |list| children(list, name))
}
