//! Proved optima for both problems, by branch and cut.

mod cover;
mod link_cuts;
mod model;
mod network;
mod tree_cuts;
mod village;

use super::reach::Reach;
use super::{Goal, Instance, Solution, heuristic};
use crate::Result;
use crate::problems::{Algorithm, AlgorithmInfo, Control, Outcome};

/// The share of the heuristic's work that goes into a first solution, for 100 villages.
const COVER_EFFORT: f64 = 0.1;

pub(super) const ALGORITHM: Algorithm<Instance, Solution> = Algorithm {
    info: AlgorithmInfo::plain(
        "exact",
        "branch and cut: Benders cuts for a cover, and connectivity cuts on top of them for a network",
        "optimal",
        "ours",
    ),
    solve: |instance, _, control| exact(instance, control),
};

/// A proved optimum by branch and cut. A cover is facility location over the canonical disks. A
/// network adds a tree that is directed away from one village, and its heights are continuous. If
/// `control`'s time limit passes, the best solution and bound so far come back.
///
/// # Errors
///
/// [`Error::Failed`](crate::Error::Failed) if HiGHS gives up.
pub fn exact(
    instance: &Instance,
    control: &mut Control<'_, Solution>,
) -> Result<Outcome<Solution>> {
    let (reach, villages) = (Reach::new(instance), instance.points().len());
    if instance.goal() == Goal::Cover {
        let mut best = heuristic::search(instance, &reach, control, COVER_EFFORT)?;
        cover::solve(&reach, &mut best)?;
        return Ok(best.outcome());
    }
    let mut best =
        heuristic::search(instance, &reach, control, (villages as f64 / 60.0).powi(2).min(1.0))?;
    if !instance.needs_no_tower() && !best.control.time_is_up() {
        network::solve(&reach, &mut best)?;
    }
    Ok(best.outcome())
}

#[cfg(test)]
mod tests {
    use rand::seq::{IndexedRandom, index};
    use rand::{RngExt, SeedableRng};
    use rand_chacha::ChaCha8Rng;

    use super::*;
    use crate::problems::shared::incumbent::Incumbent;
    use crate::problems::towers::{Params, Villages, check, mip, tree_search};

    /// Nine villages that are all in range have enough variables for the search to start coarsely.
    #[test]
    fn the_search_alone_proves_what_the_textbook_program_does() {
        for seed in 0..6 {
            let points = Villages::new(9, 14.0).draw(seed).unwrap();
            let params = Params::new(6.0, 20.0).with_beta([14.0, 6.0, 30.0][seed as usize % 3]);
            let instance = Instance::new(Goal::Network, points, params).unwrap();

            let (reach, mut control) = (Reach::new(&instance), Control::default());
            let (solution, cost) = reach.priced(&[1.0; 9]);
            let mut best = Incumbent::new(&mut control, solution, cost);
            network::solve(&reach, &mut best).unwrap();
            let textbook = mip(&instance, &mut Control::default()).unwrap().solution.unwrap();
            let optimum = check(&instance, &textbook).unwrap();
            for found in [best.bound(), check(&instance, &best.solution).unwrap()] {
                assert!((found / optimum - 1.0).abs() < 1e-6, "seed {seed}: {found}, {optimum}");
            }
        }
    }

    /// After the heuristic, a small network is already at its optimum, which would hide a wrong bound.
    #[test]
    fn the_search_alone_agrees_with_the_search_over_trees_at_any_length_of_link() {
        for seed in 0..60 {
            let mut rng = ChaCha8Rng::seed_from_u64(seed);
            let far = *[10.0, 3e3, 1e5, 1e9].choose(&mut rng).unwrap();
            let place = |cell: usize| {
                [(cell % 3) as f64 * far + (cell / 3 % 3 * 2) as f64, (cell / 9 * 3) as f64]
            };
            let points = index::sample(&mut rng, 27, 5).into_iter().map(place).collect();
            let alpha = *[1.0, 1.0, 1e-4, 0.0].choose(&mut rng).unwrap();
            let params = Params::new(1.0, 3.0 * far)
                .with_alpha(alpha)
                .with_beta(rng.random_range(0.01..5.0));
            let instance = Instance::new(Goal::Network, points, params).unwrap();

            let (reach, mut control) = (Reach::new(&instance), Control::default());
            let (solution, cost) = reach.priced(&[1.0; 5]);
            let mut best = Incumbent::new(&mut control, solution, cost);
            network::solve(&reach, &mut best).unwrap();
            let by_trees = tree_search(&instance, &mut Control::default()).unwrap();
            let costs = [&best.solution, by_trees.solution.as_ref().unwrap()]
                .map(|found| check(&instance, found).unwrap());
            for (bound, cost) in
                itertools::iproduct!([best.bound(), by_trees.lower_bound.unwrap()], costs)
            {
                assert!(
                    (cost * (1.0 - 1e-6)..=cost).contains(&bound),
                    "seed {seed}: {bound}, {cost}"
                );
            }
        }
    }
}
