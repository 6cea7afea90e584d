//! The recursive algorithm of Kanade (2010), sections 5.1 to 5.3.
//!
//! 1. The points that lie in some disk are covered by disks, which separates them from all others.
//! 2. Each pair of the other points gets a separator from the two-point routine, once.
//! 3. The smallest of those separators is chosen. It splits the points into faces, and the points
//!    of each face are split in the same way.
//!
//! The thesis proves a constant factor, and assumes a constant-factor cover in step 1. Ours is a
//! local search. The greedy cover, an option, is constant only if each disk holds few points.
//!
//! The two-point routine works in floating point, so each separator is checked exactly. If rounding
//! has defeated it, the exact routine takes that pair, and a column counts such pairs.
//!
//! Of equally small separators, that of the first pair wins.

use std::collections::HashMap;

use itertools::Itertools;

use super::cover::{CoverRule, cover};
use super::cycle::CycleSearch;
use super::instance::PointPair;
use super::two_point::Arrangement;
use super::{Instance, Solution};
use crate::contract::settings::{Fallback, Kind, Setting};
use crate::contract::{Algorithm, AlgorithmInfo, Outcome};
use crate::{Error, Result};

const TWO_POINT: Setting = Setting {
    name: "two_point",
    kind: Kind::Choice(&["thesis", "exact"]),
    fallback: Fallback::Is("thesis"),
    unit: None,
    help: "the routine that separates a pair",
};
const COVER: Setting = Setting {
    name: "cover",
    kind: Kind::Choice(&["local-search", "greedy"]),
    fallback: Fallback::Is("local-search"),
    unit: None,
    help: "how the points in disks are covered; greedy loses the constant factor",
};
const ROUNDED_PAIRS: &str = "pairs_left_to_exact";

pub(super) const ALGORITHM: Algorithm<Instance, Solution> = Algorithm {
    info: AlgorithmInfo {
        options: &[TWO_POINT, COVER],
        details: &[ROUNDED_PAIRS],
        ..AlgorithmInfo::plain(
            "rec-sep",
            "splits the points by the smallest separator of a pair, recursively",
            "O(1)",
            "Kanade 2010, sections 5.1 to 5.3",
        )
    },
    solve: |instance, options, _| {
        let is_exact = options.get::<String>(TWO_POINT.name)? == "exact";
        let two_point = if is_exact { TwoPoint::Exact } else { TwoPoint::Thesis };
        let is_greedy = options.get::<String>(COVER.name)? == "greedy";
        let rule = if is_greedy { CoverRule::Greedy } else { CoverRule::LocalSearch };
        let (solution, rounded) = counting_rounded(instance, two_point, rule)?;
        Ok(Outcome {
            details: [(ROUNDED_PAIRS.to_owned(), rounded.into())].into(),
            ..Outcome::of(solution)
        })
    },
};

/// How [`rec_sep`] separates a pair of points.
#[derive(Debug, Clone, Copy, Default, PartialEq, Eq)]
#[non_exhaustive]
pub enum TwoPoint {
    /// Theorem 19 of the thesis: a shortest path among disk pieces.
    #[default]
    Thesis,
    /// Cabello and Giannopoulos: a shortest odd cycle, which is optimal for the pair.
    Exact,
}

/// The thesis's approximation. With two points outside all disks, it is the two-point routine alone.
///
/// # Errors
///
/// [`Error::Unsupported`] unless all pairs are to be separated.
pub fn rec_sep(instance: &Instance, two_point: TwoPoint) -> Result<Solution> {
    rec_sep_with(instance, two_point, CoverRule::default())
}

/// [`rec_sep`] with a choice of the cover. With the default, [`CoverRule::LocalSearch`], the factor
/// is constant on every instance, as the thesis has it.
///
/// *Proof.* An optimum of u disks leaves at most 2u faces, so it covers all but 2u of the points in
/// disks, and some cover has at most 3u disks. The local search therefore takes at most 27u, besides
/// the O(u) that separate the other points.
///
/// # Errors
///
/// [`Error::Unsupported`] unless all pairs are to be separated.
pub fn rec_sep_with(instance: &Instance, two_point: TwoPoint, rule: CoverRule) -> Result<Solution> {
    Ok(counting_rounded(instance, two_point, rule)?.0)
}

/// Also gives the number of pairs on which rounding defeated the thesis's routine.
fn counting_rounded(
    instance: &Instance,
    two_point: TwoPoint,
    rule: CoverRule,
) -> Result<(Solution, usize)> {
    if !instance.demands_all_pairs() {
        return Err(Error::Unsupported(
            "rec-sep separates all pairs; use exact or heuristic with `pairs` or `min_distance`"
                .into(),
        ));
    }
    if instance.pairs.is_empty() {
        return Ok((Solution::of([]), 0));
    }
    let (free, held): (Vec<usize>, Vec<usize>) =
        (0..instance.points.len()).partition(|&point| instance.holders[point].is_empty());
    let needs_arcs = two_point == TwoPoint::Thesis && free.len() > 1;
    let arrangement = needs_arcs.then(|| Arrangement::new(instance));
    let (mut cycles, mut rounded) = (CycleSearch::new(instance), 0);
    let mut separator = |pair: PointPair| {
        let approximate = arrangement.as_ref().map(|arrangement| arrangement.separator(pair));
        rounded += usize::from(approximate == Some(None));
        approximate.flatten().unwrap_or_else(|| cycles.separator(pair, 0))
    };
    let separators: HashMap<_, _> = pairs_of(&free).map(|pair| (pair, separator(pair))).collect();

    let (mut chosen, mut groups) = (cover(instance, &held, rule), vec![free]);
    while let Some(group) = groups.pop() {
        if let Some(smallest) =
            pairs_of(&group).map(|pair| &separators[&pair]).min_by_key(|disks| disks.len())
        {
            let faces = instance.field.faces(smallest, &instance.points);
            groups.extend(group.into_iter().into_group_map_by(|&point| faces[point]).into_values());
            chosen.extend(smallest);
        }
    }
    Ok((Solution::of(chosen), rounded))
}

fn pairs_of(points: &[usize]) -> impl Iterator<Item = PointPair> {
    points.iter().copied().array_combinations()
}
