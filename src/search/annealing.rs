//! The schedule of simulated annealing: Metropolis's rule, at a temperature that falls linearly to 0.

use rand::RngExt;
use rand_chacha::ChaCha8Rng;

/// Draws the cost below which the next step is accepted. `progress` runs from 0 to 1.
pub(crate) fn acceptable_cost(
    cost: f64,
    first_temperature: f64,
    progress: f64,
    rng: &mut ChaCha8Rng,
) -> f64 {
    cost - first_temperature * (1.0 - progress) * libm::log(1.0 - rng.random::<f64>())
}
