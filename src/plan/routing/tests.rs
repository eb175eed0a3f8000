use super::*;
use fastrand::Rng;

fn flows(flows: &[(u32, u32, f64)]) -> Vec<Flow> {
    flows.iter().map(|&(demand, choice, volume)| Flow { demand, choice, volume }).collect()
}

/// With repeated, empty and unused routes, and flows in any order.
fn random_routing(random: &mut Rng) -> NumberedRouting {
    let route = |random: &mut Rng| Route {
        demand: [0, 1, 2, 200, u32::MAX][random.usize(..5)],
        links: (0..random.usize(..5)).map(|_| [0, 1, 300, u32::MAX][random.usize(..4)]).collect(),
    };
    let routes = Vec::from_iter((0..random.usize(1..12)).map(|_| route(random)));
    let mut state = |name: &str| {
        let count = random.usize(..10);
        let flows = (0..count).map(|_| (random.u32(..routes.len() as u32), [1.0, 2.0, 0.1][random.usize(..3)]));
        NumberedFlows { state: name.into(), flows: flows.collect() }
    };
    let states = vec![state("normal"), state("storm")];
    NumberedRouting { routes, states }
}

#[test]
fn a_state_holds_only_its_departures_from_the_usual_flows() {
    let usual = flows(&[(0, 0, 1.0), (2, 0, 8.0), (3, 0, 1.0)]);
    let bytes = |own: &[(u32, u32, f64)]| StateFlows::new("state".into(), &usual, &flows(own)).changes().to_vec();
    assert_eq!(bytes(&[(0, 0, 1.0), (2, 0, 8.0), (3, 0, 1.0)]), [0_u8; 0]);
    assert_eq!(bytes(&[(0, 0, 1.0), (2, 150, 8.0)]), [2, 1, 0xad, 2, 0, 0]);
    let split = bytes(&[(0, 0, 0.25), (0, 1, 0.75), (2, 0, 8.0), (3, 0, 1.0)]);
    assert_eq!(split, [&[0, 2, 0][..], &0.25_f64.to_le_bytes(), &[3]].concat());
}

#[test]
fn any_flows_come_back_exactly_beside_any_usual_ones() {
    let mut random = Rng::with_seed(1);
    for _ in 0..3000 {
        let given = random_routing(&mut random);
        let routing = given.clone().packed();
        for (position, state) in given.states.iter().enumerate() {
            let mut flows = Vec::from_iter(state.flows.iter().map(|flow| (&given.routes[flow.0 as usize], flow.1)));
            flows.sort_by_key(|flow| flow.0.demand);
            assert_eq!(Vec::from_iter(routing.flows(position)), flows);
        }
        assert_eq!(routing.flows(2).count(), 0);
        assert_eq!(routing.spelt_out().packed(), routing);
        assert!(routing.only(&[1]).flows(0).eq(routing.flows(1)));

        let mut read = Routing::from_bytes(&routing.shared_bytes()).unwrap();
        let states = routing.states.iter().map(|it| read.state_from_bytes(it.state.clone(), it.changes()).unwrap());
        read.states = states.collect();
        assert_eq!(read, routing);
    }
}

#[test]
fn damaged_bytes_are_refused_or_read_to_their_end() {
    let mut random = Rng::with_seed(2);
    let mut refused = [0; 3];
    for _ in 0..3000 {
        let routing = random_routing(&mut random).packed();
        let (mut shared, mut changes) = (routing.shared_bytes(), routing.states[1].changes().to_vec());
        let part = random.usize(..3);
        let bytes = [&mut shared.routes, &mut shared.usual, &mut changes].into_iter().nth(part).unwrap();
        bytes.insert(random.usize(..=bytes.len()), random.u8(..));
        let read = Routing::from_bytes(&shared).and_then(|mut read| {
            read.states = vec![read.state_from_bytes("storm".into(), &changes)?];
            Some(read)
        });
        match read {
            Some(read) => assert_eq!(read.flows(0).count(), changes::Reader::new(&read.usual, &changes).count()),
            None => refused[part] += 1,
        }
    }
    assert!(refused.iter().all(|&refused| refused > 500), "only {refused:?} were refused");
}
