//! Proved optima: a Lagrangian bound rules out most facilities, and branching settles the rest.

mod benders;
mod branching;
mod cells;
mod lagrangian;
mod volume;

use itertools::Itertools;

use self::cells::Cells;
use self::lagrangian::Relaxation;
use super::swaps::Swaps;
use super::{Instance, Solution, heuristic};
use crate::Result;
use crate::problems::shared::incumbent::Incumbent;
use crate::problems::{Algorithm, AlgorithmInfo, Control, Outcome};

/// The share of the heuristic's kicks that go into a first solution.
const EFFORT: f64 = 0.02;
/// Above this many pairs of a facility and a client, the bound of a point set comes from cells.
const MOST_PAIRS: usize = 900_000_000;
/// The most such pairs that branch and cut holds.
const MOST_KEPT_PAIRS: usize = 100_000_000;
/// Up to this k and from this gap, branching on the relaxation is quicker than Benders cuts.
const SMALL_K: usize = 15;
const WIDE_GAP: f64 = 0.004;
const MOST_ROUNDS: usize = 3000;
/// In list entries looked at.
const MOST_WORK: usize = 10_000_000_000;
const MOST_PASSES: usize = 20;
const ROUNDS_BETWEEN_ROUNDINGS: usize = 100;
/// Covers the rounding in a sum of prices and profits.
const SAFETY: f64 = 1e-10;
/// A bound this near to the best cost ends a search.
const GAP: f64 = 1e-8;

pub(super) const EXACT: Algorithm<Instance, Solution> = Algorithm {
    info: AlgorithmInfo::plain(
        "exact",
        "a Lagrangian bound that rules out facilities, then branch and bound for a small k with a wide gap, and else Benders cuts",
        "optimal",
        "ours",
    ),
    solve: |instance, _, control| exact(instance, control),
};

pub(super) const LAGRANGIAN_BOUND: Algorithm<Instance, Solution> = Algorithm {
    info: AlgorithmInfo::plain(
        "lagrangian-bound",
        "the Lagrangian lower bound, for any size, beside a quick solution",
        "a lower bound",
        "ours",
    ),
    solve: |instance, _, control| Ok(lagrangian_bound(instance, control)),
};

/// A proved optimum. If `control`'s time limit passes, or the instance is too large for a proof,
/// the best solution and bound so far come back.
///
/// # Errors
///
/// [`Error::Failed`](crate::Error::Failed) if HiGHS gives up.
pub fn exact(
    instance: &Instance,
    control: &mut Control<'_, Solution>,
) -> Result<Outcome<Solution>> {
    let (mut best, rest) = relax(instance, control);
    if let Some((kept, prices)) =
        rest.filter(|(kept, _)| kept.len() * instance.clients() <= MOST_KEPT_PAIRS)
    {
        let precision = Precision::new(instance, best.cost);
        match instance.k.filter(|&k| k <= SMALL_K && best.bound() < (1.0 - WIDE_GAP) * best.cost) {
            Some(k) => {
                let is_beaten = |bound: f64, cost: f64| precision.is_beaten(bound, cost);
                if branching::solve(instance, (&kept, prices), k, &mut best, is_beaten) {
                    best.prove(precision.safe(best.cost * (1.0 - GAP)));
                }
            }
            None => benders::solve(instance, &kept, &prices, &mut best)?,
        }
    }
    Ok(best.outcome().map(|solution| heuristic::filled(instance, solution.open)))
}

/// A lower bound, with the best solution found on the way. Above 30,000 points it comes from cells
/// of points, and is weaker.
pub fn lagrangian_bound(
    instance: &Instance,
    control: &mut Control<'_, Solution>,
) -> Outcome<Solution> {
    relax(instance, control).0.outcome()
}

/// What a computed bound proves.
struct Precision {
    error: f64,
    is_whole: bool,
}

impl Precision {
    fn new(instance: &Instance, known_cost: f64) -> Self {
        Self { error: SAFETY * known_cost, is_whole: instance.has_whole_costs() }
    }

    fn safe(&self, bound: f64) -> f64 {
        if self.is_whole { (bound - self.error).ceil() } else { bound - self.error }
    }

    fn is_beaten(&self, bound: f64, cost: f64) -> bool {
        self.safe(bound) >= cost * (1.0 - GAP)
    }
}

/// The facilities that a better solution could open, and the clients' prices.
type Rest = (Vec<usize>, Vec<f64>);

fn relax<'a, 'b>(
    instance: &Instance,
    control: &'a mut Control<'b, Solution>,
) -> (Incumbent<'a, 'b, Solution>, Option<Rest>) {
    let (solution, cost) = instance.priced(heuristic::search(instance, control, EFFORT).open);
    let (mut best, precision) =
        (Incumbent::new(control, solution, cost), Precision::new(instance, cost));

    if let Some(cloud) =
        instance.space().and_then(|space| space.cloud()).filter(|_| instance.pairs() > MOST_PAIRS)
    {
        let cells = Cells::new(instance, cloud);
        let mut relaxation = cells.relaxation(cloud, instance.k, &best.solution.open);
        while !relaxation.volume.has_converged()
            && relaxation.work < MOST_WORK
            && !best.is_proved()
            && !best.control.time_is_up()
        {
            relaxation.round(cost);
            best.prove(precision.safe(relaxation.volume.bound));
        }
        return (best, None);
    }
    let service = |facility: usize, client: usize| instance.cost(facility, client);
    let mut relaxation = Relaxation::new(
        service,
        &instance.opening,
        instance.k,
        instance.clients(),
        &best.solution.open,
    );
    for round in 1..=MOST_ROUNDS {
        if best.cost == 0.0 || best.control.time_is_up() {
            return (best, None);
        }
        relaxation.round(best.cost);
        let is_last = round == MOST_ROUNDS
            || relaxation.volume.has_converged()
            || relaxation.work > MOST_WORK;
        if is_last || round % ROUNDS_BETWEEN_ROUNDINGS == 0 {
            let (solution, cost) =
                rounded(instance, relaxation.volume.usage.iter().copied().enumerate());
            best.offer(solution, cost);
        }
        best.prove(precision.safe(relaxation.volume.bound));
        if precision.is_beaten(relaxation.volume.bound, best.cost) {
            return (best, None);
        }
        if is_last {
            break;
        }
    }
    // With the best solution's own facilities kept, the rest always has a solution.
    let promising =
        relaxation.bounds_if_open().positions(|bound| precision.safe(bound) < best.cost);
    let kept = promising.chain(best.solution.open.iter().copied()).sorted().dedup().collect();
    (best, Some((kept, relaxation.volume.prices)))
}

/// Opens the facilities with the greatest shares, and swaps among those that have any.
fn rounded(instance: &Instance, shares: impl Iterator<Item = (usize, f64)>) -> (Solution, f64) {
    let shares = shares.sorted_by(|a, b| b.1.total_cmp(&a.1)).collect_vec();
    let above = |least: f64| shares.partition_point(|&(_, share)| share > least).max(1);
    let facilities = shares.iter().map(|&(facility, _)| facility).collect_vec();
    let count = instance.k.unwrap_or(above(0.5)).min(facilities.len());
    let mut swaps = Swaps::new(instance, 0..instance.clients(), &facilities[..count]);
    for _ in 0..MOST_PASSES {
        let mut is_settled = true;
        for &candidate in &facilities[..above(0.01)] {
            if let Some(change) = swaps.best_change(&[candidate]) {
                swaps.make(change);
                is_settled = false;
            }
        }
        if is_settled {
            break;
        }
    }
    (Solution::of(swaps.open()), swaps.cost())
}
