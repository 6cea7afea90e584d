//! The choices that section 3.2 leaves open, or that its experiments may have made differently.

use serde::Deserialize;

use crate::Result;
use crate::contract::settings::{Fallback, Kind, Setting, Settings};

pub(super) const SETTINGS: [Setting; 4] = [
    Setting {
        name: "local_optimization",
        kind: Kind::Flag,
        fallback: Fallback::Is("true"),
        unit: None,
        help: "resize the tall towers, then reassign the short ones (section 3.2.2)",
    },
    Setting {
        name: "cap_tripling",
        kind: Kind::Flag,
        fallback: Fallback::Is("true"),
        unit: None,
        help: "stop a tripled radius at B, as printed",
    },
    Setting {
        name: "tree",
        kind: Kind::Choice(&["closest", "cheapest"]),
        fallback: Fallback::Is("closest"),
        unit: None,
        help: "which pairs of villages join the clusters first",
    },
    Setting {
        name: "neighbour",
        kind: Kind::Choice(&["largest", "smallest"]),
        fallback: Fallback::Is("largest"),
        unit: None,
        help: "which disk serves an indirect village; only the largest keeps the factor",
    },
];

/// Options of [`primal_dual`](crate::problems::towers::primal_dual()).
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
#[non_exhaustive]
pub struct PrimalDualOptions {
    /// Whether to run the two local optimisations of section 3.2.2. On by default.
    pub local_optimization: bool,
    /// Whether a tripled radius stops at `B`, as printed. On by default.
    pub cap_tripling: bool,
    /// How the clusters of the cover are joined.
    pub tree: SpanningTree,
    /// Which disk serves an indirectly connected village.
    pub neighbour: IndirectNeighbour,
}

/// The thesis joins the clusters along any spanning tree. This says which pairs are tried first.
#[derive(Debug, Clone, Copy, Default, PartialEq, Eq, Deserialize)]
#[serde(rename_all = "lowercase")]
#[non_exhaustive]
pub enum SpanningTree {
    /// The closest pairs, a rule that ignores what raising them costs.
    #[default]
    Closest,
    /// The pairs whose towers in the cover are cheapest to raise to `L`.
    Cheapest,
}

/// The thesis sends an indirectly connected village to any selected neighbour of its witness.
#[derive(Debug, Clone, Copy, Default, PartialEq, Eq, Deserialize)]
#[serde(rename_all = "lowercase")]
#[non_exhaustive]
pub enum IndirectNeighbour {
    /// The largest, which the proof of Lemma 14 needs.
    #[default]
    Largest,
    /// The smallest. The text allows it, but it can break Lemma 14, so no factor is proved.
    Smallest,
}

impl Default for PrimalDualOptions {
    fn default() -> Self {
        Self {
            local_optimization: true,
            cap_tripling: true,
            tree: SpanningTree::default(),
            neighbour: IndirectNeighbour::default(),
        }
    }
}

impl PrimalDualOptions {
    pub(super) fn from_settings(settings: &Settings) -> Result<Self> {
        Ok(Self {
            local_optimization: settings.get("local_optimization")?,
            cap_tripling: settings.get("cap_tripling")?,
            tree: settings.get("tree")?,
            neighbour: settings.get("neighbour")?,
        })
    }

    /// Turns the local optimisations on or off. The guarantee holds either way.
    #[must_use]
    pub fn with_local_optimization(self, local_optimization: bool) -> Self {
        Self { local_optimization, ..self }
    }

    /// Sets whether a tripled radius stops at `B`. The guarantee holds either way.
    #[must_use]
    pub fn with_cap_tripling(self, cap_tripling: bool) -> Self {
        Self { cap_tripling, ..self }
    }

    /// Chooses the spanning tree of the clusters. The guarantee holds for any.
    #[must_use]
    pub fn with_tree(self, tree: SpanningTree) -> Self {
        Self { tree, ..self }
    }

    /// Chooses the disk that serves an indirectly connected village.
    #[must_use]
    pub fn with_neighbour(self, neighbour: IndirectNeighbour) -> Self {
        Self { neighbour, ..self }
    }
}
