//! `tower-cover` by Benders cuts over the canonical disks.
//!
//! The program has a binary for each disk, and a variable for what each village pays to be served.
//! For any price c, a village pays at least c less its saving on c from each open disk. No village
//! pays more than a tall tower of its own would cost.

use itertools::Itertools;

use crate::Result;
use crate::problems::towers::Solution;
use crate::problems::towers::disks::CanonicalDisks;
use crate::problems::towers::reach::{COST_ERROR, Reach, TALL};
use crate::search::benders::capped_cut;
use crate::search::branch_and_cut::LazyProgram;
use crate::search::dual_ascent::LocationProblem;
use crate::search::incumbent::Incumbent;

/// Improves `best`, which is a cover, until it is proved optimal or time is up.
pub(super) fn solve(reach: &Reach, best: &mut Incumbent<'_, '_, Solution>) -> Result<()> {
    let (disks, fallback) = (CanonicalDisks::new(reach), reach.cost(TALL));
    let mut program = LazyProgram::default();
    program.cost_error = COST_ERROR;
    // A disk of radius 1 serves nobody else for less than that, so it is the fallback itself.
    let useful = (0..disks.facility_count()).filter(|&id| disks.disk(id).radius > TALL);
    let mut variable_of = vec![None; disks.facility_count()];
    useful.for_each(|id| variable_of[id] = Some(program.binary(disks.opening_cost(id), 1.0)));
    let villages = (0..reach.village_count()).map(|village| {
        let offers = disks
            .facilities_of(village)
            .filter_map(|(id, cost)| Some((variable_of[id]?, cost / fallback)));
        (program.continuous(fallback, 1.0), offers.collect_vec())
    });
    let villages = villages.collect_vec();

    #[cfg(test)]
    {
        best.take_debug_start(|start| reach.repriced(start));
        watch_debug_solution(reach, &disks, &variable_of, &mut program);
    }

    let cuts = |values: &[f64]| {
        let cut = |(pays, offers): &(usize, Vec<(usize, f64)>)| {
            capped_cut(offers, values, 1.0).plus(*pays, 1.0)
        };
        villages.iter().map(cut).collect()
    };
    let round = |values: &[f64], _| {
        let mut radii = vec![0.0; reach.village_count()];
        for id in (0..variable_of.len())
            .filter(|&id| variable_of[id].is_some_and(|variable| values[variable] > 0.5))
        {
            radii[disks.disk(id).centre] = disks.disk(id).radius;
        }
        let heights = reach.serve_from(radii);
        reach.priced(&heights)
    };
    best.minimise(program, cuts, round)
}

/// The program has only the covers whose tall towers are canonical.
#[cfg(test)]
fn watch_debug_solution(
    reach: &Reach,
    disks: &CanonicalDisks<'_>,
    variable_of: &[Option<usize>],
    program: &mut LazyProgram<'_>,
) {
    let Some(heights) = reach.debug_heights() else { return };
    let useful = variable_of.iter().positions(Option::is_some).map(|id| disks.disk(id));
    let is_open = useful.map(|disk| heights[disk.centre] == disk.radius).collect_vec();
    let is_centre = |height: f64| height > TALL;
    if is_open.iter().filter(|&&is| is).count() == heights.iter().filter(|&&h| is_centre(h)).count()
    {
        let pays = |&h: &f64| if is_centre(h) { 0.0 } else { reach.cost(h) / reach.cost(TALL) };
        let values = is_open.into_iter().map(f64::from).chain(heights.iter().map(pays));
        program.watch(values.collect(), reach.total(&heights));
    }
}
