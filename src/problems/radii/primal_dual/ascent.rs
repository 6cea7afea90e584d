//! Dual ascent with a price on each ball, and the search for the price that leaves k balls.
//!
//! A ball costs its radius plus the price. The duals of all uncovered clients rise together, and
//! when those in a ball add up to its cost, the ball is *paid for* and they stop. Of the balls paid
//! for, disjoint ones are kept, largest first. In a metric they cover every client once they are
//! tripled. A higher price tends to leave fewer balls.

use std::cmp::Reverse;
use std::collections::BinaryHeap;

use ordered_float::OrderedFloat;

use crate::problems::radii::Ball;
use crate::problems::radii::cover::{Cover, ball_ends};

/// Enough to bring two ordinary prices within a relative 1e-12 of each other. Each step costs an
/// ascent, and the proof of the factor treats the last two prices as equal.
const BISECTIONS: usize = 50;

/// For each centre, the clients that its balls may cover, nearest first, as [`Cover::reach`] has them.
pub(super) type Reaches = [Vec<(f64, usize)>];

/// The first `end` clients in the reach of a centre.
#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
struct Prefix {
    centre: usize,
    end: usize,
}

/// A ball that was paid for and kept, with the clients that it serves once it has grown.
pub(super) struct Cluster {
    /// As it was paid for.
    pub ball: Ball,
    /// The clients in that ball, by their positions.
    pub inside: Vec<usize>,
    /// As points of the space. They are within three times the radius, in a metric.
    pub served: Vec<usize>,
}

impl Cluster {
    pub fn grown(&self, cover: &Cover<'_>) -> Ball {
        cover.ball_at(self.ball.center, &self.served)
    }
}

/// Duals that no ball's clients overpay at a price.
pub(super) struct Duals {
    pub of_client: Vec<f64>,
    pub price: f64,
}

impl Duals {
    /// Those of one ascent.
    pub fn at(cover: &Cover<'_>, reaches: &Reaches, price: f64) -> Self {
        Self { of_client: ascend(cover, reaches, price).1, price }
    }

    /// A lower bound for covering the clients that `counts` with at most `most` balls.
    pub fn bound(&self, counts: impl Fn(usize) -> bool, most: usize) -> f64 {
        let paid = self.of_client.iter().enumerate().filter(|&(client, _)| counts(client));
        let paid = paid.map(|(_, dual)| dual).sum::<f64>();
        paid * (1.0 - self.relative_error()) - self.price * most as f64
    }

    /// The most that rounding can have overpaid the balls of an optimum. A bound takes it off, since
    /// its subtraction cancels most digits at a high price.
    pub fn relative_error(&self) -> f64 {
        4.0 * (self.of_client.len() + 2) as f64 * f64::EPSILON
    }
}

/// The duals with the best bound among those seen.
pub(super) struct BestDuals {
    pub duals: Duals,
    pub bound: f64,
}

impl BestDuals {
    pub fn new(cover: &Cover<'_>) -> Self {
        Self { duals: Duals { of_client: vec![0.0; cover.clients.len()], price: 0.0 }, bound: 0.0 }
    }

    /// For covers by at most `most` balls.
    pub fn offer(&mut self, duals: Duals, most: usize) {
        let bound = duals.bound(|_| true, most);
        if bound > self.bound {
            *self = Self { duals, bound };
        }
    }
}

/// The clusters at two neighbouring prices.
#[derive(Default)]
pub(super) struct Bracket {
    /// At the higher price. They are too many only if no cover by `most` balls exists.
    pub few: Vec<Cluster>,
    /// More than `most`, at the lower price. There are none if the price 0 leaves few enough.
    pub many: Vec<Cluster>,
}

/// Bisects for the price at which the number of clusters passes `most`. `goes_on` sees the duals of
/// each ascent, and can end the search with `None`.
pub(super) fn bracket(
    cover: &Cover<'_>,
    reaches: &Reaches,
    most: usize,
    mut goes_on: impl FnMut(Duals) -> bool,
) -> Option<Bracket> {
    let mut at_price = |price: f64| {
        let (paid_for, of_client) = ascend(cover, reaches, price);
        goes_on(Duals { of_client, price }).then(|| prune(cover, reaches, paid_for))
    };
    let mut many = at_price(0.0)?;
    if many.len() <= most {
        return Some(Bracket { few: many, many: Vec::new() });
    }
    // Above this price, one more ball outweighs all the radii of a cover.
    let longest = reaches
        .iter()
        .filter_map(|reach| reach.last())
        .fold(f64::MIN_POSITIVE, |most, last| last.0.max(most));
    let (mut low, mut high) = (0.0_f64, 2.0 * longest * cover.clients.len() as f64);
    let mut few = at_price(high)?;
    for _ in 0..BISECTIONS {
        if few.len() >= most {
            break;
        }
        let price = if low > 0.0 { (low * high).sqrt() } else { high / 16.0 };
        match at_price(price)? {
            clusters if clusters.len() <= most => (high, few) = (price, clusters),
            clusters => (low, many) = (price, clusters),
        }
    }
    Some(Bracket { few, many })
}

/// The balls that were paid for, and the duals.
fn ascend(cover: &Cover<'_>, reaches: &Reaches, price: f64) -> (Vec<Prefix>, Vec<f64>) {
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
        let mut next = next_paid(ball.centre, &payments);
        if next == Some(queued) {
            for &(_, client) in &reaches[ball.centre][..ball.end] {
                payments[client].get_or_insert(time.0.max(0.0));
            }
            paid_for.push(ball);
            next = next_paid(ball.centre, &payments);
        }
        queue.extend(next);
    }
    (paid_for, payments.into_iter().map(Option::unwrap_or_default).collect())
}

/// Keeps disjoint balls, largest first. The clients of any other go to the first kept ball it meets.
fn prune(cover: &Cover<'_>, reaches: &Reaches, mut paid_for: Vec<Prefix>) -> Vec<Cluster> {
    let members =
        |ball: &Prefix| reaches[ball.centre][..ball.end].iter().map(|&(_, client)| client);
    let radius = |ball: &Prefix| reaches[ball.centre][ball.end - 1].0;
    paid_for.sort_by_key(|ball| Reverse(OrderedFloat(radius(ball))));
    let mut inside: Vec<Option<usize>> = vec![None; cover.clients.len()];
    let mut nearby = inside.clone();
    let mut clusters: Vec<Cluster> = Vec::new();
    for ball in &paid_for {
        if let Some(kept) = members(ball).filter_map(|client| inside[client]).min() {
            members(ball).for_each(|client| nearby[client] = nearby[client].or(Some(kept)));
        } else {
            members(ball).for_each(|client| inside[client] = Some(clusters.len()));
            clusters.push(Cluster {
                ball: Ball { center: cover.centres[ball.centre], radius: radius(ball) },
                inside: members(ball).collect(),
                served: Vec::new(),
            });
        }
    }
    for (client, &point) in cover.clients.iter().enumerate() {
        if let Some(cluster) = inside[client].or(nearby[client]) {
            clusters[cluster].served.push(point);
        }
    }
    clusters
}
