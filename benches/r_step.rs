//! Times an iteration of the r-algorithm against one product of a matrix and a vector, and counts its allocations.

use nalgebra::{DMatrix, DVector};
use relnet::nonsmooth::{Options, minimise};
use std::hint::black_box;
use std::time::Instant;

/// The least of this many timings counts, which leaves out other work on the machine.
const REPEATS: usize = 15;

/// The seconds and the iterations of a run on Σ i·|xᵢ|, whose oracle takes only O(n).
fn run(size: usize, calls: usize) -> (f64, usize) {
    let mut function = |point: &[f64], subgradient: &mut [f64]| {
        let terms = point.iter().zip(subgradient).zip(1..).map(|((number, slope), weight)| {
            *slope = f64::from(weight).copysign(*number);
            *slope * number
        });
        terms.sum::<f64>()
    };
    let (mut options, start) = (Options::default(), vec![1.0; size]);
    (options.most_calls, options.first_step) = (calls, (size as f64).sqrt());
    let began = Instant::now();
    let solution = minimise(&mut function, &start, &options).expect("the options are valid");
    (began.elapsed().as_secs_f64(), solution.iterations)
}

fn product(size: usize, times: usize) -> f64 {
    let matrix = DMatrix::from_fn(size, size, |row, column| (row + column) as f64);
    let (vector, mut result) = (DVector::from_element(size, 1.0), DVector::zeros(size));
    let began = Instant::now();
    (0..times).for_each(|_| black_box(&mut result).gemv(1.0, black_box(&matrix), &vector, 0.0));
    began.elapsed().as_secs_f64() / times as f64
}

fn least(timing: impl Fn() -> f64) -> f64 {
    (0..REPEATS).map(|_| timing()).fold(f64::INFINITY, f64::min)
}

fn main() {
    println!("| n | iteration (µs) | product (µs) | ratio | allocations in setting up | in iterating |");
    for (size, calls) in [(100, 500), (1000, 60)] {
        // Two lengths of run, so that setting up drops out of the difference.
        let [short, long] = [10, calls].map(|calls| (least(|| run(size, calls).0), run(size, calls).1));
        let iteration = (long.0 - short.0) / (long.1 - short.1) as f64;
        let product = least(|| product(size, calls));
        let [fixed, all] = [1, calls].map(|calls| allocation_counter::measure(|| _ = run(size, calls)).count_total);
        let (ratio, further) = (iteration / product, all - fixed);
        println!("| {size} | {:.1} | {:.1} | {ratio:.1} | {fixed} | {further} |", 1e6 * iteration, 1e6 * product);
        assert_eq!(further, 0, "an iteration must not allocate");
    }
}
