//! What many algorithms and instances on a space require of it.

use crate::error::bad_input;
use crate::space::Space;
use crate::wording::{counted, first_few};
use crate::{Error, Result};

/// Each component of a graph needs a cluster of its own.
pub(crate) fn require_k_for_components(space: &Space, k: usize) -> Result<()> {
    if k == 0 {
        bad_input!("`k` must be at least 1");
    }
    let components = space.graph().map_or(Vec::new(), |graph| graph.components());
    if components.len() > k {
        let nodes = first_few(components.iter().map(|component| component[0]), 10);
        let count = counted(components.len(), "component");
        return Err(Error::Infeasible(format!(
            "the graph has {count}, more than k = {k}: no path joins any two of the nodes {nodes}"
        )));
    }
    Ok(())
}

/// Refuses an algorithm that would need a table over all pairs of more than `most` points.
pub(crate) fn require_at_most(points: usize, most: usize, algorithm: &str) -> Result<()> {
    if points > most {
        return Err(Error::Unsupported(format!(
            "`{algorithm}` takes at most {most} points, not {points}; `exact` and `heuristic` fit this size"
        )));
    }
    Ok(())
}
