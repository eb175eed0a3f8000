use super::{Effect, Failure, Pattern, Patterns, Target};
use crate::models::testing::{assert_matches_direct, assert_same_cost, changed, for_seeds, name, random_scenario};
use crate::models::testing::{sketch, solved, with_geography};
use crate::scenario::{FailureRow, GroupMember, Model, Scenario, Severity, Terrain};
use fastrand::Rng;
use std::sync::atomic::{AtomicUsize, Ordering};

fn asking(scenario: &Scenario, failures: &str) -> Scenario {
    changed(scenario, |it| it.settings.failures = failures.parse().unwrap())
}

fn names(scenario: &Scenario) -> Vec<String> {
    scenario.states().unwrap().iter().skip(1).map(|state| state.name.to_string()).collect()
}

fn triangle() -> Scenario {
    sketch("AB BA BC CA", &[("AB", 1.0)])
}

#[test]
fn the_setting_is_read_as_people_write_it() {
    let read = |text: &str| text.parse::<Patterns>().map(|patterns| patterns.to_string());
    assert_eq!(read("Spans; risk groups, Disasters: 50 km").unwrap(), "spans,risk-groups,disasters:50");
    for text in ["likeliest:0.999", "likeliest:99.9%", "likeliest: 99,9 %,none", "likeliest:0,999"] {
        assert_eq!(read(text).unwrap(), "likeliest:0.999", "{text}");
    }
    let disasters = ["disasters", "disasters:0", "disasters:-5", "disasters:inf", "disasters:nan", "disasters:1,000"];
    for text in disasters.into_iter().chain(["likeliest", "likeliest:1", "likeliest:0", "likeliest:170%", "spans:2"]) {
        assert!(read(text).unwrap_err().contains(text), "{text}");
    }
}

#[test]
fn spans_and_risk_groups_cut_their_links_together() {
    let mut scenario = triangle();
    assert_eq!(names(&asking(&scenario, "spans")), ["AB + BA cut", "BC cut", "CA cut"]);
    (scenario.links[0].risk_groups, scenario.links[2].risk_groups) = ("duct; bridge;duct;".into(), " duct".into());
    let scenario = asking(&scenario, "risk-groups");
    assert_eq!(names(&scenario), ["duct cut", "bridge cut"]);
    assert_eq!(scenario.states().unwrap()[1].effects, [0, 2].map(|link| Effect::cut(Target::Link(link))));
}

#[test]
fn maintenance_gives_every_state_a_twin() {
    let mut scenario = asking(&triangle(), "spans");
    scenario.settings.maintenance = "CA; BA,CA".into();
    assert_eq!(names(&scenario)[3..5], ["maintenance", "AB + BA cut, during maintenance"]);
    let sizes = Vec::from_iter(scenario.states().unwrap().iter().map(|state| state.effects.len()));
    assert_eq!(sizes, [0, 2, 1, 1, 2, 3, 3, 2]);
    assert!(asking(&scenario, "none").can_fail());
}

#[test]
fn a_listed_failure_keeps_its_name_and_so_its_probability() {
    let mut scenario = asking(&triangle(), "risk-groups,listed");
    scenario.links[0].risk_groups = "duct".into();
    scenario.failures = vec![FailureRow { failure: "duct cut".into(), link: "CA".into(), ..FailureRow::default() }];
    let states = scenario.states().unwrap();
    assert_eq!(states[1], Failure::new("duct cut", vec![Effect::cut(Target::Link(3))]));
}

#[test]
fn the_likeliest_agree_with_sorting_every_combination() {
    let compared = AtomicUsize::new(0);
    for_seeds(60, |seed| {
        let (mut scenario, random) = (sketch("AB BC CD DE EA AC BD", &[]), &mut Rng::with_seed(seed));
        for link in &mut scenario.links {
            link.availability = [0.99, 0.99, 0.999, 0.9, 0.9, 0.5, 0.2, 1.0, 0.0].get(random.usize(..10)).copied();
        }
        let share = [0.93, 0.9937, 0.999_37][seed as usize % 3];
        let ups = scenario.availabilities();
        let chance = |set: usize| (0..7).map(|it| if set >> it & 1 == 1 { 1.0 - ups[it] } else { ups[it] }).product();
        let mut sets: Vec<usize> = (1..128).collect();
        sets.sort_by(|&one, &other| f64::total_cmp(&chance(other), &chance(one)));
        let (mut held, mut last): (f64, f64) = (chance(0), f64::INFINITY);
        sets.retain(|&set| {
            last = if held < share { chance(set) } else { last };
            held += chance(set);
            chance(set) >= last * (1.0 - 1e-10)
        });
        let bits = |links: Vec<usize>| links.iter().map(|link| 1 << link).sum();
        let mut found: Vec<usize> = scenario.likeliest(share, 1000).unwrap().into_iter().map(bits).collect();
        found.sort_unstable();
        sets.sort_unstable();
        assert_eq!(found, sets);
        compared.fetch_add(sets.len(), Ordering::Relaxed);
    });
    assert!(compared.into_inner() > 500);
}

#[test]
fn too_many_likely_failures_are_refused() {
    let mut scenario = asking(&triangle(), "likeliest:0.99");
    scenario.links[0].availability = Some(0.6);
    scenario.links = vec![scenario.links[0].clone(); 3000];
    assert!(scenario.states().unwrap_err().contains("\"likeliest:0.99\" makes more than"));
}

#[test]
fn each_kind_says_what_it_lacks() {
    let says = |scenario: &Scenario, severity, words: &str| {
        let problems = scenario.validate();
        assert!(matches!(&problems[..], [it] if it.severity == severity && it.message.contains(words)), "{problems:?}");
    };
    let mut scenario = triangle();
    says(&asking(&scenario, "disasters:5,disasters:9"), Severity::Error, "none for \"A\", \"B\", \"C\"");
    says(&asking(&scenario, "likeliest:0.99"), Severity::Error, "none gives its availability");
    says(&asking(&scenario, "risk-groups"), Severity::Warning, "no link is in a risk group");
    says(&changed(&scenario, |it| it.settings.maintenance = "AB,XY".into()), Severity::Error, "no link \"XY\"");
    scenario.links[0].availability = Some(0.995);
    says(&asking(&scenario, "likeliest:0.99"), Severity::Warning, "adds no failure");
    says(&asking(&scenario, "likeliest:0.999"), Severity::Warning, "\"BA\", \"BC\", \"CA\"");
    scenario.nodes.iter_mut().for_each(|node| (node.lon, node.lat) = (Some(1.0), Some(1.0)));
    says(&asking(&scenario, "disasters:20000"), Severity::Error, "20000 km");
    scenario.nodes[1].position_guessed = true;
    says(&asking(&scenario, "disasters:5"), Severity::Warning, "guessed position for \"B\"");
    (scenario.links[0].risk_groups, scenario.links[1].risk_groups) = ("Duct".into(), "duct".into());
    says(&asking(&scenario, "risk-groups"), Severity::Warning, "spell them alike");
}

/// The same question, with these failures in its table.
fn listing(scenario: &Scenario, failures: &[Failure]) -> Scenario {
    let mut listing = Scenario { failures: Vec::new(), ..asking(scenario, "listed") };
    for failure in failures {
        let row = FailureRow { failure: failure.name.clone(), ..FailureRow::default() };
        listing.failures.extend(failure.effects.iter().map(|effect| match effect.target {
            Target::Link(link) => FailureRow { link: scenario.links[link].name.clone(), ..row.clone() },
            Target::Node(node) => FailureRow { node: scenario.nodes[node].name.clone(), ..row.clone() },
        }));
    }
    listing
}

/// Few demands, so that some nodes are no end, on links that can all be made large enough.
fn sparse(seed: u64, model: Model) -> Scenario {
    let mut scenario = with_geography(&random_scenario(12 * seed + 2), seed);
    scenario.demands.truncate(2);
    scenario.demands.iter_mut().for_each(|demand| demand.volume += 5.0);
    for (row, link) in scenario.links.iter_mut().enumerate() {
        (link.capacity, link.capacity_cost, link.max_added) = (0.0, Some(1.0 + (row % 3) as f64), None);
        if matches!(model, Model::Modernise | Model::Topology) {
            (link.capacity, link.build_cost) = (100.0, link.capacity_cost.take());
        }
    }
    (scenario.settings.model, scenario.settings.gap) = (model, Some(1e-7));
    scenario
}

#[test]
fn leaving_out_disasters_changes_no_answer() {
    let [all, kept] = [(); 2].map(|()| AtomicUsize::new(0));
    for_seeds(30, |seed| {
        let model = [Model::Capacity, Model::Capacity, Model::Modernise, Model::Capacity, Model::Topology];
        let mut scenario = sparse(seed, model[seed as usize % 5]);
        match seed % 10 {
            1 | 2 | 9 => scenario.settings.maintenance = "L1".into(),
            3 => scenario.demands[0].max_hops = Some(2.0),
            5 => {
                let member = |node| GroupMember { group: "G".into(), node: name("N", node), notes: Vec::new() };
                (scenario.node_groups, scenario.demands[0].to) = ([0, 2].map(member).into(), "G".into());
            }
            _ => {}
        }
        let radius = [2.0, 8.0][seed as usize / 10 % 2];
        scenario.settings.failures.0 = vec![Pattern::Disasters(radius)];
        let disasters = Terrain::new(&scenario).disasters(radius).unwrap();
        assert_same_cost(&solved(&scenario), &solved(&listing(&scenario, &disasters)));
        all.fetch_add(disasters.len(), Ordering::Relaxed);
        kept.fetch_add(scenario.disasters_to_plan_for(radius).unwrap().len(), Ordering::Relaxed);
    });
    let [all, kept] = [all, kept].map(AtomicUsize::into_inner);
    assert!(kept > 200 && 3 * kept < 2 * all, "{kept} of {all} were kept");
}

#[test]
fn a_smaller_disaster_stays_where_the_larger_cuts_traffic_off() {
    let mut scenario = asking(&sketch("AB AC CB", &[("AB", 1.0)]), "disasters:1");
    for (node, [x, y]) in scenario.nodes.iter_mut().zip([[0.0, 0.0], [100.0, 0.0], [50.0, 50.0]]) {
        (node.x, node.y) = (Some(x), Some(y));
    }
    let kept = ["AB cut", "AB + AC cut", "AB + CB cut", "A down", "B down", "C down"];
    assert_eq!(names(&scenario), kept.map(|harm| format!("disaster: {harm}")));
    assert_eq!(solved(&scenario).objective, Some(3.0));
    scenario.demands[0].max_hops = Some(5.0);
    assert_eq!(names(&scenario).len(), kept.len() + 3);
}

#[test]
fn every_model_agrees_with_direct_and_with_the_list_written_out() {
    let planned = AtomicUsize::new(0);
    for_seeds(24, |seed| {
        let model = [Model::Capacity, Model::Restoration, Model::Modernise][seed as usize % 3];
        let kinds = ["spans", "risk-groups,nodes", "disasters:1", "likeliest:0.99"][seed as usize % 4];
        let mut scenario = asking(&sparse(seed, model), kinds);
        scenario.settings.goal = crate::scenario::Objective::Capacity;
        scenario.settings.maintenance = ["", "L2"][seed as usize / 12 % 2].into();
        let plan = assert_matches_direct(&scenario);
        let mut written_out = listing(&scenario, &scenario.states().unwrap());
        written_out.settings.maintenance = "".into();
        assert_same_cost(&plan, &solved(&written_out));
        planned.fetch_add(plan.objective.is_some().into(), Ordering::Relaxed);
    });
    assert!(planned.into_inner() >= 20);
}
