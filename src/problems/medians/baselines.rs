//! The simple methods that others are compared with.

use std::cmp::Reverse;
use std::collections::BinaryHeap;

use ordered_float::OrderedFloat;

use super::swaps::Swaps;
use super::{Instance, Solution};
use crate::problems::shared::farthest_first::Walk;
use crate::problems::{Algorithm, AlgorithmInfo, Control, Outcome};
use crate::{Error, Result};

const MOST_PAIRS: usize = 2_500_000_000;

pub(super) const GREEDY: Algorithm<Instance, Solution> = Algorithm {
    info: AlgorithmInfo::plain(
        "greedy",
        "opens the facility that saves the most, again and again",
        "none",
        "Kuehn and Hamburger 1963",
    ),
    solve: |instance, _, _| greedy(instance).map(Outcome::of),
};

pub(super) const LOCAL_SEARCH: Algorithm<Instance, Solution> = Algorithm {
    info: AlgorithmInfo::plain(
        "local-search",
        "opens, closes or swaps one facility while that helps",
        "in a metric, 5 for k-median and 3 for facility location",
        "Arya et al. 2004",
    )
    .asking_for_a_metric(),
    solve: |instance, _, control| local_search(instance, control),
};

pub(super) const FARTHEST_FIRST: Algorithm<Instance, Solution> = Algorithm {
    info: AlgorithmInfo::plain(
        "farthest-first",
        "opens the point that is farthest from those open, again and again",
        "none",
        "Gonzalez 1985",
    ),
    solve: |instance, _, _| farthest_first(instance).map(Outcome::of),
};

/// Opens the facility that saves the most, until k are open or none saves anything.
///
/// # Errors
///
/// [`Error::Unsupported`] above 50,000 points.
pub fn greedy(instance: &Instance) -> Result<Solution> {
    instance.require_at_most_pairs(MOST_PAIRS, "greedy")?;
    let mut pays = vec![instance.ceiling; instance.clients()];
    // Savings only shrink, so an old one is a bound and few need working out again.
    let mut queue: BinaryHeap<_> = (0..instance.facilities())
        .map(|facility| (OrderedFloat(f64::INFINITY), Reverse(facility)))
        .collect();
    let mut open = Vec::new();
    while let Some((_, Reverse(facility))) = queue.pop().filter(|_| instance.k != Some(open.len()))
    {
        let saved: f64 = pays
            .iter()
            .enumerate()
            .map(|(client, pay)| (pay - instance.cost(facility, client)).max(0.0))
            .sum();
        let entry = (OrderedFloat(saved - instance.opening[facility]), Reverse(facility));
        if queue.peek().is_some_and(|next| *next > entry) {
            queue.push(entry);
        } else if saved > instance.opening[facility] || open.is_empty() {
            open.push(facility);
            pays.iter_mut()
                .enumerate()
                .for_each(|(client, pay)| *pay = pay.min(instance.cost(facility, client)));
        } else {
            break;
        }
    }
    Ok(Solution::of(open))
}

/// A local optimum under single swaps, and for facility location also openings and closings. It
/// starts from [`farthest_first`], or from facility 0 for a table of costs.
///
/// # Errors
///
/// [`Error::Unsupported`] above 50,000 points.
pub fn local_search(
    instance: &Instance,
    control: &mut Control<'_, Solution>,
) -> Result<Outcome<Solution>> {
    instance.require_at_most_pairs(MOST_PAIRS, "local-search")?;
    let start = farthest_first(instance).map_or(vec![0], |solution| solution.open);
    let (mut swaps, mut idle) = (Swaps::new(instance, 0..instance.clients(), &start), 0);
    for candidate in (0..instance.facilities()).cycle() {
        if idle == instance.facilities() || control.time_is_up() {
            break;
        }
        idle += 1;
        if let Some(change) = swaps.best_change(&[candidate]) {
            swaps.make(change);
            idle = 0;
        }
    }
    let is_settled = idle == instance.facilities();
    let factor = (is_settled && instance.is_metric()).then_some(if instance.k.is_some() {
        5.0
    } else {
        3.0
    });
    Ok(Outcome { factor, timed_out: !is_settled, ..Outcome::of(Solution::of(swaps.open())) })
}

/// The traversal from point 0: its first k points, or for facility location its cheapest beginning.
///
/// # Errors
///
/// [`Error::Unsupported`] for a table of costs.
pub fn farthest_first(instance: &Instance) -> Result<Solution> {
    if instance.space().is_none() {
        return Err(Error::Unsupported(
            "`farthest-first` needs a space, not a table of costs".into(),
        ));
    }
    let (mut walk, mut opening, mut best) =
        (Walk::new(instance.clients()), 0.0, (f64::INFINITY, 0));
    while walk.next_distance() > 0.0 && instance.k != Some(walk.centres.len()) && opening < best.0 {
        opening += instance.opening_costs
            [walk.step(|facility, client| instance.service_cost(facility, client))];
        let cost = opening + walk.nearest.iter().map(|&(pay, _)| pay).sum::<f64>();
        if cost < best.0 || instance.k.is_some() {
            best = (cost, walk.centres.len());
        }
    }
    Ok(Solution::of(walk.centres.into_iter().take(best.1)))
}
