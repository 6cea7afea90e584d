//! The search over guesses at the largest balls of an optimum.
//!
//! The factor needs only the right guess, so these are dropped:
//!
//! - A ball whose clients fit into a smaller one, since it is in no optimum.
//! - A guess for which a dual bound shows that no cover with those largest balls beats the best cover
//!   so far. If that is the right guess, then the best cover so far is already optimal.
//! - Once the search has done much work, a guess whose bound times the factor is no less than the best
//!   cover so far. If that is the right guess, then that cover is already within the factor. This ends
//!   the searches in which the bounds are weak, as they are where k is most of n.
//!
//! The guess with the least bound goes first. Its duals are feasible for all smaller balls, so each
//! ascent also bounds guesses that have not been tried.

use fixedbitset::FixedBitSet;
use itertools::Itertools;

use super::ascent::{BestDuals, Duals, Reaches, bracket};
use super::candidates::{Candidate, Candidates, Residual};
use super::merge;
use crate::contract::Control;
use crate::problems::radii::cover::{Cover, total};
use crate::problems::radii::{Ball, Solution};
use crate::space::granularity::Granularity;

/// Duals for the balls up to some radius serve all guesses up to that radius. A set is made for radii
/// that fall by this factor. A larger factor needs fewer sets, but their bounds are weaker.
const RADIUS_STEP: f64 = 1.1;
/// The most ascents spent on one such set of duals. More would prune more guesses, but the duals
/// only prune, so their price need not be exact.
const ASCENTS_FOR_A_BOUND: usize = 16;
/// After so much work, guesses are pruned by the factor. It takes some seconds.
const MUCH_WORK: usize = 400_000_000;

pub(super) struct Guessing<'a, 'b> {
    cover: &'a Cover<'a>,
    control: &'a mut Control<'b, Solution>,
    /// What is proved if the right guess is tried.
    factor: f64,
    granularity: Granularity,
    guessed: Vec<Ball>,
    /// The price of the last useful duals, which tends to suit the next guess too.
    price: f64,
    /// In pairs of a centre and a client, for each ascent after a guess.
    work: usize,
    pub best: Vec<Ball>,
}

impl<'a, 'b> Guessing<'a, 'b> {
    pub fn new(
        cover: &'a Cover<'a>,
        factor: f64,
        best: Vec<Ball>,
        control: &'a mut Control<'b, Solution>,
    ) -> Self {
        let granularity = cover.space.granularity();
        Self { cover, control, factor, granularity, guessed: Vec::new(), price: 0.0, work: 0, best }
    }

    /// Tries each choice of `count` largest balls, or of fewer that cover. No ball may overpay `duals`.
    /// `None` if time runs out.
    pub fn try_all(&mut self, reaches: &Reaches, duals: &Duals, count: usize) -> Option<()> {
        let mut clients = FixedBitSet::with_capacity(self.cover.clients.len());
        clients.insert_range(..);
        let residual = Residual { clients: &clients, reaches, most: self.balls_left() };
        self.guess_among(&residual, duals, count.min(self.cover.most))
    }

    pub fn prunes_by_the_factor(&self) -> bool {
        self.work > MUCH_WORK && self.factor > 1.0
    }

    /// Guesses `count` more balls, which is at least one.
    fn guess_among(&mut self, residual: &Residual<'_>, duals: &Duals, count: usize) -> Option<()> {
        let size = residual.clients.count_ones(..);
        // Balls of one radius are guessed in one order only.
        let is_in_order = |ball: &Candidate| {
            let own = (ball.radius, self.cover.centres[ball.centre]);
            self.guessed.last().is_none_or(|last| own < (last.radius, last.center))
        };
        let mut candidates = Candidates::new(residual, |ball| {
            is_in_order(ball) && (residual.most > 1 || ball.end == size)
        });
        candidates.raise_bounds(duals, f64::INFINITY, self.budget());
        // This guess is quick and often the best, so it leaves fewer radii to make duals for.
        if let Some(guess) = candidates.smallest_beside_singletons() {
            self.try_guess(guess, &mut candidates, residual, count)?;
        }
        if self.guessed.is_empty() {
            self.bound_each_radius(&mut candidates, residual)?;
        }
        while let Some(guess) = candidates.most_promising().filter(|it| it.bound < self.budget()) {
            self.try_guess(guess, &mut candidates, residual, count)?;
        }
        Some(())
    }

    fn bound_each_radius(
        &mut self,
        candidates: &mut Candidates<'_>,
        residual: &Residual<'_>,
    ) -> Option<()> {
        let mut limit = self.budget();
        while let Some(radius) = candidates.largest_radius_below(limit) {
            let (mut seen, mut ascents) = (BestDuals::new(self.cover), 0);
            bracket(
                self.cover,
                &within(residual.reaches, radius, residual.clients),
                residual.most,
                |duals| {
                    seen.offer(duals, residual.most);
                    ascents += 1;
                    ascents < ASCENTS_FOR_A_BOUND && self.in_time().is_some()
                },
            );
            self.in_time()?;
            candidates.raise_bounds(&seen.duals, radius, self.budget());
            limit = radius / RADIUS_STEP;
        }
        Some(())
    }

    /// Takes `guess` from the `candidates`, with all others that it shows to be futile.
    fn try_guess(
        &mut self,
        Candidate { centre, end, radius, .. }: Candidate,
        candidates: &mut Candidates<'_>,
        residual: &Residual<'_>,
        count: usize,
    ) -> Option<()> {
        self.in_time()?;
        let (cover, inside) = (self.cover, &residual.reaches[centre][..end]);
        let farthest_first = inside.iter().rev().map(|&(_, client)| cover.clients[client]);
        let enough = cover.smallest_ball(&farthest_first.collect_vec()).radius;
        self.work += cover.centres.len();
        candidates
            .retain_around(centre, |other| other > radius || (other < radius && other <= enough));
        if enough < radius {
            return Some(());
        }
        let mut left = residual.clients.clone();
        inside.iter().for_each(|&(_, client)| left.remove(client));
        let reaches = within(residual.reaches, radius, &left);
        self.guessed.push(Ball { center: cover.centres[centre], radius });
        let left = Residual { clients: &left, reaches: &reaches, most: self.balls_left() };
        let learned = self.go_on(&left, count - 1)?;
        self.guessed.pop();
        if learned.bound > 0.0 {
            self.price = learned.duals.price;
            candidates.raise_bounds(&learned.duals, radius, self.budget());
        }
        Some(())
    }

    /// Guesses `count` more balls after the last, and then runs the primal-dual method on what they
    /// leave. Returns duals for `residual`.
    fn go_on(&mut self, residual: &Residual<'_>, count: usize) -> Option<BestDuals> {
        let (cover, most, mut seen) = (self.cover, residual.most, BestDuals::new(self.cover));
        if residual.clients.is_clear() {
            self.offer(Vec::new());
            return Some(seen);
        }
        let pairs: usize = residual.reaches.iter().map(|reach| reach.len() + 1).sum();
        self.work += pairs;
        let mut unreached = residual.clients.clone();
        residual.reaches.iter().flatten().for_each(|&(_, client)| unreached.remove(client));
        if !unreached.is_clear() {
            return Some(seen);
        }
        // One ascent often shows that a bisection is futile.
        seen.offer(Duals::at(cover, residual.reaches, self.price), most);
        if seen.bound >= self.budget() {
            return Some(seen);
        }
        if count > 0 {
            self.guess_among(residual, &seen.duals, count)?;
            return Some(seen);
        }
        let goes_on = |duals: Duals| {
            seen.offer(duals, most);
            self.work += pairs;
            seen.bound < self.budget() && self.in_time().is_some()
        };
        match bracket(cover, residual.reaches, most, goes_on) {
            Some(bracket) if bracket.few.len() <= most => {
                self.offer(merge::as_proved(cover, &bracket, most));
            }
            Some(_) => {}
            None => self.in_time()?,
        }
        Some(seen)
    }

    fn in_time(&self) -> Option<()> {
        (!self.control.time_is_up()).then_some(())
    }

    fn balls_left(&self) -> usize {
        let has_a_limit = self.cover.instance.k().is_some();
        if has_a_limit { self.cover.most - self.guessed.len() } else { self.cover.clients.len() }
    }

    /// A guess is dropped unless the balls after the guessed ones may cost less than this.
    fn budget(&self) -> f64 {
        let best = total(&self.best);
        // Whole costs improve by a whole step. A tenth of it is left for rounding.
        let to_beat = best - 0.9 * self.granularity.step_at(best).unwrap_or(0.0);
        let to_beat =
            if self.prunes_by_the_factor() { to_beat.min(best / self.factor) } else { to_beat };
        to_beat - total(&self.guessed)
    }

    fn offer(&mut self, mut balls: Vec<Ball>) {
        balls.extend(&self.guessed);
        if total(&balls) < total(&self.best) {
            self.control.report_solution(self.cover.solution(&balls));
            self.best = balls;
        }
    }
}

/// The `reaches` of balls up to `radius`, among these `clients`.
fn within(reaches: &Reaches, radius: f64, clients: &FixedBitSet) -> Vec<Vec<(f64, usize)>> {
    let allowed = |reach: &Vec<(f64, usize)>| {
        let near = reach.iter().copied().take_while(|&(needed, _)| needed <= radius);
        near.filter(|&(_, client)| clients[client]).collect()
    };
    reaches.iter().map(allowed).collect()
}
