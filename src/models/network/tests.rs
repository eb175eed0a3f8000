use super::*;
use crate::models::testing::{changed, sketch};
use crate::scenario::{Effect, Failure, Routes, Target};

fn cutting(target: Target) -> Failure {
    Failure::new("broken", vec![Effect::cut(target)])
}

#[test]
fn a_duplex_link_has_two_resources_that_one_asset_feeds() {
    let scenario = changed(&sketch("AB BC CA", &[]), |it| {
        it.links[0].direction = Direction::Duplex;
        it.links[1].direction = Direction::Shared;
        it.links[2].direction = Direction::OneWay;
    });
    let network = Network::new(&scenario);
    assert_eq!(Vec::from_iter(network.graph.arcs().map(|arc| network.resource(arc).index())), [0, 1, 2, 2, 3, 3]);
    assert_eq!(Vec::from_iter(network.resources.iter().map(|it| it.asset.index())), [0, 0, 1, 2]);
    assert_eq!(Vec::from_iter(network.graph.arcs().filter(|&arc| !network.exists(arc))), [LinkId::new(2).backward()]);
}

#[test]
fn a_failure_hits_every_size_of_a_link_and_blames_it_once() {
    let scenario = sketch("AB BC CD", &[("AC", 1.0)]);
    let mut builder = NetworkBuilder::new(&scenario);
    for row in [0, 1, 1] {
        builder.add_link(builder.link(row), Asset::fixed(1.0));
    }
    builder.add_demands(Routes::Any);
    let network = builder.build();
    let states: StateVec<State> = [1, 2].map(|row| network.state(&cutting(Target::Link(row)))).into_iter().collect();
    assert_eq!(Vec::from_iter(states.iter().map(|state| state.hits.len())), [4, 0]);
    let cut_off = network.cut_off_list(&states);
    assert_eq!(Vec::from_iter(cut_off.iter().map(|cut| &cut.links[..])), [[Name::from("BC")]]);
}

#[test]
fn a_commodity_with_two_sources_is_cut_off_only_from_both() {
    let scenario = sketch("AB BC CD", &[]);
    let mut builder = NetworkBuilder::new(&scenario);
    builder.add_links();
    let source = builder.add_node();
    for name in ["A", "B"] {
        builder.add_feed(source, builder.node(&name.into()), 1.0);
    }
    let sink = builder.node(&"D".into());
    let water = builder.add_commodity(Commodity::new("water".into(), [source, sink], 1.0));
    let network = builder.build();
    let is_cut_off = |node| network.state(&cutting(Target::Node(node))).cuts_off(water);
    assert_eq!([0, 1, 2, 3].map(is_cut_off), [false, true, true, false]);
}

#[test]
fn a_run_of_links_is_a_path_only_if_it_joins_the_ends() {
    let scenario = sketch("AB CB", &[]);
    let network = Network::new(&scenario);
    let ends = [0, 2].map(NodeId::new);
    let path = network.follow(ends, [0, 1]).unwrap();
    assert_eq!(path, [LinkId::new(0).forward(), LinkId::new(1).backward()]);
    assert_eq!(network.stops_on(&path), ["A", "B", "C"].map(Name::from));
    for rows in [&[0][..], &[1, 0], &[0, 2]] {
        assert_eq!(network.follow(ends, rows.iter().copied()), None);
    }
}
