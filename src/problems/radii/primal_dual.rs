//! The primal-dual method of Charikar and Panigrahy (2004), with a Lagrangian search for k.

use std::cmp::Reverse;
use std::collections::BinaryHeap;

use itertools::Itertools;
use ordered_float::OrderedFloat;

use super::cover::{Cover, ball_ends, total};
use super::{Ball, Instance, Solution};
use crate::Result;
use crate::problems::clustering::require_at_most;
use crate::problems::{Algorithm, AlgorithmInfo, Outcome};

const NAME: &str = "primal-dual";
/// It sorts all distances.
const MOST_POINTS: usize = 10_000;
const BISECTIONS: usize = 50;

pub(super) const ALGORITHM: Algorithm<Instance, Solution> = Algorithm {
    info: AlgorithmInfo::plain(
        NAME,
        "dual ascent with a price on each ball, with its dual as lower bound",
        "factor 3 for radii-cover in a metric; none for sum-of-radii, as the largest balls are not guessed",
        "Charikar and Panigrahy 2004",
    ).with_table(16.0).asking_for_a_metric(),
    solve: |instance, _, _| {
        let outcome = primal_dual(instance)?;
        let has_factor = instance.k().is_none() && instance.space().is_metric();
        Ok(Outcome { factor: has_factor.then_some(3.0), ..outcome })
    },
};

/// Charikar and Panigrahy's method. With a price on each ball, the duals of uncovered points rise
/// until balls are paid for; a largest-first disjoint set of those then grows to cover the rest, at
/// most threefold in a metric. Bisection finds a price with at most `k` balls next to one with more.
/// The answer is the former, or the latter with groups of its balls merged, whichever is cheaper.
///
/// Their factor 3.504 also needs the largest balls of an optimum to be guessed, which this does not
/// do. `radii-cover` has no price and gets factor 3. The duals with the best bound come back as the
/// outcome's prices. O(n²) memory.
///
/// # Errors
///
/// [`Error::Unsupported`](crate::Error::Unsupported) above 10,000 points.
pub fn primal_dual(instance: &Instance) -> Result<Outcome<Solution>> {
    let cover = Cover::new(instance);
    require_at_most((cover.clients.len() * cover.centres.len()).isqrt(), MOST_POINTS, NAME)?;
    let reaches = cover.centres.iter().map(|&centre| cover.reach(centre)).collect_vec();
    let (mut lower_bound, mut duals) = (0.0, Vec::new());
    let mut at_price = |price: f64| {
        let (paid_for, payments) = ascend(&cover, &reaches, price);
        // The subtraction cancels most digits at a high price, so the most that rounding can have
        // overpaid the balls of an optimum is taken off.
        let error = 4.0 * (payments.len() + 2) as f64 * f64::EPSILON;
        let bound = payments.iter().sum::<f64>() * (1.0 - error) - price * cover.most as f64;
        if bound > lower_bound {
            (lower_bound, duals) = (bound, payments);
        }
        prune(&cover, &reaches, paid_for)
    };

    let mut many = at_price(0.0);
    let balls = if many.len() <= cover.most {
        balls_of(&cover, &many)
    } else {
        // Above this price, one ball per component is paid for first.
        let longest = reaches
            .iter()
            .filter_map(|reach| reach.last())
            .fold(f64::MIN_POSITIVE, |most, last| last.0.max(most));
        let (mut low, mut high) = (0.0_f64, 2.0 * longest * cover.clients.len() as f64);
        let mut few = at_price(high);
        for _ in 0..BISECTIONS {
            if few.len() == cover.most {
                break;
            }
            let price = if low > 0.0 { (low * high).sqrt() } else { high / 16.0 };
            match at_price(price) {
                clusters if clusters.len() <= cover.most => (high, few) = (price, clusters),
                clusters => (low, many) = (price, clusters),
            }
        }
        let [as_it_is, merged] = [balls_of(&cover, &few), merge(&cover, &many, &few)];
        if total(&merged) < total(&as_it_is) { merged } else { as_it_is }
    };
    let prices = Some(cover.prices(cover.clients.iter().copied().zip(duals)));
    Ok(Outcome { lower_bound: Some(lower_bound), prices, ..Outcome::of(cover.solution(&balls)) })
}

/// The first `end` clients in the reach of a centre.
#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
struct Prefix {
    centre: usize,
    end: usize,
}

/// A centre and the clients that it serves, as points of the space.
type Cluster = (usize, Vec<usize>);

/// The balls that were paid for, and the duals.
fn ascend(cover: &Cover<'_>, reaches: &[Vec<(f64, usize)>], price: f64) -> (Vec<Prefix>, Vec<f64>) {
    let next_paid = |centre: usize, payments: &[Option<f64>]| {
        let (reach, mut read, mut frozen, mut rising) = (&reaches[centre], 0, 0.0, 0);
        let due = |end: usize| {
            for &(_, client) in &reach[std::mem::replace(&mut read, end)..end] {
                payments[client].map_or_else(|| rising += 1, |payment| frozen += payment);
            }
            (rising > 0).then(|| {
                (
                    OrderedFloat((reach[end - 1].0 + price - frozen) / f64::from(rising)),
                    Prefix { centre, end },
                )
            })
        };
        ball_ends(reach).filter_map(due).min().map(Reverse)
    };
    let mut payments: Vec<Option<f64>> = vec![None; cover.clients.len()];
    let mut queue: BinaryHeap<_> =
        (0..reaches.len()).filter_map(|centre| next_paid(centre, &payments)).collect();
    let mut paid_for = Vec::new();
    // Freezing a client only delays other balls, so a queued time is checked when its turn comes.
    while let Some(queued @ Reverse((time, ball))) = queue.pop() {
        if next_paid(ball.centre, &payments) == Some(queued) {
            for &(_, client) in &reaches[ball.centre][..ball.end] {
                payments[client].get_or_insert(time.0.max(0.0));
            }
            paid_for.push(ball);
        }
        queue.extend(next_paid(ball.centre, &payments));
    }
    (paid_for, payments.into_iter().map(Option::unwrap_or_default).collect())
}

/// Keeps disjoint balls, largest first. The clients of any other go to the first kept ball it meets.
fn prune(
    cover: &Cover<'_>,
    reaches: &[Vec<(f64, usize)>],
    mut paid_for: Vec<Prefix>,
) -> Vec<Cluster> {
    let members =
        |ball: &Prefix| reaches[ball.centre][..ball.end].iter().map(|&(_, client)| client);
    paid_for.sort_by_key(|ball| Reverse(OrderedFloat(reaches[ball.centre][ball.end - 1].0)));
    let mut inside: Vec<Option<usize>> = vec![None; cover.clients.len()];
    let mut nearby = inside.clone();
    let mut clusters: Vec<Cluster> = Vec::new();
    for ball in &paid_for {
        if let Some(kept) = members(ball).filter_map(|client| inside[client]).min() {
            members(ball).for_each(|client| nearby[client] = nearby[client].or(Some(kept)));
        } else {
            members(ball).for_each(|client| inside[client] = Some(clusters.len()));
            clusters.push((cover.centres[ball.centre], Vec::new()));
        }
    }
    for (client, &point) in cover.clients.iter().enumerate() {
        if let Some(cluster) = inside[client].or(nearby[client]) {
            clusters[cluster].1.push(point);
        }
    }
    clusters
}

fn balls_of(cover: &Cover<'_>, clusters: &[Cluster]) -> Vec<Ball> {
    clusters.iter().map(|(centre, points)| cover.ball_at(*centre, points)).collect()
}

/// Groups `many` by the cluster of `few` that has their centres, and replaces groups by single
/// balls, least added cost per ball saved first, until at most k are left.
fn merge(cover: &Cover<'_>, many: &[Cluster], few: &[Cluster]) -> Vec<Ball> {
    let home = |(centre, _): &&Cluster| few.iter().position(|(_, points)| points.contains(centre));
    let groups = many.iter().into_group_map_by(home).into_iter().sorted_by_key(|&(home, _)| home);
    let priced = groups.map(|(_, group)| {
        let apart = balls_of(cover, &group.iter().copied().cloned().collect_vec());
        let together = cover
            .smallest_ball(&group.iter().flat_map(|(_, points)| points).copied().collect_vec());
        (
            (together.radius - total(&apart)) / (apart.len() as f64 - 1.0).max(f64::MIN_POSITIVE),
            apart,
            together,
        )
    });
    let mut count = many.len();
    let mut balls = Vec::new();
    for (_, apart, together) in priced.sorted_by(|a, b| a.0.total_cmp(&b.0)) {
        if count > cover.most && apart.len() > 1 {
            count -= apart.len() - 1;
            balls.push(together);
        } else {
            balls.extend(apart);
        }
    }
    balls
}
