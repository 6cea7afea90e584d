//! The balls that may still be guessed next, each with a lower bound on the covers in which it is the
//! largest.

use fixedbitset::FixedBitSet;
use itertools::izip;

use super::ascent::{Duals, Reaches};
use crate::problems::radii::cover::ball_ends;

/// The clients that the guessed balls leave, and the balls that may cover them.
pub(super) struct Residual<'a> {
    pub clients: &'a FixedBitSet,
    pub reaches: &'a Reaches,
    /// The most balls.
    pub most: usize,
}

/// The first `end` clients in the reach of a centre.
#[derive(Clone, Copy)]
pub(super) struct Candidate {
    pub centre: usize,
    pub end: usize,
    pub radius: f64,
    pub bound: f64,
}

pub(super) struct Candidates<'a> {
    residual: &'a Residual<'a>,
    /// Smallest first.
    by_centre: Vec<Vec<Candidate>>,
    /// For each centre, its candidate with the least bound.
    most_promising: Vec<Option<Candidate>>,
}

impl<'a> Candidates<'a> {
    pub fn new(residual: &'a Residual<'a>, is_wanted: impl Fn(&Candidate) -> bool) -> Self {
        let around = |(centre, reach): (usize, &Vec<(f64, usize)>)| {
            let ball = |end: usize| {
                let radius = reach[end - 1].0;
                Candidate { centre, end, radius, bound: radius }
            };
            ball_ends(reach).map(ball).filter(&is_wanted).collect()
        };
        let by_centre: Vec<Vec<_>> = residual.reaches.iter().enumerate().map(around).collect();
        Self { residual, most_promising: by_centre.iter().map(least_bound).collect(), by_centre }
    }

    pub fn most_promising(&self) -> Option<Candidate> {
        least_bound(self.most_promising.iter().flatten())
    }

    /// The smallest that leaves no more clients than balls.
    pub fn smallest_beside_singletons(&self) -> Option<Candidate> {
        let size = self.residual.clients.count_ones(..);
        let is_enough = |ball: &&Candidate| size - ball.end < self.residual.most;
        let each = self.by_centre.iter().filter_map(|balls| balls.iter().find(is_enough));
        each.min_by(|a, b| a.radius.total_cmp(&b.radius)).copied()
    }

    pub fn largest_radius_below(&self, limit: f64) -> Option<f64> {
        let largest = |balls: &Vec<Candidate>| {
            balls[..balls.partition_point(|ball| ball.radius < limit)]
                .last()
                .map(|ball| ball.radius)
        };
        self.by_centre.iter().filter_map(largest).reduce(f64::max)
    }

    /// Keeps only the balls around `centre` whose radius passes `keep`.
    pub fn retain_around(&mut self, centre: usize, keep: impl Fn(f64) -> bool) {
        self.by_centre[centre].retain(|ball| keep(ball.radius));
        self.most_promising[centre] = least_bound(&self.by_centre[centre]);
    }

    /// Raises the bounds by `duals`, which no ball up to `radius` overpays, and drops the candidates whose
    /// bounds reach `budget`.
    pub fn raise_bounds(&mut self, duals: &Duals, radius: f64, budget: f64) {
        let Residual { clients, reaches, most } = *self.residual;
        let whole = duals.bound(|client| clients[client], most - 1);
        let margin = 1.0 + duals.relative_error();
        for (balls, reach, promising) in
            izip!(&mut self.by_centre, reaches, &mut self.most_promising)
        {
            let (mut read, mut inside) = (0, 0.0);
            for ball in balls.iter_mut().take_while(|ball| ball.radius <= radius) {
                for &(_, client) in &reach[std::mem::replace(&mut read, ball.end)..ball.end] {
                    inside += duals.of_client[client];
                }
                ball.bound = ball.bound.max(ball.radius + (whole - inside * margin));
            }
            if read > 0 {
                balls.retain(|ball| ball.bound < budget);
                *promising = least_bound(&*balls);
            }
        }
    }
}

fn least_bound<'a>(balls: impl IntoIterator<Item = &'a Candidate>) -> Option<Candidate> {
    balls.into_iter().min_by(|a, b| a.bound.total_cmp(&b.bound)).copied()
}
