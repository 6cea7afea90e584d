//! `[gate]`: how `check` compares runs with their baseline.

use serde::{Deserialize, Serialize};

use super::node::Node;
use crate::Result;

#[derive(Debug, Clone, Copy, Default, Serialize, Deserialize)]
pub(crate) struct Gate {
    /// The share by which an algorithm's mean ratio may rise. Without it, each run is compared.
    pub tolerance: Option<f64>,
}

impl Gate {
    pub(super) fn read(node: &Node<'_>) -> Result<Self> {
        let share = |node: &Node<'_>| match node.number()? {
            share if (0.0..1.0).contains(&share) => Ok(share),
            _ => node.refuse("`tolerance` must be at least 0 and below 1, such as 0.02 for 2%"),
        };
        Ok(Self { tolerance: node.table(&["tolerance"])?.read("tolerance", share)? })
    }
}
