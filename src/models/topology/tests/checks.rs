//! What the independent check must pass, refuse and prove.

use super::{candidates, is_undercut, small_network, survivors};
use crate::models::testing::{changed, run_by, seeds, solved};
use crate::plan::solution::topology::{
    Arborescence, Certificate, Cut, DeadEnd, Decision, DirectedCut, DualSolution, Failure, Infeasibility, Rule,
    SideResults, Solution,
};
use crate::plan::{Plan, check, verify};
use crate::scenario::{Method, Scenario};
use fastrand::Rng;

/// The plan with just these links there, and an honest bill.
fn building(scenario: &Scenario, set: usize) -> Plan {
    let is_built = |&link: &usize| set >> link & 1 == 1 && scenario.links[link].build_cost.is_some();
    let built: Vec<usize> = (0..scenario.links.len()).filter(is_built).collect();
    let cost = built.iter().flat_map(|&link| scenario.links[link].build_cost).sum();
    let solution = Solution { decision: Decision { built }, certificate: None, side_results: SideResults::default() };
    let costs = [("build".to_owned(), cost)].into();
    Plan { objective: Some(cost), costs, solution: Some(solution.into()), ..Plan::default() }
}

/// Its bound for a plan that builds every link and claims to be the best, so that only the cuts hold it down.
fn proven_by(scenario: &Scenario, certificate: Option<Certificate>) -> Option<f64> {
    let mut plan = building(scenario, usize::MAX);
    plan.bound = plan.objective;
    plan.part_mut::<Solution>().certificate = certificate;
    check(scenario, &plan).ok()?.bound
}

#[test]
fn the_check_passes_just_the_designs_that_survive_the_written_out_list() {
    let mut verdicts = [0; 2];
    for seed in seeds(112) {
        let scenario = small_network(seed);
        let survives = survivors(&scenario);
        let mut random = Rng::with_seed(seed);
        for _ in 0..8 {
            let is_there = |&link: &usize| scenario.links[link].build_cost.is_none() || random.u8(..5) > 0;
            let set = (0..scenario.links.len()).filter(is_there).map(|link| 1 << link).sum();
            assert_eq!(verify(&scenario, &building(&scenario, set)).is_ok(), survives(set), "seed {seed}");
            verdicts[usize::from(survives(set))] += 1;
        }
    }
    assert!(verdicts.iter().all(|&count| count >= 200), "{verdicts:?}");
}

#[test]
fn certificates_come_close_to_the_optimum_and_never_pass_it() {
    let mut shares = Vec::new();
    for seed in seeds(112) {
        let scenario = small_network(seed);
        let plan = solved(&scenario);
        let Some(cost) = plan.objective.filter(|&cost| cost > 0.0) else { continue };
        let proven = proven_by(&scenario, plan.part::<Solution>().unwrap().certificate.clone()).unwrap();
        assert!(!is_undercut(&scenario.links, &survivors(&scenario), 0, 0, proven * (1.0 - 1e-9)), "seed {seed}");
        shares.push(plan.checked.bound.unwrap() / cost);
    }
    let exact = shares.iter().filter(|&&share| share > 1.0 - 1e-6).count();
    let least = shares.iter().copied().fold(1.0, f64::min);
    assert!(shares.len() >= 50 && 4 * exact >= 3 * shares.len() && least > 0.6, "{exact} exact of {shares:?}");
}

#[test]
fn direct_and_the_searches_have_a_checked_bound_too() {
    for failures in ["none", "links", "nodes"] {
        let scenario = candidates("AB2 BC2 CD2 DA3 AC9", failures);
        for method in [Method::Direct, Method::Tabu] {
            let plan = run_by(method, &scenario);
            assert!(plan.checked.bound.unwrap() >= 0.8 * plan.objective.unwrap(), "{method:?} with {failures}");
        }
    }
}

/// One inequality of any kind, which may well be false.
fn random_duals(random: &mut Rng, scenario: &Scenario) -> DualSolution {
    let node = random.usize(..scenario.nodes.len());
    let nodes: Vec<usize> = (0..scenario.nodes.len()).filter(|_| random.u8(..3) == 0).collect();
    let links: Vec<usize> = (0..random.usize(..4)).map(|_| random.usize(..scenario.links.len())).collect();
    let failure = match random.u8(..4) {
        0 => Failure::Nothing,
        1 => Failure::Listed(random.usize(..4)),
        2 => Failure::Node(random.usize(..scenario.nodes.len())),
        _ => Failure::Links(links.clone()),
    };
    let mut duals = DualSolution::default();
    let rule = match random.u8(..5) {
        0 => Rule::Redundant { given: links },
        1 => Rule::Survivor(failure),
        2 => Rule::Star { centre: node, most: random.usize(..5) },
        3 => Rule::Beside(links),
        _ => {
            let nests = vec![vec![DirectedCut { nodes, dual: 1.0 }]];
            duals.arborescences.push(Arborescence { failure, root: node, nests });
            return duals;
        }
    };
    duals.nests.push(vec![Cut { nodes, rule, dual: 1.0 }]);
    duals
}

#[test]
fn every_inequality_that_the_check_takes_holds_for_a_lean_design() {
    let mut taken = 0;
    for seed in seeds(112) {
        let network = small_network(seed);
        let survives = survivors(&network);
        let mut scenario = network.clone();
        let mut lean = (1 << scenario.links.len()) - 1;
        if !survives(lean) {
            continue;
        }
        // The design is made free and all else dear, so that any bound above zero is a false one.
        for (row, link) in scenario.links.iter_mut().enumerate() {
            let can_spare = survives(lean ^ (1 << row));
            lean ^= usize::from(can_spare) << row;
            link.build_cost = Some(if can_spare { 10.0 } else { 0.0 });
        }
        let mut random = Rng::with_seed(seed);
        for _ in 0..60 {
            let duals = random_duals(&mut random, &scenario);
            let proven = proven_by(&scenario, Some(Certificate { stages: vec![duals.clone()] }));
            assert!(proven.is_none_or(|bound| bound == 0.0), "seed {seed}: {duals:?}");
            taken += usize::from(proven.is_some());
        }
    }
    assert!(taken >= 800, "only {taken} were taken");
}

#[test]
fn a_damaged_decision_or_reason_is_refused() {
    let scenario = candidates("AB BC2 CA3 CA9", "links");
    let plan = solved(&scenario);
    let fault = |damage: fn(&mut Plan)| {
        let mut plan = plan.clone();
        damage(&mut plan);
        verify(&scenario, &plan).unwrap_err().join("; ")
    };
    fn solution(plan: &mut Plan) -> &mut Solution {
        plan.part_mut()
    }
    assert!(fault(|plan| (plan.objective, plan.bound) = (Some(4.0), Some(4.0))).contains("total is given as"));
    assert!(fault(|plan| plan.bound = Some(6.0)).contains("bound"));
    assert!(fault(|plan| plan.costs[0] = 4.0).contains("cost of build"));
    assert!(fault(|plan| plan.solution = None).contains("no decision"));
    assert!(fault(|plan| solution(plan).decision.built.push(3)).contains("cost of build"));
    assert!(fault(|plan| solution(plan).decision.built.push(2)).contains("twice"));
    assert!(fault(|plan| solution(plan).decision.built.push(4)).contains("lacks"));
    assert!(fault(|plan| solution(plan).decision.built.insert(0, 0)).contains("that link exists"));
    assert!(fault(|plan| solution(plan).side_results.needs[0].links.push(3)).contains("does not build"));
    assert!(fault(|plan| solution(plan).side_results.needs[0].links.push(99)).contains("does not build"));
    assert!(fault(|plan| solution(plan).side_results.needs[0].failure = Failure::Nothing).contains("not needed"));
    assert!(fault(|plan| solution(plan).side_results.needs[0].failure = Failure::Node(0)).contains("not ask for"));
}

#[test]
fn a_damaged_certificate_is_refused_or_proves_less() {
    let scenario = candidates("AB2 BC2 CA2 CA9", "links");
    let cut = |nodes: &[usize], rule: Rule, dual: f64| Cut { nodes: nodes.into(), rule, dual };
    let redundant = |nodes: &[usize], dual: f64| cut(nodes, Rule::Redundant { given: Vec::new() }, dual);
    let proven = |stage: DualSolution| proven_by(&scenario, Some(Certificate { stages: vec![stage] }));
    let with = |third: Cut| {
        let nests = vec![vec![redundant(&[0], 1.0)], vec![redundant(&[1], 1.0)], vec![third]];
        proven(DualSolution { nests, ..DualSolution::default() })
    };
    assert_eq!(with(redundant(&[2], 1.0)), Some(6.0));
    assert_eq!(with(redundant(&[2], 0.0)), Some(4.0));
    assert_eq!(with(redundant(&[2], 1e300)), Some(0.0));
    let false_cuts = [
        redundant(&[2], -1.0),
        redundant(&[2], f64::NAN),
        redundant(&[2], f64::MAX),
        redundant(&[], 1.0),
        redundant(&[0, 1, 2], 1.0),
        redundant(&[2, 2], 1.0),
        redundant(&[3], 1.0),
        cut(&[2], Rule::Redundant { given: vec![4] }, 1.0),
        cut(&[2], Rule::Survivor(Failure::Links(vec![1, 2])), 1.0),
        cut(&[2], Rule::Survivor(Failure::Listed(0)), 1.0),
        cut(&[2], Rule::Star { centre: 2, most: 2 }, 1.0),
        cut(&[2], Rule::Beside(vec![1, 2]), 1.0),
    ];
    for cut in false_cuts {
        assert_eq!(with(cut.clone()), None, "{cut:?}");
    }
    for root in [0, 3] {
        let nests = vec![vec![DirectedCut { nodes: vec![0], dual: 1.0 }]];
        let arborescences = vec![Arborescence { failure: Failure::Nothing, root, nests }];
        assert_eq!(proven(DualSolution { arborescences, ..DualSolution::default() }), None);
    }
    for node in [0, 3] {
        let dead_ends = vec![DeadEnd { node, link: 0, dual: 1.0 }];
        assert_eq!(proven(DualSolution { dead_ends, ..DualSolution::default() }), None);
    }
}

#[test]
fn a_false_weakest_cut_is_refused() {
    let scenario = candidates("AB1 BC1 CA1 CD1", "links");
    let plan = solved(&scenario);
    assert_eq!(plan.part(), Some(&Infeasibility { failure: Failure::Links(vec![3]), side: vec![3] }));
    assert!(plan.checked.infeasibility);
    let damages: [fn(&mut Infeasibility); 7] = [
        |cut| cut.side.clear(),
        |cut| cut.side.push(0),
        |cut| cut.side.push(4),
        |cut| cut.side.extend([0, 1, 2]),
        |cut| cut.failure = Failure::Nothing,
        |cut| cut.failure = Failure::Node(2),
        |cut| *cut = Infeasibility { failure: Failure::Links(vec![0, 2]), side: vec![0] },
    ];
    for (number, damage) in damages.into_iter().enumerate() {
        let mut plan = plan.clone();
        damage(plan.part_mut());
        assert!(check(&scenario, &plan).is_err(), "damage {number} passed");
    }
    assert!(check(&changed(&scenario, |it| it.links[2].from = "D".into()), &plan).is_err());
}
