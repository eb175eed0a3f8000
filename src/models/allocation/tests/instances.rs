//! Small scenarios in a line or two, seeded random ones, and plant loading at a national scale.

use crate::models::testing::name;
use crate::scenario::{
    Distribution, Future, FutureJob, Job, JobWay, Model, Name, Node, Period, PeriodCapacity, ProcessUse, Purchase,
    Resource, Scenario,
};
use fastrand::Rng;

/// Jobs with their volumes, resources with their capacities, and ways as job, resource, output and cost.
pub fn workshop(jobs: &[(&str, f64)], resources: &[(&str, f64)], ways: &[(&str, &str, f64, f64)]) -> Scenario {
    let mut scenario = Scenario::default();
    scenario.settings.model = Model::Allocation;
    scenario.jobs.extend(jobs.iter().map(|&(name, volume)| Job { name: name.into(), volume, ..Job::default() }));
    for &(name, capacity) in resources {
        scenario.resources.push(Resource { name: name.into(), capacity, ..Resource::default() });
    }
    for &(job, resource, output, cost) in ways {
        scenario.ways.push(JobWay { job: job.into(), resource: resource.into(), output, cost, ..JobWay::default() });
    }
    scenario
}

pub fn purchase(resource: &str, cost: f64) -> Purchase {
    Purchase { resource: resource.into(), cost, ..Purchase::default() }
}

pub fn periods(count: usize) -> Vec<Period> {
    (0..count).map(|period| Period { name: name("T", period), ..Period::default() }).collect()
}

/// Linear, with many ties and zeros. Some have periods, futures, spreads, draws or minimums, and some have no plan.
pub fn random_scenario(seed: u64) -> Scenario {
    let (random, mut scenario) = (&mut Rng::with_seed(seed), workshop(&[], &[], &[]));
    let (resources, has_spreads) = (random.usize(1..5), seed.is_multiple_of(3));
    let size = if seed % 5 == 4 { 10f64.powi(random.i32(-3..8)) } else { 1.0 };
    scenario.periods = periods(if random.bool() { random.usize(1..4) } else { 0 });
    let when = |random: &mut Rng| random.choice(&scenario.periods).map(|it| it.name.clone()).unwrap_or_default();
    let any = |random: &mut Rng| name("R", random.usize(..resources));
    for resource in (0..resources).map(|resource| name("R", resource)) {
        let capacity = size * [0.0, 10.0, 25.0, 40.0, 60.0, f64::INFINITY][random.usize(..6)];
        let minimum = if random.u8(..10) == 0 { 3.0 * size } else { 0.0 };
        for _ in 0..random.usize(..3) {
            let most = (random.u8(..3) == 0).then_some(8.0 * size);
            let [period, last_period] =
                if random.bool() { [when(random), Name::default()] } else { [Name::default(), when(random)] };
            scenario.purchases.push(Purchase {
                period,
                last_period,
                most,
                ..purchase(&resource, random.u8(..20).into())
            });
        }
        if let Some(period) = Some(when(random)).filter(|period| !period.is_empty() && random.bool()) {
            let row = PeriodCapacity { resource: resource.clone(), period, capacity: 15.0 * size, notes: Vec::new() };
            scenario.period_capacities.push(row);
        }
        scenario.resources.push(Resource { name: resource, capacity, minimum, ..Resource::default() });
    }
    for process in [0, 0, 1, 1, 2].map(|process| name("P", process)) {
        let amount = f64::from(random.u8(..4)) / 2.0;
        scenario.processes.push(ProcessUse { process, resource: any(random), amount, notes: Vec::new() });
    }
    for job in (0..random.usize(1..8)).map(|job| name("J", job)) {
        for _ in 0..random.usize(1..4) {
            let process = if random.bool() { name("P", random.usize(..3)) } else { Name::default() };
            let resource = if process.is_empty() || random.bool() { any(random) } else { Name::default() };
            let (output, cost) = (f64::from(random.u8(1..5)) / 2.0, random.u8(..10).into());
            scenario.ways.push(JobWay { job: job.clone(), resource, process, output, cost, notes: Vec::new() });
        }
        let spread = if has_spreads { size * f64::from(random.u8(..8)) } else { 0.0 };
        scenario.jobs.push(Job {
            name: job,
            period: when(random),
            volume: size * f64::from(5 * random.u8(..6)),
            penalty: (spread > 0.0 || random.u8(..3) == 0).then_some(random.u8(..40).into()),
            spread,
            distribution: if random.bool() { Distribution::Normal } else { Distribution::Uniform },
            surplus_cost: random.u8(..3).into(),
            ..Job::default()
        });
    }
    if seed % 4 == 1 {
        let future =
            |(number, growth)| Future { name: name("F", number), probability: 0.5, growth, ..Future::default() };
        scenario.futures = [(0, 0.8), (1, 1.3)].map(future).into();
        scenario.future_jobs.push(FutureJob {
            future: name("F", 1),
            job: name("J", 0),
            volume: size,
            notes: Vec::new(),
        });
    }
    scenario.settings.draws = (seed % 9 == 6).then_some(3.0);
    scenario
}

/// Each region orders every product, which up to ten plants can make on three of their ten machines. An even split among
/// the plants would fit with 5% to spare, so a plan exists and most machines are full in the best one.
pub fn national(plants: usize, products: usize, regions: usize) -> Scenario {
    let makers = plants.min(10);
    let (random, mut scenario) = (&mut Rng::with_seed(1), workshop(&[], &[], &[]));
    let places: Vec<[f64; 2]> = (0..regions).map(|_| [random.f64(), random.f64()]).collect();
    let node = |(number, at): (usize, &[f64; 2])| Node {
        name: name("N", number),
        x: Some(at[0]),
        y: Some(at[1]),
        ..Node::default()
    };
    scenario.nodes = places.iter().enumerate().map(node).collect();
    let machine = |number| Resource { name: name("M", number), node: name("N", number / 10), ..Resource::default() };
    scenario.resources = (0..10 * plants).map(machine).collect();
    for product in 0..products {
        let job = |region| name("O", product * regions + region);
        let volumes: Vec<f64> = (0..regions).map(|_| random.u8(1..100).into()).collect();
        for (region, &volume) in volumes.iter().enumerate() {
            scenario.jobs.push(Job { name: job(region), node: name("N", region), volume, ..Job::default() });
        }
        for plant in random.choose_multiple(0..plants, makers) {
            let (process, making) = (name("P", product * plants + plant), 100.0 + 40.0 * random.f64());
            for machine in random.choose_multiple(10 * plant..10 * plant + 10, 3) {
                let amount = f64::from(random.u8(5..20)) / 10.0;
                scenario.resources[machine].capacity +=
                    (1.05 * amount * volumes.iter().sum::<f64>() / makers as f64).ceil();
                let resource = name("M", machine);
                scenario.processes.push(ProcessUse { process: process.clone(), resource, amount, notes: Vec::new() });
            }
            for (region, at) in places.iter().enumerate() {
                let cost = (100.0 * (making + 80.0 * (at[0] - places[plant][0]).hypot(at[1] - places[plant][1])))
                    .round()
                    / 100.0;
                scenario.ways.push(JobWay { job: job(region), process: process.clone(), cost, ..JobWay::default() });
            }
        }
    }
    scenario
}

#[test]
#[ignore = "writes target/allocation.ron for the benchmark"]
fn write_allocation_benchmark() {
    std::fs::create_dir_all("target").unwrap();
    let document = crate::plan::Document::new(national(30, 200, 100));
    crate::formats::save("target/allocation.ron".as_ref(), &document).unwrap();
}
