//! The star greedy of Panigrahi et al. in the plane.

use super::reach::{Reach, TALL};
use super::{Goal, Instance, Solution};
use crate::problems::shared::star_greedy::connect_by_stars;
use crate::problems::{Algorithm, AlgorithmInfo, Outcome};

pub(super) const BY_HEIGHT: Algorithm<Instance, Solution> = Algorithm {
    info: AlgorithmInfo::plain(
        "greedy",
        "builds the star with the least added height per component joined",
        "none checked; the source gives O(log n) for networks with beta = 0 and discrete heights",
        "Panigrahi et al., as printed in Kanade 2010, Algorithm 4.1",
    ),
    solve: |instance, _, _| Ok(Outcome::of(greedy(instance))),
};

pub(super) const PRICED: Algorithm<Instance, Solution> = Algorithm {
    info: AlgorithmInfo::plain(
        "greedy-priced",
        "the same greedy, choosing by added cost",
        "none",
        "ours, after Kanade 2010, Algorithm 4.1",
    ),
    solve: |instance, _, _| Ok(Outcome::of(greedy_priced(instance))),
};

/// Algorithm 4.1 of Kanade (2010), after Panigrahi et al.: repeatedly builds the star with the
/// least added *height* per component joined. As printed there, it is blind to `beta`.
///
/// The centre of a star tries `L` and its canonical heights, and a neighbour gets the least height
/// that makes the link. For [`Goal::Cover`] it connects what can be connected, which also covers
/// it, and makes each village without a neighbour tall.
///
/// A phase takes O(n + c k² log k) time, for c centres near a change with k neighbours each.
pub fn greedy(instance: &Instance) -> Solution {
    solve(instance, |_, height| height)
}

/// [`greedy`], choosing by the added *cost* instead. The two agree when `beta` is 0.
pub fn greedy_priced(instance: &Instance) -> Solution {
    // In units of height, so that with beta = 0 both make bit for bit the same choices.
    solve(instance, |reach, height| match reach.cost_per_height {
        0.0 => reach.cost(height),
        _ if height == 0.0 => 0.0,
        slope => height + reach.cost_per_tower / slope,
    })
}

fn solve(instance: &Instance, price: impl Fn(&Reach, f64) -> f64) -> Solution {
    let reach = Reach::new(instance);
    let mut heights = connect_by_stars(&reach, |height| price(&reach, height));
    for (village, height) in heights.iter_mut().enumerate() {
        if instance.goal() == Goal::Cover && reach.neighbours(village).is_empty() {
            *height = TALL;
        }
    }
    reach.to_metres(&heights)
}
