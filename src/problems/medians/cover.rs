//! Finding facilities that every client can reach, where some pairs are unreachable.
//!
//! With a limit of k this is the set cover problem. A greedy cover is tried first. If that is too
//! large, an integer program finds a smaller one or shows that there is none, which can take
//! exponential time.

use fixedbitset::FixedBitSet;
use itertools::Itertools;

use super::feasibility::pieces;
use super::instance::{Instance, Solution};
use crate::contract::Control;
use crate::lp::Program;
use crate::{Error, Result};

/// The clients of positive weight that reach none of `open`, which must have a facility.
pub(super) fn unserved(instance: &Instance, open: &[usize]) -> Vec<usize> {
    if !instance.model.has_gaps() {
        return Vec::new();
    }
    let nearest = instance.nearest(open);
    instance.model.clients_in_need().filter(|&client| nearest[client].0.is_infinite()).collect()
}

/// For an algorithm that does not look for a cover, and so may end without one.
pub(super) fn require_served(
    instance: &Instance,
    solution: Solution,
    algorithm: &str,
) -> Result<Solution> {
    match unserved(instance, &solution.open).first() {
        Some(client) => Err(Error::Unsupported(format!(
            "client {client} reaches none of the facilities that `{algorithm}` opens; `exact` and `heuristic` find a solution if there is one"
        ))),
        None => Ok(solution),
    }
}

/// Facilities that serve everyone, with as many of `open` as there is room for. `open` has the fixed
/// facilities, and at least one. The answer is `None` if the time limit passes first, and
/// [`Error::Infeasible`] if k are too few.
pub(super) fn completed(
    instance: &Instance,
    open: Vec<usize>,
    control: &Control<'_, Solution>,
) -> Result<Option<Vec<usize>>> {
    let lacking = unserved(instance, &open);
    if lacking.is_empty() {
        return Ok(Some(open));
    }
    let Some(k) = instance.k else {
        return Ok(Some([open, greedy_cover(instance, &lacking)].concat()));
    };
    let fixed = instance.fixed_open();
    let lacking = match fixed {
        [] => instance.model.clients_in_need().collect(),
        _ => unserved(instance, fixed),
    };
    let (room, mut cover) = (k - fixed.len(), greedy_cover(instance, &lacking));
    if cover.len() > room {
        let Some(smaller) = cover_within(instance, &lacking, room, cover.len(), control)? else {
            return Ok(None);
        };
        cover = smaller;
    }
    Ok(Some(fixed.iter().copied().chain(cover).chain(open).unique().take(k).collect()))
}

/// Takes the facility that reaches the most of `clients` that are left, again and again. In a graph
/// that is any one from each of their components.
fn greedy_cover(instance: &Instance, clients: &[usize]) -> Vec<usize> {
    if let Some(pieces) = pieces(&instance.model) {
        let lacking = pieces.iter().filter(|piece| clients.binary_search(&piece.client).is_ok());
        return lacking.filter_map(|piece| piece.facility).collect();
    }
    let reached = |facility: usize| -> FixedBitSet {
        clients.iter().positions(|&at| instance.unit_cost(facility, at).is_finite()).collect()
    };
    let (reaches, mut cover) = ((0..instance.facilities()).map(reached).collect_vec(), Vec::new());
    let mut left: FixedBitSet = (0..clients.len()).collect();
    while let Some(best) = reaches.iter().position_max_by_key(|own| own.intersection_count(&left))
        && !left.is_disjoint(&reaches[best])
    {
        left.difference_with(&reaches[best]);
        cover.push(best);
    }
    cover
}

/// At most `room` facilities that reach all `clients`, given that `enough` can. The program's only
/// cost is a binary that allows that many, so it ends with the first cover that fits.
fn cover_within(
    instance: &Instance,
    clients: &[usize],
    room: usize,
    enough: usize,
    control: &Control<'_, Solution>,
) -> Result<Option<Vec<usize>>> {
    let mut program = Program::default();
    let open = (0..instance.facilities()).map(|_| program.binary(0.0)).collect_vec();
    let overflow = program.binary(1.0);
    let count = open.iter().map(|&facility| (facility, 1.0));
    program.require(count.chain([(overflow, room as f64 - enough as f64)]), ..=room as f64);
    let choices = |&client: &usize| {
        (0..open.len()).filter(|&at| instance.unit_cost(at, client).is_finite()).collect_vec()
    };
    for choices in clients.iter().map(choices).unique() {
        program.require(choices.into_iter().map(|facility| (open[facility], 1.0)), 1.0..);
    }
    let search = program.minimise(None, control.time_left(), |_| ())?;
    match search.values.filter(|values| !overflow.is_set(values)) {
        Some(values) => Ok(Some(open.iter().positions(|it| it.is_set(&values)).collect())),
        None if search.timed_out => Ok(None),
        None => {
            let fixed = instance.fixed_open().len();
            Err(Error::Infeasible(format!(
                "with k = {}, some client always reaches no open facility; k = {} is enough",
                fixed + room,
                fixed + enough
            )))
        }
    }
}
