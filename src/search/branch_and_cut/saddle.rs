//! Gradient steps towards a saddle point of the Lagrangian c·x + y·(b − Ax).
//!
//! The method is the primal-dual hybrid gradient. It steps downhill in the variables x, and then
//! uphill in the multipliers y, at a point twice as far along the step in x. Each variable and row
//! has its own step size (Pock and Chambolle 2011). Each pair of steps is doubled in length and then
//! pulled back towards the start, by Halpern's rule, which damps the circling of the plain method.
//!
//! A step costs one pass over the nonzero entries, in single precision. Nothing is guaranteed about
//! the result: it only suggests multipliers for a proof, and values to cut off and branch on.

use itertools::{Itertools, izip};

/// The multipliers' steps are this many times longer, and the variables' shorter. Longer ones take
/// up a new cut sooner, but make the bound swing. Of 3, 6 and 15, this did best on tower networks.
const DUAL_PACE: f32 = 6.0;
/// The most that a multiplier moves from its start. Some columns are left out of a problem, so a row
/// may be impossible to meet, and its multiplier would grow without end. A lower limit slows the ascent.
const TRUST: f64 = 1.0;
/// Higher costs are lowered to this, which keeps single precision from overflowing.
const DEAREST: f64 = 1e6;

pub(super) const NO_COLUMN: u32 = u32::MAX;

/// The rows or the columns of a matrix, one after another. An entry is a position and a weight.
#[derive(Default)]
struct Lines {
    entries: Vec<(u32, f32)>,
    ends: Vec<usize>,
}

impl Lines {
    fn iter(&self) -> impl Iterator<Item = &[(u32, f32)]> {
        self.ends
            .iter()
            .scan(0, |start, &end| Some(&self.entries[std::mem::replace(start, end)..end]))
    }

    /// The `count` lines that cross these, with the signs reversed.
    fn opposite(&self, count: usize) -> Self {
        let mut ends = vec![0; count];
        self.entries.iter().for_each(|entry| ends[entry.0 as usize] += 1);
        // Each end starts out as the start of its line, and moves on as the line is filled.
        ends.iter_mut().fold(0, |start, length| start + std::mem::replace(length, start));
        let mut entries = vec![(0, 0.0); self.entries.len()];
        for (index, line) in self.iter().enumerate() {
            for &(position, weight) in line {
                let end = &mut ends[position as usize];
                entries[*end] = (index as u32, -weight);
                *end += 1;
            }
        }
        Self { entries, ends }
    }
}

/// A problem with a starting point. Its costs and weights should be near 1.
#[derive(Default)]
pub(super) struct Saddle {
    columns: Side,
    rows: Side,
}

impl Saddle {
    /// Adds a variable between 0 and `upper`, which starts at `value`.
    pub fn add_column(&mut self, cost: f64, upper: f64, value: f64) {
        self.columns.push(-cost.min(DEAREST), [0.0, upper], value);
    }

    /// Adds a row on the columns so far, which starts with this `multiplier`. Terms on [`NO_COLUMN`] are
    /// left out.
    pub fn add_row(
        &mut self,
        terms: impl ExactSizeIterator<Item = (u32, f64)>,
        least: f64,
        is_equal: bool,
        multiplier: f64,
    ) {
        let lines = &mut self.rows.lines;
        let mut end = lines.entries.len();
        lines.entries.resize(end + terms.len(), (0, 0.0));
        // Overwriting a term is quicker than a branch, since which terms stay is as good as random.
        for (column, weight) in terms {
            lines.entries[end] = (column, weight as f32);
            end += usize::from(column != NO_COLUMN);
        }
        lines.entries.truncate(end);
        lines.ends.push(end);
        let lowest = if is_equal { multiplier - TRUST } else { (multiplier - TRUST).max(0.0) };
        self.rows.push(least, [lowest, multiplier + TRUST], multiplier);
    }

    /// The values and the multipliers after so many steps. Over thousands of steps rounding errors
    /// add up, so it is better to take about a hundred, and to start again from their result.
    pub fn iterate(mut self, steps: usize) -> [Vec<f32>; 2] {
        self.columns.lines = self.rows.lines.opposite(self.columns.start.len());
        let [column_steps, row_steps] = self.step_sizes();
        let mut x = Iterates::new(&self.columns, &self.rows, column_steps);
        let mut y = Iterates::new(&self.rows, &self.columns, row_steps);
        let mut ahead = y.now.slopes.clone();
        for step in 0..steps {
            self.columns.step(&x.now.at, &x.now.slopes, &x.step_sizes, &mut x.next.at);
            self.rows.find_slopes(&self.columns, &x.next.at, &mut y.next.slopes);
            for (ahead, next, now) in izip!(&mut ahead, &y.next.slopes, &y.now.slopes) {
                *ahead = 2.0 * next - now;
            }
            self.rows.step(&y.now.at, &ahead, &y.step_sizes, &mut y.next.at);
            self.columns.find_slopes(&self.rows, &y.next.at, &mut x.next.slopes);
            let pull = 1.0 / (step + 2) as f32;
            x.advance(pull);
            y.advance(pull);
        }
        [x.next.at, y.next.at]
    }

    /// For the columns and for the rows. Each row is first scaled by its *emphasis*, about one over
    /// its Euclidean length, so that dense rows do not shorten the steps of all their variables.
    fn step_sizes(&self) -> [Vec<f32>; 2] {
        let size = |line: &[(u32, f32)]| line.iter().map(|term| term.1.abs()).sum::<f32>();
        // The floors keep the steps of nearly empty lines short.
        let emphasis_of = |line: &[(u32, f32)]| {
            let largest = line.iter().map(|term| term.1.abs()).fold(0.5, f32::max);
            1.0 / (largest * size(line).max(largest)).sqrt()
        };
        let emphases = self.rows.lines.iter().map(emphasis_of).collect_vec();
        let columns = self.columns.lines.iter().map(|line| {
            let scaled = line.iter().map(|&(row, weight)| weight.abs() * emphases[row as usize]);
            1.0 / (DUAL_PACE * scaled.sum::<f32>().max(0.1))
        });
        let rows = izip!(self.rows.lines.iter(), &emphases)
            .map(|(line, emphasis)| DUAL_PACE * emphasis / size(line).max(1.0));
        [columns.collect(), rows.collect()]
    }
}

/// The variables or the multipliers. Signs are such that both sides go up their slopes.
#[derive(Default)]
struct Side {
    /// What a unit of each adds to the slopes of the other side.
    lines: Lines,
    /// The slopes where the other side is 0.
    base_slopes: Vec<f32>,
    lower: Vec<f32>,
    upper: Vec<f32>,
    start: Vec<f32>,
}

impl Side {
    fn push(&mut self, base_slope: f64, [lower, upper]: [f64; 2], start: f64) {
        self.base_slopes.push(base_slope as f32);
        self.lower.push(lower as f32);
        self.upper.push(upper as f32);
        self.start.push(start as f32);
    }

    fn step(&self, from: &[f32], slopes: &[f32], sizes: &[f32], to: &mut [f32]) {
        for (to, from, slope, size, &lower, &upper) in
            izip!(to, from, slopes, sizes, &self.lower, &self.upper)
        {
            // Comparisons make shorter vector code than `max` and `min`, and also turn NaN into `lower`.
            let moved = from + size * slope;
            let raised = if moved > lower { moved } else { lower };
            *to = if raised < upper { raised } else { upper };
        }
    }

    /// Sets `slopes` to this side's when the `other` is at `point`.
    fn find_slopes(&self, other: &Self, point: &[f32], slopes: &mut [f32]) {
        slopes.copy_from_slice(&self.base_slopes);
        for (line, &amount) in izip!(other.lines.iter(), point).filter(|pair| *pair.1 != 0.0) {
            let mut add =
                |&(position, weight): &(u32, f32)| slopes[position as usize] += weight * amount;
            // Most of the time goes here, and the compiler does not unroll the plain loop.
            let (fours, rest) = line.as_chunks::<4>();
            fours.iter().for_each(|four| four.iter().for_each(&mut add));
            rest.iter().for_each(add);
        }
    }
}

/// Where one side is, and its slopes there. Slopes are linear, so those of a mixture of points need
/// no pass over the matrix. That matters because only the end of a step has many zeros to skip.
#[derive(Clone)]
struct Point {
    at: Vec<f32>,
    slopes: Vec<f32>,
}

struct Iterates {
    step_sizes: Vec<f32>,
    start: Point,
    now: Point,
    /// The end of the last step, which is within the bounds.
    next: Point,
}

impl Iterates {
    fn new(side: &Side, other: &Side, step_sizes: Vec<f32>) -> Self {
        let mut start = Point { at: side.start.clone(), slopes: side.base_slopes.clone() };
        side.find_slopes(other, &other.start, &mut start.slopes);
        Self { step_sizes, now: start.clone(), next: start.clone(), start }
    }

    /// Goes twice as far as the last step, and then the share `pull` of the way back to the start.
    fn advance(&mut self, pull: f32) {
        let mix = |now: &mut [f32], next: &[f32], start: &[f32]| {
            for (now, next, start) in izip!(now, next, start) {
                *now = (1.0 - pull) * (2.0 * next - *now) + pull * start;
            }
        };
        mix(&mut self.now.at, &self.next.at, &self.start.at);
        mix(&mut self.now.slopes, &self.next.slopes, &self.start.slopes);
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    /// Covering the edges of a triangle by its corners: each corner is half chosen, and the
    /// multipliers of a corner's two edges add up to its cost.
    #[test]
    fn the_steps_approach_the_optimum_of_a_small_program() {
        let mut found = vec![0.0; 6];
        for _ in 0..4 {
            let mut saddle = Saddle::default();
            for (cost, &value) in izip!([0.7, 0.5, 0.6], &found) {
                saddle.add_column(cost, 1.0, f64::from(value));
            }
            for (ends, &multiplier) in izip!([[0, 1], [1, 2], [0, 2]], &found[3..]) {
                let terms = ends.into_iter().map(|corner| (corner, 1.0));
                saddle.add_row(terms, 1.0, false, f64::from(multiplier));
            }
            found = saddle.iterate(70).concat();
        }
        for (found, optimal) in izip!(found, [0.5, 0.5, 0.5, 0.3, 0.2, 0.4]) {
            assert!((found - optimal).abs() < 1e-3, "{found} for {optimal}");
        }
    }
}
