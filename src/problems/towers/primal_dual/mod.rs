//! The primal-dual algorithm of Kanade (2010), section 3.2.

mod connect;
mod cover;
mod select;
#[cfg(test)]
mod tests;

use serde_json::json;

use super::check::check_goal;
use super::disks::CanonicalDisks;
use super::reach::Reach;
use super::{Goal, Instance, Solution, all_tall};
use crate::Result;
use crate::problems::settings::{Fallback, Kind, Setting, Settings};
use crate::problems::shared::dual_ascent::ascend;
use crate::problems::{Algorithm, AlgorithmInfo, Outcome};

/// Theorem 16.
const COVER_FACTOR: f64 = 147.0;
/// Theorem 17: connecting adds at most this many times the optimum.
const CONNECTING_FACTOR: f64 = 50.0;

/// The columns for the cost after each stage.
const STAGES: [&str; 4] = ["cost_tripled", "cost_resized", "cost_cover", "cost_connected"];

pub(super) const ALGORITHM: Algorithm<Instance, Solution> = Algorithm {
    info: AlgorithmInfo {
        name: "primal-dual",
        summary: "dual ascent over the canonical disks, with its dual as lower bound",
        guarantee: "factor 147 for tower-cover, 197 for tower-network",
        source: "Kanade 2010, section 3.2",
        options: &[Setting {
            name: "local_optimization",
            kind: Kind::Flag,
            fallback: Fallback::Is("true"),
            unit: None,
            help: "resize the tall towers, then reassign the short ones (section 3.2.2)",
        }],
        details: &STAGES,
        bytes_per_pair: 0.0,
        asks_for_a_metric: false,
    },
    solve: |instance, options, _| outcome(instance, options),
};

/// Options of [`primal_dual`].
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
#[non_exhaustive]
pub struct PrimalDualOptions {
    /// Whether to run the two local optimisations of section 3.2.2. On by default.
    pub local_optimization: bool,
}

impl Default for PrimalDualOptions {
    fn default() -> Self {
        Self { local_optimization: true }
    }
}

impl PrimalDualOptions {
    /// Turns the local optimisations on or off. The guarantee holds either way.
    #[must_use]
    pub fn with_local_optimization(self, local_optimization: bool) -> Self {
        Self { local_optimization }
    }
}

/// The result of [`primal_dual`], with the heights after each stage.
#[derive(Debug, Clone, PartialEq)]
#[non_exhaustive]
pub struct PrimalDual {
    /// The final heights.
    pub solution: Solution,
    /// The sum of the `payments`. No cover, and so no network, costs less.
    pub lower_bound: f64,
    /// Each village's dual variable, the thesis's alpha.
    pub payments: Vec<f64>,
    /// The cover made of the tripled and the complementary disks.
    pub tripled: Solution,
    /// The cover after the first local optimisation.
    pub resized: Solution,
    /// The cover after the second, which is what gets connected.
    pub cover: Solution,
    /// The villages whose towers were raised to connect the cover.
    pub raised: Vec<usize>,
}

/// The primal-dual algorithm of Kanade (2010), section 3.2, for the cost `(alpha h + beta) / L`.
///
/// 1. Dual ascent over the canonical disks.
/// 2. A largest-first independent set of the disks that were paid for. Their radii are tripled, up
///    to `B`, and complementary disks serve the villages that are out of their range.
/// 3. Each tall tower gets the best height for its villages; then each village picks its best tall
///    tower.
/// 4. For [`Goal::Network`], the clusters are joined by pairs of towers of height `L`.
///
/// A cover costs at most 147 times the lower bound, and a network at most 197 times the optimum.
/// With k villages in range of each, it takes O(n k² log n) time and O(n k) memory.
pub fn primal_dual(instance: &Instance, options: PrimalDualOptions) -> PrimalDual {
    if instance.needs_no_tower() {
        return without_towers(instance);
    }
    let reach = Reach::new(instance);
    let disks = CanonicalDisks::new(&reach);
    let ascent = ascend(&disks);
    let mut cover = select::triple(&reach, &select::independent_set(&disks, &ascent));

    let tripled = cover.heights();
    if options.local_optimization {
        cover.resize_towers(&reach);
    }
    let resized = cover.heights();
    if options.local_optimization {
        cover.reassign_villages(&reach);
    }
    let covering = cover.heights();

    let mut heights = covering.clone();
    if instance.goal() == Goal::Network {
        connect::join_clusters(&reach, &mut heights);
    }
    PrimalDual {
        solution: reach.to_metres(&heights),
        lower_bound: ascent.payments.iter().sum(),
        payments: ascent.payments,
        tripled: reach.to_metres(&tripled),
        resized: reach.to_metres(&resized),
        cover: reach.to_metres(&covering),
        raised: (0..heights.len()).filter(|&v| heights[v] > covering[v]).collect(),
    }
}

/// The one network that is not a cover, so that the cover's dual does not bound it.
fn without_towers(instance: &Instance) -> PrimalDual {
    let solution = all_tall(instance);
    PrimalDual {
        lower_bound: 0.0,
        payments: vec![0.0],
        tripled: solution.clone(),
        resized: solution.clone(),
        cover: solution.clone(),
        raised: Vec::new(),
        solution,
    }
}

fn outcome(instance: &Instance, options: &Settings) -> Result<Outcome<Solution>> {
    let local_optimization = options.get("local_optimization")?;
    let result = primal_dual(instance, PrimalDualOptions { local_optimization });

    // The stages end up in tables, so they too are scored by the checker.
    let cover_goal = if instance.needs_no_tower() { Goal::Network } else { Goal::Cover };
    let mut stages = vec![
        (cover_goal, &result.tripled),
        (cover_goal, &result.resized),
        (cover_goal, &result.cover),
    ];
    let mut outcome = Outcome { factor: Some(COVER_FACTOR), ..Outcome::default() };
    if instance.goal() == Goal::Network {
        stages.push((Goal::Network, &result.solution));
        outcome.factor = Some(COVER_FACTOR + CONNECTING_FACTOR);
        outcome.trace = json!({ "raised": result.raised });
    }
    for (name, (goal, heights)) in STAGES.into_iter().zip(stages) {
        let cost = check_goal(instance, goal, heights).map_err(|error| error.at(name))?;
        outcome.details.insert(name.to_owned(), cost.into());
    }
    Ok(Outcome {
        solution: Some(result.solution),
        lower_bound: Some(result.lower_bound),
        ..outcome
    })
}
