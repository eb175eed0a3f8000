//! The figures of docs/performance.md, on networks whose true demands are known.

use super::*;
use std::time::Instant;

/// How many readings are made wrong on each network, one at a time.
const PLANTED: usize = 20;
/// Which takes too long on more nodes than these.
const MOST_NODES_TO_PLANT: usize = 100;
const NOISES: [f64; 2] = [0.0, 0.03];

/// The most that each arc carries, with nothing failed or any one link cut.
fn worst_loads(scenario: &Scenario) -> Vec<f64> {
    let (forest, mut rerouter, mut worst) = (forest(scenario), Rerouter::default(), loads(scenario));
    for link in (0..scenario.links.len()).map(LinkId::new) {
        let loads = rerouter.loads(&forest, &Outage { closed: link.arcs().into(), dead: Vec::new() });
        worst.iter_mut().zip(&loads.arcs).for_each(|(worst, &load)| *worst = worst.max(load));
    }
    worst
}

/// The sum of the differences, in per cent of the sum of the truth.
fn error(found: &[f64], truth: &[f64]) -> f64 {
    100.0 * found.iter().zip(truth).map(|(found, truth)| (found - truth).abs()).sum::<f64>() / truth.iter().sum::<f64>()
}

fn matrix(scenario: &Scenario) -> Vec<f64> {
    let nodes = scenario.index(TableId::Nodes);
    let mut matrix = vec![0.0; nodes.len() * nodes.len()];
    scenario.demands.iter().for_each(|it| matrix[nodes[&it.from] * nodes.len() + nodes[&it.to]] += it.volume);
    matrix
}

/// Each node weighs what starts and ends there, which an operator reads off its access ports.
fn with_weights(mut scenario: Scenario) -> Scenario {
    for node in &mut scenario.nodes {
        let own = scenario.demands.iter().filter(|demand| demand.from == node.name || demand.to == node.name);
        node.weight = Some(own.map(|demand| demand.volume).sum());
    }
    scenario
}

/// Each reading is off at random by up to the share `noise`.
fn report(truth: &Scenario, prior: Prior, noise: f64) {
    let (mut scenario, mut random) = (truth.clone(), fastrand::Rng::with_seed(1));
    for arc in 0..2 * truth.links.len() {
        reading(&mut scenario, arc).iter_mut().for_each(|load| *load *= 1.0 + noise * (2.0 * random.f64() - 1.0));
    }
    let started = Instant::now();
    let (estimate, after) = estimated(&scenario, keeping(prior));
    let seconds = started.elapsed().as_secs_f64();
    let [found, worst] = [&after, truth].map(worst_loads);
    // A duplex link is sized for its busier direction.
    let [found, worst] = [found, worst].map(|arcs| Vec::from_iter(arcs.chunks(2).map(|both| both[0].max(both[1]))));
    let shortfall = found.iter().zip(&worst).map(|(found, worst)| 1.0 - found / worst).fold(0.0, f64::max);
    println!(
        "  {}, noise {noise}: {seconds:.2} s, misfit {:.2}%, {} named of {}, demands {:.0}%, worst loads {:.1}%, \
         most too low {:.0}%",
        prior.word(),
        100.0 * estimate.readings.iter().map(|reading| reading.misfit.abs()).fold(0.0, f64::max),
        named(&estimate).len(),
        estimate.readings.len(),
        error(&matrix(&after), &matrix(truth)),
        error(&found, &worst),
        100.0 * shortfall,
    );
}

fn report_wrong_readings(truth: &Scenario, prior: Prior) {
    let loads = loads(truth);
    let mut arcs = Vec::from_iter((0..loads.len()).filter(|&arc| loads[arc] > 0.0));
    fastrand::Rng::with_seed(1).shuffle(&mut arcs);
    arcs.truncate(PLANTED);
    let counts = [0.0, 3.0, 10.0].map(|factor| {
        let is_named = |&&arc: &&usize| {
            let mut scenario = truth.clone();
            *reading(&mut scenario, arc) = Some(factor * loads[arc]);
            named(&estimated(&scenario, keeping(prior)).0).contains(&arc)
        };
        format!("{} times {factor}", arcs.iter().filter(is_named).count())
    });
    println!("    named of {} wrong readings: {}", arcs.len(), counts.join(", "));
}

#[test]
#[ignore = "a measurement, on the scenarios that RELNET_CASES lists"]
fn worst_loads_under_estimated_demands() {
    let Some(cases) = std::env::var_os("RELNET_CASES") else {
        return println!("Nothing was measured. Set RELNET_CASES to scenarios with demands, joined as in PATH.");
    };
    for path in std::env::split_paths(&cases) {
        let Ok(opened) = crate::formats::open(&path) else {
            println!("{} is absent or cannot be read, and was not measured.", path.display());
            continue;
        };
        println!("{}", path.display());
        let truth = measured(with_weights(opened.document.scenario().clone()));
        for prior in [Prior::Weights, Prior::Loads] {
            NOISES.iter().for_each(|&noise| report(&truth, prior, noise));
            if truth.nodes.len() <= MOST_NODES_TO_PLANT {
                report_wrong_readings(&truth, prior);
            }
        }
    }
}
