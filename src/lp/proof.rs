//! Bounds that hold whatever the solver's tolerances let through (Neumaier and Shcherbina 2004).
//!
//! Take any multipliers y for the rows Ax ≥ b, none negative unless its row is an equation. Then
//! every solution has c·x ≥ y·b + (c − yA)·x, and the last term is least with each variable at one
//! end of its range. The solver only suggests y. If it errs, the bound is weaker, but still a bound.
//! With all costs 0, a positive bound shows that there is no solution.

use std::borrow::Borrow;

use super::Cut;
use crate::space::sum::Sum;

/// The relative error allowed for in each product and sum below. Beyond their own rounding, it
/// covers that of the few operations which made a row's or a cost's numbers.
const ERROR: f64 = 4.0 * f64::EPSILON;

pub(crate) struct Proof {
    /// No solution costs less.
    pub bound: f64,
    /// At most c − yA. Moving a binary away from its better end adds the size of this to the bound.
    pub reduced_costs: Vec<f64>,
}

/// `rows` come with whether they are equations. The `ranges` are finite and not negative.
pub(crate) fn prove(
    costs: &[f64],
    rows: &[(impl Borrow<Cut>, bool)],
    ranges: impl IntoIterator<Item = [f64; 2]>,
    multipliers: impl IntoIterator<Item = f64>,
) -> Proof {
    // Each reduced cost, with the sizes of all that was rounded on the way to it.
    let mut columns: Vec<[f64; 2]> = costs.iter().map(|&cost| [cost, cost]).collect();
    let mut bound = Sum::default();
    for ((row, is_equal), multiplier) in rows.iter().zip(multipliers) {
        if multiplier.is_finite() && (multiplier > 0.0 || (*is_equal && multiplier < 0.0)) {
            let row: &Cut = row.borrow();
            let demanded = multiplier * row.least;
            bound.add(demanded - ERROR * demanded.abs());
            for &(variable, weight) in &row.terms {
                let ([reduced, size], paid) = (&mut columns[variable], multiplier * weight);
                *reduced -= paid;
                *size += paid.abs() + reduced.abs();
            }
        }
    }
    let reduced_costs: Vec<f64> =
        columns.into_iter().map(|[reduced, size]| reduced - ERROR * size).collect();
    for (&reduced, [lower, upper]) in reduced_costs.iter().zip(ranges) {
        bound.add(reduced * if reduced < 0.0 { upper } else { lower });
    }
    // Should anything have overflowed, `max` puts minus infinity in place of the NaN.
    Proof { bound: bound.at_least().max(f64::NEG_INFINITY), reduced_costs }
}

#[cfg(test)]
mod tests {
    use rand::{RngExt, SeedableRng};
    use rand_chacha::ChaCha8Rng;

    use super::*;

    /// Covering the edges of a triangle by its corners, which costs 1.5 with halves.
    fn triangle() -> [(Cut, bool); 3] {
        [[0, 1], [1, 2], [0, 2]].map(|ends| (Cut::one_of(ends), false))
    }

    #[test]
    fn the_right_duals_prove_the_optimum_and_corrupt_ones_never_more() {
        let bound = |duals: [f64; 3]| prove(&[1.0; 3], &triangle(), [[0.0, 1.0]; 3], duals).bound;
        assert!((1.5 - 1e-13..=1.5).contains(&bound([0.5; 3])));
        assert!(bound([0.5 + 1e-7; 3]) < 1.5 && bound([f64::NAN, 1e308, 1e308]) < 1.5);
        let mut rng = ChaCha8Rng::seed_from_u64(1);
        for _ in 0..5000 {
            let noise = 10_f64.powi(rng.random_range(-17..17));
            assert!(bound([(); 3].map(|()| 0.5 + noise * rng.random_range(-1.0..1.0))) <= 1.5);
        }
    }

    #[test]
    fn a_ray_shows_infeasibility_only_if_it_is_there() {
        let bound = |ranges| prove(&[0.0; 3], &triangle(), ranges, [1.0, 0.0, 0.0]).bound;
        assert!(bound([[0.0, 0.0], [0.0, 0.0], [0.0, 1.0]]) > 0.0);
        assert!(bound([[0.0, 0.0], [0.0, 1.0], [0.0, 1.0]]) <= 0.0);
    }
}
