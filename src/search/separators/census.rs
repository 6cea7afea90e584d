//! The counts that the packing lemmas bound, taken on a finished solution.
//!
//! The recursion cannot test those lemmas, since it never guesses more clusters than they allow.

use itertools::Itertools;
use serde_json::Value;

use super::rectangle::Rectangle;
use crate::contract::settings::{Fallback, Kind, Setting};

pub(crate) const SOLUTION: Setting = Setting {
    name: "solution",
    kind: Kind::Choice(&["optimum", "arbitrary"]),
    fallback: Fallback::Is("optimum"),
    unit: None,
    help: "count on an optimum or, as a control, on the points dealt out to the clusters in turn",
};
pub(crate) const CROSSING: &str = "crossing";
pub(crate) const LARGE: &str = "large";

/// Squares are tried at this many positions per side length. More positions come closer to the
/// true maximum, at a cost that grows with their square.
const POSITIONS_PER_SIDE: f64 = 8.0;

/// A cluster in the plane.
pub(crate) struct PlanarCluster<'a> {
    /// Its radius or its diameter, whichever it pays.
    pub size: f64,
    /// Its points, and its centre if it has one.
    pub points: Vec<&'a [f64]>,
    /// The bounding box of its disk or polygon.
    pub extent: Rectangle,
    pub meets: Box<dyn Fn(&Rectangle) -> bool + 'a>,
}

/// The columns [`CROSSING`] and [`LARGE`].
pub(crate) fn counts(figures: &[PlanarCluster<'_>]) -> [(String, Value); 2] {
    [(CROSSING, crossing(&figures.iter().collect_vec())), (LARGE, large(figures))]
        .map(|(name, count)| (name.to_owned(), count.into()))
}

/// How many figures the best separator of the rectangle around them meets. The figures on each side
/// of it are optimal for their own points, so they are counted again, and the greatest count stands.
fn crossing(figures: &[&PlanarCluster<'_>]) -> usize {
    let points = figures.iter().flat_map(|figure| figure.points.iter().copied()).collect_vec();
    if points.iter().all_equal() {
        return 0;
    }
    let (axis, middle) = Rectangle::around(&points).middle_third();
    let span = |figure: &PlanarCluster<'_>| figure.extent.sides[axis].clone();
    // The count changes only where a figure begins or ends.
    let changes = figures.iter().flat_map(|figure| <[f64; 2]>::from(span(figure).into_inner()));
    let changes = changes.filter(|x| middle.contains(x)).chain([*middle.start(), *middle.end()]);
    let lines = changes.sorted_by(f64::total_cmp).tuple_windows().map(|(a, b)| a.midpoint(b));
    let met = |line: f64| figures.iter().filter(|figure| span(figure).contains(&line)).count();
    let Some(line) = lines.min_by_key(|&line| met(line)) else { return 0 };
    let before = figures.iter().copied().filter(|figure| *span(figure).end() < line);
    let after = figures.iter().copied().filter(|figure| *span(figure).start() > line);
    let sides = [before.collect_vec(), after.collect_vec()];
    let smaller = sides.iter().filter(|side| side.len() < figures.len());
    smaller.map(|side| crossing(side)).fold(met(line), usize::max)
}

/// The most figures of size at least a that one square of side a was found to meet. Such a square can
/// grow to the size of the smallest figure that it meets, so squares of each figure's size are slid
/// over that figure.
fn large(figures: &[PlanarCluster<'_>]) -> usize {
    let around = |smallest: &PlanarCluster<'_>| {
        let (side, step) = (smallest.size, smallest.size / POSITIONS_PER_SIDE);
        let others = figures.iter().filter(|figure| figure.size >= side).collect_vec();
        let spans = smallest.extent.sides.iter().map(|span| {
            let steps = ((span.end() - span.start() + side) / step) as u32;
            let ends = (0..=steps).map(|index| span.start() + f64::from(index) * step);
            ends.map(|end| end - side..=end).collect_vec()
        });
        let squares = spans.multi_cartesian_product().map(|sides| Rectangle { sides });
        squares.map(|square| others.iter().filter(|figure| (figure.meets)(&square)).count()).max()
    };
    figures.iter().filter(|figure| figure.size > 0.0).filter_map(around).max().unwrap_or(0)
}

/// Deals each component's points out in turn to its share of `k` clusters, without a look at the
/// distances. No lemma promises anything for these clusters.
pub(crate) fn dealt_out(components: &[Vec<usize>], k: usize) -> Vec<Vec<usize>> {
    let deal = |points: &Vec<usize>| {
        let hands = (k / components.len()).clamp(1, points.len());
        let hand = |first: usize| points[first..].iter().copied().step_by(hands).collect_vec();
        (0..hands).map(hand).collect_vec()
    };
    components.iter().flat_map(deal).collect()
}
