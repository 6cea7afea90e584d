//! Local search on a few clusters at a time, and then the search over all of them.

use itertools::Itertools;
use rand::{RngExt, SeedableRng};
use rand_chacha::ChaCha8Rng;

use super::search::{GAP, Overseer, Search};
use super::{Instance, Solution};
use crate::Result;
use crate::problems::shared::farthest_first::farthest_first;
use crate::problems::{Algorithm, AlgorithmInfo, Control, Improvement, Outcome};
use crate::space::grain::Grain;

/// Work is counted in distances, of which a second holds some hundreds of millions.
const HEURISTIC_WORK: u64 = 500_000_000;
/// Per point, for one step of the local search, and for the search that may make it needless.
const STEP_WORK: u64 = 3000;
const OPENING_WORK: u64 = 30_000;
/// The most clusters that one step of the local search solves again.
const MOST_REOPENED: usize = 4;
/// The local search ends after this many steps per cluster without a gain.
const PATIENCE: usize = 12;

pub(super) const EXACT: Algorithm<Instance, Solution> = Algorithm {
    info: AlgorithmInfo::plain(
        "exact",
        "branch and bound over the clusters of a few witness points",
        "optimal",
        "ours",
    ),
    solve: |instance, _, control| exact(instance, control),
};

pub(super) const HEURISTIC: Algorithm<Instance, Solution> = Algorithm {
    info: AlgorithmInfo::plain(
        "heuristic",
        "re-solves a few clusters at a time, then runs the exact search on a budget of work",
        "none",
        "ours",
    ),
    solve: |instance, _, control| heuristic(instance, control),
};

/// A proved optimum, on any space, by branch and bound over the clusters of a few witness points.
/// Its time grows quickly with `k` and slowly with the number of points.
///
/// # Errors
///
/// None. It returns a `Result` as the `exact` of every other problem does.
pub fn exact(
    instance: &Instance,
    control: &mut Control<'_, Solution>,
) -> Result<Outcome<Solution>> {
    Ok(solve(instance, control, u64::MAX))
}

/// [`exact`], stopped after a fixed amount of work. For small `k` it proves its answer all the same.
///
/// # Errors
///
/// None, like [`exact`].
pub fn heuristic(
    instance: &Instance,
    control: &mut Control<'_, Solution>,
) -> Result<Outcome<Solution>> {
    Ok(solve(instance, control, HEURISTIC_WORK))
}

fn solve(
    instance: &Instance,
    control: &mut Control<'_, Solution>,
    final_work: u64,
) -> Outcome<Solution> {
    let (space, points, k) = (instance.space(), instance.distinct_points(), instance.k());
    let traversal = farthest_first(space, &points, k);
    // Of the k centres and the next, two share a cluster. Each is at least this far from those before.
    let easy_bound = traversal.next_distance;
    control.announce(Improvement::Bound(easy_bound));
    let rng = ChaCha8Rng::seed_from_u64(control.seed());
    let mut solver = Solver {
        instance,
        grain: space.grain(),
        control,
        rng,
        best: Vec::new(),
        best_cost: f64::INFINITY,
        work_left: HEURISTIC_WORK,
    };
    solver.offer(traversal.clusters);
    solver.offer(farthest_first(space, &points, space.components().len()).clusters);

    let mut is_proved =
        solver.search_all(&points, (OPENING_WORK * points.len() as u64).min(HEURISTIC_WORK));
    if !is_proved {
        // Optima range from k even clusters to one large cluster and k - 1 outliers.
        let counts = std::iter::successors(Some(k), |&count| (count > 1).then_some(count / 2));
        let starts = counts.filter(|&count| count >= space.components().len()).collect_vec();
        for count in starts.iter().copied() {
            solver.work_left = 2 * HEURISTIC_WORK / starts.len() as u64;
            solver.local_search(farthest_first(space, &points, count).clusters);
        }
        solver.local_search(solver.best.clone());
        is_proved = solver.search_all(&points, final_work);
    }
    Outcome {
        lower_bound: Some(if is_proved {
            solver.grain.to_beat(solver.best_cost, GAP)
        } else {
            easy_bound
        }),
        timed_out: !is_proved && solver.control.time_is_up(),
        ..Outcome::of(instance.solution(&solver.best))
    }
}

struct Solver<'a, 'b> {
    instance: &'a Instance,
    grain: Grain,
    control: &'a mut Control<'b, Solution>,
    rng: ChaCha8Rng,
    best: Vec<Vec<usize>>,
    best_cost: f64,
    /// For the local search.
    work_left: u64,
}

/// Keeps the last improvement of one search.
struct Budget<'a> {
    work_left: u64,
    time_is_up: &'a dyn Fn() -> bool,
    found: Option<Vec<Vec<usize>>>,
}

impl Overseer for Budget<'_> {
    fn improved(&mut self, clusters: Vec<Vec<usize>>) {
        self.found = Some(clusters);
    }

    fn spend(&mut self, work: usize) -> bool {
        self.work_left = self.work_left.saturating_sub(work as u64);
        self.work_left > 0 && !(self.time_is_up)()
    }
}

impl Solver<'_, '_> {
    fn offer(&mut self, clusters: Vec<Vec<usize>>) {
        let cost = self.instance.cost_of(&clusters);
        if cost < self.best_cost {
            self.control.report_solution(self.instance.solution(&clusters));
            (self.best, self.best_cost) = (clusters, cost);
        }
    }

    /// Returns the best partition found below `to_beat`, and whether the search was complete.
    fn search(
        &mut self,
        points: &[usize],
        k: usize,
        to_beat: f64,
        work: u64,
    ) -> (Option<Vec<Vec<usize>>>, bool) {
        let mut budget =
            Budget { work_left: work, time_is_up: &|| self.control.time_is_up(), found: None };
        let is_complete =
            Search::run((self.instance.space(), self.grain), points, k, to_beat, &mut budget);
        self.work_left =
            self.work_left.saturating_sub(work - budget.work_left + 20 * points.len() as u64);
        (budget.found, is_complete)
    }

    fn search_all(&mut self, points: &[usize], work: u64) -> bool {
        let (found, is_complete) = self.search(points, self.instance.k(), self.best_cost, work);
        found.into_iter().for_each(|clusters| self.offer(clusters));
        is_complete
    }

    /// Solves the points of a few clusters again, with any clusters that are spare. The few are one
    /// at random with some of its neighbours, and sometimes a far one to lend or borrow a cluster.
    fn local_search(&mut self, mut clusters: Vec<Vec<usize>>) {
        let (space, k) = (self.instance.space(), self.instance.k());
        let mut idle = 0;
        while idle < PATIENCE * clusters.len().max(3)
            && self.work_left > 0
            && !self.control.time_is_up()
        {
            let mut pick = |count: usize| self.rng.random_range(0..count as u64) as usize;
            let (own, stranger, count) =
                (pick(clusters.len()), pick(clusters.len()), 1 + pick(MOST_REOPENED));
            let anchor = clusters[own][pick(clusters[own].len())];
            let gap = |cluster: &Vec<usize>| {
                cluster
                    .iter()
                    .step_by(1 + cluster.len() / 50)
                    .fold(f64::INFINITY, |least, &point| space.apart(anchor, point).min(least))
            };
            let neighbours = clusters
                .iter()
                .map(gap)
                .zip(0..)
                .sorted_by(|a, b| a.0.total_cmp(&b.0))
                .map(|(_, index)| index);
            let chosen = [own]
                .into_iter()
                .chain((pick(2) == 0).then_some(stranger))
                .chain(neighbours)
                .unique()
                .take(count)
                .sorted()
                .collect_vec();

            let reopened = chosen.iter().map(|&index| clusters[index].clone()).collect_vec();
            let points = reopened.concat();
            let allowed = (chosen.len() + k - clusters.len()).min(MOST_REOPENED + 1);
            idle += 1;
            if let (Some(better), _) = self.search(
                &points,
                allowed,
                self.instance.cost_of(&reopened) * (1.0 - GAP),
                STEP_WORK * points.len() as u64,
            ) {
                chosen.iter().rev().for_each(|&index| drop(clusters.swap_remove(index)));
                clusters.extend(better);
                idle = 0;
            }
        }
        self.offer(clusters);
    }
}
