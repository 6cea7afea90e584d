//! The textbook set-cover program.

use super::cover::{Cover, ball_ends, total};
use super::search::rough_cover;
use super::{Ball, Instance, Solution};
use crate::Result;
use crate::lp::{Program, Variable};
use crate::problems::shared::integer_program;
use crate::problems::spaces::require_at_most;
use crate::problems::{Algorithm, AlgorithmInfo, Control, Outcome};

/// The matrix has n³/2 nonzeros.
const MOST_POINTS: usize = 1000;

pub(super) const ALGORITHM: Algorithm<Instance, Solution> = Algorithm {
    info: AlgorithmInfo::plain(
        "mip",
        "set cover with a binary for each centre and radius",
        "optimal",
        "the textbook integer program on HiGHS",
    )
    .with_table(16.0),
    solve: |instance, _, control| mip(instance, control),
};

/// Set cover over all distinct balls, on HiGHS with default settings and gap 0.
///
/// # Errors
///
/// [`Error::Unsupported`](crate::Error::Unsupported) above 1,000 points, and
/// [`Error::Failed`](crate::Error::Failed) if HiGHS gives up.
pub fn mip(instance: &Instance, control: &mut Control<'_, Solution>) -> Result<Outcome<Solution>> {
    let cover = Cover::new(instance);
    let size = (cover.centres.len() as f64 * (cover.clients.len() as f64).powi(2)).cbrt();
    require_at_most(size.round() as usize, MOST_POINTS, "mip")?;
    let known = cover.solution(&rough_cover(&cover));
    integer_program::at_a_fitting_scale(
        known,
        |solution| total(&solution.balls),
        |scale| attempt(&cover, scale, control),
    )
}

fn attempt(
    cover: &Cover<'_>,
    scale: f64,
    control: &mut Control<'_, Solution>,
) -> Result<Outcome<Solution>> {
    let cost_unit = integer_program::cost_unit(scale);
    let mut program = Program::default();
    let mut balls: Vec<(Ball, Variable)> = Vec::new();
    let mut holders = vec![Vec::new(); cover.clients.len()];
    for &center in &cover.centres {
        let reach = cover.reach(center);
        for end in ball_ends(&reach) {
            let radius = reach[end - 1].0;
            let used = program.binary(integer_program::scaled(radius, cost_unit));
            reach[..end].iter().for_each(|&(_, client)| holders[client].push((used, 1.0)));
            balls.push((Ball { center, radius }, used));
        }
    }
    holders.into_iter().for_each(|holders| program.require(holders, 1.0..));
    if let Some(k) = cover.instance.k() {
        program.require(balls.iter().map(|&(_, used)| (used, 1.0)), ..=k as f64);
    }
    integer_program::solve(program, cost_unit, control, |values| {
        let used = balls.iter().filter(|(_, used)| used.is_set(values));
        cover.solution(&used.map(|&(ball, _)| ball).collect::<Vec<_>>())
    })
}
