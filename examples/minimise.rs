//! Minimises a function of your own: `cargo run --example minimise`.
//!
//! Where should a depot stand, so that the worst weighted distance to five customers is least? The function has a
//! kink wherever two customers tie, which is where its minimum lies.

use relnet::nonsmooth::{Error, Method, Options, minimise};

/// Each customer's place and urgency.
const CUSTOMERS: [([f64; 2], f64); 5] =
    [([0.0, 0.0], 1.0), ([10.0, 1.0], 2.0), ([4.0, 9.0], 1.5), ([-3.0, 6.0], 1.0), ([6.0, -4.0], 0.5)];

/// The value at a point, and a subgradient there: for a maximum, the gradient of any piece that attains it.
fn worst_distance(depot: &[f64], subgradient: &mut [f64]) -> f64 {
    let mut worst = 0.0;
    for ([east, north], urgency) in CUSTOMERS {
        let offset = [depot[0] - east, depot[1] - north];
        let distance = offset[0].hypot(offset[1]);
        if urgency * distance > worst {
            worst = urgency * distance;
            subgradient.copy_from_slice(&offset.map(|part| urgency * part / distance));
        }
    }
    worst
}

fn main() -> Result<(), Error> {
    for method in [Method::R, Method::Ellipsoid, Method::Level] {
        let mut options = Options::new(method);
        options.radius = 20.0;
        let solution = minimise(&mut worst_distance, &[0.0, 0.0], &options)?;
        let proof = solution.bound.map_or("no bound".into(), |bound| format!("bound {bound:.6}"));
        println!("{method:?}: {:.6} at {:.3?} after {} calls; {proof}", solution.value, solution.point, solution.calls);
    }
    Ok(())
}
