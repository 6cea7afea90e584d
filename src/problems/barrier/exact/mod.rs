//! Proved optima by branch and cut, over the disks that no other dominates.

mod dominance;
mod stars;

use itertools::Itertools;

use super::heuristic::{self, Builder};
use super::light_paths::LightPaths;
use super::{Instance, Solution};
use crate::Result;
use crate::lp::LazyProgram;
use crate::problems::{Algorithm, AlgorithmInfo, Control, Outcome};
use crate::space::grain::Grain;

/// The share of the heuristic's steps that go into a first solution.
const EFFORT: f64 = 0.005;
/// Stars cost more to find, so they wait until fewer pairs than this have a light path.
const FEW_PATHS: usize = 4;

pub(super) const ALGORITHM: Algorithm<Instance, Solution> = Algorithm {
    info: AlgorithmInfo::plain(
        "exact",
        "a shortest odd cycle for one pair; for more, branch and cut over paths and stars of paths",
        "optimal",
        "Cabello and Giannopoulos 2016 for one pair; ours",
    ),
    solve: |instance, _, control| exact(instance, control),
};

/// A proved optimum. If `control`'s time limit passes, the best solution and bound so far come back.
///
/// # Errors
///
/// [`Error::Failed`](crate::Error::Failed) if HiGHS gives up.
pub fn exact(
    instance: &Instance,
    control: &mut Control<'_, Solution>,
) -> Result<Outcome<Solution>> {
    let mut best = heuristic::search(instance, control, EFFORT);
    if best.is_proved() || best.control.time_is_up() {
        return Ok(best.outcome());
    }
    let kept = dominance::undominated(instance);
    let smaller = &instance.restricted_to(&kept)?;
    let mut program = LazyProgram::default();
    program.grain = Grain::ONE;
    for _ in &kept {
        program.binary(1.0, 1.0);
    }
    let demanded = instance.pairs.iter().copied().collect();

    let chosen = |values: &[f64]| values.iter().positions(|&value| value > 0.5).collect_vec();
    let cuts = |values: &[f64]| {
        let paths = LightPaths::new(&smaller.field, values);
        let mut cuts = paths.cuts(smaller);
        if cuts.len() < FEW_PATHS {
            cuts.extend(stars::cuts(smaller, &demanded, &paths));
        }
        cuts
    };
    let mut builder = Builder::new(smaller, best.control.seed());
    let round = |values: &[f64], _| {
        Solution::of(builder.repair(chosen(values)).into_iter().map(|disk| kept[disk])).with_cost()
    };
    best.minimise(program, cuts, round)?;
    Ok(best.outcome())
}
