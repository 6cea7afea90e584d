//! One ball around each component (Behsaz and Salavatipour 2014, Theorem 2).
//!
//! In an unweighted graph without singletons, a ball of radius r ≥ 1 spans at most 2r + 1 ≤ 3r
//! nodes of a shortest path. So more balls can save only so much, and one ball is within 3/2 of the
//! optimum.

use itertools::Itertools;

use super::unweighted;
use crate::Result;
use crate::contract::{Algorithm, AlgorithmInfo, Outcome};
use crate::problems::radii::cover::Cover;
use crate::problems::radii::{Instance, Solution};

const NAME: &str = "single-ball";

pub(in crate::problems::radii) const SINGLE_BALL: Algorithm<Instance, Solution> = Algorithm {
    info: AlgorithmInfo::plain(
        NAME,
        "the smallest ball around each component, for unweighted graphs without singletons",
        "factor 3/2",
        "Behsaz and Salavatipour 2014, Theorem 2",
    ),
    solve: |instance, _, _| {
        Ok(Outcome { factor: Some(1.5), ..Outcome::of(single_ball(instance)?) })
    },
};

/// The smallest ball around each component, which is within 3/2 of the optimum (Behsaz and
/// Salavatipour 2014, Theorem 2). It takes a shortest-path search from every node.
///
/// # Errors
///
/// [`Error::Unsupported`](crate::Error::Unsupported) unless the graph is unweighted and singletons
/// are not allowed.
pub fn single_ball(instance: &Instance) -> Result<Solution> {
    let (graph, _) = unweighted(instance, NAME, false)?;
    let cover = Cover::new(instance);
    Ok(cover.solution(
        &graph.components().iter().map(|component| cover.smallest_ball(component)).collect_vec(),
    ))
}
